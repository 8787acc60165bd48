//! The reference interpreter gives the answers that the case files state.

use testkit::{CaseFile, End, interpret};

#[test]
fn the_cases_hold() {
    let (mut finished, mut all) = (0, 0);
    for file in ["core", "control", "language", "library"].into_iter().flat_map(CaseFile::all_in) {
        let cases: Vec<_> = file.cases.iter().filter(|case| case.flags.is_empty()).collect();
        let goals: Vec<&str> = cases.iter().map(|case| &*case.goal).collect();
        for (case, outcome) in cases.iter().zip(interpret(&file.program(), &goals, 100)) {
            all += 1;
            assert!(case.lines.starts_with(&outcome.lines), "{}: {outcome:?}", case.goal);
            if outcome.is_complete() {
                finished += 1;
                assert_eq!(
                    (&outcome.lines, outcome.end != End::Exhausted),
                    (&case.lines, case.error.is_some()),
                    "{}",
                    case.goal
                );
            }
        }
    }
    assert!(all > 0 && finished * 10 >= all * 8, "it finished only {finished} of {all}");
}
