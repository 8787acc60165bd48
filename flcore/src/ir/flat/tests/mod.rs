//! Tests of lowering and printing, which start from source text.

mod first_match;
mod large;
mod lowering;
mod printing;

use std::collections::{BTreeMap, HashSet};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Expr, Function, FunctionId, Module, VarId, lower, lower_goal};
use crate::front::check;
use crate::ir::rules;
use crate::ir::types::Origin;
use crate::source::{Diagnostics, MAX_DEPTH, Source, depth};

pub(crate) fn seeded() -> ProptestConfig {
    ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1995),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// The type that [`pattern`] makes patterns of.
pub(crate) const SHAPES: &str = "enum T { A, B, S(T), P(T, T) }\n";

/// The text of a pattern with no variable.
pub(crate) fn pattern() -> impl Strategy<Value = String> {
    let leaf = prop::sample::select(&["_", "_", "A", "B"][..]).prop_map(String::from);
    leaf.prop_recursive(2, 4, 2, |inner| {
        prop_oneof![
            inner.clone().prop_map(|field| format!("S({field})")),
            (inner.clone(), inner).prop_map(|(left, right)| format!("P({left}, {right})")),
        ]
    })
}

fn report(problems: Vec<crate::source::Problem>, text: &str) -> String {
    Diagnostics::new(problems, &[Source::new("test.fl", text)]).to_string()
}

pub(crate) fn checked(text: &str) -> rules::Module {
    match check::program(&[Source::new("test.fl", text)]) {
        Ok(mut checked) => {
            check::library::complete_rules(&mut checked.module);
            checked.module
        }
        Err(problems) => panic!("{}\n{text}", report(problems, text)),
    }
}

/// The program's own function of this name.
pub(crate) fn function_named(module: &rules::Module, name: &str) -> FunctionId {
    let is_it = |function: &rules::Function| *function.name == *name && function.origin == Origin::Program;
    FunctionId::new(module.functions.iter().position(is_it).unwrap())
}

pub(crate) fn try_lower(module: &rules::Module) -> Result<Module, Vec<crate::source::Problem>> {
    depth::with_room(MAX_DEPTH, || {
        lower(module, MAX_DEPTH, &BTreeMap::new(), crate::front::check::library::flat)
            .inspect(|module| module.functions.iter().for_each(assert_well_scoped))
    })
    .unwrap()
}

fn lowered(text: &str) -> Module {
    try_lower(&checked(text)).unwrap_or_else(|problems| panic!("{}", report(problems, text)))
}

/// The function `f` of `text`.
fn lowered_f(text: &str) -> Function {
    let is_f = |function: &Function| &*function.name == "f";
    lowered(text).functions.into_iter().find(is_f).unwrap()
}

fn lowered_goal(text: &str) -> Function {
    let program = check::program(&[]).unwrap();
    let (goal, depth) = check::goal(&program, &Source::new("goal", text)).unwrap();
    let function = lower_goal(&program.module, &goal, depth).unwrap();
    depth::with_room(MAX_DEPTH, || assert_well_scoped(&function)).unwrap();
    function
}

fn refusal(text: &str) -> String {
    report(try_lower(&checked(text)).map(drop).unwrap_err(), text)
}

/// The rules of one function as printed, on one line.
pub(crate) fn printed_rules(module: &Module, function: FunctionId) -> String {
    let text = module.display_function(function).to_string();
    text.lines().filter(|line| !line.starts_with("fn ")).map(str::trim).collect::<Vec<_>>().join(" ")
}

/// Checks that `module` prints as a program which prints the same, and returns that text.
pub(crate) fn assert_round_trip(module: &Module) -> String {
    let text = module.to_string();
    assert_eq!(lowered(&text).to_string(), text);
    text
}

/// Checks that each binder has a variable of its own, and that each use lies in its scope.
fn assert_well_scoped(function: &Function) {
    fn visit(expr: &Expr, scope: &mut HashSet<VarId>, seen: &mut HashSet<VarId>) {
        expr.for_each_binder(|variable| assert!(seen.insert(variable), "{variable:?} is bound twice"));
        match expr {
            Expr::Var(variable) => assert!(scope.contains(variable), "{variable:?} is out of scope"),
            Expr::Let(locals, body) => {
                for (variable, value) in locals {
                    visit(value, scope, seen);
                    scope.insert(*variable);
                }
                visit(body, scope, seen);
            }
            Expr::Case(case) => {
                [&case.scrutinee].into_iter().chain(&case.default).for_each(|part| visit(part, scope, seen));
                for arm in &case.arms {
                    scope.extend(arm.pattern.variables());
                    visit(&arm.body, scope, seen);
                    arm.pattern.variables().iter().for_each(|variable| _ = scope.remove(variable));
                }
            }
            _ => {
                expr.for_each_binder(|variable| _ = scope.insert(variable));
                expr.for_each_child(|child| visit(child, scope, seen));
            }
        }
        expr.for_each_binder(|variable| _ = scope.remove(&variable));
    }
    let mut scope: HashSet<_> = (0..function.arity()).map(VarId::new).collect();
    let mut seen = scope.clone();
    let simplifying = function.simplification.iter().flat_map(|each| each.rules.iter().chain(&each.laws));
    simplifying.chain([&function.body]).for_each(|expr| visit(expr, &mut scope, &mut seen));
    assert!(seen.iter().all(|variable| variable.index() < function.variables.len()));
}
