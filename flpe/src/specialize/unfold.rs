//! The deterministic part of the residualizing calculus (figure 3): `fun_eval`, `case_select` and
//! `case_eval`, on a graph that is rewritten in place, with the cost of each step.
//!
//! A run stops at the first thing that the residual program has to do. Nothing that it does before
//! that can be told from outside the graph.

use std::collections::HashMap;

use flcore::flat::{Arm, Expr, Flexibility, FunctionId, Primitive, VarId};

use super::control::{Configuration, Unfolding};
use super::graph::{Graph, Node, NodeId, Symbol};
use super::templates::{Scope, TemplateId, Templates, pattern_symbol};
use crate::cost::Cost;

/// The deepest chain of demands.
const MOST_DEMANDS: usize = 1500;
/// The most nodes that a run on trial may add to its expression.
const MOST_GROWTH: usize = 2000;
/// The most calls in a run that asks the unfolding rule.
const MOST_ASKED: usize = 64;
/// The most calls in the evaluation of something that is not yet demanded, or in a long computation.
const SHORT_LOOKAHEAD: usize = 200;

/// Why a node has no head normal form yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// This case, choice or operation is for the residual program.
    Blocked(NodeId),
    /// The unfolding rule has refused this call.
    Refused(NodeId),
    Fails,
    /// A trial has gone on for too long.
    TooLong,
}

pub(super) type Evaluated = Result<NodeId, Stop>;

/// A state to go back to.
#[derive(Clone, Copy)]
struct Mark {
    nodes: usize,
    trail: usize,
    cost: Cost,
}

pub(super) struct Unfolder<'a, 'p> {
    pub graph: &'a mut Graph,
    pub templates: &'a mut Templates<'p>,
    /// What the steps so far cost the original program.
    pub cost: Cost,
    /// The work done, in the units of the budget.
    pub work: usize,
    /// Whether this is part of a computation that is known to be long.
    pub is_long: bool,
    /// Whether the node under evaluation is sure to be next, so that a variable may be bound.
    pub may_bind: bool,
    rule: &'a dyn Unfolding,
    /// The calls that a trial has left, if this is one.
    trial: Option<usize>,
    history: HashMap<FunctionId, Vec<Configuration>>,
    trail: Vec<(NodeId, Node)>,
    demands: usize,
}

impl<'a, 'p> Unfolder<'a, 'p> {
    pub fn new(
        graph: &'a mut Graph,
        templates: &'a mut Templates<'p>,
        rule: &'a dyn Unfolding,
        is_long: bool,
    ) -> Self {
        Self {
            may_bind: !templates.observes_effects,
            graph,
            templates,
            cost: Cost::default(),
            work: 0,
            is_long,
            rule,
            trial: None,
            history: HashMap::new(),
            trail: Vec::new(),
            demands: 0,
        }
    }

    /// Evaluates the root as far as the unfolding rule lets it.
    pub fn run(&mut self) -> Evaluated {
        let lookahead = self.rule.lookahead().min(if self.is_long { SHORT_LOOKAHEAD } else { usize::MAX });
        if lookahead > 0 {
            let start = self.mark();
            self.trial = Some(lookahead);
            let result = self.evaluate(self.graph.root);
            let most = start.nodes + MOST_GROWTH;
            let fits = self.graph.nodes.len() <= most || self.graph.postorder(self.graph.root).len() <= most;
            if result != Err(Stop::TooLong) && fits {
                return result;
            }
            self.undo(start);
            (self.trial, self.is_long) = (None, true);
        }
        self.evaluate(self.graph.root)
    }

    /// Evaluates each of `nodes` ahead of demand, fields and all, where that is quick and needs nothing unknown.
    pub fn anticipate(&mut self, nodes: &[NodeId]) {
        self.may_bind = false;
        let lookahead = self.rule.lookahead().min(SHORT_LOOKAHEAD);
        for &node in nodes.iter().filter(|_| lookahead > 0) {
            if self.graph[node].symbol.can_be_copied() || self.graph[node].is_long {
                continue;
            }
            self.trial = Some(lookahead);
            let (start, mut pending) = (self.mark(), vec![node]);
            while let Some(next) = pending.pop() {
                let before = self.mark();
                match self.evaluate(next) {
                    Ok(value) => {
                        let fields = self.graph.reach([value], Symbol::is_data);
                        self.work += fields.len() / 4;
                        let is_new = |&field: &NodeId| field >= before.nodes && field != value;
                        pending.extend(
                            fields
                                .into_iter()
                                .filter(is_new)
                                .filter(|&id| !self.graph[id].symbol.can_be_copied()),
                        );
                    }
                    Err(Stop::TooLong) => {
                        self.undo(start);
                        self.graph[node].is_long = true;
                        break;
                    }
                    Err(_) => self.undo(before),
                }
            }
        }
    }

