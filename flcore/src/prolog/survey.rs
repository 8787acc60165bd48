//! Finds the functions that a goal reaches, what they need of Prolog, and what must be refused.

use indexmap::IndexSet;

use super::{Construct, Scheme, Simplifying, TranslateError, Translator};
use crate::embed::Program;
use crate::ir::flat::{Expr, Function, FunctionId, Literal, Pattern, Primitive};
use crate::ir::types::Origin;
use crate::source::{Diagnostics, Problem};

/// The scheme for `goal`, and the functions that it reaches in order of first mention.
pub(super) fn survey(
    program: &Program,
    goal: &Function,
    options: &Translator,
) -> Result<(Scheme, IndexSet<FunctionId>), TranslateError> {
    let simplifies = options.simplification && !options.direct;
    let (mut reached, mut threads, mut overlaps, mut plain) = (IndexSet::new(), false, false, true);
    let (mut next, mut visited) = (Some(goal), 0);
    while let Some(function) = next {
        let is_goal = visited == 0;
        let refuse = |construct| TranslateError::Refused {
            construct,
            function: (!is_goal).then(|| function.name.clone()),
        };
        if function.attributes.external && function.origin == Origin::Program {
            return Err(refuse(Construct::Extern));
        }
        if function.attributes.builtin.is_some() || function.attributes.external || function.attributes.sealed
        {
            return Err(refuse(Construct::Builtin));
        }
        let simplification = function.simplification.as_ref().filter(|_| simplifies);
        let laws = simplification.map_or(&[][..], |simplification| &simplification.laws);
        if let Some(simplification) = simplification {
            overlaps = true;
            plain &= laws.is_empty() && !simplification.rules.is_empty() && is_unguarded(&function.body);
        }
        if !options.sharing && !options.direct {
            let agrees = function.simplification.as_ref().is_some_and(|own| !own.rules.is_empty());
            let found = choice_in(&function.body, agrees, is_goal);
            if let Some(construct) =
                found.or_else(|| laws.iter().find_map(|law| choice_in(law, false, false)))
            {
                return Err(refuse(construct));
            }
        }
        for expr in [&function.body].into_iter().chain(laws).flat_map(Expr::descendants) {
            refuse_strictness(program, expr)?;
            match expr {
                Expr::Call(callee, _) | Expr::Function(callee) => _ = reached.insert(*callee),
                Expr::Primitive(Primitive::Concurrent, _) => threads = true,
                Expr::Primitive(Primitive::Float(_), _) | Expr::Literal(Literal::Float(_)) => {
                    return Err(refuse(Construct::Float));
                }
                Expr::Case(case)
                    if case
                        .arms
                        .iter()
                        .any(|arm| matches!(arm.pattern, Pattern::Literal(Literal::Float(_)))) =>
                {
                    return Err(refuse(Construct::Float));
                }
                Expr::Values(_) => return Err(refuse(Construct::Values)),
                _ => {}
            }
        }
        next = reached.get_index(visited).map(|id| &program.flat().functions[id.index()]);
        visited += 1;
    }
    let simplifying = match overlaps {
        false => Simplifying::No,
        true if plain && !options.sharing && !threads => Simplifying::ByTrees,
        true => Simplifying::ByWatches,
    };
    let scheme =
        Scheme { sharing: options.sharing && !options.direct, direct: options.direct, threads, simplifying };
    Ok((scheme, reached))
}

/// Points at the declaration, if `expr` names a strict function or fills the fields of a strict type.
fn refuse_strictness(program: &Program, expr: &Expr) -> Result<(), Diagnostics> {
    let (functions, declarations) = (&program.rules().functions, &program.rules().declarations);
    let marked = match expr {
        Expr::Call(id, _) | Expr::Function(id) => {
            let function = &functions[id.index()];
            function.attributes.strict.then_some((
                &function.name,
                function.span,
                function.attributes.relation_mark(),
            ))
        }
        Expr::Construct(id, fields) if !fields.is_empty() => {
            let owner = declarations.constructors[id.index()].owner.map(|id| &declarations.types[id.index()]);
            owner.filter(|owner| owner.strict).map(|owner| (&owner.name, owner.span, None))
        }
        _ => None,
    };
    let Some((name, span, relation)) = marked else { return Ok(()) };
    let mark = relation.unwrap_or("#[strict]");
    let mut problem = Problem::new(span, format!("`{name}` is `{mark}`, which has no translation to Prolog"));
    if relation.is_none() {
        problem = problem.help("leave the mark out, if the goal's answers do not depend on it");
    }
    Err(Diagnostics::new(vec![problem], program.sources()))
}

/// Whether nothing but patterns stands before the right-hand sides.
fn is_unguarded(body: &Expr) -> bool {
    match body {
        Expr::Commit(_) | Expr::Fail => true,
        Expr::Choice(alternatives) => alternatives.iter().all(is_unguarded),
        Expr::Case(case) => {
            matches!(case.scrutinee, Expr::Var(_)) && case.arms.iter().all(|arm| is_unguarded(&arm.body))
        }
        _ => false,
    }
}

/// What could give two copies of `expr` different values. A choice among rules that `agree` cannot, and
/// neither can a new variable in a place that is evaluated only `once`.
fn choice_in(expr: &Expr, agree: bool, once: bool) -> Option<Construct> {
    let among = |agree, once| {
        let mut found = None;
        expr.for_each_child(|child| found = found.or_else(|| choice_in(child, agree, once)));
        found
    };
    match expr {
        Expr::Choice(_) if !agree => Some(Construct::ChoiceWithoutSharing),
        Expr::Free(..) if !once => Some(Construct::FreeWithoutSharing),
        Expr::Choice(_) | Expr::Lambda(..) => among(agree && matches!(expr, Expr::Choice(_)), false),
        Expr::Case(case) => choice_in(&case.scrutinee, false, false).or_else(|| {
            let mut bodies = case.arms.iter().map(|arm| &arm.body).chain(&case.default);
            bodies.find_map(|body| choice_in(body, agree, false))
        }),
        Expr::Let(locals, body) => {
            let found = locals.iter().find_map(|local| choice_in(&local.1, false, once));
            found.or_else(|| choice_in(body, agree, once))
        }
        Expr::Free(..) => among(agree, once),
        _ => among(false, once),
    }
}
