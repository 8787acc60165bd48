//! Conversions between Rust values and [`Term`]s.
//!
//! | Rust | term |
//! | --- | --- |
//! | every integer type, with a range check | a number |
//! | `bool`, `char`, `()`, tuples of up to 12 | the same |
//! | `String`, `str`; `PathBuf` and `Path`, if they are UTF-8 | a list of characters |
//! | `Vec`, `VecDeque`, slices, arrays | a list |
//! | `HashMap`, `BTreeMap` | `Map::from([(key, value), ..])`, sorted as terms are |
//! | `HashSet`, `BTreeSet` | `Set::from([item, ..])`, sorted too |
//! | `Option`, `Result` | `None`, `Some(x)`, `Ok(x)`, `Err(x)` |
//! | `Duration` | `Duration { secs, nanos }` |
//! | `Box`, `Rc`, `Arc`, `Cow`, references | what they point to |
//! | `f32`, `f64` | an opaque value, which rules take as an `f64` unless they have an `extern type` for it. Both also read a [float](Term::float) |
//! | [`Opaque`](crate::term::Opaque) | an opaque value |
//! | `serde_json::Value`, with the `serde` feature | the library's `Json` |
//! | `Serde<T>`, with the `serde` feature | what `T` serializes to |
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
//! Conversions recurse as the Rust type does, and move on to further stacks as they need them. A value
//! that becomes a term may have 1,000,000 levels. One that is read from a term may have [`MAX_NESTING`],
//! since Rust has to drop it:
//!
//! | in reading | levels |
//! | --- | ---: |
//! | `Box` | 0 |
//! | a derived constructor, `Option`, `Result`, a tuple, a list of any length, `Rc`, `Arc` | 1 |
//! | [`Fields::of`], `VecDeque` | 2 |
//! | a map, a set | 8 |
//!
//! Further stacks exist on Unix for x86-64 and AArch64, and on Windows for x86-64. They take up to 1 GiB.
//! Elsewhere, both directions stop at 500 levels or 1 MiB of stack.
//!
//! A Rust value spells out what a term shares, so conversions also refuse to make more than
//! [`MAX_COPIES`] copies. The limits hold for any implementation that reaches its parts through
//! [`construct`], [`Fields`] or the conversions above. A field of type [`Term`] is subject to none.

mod containers;
pub(crate) mod description;
mod error;
mod fields;
#[cfg(feature = "serde")]
mod json;
mod limits;
mod lists;
mod maps;
mod scalars;
mod stack;
#[cfg(feature = "serde")]
mod via_serde;

pub use error::{ConvertError, ConvertErrorKind};
pub use fields::{Fields, construct};
pub use limits::{MAX_COPIES, MAX_NESTING};
pub use scalars::from_opaque;
#[cfg(feature = "serde")]
pub use via_serde::Serde;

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
