//! The operators, their signs, and what comparisons hold for.

use std::cmp::Ordering;

use super::Builtin;

/// The binary operators that are not defined by rules.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Primitive {
    /// `+`, `-`, `*`, `/` or `%`.
    Arithmetic(Arithmetic),
    /// `==`, `!=`, `<`, `<=`, `>` or `>=`.
    Compare(Comparison),
    /// `=:=`.
    Unify,
    /// `&`.
    Concurrent,
    /// `+`, `-`, `*`, `/` or `%` on `f64`.
    Float(Arithmetic),
}

/// An operator on numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Arithmetic {
    /// `+`.
    Add,
    /// `-`.
    Subtract,
    /// `*`.
    Multiply,
    /// `/`.
    Divide,
    /// `%`.
    Remainder,
}

/// A structural comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `==`.
    Equal,
    /// `!=`.
    NotEqual,
    /// `<`.
    Less,
    /// `<=`.
    LessOrEqual,
    /// `>`.
    Greater,
    /// `>=`.
    GreaterOrEqual,
}

const SIGNS: [(&str, Primitive); 13] = {
    use Primitive::{Arithmetic as A, Compare as C};
    [
        ("+", A(Arithmetic::Add)),
        ("-", A(Arithmetic::Subtract)),
        ("*", A(Arithmetic::Multiply)),
        ("/", A(Arithmetic::Divide)),
        ("%", A(Arithmetic::Remainder)),
        ("==", C(Comparison::Equal)),
        ("!=", C(Comparison::NotEqual)),
        ("<", C(Comparison::Less)),
        ("<=", C(Comparison::LessOrEqual)),
        (">", C(Comparison::Greater)),
        (">=", C(Comparison::GreaterOrEqual)),
        ("=:=", Primitive::Unify),
        ("&", Primitive::Concurrent),
    ]
};

impl Primitive {
    pub(crate) fn with_sign(sign: &str) -> Option<Self> {
        SIGNS.iter().find(|row| row.0 == sign).map(|row| row.1)
    }

    pub(crate) fn sign(self) -> &'static str {
        let written = if let Self::Float(operator) = self { Self::Arithmetic(operator) } else { self };
        SIGNS.iter().find(|row| row.1 == written).expect("each operator has a sign").0
    }

    /// What computes it, if it is arithmetic.
    #[doc(hidden)]
    pub const fn builtin(self) -> Option<Builtin> {
        match self {
            Self::Arithmetic(operator) => Some(Builtin::of(operator)),
            Self::Float(operator) => Some(Builtin(Builtin::REMAINDER.0 + 1 + operator as u8)),
            _ => None,
        }
    }
}

impl Comparison {
    /// Whether it is true of operands that stand in this order.
    pub fn holds(self, ordering: Ordering) -> bool {
        match self {
            Self::Equal => ordering.is_eq(),
            Self::NotEqual => ordering.is_ne(),
            Self::Less => ordering.is_lt(),
            Self::LessOrEqual => ordering.is_le(),
            Self::Greater => ordering.is_gt(),
            Self::GreaterOrEqual => ordering.is_ge(),
        }
    }
}

impl Builtin {
    // Those that the machine does on tagged words.
    pub(crate) const ADD: Self = Self::of(Arithmetic::Add);
    pub(crate) const SUBTRACT: Self = Self::of(Arithmetic::Subtract);
    pub(crate) const MULTIPLY: Self = Self::of(Arithmetic::Multiply);
    pub(crate) const DIVIDE: Self = Self::of(Arithmetic::Divide);
    pub(crate) const REMAINDER: Self = Self::of(Arithmetic::Remainder);

    /// The row that computes an operator.
    pub const fn of(operator: Arithmetic) -> Self {
        Self(operator as u8)
    }
}
