//! Prints functions.
//!
//! A function is one rule over its parameters, unless it has a [simplification](crate::flat::Simplification).
//! Only separate rules can say that, so they are put back together from their cases.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use super::Printer;
use super::control::Local;
use super::equations::{equations, with_tuples};
use super::expr::{Level, arm_for};
use super::pattern::Shape;
use super::scope::Scope;
use crate::ir::flat::{Attributes, Expr, Flexibility, Function, FunctionId, Pattern, VarId};
use crate::ir::rules::Overlap;
use crate::ir::types::ConstructorId;

/// `name(patterns) if conditions => body where locals`.
pub(super) struct Rule<'a> {
    /// What the parameters and their fields are matched against.
    tests: HashMap<VarId, &'a Pattern>,
    conditions: Vec<&'a Expr>,
    locals: Vec<Local<'a>>,
    body: &'a Expr,
}

impl<'a> Rule<'a> {
    /// `rest` as a rule with the patterns `tests`, and up to `most` of its leading guards as conditions.
    fn new(tests: HashMap<VarId, &'a Pattern>, mut rest: &'a Expr, most: usize) -> Self {
        let mut rule = Self { tests, conditions: Vec::new(), locals: Vec::new(), body: rest };
        // Locals go to `where` only if a guard follows them.
        let mut scopes = Vec::new();
        while rule.conditions.len() < most {
            match (rest, guard(rest)) {
                (_, Some((condition, body))) => {
                    scopes.drain(..).for_each(|scope| _ = Local::peel(scope, &mut rule.locals));
                    rule.conditions.push(condition);
                    (rule.body, rest) = (body, body);
                }
                (Expr::Let(_, body) | Expr::Free(_, body), _) => {
                    scopes.push(std::mem::replace(&mut rest, body))
                }
                _ => break,
            }
        }
        rule
    }

    /// `rest` as a rule with the patterns `tests`, and all of its outer locals in a `where` clause.
    pub(super) fn with_where(tests: HashMap<VarId, &'a Pattern>, rest: &'a Expr) -> Self {
        let mut rule = Self::new(tests, rest, 1);
        while let Some(body) = Local::peel(rule.body, &mut rule.locals) {
            rule.body = body;
        }
        let rest: Vec<&Expr> = rule.expressions().collect();
        rule.locals = with_tuples(std::mem::take(&mut rule.locals), &rest);
        rule
    }

    fn expressions(&self) -> impl Iterator<Item = &'a Expr> {
        let values = self.locals.iter().filter_map(|local| match local {
            Local::Let(_, value) | Local::Tuple(_, value) => Some(*value),
            Local::Free(_) => None,
        });
        self.conditions.iter().copied().chain(values).chain([self.body])
    }
}

/// The condition and the body of `expr`, if it has the form of a guard.
fn guard(expr: &Expr) -> Option<(&Expr, &Expr)> {
    let Expr::Case(case) = expr else { return None };
    let ([arm], Flexibility::Flexible) = (&case.arms[..], case.flexibility) else { return None };
    Some((&case.scrutinee, arm_for(ConstructorId::TRUE, arm)?))
}

/// Finds the rules on the paths through the cases of an expression.
pub(super) struct Recovery<'a> {
    flexibility: Flexibility,
    /// The parameters and fields that the path has not tested, from left to right.
    open: Vec<VarId>,
    /// How many of `open` lie to the left of the last test.
    passed: usize,
    tests: HashMap<VarId, &'a Pattern>,
    rules: Vec<Rule<'a>>,
}

impl<'a> Recovery<'a> {
    pub(super) fn rules(
        attributes: Attributes,
        arity: usize,
        exprs: impl IntoIterator<Item = &'a Expr>,
    ) -> Vec<Rule<'a>> {
        let mut recovery = Self {
            flexibility: if attributes.rigid { Flexibility::Rigid } else { Flexibility::Flexible },
            open: (0..arity).map(VarId::new).collect(),
            passed: 0,
            tests: HashMap::new(),
            rules: Vec::new(),
        };
        exprs.into_iter().for_each(|expr| recovery.walk(expr));
        recovery.rules
    }

    fn walk(&mut self, expr: &'a Expr) {
        match (expr, self.tested(expr)) {
            (Expr::Fail, _) => {}
            (Expr::Choice(alternatives), _) => {
                alternatives.iter().for_each(|alternative| self.walk(alternative))
            }
            (Expr::Case(case), Some(at)) => {
                let (variable, passed) = (self.open[at], std::mem::replace(&mut self.passed, at));
                for arm in &case.arms {
                    let fields = arm.pattern.variables();
                    self.open.splice(at..=at, fields.iter().copied());
                    self.tests.insert(variable, &arm.pattern);
                    self.walk(&arm.body);
                    self.open.splice(at..at + fields.len(), [variable]);
                }
                self.tests.remove(&variable);
                self.passed = passed;
            }
            _ => self.rules.push(Rule::new(self.tests.clone(), expr, usize::MAX)),
        }
    }

    /// Which of the open variables `expr` tests, if it can be written as part of a pattern.
    fn tested(&self, expr: &Expr) -> Option<usize> {
        let Expr::Case(case) = expr else { return None };
        let at = self.open.iter().position(|&variable| case.scrutinee == Expr::Var(variable))?;
        // `f(b) if b` has the form of `f(true)`, but may use `b` again, or test it out of turn.
        let is_guard = matches!(guard(expr), Some((tested, body @ Expr::Commit(_)))
            if at < self.passed || body.descendants().any(|part| part == tested));
        (case.flexibility == self.flexibility && case.default.is_none() && !is_guard).then_some(at)
    }
}

