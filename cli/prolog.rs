//! `fl prolog`.

use std::io::Write;

use clap::{Args, ValueEnum};
use flcore::prolog::{Optimization, TranslateError, Translator};

use crate::failure::Failure;
use crate::input::RuleFile;
use crate::options::{Goal, Take};
use crate::output;

const EXAMPLES: &str = "\
Examples:
  fl prolog examples/lists.fl 'xs ++ ys =:= [1, 2]' > goal.pl";

/// Prints a Prolog program whose main/0 prints the answers of a goal
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Prolog {
    #[command(flatten)]
    input: RuleFile,
    #[command(flatten)]
    goal: Goal,
    #[command(flatten)]
    take: Take,
    /// Switch parts of the translation off; separate them with commas
    #[arg(long, value_enum, value_name = "PART", value_delimiter = ',')]
    without: Vec<Part>,
    /// Flatten functions into plain predicates, which are strict
    #[arg(long, conflicts_with = "without")]
    direct: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Part {
    /// Evaluating each call at most once; a program with choice needs it
    Sharing,
    /// Simplifying a call with overlapping rules before narrowing it
    Simplification,
    /// Deleting constructors that have been matched
    Deletion,
    /// Swapping arguments for Prolog's indexing
    Swapping,
    /// Unfolding deterministic goals
    Unfolding,
}

impl Prolog {
    pub fn execute(&self) -> Result<(), Failure> {
        let mut translation = Translator::new().direct(self.direct);
        for part in &self.without {
            translation = match part {
                Part::Sharing => translation.sharing(false),
                Part::Simplification => translation.simplification(false),
                Part::Deletion => translation.optimization(Optimization::DeleteConstructors, false),
                Part::Swapping => translation.optimization(Optimization::SwapArguments, false),
                Part::Unfolding => translation.optimization(Optimization::Unfold, false),
            };
        }
        if let Some(take) = self.take.most {
            translation = translation.take(take.get());
        }
        let text = translation.run(&self.input.program()?, &self.goal.text).map_err(|error| match error {
            TranslateError::Invalid(diagnostics) => Failure::BadInput(diagnostics),
            error => Failure::BadCall(error.to_string()),
        })?;
        if self.direct {
            output::remark(
                "warning: flattened predicates are strict, so they may fail, loop or repeat an answer where \
             `fl run` does not",
            );
        }
        let mut out = output::stdout();
        out.write_all(text.as_bytes())?;
        Ok(out.flush()?)
    }
}
