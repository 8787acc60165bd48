//! The stack, and how its frames move to the heap and back.
//!
//! A frame is a run of slots with a *link* of three words below it: a thunk to update or the previous
//! mark, the instruction to return to, and a [`Link`]. *Freezing* moves frames into an immutable chain
//! in the heap, where a choice point or a waiting thread can share them. They come back one at a time,
//! as they are returned to. So frames on the stack are never shared, and code that neither chooses
//! nor waits pays for none of this.

use super::heap::{Heap, TrailEntry};
use super::room::BURST;
use super::word::{Kind, Word, tag};
use super::words::Words;
use crate::machine::code::{NO_SLOT, Pc, Slot, routines};
use crate::machine::{Machine, Step, Stop};

/// The words below each frame.
pub(crate) const LINK_SIZE: usize = 3;

/// The fields of a [`Kind::Frame`] before its slots.
pub(in crate::machine) const FRAME_HEADER: usize = 3;

/// The third field of a saved frame: the slot that awaits a result and, unless the frame is wide, the
/// slots that it holds, as bits.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Contents(pub Word);

impl Contents {
    const WIDE: u64 = 2;

    #[inline(always)]
    pub fn new(pc: Pc, dst: Slot) -> Self {
        pc.narrow_live(dst)
            .map_or(Self(Word(Self::WIDE | u64::from(dst) << 16)), |slots| Self::narrow(slots, dst))
    }

    #[inline(always)]
    pub fn narrow(slots: u32, dst: Slot) -> Self {
        Self(Word(u64::from(slots) << 32 | u64::from(dst) << 16))
    }

    #[inline(always)]
    pub fn dst(self) -> Slot {
        (self.0.0 >> 16) as Slot
    }

    #[inline(always)]
    pub fn narrow_slots(self) -> Option<u32> {
        (self.0.0 & Self::WIDE == 0).then_some((self.0.0 >> 32) as u32)
    }
}

/// How a frame returns: the distance to its caller's frame, the caller's slot for the result, flags.
#[derive(Clone, Copy)]
pub(crate) struct Link(pub Word);

impl Link {
    /// The result is the value of a thunk.
    pub const UPDATE: u64 = 1;
    /// The frame is the first of a [tentative](crate::machine::tentative) evaluation.
    pub const MARK: u64 = 2;
    /// With [`Self::MARK`]: that evaluation lasts one turn. It is a test, unless it is [`Self::UNASKED`].
    pub const TURN: u64 = 4;
    /// The caller is frozen.
    pub const BOTTOM: u64 = 8;
    /// With [`Self::TURN`]: the machine is working [ahead](crate::machine::tentative::ahead).
    pub const UNASKED: u64 = 16;
    /// With [`Self::MARK`]: that is an arm of an `if` on an [unknown](crate::machine::constraints) truth value.
    pub const REIFYING: u64 = 32;
    pub const ANY: u64 = 15;

    #[inline(always)]
    pub fn new(distance: usize, dst: Slot, flags: u64) -> Self {
        Self(Word((distance as u64) << 32 | u64::from(dst) << 16 | flags))
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn dst(self) -> Slot {
        (self.0.0 >> 16) as Slot
    }

    #[inline(always)]
    pub fn has(self, flags: u64) -> bool {
        self.0.0 & flags != 0
    }
}

/// A frame on the stack, with the instruction at which it goes on and the slot that awaits a result.
#[derive(Clone, Copy)]
pub(in crate::machine) struct Activation {
    pub fp: usize,
    pub pc: Pc,
    pub dst: Slot,
}

impl Activation {
    #[inline(always)]
    pub fn below(stack: &Words, fp: usize) -> Option<Self> {
        let link = Link(stack[fp - 1]);
        (!link.has(Link::BOTTOM)).then(|| Self {
            fp: fp - link.distance(),
            pc: Pc::from_word(stack[fp - 2]),
            dst: link.dst(),
        })
    }
}

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn slot(&self, slot: Slot) -> Word {
        self.stack[self.fp + usize::from(slot)]
    }

    #[inline(always)]
    pub(in crate::machine) fn set(&mut self, slot: Slot, word: Word) {
        self.stack[self.fp + usize::from(slot)] = word;
    }

    #[inline(always)]
    pub(in crate::machine) fn link(&self, fp: usize) -> Link {
        Link(self.stack[fp - 1])
    }

    /// The thunk that a frame updates, or the mark before its own.
    #[inline(always)]
    pub(in crate::machine) fn link_operand(&self, fp: usize) -> Word {
        self.stack[fp - 3]
    }

    pub(in crate::machine) fn current(&self) -> Activation {
        Activation { fp: self.fp, pc: self.pc, dst: NO_SLOT }
    }

    /// The frame below the one at `fp`, unless it is frozen.
    #[inline(always)]
    pub(in crate::machine) fn caller(&self, fp: usize) -> Option<Activation> {
        Activation::below(&self.stack, fp)
    }

