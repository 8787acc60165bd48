//! The traversals of rules, patterns and expressions. None of them recurses.

use super::{Expr, ExprKind, Local, Pattern, PatternKind, Rule, VarId};

impl Rule {
    /// Whether it has a written guard, or repeats a variable on its left-hand side.
    pub fn is_guarded(&self) -> bool {
        let mut seen = vec![false; self.variables.len()];
        let mut variables = self.patterns.iter().flat_map(Pattern::variables);
        self.guard.is_some() || variables.any(|variable| std::mem::replace(&mut seen[variable.index()], true))
    }
}

impl Pattern {
    /// Its direct subpatterns.
    pub fn fields(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Construct(_, fields) => fields,
            _ => &[],
        }
    }

    /// This pattern and all of its subpatterns, parents first and from left to right.
    pub fn descendants(&self) -> impl Iterator<Item = &Pattern> {
        crate::source::preorder::preorder(self, |pattern, visit| pattern.fields().iter().for_each(visit))
    }

    /// Each occurrence of a variable, from left to right.
    pub fn variables(&self) -> impl Iterator<Item = VarId> {
        self.descendants().filter_map(|pattern| match pattern.kind {
            PatternKind::Var(variable) => Some(variable),
            _ => None,
        })
    }
}

impl Local {
    /// The expression that it binds, unless it is a `free`.
    pub fn value(&self) -> Option<&Expr> {
        match self {
            Self::Let(_, value) => Some(value),
            Self::Free(_) => None,
        }
    }
}

impl Expr {
    /// Calls `visit` on each direct subexpression, from left to right.
    pub fn for_each_child<'a>(&'a self, mut visit: impl FnMut(&'a Expr)) {
        use ExprKind::*;
        match &self.kind {
            Var(_) | Fresh | Literal(_) | Function(_) | Fail => {}
            Construct(_, items) | Call(_, items) | Choice(items) => items.iter().for_each(visit),
            List(items, tail) => items.iter().chain(tail.as_deref()).for_each(visit),
            Field(inner, ..) | Lambda(_, inner) | Not(inner) | Values(inner) => visit(inner),
            Apply(function, arguments) => [&**function].into_iter().chain(arguments).for_each(visit),
            Primitive(_, operands) | And(operands) | Or(operands) => operands.iter().for_each(visit),
            If(parts) => parts.iter().for_each(visit),
            Match(scrutinee, arms) | Narrow(scrutinee, arms) => {
                visit(scrutinee);
                arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])).for_each(visit)
            }
            Block(locals, body) => locals.iter().filter_map(Local::value).chain([&**body]).for_each(visit),
        }
    }

    /// How many levels it has, its patterns aside.
    pub(crate) fn depth(&self) -> usize {
        crate::source::preorder::depth(self, |expr, visit| expr.for_each_child(visit))
    }

    /// This expression and all of its subexpressions, parents first and from left to right.
    pub fn descendants(&self) -> impl Iterator<Item = &Expr> {
        crate::source::preorder::preorder(self, |expr, visit| expr.for_each_child(visit))
    }
}
