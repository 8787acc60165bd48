//! The outermost layer of a term, and ways to rebuild one without recursion.

use crate::term::walk::{Fold, rebuild};
use crate::term::{Subst, Symbol, Term, Var, View};

/// What a term that is not a variable starts with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Head {
    /// A symbol, and its number of arguments.
    Symbol(Symbol, usize),
    Literal(Term),
}

impl Head {
    pub(super) fn of(term: &Term) -> Option<Self> {
        match term.view() {
            View::Var(_) => None,
            View::App(symbol, arguments) => Some(Self::Symbol(symbol.clone(), arguments.len())),
            _ => Some(Self::Literal(term.clone())),
        }
    }

    pub(super) fn arity(&self) -> usize {
        match self {
            Self::Symbol(_, arity) => *arity,
            Self::Literal(_) => 0,
        }
    }

    pub(super) fn name(&self) -> String {
        match self {
            Self::Symbol(symbol, _) => symbol.name().to_owned(),
            Self::Literal(literal) => literal.to_string(),
        }
    }

    pub(super) fn apply(&self, arguments: impl IntoIterator<Item = Term>) -> Term {
        match self {
            Self::Symbol(symbol, _) => Term::app(symbol, arguments),
            Self::Literal(literal) => literal.clone(),
        }
    }
}

pub(super) fn variable(index: usize) -> Term {
    Term::var(Var::new(index as u32))
}

pub(super) fn as_variable(term: &Term) -> Option<Var> {
    match term.view() {
        View::Var(var) => Some(var),
        _ => None,
    }
}

pub(super) fn is_variable(term: &Term) -> bool {
    as_variable(term).is_some()
}

/// Every subterm, outermost first and from the left. A shared one comes each time.
pub(super) fn subterms(root: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![root];
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        pending.extend(term.arguments().iter().rev());
        Some(term)
    })
}

/// Replaces the outermost subterms for which `replacement` has a term. What was shared stays shared.
pub(super) fn replace_outermost(root: &Term, mut replacement: impl FnMut(&Term) -> Option<Term>) -> Term {
    Fold::new().run(root, |term| replacement(term).map(Some), rebuild).unwrap_or_else(|| root.clone())
}

/// Gives each subterm the head that `rename` has for its own, if any.
pub(super) fn rename_heads(root: &Term, rename: impl Fn(&Head) -> Option<Head>) -> Term {
    Fold::new().run(
        root,
        |term| is_variable(term).then(|| term.clone()),
        |term, arguments| match Head::of(term) {
            Some(head) => rename(&head).unwrap_or(head).apply(arguments),
            None => term.clone(),
        },
    )
}

/// Replaces each occurrence of a variable on its own, from the left, even within shared subterms.
pub(super) fn replace_occurrences(root: &Term, mut replacement: impl FnMut(Var) -> Term) -> Term {
    let mut replacements: Vec<Term> = subterms(root).filter_map(as_variable).map(&mut replacement).collect();
    let mut built = Vec::new();
    for term in Vec::from_iter(subterms(root)).into_iter().rev() {
        let term = match Head::of(term) {
            Some(head) => Some(head.apply(built.drain(built.len() - head.arity()..).rev())),
            None => replacements.pop(),
        };
        built.extend(term);
    }
    built.pop().expect("every subterm leaves one term")
}

/// Makes `total` act as `earlier` and then as before. No variable may be bound by both.
pub(super) fn prepend<'a>(total: &mut Subst, earlier: impl IntoIterator<Item = (Var, &'a Term)>) {
    for (var, term) in earlier {
        total.insert(var, total.apply(term));
    }
}
