//! What fold/unfold and accumulators do to flat code: copying, substituting, matching and narrowing.
//!
//! Every binder of a function has a variable of its own, and each operation here keeps that so. Sharing is
//! kept too: an expression takes a variable's place only if it is data, or is evaluated at most once there.

pub(crate) mod facts;
pub(crate) mod matching;
pub(crate) mod narrow;
pub(crate) mod totality;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use flcore::flat::{Arm, Case, Expr, Flexibility, Module, Pattern, VarId};
use flcore::types::{ConstructorId, Declarations};

/// The name of each variable of a function.
pub(crate) type Names = Vec<Arc<str>>;

/// The index of a child, then of a child of that, and so on.
pub(crate) type Path = Vec<usize>;

/// Larger data is shared and not copied.
const MOST_COPIED_SYMBOLS: usize = 24;

/// How many visits to a symbol a pass has left.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Budget(pub usize);

impl Budget {
    pub const DEFAULT: usize = 5_000_000;

    pub fn spend(&mut self, visits: usize) {
        self.0 = self.0.saturating_sub(visits);
    }

    pub fn is_spent(self) -> bool {
        self.0 == 0
    }
}

pub(crate) fn symbols(expr: &Expr) -> usize {
    expr.descendants().count()
}

pub(crate) fn fresh(names: &mut Names, name: impl Into<Arc<str>>) -> VarId {
    names.push(name.into());
    VarId::new(names.len() - 1)
}

/// A name for a new function, made of those of others, which may be constants or lie in modules.
pub(crate) fn unqualified(stem: &str) -> String {
    let name = stem.replace("::", "_");
    if name.starts_with(char::is_uppercase) { name.to_lowercase() } else { name }
}

/// `stem`, or `stem` with a number if `module` has a function of that name.
pub(crate) fn unused_name(module: &Module, stem: &str) -> Arc<str> {
    let stem = &*unqualified(stem);
    let taken: HashSet<&str> =
        module.functions.iter().map(|each| &*each.name).filter(|name| name.starts_with(stem)).collect();
    let (mut name, mut number) = (stem.to_owned(), 1);
    while taken.contains(&*name) {
        number += 1;
        name = format!("{stem}{number}");
    }
    name.into()
}

pub(crate) fn take(expr: &mut Expr) -> Expr {
    std::mem::replace(expr, Expr::Fail)
}

pub(crate) fn children(expr: &Expr) -> Vec<&Expr> {
    let mut children = Vec::new();
    expr.for_each_child(|child| children.push(child));
    children
}

fn child_mut(expr: &mut Expr, index: usize) -> Option<&mut Expr> {
    match expr {
        Expr::Construct(_, items) | Expr::Call(_, items) | Expr::Choice(items) => items.get_mut(index),
        Expr::List(items, tail) => items.iter_mut().chain([&mut **tail]).nth(index),
        Expr::Lambda(_, body) | Expr::Free(_, body) | Expr::Values(body) | Expr::Commit(body) => Some(body),
        Expr::Apply(function, arguments) => [&mut **function].into_iter().chain(arguments).nth(index),
        Expr::Primitive(_, operands) => operands.get_mut(index),
        Expr::Let(locals, body) => {
            locals.iter_mut().map(|local| &mut local.1).chain([&mut **body]).nth(index)
        }
        Expr::Case(case) => {
            let Case { scrutinee, arms, default, .. } = &mut **case;
            [scrutinee].into_iter().chain(arms.iter_mut().map(|arm| &mut arm.body)).chain(default).nth(index)
        }
        _ => None,
    }
}

pub(crate) fn get<'e>(expr: &'e Expr, path: &[usize]) -> Option<&'e Expr> {
    path.iter().try_fold(expr, |expr, &index| children(expr).get(index).copied())
}

/// The part at `path`, which exists.
pub(crate) fn at<'e>(expr: &'e Expr, path: &[usize]) -> &'e Expr {
    get(expr, path).expect("the path was found in this expression")
}

/// The same, to change it.
pub(crate) fn at_mut<'e>(expr: &'e mut Expr, path: &[usize]) -> &'e mut Expr {
    path.iter()
        .try_fold(expr, |expr, &index| child_mut(expr, index))
        .expect("the path was found in this expression")
}

pub(crate) fn joined(path: &[usize], rest: &[usize]) -> Path {
    [path, rest].concat()
}

