//! Prints flat code as a person would write it: rules with patterns, and `where` clauses.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;

use super::control::Local;
use super::rule::Rule;
use super::scope::Scope;
use super::{Deferred, Printer};
use crate::ir::flat::{Case, Expr, Flexibility, Function, FunctionId, Module, Pattern, VarId};
use crate::ir::types::ConstructorId;

/// Cases below this many stay cases, so that the time stays linear in the function.
const MOST_TESTS: usize = 32;

impl Module {
    /// One rule of `function`, without the final `;`. `tests` says what its parameters and their fields
    /// are matched against, and `variables` has a name for each variable.
    ///
    /// # Panics
    ///
    /// When it is printed, if a function is not one of this module's, or a variable has no name.
    pub fn display_rule(
        &self,
        function: FunctionId,
        variables: &[Arc<str>],
        tests: &[(VarId, Pattern)],
        body: &Expr,
    ) -> impl fmt::Display {
        Deferred(tests.len() + body.depth(), move || {
            let names = self.names();
            let mut printer = Printer::new(&names);
            let rule =
                Rule::with_where(tests.iter().map(|(variable, test)| (*variable, test)).collect(), body);
            printer.enter_rules(variables, [&rule].into_iter());
            printer.rule(&names.function("", function), self.functions[function.index()].arity(), &rule);
            printer.text.finish()
        })
    }

    /// An expression as source text. `variables` has a name for each variable.
    ///
    /// # Panics
    ///
    /// As for [`display_rule`](Self::display_rule).
    pub fn display_expr(&self, variables: &[Arc<str>], expr: &Expr) -> impl fmt::Display {
        Deferred(expr.depth(), move || {
            let names = self.names();
            let mut printer = Printer::new(&names);
            printer.scope = Scope::new((&names, ""), variables, [expr].into_iter());
            printer.any(expr);
            printer.text.finish()
        })
    }
}

/// Rules whose standard definitional tree is the tree of cases that `function` starts with.
pub(super) fn equations(function: &Function) -> Vec<Rule<'_>> {
    let flexibility = if function.attributes.rigid { Flexibility::Rigid } else { Flexibility::Flexible };
    let open: Vec<VarId> = (0..function.arity()).map(VarId::new).collect();
    let mut splitter = Splitter { flexibility, tests: HashMap::new(), rules: Vec::new() };
    splitter.split(&function.body, &open);
    splitter.rules
}

struct Splitter<'a> {
    flexibility: Flexibility,
    tests: HashMap<VarId, &'a Pattern>,
    rules: Vec<Rule<'a>>,
}

impl<'a> Splitter<'a> {
    /// `open` has the parameters and fields that are not tested yet, from left to right.
    fn split(&mut self, expr: &'a Expr, open: &[VarId]) {
        let Some((case, at)) = self.next_test(expr, open) else {
            return self.rules.push(Rule::with_where(self.tests.clone(), expr));
        };
        for arm in &case.arms {
            self.tests.insert(open[at], &arm.pattern);
            self.split(&arm.body, &[&open[..at], arm.pattern.variables(), &open[at + 1..]].concat());
        }
        self.tests.remove(&open[at]);
    }

    fn next_test(&self, expr: &'a Expr, open: &[VarId]) -> Option<(&'a Case, usize)> {
        let (case, variable) = self.test(expr).filter(|_| self.tests.len() < MOST_TESTS)?;
        let at = open.iter().position(|&each| each == variable)?;
        let is_used =
            case.arms.iter().flat_map(|arm| arm.body.descendants()).any(|part| *part == case.scrutinee);
        let is_leftmost = !open[..at].iter().any(|&earlier| self.always_tests(expr, earlier));
        (is_leftmost && !is_used).then_some((case, at))
    }

    fn test(&self, expr: &'a Expr) -> Option<(&'a Case, VarId)> {
        let Expr::Case(case) = expr else { return None };
        let Expr::Var(variable) = case.scrutinee else { return None };
        let fits = case.flexibility == self.flexibility && case.default.is_none() && !case.arms.is_empty();
        fits.then_some((case, variable))
    }

    fn always_tests(&self, expr: &'a Expr, variable: VarId) -> bool {
        self.test(expr).is_some_and(|(case, tested)| {
            tested == variable || case.arms.iter().all(|arm| self.always_tests(&arm.body, variable))
        })
    }
}

/// `locals`, with each tuple that is only taken apart written as a pattern. `rule` is all of the rule.
pub(super) fn with_tuples<'a>(locals: Vec<Local<'a>>, rule: &[&Expr]) -> Vec<Local<'a>> {
    let mut uses: HashMap<VarId, usize> = HashMap::new();
    for expr in rule.iter().flat_map(|expr| expr.descendants()) {
        if let Expr::Var(variable) = expr {
            *uses.entry(*variable).or_default() += 1;
        }
    }
    let (mut rest, mut result) = (locals.into_iter(), Vec::new());
    while let Some(local) = rest.next() {
        if let Local::Let(whole, value) = local
            && let Some(&width @ 2..) = uses.get(&whole)
            && let Some(next) = rest.as_slice().get(..width)
            && next.iter().enumerate().all(|(index, local)| selects(local, whole, index, width))
        {
            let fields = rest.by_ref().take(width).map(|local| local.variables()[0]);
            result.push(Local::Tuple(fields.collect(), value));
        } else {
            result.push(local);
        }
    }
    result
}

/// Whether `local` is the field at `index` of `whole`, a tuple of `width` fields.
fn selects(local: &Local<'_>, whole: VarId, index: usize, width: usize) -> bool {
    let Local::Let(_, Expr::Case(case)) = local else { return false };
    let [arm] = &case.arms[..] else { return false };
    let Pattern::Construct(ConstructorId::TUPLE, fields) = &arm.pattern else { return false };
    (case.flexibility, &case.scrutinee, fields.len()) == (Flexibility::Flexible, &Expr::Var(whole), width)
        && arm.body == Expr::Var(fields[index])
}
