//! `rules!` and `include_rules!`, as their users meet them.

mod drift;
mod externs;
mod functions;
mod hygiene;
mod input;
mod marks;
mod modules;
mod root;
mod types;

fn all<T>(search: flcore::Search<T>) -> Vec<T> {
    search.collect::<Result<_, _>>().unwrap()
}
