//! Setting up a search on the machine, and printing what searches find.

use std::io::{self, Write};
use std::num::NonZeroUsize;

use clap::{Args, ValueEnum};
use flcore::{Answer, Facts, Query, Search, SearchError, Statistics, Strategy, Suspension};
use serde::Serialize;
use serde_json::json;

use crate::failure::Failure;
use crate::json::{self, Ending};
use crate::options::{Limits, Stats, Take};
use crate::output;
use crate::printer::{Printer, Timed};
use crate::progress::Progress;

/// How many of a suspended branch's computations get a note.
const MOST_WAITS: usize = 5;

#[derive(Args, Clone, Copy)]
pub struct SearchOptions {
    /// The order of the search
    #[arg(long, value_enum, value_name = "ORDER", default_value = "dfs")]
    pub search: Order,
    /// Search depth first on N threads; the answers come in any order
    #[arg(long, value_name = "N", default_value = "1")]
    pub threads: NonZeroUsize,
    /// Print only answers that are less than all before them: numbers, or tuples by their first part
    #[arg(long, conflicts_with = "maximize")]
    pub minimize: bool,
    /// The same for greater answers
    #[arg(long)]
    pub maximize: bool,
    #[command(flatten)]
    pub stats: Stats,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Order {
    /// Depth first
    Dfs,
    /// Breadth first: in order of the number of choices made
    Bfs,
    /// Iterative deepening
    Iterative,
    /// Finds every answer, even beside branches that compute for ever
    Fair,
}

impl SearchOptions {
    /// Refuses options that do not go together. An option is set by writing `prefix` before its name.
    pub fn check(&self, prefix: &str) -> Result<(), Failure> {
        if self.search == Order::Dfs || self.threads.get() == 1 {
            return Ok(());
        }
        Err(Failure::BadCall(format!(
            "{prefix}threads searches depth first, so it goes only with {prefix}search dfs"
        )))
    }

    pub fn start(&self, query: &Query, facts: Option<&Facts>) -> Search {
        let search = match self.limits.search(query, facts) {
            search if self.minimize => search.minimize(),
            search if self.maximize => search.maximize(),
            search => search,
        };
        match self.search {
            Order::Dfs => search.threads(self.threads.get()),
            Order::Bfs => search.strategy(Strategy::BreadthFirst),
            Order::Iterative => search.strategy(Strategy::IterativeDeepening),
            Order::Fair => search.strategy(Strategy::Fair),
        }
    }
}

#[derive(Serialize)]
struct Kept<'a> {
    #[serde(skip_serializing_if = "Vec::is_empty")]
    disequalities: Vec<[json::Nested<'a>; 2]>,
}

/// How answers are written.
#[derive(Clone, Copy)]
pub struct Notation {
    pub is_rec: bool,
    pub is_json: bool,
}

impl Notation {
    pub const PLAIN: Self = Self { is_rec: false, is_json: false };

    /// Prints an item of a search, and says if it is an answer.
    pub fn print(
        self,
        item: &Result<Answer, SearchError>,
        printer: &mut Printer,
        out: &mut impl Write,
    ) -> Result<bool, Failure> {
        match item {
            Ok(answer) => {
                let sides = answer.disequalities().iter().flat_map(|(left, right)| [left, right]);
                let terms =
                    answer.bindings().iter().map(|(_, term)| term).chain([answer.value()]).chain(sides);
                printer.print(out, terms, |out| self.answer(answer, out))?;
            }
            Err(SearchError::Suspended(suspension)) => {
                let terms = suspension.bindings().iter().map(|(_, term)| term);
                printer.print(out, terms, |out| self.suspension(suspension, out))?;
                if !self.is_json {
                    out.flush()?;
                    let waits = suspension.waits().iter().take(MOST_WAITS);
                    waits.for_each(|wait| output::remark(format_args!("note: {wait}")));
                    if suspension.waits().iter().any(flcore::__private::is_for_number) {
                        output::remark(format_args!(
                            "note: to solve for a number, give it a range: `x =:= between(0, 100)`"
                        ));
                    }
                }
            }
            Err(error) => return Err(error.clone().into()),
        }
        Ok(item.is_ok())
    }

    fn answer(self, answer: &Answer, out: &mut impl Write) -> io::Result<()> {
        let text: &dyn std::fmt::Display = if self.is_rec { &answer.value().compact() } else { answer };
        if !self.is_json {
            return writeln!(out, "{text:+}");
        }
        let (bindings, value) = (answer.bindings().iter().collect(), Some(answer.value().into()));
        let sides = answer.disequalities().iter().map(|(left, right)| [left, right].map(json::Nested::from));
        json::write(
            out,
            "answer",
            Ending { bindings, value, text, more: Kept { disequalities: sides.collect() } },
        )
    }

    fn suspension(self, suspension: &Suspension, out: &mut impl Write) -> io::Result<()> {
        if !self.is_json {
            return writeln!(out, "{suspension:+}");
        }
        let waits = suspension.waits().iter().map(|wait| {
            let variable = json::Nested::from(wait.variable());
            json!({ "for": variable, "name": wait.name(), "function": wait.function() })
        });
        let (bindings, more) =
            (suspension.bindings().iter().collect(), json!({ "waits": Vec::from_iter(waits) }));
        json::write(out, "suspended", Ending { bindings, value: None, text: suspension, more })
    }

    pub fn print_statistics(
        self,
        answers: usize,
        statistics: Statistics,
        out: &mut impl Write,
    ) -> io::Result<()> {
        #[derive(Serialize)]
        struct Totals {
            answers: usize,
            #[serde(flatten)]
            statistics: Statistics,
        }
        if !self.is_json {
            remark_statistics(answers, statistics);
            return Ok(());
        }
        json::write(out, "statistics", Totals { answers, statistics })?;
        out.flush()
    }
}

pub fn remark_statistics(answers: usize, statistics: Statistics) {
    let Statistics { steps, choice_points, bindings, collections, peak_memory, .. } = statistics;
    output::remark(format_args!(
        "answers: {answers}\nsteps: {steps}\nchoice points: {choice_points}\nbindings: {bindings}\n\
         collections: {collections}\npeak memory: {} KiB",
        peak_memory.div_ceil(1024),
    ));
}

/// Prints `items` until `take` has had enough. Returns how many were answers, and how the search went.
pub fn print_all<S: Timed, W: Write>(
    items: &mut S,
    mut printer: Printer,
    take: Take,
    progress: Progress,
    out: &mut W,
    mut print: impl FnMut(&S::Item, &mut Printer, &mut W) -> Result<bool, Failure>,
) -> (usize, Result<(), Failure>) {
    let mut answers = 0;
    let mut print_each = || {
        while take.wants_more_than(answers)
            && let Some(item) = printer.next(items)
        {
            answers += usize::from(print(&item, &mut printer, out)?);
            progress.set_answers(answers);
            // The next item may be long in coming.
            if items.size_hint().0 == 0 {
                out.flush()?;
            }
        }
        if answers == 0 { Err(Failure::NoAnswer) } else { Ok(()) }
    };
    let result = print_each();
    (answers, out.flush().map_err(Failure::from).and(result))
}
