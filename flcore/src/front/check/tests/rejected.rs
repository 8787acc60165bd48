//! Each mistake is reported once, at its cause, with the words that help.

use super::*;

#[track_caller]
pub(super) fn assert_rejected(cases: &[(&str, &str)]) {
    for (marked, words) in cases {
        assert_one_mistake(marked, words, |text| check(text).err());
    }
}

#[test]
fn syntax() {
    assert_rejected(&[
        ("double(x) «=» x + x; f() => double(1);", "`=>`"),
        ("f(x) => [x, 2«)»; g() => f(1, 2);", "`]`"),
        ("fn f() -> i64; f() => 1 +«;»", "expected an expression"),
        ("enum E { A, B(«1») } fn f(E) -> E; f(A) => B(2);", "expected a type"),
        ("enun «E» { A } f() => A;", "`(`"),
        ("double «x» => x + x; f() => double(1);", "parentheses"),
        ("f() => [1 «g»() => 2; h() => g();", "`]`"),
        ("struct S { x «i64» } f(s) => s.x;", "`:`"),
        ("f() => g(«\"»a); g(x) => x;", "never closed"),
        ("big() => «9223372036854775808»;", "`i64`"),
        ("f() => «1» g() => 2;", "expected `;`"),
        ("f(x) => 1 < x «<» 3;", "do not chain"),
        ("f(x) => «if» x { 1 };", "no `else`"),
        ("struct P { x: i64 } f() => match «P» { x: 1 } { _ => 1 };", "parentheses"),
        ("f(x) => narrow x { y «if» y => 1 };", "use `match`"),
        ("f([x, «..»]) => x;", "`.._`"),
        ("f(xs) => [«..»xs, 1];", "`++`"),
        ("f([«x | xs»]) => x;", "`[x, ..xs]`"),
        ("f(1)«;»", "`=> true;`"),
        ("fn f(«x»: i64) -> i64; f(x) => x;", "only the types"),
        ("fn f(i64) -> i64 «{» 1 } f(x) => x;", "no body"),
        ("pub «f»(x) => x;", "signature"),
        ("f(«match») => 1;", "keyword"),
        ("«F»(x) => x;", "upper-case"),
        ("f() => { 1«;» };", "remove the `;`"),
        ("f() => g(1) where «g»(x) = x;", "`g = |x| ..`"),
    ]);
}

#[test]
fn declarations() {
    assert_rejected(&[
        ("fn «f»(i64) -> i64; g() => f(1);", "no rules"),
        ("extern fn f() -> i64; «f»() => 1;", "`extern`"),
        ("f(1) => 1; g() => 2; «f»(2) => 2; f(3) => 3;", "stand together"),
        ("f(1) => 1; enum E {} «f»(2) => 2;", "stand together"),
        ("fn f() -> i64; fn «f»() -> char; f() => 'a';", "declared twice"),
        ("enum E { A } enum «E» { B } f() => B;", "declared twice"),
        ("enum E { A, «A»(i64) } f() => A(1);", "declared twice"),
        ("struct S { x: i64, «x»: i64 } f() => S { x: 1 };", "declared twice"),
        ("enum E<T, «T»> { A(T) }", "declared twice"),
        ("enum «String» { A } f() => A;", "built-in"),
        ("f(1) => 1; «f(1, 2)» => 2; g() => f(1, 2);", "takes 2 arguments, but its first rule takes 1"),
        ("fn f(i64) -> i64; «f()» => 1; f() => 2;", "its signature takes 1"),
        ("enum Nat { S(«Nta») } f() => S(1);", "did you mean `Nat`?"),
        ("fn f(«Vec»<i64>) -> i64; f(xs) => sum(xs);", "`[T]`"),
        ("fn f(«u32») -> i64; f(n) => n;", "`i64`"),
        ("extern fn f(«Option») -> i64;", "`Option<T>`"),
        ("extern fn f<T>(«T»<i64>) -> i64;", "takes 0 type arguments"),
    ]);
}

#[test]
fn attributes() {
    assert_rejected(&[
        ("#[«nondett»] f() => 1;", "did you mean `nondet`?"),
        ("#[«inline»] f() => 1;", "the attributes are"),
        ("f(1) => 1; #[«nondet»] f(2) => 2;", "first rule"),
        ("#[«simplify»] fn f() -> i64; f() => 1;", "law"),
        ("#[simplify] «f»() => 1;", "only `#[simplify]` laws"),
        ("#[«derive»(Clone)] f() => 1;", "`enum`"),
        ("#[«derive»] enum E {}", "list of traits"),
        ("enum E { #[«rigid»] A }", "cannot stand here"),
        ("#[«rigid»(x)] f() => 1;", "no arguments"),
        ("enum E { #[«strict»] A(i64) }", "cannot stand here"),
        ("struct S { #[«strict»] x: i64 }", "cannot stand here"),
        ("#[«strict»] extern type T;", "an `enum`, a `struct`"),
        ("f(1) => 1; #[«strict»] f(2) => 2;", "first rule"),
        ("#[«strict»(x)] f(x) => x;", "no arguments"),
        ("#[«strict»(Clone)] enum E {}", "no arguments"),
        ("#[nondet] fn f() -> i64; #[«confluent»] f() => 1;", "both"),
    ]);
}

