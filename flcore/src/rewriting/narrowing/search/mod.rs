//! The one search that serves every strategy: breadth first, by the number of rules applied.

mod calculus;
mod equation;
mod simplify;
mod solution;
mod state;

use std::collections::VecDeque;
use std::fmt;
use std::time::Duration;

pub(super) use calculus::MOST_VARIABLES;
pub use calculus::Move;
pub use equation::{Equation, Place, Relation, Side};
pub use solution::{NarrowError, Solution};
pub use state::{State, Step, StepKind};

use super::budget::Budget;
use super::strategy::{Completeness, Context, Setting, Strategy};
use super::{Goal, Trs};
use crate::machine::{Canceller, Limit};

/// What a search has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The steps that [`Narrowing::max_steps`] limits.
    pub steps: u64,
    /// How often narrowing has applied a rule. Once the search has ended, this is the size of its space.
    pub narrowings: u64,
    /// How often normalization has applied a rule.
    pub rewrites: u64,
    /// How many derivations were rejected, or were not admitted by the strategy.
    pub rejections: u64,
    /// The most bytes that it has held, as [`Narrowing::max_memory`] counts them.
    pub peak_memory: usize,
}

/// The solutions of a [`Goal`], lazily and in order of [depth](State::depth).
///
/// The iterator ends only when the strategy's search space is exhausted. Whether that space holds every
/// solution is what [`completeness`](Self::completeness) says. Each derivation gives one solution, so
/// the same substitution may come more than once.
#[must_use = "a search does nothing until it is asked for solutions"]
pub struct Narrowing {
    stepper: Stepper,
    start: State,
    /// Ordered by depth.
    queue: VecDeque<State>,
    max_depth: usize,
    budget: Budget,
    statistics: Statistics,
}

/// All that decides which states follow a state.
struct Stepper {
    trs: Trs,
    strategy: Box<dyn Strategy>,
    normalizes: bool,
    rejects: bool,
}

#[derive(Default)]
struct Expansion {
    states: Vec<State>,
    is_suspended: bool,
    counts: Statistics,
}

impl Narrowing {
    pub(super) fn new(goal: &Goal, strategy: Box<dyn Strategy>) -> Self {
        let start = State::start(goal);
        Self {
            stepper: Stepper { trs: goal.trs().clone(), strategy, normalizes: false, rejects: false },
            queue: VecDeque::from([start.clone()]),
            start,
            max_depth: usize::MAX,
            budget: Budget::new(u64::MAX),
            statistics: Statistics::default(),
        }
    }

    /// Rewrites the goal to normal form before each step, with the rules and the inductive consequences,
    /// and then [rejects](Self::reject). A search that has begun starts over.
    pub fn normalize(mut self, is_on: bool) -> Self {
        self.stepper.normalizes = is_on;
        self.start_over()
    }

    /// Drops a goal in which two constructors clash, even without normalization. A search that has
    /// begun starts over.
    pub fn reject(mut self, is_on: bool) -> Self {
        self.stepper.rejects = is_on;
        self.start_over()
    }

    fn start_over(mut self) -> Self {
        self.queue = VecDeque::from([self.start.clone()]);
        self
    }

    /// Cuts derivations off after this [depth](State::depth).
    pub fn max_depth(mut self, depth: usize) -> Self {
        self.set_max_depth(depth);
        self
    }

