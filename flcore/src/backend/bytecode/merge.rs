//! Merges the tests of a function that has many rules and is evaluated with simplification.
//!
//! A call makes a thunk for each test, and each binding gives a turn to all that wait for it. Rules that
//! test the same values in the same order, up to one that tells them apart, can share a test: at most one of
//! them fits, and each is stuck or fails exactly where it would alone. A table with a few rules that overlap
//! it thus has a few tests.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::guards::rename;
use crate::ir::flat::{Arm, Case, Expr, Flexibility, Pattern, VarId};
use crate::ir::rules::Overlap;
use crate::ir::tree::Head;
use crate::source::budget;

/// How many of the latest tests a rule may join, if the rules are known to agree.
const REACH: usize = 8;

enum Test {
    /// What remains of one rule.
    Rule(Expr),
    Branch(Flexibility, VarId, IndexMap<Head, (Pattern, Test)>),
}

/// Tests that do what those of `rules` do.
pub(super) fn tests(rules: &[Expr], overlap: Overlap) -> Vec<Expr> {
    // Where agreement is only promised, the first rule that fits stays the first.
    let reach = if overlap == Overlap::Unmarked { REACH } else { 1 };
    let mut tests: Vec<Test> = Vec::new();
    for rule in rules.iter().take_while(|_| !budget::is_overdrawn()) {
        if !tests.iter_mut().rev().take(reach).any(|test| test.add(rule)) {
            tests.push(Test::Rule(rule.clone()));
        }
    }
    tests.into_iter().map(Test::into_expr).collect()
}

/// The parts of `expr`, if it demands one head of a variable.
fn demand(expr: &Expr) -> Option<(Flexibility, VarId, Head, &Arm)> {
    let Expr::Case(case) = expr else { return None };
    let (&Expr::Var(variable), [arm], None) = (&case.scrutinee, &case.arms[..], &case.default) else {
        return None;
    };
    let head = match &arm.pattern {
        Pattern::Literal(literal) => Head::Literal(*literal),
        Pattern::Construct(constructor, fields) => Head::Constructor(*constructor, fields.len()),
        Pattern::Text(_) => return None,
    };
    Some((case.flexibility, variable, head, arm))
}

impl Test {
    /// Takes in `rule`, if a test that both make tells it from all the rules here.
    fn add(&mut self, mut rule: &Expr) -> bool {
        let (mut test, mut names) = (self, HashMap::new());
        while let Some((flexibility, variable, head, arm)) = demand(rule) {
            budget::spend(4 + arm.pattern.variables().len());
            test.open();
            let variable = names.get(&variable).copied().unwrap_or(variable);
            let Self::Branch(own, subject, arms) = test else { break };
            if (*own, *subject) != (flexibility, variable) {
                break;
            }
            let Some(index) = arms.get_index_of(&head) else {
                let mut rest = arm.body.clone();
                rename(&mut rest, &names);
                arms.insert(head, (arm.pattern.clone(), Self::Rule(rest)));
                return true;
            };
            let (pattern, below) = &mut arms[index];
            names.extend(arm.pattern.variables().iter().copied().zip(pattern.variables().iter().copied()));
            (test, rule) = (below, &arm.body);
        }
        false
    }

    /// Makes the first demand of a lone rule a branch.
    fn open(&mut self) {
        if let Self::Rule(rule) = self
            && let Some((flexibility, variable, head, _)) = demand(rule)
            && let Expr::Case(case) = rule
            && let Some(Arm { pattern, body }) = case.arms.pop()
        {
            *self =
                Self::Branch(flexibility, variable, IndexMap::from([(head, (pattern, Self::Rule(body)))]));
        }
    }

    fn into_expr(self) -> Expr {
        match self {
            Self::Rule(expr) => expr,
            Self::Branch(flexibility, variable, arms) => {
                let arms = arms.into_values().map(|(pattern, test)| Arm { pattern, body: test.into_expr() });
                let (scrutinee, arms) = (Expr::Var(variable), arms.collect());
                Expr::Case(Box::new(Case { flexibility, scrutinee, arms, default: None }))
            }
        }
    }
}
