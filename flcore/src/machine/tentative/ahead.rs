//! Evaluating thunks that nothing has asked for, where leaving them would be costly.
//!
//! [Sweeping](super::sweep) and [lifting](super::lift) pick such thunks. Each gets a
//! [tentative](crate::machine::tentative) turn, so nobody can tell, and all of them share a bound on steps and on space.

use super::pause::Pause;
use crate::machine::code::{Op, Pc, Slot, routines};
use crate::machine::memory::heap::Heap;
use crate::machine::memory::stack::Link;
use crate::machine::memory::word::{Word, tag};
use crate::machine::{Machine, POLL_INTERVAL, Step};

// The frame of `ahead`.
const THUNKS: Slot = 0;
/// The step at which it ends.
const DEADLINE: Slot = 1;
/// How many polls a turn lasts. It is halved whenever one is not enough.
const POLLS: Slot = 2;
/// How many new thunks in the value of each are evaluated as well.
const OFFSPRING: Slot = 3;
/// The result of the last turn.
const RESULT: Slot = 4;

// The frame of `deepen`.
const VALUE: Slot = 0;
/// A list of the values that come next.
const LATER: Slot = 1;
/// How many more thunks it evaluates.
const CREDIT: Slot = 2;
/// The top of the heap when it began. After a collection, it may therefore end early.
const START: Slot = 3;

impl Machine {
    /// How turns fall must be the same whenever a path is replayed.
    pub(super) fn may_work_ahead(&self) -> bool {
        let is_replayed = self.steering.is_some() && self.executable.code.simplifies;
        !self.tentative.allowance.is_lazy && !is_replayed && self.tentative.outer_turn == 0
    }

    /// Gives turns to a list of thunks for about `steps`. The current instruction runs again afterwards.
    pub(super) fn work_ahead(&mut self, thunks: Word, steps: usize, offspring: usize) {
        let (deadline, polls) = (self.now() as usize + steps, steps / POLL_INTERVAL as usize / 2);
        let [deadline, polls, offspring] = [deadline, polls, offspring].map(Word::count);
        self.push(self.pc, self.pc.get().top, 0, Word::ZERO);
        self.start(routines::code().ahead, [thunks, deadline, polls, offspring, Word::ZERO]);
        self.ahead = self.fp;
        self.tentative.changes += 1;
        self.tentative.allowance.live_before_ahead = self.policy.last.1;
    }

    /// [`Runtime::Ahead`](crate::machine::code::Runtime).
    pub(in crate::machine) fn next_turn_ahead(&mut self) -> Step {
        // Once it has been paused, some of its thunks may be under evaluation.
        if self.ahead != self.fp {
            return self.leave(Word::ZERO);
        }
        let result = self.slot(RESULT);
        if result.is_reference() && self.paused_for(result) == Some(Pause::Interrupted) {
            self.set(POLLS, Word::count(self.slot(POLLS).as_count() / 2));
        }
        if self.now() < self.slot(DEADLINE).as_count() as u64 && !self.has_outgrown_ahead() {
            while let Some((thunk, rest)) = self.heap.uncons(self.slot(THUNKS)) {
                self.set(THUNKS, rest);
                if thunk.is_reference() && self.heap.content(thunk).is_thunk() {
                    let credit = self.slot(OFFSPRING);
                    self.open_unasked_turn(RESULT, 1 + self.slot(POLLS).as_count());
                    self.start(
                        routines::code().deepen,
                        [thunk, Word::NIL, credit, Word::count(self.heap.top)],
                    );
                    return self.demand(VALUE).map(drop);
                }
            }
        }
        self.ahead = 0;
        self.tentative.changes += 1;
        if self.sweeping.swept != 0 {
            self.heap.limit = 0;
        }
        self.leave(Word::ZERO)
    }

    /// [`Runtime::Deepen`](crate::machine::code::Runtime): evaluates the thunks in a value that were made along with
    /// it, and those in their values.
    pub(in crate::machine) fn deepen(&mut self) -> Step {
        let (mut value, mut later, start) = (self.slot(VALUE), self.slot(LATER), self.slot(START).as_count());
        let mut credit = self.slot(CREDIT).as_count();
        // A new constructor or thunk that a word stands for, or else zero.
        let open = |heap: &Heap, word: Word| {
            if word.address() < start {
                return Word::ZERO;
            }
            let word = heap.resolve(word);
            let is_open = if word.is_reference() {
                heap.content(word).is_thunk()
            } else {
                word.tag() == tag::CONSTRUCTOR
            };
            if is_open && word.address() >= start { word } else { Word::ZERO }
        };
        value = open(&self.heap, self.heap.resolve(value));
        for _ in 0..4 * credit {
            if value == Word::ZERO {
                let Some((next, rest)) = self.heap.uncons(later) else { break };
                (value, later) = (open(&self.heap, next), rest);
            } else if value.is_reference() {
                credit -= 1;
                self.start(self.pc, [value, later, Word::count(credit)]);
                self.push(self.pc, VALUE, Link::UPDATE, value);
                self.open_thunk(value);
                return Ok(());
            } else {
                let node = std::mem::take(&mut value);
                for field in (0..node.arity()).rev() {
                    let field = open(&self.heap, self.heap.field(node, field));
                    if field != Word::ZERO {
                        later = if value == Word::ZERO { later } else { self.heap.cons(value, later) };
                        value = field;
                    }
                }
            }
        }
        self.leave(Word::ZERO)
    }

    /// [`Op::Ripen`]. Without it, one failed guess would make all that depend on it fail, and so on.
    pub(in crate::machine) fn ripen(&mut self, thunk: Word) -> Step {
        let heap = &self.heap;
        let code = |thunk: Word| Pc::from_word(heap.content(thunk)).get();
        let pending = |thunk: Word| {
            let arguments = (1..=code(thunk).arity.into()).map(move |index| heap.field(thunk, index));
            arguments.map(|argument| heap.resolve(argument)).filter(|argument| argument.is_reference())
        };
        let is_ready = |argument: Word| match self.paused_for(argument) {
            Some(why) => matches!(why, Pause::Overtaking(_)),
            None => {
                heap.content(argument).is_thunk()
                    && matches!(code(argument).op, Op::Cheap)
                    && pending(argument).next().is_none()
            }
        };
        let is_ripe = pending(thunk).all(is_ready);
        self.pc = self.pc.next();
        if is_ripe && self.is_unasked() {
            self.push_mark(self.pc, self.pc.get().top, 0, 0);
        } else if is_ripe && self.may_work_ahead() {
            self.open_unasked_turn(self.pc.get().top, 1);
        } else {
            return Ok(());
        }
        self.enter_under_mark(thunk);
        Ok(())
    }

    fn open_unasked_turn(&mut self, dst: Slot, polls: usize) {
        self.push_mark(self.pc, dst, Link::TURN | Link::UNASKED, 0);
        // A test of simplification must not find a thunk evaluated that would have stopped it.
        self.tentative.is_counting = self.executable.code.simplifies;
        self.tentative.outer_turn = self.fp;
        self.tentative.allowance.start_turn(Some(polls));
    }
}
