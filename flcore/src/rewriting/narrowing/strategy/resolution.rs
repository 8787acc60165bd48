//! Outermost resolution, as in K-LEAF: resolution on flattened goals, where a literal `f(t) = x` is
//! selected only once the value of `x` is needed. Unlike lazy narrowing, it evaluates a shared call once.
//!
//! An equation is flattened when it is selected, so a literal stands before those that use its result.

use std::collections::HashMap;

use super::Context;
use crate::machine::Limit;
use crate::rewriting::narrowing::search::{Equation, Move, Place, Relation, Side, State};
use crate::rewriting::narrowing::shape::{as_variable, is_variable};
use crate::term::Var;

pub(super) fn outermost_resolution(state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
    let (trs, equations) = (context.trs, state.equations());
    let mut producers = HashMap::new();
    for (index, equation) in equations.iter().enumerate() {
        match unneeded_result(equation).filter(|_| trs.is_call(equation.side(Side::Left))) {
            Some(result) => _ = producers.entry(result).or_insert(index),
            None if equation.relation() == Relation::Yields => return resolve(equation, index, context),
            None => {
                return match select(equation, index, &producers, context)? {
                    Some(producer) => resolve(&equations[producer], producer, context),
                    None => Ok(()),
                };
            }
        }
    }
    // No result is needed, so each may stand for its call.
    context.propose(Move::reflect_all())
}

fn unneeded_result(equation: &Equation) -> Option<Var> {
    as_variable(equation.side(Side::Right)).filter(|_| equation.relation() == Relation::Yields)
}

fn resolve(literal: &Equation, index: usize, context: &mut Context<'_>) -> Result<(), Limit> {
    let (trs, root, value) = (context.trs, Place::new(index, Side::Left), literal.side(Side::Left));
    for (argument, term) in value.arguments().iter().enumerate() {
        if let Some((place, _)) = context.find(root.child(argument), term, |term| trs.is_call(term))? {
            return context.propose(Move::extract(place));
        }
    }
    if trs.is_call(value) { context.narrow(&root, value) } else { context.propose(Move::reflect(index)) }
}

/// Proposes a move on a strict equation, or else returns the index of the literal that it waits for.
fn select(
    equation: &Equation,
    index: usize,
    producers: &HashMap<Var, usize>,
    context: &mut Context<'_>,
) -> Result<Option<usize>, Limit> {
    let trs = context.trs;
    let producer = |term: &crate::term::Term| producers.get(&as_variable(term)?).copied();
    let is_pending = |term: &crate::term::Term| trs.is_call(term) || producer(term).is_some();
    if equation.sides().iter().all(|side| !is_variable(side) && !trs.is_call(side)) {
        return context.propose(Move::decompose(index)).map(|()| None);
    }
    let mut sides = Side::BOTH;
    sides.sort_by_key(|&side| !is_pending(equation.side(side)));
    for side in sides {
        let is_active = equation.active_sides().contains(&side);
        let wanted =
            |term: &crate::term::Term| if is_active { is_pending(term) } else { producer(term).is_some() };
        match context.find(Place::new(index, side), equation.side(side), wanted)? {
            Some((_, term)) if is_variable(term) => return Ok(producer(term)),
            Some((place, _)) => return context.propose(Move::extract(place)).map(|()| None),
            None => {}
        }
    }
    context.propose(Move::reflect(index)).map(|()| None)
}
