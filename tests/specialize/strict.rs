//! `#[strict]`: what it costs, and what the specializer may do with it.

use testkit::CaseFile;

use crate::{cost_of, outcome, parse};

const RULES: &str = "
    #[strict] struct Span { from: i64, to: i64 }
    #[strict] ignore(_) => 0;
    double(n) => n + n;";

#[test]
fn forced_work_is_counted_and_forcing_is_free() {
    let (strict, lazy) = (parse(RULES), parse(&RULES.replace("#[strict]", "")));
    for (goal, more) in [
        ("ignore([double(1), double(2)])", 2),
        ("(Span { from: 1, to: double(1) }).from", 1),
        ("ignore([1])", 0),
    ] {
        let [strict, lazy] = [&strict, &lazy].map(|program| cost_of(program, goal));
        assert_eq!((strict.steps, strict.cases), (lazy.steps + more, lazy.cases), "{goal}");
    }
}

#[test]
fn a_strict_value_is_taken_apart_only_if_its_fields_are_known() {
    for (body, expected) in [
        ("(Span { from: double(1), to: double(2) }).from + x", "2 + x;"),
        ("(Span { from: 1, to: fail() }).from + x", "fail();"),
        ("(Span { from: 1, to: x }).from", "Span { from: 1, to: x }"),
        ("ignore(double(2) + x)", "ignore(4 + x);"),
    ] {
        let report = flpe::specialize(&parse(RULES), &format!("entry(x) => {body}")).unwrap();
        let text = report.program().to_string();
        assert!(text.rsplit_once("\nentry(").unwrap().1.contains(expected), "{text}");
    }
}

#[test]
fn the_loop_of_a_strict_function_stays_lazy() {
    let program = parse(
        "walk([], _) => 0; walk([x, ..xs], _) => walk(xs, 1 / x); #[strict] entry(xs, n) => walk(xs, n);",
    );
    let report = flpe::specialize::Specializer::new().run_in_place(&program, "entry").unwrap();
    assert_eq!(outcome(report.program(), "entry([1, 0, 1], 1)").lines, ["0"]);
    assert!(outcome(report.program(), "entry([], fail())").lines.is_empty());
}

#[test]
fn each_goal_of_the_case_files_can_be_specialized() {
    for name in ["functions", "types"] {
        let file = CaseFile::read(format!("control/strict_{name}.fl"));
        for case in &file.cases {
            let query = file.program().query(&case.goal).unwrap();
            let call = format!("entry({})", query.variables().collect::<Vec<_>>().join(", "));
            let report = flpe::specialize(&file.program(), &format!("{call} => {}", case.goal)).unwrap();
            assert_eq!(report.notes(), [], "{}", case.goal);
            assert_eq!(
                outcome(report.program(), &call),
                outcome(&file.program(), &case.goal),
                "{}",
                case.goal
            );
        }
    }
}