    fn mark(&self) -> Mark {
        Mark { nodes: self.graph.nodes.len(), trail: self.trail.len(), cost: self.cost }
    }

    fn undo(&mut self, mark: Mark) {
        for (id, node) in self.trail.drain(mark.trail..).rev() {
            self.graph[id] = node;
        }
        self.graph.nodes.truncate(mark.nodes);
        self.cost = mark.cost;
    }

    pub fn rewrite(&mut self, id: NodeId, mut node: Node) {
        node.hint = self.graph[id].hint;
        if node.symbol == Symbol::Forward {
            let target = self.graph.resolve(node.children[0]);
            self.graph[target].hint = node.hint.or(self.graph[target].hint);
        }
        self.trail.push((id, std::mem::replace(&mut self.graph[id], node)));
    }

    /// Uses up a step of a trial, or ends a run that has done too much.
    pub fn tick(&mut self, at: NodeId) -> Result<(), Stop> {
        match &mut self.trial {
            Some(0) => return Err(Stop::TooLong),
            Some(left) => *left -= 1,
            None if self.cost.steps as usize >= MOST_ASKED => return Err(Stop::Refused(at)),
            None => {}
        }
        Ok(())
    }

    /// The head normal form of a node: data, a function, or a variable of either kind.
    pub fn evaluate(&mut self, id: NodeId) -> Evaluated {
        if self.demands == MOST_DEMANDS {
            return Err(if self.trial.is_some() {
                Stop::TooLong
            } else {
                Stop::Refused(self.graph.resolve(id))
            });
        }
        self.demands += 1;
        let mut current = id;
        let result = loop {
            current = self.graph.resolve(current);
            match self.step(current) {
                Ok(Some(node)) => self.rewrite(current, node),
                Ok(None) => break Ok(current),
                Err(stop) => break Err(stop),
            }
        };
        if id != current && self.graph[id].children != [current] {
            self.rewrite(id, Node::forward(current));
        }
        self.demands -= 1;
        result
    }

    /// Evaluates a node that comes after something unknown, which may do anything first.
    pub fn evaluate_later(&mut self, id: NodeId) -> Evaluated {
        let may_bind = std::mem::take(&mut self.may_bind);
        let result = self.evaluate(id);
        self.may_bind = may_bind;
        result
    }

    /// What a node is rewritten to, unless it is in head normal form.
    fn step(&mut self, id: NodeId) -> Result<Option<Node>, Stop> {
        self.work += 1;
        Ok(Some(match self.graph[id].symbol {
            Symbol::Fail => return Err(Stop::Fails),
            Symbol::Choice | Symbol::Values(_) => return Err(Stop::Blocked(id)),
            Symbol::Call(function) => self.call(id, function)?,
            Symbol::Force(constructor) => self.force(id, constructor)?,
            Symbol::Apply => self.apply(id)?,
            Symbol::Case(template) => self.case(id, template)?,
            Symbol::Primitive(Primitive::Unify) => self.unify(id)?,
            Symbol::Primitive(Primitive::Compare(comparison)) => self.compare(id, comparison)?,
            Symbol::Primitive(Primitive::Concurrent) => self.concurrent(id)?,
            Symbol::Primitive(operator) if let Some(builtin) = operator.builtin() => {
                self.arithmetic(id, builtin)?
            }
            _ => return Ok(None),
        }))
    }

    fn instantiate(&mut self, expr: &'p Expr, mut scope: Scope) -> NodeId {
        let before = self.graph.nodes.len();
        let root = self.templates.instantiate(self.graph, expr, &mut scope);
        self.work += (self.graph.nodes.len() - before) / 2;
        root
    }

    /// The scope of the function that `call` calls.
    fn enter(&mut self, call: NodeId, function: FunctionId) -> Scope {
        let (arguments, mut scope) = (self.graph[call].children.clone(), Scope::new(function));
        scope.bind(self.graph, (0..).map(VarId::new), &arguments);
        scope
    }

