//! Gathers signatures and rules into functions, and declares them.

use indexmap::IndexMap;

use super::annotations::Subject;
use super::attributes::{Mark, Place, marks};
use super::report::{Report, counted};
use super::scope::ModuleId;
use super::types::{TypeResolver, type_parameters};
use super::{Checked, MISTAKEN, Placed, relations};
use crate::front::syntax::ast::{self, ItemKind, Name, Preface};
use crate::ir::builtins::{Builtin, Scalar};
use crate::ir::rules::{Attributes, Function, FunctionId, Overlap};
use crate::ir::types::{Origin, Signature, Type, join_path};
use crate::source::{Problem, Span, budget};

/// What a function is charged, with its entries in the tables of checking.
const FUNCTION_BYTES: usize = 640;

/// A declared function whose rules are still syntax.
pub(super) struct Written<'a> {
    pub(super) id: FunctionId,
    pub(super) module: ModuleId,
    pub(super) has_signature: bool,
    /// Each rule, and whether it is a law.
    pub(super) rules: Vec<(&'a ast::Rule, bool)>,
    /// Whether the last of them is `#[default]`.
    pub(super) has_default: bool,
}

/// The items of one function.
pub(super) struct Parts<'a> {
    module: ModuleId,
    /// That of the signature, or else of the first rule.
    name: &'a Name,
    signature: Option<(&'a Preface, &'a ast::Signature)>,
    rules: Vec<(&'a Preface, &'a ast::Rule)>,
    is_constant: bool,
}

/// Adds each function to the module, with its name and its arity only.
pub(super) fn declare<'a>(
    checked: &mut Checked,
    items: &[Placed<'a>],
    report: &mut Report,
) -> Vec<Parts<'a>> {
    let mut declared = Vec::new();
    for parts in gather(items, report).into_values() {
        let (Parts { module, name, .. }, id) = (&parts, FunctionId::new(checked.module.functions.len()));
        let path = join_path(checked.scope.path(*module), &name.text);
        if !budget::hold(FUNCTION_BYTES + path.len()) {
            break;
        } else if *module != ModuleId::PRELUDE && name.text.contains("::") {
            let problem = Problem::new(name.span, "a type has no functions of its own");
            report.push(problem.help("leave out the type; a `mod` keeps functions together under one name"));
        }
        let (public, external) = parts.signature.map_or((false, false), |(_, it)| (it.public, it.external));
        let arity = parts.rules.first().map_or(0, |(_, rule)| rule.patterns.len());
        checked.scope.add_function(*module, &name.text, id, public);
        checked.module.functions.push(Function {
            name: path,
            signature: Signature {
                generics: Vec::new(),
                parameters: vec![MISTAKEN; arity],
                result: MISTAKEN,
            },
            attributes: Attributes { public, external, constant: parts.is_constant, ..Attributes::default() },
            rules: Vec::new(),
            columns: Vec::new(),
            origin: module.origin(),
            span: name.span,
        });
        declared.push(parts);
    }
    declared
}

/// Gives `declared`, the last functions of the module, their marks and their written types.
pub(super) fn describe<'a>(
    checked: &mut Checked,
    declared: Vec<Parts<'a>>,
    report: &mut Report,
) -> Vec<Written<'a>> {
    let ids = (checked.module.functions.len() - declared.len()..).map(FunctionId::new);
    let functions = ids.zip(declared).take_while(|_| !budget::is_overdrawn());
    functions.map(|(id, parts)| describe_one(checked, id, &parts, report)).collect()
}

/// What a program has in place of a function of the [library](crate::front::check::library).
pub(super) fn stub(name: std::sync::Arc<str>) -> Function {
    Function {
        name,
        signature: Signature { generics: Vec::new(), parameters: Vec::new(), result: Type::Bool },
        attributes: Attributes { deferred: true, ..Attributes::default() },
        rules: Vec::new(),
        columns: Vec::new(),
        origin: Origin::Prelude,
        span: Span { source: Span::PRELUDE, start: 0, end: 0 },
    }
}

/// Adds the rows of the table of built-ins that casts and operators stand for. The library's text declares the others.
pub(super) fn declare_operators(checked: &mut Checked) {
    let type_of = |scalar: &Scalar| match scalar {
        Scalar::Int => Type::Int,
        Scalar::Float => Type::Float,
        Scalar::Char => Type::Char,
        Scalar::Bool => Type::Bool,
    };
    for builtin in Builtin::named().filter(|row| row.name().contains("::")) {
        let parameters = builtin.parameters().iter().map(type_of).collect();
        let id = FunctionId::new(checked.module.functions.len());
        checked.scope.add_function(ModuleId::PRELUDE, &builtin.name().into(), id, true);
        checked.module.functions.push(Function {
            signature: Signature { generics: Vec::new(), parameters, result: type_of(&builtin.result()) },
            attributes: Attributes { builtin: Some(builtin), ..Attributes::default() },
            ..stub(builtin.name().into())
        });
    }
}

