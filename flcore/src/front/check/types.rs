//! Declares a program's types, and resolves the types that are written in it.

use std::sync::Arc;

use super::annotations::Subject;
use super::attributes::{Mark, Place, marks};
use super::report::{Report, miscount};
use super::scope::{Entity, Miss, ModuleId, Space};
use super::{Checked, MISTAKEN, Placed, aliases};
use crate::front::syntax::ast::{self, Fields, ItemKind, Name, Path, TypeForm, TypeItem, Variant};
use crate::ir::types::{
    Constructor, ConstructorId, MAX_CONSTRUCTORS, Type, TypeDeclaration, TypeId, TypeKind,
};
use crate::source::{Problem, budget, overdraft};

/// What a constructor is charged, with its entry in the scope and its symbol.
const CONSTRUCTOR_BYTES: usize = 320;

const BUILT_IN: [&str; 4] = ["i64", "bool", "char", "String"];

/// A constructor whose fields have no types yet.
pub(super) type Declared<'a> = (ModuleId, TypeId, ConstructorId, &'a Variant);

/// Gives the types and their constructors their names. They are numbered in the order in which they are
/// printed, so that a program and its text agree on that.
pub(super) fn declare<'a>(
    checked: &mut Checked,
    items: &[Placed<'a>],
    report: &mut Report,
) -> Result<Vec<Declared<'a>>, Vec<Problem>> {
    let mut items = Vec::from_iter(items.iter().filter(|(_, item)| matches!(item.kind, ItemKind::Type(_))));
    items.sort_by_cached_key(|(module, _)| checked.scope.lineage(*module));
    let mut declared = Vec::new();
    for &(module, item) in items {
        let ItemKind::Type(written) = &item.kind else { continue };
        if !is_new(checked, module, &written.name, report) {
            written.variants.iter().for_each(|variant| report.doubt(&variant.name));
            continue;
        }
        let id = declare_name(checked, module, written, report);
        let place = if written.kind == TypeKind::Extern { Place::Elsewhere } else { Place::DataType };
        for (mark, written) in marks(&item.preface, place, report) {
            if mark == Mark::Strict {
                Arc::make_mut(&mut checked.module.declarations).types[id.index()].strict = true;
            } else {
                checked.annotations.derive(id, written.arguments.as_deref().unwrap_or_default());
            }
        }
        checked.annotations.document(Subject::Type(id), &item.preface);
        for variant in &written.variants {
            // Its symbol is made of both names.
            budget::hold(CONSTRUCTOR_BYTES);
            budget::spend(written.name.text.len() / budget::BYTES_PER_STEP);
            let constructor = declare_constructor(checked, module, id, variant, report);
            declared.extend(constructor.map(|constructor| (module, id, constructor, variant)));
            overdraft::check(variant.name.span, None)?;
        }
    }
    Ok(declared)
}

