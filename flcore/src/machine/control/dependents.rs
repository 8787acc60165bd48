//! What a change concerns: the tests of [simplification](super::simplify) that were stuck on it.
//!
//! A thunk at which a test is stuck has a *signal*, a variable that stays unbound for as long as the thunk
//! stays as it is. The thunk waits in the queue of the cell that it is stuck on: a variable, a black hole or
//! the signal of another thunk. When that cell changes, the thunk becomes *stale* and gets another turn,
//! by itself. Only if it then ends do those that wait for its signal become stale too. So a binding costs
//! what it changes, however much else is stuck. A watch waits for the signals of its tests in the same way.

use super::threads::{Queue, first_entry, waiter};
use crate::machine::code::{Slot, routines};
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::{Kind, Word};
use crate::machine::tentative::pause::{Pause, Status};
use crate::machine::{Machine, Step, Stop};

/// Each is a [`Kind::Mutable`], so that backtracking restores it.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Agenda {
    /// A list of the queue entries of stale thunks.
    pub stale: Word,
    /// A list of the watches with a test that is no longer stuck.
    pub due: Word,
    /// The queue of the thunks that are stuck on making two variables one.
    pub aliasing: Word,
}

impl Agenda {
    pub fn new(heap: &mut Heap) -> Self {
        let [stale, due, aliasing] =
            [Word::NIL, Word::NIL, Word::UNBOUND].map(|content| heap.object(Kind::Mutable, [content]));
        Self { stale, due, aliasing }
    }

    pub fn cells(&self) -> [Word; 3] {
        [self.stale, self.due, self.aliasing]
    }
}

// The frame of `propagate`.
/// Entries that are still to be seen to.
const BATCH: Slot = 0;
/// The queue of the signal that the running thunk had.
const QUEUE: Slot = 1;
/// What `wanted_at` is to be afterwards.
const WANTED_AT: Slot = 2;
/// The running thunk.
const THUNK: Slot = 3;

impl Machine {
    #[inline(always)]
    fn is_given(&self, signal: Word) -> bool {
        !signal.is_reference() || self.heap.content(signal) == Word::TRUE
    }

    /// Whether a queue entry is that of a stuck thunk or a watch, rather than of a thread or a join.
    pub(super) fn is_dependent(&self, entry: Word) -> bool {
        self.heap.field(entry, waiter::CELL) == Word::NIL
    }

    fn is_spent(&self, entry: Word) -> bool {
        self.is_dependent(entry) && self.is_given(self.heap.field(entry, waiter::FRAMES))
    }

    /// Puts a thunk or a watch into the queue of each cause, until its `signal` is given.
    pub(in crate::machine) fn depend_on_causes(&mut self, who: Word, signal: Word) {
        while let Some(cell) = self.tentative.causes.pop() {
            let state = self.heap.content(cell);
            let mut next = first_entry(state);
            while next != Word::NIL && self.is_spent(next) {
                next = self.heap.field(next, waiter::NEXT);
            }
            let entry = self.heap.put(Word::WAITER, [next, who, signal, Word::NIL, Word::ZERO]);
            self.heap.write(cell, state.at(entry.address()));
        }
    }

    /// Notes that the cell in whose queue a dependent stood has changed. Returns the list of what is `stale`.
    #[inline(always)]
    pub(super) fn notify_dependent(&mut self, entry: Word, stale: Word) -> Word {
        let [who, signal] = [waiter::WHO, waiter::FRAMES].map(|field| self.heap.field(entry, field));
        if self.is_given(signal) {
            stale
        } else if who.is(Kind::Watch) {
            self.heap.write(signal, Word::TRUE);
            self.add_to(self.agenda.due, who);
            stale
        } else {
            self.heap.cons(entry, stale)
        }
    }

    /// The next entry of a queue whose signal has not been given.
    fn next_dependent(&self, queue: &mut Queue) -> Option<Word> {
        std::iter::from_fn(|| queue.next(&self.heap)).find(|&entry| !self.is_spent(entry))
    }

    pub(in crate::machine) fn add_to(&mut self, list: Word, item: Word) {
        let longer = self.heap.cons(item, self.heap.content(list));
        self.heap.write(list, longer);
    }

    /// Notes that a stuck thunk is stuck no more, for those that depend on it.
    pub(in crate::machine) fn give_signal(&mut self, signal: Word) {
        let state = self.heap.content(signal);
        self.heap.write(signal, Word::TRUE);
        self.wake(first_entry(state));
    }

    /// If there are stale thunks, sees to them, and runs the current instruction again afterwards.
    pub(super) fn see_to_stale(&mut self) -> Step {
        if self.heap.content(self.agenda.stale) == Word::NIL {
            return Ok(());
        }
        self.afford_freezing()?;
        // They may depend on a thunk that is being evaluated, which must be a black hole by then.
        self.freeze();
        let wanted_at = Word::count(self.tentative.wanted_at);
        self.push(self.pc, self.pc.get().top, 0, Word::ZERO);
        self.start(routines::code().propagate, [Word::NIL, Word::NIL, wanted_at, Word::ZERO]);
        Err(Stop::Switched)
    }

    /// [`Runtime::Propagate`](crate::machine::code::Runtime): gives each stale thunk a turn, until there are none.
    pub(in crate::machine) fn propagate(&mut self) -> Step {
        loop {
            self.pass_on(self.slot(THUNK), self.slot(QUEUE));
            self.set(QUEUE, Word::NIL);
            // Those that became stale together run together, which spares most calls a second turn.
            if self.slot(BATCH) == Word::NIL {
                self.set(BATCH, self.heap.content(self.agenda.stale));
                self.heap.write(self.agenda.stale, Word::NIL);
            }
            let Some((entry, rest)) = self.heap.uncons(self.slot(BATCH)) else {
                self.tentative.wanted_at = self.slot(WANTED_AT).as_count();
                return self.leave(Word::ZERO);
            };
            self.set(BATCH, rest);
            self.fuel -= 1;
            let [thunk, signal] = [waiter::WHO, waiter::FRAMES].map(|field| self.heap.field(entry, field));
            if self.is_given(signal) {
                continue;
            }
            let queue = first_entry(self.heap.content(signal));
            self.heap.write(signal, Word::TRUE);
            // What nothing depends on any more can wait until it is asked for.
            if self.next_dependent(&mut Queue::new(queue)).is_none() {
                continue;
            }
            self.set(QUEUE, queue);
            self.set(THUNK, thunk);
            if let Status::Runnable(thunk) = self.status(thunk) {
                self.give_turn(thunk, THUNK);
                return Ok(());
            }
        }
    }

    /// After a thunk's turn, its dependents either go on waiting or become stale.
    fn pass_on(&mut self, thunk: Word, queue: Word) {
        if queue == Word::NIL {
            return;
        }
        let thunk = self.heap.resolve(thunk);
        match thunk.is_reference().then(|| self.paused_for(thunk)).flatten() {
            Some(Pause::Stuck(signal)) if self.heap.content(signal) == Word::UNBOUND => {
                self.heap.write(signal, Word::UNBOUND.at(queue.address()))
            }
            Some(Pause::Stuck(signal)) => {
                let mut queue = Queue::new(queue);
                while let Some(entry) = self.next_dependent(&mut queue) {
                    self.tentative.causes.push(signal);
                    self.depend_on_causes(
                        self.heap.field(entry, waiter::WHO),
                        self.heap.field(entry, waiter::FRAMES),
                    );
                    self.fuel -= 1;
                }
            }
            _ => self.wake(queue),
        }
    }
}
