//! Lazy narrowing with simplification, after section 4 of Hanus, *Efficient translation of lazy
//! functional logic programs into Prolog* (1995).
//!
//! The paper rewrites the whole call before each narrowing step, and needs terminating rules. Here a
//! call has one *test* for each rule: a thunk that matches the rule and yields its right-hand side as
//! a closure. The tests are evaluated [tentatively](crate::machine::tentative), in turns, so one that never ends
//! does no harm. When none can go on, the call narrows under a *watch*. After each binding the tests that
//! [depend](super::dependents) on it go on from where they stood, and one that succeeds cuts the narrowing short.

use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::tentative::pause::Status;
use crate::machine::{Machine, Step, Stop};

// The frames of `simplify` and `retry`.
const TESTS: Slot = 0;
/// In `simplify`: the closure that narrows the call.
const BODY: Slot = 1;
/// In `simplify`: whether the tests cover all rules, or a closure that starts over and has that last.
const COVERS: Slot = 2;
/// In `retry`: the watches still to be tried.
const WATCHES: Slot = 1;
/// In `retry`: the watch being tried.
const WATCH: Slot = 2;
/// The tests left in this round.
const CURSOR: Slot = 3;
/// Twice the number of finished rounds, plus 1 if the next test has had its turn.
const PROGRESS: Slot = 4;
/// A right-hand side, or one of the verdicts below.
const OUTCOME: Slot = 5;

const ALL_FAILED: Word = Word::count(0);
const STUCK: Word = Word::count(1);
const STILL_RUNNING: Word = Word::count(2);

/// After this many rounds, a fair search narrows even though a test is still running.
const FAIR_ROUNDS: usize = 256;

impl Machine {
    /// [`Runtime::Turns`](crate::machine::code::Runtime): runs the tests until there is an outcome.
    pub(in crate::machine) fn turns(&mut self) -> Step {
        if self.is_unasked() {
            return Err(Stop::Stuck);
        } else if !self.is_tentative() {
            self.see_to_stale()?;
        }
        let outcome = loop {
            let progress = self.slot(PROGRESS).as_count();
            if let Some((test, rest)) = self.heap.uncons(self.slot(CURSOR)) {
                self.shorten(test);
                match self.status(test) {
                    Status::Value(right_side) => break right_side,
                    Status::Runnable(thunk) if progress & 1 == 0 => {
                        self.set(PROGRESS, Word::count(progress | 1));
                        self.give_turn(thunk, OUTCOME);
                        return Ok(());
                    }
                    _ => {
                        self.set(CURSOR, rest);
                        self.set(PROGRESS, Word::count(progress & !1));
                    }
                }
                continue;
            }
            let (running, stuck) = self.survey();
            let narrows = stuck && (!running || self.fair && progress / 2 >= FAIR_ROUNDS);
            if self.slot(WATCH).is(Kind::Watch) {
                break if running { STILL_RUNNING } else { STUCK };
            }
            self.set(CURSOR, self.slot(TESTS));
            if narrows {
                if self.is_tentative() {
                    self.blame_tests(self.slot(TESTS));
                    if self.slot(COVERS).is(Kind::Closure) {
                        self.start_closure(self.slot(COVERS));
                    }
                    return Err(Stop::Stuck);
                }
                break STUCK;
            }
            if !running {
                break ALL_FAILED;
            }
            self.set(PROGRESS, Word::count(progress + 2));
        };
        self.deliver(OUTCOME, outcome)
    }

    /// Each pause makes a test stand for one more thunk, and the trail keeps the collector from
    /// skipping those.
    fn shorten(&mut self, test: Word) {
        let end = self.heap.resolve(test);
        if test != end && self.heap.content(test) != end {
            self.heap.write(test, end);
        }
    }

    /// Whether some test could go on, and whether some test is stuck.
    fn survey(&self) -> (bool, bool) {
        let (mut tests, mut running, mut stuck) = (self.slot(TESTS), false, false);
        while let Some((test, rest)) = self.heap.uncons(tests) {
            match self.status(test) {
                Status::Value(_) | Status::Runnable(_) => running = true,
                Status::Stuck(_) => stuck = true,
                Status::Failed => {}
            }
            tests = rest;
        }
        (running, stuck)
    }

    /// Makes the stuck tests the causes of being stuck. Returns whether all others have failed.
    fn blame_tests(&mut self, mut tests: Word) -> bool {
        let mut is_settled = true;
        while let Some((test, rest)) = self.heap.uncons(tests) {
            match self.status(test) {
                Status::Stuck(signal)
                    if self.tentative.causes.iter().rev().take(4).any(|&cause| cause == signal) => {}
                Status::Stuck(signal) => self.tentative.causes.push(signal),
                Status::Failed => {}
                Status::Value(_) | Status::Runnable(_) => is_settled = false,
            }
            tests = rest;
        }
        is_settled
    }

