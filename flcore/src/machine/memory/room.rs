//! Memory that is taken all at once.
//!
//! The [limit](super::policy) is looked at between instructions, but one instruction can take as much as the
//! whole stack or heap: to freeze it, to pause it, to copy it. Such a *burst* asks first. If it would take the
//! search past the *ceiling*, a little above the limit, the machine compacts and runs the instruction again, or
//! reports the limit.
//!
//! A vector that cannot grow aborts the process. So before the search grows, the system is asked for that
//! much and a margin, which is given back untouched.

use std::hint::black_box;

use super::stack::{FRAME_HEADER, Link};
use super::word::{Word, tag};
use crate::machine::library::maps;
use crate::machine::{Limit, Limits, Machine, Step, Stop};

pub(in crate::machine) const WORD: usize = size_of::<Word>();

/// Up to this many words are taken without asking.
pub(in crate::machine) const BURST: usize = 1 << 16;

/// The bytes by which the ceiling exceeds six fifths of the limit.
const ALLOWANCE: usize = 10 << 20;

/// The bytes that the system must have left, for all that is small. Returning a block of less than 32 MiB
/// would also make glibc keep later ones of that size.
const MARGIN: usize = 33 << 20;

/// A search of fewer bytes does not ask the system.
const UNASKED: usize = 4 << 20;

/// The words that a word of data comes to as a term, with those needed to read it.
pub(in crate::machine) const READ_FACTOR: usize = 9;

/// The same for copying it to another machine.
pub(in crate::machine) const EXPORT_FACTOR: usize = 4;

/// The words that freezing adds for a frame that updates a thunk, and those that pausing may.
const FROZEN_UPDATE: usize = 2;
const PAUSED_UPDATE: usize = 13;

impl Limits {
    /// The bytes that a search may hold for a moment.
    pub(crate) fn ceiling(&self) -> usize {
        self.usable_memory() + self.usable_memory() / 5 + ALLOWANCE
    }
}

/// Whether the system would give `bytes` more to a search that holds `total`.
pub(crate) fn ask_system(bytes: usize, total: usize) -> Result<(), Limit> {
    if total.saturating_add(bytes) < UNASKED {
        return Ok(());
    }
    let mut block = Vec::<u8>::new();
    let outcome = block.try_reserve_exact(bytes.saturating_add(total / 4 + MARGIN));
    black_box(&mut block);
    outcome.map_err(|_| Limit::System)
}

impl Machine {
    /// Whether the search may hold `bytes` more for a moment.
    pub(in crate::machine) fn has_room(&self, bytes: usize) -> Result<(), Limit> {
        let total = self.lease.total_with(self.footprint());
        if total.saturating_add(bytes) > self.policy.ceiling {
            return Err(Limit::Memory);
        }
        ask_system(bytes, total)
    }

    /// Whether the search may hold a copy of this machine, without its stack.
    pub fn may_copy(&mut self, limits: &Limits) -> Result<(), Limit> {
        self.policy.heed(limits);
        self.has_room(self.footprint() - self.collection_room() - self.stack.len() * WORD)
    }

    /// To be called before an instruction takes `words` outside the heap, and before it has any other effect.
    #[inline(always)]
    pub(in crate::machine) fn afford(&mut self, words: usize) -> Step {
        if words <= BURST { Ok(()) } else { self.afford_burst(words) }
    }

    /// The same for words in the heap, which need as many again to be collected.
    #[inline(always)]
    pub(in crate::machine) fn afford_heap(&mut self, words: usize) -> Step {
        self.afford(2 * words)
    }

    #[cold]
    fn afford_burst(&mut self, words: usize) -> Step {
        let bytes = words.saturating_mul(WORD);
        self.audit_due = true;
        self.has_room(bytes).map_err(|_| {
            self.policy.wanted = bytes;
            Stop::Switched
        })
    }

    #[inline(always)]
    pub(in crate::machine) fn afford_freezing(&mut self) -> Step {
        if self.fp <= BURST { Ok(()) } else { self.afford_heap(self.frozen_size()) }
    }

    #[inline(always)]
    pub(in crate::machine) fn afford_pausing(&mut self, mark: usize) -> Step {
        if self.fp - mark <= BURST { Ok(()) } else { self.afford_heap(self.saved_size(mark, PAUSED_UPDATE)) }
    }

    /// The words that the stack takes when it is frozen.
    pub(super) fn frozen_size(&self) -> usize {
        self.saved_size(0, FROZEN_UPDATE)
    }

    /// The words that the frames from `lowest` up take in the heap.
    #[cold]
    fn saved_size(&self, lowest: usize, per_update: usize) -> usize {
        let frames = std::iter::successors(Some(self.current()), |frame| self.caller(frame.fp));
        let mut words = 0;
        for frame in frames.take_while(|frame| frame.fp >= lowest) {
            let updates = self.link(frame.fp).has(Link::UPDATE | Link::MARK);
            words += FRAME_HEADER + if updates { per_update } else { 0 };
            frame.pc.for_each_live(frame.dst, |_| words += 1);
        }
        words
    }

    /// Asks for `factor` words for each that `roots` reach, except below the nodes that `stay`.
    #[inline(always)]
    pub(in crate::machine) fn afford_copying(
        &mut self,
        roots: &[Word],
        factor: usize,
        stay: fn(&Self, Word) -> bool,
    ) -> Step {
        if self.heap.top * factor <= BURST {
            return Ok(());
        }
        let (words, entries) = self.extent(roots, stay);
        self.afford(factor * if factor == READ_FACTOR { words.max(4 * entries) } else { words })
    }

    /// The words of evaluated data, and the entries of the maps in it. While they are few, shared ones may count several times.
    #[inline(never)]
    fn extent(&self, roots: &[Word], stay: fn(&Self, Word) -> bool) -> (usize, usize) {
        let mut entries = 0;
        let (mut pending, mut seen, mut words) = (roots.to_vec(), Vec::<u64>::new(), 0);
        let few = BURST / 64 + self.heap.top / 1024;
        while let Some(word) = pending.pop().map(|word| self.heap.resolve(word)) {
            if word.field_count() == 0 || word.tag() == tag::CONSTRUCTOR && stay(self, word) {
                continue;
            }
            if words > few {
                seen.resize(self.heap.top.div_ceil(64), 0);
                let (block, bit) = (&mut seen[word.address() / 64], 1 << (word.address() % 64));
                if std::mem::replace(block, *block | bit) & bit != 0 {
                    continue;
                }
            }
            words += word.field_count();
            // Maps that share nodes are each read in full.
            if !maps::is_node(word) {
                let fields = self.heap.fields(word).iter().filter(|field| !field.is_atom());
                let count =
                    |&field: &Word| maps::count(self.heap.resolve(field), &|address| self.heap[address]);
                entries += fields.map(count).sum::<usize>();
            }
            let fields = (0..word.field_count()).rev().map(|index| self.heap.field(word, index));
            pending.extend(fields.filter(|field| !field.is_atom()));
        }
        (words, entries)
    }
}
