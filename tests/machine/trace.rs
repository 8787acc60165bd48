//! The search tree.

use flcore::{Branch, Limit, Outcome, SearchError};

use crate::expect::{parse, query};

fn line(branch: Branch) -> String {
    let end = match branch.outcome() {
        Outcome::Choice { alternatives, function, .. } => {
            format!("{alternatives} in {}", function.as_deref().unwrap_or("the goal"))
        }
        Outcome::Answer(answer) => answer.value().to_string(),
        Outcome::Suspended(_) => "suspended".into(),
        _ => "failed".into(),
    };
    format!("{:?} {} {end}", branch.path(), branch.bindings())
}

#[test]
fn shows_choices_failures_and_suspensions_in_preorder() {
    let program = parse("enum C { R, G, B } f(R) => 1; f(G) => fail(); f(B) => 2 ? _ + 1;");
    let lines: Vec<_> =
        query(&program, "f(c)").search().trace().map(|branch| line(branch.unwrap())).collect();
    let expected = [
        "[] {c = _0} 3 in f",
        "[0] {c = R} 1",
        "[1] {c = G} failed",
        "[2] {c = B} 2 in f",
        "[2, 0] {c = B} 2",
        "[2, 1] {c = B} suspended",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn pruning_ends_an_endless_tree() {
    let mut trace = query(&parse(""), "length(xs)").search().trace();
    let mut answers = Vec::new();
    while let Some(branch) = trace.next() {
        let branch = branch.unwrap();
        if let Outcome::Answer(answer) = branch.outcome() {
            answers.push(answer.value().to_string());
        }
        if branch.path().len() == 3 {
            trace.prune();
        }
    }
    assert_eq!(answers, ["0", "1", "2"]);
}

#[test]
fn goes_on_after_each_limit() {
    let goal = query(&parse(""), "xs ++ ys =:= range(0, 4)");
    let whole: Vec<_> = goal.search().trace().map(Result::unwrap).collect();
    let (mut trace, mut steps, mut seen) = (goal.search().trace().max_steps(0), 0, Vec::new());
    while let Some(item) = trace.next() {
        match item {
            Err(SearchError::Limit(Limit::Steps)) => {
                steps += 1;
                trace.set_max_steps(steps);
            }
            branch => seen.push(branch.unwrap()),
        }
    }
    assert!(steps > 10);
    assert_eq!(seen, whole);
}
