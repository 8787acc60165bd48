//! Folding (definition 4).

use std::collections::HashMap;

use flcore::flat::{Expr, Pattern, VarId};

use super::{Condition, Position, RuleId, Sequence, StepKind};
use crate::Error;
use crate::calculus::matching::{Matcher, instance};
use crate::calculus::{at_mut, is_copyable, is_data, is_value, most_uses, substitute, term};

impl Sequence {
    /// Replaces the instance of `definition`'s right-hand side at `position` by a call, and returns the new
    /// rule. The definition may have been unfolded since.
    ///
    /// # Errors
    ///
    /// If the step breaks [`DefinitionRule`](Condition::DefinitionRule), [`Instance`](Condition::Instance),
    /// [`NoSelfFolding`](Condition::NoSelfFolding), [`Deterministic`](Condition::Deterministic) or
    /// [`NoFoldingAfterElimination`](Condition::NoFoldingAfterElimination).
    pub fn fold(&mut self, rule: RuleId, position: &Position, definition: RuleId) -> Result<RuleId, Error> {
        self.checked(|this| {
            this.may_fold()?;
            let defines =
                |step: &super::Step| step.kind == StepKind::Definition && step.added == [definition];
            Condition::DefinitionRule
                .require(this.steps.iter().any(defines), format_args!("{definition} is none"))?;
            let part = this.part(rule, &position.0)?;
            let template = &this.leaves[definition.0].body;
            Condition::Instance
                .require(!is_data(part) && !is_data(template), "a constructor term cannot be")?;
            let matcher = instance(template, part, Matcher::new()).ok_or_else(|| {
                Condition::Instance.broken(format!("{rule} has no instance of {definition} there"))
            })?;
            this.fold_instance(rule, &position.0, definition, &matcher)
        })
    }

    pub(super) fn may_fold(&self) -> Result<(), Error> {
        match self.steps.iter().find(|step| step.kind == StepKind::Elimination) {
            Some(step) => Err(Condition::NoFoldingAfterElimination
                .broken(format!("`{}` has been eliminated", self.function(step.function).name))),
            None => Ok(()),
        }
    }

    /// Folds what `matcher` makes of `definition`.
    pub(super) fn fold_instance(
        &mut self,
        rule: RuleId,
        path: &[usize],
        definition: RuleId,
        matcher: &Matcher,
    ) -> Result<RuleId, Error> {
        let (leaf, template) = (&self.leaves[rule.0], &self.leaves[definition.0]);
        Condition::NoSelfFolding.require(
            self.is_old(leaf.function) || leaf.is_unfolded,
            format_args!("{rule} defines a new function and has not been unfolded"),
        )?;
        let types = &self.module.declarations;
        for variable in &template.open {
            let value = &matcher[variable];
            let is_forced = template.tests.iter().any(|(_, pattern)| {
                matches!(pattern, Pattern::Construct(id, fields) if types.is_strict(*id) && fields.contains(variable))
            });
            if is_forced && !is_value(types, value) {
                let text = leaf.quote(&self.module, value);
                let detail = format!("`{text}` would be evaluated as a field of a `#[strict]` type");
                return Err(Condition::Instance.broken(detail));
            }
            let is_merged = most_uses(&template.body, &|part| *part == Expr::Var(*variable)) > 1;
            let is_watched = || template.body.descendants().any(|part| matches!(part, Expr::Values(_)));
            if is_merged
                && !is_copyable(types, value)
                && (is_watched() || !self.facts.is_deterministic(value))
            {
                let text = leaf.quote(&self.module, value);
                return Err(Condition::Deterministic.broken(format!("`{text}` would be evaluated only once")));
            }
        }
        let (mut body, mut names) = (leaf.body.clone(), self.function(leaf.function).variables.clone());
        let parameters = (0..self.function(template.function).arity()).map(VarId::new).map(Expr::Var);
        let mut call = Expr::Call(template.function, parameters.collect());
        for (variable, pattern) in &template.tests {
            substitute(&mut call, &HashMap::from([(*variable, term(pattern))]), &mut names);
        }
        substitute(&mut call, matcher, &mut names);
        *at_mut(&mut body, path) = call;
        Ok(self.replace(rule, StepKind::Folding(definition), body, names)?[0])
    }
}
