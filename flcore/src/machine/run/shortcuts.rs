//! The common cases of search, on the [registers](super::registers): a plain depth-first choice and its
//! undoing, the return to a frozen frame, and unification of flat data.
//!
//! Each does what a method of the machine would, and falls back on that method. The safety conditions
//! are those of the registers.
//!
//! They exist for speed alone. As bytecode, the logic benchmarks take up to 39% more instructions without the
//! quick choice and failure (`joins`), and up to 9% more without the step down two lists (`regexp`).

#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

use super::registers::{Exit, Flow, Reason, Registers};
use crate::machine::checks::check;
use crate::machine::code::{NARROW_FRAME, NO_SLOT, Op, Pc, Runtime, Shape, Slot, for_each_bit};
use crate::machine::control::choice::{Open, barrier, fresh_fields};
use crate::machine::control::index::Index;
use crate::machine::memory::heap::SLACK;
use crate::machine::memory::stack::{Contents, FRAME_HEADER, LINK_SIZE, Link};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::structure::evaluated::{Flat, Glance, glance_at_fields, order_flat};
use crate::machine::tentative::Mark;
use crate::machine::{Machine, Stop};

impl Registers<'_> {
    /// [`Op::Try`](crate::machine::code::Op) in general.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_first(&mut self) -> Flow {
        self.slow(Machine::try_first)
    }

    /// Whether a choice takes no more than saving the current frame.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn may_choose_quickly(&self) -> bool {
        let machine = &*self.machine;
        // A frame whose caller is frozen is not under a mark.
        self.get(-1).0 & Link::ANY == Link::BOTTOM
            && machine.steering.is_none()
            && machine.choices.len() < machine.choices.capacity().min(machine.most_choices)
            && self.top + FRAME_HEADER + usize::from(NARROW_FRAME) <= machine.heap.limit
    }

    /// Leaves a choice point that goes on at `resume` with `slots` of the current frame.
    #[inline(always)]
    pub(super) unsafe fn choose_quickly(&mut self, resume: Pc, slots: u32) {
        let mut end = self.top + FRAME_HEADER;
        for_each_bit(slots, |slot| {
            self.write(end, self.get(slot as isize));
            end += 1;
        });
        self.finish_choice(resume, slots, end - self.top);
    }

    /// The same, given what those slots hold.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn choose_with<const N: usize>(&mut self, resume: Pc, slots: u32, words: [Word; N]) {
        for (index, word) in words.into_iter().enumerate() {
            self.write(self.top + FRAME_HEADER + index, word);
        }
        self.finish_choice(resume, slots, FRAME_HEADER + N);
    }

    #[inline(always)]
    unsafe fn finish_choice(&mut self, resume: Pc, slots: u32, size: usize) {
        let header = [self.machine.frozen, resume.to_word(), Contents::narrow(slots, NO_SLOT).0];
        let frames = self.allocate(Word::object(Kind::Frame, size).shape(), size, header);
        let machine = &mut *self.machine;
        let choice = machine.open_choice(frames, self.top, Open::Other, 0);
        check!(machine.choices.len() < machine.choices.capacity());
        machine.choices.as_mut_ptr().add(machine.choices.len()).write(choice);
        machine.choices.set_len(machine.choices.len() + 1);
    }

    /// Makes a saved frame the only one on the stack.
    #[inline(always)]
    unsafe fn thaw(&mut self, frame: Word, slots: u32) {
        self.fp = self.machine.stack.as_mut_ptr().add(LINK_SIZE).cast();
        self.set(-1, Link::new(0, 0, Link::BOTTOM).0);
        (self.machine.frozen, self.pc) =
            (self.field(frame, 0), Pc::from_return_address(self.field(frame, 1)));
        let mut field = FRAME_HEADER;
        for_each_bit(slots, |slot| {
            self.set(slot as isize, self.field(frame, field));
            field += 1;
        });
    }

    #[inline(always)]
    fn poll(&mut self) -> Flow {
        if self.spend() { Ok(()) } else { Err(self.exit(Reason::Service)) }
    }

    /// Returns from a frame whose link says only that the caller is frozen.
    #[inline(always)]
    pub(super) unsafe fn leave_to_frozen(&mut self, value: Word) -> Flow {
        let mut frame = self.machine.frozen;
        while frame.is(Kind::Update) {
            let hole = self.field(frame, 1);
            if self.field(hole, 0) != Word::BLACK_HOLE || !self.update(hole, value) {
                break;
            }
            frame = self.field(frame, 0);
        }
        let contents = Contents(self.field(frame, 2));
        let Some(slots) = contents.narrow_slots().filter(|_| frame.is(Kind::Frame)) else {
            self.machine.frozen = frame;
            return self.slow(|machine| machine.leave(value));
        };
        self.thaw(frame, slots);
        self.set(contents.dst() as isize, value);
        self.poll()
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn fail(&mut self) -> Flow {
        let machine = &mut *self.machine;
        if let [older @ .., choice] = &mut machine.choices[..]
            && choice.heap_top > machine.fence
            && machine.tentative.mark == Mark::NONE
            && machine.steering.is_none()
            && let Some(slots) = Contents(machine.heap.words[choice.frames.address() + 2]).narrow_slots()
            && let Some((position, stays)) = choice.open.take()
        {
            let frames = choice.frames;
            machine.heap.undo(choice.trail_length);
            (self.top, machine.threads) = (choice.heap_top, choice.threads);
            machine.tentative.choices += 1;
            if !stays {
                let length = older.len();
                machine.heap.barrier = barrier(older, machine.heap.old_top);
                machine.choices.set_len(length);
            }
            self.thaw(frames, slots);
            if let Some(position) = position {
                self.take_alternative(position);
            }
            return self.poll();
        }
        self.slow(|_| Err(Stop::Fail))
    }

    /// Goes on from the current instruction, a choice, with the alternative at `position`.
    #[inline(always)]
    unsafe fn take_alternative(&mut self, position: u32) {
        if let Op::Narrow { src, again, ref alternatives } = self.pc.get().op
            && let Shape::Word(shape) = alternatives.at(position)
            && let Some(value) = self.bind_fresh(self.get(src as isize), shape)
        {
            self.set(src as isize, value);
            self.pc = self.pc.jump(again);
        } else {
            self.machine.dictated = Some(position);
        }
    }

    /// If a reference is to a variable that nothing waits for, binds it to an atom, or to a small constructor
    /// with new variables as fields, and returns that.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn bind_fresh(&mut self, variable: Word, shape: Word) -> Option<Word> {
        let (arity, address) = (shape.field_count(), self.top);
        let value = if arity == 0 { shape } else { shape.at(address) };
        if !self.is_quiet(variable) || 2 * arity > SLACK || self.is_full() || !self.bind(variable, value) {
            return None;
        }
        fresh_fields(address, arity, |place, word| self.write(place, word));
        self.top += 2 * arity;
        Some(value)
    }

    /// Whether a word is a variable that may be bound, with no more to do.
    #[inline(always)]
    unsafe fn is_quiet(&self, word: Word) -> bool {
        let machine = &*self.machine;
        word.is_reference()
            && self.field(word, 0) == Word::UNBOUND
            && machine.tentative.mark.0.0 | u64::from(machine.threads.watches) == 0
    }

    /// Binds a [quiet](Self::is_quiet) variable, unless the trail would have to grow.
    #[inline(always)]
    unsafe fn bind(&mut self, variable: Word, value: Word) -> bool {
        let is_bound = self.update(variable, value);
        self.machine.statistics.bindings += u64::from(is_bound);
        self.machine.tentative.changes += 1;
        is_bound
    }

    /// [`Op::Narrow`] in general.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn narrow(&mut self) -> Flow {
        self.machine.heap.top = self.top;
        if let Op::Narrow { src, again, ref alternatives } = self.pc.get().op
            && alternatives.index.get().is_some_and(Index::has_trees)
            && let Some(shape) = self.machine.sole_candidate(self.frame_index(), alternatives)
            && let Some(value) = self.bind_fresh(self.get(src as isize), shape)
        {
            self.set(src as isize, value);
            self.pc = self.pc.jump(again);
            return Ok(());
        }
        self.slow(Machine::narrow)
    }

    /// Whether [`Op::Ripen`] has a reason to look closer at a new thunk.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn may_ripen(&self, thunk: Word, arity: u8) -> bool {
        (1..=usize::from(arity)).map(|index| self.field(thunk, index)).any(|argument| {
            argument.is_reference() && self.field(argument, 0).is_thunk() && {
                matches!(
                    Pc::from_word(self.field(argument, 0)).get().op,
                    Op::Cheap | Op::Runtime(Runtime::Resume)
                )
            }
        })
    }

    /// [`Op::Build`] of a constant that is in the heap.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn constant(&self, cache: u32) -> Option<Word> {
        self.machine.constants.get(cache as usize).copied().filter(|&word| word != Word::ZERO)
    }

    /// [`Op::Clash`](crate::machine::code::Op).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn glance(&self, a: Word, b: Word) -> Glance {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a.orders_with(b) {
            if a == b { Glance::Equal } else { Glance::Clash }
        } else if a.tag() != tag::CONSTRUCTOR || b.tag() != tag::CONSTRUCTOR {
            let is_unbound = |word: Word| word.is_reference() && self.field(word, 0).is_unbound();
            if is_unbound(a) || is_unbound(b) { Glance::Binds } else { Glance::Unclear }
        } else if a.shape() != b.shape() {
            Glance::Clash
        } else if self.machine.threads.watches != 0 {
            Glance::Binds
        } else {
            glance_at_fields(&self.machine.heap.words, a, b)
        }
    }

    /// A step of [`Op::Unify`] down two lists, if their first items are atoms, or one is and the other
    /// a variable: their rests, or `None` within if the items differ.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    unsafe fn unify_items(&mut self, a: Word, b: Word) -> Option<Option<(Word, Word)>> {
        if a.shape() != Word::CONS.shape() || b.shape() != Word::CONS.shape() {
            return None;
        }
        let (left, right) = (self.resolve(self.field(a, 0)), self.resolve(self.field(b, 0)));
        if left.orders_with(right) {
            return Some((left == right).then(|| (self.field(a, 1), self.field(b, 1))));
        }
        let (variable, value) = if left.is_reference() { (left, right) } else { (right, left) };
        (value.is_atom() && self.is_quiet(variable) && self.bind(variable, value))
            .then(|| Some((self.field(a, 1), self.field(b, 1))))
    }

    /// Of two resolved words, the first that is not evaluated, if that is a thunk and not an interned one.
    #[inline(always)]
    unsafe fn first_thunk(&self, pair: [(Slot, Word); 2]) -> Option<(Slot, Word)> {
        let is_pending = |&(_, word): &(Slot, Word)| word.is_reference() && !self.field(word, 0).is_unbound();
        let is_unfinished = |&(_, word): &(Slot, Word)| {
            self.field(word, 0).is_thunk() && self.machine.interned(word).is_none()
        };
        pair.into_iter().find(is_pending).filter(is_unfinished)
    }

    /// The order of two words, if they are small and evaluated as far as it depends on them. For an
    /// equality, it may be any order in which they differ.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn order(&self, a: Word, b: Word, is_equality: bool) -> Option<std::cmp::Ordering> {
        self.machine.order_evaluated(a, b, is_equality)
    }

    /// The same where nothing is interned.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn order_uninterned(&self, a: Word, b: Word) -> Option<std::cmp::Ordering> {
        order_flat(&self.machine.heap.words, a, b)
    }

    /// [`Op::Unify`](crate::machine::code::Op). Returns false if the caller is to [fail](Self::fail).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn unify(&mut self, dst: Slot, mut a: Word, mut b: Word) -> Result<bool, Exit> {
        if let Op::Unify { a: left, b: right, owns: true, .. } = self.pc.get().op {
            match self.unify_items(a, b) {
                Some(Some(rests)) => (a, b) = (self.resolve(rests.0), self.resolve(rests.1)),
                Some(None) => return Ok(false),
                None => (a, b) = (self.resolve(a), self.resolve(b)),
            }
            if let Some((slot, thunk)) = self.first_thunk([(left, a), (right, b)]) {
                self.set(left as isize, a);
                self.set(right as isize, b);
                self.machine.note_demand(thunk);
                return self.force(slot, thunk).map(|()| true);
            }
        }
        let (result, steps) = self.machine.unify_flat(a, b);
        self.fuel -= steps;
        match result {
            Flat::Clash => return Ok(false),
            Flat::Unified if dst == NO_SLOT => self.leave(Word::TRUE)?,
            Flat::Unified => {
                self.set(dst as isize, Word::TRUE);
                self.pc = self.pc.next();
            }
            Flat::Stopped => {
                let (a, b, rest) = self.machine.unfinished;
                if let (0, &Op::Unify { a: left, b: right, owns: true, .. }) = (rest.count, &self.pc.get().op)
                    && self.first_thunk([(left, a), (right, b)]).is_some()
                {
                    self.set(left as isize, a);
                    self.set(right as isize, b);
                    return Ok(true);
                }
                self.slow(|machine| machine.unify(dst, a, b, rest))?;
            }
        }
        Ok(true)
    }
}
