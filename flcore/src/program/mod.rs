//! A program: sources that have been checked and compiled.

mod builder;
mod clause;
mod data;
mod runnable;

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

pub use builder::Builder;
pub use data::Row;
pub(crate) use runnable::Runnable;

use crate::check::{self, Checked};
use crate::{Diagnostics, Query, Source, flat, rules};

/// Rules that are ready to answer goals.
///
/// A program is immutable, cheap to clone, and can be shared between threads.
///
/// ```
/// let program = flcore::Program::parse("last(xs) if _ ++ [x] =:= xs => x where free(x);")?;
/// let answer = program.query("last([1, 2, 3])")?.search().next().unwrap()?;
/// assert_eq!(answer.to_string(), "3");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Program(Arc<Parts>);

struct Parts {
    recipe: Builder,
    checked: Checked,
    runnable: Runnable,
}

impl Program {
    /// Checks and compiles `text`. Use a [builder](Self::builder) to give it a file name, or to add
    /// more to it.
    ///
    /// # Errors
    ///
    /// Every mistake that was found, with its place.
    pub fn parse(text: &str) -> Result<Self, Diagnostics> {
        Self::builder().text(text).build()
    }

    /// A program from several sources, from data, or with `extern` functions.
    pub fn builder() -> Builder {
        Builder::default()
    }

    /// A builder that starts with all that this program was made from.
    pub fn extend(&self) -> Builder {
        self.0.recipe.clone()
    }

    /// Checks a goal, and gives its flat form: a function of its logic variables.
    ///
    /// # Errors
    ///
    /// Every mistake that was found, with its place.
    pub fn flat_goal(&self, goal: &str) -> Result<flat::Function, Diagnostics> {
        let source = Source::new("<goal>", goal);
        check::goal(&self.0.checked, &source)
            .and_then(|(goal, depth)| runnable::with_room(depth, || flat::lower_goal(self.rules(), &goal)))
            .map_err(|problems| Diagnostics::new(problems, &[source]))
    }

    /// Checks and compiles a goal: an expression, in which each unknown name is a logic variable.
    ///
    /// # Errors
    ///
    /// Every mistake that was found, with its place.
    pub fn query(&self, goal: &str) -> Result<Query, Diagnostics> {
        let source = Source::new("<goal>", goal);
        check::goal(&self.0.checked, &source)
            .and_then(|(goal, depth)| self.0.runnable.query(self.rules(), &goal, depth))
            .map_err(|problems| Diagnostics::new(problems, &[source]))
    }

    /// The sources, in the order in which they were given.
    pub fn sources(&self) -> &[Source] {
        self.0.recipe.sources()
    }

    /// The function that `name` means in this program.
    pub fn function(&self, name: &str) -> Option<rules::FunctionId> {
        self.0.checked.function(name)
    }

    /// The rules, with names resolved and types inferred.
    pub fn rules(&self) -> &rules::Module {
        &self.0.checked.module
    }

    pub(crate) fn native_source(&self) -> String {
        self.0.runnable.native_source()
    }

    pub(crate) fn is_native(&self) -> bool {
        self.0.runnable.is_native()
    }

    /// The flat form.
    pub fn flat(&self) -> &flat::Module {
        &self.0.runnable.flat
    }

    /// Checks a goal without compiling it. It may be deep enough to need room on the stack.
    pub(crate) fn checked_goal(
        &self,
        source: &Source,
    ) -> Result<rules::Goal, Vec<crate::diagnostic::Problem>> {
        Ok(check::goal(&self.0.checked, source)?.0)
    }

    pub(crate) fn annotations(&self) -> &check::Annotations {
        &self.0.checked.annotations
    }
}

impl FromStr for Program {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        Self::parse(text)
    }
}

/// Source text of an equivalent program: the [flat form](Self::flat), with every signature.
impl fmt::Display for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.flat().fmt(f)
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sources: Vec<&str> = self.sources().iter().map(Source::name).collect();
        f.debug_struct("Program").field("sources", &sources).finish_non_exhaustive()
    }
}
