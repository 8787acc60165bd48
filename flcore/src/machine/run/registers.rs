//! The machine's registers, held in local variables, and the common case of each operation on them.
//!
//! The [interpreter](super::dispatch) and [native code](super::native) are both written in these
//! operations. For an uncommon case the registers are written back and a method of the machine takes
//! over, so there is one runtime with two ways in.
//!
//! What native code uses at many places is forced inline only without debug assertions, since that
//! would multiply the time of a debug build.
//!
//! # Safety
//!
//! The stack and the heap are read and written without bounds checks. Callers follow the instructions
//! of a linked segment, and for those these invariants hold with any program, well typed or not:
//!
//! - `fp` is at most [`Machine::stack_limit`], which leaves room for the largest frame of the code,
//!   and the slots that an instruction reads were written before.
//! - A pointer word is made together with its object, whose size it carries, and is followed only after
//!   a test of its tag or shape. The collector and backtracking keep reachable objects below `top`.
//! - `top` is at most the heap's `limit` before a few words are allocated here, and at least
//!   [`SLACK`](crate::machine::memory::heap::SLACK) words follow the limit.

#![allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]

use crate::machine::checks::check;
use crate::machine::code::{NARROW_FRAME, NO_SLOT, Pc, Purpose, Slot, routines};
use crate::machine::memory::heap::TrailEntry;
use crate::machine::memory::stack::{LINK_SIZE, Link};
use crate::machine::memory::word::{Address, Kind, Word, tag};
use crate::machine::tentative::Mark;
use crate::machine::{Machine, Step, Stop};

/// Why a piece of code has returned to the machine. The registers have been written back.
#[derive(Clone, Copy, Debug)]
pub struct Exit(pub(super) Reason);

#[derive(Clone, Copy, Debug)]
pub(super) enum Reason {
    /// The machine needs service: memory, a poll or a change of thread.
    Service,
    Stop(Stop),
    /// The current instruction belongs to other code.
    Elsewhere,
    /// Native code leaves the current instruction to the interpreter.
    Interpret,
}

/// The outcome of an operation that sets `pc`.
pub type Flow = Result<(), Exit>;

/// The first words of a frame or an object, which native code reaches without a call.
#[repr(C)]
#[rustfmt::skip]
pub struct Slots(
    pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word,
    pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word,
    pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word,
    pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word, pub Word,
);

const _: () = assert!(size_of::<Slots>() == size_of::<[Word; NARROW_FRAME as usize]>());

pub struct Registers<'m> {
    pub(in crate::machine) machine: &'m mut Machine,
    pub pc: Pc,
    pub fp: *mut Slots,
    pub(in crate::machine) stack_limit: *mut Slots,
    pub(in crate::machine) heap: *mut Word,
    pub(in crate::machine) top: Address,
    pub(in crate::machine) fuel: i64,
}

impl<'m> Registers<'m> {
    #[inline(always)]
    pub(in crate::machine) fn new(machine: &'m mut Machine) -> Self {
        let (null, heap) = (std::ptr::null_mut(), std::ptr::null_mut());
        let mut registers =
            Self { pc: machine.pc, fp: null, stack_limit: null, heap, top: 0, fuel: 0, machine };
        registers.load();
        registers
    }

    #[inline(always)]
    fn load(&mut self) {
        let machine = &mut *self.machine;
        (self.pc, self.top, self.fuel) = (machine.pc, machine.heap.top, machine.fuel);
        self.heap = machine.heap.words.as_mut_ptr();
        self.fp = machine.stack.as_mut_ptr().wrapping_add(machine.fp).cast();
        self.stack_limit = machine.stack.as_mut_ptr().wrapping_add(machine.stack_limit()).cast();
    }

    #[inline(always)]
    fn store(&mut self) {
        self.machine.fp = self.frame_index();
        (self.machine.pc, self.machine.heap.top, self.machine.fuel) = (self.pc, self.top, self.fuel);
    }

