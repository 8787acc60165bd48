//! Native code gives the same results as bytecode.

#![cfg(test)]
// Of all lints, this one does not spare generated code.
#![forbid(unreachable_code)]

use flcore::__private::collect_every;
use flcore::__private::native::is_attached;
use flcore::{Limit, Program, Search, SearchError, Strategy};
use testkit::{CaseFile, End, Outcome};

include!(concat!(env!("OUT_DIR"), "/programs.rs"));
flcore_macros::include_rules!(mod numbers, "rules/numbers.fl");
flcore_macros::include_rules!(#[interpreted] mod interpreted, "rules/numbers.fl");

fn bytecode(native: &Program) -> Program {
    let program =
        native.sources().iter().cloned().fold(Program::builder(), flcore::Builder::source).build().unwrap();
    assert!(is_attached(native) && !is_attached(&program));
    program
}

fn search(program: &Program, goal: &str) -> Search {
    program.query(goal).unwrap().search()
}

fn assert_cases_hold(wanted: impl Fn(&str) -> bool) {
    let files: Vec<_> = CASES.iter().filter(|(path, _)| wanted(path)).collect();
    assert!(!files.is_empty());
    for (path, program) in files {
        assert!(is_attached(&program()));
        CaseFile::read(path).assert_holds_on(&program());
    }
}

#[test]
fn cases_hold() {
    assert_cases_hold(|path| !path.ends_with("memory.fl"));
}

#[test]
fn large_cases_hold() {
    assert_cases_hold(|path| path.ends_with("memory.fl"));
}

#[test]
fn random_programs_agree() {
    let mut answers = 0;
    for (program, goals) in SAMPLES {
        let (native, bytecode) = (program(), bytecode(&program()));
        for goal in *goals {
            let run = |program: &Program, set_up: &dyn Fn(Search) -> Search| {
                Outcome::of(set_up(search(program, goal).max_steps(5_000)), 30)
            };
            let variants: [&dyn Fn(Search) -> Search; 4] = [
                &|search| search,
                &|search| collect_every(search.max_steps(500), 3),
                &|search| search.strategy(Strategy::BreadthFirst),
                &|search| search.strategy(Strategy::IterativeDeepening),
            ];
            for set_up in variants {
                let (got, expected) = (run(&native, set_up), run(&bytecode, set_up));
                assert!(
                    got.is_compatible_with(&expected),
                    "{goal}: {got:?} against {expected:?}\n{}",
                    native.sources()[0].text()
                );
                answers += got.answers().count();
            }
        }
    }
    assert!(answers > 10 * SAMPLES.len(), "{answers}");
}

#[test]
fn plain_functions_hand_over_to_the_machine() {
    let expected = [
        ("(fib(22), tak(18, 12, 6), gcd(1071, 462), is_even(30001), down(5000))", "(17711, 7, 21, false, 0)"),
        (
            "(power(2, 62), power(-2, 63), power(2, 62) / power(2, 61))",
            "(4611686018427387904, -9223372036854775808, 2)",
        ),
        ("power(2, 63)", "Error(Overflow)"),
        ("either(0) + either(3)", "3 10"),
        ("digits(3)", "36"),
        ("digits(4)", ""),
        ("guarded(1, 50)", "63"),
        ("guarded(9, 0)", ""),
        ("guarded(1, 0)", "Error(DivisionByZero)"),
        ("endless(9) ? 1", "1"),
        ("depth(x) == 2 & x =:= 2", "{x = 2} true"),
    ];
    for (goal, expected) in expected {
        for program in [numbers::program(), interpreted::program()] {
            let Outcome { mut lines, end } = Outcome::of(search(&program, goal), 10);
            lines.extend((end != End::Exhausted).then(|| format!("{end:?}")));
            assert_eq!(lines.join(" "), expected, "{goal}");
        }
    }
    assert!(is_attached(&numbers::program()) && !is_attached(&interpreted::program()));
}

#[test]
fn deep_recursion_leaves_the_hosts_stack_alone() {
    let run = || Outcome::of(search(&numbers::program(), "(depth(1000000), is_even(1000000))"), 1).lines;
    let lines = std::thread::Builder::new().stack_size(512 << 10).spawn(run).unwrap().join().unwrap();
    assert_eq!(lines, ["(1000000, true)"]);
}

#[test]
fn limits_stop_plain_functions_and_lose_no_work() {
    let mut whole = search(&numbers::program(), "tak(12, 8, 4)");
    let expected = whole.next().unwrap().unwrap();
    let (mut stepped, mut budget) = (search(&numbers::program(), "tak(12, 8, 4)"), 0);
    let answer = loop {
        stepped.set_max_steps(budget);
        match stepped.next().unwrap() {
            Err(SearchError::Limit(Limit::Steps)) => budget += 1,
            answer => break answer.unwrap(),
        }
    };
    assert_eq!((answer, budget), (expected, whole.statistics().steps));
}

#[test]
fn other_rules_make_an_extended_program_bytecode() {
    let extended = numbers::program().extend().text("twice(n) => 2 * fib(n);").build().unwrap();
    assert!(!is_attached(&extended) && is_attached(&numbers::program().extend().build().unwrap()));
    assert_eq!(Outcome::of(search(&extended, "twice(10)"), 1).lines, ["110"]);
    // Not even equal bytecode keeps it, so no digest decides.
    assert!(!is_attached(&numbers::program().extend().text("// nothing").build().unwrap()));
    assert!(!is_attached(&numbers::program().extend().facts("row", [(1,)]).build().unwrap()));
}

flcore_macros::rules! {
    #[optimize]
    mod optimized {
        /// Quadratic as written.
        pub fn backwards([i64]) -> [i64];
        backwards([]) => [];
        backwards([x, ..xs]) => backwards(xs) ++ [x];
    }
}

#[test]
fn an_optimized_module_is_native_and_linear() {
    let mut search = optimized::backwards(Vec::from_iter(0..1000));
    assert_eq!(search.next().unwrap().unwrap(), Vec::from_iter((0..1000).rev()));
    assert!(search.statistics().steps < 5000 && is_attached(&optimized::program()));
}
