//! Resolves `#[default]`: the last rule gets a guard that no other rule applies.
//!
//! That test is a `match` on the other rules' patterns. Only a guard that may fail, bind or choose needs an
//! inner search. Such a guard would run twice, which is exponential if it calls the function again. So the
//! rules from the first of those on become one rule, in which each takes its results from the test, unless
//! that has to bind, choose or wait.

use std::collections::HashSet;
use std::sync::Arc;

use super::sides::Site;
use super::{Resolver, build};
use crate::front::check::functions::Written;
use crate::ir::rules::{
    Arm, Expr, ExprKind, Function, Local, Overlap, Pattern, PatternKind, Primitive, Rule, VarId,
};
use crate::ir::tree::Evaluation;
use crate::ir::types::ConstructorId;
use crate::source::Span;

/// A default rule needs no argument, so the others are tried one by one. More than this many become one
/// `narrow`.
const MOST_TRIED: usize = 8;

/// The rules of a function as the parts of one more, which has a variable for each argument.
struct Parts {
    arguments: Vec<VarId>,
    is_rigid: bool,
    span: Span,
}

impl Parts {
    fn subject(&self) -> Box<Expr> {
        Box::new(build::tuple(
            self.arguments.iter().map(|&it| build::variable(it, self.span)).collect(),
            self.span,
        ))
    }

    fn arm(&self, rule: &Rule, guard: Option<Expr>, body: Expr) -> Arm {
        Arm { pattern: build::tuple_pattern(rule.patterns.clone(), rule.span), guard, body }
    }

    fn first_match(&self, mut arms: Vec<Arm>, otherwise: Expr) -> Expr {
        arms.push(build::otherwise(otherwise));
        Expr { kind: ExprKind::Match(self.subject(), arms), span: self.span }
    }

    /// Matches the arguments as the function itself would.
    fn cases(&self, arms: Vec<Arm>, span: Span) -> Expr {
        let form = if self.is_rigid { ExprKind::Match } else { ExprKind::Narrow };
        Expr { kind: form(self.subject(), arms), span }
    }

    /// `body` where the arguments fit the patterns of `rule`.
    fn alternative(&self, rule: &Rule, body: Expr) -> Expr {
        self.cases(vec![self.arm(rule, None, body)], rule.span)
    }

    /// What `rules` give, which have a definitional tree and no guards.
    fn table(&self, rules: &[Rule]) -> Expr {
        let arm = |rule: &Rule| self.arm(rule, None, build::block(rule.locals.clone(), rule.body.clone()));
        self.cases(rules.iter().map(arm).collect(), self.span)
    }

    fn rule(&self, locals: Vec<Local>, guard: Option<Expr>, body: Expr, variables: Vec<Arc<str>>) -> Rule {
        let patterns = self.arguments.iter().map(|&argument| build::binder(argument, self.span)).collect();
        Rule { patterns, locals, guard, body, law: false, variables, span: self.span }
    }
}

