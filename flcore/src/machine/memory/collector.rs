//! A copying collector with two generations, correct under choice points.
//!
//! It copies what is reachable above some address and puts the copy back there. The trail doubles as
//! the remembered set: it names every older cell that has changed.
//!
//! The running branch is traced first, and then each choice point, newest first. A trailed cell that
//! no later state reaches is reset at once (*early reset*), so an open choice keeps alive only what it
//! can itself see. A cell that stands for another word is skipped, and so is a selector thunk whose
//! argument is evaluated, unless backtracking could undo that.

use std::ops::Range;

use super::heap::{Heap, SLACK, TrailEntry};
use super::stack::{Activation, LINK_SIZE, Link};
use super::word::{Address, Kind, Word, tag};
use super::words::Words;
use crate::machine::Machine;
use crate::machine::checks::check;
use crate::machine::code::{Op, Pc};
use crate::machine::control::choice::ChoicePoint;
use crate::machine::control::dependents::Agenda;
use crate::machine::control::threads::Threads;
use crate::machine::host::table::Hosts;

/// This many words are copied whatever an object's size, which saves a loop for most.
const EAGER_COPY: usize = 4;

/// How much of the trail and of the choice stack refers to the old generation alone.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::machine) struct Generations {
    pub old_trail: usize,
    pub old_choices: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Extent {
    Young,
    Whole,
}

/// A cell that the trail names. During a collection the cell holds [`Word::PINNED`] with its index.
struct Pin {
    address: Address,
    content: Word,
    /// The words that the cell needs in any state that it can return to.
    size: u32,
    /// The number of choice points below its last trail entry.
    level: u32,
}

/// What a collection needs for each entry of the trail.
pub(super) const BYTES_PER_ENTRY: usize = size_of::<Pin>() + size_of::<Fate>();

/// What becomes of a trail entry.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Fate {
    Dropped,
    /// Backtracking does not need it, but the cell may point into the young generation.
    Remembered,
    Kept,
}

struct Copier<'a> {
    from: &'a mut Words,
    /// It has room for everything that might survive.
    to: &'a mut Words,
    /// Only objects from here on move, and the copy will stand here.
    base: Address,
    /// The copy's words before this have been traced.
    scanned: usize,
    pins: Vec<Pin>,
    hosts: &'a mut Hosts,
    /// While the running branch is traced: selections that backtracking will have to undo.
    selections: Option<Vec<TrailEntry>>,
}

pub(super) fn thunk_size(content: Word) -> usize {
    if content.tag() == tag::THUNK { 1 + usize::from(Pc::from_word(content).get().arity) } else { 1 }
}

