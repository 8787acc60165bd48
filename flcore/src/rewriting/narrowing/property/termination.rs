//! Simple proofs and refutations of termination.
//!
//! A proof is by the subterm criterion on dependency pairs: within each cycle of calls, one argument
//! never grows and sometimes shrinks. A refutation is a rule whose result holds its own left-hand side.

use indexmap::IndexSet;

use super::{Property, Verdict};
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::Budget;
use crate::rewriting::narrowing::shape::{Head, subterms};
use crate::rewriting::narrowing::system::{Rule, Trs};
use crate::source::order::components;
use crate::term::{Term, match_pattern};

/// A left-hand side, and a call to which it leads.
type Pair<'a> = [&'a Term; 2];

pub(super) fn terminating(trs: &Trs, budget: &mut Budget) -> Result<Verdict, Limit> {
    for rule in trs.rules().iter().filter(|rule| !rule.is_conditional()) {
        if rule.has_extra_variable_on_right() || recurs(rule, rule.right(), budget)? {
            return Ok(Verdict::No);
        }
    }
    let is_bounded = trs.check(Property::FreeVariables) == Verdict::Yes;
    Ok(Verdict::proved(is_bounded && descends(trs, 1, budget)?))
}

pub(super) fn decreasing(trs: &Trs, budget: &mut Budget) -> Result<Verdict, Limit> {
    for rule in trs.rules() {
        if let Some((first, _)) = rule.conditions().first()
            && recurs(rule, first, budget)?
        {
            return Ok(Verdict::No);
        }
    }
    match trs.check(Property::NoExtraVariables).min(terminating(trs, budget)?) {
        Verdict::Yes => Ok(Verdict::proved(descends(trs, usize::MAX, budget)?)),
        verdict => Ok(verdict),
    }
}

/// Whether `side` holds an instance of the left-hand side of `rule`.
fn recurs(rule: &Rule, side: &Term, budget: &mut Budget) -> Result<bool, Limit> {
    let (head, size) = (Head::of(rule.left()), rule.left().size() as usize);
    for call in subterms(side).filter(|term| Head::of(term) == head) {
        budget.visit(size)?;
        if match_pattern(rule.left(), call).is_some() {
            return Ok(true);
        }
    }
    Ok(false)
}

/// Whether the criterion holds for the calls in so many `sides` of each rule, after the left-hand one.
fn descends(trs: &Trs, sides: usize, budget: &mut Budget) -> Result<bool, Limit> {
    let pairs = trs.rules().iter().flat_map(|rule| {
        let calls = rule.sides().skip(1).take(sides).flat_map(subterms).filter(|term| trs.is_call(term));
        calls.map(|call| [rule.left(), call])
    });
    let mut pending = cycles(pairs.collect());
    while let Some(cycle) = pending.pop() {
        let Some(rest) = without_shrinking(&cycle, budget)? else { return Ok(false) };
        pending.extend(cycles(rest));
    }
    Ok(true)
}

/// The pairs that lie on a cycle of functions, grouped by strongly connected component.
fn cycles(pairs: Vec<Pair<'_>>) -> Vec<Vec<Pair<'_>>> {
    let mut functions = IndexSet::new();
    let edges: Vec<_> =
        pairs.iter().map(|pair| pair.map(|call| functions.insert_full(Head::of(call)).0)).collect();
    let mut callees = vec![Vec::new(); functions.len()];
    edges.iter().for_each(|&[caller, callee]| callees[caller].push(callee));
    let mut component = vec![0; functions.len()];
    for (index, members) in components(&callees).into_iter().enumerate() {
        members.into_iter().for_each(|member| component[member] = index);
    }
    let mut groups = vec![Vec::new(); functions.len()];
    for (pair, [caller, callee]) in pairs.into_iter().zip(edges) {
        if component[caller] == component[callee] {
            groups[component[caller]].push(pair);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

/// Finds an argument that no pair makes larger and some make smaller, and returns the other pairs.
fn without_shrinking<'a>(cycle: &[Pair<'a>], budget: &mut Budget) -> Result<Option<Vec<Pair<'a>>>, Limit> {
    let arity = cycle.iter().flatten().map(|call| call.arguments().len()).min().unwrap_or(0);
    'arguments: for index in 0..arity {
        let mut unchanged = Vec::new();
        for pair in cycle {
            let [before, after] = pair.map(|call| &call.arguments()[index]);
            budget.visit(before.size() as usize)?;
            if before == after {
                unchanged.push(*pair);
            } else if !subterms(before).any(|part| part == after) {
                continue 'arguments;
            }
        }
        if unchanged.len() < cycle.len() {
            return Ok(Some(unchanged));
        }
    }
    Ok(None)
}
