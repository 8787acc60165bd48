//! From the driver's functions to a program and its report: compression, the check that no loop has
//! become dearer, names, and types.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use flcore::flat::{Expr, Function, FunctionId, Module, VarId};
use flcore::{Diagnostics, Program};

use super::compress::{Bodies, compress};
use super::drive::Driver;
use super::graph::{Graph, Symbol};
use super::loops::CallGraph;
use super::pairs::{Alternatives, CostPair, for_each_call};
use super::report::{Loop, Note, Report, ResidualRule};
use super::residual::{Residual, rename};
use super::templates::Scope;
use super::tidy::tidy;
use crate::calculus::unqualified;
use crate::cost::size;
use crate::rebuild::rebuild;

/// After this many losing loops have been taken out, the whole attempt is given up.
const MOST_RETREATS: usize = 16;

/// The result of driving a function's body.
pub(super) struct Assembly<'a, 'p> {
    pub driver: Driver<'a, 'p>,
    pub entry: FunctionId,
    pub parameters: Vec<VarId>,
    code: Expr,
}

/// Compressed code with its marks and without.
pub(super) struct Draft {
    pub marked: Bodies,
    plain: Bodies,
    calls: CallGraph,
}

impl<'a, 'p> Assembly<'a, 'p> {
    pub fn new(mut driver: Driver<'a, 'p>, entry: FunctionId) -> Self {
        let function = &driver.templates.module.functions[entry.index()];
        let own = || (0..function.arity()).map(VarId::new);
        let parameters: Vec<VarId> =
            own().map(|parameter| driver.variable(Some((entry, parameter)))).collect();
        let (mut graph, mut scope) = (Graph::default(), Scope::new(entry));
        let nodes: Vec<_> =
            parameters.iter().map(|&parameter| graph.add(Symbol::Var(parameter), Vec::new())).collect();
        scope.bind(&mut graph, own(), &nodes);
        let root = driver.templates.instantiate(&mut graph, &function.body, &mut scope);
        let Ok(code) = driver.delayed(graph.extract(root)) else {
            unreachable!("only an ancestor is restarted")
        };
        Self { driver, entry, parameters, code }
    }

    pub fn draft(&mut self) -> Draft {
        let (residual, observes_effects) =
            (&mut self.driver.residual, self.driver.templates.observes_effects);
        let marked = compress(residual, &self.code, observes_effects);
        let mut plain = marked.clone();
        for body in plain.all_mut() {
            residual.strip_marks(body);
            tidy(body, residual, observes_effects);
        }
        let mut calls = CallGraph::default();
        for (&function, body) in &marked.functions {
            let (start, callees) =
                (CostPair::call(size(&plain.functions[&function])), calls.0.entry(function).or_default());
            for_each_call(residual, body, start, &mut |callee, pair| _ = callees.insert((callee, pair)));
        }
        Draft { marked, plain, calls }
    }

    /// The expression for which a residual function stands.
    fn meaning(&mut self, function: usize) -> Expr {
        let graph = self.driver.residual.functions[function].configuration.graph.clone();
        self.driver.quoter().whole(&graph)
    }

    /// The name of the outermost original function in what a residual function stands for.
    fn subject(&self, function: usize) -> Arc<str> {
        let (graph, templates) =
            (&self.driver.residual.functions[function].configuration.graph, &self.driver.templates);
        let owner = graph.nodes.iter().rev().find_map(|node| templates.owner(node.symbol));
        templates.module.functions[owner.unwrap_or(self.entry).index()].name.clone()
    }

    /// The report, or why the original should be kept.
    pub fn finish(mut self, program: &Program) -> Result<Report, String> {
        let mut notes = Vec::from_iter(self.driver.gave_up.then_some(Note::Budget));
        let mut draft = self.draft();
        while let Some(functions) = draft.calls.losing_loop() {
            if notes.len() > MOST_RETREATS {
                return Err("too many specialized loops would cost more than the original".to_owned());
            }
            let mut subjects: Vec<_> = functions.iter().map(|&function| self.subject(function)).collect();
            subjects.sort();
            subjects.dedup();
            notes.push(Note::NoGain(subjects));
            for function in functions {
                self.driver.residual.functions[function].body = self.meaning(function);
            }
            draft = self.draft();
        }
        // Inference gives a recursive function one type in its own cycle. Where that is too few, the types
        // of the expressions that the functions stand for are declared.
        let report = self.report(program, &draft, false).or_else(|_| self.report(program, &draft, true));
        let mut report = report.map_err(|problems| {
            let first = problems.iter().next().map_or("", |problem| problem.message());
            format!("the result is beyond what the language can express ({first})")
        })?;
        report.notes.extend(notes);
        Ok(report)
    }

