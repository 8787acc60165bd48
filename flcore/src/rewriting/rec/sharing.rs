//! Writes terms and plans as expressions in which each subterm is evaluated at most once.
//!
//! A subterm gets a `let` at the first place where it is used and may be used again, so what only one
//! branch needs stands in that branch.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::conditions::{Plan, Subject};
use super::terms::{Head, TermId, Terms};
use crate::ir::rules::{Arm, Comparison, Expr, ExprKind, Local, Pattern, PatternKind, Primitive, VarId};
use crate::source::{Span, budget};

/// A term is cut into `let`s of this depth.
const DEEPEST_TERM: usize = 256;

/// Writes one rule or goal.
pub(super) struct Writer<'a> {
    terms: &'a Terms,
    /// The terms that have a variable here.
    bound: HashMap<TermId, VarId>,
    /// The name of each variable.
    pub(super) variables: Vec<Arc<str>>,
    /// The place of all that is written.
    pub(super) span: Span,
}

impl<'a> Writer<'a> {
    pub(super) fn new(terms: &'a Terms, span: Span) -> Self {
        Self { terms, bound: HashMap::new(), variables: Vec::new(), span }
    }

    pub(super) fn declare(&mut self, name: &str) -> VarId {
        self.variables.push(name.into());
        VarId::new(self.variables.len() - 1)
    }

    pub(super) fn expr(&self, kind: ExprKind) -> Expr {
        Expr { kind, span: self.span }
    }

    pub(super) fn pattern(&self, kind: PatternKind) -> Pattern {
        Pattern { kind, span: self.span }
    }

    pub(super) fn local(&self, variable: VarId, value: Expr) -> Local {
        Local::Let(self.pattern(PatternKind::Var(variable)), value)
    }

    pub(super) fn block(&self, locals: Vec<Local>, body: Expr) -> Expr {
        if locals.is_empty() { body } else { self.expr(ExprKind::Block(locals, Box::new(body))) }
    }

    /// The arguments of `term` as patterns, whose variables have these `names` and come into scope.
    pub(super) fn patterns(&mut self, term: TermId, names: &[&str]) -> Vec<Pattern> {
        let terms = self.terms;
        let pattern = |&argument: &TermId| {
            let kind = match terms[argument].head {
                Head::Variable(number) => {
                    let variable = self.declare(names[number]);
                    self.bound.insert(argument, variable);
                    PatternKind::Var(variable)
                }
                Head::Constructor(constructor) => {
                    PatternKind::Construct(constructor, self.patterns(argument, names))
                }
                Head::Function(_) => unreachable!("the reader refuses an operation in a pattern"),
            };
            self.pattern(kind)
        };
        terms[term].arguments.iter().map(pattern).collect()
    }

    /// `plan`, which goes on with the variable `otherwise` where it exits, or else fails.
    pub(super) fn plan(&mut self, plan: &Plan, otherwise: Option<VarId>) -> Expr {
        match plan {
            _ if budget::is_overdrawn() => self.expr(ExprKind::Fail),
            Plan::Exit => self.expr(otherwise.map_or(ExprKind::Fail, ExprKind::Var)),
            Plan::Result(term) => self.sharing(vec![*term], Vec::new(), |this| this.term(*term)),
            Plan::Test(subject, arms) => {
                let later = arms.iter().flat_map(|(_, plan)| plan.terms()).collect();
                self.sharing(subject.terms(), later, |this| {
                    let scrutinee = this.subject(*subject);
                    let mut written = Vec::with_capacity(arms.len());
                    for (constant, plan) in arms {
                        let is_default = constant.is_none();
                        if is_default && otherwise.is_none() && matches!(plan, Plan::Exit) {
                            continue;
                        }
                        let kind = constant
                            .map_or(PatternKind::Wildcard, |id| PatternKind::Construct(id, Vec::new()));
                        written.push(Arm {
                            pattern: this.pattern(kind),
                            guard: None,
                            body: this.plan(plan, otherwise),
                        });
                    }
                    this.expr(ExprKind::Match(Box::new(scrutinee), written))
                })
            }
            Plan::Else(plans) => {
                let [first, rest] = &**plans;
                let in_first = self.references(first.terms());
                let in_both = self.reached(rest.terms(), &in_first);
                self.sharing(in_both, plan.terms(), |this| {
                    let (label, rest) = (this.declare("otherwise"), this.plan(rest, otherwise));
                    let first = this.plan(first, Some(label));
                    this.block(vec![this.local(label, rest)], first)
                })
            }
        }
    }

