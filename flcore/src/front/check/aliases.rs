//! Declares and expands `type Name<T> = ..;`.

use std::sync::Arc;

use super::attributes::{Place, marks};
use super::report::Report;
use super::scope::{Entity, ModuleId, Space};
use super::types::{TypeResolver, is_new, type_parameters};
use super::{Alias, Checked, MISTAKEN, Placed};
use crate::front::syntax::ast::{self, ItemKind, TypeForm};
use crate::ir::types::{Type, join_path};
use crate::source::preorder::preorder;
use crate::source::{Problem, Span, budget, order};

/// The limits on what one use of an alias stands for. A few lines could otherwise spell out any amount.
const MOST_PARTS: usize = 10_000;
const MOST_LEVELS: usize = 64;

/// An alias that has its name, and does not stand for anything yet.
pub(super) type Declared<'a> = (ModuleId, &'a ast::Alias);

pub(super) fn declare<'a>(
    checked: &mut Checked,
    items: &[Placed<'a>],
    report: &mut Report,
) -> Vec<Declared<'a>> {
    let mut declared = Vec::new();
    for &(module, item) in items {
        let ItemKind::Alias(written @ ast::Alias { name, generics, .. }) = &item.kind else { continue };
        marks(&item.preface, Place::Elsewhere, report);
        if is_new(checked, module, name, report) {
            checked.scope.add(module, &name.text, Entity::Alias(checked.annotations.aliases.len()));
            checked.annotations.aliases.push(Alias {
                path: join_path(&item.module, &name.text),
                generics: type_parameters(generics, report),
                ty: MISTAKEN,
                docs: item.preface.docs.clone(),
                span: name.span,
            });
            declared.push((module, written));
        }
    }
    declared
}

/// Finds what each of `declared`, the last aliases, stands for, after those that it mentions.
pub(super) fn resolve(checked: &mut Checked, declared: &[Declared<'_>], report: &mut Report) {
    let first = checked.annotations.aliases.len() - declared.len();
    let mentions = |&(module, alias): &Declared<'_>| {
        let is_parameter = |name: &ast::Name| alias.generics.iter().any(|generic| generic.text == name.text);
        let paths = written_parts(&alias.ty).filter_map(|part| match &part.kind {
            TypeForm::Named(path, _) if !path.bare().is_some_and(is_parameter) => Some(path),
            _ => None,
        });
        Vec::from_iter(paths.filter_map(|path| match checked.find(module, path, Space::Type) {
            Ok(Entity::Alias(index)) => index.checked_sub(first),
            _ => None,
        }))
    };
    let edges = Vec::from_iter(declared.iter().map(mentions));
    for component in order::components(&edges) {
        let (index, (module, ast::Alias { name, ty, .. })) = (component[0], declared[component[0]]);
        if component.len() > 1 || edges[index].contains(&index) {
            let problem = Problem::new(name.span, format!("the alias `{}` contains itself", name.text));
            report.push(problem.help("a recursive type needs an `enum` or a `struct`"));
            continue;
        }
        let generics = &checked.annotations.aliases[first + index].generics;
        let ty = TypeResolver { checked, module, generics, report }.resolve(ty);
        let ty = within_limits(ty, name.span, report);
        // A goal can write a constructor with it.
        if let Type::Named(id, _) = ty {
            checked.keep_import(module, Some(name), Entity::Type(id));
        }
        checked.annotations.aliases[first + index].ty = ty;
    }
}

fn written_parts(ty: &ast::Type) -> impl Iterator<Item = &ast::Type> {
    preorder(ty, |ty, visit| match &ty.kind {
        TypeForm::Named(_, parts) | TypeForm::Tuple(parts) => parts.iter().for_each(visit),
        TypeForm::List(item) => visit(item),
        TypeForm::Function(parameters, result) => parameters.iter().chain([&**result]).for_each(visit),
    })
}

/// What `alias` stands for where it is written at `span` with `arguments`.
pub(super) fn expand(alias: &Alias, arguments: &[Type], span: Span, report: &mut Report) -> Type {
    within_limits(substitute(&alias.ty, arguments), span, report)
}

fn substitute(ty: &Type, arguments: &[Type]) -> Type {
    budget::hold(size_of::<Type>() + budget::BLOCK);
    let one = |part: &Type| substitute(part, arguments);
    match ty {
        Type::List(item) => Type::List(Arc::new(one(item))),
        Type::Tuple(parts) => Type::Tuple(parts.iter().map(one).collect()),
        Type::Function(parameters, result) => {
            Type::Function(parameters.iter().map(one).collect(), Arc::new(one(result)))
        }
        Type::Named(id, parts) => Type::Named(*id, parts.iter().map(one).collect()),
        Type::Parameter(index) => arguments.get(*index as usize).cloned().unwrap_or(MISTAKEN),
        Type::Int | Type::Float | Type::Bool | Type::Char => ty.clone(),
    }
}

fn within_limits(ty: Type, span: Span, report: &mut Report) -> Type {
    let parts = preorder(&ty, |ty, visit| ty.for_each_part(visit)).take(MOST_PARTS + 1).count();
    if budget::spend(2 * parts) && parts <= MOST_PARTS && ty.depth() <= MOST_LEVELS {
        return ty;
    }
    let message =
        format!("an alias may stand for a type of at most {MOST_PARTS} parts and {MOST_LEVELS} levels");
    report.push(Problem::new(span, message).help("an `enum` or a `struct` counts as one part"));
    MISTAKEN
}
