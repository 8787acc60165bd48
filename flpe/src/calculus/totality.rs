//! A sufficient test that functions are total: their cases are exhaustive and their recursion is structural.

use std::collections::{BTreeSet, HashMap};

use flcore::flat::{Case, Expr, FunctionId, Module, Pattern, Primitive, VarId};
use flcore::types::ConstructorId;

use super::facts::{Facts, mentions};
use super::matching::alike;
use super::{substitute, term};

/// Why `expr` may have no value for some ground arguments, if it may. Overflow is left aside.
pub(crate) fn doubt(module: &Module, facts: &Facts, expr: &Expr) -> Option<String> {
    if let Some(reason) = gap(module, expr) {
        return Some(format!("the expression {reason}"));
    }
    let called = |part: &Expr| if let Expr::Call(id, _) = part { Some(*id) } else { None };
    let mut pending: Vec<FunctionId> = expr.descendants().filter_map(called).collect();
    let mut reached = BTreeSet::new();
    while let Some(id) = pending.pop() {
        if reached.insert(id) {
            pending.extend(mentions(&module.functions[id.index()]));
        }
    }
    reached.iter().find_map(|&id| {
        let function = &module.functions[id.index()];
        let cycle = || reached.iter().copied().filter(move |&other| facts.are_in_one_cycle(id, other));
        let shrinks = |index| cycle().all(|member| shrinks(module, facts, member, index));
        let reason = if function.attributes.external {
            Some("is `extern`")
        } else if function.attributes.relation_mark().is_some() {
            Some("is stored or tabled")
        } else if function.attributes.builtin.is_some() {
            None
        } else if facts.is_recursive(id) && !(0..function.arity()).any(shrinks) {
            Some("has no argument that shrinks in every recursive call")
        } else {
            gap(module, &function.body)
        };
        Some(format!("`{}` {}", function.name, reason?))
    })
}

fn gap(module: &Module, expr: &Expr) -> Option<&'static str> {
    expr.descendants().find_map(|part| match part {
        Expr::Fail | Expr::Primitive(Primitive::Unify, _) => Some("can fail"),
        Expr::Apply(..) => Some("calls a function value"),
        Expr::Free(..) => Some("makes a logic variable"),
        Expr::Case(case) if !is_exhaustive(module, case) => Some("leaves out a case"),
        _ => None,
    })
}

/// Whether some arm fits every value.
pub(crate) fn is_exhaustive(module: &Module, case: &Case) -> bool {
    let Some(Pattern::Construct(constructor, _)) = case.arms.first().map(|arm| &arm.pattern) else {
        return case.default.is_some();
    };
    let constructors = match module.declarations.constructors[constructor.index()].owner {
        Some(owner) => module.declarations.types[owner.index()].constructors.len(),
        None if *constructor == ConstructorId::TUPLE => 1,
        None => 2,
    };
    case.default.is_some() || case.arms.len() == constructors
}

/// Whether each call that `id` makes within its cycle has, at `index`, a proper part of its own argument.
fn shrinks(module: &Module, facts: &Facts, id: FunctionId, index: usize) -> bool {
    let function = &module.functions[id.index()];
    let mut names = function.variables.clone();
    let mut pending = vec![(&function.body, Expr::Var(VarId::new(index)), Vec::new())];
    while let Some((expr, known, smaller)) = pending.pop() {
        match expr {
            Expr::Function(callee) if facts.are_in_one_cycle(id, *callee) => return false,
            Expr::Call(callee, arguments) if facts.are_in_one_cycle(id, *callee) => {
                let is_part = |argument: &Expr| {
                    smaller.contains(argument)
                        || known.descendants().skip(1).any(|part| alike(part, argument))
                };
                if index >= function.arity() || !arguments.get(index).is_some_and(is_part) {
                    return false;
                }
            }
            Expr::Case(case) => {
                if let Expr::Var(tested) = case.scrutinee
                    && known.descendants().any(|part| *part == case.scrutinee)
                {
                    for arm in &case.arms {
                        let (mut known, mut smaller) = (known.clone(), smaller.clone());
                        substitute(&mut known, &HashMap::from([(tested, term(&arm.pattern))]), &mut names);
                        smaller.extend(arm.pattern.variables().iter().copied().map(Expr::Var));
                        pending.push((&arm.body, known, smaller));
                    }
                    pending
                        .extend(case.default.iter().map(|default| (default, known.clone(), smaller.clone())));
                    continue;
                }
            }
            _ => {}
        }
        expr.for_each_child(|child| pending.push((child, known.clone(), smaller.clone())));
    }
    true
}
