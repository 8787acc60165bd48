//! Printed programs read well and parse back.

use std::path::Path;

use proptest::prelude::*;

use super::{SHAPES, assert_round_trip, lowered, pattern, seeded};
use crate::ir::flat::{Expr, FunctionId};
use crate::ir::types::Origin;

/// Checks that `text` prints as it is written.
#[track_caller]
fn assert_verbatim(text: &str) {
    assert_eq!(lowered(text).to_string(), text);
}

#[test]
fn the_cases_of_the_language_round_trip() {
    let cases = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases");
    let files = ["core", "control", "language", "large"]
        .into_iter()
        .flat_map(|folder| cases.join(folder).read_dir().unwrap());
    let mut count = 0;
    for file in files {
        let module = lowered(&std::fs::read_to_string(file.unwrap().path()).unwrap());
        let again = lowered(&assert_round_trip(&module));
        for before in &module.functions {
            let after = again
                .functions
                .iter()
                .find(|it| (&it.name, it.origin) == (&before.name, before.origin))
                .unwrap();
            let summary = |function: &crate::ir::flat::Function| {
                let simplifying =
                    function.simplification.as_ref().map(|each| (each.rules.len(), each.laws.len()));
                (function.name.clone(), function.signature.clone(), simplifying)
            };
            assert_eq!(summary(before), summary(after));
        }
        count += 1;
    }
    assert!(count >= 13);
}

#[test]
fn the_prelude_round_trips() {
    let prelude = &crate::source::Source::prelude().text()[..crate::source::Source::PRELUDE_LEN];
    assert_round_trip(&lowered(&prelude.replace("Pattern::", "pattern_")));
}

#[test]
fn parentheses_stand_only_where_they_are_needed() {
    for body in [
        "a - (a - 1) - a * (a + -2) % (a / 3) > -(a + 1) - --a && b",
        "(b || b) && !(b && b) || (b || b) || b == (a < a)",
        "((b & a > 0) & b || b ? b) ? b & (b ? b) ? _",
        "([a] ++ [a]) ++ [a, ..[a] ++ []] =:= values(fail()) || b",
        "(|x, _| x)(b, (a,)) && (if b { || b } else { || a > 0 })()",
        "((|x| x) ? (|y| !y))(b) && (-9223372036854775808, ()) != (a, ())",
        "\"a\\n\\\"\\\\é\\u{7f}'\" == ['\\'', '\"', head(\"\\0\")] && b == (a <= a)",
    ] {
        assert_verbatim(&format!("fn f(i64, bool) -> bool;\nf(a, b) => {body};\n"));
    }
}

#[test]
fn declarations_and_layout() {
    assert_verbatim(
        "\
enum Tree<T> { Leaf, Node { left: Tree<T>, item: T } }
enum Plant { Leaf, Stem(fn(String) -> (char, bool)) }
struct Point { x: i64, y: i64 }
extern type Handle;

pub extern fn open(String) -> Handle;

#[specialize]
pub fn size<T>(Tree<T>, Point) -> i64;
size(tree, p) => match tree {
    Tree::Leaf => if (Point { x: 0, y: 0 }) == p { p.x } else { p.y },
    Node { left: left, item: _ } => {
        let rest = size(left, p);
        free(a, b);
        if rest > 1000000 && a =:= b && a {
            rest
        } else if rest > 1000 {
            rest + 2
        } else {
            rest + 1
        }
    },
};
",
    );
}