    #[inline(always)]
    pub(super) fn frame_index(&self) -> usize {
        (self.fp.addr() - self.machine.stack.as_ptr().addr()) / size_of::<Word>()
    }

    #[inline(always)]
    pub(super) fn exit(&mut self, reason: Reason) -> Exit {
        self.store();
        Exit(reason)
    }

    /// Leaves the current instruction to a method of the machine.
    #[inline(always)]
    pub(super) fn slow(&mut self, step: impl FnOnce(&mut Machine) -> Step) -> Flow {
        self.store();
        let outcome = step(self.machine);
        if outcome.is_err() || self.machine.needs_service() {
            self.machine.recover(outcome)?;
        }
        self.load();
        Ok(())
    }

    #[inline(always)]
    unsafe fn place(&self, index: isize) -> *mut Word {
        check!(self.frame_index().wrapping_add_signed(index) < self.machine.stack.len());
        self.fp.cast::<Word>().offset(index)
    }

    /// A slot, or with a negative index a word of the link.
    #[inline(always)]
    pub(in crate::machine) unsafe fn get(&self, index: isize) -> Word {
        *self.place(index)
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn set(&mut self, index: isize, word: Word) {
        *self.place(index) = word;
    }

    /// Sets the first slots.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn pass<const N: usize>(&mut self, words: [Word; N]) {
        for (index, word) in words.into_iter().enumerate() {
            self.set(index as isize, word);
        }
    }

    #[inline(always)]
    pub unsafe fn field(&self, pointer: Word, index: usize) -> Word {
        check!(pointer.address() + index < self.machine.heap.words.len());
        *self.heap.add(pointer.address() + index)
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn write(&mut self, address: Address, word: Word) {
        check!(address < self.machine.heap.words.len());
        *self.heap.add(address) = word;
    }

    /// Follows references. The result is a reference only to a thunk, a black hole or a variable.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn resolve(&self, mut word: Word) -> Word {
        while word.is_reference() && self.field(word, 0).is_value() {
            word = self.field(word, 0);
        }
        word
    }

