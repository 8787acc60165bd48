//! From syntax to [rules](crate::rules): declarations first, then names, then types.
//!
//! Each stage goes on after a mistake, leaving in its place something that fits everywhere, so that
//! one run reports every mistake once. A result with such a stand-in never leaves this module.

mod aliases;
mod annotations;
mod attributes;
mod functions;
mod infer;
pub(crate) mod library;
mod modules;
mod relations;
mod report;
mod resolve;
mod scope;
#[cfg(test)]
mod tests;
mod types;

pub use self::annotations::{Alias, Annotations};
pub(crate) use self::modules::{ModuleSources, parse};
use self::report::Report;
use self::resolve::Resolver;
use self::scope::{ModuleId, Scope};
use super::syntax;
use super::syntax::ast::{Item, Start};
use crate::ir::rules::{Builtin, Function, FunctionId, Goal, Module};
use crate::ir::types::{Origin, Type};
use crate::source::depth::{no_room, with_room};
use crate::source::{MAX_DEPTH, Problem, Source, Span, budget, overdraft};

/// Stands for a type about which a mistake has been reported.
const MISTAKEN: Type = Type::Parameter(u32::MAX);

/// How text in the patterns of a large table is kept.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Texts {
    Packed,
    SpelledOut,
}

/// A checked program, with what it takes to check goals against it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Checked {
    pub(crate) module: Module,
    /// The depth of its deepest type, pattern or expression as written, for [`with_room`].
    pub(crate) depth: usize,
    /// Whether some text in a pattern is [packed](crate::rules::Packed).
    pub(crate) is_packed: bool,
    pub(crate) annotations: Annotations,
    scope: Scope,
}

impl Checked {
    /// A function, or what its stub stands for.
    pub(crate) fn declared(&self, id: FunctionId) -> &Function {
        let own = &self.module.functions[id.index()];
        if own.attributes.deferred { library::rules(id) } else { own }
    }

    fn builtin(&self, row: Builtin) -> FunctionId {
        self.scope.prelude_function(row.name()).expect("the prelude has each row")
    }
}

/// An item, and the module that it stands in.
type Placed<'a> = (ModuleId, &'a Item);

/// Checks `items` as one program, in which parsing found `problems`.
///
/// Only the parser limits the size of tuples and of parameter lists, so an item built from data must
/// itself stay within [`crate::types::MAX_ARITY`].
pub(crate) fn items(items: Vec<Item>, problems: Vec<Problem>, texts: Texts) -> Result<Checked, Vec<Problem>> {
    if budget::is_overdrawn() {
        return Err(problems);
    }
    extend(library::stubs().clone(), items, problems, Origin::Program, texts)
}

fn extend(
    mut checked: Checked,
    items: Vec<Item>,
    mut problems: Vec<Problem>,
    origin: Origin,
    texts: Texts,
) -> Result<Checked, Vec<Problem>> {
    let deepest =
        items.iter().map(|item| (item.depth(), item.name().map_or(Span::NOWHERE, |name| name.span)));
    let (depth, span) = deepest.max().unwrap_or_default();
    if depth > MAX_DEPTH {
        problems.push(syntax::too_deep(span));
        return Err(problems);
    }
    checked.depth = checked.depth.max(depth);
    let pass = move || {
        let mut report = Report::new(problems, &items);
        // All names come first, since a `use` or a type may mention any of them.
        let placed = modules::declare(&mut checked, &items, origin, &mut report);
        let types = types::declare(&mut checked, &placed, &mut report)?;
        let aliases = aliases::declare(&mut checked, &placed, &mut report);
        let functions = functions::declare(&mut checked, &placed, &mut report);
        scope::declare_imports(&mut checked, &placed, &mut report);
        overdraft::check(span, None)?;
        aliases::resolve(&mut checked, &aliases, &mut report);
        types::resolve_fields(&mut checked, &types, &mut report)?;
        let written = functions::describe(&mut checked, functions, &mut report);
        let mut resolver = Resolver::new(&checked, &mut report, texts);
        let definitions =
            written.iter().map(|function| resolver.definition(function)).collect::<Result<_, _>>()?;
        let is_packed = resolver.has_packed();
        let accesses = resolver.into_accesses();
        checked.is_packed = is_packed;
        drop(items);
        infer::definitions(&mut checked, definitions, &accesses, &mut report)?;
        report.finish(checked)
    };
    with_room(depth, pass).unwrap_or_else(|| Err(no_room(span)))
}

/// Parses and checks a goal as source 0, and says how deep it is.
pub(crate) fn goal(checked: &Checked, source: &Source) -> Result<(Goal, usize), Vec<Problem>> {
    goal_from(checked, source, Start::Here)
}

/// The same, where a path without a leading `::` has this `start`.
pub(crate) fn goal_from(
    checked: &Checked,
    source: &Source,
    start: Start,
) -> Result<(Goal, usize), Vec<Problem>> {
    let written = syntax::parse_goal(source.text())?;
    let (depth, span) = (written.depth(), written.span);
    let pass = move || {
        let mut report = Report::of_goal();
        let mut resolver = Resolver::new(checked, &mut report, Texts::SpelledOut);
        let mut goal = resolver.goal(&written, start);
        let accesses = resolver.into_accesses();
        // A misspelt function stands as a logic variable, whose one type would mislead.
        if report.count() == 0 && !budget::is_overdrawn() {
            infer::goal(checked, &mut goal, &accesses, &mut report);
        }
        overdraft::check(span, None)?;
        report.finish((goal, depth))
    };
    with_room(depth, pass).unwrap_or_else(|| Err(no_room(span)))
}

/// Parses and checks `sources` as one program. Spans index `sources`.
#[cfg(test)]
pub(crate) fn program(sources: &[Source]) -> Result<Checked, Vec<Problem>> {
    let (parsed, problems) = parse(sources, &ModuleSources::new());
    items(parsed, problems, Texts::SpelledOut)
}
