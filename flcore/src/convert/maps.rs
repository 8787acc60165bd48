//! Conversions of maps and sets, whose terms are `Map::from([(key, value)])` and `Set::from([item])`.
//!
//! They are written in the order of their terms, so that equal contents give equal terms, whatever the
//! Rust type and its hasher.

use std::any::type_name;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{BuildHasher, Hash};

use super::limits::{Level, TREE_LEVELS, with_room};
use super::lists::{Items, write_items};
use super::{ConvertError, FromTerm, IntoTerm};
use crate::term::{Collection, Symbol, Term, View};

pub(super) fn map_term(mut entries: Vec<(Term, Term)>) -> Term {
    entries.sort_unstable();
    let cell = |rest, (key, value)| Term::cons(Term::tuple([key, value]), rest);
    Collection::Map.term(entries.into_iter().rfold(Term::nil(), cell))
}

pub(super) fn set_term(mut items: Vec<Term>) -> Term {
    items.sort_unstable();
    Collection::Set.term(Term::list(items))
}

pub(super) fn write_map<'a, K: IntoTerm + 'a, V: IntoTerm + 'a>(
    entries: impl ExactSizeIterator<Item = (&'a K, &'a V)>,
) -> Result<Term, ConvertError> {
    Level::writing(2 * entries.len(), || {
        let mut terms = Vec::with_capacity(entries.len());
        for (key, value) in entries {
            let key = key.to_term().map_err(ConvertError::in_keys)?;
            let value = value.to_term().map_err(|error| error.at_key(&key))?;
            terms.push((key, value));
        }
        Ok(map_term(terms))
    })
}

/// Starts to read the contents of `term`, which is to become a `rust_type`.
pub(super) fn items_of<'a>(
    term: &'a Term,
    kind: Collection,
    rust_type: &'static str,
) -> Result<Items<'a>, ConvertError> {
    let list = kind.contents(term).ok_or_else(|| ConvertError::expected(rust_type, term))?;
    Items::counting(TREE_LEVELS, list, rust_type)
}

/// The entries of a map that is being read.
pub(super) struct Entries<'a>(Items<'a>);

impl<'a> Entries<'a> {
    pub(super) fn of(term: &'a Term, rust_type: &'static str) -> Result<Self, ConvertError> {
        items_of(term, Collection::Map, rust_type).map(Self)
    }

    /// The next key and its value.
    pub(super) fn next(&mut self) -> Result<Option<(&'a Term, &'a Term)>, ConvertError> {
        let Some((index, entry)) = self.0.next()? else { return Ok(None) };
        match entry.view() {
            View::App(symbol, [key, value]) if *symbol == Symbol::TUPLE => Ok(Some((key, value))),
            _ => Err(ConvertError::expected("(key, value)", entry).in_item(index)),
        }
    }
}

/// Of entries with equal keys, the last one stays.
pub(super) fn read_map<M: Default + Extend<(K, V)>, K: FromTerm, V: FromTerm>(
    term: &Term,
) -> Result<M, ConvertError> {
    let (mut entries, mut map) = (Entries::of(term, type_name::<M>())?, M::default());
    while let Some((key, value)) = entries.next()? {
        let read = with_room(|| K::from_term(key)).map_err(ConvertError::in_keys)?;
        map.extend([(read, with_room(|| V::from_term(value)).map_err(|error| error.at_key(key))?)]);
    }
    Ok(map)
}

fn read_set<S: Default + Extend<T>, T: FromTerm>(term: &Term) -> Result<S, ConvertError> {
    let mut set = S::default();
    items_of(term, Collection::Set, type_name::<S>())?.read(|item| set.extend([item]))?;
    Ok(set)
}

impl<K: IntoTerm, V: IntoTerm> IntoTerm for BTreeMap<K, V> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_map(self.iter())
    }
}

impl<K: FromTerm + Ord, V: FromTerm> FromTerm for BTreeMap<K, V> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_map::<_, K, V>(term)
    }
}

impl<K: IntoTerm, V: IntoTerm, S> IntoTerm for HashMap<K, V, S> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_map(self.iter())
    }
}

impl<K: FromTerm + Eq + Hash, V: FromTerm, S: BuildHasher + Default> FromTerm for HashMap<K, V, S> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_map::<_, K, V>(term)
    }
}

impl<T: IntoTerm> IntoTerm for BTreeSet<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_items(self.iter()).map(set_term)
    }
}

impl<T: FromTerm + Ord> FromTerm for BTreeSet<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_set::<_, T>(term)
    }
}

impl<T: IntoTerm, S> IntoTerm for HashSet<T, S> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_items(self.iter()).map(set_term)
    }
}

impl<T: FromTerm + Eq + Hash, S: BuildHasher + Default> FromTerm for HashSet<T, S> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_set::<_, T>(term)
    }
}
