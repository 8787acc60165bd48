//! The search tree, one branch at a time.

use std::ops::Range;
use std::sync::Arc;

use super::report;
use crate::embed::{Answer, Bindings, Query, SearchError, Suspension};
use crate::machine::{Event, Limits, Machine};

/// A stretch of a search without choices, from [`Search::trace`](crate::Search::trace).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Branch {
    path: Vec<u32>,
    bindings: Bindings,
    outcome: Outcome,
}

/// How a [`Branch`] ends.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Outcome {
    /// In a choice, each of whose alternatives starts another branch.
    #[non_exhaustive]
    Choice {
        /// How many there are.
        alternatives: u32,
        /// The function that chooses; `None` for the goal itself.
        function: Option<Arc<str>>,
    },
    /// With an answer.
    Answer(Answer),
    /// With everything waiting.
    Suspended(Suspension),
    /// Without a value.
    Failed,
}

impl Branch {
    /// The alternative taken at each choice that leads to it, counted from 0.
    pub fn path(&self) -> &[u32] {
        &self.path
    }

    /// The goal's variables at its end.
    pub fn bindings(&self) -> &Bindings {
        &self.bindings
    }

    /// How it ends.
    pub fn outcome(&self) -> &Outcome {
        &self.outcome
    }
}

pub(super) struct Tracer {
    /// It has an anchor for each entry of `open`.
    machine: Box<Machine>,
    /// The alternatives that are left at each choice on the path.
    open: Vec<Range<u32>>,
    /// Whether the machine is within a branch, as it is after a limit.
    is_running: bool,
}

impl Tracer {
    pub fn new(mut machine: Box<Machine>) -> Self {
        machine.steer(0);
        Self { machine, open: Vec::new(), is_running: true }
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Result<Branch, SearchError>> {
        while !self.is_running {
            match self.open.last_mut()?.next() {
                Some(alternative) => {
                    self.machine.rewind(self.open.len() - 1);
                    self.machine.dictate(alternative..alternative + 1);
                    self.is_running = true;
                }
                None => _ = self.open.pop(),
            }
        }
        let machine = &mut *self.machine;
        let outcome = match machine.run(limits, u64::MAX) {
            Event::Choice(alternatives) => {
                let function = machine.current_function();
                machine.anchor();
                self.open.push(0..alternatives);
                Outcome::Choice { alternatives, function }
            }
            event => match report(machine, event, query) {
                Some(Ok(answer)) => Outcome::Answer(answer),
                Some(Err(SearchError::Suspended(suspension))) => Outcome::Suspended(suspension),
                Some(Err(error)) => return Some(Err(error)),
                None => Outcome::Failed,
            },
        };
        self.is_running = false;
        Some(Ok(Branch { path: machine.path().to_vec(), bindings: Bindings::read(machine, query), outcome }))
    }

    pub fn prune(&mut self) {
        if let Some(untouched) = self.open.last_mut().filter(|alternatives| alternatives.start == 0) {
            untouched.start = untouched.end;
        }
    }
}
