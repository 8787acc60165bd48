//! What `rules!` reads from a program while a crate compiles, and how it makes that program again later.

use crate::embed::{Builder, Program, Query};
use crate::front::check::Annotations;
use crate::source::{Location, Span};

/// The doc comments and derives.
pub fn annotations(program: &Program) -> &Annotations {
    program.annotations()
}

/// The place that `span` means, if it has one.
pub fn locate(program: &Program, span: Span) -> Option<Location> {
    Location::new(span, program.sources())
}

/// The program of rules that have been checked before.
pub fn build(rules: Builder) -> Program {
    rules.build().expect("these rules were checked when the crate was compiled")
}

/// A query that calls the function `name`, with a variable for each argument.
pub fn prepare(program: &Program, name: &str, arity: usize) -> Query {
    let variables = (0..).map(|index| format!("x{index}")).filter(|name| program.function(name).is_none());
    let goal = format!("r#{name}({})", Vec::from_iter(variables.take(arity)).join(", "));
    program.query(&goal).expect("this function was checked when the crate was compiled")
}
