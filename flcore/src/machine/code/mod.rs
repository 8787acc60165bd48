//! The instruction set: register bytecode over the slots of a stack frame.
//!
//! An instruction that finds a thunk in an operand evaluates it and then runs again, so no pass has to
//! prove that a slot is evaluated. Every instruction knows its live slots, so the machine can stop at
//! any of them to collect, to choose or to set the computation aside.

pub(super) mod digest;
pub(crate) mod routines;
mod verify;

use std::cmp::Ordering;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use super::checks::{self, check};
use super::control::index::Index;
use super::library::{Shortcut, TextFunction};
use super::memory::word::{Word, tag};
use super::run::native::Chunk;
use crate::ir::rules::{Builtin, Comparison};
use crate::term::Float;

/// An index into a stack frame.
pub(crate) type Slot = u16;

/// As a destination: the result is returned. In a saved frame: no result is awaited.
pub(crate) const NO_SLOT: Slot = Slot::MAX;

/// A jump, counted in instructions from the one that makes it. The assembler starts with labels here.
pub(crate) type Offset = i32;

/// The address of an instruction.
///
/// One is made only from a `Segment`, which every machine that holds the address keeps alive, and it
/// is moved only by the offsets that the assembler has made and the [verifier](self::verify) checks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Pc(usize);

impl Pc {
    /// Stands for procedure number `index` until the segment is linked.
    pub(crate) const fn unlinked(index: usize) -> Self {
        Self(index << 1 | 1)
    }

    pub(crate) const fn unlinked_index(self) -> Option<usize> {
        if self.0 & 1 == 1 { Some(self.0 >> 1) } else { None }
    }

    pub(crate) fn of(instruction: *const Instruction) -> Self {
        Self(instruction.expose_provenance())
    }

    pub(crate) fn range(instructions: &[Instruction]) -> Range<Self> {
        Self::of(instructions.as_ptr_range().start)..Self::of(instructions.as_ptr_range().end)
    }

    #[inline(always)]
    pub(crate) fn get<'a>(self) -> &'a Instruction {
        check!(self.0 != 0 && self.0.is_multiple_of(align_of::<Instruction>()));
        check!(!checks::TRACKS_CODE || checks::is_code(self));
        // SAFETY: see the type's invariant. Instructions are not changed once they are linked.
        unsafe { &*std::ptr::with_exposed_provenance(self.0) }
    }

    #[inline(always)]
    pub fn jump(self, offset: Offset) -> Self {
        Self(self.0.wrapping_add_signed(offset as isize * size_of::<Instruction>() as isize))
    }

    #[inline(always)]
    pub fn next(self) -> Self {
        self.jump(1)
    }

    /// Being aligned, an address passes for an integer, and the collector leaves it alone.
    #[inline(always)]
    pub fn to_word(self) -> Word {
        Word(self.0 as u64)
    }

    /// The first word of a thunk that starts here.
    #[inline(always)]
    pub fn to_thunk(self) -> Word {
        Word(self.0 as u64 | tag::THUNK)
    }

    /// The inverse of [`Self::to_word`] and of [`Self::to_thunk`].
    #[inline(always)]
    pub(crate) fn from_word(word: Word) -> Self {
        Self((word.0 & !15) as usize)
    }

    /// The inverse of [`Self::to_word`] alone.
    #[inline(always)]
    pub(crate) fn from_return_address(word: Word) -> Self {
        Self(word.0 as usize)
    }

    /// The live slots except `skipped` as bits, unless the frame is wide.
    #[inline(always)]
    pub(crate) fn narrow_live(self, skipped: Slot) -> Option<u32> {
        let instruction = self.get();
        (instruction.top <= NARROW_FRAME)
            .then(|| instruction.live & !1u32.checked_shl(skipped.into()).unwrap_or(0))
    }

    /// Calls `visit` on each slot that this instruction or a later one reads, except `skipped`.
    #[inline(always)]
    pub(crate) fn for_each_live(self, skipped: Slot, visit: impl FnMut(usize)) {
        if let Some(live) = self.narrow_live(skipped) {
            for_each_bit(live, visit);
        } else if let Op::Live(slots) = &self.jump(self.get().live as Offset).get().op {
            slots.iter().filter(|&slot| slot != usize::from(skipped)).for_each(visit);
        }
    }
}

