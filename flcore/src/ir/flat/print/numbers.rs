//! Prints arithmetic on floats, and casts.
//!
//! Inference picks the operation by the types of the operands. A function without a signature may have lost
//! what said that they are floats, so there the operation is called by name unless an operand shows its type.

use super::Printer;
use super::expr::{Sugar, operator};
use crate::ir::builtins::Scalar;
use crate::ir::flat::{Arithmetic, Builtin, Expr, Literal, Primitive};

impl<'a> Printer<'a> {
    pub(super) fn float_sugar(&self, operation: Arithmetic, operands: &'a [Expr; 2]) -> Sugar<'a> {
        let [left, right] = operands;
        let is_float = |operand| self.evident_type(operand) == Some(Scalar::Float);
        let is_minus_zero =
            matches!(left, Expr::Literal(Literal::Float(it)) if it.get().to_bits() == (-0.0_f64).to_bits());
        if is_minus_zero
            && operation == Arithmetic::Subtract
            && self.is_typed
            && !matches!(right, Expr::Literal(_))
        {
            Sugar::Prefix("-", right)
        } else if self.is_typed || is_float(left) || is_float(right) {
            Sugar::Binary(operator(Primitive::Float(operation)), [left, right])
        } else {
            Sugar::Call(Primitive::Float(operation).builtin().expect("arithmetic has a row").name(), operands)
        }
    }

    pub(super) fn cast_sugar(&self, row: Builtin, operand: &'a Expr) -> Sugar<'a> {
        let is_guessed = Builtin::casts_to(row.result()).next() == Some(row);
        if self.is_typed || is_guessed || self.evident_type(operand).is_some() {
            Sugar::Cast(operand, row.result().name())
        } else {
            Sugar::None
        }
    }

    /// The type that `expr` has wherever it is printed.
    fn evident_type(&self, expr: &Expr) -> Option<Scalar> {
        match expr {
            Expr::Literal(Literal::Int(_)) => Some(Scalar::Int),
            Expr::Literal(Literal::Char(_)) => Some(Scalar::Char),
            Expr::Literal(Literal::Float(_)) | Expr::Primitive(Primitive::Float(_), _) => Some(Scalar::Float),
            Expr::Call(id, _) => self.names.builtin(*id).map(Builtin::result),
            _ => None,
        }
    }
}
