//! What a search yields.

use std::fmt;

use super::state::{State, Step, StepKind};
use crate::machine::Limit;
use crate::rewriting::narrowing::Goal;
use crate::rewriting::narrowing::shape::prepend;
use crate::term::bounds::show_message;
use crate::term::{Renaming, Subst, Term};

/// A substitution that solves a goal, with its derivation.
///
/// It displays every variable of the goal, as `{X = s(_0), Y = _0}`, with the variables that remain
/// numbered from the left. The alternate form, `{:#}`, adds a line for each step.
#[derive(Clone)]
pub struct Solution {
    goal: Goal,
    subst: Subst,
    steps: Vec<Step>,
    depth: usize,
}

impl Solution {
    pub(super) fn new(state: &State) -> Self {
        let (mut subst, mut steps) = (Subst::new(), Vec::new());
        for (_, step) in state.history() {
            prepend(&mut subst, step.subst().iter());
            steps.push(step.clone());
        }
        steps.reverse();
        let goal = state.goal().clone();
        Self { subst: subst.restrict(goal.variables()), goal, steps, depth: state.depth() }
    }

    /// The bindings of the goal's variables.
    pub fn subst(&self) -> &Subst {
        &self.subst
    }

    /// The value of the goal's variable called `name`, if it has one of that name.
    pub fn get(&self, name: &str) -> Option<Term> {
        Some(self.subst.apply(&self.goal.variable(name)?.into()))
    }

    /// The steps, from the first.
    pub fn derivation(&self) -> &[Step] {
        &self.steps
    }

    /// See [`State::depth`].
    pub fn depth(&self) -> usize {
        self.depth
    }

    fn write_step(&self, f: &mut fmt::Formatter<'_>, step: &Step) -> fmt::Result {
        write!(f, "\n  {}", format!("{:?}", step.kind()).to_lowercase())?;
        if !matches!(step.kind(), StepKind::Normalize | StepKind::ReflectAll) {
            write!(f, " at {}", step.place())?;
        }
        if let Some(rule) = step.rule() {
            write!(f, " by rule {}", rule + 1)?;
        }
        for (index, (var, term)) in step.subst().iter().enumerate() {
            f.write_str(if index == 0 { " with " } else { ", " })?;
            self.goal.write_equations(f, [[&var.into(), term]])?;
        }
        f.write_str(if step.equations().is_empty() { "" } else { ": " })?;
        self.goal.write_equations(f, step.equations().iter().map(|equation| equation.sides.each_ref()))
    }

    fn write(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut renaming = Renaming::new();
        f.write_str("{")?;
        for (index, var) in self.goal.variables().enumerate() {
            let value = self.goal.trs().quoted(&renaming.apply(&self.subst.apply(&var.into())));
            let (separator, name) = (if index == 0 { "" } else { ", " }, Term::var(var));
            write!(f, "{separator}{:+} = {value:+}", name.named(|var| self.goal.written_name(var)))?;
        }
        f.write_str("}")?;
        if f.alternate() { self.steps.iter().try_for_each(|step| self.write_step(f, step)) } else { Ok(()) }
    }
}

impl fmt::Display for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let steps = if f.alternate() { &self.steps[..] } else { &[] };
        let bindings = steps.iter().map(Step::subst).chain([&self.subst]).flat_map(Subst::iter);
        let sides = steps.iter().flat_map(Step::equations).flat_map(|equation| &equation.sides);
        self.goal.show(f, bindings.map(|(_, term)| term).chain(sides), |f| self.write(f))
    }
}

impl fmt::Debug for Solution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let terms = self.subst.iter().map(|(_, term)| term);
        self.goal.show(f, terms, |f| write!(f, "Solution({self:+})"))
    }
}

/// An item of a [`Narrowing`](crate::narrowing::Narrowing) that is not a solution.
///
/// Its text has at most 2,000 characters, unless `{:+}` asks for the whole.
#[derive(Clone)]
#[non_exhaustive]
pub enum NarrowError {
    /// On one branch, every equation waits for a variable. The search goes on with the next.
    Suspended(State),
    /// The search has stopped. It yields this again until the limit is raised, and then goes on.
    Limit(Limit),
}

impl fmt::Display for NarrowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| match self {
            Self::Suspended(state) if f.sign_plus() => {
                write!(f, "{:+} suspended on {state:+}", Solution::new(state))
            }
            Self::Suspended(state) => write!(f, "{:.1000} suspended on {state:+}", Solution::new(state)),
            Self::Limit(limit) => write!(f, "{limit}"),
        })
    }
}

impl fmt::Debug for NarrowError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| match self {
            Self::Suspended(state) => f.debug_tuple("Suspended").field(state).finish(),
            Self::Limit(limit) => f.debug_tuple("Limit").field(limit).finish(),
        })
    }
}

impl std::error::Error for NarrowError {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        None
    }
}
