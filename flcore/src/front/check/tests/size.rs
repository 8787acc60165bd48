//! Large input is ordinary, and deep input is either handled or refused, all on a 2 MB stack.

use super::*;
use crate::ir::types::{MAX_ARITY, MAX_CONSTRUCTORS};

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

#[track_caller]
fn assert_refused(text: &str, words: &str) {
    let Err(errors) = check(text) else { panic!("accepted: {}", &text[..40]) };
    assert!(errors.iter().count() == 1 && errors.to_string().contains(words), "{}\n{errors}", &text[..40]);
}

/// What stands before the nest, at the start of each level, innermost, at the end of each level, and after it.
const NESTS: [[&str; 5]; 21] = [
    ["f(x) => ", "(", "x", ")", ";"],
    ["f(x) => ", "[", "x", "]", ";"],
    ["f(x) => ", "[x, ..", "[]", "]", ";"],
    ["f(x) => ", "Some(", "x", ")", ";"],
    ["f(x) => ", "f(", "x", ")", ";"],
    ["f(x) => ", "{ let x = ", "x", "; x }", ";"],
    ["f(x) => ", "match x { _ => ", "x", " }", ";"],
    ["f(x) => ", "if x { 1 } else ", "{ 2 }", "", ";"],
    ["f(x) => ", "if x { ", "1", " } else { 2 }", ";"],
    ["f(x) => ", "|_| ", "x", "", ";"],
    ["f(x) => ", "!", "x", "", ";"],
    ["f(x) => ", "x + ", "x", "", ";"],
    ["f(x) => ", "x && ", "x", "", ";"],
    ["f(x) => ", "x ++ ", "x", "", ";"],
    ["struct S { s: S } f(x) => ", "", "x", ".s", ";"],
    ["struct S { s: S } f(x) => ", "S { s: ", "x", " }", ";"],
    ["f(", "Some(", "x", ")", ") => x;"],
    ["f([", "_, ", "x", "", "]) => x;"],
    ["f(\"", "a", "", "", "\") => 1;"],
    ["extern fn f() -> ", "Option<", "i64", ">", ";"],
    ["extern fn f() -> ", "fn() -> ", "i64", "", ";"],
];

fn nest([before, open, core, close, after]: [&str; 5], levels: usize) -> String {
    [before, &open.repeat(levels), core, &close.repeat(levels), after].concat()
}

#[test]
fn nesting_up_to_the_limit_is_checked_printed_and_dropped() {
    on_small_stack(|| {
        for shape in NESTS {
            for levels in [crate::source::depth::SHALLOW - 2, MAX_DEPTH - 2] {
                let checked =
                    check(&nest(shape, levels)).unwrap_or_else(|errors| panic!("{shape:?}: {errors}"));
                assert!(type_of(&checked, "f").starts_with("fn("));
            }
        }
    });
}

#[test]
fn nesting_up_to_the_limit_is_compiled_or_refused_for_its_flat_form() {
    on_small_stack(|| {
        for shape in NESTS {
            for levels in [crate::source::depth::SHALLOW - 2, MAX_DEPTH - 2] {
                match crate::embed::Program::parse(&nest(shape, levels)) {
                    Ok(program) => {
                        assert!(program.to_string().contains("fn f"), "{shape:?}");
                        assert_eq!(program.query("f").unwrap().search().count(), 1, "{shape:?}");
                    }
                    Err(errors) => {
                        assert!(
                            levels > MAX_DEPTH / 2 && errors.to_string().contains("spelled out"),
                            "{errors}"
                        );
                    }
                }
            }
        }
    });
}

#[test]
fn nesting_past_the_limit_is_refused() {
    on_small_stack(|| {
        for shape in NESTS {
            assert_refused(&nest(shape, MAX_DEPTH), "nested too deeply");
            assert_refused(&nest(shape, 100_000), "nested too deeply");
        }
        assert_refused(&format!("f() => {}", "{".repeat(100_000)), "nested too deeply");
    });
}

#[test]
fn a_deep_goal_is_checked_or_refused() {
    on_small_stack(|| {
        let checked = check("").unwrap();
        let ask = |levels| goal(&checked, &Source::new("goal", nest(["", "Some(", "x", ")", ""], levels)));
        assert_eq!(ask(MAX_DEPTH - 1).unwrap().1, MAX_DEPTH);
        assert!(ask(100_000).unwrap_err()[0].message.contains("nested too deeply"));
    });
}

