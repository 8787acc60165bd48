//! How much time and space [tentative](crate::machine::tentative) evaluation gets, and when it is not tried at all.

use super::Mark;
use super::pause::Pause;
use crate::machine::code::{Purpose, routines};
use crate::machine::memory::word::Word;
use crate::machine::{Machine, POLL_INTERVAL, Step};

/// How many polls a speculation may last before any has run out of time.
const FIRST_POLLS: u64 = 4;

/// Up to this many polls, running out of time skips no speculation. What is skipped adds to the work of
/// the next one, and a loop with long turns has to catch up with its accumulator.
const TRUSTED_POLLS: u64 = 1024;

/// No speculation lasts longer.
const MOST_POLLS: u64 = 16 * TRUSTED_POLLS;

/// A speculation may grow by this many words, and by as many as were live when it began.
const LEAST_ROOM: usize = 1 << 15;

/// It may take one part in this many of what the memory limit leaves.
const SHARE_OF_SPARE: usize = 4;

/// The most speculations that are skipped in a row.
const MOST_SKIPPED: u64 = 1 << 20;

/// A turn lasts one more poll for each this many words that the last one had to pause.
const WORDS_PER_POLL: usize = 256;

/// What is known of the probes of one instruction.
#[derive(Clone, Copy, Debug, Default)]
struct Site {
    /// How many are still to be left out.
    skip: u8,
    /// How many were left out after the last that was stuck. It shrinks with each that is tried.
    penalty: u8,
}

#[derive(Clone, Debug)]
pub(in crate::machine) struct Allowance {
    /// Polls since the outermost timed mark was set.
    pub age: u64,
    /// The words that were live at the first of those polls.
    live: usize,
    /// The words that were live when the machine last began to work [ahead](super::ahead).
    pub live_before_ahead: usize,
    /// The polls that a speculation may last. It grows as they run out of time.
    polls: u64,
    /// Speculations still to be left as thunks. Endless ones thus cost a bounded share of the time.
    pub skip: u64,
    /// What `skip` was last set to.
    skipped: u64,
    /// The words of stack that the last speculation had when it was given up.
    paused_frames: usize,
    /// The words of stack that a speculation may have besides its room: twice those of one that was needed.
    needed_frames: usize,
    /// Whether a speculation that was given up has ended since the last one was.
    was_needed: bool,
    /// Whether the last one that was given up had taken too much space, and has not ended since.
    is_wary: bool,
    /// Whether what the last collection found live may be the remains of that one.
    doubts_live: bool,
    /// Whether speculation may call the host, because the calls that it has put off were piling up.
    pub trusts_host: bool,
    /// For tests: nothing is evaluated before it is needed.
    pub is_lazy: bool,
    /// Polls left in the current turn.
    turn: usize,
    turn_length: usize,
    /// The interrupted thunks that were resumed since the last poll.
    pub resumed: u64,
    sites: Vec<Site>,
}

impl Allowance {
    pub fn new(is_lazy: bool) -> Self {
        Self {
            age: 0,
            live: 0,
            live_before_ahead: 0,
            polls: FIRST_POLLS,
            skip: if is_lazy { u64::MAX } else { 0 },
            skipped: 0,
            paused_frames: 0,
            needed_frames: 0,
            was_needed: false,
            is_wary: false,
            doubts_live: false,
            trusts_host: false,
            is_lazy,
            turn: 0,
            turn_length: 1,
            resumed: 0,
            sites: Vec::new(),
        }
    }

    /// Forgets what was learnt about how long things take.
    pub fn restart(&mut self) {
        let mut sites = std::mem::take(&mut self.sites);
        sites.clear();
        *self = Self { sites, trusts_host: self.trusts_host, ..Self::new(self.is_lazy) };
    }

    /// Starts a turn of so many polls, or of the usual number.
    pub fn start_turn(&mut self, polls: Option<usize>) {
        self.turn = polls.unwrap_or(self.turn_length);
    }

    /// Notes that a probe was stuck. An instruction at which that is the rule soon makes few of them.
    pub fn shun(&mut self, site: u32) {
        let index = site as usize;
        self.sites.resize(self.sites.len().max(index + 1), Site::default());
        let Site { skip, penalty } = &mut self.sites[index];
        *penalty = penalty.saturating_mul(4).saturating_add(2);
        *skip = *penalty / 4;
    }

    /// Whether this probe is one of those to be left out.
    #[inline(always)]
    pub fn leaves_out(&mut self, site: u32) -> bool {
        let Some(Site { skip, penalty }) = self.sites.get_mut(site as usize) else { return false };
        let is_left_out = *skip != 0;
        if is_left_out {
            *skip -= 1;
        } else {
            *penalty /= 2;
        }
        is_left_out
    }

    /// Adapts to a speculation that was given up.
    fn learn(&mut self, is_out_of_time: bool) {
        (self.is_wary, self.doubts_live) = (!is_out_of_time, !is_out_of_time);
        let is_trusted = std::mem::take(&mut self.was_needed) || is_out_of_time && self.polls < TRUSTED_POLLS;
        if !is_trusted {
            self.skipped = (16 * self.skipped).clamp(1, MOST_SKIPPED);
            self.skip = self.skipped;
        }
        if is_out_of_time && (is_trusted || self.polls == TRUSTED_POLLS) {
            self.polls = (4 * self.polls).min(MOST_POLLS);
        }
    }
}

