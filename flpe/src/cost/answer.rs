//! An answer with its cost.

use std::fmt;
use std::sync::Arc;

use flcore::__private::show;
use flcore::Term;

use super::Cost;

/// An answer or a suspended branch, and the cost of its own derivation.
#[derive(Clone)]
pub struct Measurement {
    pub(super) bindings: Vec<(Arc<str>, Term)>,
    pub(super) value: Option<Term>,
    /// Each is bindings that must not all come to hold.
    pub(super) disequalities: Vec<Vec<(flcore::term::Var, Term)>>,
    pub(super) profile: Profile,
}

impl Measurement {
    /// The goal's variables with their values, in order of first mention.
    pub fn bindings(&self) -> impl Iterator<Item = (&str, &Term)> {
        self.bindings.iter().map(|(name, term)| (&**name, term))
    }

    /// The goal's value, unless the branch is suspended.
    pub fn value(&self) -> Option<&Term> {
        self.value.as_ref()
    }

    /// The answer as the machine prints it.
    pub fn answer(&self) -> impl fmt::Display {
        Bare(self)
    }

    /// The cost of the derivation. Branches that failed on the way to it are not part of it.
    pub fn cost(&self) -> Cost {
        self.profile.iter().map(|(_, cost)| cost).sum()
    }

    /// The same cost, function by function.
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    fn terms(&self) -> impl Iterator<Item = &Term> {
        self.bindings().map(|(_, term)| term).chain(&self.value)
    }
}

struct Bare<'a>(&'a Measurement);

impl fmt::Display for Bare<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.0.terms(), |f| {
            for (index, (name, term)) in self.0.bindings().enumerate() {
                write!(f, "{}{name} = {term:+}", if index == 0 { "{" } else { ", " })?;
            }
            f.write_str(if self.0.bindings.is_empty() { "" } else { "} " })?;
            match &self.0.value {
                Some(value) => write!(f, "{value:+}")?,
                None => f.write_str("suspended")?,
            }
            self.0.disequalities.iter().enumerate().try_for_each(|(index, bindings)| {
                let (left, right) = match &bindings[..] {
                    [(var, value)] => (Term::var(*var), value.clone()),
                    all => (
                        Term::tuple(all.iter().map(|one| Term::var(one.0))),
                        Term::tuple(all.iter().map(|one| one.1.clone())),
                    ),
                };
                write!(f, "{} {left} =/= {right}", if index == 0 { " where" } else { "," })
            })
        })
    }
}

/// `{x = []} [1, 2, 3]  S=3 C=3 A=45`.
impl fmt::Display for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.terms(), |f| write!(f, "{:+}  {}", self.answer(), self.cost()))
    }
}

impl fmt::Debug for Measurement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.terms(), |f| {
            f.debug_struct("Measurement")
                .field("bindings", &self.bindings)
                .field("value", &self.value)
                .field("profile", &self.profile)
                .finish()
        })
    }
}

/// Costs by the function in whose text they arise, closures included. The goal's own are under `<goal>`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Profile(pub(super) Vec<(Arc<str>, Cost)>);

impl Profile {
    /// Each function that cost anything, those with the most steps first.
    pub fn iter(&self) -> impl Iterator<Item = (&str, Cost)> {
        self.0.iter().map(|(name, cost)| (&**name, *cost))
    }

    /// What the functions of this name cost.
    pub fn of(&self, function: &str) -> Cost {
        self.iter().filter(|row| row.0 == function).map(|row| row.1).sum()
    }
}

/// A table, each line of which ends in a line break.
impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{:>10} {:>10} {:>12} {:>10}  function", "S", "C", "A", "choices")?;
        self.iter().try_for_each(|(name, Cost { steps, cases, applications, choices })| {
            writeln!(f, "{steps:>10} {cases:>10} {applications:>12} {choices:>10}  {name}")
        })
    }
}