#[inline(always)]
pub(super) fn for_each_bit(mut bits: u32, mut visit: impl FnMut(usize)) {
    while bits != 0 {
        visit(bits.trailing_zeros() as usize);
        bits &= bits - 1;
    }
}

/// It adds nothing, since addresses differ between runs. See [`Segment::digest`].
impl std::hash::Hash for Pc {
    fn hash<H: std::hash::Hasher>(&self, _: &mut H) {}
}

/// Up to this many slots, an instruction holds its live set itself.
pub(crate) const NARROW_FRAME: Slot = 32;

#[derive(Debug)]
#[repr(align(32))]
pub(crate) struct Instruction {
    pub op: Op,
    /// The live slots as bits, or in a wide frame the offset of an [`Op::Live`].
    pub live: u32,
    /// One more than the highest live slot: where the next frame may start.
    pub top: Slot,
    /// In the first instruction of a procedure, the number of its parameters.
    pub arity: Slot,
}

const _: () = assert!(size_of::<Instruction>() == 32);

/// An operation. An array of operands is padded by repeating its first.
///
/// A *guess* is an offset taken in place of evaluating an operand or raising an error; 0 means none.
#[derive(Clone, Debug, Hash)]
#[rustfmt::skip]
pub(crate) enum Op {
    // Data.
    Move { dst: Slot, src: Slot },
    Load { dst: Slot, word: Word },
    /// Constant data. It is copied into the heap once, and kept under the number `cache` unless that is 0.
    Build { dst: Slot, cache: u32, image: Box<Image> },
    /// A new logic variable.
    Fresh { dst: Slot },
    Construct2 { dst: Slot, count: u8, shape: u32, args: [Slot; 2] },
    Construct6 { dst: Slot, count: u8, shape: u32, args: [Slot; 6] },
    Construct { dst: Slot, shape: u32, args: Box<[Slot]> },
    Thunk2 { dst: Slot, count: u8, args: [Slot; 2], entry: Pc },
    Thunk6 { dst: Slot, count: u8, args: [Slot; 6], entry: Pc },
    Thunk { dst: Slot, target: Box<Target> },
    Closure2 { dst: Slot, count: u8, args: [Slot; 2], entry: Pc },
    Closure { dst: Slot, target: Box<Target> },

    // Calls and returns.
    /// The new frame starts `distance` slots up.
    Call2 { dst: Slot, distance: u8, count: u8, args: [Slot; 2], entry: Pc },
    Call6 { dst: Slot, distance: u8, args: [Slot; 6], entry: Pc },
    Call { dst: Slot, target: Box<Target> },
    Jump2 { count: u8, args: [Slot; 2], entry: Pc },
    Jump4 { count: u8, args: [Slot; 4], entry: Pc },
    Jump6 { count: u8, args: [Slot; 6], entry: Pc },
    /// A tentative call, which yields a thunk if it cannot finish on its own.
    Speculate6 { dst: Slot, count: u8, args: [Slot; 6], entry: Pc },
    Speculate { dst: Slot, target: Box<Target> },
    /// Does nothing. It starts the code of a thunk that was made because a guess failed.
    Cheap,
    /// Evaluates such a thunk, just made, if it lacks only the values of others that are ready to be.
    Ripen { src: Slot, arity: u8 },
    /// Evaluates a slot tentatively, and goes on if it then holds a value or an unbound variable.
    Probe { purpose: Purpose, src: Slot, site: u32, stuck: Offset, fails: Offset },
    Apply { dst: Slot, function: Slot, args: Box<[Slot]> },
    /// Evaluates a slot to a constructor or an unbound variable.
    Evaluate { src: Slot },
    /// Evaluates a slot and returns it.
    Enter { src: Slot },
    Return { src: Slot },
    ReturnWord { word: Word },
    ReturnConstruct2 { count: u8, shape: u32, args: [Slot; 2] },
    /// Starts a procedure that takes one field of slot 0, and is all of it if that has this shape. The
    /// collector does the same.
    Select { field: u16, shape: u32 },

