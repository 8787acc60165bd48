//! Resolves what matches one value against patterns: `match`, `narrow`, locals and the parameters of closures.

use std::collections::HashMap;
use std::slice;

use super::sides::{Matching, Side, Site};
use super::{Resolver, build};
use crate::front::syntax::ast::{self, Name};
use crate::ir::rules::{Arm, Expr, ExprKind, Local, Pattern, PatternKind, VarId};
use crate::ir::types::MAX_ARITY;
use crate::source::{Span, budget};

/// The sides of an arm get copies of its guard and its body up to this many parts, and beyond it share a
/// closure.
const MOST_COPIED: usize = 256;

/// The arms of one `match` or `narrow` so far.
struct Cases {
    site: Site,
    is_table: bool,
    arms: Vec<Arm>,
    /// The closures that arms share.
    shared: Vec<Local>,
}

impl Cases {
    fn new(site: Site, is_table: bool) -> Self {
        Self { site, is_table, arms: Vec::new(), shared: Vec::new() }
    }

    fn on(self, subject: Expr, span: Span) -> Expr {
        let form = if self.site == Site::Match { ExprKind::Match } else { ExprKind::Narrow };
        build::block(self.shared, Expr { kind: form(Box::new(subject), self.arms), span })
    }
}

/// One thing that the guard of an arm has to find out.
enum Step {
    Test(Expr),
    Match(VarId, Pattern),
}

