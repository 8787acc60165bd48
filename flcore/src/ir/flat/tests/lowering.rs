//! What each form is lowered to.

use std::collections::BTreeMap;

use super::{checked, function_named, lowered_f, lowered_goal, printed_rules, refusal, report, try_lower};
use crate::ir::flat::{Expr, Flexibility, VarId, lower};
use crate::ir::tree::DefinitionalTree;
use crate::term::Position;

const TYPES: &str = "enum Nat { Z, S(Nat) } enum Color { Red, Green, Blue, Black } g(x) => x;\n";

#[track_caller]
fn assert_lowers(rules: &str, expected: &str) {
    let module = checked(&format!("{TYPES}{rules}"));
    assert_eq!(printed_rules(&try_lower(&module).unwrap(), function_named(&module, "f")), expected);
}

#[test]
fn rules_follow_their_tree() {
    assert_lowers(
        "f(_, Z) => 0; f(S(m), S(_)) => f(m, m); f(Z, S(_)) => 1;",
        "f(x, x1) => narrow x1 { Z => 0, S(_) => narrow x { S(m) => f(m, m), Z => 1, }, };",
    );
    assert_lowers(
        "#[nondet] f(_) => 0; f(Z) => 1; f(S(_)) => 2;",
        "#[nondet] f(x) => 0 ? narrow x { Z => 1, S(_) => 2, };",
    );
}

#[test]
fn a_rigid_function_waits_in_its_patterns_only() {
    assert_lowers(
        "#[rigid] f(S(_), b) if b => 1;",
        "#[rigid] f(x, b) => match x { S(_) => narrow b { true => 1, }, };",
    );
}

#[test]
fn repeated_variables_are_unified_from_left_to_right_before_the_guard() {
    assert_lowers(
        "f(a, b, b, a) if g(c) => 1 where c = true;",
        "f(a, b, b1, a1) if b =:= b1 => narrow a =:= a1 { true => { let c = true; narrow g(c) { true => 1, } }, };",
    );
}

#[test]
fn boolean_operators_narrow_with_true_first() {
    for body in ["a && b", "a || b", "!a", "if a { b } else { a }"] {
        let Expr::Case(case) = lowered_f(&format!("f(a, b) => {body};")).body else { panic!("{body}") };
        assert_eq!((case.flexibility, &case.scrutinee), (Flexibility::Flexible, &Expr::Var(VarId::new(0))));
        let true_arm = crate::ir::flat::Pattern::Construct(crate::ir::types::ConstructorId::TRUE, Vec::new());
        assert_eq!((case.arms.len(), &case.arms[0].pattern), (2, &true_arm));
    }
}

#[test]
fn each_variable_of_a_local_pattern_matches_all_of_it() {
    assert_lowers(
        "f(p) => (a, b) where (a, S(b)) = g(p);",
        "f(p) => { let x = g(p); \
         let a = narrow x { (a1, x1) => narrow x1 { S(_) => a1, }, }; \
         let b = narrow x { (_, x1) => narrow x1 { S(b1) => b1, }, }; (a, b) };",
    );
}

#[test]
fn a_tuple_is_built_only_for_an_arm_that_names_it() {
    assert_lowers(
        "f(a, b) => match (g(a), b) { (Z, _) => 0, (_, Z) => 1 };",
        "f(a, b) => match g(a) { Z => 0, S(_) => match b { Z => 1, }, };",
    );
    assert_lowers(
        "f(a, b) => narrow (a, (b, a)) { (_, (Z, n)) => n, (Z, (S(n), _)) => n };",
        "f(a, b) => narrow b { Z => a, S(n) => narrow a { Z => n, }, };",
    );
    assert_lowers(
        "f(a, b) => match (a, g(b)) { (Z, _) => (Z, Z), pair => pair };",
        "f(a, b) => { let x = g(b); let pair = (a, x); match a { Z => (Z, Z), S(_) => pair, } };",
    );
}

#[test]
fn a_fall_through_is_shared_only_if_it_is_used_twice() {
    assert_lowers(
        "f(a, b) => match (a, b) { (Red, Red) => 1, _ => g(2) };",
        "f(a, b) => { let otherwise = g(2); \
         match a { Red => match b { Red => 1, _ => otherwise, }, _ => otherwise, } };",
    );
    assert_lowers(
        "f(n) => match n { 0 => 1, m if m < 0 => 2, _ => 3 };",
        "f(n) => match n { 0 => 1, _ => match n < 0 { true => 2, false => 3, }, };",
    );
}

