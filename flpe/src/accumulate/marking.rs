//! Stage (a): which expressions build a part of the result.
//!
//! A mark passes to the tail of a link, to both arguments of a concatenation, to every branch of `if`,
//! `match`, `narrow` and `?`, to a local that nothing else shares, and to the rules of any other function.

use std::collections::HashMap;

use flcore::flat::{Expr, Function, FunctionId, Module, VarId};
use indexmap::IndexMap;

use super::concatenation::{Chain, Concatenation};
use crate::calculus::narrow::is_unfoldable;
use crate::calculus::{Budget, at_mut, children, most_uses, substitute, symbols, tails, take};

/// What a marked expression is.
pub(super) enum Marked {
    End,
    /// A link, and the child in which the chain goes on.
    Link(usize),
    /// A concatenation, and which argument is its front.
    Join(usize),
    Call(FunctionId),
    /// Locals, branches or a failure.
    Control,
    Variable(VarId),
    Unknown,
}

/// The marks for one kind of chain.
#[derive(Clone, Copy)]
pub(super) struct Marker<'a> {
    pub chain: &'a Chain,
    /// Indexed by [`FunctionId`].
    pub concatenations: &'a [Option<Concatenation>],
}

impl Marker<'_> {
    pub fn classify(self, expr: &Expr) -> Marked {
        match expr {
            Expr::Var(variable) => Marked::Variable(*variable),
            Expr::Call(id, _) => match &self.concatenations[id.index()] {
                Some(known) if known.chain == *self.chain => Marked::Join(known.front),
                _ => Marked::Call(*id),
            },
            Expr::Let(..) | Expr::Free(..) | Expr::Case(_) | Expr::Choice(_) | Expr::Fail => Marked::Control,
            _ if self.chain.is_end(expr) => Marked::End,
            _ => self.chain.rest(expr).map_or(Marked::Unknown, Marked::Link),
        }
    }

    /// The children that a mark on `expr` passes to.
    pub fn heirs(self, expr: &Expr) -> std::ops::Range<usize> {
        match self.classify(expr) {
            Marked::Link(rest) => rest..rest + 1,
            Marked::Join(_) => 0..2,
            _ => tails(expr),
        }
    }

    /// `expr` and all that its mark passes to.
    pub fn spine(self, expr: &Expr) -> Vec<&Expr> {
        let (mut spine, mut pending) = (Vec::new(), vec![expr]);
        while let Some(next) = pending.pop() {
            spine.push(next);
            pending.extend(children(next)[self.heirs(next)].iter().rev());
        }
        spine
    }

    /// `function`, with each marked local written out where it is used, unless that would lose sharing.
    pub fn prepared(self, function: &Function, budget: &mut Budget) -> Function {
        let mut prepared = function.clone();
        budget.spend(symbols(&function.body));
        self.write_out_locals(&mut prepared.body, &mut prepared.variables, budget);
        prepared
    }

    fn write_out_locals(self, expr: &mut Expr, names: &mut crate::calculus::Names, budget: &mut Budget) {
        self.heirs(expr).for_each(|heir| self.write_out_locals(at_mut(expr, &[heir]), names, budget));
        let Expr::Let(locals, _) = expr else { return };
        for variable in locals.iter().rev().map(|local| local.0).collect::<Vec<_>>() {
            let is_use = |part: &Expr| *part == Expr::Var(variable);
            if budget.is_spent() {
                return;
            }
            budget.spend(symbols(expr));
            if self.spine(expr).into_iter().any(is_use)
                && most_uses(expr, &is_use) == 1
                && let Expr::Let(locals, _) = expr
                && let Some(index) = locals.iter().position(|local| local.0 == variable)
                && !is_selector(&locals[index].1)
            {
                let mut value = locals.remove(index).1;
                self.write_out_locals(&mut value, names, budget);
                substitute(expr, &HashMap::from([(variable, value)]), names);
            }
        }
        if let Expr::Let(locals, body) = expr
            && locals.is_empty()
        {
            *expr = take(body);
        }
    }

    /// The functions that marks reach from `start`, [prepared](Self::prepared), or why marking fails.
    /// It does not go on into those that are `done`.
    pub fn spread(
        self,
        module: &Module,
        start: FunctionId,
        done: impl Fn(FunctionId) -> bool,
        budget: &mut Budget,
    ) -> Result<IndexMap<FunctionId, Function>, String> {
        if module.declarations.is_strict(self.chain.end) {
            return Err(
                "its result has a `#[strict]` type, whose fields would be evaluated in another order".into(),
            );
        }
        let (mut marked, mut pending) = (IndexMap::new(), vec![start]);
        while let Some(id) = pending.pop().filter(|_| !budget.is_spent()) {
            if done(id) || marked.contains_key(&id) {
                continue;
            }
            let name = &module.functions[id.index()].name;
            if module.functions[id.index()].attributes.strict {
                return Err(format!("the mark reaches `{name}`, which is `#[strict]`"));
            }
            if !is_unfoldable(&module.functions[id.index()]) {
                return Err(format!(
                    "the mark reaches `{name}`, which is `extern` or is evaluated with simplification"
                ));
            }
            let function = self.prepared(&module.functions[id.index()], budget);
            for part in self.spine(&function.body) {
                match self.classify(part) {
                    Marked::Variable(variable) => {
                        return Err(format!(
                            "the variable `{}` of `{name}` is marked",
                            function.variables[variable.index()]
                        ));
                    }
                    Marked::Unknown => {
                        return Err(format!(
                            "the mark reaches `values` or a call of a function value in `{name}`"
                        ));
                    }
                    Marked::Call(callee) => pending.push(callee),
                    _ => {}
                }
            }
            marked.insert(id, function);
        }
        Ok(marked)
    }
}

/// Whether `expr` only picks a field, as the variables of a local's pattern do. Marking fails there either
/// way, and the local has the name that the author knows.
fn is_selector(expr: &Expr) -> bool {
    matches!(expr, Expr::Case(case) if matches!(&case.arms[..], [arm] if matches!(arm.body, Expr::Var(_))))
}
