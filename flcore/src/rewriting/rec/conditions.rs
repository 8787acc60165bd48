//! Plans the conditions of rules that have one left-hand side.
//!
//! Consecutive rules that next ask about the same thing share one test, so `if lt(M, N) = true` and
//! `if lt(M, N) = false` become one branch on one call.

use indexmap::IndexMap;

use super::terms::{Condition, Head, Rule, TermId, Terms};
use crate::ir::types::{ConstructorId, Declarations};
use crate::source::MAX_DEPTH;

/// The deepest that a plan may be. A level of it takes up to three levels of an expression.
pub(super) const DEEPEST_PLAN: usize = MAX_DEPTH / 5;

/// What a test looks at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    /// The constructor of a term.
    Term(TermId),
    /// Whether two terms are equal.
    Equality(TermId, TermId),
}

impl Subject {
    pub(super) fn terms(self) -> Vec<TermId> {
        match self {
            Self::Term(term) => vec![term],
            Self::Equality(left, right) => vec![left, right],
        }
    }
}

/// How to choose among rules.
pub(super) enum Plan {
    /// None of them applies.
    Exit,
    /// A right-hand side.
    Result(TermId),
    /// A branch with an arm for each of some constants. The last arm may be for all others.
    Test(Subject, Vec<(Option<ConstructorId>, Plan)>),
    /// The first plan, and the second where that one exits.
    Else(Box<[Plan; 2]>),
}

/// A condition, as whether a subject is a constant.
#[derive(Clone, Copy)]
struct Question {
    subject: Subject,
    constant: ConstructorId,
    is: bool,
}

/// The questions that a rule has yet to ask, and its right-hand side.
type Row<'q> = (&'q [Question], TermId);

impl Plan {
    /// The plan for `rules`, unless it is deeper than [`DEEPEST_PLAN`].
    pub(super) fn new(rules: &[&Rule<'_>], terms: &Terms, declarations: &Declarations) -> Option<Self> {
        let planner = Planner { terms, declarations };
        let ask =
            |rule: &&Rule<'_>| rule.conditions.iter().map(|&condition| planner.question(condition)).collect();
        let questions: Vec<Vec<Question>> = rules.iter().map(ask).collect();
        let rows: Vec<Row<'_>> =
            questions.iter().zip(rules).map(|(asked, rule)| (&asked[..], rule.right)).collect();
        Some(planner.plan(&rows, DEEPEST_PLAN)?.0)
    }

    /// The places where it exits.
    pub(super) fn exits(&mut self) -> Vec<&mut Plan> {
        let (mut pending, mut exits) = (vec![self], Vec::new());
        while let Some(plan) = pending.pop() {
            match plan {
                Self::Exit => exits.push(plan),
                Self::Result(_) => {}
                Self::Test(_, arms) => pending.extend(arms.iter_mut().map(|(_, plan)| plan)),
                Self::Else(plans) => pending.push(&mut plans[1]),
            }
        }
        exits
    }

    /// All terms that it tests or gives.
    pub(super) fn terms(&self) -> Vec<TermId> {
        let (mut pending, mut terms) = (vec![self], Vec::new());
        while let Some(plan) = pending.pop() {
            match plan {
                Self::Exit => {}
                Self::Result(term) => terms.push(*term),
                Self::Test(subject, arms) => {
                    terms.extend(subject.terms());
                    pending.extend(arms.iter().map(|(_, plan)| plan));
                }
                Self::Else(plans) => pending.extend(plans.iter()),
            }
        }
        terms
    }

    fn or_else(mut self, rest: Self) -> Self {
        match &mut self.exits()[..] {
            [] => {}
            [only] => **only = rest,
            _ => return Self::Else(Box::new([self, rest])),
        }
        self
    }
}

struct Planner<'a> {
    terms: &'a Terms,
    declarations: &'a Declarations,
}

impl Planner<'_> {
    /// The constructors of the type of `constant`.
    fn siblings(&self, constant: ConstructorId) -> &[ConstructorId] {
        match self.declarations.constructors[constant.index()].owner {
            Some(owner) => &self.declarations.types[owner.index()].constructors,
            None => &[ConstructorId::FALSE, ConstructorId::TRUE],
        }
    }

    fn question(&self, Condition { left, right, equal }: Condition) -> Question {
        let constant = |term: TermId| match self.terms[term].head {
            Head::Constructor(constant) if self.terms[term].arguments.is_empty() => Some(constant),
            _ => None,
        };
        let (subject, constant) = match (constant(left), constant(right)) {
            (_, Some(constant)) => (Subject::Term(left), constant),
            (Some(constant), None) => (Subject::Term(right), constant),
            (None, None) => (Subject::Equality(left, right), ConstructorId::TRUE),
        };
        // Among two constants, not being one is being the other.
        let is_constant = |id: ConstructorId| self.declarations.constructors[id.index()].fields.is_empty();
        match *self.siblings(constant) {
            [one, other] if !equal && is_constant(one) && is_constant(other) => {
                Question { subject, constant: if constant == one { other } else { one }, is: true }
            }
            _ => Question { subject, constant, is: equal },
        }
    }

    /// The plan for `rows` and a bound on its depth, unless that is more than `room`.
    fn plan(&self, mut rows: &[Row<'_>], room: usize) -> Option<(Plan, usize)> {
        let (mut plans, mut depth) = (Vec::new(), 0);
        while let Some(&(questions, result)) = rows.first() {
            let Some(&first) = questions.first() else {
                plans.push(Plan::Result(result));
                break;
            };
            // Each row of a run belongs to exactly one arm, so none is copied.
            let run_of = |fits: &dyn Fn(&Question) -> bool| {
                let joins = |next: &Question| next.subject == first.subject && fits(next);
                rows.iter().take_while(|row| row.0.first().is_some_and(joins)).count()
            };
            let length = run_of(&|next| next.is).max(run_of(&|next| next.constant == first.constant));
            let (plan, levels) = self.test(first, &rows[..length], room.checked_sub(depth + 1)?)?;
            plans.push(plan);
            depth += levels + 1;
            rows = &rows[length..];
        }
        Some((plans.into_iter().rev().reduce(|rest, first| first.or_else(rest)).unwrap_or(Plan::Exit), depth))
    }

    fn test(&self, first: Question, rows: &[Row<'_>], room: usize) -> Option<(Plan, usize)> {
        let mut groups = IndexMap::from([(Some(first.constant), Vec::new())]);
        let mut others = Vec::new();
        for &(questions, result) in rows {
            let Question { constant, is, .. } = questions[0];
            let group = if is { groups.entry(Some(constant)).or_default() } else { &mut others };
            group.push((&questions[1..], result));
        }
        if groups.len() < self.siblings(first.constant).len() {
            groups.insert(None, others);
        }
        let (mut arms, mut depth) = (Vec::new(), 0);
        for (constant, rows) in groups {
            let (plan, levels) = self.plan(&rows, room)?;
            arms.push((constant, plan));
            depth = depth.max(levels);
        }
        Some((Plan::Test(first.subject, arms), depth))
    }
}
