//! The procedure of figure 4, and the rules of figure 3 that leave code behind.
//!
//! The paper unfolds a set of calls in rounds until it is closed. Here the set grows depth first, so
//! each expression has ancestors to be compared with. An expression is *closed* if it is a variant of
//! one in the set, or an instance of an ancestor, and is then renamed to a call of that one's function.
//! Since the whole graph goes into each arm of a residual case, `case_of_case` needs no rule.

use std::collections::HashMap;

use flcore::flat::{Arm, Case, Comparison, Expr, Flexibility, Pattern, Primitive, VarId};

use super::Specializer;
use super::control::{Configuration, Fragment};
use super::facts::{Operand, Orderings};
use super::generalize::Common;
use super::graph::{Graph, Hint, Node, NodeId, Symbol};
use super::quote::Quoter;
use super::residual::{Label, Residual, Resultant, with_locals};
use super::templates::{TemplateId, Templates, pattern_symbol};
use super::unfold::{Stop, Unfolder};
use crate::cost::Cost;

/// These bound the recursion of the driver, and of what walks a graph. Beyond them code stays as it is.
const MOST_NESTED: usize = 1500;
const MOST_NODES: usize = 20_000;

/// After this many choices have had their context copied into them, the search is left to run time.
const MOST_CHOICES: usize = 100;

/// Where an expression enters the set. Only those of one kind are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    /// Before anything of it is evaluated.
    Delayed,
    /// Where a run has stopped.
    Stopped,
}

/// The order to give up a residual function that is being built, and to start on a more general one.
pub(super) struct Restart {
    function: usize,
    common: Common,
}

pub(super) type Driven<T = Expr> = Result<T, Box<Restart>>;

/// A variable that holds the result of comparing two nodes.
#[derive(Clone, Copy)]
struct Test {
    result: VarId,
    comparison: Comparison,
    operands: [NodeId; 2],
}

pub(super) struct Driver<'a, 'p> {
    pub templates: Templates<'p>,
    pub residual: Residual,
    /// The work done, in the units of the budget.
    pub work: usize,
    /// Whether some code was left as it is for want of budget or room.
    pub gave_up: bool,
    options: &'a Specializer,
    /// The functions by the digest of their expression. An entry may be out of date after a restart.
    set: HashMap<(Kind, u64), Vec<usize>>,
    kinds: Vec<Kind>,
    ancestors: Vec<usize>,
    nesting: usize,
    choices: usize,
    is_long: bool,
}

impl<'a, 'p> Driver<'a, 'p> {
    pub fn new(templates: Templates<'p>, options: &'a Specializer) -> Self {
        Self {
            residual: Residual::new(templates.module.functions.len()),
            templates,
            work: 0,
            gave_up: false,
            options,
            set: HashMap::new(),
            kinds: Vec::new(),
            ancestors: Vec::new(),
            nesting: 0,
            choices: 0,
            is_long: false,
        }
    }

    pub fn quoter(&mut self) -> Quoter<'_, 'p> {
        Quoter { templates: &self.templates, residual: &mut self.residual }
    }

    pub fn variable(&mut self, hint: Hint) -> VarId {
        self.residual.variable(self.templates.name(hint))
    }

    /// New variables named after these of a template, and their nodes.
    pub fn unknowns(
        &mut self,
        graph: &mut Graph,
        template: TemplateId,
        like: &[VarId],
    ) -> (Vec<VarId>, Vec<NodeId>) {
        let function = self.templates.get(template).function;
        let variables: Vec<_> =
            like.iter().map(|&variable| self.variable(Some((function, variable)))).collect();
        let nodes = variables.iter().map(|&variable| graph.add(Symbol::Var(variable), Vec::new())).collect();
        (variables, nodes)
    }

    /// Lets `act` rewrite `graph`, and returns what its steps cost the original program.
    pub fn unfold<T>(
        &mut self,
        graph: &mut Graph,
        act: impl FnOnce(&mut Unfolder<'_, 'p>) -> T,
    ) -> (T, Cost) {
        let mut unfolder = Unfolder::new(graph, &mut self.templates, &*self.options.unfolding, self.is_long);
        let result = act(&mut unfolder);
        self.work += unfolder.work;
        self.is_long = unfolder.is_long;
        (result, unfolder.cost)
    }