    /// Opens a frame above the current one, which goes on at `resume` with the result in `dst`.
    #[inline(always)]
    pub(in crate::machine) fn push(&mut self, resume: Pc, dst: Slot, flags: u64, operand: Word) {
        let distance = usize::from(resume.get().top) + LINK_SIZE;
        self.fp += distance;
        if self.fp > self.stack_limit() {
            self.grow_stack();
        }
        let link = [operand, resume.to_word(), Link::new(distance, dst, flags).0];
        self.stack.write(self.fp - LINK_SIZE, link);
    }

    /// Prepares for a call from the current instruction; one without a `dst` reuses the frame.
    #[inline(always)]
    pub(in crate::machine) fn push_unless_tail(&mut self, dst: Slot) {
        if dst != NO_SLOT {
            self.push(self.pc.next(), dst, 0, Word::ZERO);
        }
    }

    /// The highest `fp` that leaves room for a frame and for one more above it.
    #[inline(always)]
    pub(in crate::machine) fn stack_limit(&self) -> usize {
        self.stack.len() - self.headroom
    }

    #[cold]
    pub(in crate::machine) fn grow_stack(&mut self) {
        let needed = self.fp + self.headroom;
        self.stack.grow_to(needed + needed.min(1 << 14).max(needed / 16));
        self.audit_due = true;
    }

    /// Makes the current frame that of a routine.
    #[inline(always)]
    pub(in crate::machine) fn start<const N: usize>(&mut self, entry: Pc, slots: [Word; N]) {
        self.stack.write(self.fp, slots);
        self.pc = entry;
    }

    /// Drops all frames from the stack.
    #[inline(always)]
    pub(in crate::machine) fn clear_stack(&mut self) {
        self.fp = LINK_SIZE;
        self.stack[LINK_SIZE - 1] = Link::new(0, 0, Link::BOTTOM).0;
    }

    /// Starts on a thunk in the current frame, whose link already promises to update it.
    #[inline(always)]
    pub(in crate::machine) fn open_thunk(&mut self, thunk: Word) {
        self.pc = Pc::from_word(self.heap.content(thunk));
        // The heap has slack for these three, and most thunks have no more.
        let first = [1, 2, 3].map(|index| self.heap.words[thunk.address() + index]);
        self.stack.write(self.fp, first);
        for index in first.len()..usize::from(self.pc.get().arity) {
            self.stack[self.fp + index] = self.heap.field(thunk, index + 1);
        }
        self.fuel -= 1;
    }

    /// The value of a slot, which may be an unbound variable. If it is not known yet, this sets about
    /// getting it, and the current instruction runs again afterwards.
    #[inline(always)]
    pub(in crate::machine) fn demand(&mut self, slot: Slot) -> Step<Word> {
        let word = self.heap.resolve(self.slot(slot));
        self.set(slot, word);
        if !word.is_reference() || self.heap.content(word).is_unbound() {
            Ok(word)
        } else if self.heap.content(word).tag() == tag::THUNK {
            self.push(self.pc, slot, Link::UPDATE, word);
            self.open_thunk(word);
            Err(Stop::Switched)
        } else {
            Err(self.wait_for(word))
        }
    }

    /// Hands the result of the current instruction to `dst`, or to the caller if there is none.
    #[inline(always)]
    pub(in crate::machine) fn deliver(&mut self, dst: Slot, value: Word) -> Step {
        if dst == NO_SLOT {
            return self.leave(value);
        }
        self.set(dst, value);
        self.pc = self.pc.next();
        Ok(())
    }

    /// Returns from the current frame.
    #[inline(never)]
    pub(in crate::machine) fn leave(&mut self, value: Word) -> Step {
        let link = self.link(self.fp);
        if link.has(Link::UPDATE) {
            self.heap.write(self.link_operand(self.fp), value);
        } else if link.has(Link::MARK) {
            self.drop_mark(self.fp);
        }
        match self.caller(self.fp) {
            Some(caller) => {
                (self.fp, self.pc) = (caller.fp, caller.pc);
                self.set(caller.dst, value);
            }
            None => self.underflow(value),
        }
        Ok(())
    }

    /// Returns to the first frozen frame.
    #[inline(always)]
    fn underflow(&mut self, value: Word) {
        self.clear_stack();
        // Each branch may return through the same long chain, which has to count.
        self.fuel -= 1;
        loop {
            let frame = self.frozen;
            if frame.is(Kind::Frame) {
                let dst = self.thaw(frame);
                self.frozen = self.heap.field(frame, 0);
                return self.set(dst, value);
            }
            self.frozen = self.heap.field(frame, 0);
            if !frame.is(Kind::Update) {
                return self.leave_scope(frame, value);
            }
            self.settle(self.heap.field(frame, 1), value);
        }
    }

