//! Types under inference: a graph with unification.
//!
//! A short program can have an enormous type, so each walk over one gives up at a limit.

use std::collections::HashMap;
use std::sync::Arc;

use crate::front::check::MISTAKEN;
use crate::ir::types::{Type, TypeId};
use crate::source::{MAX_DEPTH, budget};

/// The most parts that a type may have when written out.
pub(super) const MAX_TYPE_SIZE: usize = 10_000;

/// How many parts of types a program may copy, besides [`COPIES_PER_NODE`] for each node of its rules.
/// This keeps memory linear in the program when a large type is used many times.
const FREE_COPIES: usize = 1 << 22;
const COPIES_PER_NODE: usize = 128;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Ty(usize);

/// Consecutive types in the table.
#[derive(Clone, Copy, Default)]
pub(super) struct Row {
    first: usize,
    len: u32,
}

impl Row {
    pub(super) fn len(self) -> usize {
        self.len as usize
    }

    pub(super) fn get(self, index: usize) -> Ty {
        debug_assert!(index < self.len());
        Ty(self.first + index)
    }

    pub(super) fn iter(self) -> impl DoubleEndedIterator<Item = Ty> {
        (self.first..self.first + self.len()).map(Ty)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Head {
    Int,
    Float,
    /// That of an operator: `i64`, unless it is unified with `f64`.
    Number,
    Bool,
    Char,
    List,
    Tuple,
    /// Its parts are the parameters and then the result.
    Function,
    Named(TypeId),
    /// A type parameter of the signature that is being checked: equal only to itself.
    Rigid(u32),
}

#[derive(Clone, Copy)]
pub(super) enum Shape {
    Unknown,
    /// Equal to every type, so that a reported mistake causes no others.
    Mistaken,
    Known(Head, Row),
}

#[derive(Clone, Copy)]
enum Node {
    Root(Shape),
    Link(Ty),
}

/// Why two types do not unify, or one cannot be written out.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Clash {
    Different,
    Infinite,
    TooLarge,
    /// It contains [`Shape::Mistaken`].
    Mistaken,
}

/// The position that each unknown gets as a type parameter.
pub(super) type Generalized = HashMap<Ty, u32>;

#[derive(Default)]
pub(super) struct Table {
    nodes: Vec<Node>,
    copied: usize,
    earned: usize,
    /// The stacks of `unify` and `admit`, kept for their capacity.
    pairs: Vec<(Ty, Ty)>,
    parts: Vec<(Ty, usize)>,
}

impl Table {
    pub(super) fn clear(&mut self) {
        budget::release(self.nodes.len() * size_of::<Node>());
        self.nodes.clear();
    }

    /// Notes that one more node of the program has been read.
    pub(super) fn earn(&mut self) {
        self.earned = self.earned.saturating_add(COPIES_PER_NODE);
    }

    fn is_exhausted(&self) -> bool {
        self.copied > self.earned.saturating_add(FREE_COPIES) || budget::is_overdrawn()
    }

    pub(super) fn unknown(&mut self) -> Ty {
        self.unknowns(1).get(0)
    }

    pub(super) fn unknowns(&mut self, count: usize) -> Row {
        let first = self.nodes.len();
        self.copied += count;
        budget::hold(count * size_of::<Node>());
        self.nodes.resize(first + count, Node::Root(Shape::Unknown));
        Row { first, len: count as u32 }
    }

    pub(super) fn mistaken(&mut self) -> Ty {
        self.add(Shape::Mistaken)
    }

    pub(super) fn known(&mut self, head: Head, parts: Row) -> Ty {
        self.add(Shape::Known(head, parts))
    }

    pub(super) fn atom(&mut self, head: Head) -> Ty {
        self.known(head, Row::default())
    }

    pub(super) fn list(&mut self, item: Ty) -> Ty {
        self.known(Head::List, Row { first: item.0, len: 1 })
    }

    pub(super) fn rigid(&mut self, count: usize) -> Row {
        let first = self.nodes.len();
        (0..count as u32).for_each(|index| _ = self.atom(Head::Rigid(index)));
        Row { first, len: count as u32 }
    }