impl Resolver<'_> {
    /// Changes `rules`, which are those of `written` without regard to the mark.
    pub(super) fn default_rule(&mut self, written: &Written<'_>, is_table: bool, rules: &mut Vec<Rule>) {
        let function = &self.checked.module.functions[written.id.index()];
        let Some(((last, _), others @ [_, ..])) = written.rules.split_last() else { return };
        let span = last.span;
        let arguments = last.patterns.iter().map(|_| self.new_variable(&"x".into())).collect();
        let parts = Parts { arguments, is_rigid: function.attributes.rigid, span };
        let (mut ordinary, mut defaults) = (Vec::new(), Vec::new());
        for (rule, _) in others.iter().filter(|(_, is_law)| !is_law) {
            self.rule(rule, false, Site::Test, is_table, &mut ordinary);
        }
        self.rule(last, false, Site::Test, is_table, &mut defaults);
        while rules.pop_if(|rule| rule.span == span).is_some() {}

        let can_share = ordinary.iter().all(|rule| !needs_search(rule) || self.handed_over(rule).is_some());
        let first_search =
            ordinary.iter().position(needs_search).filter(|_| can_share && can_be_merged(function, rules));
        let kept = first_search.unwrap_or(ordinary.len());
        let table = is_table_of_cases(function, rules).then(|| parts.table(&ordinary));
        let (mut locals, mut tests, mut alternatives) = (Vec::new(), Vec::new(), Vec::new());
        for (index, rule) in ordinary.into_iter().enumerate() {
            let (test, alternative) = self.tested(rule, index >= kept, &parts, &mut locals);
            tests.push(test);
            alternatives.extend(alternative);
        }
        let mut position = 0..;
        rules.retain(|rule| rule.law || table.is_none() && position.next() < Some(kept));
        rules.extend(table.map(|body| parts.rule(Vec::new(), None, body, self.variables.clone())));

        let none = self.new_variable(&"is_default".into());
        let test = parts.first_match(tests, build::boolean(true, span));
        let (guard, is_default) = if first_search.is_some() {
            locals.push(Local::Let(build::binder(none, span), test));
            // What the test finds lasts only if it is made before the choice.
            let tried = self.prelude_call("Pattern::try", vec![build::variable(none, span)]);
            (Expr { kind: tried, span }, Some(build::variable(none, span)))
        } else {
            (test, None)
        };
        for rule in defaults {
            let guard = build::all(is_default.clone().into_iter().chain(rule.guard.clone()));
            alternatives.push(
                parts
                    .alternative(&rule, build::block(rule.locals.clone(), guarded(guard, rule.body.clone()))),
            );
        }
        let body = if alternatives.len() == 1 {
            alternatives.remove(0)
        } else {
            Expr { kind: ExprKind::Choice(alternatives), span }
        };
        rules.push(parts.rule(locals, Some(guard), body, std::mem::take(&mut self.variables)));
    }

    /// The arm that is `false` where `rule` applies, and if the rule `is_merged`, what it gives.
    fn tested(
        &mut self,
        rule: Rule,
        is_merged: bool,
        parts: &Parts,
        shared: &mut Vec<Local>,
    ) -> (Arm, Option<Expr>) {
        let at = |kind| Expr { kind, span: rule.span };
        let for_guard = needed(&rule.locals, &rule.guard);
        let own = only(&rule.locals, &for_guard);
        let (applies, result) = match self.handed_over(&rule).filter(|_| is_merged && needs_search(&rule)) {
            Some((results, for_body)) => {
                let (value, pattern) = build::bundle(&results, rule.span);
                let search = build::block(own, guarded(rule.guard.clone(), value));
                let all = parts.arm(&rule, None, at(ExprKind::Values(Box::new(search.clone()))));
                let (all, found) = (
                    parts.first_match(vec![all], at(ExprKind::List(Vec::new(), None))),
                    self.new_variable(&"found".into()),
                );
                shared.push(Local::Let(build::binder(found, rule.span), all));
                let found = at(ExprKind::Var(found));
                let is_empty = at(self.prelude_call("is_empty", vec![found.clone()]));
                let again = at(self.prelude_call("Pattern::again", vec![found, search]));
                let arm = build::arm(pattern, build::block(for_body, rule.body.clone()));
                (
                    Some(at(ExprKind::Not(Box::new(is_empty)))),
                    Some(at(ExprKind::Narrow(Box::new(again), vec![arm]))),
                )
            }
            None => {
                let test = rule.guard.clone().map(|guard| build::block(own, guard));
                let test = test.map(|test| if needs_search(&rule) { at(self.exists(test)) } else { test });
                let result =
                    || build::block(rule.locals.clone(), guarded(rule.guard.clone(), rule.body.clone()));
                (test, is_merged.then(result))
            }
        };
        (
            parts.arm(&rule, applies, build::boolean(false, rule.span)),
            result.map(|it| parts.alternative(&rule, it)),
        )
    }

    /// The variables that the search of a rule's guard has to give to its body, and the body's own locals.
    ///
    /// A search evaluates its results in full. That changes nothing for logic variables, or for parts of the
    /// arguments. If the two share any other local, there is no answer.
    fn handed_over(&self, rule: &Rule) -> Option<(Vec<VarId>, Vec<Local>)> {
        let (for_guard, for_body) = (needed(&rule.locals, &rule.guard), needed(&rule.locals, [&rule.body]));
        let fit = self.checked.scope.prelude_function("Pattern::fit");
        let is_fit = |value: &Expr| matches!(value.kind, ExprKind::Call(id, _) if Some(id) == fit);
        let is_data = |part: &Expr| {
            matches!(part.kind, ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Construct(..))
        };
        let (mut results, mut own) = (Vec::new(), Vec::new());
        for local in rule.locals.iter().filter(|local| binds_any(local, &for_body)) {
            match local {
                _ if !binds_any(local, &for_guard) || is_name_for(local, is_data) => own.push(local.clone()),
                Local::Let(_, value) if !is_fit(value) => return None,
                _ => {
                    results.extend(bound_by(local).into_iter().filter(|variable| for_body.contains(variable)))
                }
            }
        }
        Some((results, own))
    }
}