#[test]
fn names() {
    assert_rejected(&[
        ("twice(items) => «itmes» ++ items;", "did you mean `items`?"),
        ("f(xs) => «lenght»(xs) + 1;", "did you mean `length`?"),
        ("f() => «none»;", "did you mean `None`?"),
        ("f() => «True»;", "did you mean `true`?"),
        ("f() => a where a = «b», b = 1;", "before it"),
        ("f() => (|x| x, «x»);", "`free(x)`"),
        ("f(n) => match n { Some(x) => 1, _ => «x» };", "unknown name"),
        ("add(x, y) => x + y; three() => «add(3)»;", "takes 2 arguments, but 1 is given"),
        ("f() => «values(1, 2)»;", "takes 1 argument"),
        ("f() => map(«values», []);", "`values(e)`"),
        ("f(p) => match p { (x, «x») => x };", "bound twice"),
        ("f(p) => narrow p { [x, ..«x»] => x };", "bound twice"),
        ("f(p) => x where (x, «x») = p;", "bound twice"),
        ("f() => |x, «x»| x;", "twice"),
        ("f() => x where free(x, «x»);", "twice"),
    ]);
}

#[test]
fn constructors_and_fields() {
    assert_rejected(&[
        ("enum Nat { Z, S(Nat) } is_zero(«Zero») => true;", "`Zero`"),
        ("f(«Smoe»(x)) => x;", "did you mean `Some`?"),
        ("f(«Some(x, y)») => x + y;", "`Some(_)`"),
        ("f(xs) => map(«Some()», xs);", "takes 1 argument"),
        ("f() => «Option»;", "is a type"),
        ("enum A { X } enum B { X } f() => «X»;", "`A::X` or `B::X`"),
        ("f() => Option::«Ok»(1);", "no constructor `Ok`"),
        ("f() => «Optoin»::None;", "did you mean `Option`?"),
        ("struct P { x: i64 } f() => «P(1)»;", "`P { x }`"),
        ("f() => «Some { x: 1 }»;", "no named fields"),
        ("struct P { x: i64, y: i64 } f(«P» { x }) => x;", "`y`"),
        ("struct P { name: i64 } f() => P { «nmae»: 1 };", "did you mean `name`?"),
        ("struct P { x: i64 } f() => P { x: 1, «x»: 2 };", "given twice"),
        ("struct P { name: i64 } f(p) => p.«nmae».x + 1;", "did you mean `name`?"),
        ("struct A { n: A } struct B { n: B } f(p) => (p.«n».n, p.n);", "signature"),
        ("enum E { A { n: i64 } } f(e) => e.«n»;", "pattern"),
        ("f() => [1].«length»();", "no methods"),
    ]);
}

#[test]
fn types() {
    assert_rejected(&[
        ("enum Nat { Z, S(Nat) } two() => S(«1»);", "expected `Nat`, found `i64`"),
        ("fn first<T>([T]) -> T; first(_) => «0»;", "expected `T`, found `i64`"),
        ("fn f<A, B>(A) -> B; f(x) => «x»;", "expected `B`, found `A`"),
        ("nest(x) => [x, ..«x»];", "contain itself"),
        ("f(x) => f([«x»]);", "contain itself"),
        ("confused() => { let x = _; x =:= 1 && «x» };", "expected `bool`"),
        ("f() => (id(1), id(«'a'»)) where id = |x| x;", "expected `i64`"),
        ("fn f() -> [(i64, Option<char>)]; f() => [(1, None), (2, Some(«3»))];", "expected `char`"),
        ("f() => [true, «1», 2, 3];", "expected `bool`"),
        ("f() => sum(«\"abc\"»);", "expected `[i64]`, found `String`"),
        ("f([1]) => 1; f(«\"abc\"») => 2;", "expected `[i64]`, found `String`"),
        ("f(1) => 1; f(«[x, y]») => 2;", "expected `i64`, found `[_]`"),
        ("f() => 1 + «[(1, 'a')]»;", "found `[(i64, char)]`"),
        ("f(x) if «x + 1» => x;", "expected `bool`"),
        ("f(c) => if c { 1 } else { «'a'» };", "expected `i64`"),
        ("f(c) => match c { 0 => 'z', 1 => «1», _ => 2 };", "expected `char`"),
        ("f(0) => 'z'; f(1) => «1»; f(2) => 2;", "expected `char`"),
        ("f('z') => 0; f(«1») => 1; f(2) => 2;", "expected `char`"),
        ("one() => 1; f() => «one» + 1;", "call it"),
        ("f() => map(«|x, y| x», [1]);", "expected `fn(_) -> _`"),
        ("f(n) => n + «n»(1);", "not a function"),
        ("f(g) => g(1) + «g(1, 2)»;", "takes 1 argument"),
        ("f() => «\"a\"» + \"b\";", "`++`"),
        ("f(x) => x + «'a'»; g() => f(true);", "expected `i64`"),
        ("enum Option { None } f() => None == «Some(1)»;", "the prelude's"),
    ]);
}

#[test]
fn mistakes_of_every_stage_come_in_one_run() {
    let errors = check("a() => 1 + true;\nb() => (a();\nc() => nowhere;\nfn d() -> i64;\ne() => 'x' && b();")
        .unwrap_err();
    let lines: Vec<usize> = errors.iter().map(|error| error.location().unwrap().line()).collect();
    assert_eq!(lines, [1, 2, 3, 4, 5], "{errors}");
}