    fn must_give_up(&mut self, graph: &Graph) -> bool {
        self.work += graph.nodes.len();
        let must =
            self.work > self.options.budget || self.nesting > MOST_NESTED || graph.nodes.len() > MOST_NODES;
        self.gave_up |= must;
        must
    }

    /// The code for an extracted graph of which nothing has been demanded.
    pub fn delayed(&mut self, graph: Graph) -> Driven {
        let has_code =
            |node: &Node| self.templates.owner(node.symbol).is_some() || node.symbol == Symbol::Apply;
        let has_calls =
            graph.nodes.iter().any(has_code) && !matches!(graph[graph.root].symbol, Symbol::Construct(_));
        if has_calls { self.visit(graph, Kind::Delayed) } else { self.drive(graph, false, None) }
    }

    /// A call that computes an extracted graph: the closedness test, and else the paper's `add_exps`.
    fn visit(&mut self, graph: Graph, kind: Kind) -> Driven {
        if self.must_give_up(&graph) {
            return Ok(self.quoter().whole(&graph));
        }
        let (key, later) = ((kind, graph.digest()), Configuration::new(graph, self.is_long));
        if let Some((function, arguments)) = self.variant(key, &later.graph) {
            return Ok(self.residual.call(Label::Function(function), arguments));
        }
        if let Some((function, common)) = self.threatening(kind, &later) {
            let earlier = &self.residual.functions[function].configuration.graph;
            if !common.is_variant_of(earlier, 0) {
                return Err(Box::new(Restart { function, common }));
            }
            let arguments = common.arguments(earlier);
            return self.with_arguments(later.graph, arguments, |this, arguments| {
                Ok(this.residual.call(Label::Function(function), arguments))
            });
        }
        let (function, graph, parameters) =
            (self.residual.functions.len(), later.graph.clone(), later.graph.variables());
        let arguments = parameters.iter().copied().map(Expr::Var).collect();
        self.residual.functions.push(Resultant { configuration: later, parameters, body: Expr::Fail });
        self.kinds.push(kind);
        self.set.entry(key).or_default().push(function);
        self.ancestors.push(function);
        let body = self.drive(graph, kind == Kind::Delayed, None);
        self.ancestors.pop();
        match body {
            Ok(body) => self.residual.functions[function].body = body,
            Err(restart) if restart.function == function => return self.restart(kind, &restart),
            Err(restart) => return Err(restart),
        }
        Ok(self.residual.call(Label::Function(function), arguments))
    }

    /// Whether `function` is of that kind, and has the root symbol of `graph`.
    fn is_comparable(&self, function: usize, kind: Kind, graph: &Graph) -> bool {
        let root = |graph: &Graph| (graph[graph.root].symbol, graph[graph.root].children.len());
        self.kinds.get(function) == Some(&kind)
            && root(&self.residual.functions[function].configuration.graph) == root(graph)
    }

    fn variant(&mut self, key: (Kind, u64), graph: &Graph) -> Option<(usize, Vec<Expr>)> {
        for &function in self.set.get(&key)? {
            if !self.is_comparable(function, key.0, graph) {
                continue;
            }
            let earlier = &self.residual.functions[function].configuration.graph;
            if earlier.facts.0.len() != graph.facts.0.len() {
                continue;
            }
            let common = Common::of([earlier, graph], &|_| true);
            self.work += common.graph.nodes.len();
            if common.is_variant_of(earlier, 0) && common.is_variant_of(graph, 1) {
                let arguments = common.arguments(earlier).into_iter().filter_map(|id| graph.variable(id));
                return Some((function, arguments.map(Expr::Var).collect()));
            }
        }
        None
    }

    /// An ancestor with which `later` is to be generalized: one of which it is an instance, or else the nearest.
    fn threatening(&mut self, kind: Kind, later: &Configuration) -> Option<(usize, Common)> {
        let (rule, mut nearest) = (&self.options.generalization, None);
        for &function in self.ancestors.iter().rev() {
            let earlier = &self.residual.functions[function].configuration;
            if !self.is_comparable(function, kind, &later.graph) {
                continue;
            }
            let generalizes = rule.generalizes(earlier, later);
            self.work += 1 + later.take_effort() / 4;
            if generalizes {
                let graphs = [&earlier.graph, &later.graph];
                let part = |pair: [NodeId; 2], side: usize| Fragment { graph: graphs[side], id: pair[side] };
                let common = Common::of(graphs, &|pair| rule.keeps(part(pair, 0), part(pair, 1)));
                self.work += common.graph.nodes.len();
                if common.is_variant_of(&earlier.graph, 0) {
                    return Some((function, common));
                }
                nearest.get_or_insert((function, common));
            }
        }
        nearest
    }

