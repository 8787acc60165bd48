//! Resolves patterns, binding their variables.

use std::sync::Arc;

use super::Resolver;
use crate::front::syntax::ast;
use crate::ir::rules::{Literal, Packed, Pattern, PatternKind, VarId};
use crate::ir::types::ConstructorId;
use crate::source::{Problem, Span, budget};

/// What it means for a pattern to repeat a variable.
#[derive(Clone, Copy)]
pub(super) enum Repeats {
    /// `=:=`, in a left-hand side.
    Unify,
    /// A mistake. The variables from this one on are the pattern's own.
    Refuse(VarId),
}

impl Resolver<'_> {
    /// The pattern of an arm or a local.
    pub(super) fn linear_pattern(&mut self, written: &ast::Pattern, is_table: bool) -> Pattern {
        self.packs = is_table;
        self.pattern(written, Repeats::Refuse(VarId::new(self.variables.len())))
    }

    pub(super) fn pattern(&mut self, written: &ast::Pattern, repeats: Repeats) -> Pattern {
        let span = written.span;
        let leaf = |kind| Pattern { kind, span };
        leaf(match &written.kind {
            _ if !budget::hold(self.bytes(written)) => PatternKind::Wildcard,
            ast::PatternKind::Wildcard => PatternKind::Wildcard,
            ast::PatternKind::Var(name) => self.pattern_variable(name, span, repeats),
            ast::PatternKind::Literal(literal) => PatternKind::Literal(literal.ranked()),
            ast::PatternKind::Bool(true) => PatternKind::Construct(ConstructorId::TRUE, Vec::new()),
            ast::PatternKind::Bool(false) => PatternKind::Construct(ConstructorId::FALSE, Vec::new()),
            ast::PatternKind::Text(text) if self.packs && !text.is_empty() => {
                self.has_packed = true;
                PatternKind::Text(Packed::new(text))
            }
            ast::PatternKind::Text(text) => {
                cells(text.chars().map(|item| leaf(PatternKind::Literal(Literal::Char(item)))), None, span)
            }
            ast::PatternKind::Construct(path, fields, rest) => {
                match self.construct((path, fields, *rest), span, |this, field| this.pattern(field, repeats))
                {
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
                PatternKind::Construct(ConstructorId::TUPLE, self.patterns(parts, repeats))
            }
            ast::PatternKind::List(items, tail) => {
                let items = self.patterns(items, repeats);
                cells(items.into_iter(), tail.as_ref().map(|tail| self.pattern(tail, repeats)), span)
            }
        })
    }

    /// What the outermost part of a pattern is charged.
    fn bytes(&self, written: &ast::Pattern) -> usize {
        let node = size_of::<Pattern>() + budget::BLOCK / 2;
        node + match &written.kind {
            ast::PatternKind::Text(text) if self.packs => text.len(),
            ast::PatternKind::Text(_) => 2 * node * written.depth(),
            ast::PatternKind::List(items, _) => node * items.len(),
            _ => 0,
        }
    }

    fn patterns(&mut self, written: &[ast::Pattern], repeats: Repeats) -> Vec<Pattern> {
        written.iter().map(|pattern| self.pattern(pattern, repeats)).collect()
    }

    fn pattern_variable(&mut self, name: &Arc<str>, span: Span, repeats: Repeats) -> PatternKind {
        match (self.visible.get(name), repeats) {
            (Some(&earlier), Repeats::Unify) => PatternKind::Var(earlier),
            (Some(&earlier), Repeats::Refuse(first)) if earlier >= first => {
                let help =
                    "only a rule's left-hand side may repeat a variable; rename one, and compare the two";
                self.report
                    .push(Problem::new(span, format!("`{name}` is bound twice in this pattern")).help(help));
                PatternKind::Wildcard
            }
            _ => PatternKind::Var(self.bind(name)),
        }
    }
}

fn cells(items: impl DoubleEndedIterator<Item = Pattern>, tail: Option<Pattern>, span: Span) -> PatternKind {
    let end = tail.unwrap_or(Pattern { kind: PatternKind::Construct(ConstructorId::NIL, Vec::new()), span });
    let cell =
        |rest, item| Pattern { kind: PatternKind::Construct(ConstructorId::CONS, vec![item, rest]), span };
    items.rfold(end, cell).kind
}
