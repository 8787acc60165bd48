//! A solver for constraints on integers. It knows nothing of the machine.
//!
//! An operation on unknown numbers only makes a [node](nodes), which says nothing of its operands and costs nothing later. A node
//! gets a [variable](domains) and [propagators] when a constraint that mentions it is [posted](post). Each change is on one trail, so a
//! length of that is a state to go back to.

mod domains;
mod linear;
mod nodes;
mod post;
mod propagators;
mod search;

use std::collections::VecDeque;

use self::domains::{Change, Domains, Undo};
pub(in crate::machine) use self::domains::{Conflict, Outcome, Var};
use self::nodes::{Node, Risk};
pub(in crate::machine) use self::nodes::{NodeId, Number};
use self::propagators::Propagator;
use self::search::Labelling;
pub(in crate::machine) use self::search::{Split, Wanted};

/// A propagator of up to this [size](Propagator::size) runs at each change, and a larger one once the small ones rest.
const SMALL: usize = 2;

/// What hears of a change of a variable.
#[derive(Clone, Copy, Debug)]
enum Watcher {
    /// That one is not this one plus the number.
    Differs(Var, i64),
    /// It is the part at this position of a [`Propagator::Distinct`].
    Reserves(u32, u32),
    Now(u32),
    Later(u32),
}

/// A change that is not one of a domain.
#[derive(Clone, Copy, Debug)]
enum Entry {
    Watcher(Var, Change),
    Propagator,
    Node,
    VariableOf(NodeId),
    Shared(NodeId),
    Risk,
    Shunned,
    Labelling(search::Entry),
}

/// Why propagation has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Rest {
    Done,
    OutOfWork,
}

#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Solver {
    domains: Domains,
    /// For each variable, by [`Change`].
    watchers: Vec<[Vec<Watcher>; 3]>,
    propagators: Vec<Propagator>,
    due: VecDeque<u32>,
    is_due: Vec<bool>,
    nodes: Vec<Node>,
    risks: Vec<Risk>,
    /// The places in the code at which reifying has taken too long.
    shunned: Vec<u32>,
    labelling: Labelling,
    /// About the bytes that nodes, watchers and propagators own.
    owned: usize,
    /// The variables that have been looked at since this was last taken.
    pub work: usize,
}

impl Solver {
    pub fn bytes(&self) -> usize {
        self.domains.bytes()
            + self.watchers.capacity() * size_of::<[Vec<Watcher>; 3]>()
            + self.propagators.capacity() * size_of::<Propagator>()
            + self.nodes.capacity() * size_of::<Node>()
            + self.owned
    }

    /// The present state.
    pub fn version(&self) -> usize {
        self.domains.trail.len()
    }

    /// Goes back to a state, or stays in it. Only a state that this was called in, or at the end, can be gone back to.
    #[inline]
    pub fn restore(&mut self, version: usize) {
        self.domains.epoch += 1;
        if version < self.version() {
            self.forget_work();
        }
        while version < self.version() {
            if let Some(entry) = self.domains.undo() {
                self.undo(entry);
            }
        }
    }

    fn forget_work(&mut self) {
        while self.domains.next_change().is_some() {}
        self.due.drain(..).for_each(|number| self.is_due[number as usize] = false);
    }

    fn undo(&mut self, entry: Entry) {
        match entry {
            Entry::Watcher(var, change) => _ = self.watchers[var as usize][change as usize].pop(),
            Entry::Propagator => self.owned -= self.propagators.pop().map_or(0, |last| Self::owned_by(&last)),
            Entry::Node => self.owned -= self.nodes.pop().map_or(0, |last| last.owned()),
            Entry::VariableOf(node) => self.nodes[node as usize].var = None,
            Entry::Shared(node) => self.nodes[node as usize].is_shared = false,
            Entry::Risk => _ = self.risks.pop(),
            Entry::Shunned => _ = self.shunned.pop(),
            Entry::Labelling(entry) => self.labelling.undo(entry),
        }
    }

    fn record(&mut self, entry: Entry) {
        self.domains.trail.push(Undo::Other(entry));
    }

    fn owned_by(propagator: &Propagator) -> usize {
        (propagator.size() + 2) * 3 * size_of::<Watcher>()
    }

    pub fn shun(&mut self, site: u32) {
        self.shunned.push(site);
        self.record(Entry::Shunned);
    }

    pub fn is_shunned(&self, site: u32) -> bool {
        self.shunned.contains(&site)
    }

    fn variable(&mut self, min: i64, max: i64) -> Var {
        let var = self.domains.add(min, max);
        self.watchers.resize_with(self.watchers.len().max(var as usize + 1), Default::default);
        var
    }

    fn watch(&mut self, var: Var, change: Change, watcher: Watcher) {
        if self.domains.value(var).is_none() {
            self.watchers[var as usize][change as usize].push(watcher);
            self.record(Entry::Watcher(var, change));
        }
    }

    /// Adds a propagator, which is to run.
    fn add(&mut self, propagator: Propagator) -> u32 {
        let number = self.propagators.len() as u32;
        let watcher = if propagator.size() <= SMALL { Watcher::Now(number) } else { Watcher::Later(number) };
        propagator.watched().into_iter().for_each(|(var, change)| self.watch(var, change, watcher));
        (self.owned, self.work) =
            (self.owned + Self::owned_by(&propagator), self.work + 8 * propagator.size());
        self.labelling.has_tests |= matches!(propagator, Propagator::Is(..));
        self.propagators.push(propagator);
        self.record(Entry::Propagator);
        self.is_due.resize(self.is_due.len().max(self.propagators.len()), false);
        self.is_due[number as usize] = true;
        self.due.push_back(number);
        number
    }

    /// Whether [`Self::run`] has something to do.
    pub fn is_busy(&self) -> bool {
        self.domains.has_changes() || !self.due.is_empty() || self.labelling.is_busy()
    }

    /// Runs the propagators until they remove nothing more, or until its [work](Self::work) has passed `most`.
    fn propagate(&mut self, most: usize) -> Outcome<Rest> {
        let Self { domains, watchers, propagators, due, is_due, work, labelling, .. } = self;
        let mut run = |propagator: &Propagator, domains: &mut Domains, work: &mut usize| {
            *work += propagator.size();
            propagator.run(domains).inspect_err(|_| labelling.blame(propagator))
        };
        while *work <= most {
            if let Some((var, change)) = domains.next_change() {
                let value = domains.bounds(var).0;
                for list in watchers[var as usize][..=change as usize].iter().rev() {
                    *work += 1 + list.len() / 2;
                    for &watcher in list {
                        match watcher {
                            Watcher::Differs(other, added) => value
                                .checked_add(added)
                                .map_or(Ok(()), |taken| domains.remove(other, taken))?,
                            Watcher::Reserves(number, position) => {
                                let Propagator::Distinct(parts) = &propagators[number as usize] else {
                                    continue;
                                };
                                *work += parts.len();
                                propagators::reserve(parts, position as usize, domains)?;
                            }
                            Watcher::Now(number) => run(&propagators[number as usize], domains, work)?,
                            Watcher::Later(number) => {
                                if !std::mem::replace(&mut is_due[number as usize], true) {
                                    due.push_back(number);
                                }
                            }
                        }
                    }
                }
            } else if let Some(number) = due.pop_front() {
                is_due[number as usize] = false;
                run(&propagators[number as usize], domains, work)?;
            } else {
                return Ok(Rest::Done);
            }
        }
        Ok(Rest::OutOfWork)
    }
}
