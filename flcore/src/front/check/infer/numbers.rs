//! Picks the operation that an operator or a cast means, once the types of its group are known.

use super::Inference;
use super::table::{Head, Shape, Ty};
use crate::ir::builtins::{Builtin, Scalar};
use crate::ir::rules::{Expr, ExprKind, FunctionId, Literal, Primitive};
use crate::source::{Problem, Span};
use crate::term::Float;

const TARGETS: [Scalar; 3] = [Scalar::Float, Scalar::Char, Scalar::Int];

/// What `as` calls until inference has put a row of the table in its place.
pub(in crate::front::check) fn open_cast(target: Scalar) -> FunctionId {
    FunctionId(u32::MAX - target as u32)
}

pub(super) fn cast_target(id: FunctionId) -> Option<Scalar> {
    TARGETS.into_iter().find(|&target| open_cast(target) == id)
}

#[derive(Default)]
pub(super) struct Overloaded<'r> {
    /// Each with its type, and the zero in front of it if it is a negation.
    operators: Vec<(&'r mut Primitive, Ty, Option<&'r mut Literal>)>,
    /// Each with the type and the place of its operand.
    casts: Vec<(&'r mut FunctionId, Scalar, Ty, Span)>,
}

fn head(scalar: Scalar) -> Head {
    match scalar {
        Scalar::Int => Head::Int,
        Scalar::Float => Head::Float,
        Scalar::Char => Head::Char,
        Scalar::Bool => Head::Bool,
    }
}

impl<'r> Inference<'_, 'r> {
    pub(super) fn arithmetic(
        &mut self,
        operator: &'r mut Primitive,
        operands: &'r mut [Expr; 2],
        expected: Ty,
        span: Span,
    ) {
        let number = self.table.atom(Head::Number);
        // `-x` is `0 - x`, with the zero in the place of the whole.
        let is_negation =
            operands[0].span == span && matches!(operands[0].kind, ExprKind::Literal(Literal::Int(0)));
        let (zero, operands) = operands.split_at_mut(usize::from(is_negation && span.number().is_none()));
        self.compound(number, expected, span, |this| this.check_alike(operands, number));
        if !matches!(self.table.shape(number), Shape::Known(Head::Int, _)) {
            let zero =
                if let [Expr { kind: ExprKind::Literal(zero), .. }] = zero { Some(zero) } else { None };
            self.overloaded.operators.push((operator, number, zero));
        }
    }

    pub(super) fn cast(
        &mut self,
        id: &'r mut FunctionId,
        target: Scalar,
        operand: &'r mut Expr,
        expected: Ty,
        span: Span,
    ) {
        let (place, found) = (operand.span, self.table.atom(head(target)));
        let source = self.infer(operand);
        self.expect(found, expected, span);
        self.overloaded.casts.push((id, target, source, place));
    }

    pub(super) fn settle_numbers(&mut self) {
        let Overloaded { operators, mut casts } = std::mem::take(&mut self.overloaded);
        // Only `as i64` guesses `char`, so it comes after those that may know better.
        casts.sort_by_key(|cast| cast.1 == Scalar::Int);
        for (id, target, source, span) in casts {
            let shape = self.table.shape(source);
            let fits = |row: &Builtin| match shape {
                Shape::Known(Head::Number, _) => row.parameters() == [Scalar::Int],
                Shape::Known(known, _) => known == head(row.parameters()[0]),
                _ => true,
            };
            let Some(row) = Builtin::casts_to(target).find(fits) else {
                let message = format!("`{}` cannot be cast to `{}`", self.show(source), target.name());
                let help = "`as` goes between `i64` and `f64` or `char`; for a `bool`, write `if b { 1 } else { 0 }`";
                self.report.push(Problem::new(span, message).help(help));
                continue;
            };
            let wanted = self.table.atom(head(row.parameters()[0]));
            self.expect(source, wanted, span);
            *id = self.checked.builtin(row);
        }
        for (operator, number, zero) in operators {
            if let (Primitive::Arithmetic(operation), Shape::Known(Head::Float, _)) =
                (*operator, self.table.shape(number))
            {
                *operator = Primitive::Float(operation);
                zero.into_iter().for_each(|zero| *zero = Literal::Float(Float::new(-0.0)));
            }
        }
    }
}