    // Matching. A test that does not fit, or finds an unbound variable, jumps to `other`.
    Goto { to: Offset },
    Test0 { src: Slot, other: Offset, word: Word },
    Test1 { src: Slot, dst: Slot, shape: u32, other: Offset },
    Test2 { src: Slot, dst: Slot, shape: u32, other: Offset },
    Test { src: Slot, dst: Slot, shape: u32, other: Offset },
    /// Goes on if the slot is `true`, and jumps to `other` if it is `false`.
    Branch { src: Slot, other: Offset, unbound: Offset },
    FailIfBound { src: Slot },
    /// A test that evaluates nothing.
    Peek { src: Slot, dst: Slot, other: Offset, guess: Offset, word: Word },
    /// Glances at what unifying the slots would do. It goes on if they are equal, and jumps to `other` if
    /// it would fail and do nothing else, or to `binds` if it might bind a variable.
    Clash { a: Slot, b: Slot, other: Offset, binds: Offset, guess: Offset },
    Switch { src: Slot, other: Offset, table: Box<Table> },
    /// If the slot is unbound, binds it to each alternative in turn and goes back to `again`.
    Narrow { src: Slot, again: Offset, alternatives: Box<Alternatives> },
    /// If the slot is unbound, waits for it and goes back to `again`.
    Wait { src: Slot, again: Offset },

    // Numbers. A comparison that does not hold jumps to `other`, and one of structures to `general`.
    Add { dst: Slot, a: Slot, b: Slot, guess: Offset },
    Subtract { dst: Slot, a: Slot, b: Slot, guess: Offset },
    /// `*`, `/` or `%`.
    Arithmetic { operator: Builtin, dst: Slot, a: Slot, b: Slot, guess: Offset },
    /// Any row of the table of built-ins. For one of one parameter, `b` is `a`.
    Builtin { operator: Builtin, dst: Slot, a: Slot, b: Slot, guess: Offset },
    AddWord { dst: Slot, a: Slot, guess: Offset, word: Word },
    Compare { holds: Relation, a: Slot, b: Slot, other: Offset, general: Offset, guess: Offset },
    CompareWord { holds: Relation, a: Slot, other: Offset, guess: Offset, word: Word },

    // Whole structures.
    /// -1, 0 or 1.
    Order { dst: Slot, a: Slot, b: Slot },
    /// If it `owns` its operands, it keeps the pair that it has come to in their slots.
    Unify { dst: Slot, a: Slot, b: Slot, owns: bool },
    Normalize { depth: Depth, dst: Slot, src: Slot },

    // Search.
    /// Goes on, leaving a choice point for `other`. If it is paused, it resumes at `again`, to look ahead.
    Try { other: Offset, again: Offset },
    /// Skips a look-ahead where it matters whether there is a choice: in a steered search, and in the
    /// test of a simplification rule. That must not depend on what happens to be evaluated.
    IfCounting { to: Offset },
    Fail,

    /// An operation of the routines, on fixed slots.
    Runtime(Runtime),
    /// Never run: the live slots of instructions in a wide frame.
    Live(Box<SlotSet>),
}

/// The operations that only routines use. Each is described where it is implemented.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Runtime {
    Answer,
    Suspend,
    Resume,
    ReturnOverdue,
    Fork,
    Join,
    Finish,
    Turns,
    Watch,
    NextWatch,
    Propagate,
    Ahead,
    Deepen,
    Encapsulate,
    CallHost,
    Pull,
    Unfold,
    CallStored,
    HasRow,
    CallTabled,
    Work,
    Record,
    Settle,
    NextStored,
    NextRow,
    NextOpen,
    CallGiven { may_retry: bool },
    NextGiven,
    MatchGiven,
    UnfoldGiven,
    Shortcut { shortcut: Shortcut, may_retry: bool },
    Text(TextFunction),
    BeginMatch,
    Match,
    EndMatch,
    Loan,
    Constant,
    Piece { is_item: bool },
    JoinPieces,
    LoadPart,
}

/// What [`Op::Probe`] evaluates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Purpose {
    /// What the next rule would evaluate at once anyway.
    Needed,
    /// What a guard or a pattern needs if the search gets to it.
    Guard,
    /// What a simplification rule needs.
    Rule,
    /// What is sure to be needed later, unless the branch ends first.
    Argument,
}

/// How far [`Op::Normalize`] goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Depth {
    /// Through all constructors.
    Data,
    /// Also through what closures have captured.
    Captured,
    /// As far, and it waits at each unbound variable.
    Ground,
    /// The same, and it unfolds each interned thunk.
    Unfolded,
}

