//! Equations to solve.

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;

use super::formats;
use super::search::{MOST_VARIABLES, Narrowing};
use super::strategy::Strategy;
use super::system::{Rule, Trs};
use crate::embed::Program;
use crate::source::{Diagnostics, Source};
use crate::term::bounds::show_named;
use crate::term::{Term, Var};

/// Equations that are to hold together, with the system to solve them in. Cheap to clone.
#[derive(Clone)]
pub struct Goal(Arc<Parts>);

struct Parts {
    trs: Trs,
    equations: Vec<(Term, Term)>,
    /// The variables that a solution shows, in order of first mention.
    variables: IndexMap<Var, Option<Arc<str>>>,
}

impl Trs {
    /// Reads a goal, `LEFT = RIGHT`.
    ///
    /// For a system [from a program](Self::from_program), both sides are expressions of the rule language.
    /// Otherwise a term is `f(a, X)` or `(f a X)`, a name that is not a symbol is a variable, `|..|`
    /// quotes a name, and commas separate several equations.
    ///
    /// # Errors
    ///
    /// A mistake in the text, with its place.
    pub fn goal(&self, text: &str) -> Result<Goal, Diagnostics> {
        match &self.definition().program {
            Some(program) => Goal::in_program(program, text),
            None => {
                let (equations, names) = formats::read_equations(self, &Source::new("<goal>", text))?;
                let variables = names.into_iter().zip(0..).map(|(name, index)| (Var::new(index), Some(name)));
                Ok(Goal::named(self.clone(), equations, variables.collect()))
            }
        }
    }

    /// This system with one more [inductive consequence](super::Builder::consequence), written
    /// `LEFT = RIGHT` as for [`goal`](Self::goal).
    ///
    /// # Errors
    ///
    /// If the text has a mistake or is not about a function. Also for a system from a program, whose
    /// consequences are its `#[simplify]` laws.
    pub fn with_consequence(&self, text: &str) -> Result<Self, Diagnostics> {
        if self.definition().program.is_some() {
            return Err(Diagnostics::message("in a program, write a consequence as a `#[simplify]` rule"));
        }
        let (equations, names) = formats::read_equations(self, &Source::new("<consequence>", text))?;
        let mut definition = self.definition().clone();
        for (left, right) in &equations {
            let law = Rule::with_names(left, right, &[], |var| names.get(var.index()).cloned());
            if law.has_extra_variable_on_right() {
                return Err(Diagnostics::message(format!(
                    "`{law}` has a variable that is not on its left-hand side"
                )));
            }
            definition.consequences.push(law);
        }
        Self::new(definition)
    }
}

impl Goal {
    /// A goal from terms. A symbol that `trs` lacks is a constructor.
    ///
    /// # Errors
    ///
    /// If the number of a variable is 2³¹ or more, which would leave too few for the search.
    pub fn new(trs: &Trs, equations: impl IntoIterator<Item = (Term, Term)>) -> Result<Self, Diagnostics> {
        let equations = Vec::from_iter(equations);
        let variables =
            Term::tuple(equations.iter().flat_map(|(left, right)| [left, right]).cloned()).variables();
        match variables.iter().find(|var| var.index() >= MOST_VARIABLES) {
            Some(var) => Err(Diagnostics::message(format!("the number of the variable `{var}` is too high"))),
            None => Ok(Self::named(
                trs.clone(),
                equations,
                variables.into_iter().map(|var| (var, None)).collect(),
            )),
        }
    }

    /// Reads `LEFT = RIGHT` in the rule language. Its system has just the functions that it can reach,
    /// so only those have to be [first-order](Trs::from_program).
    ///
    /// # Errors
    ///
    /// Every mistake in the text, and all that it reaches and rewrite rules cannot express.
    pub fn in_program(program: &Program, text: &str) -> Result<Self, Diagnostics> {
        formats::read_program_goal(program, text)
    }

    pub(super) fn named(
        trs: Trs,
        equations: Vec<(Term, Term)>,
        variables: IndexMap<Var, Option<Arc<str>>>,
    ) -> Self {
        Self(Arc::new(Parts { trs, equations, variables }))
    }

    /// A search for its solutions.
    pub fn narrow(&self, strategy: impl Strategy + 'static) -> Narrowing {
        Narrowing::new(self, Box::new(strategy))
    }

    /// The system.
    pub fn trs(&self) -> &Trs {
        &self.0.trs
    }

    /// The equations.
    pub fn equations(&self) -> &[(Term, Term)] {
        &self.0.equations
    }

    /// Its variables, in order of first mention. Anonymous ones of the rule language are left out.
    pub fn variables(&self) -> impl ExactSizeIterator<Item = Var> {
        self.0.variables.keys().copied()
    }

    /// The variable called `name`, if any.
    pub fn variable(&self, name: &str) -> Option<Var> {
        self.variables().find(|&var| self.variable_name(var) == Some(name))
    }

    /// The name of `var`, if it has one.
    pub fn variable_name(&self, var: Var) -> Option<&str> {
        self.0.variables.get(&var)?.as_deref()
    }

    pub(super) fn written_name(&self, var: Var) -> Option<String> {
        Some(self.trs().quoted_name(self.variable_name(var)?))
    }

    /// Writes `text`, which spells out `terms` with this goal's names, within the bounds that `f` asks for.
    pub(super) fn show<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        terms: impl IntoIterator<Item = &'a Term>,
        text: impl Fn(&mut fmt::Formatter<'_>) -> fmt::Result,
    ) -> fmt::Result {
        show_named(f, terms, |var| self.variable_name(var), text)
    }

    /// Writes them whole, so it belongs within [`Self::show`].
    pub(super) fn write_equations<'a>(
        &self,
        f: &mut fmt::Formatter<'_>,
        equations: impl IntoIterator<Item = [&'a Term; 2]>,
    ) -> fmt::Result {
        let name = |var| self.written_name(var);
        for (index, sides) in equations.into_iter().enumerate() {
            let [left, right] = sides.map(|side| self.trs().quoted(side));
            write!(
                f,
                "{}{:+} = {:+}",
                if index == 0 { "" } else { ", " },
                left.named(name),
                right.named(name)
            )?;
        }
        Ok(())
    }
}

impl fmt::Display for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = || self.equations().iter().map(|(left, right)| [left, right]);
        self.show(f, sides().flatten(), |f| self.write_equations(f, sides()))
    }
}

impl fmt::Debug for Goal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Goal(")?;
        fmt::Display::fmt(self, f)?;
        f.write_str(")")
    }
}
