//! Rules that are given as terms. They join the parsed ones as syntax, so they are checked alike and are
//! never text.
//!
//! Such a rule has no place in any source. Its span holds its number instead, by which a problem names it.

use std::collections::HashSet;
use std::sync::Arc;

use indexmap::IndexMap;

use super::clause::{Clause, Role, Untranslated};
use crate::convert::{ConvertError, IntoTerm};
use crate::front::syntax::ast::{Item, ItemKind, Preface};
use crate::source::{Problem, Span, budget, depth, overdraft};
use crate::term::{Term, Var, View};

/// A row of [facts](crate::Builder::facts) or of a [table](crate::Builder::table): a tuple of 1 to 12
/// [`IntoTerm`] values, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "`{Self}` is not a row",
    note = "a row is a tuple of values that are `IntoTerm`; write a single column as `(value,)`"
)]
pub trait Row: IntoTerm + sealed::Columns {}

impl<R: IntoTerm + sealed::Columns> Row for R {}

mod sealed {
    pub trait Columns {
        /// Known from the type, so that a function with no rows still has an arity.
        const COUNT: usize;
    }

    impl<R: Columns> Columns for &R {
        const COUNT: usize = R::COUNT;
    }

    macro_rules! tuples {
        () => {};
        ($first:ident $($rest:ident)*) => {
            impl<$first, $($rest),*> Columns for ($first, $($rest),*) {
                const COUNT: usize = [stringify!($first), $(stringify!($rest)),*].len();
            }
            tuples!($($rest)*);
        };
    }

    tuples!(A B C D E F G H I J K L);
}

/// Where a row has the value of its rule.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Value {
    True,
    LastColumn,
}

#[derive(Clone, Default)]
pub(super) struct Data {
    functions: IndexMap<Arc<str>, Arc<Definition>>,
    /// About rules that belong to no function.
    problems: Vec<Problem>,
}

#[derive(Clone)]
struct Definition {
    /// What stands for the rules while there are none.
    empty: Clause,
    /// Only a row can fail to convert.
    clauses: Vec<Result<Clause, ConvertError>>,
}

impl Data {
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty() && self.problems.is_empty()
    }

    pub fn add_rows<R: Row>(&mut self, name: &str, rows: impl IntoIterator<Item = R>, value: Value) {
        let arity = R::COUNT - usize::from(value == Value::LastColumn);
        let clauses = rows.into_iter().map(|row| {
            let row = row.into_term()?;
            let (arguments, value) = row.arguments().split_at(arity);
            let right = value.first().cloned().unwrap_or(Term::bool(true));
            Ok(Clause { role: Role::Row, arguments: arguments.into(), guard: None, right })
        });
        self.clauses(name, arity, value).extend(clauses);
    }

    pub fn add_rule(&mut self, left: Term, guard: Option<Term>, right: Term) {
        match left.view() {
            View::App(symbol, arguments) if symbol.built_in().is_none() => {
                let clause = Clause { role: Role::Rule, arguments: arguments.into(), guard, right };
                self.clauses(symbol.name(), arguments.len(), Value::LastColumn).push(Ok(clause));
            }
            _ => {
                let problem = Problem::new(Span::NOWHERE, "the left side of a rule must be a call");
                self.problems.push(problem.help("apply the function's name to patterns, as in `double(_0)`"));
            }
        }
    }

    fn clauses(&mut self, name: &str, arity: usize, value: Value) -> &mut Vec<Result<Clause, ConvertError>> {
        let definition = self.functions.entry(name.into()).or_insert_with(|| {
            // `name(_0, _1) if false => _2`, which fails, and leaves every type open.
            let mut variables = (0..).map(|index| Term::var(Var::new(index)));
            let arguments = variables.by_ref().take(arity).collect();
            let right = variables.next().filter(|_| value == Value::LastColumn).unwrap_or(Term::bool(true));
            let empty = Clause { role: Role::Rule, arguments, guard: Some(Term::bool(false)), right };
            Arc::new(Definition { empty, clauses: Vec::new() })
        });
        &mut Arc::make_mut(definition).clauses
    }

    /// Adds the rules to `items`.
    pub fn append_to(&self, items: &mut Vec<Item>, problems: &mut Vec<Problem>) {
        problems.extend_from_slice(&self.problems);
        let mut clauses = self.clauses_in_order().peekable();
        // A clause that needs more room is taken up again, and those after it keep that room.
        let rest = |room| {
            while let Some(&(name, clause, span)) = clauses.peek() {
                let rule = clause.map_err(|error| error.to_string().into());
                let kind = match rule.and_then(|clause| clause.syntax(name, span, room)) {
                    Ok(rule) => ItemKind::Rule(rule),
                    Err(Untranslated::NeedsRoom) => return None,
                    Err(Untranslated::Mistake(message)) => {
                        problems.push(Problem::new(span, message));
                        ItemKind::Broken(vec![name.clone()])
                    }
                };
                budget::hold(2 * size_of::<Item>());
                if let Err(refusal) = overdraft::check(span, None) {
                    return Some(refusal);
                }
                items.push(Item { preface: Preface::default(), kind });
                clauses.next();
            }
            Some(Vec::new())
        };
        let refusal = depth::with_growing_room(0, rest).unwrap_or_else(|| depth::no_room(Span::NOWHERE));
        problems.extend(refusal);
    }

    /// Each clause with its function and its span, repeated rows aside.
    fn clauses_in_order(&self) -> impl Iterator<Item = (&Arc<str>, Result<&Clause, &ConvertError>, Span)> {
        let mut next = 0;
        self.functions.iter().flat_map(move |(name, definition)| {
            let spans = (next..).map(Span::numbered);
            next += definition.clauses.len() as u32;
            // Two equal rows would overlap, and that would cost the function its index.
            let mut rows = HashSet::new();
            let given = definition.clauses.iter().map(Result::as_ref).zip(spans).filter(
                move |&(clause, _)| !matches!(clause, Ok(row) if row.role == Role::Row && !rows.insert(row)),
            );
            let empty = definition.clauses.is_empty().then_some((Ok(&definition.empty), Span::NOWHERE));
            given.chain(empty).map(move |(clause, span)| (name, clause, span))
        })
    }

    /// Makes each of `problems` say which rows and rules it is about.
    pub fn name_places(&self, problems: &mut [Problem]) {
        let numbered = Vec::from_iter(self.functions.iter().flat_map(|(name, definition)| {
            (1..).zip(&definition.clauses).map(move |(count, clause)| (name, count, clause))
        }));
        let describe = |span: Span| {
            let (name, count, clause) = numbered[span.number()?];
            let is_rule = clause.as_ref().is_ok_and(|clause| clause.role == Role::Rule);
            Some(format!("{} {count} of `{}`", if is_rule { "rule" } else { "row" }, name.escape_debug()))
        };
        for problem in problems {
            if let Some(place) = describe(problem.span) {
                problem.message = format!("in {place}: {}", problem.message);
            }
            for (span, note) in &problem.labels {
                problem.message.extend(describe(*span).map(|place| format!(" ({place}: {note})")));
            }
        }
    }
}
