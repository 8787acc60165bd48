//! Strictness analysis: which arguments and locals can do without a thunk.
//!
//! It tells two things apart. What a function evaluates *first*, before anything that could be
//! observed, the caller may simply evaluate instead. What it is merely sure to need sooner or later is
//! *strict*, and the caller speculates on it: the machine backs off if the evaluation would choose,
//! bind, wait, fail, raise an error or take long. So only the first has to be exact for answers to be
//! right; the second is a matter of profit.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Definition, Kind, TooLarge, called, is_within, selection};
use crate::ir::flat::{Case, Expr, FunctionId, Pattern, Primitive, VarId};
use crate::ir::types::ConstructorId;
use crate::source::budget;

/// The most nodes in a result whose parts are told apart.
const LARGEST_RESULT: usize = 32;

/// What a function does with its parameters.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Summary {
    /// The positions that it evaluates before all else, in that order.
    pub first: Vec<usize>,
    pub strict: Vec<bool>,
}

/// How a local is compiled.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    Lazy,
    Strict,
    /// It is the next thing to be evaluated.
    Eager,
    /// It is evaluated where it is bound, even if nothing needs it.
    Forced,
    /// It is lazy, and is the guard of one alternative of the choice that follows.
    Guard,
    /// It is only ever the result of its `let`, so each use is a jump.
    Join,
}

/// What evaluating an expression demands.
#[derive(Clone, Default)]
struct Demand {
    first: Vec<VarId>,
    /// Whether it does anything observable besides evaluating `first`.
    goes_on: bool,
    strict: BTreeSet<VarId>,
    /// It has no value, and so is strict in everything.
    hopeless: bool,
}

impl Demand {
    fn opaque() -> Self {
        Self { goes_on: true, ..Self::default() }
    }

    /// This, and right after it `next`.
    fn then(mut self, mut next: Self) -> Self {
        if !self.goes_on {
            budget::spend(self.first.len() * next.first.len() / 32);
            next.first.retain(|variable| !self.first.contains(variable));
            self.first.append(&mut next.first);
            self.goes_on = next.goes_on;
        }
        self.and_later(next)
    }

    fn and_later(mut self, mut later: Self) -> Self {
        if self.strict.len() < later.strict.len() {
            std::mem::swap(&mut self.strict, &mut later.strict);
        }
        budget::spend(later.strict.len());
        self.strict.extend(later.strict);
        self.hopeless |= later.hopeless;
        self
    }

    /// Any one of several, after something observable.
    fn any(alternatives: impl Iterator<Item = Self>) -> Self {
        let common =
            alternatives.filter(|demand| !demand.hopeless).map(|demand| demand.strict).reduce(|mut a, b| {
                budget::spend(a.len());
                a.retain(|variable| b.contains(variable));
                a
            });
        Self { hopeless: common.is_none(), strict: common.unwrap_or_default(), ..Self::opaque() }
    }

    /// Takes out a variable that goes out of scope, and returns where it stood in `first`.
    fn forget(&mut self, variable: VarId) -> Option<usize> {
        budget::spend(1 + self.first.len() / 32);
        self.strict.remove(&variable);
        let position = self.first.iter().position(|&first| first == variable)?;
        self.first.truncate(position);
        self.goes_on = true;
        Some(position)
    }
}

pub(super) struct Analysis<'a> {
    known: &'a [Summary],
    summaries: Vec<Summary>,
    /// For each definition, the mode of each variable.
    modes: Vec<Vec<Mode>>,
}

