//! Iterative deepening.

use super::{Item, report};
use crate::embed::Query;
use crate::machine::{Event, Limits, Machine};

/// Each round should take at least this many times the steps of the one before.
const GROWTH: u64 = 3;

pub(super) struct Iterative {
    /// Its oldest choice point is an anchor at the first choice, so what precedes that is done once.
    machine: Box<Machine>,
    /// Branches of fewer choices than this were reported in earlier rounds.
    reported: usize,
    /// The most choices on a branch of this round.
    bound: usize,
    increment: usize,
    is_cut_off: bool,
    round_start: u64,
    last_round: u64,
}

impl Iterative {
    pub fn new(mut machine: Box<Machine>) -> Self {
        machine.steer(0);
        Self {
            machine,
            reported: 0,
            bound: 0,
            increment: 1,
            is_cut_off: false,
            round_start: 0,
            last_round: 0,
        }
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Item> {
        loop {
            match self.machine.run(limits, u64::MAX) {
                Event::Choice(_) => {
                    if self.bound == 0 {
                        self.machine.anchor();
                    }
                    self.is_cut_off = true;
                    self.machine.abandon();
                }
                Event::Answer | Event::Suspended if self.machine.depth() < self.reported => {
                    self.machine.abandon()
                }
                Event::Exhausted if self.is_cut_off => self.deepen(),
                event => return report(&mut self.machine, event, query),
            }
        }
    }

    /// Goes deeper in larger strides while the tree is thin, so that repeated work stays a fraction.
    fn deepen(&mut self) {
        let now = self.machine.account().steps();
        let round = now - std::mem::replace(&mut self.round_start, now);
        if round < GROWTH * self.last_round {
            self.increment += self.increment.div_ceil(2);
        } else if round > GROWTH * GROWTH * self.last_round {
            self.increment = self.increment.div_ceil(2);
        }
        (self.last_round, self.is_cut_off) = (round, false);
        (self.reported, self.bound) = (self.bound + 1, self.bound + self.increment);
        self.machine.steer(self.bound);
        self.machine.rewind(0);
    }
}
