//! `fl trace`.

use std::fmt::{self, Display};
use std::io::Write;
use std::num::NonZeroUsize;

use clap::Args;
use flcore::{Branch, Outcome, Search};

use crate::answers::remark_statistics;
use crate::diagram::{Diagram, Drawing, Shape};
use crate::facts::FactsFolder;
use crate::failure::Failure;
use crate::input::RuleFile;
use crate::options::{Goal, Limits, Stats, Take};
use crate::output;
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  fl trace examples/lists.fl 'xs ++ ys =:= [1, 2]'
  fl trace examples/lists.fl 'sort([3, 1, 2])' --format dot > search.dot";

/// Prints the search tree of a goal: its choices, answers and failures
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_arg("max_steps", |steps| steps.default_value("10000000")))]
pub struct Trace {
    #[command(flatten)]
    input: RuleFile,
    #[command(flatten)]
    goal: Goal,
    #[command(flatten)]
    drawing: Drawing,
    #[command(flatten)]
    facts: FactsFolder,
    #[command(flatten)]
    take: Take,
    #[command(flatten)]
    stats: Stats,
    #[command(flatten)]
    limits: Limits,
    /// Stop after N nodes
    #[arg(long, value_name = "N", default_value = "200")]
    max_nodes: NonZeroUsize,
    /// Cut branches off after N choices
    #[arg(long, value_name = "N")]
    depth: Option<usize>,
}

impl Trace {
    pub fn execute(&self) -> Result<(), Failure> {
        let program = self.input.program()?;
        let (query, facts) = (program.query(&self.goal.text)?, self.facts.read(&program)?);
        let (mut trace, mut answers) = (self.limits.search(&query, facts.as_ref()).trace(), 0);
        let mut diagram = self.drawing.start(output::stdout())?;
        let result = self.draw(&mut trace, &mut diagram, &mut answers);
        diagram.finish()?;
        if self.stats.is_on {
            remark_statistics(answers, trace.statistics());
        }
        result.and(if answers == 0 { Err(Failure::NoAnswer) } else { Ok(()) })
    }

    fn draw(
        &self,
        trace: &mut Search<Branch>,
        diagram: &mut Diagram<impl Write>,
        answers: &mut usize,
    ) -> Result<(), Failure> {
        let progress = Progress::of_search(trace.canceller());
        let mut is_cut_off = false;
        for _ in 0..self.max_nodes.get() {
            // The root stands for the goal, whose variables the nodes below it bind.
            let goal = if diagram.depth() == 0 { self.goal.text.trim() } else { "" };
            let branch = match trace.next() {
                Some(Ok(branch)) => branch,
                Some(Err(error)) => {
                    diagram.node(Shape::Gap, goal, &error)?;
                    return Err(error.into());
                }
                None => break,
            };
            let (mut shape, comment) = describe(&branch);
            let mut cut = "";
            if matches!(shape, Shape::Fork(_)) && self.depth == Some(diagram.depth()) {
                trace.prune();
                (shape, cut, is_cut_off) = (Shape::Gap, ", cut off", true);
            }
            let bindings = branch.bindings();
            let subject: &dyn Display =
                if goal.is_empty() && !bindings.is_empty() { bindings } else { &goal };
            diagram.node(shape, subject, format_args!("{comment}{cut}"))?;
            *answers += usize::from(matches!(shape, Shape::Success));
            progress.set_answers(*answers);
            if !self.take.wants_more_than(*answers) {
                return Ok(());
            }
        }
        let (message, option) = match (diagram.is_complete(), is_cut_off) {
            (true, false) => return Ok(()),
            (true, true) => ("the search reached its depth limit".to_owned(), "depth"),
            (false, _) => (format!("the tree reached its limit of {} nodes", self.max_nodes), "max-nodes"),
        };
        Err(Failure::Limit { message, option })
    }
}

/// How a branch ends. An answer at the root comes with its bindings, whose place the goal has taken.
fn describe(branch: &Branch) -> (Shape, impl Display) {
    let shape = match branch.outcome() {
        Outcome::Choice { alternatives, .. } => Shape::Fork(*alternatives as usize),
        Outcome::Answer(_) => Shape::Success,
        Outcome::Suspended(_) => Shape::Waiting,
        _ => Shape::Failure,
    };
    let comment = fmt::from_fn(move |f| match branch.outcome() {
        Outcome::Choice { function: Some(function), .. } => write!(f, "choice in `{function}`"),
        Outcome::Choice { function: None, .. } => f.write_str("choice in the goal"),
        Outcome::Answer(answer) if branch.path().is_empty() => write!(f, "answer: {answer}"),
        Outcome::Answer(answer) => write!(f, "answer: {}", answer.value()),
        Outcome::Suspended(suspension) => {
            f.write_str("suspended")?;
            suspension.waits().first().map_or(Ok(()), |wait| write!(f, ": {wait}"))
        }
        _ => f.write_str("fails"),
    });
    (shape, comment)
}
