//! Tentative evaluation: running a computation only as far as nobody could tell.
//!
//! A *mark* on the stack says that the frames above it may not choose, bind, wait, fail or raise an
//! error, nor run for longer than their [allowance](self::allowance). When they are about to, they are
//! [paused](self::pause): each thunk under evaluation becomes a thunk that resumes where it stood, and the frame below
//! the mark gets such a thunk in place of a value. No work is lost, and the effect happens if and when the
//! value is really needed.
//!
//! An argument that is sure to be needed is *speculated*, so it builds no thunk, yet answers, errors and
//! their order stay those of lazy evaluation. Guards are *probed* before a choice among their rules. The
//! *tests* of [simplification](super::control::simplify) rules take turns. And the machine works
//! [ahead](self::ahead) where laziness would be costly.

mod ahead;
pub(super) mod allowance;
pub(super) mod lift;
pub(super) mod pause;
pub(super) mod sweep;

use self::allowance::Allowance;
use self::pause::Pause;
use super::code::{Offset, Pc, Purpose, Slot, routines};
use super::memory::stack::Link;
use super::memory::word::Word;
use super::{Machine, Step, Stop};

/// The frame of a mark, and what holds of it or of one further out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Mark(pub Word);

impl Mark {
    pub const NONE: Self = Self(Word::ZERO);
    /// It may run only for so long.
    pub const TIMED: u64 = 2;
    /// It may turn out not to be needed at all, so the host is not to hear of it.
    pub const EARLY: u64 = 4;

    #[inline(always)]
    pub fn within(self, fp: usize, flags: u64) -> Self {
        Self(Word((fp as u64) << 3 | self.0.0 & 7 | flags))
    }

    #[inline(always)]
    pub fn frame(self) -> usize {
        (self.0.0 >> 3) as usize
    }

