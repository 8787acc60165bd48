//! The run-time side of native code, which [`generate`](crate::backend::native) writes.
//!
//! Native code is a translation of a program's bytecode, and keeps its frames, its return addresses and
//! its thunks. So the interpreter can take over at any instruction, and hand back at the next that has
//! a native *entry*.

use super::registers::{Exit, Flow, Reason, Registers, Slots};
use crate::machine::checks::check;
use crate::machine::code::{Instruction, NO_SLOT, Offset, Pc, Purpose, Segment, Slot};
use crate::machine::memory::stack::Link;
use crate::machine::memory::word::Word;
use crate::machine::{Machine, Step};

/// The host stack that [plain](Plain) functions may take.
const PLAIN_STACK_BYTES: usize = 64 << 10;

/// Runs from one of its entries for as long as it can. The address is that of the first instruction.
pub type Chunk = unsafe fn(Context<'_>, Pc) -> Ended;

pub type Ended = Result<std::convert::Infallible, Exit>;

/// The native code of a program.
#[derive(Debug)]
pub struct Native {
    /// The digest of the bytecode which this was generated from.
    pub fingerprint: u64,
    /// Each chunk with the numbers of its entries.
    pub chunks: &'static [(Chunk, &'static [u32])],
}

/// A machine, for a chunk to load its registers from.
pub struct Context<'m>(&'m mut Machine);

impl<'m> Context<'m> {
    #[inline(always)]
    pub fn registers(self) -> Registers<'m> {
        Registers::new(self.0)
    }
}

impl Native {
    /// The chunk for each instruction of `segment`, which is compiled from the same rules as this. There are
    /// none if the platform on which this was generated compiles them differently.
    pub(crate) fn entries(&self, segment: &Segment) -> Vec<Option<Chunk>> {
        if self.fingerprint != segment.digest() {
            return Vec::new();
        }
        let mut table = vec![None; segment.instructions.len()];
        for &(chunk, entries) in self.chunks {
            entries.iter().for_each(|&entry| table[entry as usize] = Some(chunk));
        }
        table
    }
}

/// A view of the entries of a program's segment, which the machine keeps alive.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Entries {
    code: Pc,
    table: usize,
    length: usize,
}

impl Entries {
    pub fn of(goal: &Segment) -> Self {
        let program = goal.parent.as_deref().unwrap_or(goal);
        let (table, length) = (program.native.as_ptr().expose_provenance(), program.native.len());
        Self { code: Pc::of(program.instructions.as_ptr()), table, length }
    }

    #[inline(always)]
    pub fn entry(self, pc: Pc) -> Option<Chunk> {
        // SAFETY: these are the parts of a slice that lives as long as the machine and never changes.
        let table = unsafe {
            std::slice::from_raw_parts(
                std::ptr::with_exposed_provenance::<Option<Chunk>>(self.table),
                self.length,
            )
        };
        *table.get(pc.number(self.code))?
    }
}

impl Pc {
    /// [`Self::to_thunk`] of instruction `number` of the segment that starts here.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn thunk_at(self, number: Offset) -> Word {
        self.jump(number).to_thunk()
    }

    /// [`Self::to_word`] of that instruction.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn word_at(self, number: Offset) -> Word {
        self.jump(number).to_word()
    }

    /// Its position in the segment that starts at `code`, or a huge number if it is in another.
    #[inline(always)]
    pub fn number(self, code: Self) -> usize {
        self.to_word().0.wrapping_sub(code.to_word().0) as usize / size_of::<Instruction>()
    }
}

impl Machine {
    /// Runs until the machine needs service (`Ok`) or cannot go on.
    pub(in crate::machine) fn dispatch(&mut self) -> Step {
        let mut reason = Reason::Elsewhere;
        loop {
            Exit(reason) = match (reason, self.native.entry(self.pc)) {
                (Reason::Service, _) => return Ok(()),
                (Reason::Stop(stop), _) => return Err(stop),
                (Reason::Elsewhere, Some(chunk)) => {
                    let code = self.native.code;
                    // SAFETY: the chunk was generated from these instructions, and this is one of its entries.
                    let Err(exit) = unsafe { chunk(Context(self), code) };
                    exit
                }
                _ if self.native.length == 0 => self.interpret::<false>(),
                _ => self.interpret::<true>(),
            };
        }
    }

