//! Finds the struct or the tuple that `expr.field` reads.
//!
//! The type of `expr` decides, or else the field's name if only one struct has it. Failing both, the
//! question waits for the end of the group, since a later expression may settle the type. What is open even
//! then goes to the one struct that the module declares or else imports, or if it is a position, to the
//! shortest tuple.

use std::iter;

use super::Inference;
use super::table::{Head, Shape, Ty};
use crate::front::check::resolve::Access;
use crate::front::check::scope::{Entity, Space, struct_constructor};
use crate::front::syntax::ast::Name;
use crate::front::syntax::instead_of_method;
use crate::ir::rules::{Expr, Literal, Pattern, PatternKind};
use crate::ir::types::{ConstructorId, MAX_ARITY, TypeId};
use crate::source::{Problem, Span, budget};

/// The constructor in the pattern that reads a position, until that is known. Its fields are the index of the
/// access and the variable for the part.
pub(in crate::front::check) const OPEN_POSITION: ConstructorId = ConstructorId(u32::MAX);

/// Where the constructor and the field's position go.
pub(super) enum Answer<'r> {
    Named(&'r mut ConstructorId, &'r mut usize),
    Position(&'r mut Pattern),
}

/// One use of a field.
pub(super) struct Question<'a, 'r> {
    access: &'a Access,
    subject: Ty,
    expected: Ty,
    span: Span,
    answer: Answer<'r>,
}

impl Question<'_, '_> {
    fn position(&self) -> Option<usize> {
        self.access.name.text.parse().ok().filter(|&position| position < MAX_ARITY)
    }

    /// Says that it reads the field at `position` of a constructor that has `count`.
    fn answer(self, constructor: ConstructorId, position: usize, count: usize) {
        match self.answer {
            Answer::Named(id, at) => (*id, *at) = (constructor, position),
            Answer::Position(pattern) => {
                budget::hold(count * size_of::<Pattern>());
                let mut fields = vec![Pattern { kind: PatternKind::Wildcard, span: pattern.span }; count];
                fields[position] = pattern.fields()[1].clone();
                pattern.kind = PatternKind::Construct(constructor, fields);
            }
        }
    }
}

impl<'a, 'r> Inference<'a, 'r> {
    pub(super) fn field(&mut self, subject: &'r mut Expr, answer: Answer<'r>, expected: Ty, span: Span) {
        let index = match &answer {
            Answer::Named(_, index) => **index,
            Answer::Position(open)
                if let PatternKind::Literal(Literal::Int(index)) = open.fields()[0].kind =>
            {
                index as usize
            }
            Answer::Position(_) => unreachable!("an open position starts with its index"),
        };
        let question =
            Question { access: &self.accesses[index], subject: self.infer(subject), expected, span, answer };
        self.settle(question);
    }

    pub(super) fn settle_fields(&mut self) {
        loop {
            let before = self.unsettled.len();
            std::mem::take(&mut self.unsettled).into_iter().for_each(|question| self.settle(question));
            if self.unsettled.len() == before && !self.guess() {
                break;
            }
        }
        for question in std::mem::take(&mut self.unsettled) {
            if let (Shape::Unknown, false) = (self.table.shape(question.subject), self.overflowed) {
                self.report.push(self.ambiguous(&question));
            }
            self.abandon(&question);
        }
    }

    /// Gives a type to the subject of the first open question that has a likely one. Says whether there is
    /// such.
    fn guess(&mut self) -> bool {
        let open = std::mem::take(&mut self.unsettled);
        let guessed = open.iter().any(|question| {
            let declarations = &self.checked.module.declarations;
            let Access { module, name } = question.access;
            let mut owners = self.checked.scope.own_structs_with(*module, declarations, &name.text);
            if owners.is_empty() {
                owners.extend(self.owners(question).filter(|&id| self.is_imported(question, id)).take(2));
            }
            let (head, count) = match (&question.answer, &owners[..]) {
                (Answer::Named(..), &[only]) => {
                    (Head::Named(only), declarations.types[only.index()].generics.len())
                }
                (Answer::Position(_), []) => {
                    let same =
                        open.iter().filter(|other| self.table.is_same(other.subject, question.subject));
                    (Head::Tuple, same.filter_map(Question::position).fold(1, usize::max) + 1)
                }
                _ => return false,
            };
            let parts = self.table.unknowns(count);
            let guess = self.table.known(head, parts);
            self.expect(question.subject, guess, question.span);
            true
        });
        self.unsettled = open;
        guessed
    }

