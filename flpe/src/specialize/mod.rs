//! A partial evaluator that says what it gained.
//!
//! It follows Vidal, *Cost-augmented narrowing-driven specialization* (2002). The paper's calculus copies
//! arguments; this one rewrites graphs, so sharing and call-time choice are kept. It also covers logic
//! variables, waiting, operators and closures, and keeps a residual loop only if it costs no more steps and
//! cases than the original.
//!
//! ```
//! let program = flcore::Program::parse("")?;
//! let report = flpe::specialize(&program, "entry(x, y, z) => (x ++ y) ++ z")?;
//! let answer = report.program().query("entry([1], [2], [3])")?.search().next().unwrap()?;
//! assert_eq!(answer.to_string(), "[1, 2, 3]");
//! assert_eq!(report.loops()[0].costs().to_string(), "S=2 C=2 A=30 -> S=1 C=1 A=31");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assemble;
mod compress;
mod control;
mod drive;
mod facts;
mod generalize;
mod graph;
mod loops;
mod pairs;
mod primitives;
mod quote;
mod report;
mod residual;
mod split;
mod templates;
#[cfg(test)]
mod theorem;
mod tidy;
mod unfold;

use std::fmt;
use std::sync::Arc;

use flcore::flat::{self, FunctionId};
use flcore::types::Origin;
use flcore::{Limit, Program, Source};

pub use control::{Configuration, Embedding, Fragment, Generalization, Head, Unfolding};
pub use pairs::{Alternatives, CostPair};
pub use report::{Loop, Note, Report, ResidualRule};

use crate::Error;
use assemble::Assembly;
use drive::Driver;
use templates::Templates;

/// Adds the function that `definition` defines, as `name(x, y) => expression`, and specializes it.
/// [`Specializer`] has the options.
///
/// # Errors
///
/// If `definition` has mistakes, or does not define exactly one new function.
pub fn specialize(program: &Program, definition: &str) -> Result<Report, Error> {
    Specializer::new().run(program, definition)
}

/// The options of specialization.
#[derive(Clone)]
#[must_use = "a specializer does nothing until it is run"]
pub struct Specializer {
    budget: usize,
    unfolding: Arc<dyn Unfolding>,
    generalization: Arc<dyn Generalization>,
}

impl Default for Specializer {
    fn default() -> Self {
        Self {
            budget: Self::DEFAULT_BUDGET,
            unfolding: Arc::new(Embedding),
            generalization: Arc::new(Embedding),
        }
    }
}

impl Specializer {
    /// The budget unless another is set.
    pub const DEFAULT_BUDGET: usize = 1_000_000;

    /// A specializer with the default budget, controlled by [`Embedding`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the work to about this many visits to a symbol. What is left then calls the original
    /// functions, and the report has a [`Note::Budget`].
    pub fn budget(mut self, visits: usize) -> Self {
        self.budget = visits;
        self
    }

    /// Sets the rule that says which calls are unfolded.
    pub fn unfolding(mut self, rule: impl Unfolding + 'static) -> Self {
        self.unfolding = Arc::new(rule);
        self
    }

    /// Sets the rule that says when and how far expressions are generalized.
    pub fn generalization(mut self, rule: impl Generalization + 'static) -> Self {
        self.generalization = Arc::new(rule);
        self
    }

    /// Adds the function that `definition` defines, and specializes it. The final `;` may be left out.
    ///
    /// # Errors
    ///
    /// If `definition` has mistakes, or does not define exactly one new function.
    pub fn run(&self, program: &Program, definition: &str) -> Result<Report, Error> {
        let misshapen = || {
            Error::Request("the definition must define one new function, as in `entry(x) => f(1, x)`".into())
        };
        // Otherwise the parser would stop at the `;` that is added here.
        if definition.split_once("=>").is_none_or(|(_, body)| body.trim().is_empty()) {
            return Err(misshapen());
        }
        let extend = |text: &str| program.extend().source(Source::new("<definition>", text)).build();
        let extended = if definition.trim_end().ends_with(';') {
            extend(definition)?
        } else {
            extend(&format!("{definition}\n;"))?
        };
        let is_new = |function: &&flat::Function| {
            function.origin == Origin::Program && own_function(program, &function.name).is_none()
        };
        let new: Vec<_> = extended.flat().functions.iter().filter(is_new).collect();
        let rules =
            |program: &Program| program.rules().functions.iter().map(|each| each.rules.len()).sum::<usize>();
        let own_rules =
            |name| extended.function(name).map_or(0, |id| extended.rules().functions[id.index()].rules.len());
        match new[..] {
            [entry] if rules(&extended) == rules(program) + own_rules(&entry.name) => {
                self.run_in_place(&extended, &entry.name)
            }
            _ => Err(misshapen()),
        }
    }

    /// Specializes a function that the program has. It keeps its name, its type and its marks.
    ///
    /// # Errors
    ///
    /// If the program's own rules define no such function.
    pub fn run_in_place(&self, program: &Program, name: &str) -> Result<Report, Error> {
        let missing = || Error::Request(format!("the program does not define a function `{name}`"));
        let entry = own_function(program, name).ok_or_else(missing)?;
        let function = &program.flat().functions[entry.index()];
        let outcome = if function.attributes.external {
            Err(format!("`{name}` is `extern`"))
        } else if let Some(mark) = function.attributes.relation_mark() {
            Err(format!("`{name}` is `{mark}`"))
        } else if function.simplification.is_some() {
            Err(format!("`{name}` is evaluated with simplification, which needs its rules as they are"))
        } else {
            let work =
                || Assembly::new(Driver::new(Templates::new(program.flat()), self), entry).finish(program);
            flat::with_room(work).ok_or(Error::Limit(Limit::Memory))?
        };
        Ok(outcome.unwrap_or_else(|reason| Report {
            program: program.clone(),
            rules: Vec::new(),
            loops: Vec::new(),
            notes: vec![Note::Unchanged(reason)],
        }))
    }
}

fn own_function(program: &Program, name: &str) -> Option<FunctionId> {
    program.function(name).filter(|id| program.flat().functions[id.index()].origin == Origin::Program)
}

impl fmt::Debug for Specializer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Specializer").field("budget", &self.budget).finish_non_exhaustive()
    }
}
