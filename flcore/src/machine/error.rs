//! Errors in evaluation.

use std::error::Error;
use std::fmt::{self, Display as _};
use std::sync::Arc;

use crate::convert::ConvertError;
use crate::ir::builtins::RuntimeErrorKind;
use crate::term::bounds::show_message;

/// An error in evaluation.
#[derive(Clone)]
pub struct RuntimeError {
    fault: Fault,
    function: Option<Arc<str>>,
}

#[derive(Clone, Debug)]
pub(crate) enum Fault {
    /// One of which there is no more to say than its kind.
    Plain(RuntimeErrorKind),
    Told(RuntimeErrorKind, Arc<str>),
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

    /// The error that an `extern` function returned, if this is one.
    pub(crate) fn into_host_error(self) -> Result<Arc<dyn Error + Send + Sync>, Self> {
        if let Fault::Host(error) = self.fault { Ok(error) } else { Err(self) }
    }

    /// What went wrong.
    pub fn kind(&self) -> RuntimeErrorKind {
        match self.fault {
            Fault::Plain(kind) | Fault::Told(kind, _) => kind,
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
            Fault::Told(_, message) => f.write_str(message),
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