impl Copier<'_> {
    fn pin_index(&self, address: Address) -> Option<usize> {
        let content = self.from[address];
        (content.shape() == Word::PINNED.shape()).then(|| content.address())
    }

    fn pin(&mut self, address: Address) -> &mut Pin {
        let index = self.pin_index(address).unwrap_or_else(|| {
            let content = std::mem::replace(&mut self.from[address], Word::PINNED.at(self.pins.len()));
            self.pins.push(Pin { address, content, size: 1, level: u32::MAX });
            self.pins.len() - 1
        });
        &mut self.pins[index]
    }

    /// The word that stands for `word` after the collection.
    #[inline(always)]
    fn trace(&mut self, word: Word) -> Word {
        if word.tag() == tag::CONSTRUCTOR {
            if word.address() >= self.base { self.copy(word, word.arity()) } else { word }
        } else if word.is_reference() {
            if word.address() < self.base {
                return word;
            }
            let content = self.from[word.address()];
            if content.tag() == tag::THUNK && !matches!(Pc::from_word(content).get().op, Op::Select { .. }) {
                self.copy(word, thunk_size(content))
            } else if content.tag() == tag::CONSTRUCTOR && content.address() >= self.base {
                self.copy(content, content.arity())
            } else {
                self.trace_reference(word)
            }
        } else if word.is_small() || word.tag() == tag::THUNK || word.tag() == tag::CHAR {
            word
        } else {
            self.trace_rare(word)
        }
    }

    #[inline(never)]
    fn trace_rare(&mut self, word: Word) -> Word {
        if word.tag() == tag::HOST {
            self.hosts.mark(word);
            word
        } else if word.address() < self.base {
            word
        } else if word.tag() == tag::STATE {
            self.copy(word, Word::WAITER.size())
        } else if let (true, Some(index)) = (word.is(Kind::Mutable), self.pin_index(word.address())) {
            self.copy_pinned(word, index)
        } else {
            self.copy(word, word.size())
        }
    }

    #[inline(always)]
    fn copy(&mut self, pointer: Word, size: usize) -> Word {
        let address = pointer.address();
        let first = self.from[address];
        if first.tag() == tag::FORWARD {
            return pointer.at(first.address());
        }
        let (start, spare) = (self.to.len(), self.to.spare_capacity_mut().as_mut_ptr().cast::<Word>());
        check!(start + size.max(EAGER_COPY) <= self.to.capacity());
        // SAFETY: no object is copied twice, and `to` has room for all of them and the slack.
        unsafe {
            (0..EAGER_COPY).for_each(|field| spare.add(field).write(self.from[address + field]));
            let mut field = EAGER_COPY;
            while field < size {
                spare.add(field).write_volatile(self.from[address + field]);
                field += 1;
            }
            self.to.set_len(start + size);
        }
        let moved = self.base + start;
        self.from[address] = Word::FORWARD.at(moved);
        pointer.at(moved)
    }

    /// Arguments that only an earlier state needs are left blank until that state is traced.
    fn copy_pinned(&mut self, pointer: Word, index: usize) -> Word {
        let Pin { address, content, size, .. } = self.pins[index];
        self.from[address] = content;
        let end = self.to.len() + size as usize;
        let moved = self.copy(pointer, thunk_size(content));
        let end = end.max(self.to.len());
        self.to.resize(end, Word::ZERO);
        moved
    }

    fn trace_reference(&mut self, start: Word) -> Word {
        let mut word = start;
        let mut hops = 0;
        while word.is_reference() && word.address() >= self.base {
            let content = self.from[word.address()];
            match content.tag() {
                tag::THUNK if self.select(word.address()) => continue,
                tag::THUNK | tag::STATE | tag::FORWARD => break,
                _ => (word, hops) = (content, hops + 1),
            }
        }
        // Others may lead into the same chain.
        let mut link = start;
        for _ in 1..hops {
            link = std::mem::replace(&mut self.from[link.address()], word);
        }
        if !word.is_reference() {
            self.trace(word)
        } else if word.address() < self.base {
            word
        } else if let Some(index) = self.pin_index(word.address()) {
            self.copy_pinned(word, index)
        } else {
            self.copy(word, thunk_size(self.from[word.address()]))
        }
    }

    /// Evaluates the thunk at `address` if it only selects a field of something that is evaluated.
    #[inline(always)]
    fn select(&mut self, address: Address) -> bool {
        let code = self.from[address];
        let Op::Select { field, shape } = Pc::from_word(code).get().op else { return false };
        let (mut node, mut undoable) = (self.from[address + 1], false);
        while node.is_reference() && node.address() >= self.base {
            let pin = self.pin_index(node.address());
            undoable |= pin.is_some();
            node = pin.map_or(self.from[node.address()], |index| self.pins[index].content);
        }
        if node.shape() != shape || undoable && self.selections.is_none() {
            return false;
        }
        let mut value = self.from[node.address() + usize::from(field)];
        if value.tag() == tag::FORWARD {
            // The node has moved, and only its copy has the first field, which must not be traced twice.
            let index = value.address() - self.base;
            if index <= self.scanned {
                return false;
            }
            value = self.to[index];
        }
        self.from[address] = value;
        if undoable {
            self.pin(address).size = thunk_size(code) as u32;
            self.selections.get_or_insert_default().push(TrailEntry { address, previous: code });
        }
        true
    }

    /// Traces everything that the copied objects point to.
    fn drain(&mut self) {
        while self.scanned < self.to.len() {
            let word = self.trace(self.to[self.scanned]);
            self.to[self.scanned] = word;
            self.scanned += 1;
        }
    }

    fn trace_threads(&mut self, threads: &mut Threads) {
        for root in [&mut threads.running, &mut threads.ready] {
            *root = self.trace(*root);
        }
    }

    /// Pins the cells that the entries name, and finds the entries that are of no use. Those are the
    /// ones made after `level` choice points, of which the newest was made at heap address `barrier`.
    fn sift(&mut self, entries: &mut [TrailEntry], level: u32, barrier: Address, fates: &mut Vec<Fate>) {
        for entry in entries {
            let fate = if entry.address < barrier {
                Fate::Kept
            } else if entry.address < self.base {
                entry.previous = Word::ZERO;
                Fate::Remembered
            } else {
                fates.push(Fate::Dropped);
                continue;
            };
            let pin = self.pin(entry.address);
            pin.size = pin.size.max(thunk_size(entry.previous) as u32);
            // Backtracking ends up with the oldest entry's word.
            fates.push(if std::mem::replace(&mut pin.level, level) == level { Fate::Dropped } else { fate });
        }
    }

    /// Moves the entries between two states, of which the later has been traced.
    fn trace_entries(&mut self, entries: &mut [TrailEntry], fates: &mut [Fate]) {
        for (entry, fate) in entries.iter().zip(&mut *fates) {
            if *fate == Fate::Kept
                && entry.address >= self.base
                && let Some(index) = self.pin_index(entry.address)
            {
                self.pins[index].content = entry.previous;
                *fate = Fate::Dropped;
            }
        }
        for (entry, _) in entries.iter_mut().zip(fates).filter(|(_, fate)| **fate == Fate::Kept) {
            if entry.address >= self.base {
                let moved = self.from[entry.address].address();
                for field in 1..thunk_size(entry.previous) {
                    self.to[moved - self.base + field] = self.trace(self.from[entry.address + field]);
                }
                entry.address = moved;
            }
            entry.previous = self.trace(entry.previous);
        }
    }
}

