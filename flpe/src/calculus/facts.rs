//! What can be told about each function of a program without running it.

use std::cmp::Ordering;

use flcore::flat::{Expr, Function, FunctionId, Module, Pattern, Primitive};
use flcore::types::{ConstructorId, Type};

use super::is_data;

/// An argument counts as inspected if it reaches a case through at most this many calls.
const LONGEST_RELAY: usize = 3;

/// Facts about the functions of a module. One that is added later has none.
#[derive(Clone, Debug)]
pub(crate) struct Facts {
    deterministic: Vec<bool>,
    /// Functions that call each other have one number.
    cycles: Vec<usize>,
    recursive: Vec<bool>,
    inspected: Vec<Vec<bool>>,
}

impl Facts {
    pub fn new(module: &Module) -> Self {
        let functions = &module.functions;
        let callees: Vec<Vec<usize>> =
            functions.iter().map(|each| mentions(each).map(FunctionId::index).collect()).collect();
        let mut callers = vec![Vec::new(); functions.len()];
        for (caller, callees) in callees.iter().enumerate() {
            callees.iter().for_each(|&callee| callers[callee].push(caller));
        }
        let reaching =
            |test: &dyn Fn(&Function) -> bool| spread(functions.iter().map(test).collect(), &callers);
        let choosing = reaching(&|each| {
            each.attributes.external
                || each.attributes.relation_mark().is_some()
                || each.simplification.is_some()
                || each.body.descendants().any(chooses)
        });
        let applying = reaching(&|each| each.body.descendants().any(|part| matches!(part, Expr::Apply(..))));
        let fields = module.declarations.constructors.iter().flat_map(|each| &each.fields);
        let stores_closures = fields.into_iter().any(|field| holds_closures(field, false));
        // A closure that does not come in as an argument was made by the code that `choosing` has seen.
        let is_open =
            |each: &Function| each.signature.parameters.iter().any(|ty| holds_closures(ty, stores_closures));
        let cycles = cycles(&callees, &callers);
        let all = 0..functions.len();
        Self {
            deterministic: all
                .clone()
                .map(|id| !(choosing[id] || applying[id] && is_open(&functions[id])))
                .collect(),
            recursive: all.map(|id| callees[id].iter().any(|&callee| cycles[callee] == cycles[id])).collect(),
            cycles,
            inspected: inspected(functions),
        }
    }

    /// Whether two evaluations of `expr` on one branch of the search give one value.
    pub fn is_deterministic(&self, expr: &Expr) -> bool {
        expr.descendants().all(|part| match part {
            Expr::Call(id, _) => self.deterministic.get(id.index()) == Some(&true),
            Expr::Apply(..) => false,
            _ => !chooses(part),
        })
    }

    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive.get(function.index()) == Some(&true)
    }

    pub fn are_in_one_cycle(&self, one: FunctionId, other: FunctionId) -> bool {
        self.is_recursive(one) && self.cycles.get(one.index()) == self.cycles.get(other.index())
    }

    /// Whether `function` branches on its argument at `index`.
    pub fn inspects(&self, function: FunctionId, index: usize) -> bool {
        self.inspected.get(function.index()).is_some_and(|each| each[index])
    }
}

/// The functions that the code of `function` names.
pub(crate) fn mentions(function: &Function) -> impl Iterator<Item = FunctionId> {
    let laws = function.simplification.iter().flat_map(|each| &each.laws);
    [&function.body].into_iter().chain(laws).flat_map(Expr::descendants).filter_map(|part| match part {
        Expr::Call(id, _) | Expr::Function(id) => Some(*id),
        _ => None,
    })
}

fn chooses(expr: &Expr) -> bool {
    match expr {
        Expr::Free(..) => true,
        Expr::Choice(alternatives) => !are_exclusive(alternatives),
        _ => false,
    }
}

/// Whether these are guarded by comparisons of the same two operands, of which at most one holds.
fn are_exclusive(alternatives: &[Expr]) -> bool {
    let guards = alternatives.iter().map(|alternative| {
        let Expr::Case(case) = alternative else { return None };
        let ([arm], None) = (&case.arms[..], &case.default) else { return None };
        let Expr::Primitive(Primitive::Compare(comparison), operands) = &case.scrutinee else { return None };
        let is_guard = matches!(arm.pattern, Pattern::Construct(ConstructorId::TRUE, _));
        (is_guard && operands.iter().all(is_data)).then_some((*comparison, operands))
    });
    guards.collect::<Option<Vec<_>>>().is_some_and(|guards| {
        let holding = |order| guards.iter().filter(|guard| guard.0.holds(order)).count();
        guards.windows(2).all(|pair| pair[0].1 == pair[1].1)
            && [Ordering::Less, Ordering::Equal, Ordering::Greater]
                .into_iter()
                .all(|order| holding(order) <= 1)
    })
}

fn holds_closures(ty: &Type, named_types_do: bool) -> bool {
    let any = |parts: &[Type]| parts.iter().any(|part| holds_closures(part, named_types_do));
    match ty {
        Type::Function(..) => true,
        Type::List(item) => holds_closures(item, named_types_do),
        Type::Tuple(parts) => any(parts),
        Type::Named(_, arguments) => named_types_do || any(arguments),
        _ => false,
    }
}

/// `marked`, and all that it reaches along `edges`.
fn spread(mut marked: Vec<bool>, edges: &[Vec<usize>]) -> Vec<bool> {
    let mut pending: Vec<usize> = (0..marked.len()).filter(|&node| marked[node]).collect();
    while let Some(node) = pending.pop() {
        pending.extend(edges[node].iter().filter(|&&next| !std::mem::replace(&mut marked[next], true)));
    }
    marked
}

/// The strongly connected component of each function, by Kosaraju's algorithm.
fn cycles(callees: &[Vec<usize>], callers: &[Vec<usize>]) -> Vec<usize> {
    let (mut seen, mut finished) = (vec![false; callees.len()], Vec::new());
    let mut pending: Vec<(usize, bool)> = (0..callees.len()).map(|node| (node, false)).collect();
    while let Some((node, is_done)) = pending.pop() {
        if is_done {
            finished.push(node);
        } else if !std::mem::replace(&mut seen[node], true) {
            pending.push((node, true));
            pending.extend(callees[node].iter().map(|&callee| (callee, false)));
        }
    }
    let mut components = vec![usize::MAX; callees.len()];
    for root in finished.into_iter().rev() {
        let mut pending = vec![root];
        while let Some(node) = pending.pop() {
            if components[node] == usize::MAX {
                components[node] = root;
                pending.extend(&callers[node]);
            }
        }
    }
    components
}

fn inspected(functions: &[Function]) -> Vec<Vec<bool>> {
    let mut inspected: Vec<Vec<bool>> = functions.iter().map(|each| vec![false; each.arity()]).collect();
    for (id, function) in (0..=LONGEST_RELAY).flat_map(|_| functions.iter().enumerate()) {
        for part in function.body.descendants() {
            let examined: Vec<&Expr> = match part {
                Expr::Case(case) => vec![&case.scrutinee],
                Expr::Call(callee, arguments) => arguments
                    .iter()
                    .zip(&inspected[callee.index()])
                    .filter(|each| *each.1)
                    .map(|each| each.0)
                    .collect(),
                _ => continue,
            };
            for expr in examined {
                if let Expr::Var(variable) = expr
                    && let Some(flag) = inspected[id].get_mut(variable.index())
                {
                    *flag = true;
                }
            }
        }
    }
    inspected
}
