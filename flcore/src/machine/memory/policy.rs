//! When to collect, how far to grow, and when to give up.

use std::ops::Range;

use super::collector::{BYTES_PER_ENTRY, Extent};
use super::heap::{SLACK, TrailEntry};
use super::known::Known;
use super::room::{BURST, WORD, ask_system};
use super::word::Address;
use crate::machine::control::choice::ChoicePoint;
use crate::machine::{Limit, Limits, Machine, POLL_INTERVAL};

/// The free words with which a machine starts: few, so that a small query is cheap. The heap then takes
/// under 1 KiB, which allocators serve from their quickest lists.
pub(in crate::machine) const FIRST_NURSERY: usize = 104;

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
const FIRST_BACKOFF: u32 = 8;

/// A machine that has taken this many steps for each young word collects even if it has room. That
/// takes out the cells between evaluated data, which a loop that allocates nothing would keep following.
const STEPS_PER_WORD: u64 = 4;

/// A compaction that follows another within a step for each this many words has to leave some of the limit.
const WORDS_PER_STEP: usize = 4;

/// It has to leave one part in this many.
const SHARE_LEFT: usize = 16;

/// About what the allocator adds to the blocks of a machine, and what it takes to keep track of one.
const OVERHEAD: usize = 512;

/// A walk may remember one node for each this many bytes of the ceiling.
const BYTES_PER_REMEMBERED: usize = 128;

/// How a machine decides on collections.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::machine) struct Policy {
    /// The size of the old generation after the last whole collection.
    old_baseline: usize,
    /// The words allocated since then.
    allocated: usize,
    /// How many more collections are to promote nothing, and how many the last such stretch had.
    backoff: (u32, u32),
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
    /// The highest [ceiling](super::room) so far.
    pub ceiling: usize,
    /// The bytes that the current instruction waits for.
    pub wanted: usize,
    /// Where the heap was to end.
    planned: Address,
    /// The clock when this limit last forced a compaction, and whether that was in vain.
    compacted: Option<u64>,
    is_refused: bool,
}

impl Policy {
    pub fn heed(&mut self, limits: &Limits) {
        if std::mem::replace(&mut self.limit, limits.memory) != limits.memory || self.ceiling == 0 {
            (self.compacted, self.ceiling) = (None, self.ceiling.max(limits.ceiling()));
        }
    }

    /// The most nodes that a walk may keep track of.
    pub fn most_remembered(&self) -> usize {
        self.ceiling / BYTES_PER_REMEMBERED
    }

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
        let (left, length) = self.backoff;
        self.backoff = match left {
            0 if self.is_promotion_futile(before, live) => {
                [FIRST_BACKOFF.max(length.saturating_mul(2)); 2].into()
            }
            0 => (0, 0),
            _ if live > 2 * self.old_baseline => (0, 0),
            _ => (left - 1, length),
        };
        (self.old_baseline, self.allocated) = (live, 0);
        live > PROMOTION && self.backoff.0 == 0
    }
}

impl Machine {
    /// The bytes that this machine holds, and those that collecting its old generation would take.
    pub fn footprint(&self) -> usize {
        size_of::<Self>()
            + OVERHEAD
            + (self.heap.words.len() + self.stack.len()) * WORD
            + self.collection_room()
            + self.doubling_bytes()
            + self.hosts.bytes()
            + self.known.bytes()
            + self.relating.as_ref().map_or(0, |relating| relating.size())
            + self.steering.as_ref().map_or(0, |steering| steering.bytes())
    }

    pub(super) fn collection_room(&self) -> usize {
        self.policy.most_survivors.max(self.heap.old_top - self.heap.floor) * WORD
            + self.heap.trail.len() * BYTES_PER_ENTRY
    }

    /// The bytes of the vectors that double when they are full.
    fn doubling_bytes(&self) -> usize {
        self.heap.trail.capacity() * size_of::<TrailEntry>()
            + self.choices.capacity() * size_of::<ChoicePoint>()
    }

    /// About how many words a copy of this machine would have to trace.
    pub fn size(&self) -> usize {
        self.policy.last.1 + self.fp + 4 * self.choices.len()
    }

    /// Makes large arguments of a goal old. A collection would only find that they are live, and then grow the heap to match.
    pub(in crate::machine) fn settle_arguments(&mut self) {
        let size = self.heap.top - self.heap.floor;
        if size > NURSERY / 8 {
            (self.heap.old_top, self.policy.old_baseline, self.policy.last.1) =
                (self.heap.top, size, self.heap.top);
            self.set_barrier();
            self.set_fence();
            self.resize(size.min(NURSERY));
        }
    }

    /// Whether a poll's worth of steps has gone by since memory was last looked at.
    pub(in crate::machine) fn is_review_due(&self) -> bool {
        self.clock >= self.policy.reviewed + POLL_INTERVAL
    }