impl Machine {
    /// Collects, and makes the survivors old if `promotes` says so, given their size. Returns where those
    /// stand that the running branch reaches.
    pub(in crate::machine) fn collect(
        &mut self,
        extent: Extent,
        promotes: impl FnOnce(usize) -> bool,
    ) -> Range<Address> {
        self.black_hole_stack();
        if extent == Extent::Whole {
            self.heap.old_top = self.heap.floor;
            self.generations = Generations::default();
            self.hosts.rejuvenate();
        }
        let Generations { old_trail, old_choices } = self.generations;
        let mut frames = Some(self.current());
        let Heap { words, trail, top, old_top: base, .. } = &mut self.heap;
        let base = *base;
        self.survivors.clear();
        if self.survivors.capacity() < *top - base + SLACK {
            self.survivors.reserve_exact((*top - base + SLACK) / 8 * 9 + SLACK);
        }
        let mut copier = Copier {
            from: words,
            to: &mut self.survivors,
            base,
            scanned: 0,
            pins: Vec::new(),
            hosts: &mut self.hosts,
            selections: Some(Vec::new()),
        };

        // Level `n` is the part of the trail that was written while there were `n` choice points.
        let choices = &mut self.choices;
        let start = |choices: &[ChoicePoint], level: usize| match level {
            _ if level == old_choices => old_trail,
            _ => choices[level - 1].trail_length,
        };
        let mut fates = Vec::with_capacity(trail.len() - old_trail);
        for level in old_choices..=choices.len() {
            let end = choices.get(level).map_or(trail.len(), |choice| choice.trail_length);
            let barrier = level.checked_sub(1).map_or(0, |newest| choices[newest].heap_top);
            copier.sift(&mut trail[start(choices, level)..end], level as u32, barrier, &mut fates);
        }

        for index in 0..copier.pins.len() {
            if copier.pins[index].address < base {
                copier.pins[index].content = copier.trace(copier.pins[index].content);
            }
        }
        while let Some(frame) = frames {
            let stack = &mut self.stack;
            frame.pc.for_each_live(frame.dst, |slot| {
                stack[frame.fp + slot] = copier.trace(stack[frame.fp + slot])
            });
            if Link(stack[frame.fp - 1]).has(Link::UPDATE) {
                stack[frame.fp - LINK_SIZE] = copier.trace(stack[frame.fp - LINK_SIZE]);
            }
            frames = Activation::below(stack, frame.fp);
        }
        let Agenda { stale, due, aliasing } = &mut self.agenda;
        for root in [&mut self.frozen, &mut self.main, &mut self.unknowns, stale, due, aliasing] {
            *root = copier.trace(*root);
        }
        let of_numbers = self.numbers.iter_mut().flat_map(|numbers| &mut numbers.cells);
        self.constants
            .iter_mut()
            .chain(&mut self.woken)
            .chain(of_numbers)
            .for_each(|root| *root = copier.trace(*root));
        copier.trace_threads(&mut self.threads);
        copier.drain();
        let reached = base..base + copier.to.len();
        trail.extend(copier.selections.take().into_iter().flatten());
        fates.resize(trail.len() - old_trail, Fate::Kept);

        let mut end = trail.len();
        for level in (old_choices..=choices.len()).rev() {
            let start = start(choices, level);
            copier.trace_entries(&mut trail[start..end], &mut fates[start - old_trail..end - old_trail]);
            if level > old_choices {
                let choice = &mut choices[level - 1];
                choice.frames = copier.trace(choice.frames);
                copier.trace_threads(&mut choice.threads);
            }
            copier.drain();
            end = start;
        }

        let Copier { from, to, pins, .. } = copier;
        self.lifting.wasted.retain_mut(|waste| {
            let (stays, first) = (waste.thunk.address() < base, from[waste.thunk.address()]);
            if !stays {
                waste.thunk = Word::REFERENCE.at(first.address());
            }
            stays || first.tag() == tag::FORWARD
        });
        self.known.truncate(base);
        self.policy.most_survivors = self.policy.most_survivors.max(to.len());
        pins.iter().filter(|pin| pin.address < base).for_each(|pin| from[pin.address] = pin.content);
        let (top, promote) = (base + to.len(), promotes(to.len()));
        // A cell that was reset early keeps its largest size, which it had before too, so this fits.
        from[base..top].copy_from_slice(to);
        self.heap.top = top;
        if self.heap.kept > base {
            self.heap.kept = top;
        }
        self.compact_trail(&fates, promote);
        self.hosts.sweep(promote);
        if promote {
            self.heap.old_top = top;
            self.generations =
                Generations { old_trail: self.heap.trail.len(), old_choices: self.choices.len() };
        }
        self.set_barrier();
        self.statistics.collections += 1;
        self.policy.last = (self.clock, top);
        self.set_fence();
        reached
    }

    fn black_hole_stack(&mut self) {
        let mut next = Some(self.fp);
        while let Some(fp) = next {
            if self.link(fp).has(Link::UPDATE) {
                self.heap.black_hole(self.link_operand(fp));
            }
            next = self.caller(fp).map(|caller| caller.fp);
        }
    }

    /// Removes the entries that are of no more use. All survivors now count as older than every choice.
    fn compact_trail(&mut self, fates: &[Fate], promote: bool) {
        let Generations { old_trail, old_choices } = self.generations;
        let trail = &mut self.heap.trail;
        let mut choices = self.choices[old_choices..].iter_mut().peekable();
        let mut length = old_trail;
        for index in old_trail..=trail.len() {
            while let Some(choice) = choices.next_if(|choice| choice.trail_length == index) {
                (choice.trail_length, choice.heap_top) = (length, self.heap.top);
            }
            match fates.get(index - old_trail) {
                None | Some(Fate::Dropped) => {}
                Some(Fate::Remembered) if promote => {}
                Some(_) => {
                    trail[length] = trail[index];
                    length += 1;
                }
            }
        }
        trail.truncate(length);
    }
}