    fn add(&mut self, shape: Shape) -> Ty {
        budget::hold(size_of::<Node>());
        self.nodes.push(Node::Root(shape));
        Ty(self.nodes.len() - 1)
    }

    pub(super) fn shape(&mut self, ty: Ty) -> Shape {
        self.find(ty).1
    }

    /// Whether two types have been unified as a whole.
    pub(super) fn is_same(&mut self, one: Ty, other: Ty) -> bool {
        budget::spend(1);
        self.find(one).0 == self.find(other).0
    }

    fn find(&mut self, mut ty: Ty) -> (Ty, Shape) {
        let mut root = ty;
        let shape = loop {
            match self.nodes[root.0] {
                Node::Root(shape) => break shape,
                Node::Link(next) => root = next,
            }
        };
        while let Node::Link(next) = &mut self.nodes[ty.0] {
            ty = std::mem::replace(next, root);
        }
        (root, shape)
    }

    /// A copy of each of `types`, with `arguments` for their type parameters.
    pub(super) fn instantiate<'t>(
        &mut self,
        types: impl IntoIterator<Item = &'t Type>,
        arguments: Row,
    ) -> Result<Row, Clash> {
        let first = self.nodes.len();
        // Breadth first, so that the copy of `queue[n]` is node `first + n` and siblings form a row.
        let mut queue: Vec<&Type> = types.into_iter().collect();
        let roots = Row { first, len: queue.len() as u32 };
        while !self.is_exhausted() {
            let Some(ty) = queue.get(self.nodes.len() - first).copied() else { return Ok(roots) };
            self.copied += 1;
            let start = queue.len();
            let (head, parts, last): (_, &[Type], _) = match ty {
                Type::Int => (Head::Int, &[], None),
                Type::Float => (Head::Float, &[], None),
                Type::Bool => (Head::Bool, &[], None),
                Type::Char => (Head::Char, &[], None),
                Type::List(item) => (Head::List, &[], Some(&**item)),
                Type::Tuple(parts) => (Head::Tuple, parts, None),
                Type::Function(parameters, result) => (Head::Function, parameters, Some(&**result)),
                Type::Named(id, parts) => (Head::Named(*id), parts, None),
                Type::Parameter(index) => {
                    let argument =
                        (*index < arguments.len).then(|| Node::Link(arguments.get(*index as usize)));
                    budget::hold(size_of::<Node>());
                    self.nodes.push(argument.unwrap_or(Node::Root(Shape::Mistaken)));
                    continue;
                }
            };
            queue.extend(parts.iter().chain(last));
            self.known(head, Row { first: first + start, len: (queue.len() - start) as u32 });
        }
        Err(Clash::TooLarge)
    }

    /// Makes two types equal. A failure leaves the bindings that were made before it.
    pub(super) fn unify(&mut self, left: Ty, right: Ty) -> Result<(), Clash> {
        let mut parts = MAX_TYPE_SIZE;
        let outcome = self.unify_within(left, right, &mut parts);
        if budget::spend(MAX_TYPE_SIZE - parts) { outcome } else { Err(Clash::TooLarge) }
    }

