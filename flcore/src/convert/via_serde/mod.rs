//! Conversions of any type that serde can write or read.

mod kinds;
mod read;
mod write;

use std::fmt::Display;

use serde::de::DeserializeOwned;
use serde::{Serialize, de, ser};

use super::{ConvertError, FromTerm, IntoTerm};
use crate::term::Term;

/// Lets a `Serialize` or `Deserialize` type cross, as the term that the derives would give it.
///
/// ```
/// use flcore::convert::Serde;
/// use flcore::{FromTerm, IntoTerm};
///
/// #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
/// struct Server {
///     port: u16,
///     name: Option<String>,
/// }
///
/// let server = Server { port: 80, name: None };
/// let term = Serde(&server).to_term()?;
/// assert_eq!(term.to_string(), "Server { port: 80, name: None }");
/// assert_eq!(Serde::from_term(&term), Ok(Serde(server)));
/// # Ok::<(), flcore::ConvertError>(())
/// ```
///
/// Serde's attributes apply, so `rename` gives the name in the rules. A field that `skip_serializing_if` leaves
/// out is `None`.
///
/// `untagged`, `tag` and `flatten` give the shape that serde writes, which may have no type in the rules.
/// They are read without knowing what is wanted, so they take `""` for an empty list and stop at 128 levels.
/// An array or a `serde_json::Value` is recognized by its type: inside a `transparent` wrapper, the one is a tuple
/// and the other its bare content.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Serde<T>(pub T);

impl<T: Serialize> IntoTerm for Serde<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        write::write(&self.0, &mut write::Symbols::default())
    }
}

impl<T: DeserializeOwned> FromTerm for Serde<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        read::read(std::marker::PhantomData, term).map(Self)
    }
}

impl ser::Error for ConvertError {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}

impl de::Error for ConvertError {
    fn custom<T: Display>(message: T) -> Self {
        Self::custom(message)
    }
}
