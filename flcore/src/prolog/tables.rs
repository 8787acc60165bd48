//! The facts from which the run-time support compares and prints data.

use super::syntax::{Clause, Term};
use super::system::System;
use crate::ir::types::{Constructor, ConstructorId};

/// The text before, between and after the fields of a constructor in an answer.
pub(super) fn shape(id: ConstructorId, constructor: &Constructor, arity: usize) -> Term {
    let name = if id == ConstructorId::TUPLE { "" } else { &constructor.name };
    let pieces = (0..=arity).map(|index| match &constructor.field_names {
        Some(_) if arity == 0 => format!("{name} {{}}"),
        Some(fields) if index == 0 => format!("{name} {{ {}: ", fields[0]),
        Some(fields) if index < arity => format!(", {}: ", fields[index]),
        Some(_) => " }".to_owned(),
        None if arity == 0 => constructor.name.to_string(),
        None if index == 0 => format!("{name}("),
        None if index < arity => ", ".to_owned(),
        None if name.is_empty() && arity == 1 => ",)".to_owned(),
        None => ")".to_owned(),
    });
    Term::app("text", [Term::list(pieces.map(|piece| Term::atom(&piece)))])
}

/// `constructor(Pattern, Rank, Shape)`.
pub(super) fn constructors(system: &System) -> Vec<Clause> {
    let cell = Term::List(vec![Term::Any], Some(Box::new(Term::Any)));
    let built_in = [
        (Term::list([]), ConstructorId::NIL.index(), Term::app("text", [Term::list([Term::atom("[]")])])),
        (cell, ConstructorId::CONS.index(), Term::atom("list")),
        (Term::app("char", [Term::Any]), 0, Term::atom("char")),
    ];
    let declared = system.constructors.values().map(|own| (own.pattern.clone(), own.rank, own.shape.clone()));
    let fact = |(pattern, rank, shape)| Term::app("constructor", [pattern, Term::Int(rank as i64), shape]);
    built_in.into_iter().chain(declared).map(fact).map(Clause::fact).collect()
}

/// `spelling(Code, InChar, InString)` for each character that does not print as one byte of itself.
/// No operation makes a character, so those of the program are all that there are.
pub(super) fn spellings(system: &System) -> Vec<Clause> {
    let mut characters = system.characters.clone();
    characters.insert('\\');
    let spelling = |character: char| {
        let escaped = character.escape_debug().to_string();
        let unless =
            |quote: char| Term::atom(&if character == quote { quote.into() } else { escaped.clone() });
        let fact = Term::app("spelling", [Term::Int(u32::from(character).into()), unless('"'), unless('\'')]);
        (escaped.len() > 1).then(|| Clause::fact(fact))
    };
    characters.into_iter().filter_map(spelling).collect()
}