    /// Copies the live slots of a frame to the heap.
    #[inline(always)]
    pub(in crate::machine) fn save(&mut self, frame: Activation, next: Word) -> Word {
        self.heap.make_room(FRAME_HEADER + usize::from(frame.pc.get().top));
        let (address, words) = (self.heap.top, &mut self.heap.words);
        let header = [next, frame.pc.to_word(), Contents::new(frame.pc, frame.dst).0];
        words.write(address, header);
        let mut end = address + FRAME_HEADER;
        frame.pc.for_each_live(frame.dst, |slot| {
            words[end] = self.stack[frame.fp + slot];
            end += 1;
        });
        self.heap.top = end;
        Word::object(Kind::Frame, end - address).at(address)
    }

    /// A saved frame that is about to run a routine.
    pub(in crate::machine) fn saved_start<const N: usize>(
        &mut self,
        entry: Pc,
        slots: [Word; N],
        next: Word,
    ) -> Word {
        debug_assert_eq!(entry.get().live, (1 << N) - 1);
        let header = [next, entry.to_word(), Contents::new(entry, NO_SLOT).0];
        let frame = self.heap.put(Word::object(Kind::Frame, FRAME_HEADER + N), header);
        self.heap.put(Word::ZERO, slots);
        frame
    }

    /// The last frame of a thread: a routine of a result that is awaited, and of two more words.
    pub(in crate::machine) fn saved_return(&mut self, entry: Pc, [second, third]: [Word; 2]) -> Word {
        self.heap.object(Kind::Frame, [Word::NIL, entry.to_word(), Contents::new(entry, 0).0, second, third])
    }

    /// Makes a saved frame the current one. Returns the slot that awaits a result.
    #[inline(always)]
    pub(in crate::machine) fn thaw(&mut self, frame: Word) -> Slot {
        let (words, stack, fp) = (&self.heap.words, &mut self.stack, self.fp);
        let dst = Contents(words[frame.address() + 2]).dst();
        self.pc = Pc::from_word(words[frame.address() + 1]);
        let mut field = frame.address() + FRAME_HEADER;
        self.pc.for_each_live(dst, |slot| {
            stack[fp + slot] = words[field];
            field += 1;
        });
        dst
    }

    /// Goes on with a chain of frames, the first of which awaits no result.
    #[inline(always)]
    pub(in crate::machine) fn switch_to(&mut self, frames: Word) {
        self.clear_stack();
        self.thaw(frames);
        self.frozen = self.heap.field(frames, 0);
    }

    /// Freezes everything below the current frame, which must have been [afforded](Self::afford_freezing).
    #[inline(always)]
    pub(in crate::machine) fn freeze(&mut self) {
        debug_assert!(!self.is_tentative());
        let link = self.link(self.fp);
        if link.has(Link::UPDATE) || !link.has(Link::BOTTOM) {
            self.freeze_callers();
        }
    }

    #[inline(never)]
    fn freeze_callers(&mut self) {
        // No frame takes more room in the heap than on the stack, apart from two words for an update.
        self.heap.make_room(if self.fp > BURST {
            self.frozen_size()
        } else {
            self.fp + self.fp / LINK_SIZE * 2
        });
        let (mut fp, mut first) = (self.fp, Word::ZERO);
        let (mut top, barrier, rest) = (self.heap.top, self.heap.barrier, self.frozen);
        let (stack, Heap { words, trail, .. }) = (&mut self.stack, &mut self.heap);
        let mut last = 0;
        let mut append = |words: &mut Words, frame: Word| {
            if last == 0 {
                first = frame
            } else {
                words[last] = frame
            }
            last = frame.address();
        };
        loop {
            let link = Link(stack[fp - 1]);
            if link.has(Link::UPDATE) {
                let thunk = stack[fp - 3];
                let (address, previous) = (thunk.address(), words[thunk.address()]);
                if previous.is_thunk() {
                    if address < barrier {
                        trail.push(TrailEntry { address, previous });
                    }
                    words[address] = Word::BLACK_HOLE;
                }
                words.write(top, [rest, thunk]);
                append(words, Word::object(Kind::Update, 2).at(top));
                top += 2;
            }
            if link.has(Link::BOTTOM) {
                break;
            }
            let (pc, start) = (Pc::from_return_address(stack[fp - 2]), top);
            fp -= link.distance();
            words.write(top, [rest, pc.to_word(), Contents::new(pc, link.dst()).0]);
            top += FRAME_HEADER;
            pc.for_each_live(link.dst(), |slot| {
                words[top] = stack[fp + slot];
                top += 1;
            });
            append(words, Word::object(Kind::Frame, top - start).at(start));
        }
        stack[self.fp - 1] = Link::new(0, 0, Link::BOTTOM).0;
        (self.heap.top, self.frozen) = (top, first);
    }

    /// The whole current computation as a chain, to go on at `pc`.
    #[inline(always)]
    pub(in crate::machine) fn capture(&mut self, pc: Pc) -> Word {
        self.freeze();
        self.save(Activation { fp: self.fp, pc, dst: NO_SLOT }, self.frozen)
    }

    /// Calls a closure with no arguments in the current frame.
    pub(in crate::machine) fn start_closure(&mut self, closure: Word) {
        self.start(routines::code().call, [closure]);
    }
}