#[test]
fn simplified_functions_print_as_rules() {
    assert_verbatim(
        "\
#[confluent]
fn or(bool, bool) -> bool;
or(b, false) => b;
or(true, _) => true;

#[confluent]
fn larger(bool, [i64], String) -> bool;
larger(b, [_, 1, ..xs], \"ab\") if b && ys == [] => b where ys = tail(xs);
larger(b, [], _) if b => false;
larger(b, _, _) if b => b;

#[nondet]
#[rigid]
fn pick(Option<i64>) -> i64;
pick(_) => 0;
pick(Some(n)) if n > 0 => n ? 1;
pick(None) => fail();
#[simplify]
pick(Some(0)) => 0;
",
    );
}

#[test]
fn variables_hide_nothing() {
    let text =
        assert_round_trip(&lowered("x(n) => n; f([y, .._], 1) => x({ let y = y + 1; let x = y; x });"));
    assert!(text.contains("f(x1, x2) =>") && text.contains("let y1 = y + 1;"), "{text}");
    assert_round_trip(&lowered(
        "r#match(r#if) => r#match(r#if); fail() => 1; f(1) => match 1 { 2 => fail() };",
    ));
}

#[test]
fn names_that_types_share_stay_apart() {
    for text in [
        "struct A { x: i64 } enum E { A, Some } f() => (A { x: 1 }, E::A, Some, Option::Some(1));",
        "struct P { x: i64 } struct Q { x: bool } fn f(P, Q) -> (i64, bool); f(p, q) => (p.x, q.x);",
        "enum T {} enum A {} struct Unit {} enum E { V {} } f(x, y) => (y, x, Unit {}, V {});",
    ] {
        assert_round_trip(&lowered(text));
    }
}

#[test]
fn shadowed_items_of_the_prelude_stay_within_reach() {
    let mut module =
        lowered("enum Option { None } append() => None; min(a, _) => a; f() => Some([min(1, 2)] ++ []);");
    let in_prelude =
        |function: &crate::ir::flat::Function| &*function.name == "min" && function.origin == Origin::Prelude;
    let min = FunctionId::new(module.functions.iter().position(in_prelude).unwrap());
    fn redirect(expr: &mut Expr, to: FunctionId) {
        match expr {
            Expr::Call(id, arguments) if matches!(arguments[0], Expr::Literal(_)) => *id = to,
            _ => expr.for_each_child_mut(|child| redirect(child, to)),
        }
    }
    redirect(&mut module.functions.iter_mut().find(|function| &*function.name == "f").unwrap().body, min);
    let text = assert_round_trip(&module);
    for part in ["fn f() -> prelude::Option<[i64]>;", "append() => None;", "Some([prelude::min(1, 2)] ++ [])"]
    {
        assert!(text.contains(part), "{part} in {text}");
    }
}

#[test]
fn modules_are_blocks_and_constants_stay_constants() {
    assert_verbatim(
        "\
use crate::net::Port;
use crate::net::tcp::open as up;

const LIMIT: i64 = 2 + net::BASE;

fn map(net::Port) -> [bool];
map(port) => prelude::map(net::tcp::open, [port, net::Port(LIMIT)]);

mod net {
    pub use crate::net::tcp::*;

    #[strict]
    struct Port(i64);

    pub const BASE: i64 = 80;

    mod tcp {
        pub fn open(crate::net::Port) -> bool;
        open(x) => narrow x {
            crate::net::Port(n) => n < crate::LIMIT,
        };
    }
}
",
    );
}

#[test]
fn a_function_that_another_module_comes_to_use_is_printed_as_public() {
    let mut module = lowered("f() => m::g(); mod m { pub fn g() -> i64; g() => h(); h() => 1; }");
    let [f, g] = ["f", "m::g"].map(|name| module.functions.iter().position(|it| &*it.name == name).unwrap());
    module.functions[f].body = module.functions[g].body.clone();
    let text = module.to_string();
    assert!(text.contains("f() => m::h();") && text.contains("pub fn h()"), "{text}");
    assert_eq!(lowered(&text).to_string(), text);
}

#[test]
fn floats_keep_their_operations_without_a_signature() {
    let body = "(-a * b, (a + 1.0) as i64, b as i64, n as f64 / -(n as f64))";
    let text = format!("fn f(f64, f64, i64) -> (f64, i64, i64, f64);\nf(a, b, n) => {body};\n");
    assert_verbatim(&text);
    let mut module = lowered(&text);
    module.functions.last_mut().unwrap().untyped = true;
    let body = "((-0.0 - a) * b, (a + 1.0) as i64, Cast::f64_to_i64(b), n as f64 / (-0.0 - n as f64))";
    assert_eq!(module.to_string(), format!("f(a, b, n) => {body};\n"));
    let mut module = lowered("fn f(f64) -> f64; f(a) => a * a;");
    module.functions.last_mut().unwrap().untyped = true;
    assert_eq!(module.to_string(), "f(a) => Float::mul(a, a);\n");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn random_rules_round_trip(
        mark in prop::sample::select(&["#[nondet]", "#[confluent]", "#[rigid] #[confluent]"][..]),
        rules in prop::collection::vec((pattern(), pattern(), prop::bool::weighted(0.2)), 1..6),
    ) {
        let rule = |(number, (left, right, law)): (usize, &(String, String, bool))| {
            let mark = if *law && number > 0 { "#[simplify]" } else { "" };
            let (left, body) = if left.contains('_') { (left.replacen('_', "v", 1), "v") } else { (left.clone(), "A") };
            format!("{mark} f({left}, {right}) => ({number}, {body});")
        };
        let rules: String = rules.iter().enumerate().map(rule).collect();
        assert_round_trip(&lowered(&format!("{SHAPES} {mark} fn f(T, T) -> (i64, T); {rules}")));
    }
}
