//! What the operators make of known values.

use std::cmp::Ordering;

use flcore::RuntimeErrorKind;
use flcore::flat::{Arithmetic, Comparison};

/// The result, or the run-time error.
pub(crate) fn calculate(operator: Arithmetic, left: i64, right: i64) -> Result<i64, RuntimeErrorKind> {
    let result = match operator {
        Arithmetic::Divide | Arithmetic::Remainder if right == 0 => {
            return Err(RuntimeErrorKind::DivisionByZero);
        }
        Arithmetic::Add => left.checked_add(right),
        Arithmetic::Subtract => left.checked_sub(right),
        Arithmetic::Multiply => left.checked_mul(right),
        Arithmetic::Divide => left.checked_div(right),
        Arithmetic::Remainder => left.checked_rem(right),
    };
    result.ok_or(RuntimeErrorKind::Overflow)
}

/// Whether `comparison` is true of operands that stand in this order.
pub(crate) fn holds(comparison: Comparison, ordering: Ordering) -> bool {
    match comparison {
        Comparison::Equal => ordering.is_eq(),
        Comparison::NotEqual => ordering.is_ne(),
        Comparison::Less => ordering.is_lt(),
        Comparison::LessOrEqual => ordering.is_le(),
        Comparison::Greater => ordering.is_gt(),
        Comparison::GreaterOrEqual => ordering.is_ge(),
    }
}