/// `body` if `guard` narrows to `true`.
fn guarded(guard: Option<Expr>, body: Expr) -> Expr {
    let Some(guard) = guard else { return body };
    let truth = Pattern { kind: PatternKind::Construct(ConstructorId::TRUE, Vec::new()), span: guard.span };
    Expr { span: body.span, kind: ExprKind::Narrow(Box::new(guard), vec![build::arm(truth, body)]) }
}

/// Whether the guard of `rule` may do more than compute `true` or `false` from the arguments.
fn needs_search(rule: &Rule) -> bool {
    let is_plain = |expr: &Expr| match &expr.kind {
        ExprKind::Primitive(primitive, _) => {
            matches!(primitive, Primitive::Compare(_) | Primitive::Arithmetic(_))
        }
        ExprKind::Var(_) | ExprKind::Literal(_) | ExprKind::Construct(..) | ExprKind::List(..) => true,
        ExprKind::Field(..) | ExprKind::Not(_) | ExprKind::And(_) | ExprKind::Or(_) | ExprKind::If(_) => true,
        _ => false,
    };
    let used = needed(&rule.locals, &rule.guard);
    !rule.guard.iter().flat_map(Expr::descendants).all(is_plain)
        || !rule
            .locals
            .iter()
            .filter(|local| binds_any(local, &used))
            .all(|local| is_name_for(local, is_plain))
}

/// Whether `local` is one variable, for an expression of which each part `fits`.
fn is_name_for(local: &Local, fits: impl Fn(&Expr) -> bool) -> bool {
    let Local::Let(pattern, value) = local else { return false };
    matches!(pattern.kind, PatternKind::Var(_)) && value.descendants().all(fits)
}

/// Whether `rules` keep their meaning as a plain choice, and have no overlap that is still to be reported.
fn can_be_merged(function: &Function, rules: &[Rule]) -> bool {
    function.attributes.overlap != Overlap::Confluent && evaluation(function, rules).is_some()
}

fn is_table_of_cases(function: &Function, rules: &[Rule]) -> bool {
    rules.len() > MOST_TRIED
        && !function.attributes.rigid
        && !rules.iter().any(Rule::is_guarded)
        && evaluation(function, rules) == Some(Evaluation::Needed)
}

fn evaluation(function: &Function, rules: &[Rule]) -> Option<Evaluation> {
    Evaluation::of(&Function { rules: rules.to_vec(), ..function.clone() }).ok()
}

fn bound_by(local: &Local) -> Vec<VarId> {
    match local {
        Local::Let(pattern, _) => pattern.variables().collect(),
        Local::Free(variables) => variables.clone(),
    }
}

fn binds_any(local: &Local, variables: &HashSet<VarId>) -> bool {
    bound_by(local).iter().any(|variable| variables.contains(variable))
}

fn mentioned(expr: &Expr) -> impl Iterator<Item = VarId> {
    expr.descendants()
        .filter_map(|part| if let ExprKind::Var(variable) = part.kind { Some(variable) } else { None })
}

/// The variables that `exprs` use, themselves or through `locals`.
fn needed<'e>(locals: &[Local], exprs: impl IntoIterator<Item = &'e Expr>) -> HashSet<VarId> {
    let mut used: HashSet<VarId> = exprs.into_iter().flat_map(mentioned).collect();
    for local in locals.iter().rev() {
        if binds_any(local, &used) {
            // The closure of a functional pattern has variables of its own under the same identifiers.
            let own = HashSet::<VarId>::from_iter(bound_by(local));
            used.extend(
                local.value().into_iter().flat_map(mentioned).filter(|variable| !own.contains(variable)),
            );
        }
    }
    used
}

/// Those of `locals` that bind one of `variables`.
fn only(locals: &[Local], variables: &HashSet<VarId>) -> Vec<Local> {
    locals.iter().filter(|local| binds_any(local, variables)).cloned().collect()
}
