//! What each answer of a goal costs, in units that do not depend on the machine.
//!
//! This is the cost semantics in figure 2 of Vidal, *Cost-augmented narrowing-driven specialization*
//! (2002), run on the flat form as it stands. It departs from the paper by rewriting a graph, so that a
//! shared expression is evaluated and counted once, and by covering the whole language. It shares only the
//! table of built-ins with the machine, so each is a check on the other.
//!
//! ```
//! let program = flcore::Program::parse("")?;
//! let first = flpe::cost(&program, "[1, 2, ..x] ++ [3]")?.answers().next().unwrap()?;
//! assert_eq!(first.to_string(), "{x = []} [1, 2, 3]  S=3 C=3 A=45");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod answer;
mod heap;
mod ledger;
mod library;
mod reduce;
mod search;
mod simplify;
mod streams;
mod structure;
mod terms;
mod units;

use std::fmt;
use std::time::Duration;

use flcore::__private::Limits;
use flcore::{Facts, Program, flat};

pub use answer::{Measurement, Profile};
pub use units::{Cost, size};

use crate::Error;
use streams::Nest;

/// Prepares to measure `goal`.
///
/// # Errors
///
/// If the goal has mistakes.
pub fn cost(program: &Program, goal: &str) -> Result<Meter, Error> {
    let limits = Limits::timed(Meter::DEFAULT_MAX_STEPS);
    Ok(Meter { goal: program.flat_goal(goal)?, program: program.clone(), facts: None, limits })
}

/// A goal that is ready to be measured.
#[derive(Clone, Debug)]
#[must_use = "nothing is measured until `answers` is read"]
pub struct Meter {
    program: Program,
    goal: flat::Function,
    facts: Option<Facts>,
    limits: Limits,
}

impl Meter {
    /// The step limit unless another is set.
    pub const DEFAULT_MAX_STEPS: u64 = 1_000_000_000;

    /// Limits the whole search to this many rewrites of the graph. A call takes about ten.
    pub fn max_steps(mut self, steps: u64) -> Self {
        self.limits.steps = steps;
        self
    }

    /// Limits the search to about this many bytes.
    pub fn max_memory(mut self, bytes: usize) -> Self {
        self.limits.memory = bytes;
        self
    }

    /// Limits the search to this much time in all. Time between calls of `next` does not count.
    pub fn timeout(mut self, time: Duration) -> Self {
        self.limits.timeout = Some(time);
        self
    }

    /// Gives the stored functions their rows. The machine answers a stored or a tabled call, which counts as one step.
    pub fn facts(mut self, facts: &impl AsRef<Facts>) -> Self {
        self.facts = Some(facts.as_ref().clone());
        self
    }

    /// The goal's answers and suspended branches, depth first. An error is the last item.
    pub fn answers(&self) -> Measurements<'_> {
        Measurements { nest: Some(Nest::new(self)), limits: self.limits }
    }
}

/// The iterator of [`Meter::answers`].
pub struct Measurements<'m> {
    nest: Option<Nest<'m>>,
    limits: Limits,
}

impl Measurements<'_> {
    /// [`Meter::timeout`] for a search in use. One that has reached a limit stays ended.
    pub fn set_timeout(&mut self, time: Duration) {
        self.limits.timeout = Some(time);
    }
}

impl Iterator for Measurements<'_> {
    type Item = Result<Measurement, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let nest = self.nest.as_mut()?;
        self.limits.start_clock();
        let item = nest.next(&self.limits).transpose();
        self.limits.stop_clock();
        if !matches!(item, Some(Ok(_))) {
            self.nest = None;
        }
        item
    }
}

impl std::iter::FusedIterator for Measurements<'_> {}

impl fmt::Debug for Measurements<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Measurements").finish_non_exhaustive()
    }
}
