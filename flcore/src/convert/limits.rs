//! The guard on depth and on copying that conversions pass through.
//!
//! The traits take no context, so that they are easy to implement. The state is therefore kept for each
//! thread, from the moment that the outermost [`Level`] is entered until it is left.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::fmt;
use std::marker::PhantomData;

use super::stack::Stack;
use super::{ConvertError, ConvertErrorKind};
use crate::term::{Term, walk};

/// The most levels that may be nested in a value that is read from a term. The [module](super#limits) says
/// what counts as one.
///
/// Rust drops a value by recursion, and at this depth that still fits on a stack of 2 MiB without optimization.
pub const MAX_NESTING: usize = if Stack::IS_SUPPORTED { 20_480 } else { 500 };

/// What a map or a set counts as. Dropping a `BTreeMap` takes as much stack as dropping so many boxes.
pub(super) const TREE_LEVELS: u16 = 8;

/// What a `VecDeque` counts as.
pub(super) const QUEUE_LEVELS: u16 = 2;

/// The same for a value that becomes a term. It is there for values that contain themselves.
const MAX_WRITTEN_NESTING: usize = if Stack::IS_SUPPORTED { 1_000_000 } else { MAX_NESTING };

/// The most fields and items that one conversion may produce beyond those that its source stores.
///
/// Only sharing can reach this limit: of subterms in one direction, of `Rc` and `Arc` in the other.
pub const MAX_COPIES: usize = 10_000_000;

/// How much of the caller's stack a conversion uses before it moves on to a further one.
const CALLER_BYTES: usize = if Stack::IS_SUPPORTED { 1 << 17 } else { 1 << 20 };

/// The same for a further stack. That is twice as large, since an error drops what has been read.
const FURTHER_BYTES: usize = 4 << 20;

/// Together they are 1 GiB.
const MOST_STACKS: usize = 256;

/// How much more is there for a hand-written reading that calls itself, which cannot be moved.
const GRACE_BYTES: usize = (1 << 20) - CALLER_BYTES;

/// The stack that is in use.
#[derive(Clone, Copy)]
struct Room {
    start: usize,
    bytes: usize,
    /// How many stacks are in use besides the caller's.
    further: usize,
}

struct State {
    /// How many levels are alive, pointers included.
    levels: Cell<usize>,
    /// What they count as, in each [`Direction`].
    nesting: [Cell<usize>; 2],
    /// How many of them count as nothing in reading.
    boxes: Cell<usize>,
    room: Cell<Room>,
    /// How many more values may be counted.
    allowance: Cell<usize>,
    /// How many of the live levels are pointers that were followed before.
    revisits: Cell<usize>,
}

/// What is known about the source of the conversion under way.
struct Source {
    /// The outermost term. It is measured only if the allowance runs out, which is rare.
    unmeasured: Option<Term>,
    followed: BTreeSet<usize>,
    /// Without it, a long list at the end of a stack would get a new one for each item.
    spare: Option<Stack>,
}

impl Source {
    const UNKNOWN: Self = Self { unmeasured: None, followed: BTreeSet::new(), spare: None };
}

thread_local! {
    static STATE: State = const {
        State {
            levels: Cell::new(0),
            nesting: [const { Cell::new(0) }; 2],
            boxes: Cell::new(0),
            room: Cell::new(Room { start: 0, bytes: 0, further: 0 }),
            allowance: Cell::new(0),
            revisits: Cell::new(0),
        }
    };
    static SOURCE: RefCell<Source> = const { RefCell::new(Source::UNKNOWN) };
}

/// Gives `None` while the thread is shutting down, when a destructor may still convert a value.
fn with_source<T>(action: impl FnOnce(&mut Source) -> T) -> Option<T> {
    SOURCE.try_with(|source| action(&mut source.borrow_mut())).ok()
}

#[derive(Clone, Copy, Debug)]
enum Direction {
    Reading,
    Writing,
}

/// One level of a conversion, which lasts until it is dropped.
#[derive(Debug)]
pub(super) struct Level {
    direction: Direction,
    counts_as: u16,
    revisits: bool,
    same_thread: PhantomData<*const ()>,
}

type Converted<T> = Result<T, ConvertError>;

impl Level {
    /// Enters `term`, for a type that counts as so many `levels`. Its parts are read [`with_room`].
    pub(super) fn reading(term: &Term, levels: u16) -> Converted<Self> {
        let level = Self::enter(Direction::Reading, levels, Some(term));
        STATE.with(|state| state.boxes.update(|boxes| boxes + usize::from(level.is_box())));
        let nesting = nesting(Direction::Reading);
        // A `Box` goes with a constructor, unless a hand-written conversion has entered none.
        if nesting > MAX_NESTING || STATE.with(|state| state.boxes.get()) > nesting.max(MAX_NESTING / 2) {
            return Err(too_deep(format_args!("the limit is {MAX_NESTING} levels")));
        }
        if has_room(GRACE_BYTES) { Ok(level) } else { Err(out_of_stack()) }
    }

    /// Has `write` convert a Rust value that has `parts` fields or items.
    #[inline]
    pub(super) fn writing<T>(parts: usize, write: impl FnOnce() -> Converted<T>) -> Converted<T> {
        let _level = Self::enter_value(1, parts, None)?;
        with_room(write)
    }

    /// The same for what a Rust pointer leads to, with the address of that if it has other owners.
    #[inline]
    pub(super) fn writing_pointer(
        shared: Option<usize>,
        write: impl FnOnce() -> Converted<Term>,
    ) -> Converted<Term> {
        let _level = Self::enter_value(0, 0, shared)?;
        with_room(write)
    }

