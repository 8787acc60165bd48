//! Systems from programs, and programs from systems.

use flcore::narrowing::Standard::{Lazy, Needed};
use flcore::narrowing::{Findings, Goal, Rule, Trs, Verdict};
use flcore::term::{Term, Var};
use flcore::{Program, Query};

use crate::notation::*;

const RULES: &str = "
enum Nat { Z, S(Nat) }
struct Span { from: Nat, to: Nat }
add(Z, y) => y;
add(S(x), y) => S(add(x, y));
#[simplify]
add(x, Z) => x;
last(xs) if _ ++ [e] =:= xs => e where free(e);
is_one(n) => match n { S(Z) => true, _ => false };
pick(b, n) => if !b || is_one(n) { n } else { narrow n { S(m) => add(m, n) } };
width(span) if add(span.from, d) =:= span.to => d where free(d);
swap(pair) => (b, a) where (a, b) = pair;
same(x, x) => true;
append(x) => [x] ++ [x];
";

fn solutions(program: &Program, equation: &str) -> Vec<String> {
    outcome(Goal::in_program(program, equation).unwrap().narrow(Needed).max_depth(30))
}

#[test]
fn every_first_order_form_becomes_rules() {
    let program = Program::parse(RULES).unwrap();
    let cases: [(&str, &[&str]); 11] = [
        ("xs ++ ys = \"a\"", &["{xs = [], ys = \"a\"}", "{xs = \"a\", ys = []}"]),
        ("last([1, 2]) = x", &["{x = 2}"]),
        ("is_one(n) = false", &["{n = S(S(_0))}", "{n = Z}"]),
        ("pick(true, n) = S(S(S(Z)))", &["{n = S(S(Z))}"]),
        ("width(Span { from: S(Z), to: t }) = Z", &["{t = S(Z)}"]),
        ("swap(p) = (1, 'c')", &["{p = ('c', 1)}"]),
        ("same(add(Z, x), S(Z)) = true", &["{x = S(Z)}"]),
        ("append(x) = [_, 3]", &["{x = 3}"]),
        ("1 ? 2 = x ? fail()", &["{x = 1}", "{x = 2}"]),
        ("(x =:= Z) && b = true", &["{x = Z, b = true}"]),
        ("x = (y, y) where y = S(Z)", &["{x = (S(Z), S(Z))}"]),
    ];
    for (equation, expected) in cases {
        assert_eq!(solutions(&program, equation), expected, "{equation}");
    }
    let trs = Trs::from_program(&program).unwrap();
    assert_eq!(trs.consequences()[0].to_string(), "add(x, Z) -> x");
    assert_eq!(
        outcome(trs.goal("add(x, Z) = y").unwrap().narrow(Lazy).normalize(true)),
        ["{x = _0, y = _0}"]
    );
    assert_eq!(trs.to_ari().parse::<Trs>().unwrap().rules().len(), trs.rules().len());
}

#[test]
fn only_what_a_goal_reaches_must_be_first_order() {
    let program = Program::parse("id(x) => x;\nnext(n) => n + 1;\nall(xs) => map(id, xs);").unwrap();
    assert_eq!(solutions(&program, "id(x) = 1"), ["{x = 1}"]);
    let error = |equation| Goal::in_program(&program, equation).unwrap_err().to_string();
    assert!(
        error("next(x) = 1").starts_with("<rules>:2:12: error: a rewrite system cannot express arithmetic")
    );
    assert!(error("x = 1 < 2").starts_with("<goal>:1:5: error: a rewrite system cannot express a built-in"));
    assert!(error("id(1) = 'c'").starts_with("<goal>:1:9: error:"));
    assert!(error("id(x) == 1").contains("expected an equation"));
    assert!(error("= 1").starts_with("<goal>:1:1: error:"));
    assert!(
        Trs::from_program(&program).unwrap_err().to_string().contains("3:16: error: a rewrite system cannot")
    );
}

