//! Traversals that use no recursion and visit a shared node once.
//!
//! Nodes are remembered by address. Every table borrows the terms that it has seen, so that no address
//! can be freed and used again while the table lives.

use std::collections::{HashMap, HashSet};
use std::hash::{BuildHasherDefault, Hasher};
use std::marker::PhantomData;
use std::vec::Drain;

use super::node::GOLDEN_RATIO;
use super::{Term, Var, View};

pub(super) type AddressMap<T> = HashMap<usize, T, BuildHasherDefault<AddressHasher>>;
pub(super) type AddressSet = HashSet<usize, BuildHasherDefault<AddressHasher>>;

/// Addresses are chosen by the allocator and not by the input, so one multiplication is enough.
#[derive(Default)]
pub(super) struct AddressHasher(u64);

impl Hasher for AddressHasher {
    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|&byte| self.write_usize(byte.into()));
    }

    fn write_usize(&mut self, address: usize) {
        self.0 = (self.0 ^ address as u64).wrapping_mul(GOLDEN_RATIO).rotate_left(26);
    }

    fn finish(&self) -> u64 {
        self.0
    }
}

/// The subterms of `root`, outermost first and from the left, where a shared node comes only the first
/// time. Subterms that are not `wanted` are left out, with all that is below them.
pub(crate) fn distinct(root: &Term, wanted: impl Fn(&Term) -> bool) -> impl Iterator<Item = &Term> {
    distinct_through(root, wanted, Term::arguments)
}

/// The same for all that is stored: packed text is not entered.
pub(crate) fn stored(root: &Term) -> impl Iterator<Item = &Term> {
    distinct_through(root, |_| true, Term::stored_arguments)
}

fn distinct_through(
    root: &Term,
    wanted: impl Fn(&Term) -> bool,
    parts: impl Fn(&Term) -> &[Term],
) -> impl Iterator<Item = &Term> {
    let (mut pending, mut seen) = (vec![root], AddressSet::default());
    std::iter::from_fn(move || {
        loop {
            let term = pending.pop()?;
            if wanted(term) && term.identity().is_none_or(|identity| seen.insert(identity)) {
                pending.extend(parts(term).iter().rev());
                return Some(term);
            }
        }
    })
}

/// Computes a value for a term from the values of its arguments. One `Fold` can serve several terms,
/// and then does the work for a node that they share once.
pub(crate) struct Fold<'a, T> {
    known: AddressMap<T>,
    terms: PhantomData<&'a Term>,
}

enum Visit<'a> {
    Enter(&'a Term),
    Leave(&'a Term),
}

impl<'a, T: Clone> Fold<'a, T> {
    pub(crate) fn new() -> Self {
        Self { known: AddressMap::default(), terms: PhantomData }
    }

    /// Calls `combine` on each subterm with the values of its arguments, innermost first and from the
    /// left. A subterm for which `shortcut` has a value is not entered.
    pub(crate) fn run(
        &mut self,
        root: &'a Term,
        shortcut: impl FnMut(&'a Term) -> Option<T>,
        combine: impl FnMut(&'a Term, Drain<'_, T>) -> T,
    ) -> T {
        self.run_through(root, Term::arguments, shortcut, combine)
    }

    /// The same for all that is stored: `combine` gets packed text with no values.
    pub(super) fn run_stored(
        &mut self,
        root: &'a Term,
        combine: impl FnMut(&'a Term, Drain<'_, T>) -> T,
    ) -> T {
        self.run_through(root, Term::stored_arguments, |_| None, combine)
    }

    fn run_through(
        &mut self,
        root: &'a Term,
        parts: impl Fn(&Term) -> &[Term],
        mut shortcut: impl FnMut(&'a Term) -> Option<T>,
        mut combine: impl FnMut(&'a Term, Drain<'_, T>) -> T,
    ) -> T {
        let (mut pending, mut values) = (vec![Visit::Enter(root)], Vec::new());
        while let Some(visit) = pending.pop() {
            match visit {
                Visit::Enter(term) => {
                    match shortcut(term).or_else(|| self.known.get(&term.identity()?).cloned()) {
                        Some(value) => values.push(value),
                        None => {
                            pending.push(Visit::Leave(term));
                            pending.extend(parts(term).iter().rev().map(Visit::Enter));
                        }
                    }
                }
                Visit::Leave(term) => {
                    let value = combine(term, values.drain(values.len() - parts(term).len()..));
                    if let Some(identity) = term.identity() {
                        self.known.insert(identity, value.clone());
                    }
                    values.push(value);
                }
            }
        }
        values.pop().expect("every visit leaves one value")
    }
}

/// The outcome of rewriting a term: `None` if it stays as it is, so that its node is kept.
pub(crate) type Changed = Option<Term>;

impl<'a> Fold<'a, Changed> {
    /// Replaces the variables of `root`, from the left. `replace` must be consistent over this fold's life.
    pub(super) fn substitute(&mut self, root: &'a Term, mut replace: impl FnMut(Var) -> Changed) -> Term {
        let changed = self.run(
            root,
            |term| term.is_ground().then_some(None),
            |term, arguments| match term.view() {
                View::Var(var) => replace(var),
                _ => rebuild(term, arguments),
            },
        );
        changed.unwrap_or_else(|| root.clone())
    }
}

/// The application `term` with its `arguments` changed.
pub(crate) fn rebuild(term: &Term, arguments: Drain<'_, Changed>) -> Changed {
    match term.view() {
        View::App(symbol, old) if arguments.as_slice().iter().any(Option::is_some) => {
            Some(Term::app(symbol, arguments.zip(old).map(|(new, old)| new.unwrap_or_else(|| old.clone()))))
        }
        _ => None,
    }
}