impl Resolver<'_> {
    pub(super) fn cases(
        &mut self,
        site: Site,
        subject: &ast::Expr,
        arms: &[ast::Arm],
        span: Span,
    ) -> ExprKind {
        let subject = self.expr(subject);
        let mut cases = Cases::new(site, self.is_table(arms.iter().map(|arm| &arm.pattern)));
        for ast::Arm { pattern, guard, body } in arms {
            self.scoped(|this| {
                this.arm(slice::from_ref(pattern), &mut cases, |this, _| {
                    (guard.as_ref().map(|guard| this.expr(guard)), this.expr(body))
                });
            });
        }
        cases.on(subject, span).kind
    }

    /// `let pattern = value`. It brings the variables into scope.
    pub(super) fn local(&mut self, written: &ast::Pattern, value: Expr) -> Local {
        let span = written.span;
        if written.is_plain() {
            return Local::Let(
                self.pattern(written, &mut Matching::new(self, Site::Narrow, false, span)),
                value,
            );
        }
        let (mut cases, mut own) = (Cases::new(Site::Narrow, false), Vec::new());
        self.arm(slice::from_ref(written), &mut cases, |_, variables| {
            own.extend(variables);
            (None, build::bundle(variables, span).0)
        });
        Local::Let(build::bundle(&own, span).1, cases.on(value, span))
    }

    pub(super) fn lambda(&mut self, parameters: &[ast::Pattern], body: &ast::Expr, span: Span) -> ExprKind {
        let name = |parameter: &ast::Pattern| match &parameter.kind {
            ast::PatternKind::Var(text) => Some(Name { text: text.clone(), span: parameter.span }),
            ast::PatternKind::Wildcard => Some(Name { text: "_".into(), span: parameter.span }),
            _ => None,
        };
        self.scoped(|this| {
            if let Some(names) = parameters.iter().map(name).collect::<Option<Vec<_>>>() {
                return ExprKind::Lambda(this.bind_all("parameter", &names), Box::new(this.expr(body)));
            }
            let variables = Vec::from_iter(parameters.iter().map(|_| this.new_variable(&"x".into())));
            let given =
                variables.iter().zip(parameters).map(|(&it, written)| build::variable(it, written.span));
            let (subject, mut cases) = (build::tuple(given.collect(), span), Cases::new(Site::Narrow, false));
            this.arm(parameters, &mut cases, |this, _| (None, this.expr(body)));
            ExprKind::Lambda(variables, Box::new(cases.on(subject, span)))
        })
    }

    /// Adds an arm for each side of `written`. `right` gives the guard and the body, for the variables of that.
    fn arm(
        &mut self,
        written: &[ast::Pattern],
        cases: &mut Cases,
        right: impl FnOnce(&mut Self, &[VarId]) -> (Option<Expr>, Expr),
    ) {
        let span = written[0].span.to(written[written.len() - 1].span);
        let mut matching = Matching::new(self, cases.site, cases.is_table, span);
        let mut sides = vec![self.side(written, &mut matching)];
        let variables = self.own_variables(&matching);
        sides.extend(std::iter::from_fn(|| self.next_side(written, &mut matching)));
        let (guard, body) = right(self, &variables);
        let mut share = |expr| self.shared(expr, sides.len() - 1, &variables, &mut cases.shared);
        let right = (guard.map(&mut share), share(body));
        let copies = std::iter::repeat_n(right, sides.len());
        for (side, (guard, body)) in sides.into_iter().zip(copies) {
            budget::hold(size_of::<Option<Expr>>());
            cases.arms.push(self.finish_arm(side, guard, body, span));
        }
    }

    /// What to write for `expr`, which uses `variables`, in an arm and in so many `copies` of that.
    fn shared(&mut self, expr: Expr, copies: usize, variables: &[VarId], shared: &mut Vec<Local>) -> Expr {
        let size = if copies == 0 { 0 } else { build::size(&expr) };
        if size <= 2 + variables.len() || size * copies <= MOST_COPIED {
            budget::hold(size * copies * size_of::<Expr>());
            return expr;
        }
        let (span, function) = (expr.span, self.new_variable(&"arm".into()));
        budget::hold((2 + variables.len()) * copies * size_of::<Expr>());
        let (closure, arguments) = if variables.len() <= MAX_ARITY {
            (
                build::closure(variables.to_vec(), expr),
                variables.iter().map(|&it| build::variable(it, span)).collect(),
            )
        } else {
            let (all, (value, pattern)) = (self.new_variable(&"x".into()), build::bundle(variables, span));
            let body = build::block(vec![Local::Let(pattern, build::variable(all, span))], expr);
            (build::closure(vec![all], body), vec![value])
        };
        shared.push(Local::Let(build::binder(function, span), closure));
        Expr { kind: ExprKind::Apply(Box::new(build::variable(function, span)), arguments), span }
    }

    fn finish_arm(&mut self, side: Side, guard: Option<Expr>, body: Expr, span: Span) -> Arm {
        let Side { patterns, locals, tests } = side;
        let (mut pattern, mut steps) = (build::tuple_pattern(patterns, span), Vec::new());
        let mut ranges =
            HashMap::from_iter(tests.into_iter().filter_map(|(subject, test)| Some((subject?, test))));
        if !ranges.is_empty() {
            self.put_off(&mut pattern, &mut ranges, &mut steps, &mut false);
        }
        let put_off = steps.iter().filter_map(|step| match step {
            Step::Match(subject, pattern) => {
                Some(Local::Let(pattern.clone(), build::variable(*subject, pattern.span)))
            }
            Step::Test(_) => None,
        });
        let body = build::block(put_off.chain(locals.iter().cloned()).collect(), body);
        let guard =
            steps.into_iter().rfold(
                guard.map(|guard| build::block(locals, guard)),
                |rest, step| match step {
                    Step::Test(test) => build::all([test].into_iter().chain(rest)),
                    Step::Match(subject, pattern) => {
                        let span = pattern.span;
                        let fits = build::arm(pattern, rest.unwrap_or_else(|| build::boolean(true, span)));
                        let arms = vec![fits, build::otherwise(build::boolean(false, span))];
                        Some(Expr {
                            kind: ExprKind::Match(Box::new(build::variable(subject, span)), arms),
                            span,
                        })
                    }
                },
            );
        Arm { pattern, guard, body }
    }

    /// An arm is tested from left to right, and a range in the guard. So all that follows one goes there too.
    fn put_off(
        &mut self,
        pattern: &mut Pattern,
        ranges: &mut HashMap<VarId, Expr>,
        steps: &mut Vec<Step>,
        follows_range: &mut bool,
    ) {
        match &mut pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Var(variable) => {
                let test = ranges.remove(variable);
                *follows_range |= test.is_some();
                steps.extend(test.map(Step::Test));
            }
            _ if *follows_range => {
                let (subject, at) = (self.new_variable(&"x".into()), steps.len());
                let mut later = std::mem::replace(pattern, build::binder(subject, pattern.span));
                self.put_off(&mut later, ranges, steps, &mut false);
                steps.insert(at, Step::Match(subject, later));
            }
            PatternKind::Construct(_, fields) => {
                fields.iter_mut().for_each(|field| self.put_off(field, ranges, steps, follows_range));
            }
            PatternKind::Literal(_) | PatternKind::Text(_) => {}
        }
    }
}
