//! A specification as a plain rewrite system, for telling its classes.

use std::collections::HashMap;
use std::path::Path;

use super::Parsed;
use super::file::{File, Section};
use super::signature::{Signature, Variables};
use super::terms::{Head, Reader, Side, Terms};
use super::tokens::Line;
use crate::rewriting::narrowing::{Declaration, Definition, Rule, Trs};
use crate::source::{Diagnostics, Problem, Source};
use crate::term::{Symbol, Term, Var};

impl Trs {
    /// Reads the rules of a REC specification as they are written, and in no order. Its imports come from
    /// the folder in the source's name, or else from the current one.
    ///
    /// A condition `s <> t` becomes `<>(s, t) = true`. No rule defines `<>`, so narrowing cannot satisfy it.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or has mistakes.
    pub fn from_rec(source: &Source) -> Result<Self, Diagnostics> {
        let mut sources = vec![source.clone()];
        let system = super::files(Path::new(source.name()), |path| Source::read(path), &mut sources)
            .and_then(|files| system(&files, &sources));
        Self::new(system.map_err(|problems| Diagnostics::new(problems, &sources))?)
    }
}

/// The rules of `files`, which need not be constructor-based.
fn system(files: &[File], sources: &[Source]) -> Result<Definition, Vec<Problem>> {
    let mut problems = Vec::new();
    let signature = Signature::read(files, sources, &mut problems);
    let variables: Vec<_> =
        files.iter().map(|file| signature.variables(file, sources, &mut problems)).collect();
    let (mut definition, mut symbols) = (Definition::default(), HashMap::new());
    for (&name, profile) in &signature.symbols {
        let symbol = Symbol::new(name).with_owner(signature.sort_name(profile.result));
        let declare =
            if matches!(profile.head, Head::Function(_)) { Declaration::function } else { Declaration::new };
        definition.signature.push(declare(symbol.clone(), profile.parameters.len()));
        symbols.insert(profile.head, symbol);
    }
    if problems.is_empty() {
        for (file, variables) in files.iter().zip(&variables) {
            file.read(Section::Rules, sources, &mut problems, |line, _| {
                definition.rules.push(rule(line, &signature, variables, &symbols)?);
                Ok(())
            });
        }
    }
    if problems.is_empty() { Ok(definition) } else { Err(problems) }
}

fn rule<'a>(
    line: &mut Line<'a>,
    signature: &Signature<'a>,
    variables: &Variables<'a>,
    symbols: &HashMap<Head, Symbol>,
) -> Parsed<Rule> {
    let mut terms = Terms::new();
    let mut reader = Reader::new(signature, variables, &mut terms);
    let left = reader.term(line, Side::Either)?;
    let (right, conditions) = reader.rest_of_rule(line, left, Side::Either)?;
    let mut built: Vec<Term> = Vec::with_capacity(terms.len());
    for term in &terms {
        built.push(match term.head {
            Head::Variable(index) => Var::new(index as u32).into(),
            head => {
                Term::app(&symbols[&head], term.arguments.iter().map(|&argument| built[argument].clone()))
            }
        });
    }
    let conditions = conditions.iter().map(|condition| {
        let (left, right) = (built[condition.left].clone(), built[condition.right].clone());
        if condition.equal { (left, right) } else { (Term::app("<>", [left, right]), Term::bool(true)) }
    });
    Ok(Rule::conditional(built[left.term].clone(), built[right].clone(), conditions))
}
