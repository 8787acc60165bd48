//! When to collect, how far to grow, and when to give up.

use std::ops::Range;

use super::choice::ChoicePoint;
use super::collector::Extent;
use super::heap::{SLACK, TrailEntry};
use super::known::Known;
use super::word::{Address, Word};
use super::{Limits, Machine, POLL_INTERVAL};

/// The free words with which a machine starts: few, so that a small query is cheap. The heap then takes
/// under 1 KiB, which allocators serve from their quickest lists.
pub(super) const FIRST_NURSERY: usize = 104;

/// The heap grows to this many words, which fit a core's cache, before it is first collected.
const NURSERY: usize = 1 << 16;

/// Survivors stay young until there are this many words of them. The front of a stream therefore never
/// becomes old, where it would keep alive all that follows it.
const PROMOTION: usize = 1 << 18;

/// This many words are allocated for each that the next collection is likely to trace again.
const WORK_RATIO: usize = 16;

/// The nursery grows past this only to keep up with a deep stack or a large old generation.
const LARGE_NURSERY: usize = 1 << 21;

/// A program with more live data keeps its young data for longer too. While that survives, the nursery
/// is at least this fraction of the old generation, so the share that is copied does not grow with size.
const OLD_PER_NURSERY: usize = 3;

/// While there is [one generation](Policy::is_promotion_futile), this many words are allocated for each
/// that is live.
const FREE_PER_LIVE: usize = 3;

/// Promotion is tried again after this many collections without it, and twice as many each further time.
const FIRST_RESPITE: u32 = 8;

/// A machine that has taken this many steps for each young word collects even if it has room. That
/// takes out the cells between evaluated data, which a loop that allocates nothing would keep following.
const STEPS_PER_WORD: u64 = 4;

const WORD: usize = size_of::<Word>();

/// How a machine decides on collections.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Policy {
    /// The size of the old generation after the last whole collection.
    old_baseline: usize,
    /// The words allocated since then.
    allocated: usize,
    /// How many more collections are to promote nothing, and how many the last such stretch had.
    respite: (u32, u32),
    /// For tests: collect whenever this many words have been allocated.
    pub stress: Option<usize>,
    collections: usize,
    /// The clock and the top of the heap after the last collection.
    pub last: (u64, usize),
    /// How much of the buffer for survivors has been touched.
    pub most_survivors: usize,
    /// The words that the memory limit leaves.
    pub spare: usize,
    /// The limit and the clock when memory was last looked at.
    pub limit: usize,
    reviewed: u64,
}

impl Policy {
    /// Whether one generation would have copied less than two did, given the size of the old one before
    /// and after a whole collection.
    ///
    /// An old thunk that is evaluated and dies still keeps its value alive, and so the thunks in that
    /// value, and their values. A program that works through a large lazy structure thus has most of what
    /// it allocates promoted, only for the next whole collection to find it dead.
    fn is_promotion_futile(&self, before: usize, live: usize) -> bool {
        let promoted = before.saturating_sub(self.old_baseline);
        let has_died = live.saturating_sub(self.old_baseline) < promoted / 4;
        has_died && (promoted + live) * FREE_PER_LIVE > self.allocated / 2 * 3
    }

    /// Whether the survivors of a whole collection become old.
    fn promotes_all(&mut self, before: usize, live: usize) -> bool {
        let (left, length) = self.respite;
        self.respite = match left {
            0 if self.is_promotion_futile(before, live) => {
                [FIRST_RESPITE.max(length.saturating_mul(2)); 2].into()
            }
            0 => (0, 0),
            _ if live > 2 * self.old_baseline => (0, 0),
            _ => (left - 1, length),
        };
        (self.old_baseline, self.allocated) = (live, 0);
        live > PROMOTION && self.respite.0 == 0
    }
}

impl Machine {
    /// The bytes that this machine holds, and those that collecting its old generation would take.
    pub fn footprint(&self) -> usize {
        let copy = self.policy.most_survivors.max(self.heap.old_top - self.heap.floor);
        size_of::<Self>()
            + (self.heap.words.len() + self.stack.len() + copy) * WORD
            + self.heap.trail.capacity() * size_of::<TrailEntry>()
            + self.choices.capacity() * size_of::<ChoicePoint>()
            + self.hosts.bytes()
            + self.known.bytes()
            + self.steering.as_ref().map_or(0, |steering| steering.bytes())
    }

    /// About how many words a copy of this machine would have to trace.
    pub fn size(&self) -> usize {
        self.policy.last.1 + self.fp + 4 * self.choices.len()
    }

    /// Whether a poll's worth of steps has gone by since memory was last looked at.
    pub(super) fn is_review_due(&self) -> bool {
        self.clock >= self.policy.reviewed + POLL_INTERVAL
    }

    /// Makes room for allocation and keeps the search within `limit` bytes. Returns false if it cannot.
    pub(super) fn manage_memory(&mut self, limits: &Limits) -> bool {
        let limit = limits.usable_memory();
        (self.policy.limit, self.policy.reviewed) = (limits.memory, self.clock);
        if self.heap.top > self.heap.limit || self.wants_collection() {
            let nursery = self.reclaim();
            let available = limit.saturating_sub(self.lease.total_with(self.footprint())) / WORD;
            self.resize(nursery.min(self.reusable() + available / 2).max(nursery.min(self.least_nursery())));
        }
        if self.lease.total_with(self.footprint()) > limit {
            self.compact();
        }
        let total = self.lease.set(self.footprint());
        self.policy.spare = limit.saturating_sub(total) / WORD + self.reusable();
        self.audit_due = total > limit;
        !self.audit_due
    }

