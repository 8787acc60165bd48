//! Equality and order of terms, in time that sharing does not multiply.

use std::cmp::Ordering;
use std::marker::PhantomData;

use super::walk::AddressMap;
use super::{Term, View};

/// Compares terms, and remembers which shared nodes have turned out equal.
#[derive(Default)]
pub(crate) struct Comparer<'a> {
    /// A union-find forest over addresses; a root has no entry.
    parents: AddressMap<usize>,
    terms: PhantomData<&'a Term>,
}

enum Step<'a> {
    /// Compare these arguments from the left.
    Arguments(&'a [Term], &'a [Term]),
    /// Reached only if all arguments of the nodes at these addresses were equal.
    Merge(usize, usize),
}

impl<'a> Comparer<'a> {
    pub(crate) fn equal(&mut self, left: &'a Term, right: &'a Term) -> bool {
        left.digest() == right.digest() && self.compare(left, right).is_eq()
    }

    fn compare(&mut self, left: &'a Term, right: &'a Term) -> Ordering {
        let mut later = Vec::new();
        let mut next = Some(Step::Arguments(std::slice::from_ref(left), std::slice::from_ref(right)));
        while let Some(step) = next.take().or_else(|| later.pop()) {
            match step {
                Step::Merge(a, b) => self.merge(a, b),
                Step::Arguments([left, lefts @ ..], [right, rights @ ..]) => {
                    let order = compare_heads(left.stored_view(), right.stored_view());
                    if order.is_ne() {
                        return order;
                    }
                    let rest = (lefts.len() + rights.len() > 0).then_some(Step::Arguments(lefts, rights));
                    let addresses = (left.address(), right.address());
                    if addresses.0 == addresses.1 {
                        next = rest;
                        continue;
                    }
                    later.extend(rest);
                    if let (Some(a), Some(b)) = addresses
                        && !left.is_small()
                        && left.identity().or(right.identity()).is_some()
                    {
                        if self.root(a) == self.root(b) {
                            continue;
                        }
                        later.push(Step::Merge(a, b));
                    }
                    match left.packed_bytes().zip(right.packed_bytes()) {
                        Some((left, right)) if left != right => return left.cmp(right),
                        Some(_) => {}
                        None => next = Some(Step::Arguments(left.arguments(), right.arguments())),
                    }
                }
                Step::Arguments(lefts, rights) => return lefts.len().cmp(&rights.len()),
            }
        }
        Ordering::Equal
    }

    fn merge(&mut self, a: usize, b: usize) {
        let (a, b) = (self.root(a), self.root(b));
        if a != b {
            self.parents.insert(a, b);
        }
    }

    fn root(&mut self, mut address: usize) -> usize {
        while let Some(&parent) = self.parents.get(&address) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(address, grandparent);
            address = grandparent;
        }
        address
    }
}

/// Orders two terms by their outermost layer, leaving the arguments aside.
fn compare_heads(left: View<'_>, right: View<'_>) -> Ordering {
    let rank = |view| match view {
        View::Var(_) => 0,
        View::Int(_) => 1,
        View::Char(_) => 2,
        View::App(..) => 3,
        View::Function => 4,
        View::Opaque(_) => 5,
        View::Float(_) => 6,
    };
    match (left, right) {
        (View::Var(a), View::Var(b)) => a.cmp(&b),
        (View::Int(a), View::Int(b)) => a.cmp(&b),
        (View::Float(a), View::Float(b)) => a.cmp(&b),
        (View::Char(a), View::Char(b)) => a.cmp(&b),
        (View::App(a, _), View::App(b, _)) => a.cmp(b),
        (View::Opaque(a), View::Opaque(b)) => a.cmp(b),
        _ => rank(left).cmp(&rank(right)),
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        Comparer::default().equal(self, other)
    }
}

impl Eq for Term {}

impl Ord for Term {
    fn cmp(&self, other: &Self) -> Ordering {
        match self.packed_bytes().zip(other.packed_bytes()) {
            Some((left, right)) => left.cmp(right),
            None => Comparer::default().compare(self, other),
        }
    }
}

impl PartialOrd for Term {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}