    /// Puts the frames that plain functions have left on the stack, outermost first.
    #[inline(never)]
    fn adopt(&mut self, code: Pc, mut frames: Vec<Word>) -> Step {
        while let [.., number, dst, marked] = frames[..] {
            let (pc, dst) = (code.jump(number.as_count() as i32), dst.as_count() as Slot);
            frames.truncate(frames.len() - 3);
            pc.for_each_live(dst, |slot| {
                self.stack[self.fp + slot] = frames.pop().expect("a frame has its live slots")
            });
            match (dst, marked) {
                (NO_SLOT, _) => self.pc = pc,
                (_, Word::TRUE) => self.push_mark(pc, dst, 0, Purpose::Argument.flags(false)),
                _ => self.push(pc, dst, 0, Word::ZERO),
            }
        }
        self.arguments = frames;
        Ok(())
    }
}

/// What *plain* functions share. Those compute on numbers in Rust's own variables and call each other
/// directly. One that meets anything else, or is due a poll, or is too deep in the host's stack, returns
/// [`Plain::GAVE_UP`]. Each caller then records its frame, and the machine goes on from there.
pub struct Plain {
    /// Innermost first: the live slots from the last, the instruction, the result slot, whether marked.
    frames: Vec<Word>,
    stack_start: usize,
    /// See `Op::IfCounting`.
    pub is_counting: bool,
}

/// A result and the fuel that is left.
pub type Computed = (Word, i64);

#[inline(always)]
fn stack_position() -> usize {
    let probe = std::mem::MaybeUninit::<u8>::uninit();
    probe.as_ptr().addr()
}

impl Plain {
    pub const GAVE_UP: Word = Word::UNBOUND;

    #[inline(always)]
    pub fn is_too_deep(&self) -> bool {
        self.stack_start.wrapping_sub(stack_position()) > PLAIN_STACK_BYTES
    }

    /// Records a frame that is to go on at instruction `number`.
    #[cold]
    #[inline(never)]
    pub fn give_up(&mut self, fuel: i64, number: u32, dst: Slot, marked: bool, live: &[Word]) -> Computed {
        self.frames.extend(live.iter().rev());
        self.frames.extend([Word::count(number as usize), Word::count(dst.into()), Word::boolean(marked)]);
        (Self::GAVE_UP, fuel)
    }
}

