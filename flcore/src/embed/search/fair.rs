//! Fair search: depth-first machines that take turns.
//!
//! At the end of its turn a machine hands its oldest choice points to copies of itself, so every
//! alternative gets a machine in the end. Turns are long compared with the cost of copying, so a finite
//! search runs at nearly depth-first speed.

use std::collections::VecDeque;

use super::{Item, report};
use crate::embed::Query;
use crate::machine::{Event, Limit, Limits, Machine};

/// The fewest steps in a turn.
const SHORTEST_TURN: u64 = 1 << 16;

/// A turn also ends at this many new choice points, so that a branch does not dive far on its own.
const DEEPEST_DIVE: usize = 32;

/// The words of copies that the end of a turn may make, besides one copy of any size.
const COPY_BUDGET: usize = 1 << 13;

/// Machines that are due a turn, and the steps that their like have had.
#[derive(Default)]
struct Queue {
    machines: VecDeque<Box<Machine>>,
    steps: u64,
}

struct Turn {
    machine: Box<Machine>,
    queue: usize,
    left: u64,
}

pub(super) struct Fair {
    /// Branches that are new or keep choosing, and those that used up a turn. Each kind gets half of
    /// the time, so that a long computation is not drowned by a bushy tree, nor the other way round.
    queues: [Queue; 2],
    turn: Option<Turn>,
}

const CHOOSING: usize = 0;
const COMPUTING: usize = 1;

impl Fair {
    pub fn new(mut machine: Box<Machine>) -> Self {
        machine.be_fair();
        Self { queues: [Queue { machines: [machine].into(), steps: 0 }, Queue::default()], turn: None }
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Item> {
        loop {
            let mut turn = self.turn.take().or_else(|| self.next_turn())?;
            let start = turn.machine.account().steps();
            let event = if turn.left == 0 { Event::Yield } else { turn.machine.run(limits, turn.left) };
            let steps = turn.machine.account().steps() - start;
            self.queues[turn.queue].steps += steps;
            turn.left = turn.left.saturating_sub(steps);
            let next_queue = match event {
                Event::Exhausted => continue,
                Event::Yield => COMPUTING,
                Event::Crowded => CHOOSING,
                event => return report(&mut self.turn.insert(turn).machine, event, query),
            };
            if let Err(limit) = self.hand_out(&mut turn, next_queue, limits) {
                self.turn = Some(turn);
                return Some(Err(limit.into()));
            }
            self.queues[next_queue].machines.push_back(turn.machine);
        }
    }

    fn next_turn(&mut self) -> Option<Turn> {
        let waiting = (0..2).filter(|&queue| !self.queues[queue].machines.is_empty());
        let queue = waiting.min_by_key(|&queue| self.queues[queue].steps)?;
        // A queue that was empty has not been saving up time.
        self.queues[1 - queue].steps = self.queues[1 - queue].steps.max(self.queues[queue].steps);
        let mut machine = self.queues[queue].machines.pop_front()?;
        machine.limit_choices(machine.open_choices() + DEEPEST_DIVE.max(machine.size() / 8));
        // The more memory the copies take, the more slowly new ones are made.
        let left = SHORTEST_TURN.max(4 * machine.size() as u64).max(machine.account().memory() as u64 / 16);
        Some(Turn { machine, queue, left })
    }

    /// At the end of a turn, makes the copies: at least one if there is an open choice.
    fn hand_out(&mut self, turn: &mut Turn, next_queue: usize, limits: &Limits) -> Result<(), Limit> {
        let (open, machine) = (turn.machine.open_choices(), &mut turn.machine);
        if open > 0 || self.queues.iter().any(|queue| !queue.machines.is_empty()) {
            machine.compact()?;
        }
        if open > 0 {
            machine.may_copy(limits)?;
        }
        let wanted = if next_queue == CHOOSING { DEEPEST_DIVE } else { 2 };
        let copies = (1 + COPY_BUDGET / machine.size().max(1)).min(wanted).min(open);
        self.queues[CHOOSING].machines.extend((0..copies).map(|index| machine.copy_for_choice(index)));
        machine.drop_oldest_choices(copies);
        self.queues[turn.queue].steps += ((1 + copies) * machine.size() / 4) as u64;
        Ok(())
    }
}
