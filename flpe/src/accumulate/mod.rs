//! Accumulating parameters in the place of concatenation.
//!
//! This is section 4.2 of Albert, Ferri, Steiner and Vidal, *Improving functional logic programs by
//! difference-lists* (2000). It goes further in two ways: marks pass into branches and locals, and a
//! concatenation is any function of that shape, on any type. Under lazy evaluation, `f_acc(x, acc)` does
//! what `f(x) ++ acc` does and in the same order, so choices, bindings and errors stay where they were.
//!
//! ```
//! let program = flcore::Program::parse("rev([]) => []; rev([x, ..xs]) => rev(xs) ++ [x];")?;
//! let report = flpe::accumulate(&program)?;
//! assert!(format!("{:#}", report.program()).contains("rev_acc([x, ..xs], acc) => rev_acc(xs, [x, ..acc]);"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod concatenation;
mod marking;
mod stages;

use std::collections::HashMap;
use std::fmt::{self, Write};

use flcore::flat::{self, Expr, Function, FunctionId, Module};
use flcore::types::Origin;
use flcore::{MAX_DEPTH, Program};
use indexmap::IndexMap;

use crate::Error;
use crate::calculus::narrow::is_rewritable;
use crate::calculus::{Budget, Names, symbols, unused_name};
use crate::fold_unfold::{Leaf, with_room};
use crate::optimize::{Decision, Pass, Verdict};
use crate::rebuild::rebuild;
use concatenation::{Chain, Concatenation};
use marking::{Marked, Marker};
use stages::Translation;

/// Gives an accumulator to each function whose result is built by concatenation. [`Accumulator`] has the
/// options.
///
/// # Errors
///
/// If the system has no memory for the stack that deep expressions need.
pub fn accumulate(program: &Program) -> Result<Report, Error> {
    Accumulator::new().run(program)
}

/// A stage of the transformation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// (a) Each marked call and end stands inside `mark(..)`.
    Marked,
    /// (b) Marked expressions are pairs of a front and a back, joined by `append_dl`. In this stage and the
    /// next, `=:=` stands for unification without evaluation, so the rules are not a program.
    DifferenceLists,
    /// (c) The calls of `append_dl` are unfolded.
    Unfolded,
    /// (d) The back of each pair is a parameter, and the equations are locals.
    Accumulators,
    /// (e) The locals are substituted.
    Simplified,
}

impl Stage {
    /// All five, in order.
    pub const ALL: &[Self] =
        &[Self::Marked, Self::DifferenceLists, Self::Unfolded, Self::Accumulators, Self::Simplified];
}

impl fmt::Display for Stage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Marked => "(a) marking",
            Self::DifferenceLists => "(b) difference lists",
            Self::Unfolded => "(c) unfolding of their concatenation",
            Self::Accumulators => "(d) accumulating parameters",
            Self::Simplified => "(e) simplification",
        })
    }
}

/// The options of [`accumulate()`].
#[derive(Clone, Debug)]
#[must_use = "an accumulator does nothing until it is run"]
pub struct Accumulator {
    budget: usize,
    only: Option<String>,
}

impl Default for Accumulator {
    fn default() -> Self {
        Self { budget: Self::DEFAULT_BUDGET, only: None }
    }
}

impl Accumulator {
    /// The [budget](Self::budget) unless another is set.
    pub const DEFAULT_BUDGET: usize = Budget::DEFAULT;

    /// One that starts at every function, with the default budget.
    pub fn new() -> Self {
        Self::default()
    }

    /// Limits the work to about this many visits to a symbol.
    pub fn budget(mut self, visits: usize) -> Self {
        self.budget = visits;
        self
    }

    /// Starts marking at this function alone.
    pub fn function(mut self, name: &str) -> Self {
        self.only = Some(name.to_owned());
        self
    }

    /// Transforms `program`.
    ///
    /// # Errors
    ///
    /// If the program's own rules do not define the [function](Self::function), or as for [`accumulate()`].
    pub fn run(&self, program: &Program) -> Result<Report, Error> {
        let module = program.flat();
        let all = (0..module.functions.len()).map(FunctionId::new);
        let is_start = |id: &FunctionId| {
            let function = &module.functions[id.index()];
            function.origin == Origin::Program
                && self.only.as_ref().is_none_or(|only| **only == *function.name)
        };
        let starts: Vec<FunctionId> = all.clone().filter(is_start).collect();
        if let (Some(name), []) = (&self.only, &starts[..]) {
            return Err(Error::Request(format!("the program does not define a function `{name}`")));
        }
        with_room(|| {
            let concatenations = all.map(|id| Concatenation::of(module, id)).collect();
            let (first, marked) = (program.clone(), IndexMap::new());
            let mut report =
                Report { program: first.clone(), first, concatenations, marked, decisions: Vec::new() };
            let mut budget = Budget(self.budget);
            for start in starts {
                let decision = report.start_at(start, self.only.is_some(), &mut budget);
                let name = &module.functions[start.index()].name;
                report.decisions.extend(
                    decision.map(|(verdict, reason)| Decision::new(Pass::Accumulate, name, verdict, reason)),
                );
                if budget.is_spent() {
                    break;
                }
            }
            report.build();
            Ok(report)
        })
    }
}

/// A program with accumulators, and how it came about. It displays as its decisions, one a line.
#[derive(Clone)]
pub struct Report {
    first: Program,
    program: Program,
    concatenations: Vec<Option<Concatenation>>,
    marked: IndexMap<Chain, IndexMap<FunctionId, Function>>,
    decisions: Vec<Decision>,
}

