//! Positions in a term: finding, listing and replacing subterms.

use std::cmp::Ordering;
use std::fmt;

use super::{Term, View};

/// The way from the root of a term to a subterm, as a sequence of argument indices.
///
/// Indices count from 0, like those of [`Term::arguments`]. `Display` follows the literature, which counts
/// from 1 and writes `ε` for the root. The order is lexicographic: outermost first, then from the left.
///
/// ```
/// use flcore::term::{Position, Term};
///
/// let term = Term::app("f", [Term::int(1), Term::app("g", [Term::int(2)])]);
/// let position = Position::from_iter([1, 0]);
/// assert_eq!(position.to_string(), "2.1");
/// assert_eq!(term.at(&position), Some(&Term::int(2)));
/// assert_eq!(term.replace_at(&position, Term::nil()).unwrap().to_string(), "f(1, g([]))");
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position {
    /// A list of the indices, last first. Positions share their prefixes, so that all those of a deep
    /// term take linear space.
    reversed: Term,
    depth: usize,
}

impl Position {
    /// The position of the whole term.
    pub const fn root() -> Self {
        Self { reversed: Term::nil(), depth: 0 }
    }

    /// The position of the argument at `index` of the subterm here. Takes constant time.
    #[must_use]
    pub fn child(&self, index: usize) -> Self {
        Self { reversed: Term::cons(Term::int(index as i64), self.reversed.clone()), depth: self.depth + 1 }
    }

    /// The position directly above, unless this is the root.
    pub fn parent(&self) -> Option<Self> {
        self.reversed.as_cons().map(|(_, rest)| Self { reversed: rest.clone(), depth: self.depth - 1 })
    }

    /// The position directly above and the last index, unless this is the root.
    pub(crate) fn split_last(&self) -> Option<(Self, usize)> {
        let View::Int(index) = self.reversed.as_cons()?.0.view() else { return None };
        Some((self.parent()?, index as usize))
    }

    /// The position that is at `below` within the subterm here.
    #[must_use]
    pub fn join(&self, below: &Self) -> Self {
        below.indices().into_iter().fold(self.clone(), |position, index| position.child(index))
    }

    /// The number of indices.
    pub const fn depth(&self) -> usize {
        self.depth
    }

    /// Whether this is the position of the whole term.
    pub const fn is_root(&self) -> bool {
        self.depth == 0
    }

    /// The indices, from the root down.
    pub fn indices(&self) -> Vec<usize> {
        let mut indices = Vec::with_capacity(self.depth);
        let mut rest = &self.reversed;
        while let Some((head, tail)) = rest.as_cons()
            && let View::Int(index) = head.view()
        {
            indices.push(index as usize);
            rest = tail;
        }
        indices.reverse();
        indices
    }

    /// The prefix order: whether `other` is at or below this position.
    pub fn is_prefix_of(&self, other: &Self) -> bool {
        let mut ancestors = std::iter::successors(Some(&other.reversed), |list| Some(list.as_cons()?.1));
        other.depth.checked_sub(self.depth).and_then(|extra| ancestors.nth(extra)) == Some(&self.reversed)
    }

    /// Whether neither position is a prefix of the other, so that their subterms are disjoint.
    pub fn is_parallel_to(&self, other: &Self) -> bool {
        !self.is_prefix_of(other) && !other.is_prefix_of(self)
    }
}

impl Default for Position {
    fn default() -> Self {
        Self::root()
    }
}

impl FromIterator<usize> for Position {
    fn from_iter<I: IntoIterator<Item = usize>>(indices: I) -> Self {
        indices.into_iter().fold(Self::root(), |position, index| position.child(index))
    }
}

impl Ord for Position {
    fn cmp(&self, other: &Self) -> Ordering {
        self.indices().cmp(&other.indices())
    }
}

impl PartialOrd for Position {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps: Vec<_> = self.indices().into_iter().map(|index| (index as u128 + 1).to_string()).collect();
        if self.is_root() { f.pad("ε") } else { f.pad(&steps.join(".")) }
    }
}

impl fmt::Debug for Position {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Position{:?}", self.indices())
    }
}

impl Term {
    /// The subterm at `position`, if there is one.
    pub fn at(&self, position: &Position) -> Option<&Term> {
        position.indices().into_iter().try_fold(self, |term, index| term.arguments().get(index))
    }

    /// This term with `replacement` at `position`, if it has that position. All else is shared.
    pub fn replace_at(&self, position: &Position, replacement: Term) -> Option<Term> {
        let (mut above, mut term) = (Vec::with_capacity(position.depth), self);
        for index in position.indices() {
            let View::App(symbol, arguments) = term.view() else { return None };
            term = arguments.get(index)?;
            above.push((symbol, &arguments[..index], &arguments[index + 1..]));
        }
        Some(above.into_iter().rfold(replacement, |inner, (symbol, before, after)| {
            Term::app(symbol, before.iter().cloned().chain([inner]).chain(after.iter().cloned()))
        }))
    }

    /// Every position with its subterm, lazily, outermost first and then from the left. A shared subterm
    /// comes once for each place where it stands.
    pub fn positions(&self) -> impl Iterator<Item = (Position, &Term)> {
        let mut pending = vec![(Position::root(), self)];
        std::iter::from_fn(move || {
            let (position, term) = pending.pop()?;
            let arguments = term.arguments().iter().enumerate().rev();
            pending.extend(arguments.map(|(index, argument)| (position.child(index), argument)));
            Some((position, term))
        })
    }
}
