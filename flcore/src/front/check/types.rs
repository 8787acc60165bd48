//! Declares a program's types, and resolves the types that are written in it.

use std::sync::Arc;

use super::annotations::Subject;
use super::attributes::{Mark, Place, marks};
use super::report::{Report, miscount};
use super::scope::Scope;
use super::{Checked, MISTAKEN};
use crate::front::syntax::ast::{self, Fields, Item, ItemKind, Name, TypeForm, TypeItem, Variant};
use crate::ir::types::{
    Constructor, ConstructorId, Declarations, MAX_CONSTRUCTORS, Origin, Type, TypeDeclaration, TypeId,
    TypeKind,
};
use crate::source::{Problem, budget, overdraft};

/// What a constructor is charged, with its entry in the scope and its symbol.
const CONSTRUCTOR_BYTES: usize = 320;

const BUILT_IN: [&str; 4] = ["i64", "bool", "char", "String"];

/// All names come first, since types may mention each other in any order.
pub(super) fn declare(
    checked: &mut Checked,
    items: &[Item],
    origin: Origin,
    report: &mut Report,
) -> Result<(), Vec<Problem>> {
    let mut declared = Vec::new();
    for item in items {
        let ItemKind::Type(written) = &item.kind else { continue };
        let Some(id) = declare_name(checked, written, origin, report) else {
            report.doubt(&written.name);
            written.variants.iter().for_each(|variant| report.doubt(&variant.name));
            continue;
        };
        let place = if written.kind == TypeKind::Extern { Place::Elsewhere } else { Place::DataType };
        for (mark, written) in marks(&item.preface, place, report) {
            if mark == Mark::Strict {
                Arc::make_mut(&mut checked.module.declarations).types[id.index()].strict = true;
            } else {
                checked.annotations.derive(id, written.arguments.as_deref().unwrap_or_default());
            }
        }
        checked.annotations.document(Subject::Type(id), &item.preface);
        declared.push((id, written));
    }
    for (id, written) in declared {
        for variant in &written.variants {
            // Its symbol is made of both names.
            budget::hold(CONSTRUCTOR_BYTES);
            budget::spend(written.name.text.len() / budget::BYTES_PER_STEP);
            declare_constructor(checked, id, variant, report);
            overdraft::check(variant.name.span, None)?;
        }
    }
    Ok(())
}

fn declare_name(
    checked: &mut Checked,
    written: &TypeItem,
    origin: Origin,
    report: &mut Report,
) -> Option<TypeId> {
    let TypeItem { kind, name, generics, .. } = written;
    let types = &mut Arc::make_mut(&mut checked.module.declarations).types;
    if is_reserved(name, report) {
        return None;
    }
    if let Some(first) = checked.scope.types.get(&name.text).map(|id| &types[id.index()])
        && first.origin == origin
    {
        report.duplicate("type", name, first.span);
        return None;
    }
    let id = TypeId::new(types.len());
    checked.scope.types.insert(name.text.clone(), id);
    types.push(TypeDeclaration {
        name: name.text.clone(),
        kind: *kind,
        generics: type_parameters(generics, report),
        constructors: Vec::new(),
        strict: false,
        origin,
        span: name.span,
    });
    Some(id)
}

fn is_reserved(name: &Name, report: &mut Report) -> bool {
    let reserved = BUILT_IN.contains(&&*name.text);
    if reserved {
        let problem = Problem::new(name.span, format!("`{}` is a built-in type", name.text));
        report.push(problem.help("choose another name"));
    }
    reserved
}

pub(super) fn type_parameters(names: &[Name], report: &mut Report) -> Vec<Arc<str>> {
    report.duplicates("type parameter", names);
    for name in names {
        is_reserved(name, report);
    }
    names.iter().map(|name| name.text.clone()).collect()
}

