//! What `rules!` reads from a program while a crate compiles, and how it makes that program again later.

use crate::embed::{Builder, Program, Query};
use crate::front::check::Annotations;
use crate::front::syntax::ast::Start;
use crate::ir::types::{TypeDeclaration, split_path};
use crate::source::{Diagnostics, Location, Span};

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
    let call = call_text(name, &Vec::from_iter(variables.take(arity)).join(", "));
    host_query(program, &call).expect("this function was checked when the crate was compiled")
}

/// The text of a call of the function or the constant at `path`.
pub fn call_text(path: &str, arguments: &str) -> String {
    let raw = format!("r#{}", path.replace("::", "::r#"));
    if split_path(path).1.starts_with(char::is_uppercase) { raw } else { format!("{raw}({arguments})") }
}

/// A query to which no function is private.
pub fn host_query(program: &Program, goal: &str) -> Result<Query, Diagnostics> {
    program.query_from(goal, Start::Host)
}

/// The path of the module that the source at this position is, if it is one.
pub fn module_of_source(program: &Program, source: usize) -> Option<&str> {
    program.module_of(source)
}

/// The path of the module that declares a type. It is empty outside all modules.
pub fn module_of_type(declared: &TypeDeclaration) -> &str {
    &declared.module
}
