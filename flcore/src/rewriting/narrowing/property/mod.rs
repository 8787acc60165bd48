//! The classes of rewrite systems, and the other properties on which completeness rests.
//!
//! Some are undecidable and some are costly, so each test has a fixed budget and may end in
//! [`Verdict::Unknown`].

mod patterns;
mod termination;

use std::fmt;

use super::budget::Budget;
use super::formats;
use super::system::{Conditions, CriticalPair, Laws, Normalizer, Overlaps, Rule, Trs};
use crate::embed::Program;
use crate::machine::Limit;
use crate::source::Diagnostics;
use crate::term::Term;

/// The steps that one test may take.
const EFFORT: u64 = 500_000;

/// The steps in which a side of a critical pair has to reach its normal form.
const EFFORT_PER_PAIR: u64 = 2_000;

/// Something that holds or does not hold of a rewrite system.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Property {
    /// No function stands below the root of a left-hand side.
    ConstructorBased,
    /// No left-hand side repeats a variable.
    LeftLinear,
    /// Left-linear, with no critical pair.
    Orthogonal,
    /// Left-linear, and every critical pair is trivial.
    WeaklyOrthogonal,
    /// A rule applies to every call on ground constructor terms of the right sorts.
    TotallyDefined,
    /// Constructor-based and left-linear, and each function has a definitional tree.
    InductivelySequential,
    /// Any two results of a term have a common reduct.
    Confluent,
    /// No term can be rewritten for ever.
    Terminating,
    /// Terminating, even if testing a condition counts as a step.
    Decreasing,
    /// Each variable of a right-hand side is on the left-hand side.
    FreeVariables,
    /// Each variable of a rule, conditions included, is on the left-hand side.
    NoExtraVariables,
    /// Rules that apply to the same call have the same result.
    Nonambiguous,
    /// No left-hand side has a variable where another, with the same symbols above, has a symbol.
    NotStrictlySubunifiable,
    /// The conditions mean the same if they are read as [`Conditions::Join`].
    JoinConditions,
    /// The inductive consequences hold, and normalization ends with them.
    ValidConsequences,
    /// Every call gets ground arguments in the end. This depends on the goal.
    SufficientlyInstantiated,
}

impl Property {
    /// The properties that [`Trs::classes`] tests.
    pub const CLASSES: &[Self] = &[
        Self::ConstructorBased,
        Self::LeftLinear,
        Self::Orthogonal,
        Self::WeaklyOrthogonal,
        Self::TotallyDefined,
        Self::InductivelySequential,
    ];
}

impl fmt::Display for Property {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::ConstructorBased => "constructor-based",
            Self::LeftLinear => "left-linear",
            Self::Orthogonal => "orthogonal",
            Self::WeaklyOrthogonal => "weakly orthogonal",
            Self::TotallyDefined => "totally defined",
            Self::InductivelySequential => "inductively sequential",
            Self::Confluent => "confluent",
            Self::Terminating => "terminating",
            Self::Decreasing => "decreasing",
            Self::FreeVariables => "no extra variables on the right",
            Self::NoExtraVariables => "no extra variables",
            Self::Nonambiguous => "nonambiguous",
            Self::NotStrictlySubunifiable => "not strictly subunifiable",
            Self::JoinConditions => "join conditions",
            Self::ValidConsequences => "valid consequences",
            Self::SufficientlyInstantiated => "sufficiently instantiated",
        })
    }
}

/// Whether a property holds. The least of several verdicts is the verdict on all of them together.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Verdict {
    /// It is broken.
    No,
    /// It could be neither proved nor refuted.
    Unknown,
    /// It holds.
    Yes,
}

impl Verdict {
    fn proved(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::Unknown }
    }
}

impl From<bool> for Verdict {
    fn from(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::No => "no",
            Self::Unknown => "unknown",
            Self::Yes => "yes",
        })
    }
}

/// Verdicts on some properties. It displays as lines such as `left-linear: yes`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Findings(Vec<(Property, Verdict)>);

impl Findings {
    /// The classes of a program's own functions. The program need not be first-order, since they depend
    /// on left-hand sides, on guards, and on whether overlapping rules are written alike.
    ///
    /// # Errors
    ///
    /// If the rules are too large.
    pub fn of_program(program: &Program) -> Result<Self, Diagnostics> {
        Ok(formats::outline(program)?.classes())
    }

    /// Each property with its verdict.
    pub fn iter(&self) -> impl Iterator<Item = (Property, Verdict)> {
        self.0.iter().copied()
    }

    /// The verdict on `property`, if it is among these.
    pub fn get(&self, property: Property) -> Option<Verdict> {
        self.iter().find(|found| found.0 == property).map(|found| found.1)
    }

    /// Whether all of them hold.
    pub fn verdict(&self) -> Verdict {
        self.iter().map(|found| found.1).min().unwrap_or(Verdict::Yes)
    }
}

impl fmt::Display for Findings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.iter().try_for_each(|(property, verdict)| writeln!(f, "{property}: {verdict}"))
    }
}

impl Trs {
    /// The verdicts on [`Property::CLASSES`].
    pub fn classes(&self) -> Findings {
        self.check_all(Property::CLASSES.iter().copied())
    }

