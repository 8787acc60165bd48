//! The strategies that only choose positions in the first equation, and solve it by unification.

use super::{Calls, Context};
use crate::machine::Limit;
use crate::rewriting::narrowing::search::{Move, State};
use crate::term::unify;

/// Narrows at each of `which` calls, or stops here.
pub(super) fn anywhere(state: &State, context: &mut Context<'_>, which: Calls) -> Result<(), Limit> {
    context.propose(Move::reflect(0))?;
    context.calls(state, 0, which)?.iter().try_for_each(|(place, call)| context.narrow(place, call))
}

pub(super) fn left_to_right_basic(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    context.propose(Move::reflect(0))?;
    for (place, call) in context.calls(state, 0, Calls::Basic)? {
        for rule in context.rules_for(call)? {
            context.propose(Move::narrow(place.clone(), rule).left_to_right())?;
        }
    }
    Ok(())
}

pub(super) fn innermost(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    match context.calls(state, 0, Calls::Innermost)?.first() {
        Some((place, call)) => context.narrow(place, call),
        None => context.propose(Move::reflect(0)),
    }
}

/// Narrows or passes over each of the leftmost `count` innermost basic calls.
pub(super) fn innermost_basic(state: &State, context: &mut Context<'_>, count: usize) -> Result<(), Limit> {
    let calls = context.calls(state, 0, Calls::InnermostBasic)?;
    if calls.is_empty() {
        return context.propose(Move::reflect(0));
    }
    for (place, call) in calls.into_iter().take(count) {
        context.narrow(&place, call)?;
        context.propose(Move::skip(place))?;
    }
    Ok(())
}

/// Narrows at the leftmost outermost call with which some rule unifies.
pub(super) fn outermost(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    for (place, call) in context.calls(state, 0, Calls::All)? {
        for rule in context.rules_for(call)? {
            if unifies(state, call, rule, context)? {
                return context.narrow(&place, call);
            }
        }
    }
    context.propose(Move::reflect(0))
}

/// Whether `call`, whose variables are those of `state`, unifies with the left-hand side of `rule`.
pub(super) fn unifies(
    state: &State,
    call: &crate::term::Term,
    rule: usize,
    context: &mut Context<'_>,
) -> Result<bool, Limit> {
    context.spend()?;
    Ok(unify(call, context.trs.rules()[rule].variant(state.fresh_variable().index()).left()).is_ok())
}
