//! Transformation sequences: definition, elimination, unfolding, folding and abstraction.
//!
//! These are definitions 1 to 5 of Alpuente, Falaschi, Moreno and Vidal, *A transformation system for lazy
//! functional logic programs* (1999). The paper has neither choice nor sharing. Here, unfolding binds an
//! argument with a local unless it is data or is used once, only deterministic expressions are merged, and
//! abstraction makes a `where` local in place of an auxiliary function.
//!
//! ```
//! use flpe::fold_unfold::{Position, Sequence};
//!
//! let program = flcore::Program::parse("join(x, y, z) => (x ++ y) ++ z;")?;
//! let mut sequence = Sequence::new(&program)?;
//! let definition = sequence.define("three(x, y, z) => (x ++ y) ++ z")?;
//! let cell = sequence.unfold(definition)?[1];
//! let cell = sequence.unfold(cell)?[0];
//! let inner = sequence.rule(cell).unwrap().find("(xs ++ y) ++ z");
//! let folded = sequence.fold(cell, &inner[0], definition)?;
//! assert_eq!(sequence.rule(folded).unwrap().to_string(), "three([x, ..xs], y, z) => [x, ..three(xs, y, z)]");
//! sequence.fold(sequence.rules_of("join")[0].id(), &Position::root(), definition)?;
//! let faster = sequence.program()?;
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod abstraction;
mod compose;
mod define;
mod derivation;
mod fold;
mod refusal;
mod rule;
mod strategy;
mod tuple;
mod unfold;

use std::fmt;
use std::sync::Arc;

use flcore::flat::{self, Expr, Function, FunctionId, Module};
use flcore::types::Origin;
use flcore::{Diagnostics, Limit, MAX_DEPTH, Program};

pub use derivation::{Step, StepKind};
pub use refusal::{Condition, Refusal};
pub(crate) use rule::Leaf;
pub use rule::{Position, Rule, RuleId};
pub(crate) use strategy::Strategy;

use crate::Error;
use crate::calculus::facts::Facts;
use crate::calculus::narrow::is_rewritable;
use crate::calculus::{Budget, Names, at_mut, get, is_sealed, symbols};
use crate::rebuild::rebuild;

/// A program and the steps that led to it. It displays as a derivation.
///
/// A step that returns an error has changed nothing. Steps keep the answers of every goal that calls only
/// old functions, with one exception that the caller opts in to: [`unfold_total`](Self::unfold_total).
pub struct Sequence {
    first: Program,
    facts: Arc<Facts>,
    /// The functions of `first`, then the new ones. One that is eliminated keeps its place.
    module: Module,
    /// Every rule that there has been, indexed by [`RuleId`].
    leaves: Vec<Leaf>,
    /// The rules that each function has now.
    current: Vec<Vec<RuleId>>,
    steps: Vec<Step>,
    /// What the strategy that is running has left.
    budget: Budget,
    /// What each strategy starts with.
    allowance: usize,
}

impl Sequence {
    /// Starts at `program`.
    ///
    /// # Errors
    ///
    /// If the system has no memory for the stack that deep expressions need. So it is for every step.
    pub fn new(program: &Program) -> Result<Self, Error> {
        with_room(|| {
            let module = program.flat().clone();
            let (mut leaves, mut current) = (Vec::new(), Vec::new());
            for (index, function) in module.functions.iter().enumerate() {
                let start = leaves.len();
                if function.origin == Origin::Program && is_rewritable(function) {
                    leaves.extend(Leaf::all(FunctionId::new(index), function));
                }
                current.push((start..leaves.len()).map(RuleId).collect());
            }
            let (first, facts, allowance) = (program.clone(), Arc::new(Facts::new(&module)), Budget::DEFAULT);
            Ok(Self {
                first,
                facts,
                module,
                leaves,
                current,
                steps: Vec::new(),
                budget: Budget(0),
                allowance,
            })
        })
    }

    /// Limits each run of a strategy to about this many visits to a symbol.
    #[must_use]
    pub fn budget(mut self, visits: usize) -> Self {
        self.allowance = visits;
        self
    }

    /// The last program of the sequence.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new).
    pub fn program(&self) -> Result<Program, Error> {
        if self.steps.is_empty() { Ok(self.first.clone()) } else { Ok(self.build()?) }
    }