/// The orderings for which a comparison holds, as bits: less, equal, greater.
#[derive(Clone, Copy, Debug, Hash)]
pub(crate) struct Relation(u8);

impl Relation {
    pub fn new(comparison: Comparison) -> Self {
        let orderings = [Ordering::Greater, Ordering::Equal, Ordering::Less];
        Self(orderings.into_iter().fold(0, |bits, ordering| bits << 1 | u8::from(comparison.holds(ordering))))
    }

    /// Whether it is `==` or `!=`.
    #[inline(always)]
    pub fn is_equality(self) -> bool {
        self.0 & 1 == self.0 >> 2
    }

    /// The operator in Rust.
    pub fn operator(self) -> &'static str {
        ["<", "==", "<=", ">", "!=", ">="][usize::from(self.0) - 1]
    }

    /// Whether it holds between two atoms of one type, which order as their words do.
    #[inline(always)]
    pub fn between(self, a: Word, b: Word) -> bool {
        self.admits((a.0 as i64).cmp(&(b.0 as i64)))
    }

    #[inline(always)]
    pub fn admits(self, ordering: Ordering) -> bool {
        self.0 >> (ordering as i8 + 1) & 1 != 0
    }
}

/// A procedure with any number of arguments.
#[derive(Clone, Debug, Hash)]
pub(crate) struct Target {
    pub entry: Pc,
    pub args: Box<[Slot]>,
}

/// Jumps by constructor number, integer or code point.
#[derive(Clone, Debug, Hash)]
pub(crate) enum Table {
    Dense { first: i64, targets: Vec<Offset> },
    Sorted(Vec<(i64, Offset)>),
}

impl Table {
    /// A table of at least one entry, whose gaps may hold `other`.
    pub fn new(mut entries: Vec<(i64, Offset)>, other: Offset) -> Self {
        entries.sort_unstable();
        let (first, last) = (entries[0].0, entries[entries.len() - 1].0);
        if last.abs_diff(first) >= 4 * entries.len() as u64 {
            return Self::Sorted(entries);
        }
        let mut targets = vec![other; last.abs_diff(first) as usize + 1];
        entries.into_iter().for_each(|(key, target)| targets[key.abs_diff(first) as usize] = target);
        Self::Dense { first, targets }
    }

    pub fn entries(&self) -> Box<dyn Iterator<Item = (i64, Offset)> + '_> {
        match self {
            Self::Dense { first, targets } => {
                Box::new(targets.iter().enumerate().map(move |(index, &to)| (first + index as i64, to)))
            }
            Self::Sorted(entries) => Box::new(entries.iter().copied()),
        }
    }

    #[inline]
    pub fn get(&self, key: i64) -> Option<Offset> {
        match self {
            Self::Dense { first, targets } => {
                targets.get(usize::try_from(key.checked_sub(*first)?).ok()?).copied()
            }
            Self::Sorted(entries) => {
                Some(entries[entries.binary_search_by_key(&key, |entry| entry.0).ok()?].1)
            }
        }
    }
}

/// What a variable is narrowed to, in order.
#[derive(Clone, Debug)]
pub(crate) struct Alternatives {
    pub shapes: Vec<Shape>,
    pub index: OnceLock<Index>,
}

impl Alternatives {
    pub fn new(shapes: Vec<Shape>) -> Self {
        Self { shapes, index: OnceLock::new() }
    }
}

impl std::hash::Hash for Alternatives {
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        self.shapes.hash(state);
    }
}

/// The outermost part of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shape {
    /// An atom, or a constructor without its address.
    Word(Word),
    Big(i64),
    Float(Float),
}

/// Evaluated data outside any heap, with addresses counted from 1.
#[derive(Clone, Debug, Default, Hash)]
pub(crate) struct Image {
    pub root: Word,
    pub words: Vec<Word>,
}

impl Image {
    /// Adds a constructor, object or cell of the given shape.
    pub fn put(&mut self, shape: Word, fields: &[Word]) -> Word {
        self.words.extend_from_slice(fields);
        shape.at(self.words.len() - fields.len() + 1)
    }
}

/// A set of slots.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct SlotSet {
    low: u64,
    /// Slots from 64 up. The last block is never 0.
    high: Vec<u64>,
}

