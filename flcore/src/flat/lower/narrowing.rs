//! Lowers what follows a definitional tree: the rules of a function, and `narrow`.

use std::slice;

use super::{Lowered, Lowering, case, guarded, too_deep, with_locals, within_depth};
use crate::Span;
use crate::diagnostic::Problem;
use crate::flat::{Arm, Expr, Flexibility, Primitive, VarId};
use crate::rules::{self, PatternKind};
use crate::tree::{self, DefinitionalTree};
use crate::types::ConstructorId;

/// A value that patterns are matched against, with its fields as far as they are known.
pub(super) struct Subject {
    pub(super) variable: VarId,
    pub(super) fields: Vec<Subject>,
    /// Whether it is a tuple expression, whose fields are known without a test.
    pub(super) written_out: bool,
}

impl Subject {
    pub(super) fn new(variable: VarId) -> Self {
        Self { variable, fields: Vec::new(), written_out: false }
    }
}

/// Each occurrence of a source variable in some patterns, from left to right, and what it matched.
pub(super) type Bindings = Vec<(VarId, VarId)>;

/// What `patterns` bind, once a tree has found all of their symbols in `subjects`.
pub(super) fn bindings(patterns: &[rules::Pattern], subjects: &[Subject]) -> Bindings {
    let mut bindings = Bindings::new();
    let mut pending: Vec<_> = patterns.iter().zip(subjects).rev().collect();
    while let Some((pattern, subject)) = pending.pop() {
        match &pattern.kind {
            PatternKind::Var(source) => bindings.push((*source, subject.variable)),
            _ => pending.extend(pattern.fields().iter().zip(&subject.fields).rev()),
        }
    }
    bindings
}

/// How to lower a tree.
pub(super) struct Walk<'w, 'a> {
    pub(super) flexibility: Flexibility,
    pub(super) subjects: &'w mut [Subject],
    pub(super) span: Span,
    /// Lowers the leaf of the rule at an index.
    pub(super) leaf: &'w mut dyn FnMut(&mut Lowering<'a>, usize, &[Subject]) -> Lowered,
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
            subjects: &mut (0..arity).map(VarId::new).map(Subject::new).collect::<Vec<_>>(),
            span: function.span,
            leaf: &mut |this, index, subjects| this.rule(&function.rules[index], subjects, commit),
        };
        within_depth(self.tree(tree, &mut walk)?, function.span)
    }

    /// The rule of `function` at `index`, matched from left to right and ending in a commit.
    pub(super) fn rule_alone(&mut self, function: &'a rules::Function, index: usize) -> Lowered {
        let rule = &function.rules[index];
        let tree = tree::build(&[(index, &rule.patterns)]).map_err(|_| too_deep(rule.span))?;
        self.rules(function, &tree, true)
    }

    fn rule(&mut self, rule: &'a rules::Rule, subjects: &[Subject], commit: bool) -> Lowered {
        let reduced = |body| if commit { Expr::Commit(Box::new(body)) } else { body };
        self.enter(&rule.variables);
        let mut equations = Vec::new();
        for (source, variable) in bindings(&rule.patterns, subjects) {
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
            DefinitionalTree::Rule(index) => (walk.leaf)(self, *index, walk.subjects),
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
                let subject = subject_at(walk.subjects, position);
                if let ([(_, only)], true) = (&subtrees[..], subject.written_out) {
                    return self.tree(only, walk);
                }
                let scrutinee = self.mention(subject.variable);
                let mut arms = Vec::with_capacity(subtrees.len());
                for (symbol, subtree) in subtrees {
                    let pattern = self.pattern(*symbol);
                    let fields = pattern.variables().iter().copied().map(Subject::new);
                    subject_at(walk.subjects, position).fields = fields.collect();
                    arms.push(Arm {
                        pattern,
                        body: self.descend(1, walk.span, |this| this.tree(subtree, walk))?,
                    });
                }
                Ok(case(walk.flexibility, scrutinee, arms, None))
            }
        }
    }

    pub(super) fn narrow(
        &mut self,
        scrutinee: &'a rules::Expr,
        arms: &'a [rules::Arm],
        span: Span,
    ) -> Lowered {
        let patterns = |index: usize| slice::from_ref(&arms[index].pattern);
        let sides: Vec<_> = (0..arms.len()).map(|index| (index, patterns(index))).collect();
        let tree = tree::build(&sides).map_err(|arm| too_deep(arms[arm].pattern.span))?;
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
                subjects: &mut [subject],
                span,
                leaf: &mut |this, index, subjects| {
                    this.bind_all(bindings(patterns(index), subjects));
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
        Ok(with_locals(locals, body))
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
                Subject { variable, fields, written_out: true }
            }
            _ => {
                let variable = self.fresh();
                parts.push((variable, value));
                Subject::new(variable)
            }
        }
    }
}

fn subject_at<'s>(subjects: &'s mut [Subject], position: &crate::term::Position) -> &'s mut Subject {
    let indices = position.indices();
    indices[1..].iter().fold(&mut subjects[indices[0]], |subject, &field| &mut subject.fields[field])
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
