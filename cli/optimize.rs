//! `fl optimize`.

use clap::{Args, ValueEnum};
use flpe::optimize::{Optimizer, Pass};

use crate::failure::Failure;
use crate::input::RuleFile;
use crate::progress::Progress;
use crate::{options, output};

const EXAMPLES: &str = "\
Examples:
  fl optimize examples/fibonacci.fl
  fl optimize examples/fibonacci.fl --pass tuple --explain";

/// Prints an equivalent program with fewer concatenations, repeated calls and intermediate data
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Optimize {
    #[command(flatten)]
    input: RuleFile,
    /// Run only these passes, in this order [default: all]
    #[arg(long = "pass", value_enum, value_name = "PASS", value_delimiter = ',')]
    passes: Vec<PassName>,
    /// Add each stage and each fold/unfold step as comments
    #[arg(long)]
    explain: bool,
    #[arg(long, help = options::BUDGET, value_name = "N", default_value_t = Optimizer::DEFAULT_BUDGET)]
    budget: usize,
}

#[derive(Clone, Copy, ValueEnum)]
enum PassName {
    /// Replace concatenation by an accumulating parameter
    Accumulate,
    /// Compute calls that overlap, or that walk one structure, together
    Tuple,
    /// Fuse a call with the call that produces its argument
    Compose,
    /// Specialize calls to their constant and function arguments
    Specialize,
}

impl Optimize {
    pub fn execute(&self) -> Result<(), Failure> {
        let mut optimizer = Optimizer::new().budget(self.budget);
        if !self.passes.is_empty() {
            optimizer = optimizer.passes(self.passes.iter().map(|name| match name {
                PassName::Accumulate => Pass::Accumulate,
                PassName::Tuple => Pass::Tuple,
                PassName::Compose => Pass::Compose,
                PassName::Specialize => Pass::Specialize,
            }));
        }
        let program = self.input.program()?;
        let _progress = Progress::of("optimizing");
        let report = optimizer.run(&program)?;
        report.to_string().lines().for_each(output::remark);
        Ok(output::program(
            format_args!("{:#}", report.program()),
            self.explain.then(|| report.derivation()),
        )?)
    }
}
