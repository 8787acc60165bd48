//! What compiling a whole program costs.

mod given;
mod limits;
mod room;
mod tables;

use crate::embed::Program;

fn each(count: usize, piece: impl Fn(usize) -> String) -> String {
    (0..count).map(piece).collect()
}

/// All that a search for `goal` reports, in order, and its steps.
fn run(program: &Program, goal: &str) -> (Vec<String>, u64) {
    let mut search = program.query(goal).unwrap().search();
    let shown = |outcome: Result<crate::embed::Answer, crate::embed::SearchError>| match outcome {
        Ok(answer) => answer.to_string(),
        Err(error) => error.to_string(),
    };
    (search.by_ref().map(shown).collect(), search.statistics().steps)
}
