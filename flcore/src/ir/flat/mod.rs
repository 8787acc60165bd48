//! The flat form: one rule for each function, with pattern matching spelled out as [`Case`]s.
//!
//! This is figure 1 of Vidal, *Cost-augmented narrowing-driven specialization* (2002), with `let`,
//! `free`, choice, closures and primitives added. Every back end starts from it.

mod expr;
mod lower;
mod print;
#[cfg(test)]
pub(crate) mod tests;

use std::sync::Arc;

pub use expr::{Arm, Case, Expr, Flexibility, Pattern};
pub(crate) use lower::{lower, lower_goal};
pub(crate) use print::names;

pub use super::rules::{
    Arithmetic, Attributes, Builtin, Comparison, FunctionId, Literal, Primitive, Tabling, VarId,
};
use super::types::{Declarations, Origin, Signature, Type};

/// A program in flat form, the prelude included.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// Its types and constructors.
    pub declarations: Arc<Declarations>,
    /// Indexed by [`FunctionId`].
    pub functions: Vec<Function>,
}

/// `name(parameters) => body`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name.
    pub name: Arc<str>,
    /// Its type. Parameter `i` is the variable `VarId::new(i)`.
    pub signature: Signature,
    /// The marks on its source.
    pub attributes: Attributes,
    /// The names that `#[stored(..)]` gives its columns, if any.
    pub columns: Vec<Arc<str>>,
    /// What a call evaluates to by narrowing. [`Expr::Fail`] for an `extern`, stored or built-in function.
    pub body: Expr,
    /// What is tried before `body`, and again after each binding.
    pub simplification: Option<Simplification>,
    /// A name for each variable, indexed by [`VarId`]. Every binder has an identifier of its own;
    /// names may repeat.
    pub variables: Vec<Arc<str>>,
    /// Where it comes from.
    pub origin: Origin,
    /// Whether `signature` gives only the number of parameters. Such a function is printed without
    /// one, so that its type is inferred when the text is read. No function of a program is untyped.
    pub untyped: bool,
}

/// Runs `pass` on a stack with room to recurse over expressions of [`MAX_DEPTH`](crate::MAX_DEPTH)
/// levels. Returns `None` if the system refuses to provide one.
pub fn with_room<T: Send>(pass: impl FnOnce() -> T + Send) -> Option<T> {
    crate::source::depth::with_room(crate::source::MAX_DEPTH, pass)
}

impl Module {
    /// How many levels its deepest expression or type has.
    pub(crate) fn depth(&self) -> usize {
        let fields = self.declarations.constructors.iter().flat_map(|constructor| &constructor.fields);
        fields.map(Type::depth).chain(self.functions.iter().map(Function::depth)).max().unwrap_or(0)
    }
}

impl Function {
    /// How many levels its deepest expression has.
    pub(crate) fn code_depth(&self) -> usize {
        let tests = self.simplification.iter().flat_map(|tests| tests.rules.iter().chain(&tests.laws));
        tests.map(Expr::depth).fold(self.body.depth(), usize::max)
    }

    /// How many levels its deepest expression or type has.
    pub(crate) fn depth(&self) -> usize {
        let types = self.signature.parameters.iter().chain([&self.signature.result]);
        types.map(Type::depth).fold(self.code_depth(), usize::max)
    }

    /// An [untyped](Self::untyped) function whose parameters are the first `arity` of `variables`.
    pub fn new(name: Arc<str>, arity: usize, variables: Vec<Arc<str>>, body: Expr) -> Self {
        let unknown = Type::Parameter(0);
        Self {
            name,
            signature: Signature {
                generics: Vec::new(),
                parameters: vec![unknown.clone(); arity],
                result: unknown,
            },
            attributes: Attributes::default(),
            columns: Vec::new(),
            body,
            simplification: None,
            variables,
            origin: Origin::Program,
            untyped: true,
        }
    }

    /// How many parameters it has.
    pub fn arity(&self) -> usize {
        self.signature.parameters.len()
    }
}

/// The rules with which a call is simplified.
///
/// Each is an expression over the function's parameters that matches one rule's patterns from left
/// to right, tests its guard and ends in [`Expr::Commit`]. Every path through the function's body
/// that does not fail ends in a `Commit` too. What the patterns have tested is not used again, only its
/// fields, so that each path can be printed as a rule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Simplification {
    /// All of the function's own rules, or none if they may give different results.
    pub rules: Vec<Expr>,
    /// Its `#[simplify]` laws.
    pub laws: Vec<Expr>,
}
