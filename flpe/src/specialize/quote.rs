//! A graph as flat code that computes it by the original program's functions.

use std::collections::HashMap;

use flcore::flat::{Expr, VarId};
use flcore::types::ConstructorId;

use super::graph::{Graph, NodeId, Symbol};
use super::residual::{Residual, rename, with_locals};
use super::templates::{TemplateId, Templates};

/// Beyond this depth or length, an expression goes on in a local.
pub(super) const MOST_LEVELS: usize = 40;
const MOST_ITEMS: usize = 1000;

pub(super) struct Quoter<'a, 'p> {
    pub templates: &'a Templates<'p>,
    pub residual: &'a mut Residual,
}

impl Quoter<'_, '_> {
    pub fn whole(&mut self, graph: &Graph) -> Expr {
        let mut locals = Vec::new();
        let body = self.quote(graph, graph.root, &mut locals);
        with_locals(locals, body)
    }

    /// The code of `root`. What it shares is added to `locals`.
    pub fn quote(&mut self, graph: &Graph, root: NodeId, locals: &mut Vec<(VarId, Expr)>) -> Expr {
        let order = graph.postorder(root);
        let mut uses = HashMap::<NodeId, usize>::new();
        order
            .iter()
            .flat_map(|&id| graph.children(id))
            .for_each(|child| *uses.entry(child).or_default() += 1);
        // Each finished node's code and depth. Code that is used once is taken out.
        let mut done = HashMap::<NodeId, (Expr, usize)>::new();
        for &id in &order {
            let (mut parts, mut depth) = (Vec::new(), 1);
            for child in graph.children(id) {
                let entry = if uses[&child] == 1 { done.remove(&child) } else { done.get(&child).cloned() };
                let (part, levels) = entry.expect("children come first");
                let extends_list =
                    graph[id].symbol == Symbol::Construct(ConstructorId::CONS) && parts.len() == 1;
                depth = depth.max(levels + usize::from(!extends_list));
                parts.push(part);
            }
            let mut expr = self.node(graph, id, parts, locals);
            let is_large =
                depth > MOST_LEVELS || matches!(&expr, Expr::List(items, _) if items.len() >= MOST_ITEMS);
            let is_atom = graph[id].symbol.can_be_copied() && graph[id].children.is_empty();
            if uses.get(&id).is_some_and(|&uses| is_large || uses > 1 && !is_atom) {
                (expr, depth) = (Expr::Var(self.local(graph, id, expr, locals)), 1);
            }
            done.insert(id, (expr, depth));
        }
        done.remove(&graph.resolve(root)).expect("the root comes last").0
    }

    fn local(&mut self, graph: &Graph, id: NodeId, expr: Expr, locals: &mut Vec<(VarId, Expr)>) -> VarId {
        if let Expr::Var(variable) = expr {
            return variable;
        }
        let variable = self.residual.variable(self.templates.name(graph[id].hint));
        locals.push((variable, expr));
        variable
    }

    fn node(
        &mut self,
        graph: &Graph,
        id: NodeId,
        mut parts: Vec<Expr>,
        locals: &mut Vec<(VarId, Expr)>,
    ) -> Expr {
        match graph[id].symbol {
            Symbol::Var(variable) => Expr::Var(variable),
            Symbol::Fresh => {
                let variable = self.residual.variable(self.templates.name(graph[id].hint));
                Expr::Free(vec![variable], Box::new(Expr::Var(variable)))
            }
            Symbol::Literal(literal) => Expr::Literal(literal),
            Symbol::Construct(ConstructorId::CONS) => match parts.swap_remove(1) {
                Expr::List(items, tail) => {
                    parts.extend(items);
                    Expr::List(parts, tail)
                }
                tail => Expr::List(parts, Box::new(tail)),
            },
            Symbol::Construct(constructor) | Symbol::Force(constructor) => {
                Expr::Construct(constructor, parts)
            }
            Symbol::Function(function) => Expr::Function(function),
            Symbol::Call(function) => Expr::Call(function, parts),
            Symbol::Apply => Expr::Apply(Box::new(parts.remove(0)), parts),
            Symbol::Primitive(primitive) => {
                Expr::Primitive(primitive, Box::new([parts.remove(0), parts.remove(0)]))
            }
            Symbol::Choice => Expr::Choice(parts),
            Symbol::Case(template) => {
                let scrutinee = parts.remove(0);
                let captured = graph
                    .children(id)
                    .skip(1)
                    .zip(parts)
                    .map(|(id, part)| self.local(graph, id, part, locals));
                let captured = captured.collect();
                let mut expr = self.copy(template, captured);
                if let Expr::Case(case) = &mut expr {
                    case.scrutinee = scrutinee;
                }
                expr
            }
            Symbol::Closure(template) | Symbol::Values(template) => {
                let captured =
                    graph.children(id).zip(parts).map(|(id, part)| self.local(graph, id, part, locals));
                let captured = captured.collect();
                self.copy(template, captured)
            }
            Symbol::Fail => Expr::Fail,
            Symbol::Commit | Symbol::Forward => unreachable!("these do not outlast a step"),
        }
    }

    /// The code of a template, with `captured` for its outer variables and new ones for its own.
    fn copy(&mut self, template: TemplateId, captured: Vec<VarId>) -> Expr {
        let template = self.templates.get(template);
        let (mut expr, mut renaming) =
            (template.expr.clone(), template.captured.iter().copied().zip(captured).collect());
        rename(&mut expr, &mut renaming, &mut |variable| {
            self.residual.variable(self.templates.name(Some((template.function, variable))))
        });
        expr
    }
}
