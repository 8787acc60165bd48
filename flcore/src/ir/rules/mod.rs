//! Rules with their names resolved and their types checked: the form closest to what the user wrote.
//!
//! Named fields are positional here, and `++` is a call of the prelude's `append`.

mod text;
mod traversal;

use std::sync::Arc;

pub(crate) use self::text::Packed;
pub use super::builtins::{Arithmetic, Builtin, Comparison, Primitive};
use super::types::{ConstructorId, Declarations, Origin, Signature, Type, index_type};
use crate::source::Span;
use crate::term::{Float, Term};

index_type! {
    /// An index into a module's functions. Rules and the flat form number them alike.
    FunctionId
}

index_type! {
    /// A variable of one rule, goal or flat function: an index into its table of names.
    VarId
}

/// A checked program, the prelude included.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Module {
    /// Its types and constructors.
    pub declarations: Arc<Declarations>,
    /// Indexed by [`FunctionId`].
    pub functions: Vec<Function>,
}

/// A function and its rules.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Function {
    /// Its name, after the path of its module if it is in one: `ports::open`.
    pub name: Arc<str>,
    /// Its declared or inferred type.
    pub signature: Signature,
    /// What its signature and attributes say about it.
    pub attributes: Attributes,
    /// Its rules in source order, `#[simplify]` laws included. An `extern`, stored or built-in function has none.
    pub rules: Vec<Rule>,
    /// The names that `#[stored(..)]` gives its columns, if any.
    pub columns: Vec<Arc<str>>,
    /// Where it comes from.
    pub origin: Origin,
    /// The place of its name in the signature, or else in the first rule.
    pub span: Span,
}

/// The marks on a function.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attributes {
    /// What the author says about overlapping rules.
    pub overlap: Overlap,
    /// `#[rigid]`: its patterns wait for a logic variable and never bind it.
    pub rigid: bool,
    /// `#[strict]`: its arguments are evaluated in full, from the left, before a rule is tried.
    pub strict: bool,
    /// `#[specialize]`: a hint that never changes an answer.
    pub specialize: bool,
    /// `pub fn`.
    pub public: bool,
    /// `extern fn`: the host implements it.
    pub external: bool,
    /// What computes it, if it is a function of the prelude that has no rules.
    pub builtin: Option<Builtin>,
    /// `#[stored]`: it has no rules, and its rows are [facts](crate::Facts). It is `strict` too.
    pub stored: bool,
    /// `#[tabled]`: it has the least fixed point of its rules. It is `strict` and nondeterministic too.
    pub tabled: Option<Tabling>,
    /// Its position among the functions that run on the host's rows. Its rules are then only samples of those.
    pub(crate) given: Option<u32>,
    /// `const`: it has no parameters, and its name alone calls it.
    pub constant: bool,
    /// It is a function of the library whose rules name what no program may, so a transformation must keep its calls.
    pub sealed: bool,
    /// It is only the name of a function of the library. No public module has such a stub.
    pub(crate) deferred: bool,
}

/// Which answers a tabled function keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Tabling {
    /// `#[tabled]`: each distinct one.
    All,
    /// `#[tabled(min)]`: for each instance of the arguments, that with the least value.
    Min,
    /// `#[tabled(max)]`: that with the greatest.
    Max,
}

impl Attributes {
    /// The attribute that makes it a relation, as it is written without the names of any columns.
    pub fn relation_mark(&self) -> Option<&'static str> {
        Some(match self.tabled {
            Some(Tabling::All) => "#[tabled]",
            Some(Tabling::Min) => "#[tabled(min)]",
            Some(Tabling::Max) => "#[tabled(max)]",
            None => return self.stored.then_some("#[stored]"),
        })
    }
}

/// What the author says about a function's overlapping rules.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Overlap {
    /// Nothing.
    #[default]
    Unmarked,
    /// `#[nondet]`: every rule that applies contributes.
    Nondeterministic,
    /// `#[confluent]`: the rules agree, so one that applies outright is enough.
    Confluent,
}

/// `name(patterns) if guard => body where locals;`
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Rule {
    /// One for each parameter. A variable that occurs twice has the same [`VarId`] both times.
    pub patterns: Vec<Pattern>,
    /// The `where` clause.
    pub locals: Vec<Local>,
    /// The written guard.
    pub guard: Option<Expr>,
    /// The right-hand side.
    pub body: Expr,
    /// Whether it is a `#[simplify]` law.
    pub law: bool,
    /// The name of each variable, indexed by [`VarId`]. Every binder has an identifier of its own, except
    /// that those which one written variable turns into share theirs. Their scopes never overlap.
    pub variables: Vec<Arc<str>>,
    /// The place of the left-hand side.
    pub span: Span,
}

