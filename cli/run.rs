//! `fl run`.

use clap::{Arg, Args};
use flcore::{Facts, Query};

use crate::answers::{self, Notation, SearchOptions};
use crate::facts::FactsFolder;
use crate::failure::Failure;
use crate::input::{AnyFile, Language};
use crate::options::{Json, Take};
use crate::output;
use crate::printer::Printer;
use crate::progress::Progress;

const EXAMPLES: &str = "\
Examples:
  fl run examples/lists.fl 'sort([3, 1, 2])'
  fl run examples/lists.fl 'last(xs) =:= 7' --take 2 --json
  echo 'coin() => 0 ? 1;' | fl run - 'coin() + coin()'";

/// Prints the answers of a goal, one a line
#[derive(Args)]
#[command(after_help = EXAMPLES, mut_args = without_ari)]
pub struct Run {
    #[command(flatten)]
    input: AnyFile,
    /// An expression; each name that is not a function is a logic variable. REC has its EVAL terms instead
    #[arg(allow_hyphen_values = true)]
    goal: Option<String>,
    #[command(flatten)]
    facts: FactsFolder,
    #[command(flatten)]
    take: Take,
    #[command(flatten)]
    pub json: Json,
    #[command(flatten)]
    search: SearchOptions,
}

fn without_ari(argument: Arg) -> Arg {
    match argument.get_id().as_str() {
        "file" => argument.help("Rules (.fl) or a REC specification (.rec), or - for standard input"),
        _ => argument,
    }
}

impl Run {
    pub fn execute(&self) -> Result<(), Failure> {
        self.search.check("--")?;
        let refusal = match (self.input.language(), &self.goal) {
            (Language::Fl, Some(goal)) => {
                let program = self.input.program()?;
                return self.solve(&program.query(goal)?, self.facts.read(&program)?.as_ref());
            }
            (Language::Rec, None) => return self.evaluate_terms(),
            (Language::Fl, None) => {
                format!("a goal is missing, as in: fl run {} 'main()'", self.input.file.display())
            }
            (Language::Rec, Some(_)) => "a REC file takes no goal: its EVAL terms are run".to_owned(),
            (Language::Ari, _) => "an ARI file goes with `fl narrow` or `fl check`".to_owned(),
        };
        Err(Failure::BadCall(refusal))
    }

    fn evaluate_terms(&self) -> Result<(), Failure> {
        for (number, query) in (1..).zip(self.input.specification()?.queries()) {
            let result = self.solve(query, None);
            if matches!(result, Err(Failure::NoAnswer)) {
                output::remark(format_args!("EVAL term {number} needs a call to which no rule applies"));
            }
            result?;
        }
        Ok(())
    }

    fn solve(&self, query: &Query, facts: Option<&Facts>) -> Result<(), Failure> {
        let notation = Notation { is_rec: self.input.language() == Language::Rec, is_json: self.json.is_on };
        let (mut search, mut out) = (self.search.start(query, facts), output::stdout());
        let progress = Progress::of_search(search.canceller());
        let printer = Printer::new(self.search.limits, self.json.is_on);
        let (count, result) =
            answers::print_all(&mut search, printer, self.take, progress, &mut out, |item, printer, out| {
                notation.print(item, printer, out)
            });
        if self.search.stats.is_on {
            notation.print_statistics(count, search.statistics(), &mut out)?;
        }
        result
    }
}