    fn restart(&mut self, kind: Kind, Restart { function, common }: &Restart) -> Driven {
        self.kinds.truncate(*function);
        let dropped = self.residual.functions.drain(*function..).next();
        let graph = dropped.expect("a function restarts while it is being built").configuration.graph;
        let holes: Vec<NodeId> = common.holes.iter().map(|hole| hole[0]).collect();
        let name = |this: &Self, id| match graph.variable(id) {
            Some(variable) => this.residual.names[variable.index()].clone(),
            None => this.templates.name(graph[id].hint),
        };
        let names: Vec<_> = holes.iter().map(|&id| name(self, id)).collect();
        let variables: Vec<VarId> = names.into_iter().map(|name| self.residual.variable(name)).collect();
        self.with_arguments(graph, holes, |this, arguments| {
            let call = this.visit(common.with_variables(&variables), kind)?;
            Ok(with_locals(variables.into_iter().zip(arguments).collect(), call))
        })
    }

    /// The code for `graph`. If `enters_set`, the place where it stops enters the set even if no call
    /// was unfolded on the way there.
    fn drive(&mut self, mut graph: Graph, enters_set: bool, test: Option<Test>) -> Driven {
        if self.must_give_up(&graph) {
            return Ok(self.quoter().whole(&graph));
        }
        let was_long = self.is_long;
        let (outcome, cost) = self.unfold(&mut graph, |unfolder| unfolder.run());
        graph.root = graph.resolve(graph.root);
        self.nesting += 1;
        let code = match outcome {
            Err(Stop::Fails | Stop::TooLong) => Ok(Expr::Fail),
            Ok(_) => self.apart(graph),
            Err(Stop::Blocked(id))
                if id == graph.root && !matches!(graph[id].symbol, Symbol::Case(_) | Symbol::Choice) =>
            {
                self.apart(graph)
            }
            Err(_) if enters_set || cost.steps > 0 => self.stopped(graph),
            Err(Stop::Blocked(id)) => match graph[id].symbol {
                Symbol::Case(template) => self.branch(graph, id, template, test),
                Symbol::Choice if id == graph.root || self.may_search() => self.choose(&graph, id),
                _ => self.set_aside(graph, id),
            },
            Err(Stop::Refused(id)) if id == graph.root => self.apart(graph),
            Err(Stop::Refused(id)) => self.set_aside(graph, id),
        };
        (self.nesting, self.is_long) = (self.nesting - 1, was_long);
        Ok(self.residual.mark(Label::Saved, cost, code?))
    }

    fn stopped(&mut self, mut graph: Graph) -> Driven {
        let mut nodes = graph.postorder(graph.root);
        nodes.pop();
        let ((), cost) = self.unfold(&mut graph, |unfolder| unfolder.anticipate(&nodes));
        let call = self.visit(graph.extract(graph.root), Kind::Stopped)?;
        Ok(self.residual.mark(Label::Anticipated, cost, call))
    }

    /// Leaves the node `id` to the residual program, and goes on with a variable in its place.
    fn set_aside(&mut self, mut graph: Graph, id: NodeId) -> Driven {
        let (mut locals, cost) = self.split(&mut graph, id)?;
        let (value, result) = (self.quoter().quote(&graph, id, &mut locals), self.variable(graph[id].hint));
        locals.push((result, value));
        let test = match graph[id].symbol {
            Symbol::Primitive(Primitive::Compare(comparison)) => {
                Some(Test { result, comparison, operands: [0, 1].map(|side| graph.child(id, side)) })
            }
            _ => None,
        };
        graph[id] = Node::new(Symbol::Var(result), Vec::new());
        let rest = self.drive(graph, false, test)?;
        Ok(self.residual.mark(Label::Anticipated, cost, with_locals(locals, rest)))
    }

    /// Goes on with a graph that has just been given one of its alternatives.
    fn resume(&mut self, graph: &Graph) -> Driven {
        self.drive(graph.extract(graph.root), false, None)
    }

