//! Lowers `match`, by writing out its [plan](super::decision) as rigid cases.
//!
//! A join point is a `let` of one variable that is used only as a whole result: in an arm, a default,
//! the body of a `let`, or the value of another join point.

use super::decision::{Node, NodeId};
use super::subjects::Bindings;
use super::{Lowered, Lowering, boolean_arm, case, decision};
use crate::ir::flat::{Arm, Expr, Flexibility};
use crate::ir::rules;
use crate::source::Span;

struct Plan<'a> {
    nodes: Vec<Node>,
    arms: &'a [rules::Arm],
    span: Span,
}

impl Plan<'_> {
    /// `node`, unless it fails, as a case does by itself where it has no arm.
    fn unless_failing(&self, node: Option<NodeId>) -> Option<NodeId> {
        node.filter(|&node| !matches!(self.nodes[node], Node::Fail))
    }
}

impl<'a> Lowering<'a> {
    pub(super) fn first_match(
        &mut self,
        scrutinee: &'a rules::Expr,
        arms: &'a [rules::Arm],
        span: Span,
    ) -> Lowered {
        self.inspect(scrutinee, |this, subject| {
            let nodes = decision::plan(this, &subject, arms, span)?;
            this.step(&mut Plan { nodes, arms, span }, 0)
        })
    }

    fn below(&mut self, plan: &mut Plan<'a>, node: NodeId) -> Lowered {
        self.descend(1, plan.span, |this| this.step(plan, node))
    }

    fn step(&mut self, plan: &mut Plan<'a>, node: NodeId) -> Lowered {
        Ok(match std::mem::take(&mut plan.nodes[node]) {
            Node::Fail => Expr::Fail,
            Node::Jump(label) => self.mention(label),
            Node::Join { label, rest, body } => {
                let body = self.below(plan, body)?;
                Expr::Let(vec![(label, self.below(plan, rest)?)], Box::new(body))
            }
            Node::Test(variable, branches, default) => {
                let default = plan.unless_failing(default);
                // The value is evaluated even if every arm fails, and a case needs an arm for that.
                let keep_all = default.is_some()
                    || branches.iter().all(|arm| plan.unless_failing(Some(arm.1)).is_none());
                let mut arms = Vec::with_capacity(branches.len());
                for (pattern, node) in branches {
                    if keep_all || plan.unless_failing(Some(node)).is_some() {
                        let body = self.below_pattern(&pattern, plan.span, |this| this.step(plan, node))?;
                        arms.push(Arm { pattern, body });
                    }
                }
                let default = default.map(|node| self.below(plan, node)).transpose()?;
                case(Flexibility::Rigid, self.mention(variable), arms, default)
            }
            Node::Arm { index, bindings, otherwise } => self.arm(plan, index, bindings, otherwise)?,
        })
    }

    fn arm(
        &mut self,
        plan: &mut Plan<'a>,
        index: usize,
        bindings: Bindings,
        otherwise: Option<NodeId>,
    ) -> Lowered {
        let arm = &plan.arms[index];
        self.bind_all(bindings);
        let Some(guard) = &arm.guard else { return self.expr(&arm.body) };
        self.descend(1, plan.span, |this| {
            let (guard, mut arms) = (this.expr(guard)?, vec![boolean_arm(true, this.expr(&arm.body)?)]);
            if let Some(node) = plan.unless_failing(otherwise) {
                arms.push(boolean_arm(false, this.step(plan, node)?));
            }
            Ok(case(Flexibility::Rigid, guard, arms, None))
        })
    }
}
