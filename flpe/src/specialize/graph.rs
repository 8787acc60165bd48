//! Expressions as first-order graphs.
//!
//! A node that two others point to is evaluated once, which is how sharing and call-time choice survive
//! unfolding. No node binds a variable: the arms of a case and the body of a closure stay in a
//! [template](super::templates), and the node's children are what they capture.

use std::collections::{HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::{Index, IndexMut};

use flcore::flat::{FunctionId, Literal, Primitive, VarId};
use flcore::types::ConstructorId;

use super::facts::Facts;
use super::templates::TemplateId;

pub(super) type NodeId = usize;

/// The variable of the original program after which a node is named.
pub(super) type Hint = Option<(FunctionId, VarId)>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol {
    /// A variable of the residual program. It may hold anything, evaluated or not. A graph has at most
    /// one node for each.
    Var(VarId),
    /// An unbound logic variable that nothing outside this graph knows.
    Fresh,
    Literal(Literal),
    /// If its type is strict, its fields have been evaluated.
    Construct(ConstructorId),
    /// A constructor of a strict type, which is no value until its fields are.
    Force(ConstructorId),
    Function(FunctionId),
    Closure(TemplateId),
    Call(FunctionId),
    Apply,
    Primitive(Primitive),
    /// The scrutinee is its first child.
    Case(TemplateId),
    Choice,
    Values(TemplateId),
    Commit,
    Fail,
    /// It has been rewritten to its only child.
    Forward,
}

impl Symbol {
    pub fn boolean(value: bool) -> Self {
        Self::Construct(if value { ConstructorId::TRUE } else { ConstructorId::FALSE })
    }

    /// Whether the rules take two symbols of data as the same.
    pub fn is_equal_to(self, other: Self) -> bool {
        if let (Self::Literal(a), Self::Literal(b)) = (self, other) {
            a.compare(b).is_eq()
        } else {
            self == other
        }
    }

    /// Whether it is `0.0` or `-0.0`. What equals it may still be the other one.
    pub fn is_zero(self) -> bool {
        matches!(self, Self::Literal(Literal::Float(number)) if number.get() == 0.0)
    }

    pub fn is_data(self) -> bool {
        matches!(self, Self::Literal(_) | Self::Construct(_))
    }

    /// Whether the node is known to be in head normal form.
    pub fn is_evaluated(self) -> bool {
        self.is_data() || matches!(self, Self::Fresh | Self::Function(_) | Self::Closure(_))
    }

    /// Whether a copy of the node, with the same children, repeats no work and no choice.
    pub fn can_be_copied(self) -> bool {
        self.is_data() || matches!(self, Self::Var(_) | Self::Function(_) | Self::Closure(_) | Self::Fail)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub symbol: Symbol,
    pub children: Vec<NodeId>,
    /// Whether it is data that stands in the program's text. There is only so much of that.
    pub is_written: bool,
    /// Whether evaluating it ahead of demand has been found to take too long.
    pub is_long: bool,
    pub hint: Hint,
}

impl Node {
    pub fn new(symbol: Symbol, children: Vec<NodeId>) -> Self {
        Self { symbol, children, is_written: false, is_long: false, hint: None }
    }

    pub fn forward(target: NodeId) -> Self {
        Self::new(Symbol::Forward, vec![target])
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    pub root: NodeId,
    pub facts: Facts,
}

impl Index<NodeId> for Graph {
    type Output = Node;

    fn index(&self, id: NodeId) -> &Node {
        &self.nodes[id]
    }
}

impl IndexMut<NodeId> for Graph {
    fn index_mut(&mut self, id: NodeId) -> &mut Node {
        &mut self.nodes[id]
    }
}

impl Graph {
    pub fn push(&mut self, node: Node) -> NodeId {
        self.nodes.push(node);
        self.nodes.len() - 1
    }

    pub fn add(&mut self, symbol: Symbol, children: Vec<NodeId>) -> NodeId {
        self.push(Node::new(symbol, children))
    }

    pub fn resolve(&self, mut id: NodeId) -> NodeId {
        while self[id].symbol == Symbol::Forward {
            id = self[id].children[0];
        }
        id
    }

    pub fn child(&self, id: NodeId, index: usize) -> NodeId {
        self.resolve(self[id].children[index])
    }

    pub fn children(&self, id: NodeId) -> impl DoubleEndedIterator<Item = NodeId> + ExactSizeIterator {
        self[id].children.iter().map(|&child| self.resolve(child))
    }

    pub fn variable(&self, id: NodeId) -> Option<VarId> {
        if let Symbol::Var(variable) = self[id].symbol { Some(variable) } else { None }
    }

    /// What `roots` reach through nodes that `opens` accepts: each once, children first, from the left.
    pub fn reach(
        &self,
        roots: impl IntoIterator<Item = NodeId>,
        opens: impl Fn(Symbol) -> bool,
    ) -> Vec<NodeId> {
        let mut pending: Vec<_> = roots.into_iter().map(|root| (self.resolve(root), false)).collect();
        pending.reverse();
        let (mut order, mut seen) = (Vec::new(), HashSet::new());
        while let Some((id, is_done)) = pending.pop() {
            if is_done {
                order.push(id);
            } else if seen.insert(id) {
                pending.push((id, true));
                if opens(self[id].symbol) {
                    pending.extend(self.children(id).rev().map(|child| (child, false)));
                }
            }
        }
        order
    }

    pub fn postorder(&self, root: NodeId) -> Vec<NodeId> {
        self.reach([root], |_| true)
    }

    /// A copy of what `root` reaches, children first and without forwardings, with the facts about it.
    pub fn extract(&self, root: NodeId) -> Self {
        let (mut copy, mut places) = (Self::default(), HashMap::new());
        for id in self.postorder(root) {
            let children = self.children(id).map(|child| places[&child]).collect();
            copy.root = copy.push(Node { children, ..self[id] });
            places.insert(id, copy.root);
        }
        copy.facts = self.facts.about(&copy.variables());
        copy
    }

    /// The variables of an extracted graph, oldest first.
    pub fn variables(&self) -> Vec<VarId> {
        let mut variables: Vec<_> = (0..self.nodes.len()).filter_map(|id| self.variable(id)).collect();
        variables.sort_unstable();
        variables
    }

    /// A hash of an extracted graph that is the same for all of its variants.
    pub fn digest(&self) -> u64 {
        let mut digests: Vec<u64> = Vec::with_capacity(self.nodes.len());
        for node in &self.nodes {
            let mut hasher = DefaultHasher::new();
            if !matches!(node.symbol, Symbol::Var(_)) {
                node.symbol.hash(&mut hasher);
            }
            node.children.iter().for_each(|&child| hasher.write_u64(digests[child]));
            digests.push(hasher.finish());
        }
        digests[self.root]
    }
}
