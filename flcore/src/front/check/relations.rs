//! What `#[stored]` and `#[tabled]` ask of a function.

use std::collections::HashSet;
use std::sync::Arc;

use super::report::{Report, counted};
use crate::front::syntax::ast::{self, Attribute, Name};
use crate::ir::rules::{Attributes, Overlap, Tabling};
use crate::ir::types::{Declarations, Signature, Type, TypeKind};
use crate::source::{Problem, budget};

pub(super) fn tabling(attribute: &Attribute, report: &mut Report) -> Tabling {
    match attribute.arguments.as_deref() {
        None => {}
        Some([only]) if &*only.text == "min" => return Tabling::Min,
        Some([only]) if &*only.text == "max" => return Tabling::Max,
        Some(_) => {
            let problem = Problem::new(attribute.name.span, "`tabled` takes `min`, `max` or nothing");
            report.push(problem.help("write `#[tabled]`, `#[tabled(min)]` or `#[tabled(max)]`"));
        }
    }
    Tabling::All
}

/// Checks a function that is marked as a relation, and adds the marks that this implies.
pub(super) fn check(
    name: &Name,
    attributes: &mut Attributes,
    rules: &[(&ast::Rule, bool)],
    (signature, declarations): (&Signature, &Declarations),
) -> Option<Problem> {
    let (mark, text) = (attributes.relation_mark()?, &name.text);
    let rivals = [
        (attributes.external, "`extern`"),
        (attributes.stored && attributes.tabled.is_some(), "`#[stored]`"),
        (attributes.stored && attributes.rigid, "`#[rigid]`"),
        (attributes.overlap == Overlap::Confluent, "`#[confluent]`"),
        (rules.iter().any(|(_, is_law)| *is_law), "have `#[simplify]` laws"),
    ];
    (attributes.strict, attributes.overlap) = (true, Overlap::Nondeterministic);
    if let Some((_, rival)) = rivals.iter().find(|rival| rival.0) {
        let verb = if rival.starts_with('`') { "be " } else { "" };
        return Some(Problem::new(
            name.span,
            format!("`{text}` is `{mark}`, so it cannot also {verb}{rival}"),
        ));
    } else if !attributes.stored {
        return None;
    } else if let Some((first, _)) = rules.first() {
        let problem =
            Problem::new(first.name.span, format!("`{text}` is `#[stored]`, so it cannot have rules"));
        return Some(
            problem
                .label(name.span, "it is declared here")
                .help("give the rules to another function that also calls this one"),
        );
    }
    let unfit =
        if signature.generics.is_empty() { unstorable(signature, declarations)? } else { "a type parameter" };
    Some(Problem::new(name.span, format!("the rows of `{text}` cannot hold {unfit}")))
}

fn unstorable(signature: &Signature, declarations: &Declarations) -> Option<&'static str> {
    let (mut pending, mut seen) =
        (Vec::from_iter(signature.parameters.iter().chain([&signature.result])), HashSet::new());
    while let Some(next) = pending.pop().filter(|_| budget::spend(1)) {
        match next {
            Type::Function(..) => return Some("a function"),
            Type::List(item) => pending.push(item),
            Type::Tuple(parts) => pending.extend(parts.iter()),
            Type::Named(id, arguments) => {
                let declared = &declarations.types[id.index()];
                if declared.kind == TypeKind::Extern {
                    return Some("a value of an `extern type`");
                }
                let constructors =
                    declared.constructors.iter().filter(|&&constructor| seen.insert(constructor));
                pending.extend(
                    constructors
                        .flat_map(|id| &declarations.constructors[id.index()].fields)
                        .chain(arguments.iter()),
                );
            }
            Type::Int | Type::Float | Type::Bool | Type::Char | Type::Parameter(_) => {}
        }
    }
    None
}

/// The names in `#[stored(..)]`.
pub(super) fn columns(attribute: &Attribute, signature: &Signature, report: &mut Report) -> Vec<Arc<str>> {
    let Some(names) = &attribute.arguments else { return Vec::new() };
    let count = signature.parameters.len() + usize::from(signature.result != Type::Bool);
    if names.len() != count {
        let message = format!("this names {}, but a row has {count}", counted(names.len(), "column"));
        report.push(
            Problem::new(attribute.name.span, message)
                .help("the columns are the parameters, and the result unless that is `bool`"),
        );
    }
    report.duplicates("column", names.iter());
    names.iter().map(|name| name.text.clone()).collect()
}
