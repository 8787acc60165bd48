//! Local and global control: when to stop unfolding, and when and how far to generalize.
//!
//! No rule can make a result wrong or keep the specializer from ending. It decides only how good the
//! result is, and whether the budget is reached.

use std::collections::HashMap;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use flcore::flat::{FunctionId, Literal};
use flcore::types::ConstructorId;

use super::graph::{Graph, NodeId, Symbol};

/// Computed numbers up to this magnitude are told apart, so a short countdown is unrolled.
const SMALL: u64 = 16;

/// Says which calls are unfolded.
///
/// A *run* evaluates an expression until it needs something that only the residual program will know.
pub trait Unfolding: Send + Sync {
    /// Whether to unfold `call`, given the calls of the same function that this run has unfolded.
    /// If not, the run ends. A call that a run refuses at its very start stays a call of the original.
    fn unfolds(&self, call: &Configuration, earlier: &[Configuration]) -> bool;

    /// How many calls may be unfolded on trial, without asking. If the run ends within so many, it
    /// stands. At 0, nothing is evaluated ahead of demand either.
    fn lookahead(&self) -> usize {
        0
    }
}

/// Says when two expressions share a residual function, and what that function still knows.
pub trait Generalization: Send + Sync {
    /// Whether to generalize `earlier` and `later`, which has come of it and has the same root symbol.
    fn generalizes(&self, earlier: &Configuration, later: &Configuration) -> bool;

    /// Whether to keep a symbol that both have in the same place, or else make the place a parameter.
    /// Keeping all gives the most specific generalization.
    fn keeps(&self, earlier: Fragment<'_>, later: Fragment<'_>) -> bool {
        _ = (earlier, later);
        true
    }
}

/// The default of both rules: stop when an expression [embeds](Configuration::embeds) an earlier one.
///
/// In a computation that has outlasted the lookahead, it generalizes any two with the same root symbol.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Embedding;

impl Unfolding for Embedding {
    fn unfolds(&self, call: &Configuration, earlier: &[Configuration]) -> bool {
        !earlier.iter().any(|earlier| call.embeds(earlier))
    }

    fn lookahead(&self) -> usize {
        5000
    }
}

impl Generalization for Embedding {
    fn generalizes(&self, earlier: &Configuration, later: &Configuration) -> bool {
        later.is_long || later.embeds(earlier)
    }
}

/// An expression that is being specialized. What it shares stays shared.
#[derive(Clone)]
pub struct Configuration {
    pub(super) graph: Graph,
    /// The size of each node as a tree.
    sizes: Vec<u64>,
    /// Whether it is part of a computation that is known to be long.
    is_long: bool,
    /// The pairs that [`Self::embeds`] has looked at since they were last charged to the budget.
    effort: Arc<AtomicUsize>,
}

impl Configuration {
    /// `graph` is an extracted one.
    pub(super) fn new(graph: Graph, is_long: bool) -> Self {
        let mut sizes: Vec<u64> = Vec::with_capacity(graph.nodes.len());
        for node in &graph.nodes {
            sizes.push(node.children.iter().fold(1, |total, &child| sizes[child].saturating_add(total)));
        }
        Self { graph, sizes, is_long, effort: Arc::default() }
    }

    pub(super) fn take_effort(&self) -> usize {
        self.effort.swap(0, Ordering::Relaxed)
    }

    /// The whole expression.
    pub fn root(&self) -> Fragment<'_> {
        Fragment { graph: &self.graph, id: self.graph.root }
    }

    /// How many symbols it has. A shared one counts once.
    pub fn size(&self) -> usize {
        self.graph.nodes.len()
    }

    /// Homeomorphic embedding: whether deleting symbols below the root can make this into `other`.
    ///
    /// All unknowns are alike. Data that is written in the program embeds only its equal. A computed
    /// number embeds those nearer to 0, and every number if it is beyond 16 or the computation is long.
    /// So every endless sequence has a member that embeds an earlier one.
    pub fn embeds(&self, other: &Self) -> bool {
        let work_left = 64 * (self.size() + other.size());
        let mut embedder = Embedder { small: other, large: self, known: HashMap::new(), work_left };
        let answer = embedder.couples(other.graph.root, self.graph.root);
        self.effort.fetch_add(work_left - embedder.work_left, Ordering::Relaxed);
        answer
    }
}

