//! One step of needed narrowing on an expression.
//!
//! A variable is not bound: the case that needs it moves to the front, with its arms in order and as rigid
//! or flexible as it was. That case was the first thing that evaluation would do, so nothing can tell.

use std::collections::HashMap;

use flcore::flat::{Arm, Case, Expr, Function, FunctionId, Literal, Module, Pattern, Primitive, VarId};
use flcore::types::ConstructorId;

use super::{
    Names, Path, after, at, at_mut, bind, copy, fields_mut, for_each_tail_mut, fresh, is_value, joined,
    renamed, substitute, take, term,
};

/// What evaluating an expression does first.
pub(crate) enum Need<'m> {
    /// It applies a function, or takes an arm of a case, at this path.
    Redex(Path),
    /// A function's case needs this variable.
    Variable(VarId, &'m Function, &'m Case),
    /// It reaches locals, a failure, or a case on what cannot be unfolded, at this path.
    Control(Path),
    Nothing,
}

/// Narrowing in one function.
pub(crate) struct Narrower<'m> {
    module: &'m Module,
    pub names: Names,
    /// Where in the result each call was unfolded, one for each application that is saved.
    pub calls: Vec<Path>,
}

/// Whether the body of `function` is all that there is to its rules, so that it can be changed.
pub(crate) fn is_rewritable(function: &Function) -> bool {
    !function.attributes.external
        && !function.attributes.sealed
        && function.attributes.builtin.is_none()
        && function.attributes.relation_mark().is_none()
        && function.simplification.is_none()
}

/// Whether a call of `function` can be replaced by its body.
pub(crate) fn is_unfoldable(function: &Function) -> bool {
    is_rewritable(function) && may_be_opened(function)
}

/// Whether nothing is lost if its rules take the place of a call. A `const` would be computed more than once.
pub(crate) fn may_be_opened(function: &Function) -> bool {
    let computes =
        || function.body.descendants().any(|part| matches!(part, Expr::Call(..) | Expr::Apply(..)));
    !(function.attributes.strict || function.attributes.sealed || function.attributes.constant && computes())
}

/// The name of the strict function or constructor with which the evaluation of `expr` starts, if it does.
pub(crate) fn strict_start<'m>(module: &'m Module, expr: &Expr) -> Option<&'m str> {
    match expr {
        Expr::Call(id, _) => {
            let function = &module.functions[id.index()];
            function.attributes.strict.then_some(&*function.name)
        }
        Expr::Construct(id, _) if !is_value(&module.declarations, expr) => {
            Some(&module.declarations.constructors[id.index()].name)
        }
        Expr::Case(case) => strict_start(module, &case.scrutinee),
        Expr::Let(_, body) => strict_start(module, body),
        Expr::Primitive(_, operands) => strict_start(module, first_operand(operands).1),
        _ => None,
    }
}

/// The operand that is evaluated first, and its index.
fn first_operand(operands: &[Expr; 2]) -> (usize, &Expr) {
    let index = usize::from(matches!(operands[0], Expr::Literal(_)));
    (index, &operands[index])
}

/// Whether a variable that `case` tests can be replaced by each of its patterns. That of a strict type would
/// be no value there, since nothing records that its fields have been evaluated.
fn can_split(module: &Module, case: &Case) -> bool {
    // What fits `0.0` may be `-0.0`.
    let is_exact =
        |arm: &Arm| !matches!(arm.pattern, Pattern::Literal(Literal::Float(number)) if number.get() == 0.0);
    case.default.is_none()
        && case.arms.iter().all(|arm| is_exact(arm) && is_value(&module.declarations, &term(&arm.pattern)))
}

pub(crate) fn need<'m>(module: &'m Module, expr: &Expr) -> Need<'m> {
    match expr {
        Expr::Call(id, arguments) if is_unfoldable(&module.functions[id.index()]) => {
            call_need(module, &module.functions[id.index()], arguments)
        }
        Expr::Case(case) if is_value(&module.declarations, &case.scrutinee) => Need::Redex(Path::new()),
        Expr::Case(case) => inner_need(module, &case.scrutinee, &[0]).unwrap_or(Need::Control(Path::new())),
        Expr::Let(..) | Expr::Fail => Need::Control(Path::new()),
        Expr::Primitive(Primitive::Arithmetic(_) | Primitive::Float(_), operands) => {
            let (index, operand) = first_operand(operands);
            inner_need(module, operand, &[index]).unwrap_or(Need::Nothing)
        }
        _ => Need::Nothing,
    }
}