impl<'a> Analysis<'a> {
    /// Analyses definitions that are numbered on from those with `known` summaries.
    pub fn new(known: &'a [Summary], definitions: &[Definition]) -> Result<Self, TooLarge> {
        let assume = |definition: &Definition| {
            let is_strict = definition.is_strict
                || !matches!(definition.kind, Kind::Simplified { .. } | Kind::Routine(_));
            let arity = definition.parameters.len();
            let first = if let Kind::Builtin(_) = definition.kind { 0..arity } else { 0..0 };
            Summary { first: first.collect(), strict: vec![is_strict; arity] }
        };
        let summaries = definitions.iter().map(assume).collect();
        let mut analysis = Self { known, summaries, modes: definitions.iter().map(find_joins).collect() };

        let callees: Vec<BTreeSet<usize>> =
            definitions.iter().map(|definition| callees(definition, known.len())).collect();
        let order = callees_first(&callees);
        let mut callers = vec![Vec::new(); definitions.len()];
        for (rank, &caller) in order.iter().enumerate() {
            callees[caller].iter().for_each(|&callee| callers[callee].push(rank));
        }
        let mut due: BTreeSet<usize> =
            (0..order.len()).filter(|&rank| definitions[order[rank]].is_used()).collect();
        while let Some(rank) = due.pop_first() {
            let index = order[rank];
            if budget::transient(|| analysis.revise(index, &definitions[index])) {
                budget::spend(2 * callers[index].len());
                due.extend(&callers[index]);
            }
            definitions[index].within_budget()?;
        }
        Ok(analysis)
    }

    /// Returns whether the summary has changed. It only ever moves one way, so this ends.
    fn revise(&mut self, index: usize, definition: &Definition) -> bool {
        let mut modes = std::mem::take(&mut self.modes[index]);
        let mut visitor = Visitor { analysis: self, modes: &mut modes, joins: HashMap::new() };
        let demands: Vec<Demand> = definition.expressions().map(|expr| visitor.demand(expr, false)).collect();
        self.modes[index] = modes;
        let (Kind::Plain, [demand]) = (&definition.kind, &demands[..]) else { return false };

        budget::spend(8 + definition.parameters.len());
        let mut summary = self.summaries[index].clone();
        if definition.is_strict {
            // Only the first is evaluated before anything is done with the fields of another.
            summary.first = (0..definition.parameters.len().min(1)).collect();
        } else if demand.first.len() > summary.first.len() {
            // A tidy definition's parameters are its first variables.
            summary.first = demand.first.iter().map(|variable| variable.index()).collect();
        }
        for (strict, parameter) in summary.strict.iter_mut().zip(&definition.parameters) {
            *strict &= definition.is_strict || demand.hopeless || demand.strict.contains(parameter);
        }
        std::mem::replace(&mut self.summaries[index], summary) != self.summaries[index]
    }

    pub fn summary(&self, function: FunctionId) -> &Summary {
        self.known
            .get(function.index())
            .unwrap_or_else(|| &self.summaries[function.index() - self.known.len()])
    }

    pub fn modes(&self, index: usize) -> &[Mode] {
        &self.modes[index]
    }

    pub fn into_summaries(self) -> Vec<Summary> {
        self.summaries
    }
}

struct Visitor<'a> {
    analysis: &'a Analysis<'a>,
    modes: &'a mut [Mode],
    joins: HashMap<VarId, Demand>,
}