/// The parts that are `wanted`, outermost first. It stays out of closures, whose bodies are evaluated any
/// number of times, and out of `values`, which evaluates every variable that it mentions.
pub(crate) fn parts(expr: &Expr, mut wanted: impl FnMut(&Expr) -> bool) -> Vec<(Path, &Expr)> {
    let (mut found, mut path, mut pending) = (Vec::new(), Path::new(), vec![(0, None, expr)]);
    while let Some((depth, index, expr)) = pending.pop() {
        path.truncate(depth);
        path.extend(index);
        if wanted(expr) {
            found.push((path.clone(), expr));
        }
        if !is_sealed(expr) {
            let below = children(expr).into_iter().enumerate().rev();
            pending.extend(below.map(|(index, child)| (path.len(), Some(index), child)));
        }
    }
    found
}

pub(crate) fn is_sealed(expr: &Expr) -> bool {
    matches!(expr, Expr::Lambda(..) | Expr::Values(_))
}

pub(crate) fn is_constructed(expr: &Expr) -> bool {
    matches!(expr, Expr::Literal(_) | Expr::Construct(..) | Expr::List(..))
}

/// Whether evaluating it does nothing. A constructor of a strict type is a value only if its fields are.
pub(crate) fn is_value(types: &Declarations, expr: &Expr) -> bool {
    match expr {
        Expr::Construct(constructor, fields) if types.is_strict(*constructor) => {
            fields.iter().all(|field| is_value(types, field))
        }
        _ => is_constructed(expr) || matches!(expr, Expr::Function(_) | Expr::Lambda(..)),
    }
}

/// Whether it is a constructor term that evaluates none of its variables, which nothing is lost by copying.
pub(crate) fn is_copyable(types: &Declarations, expr: &Expr) -> bool {
    let forces = |part: &Expr| {
        matches!(part, Expr::Construct(constructor, fields)
            if types.is_strict(*constructor) && fields.iter().any(|field| matches!(field, Expr::Var(_))))
    };
    is_data(expr) && !expr.descendants().any(forces)
}

/// Whether it is a constructor term.
pub(crate) fn is_data(expr: &Expr) -> bool {
    expr.descendants().all(|part| is_constructed(part) || matches!(part, Expr::Var(_) | Expr::Function(_)))
}

/// The most times that one evaluation of `expr` can reach a part that is `counted`.
pub(crate) fn most_uses(expr: &Expr, counted: &impl Fn(&Expr) -> bool) -> usize {
    if counted(expr) {
        return 1;
    }
    let uses: Vec<usize> = children(expr).into_iter().map(|child| most_uses(child, counted)).collect();
    let most = |uses: &[usize]| uses.iter().copied().max().unwrap_or(0);
    match expr {
        Expr::Case(_) => uses[0] + most(&uses[1..]),
        Expr::Choice(_) => most(&uses),
        _ if is_sealed(expr) => 2 * uses[0].min(1),
        _ => uses.iter().sum(),
    }
}

fn for_each_binder_mut(expr: &mut Expr, visit: impl FnMut(&mut VarId)) {
    match expr {
        Expr::Lambda(variables, _) | Expr::Free(variables, _) => variables.iter_mut().for_each(visit),
        Expr::Let(locals, _) => locals.iter_mut().map(|local| &mut local.0).for_each(visit),
        Expr::Case(case) => case.arms.iter_mut().flat_map(|arm| fields_mut(&mut arm.pattern)).for_each(visit),
        _ => {}
    }
}

pub(crate) fn fields_mut(pattern: &mut Pattern) -> &mut [VarId] {
    if let Pattern::Construct(_, fields) = pattern { fields } else { &mut [] }
}

/// A copy of `expr` whose binders come from `declare`, and whose other variables follow `renaming`.
pub(crate) fn renamed(
    expr: &Expr,
    mut renaming: HashMap<VarId, VarId>,
    mut declare: impl FnMut(VarId) -> VarId,
) -> Expr {
    fn rename(
        expr: &mut Expr,
        renaming: &mut HashMap<VarId, VarId>,
        declare: &mut dyn FnMut(VarId) -> VarId,
    ) {
        if let Expr::Var(variable) = expr {
            *variable = renaming.get(variable).copied().unwrap_or(*variable);
        }
        for_each_binder_mut(expr, |binder| {
            let new = declare(*binder);
            renaming.insert(std::mem::replace(binder, new), new);
        });
        expr.for_each_child_mut(|child| rename(child, renaming, declare));
    }
    let mut copy = expr.clone();
    rename(&mut copy, &mut renaming, &mut declare);
    copy
}

