//! How a [tentative](crate::machine::tentative) evaluation is set aside as thunks, and taken up again.

use super::Mark;
use crate::machine::code::{NO_SLOT, Op, Pc, Runtime, routines};
use crate::machine::memory::stack::{Activation, Link};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::{Machine, Step, Stop};

/// Why a thunk was paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Pause {
    /// It could go on.
    Interrupted,
    Failed,
    /// It was about to call the host or to start an inner search, before it was needed.
    Deferred,
    /// In this epoch, while the machine worked ahead, it needed a thunk that was running already.
    Overtaking(usize),
    /// In this epoch, it was about to choose, bind, wait or raise an error.
    Blocked(usize),
    /// The same, in a test. It stays so until this [signal](crate::machine::control::dependents) is given.
    Stuck(Word),
}

impl Pause {
    fn to_word(self) -> Word {
        match self {
            Self::Interrupted => Word::count(0),
            Self::Failed => Word::count(1),
            Self::Deferred => Word::count(2),
            Self::Overtaking(epoch) => Word::count(2 * epoch + 3),
            Self::Blocked(epoch) => Word::count(2 * epoch + 4),
            Self::Stuck(signal) => signal,
        }
    }
}

/// What tentative evaluation can make of a word.
pub(in crate::machine) enum Status {
    Value(Word),
    Runnable(Word),
    Failed,
    /// Until this cell changes.
    Stuck(Word),
}

impl Machine {
    /// Why a thunk was paused, given the word that it keeps.
    fn pause_of(&self, word: Word) -> Pause {
        match self.heap.resolve(if word.is(Kind::Borrowed) { self.heap.field(word, 0) } else { word }) {
            signal if signal.is_reference() => Pause::Stuck(signal),
            Word::TRUE => Pause::Interrupted,
            word => match word.as_count() {
                0 => Pause::Interrupted,
                1 => Pause::Failed,
                2 => Pause::Deferred,
                count if count % 2 == 1 => Pause::Overtaking(count / 2 - 1),
                count => Pause::Blocked(count / 2 - 2),
            },
        }
    }

    /// Why a cell's thunk was paused, if it was.
    pub(in crate::machine) fn paused_for(&self, cell: Word) -> Option<Pause> {
        (self.heap.content(cell) == routines::code().resume.to_thunk())
            .then(|| self.pause_of(self.heap.field(cell, 2)))
    }

    /// What a test can make of a word.
    pub(in crate::machine) fn status(&self, word: Word) -> Status {
        let word = self.heap.resolve(word);
        if !word.is_reference() {
            return Status::Value(word);
        }
        if self.heap.content(word).tag() != tag::THUNK {
            return Status::Stuck(word);
        }
        match self.paused_for(word) {
            Some(Pause::Failed) => Status::Failed,
            Some(Pause::Stuck(signal)) => Status::Stuck(signal),
            _ => Status::Runnable(word),
        }
    }

    /// Pauses the innermost mark, whose current instruction it must not run.
    pub(in crate::machine) fn get_stuck(&mut self) {
        let why =
            if self.is_testing() { Pause::Stuck(Word::ZERO) } else { Pause::Blocked(self.tentative.epoch()) };
        if self.pause(self.tentative.mark.frame(), why).is_err() {
            self.tentative.causes.clear();
        }
    }

    /// Ends a turn that nothing has asked for, since it cannot go on before the machine itself has.
    pub(in crate::machine) fn stop_overtaking(&mut self) -> Stop {
        _ = self.pause(self.tentative.outer_turn, Pause::Overtaking(self.tentative.epoch()));
        Stop::Switched
    }