/// A checked goal.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub(crate) struct Goal {
    /// Its logic variables in order of first mention. Type parameters are shared with `result`.
    pub unknowns: Vec<(VarId, Type)>,
    /// The expression, with a `where` clause as an outer [`ExprKind::Block`].
    pub body: Expr,
    /// The type of its value.
    pub result: Type,
    /// The name of each variable, indexed by [`VarId`].
    pub variables: Vec<Arc<str>>,
}

/// An item of a `where` clause or a block. It sees the locals before it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Local {
    /// `pattern = expr`: lazy and shared.
    Let(Pattern, Expr),
    /// `free(x, y)`.
    Free(Vec<VarId>),
}

/// A number or a character.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Literal {
    /// An `i64`.
    Int(i64),
    /// A `char`.
    Char(char),
    /// An `f64`. A pattern never has `-0.0`.
    Float(Float),
}

impl Literal {
    /// How the rules compare it with another of its type. Unlike [`Ord`], they take `-0.0` for `0.0`.
    #[doc(hidden)]
    pub fn compare(self, other: Self) -> std::cmp::Ordering {
        self.ranked().cmp(&other.ranked())
    }

    /// The one that stands for all that are equal to it in rules.
    pub(crate) fn ranked(self) -> Self {
        if let Self::Float(value) = self { Self::Float(Float::from_code(value.rank())) } else { self }
    }
}

impl From<Literal> for Term {
    fn from(literal: Literal) -> Self {
        match literal {
            Literal::Int(value) => Self::int(value),
            Literal::Char(value) => Self::char(value),
            Literal::Float(value) => Self::float(value.get()),
        }
    }
}

/// A pattern and its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pattern {
    /// Its form.
    pub kind: PatternKind,
    /// Its place.
    pub span: Span,
}

/// The forms of a pattern. Lists and text are nested [`ConstructorId::CONS`] cells.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum PatternKind {
    /// `_`.
    Wildcard,
    /// A variable.
    Var(VarId),
    /// A number or a character.
    Literal(Literal),
    /// A constructor with all of its fields.
    Construct(ConstructorId, Vec<Pattern>),
    /// It never leaves the compiler.
    #[doc(hidden)]
    Text(Packed),
}

/// An expression and its place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Expr {
    /// Its form.
    pub kind: ExprKind,
    /// Its place.
    pub span: Span,
}

/// The forms of an expression.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum ExprKind {
    /// A variable.
    Var(VarId),
    /// `_`: a new logic variable.
    Fresh,
    /// A number or a character.
    Literal(Literal),
    /// A constructor with all of its fields, in declaration order.
    Construct(ConstructorId, Vec<Expr>),
    /// `[a, b, ..tail]` or text, kept flat so that length is not depth.
    List(Vec<Expr>, Option<Box<Expr>>),
    /// `expr.field`: the struct's constructor and the field's position.
    Field(Box<Expr>, ConstructorId, usize),
    /// A call with all of its arguments.
    Call(FunctionId, Vec<Expr>),
    /// A function's bare name.
    Function(FunctionId),
    /// `|x, y| body`.
    Lambda(Vec<VarId>, Box<Expr>),
    /// A call of a function value.
    Apply(Box<Expr>, Vec<Expr>),
    /// An operator that the machine implements. `-x` is `0 - x`.
    Primitive(Primitive, Box<[Expr; 2]>),
    /// `!a`.
    Not(Box<Expr>),
    /// `a && b`.
    And(Box<[Expr; 2]>),
    /// `a || b`.
    Or(Box<[Expr; 2]>),
    /// `a ? b ? c`, with two or more alternatives.
    Choice(Vec<Expr>),
    /// `if a { b } else { c }`.
    If(Box<[Expr; 3]>),
    /// `match`: the first arm that fits.
    Match(Box<Expr>, Vec<Arm>),
    /// `narrow`: arms as the rules of an unnamed function. They have no guards.
    Narrow(Box<Expr>, Vec<Arm>),
    /// `{ locals; expr }`.
    Block(Vec<Local>, Box<Expr>),
    /// `values(e)`.
    Values(Box<Expr>),
    /// `fail()`.
    Fail,
}

/// An arm of `match` or `narrow`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Arm {
    /// What it matches.
    pub pattern: Pattern,
    /// Its guard.
    pub guard: Option<Expr>,
    /// Its value.
    pub body: Expr,
}
