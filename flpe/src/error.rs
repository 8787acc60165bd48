//! The one error type of this crate.

use std::fmt;
use std::sync::Arc;

use flcore::__private::show_message;
use flcore::{Diagnostics, Limit, RuntimeErrorKind, SearchError};

/// Why a program could not be measured or transformed.
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// A goal or a definition has mistakes.
    Invalid(Diagnostics),
    /// What was asked for does not fit the program.
    Request(String),
    /// A fold/unfold step breaks one of its side conditions.
    Refused(crate::fold_unfold::Refusal),
    /// A measurement reached a limit, or the system had no memory to give.
    Limit(Limit),
    /// A measured goal ran into a run-time error.
    Runtime(RuntimeErrorKind),
    /// A measured goal called an `extern`, stored or tabled function, and the call went wrong.
    #[non_exhaustive]
    Extern {
        /// Its name.
        function: Arc<str>,
        /// What went wrong.
        cause: SearchError,
    },
}

// Diagnostics have bounds of their own, which keep each of them readable.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid(diagnostics) => diagnostics.fmt(f),
            Self::Request(message) => show_message(f, |f| f.write_str(message)),
            Self::Refused(refusal) => refusal.fmt(f),
            Self::Limit(limit) => limit.fmt(f),
            Self::Runtime(kind) => kind.fmt(f),
            Self::Extern { function, cause } => show_message(f, |f| {
                write!(f, "cannot run the function `{function}`: ")?;
                cause.fmt(f)
            }),
        }
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |f: &mut fmt::Formatter<'_>| match self {
            Self::Invalid(diagnostics) => f.debug_tuple("Invalid").field(diagnostics).finish(),
            Self::Request(message) => f.debug_tuple("Request").field(message).finish(),
            Self::Refused(refusal) => f.debug_tuple("Refused").field(refusal).finish(),
            Self::Limit(limit) => f.debug_tuple("Limit").field(limit).finish(),
            Self::Runtime(kind) => f.debug_tuple("Runtime").field(kind).finish(),
            Self::Extern { function, cause } => {
                f.debug_struct("Extern").field("function", function).field("cause", cause).finish()
            }
        };
        if matches!(self, Self::Invalid(_)) { text(f) } else { show_message(f, text) }
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        None
    }
}

impl From<Diagnostics> for Error {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::Invalid(diagnostics)
    }
}