pub(super) fn resolve_fields(
    checked: &mut Checked,
    declared: &[Declared<'_>],
    report: &mut Report,
) -> Result<(), Vec<Problem>> {
    for &(module, owner, id, variant) in declared {
        let generics = &checked.module.declarations.types[owner.index()].generics;
        let mut types = TypeResolver { checked, module, generics, report };
        let fields = variant.fields.iter().map(|field| types.resolve(&field.ty)).collect();
        Arc::make_mut(&mut checked.module.declarations).constructors[id.index()].fields = fields;
        overdraft::check(variant.name.span, None)?;
    }
    Ok(())
}

/// Whether `module` may declare a type of this name. If not, that is reported.
pub(super) fn is_new(checked: &Checked, module: ModuleId, name: &Name, report: &mut Report) -> bool {
    match checked.scope.declared(module, Space::Type, &name.text).map(|first| first.entity) {
        _ if is_reserved(name, report) => {}
        Some(Entity::Type(id)) => {
            report.duplicate("type", name, checked.module.declarations.types[id.index()].span)
        }
        Some(Entity::Alias(index)) => report.duplicate("type", name, checked.annotations.aliases[index].span),
        _ => return true,
    }
    report.doubt(name);
    false
}

fn declare_name(checked: &mut Checked, module: ModuleId, written: &TypeItem, report: &mut Report) -> TypeId {
    let TypeItem { kind, name, generics, .. } = written;
    let types = &mut Arc::make_mut(&mut checked.module.declarations).types;
    let id = TypeId::new(types.len());
    checked.scope.add(module, &name.text, Entity::Type(id));
    types.push(TypeDeclaration {
        name: name.text.clone(),
        module: checked.scope.path(module).clone(),
        kind: *kind,
        generics: type_parameters(generics, report),
        constructors: Vec::new(),
        strict: false,
        origin: module.origin(),
        span: name.span,
    });
    id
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

fn declare_constructor(
    checked: &mut Checked,
    home: ModuleId,
    owner: TypeId,
    variant: &Variant,
    report: &mut Report,
) -> Option<ConstructorId> {
    let Variant { preface, name, fields } = variant;
    let Checked { module, scope, annotations, .. } = checked;
    let declarations = Arc::make_mut(&mut module.declarations);
    if let Some(first) = scope.constructor_of(declarations, owner, &name.text) {
        report.duplicate("constructor", name, declarations.constructors[first.index()].span);
        report.doubt(name);
        return None;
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
    let constructor = Constructor {
        name: name.text.clone(),
        owner: Some(owner),
        fields: vec![MISTAKEN; fields.iter().count()],
        field_names,
        span: name.span,
    };
    declarations.constructors.push(constructor);
    declarations.types[owner.index()].constructors.push(id);
    scope.add_constructor(home, declarations, id);
    Some(id)
}

pub(super) struct TypeResolver<'a> {
    pub(super) checked: &'a Checked,
    pub(super) module: ModuleId,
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
            TypeForm::Named(path, arguments) => self.named(path, arguments),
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

    fn named(&mut self, path: &Path, arguments: &[ast::Type]) -> Type {
        let (checked, name, span) = (self.checked, &path.name, path.span());
        let arguments = self.resolve_all(arguments);
        let bare = path.bare().map_or("", |name| &name.text);
        let parameter = self.generics.iter().position(|generic| **generic == *bare);
        let (ty, generics): (_, &[Arc<str>]) = match (bare, parameter) {
            ("i64", _) => (Type::Int, &[]),
            ("bool", _) => (Type::Bool, &[]),
            ("char", _) => (Type::Char, &[]),
            ("String", _) => (Type::List(Arc::new(Type::Char)), &[]),
            (_, Some(index)) => (Type::Parameter(index as u32), &[]),
            _ if self.report.doubts(&name.text) => return MISTAKEN,
            _ => match checked.find(self.module, path, Space::Type) {
                Ok(Entity::Type(id)) => (
                    Type::Named(id, arguments.clone()),
                    &checked.module.declarations.types[id.index()].generics,
                ),
                Ok(Entity::Alias(index)) => {
                    let alias = &checked.annotations.aliases[index];
                    (aliases::expand(alias, &arguments, span, self.report), &alias.generics)
                }
                // It comes last, since a program may declare `extern type f64;`.
                Err(Miss::Unknown(..)) if &*name.text == "f64" => (Type::Float, &[]),
                Err(Miss::Unknown(..)) if path.bare().is_some() => return self.unknown(name),
                found => {
                    found.err().inspect(|miss| checked.explain(self.module, miss, "type", self.report));
                    return MISTAKEN;
                }
            },
        };
        if arguments.len() == generics.len() {
            return ty;
        }
        let message = miscount(&format!("`{path}`"), "type argument", generics.len(), arguments.len());
        self.report.push(Problem::new(span, message).help(match generics {
            [] => format!("write `{path}`"),
            _ => format!("it is declared as `{}<{}>`", name.text, generics.join(", ")),
        }));
        MISTAKEN
    }

    fn unknown(&mut self, name: &Name) -> Type {
        let problem = Problem::new(name.span, format!("unknown type `{}`", name.text));
        let elsewhere = self.checked.elsewhere(self.module, Space::Type, &name.text);
        let habit = match &*name.text {
            _ if let Some(help) = &elsewhere => help,
            "i8" | "i16" | "i32" | "i128" | "isize" | "u8" | "u16" | "u32" | "u64" | "u128" | "usize"
            | "int" | "Int" => "the only integer type is `i64`",
            "f32" => "write `f64`, or declare `extern type f32;` to pass such values through",
            "str" => "write `String`",
            "HashMap" | "BTreeMap" => "write `Map<K, V>`",
            "HashSet" | "BTreeSet" => "write `Set<T>`",
            "Self" => "write the type's name",
            "Vec" | "List" => "write a list type as `[T]`",
            "Box" | "Rc" | "Arc" => "leave it out: a type may contain itself directly",
            text => {
                let help = "declare it with `enum`, `struct` or `extern type`, or as a parameter in `<..>`";
                let modules = [self.module, ModuleId::PRELUDE].into_iter();
                let declared = modules.flat_map(|module| self.checked.scope.names(module, Space::Type));
                let declared = declared.chain(self.generics.iter().map(|known| &**known));
                self.report.unknown(problem.help(help), text, declared.chain(BUILT_IN));
                return MISTAKEN;
            }
        };
        self.report.push(problem.help(habit));
        MISTAKEN
    }
}
