//! A rewrite rule.

use std::collections::BTreeSet;
use std::fmt;
use std::sync::Arc;

use indexmap::IndexSet;

use crate::rewriting::narrowing::shape::{as_variable, replace_occurrences, subterms, variable};
use crate::term::bounds::{show, show_named};
use crate::term::{Renaming, Subst, Term, Var};

/// `left -> right`, perhaps with conditions. Its variables are numbered from 0, in order of first mention.
#[derive(Clone, PartialEq, Eq)]
pub struct Rule {
    left: Term,
    right: Term,
    conditions: Vec<(Term, Term)>,
    names: Vec<Option<Arc<str>>>,
    cost: Option<u64>,
}

impl Rule {
    /// A rule with no conditions.
    pub fn new(left: Term, right: Term) -> Self {
        Self::conditional(left, right, [])
    }

    /// A rule that applies where each pair of `conditions` is equal, in the sense of
    /// [`Conditions`](crate::narrowing::Conditions).
    pub fn conditional(left: Term, right: Term, conditions: impl IntoIterator<Item = (Term, Term)>) -> Self {
        Self::with_names(&left, &right, &Vec::from_iter(conditions), |_| None)
    }

    pub(crate) fn with_names(
        left: &Term,
        right: &Term,
        conditions: &[(Term, Term)],
        name: impl Fn(Var) -> Option<Arc<str>>,
    ) -> Self {
        let sides = [left, right].into_iter().chain(conditions.iter().flat_map(|(a, b)| [a, b]));
        let names = Term::tuple(sides.cloned()).variables().into_iter().map(name).collect();
        let mut renaming = Renaming::new();
        let (left, right) = (renaming.apply(left), renaming.apply(right));
        let conditions = conditions.iter().map(|(a, b)| (renaming.apply(a), renaming.apply(b))).collect();
        Self { left, right, conditions, names, cost: None }
    }

    pub(in crate::rewriting::narrowing) fn with_cost(self, cost: Option<u64>) -> Self {
        Self { cost, ..self }
    }

    /// The left-hand side.
    pub fn left(&self) -> &Term {
        &self.left
    }

    /// The right-hand side.
    pub fn right(&self) -> &Term {
        &self.right
    }

    /// The conditions, in order.
    pub fn conditions(&self) -> &[(Term, Term)] {
        &self.conditions
    }

    /// What an ARI file gives as `:cost`. It has no effect here.
    pub fn cost(&self) -> Option<u64> {
        self.cost
    }

    /// The name that `var` has in the rule's source, if any.
    pub fn variable_name(&self, var: Var) -> Option<&str> {
        self.names.get(var.index())?.as_deref()
    }

    pub(in crate::rewriting::narrowing) fn variable_count(&self) -> usize {
        self.names.len()
    }

    /// The left-hand side, the right-hand side, and both sides of each condition.
    pub(in crate::rewriting::narrowing) fn sides(&self) -> impl Iterator<Item = &Term> {
        [&self.left, &self.right].into_iter().chain(self.conditions.iter().flat_map(|(a, b)| [a, b]))
    }

    pub(in crate::rewriting::narrowing) fn is_conditional(&self) -> bool {
        !self.conditions.is_empty()
    }

    pub(in crate::rewriting::narrowing) fn is_left_linear(&self) -> bool {
        let mut seen = BTreeSet::new();
        subterms(&self.left).filter_map(as_variable).all(|var| seen.insert(var))
    }

    /// The variables that the left-hand side lacks.
    pub(in crate::rewriting::narrowing) fn extra_variables(&self) -> std::ops::Range<usize> {
        self.left.variables().len()..self.names.len()
    }

    pub(in crate::rewriting::narrowing) fn has_extra_variable_on_right(&self) -> bool {
        let extra = self.extra_variables();
        self.right.variables().iter().any(|var| extra.contains(&var.index()))
    }

    /// A variant whose variables are numbered from `first`. They have no names.
    pub(in crate::rewriting::narrowing) fn variant(&self, first: usize) -> Self {
        let shift: Subst =
            (0..self.names.len()).map(|old| (Var::new(old as u32), variable(first + old))).collect();
        Self {
            left: shift.apply(&self.left),
            right: shift.apply(&self.right),
            conditions: self.conditions.iter().map(|(a, b)| (shift.apply(a), shift.apply(b))).collect(),
            names: Vec::new(),
            cost: None,
        }
    }
}

/// `left` with a new variable, numbered from `next`, for each repetition of one, and the pairs of
/// variables that must be equal to make up for it.
pub(in crate::rewriting::narrowing) fn linearize(left: &Term, next: &mut usize) -> (Term, Vec<(Term, Term)>) {
    let (mut seen, mut pairs) = (IndexSet::new(), Vec::new());
    let linear = replace_occurrences(left, |var| {
        if seen.insert(var) {
            return var.into();
        }
        let copy = variable(*next);
        *next += 1;
        pairs.push((var.into(), copy.clone()));
        copy
    });
    (linear, pairs)
}

impl fmt::Display for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let name = |var| self.variable_name(var);
        show_named(f, self.sides(), name, |f| {
            write!(f, "{:+} -> {:+}", self.left.named(name), self.right.named(name))?;
            for (index, (left, right)) in self.conditions.iter().enumerate() {
                let separator = if index == 0 { " if" } else { "," };
                write!(f, "{separator} {:+} = {:+}", left.named(name), right.named(name))?;
            }
            Ok(())
        })
    }
}

impl fmt::Debug for Rule {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.sides(), |f| {
            f.debug_struct("Rule")
                .field("left", &self.left)
                .field("right", &self.right)
                .field("conditions", &self.conditions)
                .field("names", &self.names)
                .field("cost", &self.cost)
                .finish()
        })
    }
}
