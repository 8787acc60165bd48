//! Takes the sides of patterns with `|` one at a time, the leftmost `|` changing last.
//!
//! All sides bind the same variables, so what follows the patterns is resolved once.

use std::collections::HashSet;
use std::sync::Arc;

use super::{Resolver, build};
use crate::front::syntax::ast;
use crate::ir::rules::{Expr, Local, Pattern, Primitive, VarId};
use crate::source::{Problem, Span, budget};

/// The most sides that the patterns of one rule or arm may have, and the most parts of all those together.
const MOST_SIDES: usize = 10_000;
const MOST_PARTS: usize = 1_000_000;

/// Where patterns stand.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Site {
    /// In a left-hand side.
    Head,
    /// The same, where it becomes an arm, in which no variable may be repeated.
    Test,
    Match,
    /// In `narrow`, a local or a closure, which have no guards.
    Narrow,
}

/// Patterns with no `|`, range, `@` or call, and what is left to do for those.
#[derive(Default)]
pub(super) struct Side {
    pub(super) patterns: Vec<Pattern>,
    pub(super) locals: Vec<Local>,
    /// Conditions, from left to right. That of a range comes with the variable that stands in its place.
    pub(super) tests: Vec<(Option<VarId>, Expr)>,
}

/// The state of resolving the patterns of one rule or arm.
pub(super) struct Matching {
    pub(super) site: Site,
    /// Whether they are part of a large table, whose text is packed.
    pub(super) packs: bool,
    pub(super) side: Side,
    span: Span,
    /// The variables from this one on are their own.
    first: VarId,
    /// How many were in scope before.
    outer: usize,
    /// For each `|` of this side, which part it takes and how many there are; and how many have been met.
    choices: Vec<(usize, usize)>,
    met: usize,
    sides: usize,
    parts: usize,
    /// The variables that this side has bound, if it is not the first.
    again: HashSet<VarId>,
    /// Those that a local binds, and not a pattern.
    late: HashSet<VarId>,
}

impl Matching {
    pub(super) fn new(resolver: &Resolver<'_>, site: Site, packs: bool, span: Span) -> Self {
        Self {
            site,
            packs,
            side: Side::default(),
            span,
            first: VarId::new(resolver.variables.len()),
            outer: resolver.bound.len(),
            choices: Vec::new(),
            met: 0,
            sides: 0,
            parts: 0,
            again: HashSet::new(),
            late: HashSet::new(),
        }
    }

    /// The part of the next `|` that this side has.
    pub(super) fn choose<'p>(&mut self, sides: &'p [ast::Pattern]) -> &'p ast::Pattern {
        if self.met == self.choices.len() {
            self.choices.push((0, sides.len()));
        }
        self.met += 1;
        &sides[self.choices[self.met - 1].0]
    }

    pub(super) fn has_more(&self) -> bool {
        self.choices.iter().any(|(taken, count)| taken + 1 < *count)
    }

    /// Notes that a side has so many more parts.
    pub(super) fn count(&mut self, parts: usize) {
        self.parts += parts;
        if self.sides > 1 {
            budget::hold(parts * size_of::<Expr>());
        }
    }
}

impl Resolver<'_> {
    /// The current side of `written`.
    pub(super) fn side(&mut self, written: &[ast::Pattern], matching: &mut Matching) -> Side {
        matching.sides += 1;
        let patterns = written.iter().map(|pattern| self.pattern(pattern, matching)).collect();
        Side { patterns, ..std::mem::take(&mut matching.side) }
    }

    /// The side after the current one, if there is one and all is well.
    pub(super) fn next_side(&mut self, written: &[ast::Pattern], matching: &mut Matching) -> Option<Side> {
        while matching.choices.pop_if(|(taken, count)| *taken + 1 == *count).is_some() {}
        matching.choices.last_mut().filter(|_| !budget::is_overdrawn())?.0 += 1;
        if matching.sides == MOST_SIDES || matching.parts > MOST_PARTS {
            let message = format!(
                "the `|` here make too many cases: the limit is {MOST_SIDES}, with {MOST_PARTS} parts in all"
            );
            let help = "each combination of sides is a case; match a variable, and test it in a guard with a function";
            self.report.push(Problem::new(matching.span, message).help(help));
            return None;
        }
        matching.met = 0;
        matching.again.clear();
        matching.late.clear();
        let before = self.bound.len();
        let side = self.side(written, matching);
        let mut own = self.bound.iter().enumerate().skip(matching.outer);
        let Some((_, (_, odd))) =
            own.find(|(index, (_, it))| *index >= before || !matching.again.contains(it))
        else {
            return Some(side);
        };
        let message = format!("`{}` is not bound on every side of `|`", self.variables[odd.index()]);
        self.report.push(Problem::new(matching.span, message).help("bind it on each side, or write `_`"));
        None
    }

    /// The variables that the patterns of `matching` have brought into scope.
    pub(super) fn own_variables(&self, matching: &Matching) -> Vec<VarId> {
        self.bound[matching.outer..].iter().map(|(_, variable)| *variable).collect()
    }

    /// The variable for a mention of `name` in a pattern, which `is_late` if a local is to bind it.
    pub(super) fn pattern_variable(
        &mut self,
        name: &Arc<str>,
        span: Span,
        is_late: bool,
        matching: &mut Matching,
    ) -> VarId {
        let variable = match self.visible.get(name).copied().filter(|&earlier| earlier >= matching.first) {
            None => self.bind(name),
            Some(own) if matching.sides > 1 && matching.again.insert(own) => own,
            Some(own) if matching.site == Site::Head && !is_late && !matching.late.contains(&own) => own,
            Some(own) => {
                let other = self.new_variable(name);
                if let Site::Head | Site::Test = matching.site {
                    let both = [own, other].map(|variable| build::variable(variable, span));
                    matching.side.tests.push((None, build::primitive(Primitive::Unify, both, span)));
                } else {
                    let help =
                        "only a rule's left-hand side may repeat a variable; rename one, and compare the two";
                    self.report.push(
                        Problem::new(span, format!("`{name}` is bound twice in this pattern")).help(help),
                    );
                }
                other
            }
        };
        if is_late {
            matching.late.insert(variable);
        }
        variable
    }
}