    fn call(&mut self, id: NodeId, callee: FunctionId) -> Result<Node, Stop> {
        let function = &self.templates.module.functions[callee.index()];
        if let Some(builtin) = function.attributes.builtin {
            return self.arithmetic(id, builtin);
        } else if function.attributes.external || !crate::calculus::narrow::may_be_opened(function) {
            return Err(Stop::Blocked(id));
        }
        self.tick(id)?;
        if self.trial.is_none() {
            let call = Configuration::new(self.graph.extract(id), self.is_long);
            let earlier = self.history.entry(callee).or_default();
            let unfolds = self.rule.unfolds(&call, earlier);
            self.work += call.size() + call.take_effort() / 4;
            if !unfolds {
                return Err(Stop::Refused(id));
            }
            earlier.push(call);
        }
        let result = match &function.simplification {
            Some(simplification) => {
                self.simplify(id, callee, simplification.rules.iter().chain(&simplification.laws))?
            }
            None => {
                let scope = self.enter(id, callee);
                self.instantiate(&function.body, scope)
            }
        };
        self.cost += self.templates.call_cost(&function.body);
        Ok(Node::forward(result))
    }

    /// The right-hand side of a rule that applies outright. Without one, the call stays.
    fn simplify(
        &mut self,
        id: NodeId,
        callee: FunctionId,
        rules: impl Iterator<Item = &'p Expr>,
    ) -> Evaluated {
        for rule in rules {
            let (start, outer) = (self.mark(), self.trial);
            let allowance = outer.unwrap_or(SHORT_LOOKAHEAD) / 2;
            self.trial = Some(allowance);
            let scope = self.enter(id, callee);
            let test = self.instantiate(rule, scope);
            let result = self.evaluate_later(test);
            let used = allowance - self.trial.unwrap_or(0);
            self.trial = outer.map(|left| left - used);
            match result {
                Ok(commit) if self.graph[commit].symbol == Symbol::Commit => {
                    return Ok(self.graph.child(commit, 0));
                }
                _ => self.undo(start),
            }
        }
        Err(Stop::Blocked(id))
    }

    fn apply(&mut self, id: NodeId) -> Result<Node, Stop> {
        let function = self.evaluate(self.graph[id].children[0])?;
        let arguments = self.graph[id].children[1..].to_vec();
        match self.graph[function].symbol {
            Symbol::Function(function) => Ok(Node::new(Symbol::Call(function), arguments)),
            Symbol::Closure(template) => {
                self.tick(id)?;
                let ((parameters, body), captured) =
                    (self.templates.lambda(template), self.graph[function].children.clone());
                let mut scope = self.templates.open(self.graph, template, &captured);
                scope.bind(self.graph, parameters.iter().copied(), &arguments);
                self.cost += self.templates.call_cost(body);
                Ok(Node::forward(self.instantiate(body, scope)))
            }
            _ => Err(Stop::Blocked(id)),
        }
    }

    fn case(&mut self, id: NodeId, template: TemplateId) -> Result<Node, Stop> {
        let (case, scrutinee) = (self.templates.case(template), self.evaluate(self.graph[id].children[0])?);
        let arm = match (self.graph[scrutinee].symbol, &case.arms[..]) {
            (Symbol::Var(variable), arms @ [_, ..])
                if arms
                    .iter()
                    .all(|arm| self.graph.facts.excludes(variable, pattern_symbol(&arm.pattern))) =>
            {
                None
            }
            (Symbol::Fresh, [only]) if self.may_bind && case.flexibility == Flexibility::Flexible => {
                self.bind_outline(scrutinee, pattern_symbol(&only.pattern), only.pattern.variables().len());
                Some(only)
            }
            (Symbol::Var(_) | Symbol::Fresh, _) => return Err(Stop::Blocked(id)),
            (symbol, arms) => arms.iter().find(|arm| pattern_symbol(&arm.pattern).is_equal_to(symbol)),
        };
        self.cost += Cost::CASE;
        Ok(self.select(id, template, arm))
    }

    /// Binds a [`Symbol::Fresh`] to `symbol`, with a new one for each field.
    pub fn bind_outline(&mut self, variable: NodeId, symbol: Symbol, arity: usize) {
        let fields = (0..arity).map(|_| self.graph.add(Symbol::Fresh, Vec::new())).collect();
        self.rewrite(variable, Node::new(symbol, fields));
    }

    /// What a case is rewritten to, given the arm that its scrutinee fits, or none.
    pub fn select(&mut self, id: NodeId, template: TemplateId, arm: Option<&'p Arm>) -> Node {
        let Some(body) = arm.map(|arm| &arm.body).or(self.templates.case(template).default.as_ref()) else {
            return Node::new(Symbol::Fail, Vec::new());
        };
        let (captured, fields) =
            (self.graph[id].children[1..].to_vec(), self.graph[self.graph.child(id, 0)].children.clone());
        let mut scope = self.templates.open(self.graph, template, &captured);
        scope.bind(self.graph, arm.iter().flat_map(|arm| arm.pattern.variables()).copied(), &fields);
        Node::forward(self.instantiate(body, scope))
    }
}
