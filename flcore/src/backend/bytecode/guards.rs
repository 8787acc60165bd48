//! Makes the guards of overlapping rules values of their own, so that they can be tried before a choice.
//!
//! `(a if g) ? (b if h)` becomes `let t = (vs if g), u = (ws if h) in (a if t is vs) ? (b if u is ws)`,
//! where `vs` is a tuple of the variables that the first rule has bound by the end of its guard and uses
//! after it. The [look-ahead](super::choice) then evaluates `t` and `u`, and no work is done twice.

use std::collections::{HashMap, HashSet};

use super::choice::{guard, is_glanceable, is_quick_test};
use crate::ir::flat::{self, Arm, Case, Expr, Flexibility, Pattern, VarId};
use crate::ir::types::{ConstructorId, MAX_ARITY};

/// Each guard takes a slot, and a thunk at each call.
const MOST_GUARDS: usize = 1000;

/// What follows a local or a test that has only one way on.
fn sequel(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Let(_, body) => Some(body),
        Expr::Case(case) if case.default.is_none() && case.arms.len() == 1 => Some(&case.arms[0].body),
        _ => None,
    }
}

/// The number of steps up to the end of the last guard, if a glance cannot see through them.
fn hard_prefix(module: &flat::Module, alternative: &Expr) -> Option<usize> {
    let steps: Vec<&Expr> = std::iter::successors(Some(alternative), |expr| sequel(expr)).collect();
    let length = 1 + steps.iter().rposition(|step| guard(step).is_some())?;
    let is_easy = |step: &&Expr| match step {
        Expr::Case(case) => matches!(case.scrutinee, Expr::Var(_)) || is_quick_test(module, &case.scrutinee),
        _ => false,
    };
    (!steps[..length].iter().all(is_easy)).then_some(length)
}

/// Returns the choice, and the locals that have to stand before it.
pub(super) fn hoist(
    module: &flat::Module,
    mut alternatives: Vec<Expr>,
    fresh: &mut impl FnMut() -> VarId,
) -> (Vec<(VarId, Expr)>, Expr) {
    let lengths: Vec<Option<usize>> = alternatives.iter().map(|one| hard_prefix(module, one)).collect();
    // Before an alternative that cannot be ruled out, there is a choice in any case.
    let is_sure = |index: &usize| lengths[*index].is_none() && !is_glanceable(module, &alternatives[*index]);
    let first = (1..alternatives.len()).rfind(is_sure).unwrap_or(0);
    let mut locals = Vec::new();
    for (alternative, length) in alternatives.iter_mut().zip(lengths).skip(first) {
        if let Some(length) = length.filter(|_| locals.len() < MOST_GUARDS) {
            locals.extend(split(alternative, length, fresh));
        }
    }
    (locals, Expr::Choice(alternatives))
}

/// Takes the first `length` steps out of an alternative, as a local.
fn split(alternative: &mut Expr, length: usize, fresh: &mut impl FnMut() -> VarId) -> Option<(VarId, Expr)> {
    let (mut rest, mut bound) = (&mut *alternative, HashSet::new());
    for _ in 0..length {
        rest.for_each_binder(|variable| _ = bound.insert(variable));
        rest = match rest {
            Expr::Let(_, body) => body,
            Expr::Case(case) => &mut case.arms[0].body,
            _ => return None,
        };
    }
    let mut passed = rest.free_variables();
    passed.retain(|variable| bound.contains(variable));
    if passed.len() > MAX_ARITY {
        return None;
    }
    let tuple = Expr::Construct(ConstructorId::TUPLE, passed.iter().copied().map(Expr::Var).collect());
    let mut body = std::mem::replace(rest, tuple);
    let fields: Vec<VarId> = passed.iter().map(|_| fresh()).collect();
    rename(&mut body, &passed.into_iter().zip(fields.iter().copied()).collect());
    let (local, arm) = (fresh(), Arm { pattern: Pattern::Construct(ConstructorId::TUPLE, fields), body });
    let case =
        Case { flexibility: Flexibility::Rigid, scrutinee: Expr::Var(local), arms: vec![arm], default: None };
    Some((local, std::mem::replace(alternative, Expr::Case(Box::new(case)))))
}

pub(super) fn rename(expr: &mut Expr, names: &HashMap<VarId, VarId>) {
    match expr {
        _ if names.is_empty() => {}
        Expr::Var(variable) => *variable = names.get(variable).copied().unwrap_or(*variable),
        _ => expr.for_each_child_mut(|child| rename(child, names)),
    }
}
