//! What the passes did, and what they declined.

use std::fmt;
use std::sync::Arc;

use flcore::Program;

use super::Pass;
use crate::accumulate::{self, Stage};
use crate::fold_unfold::Sequence;

/// What a pass made of an opportunity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Verdict {
    /// It changed the program.
    Applied,
    /// It could not show the change to be safe, or to be a gain.
    Declined,
    /// Its budget ran out here, so it left the rest of the program as it was.
    OutOfBudget,
}

/// A verdict with its place and its reason. It displays as one line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    pass: Pass,
    function: Arc<str>,
    verdict: Verdict,
    reason: String,
}

impl Decision {
    pub(crate) fn new(pass: Pass, function: &Arc<str>, verdict: Verdict, reason: String) -> Self {
        let reason = if verdict == Verdict::OutOfBudget { "the budget ran out".to_owned() } else { reason };
        Self { pass, function: function.clone(), verdict, reason }
    }

    /// Declines what was applied after all.
    pub(crate) fn withdraw(&mut self, reason: &str) {
        if self.verdict == Verdict::Applied {
            (self.verdict, self.reason) = (Verdict::Declined, reason.to_owned());
        }
    }

    /// The pass that made it.
    pub fn pass(&self) -> Pass {
        self.pass
    }

    /// The function that it is about.
    pub fn function(&self) -> &str {
        &self.function
    }

    /// What was decided.
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// What was gained, or what stood in the way. The wording may change.
    pub fn reason(&self) -> &str {
        &self.reason
    }
}

impl fmt::Display for Decision {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let verb = match self.verdict {
            Verdict::Applied => "changed",
            Verdict::Declined => "declined",
            Verdict::OutOfBudget => "stopped at",
        };
        write!(f, "{} {verb} `{}`: {}", self.pass, self.function, self.reason)
    }
}

/// The working of a pass that changed the program.
#[derive(Debug)]
pub(super) enum Working {
    Stages(accumulate::Report),
    Steps(Pass, Sequence),
}

/// An optimized program, and how it came about. It displays as its decisions, one a line.
#[derive(Clone, Debug)]
pub struct Report {
    pub(super) program: Program,
    pub(super) decisions: Vec<Decision>,
    pub(super) workings: Vec<Arc<Working>>,
}

impl Report {
    /// The original's types and functions, and the new functions that those call.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What each pass made of each opportunity, in order.
    pub fn decisions(&self) -> &[Decision] {
        &self.decisions
    }

    /// The stages of the accumulators, and the steps of composition and tupling.
    pub fn derivation(&self) -> impl fmt::Display {
        Derivation(self)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.decisions.iter().try_for_each(|decision| writeln!(f, "{decision}"))
    }
}

struct Derivation<'r>(&'r Report);

impl fmt::Display for Derivation<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.workings.iter().try_for_each(|working| match &**working {
            Working::Steps(pass, sequence) => write!(f, "{pass}\n{sequence}"),
            Working::Stages(report) => Stage::ALL.iter().try_for_each(|&stage| {
                writeln!(f, "{}, {stage}", Pass::Accumulate)?;
                report.stage(stage).lines().try_for_each(|line| writeln!(f, "    {line}"))
            }),
        })
    }
}
