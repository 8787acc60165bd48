//! `fl tree`.

use clap::Args;
use flcore::Program;
use flcore::rules::{Function, Literal};
use flcore::term::{self, Term, Var};
use flcore::tree::{DefinitionalTree, Evaluation, Head, TreeError};
use flcore::types::{ConstructorId, Declarations};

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

/// A call with variables where the branches above it have not looked.
#[derive(Clone)]
struct Pattern {
    call: Term,
    /// How many variables have been numbered on the way to it.
    variables: u32,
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
    let arity = function.signature.parameters.len() as u32;
    let call = Term::app(&*function.name, (0..arity).map(|index| Var::new(index).into()));
    let mut diagram = drawing.start(output::stdout())?;
    let mut pending = vec![(&tree, Pattern { call, variables: arity })];
    while let Some((node, pattern)) = pending.pop() {
        let call = numbered(&pattern.call);
        match node {
            DefinitionalTree::Branch(position, subtrees) => {
                let needed = pattern.call.at(position).expect("a branch is on a variable of its pattern");
                diagram.node(
                    Shape::Fork(subtrees.len()),
                    call,
                    format_args!("{demanding} {}", numbered(needed)),
                )?;
                let declarations = &program.rules().declarations;
                let refine = |symbol| pattern.with(position, symbol, declarations);
                pending.extend(subtrees.iter().rev().map(|(symbol, subtree)| (subtree, refine(*symbol))));
            }
            DefinitionalTree::Or(subtrees) if subtrees.is_empty() => {
                diagram.node(Shape::Failure, call, "fails")?
            }
            DefinitionalTree::Or(subtrees) => {
                diagram.node(Shape::Fork(subtrees.len()), call, choosing)?;
                pending.extend(subtrees.iter().rev().map(|subtree| (subtree, pattern.clone())));
            }
            DefinitionalTree::Rule(index) => match rule_text(program, function, *index) {
                Some(text) => diagram.node(Shape::Success, text, "")?,
                None => diagram.node(Shape::Success, call, format_args!("rule {}", index + 1))?,
            },
        }
    }
    diagram.finish()?;
    if function.attributes.strict {
        output::remark("note: the function is `#[strict]`, so its arguments are evaluated in full first");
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
        Some(function) => Ok(function),
    }
}

/// With variables written `x1`, `x2` and so on.
fn numbered(term: &Term) -> impl std::fmt::Display {
    term.named(|variable| Some(format!("x{}", variable.index() + 1)))
}

impl Pattern {
    /// With `symbol`, applied to new variables, at `position`.
    fn with(&self, position: &term::Position, symbol: Head, declarations: &Declarations) -> Self {
        let variables = self.variables + symbol.arity() as u32;
        let fields = (self.variables..variables).map(|index| Var::new(index).into());
        let part = match symbol {
            Head::Literal(Literal::Int(number)) => Term::int(number),
            Head::Literal(Literal::Char(character)) => Term::char(character),
            Head::Constructor(id, _) => Term::app(constructor(id, declarations), fields),
            other => Term::app(&*format!("{other:?}"), fields),
        };
        Self { call: self.call.replace_at(position, part).expect("the position is the pattern's"), variables }
    }
}

fn constructor(id: ConstructorId, declarations: &Declarations) -> term::Symbol {
    let declared = &declarations.constructors[id.index()];
    match (id, &declared.field_names) {
        (ConstructorId::NIL, _) => term::Symbol::NIL,
        (ConstructorId::CONS, _) => term::Symbol::CONS,
        (ConstructorId::TUPLE, _) => term::Symbol::TUPLE,
        (_, Some(names)) => term::Symbol::new(declared.name.clone()).with_fields(names.iter().cloned()),
        (_, None) => term::Symbol::new(declared.name.clone()),
    }
}

/// A rule as it is written, on one line. The prelude's text is not to be had.
fn rule_text(program: &Program, function: &Function, index: usize) -> Option<String> {
    let span = function.rules[index].span;
    let rest = &program.sources().get(span.source_index()?)?.text()[span.range().start..];
    let end = Scanner::default().marks(rest).find(|mark| mark.is_outermost && mark.character == ';')?;
    let lines = rest[..end.offset].lines().map(|line| line.trim().replace('\t', " "));
    Some(Vec::from_iter(lines).join(" "))
}
