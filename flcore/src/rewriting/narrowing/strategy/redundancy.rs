//! The tests on whole derivations that define LSE narrowing and outer narrowing.

use super::Context;
use super::eager::unifies;
use crate::machine::Limit;
use crate::rewriting::narrowing::search::{Place, Relation, Side, State, StepKind};
use crate::rewriting::narrowing::shape::prepend;
use crate::term::walk::distinct;
use crate::term::{Subst, Term};

/// The three tests of Bockmayr, Krischer and Werner. Under the substitution found so far, each step
/// must be at the leftmost innermost redex, with the first rule that applies. A substitution has only
/// one such derivation. Rules with conditions take no part in the tests, which only weakens them.
pub(super) fn passes_lse_tests(state: &State, context: &mut Context<'_>) -> Result<bool, Limit> {
    let mut since = Subst::new();
    for (age, (before, step)) in state.history().enumerate() {
        context.spend()?;
        // The earlier steps have passed under the same substitution.
        if age == 1 && since.is_empty() {
            break;
        }
        prepend(&mut since, step.subst().iter());
        let equation = &before.equations()[step.place().equation];
        let (normal, redex) = match step.kind() {
            StepKind::Narrow => passed_over(equation.sides(), step.place()),
            StepKind::Reflect if equation.relation() == Relation::Joins => (equation.sides().to_vec(), None),
            _ => continue,
        };
        for part in distinct(&since.apply(&Term::tuple(normal)), |_| true) {
            context.budget.visit(1)?;
            if context.trs.first_outright(part, context.budget)?.is_some() {
                return Ok(false);
            }
        }
        if let Some(redex) = redex
            && let Some(first) = context.trs.first_outright(&since.apply(redex), context.budget)?
            && Some(first) < step.rule()
        {
            return Ok(false);
        }
    }
    Ok(true)
}

/// The terms to the left of `place` and below it, and the term at it.
fn passed_over<'a>(sides: &'a [Term; 2], place: &Place) -> (Vec<Term>, Option<&'a Term>) {
    let mut passed = if place.side == Side::Right { vec![sides[0].clone()] } else { Vec::new() };
    let mut term = &sides[place.side as usize];
    for index in place.position.indices() {
        passed.extend_from_slice(&term.arguments()[..index]);
        term = &term.arguments()[index];
    }
    passed.extend_from_slice(term.arguments());
    (passed, Some(term))
}

/// You's condition: the last step could not have been taken before an earlier step below it.
pub(super) fn is_outer(state: &State, context: &mut Context<'_>) -> Result<bool, Limit> {
    let mut history = state.history();
    let Some((Some(rule), outer)) = history.next().map(|(_, last)| (last.rule(), last.place())) else {
        return Ok(true);
    };
    for (before, step) in history {
        context.spend()?;
        let place = step.place();
        let is_same_side = place.side == outer.side;
        // Beyond such a step, `outer` is the place of another call.
        if step.kind() != StepKind::Narrow
            || before.equations().len() != step.equations().len()
            || is_same_side && place.position.is_prefix_of(&outer.position)
        {
            break;
        }
        if is_same_side
            && outer.position.is_prefix_of(&place.position)
            && let Some(call) = before.at(outer)
            && unifies(state, call, rule, context)?
        {
            return Ok(false);
        }
    }
    Ok(true)
}
