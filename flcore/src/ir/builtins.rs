//! The table.

/// The kinds of [`RuntimeError`](crate::RuntimeError).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuntimeErrorKind {
    /// A result does not fit in an `i64`.
    #[error("arithmetic overflow: the result does not fit in `i64`")]
    Overflow,
    /// `/` or `%` by zero.
    #[error("division by zero")]
    DivisionByZero,
    /// Functions or opaque values were compared or unified.
    #[error("functions and opaque values cannot be compared or unified")]
    Incomparable,
    /// Data from the host does not have the type that the rules give it.
    #[error("a value from the host has another type than it is used at")]
    Type,
    /// An `extern` function was called that has no implementation.
    #[error("this `extern` function has no implementation")]
    Unimplemented,
    /// An `extern` function panicked.
    #[error("the host panicked")]
    Panic,
    /// A [`Part`](crate::Part) is not one of this query's.
    #[error("this part is not from a search of the same query and program")]
    ForeignPart,
}
