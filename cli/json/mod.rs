//! `--json`: one object a line, each with its `kind`. The command's page in the manual lists them.

mod term;

use std::fmt::Display;
use std::io::{self, Write};

use flcore::{Diagnostic, Location};
use serde::{Serialize, Serializer};
use serde_json::{Value, json};

pub use self::term::{Nested, Object};
use crate::failure::Failure;

/// Writes the fields of `body` as one line.
pub fn write(out: &mut impl Write, kind: &str, body: impl Serialize) -> io::Result<()> {
    #[derive(Serialize)]
    struct Line<'a, T> {
        kind: &'a str,
        #[serde(flatten)]
        body: T,
    }
    serde_json::to_writer(&mut *out, &Line { kind, body })?;
    writeln!(out)
}

/// An answer, or a suspended branch.
#[derive(Serialize)]
pub struct Ending<'a, T> {
    pub bindings: Object<'a>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub value: Option<Nested<'a>>,
    /// What is printed without `--json`.
    #[serde(serialize_with = "displayed")]
    pub text: &'a dyn Display,
    #[serde(flatten)]
    pub more: T,
}

/// A line that has nothing but its text.
#[derive(Serialize)]
pub struct Text<'a> {
    #[serde(serialize_with = "displayed")]
    pub text: &'a dyn Display,
}

fn displayed<S: Serializer>(text: &&dyn Display, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_str(&format_args!("{text:+}"))
}

/// Writes what there is to say about a failure beyond its exit status.
pub fn write_failure(failure: &Failure, out: &mut impl Write) -> io::Result<()> {
    match failure {
        Failure::BadInput(diagnostics) => {
            diagnostics.iter().try_for_each(|each| write(out, "diagnostic", diagnostic(each)))?;
            if diagnostics.omitted() > 0 {
                write(out, "omitted", json!({ "count": diagnostics.omitted() }))?;
            }
        }
        Failure::Limit { message, option } => {
            write(out, "limit", json!({ "message": message, "option": option }))?
        }
        Failure::BadCall(message) | Failure::Runtime(message) => {
            write(out, "error", json!({ "message": message }))?
        }
        Failure::NoAnswer | Failure::Output(_) | Failure::Reported(_) => {}
    }
    out.flush()
}

fn diagnostic(diagnostic: &Diagnostic) -> Value {
    let labels = diagnostic.labels().iter();
    let labels =
        labels.map(|label| json!({ "message": label.message(), "location": location(label.location()) }));
    json!({
        "message": diagnostic.message(),
        "location": diagnostic.location().map(location),
        "labels": Vec::from_iter(labels),
        "help": diagnostic.help(),
    })
}

fn location(location: &Location) -> Value {
    json!({
        "file": location.source().name(),
        "line": location.line(),
        "column": location.column(),
        "length": location.source().text()[location.range()].chars().count(),
    })
}
