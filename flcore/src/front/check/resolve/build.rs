//! The pieces of rules that other forms are written with.

use crate::ir::rules::{Arm, Expr, ExprKind, Local, Pattern, PatternKind, Primitive, VarId};
use crate::ir::types::ConstructorId;
use crate::source::Span;

pub(super) fn variable(variable: VarId, span: Span) -> Expr {
    Expr { kind: ExprKind::Var(variable), span }
}

pub(super) fn binder(variable: VarId, span: Span) -> Pattern {
    Pattern { kind: PatternKind::Var(variable), span }
}

pub(super) fn fail(span: Span) -> Expr {
    Expr { kind: ExprKind::Fail, span }
}

pub(super) fn boolean(value: bool, span: Span) -> Expr {
    let constructor = if value { ConstructorId::TRUE } else { ConstructorId::FALSE };
    Expr { kind: ExprKind::Construct(constructor, Vec::new()), span }
}

pub(super) fn primitive(primitive: Primitive, operands: [Expr; 2], span: Span) -> Expr {
    Expr { kind: ExprKind::Primitive(primitive, Box::new(operands)), span }
}

/// The tuple of `parts`, or the only one.
pub(super) fn tuple(mut parts: Vec<Expr>, span: Span) -> Expr {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Expr { kind: ExprKind::Construct(ConstructorId::TUPLE, parts), span }
    }
}

/// The pattern for a [`tuple`].
pub(super) fn tuple_pattern(mut parts: Vec<Pattern>, span: Span) -> Pattern {
    if parts.len() == 1 {
        parts.remove(0)
    } else {
        Pattern { kind: PatternKind::Construct(ConstructorId::TUPLE, parts), span }
    }
}

/// `variables` as one value, and the pattern that takes it apart. Many are nested, since a tuple has a limit.
pub(super) fn bundle(variables: &[VarId], span: Span) -> (Expr, Pattern) {
    const WIDEST: usize = 64;
    let parts = variables.chunks(variables.len().div_ceil(WIDEST).max(1)).map(|part| match *part {
        [only] => (variable(only, span), binder(only, span)),
        _ => bundle(part, span),
    });
    let (values, patterns) = parts.unzip();
    (tuple(values, span), tuple_pattern(patterns, span))
}

pub(super) fn block(locals: Vec<Local>, body: Expr) -> Expr {
    if locals.is_empty() {
        body
    } else {
        Expr { span: body.span, kind: ExprKind::Block(locals, Box::new(body)) }
    }
}

pub(super) fn closure(parameters: Vec<VarId>, body: Expr) -> Expr {
    Expr { span: body.span, kind: ExprKind::Lambda(parameters, Box::new(body)) }
}

pub(super) fn arm(pattern: Pattern, body: Expr) -> Arm {
    Arm { pattern, guard: None, body }
}

/// `_ => body`.
pub(super) fn otherwise(body: Expr) -> Arm {
    arm(Pattern { kind: PatternKind::Wildcard, span: body.span }, body)
}

/// `a && b && ..`, unless there are no `conditions`. It is balanced, so that their number is not depth.
pub(super) fn all(conditions: impl IntoIterator<Item = Expr>) -> Option<Expr> {
    let mut conditions = Vec::from_iter(conditions);
    if conditions.len() < 2 {
        return conditions.pop();
    }
    let later = conditions.split_off(conditions.len() / 2);
    let operands = [all(conditions)?, all(later)?];
    Some(Expr { span: operands[0].span, kind: ExprKind::And(Box::new(operands)) })
}

/// How many expressions and patterns a copy of `expr` has.
pub(super) fn size(expr: &Expr) -> usize {
    let parts = |pattern: &Pattern| pattern.descendants().count();
    let of_local = |local: &Local| if let Local::Let(pattern, _) = local { parts(pattern) } else { 1 };
    let own = |expr: &Expr| match &expr.kind {
        ExprKind::Match(_, arms) | ExprKind::Narrow(_, arms) => {
            arms.iter().map(|arm| parts(&arm.pattern)).sum()
        }
        ExprKind::Block(locals, _) => locals.iter().map(of_local).sum(),
        _ => 0,
    };
    expr.descendants().map(|expr| 1 + own(expr)).sum()
}
