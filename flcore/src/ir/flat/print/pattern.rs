//! Prints patterns, putting nested ones back together from the cases that test their parts.

use std::collections::HashMap;

use super::Printer;
use crate::ir::flat::{Literal, Pattern, VarId};
use crate::ir::types::ConstructorId;
use crate::source::characters::string_literal;

/// How the variables of a pattern are printed.
pub(super) struct Shape<'s, 'a> {
    /// What each variable is matched against in turn.
    pub(super) tests: &'s HashMap<VarId, &'a Pattern>,
    /// Whether one that is not tested needs a name.
    pub(super) is_used: &'s dyn Fn(&Printer<'a>, VarId) -> bool,
}

impl<'a> Printer<'a> {
    pub(super) fn literal(&mut self, literal: Literal) {
        self.text.push(&match literal {
            Literal::Int(number) => number.to_string(),
            Literal::Float(number) if number.get().is_nan() => "(0.0 / 0.0)".to_owned(),
            Literal::Float(number) if number.get().is_infinite() => {
                format!("({:?} / 0.0)", number.get().signum())
            }
            Literal::Float(number) => number.to_string(),
            Literal::Char(character) => format!("{character:?}"),
        });
    }

    /// Prints `literals` as text, if all of them are characters.
    pub(super) fn try_text(&mut self, literals: impl Iterator<Item = Option<Literal>>) -> bool {
        let character =
            |literal| if let Some(Literal::Char(character)) = literal { Some(character) } else { None };
        let text: Option<String> = literals.map(character).collect();
        text.map(|text| self.text.push(&string_literal(&text))).is_some()
    }

    /// Prints any constructor but a list cell, with `items` as its fields.
    pub(super) fn construction<T>(
        &mut self,
        id: ConstructorId,
        items: &'a [T],
        print: impl FnMut(&mut Self, &'a T),
    ) {
        if id == ConstructorId::TUPLE {
            return self.tuple(items, print);
        }
        self.text.push(&self.names.constructor(self.here, id));
        self.fields(id, items, print);
    }

    /// Prints what `variable` is matched against, and brings the variables of that into scope.
    pub(super) fn binder(&mut self, variable: VarId, shape: &Shape<'_, 'a>) {
        match shape.tests.get(&variable) {
            Some(pattern) => self.pattern(pattern, shape),
            None if (shape.is_used)(self, variable) => self.text.push(&self.scope.declare(variable)),
            None => self.text.push("_"),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &'a Pattern, shape: &Shape<'_, 'a>) {
        match pattern {
            Pattern::Literal(literal) => self.literal(*literal),
            Pattern::Text(_) => unreachable!("packed text never leaves the compiler"),
            Pattern::Construct(ConstructorId::CONS, cell) => self.list_pattern(cell, shape),
            Pattern::Construct(id, fields) => {
                self.construction(*id, fields, |this, &field| this.binder(field, shape))
            }
        }
    }

    fn list_pattern(&mut self, cell: &[VarId], shape: &Shape<'_, 'a>) {
        let (mut items, mut tail) = (vec![cell[0]], cell[1]);
        while let Some(Pattern::Construct(ConstructorId::CONS, cell)) = shape.tests.get(&tail) {
            items.push(cell[0]);
            tail = cell[1];
        }
        let is_closed = shape.tests.contains_key(&tail);
        let literal = |item| {
            if let Some(Pattern::Literal(literal)) = shape.tests.get(item) { Some(*literal) } else { None }
        };
        if is_closed && self.try_text(items.iter().map(literal)) {
            return;
        }
        self.enclosed(["[", ""], items, |this, item| this.binder(item, shape));
        if !is_closed {
            self.text.push(", ..");
            self.binder(tail, shape);
        }
        self.text.push("]");
    }
}
