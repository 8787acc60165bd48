//! Maps and sets as terms: `Map::from([(key, value), ..])` and `Set::from([item, ..])`.

use std::sync::LazyLock;

use super::{Symbol, Term, View};

/// The owner of a constructor `from`, whose one argument is the list of the contents.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    /// Its list has pairs.
    Map,
    /// Its list has keys.
    Set,
}

impl Collection {
    /// The one that owns `symbol`, if that is its `from`.
    #[inline]
    pub fn of(symbol: &Symbol) -> Option<Self> {
        if symbol.name() != "from" || symbol.fields().is_some() {
            return None;
        }
        [Self::Map, Self::Set].into_iter().find(|kind| symbol.owner() == Some(kind.name()))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Map => "Map",
            Self::Set => "Set",
        }
    }

    /// The term for the contents in `list`.
    pub fn term(self, list: Term) -> Term {
        static SYMBOLS: LazyLock<[Symbol; 2]> = LazyLock::new(|| {
            [Collection::Map, Collection::Set].map(|kind| Symbol::new("from").with_owner(kind.name()))
        });
        Term::app(&SYMBOLS[self as usize], [list])
    }

    /// The map of keys that are each followed by their value.
    pub fn map_of(entries: impl IntoIterator<Item = Term>) -> Term {
        let mut entries = entries.into_iter();
        let pairs = std::iter::from_fn(|| Some(Term::tuple([entries.next()?, entries.next()?])));
        Self::Map.term(Term::list(pairs))
    }

    /// The set of the keys of a map.
    pub fn set_of(map: &Term) -> Term {
        let cells =
            std::iter::successors(Self::Map.contents(map).and_then(Term::as_cons), |cell| cell.1.as_cons());
        Self::Set.term(Term::list(cells.filter_map(|cell| cell.0.arguments().first().cloned())))
    }

    /// The list in `term`, if that is of this kind.
    pub fn contents(self, term: &Term) -> Option<&Term> {
        match term.stored_view() {
            View::App(symbol, [list]) if Self::of(symbol) == Some(self) => Some(list),
            _ => None,
        }
    }
}

impl Symbol {
    /// Its name where it is applied to arguments without names.
    #[inline]
    pub(super) fn applied_name(&self) -> &str {
        match Collection::of(self) {
            Some(Collection::Map) => "Map::from",
            Some(Collection::Set) => "Set::from",
            None => self.name(),
        }
    }
}
