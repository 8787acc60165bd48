//! Flat expressions and their one traversal.

use super::{FunctionId, Literal, Primitive, VarId};
use crate::ir::builtins::{Builtin, RuntimeErrorKind, Scalar};
use crate::ir::rules::Packed;
use crate::ir::types::ConstructorId;
use crate::term::Float;

/// A flat expression. Arguments, fields and `let`s are shared, and lazy unless a
/// [function](super::Attributes::strict) or a [type](crate::types::TypeDeclaration::strict) is strict.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Expr {
    /// A variable.
    Var(VarId),
    /// A number or a character.
    Literal(Literal),
    /// A constructor with all of its fields.
    Construct(ConstructorId, Vec<Expr>),
    /// `[a, b, ..tail]` with at least one item, kept flat so that length is not depth.
    List(Vec<Expr>, Box<Expr>),
    /// A call with all of its arguments.
    Call(FunctionId, Vec<Expr>),
    /// A function as a value.
    Function(FunctionId),
    /// `|x, y| body`.
    Lambda(Vec<VarId>, Box<Expr>),
    /// A call of a function value.
    Apply(Box<Expr>, Vec<Expr>),
    /// An operator.
    Primitive(Primitive, Box<[Expr; 2]>),
    /// Locals, each of which sees those before it, and the expression that sees them all.
    Let(Vec<(VarId, Expr)>, Box<Expr>),
    /// New logic variables, and the expression that sees them.
    Free(Vec<VarId>, Box<Expr>),
    /// `a ? b ? c`, with two or more alternatives.
    Choice(Vec<Expr>),
    /// A branch on the outermost constructor of a value.
    Case(Box<Case>),
    /// `values(e)`.
    Values(Box<Expr>),
    /// The right-hand side of a rule in a function with [simplification](super::Simplification):
    /// once this is reached, the call has been reduced.
    Commit(Box<Expr>),
    /// No value.
    Fail,
}

/// A branch on the outermost constructor of a value.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Case {
    /// What happens if the value is a logic variable.
    pub flexibility: Flexibility,
    /// The value.
    pub scrutinee: Expr,
    /// Arms with distinct patterns, in the order in which narrowing tries them.
    pub arms: Vec<Arm>,
    /// The result if no arm fits; without one, the case fails. Only a rigid case has one.
    pub default: Option<Expr>,
}

/// What a [`Case`] does with a logic variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Flexibility {
    /// It binds the variable to each arm's pattern in turn.
    Flexible,
    /// It waits.
    Rigid,
}

/// An arm of a [`Case`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arm {
    /// What it matches.
    pub pattern: Pattern,
    /// Its value.
    pub body: Expr,
}

/// A pattern one constructor deep.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Pattern {
    /// A number or a character.
    Literal(Literal),
    /// A constructor, with a new variable for each field.
    Construct(ConstructorId, Vec<VarId>),
    /// All of a list, in the only arm of its case. It never leaves the compiler.
    #[doc(hidden)]
    Text(Packed),
}

impl Pattern {
    /// The variables that it binds.
    pub fn variables(&self) -> &[VarId] {
        match self {
            Self::Literal(_) | Self::Text(_) => &[],
            Self::Construct(_, fields) => fields,
        }
    }
}

impl Builtin {
    /// Its value on known arguments.
    ///
    /// # Errors
    ///
    /// The run-time error that the call is. Arguments of another type or number are a type error.
    pub fn apply(self, arguments: &[Literal]) -> Result<Expr, RuntimeErrorKind> {
        if arguments.len() != self.parameters().len() {
            return Err(RuntimeErrorKind::Type);
        }
        let read = |argument, wanted| match (argument, wanted) {
            (Literal::Int(number), Scalar::Int) => Some(number),
            (Literal::Float(number), Scalar::Float) => Some(number.code()),
            (Literal::Char(character), Scalar::Char) => Some(u32::from(character).into()),
            _ => None,
        };
        let value = self.compute([arguments[0], arguments[arguments.len() - 1]], read)?;
        Ok(match self.result() {
            Scalar::Int => Expr::Literal(Literal::Int(value)),
            Scalar::Float => Expr::Literal(Literal::Float(Float::from_code(value))),
            Scalar::Char => Expr::Literal(Literal::Char(char::from_u32(value as u32).unwrap_or_default())),
            Scalar::Bool => Expr::boolean(value != 0),
        })
    }
}