    /// Pauses all frames from the current one down to the one at `mark`, and returns from that. If it cannot
    /// [afford](crate::machine::memory::room) to, it does nothing.
    pub(in crate::machine) fn pause(&mut self, mark: usize, why: Pause) -> Step {
        self.afford_pausing(mark)?;
        let code = routines::code();
        if mark < self.ahead {
            self.ahead = 0;
        }
        // By the time that it resumes, more may be known, and the tests must see that.
        if let Op::Narrow { again, .. } | Op::Wait { again, .. } | Op::Try { again, .. } = self.pc.get().op {
            self.pc = self.pc.jump(again);
        }
        // A piece is a chain of frames that starts with the outermost.
        let mut piece = match why {
            Pause::Failed => self.saved_start(code.fail, [], Word::NIL),
            _ if self.pc == code.resume => self.slot(0),
            _ => self.save(self.current(), Word::NIL),
        };
        // A thunk that has not yet been resumed keeps its signal.
        let mut own = (self.pc == code.resume).then(|| self.pause_of(self.slot(1)));
        // A selection stays one, which the collector can make: a piece would keep the other fields alive.
        let is_selection = |machine: &Self, frame: Activation| {
            matches!(frame.pc.get().op, Op::Select { .. })
                && matches!(why, Pause::Interrupted | Pause::Overtaking(_))
                && machine.link(frame.fp).has(Link::UPDATE | Link::MARK)
        };
        let selection =
            |machine: &mut Self, pc: Pc, node| machine.heap.put(Word::REFERENCE, [pc.to_thunk(), node]);
        let (mut fp, node) = (self.fp, self.slot(0));
        // Whether the frame above this one is that of the test of a rule.
        let is_test = |machine: &Self, below: Activation| {
            let is_turns = |frame: Activation| matches!(frame.pc.get().op, Op::Runtime(Runtime::Turns));
            below.fp == mark && below.pc == code.give && machine.caller(mark).is_some_and(is_turns)
        };
        // The thunk for the frame at `fp`, if that needs no piece.
        let mut whole = is_selection(self, self.current()).then(|| selection(self, self.pc, node));
        let mut has_inner = false;
        while let Some(caller) = self.caller(fp) {
            let link = self.link(fp);
            if link.has(Link::UPDATE | Link::MARK) {
                let thunk = whole.take().unwrap_or_else(|| match own.take() {
                    Some(kept @ Pause::Stuck(signal)) => {
                        self.tentative.causes.clear();
                        self.tentative.causes.push(signal);
                        self.paused(piece, kept)
                    }
                    // Only its call needs a test, so that can wait for what the test waits for.
                    _ if has_inner && matches!(why, Pause::Stuck(_)) && is_test(self, caller) => {
                        let signal = self.heap.object(Kind::Borrowed, [self.tentative.causes[0]]);
                        self.paused(piece, Pause::Stuck(signal))
                    }
                    _ => self.paused_in_chain(piece, why),
                });
                has_inner = true;
                if link.has(Link::UPDATE) {
                    self.heap.write(self.link_operand(fp), thunk);
                } else {
                    self.drop_mark(fp);
                }
                if fp == mark {
                    self.tentative.causes.clear();
                    (self.fp, self.pc) = (caller.fp, caller.pc);
                    self.set(caller.dst, thunk);
                    return Ok(());
                }
                if caller.pc == code.give && self.link(caller.fp).has(Link::MARK) {
                    whole = Some(thunk);
                } else if is_selection(self, caller) {
                    whole = Some(selection(self, caller.pc, thunk));
                }
                if whole.is_some() {
                    fp = caller.fp;
                    continue;
                }
                let entry = if link.has(Link::UPDATE) { code.enter } else { code.give };
                piece = self.saved_start(entry, [thunk], Word::NIL);
            }
            if why != Pause::Failed {
                piece = self.save(caller, piece);
            }
            fp = caller.fp;
        }
        Ok(())
    }

    /// A thunk that resumes `piece`. If it is stuck, it depends on the causes, and the next one on it.
    fn paused_in_chain(&mut self, piece: Word, why: Pause) -> Word {
        let Pause::Stuck(_) = why else { return self.paused(piece, why) };
        let signal = self.heap.variable();
        let thunk = self.paused(piece, Pause::Stuck(signal));
        self.depend_on_causes(thunk, signal);
        self.tentative.causes.push(signal);
        thunk
    }

    /// A thunk that resumes `piece`.
    pub(in crate::machine) fn paused(&mut self, piece: Word, why: Pause) -> Word {
        self.heap.put(Word::REFERENCE, [routines::code().resume.to_thunk(), piece, why.to_word()])
    }

    /// A closure without parameters that resumes `piece`.
    pub(in crate::machine) fn resumption(&mut self, piece: Word) -> Word {
        let thunk = self.paused(piece, Pause::Interrupted);
        self.heap.object(Kind::Closure, [routines::code().enter.to_word(), thunk])
    }

    /// [`Runtime::Resume`](crate::machine::code::Runtime): slots `[piece, why it was paused]`.
    pub(in crate::machine) fn resume(&mut self) -> Step {
        match self.pause_of(self.slot(1)) {
            Pause::Failed => return Err(Stop::Fail),
            Pause::Deferred => self.defer_if_early()?,
            Pause::Overtaking(epoch) if self.is_unasked() && epoch == self.tentative.epoch() => {
                return Err(self.stop_overtaking());
            }
            Pause::Overtaking(_) => {}
            // A test goes down to the cause once, to learn what it depends on.
            Pause::Blocked(_) if self.is_testing() || self.is_reifying() => {}
            // Going down a blocked chain again and again would take quadratic time.
            Pause::Blocked(epoch) => {
                let is_early = self.tentative.mark.has(Mark::EARLY) && !self.is_unasked();
                if is_early || epoch == self.tentative.epoch() {
                    self.commit()?
                }
            }
            Pause::Stuck(signal) => {
                self.commit()?;
                self.give_signal(signal);
            }
            Pause::Interrupted => self.tentative.allowance.resumed += 1,
        }
        let mut frame = self.slot(0);
        loop {
            let dst = self.thaw(frame);
            if dst == NO_SLOT {
                return Ok(());
            }
            self.push(self.pc, dst, 0, Word::ZERO);
            frame = self.heap.field(frame, 0);
        }
    }
}
