//! Unfolding by needed narrowing (definition 3).

use flcore::flat::Expr;

use super::{Condition, Position, RuleId, Sequence, StepKind};
use crate::Error;
use crate::calculus::narrow::{Narrower, Need, need, strict_start};
use crate::calculus::totality::doubt;
use crate::calculus::{Path, at, at_mut, is_constructed, joined};

impl Sequence {
    /// Replaces `rule` by one rule for each needed narrowing step of its right-hand side, and returns those.
    ///
    /// # Errors
    ///
    /// If the step breaks [`OperationRooted`](Condition::OperationRooted) or
    /// [`NeededRedex`](Condition::NeededRedex).
    pub fn unfold(&mut self, rule: RuleId) -> Result<Vec<RuleId>, Error> {
        self.unfold_at(rule, &Position::root())
    }

    /// Unfolds the expression at `position`. Below the root, a variable that it needs is tested in that
    /// place, and not by the rule's patterns, and the step does not lift the ban on self-folding.
    ///
    /// # Errors
    ///
    /// As for [`unfold`](Self::unfold).
    pub fn unfold_at(&mut self, rule: RuleId, position: &Position) -> Result<Vec<RuleId>, Error> {
        self.checked(|this| {
            let mut part = this.part(rule, &position.0)?;
            while let Expr::Let(_, body) = part {
                part = body;
            }
            let body = &this.leaves[rule.0].body;
            let is_under =
                (0..position.0.len()).any(|length| is_constructed(at(body, &position.0[..length])));
            Condition::OperationRooted.require(
                !is_under && !is_constructed(part),
                format_args!("{rule} has one there; `unfold_total` allows it for total functions"),
            )?;
            let (rules, _) = this.narrow(rule, &position.0, &[])?;
            // A step that evaluation may never take does not pay for a fold.
            let is_unfolded = position.0.is_empty() || this.leaves[rule.0].is_unfolded;
            rules.iter().for_each(|id| this.leaves[id.0].is_unfolded = is_unfolded);
            Ok(rules)
        })
    }

    /// Unfolds the call at `position`, which may be under a constructor, and instantiates the rule's
    /// patterns as far as that call needs.
    ///
    /// The rule then needs more of its arguments than before, so answers are kept only for ground arguments
    /// that have a value.
    ///
    /// # Errors
    ///
    /// If the step breaks [`Total`](Condition::Total) or [`NeededRedex`](Condition::NeededRedex).
    pub fn unfold_total(&mut self, rule: RuleId, position: &Position) -> Result<Vec<RuleId>, Error> {
        self.checked(|this| {
            let (part, leaf) = (this.part(rule, &position.0)?, &this.leaves[rule.0]);
            let is_new =
                |part: &Expr| matches!(part, Expr::Call(id, _) | Expr::Function(id) if !this.is_old(*id));
            Condition::Total
                .require(!part.descendants().any(is_new), "only old functions are known to be")?;
            if let Some(reason) = doubt(this.first.flat(), &this.facts, part) {
                return Err(Condition::Total.broken(reason));
            }
            let is_open = part.free_variables().iter().all(|variable| leaf.open.contains(variable));
            let (scope, focus) = position.0.split_at(if is_open { 0 } else { position.0.len() });
            Ok(this.narrow(rule, scope, focus)?.0)
        })
    }

    /// Takes a step at `focus` below `scope`, with tests of variables at `scope`. Returns the new rules, and
    /// the places in the function's body where a call was unfolded.
    pub(super) fn narrow(
        &mut self,
        rule: RuleId,
        scope: &[usize],
        focus: &[usize],
    ) -> Result<(Vec<RuleId>, Vec<Path>), Error> {
        let leaf = &self.leaves[rule.0];
        let (mut narrower, mut body) = (Narrower::new(&self.module, leaf.function), leaf.body.clone());
        if !narrower.step(at_mut(&mut body, scope), focus) {
            let strict = strict_start(&self.module, at(&leaf.body, &joined(scope, focus)));
            return Err(Condition::NeededRedex.broken(match strict {
                Some(name) => format!("{rule} starts there with `{name}`, which is `#[strict]`"),
                None => format!("{rule} has no call there that can be unfolded"),
            }));
        }
        let start = joined(&leaf.path, scope);
        let calls = narrower.calls.iter().map(|path| joined(&start, path)).collect();
        Ok((self.replace(rule, StepKind::Unfolding, body, narrower.names)?, calls))
    }

    /// Whether evaluating `expr` starts by testing a variable.
    pub(super) fn needs_variable(&self, expr: &Expr) -> bool {
        matches!(need(&self.module, expr), Need::Variable(..))
    }
}