    fn subject(&self, subject: Subject) -> Expr {
        match subject {
            Subject::Term(term) => self.term(term),
            Subject::Equality(left, right) => {
                let operands = Box::new([self.term(left), self.term(right)]);
                self.expr(ExprKind::Primitive(Primitive::Compare(Comparison::Equal), operands))
            }
        }
    }

    fn term(&self, term: TermId) -> Expr {
        let arguments = || self.terms[term].arguments.iter().map(|&argument| self.term(argument)).collect();
        self.expr(match (self.bound.get(&term), self.terms[term].head) {
            (Some(&variable), _) => ExprKind::Var(variable),
            (None, Head::Constructor(constructor)) => ExprKind::Construct(constructor, arguments()),
            (None, Head::Function(function)) => ExprKind::Call(function, arguments()),
            (None, Head::Variable(_)) => unreachable!("the reader refuses a variable that no pattern binds"),
        })
    }

    /// `body`, below a `let` for each subterm of `now` that is used again in `now` or in `later`.
    fn sharing(
        &mut self,
        now: Vec<TermId>,
        later: Vec<TermId>,
        body: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let references = self.references(now);
        let used_later: HashSet<TermId> = self.reached(later, &references).into_iter().collect();
        let (mut depths, mut shared, mut locals) = (HashMap::new(), Vec::new(), Vec::new());
        for (term, count) in references {
            let below = self.terms[term].arguments.iter().filter_map(|argument| depths.get(argument)).max();
            let depth = below.map_or(1, |depth| depth + 1);
            if count > 1 || used_later.contains(&term) || depth >= DEEPEST_TERM {
                let (value, variable) = (self.term(term), self.declare("shared"));
                locals.push(self.local(variable, value));
                self.bound.insert(term, variable);
                shared.push(term);
            } else {
                depths.insert(term, depth);
            }
        }
        let body = body(self);
        shared.iter().for_each(|term| _ = self.bound.remove(term));
        self.block(locals, body)
    }

    /// Whether `term` costs something to evaluate again.
    fn is_work(&self, term: TermId) -> bool {
        let is_constant =
            matches!(self.terms[term].head, Head::Constructor(_)) && self.terms[term].arguments.is_empty();
        !is_constant && !self.bound.contains_key(&term)
    }

    /// The subterms of `roots` that are work, arguments first, with how many references each has.
    fn references(&self, mut roots: Vec<TermId>) -> BTreeMap<TermId, usize> {
        let mut counts = BTreeMap::new();
        while let Some(term) = roots.pop() {
            budget::spend(4);
            if self.is_work(term) {
                let count = counts.entry(term).or_insert(0);
                *count += 1;
                if *count == 1 {
                    roots.extend(&self.terms[term].arguments);
                }
            }
        }
        counts
    }

    /// The outermost subterms of `roots` that are among `targets`.
    fn reached(&self, mut roots: Vec<TermId>, targets: &BTreeMap<TermId, usize>) -> Vec<TermId> {
        let (mut seen, mut found) = (HashSet::new(), Vec::new());
        while let Some(term) = roots.pop().filter(|_| !targets.is_empty()) {
            budget::spend(4);
            if !self.is_work(term) || !seen.insert(term) {
                continue;
            }
            if targets.contains_key(&term) {
                found.push(term)
            } else {
                roots.extend(&self.terms[term].arguments)
            }
        }
        found
    }
}