    /// The structs that have the field.
    fn owners(&self, question: &Question<'a, 'r>) -> impl Iterator<Item = TypeId> + use<'a> {
        self.checked.scope.structs_with(&self.checked.module.declarations, &question.access.name.text)
    }

    /// Whether the module of `question` imports `id`.
    fn is_imported(&self, question: &Question<'a, 'r>, id: TypeId) -> bool {
        let (module, declared) =
            (question.access.module, &self.checked.module.declarations.types[id.index()]);
        let found = self.checked.member(module, module, Space::Type, &declared.name);
        budget::spend(8) && matches!(found, Ok(Some(found)) if found.entity == Entity::Type(id))
    }

    fn settle(&mut self, question: Question<'a, 'r>) {
        let (scope, declarations) = (&self.checked.scope, &*self.checked.module.declarations);
        let name = &*question.access.name.text;
        budget::spend(4 + name.len() / budget::BYTES_PER_STEP);
        if !self.goes_on() || self.report.doubts(name) {
            return self.abandon(&question);
        }
        let owner = match (self.table.shape(question.subject), question.position()) {
            (Shape::Mistaken, _) => return self.abandon(&question),
            (Shape::Known(Head::Named(owner), _), _) => Some(owner),
            (Shape::Known(Head::Tuple, parts), Some(position)) if position < parts.len() => {
                self.expect(parts.get(position), question.expected, question.span);
                return question.answer(ConstructorId::TUPLE, position, parts.len());
            }
            (Shape::Known(..), _) => None,
            (Shape::Unknown, Some(_)) => return self.unsettled.push(question),
            (Shape::Unknown, None) => {
                let mut owners = self.owners(&question);
                match (owners.next(), owners.next()) {
                    (only, None) => only,
                    _ => return self.unsettled.push(question),
                }
            }
        };
        let constructor = owner.and_then(|owner| struct_constructor(declarations, owner));
        let position = constructor.and_then(|constructor| scope.field_position(constructor, name));
        let (Some(owner), Some(constructor), Some(position)) = (owner, constructor, position) else {
            self.no_such_field(&question, constructor);
            return self.abandon(&question);
        };
        let arguments = self.table.unknowns(declarations.types[owner.index()].generics.len());
        let structure = self.table.known(Head::Named(owner), arguments);
        self.expect(question.subject, structure, question.span);
        let fields = &declarations.constructors[constructor.index()].fields;
        let found = self.instantiate(iter::once(&fields[position]), arguments, question.span).get(0);
        self.expect(found, question.expected, question.span);
        question.answer(constructor, position, fields.len());
    }

    /// Keeps quiet about whatever depends on an access that has no answer.
    fn abandon(&mut self, question: &Question<'a, 'r>) {
        let mistaken = self.table.mistaken();
        self.expect(mistaken, question.subject, question.span);
        self.expect(mistaken, question.expected, question.span);
    }

    fn no_such_field(&mut self, question: &Question<'a, 'r>, constructor: Option<ConstructorId>) {
        let Name { text: name, span } = &question.access.name;
        let checked = self.checked;
        let message = match self.table.shape(question.subject) {
            Shape::Unknown => format!("no struct has a field `{name}`"),
            _ => format!("`{}` has no field `{name}`", self.show(question.subject)),
        };
        let mut problem = Problem::new(*span, message);
        let is_function = matches!(checked.visible(question.access.module, Space::Value, name), Ok(Some(_)));
        let has_fields = constructor.is_some() || checked.scope.has_field(name);
        if let Some(instead) = instead_of_method(name).filter(|_| !is_function && !has_fields) {
            problem = problem.help(format!("there are no methods: {instead}"));
        } else if is_function {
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

    fn ambiguous(&self, question: &Question<'a, 'r>) -> Problem {
        let name = &question.access.name;
        let owners = Vec::from_iter(self.owners(question).take(2).map(|owner| self.type_name(owner)));
        let both = match &owners[..] {
            [one, other] => format!("`{one}` and `{other}`"),
            _ => format!("`{}` and a tuple", owners.concat()),
        };
        Problem::new(name.span, format!("the field `{}` is ambiguous: both {both} have it", name.text))
            .help("settle it with a signature, or use a pattern that names the struct")
    }
}