    /// Resolves `word`, and returns whether it then has to be [forced](Self::force).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn is_pending(&self, word: &mut Word) -> bool {
        while word.is_reference() {
            let content = self.field(*word, 0);
            if !content.is_value() {
                return !content.is_unbound();
            }
            *word = content;
        }
        false
    }

    /// Whether a collection is due. If not, one small object may be allocated.
    #[inline(always)]
    pub fn is_full(&self) -> bool {
        self.top > self.machine.heap.limit
    }

    /// Allocates the first `count` of `fields`.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn allocate<const N: usize>(&mut self, shape: u32, count: usize, fields: [Word; N]) -> Word {
        let address = self.top;
        for (index, word) in fields.into_iter().enumerate() {
            self.write(address + index, word);
        }
        self.top += count;
        Word((address as u64) << 32 | u64::from(shape))
    }

    /// Changes a cell. Returns false, having done nothing, if the trail would have to grow: a call
    /// here would cost the surrounding loop its registers.
    #[inline(always)]
    pub(super) unsafe fn update(&mut self, cell: Word, content: Word) -> bool {
        let address = cell.address();
        if address < self.machine.heap.barrier {
            let previous = self.field(cell, 0);
            let trail = &mut self.machine.heap.trail;
            let Some(spare) = trail.spare_capacity_mut().first_mut() else { return false };
            spare.write(TrailEntry { address, previous });
            trail.set_len(trail.len() + 1);
        }
        self.write(address, content);
        true
    }

    /// Opens a frame whose result goes on to `resume`.
    #[inline(always)]
    pub(in crate::machine) unsafe fn push(&mut self, resume: Pc, link: Link) {
        self.fp = self.place(link.distance() as isize).cast();
        self.set(-2, resume.to_word());
        self.set(-1, link.0);
    }

    /// Whether a speculation is to be made, rather than a thunk.
    #[inline(always)]
    pub fn may_speculate(&self) -> bool {
        self.machine.tentative.allowance.skip == 0
    }

    /// Whether [`Op::Probe`](crate::machine::code::Op) is to take a thunk for stuck, because those here mostly are.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn leaves_out(&mut self, purpose: Purpose, site: u32) -> bool {
        // Without its probes, a tentative choice among rules is sure to be stuck.
        (purpose == Purpose::Argument || !self.machine.is_tentative())
            && self.machine.tentative.allowance.leaves_out(site)
    }

    /// Makes the frame that was just pushed the innermost mark.
    #[inline(always)]
    pub(in crate::machine) unsafe fn mark(&mut self, flags: u64) {
        let fp = self.frame_index();
        let outer = self.machine.tentative.set_mark(fp, flags);
        self.set(-3, outer);
    }

    /// Takes a step. Returns false if a poll is due before it.
    #[inline(always)]
    pub fn spend(&mut self) -> bool {
        self.fuel -= 1;
        self.fuel >= 0
    }

    /// Starts a procedure in the current frame.
    #[inline(always)]
    pub(in crate::machine) fn jump(&mut self, entry: Pc) -> Flow {
        self.pc = entry;
        if self.spend() { Ok(()) } else { Err(self.exit(Reason::Service)) }
    }

    /// Starts a procedure in a frame that was just pushed.
    #[inline(always)]
    pub(in crate::machine) fn call(&mut self, entry: Pc) -> Flow {
        self.pc = entry;
        if self.spend() && self.has_stack() { Ok(()) } else { Err(self.exit(Reason::Service)) }
    }

    #[inline(always)]
    pub fn has_stack(&self) -> bool {
        self.fp <= self.stack_limit
    }

    /// Copies a thunk's arguments to the current frame, and returns its code.
    #[inline(always)]
    unsafe fn open(&mut self, thunk: Word, content: Word) -> Pc {
        let entry = Pc::from_word(content);
        self.set(0, self.field(thunk, 1));
        self.set(1, self.field(thunk, 2));
        self.set(2, self.field(thunk, 3));
        let (mut index, arity) = (3, usize::from(entry.get().arity));
        while index < arity {
            // A volatile write keeps this rare loop from being unrolled into something large.
            self.place(index as isize).write_volatile(self.field(thunk, index + 1));
            index += 1;
        }
        entry
    }

    /// Evaluates the [pending](Self::is_pending) word of `slot`. The current instruction then runs again.
    #[inline(always)]
    pub(super) unsafe fn force(&mut self, slot: Slot, word: Word) -> Flow {
        let link = Link::new(usize::from(self.pc.get().top) + LINK_SIZE, slot, Link::UPDATE);
        self.force_at(self.pc, link.0.0, word)
    }

    /// The same for any reference and the instruction at `resume`, given the link of the frame that is to do it.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn force_at(&mut self, resume: Pc, link: u64, word: Word) -> Flow {
        let (content, link) = (self.field(word, 0), Link(Word(link)));
        if content.tag() != tag::THUNK {
            self.pc = resume;
            if content.is_value() {
                self.set(link.dst() as isize, content);
                return Ok(());
            }
            self.set(link.dst() as isize, word);
            if content.is_unbound() {
                return Ok(());
            }
            return self.slow(|machine| machine.demand(link.dst()).map(drop));
        }
        self.push(resume, link);
        self.set(-3, word);
        let entry = self.open(word, content);
        self.call(entry)
    }

    /// Evaluates the [pending](Self::is_pending) word as the current frame's result.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn force_last(&mut self, word: Word) -> Flow {
        let (content, link) = (self.field(word, 0), Link(self.get(-1)));
        if content.tag() != tag::THUNK || link.has(Link::MARK) {
            return self.slow(|machine| {
                machine.start(routines::code().enter, [word]);
                machine.demand(0).map(drop)
            });
        }
        // This frame's value is the thunk's, so the frame can update both.
        let frozen = self.machine.frozen;
        let own = if link.has(Link::UPDATE) {
            self.get(-3)
        } else if link.has(Link::BOTTOM) && frozen.is(Kind::Update) {
            self.field(frozen, 1)
        } else {
            self.set(-3, word);
            self.set(-1, Word(link.0.0 | Link::UPDATE));
            word
        };
        if own != word && !self.update(word, own) {
            return self.slow(|machine| {
                machine.heap.trail.reserve(16);
                machine.start(routines::code().enter, [word]);
                Ok(())
            });
        }
        let entry = self.open(word, content);
        self.jump(entry)
    }

    /// Returns from the current frame.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn leave(&mut self, value: Word) -> Flow {
        let link = Link(self.get(-1));
        // Tests of single bits, since a `match` would become a second indirect jump for each return.
        if link.has(Link::ANY & !Link::UPDATE) {
            match link.0.0 & Link::ANY {
                Link::MARK => self.machine.tentative.mark = Mark(self.get(-3)),
                Link::BOTTOM => return self.leave_to_frozen(value),
                _ => return self.slow(|machine| machine.leave(value)),
            }
        } else if link.has(Link::UPDATE) && !self.update(self.get(-3), value) {
            return self.slow(|machine| machine.leave(value));
        }
        self.pc = Pc::from_return_address(self.get(-2));
        self.pop(link);
        self.set(link.dst() as isize, value);
        Ok(())
    }

    #[inline(always)]
    pub(in crate::machine) unsafe fn pop(&mut self, link: Link) {
        self.fp = self.place(-(link.distance() as isize)).cast();
    }

    /// [`Op::Apply`](crate::machine::code::Op) with a word that is not [pending](Self::is_pending).
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn apply<const N: usize>(&mut self, dst: Slot, closure: Word, arguments: [Word; N]) -> Flow {
        let entry =
            Pc::from_word(if closure.is(Kind::Closure) { self.field(closure, 0) } else { self.pc.to_word() });
        if !closure.is(Kind::Closure) || usize::from(entry.get().arity) + 1 != N + closure.size() {
            return self.slow(Machine::execute);
        }
        if dst != NO_SLOT {
            self.push(self.pc.next(), Link::new(usize::from(self.pc.next().get().top) + LINK_SIZE, dst, 0));
        }
        self.pass(arguments);
        let mut index = 1;
        while index < closure.size() {
            self.place((N + index - 1) as isize).write_volatile(self.field(closure, index));
            index += 1;
        }
        self.call(entry)
    }

    /// [`Op::IfCounting`](crate::machine::code::Op).
    #[inline(always)]
    pub fn is_counting(&self) -> bool {
        self.machine.steering.is_some() || self.machine.tentative.is_counting
    }

    /// Runs the current instruction, which is one that the interpreter leaves to the machine as well.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn execute(&mut self) -> Flow {
        self.slow(Machine::execute)
    }

    /// The key under which [`Op::Switch`](crate::machine::code::Op) looks up a word, unless it is a reference or a large number.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn key(word: Word) -> Option<i64> {
        match word.tag() {
            tag::CONSTRUCTOR => Some(word.constructor_id().index() as i64),
            tag::CHAR => Some(word.address() as i64),
            _ => word.is_small().then(|| word.as_small()),
        }
    }
}

impl Machine {
    /// Whether the registers can go on after a method has had this outcome.
    #[inline(never)]
    fn recover(&mut self, outcome: Step) -> Flow {
        match outcome {
            Ok(()) | Err(Stop::Switched) => {}
            Err(Stop::Fail) if self.fail() => {}
            Err(stop) => return Err(Exit(Reason::Stop(stop))),
        }
        if self.needs_service() { Err(Exit(Reason::Service)) } else { Ok(()) }
    }
}