impl Visitor<'_> {
    /// `has_rival` says that if a guard fails here, another alternative is tried.
    fn demand(&mut self, expr: &Expr, has_rival: bool) -> Demand {
        match expr {
            _ if !budget::spend(4) => Demand::opaque(),
            Expr::Var(variable) => match self.joins.get(variable) {
                Some(join) => {
                    budget::spend((join.strict.len() + join.first.len()) / 2);
                    join.clone()
                }
                None => Demand { first: vec![*variable], strict: [*variable].into(), ..Demand::default() },
            },
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::Primitive(operator, operands) if *operator != Primitive::Concurrent => {
                let [a, b] = [0, 1].map(|side| self.demand(&operands[side], false));
                a.then(b).then(Demand::opaque())
            }
            Expr::Apply(function, arguments) => {
                arguments.iter().for_each(|argument| _ = self.demand(argument, false));
                self.demand(function, false).then(Demand::opaque())
            }
            Expr::Let(locals, body) => self.locals(locals, body, has_rival),
            Expr::Free(variables, body) => {
                let mut demand = self.demand(body, has_rival);
                variables.iter().for_each(|&variable| _ = demand.forget(variable));
                demand
            }
            Expr::Choice(alternatives) => {
                Demand::any(alternatives.iter().map(|alternative| self.demand(alternative, true)))
            }
            Expr::Case(case) => self.case(case, has_rival),
            Expr::Fail => Demand { hopeless: has_rival, ..Demand::opaque() },
            _ => {
                expr.for_each_child(|child| _ = self.demand(child, false));
                Demand { goes_on: matches!(expr, Expr::Primitive(..) | Expr::Values(_)), ..Demand::default() }
            }
        }
    }

    /// Notes what each use of a join point or a guard demands.
    fn keep(&mut self, variable: VarId, demand: Demand) {
        budget::hold(2 * size_of::<Demand>() + 12 * demand.strict.len() + 4 * demand.first.len());
        self.joins.insert(variable, demand);
    }

    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Demand {
        let summary = self.analysis.summary(function);
        let mut each: Vec<Demand> = arguments.iter().map(|argument| self.demand(argument, false)).collect();
        let first = summary.first.iter().map(|&position| std::mem::take(&mut each[position]));
        let demand = first.fold(Demand::default(), Demand::then).then(Demand::opaque());
        each.into_iter()
            .zip(&summary.strict)
            .filter(|(_, strict)| **strict)
            .fold(demand, |all, (one, _)| all.and_later(one))
    }

    fn case(&mut self, case: &Case, has_rival: bool) -> Demand {
        let scrutinee = self.demand(&case.scrutinee, false);
        let bodies = case.arms.iter().map(|arm| (&arm.body, arm.pattern.variables()));
        let arms = Demand::any(bodies.chain(case.default.iter().map(|body| (body, &[][..]))).map(
            |(body, fields)| {
                let mut demand = self.demand(body, has_rival);
                fields.iter().for_each(|&field| _ = demand.forget(field));
                demand
            },
        ));
        // A guard on its own is there to prune the search, and work behind it is often never needed.
        let prunes = matches!(&case.arms[..], [only] if matches!(only.pattern, Pattern::Construct(ConstructorId::TRUE, _)));
        scrutinee.then(if prunes && case.default.is_none() && !has_rival { Demand::opaque() } else { arms })
    }

    /// If `body` builds data that has numbers to be computed, what each of its parts needs.
    ///
    /// Nothing but the constructors can be learnt of such a result without a local that all parts need, so
    /// that is as good as strict. This is how `(sum + x, count + 1) where (sum, count) = ..` needs no thunks.
    fn parts(&mut self, body: &Expr, locals: &[(VarId, Expr)]) -> Vec<BTreeSet<VarId>> {
        let is_data = |expr: &Expr| matches!(expr, Expr::Construct(..) | Expr::List(..));
        if !is_data(body) || !is_within(body, LARGEST_RESULT) {
            return Vec::new();
        }
        let (mut pending, mut parts) = (vec![body], Vec::new());
        while let Some(expr) = pending.pop() {
            if is_data(expr) { expr.for_each_child(|child| pending.push(child)) } else { parts.push(expr) }
        }
        let is_number =
            |expr: &Expr| matches!(expr, Expr::Primitive(operator, _) if operator.builtin().is_some());
        let is_flat = |expr: &Expr| {
            expr.descendants().all(|part| is_number(part) || matches!(part, Expr::Var(_) | Expr::Literal(_)))
        };
        let has_selections = locals.iter().any(|local| selection(&local.1).is_some());
        if parts.len() < 2
            || !has_selections
            || !parts.iter().any(|part| is_number(part))
            || !parts.iter().all(|part| is_flat(part))
        {
            return Vec::new();
        }
        parts.into_iter().map(|part| self.demand(part, false).strict).collect()
    }

    fn locals(&mut self, locals: &[(VarId, Expr)], body: &Expr, has_rival: bool) -> Demand {
        for (variable, value) in locals {
            if self.modes[variable.index()] == Mode::Join {
                let demand = Demand::opaque().and_later(self.demand(value, has_rival));
                self.keep(*variable, demand);
            } else if self.modes[variable.index()] == Mode::Guard {
                let demand = self.demand(value, true);
                self.keep(*variable, demand);
            }
        }
        let mut demand = self.demand(body, has_rival);
        let mut parts = self.parts(body, locals);
        for (variable, value) in locals.iter().rev() {
            if self.joins.remove(variable).is_some() {
                continue;
            }
            let (strict, own) = (demand.strict.contains(variable), self.demand(value, false));
            let is_behind_all = !parts.is_empty() && parts.iter().all(|part| part.contains(variable));
            parts.iter_mut().filter(|part| part.contains(variable)).for_each(|part| part.extend(&own.strict));
            let position = demand.forget(*variable);
            if self.modes[variable.index()] == Mode::Forced {
                demand = own.then(demand);
                continue;
            }
            self.modes[variable.index()] = match position {
                Some(0) => Mode::Eager,
                _ if strict || is_behind_all => Mode::Strict,
                _ => Mode::Lazy,
            };
            if position.is_some() {
                demand.goes_on = false;
                demand = demand.then(own).then(Demand::opaque());
            } else if strict {
                demand = demand.and_later(own);
            }
        }
        demand
    }
}

