//! Critical pairs: the two results of a term on which two rules overlap.

use std::fmt;

use super::Trs;
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::Budget;
use crate::rewriting::narrowing::shape::is_variable;
use crate::term::bounds::show;
use crate::term::{Position, Renaming, Term, unify};

/// An overlap of an inner rule with a subterm of an outer rule's left-hand side.
#[derive(Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct CriticalPair {
    /// The index of the rule that applies at the root.
    pub outer_rule: usize,
    /// The index of the rule that applies at `position`.
    pub inner_rule: usize,
    /// Where they overlap.
    pub position: Position,
    /// The most general term to which both apply.
    pub peak: Term,
    /// The result of the outer rule.
    pub outer: Term,
    /// The result of the inner rule.
    pub inner: Term,
    /// The conditions of the outer rule, and then those of the inner one.
    pub conditions: Vec<(Term, Term)>,
}

impl fmt::Debug for CriticalPair {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let conditions = self.conditions.iter().flat_map(|(left, right)| [left, right]);
        show(f, conditions.chain([&self.peak, &self.outer, &self.inner]), |f| {
            f.debug_struct("CriticalPair")
                .field("outer_rule", &self.outer_rule)
                .field("inner_rule", &self.inner_rule)
                .field("position", &self.position)
                .field("peak", &self.peak)
                .field("outer", &self.outer)
                .field("inner", &self.inner)
                .field("conditions", &self.conditions)
                .finish()
        })
    }
}

impl CriticalPair {
    /// Whether both results are the same term.
    pub fn is_trivial(&self) -> bool {
        self.outer == self.inner
    }
}

impl Trs {
    /// The critical pairs, lazily. Two rules that overlap at the root give one pair, and a rule gives
    /// none with itself there.
    pub fn critical_pairs(&self) -> impl Iterator<Item = CriticalPair> {
        let (mut overlaps, mut budget) = (Overlaps::new(self), Budget::new(u64::MAX));
        std::iter::from_fn(move || overlaps.next(&mut budget).expect("there is no limit to reach"))
    }
}

pub(in crate::rewriting::narrowing) struct Overlaps<'a> {
    trs: &'a Trs,
    sites: Box<dyn Iterator<Item = (usize, Position, &'a Term)> + Send + 'a>,
    /// The inner rules that are left to try at the current site, last first.
    pending: Vec<(usize, Position, &'a Term, usize)>,
}

impl<'a> Overlaps<'a> {
    pub(in crate::rewriting::narrowing) fn new(trs: &'a Trs) -> Self {
        let sites = trs.rules().iter().enumerate().flat_map(|(outer, rule)| {
            rule.left().positions().map(move |(position, term)| (outer, position, term))
        });
        Self { trs, sites: Box::new(sites), pending: Vec::new() }
    }

    pub(in crate::rewriting::narrowing) fn next(
        &mut self,
        budget: &mut Budget,
    ) -> Result<Option<CriticalPair>, Limit> {
        loop {
            while let Some((outer, position, term, inner)) = self.pending.pop() {
                let sizes = [outer, inner].map(|rule| self.trs.rules()[rule].left().size() as usize);
                budget.visit(8 * (sizes[0] + sizes[1]))?;
                if let Some(pair) = self.overlap(outer, position, term, inner) {
                    return Ok(Some(pair));
                }
            }
            let Some((outer, position, term)) = self.sites.next() else { return Ok(None) };
            let inner = self.trs.trees().candidates(term, is_variable, budget)?.into_iter().rev();
            let inner = inner.filter(|&inner| inner > outer || !position.is_root());
            self.pending.extend(inner.map(|inner| (outer, position.clone(), term, inner)));
        }
    }

    fn overlap(
        &self,
        outer_rule: usize,
        position: Position,
        at: &Term,
        inner_rule: usize,
    ) -> Option<CriticalPair> {
        let outer = &self.trs.rules()[outer_rule];
        let inner = self.trs.rules()[inner_rule].variant(outer.variable_count());
        let unifier = unify(at, inner.left()).ok()?;
        let mut renaming = Renaming::new();
        let mut instance = |term: &Term| renaming.apply(&unifier.apply(term));
        let conditions = outer.conditions().iter().chain(inner.conditions());
        Some(CriticalPair {
            outer_rule,
            inner_rule,
            peak: instance(outer.left()),
            outer: instance(outer.right()),
            inner: instance(&outer.left().replace_at(&position, inner.right().clone())?),
            conditions: conditions.map(|(left, right)| (instance(left), instance(right))).collect(),
            position,
        })
    }
}
