//! Tentative evaluation: running a computation only as far as nobody could tell.
//!
//! A *mark* on the stack says that the frames above it may not choose, bind, wait, fail or raise an
//! error, nor run for long. When they are about to, they are *paused*: each thunk under evaluation
//! becomes a thunk that resumes where it stood, and the frame below the mark gets such a thunk in place
//! of a value. No work is lost, and the effect happens if and when the value is really needed.
//!
//! Two things rest on this. An argument that is sure to be needed is *speculated*, so it builds no
//! thunk, yet answers, errors and their order stay those of lazy evaluation. And the *tests* of
//! [simplification](super::simplify) rules take turns.

use super::code::{NO_SLOT, Op, Pc, Slot};
use super::stack::Link;
use super::word::{Kind, Word, tag};
use super::{Machine, POLL_INTERVAL, Step, Stop, builtin};

/// How many polls a speculation may last before any has run out of time.
const FIRST_PATIENCE: u64 = 4;

/// Up to this patience, none is skipped. What is skipped adds to the work of the next speculation, and
/// a loop with long turns has to catch up with its accumulator.
const TRUSTED_POLLS: u64 = 1024;

/// After a speculation has run out of time, one is skipped for each this many further polls, unless an
/// earlier one has just turned out to be long rather than endless.
const POLLS_PER_SKIP: u64 = 32;

/// A turn lasts one more poll for each this many words that the last one had to pause.
const WORDS_PER_POLL: usize = 256;

#[derive(Clone, Debug)]
pub(super) struct Tentative {
    /// The frame of the innermost mark, or 0.
    pub mark: usize,
    /// The frame of the outermost test, or 0.
    pub outer_test: usize,
    /// Polls since the outermost mark was set.
    pub age: u64,
    /// Grows whenever a speculation runs out of time, so that long ones are paused rarely.
    patience: u64,
    /// Speculations still to be left as thunks. Endless ones thus cost a bounded amount each.
    pub skip: u64,
    /// Whether a speculation that ran out of time has ended since the last one did.
    is_vindicated: bool,
    /// Polls left for the outermost test.
    turn: usize,
    turn_length: usize,
    /// The interrupted thunks that were resumed since the last poll.
    resumed: u64,
    /// Counts choices and backtracks.
    pub choices: usize,
    /// Counts all else after which something that was stuck might no longer be.
    pub changes: usize,
    /// The value of `choices` when a test last stopped at a black hole.
    pub wanted_at: usize,
}

impl Default for Tentative {
    fn default() -> Self {
        Self {
            mark: 0,
            outer_test: 0,
            age: 0,
            patience: FIRST_PATIENCE,
            skip: 0,
            is_vindicated: false,
            turn: 0,
            turn_length: 1,
            resumed: 0,
            choices: 0,
            changes: 0,
            wanted_at: 0,
        }
    }
}

impl Tentative {
    /// What was stuck in one epoch need not be tried again before the next.
    pub fn epoch(&self) -> usize {
        self.choices + self.changes
    }

    /// Forgets what was learnt about how long things take.
    pub fn restart(&mut self) {
        *self = Self {
            choices: self.choices,
            changes: self.changes,
            wanted_at: self.wanted_at,
            ..Self::default()
        };
    }

    /// For when the stack is dropped with its marks.
    pub fn forget_marks(&mut self) {
        (self.mark, self.outer_test) = (0, 0);
    }
}

/// Why a thunk was paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Pause {
    /// It could go on.
    Interrupted,
    Failed,
    /// In this epoch, it was about to choose, bind, wait or raise an error.
    Stuck(usize),
}

impl Pause {
    fn to_word(self) -> Word {
        Word::count(match self {
            Self::Interrupted => 0,
            Self::Failed => 1,
            Self::Stuck(epoch) => epoch + 2,
        })
    }

    fn from_word(word: Word) -> Self {
        match word.as_count() {
            0 => Self::Interrupted,
            1 => Self::Failed,
            count => Self::Stuck(count - 2),
        }
    }
}

/// What tentative evaluation can make of a word.
pub(super) enum Prospect {
    Value(Word),
    Runnable(Word),
    Failed,
    Stuck,
}

impl Machine {
    pub(super) fn is_tentative(&self) -> bool {
        self.tentative.mark != 0
    }

    /// Whether the innermost mark is a speculation, which nothing has asked for yet.
    pub(super) fn is_speculating(&self) -> bool {
        let link = || self.link(self.tentative.mark);
        self.is_tentative() && (!link().has(Link::TEST) || link().has(Link::UNASKED))
    }

    /// To be called before anything that tentative evaluation must not do.
    #[inline(always)]
    pub(super) fn commit(&self) -> Step {
        if self.is_tentative() { Err(Stop::Stuck) } else { Ok(()) }
    }

    /// Opens a marked frame.
    pub(super) fn push_mark(&mut self, resume: Pc, dst: Slot, flags: u64) {
        if !self.is_tentative() {
            self.tentative.age = 0;
        }
        self.push(resume, dst, Link::MARK | flags, Word::count(self.tentative.mark));
        self.tentative.mark = self.fp;
    }

    pub(super) fn drop_mark(&mut self, fp: usize) {
        self.tentative.mark = self.link_operand(fp).as_count();
        if self.tentative.outer_test == fp {
            self.tentative.outer_test = 0;
        }
    }

    /// Gives a thunk a turn. The current instruction runs again afterwards, with `scratch` overwritten.
    pub(super) fn give_turn(&mut self, thunk: Word, scratch: Slot) {
        self.push_mark(self.pc, scratch, Link::TEST);
        if self.tentative.outer_test == 0 {
            self.tentative.outer_test = self.fp;
            self.tentative.turn = self.tentative.turn_length;
        }
        self.start(builtin::code().enter, [thunk]);
    }