impl SlotSet {
    pub fn from_narrow(bits: u32) -> Self {
        Self { low: bits.into(), high: Vec::new() }
    }

    pub fn insert(&mut self, slot: Slot) {
        let (block, bit) = (usize::from(slot / 64), 1 << (slot % 64));
        if block == 0 {
            self.low |= bit;
        } else {
            self.high.resize(self.high.len().max(block), 0);
            self.high[block - 1] |= bit;
        }
    }

    pub fn remove(&mut self, slot: Slot) {
        let (block, bit) = (usize::from(slot / 64), 1 << (slot % 64));
        if block == 0 {
            self.low &= !bit;
        } else if let Some(bits) = self.high.get_mut(block - 1) {
            *bits &= !bit;
            while self.high.pop_if(|bits| *bits == 0).is_some() {}
        }
    }

    pub fn add_all(&mut self, other: &Self) {
        self.low |= other.low;
        self.high.resize(self.high.len().max(other.high.len()), 0);
        self.high.iter_mut().zip(&other.high).for_each(|(bits, more)| *bits |= more);
    }

    /// One more than the highest slot.
    pub fn top(&self) -> usize {
        (self.high.len() + 1) * 64 - self.high.last().unwrap_or(&self.low).leading_zeros() as usize
    }

    /// The slots below [`NARROW_FRAME`], as bits.
    pub fn narrow(&self) -> u32 {
        self.low as u32
    }

    pub fn iter(&self) -> impl Iterator<Item = usize> {
        std::iter::once(&self.low).chain(&self.high).enumerate().flat_map(|(block, &bits)| {
            let rest = |bits: u64| (bits != 0).then_some(bits);
            std::iter::successors(rest(bits), move |bits| rest(bits & (bits - 1)))
                .map(move |bits| block * 64 + bits.trailing_zeros() as usize)
        })
    }
}

/// Linked code: that of a program, of a goal, or of the routines.
#[derive(Debug)]
pub(crate) struct Segment {
    /// Never changed or grown, since machines hold addresses into it.
    pub instructions: Vec<Instruction>,
    /// Where the code of each function starts, in ascending order, and its name.
    pub functions: Vec<(Pc, Option<Arc<str>>)>,
    /// The number of each procedure's first instruction, in ascending order.
    pub starts: Vec<usize>,
    /// See [`Self::digest`].
    pub digest: OnceLock<u64>,
    /// The native code for each instruction, or empty.
    pub native: Vec<Option<Chunk>>,
    /// The most slots that a frame needs, here or in a segment that this one calls.
    pub frame_size: usize,
    /// How many instructions probe, here or in a segment that this one calls.
    pub sites: u32,
    /// Whether its code may come to call a function that is evaluated with simplification.
    pub simplifies: bool,
    /// How many constants are cached, here or in a segment that this one calls.
    pub cached_constants: usize,
    /// The segment that this one calls, besides that of the routines.
    pub parent: Option<Arc<Segment>>,
    /// The one that a goal calls for the functions of the library that its program does not use.
    pub library: Option<Arc<Segment>>,
}

impl Segment {
    /// One without code.
    pub fn new(parent: Option<Arc<Self>>, library: Option<Arc<Self>>) -> Self {
        Self {
            instructions: Vec::new(),
            functions: Vec::new(),
            starts: Vec::new(),
            digest: OnceLock::new(),
            native: Vec::new(),
            frame_size: parent.iter().chain(&library).map(|other| other.frame_size).max().unwrap_or(0),
            sites: parent.as_ref().map_or(0, |parent| parent.sites),
            simplifies: false,
            cached_constants: parent.as_ref().map_or(0, |parent| parent.cached_constants),
            parent,
            library,
        }
    }

    /// This one and those that it calls, besides that of the routines.
    fn reached(&self) -> impl Iterator<Item = &Self> {
        [self].into_iter().chain(self.parent.iter().chain(&self.library).map(|segment| &**segment))
    }

    /// The name of the function whose code holds `pc`; `Some(None)` for a goal's own code.
    pub fn function_at(&self, pc: Pc) -> Option<Option<&Arc<str>>> {
        let segment = self.reached().find(|segment| Pc::range(&segment.instructions).contains(&pc))?;
        let after = segment.functions.partition_point(|function| function.0 <= pc);
        Some(segment.functions[after - 1].1.as_ref())
    }
}
