//! How a term is stored, and how it is freed without recursion.
//!
//! A node holds its arguments inline, with a summary of the tree below it. The summary makes hashing,
//! the test for variables and most failing comparisons take constant time.

use std::hash::{Hash, Hasher};
use std::mem;
use std::sync::Arc;

use super::text::{CONS, Text};
use super::{Float, Opaque, Symbol, Term, Var, View};

/// A term of at most this many nodes is cheaper to walk again than to remember, and is shallow enough
/// for the compiler's own recursive drop.
const SMALL: u16 = 24;

#[derive(Clone)]
pub(super) enum Repr {
    Var(Var),
    Int(i64),
    Float(Float),
    Char(char),
    Constant(Symbol),
    Function,
    Opaque(Opaque),
    Text(Text),
    // One variant for each arity keeps the pointer thin, and so a term at two words.
    One(Arc<Node<[Term; 1]>>),
    Two(Arc<Node<[Term; 2]>>),
    Three(Arc<Node<[Term; 3]>>),
    Four(Arc<Node<[Term; 4]>>),
    Many(Arc<Node<Box<[Term]>>>),
}

pub(super) struct Node<A: AsMut<[Term]>> {
    head: Head,
    arguments: A,
}

/// The part of a node that is the same for every arity.
struct Head {
    symbol: Symbol,
    /// Equal terms have equal digests.
    digest: u32,
    /// The number of nodes in the tree, saturating.
    weight: u16,
    ground: bool,
}

impl Repr {
    #[inline]
    pub(super) fn pair(symbol: Symbol, arguments: [Term; 2]) -> Self {
        Self::Two(Node::new(symbol, arguments))
    }

    #[inline]
    pub(super) fn app(symbol: Symbol, mut rest: impl Iterator<Item = Term>) -> Self {
        let Some(a) = rest.next() else { return Self::Constant(symbol) };
        let Some(b) = rest.next() else { return Self::One(Node::new(symbol, [a])) };
        let Some(c) = rest.next() else { return Self::Two(Node::new(symbol, [a, b])) };
        let Some(d) = rest.next() else { return Self::Three(Node::new(symbol, [a, b, c])) };
        let Some(e) = rest.next() else { return Self::Four(Node::new(symbol, [a, b, c, d])) };
        Self::Many(Node::new(symbol, [a, b, c, d, e].into_iter().chain(rest).collect()))
    }
}

impl<A: AsMut<[Term]>> Node<A> {
    fn new(symbol: Symbol, mut arguments: A) -> Arc<Self> {
        let mut head = Head { digest: symbol.digest(), symbol, weight: 1, ground: true };
        for argument in arguments.as_mut() {
            let (digest, weight, ground) = match argument.head() {
                Some(inner) => (inner.digest, inner.weight, inner.ground),
                None => (argument.digest(), argument.weight(), argument.is_ground()),
            };
            head.digest = absorb(head.digest, digest);
            head.weight = head.weight.saturating_add(weight);
            head.ground &= ground;
        }
        Arc::new(Self { head, arguments })
    }

    /// Moves out the arguments that are too big to drop recursively: one to `next`, others to `later`,
    /// so that a chain needs no allocation.
    fn detach(&mut self, next: &mut Option<Term>, later: &mut Vec<Term>) {
        self.head.weight = 1;
        for argument in self.arguments.as_mut().iter_mut().filter(|argument| !argument.is_small()) {
            later.extend(next.replace(mem::replace(argument, Term::int(0))));
        }
    }

    fn release(this: Arc<Self>, next: &mut Option<Term>, later: &mut Vec<Term>) {
        // Of several threads that let go of a node at once, `into_inner` gives it to exactly one.
        if let Some(mut node) = Arc::into_inner(this) {
            node.detach(next, later);
        }
    }
}

impl<A: AsMut<[Term]>> Drop for Node<A> {
    fn drop(&mut self) {
        if self.head.weight <= SMALL {
            return;
        }
        let (mut next, mut later) = (None, Vec::new());
        self.detach(&mut next, &mut later);
        while let Some(term) = next.take().or_else(|| later.pop()) {
            match term.0 {
                Repr::One(node) => Node::release(node, &mut next, &mut later),
                Repr::Two(node) => Node::release(node, &mut next, &mut later),
                Repr::Three(node) => Node::release(node, &mut next, &mut later),
                Repr::Four(node) => Node::release(node, &mut next, &mut later),
                Repr::Many(node) => Node::release(node, &mut next, &mut later),
                _ => {}
            }
        }
    }
}

/// One step of a digest.
pub(super) const fn mix(state: u32, word: u64) -> u32 {
    let spread = (word ^ (state as u64).rotate_left(32)).wrapping_add(1).wrapping_mul(GOLDEN_RATIO);
    ((spread ^ (spread >> 32)).wrapping_mul(GOLDEN_RATIO) >> 32) as u32
}