/// The traversal, once for both kinds of reference.
macro_rules! for_each_child {
    ($expr:expr, $visit:ident, $iter:ident $(, $mutable:tt)?) => {
        match $expr {
            Expr::Var(_) | Expr::Literal(_) | Expr::Function(_) | Expr::Fail => {}
            Expr::Construct(_, items) | Expr::Call(_, items) | Expr::Choice(items) => {
                items.$iter().for_each($visit)
            }
            Expr::List(items, tail) => {
                items.$iter().for_each(&mut $visit);
                $visit(tail)
            }
            Expr::Lambda(_, body) | Expr::Free(_, body) | Expr::Values(body) | Expr::Commit(body) => $visit(body),
            Expr::Apply(function, arguments) => {
                $visit(function);
                arguments.$iter().for_each($visit)
            }
            Expr::Primitive(_, operands) => operands.$iter().for_each($visit),
            Expr::Let(locals, body) => {
                locals.$iter().for_each(|(_, value)| $visit(value));
                $visit(body)
            }
            Expr::Case(case) => {
                $visit(& $($mutable)? case.scrutinee);
                case.arms.$iter().for_each(|arm| $visit(& $($mutable)? arm.body));
                case.default.$iter().for_each($visit)
            }
        }
    };
}

impl Expr {
    /// `true` or `false`.
    pub fn boolean(value: bool) -> Self {
        Self::Construct(if value { ConstructorId::TRUE } else { ConstructorId::FALSE }, Vec::new())
    }

    /// `body` in the scope of `locals`, if there are any.
    pub(crate) fn with_locals(locals: Vec<(VarId, Self)>, body: Self) -> Self {
        if locals.is_empty() { body } else { Self::Let(locals, Box::new(body)) }
    }

    /// Whether it is `_`: a new logic variable and nothing else.
    pub(crate) fn is_fresh(&self) -> bool {
        matches!(self, Self::Free(variables, body) if matches!(variables[..], [only] if **body == Self::Var(only)))
    }

    /// The text, if this is a case on a packed one.
    pub(crate) fn text(&self) -> Option<&Packed> {
        let Self::Case(case) = self else { return None };
        if let [Arm { pattern: Pattern::Text(text), .. }] = &case.arms[..] { Some(text) } else { None }
    }

    /// Calls `visit` on each direct subexpression, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        for_each_child!(self, visit, iter)
    }

    /// Calls `visit` on each direct subexpression, from left to right, to change it.
    pub fn for_each_child_mut(&mut self, mut visit: impl FnMut(&mut Expr)) {
        for_each_child!(self, visit, iter_mut, mut)
    }

    /// Calls `visit` on each variable that this expression itself binds.
    pub fn for_each_binder(&self, visit: impl FnMut(VarId)) {
        match self {
            Self::Lambda(variables, _) | Self::Free(variables, _) => {
                variables.iter().copied().for_each(visit)
            }
            Self::Let(locals, _) => locals.iter().map(|local| local.0).for_each(visit),
            Self::Case(case) => {
                case.arms.iter().flat_map(|arm| arm.pattern.variables()).copied().for_each(visit)
            }
            _ => {}
        }
    }

    /// This expression and all of its subexpressions, parents first and from left to right.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        crate::source::preorder::preorder(self, |expr, visit| expr.for_each_child(visit))
    }

    /// How many levels it has. A variable has one.
    pub fn depth(&self) -> usize {
        let (mut pending, mut deepest) = (vec![(self, 1)], 1);
        while let Some((expr, depth)) = pending.pop() {
            deepest = deepest.max(depth);
            let levels = expr.text().map_or(1, Packed::levels);
            expr.for_each_child(|child| pending.push((child, depth + 1)));
            if let (Self::Case(case), 2..) = (expr, levels) {
                // The arm lies below a case for each symbol of the text.
                let arm = pending.len() - 1 - usize::from(case.default.is_some());
                pending[arm].1 = depth + levels;
            }
        }
        deepest
    }

    /// The variables that it uses and does not bind, in order of first use.
    pub fn free_variables(&self) -> Vec<VarId> {
        let mut seen = std::collections::HashSet::new();
        let mut free = Vec::new();
        for expr in self.descendants() {
            match expr {
                Self::Var(variable) if seen.insert(*variable) => free.push(*variable),
                _ => expr.for_each_binder(|variable| _ = seen.insert(variable)),
            }
        }
        crate::source::budget::spend(2 * seen.len());
        free
    }
}
