//! What happens between steps: normalization and rejection (section 2.2 of the survey).

use std::collections::HashSet;

use super::equation::{Equation, Place, Side, hole};
use super::state::{Draft, Record, State, StepKind};
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::Budget;
use crate::rewriting::narrowing::shape::{Head, is_variable, replace_outermost};
use crate::rewriting::narrowing::system::{Laws, Normalizer, Trs};
use crate::term::{Subst, Term};

/// The state with its goal in normal form, and the number of rewrite steps that this took.
pub(super) fn normalize(state: State, trs: &Trs, budget: &mut Budget) -> Result<(State, u64), Limit> {
    let mut normalizer = Normalizer::new(trs, Laws::Use);
    let (mut equations, mut has_changed) = (state.equations().to_vec(), false);
    for equation in &mut equations {
        for side in equation.active_sides().iter().map(|&side| side as usize) {
            let normal = normalizer.normalize(&equation.sides[side], budget)?;
            if normal != equation.sides[side] {
                equation.skeletons[side] =
                    skeleton(&normal, &equation.sides[side], &equation.skeletons[side], budget)?;
                (equation.sides[side], has_changed) = (normal, true);
            }
        }
    }
    if !has_changed {
        return Ok((state, 0));
    }
    let place = Place::new(0, Side::Left);
    let record = Record { kind: StepKind::Normalize, place, rule: None, subst: Subst::new(), equations };
    let next_variable = state.fresh_variable().index();
    let draft = Draft { record, next_variable, is_deep: false, built: normalizer.built };
    Ok((state.child(draft, budget)?, normalizer.rewrites))
}

/// The skeleton of `normal`, which `old` was rewritten to.
///
/// That a subterm is not basic means that it is irreducible under the solution being sought. This stays
/// true wherever rewriting has moved it. Of any other subterm it is not known, so that one is basic.
fn skeleton(normal: &Term, old: &Term, old_skeleton: &Term, budget: &mut Budget) -> Result<Term, Limit> {
    let (mut settled, mut seen) = (HashSet::new(), HashSet::new());
    let mut pending = vec![(old, old_skeleton)];
    while let Some((term, skeleton)) = pending.pop() {
        budget.visit(1)?;
        if is_variable(skeleton) {
            settled.insert(term);
        } else if term.identity().zip(skeleton.identity()).is_none_or(|both| seen.insert(both)) {
            pending.extend(term.arguments().iter().zip(skeleton.arguments()));
        }
    }
    Ok(replace_outermost(normal, |term| settled.contains(term).then(hole)))
}

/// Whether the sides have different constructors at a position with only constructors above it.
pub(super) fn clashes(equation: &Equation, trs: &Trs, budget: &mut Budget) -> Result<bool, Limit> {
    let mut seen = HashSet::new();
    let mut pending = vec![equation.sides.each_ref()];
    while let Some(pair @ [left, right]) = pending.pop() {
        budget.visit(1)?;
        let is_open = pair.iter().any(|term| is_variable(term) || trs.is_call(term));
        if is_open || left.identity().zip(right.identity()).is_some_and(|both| !seen.insert(both)) {
            continue;
        }
        if Head::of(left) != Head::of(right) {
            return Ok(true);
        }
        pending.extend(left.arguments().iter().zip(right.arguments()).map(|(left, right)| [left, right]));
    }
    Ok(false)
}