pub(super) const fn char_digest(value: char) -> u32 {
    mix(2, value as u64)
}

/// Adds an argument's digest to its parent's. It is one-to-one in each, or the digests along a deep
/// chain would soon fall into a short cycle.
pub(super) const fn absorb(state: u32, argument: u32) -> u32 {
    let spread = (state.rotate_left(13) ^ argument).wrapping_add(1).wrapping_mul((GOLDEN_RATIO >> 32) as u32);
    spread ^ (spread >> 15)
}

#[test]
fn digests_along_a_deep_chain_differ() {
    let chain = std::iter::successors(Some(Term::app("z", [])), |term| Some(Term::app("s", [term.clone()])));
    let digests: std::collections::HashSet<u32> = chain.take(300_000).map(|term| term.digest()).collect();
    assert_eq!(digests.len(), 300_000);
}

pub(super) const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;

impl Term {
    /// The outermost layer of this term.
    #[inline]
    pub fn view(&self) -> View<'_> {
        match &self.0 {
            Repr::Var(var) => View::Var(*var),
            Repr::Int(value) => View::Int(*value),
            Repr::Float(value) => View::Float(*value),
            Repr::Char(value) => View::Char(*value),
            Repr::Constant(symbol) => View::App(symbol, &[]),
            Repr::Function => View::Function,
            Repr::Opaque(value) => View::Opaque(value),
            Repr::Text(text) => View::App(&CONS, text.arguments()),
            Repr::One(node) => View::App(&node.head.symbol, &node.arguments),
            Repr::Two(node) => View::App(&node.head.symbol, &node.arguments),
            Repr::Three(node) => View::App(&node.head.symbol, &node.arguments),
            Repr::Four(node) => View::App(&node.head.symbol, &node.arguments),
            Repr::Many(node) => View::App(&node.head.symbol, &node.arguments),
        }
    }

    /// Whether this term holds no variable. Takes constant time.
    #[inline]
    pub fn is_ground(&self) -> bool {
        self.head().map_or(!matches!(self.0, Repr::Var(_)), |head| head.ground)
    }

    /// The address of this term's node, if something else points to it too. A walk that remembers its
    /// result for each identity visits every node once.
    #[inline]
    pub(crate) fn identity(&self) -> Option<usize> {
        let owners = match &self.0 {
            Repr::Text(text) => text.owners(),
            Repr::One(node) => Arc::strong_count(node),
            Repr::Two(node) => Arc::strong_count(node),
            Repr::Three(node) => Arc::strong_count(node),
            Repr::Four(node) => Arc::strong_count(node),
            Repr::Many(node) => Arc::strong_count(node),
            _ => 0,
        };
        if owners > 1 { self.address() } else { None }
    }

    /// The address of this term's node, if it has arguments.
    #[inline]
    pub(super) fn address(&self) -> Option<usize> {
        match &self.0 {
            Repr::Text(text) => Some(text.address()),
            _ => self.head().map(|head| std::ptr::from_ref(head).addr()),
        }
    }

    #[inline]
    fn head(&self) -> Option<&Head> {
        match &self.0 {
            Repr::One(node) => Some(&node.head),
            Repr::Two(node) => Some(&node.head),
            Repr::Three(node) => Some(&node.head),
            Repr::Four(node) => Some(&node.head),
            Repr::Many(node) => Some(&node.head),
            _ => None,
        }
    }

    /// Whether the tree is so small that it does not pay to remember having seen it.
    #[inline]
    pub(super) fn is_small(&self) -> bool {
        self.weight() <= SMALL
    }

    /// The number of nodes in the tree, saturating.
    #[inline]
    pub(crate) fn weight(&self) -> u16 {
        match &self.0 {
            Repr::Text(text) => text.weight(),
            _ => self.head().map_or(1, |head| head.weight),
        }
    }

    #[inline]
    pub(super) fn digest(&self) -> u32 {
        match &self.0 {
            Repr::Var(var) => mix(1, var.0.into()),
            Repr::Int(value) => mix(0, value.cast_unsigned()),
            Repr::Float(value) => mix(6, value.code().cast_unsigned()),
            Repr::Char(value) => char_digest(*value),
            Repr::Constant(symbol) => symbol.digest(),
            Repr::Opaque(value) => mix(3, value.serial()),
            Repr::Text(text) => text.digest(),
            _ => self.head().map_or(0, |head| head.digest),
        }
    }
}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_term_is_two_words() {
        assert!(size_of::<Term>() <= 16);
        assert!(size_of::<Head>() <= 24);
    }

    #[test]
    fn only_a_shared_node_has_an_identity() {
        let term = Term::app("S", [Term::int(0)]);
        assert_eq!(term.identity(), None);
        let copy = term.clone();
        assert!(term.identity().is_some());
        assert_eq!(term.identity(), copy.identity());
    }
}
