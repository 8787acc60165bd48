//! Types with unknowns, as much as checking data against a goal takes.

use std::sync::Arc;

use indexmap::IndexSet;

use crate::ir::types::{Declarations, Type, TypeId};

/// An index into [`Types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Ty(u32);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Form {
    Int,
    Float,
    Bool,
    Char,
    Function,
    List(Ty),
    Tuple(Box<[Ty]>),
    Named(TypeId, Box<[Ty]>),
    /// That of an opaque value which the program does not declare, and only passes along.
    Foreign(Arc<str>),
    /// An index into [`Types::solutions`].
    Unknown(usize),
}

/// The forms without parts, which have the first indices.
static SIMPLE: [Form; 5] = [Form::Int, Form::Float, Form::Bool, Form::Char, Form::Function];

/// Each form once, so that a recursive type has the same index at every level.
#[derive(Clone, Debug, Default)]
pub(super) struct Types {
    /// Those after the [`SIMPLE`] ones. They are copied only when they change, which most values of a
    /// prepared query do not make them do.
    forms: Arc<IndexSet<Form>>,
    solutions: Vec<Option<Ty>>,
}

impl Types {
    pub fn intern(&mut self, form: Form) -> Ty {
        let index = SIMPLE.iter().position(|simple| *simple == form).unwrap_or_else(|| {
            let known = self.forms.get_index_of(&form);
            SIMPLE.len() + known.unwrap_or_else(|| Arc::make_mut(&mut self.forms).insert_full(form).0)
        });
        Ty(index as u32)
    }

    pub fn unknown(&mut self) -> Ty {
        self.solutions.push(None);
        self.intern(Form::Unknown(self.solutions.len() - 1))
    }

    pub fn unknowns(&mut self, count: usize) -> Box<[Ty]> {
        (0..count).map(|_| self.unknown()).collect()
    }

    /// What `ty` is known to be.
    #[inline]
    pub fn resolve(&self, mut ty: Ty) -> (Ty, &Form) {
        loop {
            let index = ty.0 as usize;
            match SIMPLE.get(index).unwrap_or_else(|| &self.forms[index - SIMPLE.len()]) {
                Form::Unknown(index) if let Some(solution) = self.solutions[*index] => ty = solution,
                form => return (ty, form),
            }
        }
    }

    pub fn solve(&mut self, unknown: usize, solution: Ty) {
        self.solutions[unknown] = Some(solution);
    }

    /// Whether `ty` is a list of characters. If its items are unknown, it is from now on.
    #[inline]
    pub fn admits_text(&mut self, ty: Ty) -> bool {
        let &Form::List(item) = self.resolve(ty).1 else { return false };
        if let Form::Unknown(unknown) = *self.resolve(item).1 {
            let solution = self.intern(Form::Char);
            self.solve(unknown, solution);
        }
        matches!(self.resolve(item).1, Form::Char)
    }

    /// `declared` with `arguments` for its parameters. It adds unknowns for those that are missing.
    pub fn instantiate(&mut self, declared: &Type, arguments: &mut Vec<Ty>) -> Ty {
        match declared {
            Type::Int => return self.intern(Form::Int),
            Type::Parameter(index) if let Some(&argument) = arguments.get(*index as usize) => {
                return argument;
            }
            _ => {}
        }
        // Each type is visited before its parts, and again once they are done.
        let (mut pending, mut done) = (vec![(declared, false)], Vec::new());
        while let Some((declared, has_parts)) = pending.pop() {
            let parts: &[Type] = match declared {
                Type::List(item) => std::slice::from_ref(item),
                Type::Tuple(parts) | Type::Named(_, parts) => parts,
                _ => &[],
            };
            if !has_parts && !parts.is_empty() {
                pending.push((declared, true));
                pending.extend(parts.iter().rev().map(|part| (part, false)));
                continue;
            }
            let parts: Box<[Ty]> = done.drain(done.len() - parts.len()..).collect();
            let form = match declared {
                Type::Int => Form::Int,
                Type::Float => Form::Float,
                Type::Bool => Form::Bool,
                Type::Char => Form::Char,
                Type::Function(..) => Form::Function,
                Type::List(_) => Form::List(parts[0]),
                Type::Tuple(_) => Form::Tuple(parts),
                Type::Named(id, _) => Form::Named(*id, parts),
                Type::Parameter(index) => {
                    while arguments.len() <= *index as usize {
                        arguments.push(self.unknown());
                    }
                    done.push(arguments[*index as usize]);
                    continue;
                }
            };
            done.push(self.intern(form));
        }
        done[0]
    }

    /// As in source text, with `_` for what is unknown or too far in.
    pub fn describe(&self, ty: Ty, declarations: &Declarations, depth: usize) -> String {
        let list = |parts: &[Ty]| {
            let parts: Vec<String> =
                parts.iter().take(8).map(|&part| self.describe(part, declarations, depth + 1)).collect();
            parts.join(", ")
        };
        match self.resolve(ty).1 {
            _ if depth > 3 => "_".into(),
            Form::Unknown(_) => "_".into(),
            Form::Int => "i64".into(),
            Form::Float => "f64".into(),
            Form::Bool => "bool".into(),
            Form::Char => "char".into(),
            Form::Function => "fn(..)".into(),
            Form::Foreign(name) => name.to_string(),
            Form::List(item) if *self.resolve(*item).1 == Form::Char => "String".into(),
            Form::List(item) => format!("[{}]", list(&[*item])),
            Form::Tuple(parts) => format!("({}{})", list(parts), if parts.len() == 1 { "," } else { "" }),
            Form::Named(id, parts) if parts.is_empty() => declarations.types[id.index()].name.to_string(),
            Form::Named(id, parts) => format!("{}<{}>", declarations.types[id.index()].name, list(parts)),
        }
    }
}
