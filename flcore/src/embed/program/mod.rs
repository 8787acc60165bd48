//! A program: sources that have been checked and compiled.

mod builder;
mod clause;
mod data;
mod definition;
mod host_types;
mod runnable;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;
use std::sync::{Arc, OnceLock};

pub use builder::Builder;
pub use data::Row;
pub(crate) use runnable::Runnable;

use super::Query;
use crate::front::check::library;
use crate::front::check::{self, Checked};
use crate::front::syntax::ast::Start;
use crate::ir::{flat, rules};
use crate::machine::host::Interface;
use crate::source::budget::Limits;
use crate::source::{Diagnostics, Problem, Source, Span, depth, overdraft};

const HAS_STACK: &str = "there is a stack for rules that have been compiled before";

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
    /// What the program shows in place of those, which have stubs for the library, and perhaps [packed](rules::Packed) text.
    spelled_out: (OnceLock<rules::Module>, OnceLock<flat::Module>),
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

    /// A builder that starts with all that this program was made from, and with its limits.
    pub fn extend(&self) -> Builder {
        self.0.recipe.clone()
    }

    /// Checks a goal, and gives its flat form: a function of its logic variables.
    ///
    /// # Errors
    ///
    /// As for [`Self::query`].
    pub fn flat_goal(&self, goal: &str) -> Result<flat::Function, Diagnostics> {
        self.with_goal(goal, Start::Here, |goal, depth| flat::lower_goal(&self.0.checked.module, goal, depth))
    }

    /// Checks and compiles a goal: an expression, in which each unknown name is a logic variable.
    ///
    /// # Errors
    ///
    /// Every mistake that was found, with its place; or only that compiling reached the program's
    /// [limits](Builder::max_steps), which hold for each goal afresh.
    pub fn query(&self, goal: &str) -> Result<Query, Diagnostics> {
        self.query_from(goal, Start::Here)
    }

    pub(crate) fn query_from(&self, goal: &str, start: Start) -> Result<Query, Diagnostics> {
        self.with_goal(goal, start, |goal, depth| self.0.runnable.query(&self.0.checked.module, goal, depth))
    }

    /// Checks a goal, and has `compile` go on with it and its depth, on one allowance.
    fn with_goal<T>(
        &self,
        text: &str,
        start: Start,
        compile: impl FnOnce(&rules::Goal, usize) -> Result<T, Vec<Problem>>,
    ) -> Result<T, Diagnostics> {
        let source = Source::new("<goal>", text);
        let compiled = overdraft::within(self.0.recipe.limits, Span::default(), || {
            let (goal, depth) = check::goal_from(&self.0.checked, &source, start)?;
            compile(&goal, depth)
        });
        compiled.map_err(|problems| Diagnostics::new(problems, &[source]))
    }

    /// The sources, in the order in which they were given.
    pub fn sources(&self) -> &[Source] {
        self.0.recipe.sources()
    }

    /// The path of the module that the source at this position is, if it is one.
    pub(crate) fn module_of(&self, source: usize) -> Option<&str> {
        self.0.recipe.module_of(source)
    }

    /// The function that `name` means in this program. One in a module is named by its path, `pub` or not.
    pub fn function(&self, name: &str) -> Option<rules::FunctionId> {
        self.0.checked.function(name)
    }

    /// The rules, with names resolved and types inferred.
    ///
    /// A program keeps the library and large tables in a smaller form, and the first call spells them out.
    /// No [limit](Builder::max_memory) covers that, and it panics if deep rules get no stack.
    pub fn rules(&self) -> &rules::Module {
        let Parts { recipe, checked, spelled_out, .. } = &*self.0;
        spelled_out.0.get_or_init(|| {
            let copy = || depth::with_room(checked.depth, || checked.module.clone()).expect(HAS_STACK);
            let mut module = if checked.is_packed { recipe.spelled_out_rules() } else { copy() };
            library::complete_rules(&mut module);
            module
        })
    }

    pub(super) fn interface(&self) -> &Arc<Interface> {
        &self.0.runnable.interface
    }

    pub(crate) fn native_source(&self) -> String {
        self.0.runnable.native_source()
    }

    pub(crate) fn is_native(&self) -> bool {
        self.0.runnable.is_native()
    }

    /// The flat form. The first call spells out large tables, as that of [`rules`](Self::rules) does.
    pub fn flat(&self) -> &flat::Module {
        let Parts { checked, runnable, spelled_out, .. } = &*self.0;
        spelled_out.1.get_or_init(|| {
            if checked.is_packed {
                let lower = || flat::lower(self.rules(), checked.depth, &BTreeMap::new(), library::flat);
                return overdraft::within(Limits::NONE, Span::NOWHERE, lower).expect(HAS_STACK);
            }
            let mut module =
                depth::with_room(runnable.flat.depth(), || runnable.flat.clone()).expect(HAS_STACK);
            library::complete_flat(&mut module);
            module
        })
    }

    /// Checks a goal without compiling it. It may be deep enough to need room on the stack.
    pub(crate) fn checked_goal(&self, source: &Source) -> Result<rules::Goal, Vec<Problem>> {
        overdraft::within(self.0.recipe.limits, Span::default(), || {
            Ok(check::goal(&self.0.checked, source)?.0)
        })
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
