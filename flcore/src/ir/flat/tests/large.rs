//! Large input stays small and shallow in flat form, or is refused.

use super::{
    assert_round_trip, checked, function_named, lowered, lowered_f, lowered_goal, refusal, try_lower,
};
use crate::ir::flat::{Expr, Literal};
use crate::ir::rules::{ExprKind, Pattern, PatternKind};

fn joined(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

/// The body of `f`, with each of its rules copied `copies` times and each `7` made the copy's number.
fn facts(rules: &str, copies: i64) -> Expr {
    let mut module = checked(rules);
    let id = function_named(&module, "f").index();
    let models = std::mem::take(&mut module.functions[id].rules);
    for (number, model) in (0..copies).flat_map(|number| models.iter().map(move |model| (number, model))) {
        let mut rule = model.clone();
        for Pattern { kind, .. } in &mut rule.patterns {
            if let PatternKind::Literal(literal @ Literal::Int(7)) = kind {
                *literal = Literal::Int(number);
            }
        }
        if let ExprKind::Literal(literal @ Literal::Int(7)) = &mut rule.body.kind {
            *literal = Literal::Int(number);
        }
        module.functions[id].rules.push(rule);
    }
    try_lower(&module).unwrap().functions.swap_remove(id).body
}

/// The most arms or alternatives at one node.
fn width(expr: &Expr) -> usize {
    let width = |expr: &Expr| match expr {
        Expr::Case(case) => case.arms.len(),
        Expr::Choice(alternatives) => alternatives.len(),
        _ => 0,
    };
    expr.descendants().map(width).max().unwrap_or(0)
}

#[test]
fn many_facts_are_one_wide_node() {
    for (rules, copies) in [
        ("f(7, 7) => 7;", 100_000),
        ("#[nondet] f(1) => 7;", 50_000),
        ("f(1, b) if b => 7;", 50_000),
        ("f(1, x) => x;", 50_000),
        ("f(7, _, x) => x; f(_, 7, x) => x;", 20_000),
    ] {
        let body = facts(rules, copies);
        assert!(width(&body) >= copies as usize && body.depth() <= 5, "{rules}");
    }
}

#[test]
fn many_disagreeing_facts_are_one_error() {
    let text = refusal(&joined(20_000, |number| format!("f(1) => {number};\n")));
    assert!(text.starts_with("test.fl:2:1: error") && text.matches("error").count() == 1, "{text}");
}

#[test]
fn rules_that_overlap_in_too_many_pairs_need_a_mark() {
    let rules = |count| {
        let long = "a".repeat(200);
        joined(count, |n| format!("f({n}, x) => ({n}, x, \"{long}\"); f(x, {n}) => (x, {n}, \"{long}\");"))
    };
    assert!(lowered_f(&rules(30)).simplification.is_some());
    assert!(refusal(&rules(200)).contains("in `f`, too many rules overlap"));
    assert!(lowered_f(&format!("#[confluent] {}", rules(200))).simplification.is_some());
}

#[test]
fn many_arms_are_one_case() {
    let numbers = joined(10_000, |number| format!("{number} => {number},"));
    let body = lowered_f(&format!("f(n) => match n {{ {numbers} _ => 0 }};")).body;
    assert_eq!((width(&body), body.depth()), (10_000, 2));

    let variants = joined(10_000, |number| format!("C{number},"));
    let arms = joined(10_000, |number| format!("C{number} => {number},"));
    let body = lowered_f(&format!("enum E {{ {variants} }} f(e) => match e {{ {arms} _ => 0 }};")).body;
    assert!(matches!(body, Expr::Case(case) if case.arms.len() == 10_000 && case.default.is_none()));
}

#[test]
fn many_guarded_arms_stay_shallow() {
    let arms = joined(10_000, |number| format!("m if m < {number} => {number},"));
    assert!(lowered_f(&format!("f(n) => match n {{ {arms} }};")).body.depth() < 300);
}

#[test]
fn a_wide_local_pattern_stays_linear() {
    let names = joined(1000, |number| format!("v{number},"));
    let module = lowered(&format!("f(p) => [{names}] where ({names}) = p;"));
    assert!(module.functions.iter().all(|function| function.variables.len() < 10_000));
    assert_round_trip(&module);
}

#[test]
fn patterns_that_are_too_deep_in_flat_form_are_refused() {
    let (fits, too_long) = ("a".repeat(900), "a".repeat(1500));
    for form in [
        "f(\"@\") => 1;",
        "f(s) => match s { \"@\" => 1, _ => 2 };",
        "f(s) => narrow s { \"@\" => 1 };",
        "f(p) => a where (a, \"@\") = p;",
    ] {
        assert!(lowered(&form.replace('@', &fits)).to_string().contains("'a' =>"), "{form}");
        assert!(refusal(&form.replace('@', &too_long)).contains("levels deep"), "{form}");
    }
    let nested = joined(3, |_| format!("match s {{ \"{fits}\" => "));
    assert!(refusal(&format!("f(s) => {nested} 1 }}}}}};")).contains("levels deep"));
}

#[test]
fn every_form_may_be_nested_almost_to_the_limit() {
    for (open, close) in [
        ("!", ""),
        ("if b { b } else { ", " }"),
        ("match b { true => b, _ => ", " }"),
        ("match b { _ if b => ", " }"),
        ("narrow b { true => ", " }"),
        ("{ let c = b; ", " }"),
    ] {
        let text = format!("f(b) => {}b{};", open.repeat(1900), close.repeat(1900));
        assert!(lowered(&text).to_string().len() > 1900, "{open}");
    }
}

#[test]
fn a_shallow_goal_with_a_wide_pattern_finds_its_own_room() {
    let zeros = "0,".repeat(1000);
    for goal in ["match p { (@) => 1, _ => 2 }", "narrow p { (@) => 1 }", "a where (a, @) = p"] {
        assert!(lowered_goal(&goal.replace('@', &zeros)).body.depth() > 1000);
    }
}