    /// The residual function that can take the entry's place, since the entry only calls it. None can
    /// if the entry is strict: its own calls would come to evaluate their arguments.
    fn double(&self, draft: &Draft) -> Option<usize> {
        if self.driver.templates.module.functions[self.entry.index()].attributes.strict {
            return None;
        }
        let Expr::Call(_, arguments) = &draft.marked.entry else { return None };
        let passes_all = arguments.iter().cloned().eq(self.parameters.iter().copied().map(Expr::Var));
        self.driver.residual.callee(&draft.marked.entry).filter(|_| passes_all)
    }

    fn report(
        &mut self,
        program: &Program,
        draft: &Draft,
        declares_types: bool,
    ) -> Result<Report, Diagnostics> {
        let double = self.double(draft).filter(|_| !declares_types);
        let (mut meanings, mut ids) = (program.flat().clone(), BTreeMap::new());
        let mut names: HashSet<Arc<str>> =
            meanings.functions.iter().map(|function| function.name.clone()).collect();
        let (entry_name, mut counts) = (meanings.functions[self.entry.index()].name.clone(), HashMap::new());
        for &function in draft.plain.functions.keys() {
            if Some(function) == double {
                ids.insert(function, self.entry);
                continue;
            }
            let subject = self.subject(function);
            let stem = unqualified(&format!(
                "{entry_name}_{}",
                if subject == entry_name { "loop" } else { &subject }
            ));
            let count = counts.entry(stem.clone()).or_insert(0);
            let name = loop {
                *count += 1;
                let name =
                    Arc::<str>::from(if *count == 1 { stem.clone() } else { format!("{stem}_{count}") });
                if names.insert(name.clone()) {
                    break name;
                }
            };
            ids.insert(function, FunctionId::new(meanings.functions.len()));
            let (meaning, residual) = (self.meaning(function), &self.driver.residual);
            meanings.functions.push(export(
                residual,
                name,
                &residual.functions[function].parameters,
                meaning,
            ));
        }
        let mut module = meanings.clone();
        if declares_types {
            declare_types(&mut module, &rebuild(program, &meanings)?);
        }

        let residual = &self.driver.residual;
        let wrapper = (self.entry, &self.parameters, &draft.marked.entry, &draft.plain.entry);
        let definitions =
            double.is_none().then_some(wrapper).into_iter().chain(ids.iter().map(|(function, &id)| {
                (
                    id,
                    &residual.functions[*function].parameters,
                    &draft.marked.functions[function],
                    &draft.plain.functions[function],
                )
            }));
        let (meanings, mut rules) = (Arc::new(meanings), Vec::new());
        for (id, parameters, marked, plain) in definitions {
            let costs = Alternatives::of(residual, marked, CostPair::call(size(plain)));
            rules.push(ResidualRule { meanings: meanings.clone(), id, costs });
            let (function, mut body) = (&mut module.functions[id.index()], plain.clone());
            link(residual, &mut body, &ids);
            let exported = export(residual, function.name.clone(), parameters, body);
            (function.body, function.variables) = (exported.body, exported.variables);
        }
        rules.sort_by_key(|rule| rule.id != self.entry);

        let (loops, is_complete) = draft.calls.loops();
        let name = |function: &usize| module.functions[ids[function].index()].name.clone();
        let loops =
            loops.into_iter().map(|(path, costs)| Loop { functions: path.iter().map(name).collect(), costs });
        let notes = Vec::from_iter((!is_complete).then_some(Note::MoreLoops));
        Ok(Report { program: rebuild(program, &module)?, rules, loops: loops.collect(), notes })
    }
}

/// Gives each untyped function the type that it has in `typed`. The check of the result vouches for it.
fn declare_types(module: &mut Module, typed: &Program) {
    if module.declarations.types.len() != typed.flat().declarations.types.len() {
        return;
    }
    for function in module.functions.iter_mut().filter(|function| function.untyped) {
        if let Some(id) = typed.function(&function.name) {
            function.signature = typed.flat().functions[id.index()].signature.clone();
            function.untyped = false;
        }
    }
}

/// Makes each call of a residual function a call of the function that `ids` gives it.
fn link(residual: &Residual, expr: &mut Expr, ids: &BTreeMap<usize, FunctionId>) {
    if let (Some(callee), Expr::Call(function, _)) = (residual.callee(expr), &mut *expr) {
        *function = ids[&callee];
    }
    expr.for_each_child_mut(|child| link(residual, child, ids));
}

/// A function with variables of its own.
pub(super) fn export(residual: &Residual, name: Arc<str>, parameters: &[VarId], mut body: Expr) -> Function {
    let mut variables = Vec::new();
    let mut declare = |variable: VarId| {
        variables.push(residual.names[variable.index()].clone());
        VarId::new(variables.len() - 1)
    };
    let mut renaming = parameters.iter().map(|&parameter| (parameter, declare(parameter))).collect();
    rename(&mut body, &mut renaming, &mut declare);
    Function::new(name, parameters.len(), variables, body)
}
