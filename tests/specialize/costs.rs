//! The cost semantics.

use std::time::Duration;

use flcore::{Limit, Program};
use flpe::Error;
use flpe::cost::{Cost, Meter};
use testkit::CaseFile;

use crate::{cost_of, parse};

fn lines(meter: &Meter) -> Vec<String> {
    meter
        .answers()
        .map(|item| item.map_or_else(|error| error.to_string(), |found| found.to_string()))
        .collect()
}

#[test]
fn example_2_and_a_second_answer_with_only_its_own_derivation() {
    let meter = flpe::cost(&parse(""), "[1, 2, ..x] ++ [3]").unwrap();
    let costs: Vec<Cost> = meter.answers().take(2).map(|found| found.unwrap().cost()).collect();
    assert_eq!([costs[0].to_string(), costs[1].to_string()], ["S=3 C=3 A=45", "S=4 C=4 A=60"]);
    assert_eq!([costs[0].choices, costs[1].choices], [1, 2]);
}

#[test]
fn a_shared_expression_counts_once_and_for_its_own_function() {
    let meter =
        flpe::cost(&parse("double(x) => x + x; one() => (|y| y)(1);"), "double(double(one()))").unwrap();
    let found = meter.answers().next().unwrap().unwrap();
    assert_eq!((found.profile().of("double"), found.profile().of("one").steps), (Cost::new(2, 0, 6), 2));
}

#[test]
fn the_cases_of_the_language_hold() {
    let control = ["builtins", "residuation", "simplification", "strict_functions", "strict_types", "values"]
        .map(|name| CaseFile::read(format!("control/{name}.fl")));
    for file in CaseFile::all_in("core").into_iter().chain(control).chain(CaseFile::all_in("language")) {
        for case in file.cases.iter().filter(|case| case.flags.is_empty() && case.error.is_none()) {
            let meter = flpe::cost(&file.program(), &case.goal).unwrap();
            let found: Vec<_> = meter.answers().map(|found| found.unwrap().answer().to_string()).collect();
            assert_eq!(found, case.lines, "{}", case.goal);
        }
    }
}

#[test]
fn depth_takes_no_stack_and_limits_end_the_rest() {
    let program =
        parse("deep(n) => if n == 0 { 0 } else { 1 + deep(n - 1) }; nest() => head(values(nest()));");
    assert_eq!(cost_of(&program, "deep(20000)").steps, 20001);
    for goal in ["deep(-1)", "nest() + 1"] {
        let end = |meter: Meter| meter.answers().next();
        let meter = flpe::cost(&program, goal).unwrap();
        assert!(matches!(end(meter.clone().max_steps(50_000)), Some(Err(Error::Limit(Limit::Steps)))));
        assert!(matches!(end(meter.max_memory(1 << 20)), Some(Err(Error::Limit(Limit::Memory)))));
    }
}

#[test]
fn extern_functions_run_if_they_have_an_implementation() {
    let builder = Program::builder().text("extern fn twice(i64) -> i64;");
    let without = lines(&flpe::cost(&builder.clone().build().unwrap(), "twice(1)").unwrap());
    assert!(without[0].starts_with("cannot run the function `twice`"), "{without:?}");
    let program = builder.function("twice", |x: i64| 2 * x).build().unwrap();
    assert_eq!(lines(&flpe::cost(&program, "twice(1 ? 2)").unwrap()), ["2  S=1 C=0 A=0", "4  S=1 C=0 A=0"]);
    let report = flpe::specialize(&program, "entry() => map(twice, [1 + 2])").unwrap();
    assert!(report.program().to_string().contains("[twice(3)]"));
    assert_eq!(crate::outcome(report.program(), "entry()").lines, ["[6]"]);
}

#[test]
fn a_measurement_stops_at_its_timeout() {
    let meter = flpe::cost(&parse("spin() => spin();"), "spin()").unwrap().timeout(Duration::ZERO);
    assert!(matches!(meter.answers().next(), Some(Err(Error::Limit(Limit::Time)))));
}
