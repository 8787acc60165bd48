//! Conversions of values that have no parts.

use std::any::Any;

use super::{ConvertError, FromTerm, IntoTerm};
use crate::term::{BuiltIn, Opaque, Term, Var, View};

/// A clone of the `T` that `term` holds as an [opaque](Opaque) value.
///
/// # Errors
///
/// If the term is anything else.
pub fn from_opaque<T: Any + Clone>(term: &Term) -> Result<T, ConvertError> {
    let value = match term.view() {
        View::Opaque(value) => value.downcast_ref(),
        _ => None,
    };
    value.cloned().ok_or_else(|| ConvertError::mismatch::<T>(term))
}

impl IntoTerm for Term {
    fn to_term(&self) -> Result<Term, ConvertError> {
        Ok(self.clone())
    }

    fn into_term(self) -> Result<Term, ConvertError> {
        Ok(self)
    }
}

impl FromTerm for Term {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        Ok(term.clone())
    }
}

/// Converts types for which `Term` has a constructor.
macro_rules! leaves {
    ($($type:ident: $make:ident),*) => {$(
        impl IntoTerm for $type {
            fn to_term(&self) -> Result<Term, ConvertError> {
                Ok(Term::$make(self.to_owned()))
            }
        }
    )*};
}

leaves!(bool: bool, char: char, Var: var, Opaque: opaque);

impl FromTerm for bool {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        match term.view() {
            View::App(symbol, []) if symbol.built_in() == Some(BuiltIn::True) => Ok(true),
            View::App(symbol, []) if symbol.built_in() == Some(BuiltIn::False) => Ok(false),
            _ => Err(ConvertError::mismatch::<Self>(term)),
        }
    }
}

impl FromTerm for char {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        match term.view() {
            View::Char(value) => Ok(value),
            _ => Err(ConvertError::mismatch::<Self>(term)),
        }
    }
}

impl FromTerm for Var {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        match term.view() {
            View::Var(var) => Ok(var),
            _ => Err(ConvertError::mismatch::<Self>(term)),
        }
    }
}

impl FromTerm for Opaque {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        match term.view() {
            View::Opaque(value) => Ok(value.clone()),
            _ => Err(ConvertError::mismatch::<Self>(term)),
        }
    }
}

macro_rules! integers {
    ($($type:ident)*) => {$(
        impl IntoTerm for $type {
            fn to_term(&self) -> Result<Term, ConvertError> {
                i64::try_from(*self).map(Term::int).map_err(|_| ConvertError::out_of_range(self, "i64"))
            }
        }

        impl FromTerm for $type {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                let View::Int(value) = term.view() else { return Err(ConvertError::mismatch::<Self>(term)) };
                Self::try_from(value).map_err(|_| ConvertError::out_of_range(value, stringify!($type)))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($type:ident)*) => {$(
        impl IntoTerm for $type {
            fn to_term(&self) -> Result<Term, ConvertError> {
                Ok(Term::opaque(Opaque::new(stringify!($type), *self)))
            }
        }

        impl FromTerm for $type {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                match term.view() {
                    View::Float(value) => Ok(value.get() as $type),
                    _ => from_opaque(term),
                }
            }
        }
    )*};
}

floats!(f32 f64);