fn gather<'a>(items: &[Placed<'a>], report: &mut Report) -> IndexMap<(ModuleId, &'a str), Parts<'a>> {
    let mut functions = IndexMap::new();
    // The function whose rules are under way. Its own signature may stand among them.
    let mut current = None;
    for &(module, item) in items {
        let Some(name) = item.name() else { continue };
        if let ItemKind::Type(_) | ItemKind::Alias(_) | ItemKind::Module(..) = item.kind {
            current = None;
            continue;
        }
        let new = || Parts { module, name, signature: None, rules: Vec::new(), is_constant: false };
        let parts = functions.entry((module, &*name.text)).or_insert_with(new);
        let here = Some((module, &name.text, name.span.source));
        match (&item.kind, parts.signature) {
            (ItemKind::Signature(signature), None) => {
                (parts.name, parts.signature) = (name, Some((&item.preface, signature)));
            }
            (ItemKind::Constant(constant), None) => {
                (parts.is_constant, parts.signature) = (true, Some((&item.preface, &constant.0)));
                parts.rules.push((&item.preface, &constant.1));
            }
            (ItemKind::Rule(rule), _) => {
                if let Some((_, last)) = parts.rules.last().filter(|_| current != here) {
                    report.push(apart(name, last));
                }
                parts.rules.push((&item.preface, rule));
                current = here;
            }
            (_, first) => {
                let what = if parts.is_constant { "constant" } else { "function" };
                report.duplicate(what, name, first.map_or(name.span, |(_, first)| first.name.span));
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

fn describe_one<'a>(
    checked: &mut Checked,
    id: FunctionId,
    parts: &Parts<'a>,
    report: &mut Report,
) -> Written<'a> {
    let Parts { module, name, is_constant, .. } = *parts;
    let Function { mut attributes, ref signature, .. } = checked.module.functions[id.index()];
    let signature = if let Some((preface, written)) = parts.signature {
        apply(
            &mut attributes,
            preface,
            if is_constant { Place::Elsewhere } else { Place::Signature },
            report,
        );
        checked.annotations.document(Subject::Function(id), preface);
        resolve_signature(checked, module, written, report)
    } else {
        signature.clone()
    };
    let (mut rules, mut has_default) = (Vec::with_capacity(parts.rules.len()), false);
    for &(preface, rule) in &parts.rules {
        if is_constant {
            checked.scope.literals.extend(literal(&rule.body).map(|literal| (id, literal)));
            rules.push((rule, false));
            continue;
        }
        let place = if rules.is_empty() { Place::FirstRule } else { Place::LaterRule };
        if place == Place::FirstRule {
            checked.annotations.document(Subject::Function(id), preface);
        }
        let (is_law, default) = apply(&mut attributes, preface, place, report);
        rules.push((rule, is_law));
        match default {
            Some(span) if is_law => {
                report.push(Problem::new(span, "a `#[simplify]` law cannot be `#[default]`"))
            }
            Some(span) if rules.len() < parts.rules.len() => {
                let problem =
                    Problem::new(span, format!("only the last rule of `{}` can be `#[default]`", name.text));
                report.push(problem.help("move it to the end; to try several in order, use `match`"));
                report.doubt(name);
            }
            _ => has_default = default.is_some(),
        }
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
    let function = &mut checked.module.functions[id.index()];
    (function.signature, function.attributes, function.columns) = (signature, attributes, columns);
    Written { id, module, has_signature: parts.signature.is_some(), rules, has_default }
}

/// The pattern that a constant with this value is.
fn literal(value: &ast::Expr) -> Option<ast::PatternKind> {
    Some(match &value.kind {
        ast::ExprKind::Literal(literal) => ast::PatternKind::Literal(*literal),
        ast::ExprKind::Bool(truth) => ast::PatternKind::Bool(*truth),
        ast::ExprKind::Text(text) => ast::PatternKind::Text(text.clone()),
        _ => return None,
    })
}

fn resolve_signature(
    checked: &Checked,
    module: ModuleId,
    written: &ast::Signature,
    report: &mut Report,
) -> Signature {
    let generics = type_parameters(&written.generics, report);
    let mut types = TypeResolver { checked, module, generics: &generics, report };
    let parameters = written.parameters.iter().map(|parameter| types.resolve(parameter)).collect();
    let result = types.resolve(&written.result);
    Signature { generics, parameters, result }
}

/// Adds the marks in `preface` to `attributes`, and says whether they make a rule a law, and where `default`
/// stands.
fn apply(
    attributes: &mut Attributes,
    preface: &Preface,
    place: Place,
    report: &mut Report,
) -> (bool, Option<Span>) {
    let (mut law, mut default) = (false, None);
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
            (Mark::Default, _) => default = Some(written.name.span),
            (Mark::Stored, _) => attributes.stored = true,
            (Mark::Tabled, _) => attributes.tabled = Some(relations::tabling(written, report)),
            (Mark::Derive, _) => {}
        }
    }
    (law, default)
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