/// A copy of `expr` for the same function.
pub(crate) fn copy(expr: &Expr, names: &mut Names) -> Expr {
    renamed(expr, HashMap::new(), |binder| fresh(names, names[binder.index()].clone()))
}

/// Puts a copy of its value in the place of each variable of `values`, all at once.
pub(crate) fn substitute(expr: &mut Expr, values: &HashMap<VarId, Expr>, names: &mut Names) {
    match expr {
        Expr::Var(variable) => {
            if let Some(value) = values.get(variable) {
                *expr = copy(value, names);
            }
        }
        _ => expr.for_each_child_mut(|child| substitute(child, values, names)),
    }
}

/// `body` with each variable standing for its value. No value mentions one of these variables.
pub(crate) fn bind(
    types: &Declarations,
    bindings: Vec<(VarId, Expr)>,
    mut body: Expr,
    names: &mut Names,
) -> Expr {
    let (mut values, mut locals) = (HashMap::new(), Vec::new());
    for (variable, value) in bindings {
        let is_use = |part: &Expr| *part == Expr::Var(variable);
        let is_small = symbols(&value) <= MOST_COPIED_SYMBOLS;
        let is_once = || {
            most_uses(&body, &is_use) <= 1
                && (is_small || body.descendants().filter(|part| is_use(part)).count() <= 1)
        };
        if (is_small && is_copyable(types, &value)) || is_once() {
            values.insert(variable, value);
        } else {
            locals.push((variable, value));
        }
    }
    substitute(&mut body, &values, names);
    if locals.is_empty() { body } else { Expr::Let(locals, Box::new(body)) }
}

pub(crate) fn construct(constructor: ConstructorId, mut fields: Vec<Expr>) -> Expr {
    match (constructor == ConstructorId::CONS).then(|| fields.pop()).flatten() {
        Some(tail) => Expr::List(fields, Box::new(tail)),
        None => Expr::Construct(constructor, fields),
    }
}

pub(crate) fn tuple(fields: Vec<Expr>) -> Expr {
    Expr::Construct(ConstructorId::TUPLE, fields)
}

pub(crate) fn variables(variables: &[VarId]) -> Vec<Expr> {
    variables.iter().copied().map(Expr::Var).collect()
}

/// The term that `pattern` stands for.
pub(crate) fn term(pattern: &Pattern) -> Expr {
    match pattern {
        Pattern::Literal(literal) => Expr::Literal(*literal),
        Pattern::Construct(constructor, fields) => construct(*constructor, variables(fields)),
        _ => Expr::Fail,
    }
}

/// What `list` is without its first `count` items, of which it spells out at least that many.
pub(crate) fn after(items: &[Expr], tail: &Expr, count: usize) -> Expr {
    match &items[count..] {
        [] => tail.clone(),
        rest => Expr::List(rest.to_vec(), Box::new(tail.clone())),
    }
}

/// A flexible case without a default.
pub(crate) fn flexible(scrutinee: Expr, arms: impl IntoIterator<Item = (Pattern, Expr)>) -> Expr {
    let arms = arms.into_iter().map(|(pattern, body)| Arm { pattern, body }).collect();
    Expr::Case(Box::new(Case { flexibility: Flexibility::Flexible, scrutinee, arms, default: None }))
}

/// The children of which one gives the value of `expr`, if it only declares locals or branches.
pub(crate) fn tails(expr: &Expr) -> std::ops::Range<usize> {
    match expr {
        Expr::Let(locals, _) => locals.len()..locals.len() + 1,
        Expr::Free(..) => 0..1,
        Expr::Choice(alternatives) => 0..alternatives.len(),
        Expr::Case(case) => 1..1 + case.arms.len() + case.default.iter().len(),
        _ => 0..0,
    }
}

/// Visits the [`tails`] of `expr` with their indices, to change them.
pub(crate) fn for_each_tail_mut(expr: &mut Expr, mut visit: impl FnMut(usize, &mut Expr)) {
    let (tails, mut index) = (tails(expr), 0);
    expr.for_each_child_mut(|child| {
        if tails.contains(&index) {
            visit(index, child);
        }
        index += 1;
    });
}
