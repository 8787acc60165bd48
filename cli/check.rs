//! `fl check`.

use std::io::Write;

use clap::Args;
use flcore::narrowing::{Findings, Trs};
use serde_json::{Value, json};

use crate::failure::Failure;
use crate::input::{AnyFile, Language};
use crate::options::Json;
use crate::progress::Progress;
use crate::{json, output};

const EXAMPLES: &str = "\
Examples:
  fl check examples/lists.fl
  fl check examples/peano.ari --classes";

/// Reports the mistakes in a file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Check {
    #[command(flatten)]
    input: AnyFile,
    /// Print the classes of rewrite systems that the rules belong to
    #[arg(long)]
    classes: bool,
    #[command(flatten)]
    pub json: Json,
}

impl Check {
    pub fn execute(&self) -> Result<(), Failure> {
        if !self.classes {
            return match self.input.language() {
                Language::Fl => self.input.program().map(drop),
                Language::Rec => self.input.specification().map(drop),
                Language::Ari => Ok(Trs::from_ari(&self.input.source()?).map(drop)?),
            };
        }
        let (classes, mut out) = (self.find_classes()?, output::stdout());
        if self.json.is_on {
            json::write(&mut out, "classes", json!({ "classes": verdicts(&classes) }))?;
        } else {
            write!(out, "{classes}")?;
        }
        Ok(out.flush()?)
    }

    fn find_classes(&self) -> Result<Findings, Failure> {
        let source = self.input.source()?;
        let _progress = Progress::of("classifying");
        Ok(match self.input.language() {
            Language::Fl => Findings::of_program(&flcore::Program::builder().source(source).build()?)?,
            Language::Rec => Trs::from_rec(&source)?.classes(),
            Language::Ari => Trs::from_ari(&source)?.classes(),
        })
    }
}

/// An object such as `{"left-linear": "yes"}`.
pub fn verdicts(findings: &Findings) -> Value {
    findings.iter().map(|(property, verdict)| (property.to_string(), verdict.to_string())).collect()
}
