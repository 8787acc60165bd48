//! The common cases of search, on the [registers](super::registers): a plain depth-first choice and its
//! undoing, the return to a frozen frame, and unification of flat data.
//!
//! Each does what a method of the machine would, and falls back on that method. The safety conditions
//! are those of the registers.

#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

use super::choice::{ChoicePoint, Open};
use super::code::{NARROW_FRAME, NO_SLOT, Offset, Pc, Slot, for_each_bit};
use super::heap::{Heap, TrailEntry};
use super::registers::{Exit, Flow, Reason, Registers};
use super::stack::{Contents, FRAME_HEADER, LINK_SIZE, Link};
use super::structure::{Fields, NODES_PER_STEP};
use super::word::{Kind, Word, tag};
use super::words::Words;
use super::{Machine, Stop};

/// The longest chain that unification follows here. Beyond it, sharing and polls need looking after.
const LONGEST_CHAIN: usize = 1 << 16;

impl Registers<'_> {
    /// [`Op::Try`](super::code::Op) in general.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn try_first(&mut self, other: Offset) -> Flow {
        self.slow(|machine| machine.try_first(other))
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
        let (threads, trail_length) = (machine.threads, machine.heap.trail.len());
        let choice =
            ChoicePoint { frames, threads, heap_top: self.top, trail_length, open: Open::Other, depth: 0 };
        machine.choices.as_mut_ptr().add(machine.choices.len()).write(choice);
        machine.choices.set_len(machine.choices.len() + 1);
        machine.heap.barrier = self.top;
        machine.statistics.choice_points += 1;
        machine.tentative.choices += 1;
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
        if let [older @ .., choice] = &machine.choices[..]
            && matches!(choice.open, Open::Other)
            && machine.tentative.mark == 0
            && choice.heap_top > machine.heap.old_top.max(machine.waste.thunk.address())
            && let Some(slots) = Contents(*self.heap.add(choice.frames.address() + 2)).narrow_slots()
        {
            let frames = choice.frames;
            machine.heap.undo(choice.trail_length);
            machine.heap.barrier = older.last().map_or(0, |newest| newest.heap_top).max(machine.heap.old_top);
            (self.top, machine.threads) = (choice.heap_top, choice.threads);
            machine.tentative.choices += 1;
            machine.choices.set_len(older.len());
            self.thaw(frames, slots);
            return self.poll();
        }
        self.slow(|_| Err(Stop::Fail))
    }

    /// [`Op::Clash`](super::code::Op).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn clashes(&self, a: Word, b: Word) -> bool {
        let (a, b) = (self.resolve(a), self.resolve(b));
        if a.tag() != tag::CONSTRUCTOR || b.tag() != tag::CONSTRUCTOR {
            return a != b && a.orders_with(b);
        }
        a.shape() != b.shape() || fields_clash(self.heap, a, b) && self.machine.threads.watches == Word::NIL
    }

    /// [`Op::Unify`](super::code::Op). Returns false if the caller is to [fail](Self::fail).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn unify(&mut self, dst: Slot, a: Word, b: Word) -> Result<bool, Exit> {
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
                self.slow(|machine| machine.unify(dst, a, b, rest))?;
            }
        }
        Ok(true)
    }
}

/// Whether two nodes of one shape have different atoms in some field, and before it only atoms and
/// variables that nothing waits for. Binding those is not something that can be seen.
///
/// It is a function of its own so that its loop has the registers to itself.
#[inline(never)]
unsafe fn fields_clash(heap: *const Word, a: Word, b: Word) -> bool {
    // The value of a field, or else what its last cell holds.
    let peek = |address: usize| {
        let mut word = *heap.add(address);
        while word.is_reference() {
            word = *heap.add(word.address());
        }
        word
    };
    let is_passive = |word: Word| word == Word::UNBOUND || word.is_atom();
    for index in 0..a.arity() {
        let (left, right) = (peek(a.address() + index), peek(b.address() + index));
        if left == Word::UNBOUND {
            if !is_passive(right) {
                break;
            }
        } else if !left.is_atom() {
            break;
        } else if right != Word::UNBOUND && right != left {
            return right.is_atom();
        }
    }
    false
}

enum Flat {
    Unified,
    Clash,
    /// The machine's `unfinished` has the rest.
    Stopped,
}

impl Machine {
    /// Unifies atoms and variables that nothing waits for, and constructors that are last fields.
    /// It allocates nothing, so it does not need the registers. Also returns its cost in steps.
    #[inline(never)]
    fn unify_flat(&mut self, mut a: Word, mut b: Word) -> (Flat, i64) {
        let may_bind = self.tentative.mark == 0 && self.threads.watches == Word::NIL;
        let Heap { words, trail, barrier, .. } = &mut self.heap;
        let (mut rest, mut nodes, mut bindings) = (Fields::default(), 0, 0);
        let resolve = |words: &Words, mut word: Word| loop {
            let content = if word.is_reference() { words[word.address()] } else { break (word, Word::ZERO) };
            if !content.is_value() {
                break (word, content);
            }
            word = content;
        };
        let result = loop {
            let (state_a, state_b);
            ((a, state_a), (b, state_b)) = (resolve(words, a), resolve(words, b));
            if state_a.0 | state_b.0 == 0 {
                if a.shape() == b.shape() && a.tag() == tag::CONSTRUCTOR && a.arity() != 0 {
                    if rest.count != 0 || nodes == LONGEST_CHAIN {
                        break Flat::Stopped;
                    }
                    let shape = a.shape();
                    nodes += 1;
                    if a.arity() == 1 {
                        (a, b) = (words[a.address()], words[b.address()]);
                        while a.shape() == shape && b.shape() == shape && nodes < LONGEST_CHAIN {
                            (a, b, nodes) = (words[a.address()], words[b.address()], nodes + 1);
                        }
                        continue;
                    }
                    rest = Fields { left: a.address(), right: b.address(), count: a.arity() };
                } else if a != b || !a.is_atom() {
                    let are_data =
                        a.orders_with(b) || a.tag() == tag::CONSTRUCTOR && b.tag() == tag::CONSTRUCTOR;
                    break if are_data { Flat::Clash } else { Flat::Stopped };
                }
            } else {
                // A newer variable is bound to an older one, which is less likely to need the trail.
                let (variable, value) = match (state_a, state_b) {
                    (Word::UNBOUND, Word::UNBOUND) if a != b => {
                        if a.0 > b.0 {
                            (a, b)
                        } else {
                            (b, a)
                        }
                    }
                    (Word::UNBOUND, Word::ZERO) if b.is_atom() => (a, b),
                    (Word::ZERO, Word::UNBOUND) if a.is_atom() => (b, a),
                    _ => break Flat::Stopped,
                };
                if !may_bind || trail.len() == trail.capacity() {
                    break Flat::Stopped;
                }
                if variable.address() < *barrier {
                    trail.push(TrailEntry { address: variable.address(), previous: Word::UNBOUND });
                }
                words[variable.address()] = value;
                bindings += 1;
            }
            if rest.count == 0 {
                break Flat::Unified;
            }
            (a, b) = (words[rest.left], words[rest.right]);
            rest = Fields { left: rest.left + 1, right: rest.right + 1, count: rest.count - 1 };
        };
        self.statistics.bindings += bindings as u64;
        self.tentative.changes += bindings;
        if matches!(result, Flat::Stopped) {
            self.unfinished = (a, b, rest);
        }
        (result, (nodes / NODES_PER_STEP) as i64)
    }
}
