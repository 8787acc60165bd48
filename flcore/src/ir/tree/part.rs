//! Patterns as matching reads them, one symbol at a time, whether or not their text is packed.

use super::Head;
use crate::ir::rules::{Literal, Pattern, PatternKind, VarId};
use crate::ir::types::ConstructorId;

/// A subpattern.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Pattern(&'a Pattern),
    /// The rest of a packed text, and how many characters come before it.
    Text(&'a str, u32),
    Char(char),
}

impl<'a> Part<'a> {
    pub(crate) fn of(pattern: &'a Pattern) -> Self {
        match &pattern.kind {
            PatternKind::Text(text) => Self::Text(text.as_str(), 0),
            _ => Self::Pattern(pattern),
        }
    }

    /// The head that it demands, unless it matches anything.
    pub(crate) fn head(self) -> Option<Head> {
        match self {
            Self::Pattern(pattern) => Head::of(pattern),
            Self::Text("", _) => Some(Head::Constructor(ConstructorId::NIL, 0)),
            Self::Text(..) => Some(Head::Constructor(ConstructorId::CONS, 2)),
            Self::Char(value) => Some(Head::Literal(Literal::Char(value))),
        }
    }

    pub(crate) fn variable(self) -> Option<VarId> {
        match self {
            Self::Pattern(&Pattern { kind: PatternKind::Var(variable), .. }) => Some(variable),
            _ => None,
        }
    }

    pub(crate) fn fields(self) -> impl DoubleEndedIterator<Item = Self> + ExactSizeIterator {
        (0..self.head().map_or(0, Head::arity)).map(move |index| match self {
            Self::Pattern(pattern) => Self::of(&pattern.fields()[index]),
            Self::Text(text, before) => {
                let mut rest = text.chars();
                match rest.next() {
                    Some(first) if index == 0 => Self::Char(first),
                    _ => Self::Text(rest.as_str(), before + 1),
                }
            }
            Self::Char(_) => unreachable!("a character has no fields"),
        })
    }

    /// This and all below it, parents first and from left to right.
    pub(crate) fn descendants(self) -> impl Iterator<Item = Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || pending.pop().inspect(|next| pending.extend(next.fields().rev())))
    }
}
