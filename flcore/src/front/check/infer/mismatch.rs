//! Unifies the type that something has with the one its place calls for, and explains a failure.

use std::fmt::{self, Write};
use std::sync::Arc;

use super::Inference;
use super::table::{Clash, Head, MAX_TYPE_SIZE, Shape, Ty};
use crate::front::check::scope::Entity;
use crate::ir::types::TypeId;
use crate::source::{MAX_DEPTH, Problem, Span, budget};

/// The most parts of a type that a message shows.
const SHOWN: usize = 64;

/// Text that the budget pays for as it grows. A type can name one huge name many times.
struct Charged(String);

impl Write for Charged {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // A message is copied as it is put together.
        if budget::hold(3 * text.len()) { self.0.write_str(text) } else { Err(fmt::Error) }
    }
}

impl Inference<'_, '_> {
    pub(super) fn expect(&mut self, found: Ty, expected: Ty, span: Span) {
        self.compound(found, expected, span, |_| {});
    }

    /// Unifies first, so that `parts` can be checked against what is expected of them. A mismatch is
    /// reported afterwards, when they have filled in `found`.
    pub(super) fn compound(&mut self, found: Ty, expected: Ty, span: Span, parts: impl FnOnce(&mut Self)) {
        let outcome = self.table.unify(found, expected);
        let before = self.report.count();
        parts(self);
        match outcome {
            Err(Clash::TooLarge) => self.overflow(span),
            Err(clash) if self.report.count() == before && !self.overflowed => {
                let problem = self.mismatch(clash, found, expected, span);
                self.report.push(problem);
            }
            _ => {}
        }
    }

    /// Checks one of several things that have the type `shared`. The first of them may have fixed it
    /// wrongly, so after one mistake the others are not held to it.
    pub(super) fn in_series(&mut self, shared: &mut Ty, check: impl FnOnce(&mut Self, Ty)) {
        let before = self.report.count();
        check(self, *shared);
        if self.report.count() > before {
            *shared = self.table.mistaken();
        }
    }

    fn mismatch(&mut self, clash: Clash, found: Ty, expected: Ty, span: Span) -> Problem {
        if clash == Clash::Infinite {
            return Problem::new(span, "the type of this would have to contain itself").help(
                "one value is used both as a whole and as a part of it; a recursive type needs an `enum`",
            );
        }
        let (wanted, given) = (self.show(expected), self.show(found));
        let problem = Problem::new(span, format!("mismatched types: expected `{wanted}`, found `{given}`"));
        let [expected, found] = [expected, found].map(|ty| match self.table.shape(ty) {
            Shape::Known(head, _) => Some(head),
            _ => None,
        });
        match (expected, found) {
            (Some(Head::Rigid(index)), _) | (_, Some(Head::Rigid(index))) => {
                let name = &self.generics[index as usize];
                problem.help(format!(
                    "the signature lets the caller choose `{name}`, so a rule cannot assume what it is"
                ))
            }
            (Some(Head::Named(a)), Some(Head::Named(b)))
                if a != b && self.type_name(a) == self.type_name(b) =>
            {
                problem.help(format!(
                    "one is this program's `{}`, and the other is the prelude's",
                    self.type_name(a)
                ))
            }
            (Some(Head::Function), Some(Head::Function)) => problem,
            (_, Some(Head::Function)) => {
                problem.help("this is a function: call it, with `()` if it has no parameters")
            }
            (Some(Head::Int), Some(Head::Float)) | (Some(Head::Float), Some(Head::Int)) => problem
                .help("convert with `as f64` or `as i64`; a float is written with a point, as in `2.0`"),
            (Some(Head::Int | Head::Number), _) if given == "String" => {
                problem.help("to join text, write `++`")
            }
            (Some(Head::Char), _) if given == "String" => problem.help("a character goes in single quotes"),
            (_, Some(Head::Char)) if wanted == "String" => problem.help("text goes in double quotes"),
            _ => problem,
        }
    }

    pub(super) fn type_name(&self, id: TypeId) -> Arc<str> {
        self.checked.path_of(Entity::Type(id))
    }

    pub(super) fn show(&mut self, ty: Ty) -> String {
        let (sketch, mut shown) = (self.table.sketch(ty, &mut { SHOWN }), Charged(String::new()));
        // It fails only past the budget, where no message is read.
        _ = budget::transient(|| {
            write!(shown, "{}", sketch.display(&self.checked.module.declarations, self.generics))
        });
        shown.0
    }

    pub(super) fn overflow(&mut self, span: Span) {
        if !std::mem::replace(&mut self.overflowed, true) {
            let help = format!(
                "a type may have {MAX_TYPE_SIZE} parts and {MAX_DEPTH} levels, and a large one cannot be \
                 used very often; an `enum` or a `struct` that holds it counts as one part"
            );
            self.report.push(Problem::new(span, "the types here grow too large").help(help));
        }
    }
}
