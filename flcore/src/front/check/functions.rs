//! Gathers signatures and rules into functions, and declares them.

use indexmap::IndexMap;

use super::annotations::Subject;
use super::attributes::{Mark, Place, marks};
use super::report::{Report, counted};
use super::types::{TypeResolver, type_parameters};
use super::{Checked, MISTAKEN, relations};
use crate::front::syntax::ast::{self, Item, ItemKind, Name, Preface};
use crate::ir::builtins::{Builtin, Scalar};
use crate::ir::rules::{Attributes, Function, FunctionId, Overlap};
use crate::ir::types::{Origin, Signature, Type};
use crate::source::{Problem, Span, budget};

/// What a function is charged, with its entries in the tables of checking.
const FUNCTION_BYTES: usize = 640;

/// A declared function whose rules are still syntax.
pub(super) struct Written<'a> {
    pub(super) id: FunctionId,
    pub(super) has_signature: bool,
    /// Each rule, and whether it is a law.
    pub(super) rules: Vec<(&'a ast::Rule, bool)>,
}

struct Parts<'a> {
    first_mention: &'a Name,
    signature: Option<(&'a Preface, &'a ast::Signature)>,
    rules: Vec<(&'a Preface, &'a ast::Rule)>,
}

/// Adds each function to the module, without rules. One that has no signature gets its arity only.
pub(super) fn declare<'a>(
    checked: &mut Checked,
    items: &'a [Item],
    origin: Origin,
    report: &mut Report,
) -> Vec<Written<'a>> {
    let functions = gather(items, report);
    let written = functions
        .values()
        .take_while(|_| !budget::is_overdrawn())
        .map(|parts| declare_one(checked, parts, origin, report))
        .collect();
    if origin == Origin::Prelude {
        checked.scope.prelude = checked.scope.functions.clone().into();
    }
    written
}

/// Adds the named rows of the table of built-ins.
pub(super) fn declare_builtins(checked: &mut Checked) {
    let type_of = |scalar: &Scalar| match scalar {
        Scalar::Int => Type::Int,
        Scalar::Float => Type::Float,
        Scalar::Char => Type::Char,
        Scalar::Bool => Type::Bool,
    };
    for builtin in Builtin::named() {
        let parameters = builtin.parameters().iter().map(type_of).collect();
        checked
            .scope
            .functions
            .insert(builtin.name().into(), FunctionId::new(checked.module.functions.len()));
        checked.module.functions.push(Function {
            name: builtin.name().into(),
            signature: Signature { generics: Vec::new(), parameters, result: type_of(&builtin.result()) },
            attributes: Attributes { builtin: Some(builtin), ..Attributes::default() },
            rules: Vec::new(),
            columns: Vec::new(),
            origin: Origin::Prelude,
            span: Span { source: Span::PRELUDE, start: 0, end: 0 },
        });
    }
}

fn gather<'a>(items: &'a [Item], report: &mut Report) -> IndexMap<&'a str, Parts<'a>> {
    let mut functions = IndexMap::new();
    // The function whose rules are under way. Its own signature may stand among them.
    let mut current = None;
    for item in items {
        let Some(name) = item.name() else { continue };
        if let ItemKind::Type(_) = item.kind {
            current = None;
            continue;
        }
        let new = || Parts { first_mention: name, signature: None, rules: Vec::new() };
        let parts = functions.entry(&*name.text).or_insert_with(new);
        let here = Some((&name.text, name.span.source));
        match (&item.kind, parts.signature) {
            (ItemKind::Signature(signature), None) => parts.signature = Some((&item.preface, signature)),
            (ItemKind::Rule(rule), _) => {
                if let Some((_, last)) = parts.rules.last().filter(|_| current != here) {
                    report.push(apart(name, last));
                }
                parts.rules.push((&item.preface, rule));
                current = here;
            }
            (_, first) => {
                report.duplicate("function", name, first.map_or(name.span, |(_, first)| first.name.span));
                report.doubt(name);
            }
        }
        current = current.filter(|_| current == here);
    }
    functions
}

fn apart(name: &Name, last: &ast::Rule) -> Problem {
    if name.span.source != last.span.source {
        return Problem::new(name.span, format!("`{}` is already defined in another source", name.text))
            .label(last.span, "its last rule is here")
            .help("the rules of a function stand together: add this one there, or give it another name");
    }
    Problem::new(name.span, format!("the rules of `{}` must stand together", name.text))
        .label(last.span, "the rule before it is here")
        .help("move this rule there, or rename it if it is another function")
}

