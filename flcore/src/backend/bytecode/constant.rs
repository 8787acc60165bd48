//! Data that is known while compiling.

use std::collections::HashSet;

use crate::ir::flat::{Expr, Literal, Pattern};
use crate::ir::rules::Packed;
use crate::machine::code::{Image, Shape};
use crate::machine::memory::word::{Kind, Word};
use crate::source::budget;

fn literal_shape(literal: Literal) -> Shape {
    match literal {
        Literal::Int(value) => Word::small(value).map_or(Shape::Big(value), Shape::Word),
        Literal::Float(value) => Shape::Float(value),
        Literal::Char(value) => Shape::Word(Word::char(value)),
    }
}

pub(super) fn shape(pattern: &Pattern) -> Shape {
    match pattern {
        Pattern::Literal(literal) => literal_shape(*literal),
        Pattern::Construct(constructor, fields) => Shape::Word(Word::constructor(*constructor, fields.len())),
        Pattern::Text(_) => unreachable!("a text is matched by a procedure"),
    }
}

/// The word for an expression that needs no heap.
pub(super) fn atom(expr: &Expr) -> Option<Word> {
    match expr {
        Expr::Literal(Literal::Int(value)) => Word::small(*value),
        Expr::Literal(Literal::Char(value)) => Some(Word::char(*value)),
        Expr::Construct(constructor, fields) if fields.is_empty() => Some(Word::constructor(*constructor, 0)),
        _ => None,
    }
}

/// Data from this depth on is remembered if it proves not to be constant.
const REMEMBERED: usize = 4;

/// Data that is known not to be constant. Its parts are tried next, and would each read all that lies below.
pub(super) type Open = HashSet<*const Expr>;

/// The data that an expression stands for, if it has only constructors and literals.
pub(super) fn image(expr: &Expr, open: &mut Open) -> Option<Image> {
    let mut image = Image::default();
    image.root = add(expr, &mut image, 0, open)?;
    Some(image)
}

/// The list of the characters of `text`.
pub(super) fn text(text: &Packed) -> Image {
    let mut image = Image::default();
    image.root =
        text.as_str().chars().rfold(Word::NIL, |rest, item| image.put(Word::CONS, &[Word::char(item), rest]));
    image
}

fn add(expr: &Expr, image: &mut Image, depth: usize, open: &mut Open) -> Option<Word> {
    budget::spend(1);
    if let Some(word) = atom(expr) {
        return Some(word);
    }
    let is_known = open.contains(&std::ptr::from_ref(expr));
    let mut part = |part, image: &mut Image| add(part, image, depth + 1, open);
    let word = match expr {
        _ if is_known => None,
        Expr::Literal(Literal::Int(value)) => {
            Some(image.put(Word::object(Kind::Big, 2), &Word::halves(*value)))
        }
        Expr::Literal(Literal::Float(value)) => {
            Some(image.put(Word::object(Kind::Float, 2), &Word::halves(value.code())))
        }
        Expr::Construct(constructor, fields) => {
            let fields: Option<Vec<Word>> = fields.iter().map(|field| part(field, image)).collect();
            fields.map(|fields| image.put(Word::constructor(*constructor, fields.len()), &fields))
        }
        Expr::List(items, tail) => part(tail, image).and_then(|tail| {
            items.iter().rev().try_fold(tail, |rest, item| {
                let item = part(item, image)?;
                Some(image.put(Word::CONS, &[item, rest]))
            })
        }),
        _ => return None,
    };
    if word.is_none() && depth >= REMEMBERED {
        open.insert(expr);
    }
    word
}
