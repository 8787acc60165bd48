//! Collects problems, and keeps back those that only follow from an earlier one.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::front::syntax::ast::{Item, ItemKind, Name};
use crate::source::suggest::closest;
use crate::source::{Problem, Span, budget};

/// Each search for a suggestion reads every name in scope, so none starts once this many have been read.
const MAX_COMPARED: usize = 100_000;

pub(super) struct Report {
    problems: Vec<Problem>,
    /// The names that a rejected item may have been meant to declare.
    doubtful: HashSet<Arc<str>>,
    /// How many names have been compared for suggestions.
    compared: usize,
    /// Whether it is about a goal, beside which no place in the program can be shown.
    is_of_goal: bool,
}

impl Report {
    pub(super) fn new(problems: Vec<Problem>, items: &[Item]) -> Self {
        let words = items.iter().flat_map(|item| match &item.kind {
            ItemKind::Broken(words) => words.as_slice(),
            _ => &[],
        });
        Self { problems, doubtful: words.cloned().collect(), compared: 0, is_of_goal: false }
    }

    pub(super) fn of_goal() -> Self {
        Self { is_of_goal: true, ..Self::new(Vec::new(), &[]) }
    }

    /// `problem`, pointing also at the definition at `span` if that can be shown.
    pub(super) fn with_definition(&self, problem: Problem, span: Span) -> Problem {
        if self.is_of_goal || span.source == Span::PRELUDE {
            problem
        } else {
            problem.label(span, "it is defined here")
        }
    }

    pub(super) fn push(&mut self, problem: Problem) {
        self.problems.push(problem);
    }

    pub(super) fn count(&self) -> usize {
        self.problems.len()
    }

    /// Whether nothing should be said about uses of this global name.
    pub(super) fn doubts(&self, name: &str) -> bool {
        self.doubtful.contains(name)
    }

    /// Call only after reporting why.
    pub(super) fn doubt(&mut self, name: &Name) {
        self.doubtful.insert(name.text.clone());
    }

    /// `candidates`, unless no more suggestions are made.
    pub(super) fn affordable<'a>(&self, candidates: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
        if self.compared < MAX_COMPARED { candidates.collect() } else { Vec::new() }
    }

    /// Reports `problem`, with the candidate nearest to `name` as its help if there is one.
    pub(super) fn unknown<'a>(
        &mut self,
        problem: Problem,
        name: &str,
        candidates: impl IntoIterator<Item = &'a str>,
    ) {
        let affordable = self.compared < MAX_COMPARED && !budget::is_overdrawn();
        let candidates = candidates.into_iter().take_while(|candidate| {
            self.compared += 1;
            budget::spend(8 + name.len().min(64) * candidate.len().min(64) / 8)
        });
        let near = if affordable { closest(name, candidates) } else { None };
        self.push(match near {
            Some(near) => problem.help(format!("did you mean `{near}`?")),
            None => problem,
        });
    }

    pub(super) fn duplicate(&mut self, what: &str, name: &Name, first: Span) {
        let problem = Problem::new(name.span, format!("the {what} `{}` is declared twice", name.text));
        self.push(problem.label(first, "it is first declared here").help("rename or remove one of them"));
    }

    /// Reports each name that repeats an earlier one.
    pub(super) fn duplicates<'a>(&mut self, what: &str, names: impl IntoIterator<Item = &'a Name>) {
        let mut seen = HashMap::new();
        for name in names {
            if let Some(first) = seen.get(&name.text) {
                self.duplicate(what, name, *first);
            } else {
                seen.insert(&name.text, name.span);
            }
        }
    }

    /// What is checked once for each side of a `|` has its mistakes reported once.
    pub(super) fn finish<T>(mut self, value: T) -> Result<T, Vec<Problem>> {
        let mut seen = HashSet::new();
        self.problems.retain(|problem| seen.insert((problem.span, problem.message.clone())));
        if self.problems.is_empty() { Ok(value) } else { Err(self.problems) }
    }
}

/// "1 field", "2 fields".
pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// "`f` takes 2 arguments, but 1 is given".
pub(super) fn miscount(name: &str, noun: &str, wanted: usize, given: usize) -> String {
    format!(
        "{name} takes {}, but {given} {} given",
        counted(wanted, noun),
        if given == 1 { "is" } else { "are" }
    )
}
