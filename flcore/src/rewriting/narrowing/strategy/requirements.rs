//! What a strategy needs in order to be complete, and whether a system provides it.

use std::fmt;

use indexmap::IndexSet;

use crate::rewriting::narrowing::{Findings, Property, Trs, Verdict};

/// How a strategy is used, which decides its row in table 1 of the survey.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The search normalizes.
    pub normalizes: bool,
    /// Some rule has a condition.
    pub is_conditional: bool,
}

/// The solutions of which a complete search finds a generalization.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// All of them.
    All,
    /// Those that bind variables to normal forms.
    Normalized,
    /// Those that bind every variable to a ground term.
    Ground,
    /// Those under which both sides rewrite to the same constructor term.
    Strict,
}

impl fmt::Display for Scope {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::All => "all solutions",
            Self::Normalized => "solutions in normal form",
            Self::Ground => "ground solutions",
            Self::Strict => "strict equality",
        })
    }
}

/// A completeness theorem: if a system has these properties, the strategy is complete for this scope.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Requirements {
    scope: Scope,
    properties: Vec<Property>,
}

impl Requirements {
    /// The claim that `properties` make a strategy complete for `scope`.
    pub fn new(scope: Scope, properties: impl IntoIterator<Item = Property>) -> Self {
        Self { scope, properties: properties.into_iter().collect() }
    }
}

/// Which requirements of a search its system meets, breaks, or cannot be checked for.
///
/// It displays as one line, such as `may miss solutions (totally defined: no)`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completeness {
    scope: Option<Scope>,
    findings: Findings,
}

impl Completeness {
    /// Adds what normalization and conditions need with any strategy.
    pub(in crate::rewriting::narrowing) fn new(
        trs: &Trs,
        requirements: Option<Requirements>,
        setting: Setting,
    ) -> Self {
        let Some(Requirements { mut scope, properties }) = requirements else {
            return Self { scope: None, findings: trs.check_all([]) };
        };
        let mut properties = IndexSet::<Property>::from_iter(properties);
        if setting.normalizes {
            properties.extend([Property::Confluent, Property::Terminating]);
            properties.extend(setting.is_conditional.then_some(Property::Decreasing));
        }
        if setting.normalizes && !trs.consequences().is_empty() {
            properties.insert(Property::ValidConsequences);
            scope = if scope == Scope::Strict { scope } else { Scope::Ground };
        }
        if setting.is_conditional && trs.conditions() != crate::rewriting::narrowing::Conditions::Join {
            properties.insert(Property::JoinConditions);
        }
        Self { scope: Some(scope), findings: trs.check_all(properties) }
    }

    /// Whether all requirements are met. [`Verdict::No`] does not say that a solution is in fact missed.
    pub fn verdict(&self) -> Verdict {
        self.scope.map_or(Verdict::Unknown, |_| self.findings.verdict())
    }

    /// What the search is complete for if they are. `None` if the strategy makes no claim.
    pub fn scope(&self) -> Option<Scope> {
        self.scope
    }

    /// The verdict on each requirement.
    pub fn findings(&self) -> &Findings {
        &self.findings
    }
}

impl fmt::Display for Completeness {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(scope) = self.scope else { return f.write_str("makes no claim to be complete") };
        let open = self.findings.iter().filter(|found| found.1 != Verdict::Yes);
        let open =
            Vec::from_iter(open.map(|(property, verdict)| format!("{property}: {verdict}"))).join(", ");
        match self.verdict() {
            Verdict::Yes => write!(f, "is complete for {scope}"),
            Verdict::Unknown => write!(f, "is not known to be complete ({open})"),
            Verdict::No => write!(f, "may miss solutions ({open})"),
        }
    }
}
