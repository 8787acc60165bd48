//! What a strategy is given to work with.

use std::fmt;

use crate::machine::Limit;
use crate::rewriting::narrowing::budget::{Budget, NODE_BYTES};
use crate::rewriting::narrowing::search::{Move, Place, State};
use crate::rewriting::narrowing::shape::is_variable;
use crate::rewriting::narrowing::system::Trs;
use crate::term::Term;
use crate::term::walk::distinct;

/// Which calls [`Context::calls`] lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Calls {
    /// Every call.
    All,
    /// Those with no call below them.
    Innermost,
    /// Those at [basic](crate::narrowing::Equation::is_basic) positions.
    Basic,
    /// The basic ones with no basic call below them.
    InnermostBasic,
}

/// Collects the moves of a [`Strategy`](super::Strategy), and holds it to the limits of the search.
///
/// Each method that can fail does so if a limit is reached. The strategy should pass that error on, and
/// is asked again once the limit is raised.
pub struct Context<'a> {
    pub(super) trs: &'a Trs,
    pub(super) budget: &'a mut Budget,
    moves: Vec<Move>,
    is_suspended: bool,
}

impl<'a> fmt::Debug for Context<'a> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context")
            .field("moves", &self.moves.len())
            .field("is_suspended", &self.is_suspended)
            .finish_non_exhaustive()
    }
}

impl<'a> Context<'a> {
    pub(in crate::rewriting::narrowing) fn new(trs: &'a Trs, budget: &'a mut Budget) -> Self {
        Self { trs, budget, moves: Vec::new(), is_suspended: false }
    }

    pub(in crate::rewriting::narrowing) fn into_proposals(self) -> (Vec<Move>, bool) {
        (self.moves, self.is_suspended)
    }

    /// The rewrite system.
    pub fn trs(&self) -> &'a Trs {
        self.trs
    }

    /// Counts one step of the strategy's own work.
    pub fn spend(&mut self) -> Result<(), Limit> {
        self.budget.step()
    }

    /// Adds a branch to the search.
    pub fn propose(&mut self, proposal: Move) -> Result<(), Limit> {
        self.moves.push(proposal);
        self.budget.allocate(2 * NODE_BYTES)
    }

    /// Reports the state as [suspended](crate::narrowing::NarrowError::Suspended), unless a move is proposed.
    pub fn suspend(&mut self) {
        self.is_suspended = true;
    }

    /// In order, the indices of the rules that may unify with `call`.
    pub fn rules_for(&mut self, call: &Term) -> Result<Vec<usize>, Limit> {
        self.trs.trees().candidates(call, is_variable, self.budget)
    }

    /// Proposes to narrow `call`, which is at `place`, with every rule.
    pub fn narrow(&mut self, place: &Place, call: &Term) -> Result<(), Limit> {
        self.rules_for(call)?.into_iter().try_for_each(|rule| self.propose(Move::narrow(place.clone(), rule)))
    }

    /// The calls in the [active sides](crate::narrowing::Equation::active_sides) of the equation at the
    /// index `equation`, outermost first and then from the left.
    pub fn calls<'s>(
        &mut self,
        state: &'s State,
        equation: usize,
        which: Calls,
    ) -> Result<Vec<(Place, &'s Term)>, Limit> {
        let Some(selected) = state.equations().get(equation) else { return Ok(Vec::new()) };
        let is_basic = matches!(which, Calls::Basic | Calls::InnermostBasic);
        let is_innermost = matches!(which, Calls::Innermost | Calls::InnermostBasic);
        let mut pending = Vec::new();
        for &side in selected.active_sides().iter().rev() {
            let extent = if is_basic { selected.skeleton(side) } else { selected.side(side) };
            if !self.is_data(extent)? {
                pending.push((Place::new(equation, side), selected.side(side), extent, None));
            }
        }
        let mut calls = Vec::new();
        while let Some((place, term, extent, mut above)) = pending.pop() {
            self.budget.visit(1)?;
            self.budget.allocate(NODE_BYTES)?;
            if self.trs.is_call(extent) {
                // Of the calls above this one, only the latest can still be in the list.
                if is_innermost && calls.last().is_some_and(|&(_, _, number)| Some(number) == above) {
                    calls.pop();
                }
                let number = calls.last().map_or(0, |last| last.2).max(above.unwrap_or(0)) + 1;
                calls.push((place.clone(), term, number));
                above = Some(number);
            }
            let arguments = term.arguments().iter().zip(extent.arguments()).enumerate().rev();
            pending
                .extend(arguments.map(|(index, (term, extent))| (place.child(index), term, extent, above)));
        }
        Ok(calls.into_iter().map(|(place, term, _)| (place, term)).collect())
    }

    /// [`Trs::is_data`], counted against the limits.
    pub(super) fn is_data(&mut self, term: &Term) -> Result<bool, Limit> {
        for part in distinct(term, |_| true) {
            self.budget.visit(1)?;
            if self.trs.is_call(part) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The first subterm of `root`, outermost first and then from the left, that is `wanted`.
    pub(super) fn find<'t>(
        &mut self,
        place: Place,
        root: &'t Term,
        wanted: impl Fn(&Term) -> bool,
    ) -> Result<Option<(Place, &'t Term)>, Limit> {
        let (mut pending, mut seen) = (vec![(place, root)], std::collections::HashSet::new());
        while let Some((place, term)) = pending.pop() {
            self.budget.visit(1)?;
            if wanted(term) {
                return Ok(Some((place, term)));
            }
            if term.identity().is_none_or(|identity| seen.insert(identity)) {
                pending.extend(
                    term.arguments().iter().enumerate().rev().map(|(index, term)| (place.child(index), term)),
                );
            }
        }
        Ok(None)
    }
}
