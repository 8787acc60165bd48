//! Tables of goals and what they must give.

use flcore::__private::collect_every;
use flcore::{Limit, Program, Query, Search, SearchError, Strategy};
use testkit::{End, Outcome, interpret};

pub const STRATEGIES: [Strategy; 4] =
    [Strategy::DepthFirst, Strategy::BreadthFirst, Strategy::IterativeDeepening, Strategy::Fair];

/// Each strategy, and two threads.
pub fn every_search(query: &Query) -> impl Iterator<Item = Search> {
    STRATEGIES
        .map(|strategy| query.search().strategy(strategy))
        .into_iter()
        .chain([query.search().threads(2)])
}

/// The lines of a search that runs on a few steps at a time.
pub fn step_by_step(search: Search) -> Vec<String> {
    let (mut search, mut lines) = (search.max_steps(0), Vec::new());
    while let Some(item) = search.next() {
        match item {
            Err(SearchError::Limit(Limit::Steps)) => search.set_max_steps(search.statistics().steps + 3),
            Err(SearchError::Suspended(suspension)) => lines.push(suspension.to_string()),
            other => lines.push(other.unwrap().to_string()),
        }
    }
    lines
}

pub fn parse(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|problems| panic!("{problems}"))
}

pub fn query(program: &Program, goal: &str) -> Query {
    program.query(goal).unwrap_or_else(|problems| panic!("{goal}: {problems}"))
}

/// The lines of a search, and then the error or limit that stopped it: `1; 2; Overflow`.
pub fn summary(search: Search) -> String {
    summarize(Outcome::of(search, 100))
}

fn summarize(Outcome { mut lines, end }: Outcome) -> String {
    match end {
        End::Error(kind) => lines.push(format!("{kind:?}")),
        End::Limit(limit) => lines.push(format!("{limit:?}")),
        _ => {}
    }
    lines.join("; ")
}

/// Each goal, searched as `set_up` says, has the given [`summary`].
#[track_caller]
pub fn expect_with(text: &str, set_up: impl Fn(Search) -> Search, table: &[(&str, &str)]) {
    let program = parse(text);
    let faults = table.iter().filter_map(|(goal, want)| {
        let got = summary(set_up(query(&program, goal).search()));
        (got != *want).then(|| format!("{goal}\n  want {want}\n  got  {got}\n"))
    });
    let faults: String = faults.collect();
    assert!(faults.is_empty(), "{faults}");
}

/// For small goals: also with a collection at every allocation, and by the reference interpreter.
#[track_caller]
pub fn expect(text: &str, table: &[(&str, &str)]) {
    let goals: Vec<&str> = table.iter().map(|row| row.0).collect();
    for (outcome, (goal, want)) in interpret(&parse(text), &goals, 100).into_iter().zip(table) {
        if outcome.is_complete() {
            assert_eq!(summarize(outcome), *want, "the reference interpreter on {goal}");
        }
    }
    expect_with(text, |search| search.max_steps(50_000), table);
    expect_with(text, |search| collect_every(search, 0).max_steps(50_000), table);
}
