//! `fl narrow`, and the part of `fl check` that is about rewrite systems.

use std::io::{self, BufWriter, Write};
use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use flcore::narrowing::{Findings, Goal, NarrowError, Narrowing, Scope, Standard, Trs, Verdict};
use flcore::{SearchError, Source};

use crate::arguments::seconds;
use crate::input::{Input, has_extension};
use crate::output::{self, Failure};

#[derive(Args)]
pub struct NarrowOptions {
    /// A rewrite system (.ari), or a file of first-order rules (.fl)
    file: PathBuf,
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
    /// Stop after N solutions
    #[arg(long, value_name = "N")]
    take: Option<NonZeroUsize>,
    /// Cut derivations off after N narrowing steps
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
    /// Stop after N steps of any kind
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop when the search needs more memory than this
    #[arg(long, value_name = "MIB", default_value_t = flcore::DEFAULT_MAX_MEMORY >> 20)]
    max_memory: usize,
    /// Stop after searching for this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    timeout: Option<Duration>,
    /// Print the steps that led to each solution
    #[arg(long)]
    derivation: bool,
    /// Print the strategy's requirements and the size of the search to standard error
    #[arg(long)]
    stats: bool,
}

fn strategy() -> impl TypedValueParser<Value = Standard> {
    PossibleValuesParser::new(Standard::ALL.iter().map(|strategy| strategy.name()))
        .try_map(|name| name.parse())
}

pub fn check(file: &Path, prints_classes: bool) -> Result<(), Failure> {
    let classes = if has_extension(file, "ari") {
        let trs = Trs::from_ari(&Source::read(file)?)?;
        prints_classes.then(|| trs.classes())
    } else if prints_classes && has_extension(file, "rec") {
        Some(Trs::from_rec(&Source::read(file)?)?.classes())
    } else {
        match Input::read(file)? {
            Input::Rules(program) if prints_classes => Some(Findings::of_program(&program)?),
            _ => None,
        }
    };
    Ok(classes.map_or(Ok(()), |classes| write!(io::stdout(), "{classes}"))?)
}

pub fn narrow(options: &NarrowOptions) -> Result<(), Failure> {
    let mut search = goal(options)?
        .narrow(options.strategy)
        .normalize(options.normalize)
        .max_depth(options.depth.unwrap_or(usize::MAX))
        .max_steps(options.max_steps.unwrap_or(u64::MAX))
        .max_memory(options.max_memory.saturating_mul(1 << 20))
        .timeout(options.timeout.unwrap_or(Duration::MAX));
    let completeness = search.completeness();
    if completeness.verdict() != Verdict::Yes {
        output::remark(format_args!("warning: on this system, `{}` {completeness}", options.strategy));
    } else if completeness.scope() != Some(Scope::All) {
        output::remark(format_args!("note: on this system, `{}` {completeness} only", options.strategy));
    }
    let result = print_solutions(&mut search, options);
    if options.stats {
        let statistics = search.statistics();
        output::remark(format_args!(
            "{}narrowing steps: {}\nrewrite steps: {}\nrejections: {}\nsteps: {}\npeak memory: {} KiB",
            completeness.findings(),
            statistics.narrowings,
            statistics.rewrites,
            statistics.rejections,
            statistics.steps,
            statistics.peak_memory.div_ceil(1024),
        ));
    }
    result
}

fn goal(options: &NarrowOptions) -> Result<Goal, Failure> {
    if has_extension(&options.file, "ari") {
        let trs = Trs::from_ari(&Source::read(&options.file)?)?;
        let trs = options.consequence.iter().try_fold(trs, |trs, law| trs.with_consequence(law))?;
        return Ok(trs.goal(&options.equation)?);
    }
    match Input::read(&options.file)? {
        Input::Rules(program) if options.consequence.is_empty() => Ok(Goal::in_program(&program, &options.equation)?),
        Input::Rules(_) => Err(Failure::BadCall("in a file of rules, write a consequence as a `#[simplify]` rule".into())),
        _ => Err(Failure::BadCall(
            "the rules of a REC file apply in order, which narrowing cannot express; give an .ari or an .fl file".into(),
        )),
    }
}

fn print_solutions(search: &mut Narrowing, options: &NarrowOptions) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    let mut found = 0;
    while options.take.is_none_or(|take| found < take.get()) {
        match search.next() {
            None => break,
            Some(Ok(solution)) => {
                if options.derivation { writeln!(out, "{solution:#}") } else { writeln!(out, "{solution}") }?;
                found += 1;
            }
            Some(Err(suspended @ NarrowError::Suspended(_))) => writeln!(out, "{suspended}")?,
            Some(Err(NarrowError::Limit(limit))) => return Err(Failure::Search(SearchError::Limit(limit))),
            Some(Err(depth)) => return Err(Failure::CutOff(format!("{depth}; --depth raises it"))),
        }
        // The next solution may be long in coming.
        out.flush()?;
    }
    if found == 0 { Err(Failure::NoAnswer) } else { Ok(()) }
}
