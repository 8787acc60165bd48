//! Residuation: resolution for predicates, while a call of a function waits until it is ground.
//!
//! A predicate is a function all of whose rules have the result `true`, and a literal is `p(..) = true`.

use super::{Calls, Context};
use crate::machine::Limit;
use crate::rewriting::narrowing::search::{Move, Place, Relation, Side, State};
use crate::rewriting::narrowing::shape::is_variable;
use crate::term::{Term, View};

/// Works on the first equation that does not wait.
pub(super) fn residuation(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    let trs = context.trs;
    for (index, equation) in state.equations().iter().enumerate() {
        let [left, right] = equation.sides();
        if is_true(right)
            && let Some(clauses) = clauses(left, context)?
        {
            let literal = Place::new(index, Side::Left);
            return clauses
                .into_iter()
                .try_for_each(|rule| context.propose(Move::unfold(literal.clone(), rule)));
        }
        if let Some((place, call)) = ground_call(state, index, context)? {
            return match trs.first_outright(call, context.budget)? {
                Some(rule) => context.propose(Move::narrow(place, rule)),
                None => context.narrow(&place, call),
            };
        }
        if trs.is_call(left) || trs.is_call(right) {
            continue;
        }
        let proposal = if context.is_data(left)? && context.is_data(right)? {
            Move::reflect(index)
        } else if is_variable(left) || is_variable(right) {
            Move::imitate(index)
        } else {
            Move::decompose(index)
        };
        return context.propose(proposal);
    }
    context.suspend();
    Ok(())
}

fn is_true(term: &Term) -> bool {
    matches!(term.view(), View::App(symbol, []) if symbol.name() == "true")
}

/// All rules for `call`, if it is a call of a predicate. A head may hold calls, so none is ruled out yet.
fn clauses(call: &Term, context: &mut Context<'_>) -> Result<Option<Vec<usize>>, Limit> {
    let rules = context.trs.trees().candidates(call, |_| true, context.budget)?;
    let is_predicate =
        !rules.is_empty() && rules.iter().all(|&rule| is_true(context.trs.rules()[rule].right()));
    Ok(is_predicate.then_some(rules))
}

/// The leftmost innermost call with no variables. The head of a clause may hold one too.
fn ground_call<'s>(
    state: &'s State,
    index: usize,
    context: &mut Context<'_>,
) -> Result<Option<(Place, &'s Term)>, Limit> {
    let (trs, equation) = (context.trs, &state.equations()[index]);
    let found = context.calls(state, index, Calls::Innermost)?.into_iter().find(|(_, call)| call.is_ground());
    if found.is_some() || equation.relation() != Relation::Yields {
        return Ok(found);
    }
    let is_ready = |term: &Term| {
        term.is_ground() && trs.is_call(term) && term.arguments().iter().all(|argument| trs.is_data(argument))
    };
    context.find(Place::new(index, Side::Right), equation.side(Side::Right), is_ready)
}
