//! Takes the order out of the arms of a `match`, by spelling out what the earlier arms leave.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::rewriting::narrowing::shape::{Head, as_variable, variable};
use crate::term::{Subst, Term, Var};

/// The most arms that splitting may add.
const MOST_SPLITS: usize = 10_000;

enum Overlap<'a> {
    Disjoint,
    Covered,
    /// The earlier pattern tests what the later one leaves to this variable.
    Partial(Var, &'a Term),
}

/// Arms that mean the same and do not overlap. `None` if there would be too many, as for literals.
pub(super) fn without_overlaps(
    arms: &[(Term, Term)],
    siblings: &HashMap<Head, Arc<[Head]>>,
    next_variable: &mut usize,
) -> Option<Vec<(Term, Term)>> {
    let (mut disjoint, mut splits) = (Vec::new(), 0);
    for (index, arm) in arms.iter().enumerate() {
        // Each instance of the arm, with the number of earlier arms that it is known to avoid.
        let mut pending = vec![(arm.clone(), 0)];
        while let Some(((pattern, result), avoided)) = pending.pop() {
            let mut overlaps = (avoided..index).map(|earlier| (earlier, overlap(&arms[earlier].0, &pattern)));
            match overlaps.find(|(_, overlap)| !matches!(overlap, Overlap::Disjoint)) {
                None => disjoint.push((pattern, result)),
                Some((earlier, Overlap::Partial(var, tested))) => {
                    let head = Head::of(tested)?;
                    let heads = match siblings.get(&head) {
                        Some(heads) => IndexSet::<_>::from_iter(heads.iter()),
                        None if matches!(head, Head::Literal(_)) => return None,
                        None => IndexSet::from([&head]),
                    };
                    splits += heads.len();
                    (splits <= MOST_SPLITS).then_some(())?;
                    for head in heads.into_iter().rev() {
                        let fresh = *next_variable..*next_variable + head.arity();
                        *next_variable = fresh.end;
                        let split = Subst::from_iter([(var, head.apply(fresh.map(variable)))]);
                        pending.push(((split.apply(&pattern), split.apply(&result)), earlier));
                    }
                }
                Some(_) => {}
            }
        }
    }
    Some(disjoint)
}

fn overlap<'a>(earlier: &'a Term, later: &Term) -> Overlap<'a> {
    let (mut pending, mut partial) = (vec![(earlier, later)], None);
    while let Some((earlier, later)) = pending.pop() {
        match (as_variable(earlier), as_variable(later)) {
            (Some(_), _) => {}
            (None, Some(var)) => _ = partial.get_or_insert(Overlap::Partial(var, earlier)),
            _ if Head::of(earlier) != Head::of(later) => return Overlap::Disjoint,
            _ => pending.extend(earlier.arguments().iter().zip(later.arguments()).rev()),
        }
    }
    partial.unwrap_or(Overlap::Covered)
}
