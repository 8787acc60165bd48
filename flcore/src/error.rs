//! What a search yields in place of an answer.

use std::error::Error;
use std::fmt::{self, Display as _};
use std::sync::Arc;

use crate::term::bounds::show_message;
use crate::{ConvertError, Suspension};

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
        match error.fault {
            Fault::Host(error) => Self::Host(error),
            _ => Self::Runtime(error),
        }
    }
}

/// What stopped a search that can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Search::max_steps`](crate::Search::max_steps).
    #[error("the search reached its step limit")]
    Steps,
    /// See [`Search::max_memory`](crate::Search::max_memory).
    #[error("the search reached its memory limit")]
    Memory,
    /// See [`Search::timeout`](crate::Search::timeout).
    #[error("the search reached its time limit")]
    Time,
    /// All that is left lies below [`Narrowing::max_depth`](crate::narrowing::Narrowing::max_depth).
    #[error("the search reached its depth limit")]
    Depth,
    /// See [`Search::canceller`](crate::Search::canceller).
    #[error("the search was cancelled")]
    Cancelled,
    /// The system refuses memory that the limit would allow. The search can go on once there is some.
    #[error("the system has no more memory for the search")]
    System,
}

/// An error in evaluation.
#[derive(Clone)]
pub struct RuntimeError {
    fault: Fault,
    function: Option<Arc<str>>,
}

/// The kinds of [`RuntimeError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuntimeErrorKind {
    /// A result does not fit in an `i64`.
    #[error("arithmetic overflow: the result does not fit in `i64`")]
    Overflow,
    /// `/` or `%` by zero.
    #[error("division by zero")]
    DivisionByZero,
    /// Functions or opaque values were compared or unified.
    #[error("functions and opaque values cannot be compared or unified")]
    Incomparable,
    /// Data from the host does not have the type that the rules give it.
    #[error("a value from the host has another type than it is used at")]
    Type,
    /// An `extern` function was called that has no implementation.
    #[error("this `extern` function has no implementation")]
    Unimplemented,
    /// An `extern` function panicked.
    #[error("the host panicked")]
    Panic,
    /// A [`Part`](crate::Part) is not one of this query's.
    #[error("this part is not from a search of the same query and program")]
    ForeignPart,
}

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    Overflow,
    DivisionByZero,
    ComparesFunctions,
    ComparesOpaque,
    IllTyped,
    Argument(ConvertError),
    Result(ConvertError),
    Unimplemented,
    Panic(Arc<str>),
    Host(Arc<dyn Error + Send + Sync>),
    ForeignPart,
}

impl RuntimeError {
    pub(crate) fn new(fault: Fault, function: Option<Arc<str>>) -> Self {
        Self { fault, function }
    }

    /// What went wrong.
    pub fn kind(&self) -> RuntimeErrorKind {
        match self.fault {
            Fault::Overflow => RuntimeErrorKind::Overflow,
            Fault::DivisionByZero => RuntimeErrorKind::DivisionByZero,
            Fault::ComparesFunctions | Fault::ComparesOpaque => RuntimeErrorKind::Incomparable,
            Fault::IllTyped | Fault::Argument(_) | Fault::Result(_) => RuntimeErrorKind::Type,
            Fault::Unimplemented => RuntimeErrorKind::Unimplemented,
            Fault::Panic(_) => RuntimeErrorKind::Panic,
            Fault::ForeignPart => RuntimeErrorKind::ForeignPart,
            Fault::Host(_) => unreachable!("a host's error reaches the caller as itself"),
        }
    }

    /// The function in which it happened; `None` for the goal itself.
    pub fn function(&self) -> Option<&str> {
        self.function.as_deref()
    }

    fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(function) = &self.function {
            write!(f, "in `{function}`: ")?;
        }
        match &self.fault {
            Fault::ComparesFunctions => f.write_str("functions cannot be compared or unified"),
            Fault::ComparesOpaque => f.write_str("opaque values cannot be compared or unified"),
            Fault::Argument(error) => write!(f, "the host cannot take an argument: {error}"),
            Fault::Result(error) => write!(f, "the host's result does not fit the signature: {error}"),
            Fault::Panic(message) => write!(f, "the host panicked: {message}"),
            Fault::Host(error) => error.fmt(f),
            _ => self.kind().fmt(f),
        }
    }
}

impl fmt::Display for RuntimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| self.write_message(f))
    }
}

impl fmt::Debug for RuntimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| {
            f.debug_struct("RuntimeError")
                .field("fault", &self.fault)
                .field("function", &self.function)
                .finish()
        })
    }
}

impl Error for RuntimeError {}