    /// Makes room for allocation and keeps the search within its memory limit.
    pub(in crate::machine) fn manage_memory(&mut self, limits: &Limits) -> Result<(), Limit> {
        let limit = limits.usable_memory();
        self.policy.heed(limits);
        (self.policy.reviewed, self.audit_due) = (self.clock, true);
        self.drop_large_buffers();
        let must_compact = self.policy.wanted != 0 || self.policy.is_refused;
        if !must_compact && (self.heap.top > self.heap.limit || self.wants_collection()) {
            self.may_collect()?;
            let nursery = self.reclaim();
            self.resize(self.fitting(nursery, limit));
        }
        let mut most = limit;
        if must_compact || self.lease.total_with(self.footprint()) > limit {
            self.account().is_in_time(limits)?;
            // Otherwise a search that is about to reach the limit would compact at every few steps.
            let paid_at = |clock: u64| clock + (self.footprint() / WORD / WORDS_PER_STEP) as u64;
            if self.policy.compacted.is_some_and(|clock| self.now() < paid_at(clock)) {
                most -= limit / SHARE_LEFT;
            }
            self.compact()?;
            self.policy.compacted = Some(self.now());
        }
        let total = self.lease.set(self.footprint());
        self.policy.spare = limit.saturating_sub(total) / WORD + self.reusable();
        self.policy.is_refused = total > most;
        match std::mem::take(&mut self.policy.wanted) {
            _ if self.policy.is_refused => return Err(Limit::Memory),
            0 => self.account().keep_margin(total, self.doubling_bytes())?,
            wanted => self.has_room(wanted)?,
        }
        // Until the next collection, walks over the heap use this room.
        if total > limit / 2 && self.survivors.capacity() > BURST {
            self.survivors = Default::default();
        }
        self.audit_due = false;
        Ok(())
    }

    /// Frees what one large walk has left.
    fn drop_large_buffers(&mut self) {
        self.pending.trim(self.policy.most_remembered());
        self.scanned.trim(0);
        if self.arguments.capacity() > BURST {
            self.arguments = Vec::new();
        }
    }

    /// As many of `free` words as leave room to collect them all, or as it takes to get on.
    fn fitting(&self, free: usize, limit: usize) -> usize {
        let total = self.lease.total_with(self.footprint());
        let (length, used) = (self.heap.words.len(), self.heap.top - self.heap.floor);
        let others = total - self.collection_room() + self.heap.trail.len() * BYTES_PER_ENTRY;
        let left = (limit.saturating_sub(others) / WORD).saturating_sub(used);
        let fitting = free.min(left.min((left + self.reusable()) / 2));
        let growth = (self.heap.top + fitting).saturating_sub(length);
        let is_given = growth <= BURST || ask_system(growth * WORD, total).is_ok();
        if is_given { fitting } else { fitting.min(self.reusable()) }.max(free.min(self.least_nursery()))
    }

    /// Whether there is room for all of the heap to survive.
    fn may_collect(&self) -> Result<(), Limit> {
        let words = self.heap.top - self.heap.floor;
        if words <= BURST {
            return Ok(());
        }
        let held = self.lease.total_with(self.footprint()) - self.collection_room();
        // Only a burst that could not ask goes so far past the plan.
        if self.heap.top > self.policy.planned + BURST && held + words * WORD > self.policy.ceiling {
            return Err(Limit::Memory);
        }
        let missing = words.saturating_sub(self.survivors.capacity());
        ask_system(missing * WORD + self.heap.trail.len() * BYTES_PER_ENTRY, held)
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
            if self.policy.backoff.0 > 0 || self.ahead != 0 { FREE_PER_LIVE * young } else { 0 };
        let most = if self.sweeping.pays { PROMOTION.max(2 * work) } else { scaled.max(LARGE_NURSERY) };
        (WORK_RATIO * work).clamp(least.min(most), most).max(work).max(for_copying)
    }

    fn collect_as_due(&mut self) -> Range<Address> {
        let (mut policy, old) = (self.policy, self.heap.old_top - self.heap.floor);
        policy.allocated += self.heap.top.saturating_sub(policy.last.1);
        let shelved = std::mem::take(&mut self.shelves.added);
        let is_whole = old > 3 * policy.old_baseline + 2 * PROMOTION || policy.backoff.0 > 0;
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
    pub(in crate::machine) fn least_nursery(&self) -> usize {
        FIRST_NURSERY + (self.heap.top - self.heap.floor + self.fp) / 8
    }

    fn resize(&mut self, free: usize) {
        self.heap.limit = self.heap.top + free;
        self.heap.cover(self.heap.limit);
        self.policy.planned = self.heap.limit;
    }

    /// Gives back all the memory that it can.
    pub fn compact(&mut self) -> Result<(), Limit> {
        self.may_collect()?;
        self.collect(Extent::Whole, |size| size > PROMOTION);
        (self.policy.old_baseline, self.policy.allocated, self.policy.backoff) =
            (self.heap.old_top - self.heap.floor, 0, (0, 0));
        (self.known, self.shelves.above) = (Known::above(self.heap.floor), None);
        self.resize(self.policy.stress.unwrap_or(self.least_nursery()));
        self.heap.words.truncate(self.heap.limit + SLACK);
        self.heap.words.shrink_to_fit();
        self.stack.truncate(self.fp + self.headroom);
        self.stack.shrink_to_fit();
        fit(&mut self.heap.trail);
        fit(&mut self.choices);
        (self.survivors, self.policy.most_survivors) = Default::default();
        self.lease.set(self.footprint());
        Ok(())
    }
}

/// Leaves a vector an eighth to grow by. If it doubled at once, the machine would have to compact again.
fn fit<T>(vector: &mut Vec<T>) {
    vector.shrink_to(vector.len() + vector.len() / 8);
    vector.reserve_exact(vector.len() / 8);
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
    assert_eq!((1..).find(|_| policy.promotes_all(0, live)), Some(FIRST_BACKOFF));
}
