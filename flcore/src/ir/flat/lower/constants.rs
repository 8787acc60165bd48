//! Checks that each `const` has one value: it does not refer to itself, and outside an inner search it neither
//! chooses nor makes a logic variable. This is judged on the flat form, where each choice among rules is
//! spelled out.

use crate::ir::flat::{Attributes, Expr, Function};
use crate::ir::rules::{self, Overlap};
use crate::source::Problem;
use crate::source::order::components;
use crate::source::preorder::preorder;

/// What a function does that a constant may not, and which function that is.
type Fault = (&'static str, usize);

/// The mistakes in the constants of `module`, whose flat form is `functions`.
pub(super) fn check(module: &rules::Module, functions: &[&Function]) -> Vec<Problem> {
    let mut problems = Vec::new();
    let all = Vec::from_iter(
        functions.iter().map(|it| code(it).flat_map(Expr::descendants).filter_map(callee).collect()),
    );
    for component in components(&all) {
        let Some(&first) = component.iter().find(|&&index| functions[index].attributes.constant) else {
            continue;
        };
        if let Some(&next) = all[first].iter().find(|next| component.binary_search(next).is_ok()) {
            let (name, span) = (&functions[first].name, module.functions[first].span);
            let way =
                if next == first { String::new() } else { format!(", through `{}`", functions[next].name) };
            let problem = Problem::new(span, format!("the constant `{name}` refers to itself{way}"));
            problems.push(problem.help("make it a function without parameters"));
        }
    }
    let outer = Vec::from_iter(
        functions.iter().map(|it| outside_searches(it).filter_map(callee).collect::<Vec<_>>()),
    );
    let mut faults: Vec<Option<Fault>> = vec![None; functions.len()];
    for component in components(&outer) {
        let own = component.iter().find_map(|&index| Some((own_fault(functions[index])?, index)));
        let fault =
            own.or_else(|| component.iter().flat_map(|&index| &outer[index]).find_map(|&next| faults[next]));
        for &index in &component {
            // A constant answers for itself.
            let Some((what, culprit)) = fault.filter(|_| functions[index].attributes.constant) else {
                faults[index] = fault;
                continue;
            };
            let way =
                if culprit == index { String::new() } else { format!(", in `{}`", functions[culprit].name) };
            let message = format!("the constant `{}` may {what}{way}", functions[index].name);
            let help = "write `once(..)` for the first value or `values(..)` for all, or make it a function";
            problems.push(Problem::new(module.functions[index].span, message).help(help));
        }
    }
    problems
}

/// What a call on known arguments runs. Rules that agree are no choice.
fn code(function: &Function) -> impl Iterator<Item = &Expr> {
    let (rules, laws) =
        function.simplification.as_ref().map_or((&[][..], &[][..]), |it| (&it.rules[..], &it.laws[..]));
    rules.iter().chain(laws).chain(rules.is_empty().then_some(&function.body))
}

fn outside_searches(function: &Function) -> impl Iterator<Item = &Expr> {
    code(function).flat_map(|root| {
        preorder(root, |expr, visit| {
            if !matches!(expr, Expr::Values(_)) {
                expr.for_each_child(visit)
            }
        })
    })
}

fn callee(expr: &Expr) -> Option<usize> {
    if let Expr::Call(id, _) | Expr::Function(id) = expr { Some(id.index()) } else { None }
}

fn own_fault(function: &Function) -> Option<&'static str> {
    let Attributes { stored, given, overlap, .. } = function.attributes;
    if stored || given.is_some() && overlap == Overlap::Nondeterministic {
        return Some("choose among rows");
    }
    outside_searches(function).find_map(|expr| match expr {
        Expr::Choice(_) => Some("make a choice"),
        Expr::Free(..) => Some("make a logic variable"),
        _ => None,
    })
}
