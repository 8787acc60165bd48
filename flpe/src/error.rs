//! The one error type of this crate.

use std::sync::Arc;

use flcore::{Diagnostics, Limit, RuntimeErrorKind, SearchError};

/// Why a program could not be measured or transformed.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A goal or a definition has mistakes.
    #[error(transparent)]
    Invalid(#[from] Diagnostics),
    /// What was asked for does not fit the program.
    #[error("{0}")]
    Request(String),
    /// A fold/unfold step breaks one of its side conditions.
    #[error(transparent)]
    Refused(crate::fold_unfold::Refusal),
    /// A measurement reached a limit, or the system had no memory to give.
    #[error(transparent)]
    Limit(Limit),
    /// A measured goal ran into a run-time error.
    #[error(transparent)]
    Runtime(RuntimeErrorKind),
    /// A measured goal called an `extern` function, and the call went wrong.
    #[error("cannot run the `extern` function `{function}`: {cause}")]
    #[non_exhaustive]
    Extern {
        /// Its name.
        function: Arc<str>,
        /// What went wrong.
        cause: SearchError,
    },
}
