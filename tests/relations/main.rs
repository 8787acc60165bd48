//! Stored and tabled functions.

mod command;
mod consumers;
mod facts;
mod kept;
mod limits;
mod random;
mod supplied;
mod tools;

use flcore::{Facts, Program, Search};

fn parse(text: &str) -> Program {
    Program::parse(text).unwrap_or_else(|problems| panic!("{problems}\n{text}"))
}

fn search(program: &Program, goal: &str, facts: &Facts) -> Search {
    program.query(goal).unwrap_or_else(|problems| panic!("{goal}: {problems}")).search().facts(facts)
}

/// The text of each item, up to an error.
fn lines(search: Search) -> Vec<String> {
    let mut lines = Vec::new();
    for item in search {
        lines.push(item.as_ref().map_or_else(ToString::to_string, ToString::to_string));
        if item.is_err() {
            break;
        }
    }
    lines
}
