//! A REC specification that is ready to run.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use crate::backend::bytecode::Bodies;
use crate::embed::Query;
use crate::embed::program::Runnable;
use crate::ir::{flat, rules};
use crate::source::budget::Limits;
use crate::source::{Diagnostics, Source, Span, overdraft};

/// A rewrite system with the terms that it is to evaluate.
#[derive(Debug)]
pub struct Specification {
    rules: rules::Module,
    runnable: Runnable,
    queries: Vec<Query>,
    notes: Vec<String>,
}

impl Specification {
    /// Reads the file at `path`, and its imports from the same folder.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or has mistakes, or the rules are not constructor-based.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        Self::compile(super::read(path)?)
    }

    /// Reads `source`. Its imports come from the folder in its name, or else from the current one.
    ///
    /// # Errors
    ///
    /// As for [`Self::read`].
    pub fn from_source(source: &Source) -> Result<Self, Diagnostics> {
        Self::compile(super::read_source(source)?)
    }

    fn compile(translation: super::Translation) -> Result<Self, Diagnostics> {
        let super::Translation { module, goals, depth, notes, sources } = translation;
        let compiled = overdraft::within(Limits::default(), Span::NOWHERE, || {
            let flat = flat::lower(&module, depth, &BTreeMap::new(), crate::front::check::library::flat)?;
            let runnable = Runnable::new(&module, flat, Bodies::Kept, &HashMap::new())?;
            let queries = goals
                .iter()
                .map(|goal| runnable.query(&module, goal, goal.body.depth()))
                .collect::<Result<_, _>>()?;
            Ok((runnable, queries))
        });
        let (runnable, queries) = compiled.map_err(|problems| Diagnostics::new(problems, &sources))?;
        Ok(Self { rules: module, runnable, queries, notes })
    }

    /// A query for each `EVAL` term. Its one answer is the normal form, which
    /// [`Term::compact`](crate::Term::compact) prints in REC's notation. It has none if a call that
    /// is needed has no rule.
    pub fn queries(&self) -> &[Query] {
        &self.queries
    }

    /// What was skipped, each as `FILE:LINE:COLUMN: note: ..`.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The rules, as functions over constructors.
    pub fn rules(&self) -> &rules::Module {
        &self.rules
    }

    /// The flat form.
    pub fn flat(&self) -> &flat::Module {
        &self.runnable.flat
    }
}
