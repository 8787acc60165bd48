//! Compiling stops at its limits, wherever it is.

use super::{each, run};
use crate::embed::{Builder, Program};
use crate::source::Diagnostics;
use crate::term::Term;

const MIB: usize = 1 << 20;

fn rules(text: &str) -> Builder {
    Program::builder().text(text)
}

/// Asserts that there is one error, which names `method`, and returns its text.
#[track_caller]
fn refusal<T>(result: Result<T, Diagnostics>, method: &str) -> String {
    let Err(errors) = result else { panic!("accepted in spite of {method}") };
    let text = errors.to_string();
    assert!(errors.iter().count() == 1 && text.contains("compiling reached its limit of"), "{text}");
    assert!(text.ends_with(&format!("`Builder::{method}` raises the limit")), "{text}");
    text
}

/// The least limit that `suffices`.
fn least(suffices: impl Fn(usize) -> bool) -> usize {
    let (mut low, mut high) = (0, 1 << 24);
    while low < high {
        let middle = (low + high) / 2;
        if suffices(middle) { high = middle } else { low = middle + 1 }
    }
    low
}

#[test]
fn a_refusal_names_the_function_the_place_and_the_method() {
    let text = format!("small() => 1;\nwide(x) => [{}];", "x.a,".repeat(100));
    let program = rules(&format!("{text} struct S {{ a: i64, {} }}", each(500, |n| format!("b{n}: i64,"))));
    assert_eq!(
        refusal(program.clone().max_memory(2 * MIB).build(), "max_memory").lines().next().unwrap(),
        "<rules>:2:1: error: compiling reached its limit of 2 MiB of memory in `wide`"
    );
    assert!(refusal(program.max_steps(100_000).build(), "max_steps").contains("100000 steps in `wide`"));
}

#[test]
fn every_pass_can_stop_anywhere() {
    let program =
        rules(include_str!("../../../front/check/tests/every_form.fl")).facts("row", [(1, "a"), (2, "b")]);
    let with_steps = |steps| program.clone().max_steps(steps as u64).build();
    let with_memory = |bytes| program.clone().max_memory(bytes).build();
    let steps = least(|steps| with_steps(steps).is_ok());
    let bytes = least(|bytes| with_memory(bytes).is_ok());
    for part in 0..60 {
        refusal(with_steps(steps * part / 60), "max_steps");
        refusal(with_memory(bytes * part / 60), "max_memory");
    }
    // The counts are exact, and the same on another thread.
    std::thread::scope(|scope| {
        scope.spawn(|| assert!(with_steps(steps).is_ok() && with_steps(steps - 1).is_err()));
    });
}

#[test]
fn short_text_that_takes_much_work_is_refused() {
    let big = format!("big() => {{ let x = 1; {} x }};", "let x = (x, x);".repeat(11));
    let names = each(300, |n| format!("v{n},"));
    let (shifted, sum) = (each(299, |n| format!("v{n},")), each(300, |n| format!("v{n} + ")));
    let accesses = each(500, |n| format!("y{}.n == y{n},", n + 1));
    for text in [
        format!("{big} f(a, b) => [a == big(), b == big(), {}];", "a == b,".repeat(300)),
        format!("g(x) => x; f({names}) => {}[{names}]{};", "g(Some(".repeat(400), "))".repeat(400)),
        each(200, |n| format!("f({n}, x) => ({n}, x); f(x, {n}) => (x, {n});")),
        format!("f(b, {names}) => if b {{ {sum} 0 }} else {{ f(b, 0, {shifted}) }};"),
        format!(
            "struct A {{ n: A }} struct B {{ n: B }} f(a) => [{accesses} y500 == A {{ n: a }}] where free({});",
            each(501, |n| format!("y{n},"))
        ),
    ] {
        let steps = 300_000;
        refusal(rules(&text).max_steps(steps).build(), "max_steps");
        // Reading it is not what costs so much.
        rules(&format!("f() => [{}];", "1,".repeat(text.len() / 4))).max_steps(steps).build().unwrap();
    }
}

#[test]
fn short_text_that_takes_much_memory_is_refused() {
    let fields = each(1000, |n| format!("a{n}: i64,"));
    let big = format!("big() => {{ let x = 1; {} x }};", "let x = (x, x);".repeat(11));
    let closure = format!("m(|a| [{}]),", "y + a,".repeat(18));
    for text in [
        format!("struct S {{ {fields} }} {}", each(200, |n| format!("f(S {{ a0: {n}, .. }}) => 1;"))),
        format!("{big} {}", each(200, |n| format!("f{n}() => big();"))),
        format!("m(f) => [{}]; g(y) => [{}];", "f,".repeat(55), closure.repeat(40)),
        format!("f(x) => {{ free({}); [{}] }};", each(9000, |n| format!("v{n},")), "x + 1,".repeat(9)),
    ] {
        refusal(rules(&text).max_memory(6 * MIB).build(), "max_memory");
    }
    let doubled = (0..20).fold(Term::int(1), |term, _| Term::tuple([term.clone(), term]));
    let row = Program::builder().facts("f", [(doubled,)]).max_memory(MIB).build();
    assert!(refusal(row, "max_memory").contains("in row 1 of `f`"));
}

#[test]
fn nested_data_is_read_once_for_constants() {
    let nested =
        |levels| format!("enum T {{ N(T) }} f(x) => {}x{};", "N(".repeat(levels), ")".repeat(levels));
    for levels in [500, 1500] {
        rules(&nested(levels)).max_steps(100_000 + 500 * levels as u64).build().unwrap();
    }
}

#[test]
fn goals_and_extensions_have_the_limits_of_their_program() {
    let long = |items| format!("length([{}])", "x + 1,".repeat(items));
    for (builder, method) in
        [(rules("").max_steps(100_000), "max_steps"), (rules("").max_memory(MIB), "max_memory")]
    {
        let program = builder.build().unwrap();
        assert!(refusal(program.query(&long(10_000)), method).starts_with("<goal>:1:"));
        refusal(program.flat_goal(&long(10_000)), method);
        refusal(program.extend().text(&format!("f(x) => {};", long(10_000))).build(), method);
        // Together these take more than one allowance.
        for _ in 0..20 {
            assert_eq!(run(&program, &long(100)).0, ["{x = _0} 100"]);
        }
    }
}
