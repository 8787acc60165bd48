//! Rewriting and normalization, with conditions and without recursion.
//!
//! A condition is tested on normal forms. One side may hold variables that are not yet bound, and is
//! then matched against the normal form of the other. A rule that would have to guess a variable is
//! left to narrowing. A call whose conditions need its own result gets no help from that circle.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::{Conditions, Rule, Trs};
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::{Budget, NODE_BYTES};
use crate::rewriting::narrowing::shape::{Head, is_variable};
use crate::term::{Position, Subst, Term, match_pattern};

/// One rewrite step.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Rewrite {
    /// Where the rule applies.
    pub position: Position,
    /// The index of the rule.
    pub rule: usize,
    /// The whole term after the step.
    pub result: Term,
}

impl Trs {
    /// Every single rewrite step from `term`, outermost first and then from the left.
    ///
    /// # Errors
    ///
    /// If that takes more than `max_steps`, or more than the default memory of a search.
    pub fn rewrites(&self, term: &Term, max_steps: u64) -> Result<Vec<Rewrite>, Limit> {
        let (mut budget, mut found) = (Budget::new(max_steps), Vec::new());
        let mut normalizer = Normalizer::new(self, Laws::Ignore);
        for (position, call) in term.positions() {
            budget.visit(1)?;
            for rule in self.trees().candidates(call, |_| false, &mut budget)? {
                let mut attempt = Attempt::new(self, call.clone(), vec![rule]);
                let mut outcome = attempt.advance(None);
                while let Outcome::Needs(side) = outcome {
                    outcome = attempt.advance(Some(normalizer.normalize(&side, &mut budget)?));
                }
                if let Outcome::Rewrites(reduct) = outcome {
                    budget.visit(position.depth())?;
                    budget.allocate(position.depth() * NODE_BYTES)?;
                    let result = term.replace_at(&position, reduct).expect("the position is the term's own");
                    found.push(Rewrite { position: position.clone(), rule, result });
                }
            }
        }
        Ok(found)
    }

    /// The normal form of `term`: innermost first, by the first rule that applies. Inductive
    /// consequences are not used.
    ///
    /// # Errors
    ///
    /// If that takes more than `max_steps`, or more than the default memory of a search.
    pub fn normalize(&self, term: &Term, max_steps: u64) -> Result<Term, Limit> {
        Normalizer::new(self, Laws::Ignore).normalize(term, &mut Budget::new(max_steps))
    }

    /// The first rule with no conditions that rewrites `call` at its root.
    pub(in crate::rewriting::narrowing) fn first_outright(
        &self,
        call: &Term,
        budget: &mut Budget,
    ) -> Result<Option<usize>, Limit> {
        let applies = |&index: &usize| {
            let is_plain = self.0.plans[index].as_ref().is_some_and(|plan| plan.tests.is_empty());
            is_plain && match_pattern(self.rules()[index].left(), call).is_some()
        };
        Ok(self.trees().candidates(call, |_| false, budget)?.into_iter().find(applies))
    }

    /// The rules, followed by the consequences.
    fn rule_or_law(&self, index: usize) -> &Rule {
        self.rules().get(index).unwrap_or_else(|| &self.consequences()[index - self.rules().len()])
    }
}

/// How to test the conditions of a rule.
pub(super) struct Plan {
    tests: Vec<Test>,
    /// The number of nodes that an application may build.
    size: usize,
}

enum Test {
    /// Both have the same normal form.
    Join([Term; 2]),
    /// The normal form of `value` is an instance of `pattern`.
    Match { value: Term, pattern: Term },
}

impl Plan {
    pub(super) fn new(rule: &Rule, kind: Conditions) -> Option<Self> {
        let mut bound = BTreeSet::from_iter(rule.left().variables());
        let is_bound =
            |term: &Term, bound: &BTreeSet<_>| term.variables().iter().all(|var| bound.contains(var));
        let mut tests = Vec::new();
        for (left, right) in rule.conditions().iter().cloned() {
            let known = (is_bound(&left, &bound), is_bound(&right, &bound));
            bound.extend(left.variables().into_iter().chain(right.variables()));
            tests.push(match (known, kind == Conditions::Oriented) {
                ((true, true), false) => Test::Join([left, right]),
                ((true, _), _) => Test::Match { value: left, pattern: right },
                ((false, true), false) => Test::Match { value: right, pattern: left },
                ((false, _), _) => return None,
            });
        }
        let size = rule.sides().skip(1).map(|side| side.size() as usize).sum();
        is_bound(rule.right(), &bound).then_some(Self { tests, size })
    }
}

/// The search for a rule that applies to one call. It pauses whenever it needs a normal form.
struct Attempt<'a> {
    trs: &'a Trs,
    call: Term,
    /// The rules that are left, last first. The last is being tried.
    rules: Vec<usize>,
    /// The patterns of that rule that have been matched, each with its subject.
    matched: Vec<(Term, Term)>,
    bindings: Subst,
    passed: usize,
    /// The normal form of the first side of a [`Test::Join`].
    first: Option<Term>,
    built: usize,
}

enum Outcome {
    Needs(Term),
    Rewrites(Term),
    Fails,
}

impl<'a> Attempt<'a> {
    fn new(trs: &'a Trs, call: Term, mut rules: Vec<usize>) -> Self {
        rules.reverse();
        Self {
            trs,
            call,
            rules,
            matched: Vec::new(),
            bindings: Subst::new(),
            passed: 0,
            first: None,
            built: 0,
        }
    }

    /// Goes on, with the normal form that the last outcome asked for.
    fn advance(&mut self, mut normal: Option<Term>) -> Outcome {
        while let Some(&index) = self.rules.last() {
            let rule = self.trs.rule_or_law(index);
            let next = self.trs.0.plans[index].as_ref().and_then(|plan| self.test(rule, plan, normal.take()));
            if let Some(outcome) = next {
                return outcome;
            }
            self.rules.pop();
        }
        Outcome::Fails
    }

