//! What a search yields in place of an answer.

use std::error::Error;
use std::fmt;
use std::sync::Arc;

use super::Suspension;
use crate::convert::ConvertError;
use crate::machine::{Limit, RuntimeError};
use crate::term::bounds::show_message;

/// An item of a [`Search`](crate::Search) that is not an answer.
///
/// Its text has at most 2,000 characters, unless `{:+}` asks for the whole.
#[derive(Clone)]
#[non_exhaustive]
pub enum SearchError {
    /// One branch can go no further, because everything on it waits. The search goes on with the next.
    Suspended(Suspension),
    /// The search has stopped. It yields this again until the limit is raised, and then goes on.
    Limit(Limit),
    /// Evaluation went wrong, which ends the search.
    Runtime(RuntimeError),
    /// The error that an `extern` function returned, which ends the search. Use `downcast_ref` on it.
    Host(Arc<dyn Error + Send + Sync>),
    /// An answer does not fit the Rust type that was asked for, and the search goes on. Or an argument
    /// could not be passed, and the search ends.
    Convert(ConvertError),
}

impl fmt::Display for SearchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| match self {
            Self::Suspended(suspension) => suspension.write_message(f),
            Self::Limit(limit) => limit.fmt(f),
            Self::Runtime(error) => error.fmt(f),
            Self::Host(error) => error.fmt(f),
            Self::Convert(error) => error.fmt(f),
        })
    }
}

impl fmt::Debug for SearchError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (name, inner): (_, &dyn fmt::Debug) = match self {
            Self::Suspended(suspension) => ("Suspended", suspension),
            Self::Limit(limit) => ("Limit", limit),
            Self::Runtime(error) => ("Runtime", error),
            Self::Host(error) => ("Host", error),
            Self::Convert(error) => ("Convert", error),
        };
        show_message(f, |f| f.debug_tuple(name).field(inner).finish())
    }
}

impl Error for SearchError {
    fn source(&self) -> Option<&(dyn Error + 'static)> {
        if let Self::Host(error) = self { error.source() } else { None }
    }
}

impl From<ConvertError> for SearchError {
    fn from(error: ConvertError) -> Self {
        Self::Convert(error)
    }
}

impl From<RuntimeError> for SearchError {
    fn from(error: RuntimeError) -> Self {
        error.into_host_error().map_or_else(Self::Runtime, Self::Host)
    }
}
