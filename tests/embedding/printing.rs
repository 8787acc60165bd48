//! No text exhausts the host, however much an answer shares.

use std::fmt::{Debug, Display};

use flcore::narrowing::{Goal, NarrowError, Rule, Standard, Trs};
use flcore::term::{Var, unify};
use flcore::{Answer, ConvertError, FromTerm, Program, Reply, SearchError, Term};

const RULES: &str = "
    enum T { L, N(T, T) }
    dup(x) => N(x, x);
    big(n) => if n == 0 { L } else { dup(big(n - 1)) };
    extern fn supply() -> T;
    extern fn crash() -> i64;
    extern fn refuse() -> i64;
";

fn program() -> Program {
    let long = || "é".repeat(100_000);
    Program::builder()
        .text(RULES)
        .function("supply", huge)
        .function("crash", move || -> i64 { std::panic::resume_unwind(Box::new(long())) })
        .function("refuse", move || Reply::<i64>::error(std::io::Error::other(long())))
        .build()
        .unwrap()
}

fn first(goal: &str) -> Result<Answer, SearchError> {
    program().query(goal).unwrap().search().next().unwrap()
}

/// A term with 2⁶⁰ leaves.
fn huge() -> Term {
    (0..60).fold(Term::app("L", []), |half, _| Term::app("N", [half.clone(), half]))
}

#[track_caller]
fn assert_short(error: impl Display + Debug) -> String {
    for text in [format!("{error}"), format!("{error:#}"), format!("{error:?}"), format!("{error:#?}")] {
        assert!(text.chars().count() <= 2000);
    }
    error.to_string()
}

#[track_caller]
fn assert_obeys_precision(value: impl Display + Debug) {
    for text in [format!("{value:.50}"), format!("{value:#.50}"), format!("{value:+.50}")] {
        assert!(text.chars().count() == 50 && text.ends_with('…'), "{text}");
    }
    assert!(format!("{value:.50?}").len() < 100);
}

#[test]
fn errors_are_short() {
    let suspended = assert_short(first("x =:= big(60) && y > 0").unwrap_err());
    assert!(suspended.starts_with("{x = N(N(") && suspended.ends_with("… suspended: the goal waits for `y`"));
    let SearchError::Runtime(panicked) = first("crash()").unwrap_err() else { panic!("no panic") };
    assert!(assert_short(panicked).starts_with("in `crash`: the host panicked: éé"));
    assert!(assert_short(first("refuse()").unwrap_err()).ends_with("é…"));
    assert!(assert_short(i64::from_term(&huge()).unwrap_err()).starts_with("expected `i64`, found `N(N("));
    assert!(assert_short(ConvertError::custom("x".repeat(5000))).ends_with("x…"));
    assert!(assert_short(unify(&huge(), &Term::nil()).unwrap_err()).ends_with("cannot be made equal"));
    let crashed = flpe::cost(&program(), "crash()").unwrap().answers().next().unwrap().unwrap_err();
    assert!(assert_short(crashed).starts_with("cannot run the function `crash`"));
    let unknown = flpe::specialize::Specializer::new().run_in_place(&program(), &"f".repeat(5000));
    assert!(assert_short(unknown.unwrap_err()).contains("fff"));
}

#[test]
fn a_precision_bounds_all_that_a_search_yields() {
    let answer = first("x =:= big(60)").unwrap();
    assert_obeys_precision(answer.bindings());
    assert_obeys_precision(answer);
    let Err(SearchError::Suspended(suspension)) = first("x =:= big(60) && y > 0") else { panic!("it ends") };
    assert_obeys_precision(suspension);
    assert_obeys_precision(flpe::cost(&program(), "big(6)").unwrap().answers().next().unwrap().unwrap());
}

#[test]
fn general_narrowing_is_bounded_too() {
    let x = Term::var(Var::new(0));
    let trs = Trs::builder().rule(Rule::new(Term::app("f", [Term::nil()]), Term::nil())).build().unwrap();
    let goal = Goal::new(&trs, [(x.clone(), huge())]).unwrap();
    let mut search = goal.narrow(Standard::Simple);
    assert_obeys_precision(search.start());
    assert_obeys_precision(search.next().unwrap().unwrap());
    assert_obeys_precision(&goal);
    assert_obeys_precision(Rule::new(Term::app("f", [x]), huge()));
    assert!(
        assert_short(NarrowError::Suspended(search.start())).starts_with("{_0 = _0} suspended on _0 = N(")
    );
}

#[test]
fn one_bound_holds_for_all_the_bindings_of_an_answer() {
    let query = program().query("(a, b, c) =:= (t, t, t)").unwrap();
    let leaf = "L".repeat(100);
    let program = program().extend().text(&format!("enum U {{ {leaf}, M(U, U) }} twice(u) => M(u, u);"));
    let goal = format!("t =:= foldl(|u, _i| twice(u), {leaf}, range(0, 18)) && (a, b) =:= (t, t)");
    let answer = program.build().unwrap().query(&goal).unwrap().search().next().unwrap().unwrap();
    assert!(answer.get::<Term>("t").unwrap().text_len() < 32 << 20);
    let text = answer.to_string();
    assert!(text.ends_with('…') && text.len() == (32 << 20) + '…'.len_utf8());

    let small = query.search().next().unwrap().unwrap();
    assert_eq!(small.text_len(), small.to_string().len() as u64);
}

#[test]
fn other_operations_take_time_in_what_is_stored() {
    let [one, other] = [(); 2].map(|()| first("(x, y) =:= (big(60), x)").unwrap());
    assert!(one == other);
    assert_eq!(first("big(60)").unwrap().text_len(), (6 << 60) - 5);
    assert!(serde_json::to_string(&one).unwrap().len() < 4000);
    let meter = flpe::cost(&program(), "match supply() { N(_, _) => 1, L => 0 }").unwrap();
    assert_eq!(meter.answers().next().unwrap().unwrap().value(), Some(&Term::int(1)));
}