#[test]
fn what_is_known_is_not_tested_again() {
    assert_lowers(
        "f(a, b) => match (a, b) { ([], _) => 0, (_, []) => 1, ([p, .._], [q, .._]) => p + q };",
        "f(a, b) => match a { [] => 0, [p, .._] => match b { [] => 1, [q, .._] => p + q, }, };",
    );
    assert_lowers(
        "f(c, b) => match c { Red => 0, _ if b => 1, Red => 2, Green => 3, Blue => 4, Black => 5, _ => 6 };",
        "f(c, b) => match c { Red => 0, _ => match b { true => 1, \
         false => match c { Green => 3, Blue => 4, Black => 5, }, }, };",
    );
}

#[test]
fn simplification_lists_the_rules_that_cannot_disagree() {
    let counts = |rules: &str| {
        let function = lowered_f(&format!("{TYPES}{rules}"));
        let commits = function.body.descendants().filter(|expr| matches!(expr, Expr::Commit(_))).count();
        (function.simplification.map(|each| (each.rules.len(), each.laws.len())), commits)
    };
    assert_eq!(counts("f(Z) => Z; f(S(_)) => Z;"), (None, 0));
    assert_eq!(counts("#[confluent] f(Z) => Z; f(S(_)) => Z;"), (None, 0));
    assert_eq!(counts("f(Z, _) => Z; f(_, Z) => Z;"), (Some((2, 0)), 2));
    assert_eq!(counts("#[confluent] f(a) if a < 1 => 0; f(a) if a < 2 => 0;"), (Some((2, 0)), 2));
    assert_eq!(counts("f(Z, _) => Z; f(S(_), n) => n; #[simplify] f(_, Z) => Z;"), (Some((2, 1)), 2));
    assert_eq!(counts("#[nondet] f(a) => a; f(a) => S(a); #[simplify] f(Z) => Z;"), (Some((0, 1)), 2));
    assert_eq!(counts("f(a) if a < 1 => 0; f(_) => 1; #[simplify] f(5) => 1;"), (Some((0, 1)), 2));
}

#[test]
fn overlaps_are_placed_at_the_later_rule_or_arm() {
    let text = refusal("f(0) => 1;\nf(n) => n;\nh(x) => narrow x {\n[_] => 1,\n[] => 2,\n[1, .._] => 3 };");
    let lines: Vec<&str> = text.lines().collect();
    assert!(lines[0].starts_with("test.fl:2:1: error: this rule of `f` overlaps"), "{text}");
    assert!(lines[1].starts_with("test.fl:1:1: note:"), "{text}");
    assert!(["`match`", "guard", "`#[nondet]`"].iter().all(|advice| lines[2].contains(advice)), "{text}");
    assert!(lines[3].starts_with("test.fl:6:1: error: this arm of `narrow` overlaps"), "{text}");
    assert!(lines[4].starts_with("test.fl:4:1: note:"), "{text}");
}

#[test]
fn arms_of_narrow_need_no_tree_if_they_do_not_overlap() {
    let function = lowered_f("f(t) => narrow t { (0, 1, _) => 1, (_, 0, 1) => 2, (1, _, 0) => 3 };");
    assert_eq!(function.body.descendants().filter(|expr| matches!(expr, Expr::Choice(_))).count(), 1);
}

#[test]
fn a_given_tree_is_followed_if_it_fits() {
    let text = "f(0, 1) => 5;";
    let module = checked(text);
    let id = function_named(&module, "f");
    let branch = |argument, number, below| {
        let symbol = crate::ir::tree::Head::Literal(crate::ir::flat::Literal::Int(number));
        DefinitionalTree::Branch(Position::from_iter([argument]), vec![(symbol, below)])
    };
    let lower_with =
        |tree| lower(&module, 1, &BTreeMap::from([(id, tree)]), crate::front::check::library::flat);

    let flat = lower_with(branch(1, 1, branch(0, 0, DefinitionalTree::Rule(0)))).unwrap();
    assert_eq!(printed_rules(&flat, id), "f(x, x1) => narrow x1 { 1 => narrow x { 0 => 5, }, };");
    assert_eq!(
        report(lower_with(branch(1, 1, DefinitionalTree::Rule(0))).unwrap_err(), text),
        "test.fl:1:1: error: the tree given for `f` does not fit it: \
         the branches above rule 1 do not spell out its left-hand side"
    );
}

#[test]
fn the_unknowns_of_a_goal_are_its_parameters() {
    let goal = lowered_goal("(ys, n, xs) where n = 1, free(zs), m = zs");
    assert_eq!((goal.arity(), &goal.variables[..2]), (2, &["ys".into(), "xs".into()][..]));
    assert_eq!(goal.body.free_variables(), [0, 1].map(VarId::new));
}
