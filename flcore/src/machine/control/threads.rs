//! Residuation: threads, and the queues in which they wait.
//!
//! This follows section 2.5 of Hanus, *The integration of functions into logic programming* (1994).
//! All of the state lives in the heap and changes through trailed writes, so backtracking and
//! collection need to know nothing of it.
//!
//! A thread is a [`Kind::Mutable`] that holds its frames while it is ready, its queue entry while it
//! waits, and zero while it runs. It waits for a variable, or for a thunk that another is evaluating.

use std::collections::HashSet;

use crate::machine::code::{Pc, routines};
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::structure::NODES_PER_STEP;
use crate::machine::{Machine, Stop};

/// The registers that a choice point saves besides the frames.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Threads {
    pub running: Word,
    /// A list of the threads to run when this one waits or ends: mostly binders that were interrupted.
    pub ready: Word,
    /// The number of open [`Kind::Watch`] scopes.
    pub watches: u32,
    /// The number of open [`Kind::Join`] scopes after which the branch could go on with `false`.
    pub joins: u32,
}

/// The fields of a [`Kind::Waiter`].
pub(in crate::machine) mod waiter {
    pub const NEXT: usize = 0;
    /// A thread, a join, the tag of an unknown number, a disequality, a [dependent](crate::machine::control::dependents), or another queue that was taken over.
    pub const WHO: usize = 1;
    /// For a dependent, its signal.
    pub const FRAMES: usize = 2;
    /// For a dependent, the empty list.
    pub const CELL: usize = 3;
    pub const TICKET: usize = 4;
}

/// A walk over the entries of a queue, and of those that it has taken over.
pub(in crate::machine) struct Queue {
    next: Word,
    merged: Vec<Word>,
}

impl Queue {
    #[inline(always)]
    pub fn new(newest: Word) -> Self {
        Self { next: newest, merged: Vec::new() }
    }

    #[inline(always)]
    pub fn next(&mut self, heap: &Heap) -> Option<Word> {
        loop {
            let entry = if self.next == Word::NIL { self.merged.pop()? } else { self.next };
            self.next = heap.field(entry, waiter::NEXT);
            match heap.field(entry, waiter::WHO) {
                queue if queue.is(Kind::Waiter) && self.next == Word::NIL => self.next = queue,
                queue if queue.is(Kind::Waiter) => self.merged.push(queue),
                _ => return Some(entry),
            }
        }
    }
}

impl Machine {
    /// Binds an unbound variable to data without thunks.
    #[inline(always)]
    pub(in crate::machine) fn bind(&mut self, variable: Word, value: Word) {
        let state = self.heap.content(variable);
        debug_assert!(state.is_unbound() && !self.is_tentative());
        self.heap.write(variable, value);
        self.statistics.bindings += 1;
        self.tentative.changes += 1;
        if state != Word::UNBOUND || self.threads.watches != 0 {
            self.announce(state, true);
        }
    }

    /// Makes two distinct unbound variables one. What waits for either goes on waiting.
    pub(in crate::machine) fn alias(&mut self, a: Word, b: Word) {
        let (older, newer) = if a.address() < b.address() { (a, b) } else { (b, a) };
        if self.is_unknown_number(older) {
            return self.bind(newer, older);
        } else if self.is_unknown_number(newer) {
            return self.bind(older, newer);
        } else if self.has_differed {
            self.review_disequalities(newer);
            self.attention |= !self.woken.is_empty();
        }
        let queue = self.heap.content(newer).address();
        if queue != 0 {
            self.enqueue(older, Word::WAITER.at(queue), Word::NIL);
            self.heap.write(newer, Word::UNBOUND);
        }
        let stuck = self.heap.content(self.agenda.aliasing);
        if stuck != Word::UNBOUND {
            self.heap.write(self.agenda.aliasing, Word::UNBOUND);
            self.wake(first_entry(stuck));
        }
        self.bind(newer, older);
    }

    /// Gives a black hole its value, or a thunk that stands for it.
    #[inline(always)]
    pub(in crate::machine) fn settle(&mut self, hole: Word, value: Word) {
        let state = self.heap.content(hole);
        self.heap.write(hole, value);
        if state != Word::BLACK_HOLE {
            self.tentative.changes += 1;
            // A test would have got this far by itself, unless it took a choice.
            let is_wanted = state.shape() == Word::WANTED_HOLE.shape();
            self.announce(state, is_wanted && self.tentative.wanted_at == self.tentative.choices);
        }
    }