    /// Lets a watch wait until one of its tests is no longer stuck.
    fn arm(&mut self, watch: Word) {
        if !self.blame_tests(self.scope(watch).subject) {
            self.add_to(self.agenda.due, watch);
        }
        let signal = self.heap.variable();
        self.depend_on_causes(watch, signal);
    }

    /// Takes the tests of a call that has been reduced out of the queues in which they stand.
    pub(super) fn retire(&mut self, mut tests: Word) {
        while let Some((test, rest)) = self.heap.uncons(tests) {
            if let Status::Stuck(signal) = self.status(test)
                && !self.heap.field(self.heap.resolve(test), 2).is(Kind::Borrowed)
            {
                self.heap.write(signal, Word::TRUE);
            }
            tests = rest;
        }
    }

    /// [`Runtime::Watch`](crate::machine::code::Runtime): acts on the outcome of a call's tests. It goes on to
    /// the next instruction if the call must narrow and there is nothing to watch.
    pub(in crate::machine) fn watch(&mut self) -> Step {
        let covers = match self.slot(COVERS) {
            restart if restart.is(Kind::Closure) => self.heap.field(restart, restart.size() - 1),
            covers => covers,
        };
        match self.slot(OUTCOME) {
            ALL_FAILED if covers == Word::TRUE => return Err(Stop::Fail),
            ALL_FAILED => self.pc = self.pc.next(),
            STUCK => {
                self.afford_freezing()?;
                let watch = self.open_scope(Kind::Watch, self.slot(TESTS), covers);
                self.arm(watch);
                self.start_closure(self.slot(BODY));
            }
            right_side => {
                self.retire(self.slot(TESTS));
                self.start_closure(right_side);
            }
        }
        Ok(())
    }

    /// Makes a thread that tries the watches that are due.
    pub(super) fn schedule_retry(&mut self) {
        let slots = [Word::NIL, Word::NIL, Word::NIL, Word::NIL, Word::ZERO, STUCK];
        self.spawn(routines::code().retry, slots, Word::NIL);
    }

    /// Takes the watches that are due, as a list that starts with the outermost.
    fn take_due(&mut self) -> Word {
        let (mut due, mut watches) =
            (self.heap.content(self.agenda.due), std::mem::take(&mut self.arguments));
        self.heap.write(self.agenda.due, Word::NIL);
        watches.clear();
        while let Some((watch, rest)) = self.heap.uncons(due) {
            watches.push(watch);
            due = rest;
        }
        watches.sort_unstable_by_key(|&watch| self.scope(watch).ticket.0);
        let list = watches.iter().rfold(Word::NIL, |rest, &watch| self.heap.cons(watch, rest));
        self.arguments = watches;
        list
    }

    /// [`Runtime::NextWatch`](crate::machine::code::Runtime): acts on the outcome for one watch, and sets up
    /// the tests of the next.
    pub(in crate::machine) fn next_watch(&mut self) -> Step {
        let (code, watch, outcome) = (routines::code(), self.slot(WATCH), self.slot(OUTCOME));
        self.set(WATCH, Word::NIL);
        if watch == Word::NIL {
            self.tentative.wanted_at = self.tentative.choices;
            self.see_to_stale()?;
            let due = self.take_due();
            self.set(WATCHES, due);
        } else if outcome == STUCK {
            self.arm(watch);
        } else if self.is_open(watch) {
            let scope = self.scope(watch);
            if outcome != STILL_RUNNING {
                self.retire(scope.subject);
            }
            self.cut(watch, |machine, narrowing| match outcome {
                // The call starts over, so that the thunks that its narrowing holds get turns too.
                STILL_RUNNING => {
                    machine.saved_start(code.simplify, [scope.subject, narrowing, scope.detail], scope.next)
                }
                right_side => machine.saved_start(code.call, [right_side], scope.next),
            });
        }
        while let Some((watch, rest)) = self.heap.uncons(self.slot(WATCHES)) {
            self.set(WATCHES, rest);
            self.fuel -= 1;
            if self.is_open(watch) {
                let tests = self.scope(watch).subject;
                self.start(self.pc.next(), [tests, rest, watch, tests, Word::ZERO]);
                return Ok(());
            }
        }
        Err(self.run_next())
    }
}
