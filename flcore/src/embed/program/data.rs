//! Rules that are given as terms. They join the parsed ones as syntax, so they are checked alike and are
//! never text.
//!
//! Such a rule has no place in any source. Its span holds its number instead, by which a problem names it.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use indexmap::IndexMap;

use super::clause::{Clause, Role, Untranslated};
use super::definition::Definition;
use crate::convert::{ConvertError, IntoTerm};
use crate::front::check::{Checked, Texts};
use crate::front::syntax::ast::{Item, ItemKind, Preface};
use crate::ir::rules::{Function, Overlap};
use crate::ir::types::split_path;
use crate::machine::host::Interface;
use crate::machine::relations::Given;
use crate::source::{Problem, Span, budget, depth, overdraft};
use crate::term::{Term, View};

/// After this many rows have been added to the samples of a function, all of its rows are checked.
const MOST_ADDED: usize = 8;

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

/// For each function of the [`Data`], the rows that are checked as rules, unless all of them are.
pub(super) struct Samples(Vec<Option<BTreeSet<usize>>>);

impl Data {
    pub fn is_empty(&self) -> bool {
        self.functions.is_empty() && self.problems.is_empty()
    }

    pub fn add_rows<R: Row>(&mut self, name: &str, rows: impl IntoIterator<Item = R>, value: Value) {
        let arity = R::COUNT - usize::from(value == Value::LastColumn);
        let definition = self.definition(name, arity, value);
        rows.into_iter().for_each(|row| definition.add_row(row, (R::COUNT, arity)));
    }

    pub fn add_rule(&mut self, left: Term, guard: Option<Term>, right: Term) {
        match left.view() {
            View::App(symbol, arguments) if symbol.built_in().is_none() => {
                let clause = Clause { role: Role::Rule, arguments: arguments.into(), guard, right };
                self.definition(symbol.name(), arguments.len(), Value::LastColumn).add(Ok(clause));
            }
            _ => {
                let problem = Problem::new(Span::NOWHERE, "the left side of a rule must be a call");
                self.problems.push(problem.help("apply the function's name to patterns, as in `double(_0)`"));
            }
        }
    }

    fn definition(&mut self, name: &str, arity: usize, value: Value) -> &mut Definition {
        let entry = self.functions.entry(name.into());
        Arc::make_mut(entry.or_insert_with(|| Arc::new(Definition::new(arity, value))))
    }

    pub fn samples(&self, texts: Texts) -> Samples {
        let samples = |definition: &Arc<Definition>| {
            definition.packed().filter(|_| texts == Texts::Packed).map(|rows| rows.samples().collect())
        };
        Samples(self.functions.values().map(samples).collect())
    }

    /// Adds the rules to `items`.
    pub fn append_to(&self, samples: &Samples, items: &mut Vec<Item>, problems: &mut Vec<Problem>) {
        problems.extend_from_slice(&self.problems);
        let mut clauses = self.clauses_in_order(samples).peekable();
        // A clause that needs more room is taken up again, and those after it keep that room.
        let rest = |room| {
            while let Some(&(name, ref clause, span)) = clauses.peek() {
                let rule = clause.as_ref().map_err(|error| error.to_string().into());
                let kind = match rule.and_then(|clause| clause.syntax(name, span, room)) {
                    Ok(rule) => ItemKind::Rule(rule),
                    Err(Untranslated::NeedsRoom) => return None,
                    Err(Untranslated::Mistake(message)) => {
                        problems.push(Problem::new(span, message));
                        ItemKind::Broken(vec![split_path(name).1.into()])
                    }
                };
                budget::hold(2 * size_of::<Item>());
                if let Err(refusal) = overdraft::check(span, None) {
                    return Some(refusal);
                }
                items.push(Item { module: split_path(name).0.into(), preface: Preface::default(), kind });
                clauses.next();
            }
            Some(Vec::new())
        };
        let refusal = depth::with_growing_room(0, rest).unwrap_or_else(|| depth::no_room(Span::NOWHERE));
        problems.extend(refusal);
    }

