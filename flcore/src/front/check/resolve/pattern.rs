//! Resolves patterns, binding their variables.

use super::constructor::Named;
use super::sides::{Matching, Site};
use super::{Resolver, build};
use crate::front::syntax::ast::{self, End, Fields, Name};
use crate::ir::rules::{
    Comparison, Expr, ExprKind, Literal, Local, Packed, Pattern, PatternKind, Primitive, VarId,
};
use crate::ir::types::ConstructorId;
use crate::source::{Problem, Span, budget};

impl Resolver<'_> {
    pub(super) fn pattern(&mut self, written: &ast::Pattern, matching: &mut Matching) -> Pattern {
        let span = written.span;
        let leaf = |kind| Pattern { kind, span };
        matching.count(if let ast::PatternKind::Text(text) = &written.kind { 1 + text.len() } else { 1 });
        leaf(match &written.kind {
            _ if !budget::hold(bytes(written, matching.packs)) => PatternKind::Wildcard,
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Var(name) => {
                PatternKind::Var(self.pattern_variable(name, span, false, matching))
            }
            ast::PatternKind::Literal(literal) => PatternKind::Literal(literal.ranked()),
            ast::PatternKind::Bool(true) => PatternKind::Construct(ConstructorId::TRUE, Vec::new()),
            ast::PatternKind::Bool(false) => PatternKind::Construct(ConstructorId::FALSE, Vec::new()),
            ast::PatternKind::Text(text) if matching.packs && !text.is_empty() => {
                self.has_packed = true;
                PatternKind::Text(Packed::new(text))
            }
            ast::PatternKind::Text(text) => {
                cells(text.chars().map(|item| leaf(PatternKind::Literal(Literal::Char(item)))), None, span)
            }
            ast::PatternKind::Construct(path, fields, rest) => {
                let named = self.named(path, matches!(fields, Fields::Named(_)));
                if let (Some(Named::Constant(_)), 0) = (named, fields.iter().count()) {
                    let literal = self.literal_of(written, named);
                    return literal
                        .map_or(leaf(PatternKind::Wildcard), |literal| self.pattern(&literal, matching));
                }
                match self.construct(named, (path, fields, *rest), span, |this, field| {
                    this.pattern(field, matching)
                }) {
                    Some((id, fields)) => {
                        budget::hold(fields.len() * size_of::<Pattern>());
                        let fields =
                            fields.into_iter().map(|field| field.unwrap_or(leaf(PatternKind::Wildcard)));
                        PatternKind::Construct(id, fields.collect())
                    }
                    None => PatternKind::Wildcard,
                }
            }
            ast::PatternKind::Tuple(parts) => {
                PatternKind::Construct(ConstructorId::TUPLE, self.patterns(parts, matching))
            }
            ast::PatternKind::List(items, tail) => {
                let items = self.patterns(items, matching);
                cells(items.into_iter(), tail.as_ref().map(|tail| self.pattern(tail, matching)), span)
            }
            ast::PatternKind::Or(sides) => return self.pattern(matching.choose(sides), matching),
            ast::PatternKind::Bind(name, inner) => return self.binding(name, inner, matching),
            ast::PatternKind::Range(..) | ast::PatternKind::Call(..) => {
                let subject = self.new_variable(&"x".into());
                self.test(subject, written, matching);
                PatternKind::Var(subject)
            }
        })
    }

    fn patterns(&mut self, written: &[ast::Pattern], matching: &mut Matching) -> Vec<Pattern> {
        written.iter().map(|pattern| self.pattern(pattern, matching)).collect()
    }

    /// Leaves it to the guard to test `subject` against `written`.
    pub(super) fn test(&mut self, subject: VarId, written: &ast::Pattern, matching: &mut Matching) {
        let ast::PatternKind::Range(bounds, end) = &written.kind else {
            return self.fit(subject, written, matching);
        };
        let span = written.span;
        let [low, high] = bounds.each_ref().map(|bound| self.bound_of(bound.as_ref()?));
        if matching.site == Site::Narrow {
            let problem = Problem::new(span, "a range cannot stand here, where a pattern has to narrow");
            return self.report.push(problem.help("use `match` or `if let`"));
        } else if let (Some((low, _)), Some((high, _))) = (low, high)
            && std::mem::discriminant(&low) == std::mem::discriminant(&high)
            && (low.compare(high).is_gt() || *end == End::Excluded && low.compare(high).is_eq())
        {
            let help = "the lower bound comes first, and only `..=` includes the upper one";
            self.report.push(Problem::new(span, "this range is empty").help(help));
        }
        let below = if *end == End::Included { Comparison::LessOrEqual } else { Comparison::Less };
        let tests = [(low, Comparison::GreaterOrEqual), (high, below)].into_iter().filter_map(
            |(bound, comparison)| {
                let bound = bound.map(|(literal, span)| Expr { kind: ExprKind::Literal(literal), span })?;
                Some(build::primitive(
                    Primitive::Compare(comparison),
                    [build::variable(subject, span), bound],
                    span,
                ))
            },
        );
        matching.side.tests.extend(build::all(tests).map(|test| (Some(subject), test)));
    }

    fn bound_of(&mut self, written: &ast::Pattern) -> Option<(Literal, Span)> {
        let literal = match &written.kind {
            ast::PatternKind::Construct(path, ..) => {
                let named = self.named(path, false)?;
                &if let Named::Constant(_) = named {
                    self.literal_of(written, Some(named))?
                } else {
                    written.clone()
                }
            }
            _ => written,
        };
        if let ast::PatternKind::Literal(literal) = literal.kind {
            return Some((literal, written.span));
        }
        self.report.push(Problem::new(written.span, "the bound of a range is a number or a character"));
        None
    }

    /// The literal that a constant, which is `written` so, stands for.
    fn literal_of(&mut self, written: &ast::Pattern, named: Option<Named>) -> Option<ast::Pattern> {
        let Named::Constant(id) = named? else { return None };
        let literal = self.checked.scope.literals.get(&id);
        if literal.is_none() {
            let name = &self.checked.module.functions[id.index()].name;
            let problem =
                Problem::new(written.span, format!("`{name}` is not a literal, so it cannot be a pattern"));
            self.report.push(problem.help(format!("match a variable, and write `if x == {name}`")));
        }
        Some(ast::Pattern::new(literal?.clone(), written.span))
    }

    /// `name @ inner`. A local puts the value together again, so that `inner` stays an ordinary pattern.
    fn binding(&mut self, name: &Name, inner: &ast::Pattern, matching: &mut Matching) -> Pattern {
        let whole = self.pattern_variable(&name.text, name.span, true, matching);
        let packs = std::mem::take(&mut matching.packs);
        let mut pattern = self.pattern(inner, matching);
        matching.packs = packs;
        let value = self.rebuilt(&mut pattern, matching);
        matching.side.locals.push(Local::Let(build::binder(whole, name.span), value));
        pattern
    }

    /// The value that `pattern` has matched. Each `_` in it becomes a variable.
    fn rebuilt(&mut self, pattern: &mut Pattern, matching: &mut Matching) -> Expr {
        let span = pattern.span;
        matching.count(1);
        let kind = match &mut pattern.kind {
            _ if !budget::hold(size_of::<Expr>() + budget::BLOCK) => ExprKind::Fail,
            PatternKind::Var(variable) => ExprKind::Var(*variable),
            // It matches `-0.0` too, so the value has to be kept.
            PatternKind::Literal(zero @ Literal::Float(_))
                if matching.site == Site::Match && is_zero(*zero) =>
            {
                let (variable, zero) =
                    (self.new_variable(&"x".into()), Expr { kind: ExprKind::Literal(*zero), span });
                let operands = [build::variable(variable, span), zero];
                let test = build::primitive(Primitive::Compare(Comparison::Equal), operands, span);
                matching.side.tests.push((Some(variable), test));
                pattern.kind = PatternKind::Var(variable);
                ExprKind::Var(variable)
            }
            PatternKind::Literal(literal) => ExprKind::Literal(*literal),
            PatternKind::Construct(id, fields) => ExprKind::Construct(
                *id,
                fields.iter_mut().map(|field| self.rebuilt(field, matching)).collect(),
            ),
            PatternKind::Text(_) => unreachable!("text inside `@` is not packed"),
            PatternKind::Wildcard => {
                let variable = self.new_variable(&"x".into());
                pattern.kind = PatternKind::Var(variable);
                ExprKind::Var(variable)
            }
        };
        Expr { kind, span }
    }
}

fn is_zero(literal: Literal) -> bool {
    matches!(literal, Literal::Float(value) if value.get() == 0.0)
}

/// What the outermost part of a pattern is charged.
fn bytes(written: &ast::Pattern, packs: bool) -> usize {
    let node = size_of::<Pattern>() + budget::BLOCK / 2;
    node + match &written.kind {
        ast::PatternKind::Text(text) if packs => text.len(),
        ast::PatternKind::Text(_) => 2 * node * written.depth(),
        ast::PatternKind::List(items, _) => node * items.len(),
        _ => 0,
    }
}

fn cells(items: impl DoubleEndedIterator<Item = Pattern>, tail: Option<Pattern>, span: Span) -> PatternKind {
    let end = tail.unwrap_or(Pattern { kind: PatternKind::Construct(ConstructorId::NIL, Vec::new()), span });
    let cell =
        |rest, item| Pattern { kind: PatternKind::Construct(ConstructorId::CONS, vec![item, rest]), span };
    items.rfold(end, cell).kind
}
