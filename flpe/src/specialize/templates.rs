//! The original program, and the instantiation of its code as [graphs](super::graph).

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use flcore::flat::{Builtin, Case, Expr, FunctionId, Module, Pattern, Primitive, VarId};
use flcore::types::ConstructorId;
use flcore::types::Origin;
use indexmap::{IndexMap, IndexSet};

use super::graph::{Graph, Hint, Node, NodeId, Symbol};
use crate::cost::{Cost, size};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct TemplateId(usize);

/// A case, a closure or a `values` of the original program.
pub(super) struct Template<'p> {
    pub expr: &'p Expr,
    pub function: FunctionId,
    /// The outer variables that it uses, a case's scrutinee aside.
    pub captured: Vec<VarId>,
}

pub(super) struct Templates<'p> {
    pub module: &'p Module,
    /// Whether the program can tell that a binding or a choice was made on a branch that then fails, or
    /// made at all. `&` can, and so can simplification.
    pub observes_effects: bool,
    /// Whether the program can tell what a closure has captured. `values` can.
    pub observes_captures: bool,
    /// These two are keyed by the address of an expression.
    templates: IndexMap<usize, Template<'p>>,
    sizes: HashMap<usize, u64>,
}

/// The function whose code is being instantiated, and the node of each of its variables.
pub(super) struct Scope {
    function: FunctionId,
    nodes: HashMap<VarId, NodeId>,
}

impl Scope {
    pub fn new(function: FunctionId) -> Self {
        Self { function, nodes: HashMap::new() }
    }

    pub fn bind(&mut self, graph: &mut Graph, variables: impl IntoIterator<Item = VarId>, nodes: &[NodeId]) {
        for (variable, &node) in variables.into_iter().zip(nodes) {
            let node = graph.resolve(node);
            graph[node].hint.get_or_insert((self.function, variable));
            self.nodes.insert(variable, node);
        }
    }
}

pub(super) fn pattern_symbol(pattern: &Pattern) -> Symbol {
    match pattern {
        Pattern::Literal(literal) => Symbol::Literal(*literal),
        Pattern::Construct(constructor, _) => Symbol::Construct(*constructor),
        _ => unreachable!("a pattern is a literal or a constructor"),
    }
}

/// Each expression of the program's own functions, and of those of the prelude that they lead to.
fn reachable_code(module: &Module) -> Vec<&Expr> {
    let mut is_reached =
        Vec::from_iter(module.functions.iter().map(|function| function.origin == Origin::Program));
    let (mut pending, mut code) =
        (Vec::from_iter((0..is_reached.len()).filter(|&index| is_reached[index])), Vec::new());
    while let Some(function) = pending.pop().map(|index| &module.functions[index]) {
        let laws = function.simplification.iter().flat_map(|each| &each.laws);
        for expr in laws.chain([&function.body]).flat_map(Expr::descendants) {
            if let Expr::Call(id, _) | Expr::Function(id) = expr
                && !std::mem::replace(&mut is_reached[id.index()], true)
            {
                pending.push(id.index());
            }
            code.push(expr);
        }
    }
    code
}

impl<'p> Templates<'p> {
    pub fn new(module: &'p Module) -> Self {
        let code = reachable_code(module);
        let any = |test: fn(&Expr) -> bool| code.iter().copied().any(test);
        Self {
            module,
            observes_effects: any(|expr| {
                matches!(expr, Expr::Commit(_) | Expr::Primitive(Primitive::Concurrent, _))
            }),
            observes_captures: any(|expr| matches!(expr, Expr::Values(_))),
            templates: IndexMap::new(),
            sizes: HashMap::new(),
        }
    }