#[test]
fn strictness_is_refused_where_an_equation_reaches_it() {
    let text = "id(x) => x;\n#[strict] zero(_) => 0;\n#[strict] enum Nat { Z, S(Nat) }\nnext(n) => S(n);";
    let program = Program::parse(text).unwrap();
    assert_eq!(solutions(&program, "id(x) = Z"), ["{x = Z}"]);
    for (equation, place, subject) in [
        ("zero(x) = 0", "<rules>:2:11", "function `zero`"),
        ("next(x) = Z", "<rules>:4:12", "constructor `S`"),
        ("x = S(Z)", "<goal>:1:5", "constructor `S`"),
    ] {
        let error = Goal::in_program(&program, equation).unwrap_err().to_string();
        let expected = format!("{place}: error: a rewrite system cannot express the `#[strict]` {subject}");
        assert!(error.starts_with(&expected), "{error}");
    }
    assert!(Findings::of_program(&program).is_ok());
}

#[test]
fn any_program_has_classes() {
    let classes = |text| {
        let findings = Findings::of_program(&Program::parse(text).unwrap()).unwrap();
        findings.iter().map(|(_, verdict)| verdict).collect::<Vec<_>>()
    };
    use Verdict::*;
    assert_eq!(classes("count([]) => 0; count([_, ..xs]) => 1 + count(map(|x| x, xs));"), [Yes; 6]);
    assert_eq!(classes("f(0, n) => n + 1; f(m, 0) => 0 + 1;"), [Yes, Yes, No, Yes, No, No]);
    assert_eq!(classes("same(x, x) => true;"), [Yes, No, No, No, Unknown, No]);
}

fn values(query: &Query) -> Vec<Term> {
    query.search().map(|answer| answer.unwrap().value().clone()).collect()
}

#[test]
fn a_system_runs_on_the_machine() {
    let trs = system(&format!(
        "{ADD} {MUL} coin -> 0; coin -> s(0); half(X) -> Y | add(Y, Y) = X; same(X, X) -> 0;"
    ));
    let translation = trs.to_program().unwrap();
    let run = |text| {
        Vec::from_iter(
            values(&translation.evaluate(&term(text)).unwrap())
                .iter()
                .map(|value| translation.restore(value)),
        )
    };
    assert_eq!(run("half(mul(s(s(0)), s(0)))"), [term("s(0)")]);
    assert_eq!(run("s(coin)"), terms("s(0) s(s(0))"));
    assert_eq!(run("same(coin, s(0))"), [term("0")]);
    assert!(translation.evaluate(&term("other")).unwrap_err().to_string().contains("no symbol `other`"));
    assert!(system("f(f(X)) -> X;").to_program().unwrap_err().to_string().contains("constructor-based"));
    assert!(system("").to_program().is_ok());
}

#[test]
fn names_in_a_translation_stay_names() {
    let names = [
        "",
        "_",
        "if",
        "true",
        "fail",
        "values",
        "free",
        "v0",
        "map",
        "Term",
        "Some",
        "a'",
        "a_prime",
        "+",
        "-",
        "日本",
        "ß",
        "x) => 1; //",
    ];
    let x = Term::var(Var::new(0));
    for (functions, constructors) in [names.split_at(9), (&names[9..], &names[..9])] {
        let data = constructors.iter().fold(x.clone(), |inner, &name| Term::app(name, [inner]));
        let rules = functions.iter().map(|&name| Rule::new(Term::app(name, [x.clone()]), data.clone()));
        let trs = rules.fold(Trs::builder(), |builder, rule| builder.rule(rule)).build().unwrap();
        let translation = trs.to_program().unwrap();
        for &name in functions {
            let found = values(&translation.evaluate(&Term::app(name, [x.clone()])).unwrap());
            assert_eq!(translation.restore(&found[0]), data, "{name}");
        }
    }
}