impl<'a> Printer<'a> {
    pub(super) fn function(&mut self, id: FunctionId, function: &'a Function, is_exposed: bool) {
        let Function { attributes, body, simplification, .. } = function;
        let (here, name) = self.names.definition(id);
        let (name, visibility) = (&*name, if attributes.public || is_exposed { "pub " } else { "" });
        (self.here, self.is_typed) = (here, !function.untyped);
        if self.names.is_constant(id) {
            self.text.push(&format!("{visibility}const {name}: "));
            self.ty(&function.signature.result, &[]);
            self.text.push(" = ");
            self.scope = Scope::new((self.names, here), &function.variables, [body].into_iter());
            self.any(body);
            return self.text.push(";");
        }
        let recover = |exprs| Recovery::rules(*attributes, function.arity(), exprs);
        let (mut rules, laws, overlap) = match simplification {
            None if self.has_patterns => (equations(function), Vec::new(), attributes.overlap),
            None => (vec![Rule::new(HashMap::new(), body, 1)], Vec::new(), attributes.overlap),
            Some(given) if given.rules.is_empty() => {
                (recover(std::slice::from_ref(body)), recover(&given.laws), Overlap::Nondeterministic)
            }
            // The mark keeps the meaning where the printed right-hand sides no longer look alike.
            Some(given) if has_choice(body) => {
                (recover(&given.rules), recover(&given.laws), Overlap::Confluent)
            }
            Some(given) => (recover(&given.rules), recover(&given.laws), attributes.overlap),
        };
        if rules.is_empty() {
            rules.push(Rule::new(HashMap::new(), &Expr::Fail, 0));
        }
        match attributes.relation_mark() {
            Some(_) if !function.columns.is_empty() => {
                self.mark(&format!("#[stored({})]", function.columns.join(", ")))
            }
            Some(mark) => self.mark(mark),
            None => {}
        }
        let is_plain = attributes.relation_mark().is_none();
        let marks = [
            (is_plain && overlap == Overlap::Nondeterministic, "#[nondet]"),
            (overlap == Overlap::Confluent, "#[confluent]"),
            (attributes.rigid, "#[rigid]"),
            (is_plain && attributes.strict, "#[strict]"),
            (attributes.specialize, "#[specialize]"),
        ];
        marks.iter().filter(|mark| mark.0).for_each(|mark| self.mark(mark.1));
        if !function.untyped {
            self.text.push(visibility);
            self.signature(name, function);
        }
        if attributes.external || attributes.stored || attributes.builtin.is_some() {
            return;
        }
        self.enter_rules(&function.variables, rules.iter().chain(&laws));
        let marked =
            rules.iter().map(|rule| (None, rule)).chain(laws.iter().map(|law| (Some("#[simplify]"), law)));
        for (index, (mark, rule)) in marked.enumerate() {
            if index > 0 || !function.untyped {
                self.text.line();
            }
            mark.inspect(|mark| self.mark(mark));
            self.rule(name, function.arity(), rule);
            self.text.push(";");
        }
    }

    /// Starts on `rules`, whose variables have these names.
    pub(super) fn enter_rules<'r>(
        &mut self,
        variables: &[Arc<str>],
        rules: impl Iterator<Item = &'r Rule<'a>>,
    ) where
        'a: 'r,
    {
        self.scope = Scope::new((self.names, self.here), variables, rules.flat_map(Rule::expressions));
    }

    pub(super) fn rule(&mut self, name: &str, arity: usize, rule: &Rule<'a>) {
        let mark = self.scope.enter();
        let used: HashSet<VarId> = rule.expressions().flat_map(Expr::free_variables).collect();
        let shape = Shape { tests: &rule.tests, is_used: &|_, variable| used.contains(&variable) };
        self.left_side(name, arity, &shape);
        rule.locals.iter().flat_map(Local::variables).for_each(|&variable| _ = self.scope.declare(variable));
        for (index, condition) in rule.conditions.iter().enumerate() {
            self.text.push(if index == 0 { " if " } else { " && " });
            let level = match (index, rule.conditions.len() - 1) {
                (_, 0) => Level::Any,
                (index, last) if index == last => Level::And,
                _ => Level::Compare,
            };
            self.expr(condition, level);
        }
        self.text.push(" => ");
        self.any(rule.body);
        self.text.push(if rule.locals.is_empty() { "" } else { " where " });
        self.separated(", ", &rule.locals, |this, local| this.local("", local));
        self.scope.leave(mark);
    }

    pub(super) fn left_side(&mut self, name: &str, arity: usize, shape: &Shape<'_, 'a>) {
        self.text.push(name);
        self.enclosed(["(", ")"], (0..arity).map(VarId::new), |this, parameter| {
            this.binder(parameter, shape)
        });
    }
}

/// Whether `body` chooses among rules, as opposed to within one.
fn has_choice(body: &Expr) -> bool {
    match body {
        Expr::Choice(_) => true,
        Expr::Case(case) => case.arms.iter().any(|arm| has_choice(&arm.body)),
        _ => false,
    }
}