impl Default for Allowance {
    fn default() -> Self {
        Self::new(false)
    }
}

impl Machine {
    /// Whether a probe of something that could run is to be made.
    pub(super) fn may_probe(&mut self, purpose: Purpose) -> bool {
        let allowance = &mut self.tentative.allowance;
        if matches!(purpose, Purpose::Guard | Purpose::Argument) && allowance.skip != 0 {
            allowance.skip -= 1;
            return false;
        }
        !allowance.is_lazy
    }

    /// Notes a poll, and pauses what has taken too much. Returns whether it did.
    pub(in crate::machine) fn tick(&mut self) -> bool {
        if self.numbers.is_some() && (self.attention || self.tick_reification()) {
            return !self.attention;
        }
        self.sample();
        // Getting back to where it stood must not use up a turn, or a deep test would never get further.
        let is_resuming = std::mem::take(&mut self.tentative.allowance.resumed) > POLL_INTERVAL / 8;
        if self.tentative.mark.has(Mark::TIMED) && self.ahead == 0 && self.is_overdue(is_resuming) {
            return self.give_up_speculation().is_ok();
        }
        if self.must_measure() {
            self.heap.limit = 0;
        }
        let is_too_large = self.ahead != 0 && self.has_outgrown_ahead();
        let (outer_turn, allowance) = (self.tentative.outer_turn, &mut self.tentative.allowance);
        if outer_turn == 0 || is_resuming {
            return false;
        }
        if let Some(left) = allowance.turn.checked_sub(1).filter(|_| !is_too_large) {
            allowance.turn = left;
            return false;
        }
        allowance.turn_length =
            (1 + (self.fp - outer_turn) / WORDS_PER_POLL).max(allowance.turn_length * 7 / 8);
        self.pause(outer_turn, Pause::Interrupted).is_ok()
    }

    /// Whether what has grown must be known before the nursery is full: near the limit, or after a speculation
    /// that took too much.
    fn must_measure(&self) -> bool {
        let (live, is_timed) = (self.policy.last.1, self.tentative.mark.has(Mark::TIMED));
        let allocated = self.heap.top.saturating_sub(live);
        let is_near_limit = allocated > (self.policy.spare / SHARE_OF_SPARE).max(self.least_nursery());
        (is_timed || self.ahead != 0) && is_near_limit
            || is_timed && self.tentative.allowance.is_wary && allocated > LEAST_ROOM + live + self.fp
    }

    /// Ages the outermost speculation, and returns whether it has had its time or its space.
    fn is_overdue(&mut self, is_resuming: bool) -> bool {
        let live = self.policy.last.1;
        let allowance = &mut self.tentative.allowance;
        if allowance.age == 0 && std::mem::take(&mut allowance.doubts_live) {
            self.heap.limit = 0;
            return false;
        } else if allowance.age == 0 {
            allowance.live = live;
        }
        allowance.age += u64::from(allowance.age == 0 || !is_resuming);
        let Allowance { age, polls, live, .. } = *allowance;
        age > polls || self.has_outgrown(self.tentative.outer_timed, live)
    }

    pub(super) fn has_outgrown_ahead(&self) -> bool {
        self.has_outgrown(self.ahead, self.tentative.allowance.live_before_ahead)
    }

    /// Whether what began in the frame at `start`, when `live` words were, has taken all of its space.
    fn has_outgrown(&self, start: usize, live: usize) -> bool {
        let frames = self.fp - start;
        let grown = frames + self.policy.last.1.saturating_sub(live);
        let room = LEAST_ROOM
            + live.saturating_sub(self.heap.floor)
            + frames.min(self.tentative.allowance.needed_frames);
        grown > room.min(self.policy.spare / SHARE_OF_SPARE)
    }

    /// Pauses the outermost timed mark.
    pub(in crate::machine) fn give_up_speculation(&mut self) -> Step {
        let mark = self.tentative.outer_timed;
        let (dst, frames) = (self.link(mark).dst(), self.fp - mark);
        self.pause(mark, Pause::Interrupted)?;
        let allowance = &mut self.tentative.allowance;
        allowance.learn(allowance.age > allowance.polls);
        allowance.paused_frames = frames;
        let overdue = self.heap.put(Word::REFERENCE, [routines::code().overdue.to_thunk(), self.slot(dst)]);
        self.set(dst, overdue);
        Ok(())
    }

    /// [`Runtime::ReturnOverdue`](crate::machine::code::Runtime): returns slot 0, the value of an overdue speculation.
    pub(in crate::machine) fn return_overdue(&mut self) -> Step {
        let allowance = &mut self.tentative.allowance;
        (allowance.skip, allowance.skipped, allowance.was_needed, allowance.is_wary) = (0, 0, true, false);
        allowance.needed_frames = allowance.needed_frames.max(2 * allowance.paused_frames);
        self.leave(self.heap.resolve(self.slot(0)))
    }
}