    fn enter_value(levels: u16, parts: usize, shared: Option<usize>) -> Converted<Self> {
        let mut level = Self::enter(Direction::Writing, levels, None);
        if nesting(Direction::Writing) > MAX_WRITTEN_NESTING {
            return Err(too_deep(format_args!("the limit is {MAX_WRITTEN_NESTING} levels")));
        }
        if shared.and_then(|address| with_source(|source| source.followed.insert(address))) == Some(false) {
            level.revisits = true;
            STATE.with(|state| state.revisits.update(|revisits| revisits + 1));
        }
        count_if_copied(|| parts)?;
        Ok(level)
    }

    #[inline]
    fn enter(direction: Direction, counts_as: u16, term: Option<&Term>) -> Self {
        STATE.with(|state| {
            if state.levels.replace(state.levels.get() + 1) == 0 {
                state.room.set(Room { start: here(), bytes: CALLER_BYTES, further: 0 });
                state.allowance.set(MAX_COPIES);
                with_source(|source| source.unmeasured = term.cloned());
            }
            state.nesting[direction as usize].update(|nesting| nesting + usize::from(counts_as));
        });
        Self { direction, counts_as, revisits: false, same_thread: PhantomData }
    }

    fn is_box(&self) -> bool {
        matches!(self, Self { direction: Direction::Reading, counts_as: 0, .. })
    }

    /// Accounts for `parts` fields or items.
    pub(super) fn count(&self, parts: usize) -> Converted<()> {
        count(parts)
    }
}

/// Accounts for the parts of a Rust value, if it is behind a pointer that has been followed before.
#[inline]
pub(super) fn count_if_copied(parts: impl FnOnce() -> usize) -> Converted<()> {
    if STATE.with(|state| state.revisits.get() > 0) { count(parts()) } else { Ok(()) }
}

fn count(parts: usize) -> Converted<()> {
    STATE.with(|state| {
        if state.allowance.get() < parts
            && let Some(root) = with_source(|source| source.unmeasured.take()).flatten()
        {
            let stored: usize = walk::stored(&root).map(stored_parts).sum();
            state.allowance.update(|allowance| allowance + stored);
        }
        state.allowance.set(state.allowance.get().checked_sub(parts).ok_or_else(too_large)?);
        Ok(())
    })
}

fn nesting(direction: Direction) -> usize {
    STATE.with(|state| state.nesting[direction as usize].get())
}

/// About where the stack ends.
#[inline]
fn here() -> usize {
    let local = 0_u8;
    std::ptr::from_ref(std::hint::black_box(&local)).addr()
}

#[inline]
fn has_room(grace: usize) -> bool {
    let room = STATE.with(|state| state.room.get());
    room.start.abs_diff(here()) <= room.bytes + grace
}

/// Runs `convert` within a [`Level`], on a further stack if this one is used up.
#[inline]
pub(super) fn with_room<T>(convert: impl FnOnce() -> Converted<T>) -> Converted<T> {
    if has_room(0) { convert() } else { on_further_stack(convert) }
}

#[cold]
#[inline(never)]
fn on_further_stack<T>(convert: impl FnOnce() -> Converted<T>) -> Converted<T> {
    let (mut convert, mut converted) = (Some(convert), None);
    switch_stacks(&mut || converted = convert.take().map(|convert| convert()))?;
    converted.expect("the stack has run it")
}

fn switch_stacks(work: &mut dyn FnMut()) -> Converted<()> {
    /// A panic has to leave the state right too, since a conversion further out may catch it.
    struct Return(Room);

    impl Drop for Return {
        fn drop(&mut self) {
            STATE.with(|state| state.room.set(self.0));
        }
    }

    let before = Return(STATE.with(|state| state.room.get()));
    let further = before.0.further + 1;
    if further > MOST_STACKS || !Stack::IS_SUPPORTED {
        return Err(out_of_stack());
    }
    let spare = with_source(|source| source.spare.take()).flatten();
    let Some(mut stack) = spare.or_else(|| Stack::new(2 * FURTHER_BYTES)) else {
        return Err(too_deep(format_args!("the system refused more stack")));
    };
    stack.run(&mut || {
        STATE.with(|state| state.room.set(Room { start: here(), bytes: FURTHER_BYTES, further }));
        work();
    });
    with_source(|source| source.spare = Some(stack));
    Ok(())
}

fn stored_parts(term: &Term) -> usize {
    match term.packed_cells() {
        0 if term.as_cons().is_some() => 1,
        0 => term.arguments().len(),
        cells => cells,
    }
}

impl Drop for Level {
    fn drop(&mut self) {
        let outermost = STATE.with(|state| {
            state.nesting[self.direction as usize].update(|nesting| nesting - usize::from(self.counts_as));
            state.boxes.update(|boxes| boxes - usize::from(self.is_box()));
            state.revisits.update(|revisits| revisits - usize::from(self.revisits));
            state.levels.replace(state.levels.get() - 1) == 1
        });
        if outermost {
            // Dropped after the borrow ends: the destructor of a host value may start a conversion.
            drop(with_source(|source| std::mem::replace(source, Source::UNKNOWN)));
        }
    }
}

#[cold]
fn out_of_stack() -> ConvertError {
    too_deep(format_args!("it has used up its stack"))
}

#[cold]
fn too_deep(reason: fmt::Arguments<'_>) -> ConvertError {
    let message = format!(
        "the value is nested too deeply to convert ({reason}); use a `Term` or a `Vec` for deep data"
    );
    ConvertError::new(ConvertErrorKind::TooDeep, message)
}

#[cold]
fn too_large() -> ConvertError {
    let message = format!(
        "the value shares so much that converting it would make more than {MAX_COPIES} copies; \
         use a `Term`, which keeps the sharing"
    );
    ConvertError::new(ConvertErrorKind::TooLarge, message)
}