    /// Stops after this many steps in all. A step is an inference, a rewrite, or a visit to a few
    /// nodes. The count is repeatable, but may change between releases.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.set_max_steps(steps);
        self
    }

    /// Stops when the open derivations would take more than this, by an estimate from their nodes. The
    /// default is [`DEFAULT_MAX_MEMORY`](crate::DEFAULT_MAX_MEMORY).
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.set_max_memory(bytes);
        self
    }

    /// Stops after this much time in all. Time between calls of `next` does not count.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.set_timeout(time);
        self
    }

    /// [`Self::max_depth`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_max_depth(&mut self, depth: usize) {
        self.max_depth = depth;
    }

    /// [`Self::max_steps`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_max_steps(&mut self, steps: u64) {
        self.budget.limits.steps = steps;
    }

    /// [`Self::max_memory`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_max_memory(&mut self, bytes: usize) {
        self.budget.limits.memory = bytes;
    }

    /// [`Self::timeout`] for a search in use. If it has stopped there, it can now go on.
    pub fn set_timeout(&mut self, time: Duration) {
        self.budget.limits.timeout = Some(time);
    }

    /// A handle with which another thread can stop this search, and watch its steps and memory.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.budget.account.clone())
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        Statistics { steps: self.budget.steps(), peak_memory: self.budget.peak_memory, ..self.statistics }
    }

    /// Tests the system for all that this search needs in order to miss no solution.
    pub fn completeness(&self) -> Completeness {
        let Stepper { trs, strategy, normalizes, .. } = &self.stepper;
        let setting = Setting { normalizes: *normalizes, is_conditional: trs.is_conditional() };
        Completeness::new(trs, strategy.requirements(setting), setting)
    }

    /// The root of the search tree.
    pub fn start(&self) -> State {
        self.start.clone()
    }

    /// The states that follow `state` by a single step, normalized if the search is. This counts
    /// against the limits, other than depth, and leaves the iteration where it is.
    ///
    /// # Errors
    ///
    /// If a limit is reached.
    pub fn successors(&mut self, state: &State) -> Result<Vec<State>, Limit> {
        Ok(self.expand(state)?.states)
    }

    fn expand(&mut self, state: &State) -> Result<Expansion, Limit> {
        let expansion = self.budget.attempt(|budget| self.stepper.expand(state, budget))?;
        self.statistics.narrowings += expansion.counts.narrowings;
        self.statistics.rewrites += expansion.counts.rewrites;
        self.statistics.rejections += expansion.counts.rejections;
        Ok(expansion)
    }
}

impl Stepper {
    fn expand(&self, state: &State, budget: &mut Budget) -> Result<Expansion, Limit> {
        let mut expansion = Expansion::default();
        if state.equations().is_empty() {
            return Ok(expansion);
        }
        if state.history().next().is_none() {
            match self.simplify(state.clone(), &mut expansion.counts, budget)? {
                Some(same) if same.history().next().is_none() => {}
                other => return Ok(Expansion { states: other.into_iter().collect(), ..expansion }),
            }
        }
        let mut context = Context::new(&self.trs, budget);
        self.strategy.propose(state, &mut context)?;
        let (moves, is_suspended) = context.into_proposals();
        expansion.is_suspended = is_suspended && moves.is_empty();
        for proposal in moves {
            budget.step()?;
            budget.visit(proposal.place().position.depth())?;
            let Some(draft) = proposal.apply(state, &self.trs) else { continue };
            let applies_rule = draft.record.rule.is_some();
            let next = state.child(draft, budget)?;
            if self.strategy.admits(&next, &mut Context::new(&self.trs, budget))? {
                expansion.counts.narrowings += u64::from(applies_rule);
                expansion.states.extend(self.simplify(next, &mut expansion.counts, budget)?);
            } else {
                expansion.counts.rejections += 1;
            }
        }
        Ok(expansion)
    }

    /// `None` if the goal is rejected.
    fn simplify(
        &self,
        mut state: State,
        counts: &mut Statistics,
        budget: &mut Budget,
    ) -> Result<Option<State>, Limit> {
        if self.normalizes {
            let rewrites;
            (state, rewrites) = budget.briefly(|budget| simplify::normalize(state, &self.trs, budget))?;
            counts.rewrites += rewrites;
        }
        for equation in state.equations().iter().filter(|_| self.normalizes || self.rejects) {
            if simplify::clashes(equation, &self.trs, budget)? {
                counts.rejections += 1;
                return Ok(None);
            }
        }
        Ok(Some(state))
    }
}

impl Iterator for Narrowing {
    type Item = Result<Solution, NarrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let state = self.queue.front()?.clone();
            if state.depth() > self.max_depth {
                return Some(Err(NarrowError::Limit(Limit::Depth)));
            }
            let expansion = match self.expand(&state) {
                Ok(expansion) => expansion,
                Err(limit) => return Some(Err(NarrowError::Limit(limit))),
            };
            self.queue.pop_front();
            let (level, deeper): (Vec<_>, Vec<_>) =
                expansion.states.into_iter().partition(|next| next.depth() == state.depth());
            level.into_iter().rev().for_each(|next| self.queue.push_front(next));
            self.queue.extend(deeper);
            if expansion.is_suspended {
                return Some(Err(NarrowError::Suspended(state)));
            }
            if let Some(solution) = state.solution() {
                return Some(Ok(solution));
            }
        }
    }
}

impl std::iter::FusedIterator for Narrowing {}

impl fmt::Debug for Narrowing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Narrowing").field("statistics", &self.statistics()).finish_non_exhaustive()
    }
}
