//! `fl narrow`.

use std::io::{self, Write};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use flcore::narrowing::{
    Equation, Goal, NarrowError, Narrowing, Scope, Side, Solution, Standard, Step, Trs, Verdict,
};
use flcore::term::{Renaming, Subst, Term, View};
use serde_json::json;

use crate::failure::Failure;
use crate::input::{AnyFile, Language};
use crate::json::{self, Ending};
use crate::options::{Json, Limits, Stats, Take};
use crate::printer::Printer;
use crate::progress::Progress;
use crate::{answers, check, output};

const EXAMPLES: &str = "\
Examples:
  fl narrow examples/peano.ari 'add(X, Y) = s(0)' --strategy needed
  fl narrow examples/peano.ari 'mul(X, X) = X' --normalize --take 2 --derivation";

/// Solves an equation by narrowing on plain terms, and prints one solution a line
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Narrow {
    #[command(flatten)]
    input: AnyFile,
    /// LEFT = RIGHT; each name that is not a symbol of the file is a variable
    #[arg(allow_hyphen_values = true)]
    equation: String,
    /// Which steps to try
    #[arg(long, value_name = "NAME", default_value = "simple", value_parser = strategy())]
    strategy: Standard,
    /// Rewrite to normal form between steps, and reject equations whose constructors clash
    #[arg(long)]
    normalize: bool,
    /// Normalize with this inductive consequence too; may be repeated
    #[arg(long, value_name = "LEFT = RIGHT", requires = "normalize", allow_hyphen_values = true)]
    consequence: Vec<String>,
    /// Print the steps that led to each solution
    #[arg(long)]
    derivation: bool,
    #[command(flatten)]
    take: Take,
    #[command(flatten)]
    pub json: Json,
    #[command(flatten)]
    stats: Stats,
    #[command(flatten)]
    limits: Limits,
    /// Cut derivations off after N narrowing steps
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
}

fn strategy() -> impl TypedValueParser<Value = Standard> {
    PossibleValuesParser::new(Standard::ALL.iter().map(|strategy| strategy.name()))
        .try_map(|name| name.parse())
}

impl Narrow {
    pub fn execute(&self) -> Result<(), Failure> {
        let goal = self.goal()?;
        let mut search = goal
            .narrow(self.strategy)
            .normalize(self.normalize)
            .max_depth(self.depth.unwrap_or(usize::MAX))
            .max_steps(self.limits.steps())
            .max_memory(self.limits.bytes())
            .timeout(self.limits.timeout.unwrap_or(Duration::MAX));
        let completeness = search.completeness();
        if completeness.verdict() != Verdict::Yes {
            output::remark(format_args!("warning: on this system, `{}` {completeness}", self.strategy));
        } else if completeness.scope() != Some(Scope::All) {
            output::remark(format_args!("note: on this system, `{}` {completeness} only", self.strategy));
        }
        let mut out = output::stdout();
        let watched = search.canceller();
        let (count, result) = answers::print_all(
            &mut search,
            Printer::new(self.limits, self.json.is_on),
            self.take,
            Progress::of_search(watched),
            &mut out,
            |item, printer, out| self.print(&goal, item, printer, out),
        );
        if self.stats.is_on {
            self.print_statistics(count, &search, &mut out)?;
        }
        result
    }

    fn goal(&self) -> Result<Goal, Failure> {
        let trs = match self.input.language() {
            Language::Fl if self.consequence.is_empty() => {
                return Ok(Goal::in_program(&self.input.program()?, &self.equation)?);
            }
            Language::Fl => {
                let advice = "in a file of rules, write a consequence as a `#[simplify]` rule";
                return Err(Failure::BadCall(advice.into()));
            }
            Language::Rec => without_disequations(Trs::from_rec(&self.input.source()?)?)?,
            Language::Ari => Trs::from_ari(&self.input.source()?)?,
        };
        let trs = self.consequence.iter().try_fold(trs, |trs, law| trs.with_consequence(law))?;
        Ok(trs.goal(&self.equation)?)
    }

