//! Resolves functional patterns.
//!
//! `f(p)`, where `p` has a call and the variables `x` and `y`, becomes
//! `f(a) if fits where (fits, x, y) = Pattern::fit(|| { free(x, y); ((true, x, y), p) }, a)`.
//! No variable stands twice in `p`: a second mention is another variable, which the guard unifies with the
//! first.

use super::constructor::Named;
use super::sides::{Matching, Site};
use super::{Resolver, build};
use crate::front::syntax::ast::{self, Fields, PatternKind as Written};
use crate::ir::rules::{Expr, ExprKind, Literal, Local, VarId};
use crate::ir::types::ConstructorId;
use crate::source::{Problem, budget};

/// What a functional pattern leaves open.
struct Holes<'p> {
    variables: Vec<VarId>,
    /// The ranges and the right sides of `@`, each with the variable that stands in its place.
    tested: Vec<(VarId, &'p ast::Pattern)>,
}

impl Resolver<'_> {
    /// Has the guard find each way in which `written` can give `subject`.
    pub(super) fn fit(&mut self, subject: VarId, written: &ast::Pattern, matching: &mut Matching) {
        let (span, fits) = (written.span, self.new_variable(&"fits".into()));
        if let Site::Match | Site::Narrow = matching.site {
            let problem = Problem::new(span, "a call can be a pattern only in the left-hand side of a rule");
            self.report.push(problem.help("give it a function of its own, or unify with `=:=`"));
        }
        matching.side.tests.push((None, build::variable(fits, span)));
        let mut holes = Holes { variables: vec![fits], tested: Vec::new() };
        let term = self.term(written, &mut holes, matching);
        let (mut result, pattern) = build::bundle(&holes.variables, span);
        *first_part(&mut result) = build::boolean(true, span);
        let free = Some(holes.variables.split_off(1)).filter(|free| !free.is_empty()).map(Local::Free);
        let both = build::block(Vec::from_iter(free), build::tuple(vec![result, term], span));
        let arguments = vec![build::closure(Vec::new(), both), build::variable(subject, span)];
        let call = Expr { kind: self.prelude_call("Pattern::fit", arguments), span };
        matching.side.locals.push(Local::Let(pattern, call));
        holes.tested.into_iter().for_each(|(variable, inner)| self.test(variable, inner, matching));
    }

    /// `written` as an expression.
    fn term<'p>(
        &mut self,
        written: &'p ast::Pattern,
        holes: &mut Holes<'p>,
        matching: &mut Matching,
    ) -> Expr {
        let span = written.span;
        matching.count(1);
        let mut terms = |this: &mut Self, parts: &'p [ast::Pattern]| -> Vec<Expr> {
            parts.iter().map(|part| this.term(part, holes, matching)).collect()
        };
        let kind = match &written.kind {
            _ if !budget::hold(size_of::<Expr>() + budget::BLOCK) => ExprKind::Fail,
            Written::Wildcard => ExprKind::Fresh,
            Written::Literal(literal) => ExprKind::Literal(*literal),
            Written::Bool(value) => return build::boolean(*value, span),
            Written::Text(text) => {
                let item = |character| Expr { kind: ExprKind::Literal(Literal::Char(character)), span };
                ExprKind::List(text.chars().map(item).collect(), None)
            }
            Written::Tuple(parts) => ExprKind::Construct(ConstructorId::TUPLE, terms(self, parts)),
            Written::List(items, tail) => ExprKind::List(
                terms(self, items),
                tail.as_ref().map(|tail| self.term(tail, holes, matching).into()),
            ),
            Written::Call(None, lists) => {
                let lists = terms(self, lists);
                self.prelude_call("append", lists)
            }
            Written::Call(Some(path), arguments) => {
                let (function, arguments) = (self.function(path, true), terms(self, arguments));
                self.call_of(function, &path.name, arguments, span)
            }
            Written::Construct(path, fields, rest) => match self
                .named(path, matches!(fields, Fields::Named(_)))
            {
                Some(Named::Constant(id)) if fields.iter().next().is_none() => ExprKind::Call(id, Vec::new()),
                named => {
                    let resolve = |this: &mut Self, field| this.term(field, holes, matching);
                    self.construct(named, (path, fields, *rest), span, resolve).map_or(
                        ExprKind::Fail,
                        |(id, fields)| {
                            let fresh = || Expr { kind: ExprKind::Fresh, span };
                            ExprKind::Construct(
                                id,
                                fields.into_iter().map(|field| field.unwrap_or_else(fresh)).collect(),
                            )
                        },
                    )
                }
            },
            Written::Or(sides) => return self.term(matching.choose(sides), holes, matching),
            Written::Var(name) => holes.add(self.pattern_variable(name, span, true, matching), None),
            Written::Bind(name, inner) => {
                holes.add(self.pattern_variable(&name.text, name.span, true, matching), Some(inner))
            }
            Written::Range(..) => holes.add(self.new_variable(&"x".into()), Some(written)),
        };
        Expr { kind, span }
    }
}

fn first_part(bundle: &mut Expr) -> &mut Expr {
    match bundle {
        Expr { kind: ExprKind::Construct(_, parts), .. } => first_part(&mut parts[0]),
        _ => bundle,
    }
}

impl<'p> Holes<'p> {
    fn add(&mut self, variable: VarId, test: Option<&'p ast::Pattern>) -> ExprKind {
        self.variables.push(variable);
        self.tested.extend(test.map(|test| (variable, test)));
        ExprKind::Var(variable)
    }
}