    /// Opens a frame for a speculation of so many polls, after which the current instruction runs again.
    pub(super) fn speculate_for(&mut self, polls: usize) {
        self.push_mark(self.pc, self.pc.get().top, Link::TEST | Link::UNASKED);
        (self.tentative.outer_test, self.tentative.turn) = (self.fp, polls);
    }

    pub(super) fn prospect(&self, word: Word) -> Prospect {
        let word = self.heap.resolve(word);
        if !word.is_reference() {
            return Prospect::Value(word);
        }
        let content = self.heap.content(word);
        if content.tag() != tag::THUNK {
            return Prospect::Stuck;
        }
        if content != builtin::code().resume.to_thunk() {
            return Prospect::Runnable(word);
        }
        match Pause::from_word(self.heap.field(word, 2)) {
            Pause::Failed => Prospect::Failed,
            Pause::Stuck(epoch) if epoch == self.tentative.epoch() => Prospect::Stuck,
            _ => Prospect::Runnable(word),
        }
    }

    /// Notes a poll, and pauses what has run for too long. Returns whether it did.
    pub(super) fn tick(&mut self) -> bool {
        // Getting back to where it stood must not use up a turn, or a deep test would never get further.
        if std::mem::take(&mut self.tentative.resumed) > POLL_INTERVAL / 8 || !self.is_tentative() {
            return false;
        }
        let state = &mut self.tentative;
        state.age += 1;
        if state.age > state.patience {
            let mut outermost = state.mark;
            while let previous @ 1.. = self.link_operand(outermost).as_count() {
                outermost = previous;
            }
            self.tentative.age = 0;
            if outermost != self.tentative.outer_test {
                self.give_up_speculation(outermost);
                return true;
            }
        }
        let state = &mut self.tentative;
        if state.outer_test == 0 {
            return false;
        }
        if let Some(left) = state.turn.checked_sub(1) {
            state.turn = left;
            return false;
        }
        state.turn_length =
            (1 + (self.fp - state.outer_test) / WORDS_PER_POLL).max(state.turn_length * 7 / 8);
        self.pause(self.tentative.outer_test, Pause::Interrupted);
        true
    }

    /// Pauses the speculation at `mark`, which has run out of time.
    fn give_up_speculation(&mut self, mark: usize) {
        let state = &mut self.tentative;
        if !std::mem::take(&mut state.is_vindicated) {
            state.skip = state.patience.saturating_sub(TRUSTED_POLLS) / POLLS_PER_SKIP;
        }
        state.patience = state.patience.saturating_mul(4);
        let dst = self.link(mark).dst();
        self.pause(mark, Pause::Interrupted);
        let overdue = self.heap.put(Word::REFERENCE, [builtin::code().overdue.to_thunk(), self.slot(dst)]);
        self.set(dst, overdue);
    }

    /// [`Runtime::Vindicate`](super::code::Runtime): returns slot 0, the value of an overdue speculation.
    pub(super) fn vindicate(&mut self) -> Step {
        (self.tentative.skip, self.tentative.is_vindicated) = (0, true);
        self.leave(self.heap.resolve(self.slot(0)))
    }

    /// Pauses all frames from the current one down to the one at `mark`, and returns from that.
    pub(super) fn pause(&mut self, mark: usize, why: Pause) {
        let code = builtin::code();
        // By the time that it resumes, the variable may be bound, and the tests must see that.
        if let Op::Narrow { again, .. } | Op::Wait { again, .. } = self.pc.get().op {
            self.pc = self.pc.jump(again);
        }
        // A piece is a chain of frames that starts with the outermost.
        let mut piece = match why {
            Pause::Failed => self.saved_start(code.fail, [], Word::NIL),
            _ if self.pc == code.resume => self.slot(0),
            _ => self.save(self.current(), Word::NIL),
        };
        let mut fp = self.fp;
        while let Some(caller) = self.caller(fp) {
            let link = self.link(fp);
            if link.has(Link::UPDATE) {
                let thunk = self.paused(piece, why);
                self.heap.write(self.link_operand(fp), thunk);
                piece = self.saved_start(code.enter, [thunk], Word::NIL);
            } else if link.has(Link::MARK) {
                let thunk = self.paused(piece, why);
                self.drop_mark(fp);
                if fp == mark {
                    (self.fp, self.pc) = (caller.fp, caller.pc);
                    return self.set(caller.dst, thunk);
                }
                piece = self.saved_start(code.give, [thunk], Word::NIL);
            }
            if why != Pause::Failed {
                piece = self.save(caller, piece);
            }
            fp = caller.fp;
        }
    }

    /// A thunk that resumes `piece`.
    pub(super) fn paused(&mut self, piece: Word, why: Pause) -> Word {
        self.heap.put(Word::REFERENCE, [builtin::code().resume.to_thunk(), piece, why.to_word()])
    }

    /// A closure without parameters that resumes `piece`.
    pub(super) fn resumption(&mut self, piece: Word) -> Word {
        let thunk = self.paused(piece, Pause::Interrupted);
        self.heap.object(Kind::Closure, [builtin::code().enter.to_word(), thunk])
    }

    /// [`Runtime::Resume`](super::code::Runtime): slots `[piece, why it was paused]`.
    pub(super) fn resume(&mut self) -> Step {
        match Pause::from_word(self.slot(1)) {
            Pause::Failed => return Err(Stop::Fail),
            // Going down a stuck chain again and again would take quadratic time.
            Pause::Stuck(epoch) if self.is_speculating() || epoch == self.tentative.epoch() => {
                self.commit()?
            }
            Pause::Stuck(_) => {}
            Pause::Interrupted => self.tentative.resumed += 1,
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