    fn print(
        &self,
        goal: &Goal,
        item: &Result<Solution, NarrowError>,
        printer: &mut Printer,
        out: &mut impl Write,
    ) -> Result<bool, Failure> {
        match item {
            Ok(solution) if self.json.is_on => self.print_json(goal, solution, printer, out)?,
            Ok(solution) => printer.print(out, self.terms(solution), |out| self.write(solution, out))?,
            Err(suspended @ NarrowError::Suspended(state)) => {
                printer.print(out, state.equations().iter().flat_map(sides), |out| {
                    match self.json.is_on {
                        true => json::write(out, "suspended", json::Text { text: suspended }),
                        false => writeln!(out, "{suspended:+}"),
                    }
                })?;
            }
            Err(NarrowError::Limit(limit)) => return Err((*limit).into()),
            Err(other) => return Err(Failure::Runtime(other.to_string())),
        }
        Ok(item.is_ok())
    }

    fn write(&self, solution: &Solution, out: &mut impl Write) -> io::Result<()> {
        if self.derivation { writeln!(out, "{solution:+#}") } else { writeln!(out, "{solution:+}") }
    }

    /// The terms that [`Self::write`] spells out.
    fn terms<'a>(&self, solution: &'a Solution) -> impl Iterator<Item = &'a Term> + use<'a> {
        let steps = if self.derivation { solution.derivation() } else { &[] };
        let bindings = steps.iter().map(Step::subst).chain([solution.subst()]).flat_map(Subst::iter);
        bindings.map(|(_, term)| term).chain(steps.iter().flat_map(Step::equations).flat_map(sides))
    }

    fn print_json(
        &self,
        goal: &Goal,
        solution: &Solution,
        printer: &mut Printer,
        out: &mut impl Write,
    ) -> Result<(), Failure> {
        // Variables are numbered from the left, as in the text.
        let mut renaming = Renaming::new();
        let values = goal.variables().map(|var| (var, renaming.apply(&solution.subst().apply(&var.into()))));
        let values: Vec<_> = values.collect();
        let bindings =
            values.iter().filter_map(|(var, term)| Some((goal.variable_name(*var)?, term))).collect();
        let mut more = json!({ "depth": solution.depth() });
        if self.derivation {
            let mut text = Vec::new();
            printer.print(&mut text, self.terms(solution), |out| self.write(solution, out))?;
            more["derivation"] =
                String::from_utf8_lossy(&text).lines().skip(1).map(str::trim_start).collect();
        }
        let ending = Ending { bindings, value: None, text: solution, more };
        printer.print(out, self.terms(solution), |out| json::write(out, "answer", ending))
    }

    fn print_statistics(&self, answers: usize, search: &Narrowing, out: &mut impl Write) -> io::Result<()> {
        let (statistics, completeness) = (search.statistics(), search.completeness());
        if self.json.is_on {
            let totals = json!({
                "answers": answers,
                "requirements": check::verdicts(completeness.findings()),
                "narrowings": statistics.narrowings,
                "rewrites": statistics.rewrites,
                "rejections": statistics.rejections,
                "steps": statistics.steps,
                "peak_memory": statistics.peak_memory,
            });
            json::write(out, "statistics", totals)?;
            return out.flush();
        }
        output::remark(format_args!(
            "{}answers: {answers}\nnarrowing steps: {}\nrewrite steps: {}\n\
             rejections: {}\nsteps: {}\npeak memory: {} KiB",
            completeness.findings(),
            statistics.narrowings,
            statistics.rewrites,
            statistics.rejections,
            statistics.steps,
            statistics.peak_memory.div_ceil(1024),
        ));
        Ok(())
    }
}

fn sides(equation: &Equation) -> [&Term; 2] {
    [Side::Left, Side::Right].map(|side| equation.side(side))
}

/// Refuses REC's `<>`: a rule with such a condition would never apply, and solutions would be lost.
fn without_disequations(trs: Trs) -> Result<Trs, Failure> {
    let differs = |(left, _): &(Term, Term)| head(left) == "<>";
    match trs.rules().iter().find(|rule| rule.conditions().iter().any(differs)) {
        Some(rule) => Err(Failure::BadCall(format!(
            "a rule of `{}` has a condition with `<>`, which narrowing cannot solve",
            head(rule.left()),
        ))),
        None => Ok(trs),
    }
}

fn head(term: &Term) -> &str {
    if let View::App(symbol, _) = term.view() { symbol.name() } else { "" }
}