fn inner_need<'m>(module: &'m Module, expr: &Expr, path: &[usize]) -> Option<Need<'m>> {
    match need(module, expr) {
        Need::Redex(rest) => Some(Need::Redex(joined(path, &rest))),
        Need::Control(rest) => Some(Need::Control(joined(path, &rest))),
        Need::Nothing => None,
        variable @ Need::Variable(..) => Some(variable),
    }
}

/// A part of the arguments of a call. Of a list, the first `skipped` items do not belong to it.
#[derive(Clone)]
struct Part<'e> {
    expr: &'e Expr,
    path: Path,
    skipped: usize,
}

impl Part<'_> {
    fn field(&self, index: usize) -> Self {
        let child = |expr, index| Self { expr, path: joined(&self.path, &[index]), skipped: 0 };
        match self.expr {
            Expr::List(items, _) if index == 0 => child(&items[self.skipped], self.skipped),
            Expr::List(items, tail) if self.skipped + 1 == items.len() => child(tail, items.len()),
            Expr::Construct(_, fields) => child(&fields[index], index),
            _ => Self { skipped: self.skipped + 1, ..self.clone() },
        }
    }
}

fn call_need<'m>(module: &'m Module, function: &'m Function, arguments: &[Expr]) -> Need<'m> {
    let part = |(index, expr)| (VarId::new(index), Part { expr, path: vec![index], skipped: 0 });
    let mut known: HashMap<VarId, Part<'_>> = arguments.iter().enumerate().map(part).collect();
    let mut body = &function.body;
    while let Expr::Case(case) = body
        && let Expr::Var(tested) = case.scrutinee
        && let Some(part) = known.get(&tested).cloned()
    {
        match part.expr {
            Expr::Var(variable) if can_split(module, case) => {
                return Need::Variable(*variable, function, case);
            }
            value if is_value(&module.declarations, value) => {
                let Some(arm) = case.arms.iter().find(|arm| fits(&arm.pattern, value)) else { break };
                let fields = arm.pattern.variables().iter().enumerate();
                known.extend(fields.map(|(index, &field)| (field, part.field(index))));
                body = &arm.body;
            }
            other => return inner_need(module, other, &part.path).unwrap_or(Need::Redex(Path::new())),
        }
    }
    Need::Redex(Path::new())
}

fn fits(pattern: &Pattern, value: &Expr) -> bool {
    match (pattern, value) {
        (Pattern::Literal(a), Expr::Literal(b)) => a.compare(*b).is_eq(),
        (Pattern::Construct(a, _), Expr::Construct(b, _)) => a == b,
        (Pattern::Construct(constructor, _), Expr::List(..)) => *constructor == ConstructorId::CONS,
        _ => false,
    }
}

impl<'m> Narrower<'m> {
    pub fn new(module: &'m Module, function: FunctionId) -> Self {
        Self { module, names: module.functions[function.index()].variables.clone(), calls: Vec::new() }
    }

    /// Takes a step at `focus`, and moves the tests of variables that it needs to the root of `expr`.
    /// That is exact if `focus` is the root. Returns whether there was a step to take.
    pub fn step(&mut self, expr: &mut Expr, focus: &[usize]) -> bool {
        self.step_below(expr, focus, &[])
    }

