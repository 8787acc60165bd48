//! `a & b`, and the scopes at which a computation can be cut short.
//!
//! The left side runs in a [thread](super::threads) of its own, which fills a *hole* with its value. If
//! that thread has to wait, the right side runs in the original one, under a *join*.

use crate::machine::code::{Op, Pc, routines};
use crate::machine::memory::stack::{Contents, FRAME_HEADER, Link};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::tentative::pause::{Pause, Status};
use crate::machine::{Machine, Step, Stop};

/// The most frames that only pass a value on, between `&` and what it is known to decide.
const LONGEST_RELAY: usize = 8;

/// A frozen frame from which another thread can cut away everything above it.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub next: Word,
    /// A [`Kind::Mutable`] that holds the thread in whose chain this is, or zero once it has left it.
    pub owner: Word,
    /// For a join, the cell for the value of the left side. For a watch, the list of tests.
    pub subject: Word,
    /// For a watch, whether the tests cover all rules. For a join, whether `false` fails the branch.
    pub detail: Word,
    /// Numbers the scopes in the order in which they were opened.
    pub ticket: Word,
}

impl Machine {
    pub(super) fn scope(&self, frame: Word) -> Scope {
        let [next, owner, subject, detail, ticket] =
            std::array::from_fn(|index| self.heap.field(frame, index));
        Scope { next, owner, subject, detail, ticket }
    }

    pub(in crate::machine) fn is_open(&self, scope: Word) -> bool {
        self.heap.content(self.scope(scope).owner) != Word::ZERO
    }

    /// Puts a scope below the current frame.
    pub(super) fn open_scope(&mut self, kind: Kind, subject: Word, detail: Word) -> Word {
        self.freeze();
        let owner = self.heap.object(Kind::Mutable, [self.threads.running]);
        self.tickets += 1;
        self.frozen =
            self.heap.object(kind, [self.frozen, owner, subject, detail, Word::count(self.tickets)]);
        self.count_scope(self.frozen, 1);
        self.frozen
    }

    fn close_scope(&mut self, frame: Word) {
        self.heap.write(self.scope(frame).owner, Word::ZERO);
        self.count_scope(frame, -1);
    }

    fn count_scope(&mut self, frame: Word, change: i32) {
        if frame.is(Kind::Watch) {
            self.threads.watches = self.threads.watches.wrapping_add_signed(change);
        } else if self.scope(frame).detail == Word::FALSE {
            self.threads.joins = self.threads.joins.wrapping_add_signed(change);
        }
    }

    /// Whether returning `false` to a chain of frames is sure to fail the branch, as it is in a guard.
    fn fails_on_false(&self, mut frame: Word) -> bool {
        let code = routines::code();
        for _ in 0..LONGEST_RELAY {
            if frame.is(Kind::Join) {
                return self.scope(frame).detail == Word::TRUE;
            } else if frame.is(Kind::Frame) {
                let pc = Pc::from_word(self.heap.field(frame, 1));
                let awaited = Contents(self.heap.field(frame, 2)).dst();
                match pc.get().op {
                    _ if pc == code.finish => return self.heap.field(frame, FRAME_HEADER + 1) == Word::TRUE,
                    _ if pc == code.boolean => {}
                    Op::Branch { src, other, .. } => {
                        return src == awaited && matches!(pc.jump(other).get().op, Op::Fail);
                    }
                    _ => return false,
                }
            } else if !frame.is(Kind::Update) {
                return false;
            }
            frame = self.heap.field(frame, 0);
        }
        false
    }

    /// Returns `value` through a scope.
    #[cold]
    pub(in crate::machine) fn leave_scope(&mut self, frame: Word, value: Word) {
        let scope = self.scope(frame);
        self.close_scope(frame);
        if frame.is(Kind::Join) {
            self.start(routines::code().joined, [scope.subject, value]);
        } else {
            self.retire(scope.subject);
            self.start_closure(value);
        }
    }

    /// Takes the frames above an open scope from its owner, which is not running, and stops the threads
    /// that those frames have started. The thunks under evaluation there can be resumed by whoever needs
    /// them. The owner goes on with the frame that `replace` makes, given a closure that would resume all
    /// that was cut.
    pub(super) fn cut(&mut self, target: Word, replace: impl FnOnce(&mut Self, Word) -> Word) {
        let thread = self.heap.content(self.scope(target).owner);
        let (frames, waits) = self.frames_of(thread);
        let mut holes = Vec::new();
        let piece = self.pause_frozen(frames, |_, frame| frame == target, &mut holes);
        while let Some(hole) = holes.pop() {
            let Some(left) = self.filler(hole) else { continue };
            let is_last = |machine: &Self, frame: Word| machine.heap.field(frame, 0) == Word::NIL;
            let piece = self.pause_frozen(self.frames_of(left).0, is_last, &mut holes);
            let thunk = self.paused(piece, Pause::Interrupted);
            self.heap.write(left, Word::ZERO);
            self.settle(hole, thunk);
        }
        self.close_scope(target);
        let rest = self.resumption(piece);
        let frames = replace(self, rest);
        if waits { self.make_ready(thread, frames) } else { self.heap.write(thread, frames) }
    }

