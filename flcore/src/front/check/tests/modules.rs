//! Mistakes with modules, paths and imports, and programs with very many of those.

use std::fmt::Write;

use super::rejected::assert_rejected;
use super::*;
use crate::source::budget::Limits;

#[test]
fn paths() {
    assert_rejected(&[
        ("mod m { f() => 1; } g() => m::«f»();", "`f` is private to the module `m`"),
        ("mod m { const A: i64 = 1; } g() => m::«A»;", "`pub const A`"),
        ("mod m { mod n { f() => 1; } g() => n::«f»(); }", "private to the module `m::n`"),
        ("mod m { pub fn open() -> i64; open() => 1; } g() => m::«opne»();", "did you mean `open`?"),
        ("mod m { pub fn f() -> i64; f() => 1; } g() => «f»();", "`use m::f;`"),
        ("f() => 1; mod m { g() => «f»(); }", "write `crate::f`"),
        ("mod a {} mod b { g() => «a»::f(); }", "`use crate::a;`"),
        ("mod m { enum E { A } } fn f(«E») -> i64; f(_) => 1;", "write `m::E`"),
        ("mod m { enum E { A } } f() => «A»;", "write `m::E::A`"),
        ("f() => «net»::up();", "`mod net;`"),
        ("f() => «super»::f();", "no module around"),
        ("f() => Option::«map»(1);", "no function `Option::map`"),
        ("f() => ::«m»::g(); mod m {}", "unknown module"),
        ("struct P { x: i64 } «P::new»() => P { x: 1 };", "no functions of its own"),
        ("mod m {} mod «m» {}", "declared twice"),
        ("mod «self» {}", "starts a path"),
        ("mod m { f() => 1;«»", "still open"),
        ("mod m { f() => 1 +«;» } g() => m::f();", "expected an expression"),
        ("mod «m»; f() => m::g();", "`Builder::module(\"m\", source)`"),
        (
            "mod a { enum E { A } } mod b { enum E { A } } f() => a::A == «b::A»;",
            "expected `a::E`, found `b::E`",
        ),
    ]);
}

#[test]
fn imports() {
    let with = |rest: &str| {
        format!(
            "mod a {{ pub fn f() -> i64; f() => 1; g() => 2; }} mod b {{ pub fn f() -> i64; f() => 3; }} {rest}"
        )
    };
    for (rest, words) in [
        ("use a::«g»; h() => g();", "private"),
        ("use a::«h»; i() => h();", "the module `a` has no name `h`"),
        ("use a::*; h() => «g»();", "unknown function"),
        ("use a::*; use b::*; h() => «f»();", "write `a::f` or `b::f`"),
        ("use a::f; use b::«f»;", "`f` means `a::f` here already"),
        ("use a::«f»; f() => 1;", "with `as`"),
        ("use a::f as «F»;", "upper-case"),
        ("mod c { use crate::a::f; } h() => c::«f»();", "has no function `f`"),
        ("use self::x as y; use self::«y» as x;", "has no name `y`"),
    ] {
        assert_rejected(&[(&with(rest), words)]);
    }
    let checked =
        check(&with("use a::*; use b::f; use b::f; mod c { pub use super::*; } h() => c::f();")).unwrap();
    assert_eq!(&*function(&checked, "c::f").name, "b::f");
}

#[test]
fn a_field_goes_to_the_struct_that_the_module_can_name() {
    let text = "struct P { x: i64 } f(p) => p.x; mod m { struct Q { x: bool } g(q) => q.x; }";
    let checked = check(text).unwrap();
    assert_eq!([type_of(&checked, "f"), type_of(&checked, "m::g")], ["fn(P) -> i64", "fn(m::Q) -> bool"]);
}

#[test]
fn a_long_chain_of_imports_takes_no_stack_and_linear_time() {
    let mut text = String::from("use m0::f; mod m5000 { pub fn f() -> i64; f() => 1; }");
    (0..5000).for_each(|n| _ = write!(text, "mod m{n} {{ pub use crate::m{}::f; }}", n + 1));
    let limits = Limits { steps: 2_000_000, ..Limits::NONE };
    let checked =
        overdraft::within(limits, Span::NOWHERE, || program(&[Source::new("a.fl", &text)])).unwrap();
    assert_eq!(&*function(&checked, "f").name, "m5000::f");
}

#[test]
fn modules_that_all_import_each_other_take_linear_time() {
    let module = |n: usize| {
        let items = format!(
            "struct S{n} {{ x: i64 }} pub fn f{n}() -> i64; f{n}() => g(S{n} {{ x: f{}() }});",
            n / 2
        );
        format!("use m{n}::*; mod m{n} {{ use super::*; {items} g(s) => abs(s.x); }}")
    };
    let (text, limits) =
        (String::from_iter((0..2000).map(module)), Limits { steps: 4_000_000, ..Limits::NONE });
    let checked =
        overdraft::within(limits, Span::NOWHERE, || program(&[Source::new("a.fl", &text)])).unwrap();
    assert_eq!(type_of(&checked, "m1999::g"), "fn(m1999::S1999) -> i64");
}

#[test]
fn modules_nest_to_a_limit() {
    let nested = |depth: usize| check(&format!("{}{}", "mod m {".repeat(depth), "}".repeat(depth)));
    assert!(nested(32).is_ok());
    assert!(nested(100_000).unwrap_err().to_string().contains("the limit is 32 levels"));
}
