//! Simplification: turns, laws, the dynamic cut, and endless demands.

use flcore::Strategy;

use crate::expect::{expect, expect_with, parse, query};

const RULES: &str = "
    enum Nat { Z, S(Nat) }
    forever() => forever();
    or(true, _) => true;
    or(_, true) => true;
    or(false, false) => false;
    both(true, y) => y;
    both(false, _) => false;
    #[simplify]
    both(_, false) => false;
    even(Z) => true;
    even(S(Z)) => false;
    even(S(S(n))) => even(n);
    is_zero(Z) => true;
    is_zero(S(_)) => false;
    #[confluent]
    larger(x, y) if x <= y => y;
    larger(x, y) if x >= y => x;
    rightwards(n, b) => if n == 0 { b } else { or(false, rightwards(n - 1, b)) };
    leftwards(n, b) => if n == 0 { b } else { or(leftwards(n - 1, b), false) };
    beside(n) => if n == 0 { true } else { or(forever(), beside(n - 1)) };
";

#[test]
fn a_rule_that_applies_outright_is_used_alone() {
    expect(
        RULES,
        &[
            ("or(true ? false, true)", "true"),
            ("or(x > 0, true)", "{x = _0} true"),
            ("or(x =:= 1, true)", "{x = _0} true"),
            ("or(or(forever(), forever()), or(forever(), true))", "true"),
            ("or(1 / 0 > 0, false)", "DivisionByZero"),
            ("(or(b, true), b) where b = 1 / 0 > 0", "DivisionByZero"),
            ("(or(b, true), b) where b = true ? false", "(true, true); (true, false)"),
            ("(or(b, true), b) where b = fail()", ""),
            ("or(is_empty(values(1 ? 2)), true)", "true"),
            ("or(x, !is_empty(values(1 ? 2)))", "{x = _0} true"),
            ("larger(2, 2)", "2"),
            ("larger(1 ? 3, 2)", "2; 3"),
        ],
    );
}

#[test]
fn it_is_tried_again_after_each_binding() {
    expect(
        RULES,
        &[
            ("both(even(x), is_zero(x))", "{x = Z} true; {x = S(_0)} false"),
            ("both(both(even(x), even(x)), is_zero(x))", "{x = Z} true; {x = S(_0)} false"),
            ("both(x =:= 1 && forever(), x > 1)", "{x = 1} false"),
            ("both(x =:= y && y =:= 1 && fail(), x > 1)", "{x = 1, y = 1} false"),
            ("both(x > 0, y > 0) & y =:= 0", "{x = _0, y = 0} false"),
            ("both(x > 0, y > 0) & x =:= 0", "{x = 0, y = _0} false"),
            ("both(x > 0 & y =:= 0 & forever(), y > 0)", "{x = _0, y = 0} false"),
        ],
    );
}

#[test]
fn trying_again_does_not_repeat_a_rule() {
    expect(
        "f([_, .._], true) => 0; f(_, false) => 1; f([], _) => 1;",
        &[("f([1], true ? true)", "0; 0"), ("f([1], x =:= 1 && (true ? true))", "{x = 1} 0; {x = 1} 0")],
    );
}

#[test]
fn deep_nests_take_linear_time() {
    expect_with(
        RULES,
        |search| search.max_steps(2_000_000),
        &[
            ("rightwards(20000, true)", "true"),
            ("leftwards(20000, true)", "true"),
            ("leftwards(20000, false)", "false"),
            ("foldl(larger, 0, range(0, 20000))", "19999"),
            ("foldr(both, true, map(|x| x < 20000, range(0, 20001)))", "false"),
            ("beside(6)", "true"),
        ],
    );
}

#[test]
fn fair_search_finds_answers_beside_endless_demands() {
    let program = parse(RULES);
    for (goal, want) in [
        ("or(forever(), x)", "{x = true} true"),
        ("or(x, forever())", "{x = true} true"),
        ("or(forever(), false ? true)", "true"),
        ("both(x, forever())", "{x = false} false"),
        ("is_empty(values(forever())) ? true", "true"),
        ("length(range(0, 9223372036854775807)) ? 1", "1"),
        ("range(0, 9223372036854775807) == range(0, 9223372036854775807) ? false", "false"),
    ] {
        let first = query(&program, goal).search().strategy(Strategy::Fair).max_steps(5_000_000).next();
        assert_eq!(first.unwrap().map(|answer| answer.to_string()).ok().as_deref(), Some(want), "{goal}");
    }
}

#[test]
fn narrowing_under_ever_more_calls_counts_towards_the_step_limit() {
    let text = "or(true, _) => true; or(_, true) => true; any([_, ..xs]) => or(any(xs), false);";
    let mut search = query(&parse(text), "any(xs)").search().max_steps(20_000);
    assert!(matches!(search.next(), Some(Err(flcore::SearchError::Limit(flcore::Limit::Steps)))));
    // Each binding gives a turn to the tests that were stuck on it, and those are steps too.
    assert!(search.statistics().bindings < 4_000, "{:?}", search.statistics());
}
