//! Mistakes with the forms that come from Rust, and with the Rust that the language does not have.

use super::rejected::assert_rejected;
use super::*;

#[test]
fn patterns() {
    assert_rejected(&[
        ("«f(Some(x) | None)» => 1;", "`x` is not bound on every side"),
        ("f(o) => match o { «None | Some(x)» => 1 };", "`x` is not bound on every side"),
        ("f(1 | «'a'») => 1;", "expected `i64`"),
        ("f(1 | 2 | 3) => 1 + «true»;", "expected `i64`"),
        ("f(«5..=1») => 1;", "empty"),
        ("f(«1..1») => 1;", "empty"),
        ("f(1..=«n») => 1;", "the bound of a range"),
        ("f(1..=«None») => 1;", "the bound of a range"),
        ("f(1..=«'a'») => 1;", "expected `i64`"),
        ("f(n) => narrow n { «1..=5» => 1 };", "`match`"),
        ("f(p) => match p { x @ Some(«x») => 1 };", "bound twice"),
        ("f() => |(x, y), «x»| x;", "bound twice"),
        ("f((a, «..»)) => a;", "write `_` for each"),
        ("f(xs) => match xs { «_ ++ [x]» => x };", "left-hand side"),
        ("f(«lats»(x)) => x;", "unknown function"),
        ("const A: i64 = 1 + 1; f(«A») => 1;", "`if x == A`"),
        ("#[«default»] f(_) => 1; f(1) => 2;", "only the last rule"),
        ("#[«default»] fn f() -> i64; f() => 1;", "last rule"),
        ("f(1) => 1; #[default] f(_) => «true»;", "expected `i64`"),
    ]);
}

#[test]
fn items_and_expressions() {
    assert_rejected(&[
        ("type «A» = [B]; type B = (A, i64); extern fn f(A) -> B;", "contains itself"),
        ("type A<T> = [T]; extern fn f(«A») -> i64;", "`A<T>`"),
        ("enum A {} type «A» = i64;", "declared twice"),
        ("const A «=» 1;", "type written"),
        ("const A: i64 = 1; const «A»: i64 = 2;", "declared twice"),
        ("const A: bool = «1»;", "expected `bool`"),
        ("#[«nondet»] const A: i64 = 1;", "cannot stand here"),
        ("f() => (1, 2).«2»;", "has no field `2`"),
        ("struct Id(i64); f(x) => x.«0»;", "both `Id` and a tuple"),
        ("struct Id(i64); f() => Id(1).«1»;", "has no field `1`"),
        ("struct P { x: i64 } struct Q { x: i64 } fn f(Q) -> P; f(q) => P { ..«q» };", "mismatched"),
        ("enum E { A { x: i64, y: i64 } } f(e) => A { x: 1, ..«e» };", "not a struct"),
    ]);
}

#[test]
fn habits_from_rust() {
    assert_rejected(&[
        ("f(xs) => xs.«len»();", "`length(xs)`"),
        ("f(xs) => xs.«iter»().map(abs).collect();", "leave it out"),
        ("f(xs) => xs«[»0];", "`nth(xs, i)`"),
        ("f() => 1«..»5;", "`range(a, b)`"),
        ("f(xs) => { «for» x in xs { x } };", "`foldl`"),
        ("f(n) => { «while» n > 0 { n } };", "`foldl`"),
        ("f() => { let «mut» x = 1; x };", "values never change"),
        ("f(x) => { «return» x; };", "write the value alone"),
        ("f([x, «rest @ ..»]) => x;", "write `..rest`"),
        ("f() => «Vec»::new();", "`[a, b]`"),
        ("use «std»::collections::HashMap;", "the prelude needs no `use`"),
        ("f(x) => g(«&»x);", "no references"),
        ("f() => «vec!»[1];", "`[a, b]`"),
        ("f(x) => «format!»(\"{x}\");", "`to_string(x)`"),
        ("f(x) => «println!»(\"{x}\");", "no output"),
        ("struct P {} «impl» P { }", "in a `mod`"),
    ]);
}

#[test]
fn what_would_grow_exponentially_is_shared_or_refused() {
    let wide = format!("f({}) => 1;", ["0 | 1"; 40].join(", "));
    assert!(check(&wide).unwrap_err().to_string().contains("too many cases"));
    let aliases: String = (0..40).map(|n| format!("type A{} = (A{n}, A{n});", n + 1)).collect();
    assert!(
        check(&format!("type A0 = i64; {aliases}")).unwrap_err().to_string().contains("at most 10000 parts")
    );
    let deep = format!("f(n) => {}n{};", "match n { 1 | 2 | 3 => ".repeat(40), " }".repeat(40));
    assert!(function(&check(&deep).unwrap(), "f").rules[0].body.descendants().count() < 5000);
}