    #[inline(always)]
    pub fn has(self, flags: u64) -> bool {
        self.0.0 & flags != 0
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Tentative {
    /// The innermost mark.
    pub mark: Mark,
    /// The frame of the outermost [timed](Mark::TIMED) mark, if there is one.
    pub outer_timed: usize,
    /// The frame of the outermost mark that runs in turns, or 0.
    pub outer_turn: usize,
    /// Whether rules with guards count as a choice, even if only one applies.
    pub is_counting: bool,
    pub allowance: Allowance,
    /// The cells on which the current instruction is stuck.
    pub causes: Vec<Word>,
    /// Counts choices and backtracks.
    pub choices: usize,
    /// Counts all else after which something that was stuck might no longer be.
    pub changes: usize,
    /// The value of `choices` when the tests last had their turn.
    pub wanted_at: usize,
}

impl Tentative {
    /// What was stuck in one epoch need not be tried again before the next.
    pub fn epoch(&self) -> usize {
        self.choices + self.changes
    }

    /// For when the stack is dropped with its marks.
    pub fn forget_marks(&mut self) {
        (self.mark, self.outer_turn, self.is_counting) = (Mark::NONE, 0, false);
    }

    /// Makes the frame at `fp` the innermost mark, and returns the one before.
    #[inline(always)]
    pub fn set_mark(&mut self, fp: usize, flags: u64) -> Word {
        let outer = self.mark;
        if flags & Mark::TIMED != 0 && !outer.has(Mark::TIMED) {
            (self.outer_timed, self.allowance.age) = (fp, 0);
        }
        self.mark = outer.within(fp, flags);
        outer.0
    }
}

impl Machine {
    #[inline(always)]
    pub(super) fn is_tentative(&self) -> bool {
        self.tentative.mark != Mark::NONE
    }

    /// Whether the machine is working [ahead](self::ahead), on what nothing has asked for.
    pub(super) fn is_unasked(&self) -> bool {
        self.tentative.outer_turn != 0 && self.link(self.tentative.outer_turn).has(Link::UNASKED)
    }

    /// Whether the innermost mark is that of a test.
    pub(super) fn is_testing(&self) -> bool {
        self.is_tentative() && self.link(self.tentative.mark.frame()).has(Link::TURN) && !self.is_unasked()
    }

    /// To be called before anything that tentative evaluation must not do.
    #[inline(always)]
    pub(super) fn commit(&self) -> Step {
        if self.is_tentative() { Err(Stop::Stuck) } else { Ok(()) }
    }

    /// The same, for something that is needed only until `cell` changes.
    #[inline(always)]
    pub(super) fn commit_for(&mut self, cell: Word) -> Step {
        if self.is_tentative() {
            self.tentative.causes.push(cell);
        }
        self.commit()
    }

    /// Whether a call of the host, or an inner search, has to be put off.
    fn must_defer(&self) -> bool {
        self.is_unasked() || self.tentative.mark.has(Mark::EARLY) && !self.tentative.allowance.trusts_host
    }

    /// To be called before a call of the host or an inner search.
    pub(super) fn defer_if_early(&mut self) -> Step {
        if !self.must_defer() {
            return Ok(());
        }
        if self.is_unasked() {
            return Err(Stop::Stuck);
        }
        let outer = |mark: &Mark| Some(Mark(self.link_operand(mark.frame())));
        let marks = std::iter::successors(Some(self.tentative.mark), |mark| {
            outer(mark).filter(|outer| outer.has(Mark::EARLY))
        });
        self.pause(marks.last().unwrap_or_default().frame(), Pause::Deferred)?;
        Err(Stop::Switched)
    }

    /// Opens a marked frame with flags of [`Link`] and of [`Mark`].
    pub(super) fn push_mark(&mut self, resume: Pc, dst: Slot, link: u64, flags: u64) {
        self.push(resume, dst, Link::MARK | link, self.tentative.mark.0);
        self.tentative.set_mark(self.fp, flags);
    }

    pub(super) fn drop_mark(&mut self, fp: usize) {
        self.tentative.mark = Mark(self.link_operand(fp));
        if self.tentative.outer_turn == fp {
            (self.tentative.outer_turn, self.tentative.is_counting) = (0, false);
        }
    }

    /// Gives a thunk a turn. The current instruction runs again afterwards, with the result in `dst`.
    pub(super) fn give_turn(&mut self, thunk: Word, dst: Slot) {
        self.push_mark(self.pc, dst, Link::TURN, 0);
        if self.tentative.outer_turn == 0 {
            (self.tentative.outer_turn, self.tentative.is_counting) = (self.fp, true);
            self.tentative.allowance.start_turn(None);
        }
        self.enter_under_mark(thunk);
    }

    /// Evaluates a thunk in the marked frame that was just opened.
    pub(super) fn enter_under_mark(&mut self, thunk: Word) {
        self.push(routines::code().give, 0, Link::UPDATE, thunk);
        self.open_thunk(thunk);
    }

    /// [`Op::Probe`](super::code::Op) on a thunk or a black hole.
    pub(super) fn probe(&mut self, src: Slot, purpose: Purpose, site: u32, exits: [Offset; 2]) -> Step {
        let (thunk, [stuck, fails]) = (self.heap.resolve(self.slot(src)), exits);
        let content = self.heap.content(thunk);
        let flags = purpose.flags(self.fair);
        let can_run = match self.paused_for(thunk) {
            Some(Pause::Failed) => return self.jump(fails),
            Some(Pause::Deferred) => !self.must_defer() && flags & Mark::EARLY == 0 || self.trusts_host(),
            Some(Pause::Interrupted) => purpose != Purpose::Rule,
            Some(Pause::Overtaking(_)) => true,
            Some(Pause::Blocked(epoch)) if epoch != self.tentative.epoch() => purpose != Purpose::Argument,
            Some(_) => {
                self.tentative.allowance.shun(site);
                false
            }
            None if content == routines::code().overdue.to_thunk() => {
                purpose == Purpose::Needed && !self.fair
            }
            None => content.is_thunk(),
        };
        if !can_run || purpose == Purpose::Rule && self.is_unasked() || !self.may_probe(purpose) {
            return self.jump(stuck);
        }
        if purpose == Purpose::Rule {
            self.give_turn(thunk, src);
        } else {
            self.push_mark(self.pc, src, 0, flags);
            self.enter_under_mark(thunk);
        }
        Ok(())
    }

    fn trusts_host(&self) -> bool {
        self.tentative.allowance.trusts_host && !self.is_unasked()
    }
}

impl Purpose {
    /// The flags of its mark. A fair search must come to a choice even if a guard never ends.
    #[inline(always)]
    pub(super) fn flags(self, is_fair: bool) -> u64 {
        match self {
            Self::Needed if !is_fair => 0,
            Self::Needed | Self::Guard | Self::Rule => Mark::TIMED,
            Self::Argument => Mark::TIMED | Mark::EARLY,
        }
    }
}
