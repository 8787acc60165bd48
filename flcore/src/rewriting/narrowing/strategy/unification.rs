//! Lazy unification: rules apply only at the root of a side, and their arguments become equations.
//!
//! A call may also be left as it is, by decomposition or imitation. So equality is not strict, and the
//! rules need not be constructor-based.

use super::Context;
use super::demand::take_apart;
use crate::machine::Limit;
use crate::rewriting::narrowing::search::{Move, Place, Relation, Side, State};
use crate::rewriting::narrowing::shape::is_variable;

pub(super) fn lazy_unification(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    let (trs, equation) = (context.trs, &state.equations()[0]);
    let has_variable_side = equation.sides().iter().any(is_variable);
    if has_variable_side && equation.relation() == Relation::Yields {
        return context.propose(Move::reflect(0));
    }
    let calls =
        Vec::from_iter(equation.active_sides().iter().filter(|&&side| trs.is_call(equation.side(side))));
    if calls.is_empty() {
        return take_apart(equation, 0, context);
    }
    context.propose(if has_variable_side { Move::imitate(0) } else { Move::decompose(0) })?;
    calls.into_iter().try_for_each(|&side| unfold(state, side, context))
}

/// Proposes each rule whose patterns do not clash with the constructors in the call on `side`.
fn unfold(state: &State, side: Side, context: &mut Context<'_>) -> Result<(), Limit> {
    let (trs, call) = (context.trs, state.equations()[0].side(side));
    let rules =
        trs.trees().candidates(call, |term| is_variable(term) || trs.is_call(term), context.budget)?;
    rules.into_iter().try_for_each(|rule| context.propose(Move::unfold(Place::new(0, side), rule)))
}