    fn may_search(&mut self) -> bool {
        self.choices += 1;
        self.choices <= MOST_CHOICES
    }

    fn choose(&mut self, graph: &Graph, id: NodeId) -> Driven {
        let alternative = |chosen| {
            let mut graph = graph.clone();
            graph[id] = Node::forward(chosen);
            self.resume(&graph)
        };
        graph.children(id).map(alternative).collect::<Driven<_>>().map(Expr::Choice)
    }

    /// A case on a variable that only this graph knows: the arms become a choice.
    fn narrow(&mut self, graph: &Graph, variable: NodeId, arms: &[Arm]) -> Driven {
        let alternative = |Arm { pattern, .. }: &Arm| {
            let (mut graph, arity) = (graph.clone(), pattern.variables().len());
            self.unfold(&mut graph, |unfolder| {
                unfolder.bind_outline(variable, pattern_symbol(pattern), arity)
            });
            self.resume(&graph)
        };
        arms.iter().map(alternative).collect::<Driven<_>>().map(Expr::Choice)
    }

    /// `case_guess1` and `case_guess2`: a residual case, in whose arms the variable is known.
    fn branch(&mut self, graph: Graph, id: NodeId, template: TemplateId, test: Option<Test>) -> Driven {
        let (case, scrutinee) = (self.templates.case(template), graph.child(id, 0));
        let Some(variable) = graph.variable(scrutinee) else {
            return if case.flexibility == Flexibility::Flexible
                && !self.templates.observes_effects
                && self.may_search()
            {
                self.narrow(&graph, scrutinee, &case.arms)
            } else {
                self.set_aside(graph, scrutinee)
            };
        };
        let is_possible = |arm: &&Arm| !graph.facts.excludes(variable, pattern_symbol(&arm.pattern));
        let mut arms = Vec::new();
        for arm in case.arms.iter().filter(is_possible) {
            let (mut graph, symbol) = (graph.clone(), pattern_symbol(&arm.pattern));
            let (fields, nodes) = self.unknowns(&mut graph, template, arm.pattern.variables());
            if !symbol.is_zero() {
                graph[scrutinee] = Node { hint: graph[scrutinee].hint, ..Node::new(symbol, nodes) };
            }
            if let Some(test) = test.filter(|test| test.result == variable) {
                test.record(&mut graph, symbol == Symbol::boolean(true));
            }
            let pattern = match arm.pattern {
                Pattern::Construct(constructor, _) => Pattern::Construct(constructor, fields),
                ref literal => literal.clone(),
            };
            arms.push(Arm { pattern, body: self.arm(graph, id, template, Some(arm))? });
        }
        let default = case.default.as_ref().map(|_| {
            let mut graph = graph;
            for arm in &case.arms {
                graph.facts.learn(
                    variable,
                    Operand::Data(vec![pattern_symbol(&arm.pattern)]),
                    Orderings::UNEQUAL,
                );
            }
            self.arm(graph, id, template, None)
        });
        let (flexibility, scrutinee) = (case.flexibility, Expr::Var(variable));
        Ok(Expr::Case(Box::new(Case { flexibility, scrutinee, arms, default: default.transpose()? })))
    }

    /// The selection is not marked as saved, since the residual case makes it too.
    fn arm(&mut self, mut graph: Graph, id: NodeId, template: TemplateId, arm: Option<&'p Arm>) -> Driven {
        graph[id] = self.unfold(&mut graph, |unfolder| unfolder.select(id, template, arm)).0;
        self.resume(&graph)
    }
}

impl Test {
    /// Carries the outcome into `graph`: as a value if a variable equals data, and else as a fact.
    fn record(self, graph: &mut Graph, outcome: bool) {
        let (orderings, [left, right]) = (Orderings::where_is(self.comparison, outcome), self.operands);
        let (subject, other, orderings) = match graph.variable(left) {
            Some(_) => (left, right, orderings),
            None => (right, left, orderings.reversed()),
        };
        let (Some(variable), Some(operand)) = (graph.variable(subject), Operand::of(graph, other)) else {
            return;
        };
        let is_data = matches!(operand, Operand::Data(_));
        if graph.facts.learn(variable, operand, orderings) == Orderings::EQUAL && is_data {
            graph[subject] = Node::forward(other);
        }
    }
}