    pub fn get(&self, id: TemplateId) -> &Template<'p> {
        &self.templates[id.0]
    }

    pub fn case(&self, id: TemplateId) -> &'p Case {
        let Expr::Case(case) = self.get(id).expr else { unreachable!("a case node has a case's template") };
        case
    }

    pub fn lambda(&self, id: TemplateId) -> (&'p [VarId], &'p Expr) {
        let Expr::Lambda(parameters, body) = self.get(id).expr else {
            unreachable!("a closure node has a closure's template")
        };
        (parameters, body)
    }

    pub fn name(&self, hint: Hint) -> Arc<str> {
        let name = |(function, variable): (FunctionId, VarId)| {
            self.module.functions[function.index()].variables[variable.index()].clone()
        };
        hint.map_or_else(|| "v".into(), name)
    }

    /// The function from which a node with this symbol comes, if that is known.
    pub fn owner(&self, symbol: Symbol) -> Option<FunctionId> {
        match symbol {
            Symbol::Call(function) => Some(function),
            Symbol::Case(id) | Symbol::Closure(id) | Symbol::Values(id) => Some(self.get(id).function),
            _ => None,
        }
    }

    /// What it costs to apply a function with this body.
    pub fn call_cost(&mut self, body: &'p Expr) -> Cost {
        Cost::call(*self.sizes.entry(std::ptr::from_ref(body).addr()).or_insert_with(|| size(body)))
    }

    /// The scope of a template whose node has captured `nodes`.
    pub fn open(&self, graph: &mut Graph, id: TemplateId, nodes: &[NodeId]) -> Scope {
        let mut scope = Scope::new(self.get(id).function);
        scope.bind(graph, self.get(id).captured.iter().copied(), nodes);
        scope
    }

    /// The template of `expr`, and the nodes that it captures.
    fn close(&mut self, expr: &'p Expr, scope: &Scope) -> (TemplateId, Vec<NodeId>) {
        let entry = self.templates.entry(std::ptr::from_ref(expr).addr());
        let id = TemplateId(entry.index());
        let template =
            entry.or_insert_with(|| Template { expr, function: scope.function, captured: captured(expr) });
        (id, template.captured.iter().map(|variable| scope.nodes[variable]).collect())
    }

    fn instantiate_all(&mut self, graph: &mut Graph, exprs: &'p [Expr], scope: &mut Scope) -> Vec<NodeId> {
        exprs.iter().map(|expr| self.instantiate(graph, expr, scope)).collect()
    }

    /// Adds the nodes of `expr`, and returns its root.
    pub fn instantiate(&mut self, graph: &mut Graph, expr: &'p Expr, scope: &mut Scope) -> NodeId {
        let first_new = graph.nodes.len();
        let data = |graph: &mut Graph, symbol, children: Vec<NodeId>| {
            let is_written = children.iter().all(|&child| child >= first_new && graph[child].is_written);
            graph.push(Node { is_written, ..Node::new(symbol, children) })
        };
        let (symbol, children) = match expr {
            Expr::Var(variable) => return scope.nodes[variable],
            Expr::Literal(literal) => return data(graph, Symbol::Literal(*literal), Vec::new()),
            Expr::Construct(constructor, fields) => {
                let fields = self.instantiate_all(graph, fields, scope);
                let is_evaluated = |&field: &NodeId| graph[graph.resolve(field)].symbol.is_evaluated();
                if !self.module.declarations.is_strict(*constructor) || fields.iter().all(is_evaluated) {
                    return data(graph, Symbol::Construct(*constructor), fields);
                }
                (Symbol::Force(*constructor), fields)
            }
            Expr::List(items, tail) => {
                let (items, tail) =
                    (self.instantiate_all(graph, items, scope), self.instantiate(graph, tail, scope));
                let cons = Symbol::Construct(ConstructorId::CONS);
                return items.into_iter().rfold(tail, |tail, item| data(graph, cons, vec![item, tail]));
            }
            Expr::Let(locals, body) => {
                for (variable, value) in locals {
                    let node = self.instantiate(graph, value, scope);
                    scope.bind(graph, [*variable], &[node]);
                }
                return self.instantiate(graph, body, scope);
            }
            Expr::Free(variables, body) => {
                let nodes: Vec<_> = variables.iter().map(|_| graph.add(Symbol::Fresh, Vec::new())).collect();
                scope.bind(graph, variables.iter().copied(), &nodes);
                return self.instantiate(graph, body, scope);
            }
            Expr::Call(function, arguments) => {
                (Symbol::Call(*function), self.instantiate_all(graph, arguments, scope))
            }
            Expr::Function(function) => (Symbol::Function(*function), Vec::new()),
            Expr::Apply(function, arguments) => {
                let mut children = vec![self.instantiate(graph, function, scope)];
                children.extend(self.instantiate_all(graph, arguments, scope));
                (Symbol::Apply, children)
            }
            Expr::Primitive(primitive, operands) => {
                let operands = self.instantiate_all(graph, &operands[..], scope);
                if let Some(builtin) = primitive.builtin()
                    && let Some(result) = calculate(graph, builtin, &operands)
                {
                    (result, Vec::new())
                } else {
                    (Symbol::Primitive(*primitive), operands)
                }
            }
            Expr::Choice(alternatives) => (Symbol::Choice, self.instantiate_all(graph, alternatives, scope)),
            Expr::Commit(body) => (Symbol::Commit, vec![self.instantiate(graph, body, scope)]),
            Expr::Case(case) => {
                let (id, mut children) = self.close(expr, scope);
                children.insert(0, self.instantiate(graph, &case.scrutinee, scope));
                (Symbol::Case(id), children)
            }
            Expr::Lambda(..) | Expr::Values(_) => {
                let (id, children) = self.close(expr, scope);
                (if let Expr::Values(_) = expr { Symbol::Values(id) } else { Symbol::Closure(id) }, children)
            }
            _ => (Symbol::Fail, Vec::new()),
        };
        graph.add(symbol, children)
    }
}

/// The result of a built-in function on known arguments. An error is left for the residual program to raise.
pub(super) fn calculate(graph: &Graph, builtin: Builtin, operands: &[NodeId]) -> Option<Symbol> {
    let known = |&operand: &NodeId| match graph[graph.resolve(operand)].symbol {
        Symbol::Literal(literal) => Some(literal),
        _ => None,
    };
    match builtin.apply(&operands.iter().map(known).collect::<Option<Vec<_>>>()?).ok()? {
        Expr::Literal(literal) => Some(Symbol::Literal(literal)),
        Expr::Construct(truth, _) => Some(Symbol::Construct(truth)),
        _ => None,
    }
}

fn captured(expr: &Expr) -> Vec<VarId> {
    let Expr::Case(case) = expr else { return expr.free_variables() };
    let mut bound = HashSet::new();
    expr.for_each_binder(|variable| _ = bound.insert(variable));
    let bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
    let used: IndexSet<VarId> = bodies.flat_map(Expr::free_variables).collect();
    used.into_iter().filter(|variable| !bound.contains(variable)).collect()
}
