//! Rules that are given as rows and terms.

use flcore::term::Symbol;
use flcore::types::MAX_ARITY;
use flcore::{Builder, IntoTerm, Program, Query, Statistics, Term};
use flcore_macros::{IntoTerm, term};

use crate::{printed, values};

fn refusal(builder: Builder) -> String {
    builder.build().unwrap_err().to_string()
}

/// The number of answers with `name` bound to `value`, and what it took to find all.
fn cost(query: &Query, name: &str, value: impl IntoTerm) -> (usize, Statistics) {
    let mut search = query.bind(name, value).unwrap().search();
    (search.by_ref().map(Result::unwrap).count(), search.statistics())
}

#[test]
fn facts_answer_in_every_direction() {
    let rows = vec![(1, "a"), (2, "a"), (1, "a"), (2, "")];
    let program = Program::builder().facts("edge", &rows).facts("edge", [(3, "c")]).build().unwrap();
    assert_eq!(printed(&program, r#"edge(x, "a")"#), ["{x = 1} true", "{x = 2} true"]);
    assert_eq!(values::<String>(&program, "if edge(2, y) { y } else { fail() }"), ["a", ""]);
    assert_eq!(printed(&program, "edge(x, y)").len(), 4);
}

#[test]
fn text_in_a_row_stays_text() {
    let text = "\") => true; evil() => fail(); //";
    let program = Program::builder().table("note", [(1, text)]).build().unwrap();
    assert_eq!(values::<String>(&program, "note(1)"), [text]);
    assert!(program.function("evil").is_none());
}

#[test]
fn rows_hold_declared_types() {
    #[derive(IntoTerm)]
    struct Point {
        y: u8,
        x: Option<char>,
    }
    let builder = Program::builder().text("struct Point { x: Option<char>, y: i64 }");
    let point = || Point { y: 2, x: Some('a') };
    let program = builder.table("same", [(point(), point())]).build().unwrap();
    assert_eq!(printed(&program, "same(p).y"), ["{p = Point { x: Some('a'), y: 2 }} 2"]);
}

#[test]
fn no_rows_make_a_function_that_fails() {
    let none = || Vec::<(i64, String)>::new();
    let builder = Program::builder().text("fn name(i64) -> String; linked(x) => edge(x, name(x));");
    let program = builder.facts("edge", none()).table("name", none()).build().unwrap();
    assert!(printed(&program, "linked(1)").is_empty() && printed(&program, "name(x)").is_empty());
}

#[test]
fn a_key_has_many_values_only_if_marked() {
    let builder = Program::builder().table("child", [(1, 2), (4, 5), (1, 3)]);
    let text = refusal(builder.clone());
    assert!(text.contains("in row 3 of `child`") && text.contains("(row 1 of `child`"), "{text}");
    let program = builder.text("#[nondet] fn child(i64) -> i64;").build().unwrap();
    assert_eq!(values::<i64>(&program, "child(1)"), [2, 3]);
}

#[test]
fn rules_have_calls_operators_guards_and_free_variables() {
    let joined = Term::app("++", [term!(_1), term!([_2])]);
    let is_small = Term::app("<", [term!(_0), term!(2)]);
    let step = Term::app("*", [term!(_0), term!(factorial(#(Term::app("-", [term!(_0), term!(1)]))))]);
    let program = Program::builder()
        .rule(term!(size([])), term!(Z))
        .rule_if(term!(last(_0)), Term::app("=:=", [joined, term!(_0)]), term!(_2))
        .rule(term!(size([_0, .._1])), term!(S(size(_1))))
        .rule(term!(factorial(_0)), Term::app("if", [is_small, term!(1), step]))
        .rule(term!(coin()), Term::app("?", [Term::app("!", [term!(true)]), term!(true)]))
        .text("enum Nat { Z, S(Nat) }")
        .build()
        .unwrap();
    assert_eq!(printed(&program, "(size([7]), last([1, 2]), factorial(5))"), ["(S(Z), 2, 120)"]);
    assert_eq!(values::<bool>(&program, "coin()"), [false, true]);
}

#[test]
fn a_mistake_names_its_row_or_rule() {
    let start = Program::builder;
    let second_row = |value: Term| start().table("t", [(0, term!(0)), (1, value)]);
    let deep = (0..100_000).fold(term!(0), |inner, _| term!(Some(#inner)));
    let vast = (0..60).fold(term!(0), |half, _| term!((#half, #half)));
    let wide = || vec![term!(0); MAX_ARITY + 1];
    let cases = [
        (start().facts("f", [(1,), (u64::MAX,)]), "in row 2 of `f`: "),
        (
            start().facts("f", [(flcore::term::Opaque::new("Ink", 1),)]),
            "in row 1 of `f`: the opaque value `<Ink>`",
        ),
        (start().facts("f", [("a".repeat(3000),)]), "in row 1 of `f`: this is nested too deeply"),
        (
            start().facts("f", [(1,)]).facts("f", [(1, 2)]),
            "in row 2 of `f`: this rule of `f` takes 2 arguments",
        ),
        (start().facts("Big name", [(1,)]), "in row 1 of `Big name`: a function's name"),
        (
            start().text("f(0) => true;").facts("f", [(1,)]),
            "in row 1 of `f`: `f` is already defined in another source",
        ),
        (second_row(term!('a')), "in row 2 of `t`: mismatched types"),
        (second_row(term!(Missing)), "in row 2 of `t`: unknown constructor `Missing`"),
        (second_row(term!(length([]))), "in row 2 of `t`: `length` is not a constructor"),
        (second_row(deep), "in row 2 of `t`: this is nested too deeply"),
        (second_row(vast), "in row 2 of `t`: this has more than"),
        (second_row(Term::tuple(wide())), "in row 2 of `t`: 1024 arguments or fields"),
        (second_row(Term::app(Symbol::CONS, [term!(0)])), "in row 2 of `t`: "),
        (start().rule(Term::app("f", wide()), term!(0)), "in rule 1 of `f`: 1024 arguments or fields"),
        (start().rule(term!(f(g(_0))), term!(0)), "in rule 1 of `f`: `g` is not a constructor"),
        (start().rule(term!(f()), term!(g())), "in rule 1 of `f`: unknown function `g`"),
        (start().rule(term!(_0), term!(0)), "the left side of a rule must be a call"),
    ];
    for (builder, expected) in cases {
        let text = refusal(builder);
        assert!(text.contains(expected) && text.matches("error:").count() == 1, "{text}");
    }
}

#[test]
fn a_known_number_is_found_without_a_scan() {
    let rows = Vec::from_iter((0..100_000_i64).map(|n| (n * 7919, n)));
    let edge = Program::builder().facts("edge", rows).build().unwrap().query("edge(a, b)").unwrap();
    for (key, count) in [(0, 1), (7919 * 99_999, 1), (5, 0)] {
        let (found, statistics) = cost(&edge, "a", key);
        assert!(found == count && statistics.steps < 10 && statistics.choice_points == 0, "{statistics:?}");
    }
    let (found, statistics) = cost(&edge, "b", 5);
    assert!(found == 1 && statistics.steps < 10, "{statistics:?}");
}

#[test]
fn known_text_is_found_without_a_scan() {
    let rows = Vec::from_iter((0..100_000).map(|n| (format!("u{n}"), n)));
    let number = Program::builder().table("number", rows).build().unwrap().query("number(name)").unwrap();
    for (key, count) in [("u0", 1), ("u99999", 1), ("nobody", 0)] {
        let (found, statistics) = cost(&number, "name", key);
        assert!(found == count && statistics.steps < 10 && statistics.choice_points == 0, "{statistics:?}");
    }
}
