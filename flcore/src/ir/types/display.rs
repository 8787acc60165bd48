//! Types as source text.

use std::fmt;
use std::sync::Arc;

use super::{Declarations, Type};

impl Type {
    /// This type as it would be written, with `String` for `[char]`.
    ///
    /// `generics` names its type parameters. One that has no name there prints as `_`.
    pub fn display<'a>(
        &'a self,
        declarations: &'a Declarations,
        generics: &'a [Arc<str>],
    ) -> impl fmt::Display + 'a {
        Written { ty: self, declarations, generics }
    }
}

struct Written<'a> {
    ty: &'a Type,
    declarations: &'a Declarations,
    generics: &'a [Arc<str>],
}

enum Piece<'a> {
    Type(&'a Type),
    Text(&'a str),
}

impl fmt::Display for Written<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut pending = vec![Piece::Type(self.ty)];
        while let Some(piece) = pending.pop() {
            f.write_str(match piece {
                Piece::Text(text) => text,
                Piece::Type(ty) => self.open(ty, &mut pending),
            })?;
        }
        Ok(())
    }
}

impl<'a> Written<'a> {
    /// Returns how `ty` begins, and pushes the rest of it.
    fn open(&self, ty: &'a Type, pending: &mut Vec<Piece<'a>>) -> &'a str {
        match ty {
            Type::Int => "i64",
            Type::Bool => "bool",
            Type::Float => "f64",
            Type::Char => "char",
            Type::List(item) if matches!(**item, Type::Char) => "String",
            Type::List(item) => {
                pending.extend([Piece::Text("]"), Piece::Type(item)]);
                "["
            }
            Type::Tuple(parts) => {
                push_separated(pending, parts, if parts.len() == 1 { ",)" } else { ")" });
                "("
            }
            Type::Function(parameters, result) => {
                pending.push(Piece::Type(result));
                push_separated(pending, parameters, ") -> ");
                "fn("
            }
            Type::Named(id, arguments) => {
                if !arguments.is_empty() {
                    push_separated(pending, arguments, ">");
                    pending.push(Piece::Text("<"));
                }
                let Some(declared) = self.declarations.types.get(id.index()) else { return "_" };
                if declared.module.is_empty() {
                    return &declared.name;
                }
                pending.extend([Piece::Text(&declared.name), Piece::Text("::")]);
                &declared.module
            }
            Type::Parameter(index) => self.generics.get(*index as usize).map_or("_", |name| name),
        }
    }
}

fn push_separated<'a>(pending: &mut Vec<Piece<'a>>, parts: &'a [Type], closer: &'a str) {
    pending.push(Piece::Text(closer));
    for (index, part) in parts.iter().enumerate().rev() {
        pending.push(Piece::Type(part));
        pending.extend((index > 0).then_some(Piece::Text(", ")));
    }
}
