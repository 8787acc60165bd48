//! Why a step is not allowed.

use std::fmt;

use flcore::__private::show_message;

use crate::Error;

/// A side condition of a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// A definition is one rule without a guard, whose left-hand side repeats no variable.
    LinearDefinition,
    /// A definition uses every variable of its left-hand side.
    NonErasing,
    /// A definition's name is new to the sequence.
    NewName,
    /// A definition calls only functions of the first program.
    OldFunctionsOnly,
    /// Only a function that the sequence introduced can be eliminated.
    NewFunction,
    /// No other function calls the one that is eliminated.
    Unused,
    /// What is unfolded is not under a constructor, unless the caller opts in.
    OperationRooted,
    /// What is unfolded under a constructor is total.
    Total,
    /// There is a call to unfold, and it is not `extern`, strict or evaluated with simplification.
    NeededRedex,
    /// The folding rule is a definition.
    DefinitionRule,
    /// What is folded is an instance of the definition's right-hand side, and no constructor term. Where
    /// the definition's patterns have a field of a strict type, the instance has a value.
    Instance,
    /// The folded rule belongs to an old function, or has been unfolded.
    NoSelfFolding,
    /// Nothing is folded after an elimination.
    NoFoldingAfterElimination,
    /// Positions that are abstracted are disjoint and hold no bare variable, and those of one group hold
    /// one expression, whose variables are in scope at all of them.
    SameExpression,
    /// Expressions that come to share one evaluation are deterministic.
    Deterministic,
    /// The result is a program: it is well typed, and not nested too deeply.
    WellFormed,
}

impl fmt::Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LinearDefinition => "a definition must be one unguarded, left-linear rule",
            Self::NonErasing => "a definition must be non-erasing",
            Self::NewName => "a definition must have a new name",
            Self::OldFunctionsOnly => "a definition may call only old functions",
            Self::NewFunction => "only a new function may be eliminated",
            Self::Unused => "only an unused function may be eliminated",
            Self::OperationRooted => "no unfolding under a constructor",
            Self::Total => "only total functions may be unfolded under a constructor",
            Self::NeededRedex => "unfolding needs a needed redex",
            Self::DefinitionRule => "only a definition may fold",
            Self::Instance => "only an instance of the definition may be folded",
            Self::NoSelfFolding => "no self-folding",
            Self::NoFoldingAfterElimination => "no folding after an elimination",
            Self::SameExpression => "abstraction needs disjoint occurrences of one expression",
            Self::Deterministic => "only deterministic expressions may be merged",
            Self::WellFormed => "the result must be a program",
        })
    }
}

/// A step that was not taken. It displays as the condition, and how the step breaks it.
#[derive(Clone, PartialEq, Eq)]
pub struct Refusal {
    condition: Condition,
    detail: String,
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| write!(f, "{}: {}", self.condition, self.detail))
    }
}

impl fmt::Debug for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| {
            f.debug_struct("Refusal")
                .field("condition", &self.condition)
                .field("detail", &self.detail)
                .finish()
        })
    }
}

impl std::error::Error for Refusal {}

impl Refusal {
    /// The condition that the step breaks.
    pub fn condition(&self) -> Condition {
        self.condition
    }
}

impl Condition {
    pub(super) fn broken(self, detail: impl Into<String>) -> Error {
        Error::Refused(Refusal { condition: self, detail: detail.into() })
    }

    pub(super) fn require(self, holds: bool, detail: impl fmt::Display) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.broken(detail.to_string())) }
    }
}
