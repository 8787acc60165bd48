//! Substitutions: finite maps from variables to terms.

use std::collections::BTreeMap;
use std::fmt;

use super::bounds::show_named;
use super::compare::Comparer;
use super::walk::Fold;
use super::{Named, Term, Var, View};

/// A substitution. All of its bindings apply at once, and they are listed in the order of their variables.
///
/// A variable is never bound to itself, so two substitutions are equal exactly if they act alike.
///
/// ```
/// use flcore::term::{Subst, Term, Var};
///
/// let (x, y) = (Var::new(0), Var::new(1));
/// let first = Subst::from_iter([(x, Term::app("S", [y.into()]))]);
/// let second = Subst::from_iter([(y, Term::app("Z", []))]);
/// assert_eq!(first.compose(&second).to_string(), "{_0 = S(Z), _1 = Z}");
/// ```
#[derive(Clone, Default)]
pub struct Subst(BTreeMap<Var, Term>);

impl Subst {
    /// The identity, which binds nothing.
    pub const fn new() -> Self {
        Self(BTreeMap::new())
    }

    /// Binds `var` to `term`, and returns what it was bound to before. Other bindings stay as they are.
    pub fn insert(&mut self, var: Var, term: Term) -> Option<Term> {
        if term.view() == View::Var(var) { self.0.remove(&var) } else { self.0.insert(var, term) }
    }

    /// What `var` is bound to, if anything.
    pub fn get(&self, var: Var) -> Option<&Term> {
        self.0.get(&var)
    }

    /// The number of bindings.
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether this is the identity.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The bindings, in the order of their variables.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (Var, &Term)> + ExactSizeIterator {
        self.0.iter().map(|(&var, term)| (var, term))
    }

    /// Replaces each bound variable in `term`. What was shared stays shared, and what does not change is
    /// not copied.
    pub fn apply(&self, term: &Term) -> Term {
        Fold::new().substitute(term, |var| self.get(var).cloned())
    }

    /// The substitution that acts as `self` and then `next`.
    #[must_use]
    pub fn compose(&self, next: &Self) -> Self {
        let (mut composed, mut fold) = (next.clone(), Fold::new());
        for (var, term) in self.iter() {
            composed.insert(var, fold.substitute(term, |var| next.get(var).cloned()));
        }
        composed
    }

    /// The bindings of `variables` alone.
    #[must_use]
    pub fn restrict(&self, variables: impl IntoIterator<Item = Var>) -> Self {
        variables.into_iter().filter_map(|var| Some((var, self.get(var)?.clone()))).collect()
    }

    /// Displays this substitution with `name` for its variables, like [`Term::named`].
    pub fn named<F: Fn(Var) -> Option<N>, N: fmt::Display>(&self, name: F) -> Named<'_, Self, F> {
        Named { value: self, name }
    }
}

/// Of several bindings for one variable, the last counts.
impl FromIterator<(Var, Term)> for Subst {
    fn from_iter<I: IntoIterator<Item = (Var, Term)>>(bindings: I) -> Self {
        let mut subst = Self::new();
        for (var, term) in bindings {
            subst.insert(var, term);
        }
        subst
    }
}

impl PartialEq for Subst {
    fn eq(&self, other: &Self) -> bool {
        // The bindings of a unifier are subterms of each other, so one comparer serves them all.
        let mut comparer = Comparer::default();
        self.len() == other.len()
            && self.iter().zip(other.iter()).all(|((x, a), (y, b))| x == y && comparer.equal(a, b))
    }
}

impl Eq for Subst {}

impl<F: Fn(Var) -> Option<N>, N: fmt::Display> fmt::Display for Named<'_, Subst, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_named(f, self.value.0.values(), &self.name, |f| {
            f.write_str("{")?;
            for (index, (var, term)) in self.value.iter().enumerate() {
                let separator = if index == 0 { "" } else { ", " };
                write!(
                    f,
                    "{separator}{:+} = {:+}",
                    Term::var(var).named(&self.name),
                    term.named(&self.name)
                )?;
            }
            f.write_str("}")
        })
    }
}

impl fmt::Display for Subst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.named(|_| None::<&str>), f)
    }
}

impl fmt::Debug for Subst {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