    fn step_below(&mut self, expr: &mut Expr, focus: &[usize], place: &[usize]) -> bool {
        match need(self.module, at(expr, focus)) {
            Need::Nothing => return false,
            Need::Redex(path) => {
                let redex = at_mut(expr, &joined(focus, &path));
                self.calls.extend(matches!(redex, Expr::Call(..)).then(|| place.to_vec()));
                self.reduce(redex);
            }
            Need::Variable(variable, function, case) => {
                *expr = self.split(expr, variable, function, case);
                for_each_tail_mut(expr, |index, arm| {
                    _ = self.step_below(arm, focus, &joined(place, &[index]))
                });
            }
            Need::Control(path) => {
                let context = at_mut(expr, focus);
                let is_let = matches!(at(context, &path), Expr::Let(..));
                if path.is_empty() && !is_let {
                    return false;
                }
                self.lift(context, &path);
                let mut has_stepped = !is_let;
                if is_let {
                    // Moving locals is no step, and a fold after it alone could make a loop.
                    for_each_tail_mut(context, |index, body| {
                        has_stepped = self.step_below(body, &[], &[place, focus, &[index]].concat());
                    });
                }
                return has_stepped;
            }
        }
        true
    }

    /// A case like `case` of `function`, on `variable`, with an instance of `expr` in each arm.
    pub fn split(&mut self, expr: &Expr, variable: VarId, function: &Function, case: &Case) -> Expr {
        let arm = |arm: &Arm| {
            let mut pattern = arm.pattern.clone();
            for field in fields_mut(&mut pattern) {
                *field = fresh(&mut self.names, function.variables[field.index()].clone());
            }
            let mut body = copy(expr, &mut self.names);
            substitute(&mut body, &HashMap::from([(variable, term(&pattern))]), &mut self.names);
            Arm { pattern, body }
        };
        let arms = case.arms.iter().map(arm).collect();
        Expr::Case(Box::new(Case {
            flexibility: case.flexibility,
            scrutinee: Expr::Var(variable),
            arms,
            default: None,
        }))
    }

    /// Turns `context` inside out: what is at `path`, and is evaluated first, comes to hold the rest.
    fn lift(&mut self, context: &mut Expr, path: &[usize]) {
        let mut control = take(at_mut(context, path));
        for_each_tail_mut(&mut control, |_, tail| {
            let mut around = copy(context, &mut self.names);
            *at_mut(&mut around, path) = take(tail);
            *tail = around;
        });
        *context = control;
    }

    /// Replaces a call by its body or a case by its arm, taking arms for as long as the arguments decide.
    pub fn reduce(&mut self, redex: &mut Expr) {
        let mut bindings = Vec::new();
        let mut body = match take(redex) {
            Expr::Call(id, arguments) => {
                let function = &self.module.functions[id.index()];
                let mut declare =
                    |old: VarId| fresh(&mut self.names, function.variables[old.index()].clone());
                let mut renaming = HashMap::new();
                for (index, argument) in arguments.into_iter().enumerate() {
                    let parameter = declare(VarId::new(index));
                    renaming.insert(VarId::new(index), parameter);
                    bindings.push((parameter, argument));
                }
                renamed(&function.body, renaming, declare)
            }
            Expr::Case(mut case) => {
                let subject = fresh(&mut self.names, "x");
                bindings.push((subject, std::mem::replace(&mut case.scrutinee, Expr::Var(subject))));
                Expr::Case(case)
            }
            other => other,
        };
        while let Expr::Case(case) = &mut body
            && let Some(index) = bindings.iter().position(|each| case.scrutinee == Expr::Var(each.0))
            && is_value(&self.module.declarations, &bindings[index].1)
        {
            let (subject, value) = bindings.remove(index);
            let Some(arm) = case.arms.iter_mut().find(|arm| fits(&arm.pattern, &value)) else {
                bindings.push((subject, value));
                body = case.default.take().unwrap_or(Expr::Fail);
                continue;
            };
            let fields = match value {
                Expr::List(items, tail) => vec![items[0].clone(), after(&items, &tail, 1)],
                Expr::Construct(_, fields) => fields,
                _ => Vec::new(),
            };
            bindings.extend(arm.pattern.variables().iter().copied().zip(fields));
            // Whatever uses the subject again must share its fields.
            substitute(&mut arm.body, &HashMap::from([(subject, term(&arm.pattern))]), &mut self.names);
            body = take(&mut arm.body);
        }
        *redex = bind(&self.module.declarations, bindings, body, &mut self.names);
    }
}
