//! Lowers `where` clauses and blocks. Each variable of a local's pattern becomes a lazy selector.

use std::slice;

use super::narrowing::Walk;
use super::subjects::{Subject, Subjects};
use super::{Lowered, Lowering, case};
use crate::ir::flat::{Arm, Expr, Flexibility, VarId};
use crate::ir::rules::{self, Local, PatternKind};
use crate::ir::tree::{Head, Tails};
use crate::ir::types::ConstructorId;
use crate::source::Span;

/// Up to this many variables, each selector repeats the pattern. Beyond it, that would be quadratic.
const MOST_SELECTORS: usize = 8;

/// Locals that stand in one [`Expr::Let`] or [`Expr::Free`].
enum Run {
    Let(Vec<(VarId, Expr)>),
    Free(Vec<VarId>),
}

impl<'a> Lowering<'a> {
    /// `body` in the scope of `locals`.
    pub(super) fn locals(
        &mut self,
        locals: &'a [Local],
        span: Span,
        body: impl FnOnce(&mut Self) -> Lowered,
    ) -> Lowered {
        let mut runs = Vec::new();
        for run in locals.chunk_by(|one, next| one.value().is_some() == next.value().is_some()) {
            let (mut lets, mut free) = (Vec::new(), Vec::new());
            for local in run {
                match local {
                    Local::Let(pattern, value) => self.local(pattern, value, &mut lets)?,
                    Local::Free(sources) => free.extend(sources.iter().map(|&source| self.declare(source))),
                }
            }
            runs.extend((!lets.is_empty()).then_some(Run::Let(lets)));
            runs.extend((!free.is_empty()).then_some(Run::Free(free)));
        }
        let body = self.descend(runs.len(), span, body)?;
        Ok(runs.into_iter().rfold(body, |body, run| match run {
            Run::Let(lets) => Expr::with_locals(lets, body),
            Run::Free(variables) => Expr::Free(variables, Box::new(body)),
        }))
    }

    fn local(
        &mut self,
        pattern: &'a rules::Pattern,
        value: &'a rules::Expr,
        lets: &mut Vec<(VarId, Expr)>,
    ) -> Lowered<()> {
        let value = self.descend(1, value.span, |this| this.expr(value))?;
        if let PatternKind::Var(source) = pattern.kind {
            lets.push((self.declare(source), value));
            return Ok(());
        }
        let sources: Vec<VarId> = pattern.variables().collect();
        if sources.is_empty() {
            return Ok(());
        }
        let whole = self.share(value, lets);
        if sources.len() > MOST_SELECTORS {
            let pairs = self.selector(whole, pattern, &sources)?;
            self.take_apart(pairs, &sources, lets);
            return Ok(());
        }
        let selectors = sources.iter().map(|source| self.selector(whole, pattern, slice::from_ref(source)));
        let selectors = selectors.collect::<Lowered<Vec<_>>>()?;
        lets.extend(sources.iter().map(|&source| self.declare(source)).zip(selectors));
        Ok(())
    }

    /// A variable for `value`.
    fn share(&mut self, value: Expr, lets: &mut Vec<(VarId, Expr)>) -> VarId {
        if let Expr::Var(variable) = value {
            return variable;
        }
        let variable = self.fresh();
        lets.push((variable, value));
        variable
    }

    /// Matches `whole` against all of `pattern`, and gives what `sources` matched as nested pairs.
    fn selector(&mut self, whole: VarId, pattern: &'a rules::Pattern, sources: &[VarId]) -> Lowered {
        let patterns = slice::from_ref(pattern);
        let tree = self.tree_of(&[(0, patterns)], Tails::LeftOut, |_| pattern.span)?;
        let mut walk = Walk {
            flexibility: Flexibility::Flexible,
            subjects: Subjects::new([Subject::new(whole)]),
            span: pattern.span,
            patterns: &|_| patterns,
            leaf: &mut |this, _, bindings| {
                this.bind_all(bindings);
                Ok(this.pairs(sources))
            },
        };
        self.tree(&tree, &mut walk)
    }

    /// The values of `sources` as a balanced tree of pairs.
    fn pairs(&mut self, sources: &[VarId]) -> Expr {
        if let [only] = sources {
            return self.scope[only.index()].map_or(Expr::Fail, |variable| self.mention(variable));
        }
        let (left, right) = sources.split_at(sources.len() / 2);
        Expr::Construct(ConstructorId::TUPLE, vec![self.pairs(left), self.pairs(right)])
    }

    /// Binds `sources` to the leaves of `pairs`, which [`Self::pairs`] has shaped.
    fn take_apart(&mut self, pairs: Expr, sources: &[VarId], lets: &mut Vec<(VarId, Expr)>) {
        if let [only] = sources {
            return lets.push((self.declare(*only), pairs));
        }
        let whole = self.share(pairs, lets);
        let (left, right) = sources.split_at(sources.len() / 2);
        for (index, half) in [left, right].into_iter().enumerate() {
            let pattern = self.pattern(Head::Constructor(ConstructorId::TUPLE, 2));
            let body = self.mention(pattern.variables()[index]);
            let selector =
                case(Flexibility::Flexible, self.mention(whole), vec![Arm { pattern, body }], None);
            self.take_apart(selector, half, lets);
        }
    }
}