    /// `None` if `rule` does not apply.
    fn test(&mut self, rule: &Rule, plan: &Plan, normal: Option<Term>) -> Option<Outcome> {
        if let Some(normal) = normal {
            match (&plan.tests[self.passed], self.first.take()) {
                (Test::Join([_, second]), None) => {
                    self.first = Some(normal);
                    return Some(Outcome::Needs(self.bindings.apply(second)));
                }
                (Test::Join(_), Some(first)) => (first == normal).then_some(())?,
                (Test::Match { pattern, .. }, _) => {
                    self.matched.push((pattern.clone(), normal));
                    let (patterns, subjects): (Vec<_>, Vec<_>) = self.matched.iter().cloned().unzip();
                    self.bindings = match_pattern(&Term::tuple(patterns), &Term::tuple(subjects))?;
                }
            }
            self.passed += 1;
        } else {
            self.bindings = match_pattern(rule.left(), &self.call)?;
            (self.matched, self.passed) = (vec![(rule.left().clone(), self.call.clone())], 0);
            self.built += plan.size;
        }
        Some(match plan.tests.get(self.passed) {
            Some(Test::Join([value, _]) | Test::Match { value, .. }) => {
                Outcome::Needs(self.bindings.apply(value))
            }
            None => Outcome::Rewrites(self.bindings.apply(rule.right())),
        })
    }
}

/// Whether normalization uses the inductive consequences.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rewriting::narrowing) enum Laws {
    Use,
    Ignore,
}

/// Computes normal forms, and remembers them.
pub(in crate::rewriting::narrowing) struct Normalizer<'a> {
    trs: &'a Trs,
    laws: Laws,
    /// By identity, since digests repeat along a deep term. Holding the term keeps its identity its own.
    known: HashMap<usize, (Term, Term)>,
    /// The calls whose conditions are being tested.
    open: HashSet<Term>,
    pub(in crate::rewriting::narrowing) rewrites: u64,
    /// An upper bound on the nodes that the rules have built.
    pub(in crate::rewriting::narrowing) built: usize,
}

enum Task<'a> {
    Normalize(Term),
    /// The arguments of this term are normal.
    Rebuild(Term),
    /// The latest value is what the attempt waits for.
    Resume(Box<Attempt<'a>>),
    /// The latest value is the normal form of this term.
    Remember(Term),
}

impl<'a> Normalizer<'a> {
    pub(in crate::rewriting::narrowing) fn new(trs: &'a Trs, laws: Laws) -> Self {
        Self { trs, laws, known: HashMap::new(), open: HashSet::new(), rewrites: 0, built: 0 }
    }

    pub(in crate::rewriting::narrowing) fn normalize(
        &mut self,
        root: &Term,
        budget: &mut Budget,
    ) -> Result<Term, Limit> {
        let (mut tasks, mut values) = (vec![Task::Normalize(root.clone())], Vec::new());
        while let Some(task) = tasks.pop() {
            budget.visit(1)?;
            let (mut attempt, normal) = match task {
                Task::Normalize(term) => {
                    let known = term.identity().and_then(|identity| Some(&self.known.get(&identity)?.1));
                    match known.or(is_variable(&term).then_some(&term)) {
                        Some(normal) => values.push(normal.clone()),
                        None => {
                            budget.allocate(3 * NODE_BYTES)?;
                            tasks.extend([Task::Remember(term.clone()), Task::Rebuild(term.clone())]);
                            tasks.extend(term.arguments().iter().rev().cloned().map(Task::Normalize));
                        }
                    }
                    continue;
                }
                Task::Remember(term) => {
                    let normal: &Term = values.last().expect("a term leaves its normal form");
                    for term in [normal.clone(), term] {
                        self.known.extend(term.identity().map(|identity| (identity, (term, normal.clone()))));
                    }
                    continue;
                }
                Task::Rebuild(term) => {
                    let arguments = values.split_off(values.len() - term.arguments().len());
                    let call = match Head::of(&term) {
                        Some(head) if arguments != term.arguments() => head.apply(arguments),
                        _ => term,
                    };
                    let rules = self.candidates(&call, budget)?;
                    if rules.is_empty() || !self.open.insert(call.clone()) {
                        values.push(call);
                        continue;
                    }
                    (Box::new(Attempt::new(self.trs, call, rules)), None)
                }
                Task::Resume(attempt) => (attempt, values.pop()),
            };
            budget.step()?;
            let outcome = attempt.advance(normal);
            self.built += attempt.built;
            budget.allocate((2 + std::mem::take(&mut attempt.built)) * NODE_BYTES)?;
            match outcome {
                Outcome::Needs(side) => tasks.extend([Task::Resume(attempt), Task::Normalize(side)]),
                Outcome::Rewrites(reduct) => {
                    self.open.remove(&attempt.call);
                    self.rewrites += 1;
                    tasks.extend([Task::Remember(attempt.call), Task::Normalize(reduct)]);
                }
                Outcome::Fails => {
                    self.open.remove(&attempt.call);
                    values.push(attempt.call);
                }
            }
        }
        Ok(values.pop().expect("a term leaves its normal form"))
    }

    fn candidates(&self, call: &Term, budget: &mut Budget) -> Result<Vec<usize>, Limit> {
        let mut rules = self.trs.trees().candidates(call, |_| false, budget)?;
        if self.laws == Laws::Use {
            let laws = self.trs.0.laws.candidates(call, |_| false, budget)?;
            rules.extend(laws.into_iter().map(|law| law + self.trs.rules().len()));
        }
        Ok(rules)
    }
}
