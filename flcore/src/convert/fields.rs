//! Building and reading one constructor: what derived and hand-written conversions are made of.

use std::any::type_name;
use std::sync::Arc;

use super::limits::{Level, with_room};
use super::{ConvertError, FromTerm, IntoTerm};
use crate::term::{Symbol, Term, View};

/// Applies `constructor` to the terms for `fields`.
///
/// A name makes a new [`Symbol`] on each call. Where speed matters, keep one in a static and pass a
/// reference.
///
/// # Errors
///
/// If a field cannot be converted, with that field added to the error's path.
pub fn construct(constructor: impl Into<Symbol>, fields: &[&dyn IntoTerm]) -> Result<Term, ConvertError> {
    let constructor = constructor.into();
    Level::writing(fields.len(), || {
        let write =
            |index: usize| fields[index].to_term().map_err(|error| error.in_field(&constructor, index));
        // The usual sizes need no vector.
        Ok(match fields.len() {
            1 => {
                let only = write(0)?;
                Term::app(constructor, [only])
            }
            2 => {
                let both = [write(0)?, write(1)?];
                Term::app(constructor, both)
            }
            count => {
                let mut arguments = Vec::with_capacity(count);
                for index in 0..count {
                    arguments.push(write(index)?);
                }
                Term::app(constructor, arguments)
            }
        })
    })
}

/// A constructor that is being read as a Rust value. The [module](super) has an example.
///
/// It counts as [nesting](super#limits) for as long as it lives.
#[derive(Debug)]
pub struct Fields<'a> {
    term: &'a Term,
    symbol: &'a Symbol,
    rust_type: &'static str,
    _level: Level,
}

impl<'a> Fields<'a> {
    /// Starts to read `term` as a `T`, which the rules know as the type `declared_name`.
    ///
    /// # Errors
    ///
    /// If the term is no named constructor, says that it belongs to another type, or is beyond the
    /// [limits](super#limits).
    pub fn of<T>(term: &'a Term, declared_name: &str) -> Result<Self, ConvertError> {
        // It may make a `Vec` of its own, which takes stack to drop.
        Self::of_named(term, type_name::<T>(), declared_name, 2)
    }

    /// The same for a type that is nothing but its fields.
    #[doc(hidden)]
    pub fn __of_derived<T>(term: &'a Term, declared_name: &str) -> Result<Self, ConvertError> {
        Self::of_named(term, type_name::<T>(), declared_name, 1)
    }

    pub(super) fn of_named(
        term: &'a Term,
        rust_type: &'static str,
        declared_name: &str,
        levels: u16,
    ) -> Result<Self, ConvertError> {
        Self::open(term, rust_type, levels, |symbol| {
            symbol.built_in().is_none() && symbol.owner().is_none_or(|owner| owner == declared_name)
        })
    }

    pub(super) fn of_tuple(
        term: &'a Term,
        rust_type: &'static str,
        count: usize,
    ) -> Result<Self, ConvertError> {
        Self::open(term, rust_type, 1, |symbol| *symbol == Symbol::TUPLE && term.arguments().len() == count)
    }

    fn open(
        term: &'a Term,
        rust_type: &'static str,
        levels: u16,
        fits: impl FnOnce(&Symbol) -> bool,
    ) -> Result<Self, ConvertError> {
        match term.stored_view() {
            View::App(symbol, arguments) if fits(symbol) => {
                let level = Level::reading(term, levels)?;
                level.count(arguments.len())?;
                Ok(Self { term, symbol, rust_type, _level: level })
            }
            _ => Err(ConvertError::expected(rust_type, term)),
        }
    }

    /// The name of the constructor.
    pub fn constructor(&self) -> &'a str {
        self.symbol.name()
    }

    /// How many fields it has.
    pub fn count(&self) -> usize {
        self.term.arguments().len()
    }

    /// Checks that there are exactly `count` fields, without names.
    ///
    /// # Errors
    ///
    /// If there are not.
    pub fn expect_unnamed(&self, count: usize) -> Result<(), ConvertError> {
        if self.count() == count && self.names().is_none_or(<[_]>::is_empty) {
            return Ok(());
        }
        let (name, plural) = (self.constructor(), if count == 1 { "" } else { "s" });
        Err(self.mismatch().because(format_args!("in Rust, `{name}` has {count} unnamed field{plural}")))
    }

    /// Checks that the fields are exactly those in `names`, in any order.
    ///
    /// # Errors
    ///
    /// If one is missing or unknown.
    pub fn expect_named(&self, names: &[&str]) -> Result<(), ConvertError> {
        let found = self.names().unwrap_or_default();
        if self.count() == names.len() && found.iter().map(|name| &**name).eq(names.iter().copied()) {
            return Ok(());
        }
        for name in names {
            self.position(name)?;
        }
        match found.iter().find(|name| !names.contains(&&***name)) {
            Some(name) => Err(self.mismatch().because(format_args!("the Rust type has no field `{name}`"))),
            None if self.count() != names.len() => Err(self.mismatch()),
            None => Ok(()),
        }
    }

    /// Reads the field at `index`, counted from 0.
    ///
    /// # Errors
    ///
    /// If there is none or it is not a `T`, with the field added to the error's path.
    pub fn get<T: FromTerm>(&self, index: usize) -> Result<T, ConvertError> {
        self.read(index, T::from_term)
    }

    #[inline]
    pub(super) fn read<T>(
        &self,
        index: usize,
        read: impl FnOnce(&'a Term) -> Result<T, ConvertError>,
    ) -> Result<T, ConvertError> {
        let Some(field) = self.term.arguments().get(index) else { return Err(self.missing(&index)) };
        with_room(|| read(field)).map_err(|error| error.in_field(self.symbol, index))
    }

    /// Reads the field called `name`.
    ///
    /// # Errors
    ///
    /// As for [`get`](Self::get).
    pub fn named<T: FromTerm>(&self, name: &str) -> Result<T, ConvertError> {
        self.get(self.position(name)?)
    }

    /// The error for a constructor that the Rust type does not have.
    pub fn mismatch(&self) -> ConvertError {
        ConvertError::expected(self.rust_type, self.term)
    }

    pub(super) fn names(&self) -> Option<&'a [Arc<str>]> {
        self.symbol.fields()
    }

    fn position(&self, name: &str) -> Result<usize, ConvertError> {
        let names = self.names().unwrap_or_default();
        names.iter().position(|field| **field == *name).ok_or_else(|| self.missing(&name))
    }

    #[cold]
    fn missing(&self, field: &dyn std::fmt::Display) -> ConvertError {
        self.mismatch().because(format_args!("the field `{field}` is missing"))
    }
}
