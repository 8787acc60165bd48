//! Terms in prefix notation without spaces, as rewrite engines print them.
//!
//! Such output is mostly unary numerals that share their tails. A run of one unary symbol is therefore
//! measured once, and then written by copying memory and not by following pointers.

use std::fmt::{self, Write};

use super::bounds::show;
use super::output::Output;
use super::walk::AddressMap;
use super::{BuiltIn, Symbol, Term, View};

/// Displays a term as `cons(s(d0),nil)`. Made by [`Term::compact`].
#[derive(Clone, Copy, Debug)]
pub struct Compact<'a>(&'a Term);

impl Term {
    /// Displays this term in prefix notation without spaces: `cons(s(d0),nil)`.
    ///
    /// Built-in lists are spelled with `cons` and `nil`, a tuple has an empty name, and field names are
    /// left out. The text is written in large pieces, so the destination needs no buffer of its own.
    /// It has the [bounds](super#printing) of any other.
    pub fn compact(&self) -> Compact<'_> {
        Compact(self)
    }
}

impl fmt::Display for Compact<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, [self.0], |f| self.write(f))
    }
}

impl Compact<'_> {
    fn write(self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut out = Output::new(f);
        let mut runs = Runs::default();
        // Arguments still to print, each with the number of parentheses that close after the last.
        let mut pending: Vec<(&[Term], usize)> = Vec::new();
        let (mut term, mut closers) = (self.0, 0);
        loop {
            match term.view() {
                View::App(symbol, [_]) => {
                    let (length, end) = runs.measure(symbol, term);
                    out.repeat(&[spelling(symbol), "("], length)?;
                    (term, closers) = (end, closers + length);
                    continue;
                }
                View::App(symbol, [first, rest @ ..]) => {
                    out.write_str(spelling(symbol))?;
                    out.write_char('(')?;
                    pending.push((rest, closers + 1));
                    (term, closers) = (first, 0);
                    continue;
                }
                View::App(symbol, []) if *symbol == Symbol::TUPLE => out.write_str("()")?,
                View::App(symbol, []) => out.write_str(spelling(symbol))?,
                View::Var(var) => write!(out, "{var}")?,
                View::Int(value) => write!(out, "{value}")?,
                View::Char(value) => write!(out, "{value:?}")?,
                View::Float(value) => write!(out, "{value}")?,
                View::Function => out.write_str("<fn>")?,
                View::Opaque(value) => write!(out, "{value}")?,
            }
            out.repeat(&[")"], closers)?;
            let Some(([next, rest @ ..], after)) = pending.pop() else { return out.flush() };
            out.write_char(',')?;
            (term, closers) = (next, after);
            if !rest.is_empty() {
                pending.push((rest, std::mem::take(&mut closers)));
            }
        }
    }
}

#[inline]
fn spelling(symbol: &Symbol) -> &str {
    match symbol.built_in() {
        Some(BuiltIn::Nil) => "nil",
        Some(BuiltIn::Cons) => "cons",
        Some(BuiltIn::Tuple) => "",
        _ => symbol.name(),
    }
}

#[derive(Default)]
struct Runs<'a> {
    /// For a shared node, the length of the run that starts there and the term below that run.
    known: AddressMap<(usize, &'a Term)>,
    /// The shared nodes on the run being measured, with their distances from its start.
    passed: Vec<(usize, usize)>,
}

impl<'a> Runs<'a> {
    /// How many unary applications of `symbol` stand at the top of `term`, and what is below them.
    fn measure(&mut self, symbol: &Symbol, mut term: &'a Term) -> (usize, &'a Term) {
        let mut length = 0;
        while let View::App(head, [argument]) = term.view()
            && head == symbol
        {
            if let Some(identity) = term.identity().filter(|_| !term.is_small()) {
                if let Some(&(rest, end)) = self.known.get(&identity) {
                    (length, term) = (length + rest, end);
                    break;
                }
                self.passed.push((identity, length));
            }
            (length, term) = (length + 1, argument);
        }
        while let Some((identity, distance)) = self.passed.pop() {
            self.known.insert(identity, (length - distance, term));
        }
        (length, term)
    }
}