    fn unify_within(&mut self, left: Ty, right: Ty, budget: &mut usize) -> Result<(), Clash> {
        self.pairs.clear();
        self.pairs.push((left, right));
        while let Some((left, right)) = self.pairs.pop() {
            match (self.find(left), self.find(right)) {
                ((left, _), (right, _)) if left == right => {}
                ((unknown, Shape::Unknown), (other, _)) | ((other, _), (unknown, Shape::Unknown)) => {
                    self.admit(unknown, other, budget)?;
                    self.nodes[unknown.0] = Node::Link(other);
                }
                (
                    (number, Shape::Known(Head::Number, _)),
                    (other, Shape::Known(Head::Int | Head::Float | Head::Number, _)),
                )
                | (
                    (other, Shape::Known(Head::Int | Head::Float, _)),
                    (number, Shape::Known(Head::Number, _)),
                ) => {
                    self.nodes[number.0] = Node::Link(other);
                }
                ((_, Shape::Known(head, lefts)), (_, Shape::Known(other, rights))) => {
                    if head != other || lefts.len != rights.len {
                        return Err(Clash::Different);
                    }
                    *budget = budget.checked_sub(lefts.len()).ok_or(Clash::TooLarge)?;
                    self.pairs.extend(lefts.iter().rev().zip(rights.iter().rev()));
                }
                ((mistaken, Shape::Mistaken), (_, Shape::Known(_, parts)))
                | ((_, Shape::Known(_, parts)), (mistaken, Shape::Mistaken)) => {
                    *budget = budget.checked_sub(parts.len()).ok_or(Clash::TooLarge)?;
                    self.pairs.extend(parts.iter().map(|part| (part, mistaken)));
                }
                ((_, Shape::Mistaken), (_, Shape::Mistaken)) => {}
            }
        }
        Ok(())
    }

    /// The occurs check, and the limits on a type that `unknown` is to stand for.
    fn admit(&mut self, unknown: Ty, ty: Ty, budget: &mut usize) -> Result<(), Clash> {
        self.parts.clear();
        self.parts.push((ty, 1));
        while let Some((part, depth)) = self.parts.pop() {
            match self.find(part) {
                (root, _) if root == unknown => return Err(Clash::Infinite),
                _ if depth > MAX_DEPTH => return Err(Clash::TooLarge),
                (_, Shape::Known(_, parts)) => {
                    *budget = budget.checked_sub(parts.len()).ok_or(Clash::TooLarge)?;
                    self.parts.extend(parts.iter().map(|part| (part, depth + 1)));
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// Writes `ty` out, with a type parameter for each unknown.
    pub(super) fn generalize(&mut self, ty: Ty, parameters: &mut Generalized) -> Result<Type, Clash> {
        let mut pending = vec![(ty, 1)];
        let mut preorder = Vec::new();
        while let Some((part, depth)) = pending.pop() {
            self.copied += 1;
            budget::hold(size_of::<Type>() + budget::BLOCK);
            if depth > MAX_DEPTH || preorder.len() == MAX_TYPE_SIZE || self.is_exhausted() {
                return Err(Clash::TooLarge);
            }
            preorder.push(match self.find(part) {
                (_, Shape::Mistaken) => return Err(Clash::Mistaken),
                (root, Shape::Unknown) => {
                    let next = parameters.len() as u32;
                    (Head::Rigid(*parameters.entry(root).or_insert(next)), 0)
                }
                (_, Shape::Known(head, parts)) => {
                    pending.extend(parts.iter().rev().map(|part| (part, depth + 1)));
                    (head, parts.len())
                }
            });
        }
        let mut built: Vec<Type> = Vec::new();
        for (head, count) in preorder.into_iter().rev() {
            let whole = assemble(head, built.drain(built.len() - count..).rev().collect());
            built.push(whole);
        }
        Ok(built.remove(0))
    }

    /// Up to `budget` parts of `ty`, for a message; that also bounds the recursion. The rest print as `_`.
    pub(super) fn sketch(&mut self, ty: Ty, budget: &mut usize) -> Type {
        match self.shape(ty) {
            Shape::Known(head, parts) if parts.len() <= *budget => {
                *budget -= parts.len();
                assemble(head, parts.iter().map(|part| self.sketch(part, budget)).collect())
            }
            _ => MISTAKEN,
        }
    }
}

fn assemble(head: Head, mut parts: Vec<Type>) -> Type {
    match head {
        Head::Int | Head::Number => Type::Int,
        Head::Float => Type::Float,
        Head::Bool => Type::Bool,
        Head::Char => Type::Char,
        Head::List => Type::List(Arc::new(parts.remove(0))),
        Head::Tuple => Type::Tuple(parts.into()),
        Head::Function => {
            let result = Arc::new(parts.remove(parts.len() - 1));
            Type::Function(parts.into(), result)
        }
        Head::Named(id) => Type::Named(id, parts.into()),
        Head::Rigid(index) => Type::Parameter(index),
    }
}
