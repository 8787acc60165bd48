//! Conversions of lists and of text.

use std::any::type_name;
use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use super::limits::{Level, QUEUE_LEVELS, count_if_copied, with_room};
use super::{ConvertError, FromTerm, IntoTerm};
use crate::term::Term;

/// The items of a list that is being read. It counts as nesting for as long as it lives.
pub(super) struct Items<'a> {
    rest: &'a Term,
    index: usize,
    rust_type: &'static str,
    level: Level,
}

impl<'a> Items<'a> {
    /// Starts to read `list`, which is to become a `rust_type`.
    pub(super) fn of(list: &'a Term, rust_type: &'static str) -> Result<Self, ConvertError> {
        Self::counting(1, list, rust_type)
    }

    /// The same for a type that counts as so many `levels`.
    pub(super) fn counting(
        levels: u16,
        list: &'a Term,
        rust_type: &'static str,
    ) -> Result<Self, ConvertError> {
        Ok(Self { rest: list, index: 0, rust_type, level: Level::reading(list, levels)? })
    }

    /// The next item, with its index.
    pub(super) fn next(&mut self) -> Result<Option<(usize, &'a Term)>, ConvertError> {
        match (self.rest.as_cons(), self.index) {
            (Some((item, tail)), index) => {
                self.level.count(1)?;
                (self.rest, self.index) = (tail, index + 1);
                Ok(Some((index, item)))
            }
            _ if self.rest.is_nil() => Ok(None),
            (_, 0) => Err(ConvertError::expected(self.rust_type, self.rest)),
            (_, index) => Err(ConvertError::expected(self.rust_type, self.rest).in_tail(index)),
        }
    }

    /// Reads each item, and hands it to `keep`.
    pub(super) fn read<T: FromTerm>(mut self, mut keep: impl FnMut(T)) -> Result<(), ConvertError> {
        while let Some((index, item)) = self.next()? {
            keep(with_room(|| T::from_term(item)).map_err(|error| error.in_item(index))?);
        }
        Ok(())
    }
}

pub(super) fn write_items<'a, T: IntoTerm + 'a>(
    items: impl ExactSizeIterator<Item = &'a T>,
) -> Result<Vec<Term>, ConvertError> {
    Level::writing(items.len(), || {
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            terms.push(item.to_term().map_err(|error| error.in_item(terms.len()))?);
        }
        Ok(terms)
    })
}

impl<T: IntoTerm> IntoTerm for [T] {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_items(self.iter()).map(Term::list)
    }
}

impl<T: IntoTerm> IntoTerm for Vec<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_slice().to_term()
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let mut items = Self::new();
        Items::of(term, type_name::<Self>())?.read(|item| items.push(item))?;
        Ok(items)
    }
}

impl<T: IntoTerm> IntoTerm for VecDeque<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write_items(self.iter()).map(Term::list)
    }
}

impl<T: FromTerm> FromTerm for VecDeque<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let mut items = Self::new();
        Items::counting(QUEUE_LEVELS, term, type_name::<Self>())?.read(|item| items.push_back(item))?;
        Ok(items)
    }
}

impl<T: IntoTerm, const N: usize> IntoTerm for [T; N] {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_slice().to_term()
    }
}

impl<T: FromTerm, const N: usize> FromTerm for [T; N] {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let mut items = Vec::new();
        Items::of(term, type_name::<Self>())?.read(|item| items.push(item))?;
        Self::try_from(items).map_err(|items| {
            ConvertError::mismatch::<Self>(term).because(format_args!("its length is {}", items.len()))
        })
    }
}

impl IntoTerm for str {
    fn to_term(&self) -> Result<Term, ConvertError> {
        count_if_copied(|| self.chars().count())?;
        Ok(Term::text(self))
    }

    fn __text(&self) -> Option<&str> {
        Some(self)
    }
}

impl IntoTerm for String {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_str().to_term()
    }

    fn __text(&self) -> Option<&str> {
        Some(self)
    }
}

fn read_text(term: &Term, rust_type: &'static str) -> Result<String, ConvertError> {
    let items = Items::of(term, rust_type)?;
    if let Some(text) = term.packed_text() {
        items.level.count(text.chars().count())?;
        return Ok(text.to_owned());
    }
    let mut text = String::new();
    items.read(|character| text.push(character))?;
    Ok(text)
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_text(term, "String")
    }
}

impl IntoTerm for Path {
    fn to_term(&self) -> Result<Term, ConvertError> {
        let no_text = || ConvertError::unfit(format!("the path {self:?} is not UTF-8, so it cannot be text"));
        self.to_str().ok_or_else(no_text)?.to_term()
    }

    fn __text(&self) -> Option<&str> {
        self.to_str()
    }
}

impl IntoTerm for PathBuf {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_path().to_term()
    }

    fn __text(&self) -> Option<&str> {
        self.to_str()
    }
}

impl FromTerm for PathBuf {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read_text(term, "PathBuf").map(Self::from)
    }
}
