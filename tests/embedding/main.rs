//! What a program that embeds rules relies on, with a module for each concern.

mod binding;
mod composition;
mod data;
mod declared;
mod deep;
mod examples;
mod host_functions;
mod library_types;
mod modules;
mod prepared;
mod printing;
mod round_trip;
mod serial;
mod via_serde;

use flcore::{FromTerm, Program, SearchError};

/// All values of `goal`, which must run without error.
fn values<T: FromTerm>(program: &Program, goal: &str) -> Vec<T> {
    program.query(goal).unwrap().search().values().collect::<Result<_, _>>().unwrap()
}

/// All answers and errors of `goal`, as they print.
fn printed(program: &Program, goal: &str) -> Vec<String> {
    let print =
        |item: Result<flcore::Answer, SearchError>| item.map_or_else(|e| e.to_string(), |a| a.to_string());
    program.query(goal).unwrap().search().map(print).collect()
}
