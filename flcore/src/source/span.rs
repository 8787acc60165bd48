//! Places in source text.

use std::ops::Range;

/// A range of bytes in one of a program's sources.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    pub(crate) source: u32,
    pub(crate) start: u32,
    pub(crate) end: u32,
}

impl Span {
    /// The value of `source` for a place in the prelude.
    pub(crate) const PRELUDE: u32 = u32::MAX;

    /// The place of something that was built from data and so has no text.
    pub(crate) const NOWHERE: Self = Self { source: u32::MAX - 1, start: 0, end: 0 };

    /// Like [`Self::NOWHERE`], but it tells things that were built from data apart.
    pub(crate) fn numbered(number: u32) -> Self {
        Self { start: number + 1, end: number + 1, ..Self::NOWHERE }
    }

    /// What was given to [`Self::numbered`].
    pub(crate) fn number(self) -> Option<usize> {
        (self.start as usize).checked_sub(1).filter(|_| self.source == Self::NOWHERE.source)
    }

    /// The position of its source among those given, or `None` if it lies in none of them.
    pub fn source_index(self) -> Option<usize> {
        (self.source < Self::NOWHERE.source).then_some(self.source as usize)
    }

    /// The bytes of that source that it covers.
    pub fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// From the start of this span to the end of `last`.
    pub(crate) fn to(self, last: Self) -> Self {
        Self { end: last.end.max(self.end), ..self }
    }
}
