//! From a transformed module back to a program, by way of its text, so that every result is checked.

use std::fmt::Display;

use flcore::{Diagnostics, Program, Source};

/// The program that `module` prints as, with the `extern` implementations of `original`.
pub(crate) fn rebuild(original: &Program, module: &impl Display) -> Result<Program, Diagnostics> {
    Program::builder().functions_of(original).source(Source::new("<transformed>", module.to_string())).build()
}