/// Instructions are numbered from `code`, and a `link` is the word of a [`Link`]. The safety conditions are
/// those of the registers.
#[allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]
impl Registers<'_> {
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn fields(&self, node: Word) -> *mut Slots {
        check!(node.address() + node.field_count() <= self.top);
        self.heap.add(node.address()).cast()
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn arguments(&self, thunk: Word) -> *mut Slots {
        check!(self.field(thunk, 0).is_thunk());
        check!(thunk.address() + usize::from(Pc::from_word(self.field(thunk, 0)).get().arity) < self.top);
        self.heap.add(thunk.address() + 1).cast()
    }

    /// [`Self::is_pending`] without a loop, which would be slow to compile at so many places. It follows
    /// one reference, and leaves any further ones to [`Self::force_at`].
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn may_be_pending(&self, word: &mut Word) -> bool {
        if !word.is_reference() {
            return false;
        }
        let content = self.field(*word, 0);
        if !content.is_value() {
            return !content.is_unbound();
        }
        *word = content;
        content.is_reference()
    }

    /// Applies `operation`, resolving the operands if it has to.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn calculate(
        &self,
        operation: impl Fn(Word, Word) -> Option<Word>,
        a: &mut Word,
        b: &mut Word,
    ) -> Option<Word> {
        if let result @ Some(_) = operation(*a, *b) {
            return result;
        }
        (*a, *b) = (self.resolve(*a), self.resolve(*b));
        operation(*a, *b)
    }

    /// Whether both are atoms, resolving them if it has to.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn are_atoms(&self, a: &mut Word, b: &mut Word) -> bool {
        if a.orders_with(*b) {
            return true;
        }
        (*a, *b) = (self.resolve(*a), self.resolve(*b));
        a.orders_with(*b)
    }

    /// The first of two operands that has to be evaluated, with the link for that.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn first_pending(&self, [mut a, mut b]: [(u64, Word); 2]) -> Option<(u64, Word)> {
        if self.is_pending(&mut a.1) { Some(a) } else { self.is_pending(&mut b.1).then_some(b) }
    }

    /// Starts a procedure in the current frame. Returns false if the machine needs service first.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn jump_to(&mut self, code: Pc, entry: Offset) -> bool {
        self.pc = code.jump(entry);
        self.spend()
    }

    /// The same in a new frame.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn call_at<const N: usize>(
        &mut self,
        code: Pc,
        entry: Offset,
        resume: Offset,
        link: u64,
        arguments: [Word; N],
    ) -> bool {
        let link = Link(Word(link));
        self.push(code.jump(resume), link);
        if link.has(Link::MARK) {
            self.mark(Purpose::Argument.flags(false));
        }
        self.pass(arguments);
        self.jump_to(code, entry) && self.has_stack()
    }

    /// If a pending word is a thunk of `entry`, and no service is due, opens a frame for it. The caller
    /// then goes on at `entry` by itself.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn enter(&mut self, code: Pc, entry: Offset, resume: Offset, link: u64, word: Word) -> bool {
        let link = Link(Word(link));
        let has_room = self.fp.cast::<Word>().wrapping_add(link.distance()) <= self.stack_limit.cast();
        let has_entered = self.field(word, 0) == code.thunk_at(entry) && self.fuel > 0 && has_room;
        if has_entered {
            self.fuel -= 1;
            self.push(code.jump(resume), link);
            self.set(-3, word);
        }
        has_entered
    }

    /// If the current frame was opened with these, updates its thunk and closes it. The caller then goes
    /// on at `resume` by itself.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn leave_to(&mut self, resume: Pc, link: u64, value: Word) -> bool {
        let has_left =
            self.get(-1).0 == link && self.get(-2) == resume.to_word() && self.update(self.get(-3), value);
        if has_left {
            self.pop(Link(Word(link)));
        }
        has_left
    }

    /// Leaves the current instruction to the code that has it.
    #[inline(always)]
    pub fn elsewhere(&mut self) -> Exit {
        self.exit(Reason::Elsewhere)
    }

    /// Leaves the current instruction to the interpreter, after a poll if one is due.
    #[inline(always)]
    pub fn interpret(&mut self) -> Exit {
        self.exit(if self.fuel < 0 || !self.has_stack() { Reason::Service } else { Reason::Interpret })
    }

    /// Runs a plain function in place of the current frame's procedure, and returns from the frame.
    ///
    /// # Safety
    ///
    /// `function` is the translation of that procedure in the segment at `code`, on small integers.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn plain(&mut self, code: Pc, function: impl FnOnce(&mut Plain, i64) -> Computed) -> Flow {
        let frames = std::mem::take(&mut self.machine.arguments);
        let mut plain =
            Plain { frames, stack_start: stack_position() + 4096, is_counting: self.is_counting() };
        plain.frames.clear();
        let (value, fuel) = function(&mut plain, self.fuel);
        self.fuel = fuel;
        if value == Plain::GAVE_UP {
            self.slow(|machine| machine.adopt(code, plain.frames))?;
            return Err(self.interpret());
        }
        self.machine.arguments = plain.frames;
        // SAFETY: the frame is as the procedure found it.
        unsafe { self.leave(value) }
    }
}
