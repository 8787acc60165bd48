//! Lowers what follows a definitional tree: the rules of a function, and `narrow`.

use std::slice;

use super::subjects::{Bindings, Subject, Subjects, Tail};
use super::{Lowered, Lowering, case, guarded, within_depth};
use crate::ir::flat::{Arm, Expr, Flexibility, Pattern, Primitive, VarId};
use crate::ir::tree::{DefinitionalTree, Tails};
use crate::ir::types::ConstructorId;
use crate::ir::{rules, tree};
use crate::source::{Problem, Span, budget};

/// How to lower a tree.
pub(super) struct Walk<'w, 'a> {
    pub(super) flexibility: Flexibility,
    pub(super) subjects: Subjects,
    pub(super) span: Span,
    /// The patterns of the rule at an index.
    pub(super) patterns: &'w dyn Fn(usize) -> &'a [rules::Pattern],
    /// Lowers its leaf.
    pub(super) leaf: &'w mut dyn FnMut(&mut Lowering<'a>, usize, Bindings) -> Lowered,
}

impl<'a> Lowering<'a> {
    /// The rules of `function` that stand in `tree`, over its parameters.
    pub(super) fn rules(
        &mut self,
        function: &'a rules::Function,
        tree: &DefinitionalTree,
        commit: bool,
    ) -> Lowered {
        let arity = function.signature.parameters.len();
        let mut walk = Walk {
            flexibility: if function.attributes.rigid { Flexibility::Rigid } else { Flexibility::Flexible },
            subjects: Subjects::new((0..arity).map(VarId::new).map(Subject::new)),
            span: function.span,
            patterns: &|index| &function.rules[index].patterns,
            leaf: &mut |this, index, bindings| this.rule(&function.rules[index], bindings, commit),
        };
        within_depth(self.tree(tree, &mut walk)?, function.span)
    }

    /// The rule of `function` at `index`, matched from left to right and ending in a commit.
    pub(super) fn rule_alone(&mut self, function: &'a rules::Function, index: usize) -> Lowered {
        let rule = &function.rules[index];
        let tree = self.tree_of(&[(index, &rule.patterns)], Tails::Tested, |_| rule.span)?;
        self.rules(function, &tree, true)
    }

    fn rule(&mut self, rule: &'a rules::Rule, bindings: Bindings, commit: bool) -> Lowered {
        let reduced = |body| if commit { Expr::Commit(Box::new(body)) } else { body };
        self.enter(&rule.variables);
        let mut equations = Vec::new();
        for (source, variable) in bindings {
            if let Some(first) = self.scope[source.index()] {
                self.lend_name(source, variable);
                equations.push(Expr::Primitive(
                    Primitive::Unify,
                    Box::new([self.mention(first), self.mention(variable)]),
                ));
            } else {
                self.bind(source, variable);
            }
        }
        let body = self.descend(equations.len(), rule.span, |this| match &rule.guard {
            None => this.locals(&rule.locals, rule.span, |this| this.expr(&rule.body)).map(reduced),
            Some(guard) => this.locals(&rule.locals, rule.span, |this| {
                Ok(guarded(this.expr(guard)?, reduced(this.expr(&rule.body)?)))
            }),
        })?;
        Ok(equations.into_iter().rfold(body, |body, equation| guarded(equation, body)))
    }

    pub(super) fn bind_all(&mut self, bindings: Bindings) {
        bindings.into_iter().for_each(|(source, variable)| self.bind(source, variable));
    }

    pub(super) fn tree(&mut self, tree: &DefinitionalTree, walk: &mut Walk<'_, 'a>) -> Lowered {
        match tree {
            DefinitionalTree::Rule(index) => {
                let (bindings, tail) = walk.subjects.matched((walk.patterns)(*index));
                self.leaf(*index, bindings, tail, walk)
            }
            DefinitionalTree::Or(subtrees) => match &subtrees[..] {
                [] => Ok(Expr::Fail),
                [only] => self.tree(only, walk),
                _ => self.descend(1, walk.span, |this| {
                    subtrees
                        .iter()
                        .map(|subtree| this.tree(subtree, walk))
                        .collect::<Lowered<_>>()
                        .map(Expr::Choice)
                }),
            },
            DefinitionalTree::Branch(position, subtrees) => {
                let lowered = match (&subtrees[..], walk.subjects.enter(position)) {
                    ([(_, only)], (_, true)) => self.tree(only, walk),
                    (_, (variable, _)) => self.branch(variable, subtrees, walk),
                };
                walk.subjects.leave();
                lowered
            }
        }
    }