#[test]
fn exploding_types_are_refused() {
    on_small_stack(|| {
        let doubling = |step: &str| {
            format!("f0(x) => {step};") + &each(60, |n| format!("f{}(x) => f{n}(f{n}(x));", n + 1))
        };
        let lets = |step: &str| format!("f(x) => {{ {} x }};", format!("let x = {step};").repeat(10_000));
        let late = format!(
            "f({}x60) if {}true => 1;",
            each(60, |n| format!("x{n}, ")),
            each(60, |n| format!("x{n} == (x{0}, x{0}) && ", n + 1))
        );
        let copies = format!("big() => {{ let x = 1; {} x }};", "let x = (x, x);".repeat(12))
            + &each(10_000, |n| format!("f{n}() => big();"));
        for text in
            [doubling("(x, x)"), doubling("[x]"), lets("(x, x)"), lets("(x, 1)"), lets("[x]"), late, copies]
        {
            assert_refused(&text, "too large");
        }
    });
}

#[test]
fn a_type_may_have_ten_thousand_parts() {
    // The outer tuple, nine inner ones of a thousand parts each, and the rest.
    let text =
        |rest| format!("f() => ({} {});", format!("({}),", "1,".repeat(999)).repeat(9), "1,".repeat(rest));
    check(&text(999)).unwrap();
    assert_refused(&text(1000), "too large");
}

#[test]
fn arity_is_limited() {
    for [before, part, after] in [
        ["f(", "_, ", ") => 1;"],
        ["f() => (", "1, ", ");"],
        ["f() => |", "_, ", "| 1;"],
        ["f(g) => g(", "1, ", ");"],
        ["enum E { A(", "i64, ", ") }"],
        ["extern fn f(", "i64, ", ") -> i64;"],
    ] {
        check(&[before, &part.repeat(MAX_ARITY), after].concat()).unwrap();
        assert_refused(&[before, &part.repeat(MAX_ARITY + 1), after].concat(), "the limit is 1023");
    }
}

#[test]
fn constructors_are_limited() {
    assert_refused(
        &format!("enum E {{ {} }}", each(MAX_CONSTRUCTORS, |n| format!("C{n},"))),
        "too many constructors",
    );
}

#[test]
fn variables_in_scope_are_limited() {
    let text = format!("f(x) => {{ {} x }};", "let x = x + x;".repeat(65_000));
    let errors = crate::embed::Program::parse(&text).unwrap_err().to_string();
    assert!(errors.contains("1:1: error: this has more than 64,000"), "{errors}");
}

#[test]
fn long_literals_and_choices_are_ordinary() {
    on_small_stack(|| {
        let (list, choice) = (each(100_000, |n| format!("{n}, ")), each(100_000, |n| format!("{n} ? ")));
        let checked = check(&format!("f() => ([{list}], \"{}\", {choice} 0);", "é".repeat(100_000))).unwrap();
        assert_eq!(type_of(&checked, "f"), "fn() -> ([i64], String, i64)");
        assert!(checked.depth <= crate::source::depth::SHALLOW);
    });
}

#[test]
fn many_facts_are_ordinary() {
    on_small_stack(|| {
        let checked = check(&each(100_000, |n| format!("f({n}, _) => Some(\"a\");"))).unwrap();
        assert_eq!(function(&checked, "f").rules.len(), 100_000);
        assert_eq!(type_of(&checked, "f"), "fn(i64, T) -> Option<String>");
    });
}

#[test]
fn long_chains_of_calls_and_locals_are_ordinary() {
    on_small_stack(|| {
        let chain = each(10_000, |n| format!("f{n}(x) => f{}(x);", n + 1));
        for last in ["f10000(x) => x + 1;", "f10000(x) => f0(x + 1) + 1;"] {
            assert_eq!(type_of(&check(&format!("{chain}{last}")).unwrap(), "f0"), "fn(i64) -> i64");
        }
        let lets = each(10_000, |n| format!("let x{} = min(x{n}, x0);", n + 1));
        assert_eq!(type_of(&check(&format!("f(x0) => {{ {lets} x10000 }};")).unwrap(), "f"), "fn(T) -> T");
    });
}

#[test]
fn many_mistakes_among_many_names_are_all_counted() {
    let errors = check(&each(10_000, |n| format!("function{n}() => functoin{n}();"))).unwrap_err();
    assert_eq!(errors.iter().count() + errors.omitted(), 10_000);
    assert_eq!(errors.iter().next().unwrap().help(), Some("did you mean `function0`?"));
}