/// The settled modes, [`Mode::Join`] for each other local that is one, and [`Mode::Lazy`] for the rest.
fn find_joins(definition: &Definition) -> Vec<Mode> {
    struct Finder {
        modes: Vec<Mode>,
        /// For each local, the region of its `let`: the expressions in one region have one result.
        regions: Vec<usize>,
        last_region: usize,
        settled: HashSet<VarId>,
    }
    impl Finder {
        fn visit_apart(&mut self, expr: &Expr) {
            self.last_region += 1;
            self.visit(expr, self.last_region);
        }

        fn visit(&mut self, expr: &Expr, region: usize) {
            match expr {
                Expr::Var(variable) if self.regions[variable.index()] != region => {
                    self.modes[variable.index()] = Mode::Lazy
                }
                Expr::Let(locals, body) => {
                    for (variable, _) in locals.iter().filter(|local| !self.settled.contains(&local.0)) {
                        (self.modes[variable.index()], self.regions[variable.index()]) = (Mode::Join, region);
                    }
                    self.visit(body, region);
                    for (variable, value) in locals.iter().rev() {
                        match self.modes[variable.index()] {
                            Mode::Join => self.visit(value, region),
                            _ => self.visit_apart(value),
                        }
                    }
                }
                Expr::Case(case) => {
                    self.visit_apart(&case.scrutinee);
                    case.arms
                        .iter()
                        .map(|arm| &arm.body)
                        .chain(&case.default)
                        .for_each(|body| self.visit(body, region));
                }
                Expr::Choice(_) | Expr::Free(..) => expr.for_each_child(|child| self.visit(child, region)),
                _ => expr.for_each_child(|child| self.visit_apart(child)),
            }
        }
    }
    let count = definition.variables;
    let settled = definition.settled.iter().map(|local| local.0).collect();
    let mut finder =
        Finder { modes: vec![Mode::Lazy; count], regions: vec![0; count], last_region: 0, settled };
    definition.expressions().for_each(|expr| finder.visit_apart(expr));
    definition.settled.iter().for_each(|&(local, mode)| finder.modes[local.index()] = mode);
    finder.modes
}

/// The definitions that one calls, counted from `first`.
fn callees(definition: &Definition, first: usize) -> BTreeSet<usize> {
    definition.expressions().flat_map(Expr::descendants).filter_map(|expr| called(expr, first)).collect()
}

/// An order in which, apart from recursion, each function follows those that it calls.
fn callees_first(callees: &[BTreeSet<usize>]) -> Vec<usize> {
    let (mut order, mut seen) = (Vec::new(), vec![false; callees.len()]);
    let mut pending: Vec<(usize, bool)> = (0..callees.len()).rev().map(|index| (index, false)).collect();
    while let Some((index, finished)) = pending.pop() {
        if finished {
            order.push(index);
        } else if !std::mem::replace(&mut seen[index], true) {
            pending.push((index, true));
            pending.extend(callees[index].iter().map(|&callee| (callee, false)));
        }
    }
    order
}
