//! *Plain* data has no thunk, variable, function or opaque value in it, so comparing it cannot be seen.
//!
//! Each function here reads a heap or an image, through `at`.

use std::cmp::Ordering;

use super::maps;
use crate::machine::memory::word::{Address, Kind, Word, tag};
use crate::term::Float;

/// The most nodes in a key that a shortcut compares. Shared ones count each time.
pub(super) const LARGEST_KEY: usize = 1 << 14;

#[inline(always)]
pub(super) fn resolve(mut word: Word, at: &impl Fn(Address) -> Word) -> Word {
    while word.is_reference() && at(word.address()).is_value() {
        word = at(word.address());
    }
    word
}

/// Its nodes, if it is plain and has at most so many. `pending` is a buffer.
#[inline(always)]
pub(in crate::machine) fn size(
    mut word: Word,
    most: usize,
    at: &impl Fn(Address) -> Word,
    pending: &mut Vec<Word>,
) -> Option<usize> {
    pending.clear();
    for count in 1..=most {
        word = resolve(word, at);
        if word.is_atom() || word.is_boxed() {
            let Some(next) = pending.pop() else { return Some(count) };
            word = next;
        } else if word.tag() == tag::CONSTRUCTOR {
            let last = word.address() + word.arity() - 1;
            for field in (word.address()..last).map(at).filter(|field| !field.is_atom()) {
                pending.push(field);
            }
            word = at(last);
        } else {
            break;
        }
    }
    None
}

/// The order of `<`, unless that depends on something that is not plain. It takes no longer than the smaller one's
/// [`size`], apart from the maps in them. `pending` is a buffer.
#[inline(always)]
pub(in crate::machine) fn order(
    mut a: Word,
    mut b: Word,
    at: &impl Fn(Address) -> Word,
    pending: &mut Vec<Word>,
) -> Option<Ordering> {
    // Most keys are numbers or text.
    loop {
        if a.orders_with(b) {
            return Some((a.0 as i64).cmp(&(b.0 as i64)));
        } else if a.shape() != Word::CONS.shape() || b.shape() != Word::CONS.shape() {
            break;
        }
        match (at(a.address()), at(b.address())) {
            (x, y) if !x.orders_with(y) => break,
            (x, y) if x != y => return Some((x.0 as i64).cmp(&(y.0 as i64))),
            _ => (a, b) = (resolve(at(a.address() + 1), at), resolve(at(b.address() + 1), at)),
        }
    }
    order_any(a, b, at, pending)
}

#[inline(never)]
fn order_any(
    mut a: Word,
    mut b: Word,
    at: &impl Fn(Address) -> Word,
    pending: &mut Vec<Word>,
) -> Option<Ordering> {
    let rank = |word: Word| {
        let whole = || Word::whole(at(word.address()), at(word.address() + 1));
        match word.tag() {
            _ if word.is_small() => Some(word.as_small()),
            tag::CHAR => Some(word.0 as i64),
            tag::CONSTRUCTOR => Some(word.shape().into()),
            _ if word.is(Kind::Float) => Some(Float::from_code(whole()).rank()),
            _ => word.is(Kind::Big).then(whole),
        }
    };
    pending.clear();
    loop {
        (a, b) = (resolve(a, at), resolve(b, at));
        let ordering = rank(a)?.cmp(&rank(b)?);
        if ordering.is_ne() {
            return Some(ordering);
        } else if a != b && maps::is_node(a) && maps::is_node(b) {
            let (left, right) = (maps::entries(a, at).ok()?, maps::entries(b, at).ok()?);
            pending.extend([left.len(), right.len()].map(Word::count));
            pending.extend(left.into_iter().zip(right).rev().flat_map(<[Word; 2]>::from));
        } else if a != b && a.tag() == tag::CONSTRUCTOR && b.tag() == tag::CONSTRUCTOR {
            for field in (0..a.arity()).rev() {
                pending.extend([at(a.address() + field), at(b.address() + field)]);
            }
        }
        let Some(next) = pending.pop().zip(pending.pop()) else { return Some(Ordering::Equal) };
        (b, a) = next;
    }
}