    /// Notes what must run, before this thread goes on, now that a cell has left `state`.
    #[inline(never)]
    fn announce(&mut self, state: Word, retry: bool) {
        self.wake(first_entry(state));
        if retry && self.threads.watches != 0 {
            self.tentative.wanted_at = self.tentative.choices;
            let is_empty = |list: Word| self.heap.content(list) == Word::NIL;
            self.retry_due |=
                !self.woken.is_empty() || !is_empty(self.agenda.stale) || !is_empty(self.agenda.due);
        }
        self.attention = self.retry_due || !self.woken.is_empty() || self.is_solving();
    }

    /// Notifies the dependents in a queue, and adds its other entries to those that are woken.
    pub(super) fn wake(&mut self, queue: Word) {
        let (start, mut stale, mut count) = (self.woken.len(), self.heap.content(self.agenda.stale), 0);
        let mut queue = Queue::new(queue);
        while let Some(entry) = queue.next(&self.heap) {
            count += 1;
            if self.is_dependent(entry) {
                stale = self.notify_dependent(entry, stale);
            } else if self.heap.field(entry, waiter::WHO).is_small() {
                self.post_binding(entry);
            } else {
                self.woken.push(entry);
            }
        }
        if stale != self.heap.content(self.agenda.stale) {
            self.heap.write(self.agenda.stale, stale);
        }
        self.fuel -= (count / NODES_PER_STEP) as i64;
        if let woken @ [_, _, ..] = &mut self.woken[start..] {
            woken.sort_unstable_by_key(|&entry| self.heap.field(entry, waiter::TICKET).0);
        }
    }

    pub(in crate::machine) fn enqueue(&mut self, cell: Word, who: Word, frames: Word) -> Word {
        let state = self.heap.content(cell);
        let next = first_entry(state);
        self.tickets += 1;
        let entry = self.heap.put(Word::WAITER, [next, who, frames, cell, Word::count(self.tickets)]);
        self.heap.write(cell, state.at(entry.address()));
        entry
    }

    /// Sets the thread aside until a variable or a black hole has a value. It then runs the current
    /// instruction again.
    #[cold]
    pub(in crate::machine) fn wait_for(&mut self, cell: Word) -> Stop {
        self.wait_at(cell, self.pc)
    }

    pub(in crate::machine) fn wait_at(&mut self, cell: Word, resume: Pc) -> Stop {
        self.pc = resume;
        if self.is_tentative() {
            if self.is_unasked() && !self.heap.content(cell).is_unbound() {
                return self.stop_overtaking();
            } else if !self.is_testing() {
                return Stop::Stuck;
            }
            self.tentative.causes.push(cell);
            let state = self.heap.content(cell);
            if state.shape() == Word::BLACK_HOLE.shape() {
                self.heap.write(cell, Word::WANTED_HOLE.at(state.address()));
            }
            if !state.is_unbound() {
                self.tentative.wanted_at = self.tentative.choices;
            }
            return Stop::Stuck;
        }
        if self.is_unknown_number(cell) {
            let cells = self.heap.cons(cell, Word::NIL);
            return self.label(cells, false, resume);
        } else if let Err(stop) = self.afford_freezing() {
            return stop;
        }
        let frames = self.capture(resume);
        let entry = self.enqueue(cell, self.threads.running, frames);
        self.heap.write(self.threads.running, entry);
        self.tentative.changes += 1;
        self.run_next()
    }

    /// Interrupts the running thread for those that it has woken.
    pub(in crate::machine) fn attend(&mut self) -> Stop {
        let frames = self.capture(self.pc);
        self.make_ready(self.threads.running, frames);
        self.run_next()
    }

    pub(super) fn make_ready(&mut self, thread: Word, frames: Word) {
        self.heap.write(thread, frames);
        self.threads.ready = self.heap.cons(thread, self.threads.ready);
    }

