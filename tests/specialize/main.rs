//! Tests of the cost semantics and the specializer.

mod cases;
mod control;
mod costs;
mod features;
mod random;
mod strict;

use flcore::Program;
use flpe::cost::Cost;
use testkit::Outcome;

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|problems| panic!("{problems}"))
}

fn outcome(program: &Program, goal: &str) -> Outcome {
    Outcome::of(program.query(goal).unwrap().search().max_steps(20_000), 12)
}

/// The cost of the first answer.
fn cost_of(program: &Program, goal: &str) -> Cost {
    flpe::cost(program, goal).unwrap().answers().next().unwrap().unwrap().cost()
}
