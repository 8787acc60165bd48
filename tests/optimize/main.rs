//! Tests of fold/unfold, accumulators and the pipeline.

mod accumulators;
mod cases;
mod conditions;
mod examples;
mod limits;
mod random;
mod strategies;
mod strict;

use flcore::Program;
use flpe::fold_unfold::{Position, RuleId, Sequence};
use testkit::Outcome;

const NAT: &str = "enum Nat { Z, S(Nat) }";

/// The rules `text`, with `Nat`.
fn parse(text: &str) -> Program {
    Program::parse(&format!("{NAT}{text}")).unwrap_or_else(|problems| panic!("{problems}"))
}

fn outcome(program: &Program, goal: &str) -> Outcome {
    Outcome::of(program.query(goal).unwrap().search().max_steps(20_000), 12)
}

#[track_caller]
fn assert_same_answers(before: &Program, after: &Program, goals: &[&str]) {
    for goal in goals {
        assert_eq!(outcome(before, goal), outcome(after, goal), "{goal} in\n{after:#}");
    }
}

/// S for the first answer.
fn steps(program: &Program, goal: &str) -> u64 {
    flpe::cost(program, goal).unwrap().answers().next().unwrap().unwrap().cost().steps
}

/// The rules of the functions whose names start with `prefix`.
fn rules(program: &Program, prefix: &str) -> Vec<String> {
    let sequence = Sequence::new(program).unwrap();
    sequence.rules().filter(|rule| rule.function().starts_with(prefix)).map(|rule| rule.to_string()).collect()
}

fn find(sequence: &Sequence, rule: RuleId, text: &str) -> Vec<Position> {
    let found = sequence.rule(rule).unwrap().find(text);
    assert!(!found.is_empty(), "{:?} has no `{text}`", sequence.rule(rule));
    found
}

fn unary(number: usize) -> String {
    format!("{}Z{}", "S(".repeat(number), ")".repeat(number))
}
