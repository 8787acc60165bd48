//! The state of one branch of a search: a graph, and the computations that work on it.

use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::ops::{Index, IndexMut};
use std::rc::Rc;

use flcore::RuntimeErrorKind;
use flcore::rules::{Arithmetic, Arm, Builtin, Comparison, Expr, FunctionId, Literal, VarId};
use flcore::types::ConstructorId;

use super::matching::{Row, Simplification};
use super::search::Tree;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Ref(usize);

pub type Env = Rc<BTreeMap<VarId, Ref>>;

/// The outermost symbol of data, ordered as comparisons order it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Int(i64),
    Float(Real),
    Char(char),
    Constructor(ConstructorId),
}

/// A float, where NaN equals itself and comes last.
#[derive(Clone, Copy, Debug)]
pub struct Real(pub f64);

impl Ord for Real {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.partial_cmp(&other.0).unwrap_or(self.0.is_nan().cmp(&other.0.is_nan()))
    }
}

impl PartialOrd for Real {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Real {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Real {}

pub const TRUE: Head = Head::Constructor(ConstructorId::TRUE);
pub const FALSE: Head = Head::Constructor(ConstructorId::FALSE);

impl From<Literal> for Head {
    fn from(literal: Literal) -> Self {
        match literal {
            Literal::Int(value) => Self::Int(value),
            Literal::Float(value) => Self::Float(Real(value.get())),
            Literal::Char(value) => Self::Char(value),
            other => unimplemented!("{other:?}"),
        }
    }
}

#[derive(Clone)]
pub enum Node<'a> {
    Link(Ref),

    Free,
    Data(Head, Vec<Ref>),
    Function(FunctionId),
    Closure(&'a [VarId], &'a Expr, Env),

    Delayed(&'a Expr, Env),
    Fail,
    Choice(Vec<Ref>),
    Apply(Ref, Vec<Ref>),
    /// Without a second branch, it is a guard.
    If(Ref, Ref, Option<Ref>),
    Field(Ref, ConstructorId, usize),
    Rules(Rc<[Row<'a>]>),
    Simplify(Simplification),
    Match(Ref, &'a [Arm], Env),
    Arithmetic(Arithmetic, Ref, Ref),
    Builtin(Builtin, Vec<Ref>),
    /// The pairs that remain, the next one last.
    Compare(Comparison, Vec<(Ref, Ref)>),
    Unify(Vec<(Ref, Ref)>),
    /// A functional pattern, as the pairs that remain of it and its argument, and what it then gives.
    Fit(Vec<(Ref, Ref)>, Ref),
    /// A call that only the machine can make.
    Unspecified,
    /// `a & b`, while `a` has not waited.
    Both(Ref, Ref),
    /// `a & b`, with `a` a computation of its own.
    Forked(Ref, Ref),
    /// Evaluates the first as far as its constructor, and then stands for the second.
    After(Ref, Ref),
    /// Evaluates `pending` in full, from the last to the first, and then stands for `result`.
    Normalize {
        pending: Vec<Ref>,
        enters_closures: bool,
        result: Ref,
    },
    /// `values(e)` with the variables of `e` evaluated.
    Values(&'a Expr, Env),
    Stream(Rc<Tree<'a>>),
}

impl Node<'_> {
    pub fn construct(constructor: ConstructorId, fields: Vec<Ref>) -> Self {
        Self::Data(Head::Constructor(constructor), fields)
    }

    pub fn bool(value: bool) -> Self {
        Self::Data(if value { TRUE } else { FALSE }, Vec::new())
    }

    pub fn is_evaluated(&self) -> bool {
        matches!(self, Self::Free | Self::Data(..) | Self::Function(_) | Self::Closure(..))
    }

    /// The fields of data, or what a closure captures.
    pub fn parts(&self) -> Vec<Ref> {
        match self {
            Self::Data(_, fields) => fields.clone(),
            Self::Closure(_, _, env) => env.values().copied().collect(),
            _ => Vec::new(),
        }
    }
}

/// Why a node has no value yet.
pub enum Stop<'a> {
    /// One step was taken towards it.
    Stepped,
    /// The search goes on with each of these in place of a node. If that is a variable, this binds it.
    Split(Ref, Vec<Node<'a>>),
    /// Nothing can be done until one of these holds.
    Wait(Vec<Condition>),
    Fail,
    Error(RuntimeErrorKind),
    OutOfFuel,
    Unspecified,
}

#[derive(Clone, Copy)]
pub enum Condition {
    /// The node is evaluated, and is not a variable.
    Known(Ref),
    False(Ref),
    /// The branch has more bindings than this.
    Binding(usize),
}

#[derive(Clone, Default)]
pub struct Branch<'a> {
    nodes: Vec<Rc<Node<'a>>>,
    pub bindings: usize,
    /// The variables that `=:=` has made for fields that it is about to unify.
    pub promised: Vec<Ref>,
    /// The computations that can go on, each named by the node that it evaluates. The last one runs.
    pub running: Vec<Ref>,
    /// The others, in the order in which they began to wait.
    pub waiting: Vec<(Ref, Vec<Condition>)>,
    /// `(c, a)` if the computation `c` was started within the `b` of an `a & b`: a false `a` abandons it.
    pub rivals: Vec<(Ref, Ref)>,
}

impl<'a> Branch<'a> {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn add(&mut self, node: Node<'a>) -> Ref {
        self.nodes.push(Rc::new(node));
        Ref(self.nodes.len() - 1)
    }

    /// Data whose fields are new variables.
    pub fn instance(&mut self, head: Head, arity: usize) -> Node<'a> {
        Node::Data(head, (0..arity).map(|_| self.add(Node::Free)).collect())
    }

    pub fn resolve(&self, mut at: Ref) -> Ref {
        while let Node::Link(next) = self[at] {
            at = next;
        }
        at
    }

    /// Whether `=:=` is midway through a structure. It is left open how much of that a woken computation sees.
    pub fn is_binding(&self) -> bool {
        self.promised.iter().any(|&variable| matches!(self[variable], Node::Free))
    }

    pub fn holds(&self, condition: Condition) -> bool {
        match condition {
            Condition::Known(at) => {
                matches!(self[self.resolve(at)], Node::Data(..) | Node::Function(_) | Node::Closure(..))
            }
            Condition::False(at) => matches!(self[self.resolve(at)], Node::Data(FALSE, _)),
            Condition::Binding(count) => self.bindings > count,
        }
    }
}

impl<'a> Index<Ref> for Branch<'a> {
    type Output = Node<'a>;

    fn index(&self, at: Ref) -> &Node<'a> {
        &self.nodes[at.0]
    }
}

impl IndexMut<Ref> for Branch<'_> {
    fn index_mut(&mut self, at: Ref) -> &mut Self::Output {
        Rc::make_mut(&mut self.nodes[at.0])
    }
}