    pub(super) fn check_all(&self, properties: impl IntoIterator<Item = Property>) -> Findings {
        Findings(properties.into_iter().map(|property| (property, self.check(property))).collect())
    }

    /// Tests one property, with bounded effort.
    pub fn check(&self, property: Property) -> Verdict {
        self.decide(property, &mut Budget::new(EFFORT)).unwrap_or(Verdict::Unknown)
    }

    fn decide(&self, property: Property, budget: &mut Budget) -> Result<Verdict, Limit> {
        use Property::*;
        let all = |test: &dyn Fn(&Rule) -> bool| Verdict::from(self.rules().iter().all(test));
        Ok(match property {
            ConstructorBased => all(&|rule| self.has_constructor_patterns(rule)),
            LeftLinear => all(&Rule::is_left_linear),
            Orthogonal | WeaklyOrthogonal if self.check(LeftLinear) == Verdict::No => Verdict::No,
            Orthogonal => self.judge_pairs(budget, |_| Verdict::No)?,
            WeaklyOrthogonal => self.judge_pairs(budget, |pair| pair.is_trivial().into())?,
            TotallyDefined => patterns::totally_defined(self, budget)?,
            InductivelySequential => self
                .check(ConstructorBased)
                .min(self.check(LeftLinear))
                .min(self.trees().are_sequential().into()),
            Confluent => self.confluent(budget)?,
            Terminating => termination::terminating(self, budget)?,
            Decreasing => termination::decreasing(self, budget)?,
            FreeVariables => all(&|rule| !rule.has_extra_variable_on_right()),
            NoExtraVariables => all(&|rule| rule.extra_variables().is_empty()),
            Nonambiguous => self.judge_pairs(budget, |pair| match pair {
                _ if pair.is_trivial() || !pair.position.is_root() => Verdict::Yes,
                _ if pair.conditions.is_empty() => Verdict::No,
                _ => Verdict::proved(self.contradict(&pair.conditions)),
            })?,
            NotStrictlySubunifiable => (!patterns::strictly_subunifiable(self)).into(),
            JoinConditions => Verdict::proved(self.conditions() == Conditions::Join || self.is_normal()),
            ValidConsequences => Verdict::proved(self.consequences().is_empty()),
            SufficientlyInstantiated => Verdict::Unknown,
        })
    }

    fn has_constructor_patterns(&self, rule: &Rule) -> bool {
        rule.left().arguments().iter().all(|argument| self.is_data(argument))
    }

    fn is_value(&self, term: &Term) -> bool {
        term.is_ground() && self.is_data(term)
    }

    /// Whether every condition compares with a ground constructor term.
    fn is_normal(&self) -> bool {
        self.rules().iter().flat_map(Rule::conditions).all(|(_, right)| self.is_value(right))
    }

    /// Whether `conditions` give one term two values.
    fn contradict(&self, conditions: &[(Term, Term)]) -> bool {
        let mut values = std::collections::HashMap::new();
        let mut tests = conditions.iter().filter(|(_, right)| self.is_value(right));
        tests.any(|(left, right)| values.insert(left, right).is_some_and(|other| other != right))
    }

    fn judge_pairs(
        &self,
        budget: &mut Budget,
        mut judge: impl FnMut(&CriticalPair) -> Verdict,
    ) -> Result<Verdict, Limit> {
        let (mut overlaps, mut verdict) = (Overlaps::new(self), Verdict::Yes);
        while verdict != Verdict::No
            && let Some(pair) = overlaps.next(budget)?
        {
            verdict = verdict.min(judge(&pair));
        }
        Ok(verdict)
    }

    /// By weak orthogonality, or else by termination and joinable critical pairs.
    fn confluent(&self, budget: &mut Budget) -> Result<Verdict, Limit> {
        if self.check(Property::FreeVariables) != Verdict::Yes {
            return Ok(Verdict::Unknown);
        }
        if self.is_normal() && self.check(Property::WeaklyOrthogonal) == Verdict::Yes {
            return Ok(Verdict::Yes);
        }
        // With conditions, a term on which normalization stops may still be reducible.
        let is_exact = !self.is_conditional();
        let mut effort = EFFORT;
        let mut normal_form = |term: &Term| {
            let mut budget = Budget::new(EFFORT_PER_PAIR.min(effort));
            let normal = Normalizer::new(self, Laws::Ignore).normalize(term, &mut budget).ok();
            effort = effort.saturating_sub(budget.steps());
            normal
        };
        let joinable =
            self.judge_pairs(budget, |pair| match [&pair.outer, &pair.inner].map(&mut normal_form) {
                _ if !is_exact && !pair.position.is_root() => Verdict::Unknown,
                [Some(outer), Some(inner)] if is_exact => (outer == inner).into(),
                [Some(outer), Some(inner)] if outer == inner => Verdict::Yes,
                _ => Verdict::proved(self.contradict(&pair.conditions)),
            })?;
        let is_join = is_exact || self.check(Property::JoinConditions) == Verdict::Yes;
        Ok(joinable.min(Verdict::proved(is_join && self.check(Property::Decreasing) == Verdict::Yes)))
    }
}
