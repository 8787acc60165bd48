//! Conversions between Rust values and [`Term`]s.
//!
//! | Rust | term |
//! | --- | --- |
//! | every integer type, with a range check | a number |
//! | `bool`, `char`, `()`, tuples of up to 12 | the same |
//! | `String`, `str` | a list of characters |
//! | `Vec`, slices, arrays | a list |
//! | `Option`, `Result` | `None`, `Some(x)`, `Ok(x)`, `Err(x)` |
//! | `Box`, `Rc`, `Arc`, references | what they point to |
//! | `f32`, `f64`, [`Opaque`](crate::term::Opaque) | an opaque value |
//! | [`Term`] | itself, unbound variables included |
//!
//! For your own types, derive the traits with `flcore-macros`, or write them with [`construct`] and
//! [`Fields`]:
//!
//! ```
//! use flcore::convert::{Fields, construct};
//! use flcore::{ConvertError, FromTerm, IntoTerm, Term};
//!
//! #[derive(Debug, PartialEq)]
//! enum Nat {
//!     Z,
//!     S(Box<Nat>),
//! }
//!
//! impl IntoTerm for Nat {
//!     fn to_term(&self) -> Result<Term, ConvertError> {
//!         match self {
//!             Nat::Z => construct("Z", &[]),
//!             Nat::S(n) => construct("S", &[n]),
//!         }
//!     }
//! }
//!
//! impl FromTerm for Nat {
//!     fn from_term(term: &Term) -> Result<Self, ConvertError> {
//!         let fields = Fields::of::<Self>(term, "Nat")?;
//!         match (fields.constructor(), fields.count()) {
//!             ("Z", 0) => Ok(Nat::Z),
//!             ("S", 1) => Ok(Nat::S(fields.get(0)?)),
//!             _ => Err(fields.mismatch()),
//!         }
//!     }
//! }
//!
//! let one = Nat::S(Box::new(Nat::Z));
//! assert_eq!(one.to_term()?.to_string(), "S(Z)");
//! assert_eq!(Nat::from_term(&one.to_term()?)?, one);
//! # Ok::<(), ConvertError>(())
//! ```
//!
//! # Limits
//!
//! Conversions recurse as the Rust type does, so they refuse to go deeper than [`MAX_NESTING`]. A list of
//! any length is one level. A Rust value spells out what a term shares, so they also refuse to make more
//! than [`MAX_COPIES`] copies. Both limits hold for any implementation that reaches its parts through
//! [`construct`], [`Fields`] or the conversions above. A field of type [`Term`] is subject to neither.

mod containers;
mod error;
mod fields;
mod limits;
mod scalars;

pub use error::{ConvertError, ConvertErrorKind};
pub use fields::{Fields, construct};
pub use limits::{MAX_COPIES, MAX_NESTING};
pub use scalars::from_opaque;

use crate::term::Term;

/// A Rust value that can be handed to rules, as data.
///
/// Implement [`to_term`](Self::to_term). It borrows, so that references, slices and shared pointers
/// convert without a clone.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be converted to a term",
    note = "add `#[derive(IntoTerm)]` to the type, with `#[term(opaque)]` if rules need not look inside it"
)]
pub trait IntoTerm {
    /// The term for this value.
    ///
    /// # Errors
    ///
    /// If a number does not fit in an `i64`, or the value is beyond the [limits](self#limits).
    fn to_term(&self) -> Result<Term, ConvertError>;

    /// The term for this value, which is given up.
    ///
    /// # Errors
    ///
    /// As for [`to_term`](Self::to_term).
    fn into_term(self) -> Result<Term, ConvertError>
    where
        Self: Sized,
    {
        self.to_term()
    }

    /// Its text, if that is all that it is. Rows of [`Facts`](crate::Facts) then need no term.
    #[doc(hidden)]
    fn __text(&self) -> Option<&str> {
        None
    }

    /// If it is a tuple, hands its parts to `visit` and returns true.
    #[doc(hidden)]
    fn __with_columns(&self, _visit: &mut dyn FnMut(&[&dyn IntoTerm])) -> bool {
        false
    }
}

/// A Rust value that can be read from a term.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be read from a term",
    note = "add `#[derive(FromTerm)]` to the type, with `#[term(opaque)]` if rules need not look inside it"
)]
pub trait FromTerm: Sized {
    /// The value that `term` stands for.
    ///
    /// # Errors
    ///
    /// If the term has another type, holds an unbound variable where a value is needed, or is beyond the
    /// [limits](self#limits).
    fn from_term(term: &Term) -> Result<Self, ConvertError>;
}