    fn wants_collection(&self) -> bool {
        let (clock, top) = self.policy.last;
        let young = (self.heap.top - self.heap.old_top + self.fp) as u64;
        self.hosts.needs_sweep()
            || self.heap.top > top + FIRST_NURSERY
                && self.clock - clock > NURSERY as u64 + STEPS_PER_WORD * young
    }

    /// Collects if that is worthwhile, and returns how many free words there should be.
    fn reclaim(&mut self) -> usize {
        self.policy.collections += 1;
        if let Some(interval) = self.policy.stress {
            let turn = self.policy.collections;
            let extent = if turn.is_multiple_of(7) { Extent::Whole } else { Extent::Young };
            let survivors = self.collect(extent, |_| turn.is_multiple_of(3));
            if turn.is_multiple_of(11) {
                self.sweep_among(survivors, 1);
            }
            return interval;
        }
        // A search that frees its heap by backtracking keeps a small one, which is cheap to copy.
        let is_small = self.heap.words.len() - self.heap.floor < NURSERY;
        if !is_small || self.wants_collection() || self.heap.limit == 0 || self.sweeping.is_due {
            let survivors = self.collect_as_due();
            if self.sweep_if_piled(survivors) {
                if self.sweeping.is_due {
                    return self.reclaim();
                }
                return NURSERY.max(2 * (self.heap.top - self.heap.old_top) + self.fp);
            }
        }
        if is_small {
            return (3 * (self.heap.top - self.heap.floor))
                .clamp(FIRST_NURSERY, NURSERY)
                .max(self.reusable());
        }
        let young = self.heap.top - self.heap.old_top;
        let work = young + self.fp + self.heap.trail.len() - self.generations.old_trail;
        let is_growing = young == 0 && self.heap.old_top > self.heap.floor;
        let scaled = (self.heap.old_top - self.heap.floor) / OLD_PER_NURSERY;
        let least = if is_growing { scaled.max(LARGE_NURSERY / 2) } else { NURSERY };
        let for_copying =
            if self.policy.respite.0 > 0 || self.ahead != 0 { FREE_PER_LIVE * young } else { 0 };
        let most = if self.sweeping.pays { PROMOTION.max(2 * work) } else { scaled.max(LARGE_NURSERY) };
        (WORK_RATIO * work).clamp(least.min(most), most).max(work).max(for_copying)
    }

    fn collect_as_due(&mut self) -> Range<Address> {
        let (mut policy, old) = (self.policy, self.heap.old_top - self.heap.floor);
        policy.allocated += self.heap.top.saturating_sub(policy.last.1);
        let shelved = std::mem::take(&mut self.shelves.added);
        let is_whole = old > 3 * policy.old_baseline + 2 * PROMOTION || policy.respite.0 > 0;
        // A pile must not become old before it is swept, or while it is.
        let is_sweeping = self.sweeping.is_due || self.ahead != 0 && self.sweeping.swept != 0;
        let survivors = if is_sweeping {
            self.collect(if self.sweeping.is_due { Extent::Whole } else { Extent::Young }, |_| false)
        } else if self.sweeping.swept == 0 && (is_whole || self.hosts.has_doubled()) {
            self.collect(Extent::Whole, |live| policy.promotes_all(old, live))
        } else {
            let most = if self.sweeping.pays && self.sweeping.swept == 0 { 4 * PROMOTION } else { PROMOTION };
            // What moves has to be shelved again.
            self.collect(Extent::Young, |live| live > most || live > NURSERY / 8 && 2 * shelved > live)
        };
        self.policy = Policy { last: self.policy.last, most_survivors: self.policy.most_survivors, ..policy };
        survivors
    }

    /// The free words that the heap can have without growing.
    fn reusable(&self) -> usize {
        (self.heap.words.len() - SLACK).saturating_sub(self.heap.top)
    }

    /// With fewer free words than this, the machine would spend its time collecting.
    pub(super) fn least_nursery(&self) -> usize {
        FIRST_NURSERY + (self.heap.top - self.heap.floor + self.fp) / 8
    }

    fn resize(&mut self, free: usize) {
        self.heap.limit = self.heap.top + free;
        self.heap.cover(self.heap.limit);
    }

    /// Gives back all the memory that it can.
    pub fn compact(&mut self) {
        self.collect(Extent::Whole, |size| size > PROMOTION);
        (self.policy.old_baseline, self.policy.allocated, self.policy.respite) =
            (self.heap.old_top - self.heap.floor, 0, (0, 0));
        (self.known, self.shelves.above) = (Known::above(self.heap.floor), None);
        self.resize(self.policy.stress.unwrap_or(self.least_nursery()));
        self.heap.words.truncate(self.heap.limit + SLACK);
        self.heap.words.shrink_to_fit();
        self.stack.truncate(self.fp + self.headroom);
        self.stack.shrink_to_fit();
        self.heap.trail.shrink_to_fit();
        self.choices.shrink_to_fit();
        (self.survivors, self.policy.most_survivors) = Default::default();
        self.lease.set(self.footprint());
    }
}

#[test]
fn promotion_pauses_only_while_it_costs_more_than_it_saves() {
    let (live, promoted) = (2 * PROMOTION, 5 * PROMOTION);
    let after = |allocated| Policy { old_baseline: live, allocated, ..Policy::default() };
    assert!(after(2 * promoted).promotes_all(live + promoted, live + promoted), "what was promoted lives");
    assert!(after(20 * promoted).promotes_all(live + promoted, live), "little of what was made survived");

    let mut policy = after(2 * promoted);
    assert!(!policy.promotes_all(live + promoted, live));
    let mut growing = policy;
    assert!(growing.promotes_all(0, 3 * live));
    assert_eq!((1..).find(|_| policy.promotes_all(0, live)), Some(FIRST_RESPITE));
}
