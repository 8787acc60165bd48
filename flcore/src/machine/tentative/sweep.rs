//! Keeps thunks from piling up.
//!
//! In a *pile*, each turn of a loop adds a thunk that holds the one before. So when the live data has grown,
//! the thunks that a collection has kept are *swept*: evaluated [ahead](super::ahead), as in Ennals and
//! Peyton Jones's optimistic evaluation. Another collection shows whether that has paid. If so,
//! sweeping goes on, and otherwise not until the heap has grown severalfold. That sweep is of all of it, since
//! the pile may have become old.

use std::ops::Range;

use super::pause::Pause;
use crate::machine::Machine;
use crate::machine::code::routines;
use crate::machine::memory::room::{BURST, WORD};
use crate::machine::memory::word::{Address, Word};

/// Fewer young words than this are no pile.
const LEAST_PILE: usize = 1 << 13;

/// Nor are fewer thunks.
const LEAST_THUNKS: usize = 16;

/// With this many speculations that have stopped at the host, those calls are a pile.
const LEAST_DEFERRED: usize = 128;

/// A sweep takes at most this many steps for each word that may be part of the pile.
const STEPS_PER_WORD: usize = 8;

/// A swept thunk may leave new ones in its value, as an insertion into a tree does. This many are evaluated too.
const MOST_OFFSPRING: usize = 32;

/// After a sweep in vain, a heap that shrinks and grows again is left alone for this many times its steps.
const BACKOFF: u64 = 256;

/// After a sweep in vain, the heap may grow this many times before the next.
const GROWTH: usize = 4;

#[derive(Clone, Copy, Debug, Default)]
pub(in crate::machine) struct Sweeping {
    /// Whether the next collection is to be whole, and to promote nothing, for a sweep to follow.
    pub is_due: bool,
    /// The young words before the sweep, until a collection has shown what it freed.
    pub swept: usize,
    /// The thunks among them.
    thunks: usize,
    /// Whether the last sweep has freed half of the young words, or some of them and most of the thunks.
    pub pays: bool,
    /// The step at which it began. Afterwards, the one until which `least_heap` is not lowered.
    step: u64,
    /// No pile is looked for until the heap has this many words,
    least_heap: usize,
    /// and this many young ones.
    least_young: usize,
}

impl Machine {
    fn thunks_among(&self, words: Range<Address>) -> usize {
        let interned = routines::code().interned.to_thunk();
        self.heap.words[words].iter().filter(|&&word| word.is_thunk() && word != interned).count()
    }

    /// The size to which the heap may grow by `words`. Near the limit, there is no room to wait for that.
    fn grown_by(&self, words: usize) -> usize {
        self.heap.top + words.min(self.policy.spare / 8).max(self.heap.top / 8)
    }

    /// After a collection, in which the running branch reached `survivors`: starts a sweep or asks for the
    /// collection before one, if that is due. Returns whether it did.
    pub(in crate::machine) fn sweep_if_piled(&mut self, survivors: Range<Address>) -> bool {
        let (top, young, now) = (self.heap.top, survivors.len(), self.now());
        let (mut state, grown) = (self.sweeping, self.grown_by((GROWTH - 1) * top));
        if self.ahead != 0 {
            return false;
        } else if let before @ 1.. = state.swept {
            let are_gone = 8 * self.thunks_among(survivors) <= state.thunks;
            let pays = 2 * young <= before || are_gone && 16 * young <= 15 * before;
            let least_heap = match (pays, are_gone) {
                (true, _) => 0,
                // The thunks have turned into as much data. Building that is faster done lazily, if it fits.
                (_, true) if !state.pays => grown.max(top + self.policy.spare / 3),
                _ => grown,
            };
            let step = now + BACKOFF * now.saturating_sub(state.step);
            self.sweeping =
                Sweeping { pays, step, least_heap, least_young: 2 * young, ..Sweeping::default() };
            return false;
        }
        if now >= state.step {
            state.least_heap = state.least_heap.min(grown);
        }
        state.least_young = state.least_young.min(2 * (top - self.heap.old_top));
        let was_due = std::mem::take(&mut state.is_due);
        self.sweeping = state;
        if top < state.least_heap || young < LEAST_PILE.max(state.least_young) || !self.may_work_ahead() {
            return false;
        }
        let (has_old, is_young) = (self.heap.old_top > self.heap.floor, top > self.heap.old_top);
        if !was_due && has_old && !(state.pays && is_young) {
            self.sweeping.is_due = self.thunks_among(survivors) >= LEAST_THUNKS.max(young / 64);
            self.sweeping.least_heap = if self.sweeping.is_due { 0 } else { self.grown_by(top) };
            return self.sweeping.is_due;
        }
        let thunks = self.sweep_among(survivors, LEAST_THUNKS);
        let (swept, least_heap) = if thunks == 0 { (0, self.grown_by(top)) } else { (young, grown) };
        self.sweeping =
            Sweeping { swept, thunks, pays: state.pays && thunks != 0, step: now, least_heap, ..state };
        swept != 0
    }

    /// Sweeps the thunks among words that were just collected, if there are at least so many. Returns how many it does.
    pub(in crate::machine) fn sweep_among(&mut self, survivors: Range<Address>, least: usize) -> usize {
        if self.ahead != 0 || !self.may_work_ahead() {
            return 0;
        }
        let words = survivors.len();
        // The list may be as large as the thunks, and has to be collected too.
        if words > BURST && self.has_room(4 * WORD * self.thunks_among(survivors.clone())).is_err() {
            return 0;
        }
        let (top, overdue) = (self.heap.top, routines::code().overdue.to_thunk());
        let (mut thunks, mut count, mut deferred) = (Word::NIL, 0, 0);
        // The last to be copied are the deepest in a pile, so the list starts with them.
        for address in survivors {
            if self.heap[address].is_thunk()
                && self.heap[address] != overdue
                && !routines::is_interned(self.heap[address])
            {
                let thunk = Word::REFERENCE.at(address);
                match self.paused_for(thunk) {
                    None | Some(Pause::Blocked(_) | Pause::Overtaking(_)) => {
                        (thunks, count) = (self.heap.cons(thunk, thunks), count + 1)
                    }
                    Some(why) => deferred += usize::from(why == Pause::Deferred),
                }
            }
        }
        self.tentative.allowance.trusts_host |= deferred >= LEAST_DEFERRED;
        if count < least {
            self.heap.top = top;
            return 0;
        }
        self.work_ahead(thunks, STEPS_PER_WORD * words, MOST_OFFSPRING);
        count
    }
}
