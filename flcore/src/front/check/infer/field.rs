//! Finds the struct that `expr.field` reads.
//!
//! The type of `expr` decides, or else the field's name if only one struct has it. Failing both, the
//! question waits for the end of the group, since a later expression may settle the type.

use std::iter;

use super::Inference;
use super::table::{Head, Shape, Ty};
use crate::front::check::scope::struct_constructor;
use crate::front::syntax::ast::Name;
use crate::ir::rules::Expr;
use crate::ir::types::ConstructorId;
use crate::source::{Problem, Span, budget};

/// One use of a field.
pub(super) struct Access<'a, 'r> {
    name: &'a Name,
    subject: Ty,
    expected: Ty,
    span: Span,
    /// Where the constructor and the field's position go.
    answer: (&'r mut ConstructorId, &'r mut usize),
}

impl<'a, 'r> Inference<'a, 'r> {
    pub(super) fn field(
        &mut self,
        subject: &'r mut Expr,
        answer: (&'r mut ConstructorId, &'r mut usize),
        expected: Ty,
        span: Span,
    ) {
        let access =
            Access { name: &self.accesses[*answer.1], subject: self.infer(subject), expected, span, answer };
        self.settle(access);
    }

    pub(super) fn settle_fields(&mut self) {
        let mut before = usize::MAX;
        while self.unsettled.len() < before {
            before = self.unsettled.len();
            std::mem::take(&mut self.unsettled).into_iter().for_each(|access| self.settle(access));
        }
        for access in std::mem::take(&mut self.unsettled) {
            if let (Shape::Unknown, false) = (self.table.shape(access.subject), self.overflowed) {
                self.report.push(self.ambiguous(access.name));
            }
            self.abandon(&access);
        }
    }

    fn settle(&mut self, access: Access<'a, 'r>) {
        let (scope, declarations) = (&self.checked.scope, &*self.checked.module.declarations);
        let name = &*access.name.text;
        budget::spend(4 + name.len() / budget::BYTES_PER_STEP);
        if !self.goes_on() || self.report.doubts(name) {
            return self.abandon(&access);
        }
        let owner = match self.table.shape(access.subject) {
            Shape::Mistaken => return self.abandon(&access),
            Shape::Known(Head::Named(owner), _) => Some(owner),
            Shape::Known(..) => None,
            Shape::Unknown => {
                let mut owners = scope.structs_with(declarations, name);
                match (owners.next(), owners.next()) {
                    (only, None) => only,
                    _ => return self.unsettled.push(access),
                }
            }
        };
        let constructor = owner.and_then(|owner| struct_constructor(declarations, owner));
        let position = constructor.and_then(|constructor| scope.field_position(constructor, name));
        let (Some(owner), Some(constructor), Some(position)) = (owner, constructor, position) else {
            self.no_such_field(&access, constructor);
            return self.abandon(&access);
        };
        let arguments = self.table.unknowns(declarations.types[owner.index()].generics.len());
        let structure = self.table.known(Head::Named(owner), arguments);
        self.expect(access.subject, structure, access.span);
        let declared = &declarations.constructors[constructor.index()].fields[position];
        let found = self.instantiate(iter::once(declared), arguments, access.span).get(0);
        self.expect(found, access.expected, access.span);
        (*access.answer.0, *access.answer.1) = (constructor, position);
    }

    /// Keeps quiet about whatever depends on an access that has no answer.
    fn abandon(&mut self, access: &Access<'a, 'r>) {
        let mistaken = self.table.mistaken();
        self.expect(mistaken, access.subject, access.span);
        self.expect(mistaken, access.expected, access.span);
    }

    fn no_such_field(&mut self, access: &Access<'a, 'r>, constructor: Option<ConstructorId>) {
        let Name { text: name, span } = access.name;
        let checked = self.checked;
        let message = match self.table.shape(access.subject) {
            Shape::Unknown => format!("no struct has a field `{name}`"),
            _ => format!("`{}` has no field `{name}`", self.show(access.subject)),
        };
        let mut problem = Problem::new(*span, message);
        if checked.function(name).is_some() {
            problem = problem.help(format!("there are no methods: write `{name}(..)`"));
        } else if constructor.is_none() && checked.scope.has_field(name) {
            problem = problem
                .help("only a struct has fields to read this way; take an `enum` apart with a pattern");
        }
        let all = &checked.module.declarations.constructors;
        let searched = constructor.map_or(&all[..], |id| &all[id.index()..=id.index()]);
        let known = searched
            .iter()
            .take_while(|_| budget::spend(1))
            .flat_map(|constructor| constructor.field_names.iter().flatten());
        if problem.help.is_some() {
            self.report.push(problem);
        } else {
            self.report.unknown(problem, name, known.map(|known| &**known));
        }
    }

    fn ambiguous(&self, name: &Name) -> Problem {
        let owners = self.checked.scope.structs_with(&self.checked.module.declarations, &name.text);
        let owners: Vec<&str> = owners.take(2).map(|owner| self.type_name(owner)).collect();
        let message =
            format!("the field `{}` is ambiguous: both `{}` have it", name.text, owners.join("` and `"));
        Problem::new(name.span, message)
            .help("settle it with a signature, or use a pattern that names the struct")
    }
}
