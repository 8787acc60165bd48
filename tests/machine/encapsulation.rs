//! `values`: what stays outside, laziness, and depth.

use crate::expect::{expect, expect_with};

const RULES: &str = "
    forever() => forever();
    nat(n) => n ? nat(n + 1);
    nest(n) => if n == 0 { 0 } else { 1 + head(values(nest(n - 1))) };
    nest_choices(n) => if n == 0 { 0 } else { 1 + head(values(nest_choices(n - 1) ? 0)) };
    of(x) => values(x);
    applied(f) => values(f(0));
";

#[test]
fn outer_variables_are_evaluated_outside() {
    expect(
        RULES,
        &[
            ("of([1 ? 2])", "[[1]]; [[2]]"),
            ("of([fail()])", ""),
            ("values([fail()])", "[]"),
            ("applied(|x| x ? 1)", "[0, 1]"),
            ("applied(|x| x + y) where y = 1 ? 2", "[1]; [2]"),
            ("r =:= of([x, y]) & y =:= 2 & x =:= 1", "{r = [[1, 2]], x = 1, y = 2} true"),
            ("of([x])", "{x = _0} suspended"),
            ("values({ free(x); (x, x, _) })", "[(_0, _0, _1)]"),
            ("values({ free(x); x ? x })", "[_0, _1]"),
            ("map(|f| f(1), values({ let k = 1 ? 2; |x| x + k }))", "[2, 3]"),
        ],
    );
}

#[test]
fn the_list_is_lazy_and_survives_backtracking() {
    expect(
        RULES,
        &[
            ("head(values(1 ? forever()))", "1"),
            ("head(values(1 ? 1 / 0))", "1"),
            ("values(1 ? 1 / 0)", "DivisionByZero"),
            ("head(values(1 ? _ + 1))", "1"),
            (
                "(head(xs), take(2 ? 3 ? 1, xs)) where xs = values(nat(0))",
                "(0, [0, 1]); (0, [0, 1, 2]); (0, [0])",
            ),
            ("take(3, zip(values(nat(0)), values(nat(5))))", "[(0, 5), (1, 6), (2, 7)]"),
            ("values(any_of(values(1 ? 2)) + (10 ? 20))", "[11, 21, 12, 22]"),
            (
                "{ let xs = values(1 ? _); (head(xs), tail(xs) =:= [3 ? 4], xs) }",
                "(1, true, [1, 3]); (1, true, [1, 4])",
            ),
        ],
    );
}

#[test]
fn depth_and_length_are_no_obstacle() {
    expect_with(
        RULES,
        |search| search,
        &[
            ("nest(10000)", "10000"),
            ("nest_choices(10000)", "10000"),
            ("length(head(values(range(0, 200000))))", "200000"),
        ],
    );
    expect_with(
        RULES,
        |search| search.max_memory(1 << 20),
        &[("head(drop(1000000, values(nat(0))))", "1000000")],
    );
}

#[test]
fn threads_share_a_list_that_was_begun_before_they_split() {
    let rules = "spin(n) => if n == 0 { 0 } else { spin(n - 1) };
        slow(n) if spin(10000) == 0 => n;
        main() if head(xs) == 0 && any_of(range(0, 4)) >= 0 => length(xs)
            where xs = values(slow(any_of(range(0, 200))));";
    expect_with(rules, |search| search.threads(2), &[("main()", "200; 200; 200; 200")]);
}
