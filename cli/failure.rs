//! Why a command ends without success: its message and its exit status.

use std::io::{self, IsTerminal};

use flcore::{Diagnostics, Limit, SearchError};

use crate::output;

pub enum Failure {
    NoAnswer,
    BadCall(String),
    BadInput(Diagnostics),
    /// A limit that the option named `option` raises.
    Limit {
        message: String,
        option: &'static str,
    },
    Runtime(String),
    Output(io::Error),
    /// Something that has been reported already, with its exit status.
    Reported(u8),
}

impl Failure {
    pub fn status(&self) -> u8 {
        match self {
            // Whoever read the output has had enough of it.
            Self::Output(error) if error.kind() == io::ErrorKind::BrokenPipe => 0,
            Self::NoAnswer => 1,
            Self::BadCall(_) | Self::BadInput(_) => 2,
            Self::Limit { .. } | Self::Runtime(_) | Self::Output(_) => 3,
            Self::Reported(status) => *status,
        }
    }

    /// Writes it to standard error. An option is set by writing `prefix` before its name.
    pub fn report(&self, prefix: &str) {
        output::remark(match self {
            Self::Reported(_) => return,
            Self::Output(_) if self.status() == 0 => return,
            Self::Output(error) => format!("error: cannot write to standard output: {error}"),
            Self::NoAnswer => "no answer".to_owned(),
            Self::BadCall(message) | Self::Runtime(message) => format!("error: {message}"),
            Self::Limit { message, option } => format!("error: {message}; {prefix}{option} raises it"),
            Self::BadInput(diagnostics) => {
                let is_refused = std::env::var_os("NO_COLOR").is_some_and(|value| !value.is_empty());
                diagnostics.render(io::stderr().is_terminal() && !is_refused).trim_end().to_owned()
            }
        });
    }
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        let option = match limit {
            Limit::Steps => "max-steps",
            Limit::Memory => "max-memory",
            Limit::Time => "timeout",
            Limit::Depth => "depth",
            _ => return Self::Runtime(limit.to_string()),
        };
        Self::Limit { message: limit.to_string(), option }
    }
}

impl From<SearchError> for Failure {
    fn from(error: SearchError) -> Self {
        match error {
            SearchError::Limit(limit) => limit.into(),
            error => Self::Runtime(error.to_string()),
        }
    }
}

impl From<Diagnostics> for Failure {
    fn from(diagnostics: Diagnostics) -> Self {
        Self::BadInput(diagnostics)
    }
}

impl From<flpe::Error> for Failure {
    fn from(error: flpe::Error) -> Self {
        match error {
            flpe::Error::Invalid(diagnostics) => Self::BadInput(diagnostics),
            flpe::Error::Request(message) => Self::BadCall(message),
            flpe::Error::Limit(limit) => limit.into(),
            error => Self::Runtime(error.to_string()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Output(error)
    }
}