    pub(in crate::machine) fn spawn<const N: usize>(
        &mut self,
        entry: Pc,
        slots: [Word; N],
        next: Word,
    ) -> Word {
        let frames = self.saved_start(entry, slots, next);
        let thread = self.heap.object(Kind::Mutable, [frames]);
        self.threads.ready = self.heap.cons(thread, self.threads.ready);
        thread
    }

    /// Leaves the running thread, which has ended or been set aside, for the next one.
    pub(in crate::machine) fn run_next(&mut self) -> Stop {
        if std::mem::take(&mut self.retry_due) {
            self.schedule_retry();
        }
        while let Some(entry) = self.woken.pop() {
            let who = self.heap.field(entry, waiter::WHO);
            if who.is(Kind::Join) {
                self.notify_join(who);
            } else if who.is(Kind::Differ) {
                self.differ_again(who);
            } else if self.heap.content(who) == entry {
                self.make_ready(who, self.heap.field(entry, waiter::FRAMES));
            }
        }
        if std::mem::take(&mut self.retry_due) {
            self.schedule_retry();
        }
        self.attention = false;
        while let Some((thread, rest)) = self.heap.uncons(self.threads.ready) {
            (self.threads.running, self.threads.ready) = (thread, rest);
            // A thread that was cut away has no frames.
            if self.heap.content(thread) != Word::ZERO {
                self.switch_to(self.heap.content(thread));
                self.heap.write(thread, Word::ZERO);
                return Stop::Switched;
            }
        }
        self.abandon();
        self.pc = routines::code().suspend;
        Stop::Switched
    }

    /// The frames of a thread that is not running, and whether it waits.
    pub(super) fn frames_of(&self, thread: Word) -> (Word, bool) {
        let state = self.heap.content(thread);
        if state.is(Kind::Waiter) { (self.heap.field(state, waiter::FRAMES), true) } else { (state, false) }
    }

    /// If `word` is the hole for the left side of an `&`, the thread that is to fill it.
    pub(super) fn filler(&self, word: Word) -> Option<Word> {
        let state = Some(word).filter(|word| word.is_reference()).map(|hole| self.heap.content(hole))?;
        if state.tag() != tag::STATE || state.is_unbound() {
            return None;
        }
        let mut queue = Queue::new(first_entry(state));
        let mut entries = std::iter::from_fn(|| queue.next(&self.heap))
            .filter(|&entry| self.heap.field(entry, waiter::FRAMES) == Word::NIL);
        entries
            .find_map(|entry| Some(self.heap.field(entry, waiter::WHO)).filter(|who| who.is(Kind::Mutable)))
    }

    /// On a suspended branch: each variable that the goal waits for, with the instructions at which
    /// the waiting thread stands, innermost first.
    pub fn awaited(&self) -> Vec<(Word, Vec<Pc>)> {
        let mut found = Vec::new();
        let mut seen = HashSet::new();
        let mut threads = vec![self.main];
        while let Some(thread) = threads.pop() {
            let entry = self.heap.content(thread);
            if !entry.is(Kind::Waiter) || !seen.insert(thread) {
                continue;
            }
            let (mut frame, mut places) = (self.heap.field(entry, waiter::FRAMES), Vec::new());
            let mut cells = vec![self.heap.field(entry, waiter::CELL)];
            while frame != Word::NIL {
                if frame.is(Kind::Frame) {
                    places.push(Pc::from_word(self.heap.field(frame, 1)));
                } else if frame.is(Kind::Join) {
                    cells.push(self.scope(frame).subject);
                }
                frame = self.heap.field(frame, 0);
            }
            for cell in
                cells.into_iter().map(|cell| self.heap.resolve(cell)).filter(|cell| cell.is_reference())
            {
                let state = self.heap.content(cell);
                if state.is_unbound() {
                    found.push((self.heap.field(entry, waiter::TICKET).0, cell, std::mem::take(&mut places)));
                } else {
                    threads.extend(self.filler(cell));
                }
            }
        }
        found.sort_by_key(|found| found.0);
        found.into_iter().map(|(_, variable, places)| (variable, places)).collect()
    }
}

/// The newest entry of the queue of a cell in this state.
pub(in crate::machine) fn first_entry(state: Word) -> Word {
    if state.address() == 0 { Word::NIL } else { Word::WAITER.at(state.address()) }
}