fn declare_constructor(checked: &mut Checked, owner: TypeId, variant: &Variant, report: &mut Report) {
    let Variant { preface, name, fields } = variant;
    let Checked { module, scope, annotations, .. } = checked;
    let declarations = Arc::make_mut(&mut module.declarations);
    if let Some(first) = scope.constructor_of(declarations, owner, &name.text) {
        report.duplicate("constructor", name, declarations.constructors[first.index()].span);
        return report.doubt(name);
    }
    let id = ConstructorId::new(declarations.constructors.len());
    if id.index() == MAX_CONSTRUCTORS {
        let message =
            format!("too many constructors: the limit is {MAX_CONSTRUCTORS}, built-in ones included");
        report.push(Problem::new(name.span, message).help("use numbers or text for so many values"));
    }
    marks(preface, Place::Elsewhere, report);
    annotations.document(Subject::Variant(id), preface);
    for (position, field) in fields.iter().enumerate() {
        marks(&field.preface, Place::Elsewhere, report);
        annotations.document(Subject::Field(id, position), &field.preface);
    }
    let field_names = match fields {
        Fields::Positional(_) => None,
        Fields::Named(fields) => {
            let before = report.count();
            report.duplicates("field", fields.iter().map(|(name, _)| name));
            if report.count() > before {
                report.doubt(name);
            }
            Some(fields.iter().map(|(name, _)| name.text.clone()).collect())
        }
    };
    let generics = &declarations.types[owner.index()].generics;
    let mut types = TypeResolver { scope, declarations, generics, report };
    let fields = fields.iter().map(|field| types.resolve(&field.ty)).collect();
    let constructor =
        Constructor { name: name.text.clone(), owner: Some(owner), fields, field_names, span: name.span };
    declarations.constructors.push(constructor);
    declarations.types[owner.index()].constructors.push(id);
    scope.add_constructor(declarations, owner, id);
}

pub(super) struct TypeResolver<'a> {
    pub(super) scope: &'a Scope,
    pub(super) declarations: &'a Declarations,
    pub(super) generics: &'a [Arc<str>],
    pub(super) report: &'a mut Report,
}

impl TypeResolver<'_> {
    pub(super) fn resolve(&mut self, written: &ast::Type) -> Type {
        budget::spend(self.generics.len() / 4);
        if !budget::hold(size_of::<Type>() + 2 * budget::BLOCK) {
            return MISTAKEN;
        }
        match &written.kind {
            TypeForm::Named(name, arguments) => self.named(name, arguments),
            TypeForm::List(item) => Type::List(Arc::new(self.resolve(item))),
            TypeForm::Tuple(parts) => Type::Tuple(self.resolve_all(parts)),
            TypeForm::Function(parameters, result) => {
                Type::Function(self.resolve_all(parameters), Arc::new(self.resolve(result)))
            }
        }
    }

    fn resolve_all(&mut self, written: &[ast::Type]) -> Arc<[Type]> {
        written.iter().map(|part| self.resolve(part)).collect()
    }

    fn named(&mut self, name: &Name, arguments: &[ast::Type]) -> Type {
        let given = arguments.len();
        let arguments = self.resolve_all(arguments);
        let parameter = self.generics.iter().position(|generic| *generic == name.text);
        let (ty, wanted) = match (&*name.text, parameter, self.scope.types.get(&name.text)) {
            ("i64", ..) => (Type::Int, 0),
            ("bool", ..) => (Type::Bool, 0),
            ("char", ..) => (Type::Char, 0),
            ("String", ..) => (Type::List(Arc::new(Type::Char)), 0),
            (_, Some(index), _) => (Type::Parameter(index as u32), 0),
            _ if self.report.doubts(&name.text) => return MISTAKEN,
            (_, _, Some(&id)) => {
                (Type::Named(id, arguments), self.declarations.types[id.index()].generics.len())
            }
            // It comes last, since a program may declare `extern type f64;`.
            ("f64", ..) => (Type::Float, 0),
            _ => return self.unknown(name),
        };
        if given == wanted {
            return ty;
        }
        let message = miscount(&format!("`{}`", name.text), "type argument", wanted, given);
        let generics =
            if let Type::Named(id, _) = ty { &self.declarations.types[id.index()].generics[..] } else { &[] };
        self.report.push(Problem::new(name.span, message).help(match generics {
            [] => format!("write `{}`", name.text),
            _ => format!("it is declared as `{}<{}>`", name.text, generics.join(", ")),
        }));
        MISTAKEN
    }

    fn unknown(&mut self, name: &Name) -> Type {
        let problem = Problem::new(name.span, format!("unknown type `{}`", name.text));
        let habit = match &*name.text {
            "i8" | "i16" | "i32" | "i128" | "isize" | "u8" | "u16" | "u32" | "u64" | "u128" | "usize"
            | "int" | "Int" => "the only integer type is `i64`",
            "f32" => "write `f64`, or declare `extern type f32;` to pass such values through",
            "str" => "write `String`",
            "Vec" | "List" => "write a list type as `[T]`",
            "Box" | "Rc" | "Arc" => "leave it out: a type may contain itself directly",
            text => {
                let help = "declare it with `enum`, `struct` or `extern type`, or as a parameter in `<..>`";
                let declared = self.scope.types.keys().chain(self.generics).map(|known| &**known);
                self.report.unknown(problem.help(help), text, declared.chain(BUILT_IN));
                return MISTAKEN;
            }
        };
        self.report.push(problem.help(habit));
        MISTAKEN
    }
}