fn declare_one<'a>(
    checked: &mut Checked,
    parts: &Parts<'a>,
    origin: Origin,
    report: &mut Report,
) -> Written<'a> {
    budget::hold(FUNCTION_BYTES);
    let id = FunctionId::new(checked.module.functions.len());
    let name = parts.signature.map_or(parts.first_mention, |(_, signature)| &signature.name);
    let mut attributes = Attributes::default();
    let signature = if let Some((preface, written)) = parts.signature {
        (attributes.public, attributes.external) = (written.public, written.external);
        apply(&mut attributes, preface, Place::Signature, report);
        checked.annotations.document(Subject::Function(id), preface);
        resolve_signature(checked, written, report)
    } else {
        let arity = parts.rules.first().map_or(0, |(_, rule)| rule.patterns.len());
        Signature { generics: Vec::new(), parameters: vec![MISTAKEN; arity], result: MISTAKEN }
    };
    let mut rules = Vec::with_capacity(parts.rules.len());
    for &(preface, rule) in &parts.rules {
        let place = if rules.is_empty() { Place::FirstRule } else { Place::LaterRule };
        if place == Place::FirstRule {
            checked.annotations.document(Subject::Function(id), preface);
        }
        rules.push((rule, apply(&mut attributes, preface, place, report)));
    }
    let mut written = parts.signature.iter().flat_map(|(preface, _)| &preface.attributes);
    let stored = written.find(|attribute| &*attribute.name.text == "stored");
    let columns = stored.map(|stored| relations::columns(stored, &signature, report)).unwrap_or_default();
    let unrelated =
        relations::check(name, &mut attributes, &rules, (&signature, &checked.module.declarations));
    if !report.doubts(&name.text)
        && let Some(problem) = unrelated
            .or_else(|| misfit(name, attributes, &rules))
            .or_else(|| wrong_arity(name, parts, &signature))
    {
        report.push(problem);
        report.doubt(name);
    }
    checked.scope.functions.insert(name.text.clone(), id);
    let (name, span) = (name.text.clone(), name.span);
    checked.module.functions.push(Function {
        name,
        signature,
        attributes,
        rules: Vec::new(),
        columns,
        origin,
        span,
    });
    Written { id, has_signature: parts.signature.is_some(), rules }
}

fn resolve_signature(checked: &Checked, written: &ast::Signature, report: &mut Report) -> Signature {
    let generics = type_parameters(&written.generics, report);
    let declarations = &checked.module.declarations;
    let mut types = TypeResolver { scope: &checked.scope, declarations, generics: &generics, report };
    let parameters = written.parameters.iter().map(|parameter| types.resolve(parameter)).collect();
    let result = types.resolve(&written.result);
    Signature { generics, parameters, result }
}

/// Adds the marks in `preface` to `attributes`, and says whether they make a rule a law.
fn apply(attributes: &mut Attributes, preface: &Preface, place: Place, report: &mut Report) -> bool {
    let mut law = false;
    for (mark, written) in marks(preface, place, report) {
        match (mark, attributes.overlap) {
            (Mark::Nondet, Overlap::Confluent) | (Mark::Confluent, Overlap::Nondeterministic) => {
                let problem = Problem::new(
                    written.name.span,
                    "a function cannot be both `#[nondet]` and `#[confluent]`",
                );
                report
                    .push(problem.help("keep `#[confluent]` only if overlapping rules give the same value"));
            }
            (Mark::Nondet, _) => attributes.overlap = Overlap::Nondeterministic,
            (Mark::Confluent, _) => attributes.overlap = Overlap::Confluent,
            (Mark::Rigid, _) => attributes.rigid = true,
            (Mark::Strict, _) => attributes.strict = true,
            (Mark::Specialize, _) => attributes.specialize = true,
            (Mark::Simplify, _) => law = true,
            (Mark::Stored, _) => attributes.stored = true,
            (Mark::Tabled, _) => attributes.tabled = Some(relations::tabling(written, report)),
            (Mark::Derive, _) => {}
        }
    }
    law
}

/// An `extern` function has no rules, and any other has one that is not a law.
fn misfit(name: &Name, attributes: Attributes, rules: &[(&ast::Rule, bool)]) -> Option<Problem> {
    let text = &name.text;
    Some(match rules {
        [] if attributes.external || attributes.stored => return None,
        [] => Problem::new(name.span, format!("`{text}` has a signature but no rules")).help(format!(
            "add a rule such as `{text}(..) => ..;`, mark it `#[stored]` if it has rows of data, or write `extern fn` if the host implements it"
        )),
        [(first, _), ..] if attributes.external => {
            Problem::new(first.name.span, format!("`{text}` is `extern`, so it cannot have rules"))
                .label(name.span, "it is declared here")
                .help("remove `extern` or the rules")
        }
        [(first, _), ..] if rules.iter().all(|(_, law)| *law) => {
            Problem::new(first.name.span, format!("`{text}` has only `#[simplify]` laws"))
                .help("a law adds to a function's rules, so give it at least one that is not marked")
        }
        _ => return None,
    })
}

fn wrong_arity(name: &Name, parts: &Parts<'_>, signature: &Signature) -> Option<Problem> {
    let arity = signature.parameters.len();
    let (_, rule) = parts.rules.iter().find(|(_, rule)| rule.patterns.len() != arity)?;
    let other = if parts.signature.is_some() { "its signature" } else { "its first rule" };
    let given = counted(rule.patterns.len(), "argument");
    let problem = Problem::new(
        rule.span,
        format!("this rule of `{}` takes {given}, but {other} takes {arity}", name.text),
    );
    Some(
        problem
            .label(name.span, format!("{other} is here"))
            .help("a name means one function, with one number of arguments"),
    )
}