    /// Each clause with its function and its span, repeated rows aside.
    fn clauses_in_order(
        &self,
        samples: &Samples,
    ) -> impl Iterator<Item = (&Arc<str>, Result<Clause, ConvertError>, Span)> + Send {
        let mut next = 0;
        self.functions.iter().zip(&samples.0).flat_map(move |((name, definition), samples)| {
            let first = next;
            next += definition.len();
            // Two equal rows would overlap, and that would cost the function its index.
            let mut rows = HashSet::new();
            let given = definition.clauses(samples.as_ref()).filter(
                move |(_, clause)| !matches!(clause, Ok(row) if row.role == Role::Row && !rows.insert(row.clone())),
            );
            let given = given.map(move |(number, clause)| (clause, Span::numbered((first + number) as u32)));
            let empty = (definition.len() == 0).then(|| (Ok(definition.empty.clone()), Span::NOWHERE));
            given.chain(empty).map(move |(clause, span)| (name, clause, span))
        })
    }

    /// Marks the functions of which only samples have been checked.
    pub fn mark(&self, samples: &Samples, checked: &mut Checked) {
        let sampled = self.functions.keys().zip(&samples.0).filter(|(_, samples)| samples.is_some());
        for (position, (name, _)) in (0..).zip(sampled) {
            if let Some(id) = checked.function(name) {
                checked.module.functions[id.index()].attributes.given = Some(position);
                checked.is_packed = true;
            }
        }
    }

    /// The rows of those functions. If some do not go with what was found from the samples, it adds to the samples
    /// instead, so that checking them again says what is wrong, or finds the right types.
    pub fn load(
        &self,
        samples: &mut Samples,
        checked: &Checked,
        interface: &Interface,
    ) -> Option<Vec<Given>> {
        let (mut all, mut fit) = (Vec::new(), true);
        for ((name, definition), samples) in self.functions.iter().zip(&mut samples.0) {
            let (Some(rows), Some(numbers)) = (definition.packed(), &mut *samples) else { continue };
            let Function { signature, attributes, .. } =
                &checked.module.functions[checked.function(name)?.index()];
            let types = signature.parameters.iter().chain([&signature.result]).take(rows.form().0).cloned();
            let is_ordinary =
                !attributes.rigid && attributes.tabled.is_none() && attributes.overlap != Overlap::Confluent;
            let may_conflict = attributes.overlap == Overlap::Nondeterministic;
            let before = numbers.len();
            if is_ordinary && (rows.is_plain() || signature.generics.is_empty()) {
                match rows.load(&Vec::from_iter(types), interface) {
                    Ok(given) if !may_conflict && let Some(pair) = given.conflict() => numbers.extend(pair),
                    Ok(given) => {
                        all.push(given);
                        continue;
                    }
                    Err(number) => _ = numbers.insert(number),
                }
            }
            let is_in_vain = numbers.len() == before || numbers.len() > rows.samples().count() + MOST_ADDED;
            samples.take_if(|_| is_in_vain);
            fit = false;
        }
        fit.then_some(all)
    }

    /// Makes each of `problems` say which rows and rules it is about.
    pub fn name_places(&self, problems: &mut [Problem]) {
        let mut next = 0;
        let firsts = self.functions.values().map(|definition| {
            next += definition.len();
            next - definition.len()
        });
        let firsts = Vec::from_iter(firsts);
        let describe = |span: Span| {
            let number = span.number()?;
            let position = firsts.partition_point(|&first| first <= number).checked_sub(1)?;
            let ((name, definition), number) =
                (self.functions.get_index(position)?, number - firsts[position]);
            let kind = if definition.is_rule(number) { "rule" } else { "row" };
            Some(format!("{kind} {} of `{}`", number + 1, name.escape_debug()))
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