    /// The rules that steps apply to now: those of the program's own functions and of the new ones, unless
    /// a function is evaluated with simplification.
    pub fn rules(&self) -> impl Iterator<Item = Rule<'_>> {
        self.current.iter().flatten().filter_map(|&id| self.rule(id))
    }

    /// Those of the [rules](Self::rules) that define `function`.
    pub fn rules_of(&self, function: &str) -> Vec<Rule<'_>> {
        self.rules().filter(|rule| rule.function() == function).collect()
    }

    /// A rule of this program or of an earlier one in the sequence.
    pub fn rule(&self, id: RuleId) -> Option<Rule<'_>> {
        Some(Rule { id, leaf: self.leaves.get(id.0)?, module: &self.module })
    }

    /// The steps so far.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// Takes back the last step and returns it. The identifiers of the rules that it made will be used again.
    pub fn undo(&mut self) -> Option<Step> {
        flat::with_room(|| self.pop()).flatten()
    }

    fn pop(&mut self) -> Option<Step> {
        let step = self.steps.pop()?;
        let index = step.function.index();
        self.leaves.truncate(self.leaves.len() - step.added.len());
        match step.kind {
            StepKind::Definition => {
                self.module.functions.pop();
                self.current.pop();
            }
            StepKind::Elimination => {
                self.module.functions[index].origin = Origin::Program;
                self.current[index].clone_from(&step.removed);
            }
            _ => {
                let leaf = &self.leaves[step.removed[0].0];
                *at_mut(&mut self.module.functions[index].body, &leaf.path) = leaf.body.clone();
                self.current[index].splice(step.place..step.place + step.added.len(), [step.removed[0]]);
            }
        }
        Some(step)
    }

    fn rewind(&mut self, length: usize) {
        while self.steps.len() > length {
            self.pop();
        }
    }

    fn build(&self) -> Result<Program, Diagnostics> {
        rebuild(&self.first, &format_args!("{:#}", self.module))
    }

    fn check(&self) -> Result<(), Error> {
        let message = |problems: Diagnostics| problems.iter().next().map(|first| first.message().to_owned());
        self.build()
            .map(drop)
            .map_err(|problems| Condition::WellFormed.broken(message(problems).unwrap_or_default()))
    }

    /// Runs `steps`, and takes them back unless they succeed and give a program.
    fn checked<T: Send>(
        &mut self,
        steps: impl FnOnce(&mut Self) -> Result<T, Error> + Send,
    ) -> Result<T, Error> {
        with_room(|| {
            let length = self.steps.len();
            steps(self).and_then(|result| self.check().map(|()| result)).inspect_err(|_| self.rewind(length))
        })
    }

    fn function(&self, id: FunctionId) -> &Function {
        &self.module.functions[id.index()]
    }

    fn is_old(&self, function: FunctionId) -> bool {
        function.index() < self.first.flat().functions.len()
    }

    /// The rule `id`, if the last program has it.
    fn live(&self, id: RuleId) -> Result<&Leaf, Error> {
        let leaf = self.leaves.get(id.0).filter(|leaf| self.current[leaf.function.index()].contains(&id));
        leaf.ok_or_else(|| Error::Request(format!("the current program has no rule {id}")))
    }

    /// What the rule `id` has at `path`, if a step can apply there.
    fn part(&self, id: RuleId, path: &[usize]) -> Result<&Expr, Error> {
        let found = path
            .iter()
            .try_fold(&self.live(id)?.body, |expr, &index| get(expr, &[index]).filter(|_| !is_sealed(expr)));
        found.ok_or_else(|| Error::Request(format!("{id} has no such position")))
    }

    /// Records a step that gives the rule `id` another right-hand side, and returns the rules that result.
    fn replace(
        &mut self,
        id: RuleId,
        kind: StepKind,
        body: Expr,
        names: Names,
    ) -> Result<Vec<RuleId>, Error> {
        let old = &self.leaves[id.0];
        Condition::WellFormed
            .require(old.path.len() + body.depth() <= MAX_DEPTH, "it is nested too deeply")?;
        self.budget.spend(symbols(&body) + names.len());
        let (index, is_unfolding) = (old.function.index(), kind == StepKind::Unfolding);
        let function = &mut self.module.functions[index];
        let mut added = if is_unfolding {
            old.split(function, &body)
        } else {
            vec![Leaf { body: body.clone(), ..old.clone() }]
        };
        added.iter_mut().for_each(|leaf| leaf.is_unfolded |= is_unfolding);
        *at_mut(&mut function.body, &old.path) = body;
        function.variables = names;
        let ids: Vec<RuleId> = (self.leaves.len()..).take(added.len()).map(RuleId).collect();
        let place = self.current[index].iter().position(|&each| each == id).unwrap_or_default();
        self.current[index].splice(place..=place, ids.iter().copied());
        self.steps.push(Step { kind, function: old.function, place, removed: vec![id], added: ids.clone() });
        self.leaves.extend(added);
        Ok(ids)
    }
}

pub(crate) fn with_room<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    flat::with_room(work).unwrap_or(Err(Error::Limit(Limit::Memory)))
}

impl fmt::Debug for Sequence {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Sequence").field("steps", &self.steps).finish_non_exhaustive()
    }
}
