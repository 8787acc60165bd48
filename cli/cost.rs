//! `fl cost`.

use std::io::{self, Write};

use clap::Args;
use flpe::cost::{Measurement, Meter};
use serde_json::{Value, json};

use crate::facts::FactsFolder;
use crate::failure::Failure;
use crate::input::RuleFile;
use crate::json::{self, Ending};
use crate::options::{Goal, Json, Limits, Take};
use crate::printer::Printer;
use crate::progress::Progress;
use crate::{answers, output};

const EXAMPLES: &str = "\
Examples:
  fl cost examples/lists.fl '[1, 2] ++ [3]'
  fl cost examples/lists.fl 'sort([3, 1, 2])' --profile";

/// Prints each answer of a goal with its steps (S), cases (C) and applications (A)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("max_steps", |steps| steps.help(format!(
    "Stop after N steps, of which a call takes about ten [default: {}]",
    Meter::DEFAULT_MAX_STEPS,
))))]
pub struct Cost {
    #[command(flatten)]
    input: RuleFile,
    #[command(flatten)]
    goal: Goal,
    #[command(flatten)]
    facts: FactsFolder,
    #[command(flatten)]
    take: Take,
    /// Follow each answer with its costs and choice points, function by function
    #[arg(long)]
    profile: bool,
    #[command(flatten)]
    pub json: Json,
    #[command(flatten)]
    limits: Limits,
}

impl Cost {
    pub fn execute(&self) -> Result<(), Failure> {
        let program = self.input.program()?;
        let meter = flpe::cost(&program, &self.goal.text)?
            .max_steps(self.limits.max_steps.unwrap_or(Meter::DEFAULT_MAX_STEPS))
            .max_memory(self.limits.bytes());
        let meter = self.limits.timeout.into_iter().fold(meter, Meter::timeout);
        let meter = self.facts.read(&program)?.iter().fold(meter, Meter::facts);
        let print = |item: &Result<Measurement, flpe::Error>, printer: &mut Printer, out: &mut _| {
            let measurement = item.as_ref().map_err(Clone::clone)?;
            let terms = measurement.bindings().map(|(_, term)| term).chain(measurement.value());
            printer.print(out, terms, |out| self.print(measurement, out))?;
            Ok(measurement.value().is_some())
        };
        answers::print_all(
            &mut meter.answers(),
            Printer::new(self.limits, self.json.is_on),
            self.take,
            Progress::of_answers("measuring"),
            &mut output::stdout(),
            print,
        )
        .1
    }

    fn print(&self, measurement: &Measurement, out: &mut impl Write) -> io::Result<()> {
        if !self.json.is_on {
            writeln!(out, "{measurement:+}")?;
            return if self.profile { write!(out, "{}", measurement.profile()) } else { Ok(()) };
        }
        let mut more = json!({ "cost": units(measurement.cost()) });
        if self.profile {
            let row = |(function, cost)| json!({ "function": function, "cost": units(cost) });
            more["profile"] = measurement.profile().iter().map(row).collect();
        }
        let (bindings, value) = (measurement.bindings().collect(), measurement.value().map(Into::into));
        let kind = if value.is_some() { "answer" } else { "suspended" };
        json::write(out, kind, Ending { bindings, value, text: measurement, more })
    }
}

fn units(cost: flpe::cost::Cost) -> Value {
    let flpe::cost::Cost { steps, cases, applications, choices, .. } = cost;
    json!({ "steps": steps, "cases": cases, "applications": applications, "choices": choices })
}
