//! `fl specialize`.

use clap::Args;
use flpe::specialize::{Note, Specializer};

use crate::failure::Failure;
use crate::input::RuleFile;
use crate::progress::Progress;
use crate::{options, output, scan};

const EXAMPLES: &str = "\
Examples:
  fl specialize examples/tutorial.fl 'cube(x) => power(x, S(S(S(Z))))'
  fl specialize examples/lists.fl 'total(xs, ys) => sum(xs ++ ys)' --costs";

/// Prints a program in which a function is specialized to what is known of its calls
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Specialize {
    #[command(flatten)]
    input: RuleFile,
    /// A new function, as 'name(x, y) => EXPR', or the name of one that the file defines
    definition: String,
    /// Add each rule's cost pairs and each loop's costs as comments
    #[arg(long)]
    costs: bool,
    #[arg(long, help = options::BUDGET, value_name = "N", default_value_t = Specializer::DEFAULT_BUDGET)]
    budget: usize,
}

impl Specialize {
    pub fn execute(&self) -> Result<(), Failure> {
        let (program, definition) = (self.input.program()?, self.definition.trim());
        let _progress = Progress::of("specializing");
        let specializer = Specializer::new().budget(self.budget);
        let report = if !definition.is_empty() && definition.chars().all(scan::is_in_name) {
            specializer.run_in_place(&program, definition)?
        } else {
            specializer.run(&program, definition)?
        };
        for note in report.notes().iter().filter(|note| **note != Note::MoreLoops) {
            output::remark(format_args!("note: {note}"));
        }
        Ok(output::program(report.program(), self.costs.then_some(&report))?)
    }
}
