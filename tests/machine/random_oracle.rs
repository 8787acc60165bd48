//! On random programs, the machine yields what the reference interpreter yields, in the same order.

use flcore::__private::{collect_every, without_speculation};
use testkit::{Features, Outcome, Sample, assert_checked, interpret, seeds};

use crate::expect::query;

const MOST_LINES: usize = 30;

fn assert_agreement(features: Features) {
    let (mut goals_run, mut goals_finished) = (0, 0);
    for seed in seeds(40) {
        let sample = Sample::generate(seed, features.some(seed));
        let program = sample.parse();
        let goals: Vec<&str> = sample.goals.iter().map(|goal| &*goal.text).collect();
        for (goal, want) in goals.iter().zip(interpret(&program, &goals, MOST_LINES)) {
            let query = query(&program, goal);
            let steps = if want.is_complete() { 1_000_000 } else { 200 };
            let stressed = [0, 3, 17].map(|words| collect_every(query.search(), words));
            for search in [query.search(), without_speculation(query.search())].into_iter().chain(stressed) {
                let got = Outcome::of(search.max_steps(steps), MOST_LINES);
                let agrees = if want.is_complete() { got == want } else { got.is_compatible_with(&want) };
                assert!(agrees, "{sample}\n{goal}\nwant {want:?}\ngot  {got:?}");
            }
            goals_run += 1;
            goals_finished += usize::from(want.is_complete());
        }
    }
    assert_checked(goals_finished, (goals_run * 2 / 3).max(100));
}

#[test]
fn deterministic_programs() {
    assert_agreement(Features::DETERMINISTIC);
}

#[test]
fn programs_that_search() {
    assert_agreement(Features::ALL - Features::WAITING - Features::OVERLAPS - Features::LAWS);
}

#[test]
fn programs_with_everything() {
    assert_agreement(Features::ALL);
}