    /// Pauses a chain of frames up to the one that `is_end`, and notes the holes that they hold.
    fn pause_frozen(
        &mut self,
        mut frame: Word,
        is_end: impl Fn(&Self, Word) -> bool,
        holes: &mut Vec<Word>,
    ) -> Word {
        let (code, mut piece) = (routines::code(), Word::NIL);
        while !is_end(self, frame) {
            if frame.is(Kind::Frame) {
                let copy = self.heap.allocate(frame.size());
                self.heap.words.copy_within(frame.address()..frame.address() + frame.size(), copy);
                self.heap[copy] = piece;
                piece = frame.at(copy);
                // Before and after its join, an `&` has its hole in its first slot.
                holes.extend((frame.size() > FRAME_HEADER).then(|| self.heap.field(frame, FRAME_HEADER)));
            } else if frame.is(Kind::Update) {
                let thunk = self.paused(piece, Pause::Interrupted);
                self.settle(self.heap.field(frame, 1), thunk);
                piece = self.saved_start(code.enter, [thunk], Word::NIL);
            } else {
                let (scope, rest) = (self.scope(frame), self.resumption(piece));
                self.close_scope(frame);
                piece = if frame.is(Kind::Join) {
                    holes.push(scope.subject);
                    self.saved_start(code.join, [scope.subject, rest], Word::NIL)
                } else {
                    self.saved_start(code.simplify, [scope.subject, rest, scope.detail], Word::NIL)
                };
            }
            frame = self.heap.field(frame, 0);
            self.fuel -= 1;
        }
        piece
    }

    /// [`Runtime::Fork`](crate::machine::code::Runtime), the start of `a & b`: slots `[a, closure for b]`.
    /// It leaves in slot 0 the value of `a`, or a black hole that a new thread will fill with it.
    pub(in crate::machine) fn fork(&mut self) -> Step {
        match self.status(self.slot(0)) {
            Status::Value(_) => self.pc = self.pc.next(),
            Status::Failed => return Err(Stop::Fail),
            Status::Runnable(thunk) if self.is_tentative() && !self.is_unasked() => self.give_turn(thunk, 2),
            Status::Stuck(cell) if self.is_tentative() => return Err(self.wait_for(cell)),
            _ => {
                self.commit()?;
                self.afford_freezing()?;
                self.drop_finished_joins();
                let (left, hole) = (self.slot(0), self.heap.put(Word::REFERENCE, [Word::BLACK_HOLE]));
                self.set(0, hole);
                let frames = self.capture(self.pc.next());
                self.make_ready(self.threads.running, frames);
                let is_fatal = Word::boolean(self.fails_on_false(self.frozen));
                let last = self.saved_return(routines::code().finish, [hole, is_fatal]);
                let thread = self.spawn(routines::code().boolean, [left], last);
                // This entry wakes nothing. It records which thread is to fill the hole.
                self.enqueue(hole, thread, Word::NIL);
                self.tentative.changes += 1;
                return Err(self.run_next());
            }
        }
        Ok(())
    }

    /// A join whose left side is true only passes a value on, so `a & loop()` can be a tail call.
    fn drop_finished_joins(&mut self) {
        let link = self.link(self.fp);
        while link.has(Link::BOTTOM) && self.frozen.is(Kind::Join) {
            let scope = self.scope(self.frozen);
            if self.heap.resolve(scope.subject) != Word::TRUE {
                break;
            }
            self.close_scope(self.frozen);
            self.frozen = scope.next;
        }
    }

    /// [`Runtime::Join`](crate::machine::code::Runtime): slots `[value of a, or a hole; closure for b]`.
    pub(in crate::machine) fn join(&mut self) -> Step {
        let (left, right) = (self.heap.resolve(self.slot(0)), self.slot(1));
        if left.is_reference() && self.filler(left).is_none() {
            // Its thread was cut away.
            self.pc = routines::code().conjoin;
            return Ok(());
        } else if left.is_reference() {
            self.commit_for(left)?;
            self.afford_freezing()?;
            self.freeze();
            let scope = self.open_scope(Kind::Join, left, Word::boolean(self.fails_on_false(self.frozen)));
            self.enqueue(left, scope, Word::NIL);
        } else if left != Word::TRUE {
            return self.leave(left);
        }
        self.start_closure(right);
        Ok(())
    }

    /// [`Runtime::Finish`](crate::machine::code::Runtime), the end of a left side: slots `[its value, hole,
    /// whether false fails the branch]`.
    pub(in crate::machine) fn finish(&mut self) -> Step {
        // With no scope that could take the failure away, there is no need to stop each thread first.
        let may_be_cut = self.threads.watches != 0 || self.threads.joins != 0;
        if self.heap.resolve(self.slot(0)) == Word::FALSE && self.slot(2) == Word::TRUE && !may_be_cut {
            return Err(Stop::Fail);
        }
        self.settle(self.slot(1), self.slot(0));
        Err(self.run_next())
    }

    /// A left side that turns out false decides its `&` at once.
    pub(super) fn notify_join(&mut self, join: Word) {
        let scope = self.scope(join);
        if self.is_open(join) && self.heap.resolve(scope.subject) == Word::FALSE {
            self.cut(join, |machine, _| {
                machine.saved_start(routines::code().give, [Word::FALSE], scope.next)
            });
        }
    }
}