impl Report {
    /// The original's types and functions, and one new function for each that is marked.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What became of each function whose result is built by concatenation.
    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    /// The names of the functions that marks have reached.
    pub fn marked(&self) -> impl Iterator<Item = &str> {
        self.marked.values().flat_map(IndexMap::values).map(|function| &*function.name)
    }

    /// The rules of the marked functions after `stage`, each ending in a line break.
    pub fn stage(&self, stage: Stage) -> String {
        let print = || {
            let ((module, changed), mut text) = (self.module(stage), String::new());
            for leaf in changed.into_iter().flat_map(|id| Leaf::all(id, &module.functions[id.index()])) {
                _ = writeln!(text, "{};", leaf.text(&module));
            }
            text
        };
        flat::with_room(print).unwrap_or_default()
    }

    fn start_at(
        &mut self,
        start: FunctionId,
        is_aimed: bool,
        budget: &mut Budget,
    ) -> Option<(Verdict, String)> {
        let (module, concatenations) = (self.first.flat(), &self.concatenations[..]);
        let function = &module.functions[start.index()];
        let chain_of = |part: &Expr| {
            if let Expr::Call(id, _) = part { concatenations[id.index()].as_ref() } else { None }
        };
        let chains: indexmap::IndexSet<&Chain> =
            function.body.descendants().filter_map(chain_of).map(|each| &each.chain).collect();
        let is_candidate = concatenations[start.index()].is_none() && is_rewritable(function);
        let found = chains.into_iter().filter(|_| is_candidate).find_map(|chain| {
            let marker = Marker { chain, concatenations };
            let prepared = marker.prepared(function, budget);
            let joins = marker
                .spine(&prepared.body)
                .into_iter()
                .filter(|part| matches!(marker.classify(part), Marked::Join(_)))
                .count();
            (joins > 0).then_some((marker, joins))
        });
        let outcome = found.map(|(marker, joins)| {
            let done = |id| self.marked.get(marker.chain).is_some_and(|known| known.contains_key(&id));
            let marked = marker.spread(module, start, done, budget)?;
            // Reassociation can turn a function's width into depth.
            let is_deep = |function: &Function| {
                symbols(&function.body) > MAX_DEPTH / 2
                    && function.body.depth() + marker.spine(&function.body).len() >= MAX_DEPTH
            };
            match marked.values().find(|function| is_deep(function)) {
                Some(function) => Err(format!("`{}` could become too deeply nested", function.name)),
                None => Ok((marker.chain, marked, joins)),
            }
        });
        match outcome {
            _ if budget.is_spent() => Some((Verdict::OutOfBudget, String::new())),
            None => is_aimed.then(|| (Verdict::Declined, "no concatenation builds its result".to_owned())),
            Some(Err(reason)) => Some((Verdict::Declined, reason)),
            Some(Ok((chain, marked, joins))) => {
                self.marked.entry(chain.clone()).or_default().extend(marked);
                let plural = if joins == 1 { "" } else { "s" };
                Some((Verdict::Applied, format!("an accumulator replaces {joins} concatenation{plural}")))
            }
        }
    }

    /// The module after `stage`, and the functions that are not as they were.
    fn module(&self, stage: Stage) -> (Module, Vec<FunctionId>) {
        let (mut module, mut changed) = (self.first.flat().clone(), Vec::new());
        let add = |module: &mut Module, stem: &str| {
            module.functions.push(Function::new(unused_name(module, stem), 0, Names::new(), Expr::Fail));
            FunctionId::new(module.functions.len() - 1)
        };
        let (operator, suffix) = match stage {
            Stage::Marked => (add(&mut module, "mark"), ""),
            Stage::DifferenceLists | Stage::Unfolded => (add(&mut module, "append_dl"), "dl"),
            Stage::Accumulators | Stage::Simplified => (FunctionId::new(0), "acc"),
        };
        for (chain, marked) in &self.marked {
            let twin = |(&id, function): (&FunctionId, &Function)| {
                (id, add(&mut module, &format!("{}_{suffix}", function.name)))
            };
            let twins: HashMap<FunctionId, FunctionId> = marked.iter().map(twin).collect();
            let marker = Marker { chain, concatenations: &self.concatenations };
            let translation = Translation { marker, stage, twins: &twins, operator };
            for (&id, function) in marked {
                if stage == Stage::Marked {
                    module.functions[id.index()] = translation.marked(function);
                    changed.push(id);
                    continue;
                }
                if function.origin == Origin::Program {
                    module.functions[id.index()] = translation.wrapper(id, function);
                    changed.push(id);
                }
                let (place, mut twin) =
                    (&mut module.functions[twins[&id].index()], translation.twin(function));
                twin.name = place.name.clone();
                *place = twin;
                changed.push(twins[&id]);
            }
        }
        (module, changed)
    }

    fn build(&mut self) {
        if self.marked.is_empty() {
            return;
        }
        match rebuild(&self.first, &format_args!("{:#}", self.module(Stage::Simplified).0)) {
            Ok(program) => self.program = program,
            Err(problems) => {
                let first = problems.iter().next().map_or("", |problem| problem.message());
                self.marked.clear();
                self.decisions
                    .iter_mut()
                    .for_each(|decision| decision.withdraw(&format!("the result is no program: {first}")));
            }
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.decisions.iter().try_for_each(|decision| writeln!(f, "{decision}"))
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("decisions", &self.decisions).finish_non_exhaustive()
    }
}