impl fmt::Debug for Configuration {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Configuration").field("root", &self.root()).field("size", &self.size()).finish()
    }
}

struct Embedder<'a> {
    small: &'a Configuration,
    large: &'a Configuration,
    known: HashMap<(NodeId, NodeId), bool>,
    /// The pairs that may still be looked at. After that the answer is yes, which only stops earlier.
    work_left: usize,
}

impl Embedder<'_> {
    fn embedded(&mut self, small: NodeId, large: NodeId) -> bool {
        if self.small.sizes[small] > self.large.sizes[large] {
            return false;
        }
        if let Some(&known) = self.known.get(&(small, large)) {
            return known;
        }
        let Some(work_left) = self.work_left.checked_sub(1) else { return true };
        self.work_left = work_left;
        let node = &self.large.graph[large];
        let answer = self.couples(small, large)
            || !node.is_written && node.children.iter().any(|&child| self.embedded(small, child));
        self.known.insert((small, large), answer);
        answer
    }

    fn couples(&mut self, small: NodeId, large: NodeId) -> bool {
        let (small, large) = (&self.small.graph[small], &self.large.graph[large]);
        let alike = match (small.symbol, large.symbol) {
            (Symbol::Var(_), Symbol::Var(_)) => true,
            (Symbol::Literal(Literal::Int(less)), Symbol::Literal(Literal::Int(more)))
                if !large.is_written =>
            {
                self.large.is_long || more.unsigned_abs() >= less.unsigned_abs().min(SMALL + 1)
            }
            (one, other) => one == other && small.children.len() == large.children.len(),
        };
        let pairs = || small.children.iter().copied().zip(large.children.iter().copied());
        alike
            && pairs().all(|(small, large)| self.small.sizes[small] <= self.large.sizes[large])
            && pairs().all(|(small, large)| self.embedded(small, large))
    }
}

/// A subexpression of a [`Configuration`].
#[derive(Clone, Copy)]
pub struct Fragment<'a> {
    pub(super) graph: &'a Graph,
    pub(super) id: NodeId,
}

/// The symbol at the root of a [`Fragment`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Head {
    /// Something that only the residual program will know.
    Unknown,
    /// An unbound logic variable.
    Free,
    /// A number or a character.
    Literal(Literal),
    /// A constructor. The parts are its fields.
    Constructor(ConstructorId),
    /// A call. The parts are its arguments.
    Call(FunctionId),
    /// A function or a closure as a value. The parts are what it has captured.
    Function,
    /// A case. The parts are its scrutinee, and then what its arms use.
    Case,
    /// An operator, a choice, a call of a function value, `values`, `fail()`, or a constructor of a strict
    /// type whose fields are still to be evaluated.
    Operation,
}

impl<'a> Fragment<'a> {
    /// Its root symbol.
    pub fn head(self) -> Head {
        match self.graph[self.id].symbol {
            Symbol::Var(_) => Head::Unknown,
            Symbol::Fresh => Head::Free,
            Symbol::Literal(literal) => Head::Literal(literal),
            Symbol::Construct(constructor) => Head::Constructor(constructor),
            Symbol::Call(function) => Head::Call(function),
            Symbol::Function(_) | Symbol::Closure(_) => Head::Function,
            Symbol::Case(_) => Head::Case,
            _ => Head::Operation,
        }
    }

    /// Its direct subexpressions, from left to right.
    pub fn parts(self) -> impl ExactSizeIterator<Item = Fragment<'a>> {
        self.graph.children(self.id).map(move |id| Self { id, ..self })
    }
}

impl fmt::Debug for Fragment<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.head().fmt(f)
    }
}
