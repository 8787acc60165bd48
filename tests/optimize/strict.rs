//! Steps and passes keep what `#[strict]` evaluates.

use flpe::Error;
use flpe::fold_unfold::{Condition, Position, Sequence};
use testkit::CaseFile;

use crate::{assert_same_answers, parse, rules, steps};

const RULES: &str = "
    #[strict] struct Span { from: i64, to: i64 }
    #[strict] ignore(_) => 0;
    start(Span { from, .. }) => from;
    first(x, _) => x;
    calls(x) => 1 + ignore(x);
    selects(x) => (Span { from: 1, to: x }).from;
    passes(x) => start(Span { from: 1, to: x });
    known() => start(Span { from: 1, to: 2 });
    lazily(x) => first(1, x);";

#[track_caller]
fn assert_refused<T: std::fmt::Debug>(result: Result<T, Error>, condition: Condition, reason: &str) {
    let Err(Error::Refused(refusal)) = result else { panic!("{result:?}") };
    assert!(refusal.condition() == condition && refusal.to_string().contains(reason), "{refusal}");
}

#[test]
fn unfolding_stops_at_what_is_strict_and_names_it() {
    let program = parse(RULES);
    let mut sequence = Sequence::new(&program).unwrap();
    let mut unfold = |name| sequence.unfold(sequence.rules_of(name)[0].id());
    assert_refused(unfold("calls"), Condition::NeededRedex, "`ignore`, which is `#[strict]`");
    assert_refused(unfold("selects"), Condition::NeededRedex, "`Span`, which is `#[strict]`");
    unfold("passes").unwrap();
    unfold("known").unwrap();
    let after = sequence.program().unwrap();
    assert_eq!(rules(&after, "known"), ["known() => 1"]);
    assert_same_answers(&program, &after, &["passes(fail())", "passes(1 ? 2)"]);
}

#[test]
fn folding_puts_only_values_into_strict_fields() {
    let mut sequence = Sequence::new(&parse(RULES)).unwrap();
    let definition = sequence.define("new(Span { from, to }) => first(from, to)").unwrap();
    let folded = sequence.fold(sequence.rules_of("lazily")[0].id(), &Position::root(), definition);
    assert_refused(folded, Condition::Instance, "`x` would be evaluated as a field of a `#[strict]` type");
}

#[test]
fn a_strict_value_is_not_copied_into_values() {
    let program = parse(
        "#[strict] enum Two { Both([i64], [i64]) }
         all(two) => values(two);
         f(a, b) => all(Both(a, b));",
    );
    let mut sequence = Sequence::new(&program).unwrap();
    sequence.unfold(sequence.rules_of("f")[0].id()).unwrap();
    assert_same_answers(&program, &sequence.program().unwrap(), &["f([1 ? 2], [3] ? [4])"]);
}

#[test]
fn accumulators_are_declined_with_the_reason() {
    for (text, reason) in [
        ("#[strict] rev([]) => []; rev([x, ..xs]) => rev(xs) ++ [x];", "`rev`, which is `#[strict]`"),
        (
            "#[strict] enum Row { End, More(Row, i64) }
             join(End, b) => b; join(More(a, x), b) => More(join(a, b), x);
             rev(End) => End; rev(More(a, x)) => join(rev(a), More(End, x));",
            "a `#[strict]` type",
        ),
    ] {
        let report = flpe::accumulate(&parse(text)).unwrap();
        assert!(report.marked().next().is_none() && report.to_string().contains(reason), "{report}");
    }
}

#[test]
fn the_body_of_a_strict_function_is_still_improved() {
    let program = parse("#[strict] size(xs, ys, _) => length(xs ++ ys);");
    let report = flpe::compose(&program).unwrap();
    let goal = "size([1, 2, 3, 4], [5], 0)";
    assert!(steps(report.program(), goal) < steps(&program, goal), "{report}");
    assert_same_answers(&program, report.program(), &[goal, "size([], [], fail())", "size([1 ? 2], [], 0)"]);
}

#[test]
fn the_case_files_hold_after_the_pipeline_and_after_printing() {
    for name in ["functions", "types"] {
        let file = CaseFile::read(format!("control/strict_{name}.fl"));
        let program = file.program();
        file.assert_holds_on(flpe::optimize(&program).unwrap().program());
        for text in [format!("{program}"), format!("{program:#}")] {
            file.assert_holds_on(&flcore::Program::parse(&text).unwrap());
        }
    }
}
