//! Which functions can come to a choice, and which to simplification.

use super::delay::is_value;
use super::{Definition, Kind, called};
use crate::ir::flat::{Expr, Primitive};

/// For each definition, whether it or one that it `uses` is one of those that `has_it` picks.
fn spread(
    definitions: &[Definition],
    uses: impl Fn(&Expr) -> Option<usize>,
    has_it: impl Fn(&Definition) -> bool,
) -> Vec<bool> {
    let (mut users, mut found) = (vec![Vec::new(); definitions.len()], Vec::new());
    for (index, definition) in definitions.iter().enumerate() {
        let used = definition.expressions().flat_map(Expr::descendants).filter_map(&uses);
        used.for_each(|used| users[used].push(index));
        found.extend(has_it(definition).then_some(index));
    }
    let mut reaches = vec![false; definitions.len()];
    while let Some(index) = found.pop() {
        if !std::mem::replace(&mut reaches[index], true) {
            found.append(&mut users[index]);
        }
    }
    reaches
}

/// For each of the definitions, which are numbered on from the `known` ones: whether running it may call
/// a function that is evaluated with simplification.
pub(super) fn simplifying(known: &[bool], definitions: &[Definition]) -> Vec<bool> {
    let named = |expr: &Expr| match expr {
        Expr::Call(function, _) | Expr::Function(function) => Some(function.index()),
        _ => None,
    };
    spread(
        definitions,
        |expr| named(expr)?.checked_sub(known.len()),
        |definition| {
            let mut named = definition.expressions().flat_map(Expr::descendants).filter_map(named);
            matches!(definition.kind, Kind::Simplified { .. })
                || !known.is_empty() && named.any(|function| known.get(function) == Some(&true))
        },
    )
}

/// Which functions are written to choose or to bind.
///
/// It is a matter of profit only: evaluating such a call early is mostly in vain, and what is evaluated
/// after it is evaluated on each of its branches.
pub(super) struct Searching<'a> {
    known: &'a [bool],
    own: Vec<bool>,
}

impl<'a> Searching<'a> {
    /// For definitions that are numbered on from the `known` ones.
    pub fn new(known: &'a [bool], definitions: &[Definition]) -> Self {
        let so_far = Self { known, own: Vec::new() };
        let searches = |definition: &Definition| {
            matches!(definition.kind, Kind::Simplified { .. } | Kind::Stored(_) | Kind::Tabled(_))
                || so_far.is_in(&definition.body) && !matches!(definition.kind, Kind::Constant)
        };
        Self { known, own: spread(definitions, |expr| called(expr, known.len()), searches) }
    }

    /// Adds the function with the next number.
    pub fn add(&mut self, body: &Expr) {
        self.own.push(self.is_in(body));
    }

    pub fn is_in(&self, expr: &Expr) -> bool {
        expr.descendants().any(|expr| match expr {
            // Guards mostly exclude each other, and then leave no choice.
            Expr::Choice(alternatives) => {
                !alternatives.iter().all(|alternative| matches!(alternative, Expr::Case(_)))
            }
            Expr::Primitive(Primitive::Unify | Primitive::Concurrent, _) => true,
            Expr::Call(function, _) => match function.index().checked_sub(self.known.len()) {
                Some(own) => self.own.get(own) == Some(&true),
                None => self.known[function.index()],
            },
            _ => false,
        })
    }

    /// Whether `expr` is work that is better shared by all branches of a choice than left to each.
    pub fn is_worth_sharing(&self, expr: &Expr) -> bool {
        !is_value(expr) && expr.descendants().any(|part| matches!(part, Expr::Call(..))) && !self.is_in(expr)
    }

    pub fn into_own(self) -> Vec<bool> {
        self.own
    }
}
