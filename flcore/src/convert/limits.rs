//! The guard on depth and on copying that conversions pass through.
//!
//! The traits take no context, so that they are easy to implement. The state is therefore kept for each
//! thread, from the moment that the outermost [`Level`] is entered until it is left.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::marker::PhantomData;

use super::{ConvertError, ConvertErrorKind};
use crate::term::{Term, walk};

/// The most constructors, tuples and lists that may be nested in a converted value.
///
/// A conversion also stops once it has used 1 MiB of stack, which comes first only for very large types.
pub const MAX_NESTING: usize = 500;

/// The most fields and items that one conversion may produce beyond those that its source stores.
///
/// Only sharing can reach this limit: of subterms in one direction, of `Rc` and `Arc` in the other.
pub const MAX_COPIES: usize = 10_000_000;

const MAX_STACK_BYTES: usize = 1 << 20;

struct State {
    /// How many levels are alive, pointers included.
    levels: Cell<usize>,
    nesting: Cell<usize>,
    stack_start: Cell<usize>,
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
}

impl Source {
    const UNKNOWN: Self = Self { unmeasured: None, followed: BTreeSet::new() };
}

thread_local! {
    static STATE: State = const {
        State {
            levels: Cell::new(0),
            nesting: Cell::new(0),
            stack_start: Cell::new(0),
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

/// One level of a conversion, which lasts until it is dropped.
#[derive(Debug)]
pub(super) struct Level {
    nests: bool,
    revisits: bool,
    same_thread: PhantomData<*const ()>,
}

impl Level {
    /// Enters a constructor, tuple or list in `term`.
    pub(super) fn reading(term: &Term) -> Result<Self, ConvertError> {
        Self::enter(true, Some(term))
    }

    /// Enters a pointer to the value of `term`. That uses stack but is no nesting.
    pub(super) fn reading_pointer(term: &Term) -> Result<Self, ConvertError> {
        Self::enter(false, Some(term))
    }

    /// Enters a Rust value that has `parts` fields or items.
    pub(super) fn writing(parts: usize) -> Result<Self, ConvertError> {
        let level = Self::enter(true, None)?;
        if STATE.with(|state| state.revisits.get() > 0) {
            level.count(parts)?;
        }
        Ok(level)
    }

    /// Enters a Rust pointer, with the address of its target if that has other owners.
    pub(super) fn writing_pointer(shared: Option<usize>) -> Result<Self, ConvertError> {
        let mut level = Self::enter(false, None)?;
        if shared.and_then(|address| with_source(|source| source.followed.insert(address))) == Some(false) {
            level.revisits = true;
            STATE.with(|state| state.revisits.update(|revisits| revisits + 1));
        }
        Ok(level)
    }

    fn enter(nests: bool, term: Option<&Term>) -> Result<Self, ConvertError> {
        let level = Self { nests, revisits: false, same_thread: PhantomData };
        let here = std::ptr::from_ref(std::hint::black_box(&level)).addr();
        let fits = STATE.with(|state| {
            if state.levels.replace(state.levels.get() + 1) == 0 {
                state.stack_start.set(here);
                state.allowance.set(MAX_COPIES);
                with_source(|source| source.unmeasured = term.cloned());
            }
            state.nesting.update(|nesting| nesting + usize::from(nests));
            state.nesting.get() <= MAX_NESTING && state.stack_start.get().abs_diff(here) <= MAX_STACK_BYTES
        });
        if fits { Ok(level) } else { Err(too_deep()) }
    }

    /// Accounts for `parts` fields or items.
    pub(super) fn count(&self, parts: usize) -> Result<(), ConvertError> {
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
            state.nesting.update(|nesting| nesting - usize::from(self.nests));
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
fn too_deep() -> ConvertError {
    let message = format!(
        "the value is nested too deeply to convert (the limit is {MAX_NESTING} levels or 1 MiB of stack); \
         use a `Term` or a `Vec` for deep data"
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
