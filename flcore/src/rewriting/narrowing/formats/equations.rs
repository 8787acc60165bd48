//! Equations as people type them, `f(a, X) = b`, and terms printed so that they read back.

use std::sync::Arc;

use super::tokens::{self, Kind, Lexer, Symbols, TermReader, ends_name};
use crate::rewriting::narrowing::shape::{Head, rename_heads};
use crate::rewriting::narrowing::system::{Declaration, Trs};
use crate::source::{Diagnostics, Source};
use crate::term::{Symbol, Term};

/// Equations, and the name of each variable by its number.
type Equations = (Vec<(Term, Term)>, Vec<Arc<str>>);

pub(in crate::rewriting::narrowing) fn read_equations(
    trs: &Trs,
    source: &Source,
) -> Result<Equations, Diagnostics> {
    let names: Vec<String> = trs.declarations().map(|declared| declared.head.name()).collect();
    let declarations = trs.declarations().map(|declared| match &declared.head {
        // Without profiles, owners only group constructors and are no sorts to check.
        Head::Symbol(symbol, arity)
            if trs.definition().sorts.is_none() && symbol.fields().is_none() && symbol.owner().is_some() =>
        {
            Declaration::new(Symbol::new(symbol.name()), *arity)
        }
        _ => declared.clone(),
    });
    let symbols: Symbols<'_> = names.iter().map(String::as_str).zip(declarations).collect();
    tokens::parse(source, |text| {
        let (mut lexer, mut reader) = (Lexer::new(text, Some(&symbols)), TermReader::new(&symbols));
        let mut equations = Vec::new();
        loop {
            let left = reader.term(&mut lexer)?;
            let sign = lexer.next()?;
            if !sign.is("=") {
                return Err(sign.unexpected("`=`"));
            }
            let right = reader.term(&mut lexer)?;
            reader.check_alike(&left, &right)?;
            equations.push((left.0, right.0));
            if !lexer.eat(Kind::Comma)? {
                lexer.expect(Kind::End, "`,` or the end")?;
                return Ok((equations, reader.names()));
            }
        }
    })
}

/// Whether `name` would not read back as one name, or would look like an unbound variable.
fn needs_bars(name: &str) -> bool {
    let is_unbound = name.strip_prefix('_').is_some_and(|rest| rest.parse::<u64>().is_ok());
    name.is_empty() || is_unbound || name.contains(|character| ends_name(character) || character == ',')
}

impl Trs {
    pub(in crate::rewriting::narrowing) fn quoted_name(&self, name: &str) -> String {
        let is_quoted = self.definition().program.is_none() && (needs_bars(name) || name.contains('='));
        if is_quoted { format!("|{name}|") } else { name.to_owned() }
    }

    /// A term that displays as `term` is written in a goal.
    pub(in crate::rewriting::narrowing) fn quoted(&self, term: &Term) -> Term {
        rename_heads(term, |head| match head {
            Head::Symbol(symbol, arity) if symbol.built_in().is_none() && needs_bars(symbol.name()) => {
                Some(Head::Symbol(Symbol::new(self.quoted_name(symbol.name())), *arity))
            }
            _ => None,
        })
    }
}
