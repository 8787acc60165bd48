//! `fl tree`.

use clap::Args;
use flcore::__private::outline;
use flcore::rules::Function;
use flcore::tree::{DefinitionalTree, Evaluation, TreeError};
use flcore::types::ConstructorId;
use flcore::{Program, Term};

use crate::diagram::{Drawing, Shape};
use crate::failure::Failure;
use crate::input::RuleFile;
use crate::output;
use crate::scan::Scanner;

const EXAMPLES: &str = "\
Examples:
  fl tree examples/lists.fl is_sorted
  fl tree examples/lists.fl insert --format dot > insert.dot";

/// Prints a function's definitional tree: the order in which it looks at its arguments
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Tree {
    #[command(flatten)]
    input: RuleFile,
    /// The name of a function of the file or of the prelude
    function: String,
    #[command(flatten)]
    drawing: Drawing,
}

impl Tree {
    pub fn execute(&self) -> Result<(), Failure> {
        draw(&self.input.program()?, &self.function, self.drawing)
    }
}

pub fn draw(program: &Program, name: &str, drawing: Drawing) -> Result<(), Failure> {
    let function = function(program, name)?;
    let refusal = |error: TreeError| Failure::Runtime(error.to_string());
    let tree = DefinitionalTree::of(function).map_err(refusal)?;
    let choosing = match Evaluation::of(function).map_err(refusal)? {
        Evaluation::Simplifying => "simplifies, or else tries each",
        _ => "tries each",
    };
    let demanding = if function.attributes.rigid { "waits for" } else { "needs" };
    let declarations = &program.rules().declarations;
    let constructor = |id: ConstructorId| declarations.constructors[id.index()].name.to_string();
    let mut diagram = drawing.start(output::stdout())?;
    for (_, pattern, node) in
        outline(&tree, (name, function.signature.parameters.len()), declarations, constructor)
    {
        let call = numbered(&pattern);
        match node {
            DefinitionalTree::Branch(position, subtrees) => {
                let needed =
                    numbered(pattern.at(position).expect("a branch is on a variable of its pattern"));
                diagram.node(Shape::Fork(subtrees.len()), call, format_args!("{demanding} {needed}"))?;
            }
            DefinitionalTree::Or(subtrees) if subtrees.is_empty() => {
                diagram.node(Shape::Failure, call, "fails")?
            }
            DefinitionalTree::Or(subtrees) => diagram.node(Shape::Fork(subtrees.len()), call, choosing)?,
            DefinitionalTree::Rule(index) => match rule_text(program, function, *index) {
                Some(text) => diagram.node(Shape::Success, text, "")?,
                None => diagram.node(Shape::Success, call, format_args!("rule {}", index + 1))?,
            },
        }
    }
    diagram.finish()?;
    if function.attributes.strict {
        let mark = function.attributes.relation_mark().unwrap_or("#[strict]");
        output::remark(format_args!(
            "note: the function is `{mark}`, so its arguments are evaluated in full first"
        ));
    }
    if function.rules.iter().any(|rule| rule.law) {
        output::remark("note: `#[simplify]` laws are tried first, and are not in the tree");
    }
    Ok(())
}

fn function<'a>(program: &'a Program, name: &str) -> Result<&'a Function, Failure> {
    match program.function(name).map(|id| &program.rules().functions[id.index()]) {
        None => Err(Failure::BadCall(format!("there is no function `{name}`"))),
        Some(function) if function.attributes.external => {
            Err(Failure::BadCall(format!("`{name}` is `extern`, so it has no rules")))
        }
        Some(function) if function.attributes.stored => {
            Err(Failure::BadCall(format!("`{name}` is `#[stored]`, so it has no rules")))
        }
        Some(function) if function.attributes.builtin.is_some() => {
            Err(Failure::BadCall(format!("`{name}` is built in, so it has no rules")))
        }
        Some(function) => Ok(function),
    }
}

/// With variables written `x1`, `x2` and so on.
fn numbered(term: &Term) -> impl std::fmt::Display {
    term.named(|variable| Some(format!("x{}", variable.index() + 1)))
}

/// A rule as it is written, on one line. The prelude's text is not to be had.
fn rule_text(program: &Program, function: &Function, index: usize) -> Option<String> {
    let span = function.rules[index].span;
    let rest = &program.sources().get(span.source_index()?)?.text()[span.range().start..];
    let end = Scanner::default().marks(rest).find(|mark| mark.is_outermost && mark.character == ';')?;
    let lines = rest[..end.offset].lines().map(|line| line.trim().replace('\t', " "));
    Some(Vec::from_iter(lines).join(" "))
}
