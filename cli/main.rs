//! The `fl` command. Each subcommand is a module with its options, its help and its work.

mod answers;
mod check;
mod cost;
mod diagram;
mod doc;
mod facts;
mod failure;
mod input;
mod json;
mod narrow;
mod optimize;
mod options;
mod output;
mod printer;
mod progress;
mod prolog;
mod repl;
mod run;
mod scan;
mod specialize;
mod trace;
mod tree;

use std::process::ExitCode;

use clap::Parser;

const AFTER_HELP: &str = "\
Examples:
  fl run examples/lists.fl 'xs ++ ys =:= [1, 2]'
  fl help run

Exit status: 0 with at least one answer, 1 with none, 2 for a bad program, goal or call,
3 for a limit or a run-time error.";

/// Runs functions forwards, backwards, or with holes in the data
#[derive(Parser)]
#[command(name = "fl", version, after_help = AFTER_HELP)]
enum Command {
    Run(run::Run),
    Repl(repl::Repl),
    Check(check::Check),
    Doc(doc::Doc),
    Tree(tree::Tree),
    Trace(trace::Trace),
    Cost(cost::Cost),
    Specialize(specialize::Specialize),
    Optimize(optimize::Optimize),
    Narrow(narrow::Narrow),
    Prolog(prolog::Prolog),
}

fn main() -> ExitCode {
    let (result, is_json) = match Command::parse() {
        Command::Run(command) => (command.execute(), command.json.is_on),
        Command::Repl(command) => (command.execute(), false),
        Command::Check(command) => (command.execute(), command.json.is_on),
        Command::Doc(command) => (command.execute(), false),
        Command::Tree(command) => (command.execute(), false),
        Command::Trace(command) => (command.execute(), false),
        Command::Cost(command) => (command.execute(), command.json.is_on),
        Command::Specialize(command) => (command.execute(), false),
        Command::Optimize(command) => (command.execute(), false),
        Command::Narrow(command) => (command.execute(), command.json.is_on),
        Command::Prolog(command) => (command.execute(), false),
    };
    let Err(failure) = result else { return ExitCode::SUCCESS };
    if is_json {
        // Standard error has the same to say, should this fail.
        _ = json::write_failure(&failure, &mut output::stdout());
    }
    failure.report("--");
    ExitCode::from(failure.status())
}
