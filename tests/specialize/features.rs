//! What is evaluated beyond the paper, and what must be left alone.

use crate::{outcome, parse};

#[track_caller]
fn assert_becomes(rules: &str, definition: &str, expected: &str) {
    let report = flpe::specialize(&parse(rules), definition).unwrap();
    let text =
        report.program().flat().display_function(report.program().function("entry").unwrap()).to_string();
    let words: Vec<&str> = text.split_once(" => ").unwrap().1.split_whitespace().collect();
    assert_eq!(words.join(" "), expected);
}

#[test]
fn known_numbers_and_functions_are_used_up_but_errors_stay() {
    assert_becomes("", "entry(x) => sum(map(|y| y * y, range(0, 10))) + x", "285 + x;");
    assert_becomes(
        "p(x, n) => if n == 0 { 1 } else { x * p(x, n - 1) };",
        "entry(x) => p(x, 2)",
        "x * (x * 1);",
    );
    assert_becomes("", "entry() => fst((1 / 0, 2))", "1 / 0;");
}

#[test]
fn a_comparison_is_not_made_twice() {
    assert_becomes(
        "",
        "entry(x) => if x == 1 { x + 1 } else if x != 1 { 3 } else { 4 }",
        "if x == 1 { 2 } else { 3 };",
    );
    assert_becomes(
        "",
        "entry(x) => if x < 1 { if x < 5 { 1 } else { 2 } } else { 3 }",
        "if x < 1 { 1 } else { 3 };",
    );
}

#[test]
fn a_search_on_known_data_is_done_and_failures_are_pruned() {
    assert_becomes("", "entry() if xs ++ _ =:= [1, 2] => xs where free(xs)", "[] ? ([1] ? [1, 2]);");
    assert_becomes(
        "",
        "entry(xs) => narrow xs { [] => head([]), [y, .._] => y }",
        "narrow xs { [y, .._] => y, };",
    );
}

#[test]
fn a_failing_branch_stays_if_a_waiting_computation_can_see_its_binding() {
    let program = parse("pick(0) => fail(); pick(2) => true;");
    let report = flpe::specialize(&program, "entry(x) => x > 1 & pick(x)").unwrap();
    assert_eq!(outcome(report.program(), "entry(x)").lines, ["{x = 0} false", "{x = 2} true"]);
}

#[test]
fn a_simplified_call_stays_unless_a_rule_applies_outright() {
    let rules = "or(true, _) => true; or(_, true) => true; or(false, false) => false;";
    assert_becomes(rules, "entry(x) => (or(x, !false), or(x, false))", "(true, or(x, false));");
}

#[test]
fn a_function_that_is_used_at_two_types_in_one_cycle_is_specialized() {
    let program = parse(
        "fn f<T>([T], i64) -> i64;
         f([], n) => if n == 0 { 0 } else { f(range(0, n), n - 1) + f(map(|x| x > 0, range(0, n)), n - 1) };
         f([_, ..xs], n) => 1 + f(xs, n);
         fn g<T>([T]) -> i64; g([]) => 0; g([x, ..xs]) => 1 + g(zip(xs, xs));",
    );
    let report = flpe::specialize(&program, "entry(xs, n) => f(xs, n) + g(xs)").unwrap();
    assert_eq!(report.notes(), []);
    assert_eq!(outcome(report.program(), "entry(\"ab\", 2)"), outcome(&program, "f(\"ab\", 2) + g(\"ab\")"));
}

#[test]
fn long_data_takes_no_stack() {
    let report =
        flpe::specialize(&parse(""), &format!("entry(xs) => length({:?} ++ xs)", "a".repeat(30_000)))
            .unwrap();
    let answer = report.program().query("entry(\"b\")").unwrap().search().next().unwrap().unwrap();
    assert_eq!(answer.to_string(), "30001");
}

#[test]
fn a_call_in_place_of_a_definition_is_shown_what_to_write() {
    for text in ["length([1, 2])", "f(x) =>", ""] {
        let error = flpe::specialize(&parse(""), text).unwrap_err().to_string();
        assert!(error.contains("as in `entry(x) => f(1, x)`"), "{error}");
    }
}