    fn branch(
        &mut self,
        variable: VarId,
        subtrees: &[(tree::Head, DefinitionalTree)],
        walk: &mut Walk<'_, 'a>,
    ) -> Lowered {
        let scrutinee = self.mention(variable);
        let mut arms = Vec::with_capacity(subtrees.len());
        for (symbol, subtree) in subtrees {
            let pattern = self.pattern(*symbol);
            walk.subjects.learn(pattern.variables());
            arms.push(Arm { pattern, body: self.descend(1, walk.span, |this| this.tree(subtree, walk))? });
            walk.subjects.forget();
        }
        Ok(case(walk.flexibility, scrutinee, arms, None))
    }

    fn leaf(&mut self, index: usize, bindings: Bindings, tail: Tail, walk: &mut Walk<'_, 'a>) -> Lowered {
        let Some((variable, text)) = tail else { return (walk.leaf)(self, index, bindings) };
        budget::hold(2 * (text.as_str().len() + budget::BLOCK));
        let (scrutinee, pattern) = (self.mention(variable), Pattern::Text(text));
        let body = self.below_pattern(&pattern, walk.span, |this| (walk.leaf)(this, index, bindings))?;
        Ok(case(walk.flexibility, scrutinee, vec![Arm { pattern, body }], None))
    }

    pub(super) fn narrow(
        &mut self,
        scrutinee: &'a rules::Expr,
        arms: &'a [rules::Arm],
        span: Span,
    ) -> Lowered {
        let patterns = |index: usize| slice::from_ref(&arms[index].pattern);
        let sides: Vec<_> = (0..arms.len()).map(|index| (index, patterns(index))).collect();
        let tree = self.tree_of(&sides, Tails::LeftOut, |arm| arms[arm].pattern.span)?;
        let entangled = |_| {
            Problem::new(span, "this `narrow` has too many arms to check that none overlap")
                .help("make them the rules of a function that is marked `#[nondet]`")
        };
        if !tree.is_sequential()
            && let Some((earlier, later)) =
                tree::first_overlap(sides.iter().map(|side| side.1)).map_err(entangled)?
        {
            let problem =
                Problem::new(arms[later].pattern.span, "this arm of `narrow` overlaps an earlier one")
                    .label(arms[earlier].pattern.span, "this arm fits some of the same values")
                    .help("use `match` to take the first arm that fits, or `?` to get both results");
            return Err(problem.into());
        }
        self.inspect(scrutinee, |this, subject| {
            let mut walk = Walk {
                flexibility: Flexibility::Flexible,
                subjects: Subjects::new([subject]),
                span,
                patterns: &patterns,
                leaf: &mut |this, index, bindings| {
                    this.bind_all(bindings);
                    this.expr(&arms[index].body)
                },
            };
            this.tree(&tree, &mut walk)
        })
    }

    /// Lowers `tests` on the value of `scrutinee`. A tuple expression is built only if an arm names it.
    pub(super) fn inspect(
        &mut self,
        scrutinee: &'a rules::Expr,
        tests: impl FnOnce(&mut Self, Subject) -> Lowered,
    ) -> Lowered {
        let (value, mut parts) = (self.expr(scrutinee)?, Vec::new());
        let subject = self.subject(value, &mut parts);
        let mut body = tests(self, subject)?;
        let mut locals = Vec::new();
        for (variable, value) in parts.into_iter().rev() {
            let uses = self.variables[variable.index()].uses;
            if uses == 0 {
                continue;
            }
            if let Expr::Construct(ConstructorId::TUPLE, fields) = &value {
                for field in fields.iter().flat_map(Expr::free_variables) {
                    self.mention(field);
                }
            }
            match first_scrutinee(&mut body) {
                Some(first) if uses == 1 && *first == Expr::Var(variable) => *first = value,
                _ => locals.push((variable, value)),
            }
        }
        locals.reverse();
        Ok(Expr::with_locals(locals, body))
    }

    /// Gives `value` a variable, and each component of a tuple expression too, adding them to `parts`.
    fn subject(&mut self, value: Expr, parts: &mut Vec<(VarId, Expr)>) -> Subject {
        match value {
            Expr::Var(variable) => Subject::new(variable),
            Expr::Construct(ConstructorId::TUPLE, fields) => {
                let fields: Vec<_> = fields.into_iter().map(|field| self.subject(field, parts)).collect();
                let variable = self.fresh();
                let tuple = fields.iter().map(|field| Expr::Var(field.variable)).collect();
                parts.push((variable, Expr::Construct(ConstructorId::TUPLE, tuple)));
                Subject { variable, written_out: Some(fields) }
            }
            _ => {
                let variable = self.fresh();
                parts.push((variable, value));
                Subject::new(variable)
            }
        }
    }
}

/// The scrutinee of the case that `expr` starts with.
fn first_scrutinee(mut expr: &mut Expr) -> Option<&mut Expr> {
    loop {
        match expr {
            Expr::Let(_, body) => expr = body,
            Expr::Case(case) => return Some(&mut case.scrutinee),
            _ => return None,
        }
    }
}
