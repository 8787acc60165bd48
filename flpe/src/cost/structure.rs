//! The rewrites that walk data: comparison, `=:=` and normal form. Each takes one pair or one cell
//! from the list that its node holds.

use std::cmp::Ordering;
use std::collections::HashSet;

use flcore::__private::maps::NODE;
use flcore::flat::Comparison;

use super::heap::{Cell, Depth, Node};
use super::reduce::{Halt, Step};
use super::search::Search;
use super::streams::World;

fn comparable(node: Node<'_>) -> Step<()> {
    match node {
        Node::Function(_) | Node::Closure(_) | Node::Opaque(_) => {
            Err(Halt::runtime(flcore::RuntimeErrorKind::Incomparable))
        }
        _ => Ok(()),
    }
}

impl<'p> Search<'p> {
    pub fn first_pair(&self, pairs: Cell) -> Option<(Cell, Cell, Cell)> {
        let (left, rest) = self.heap.split(pairs)?;
        self.heap.split(rest).map(|(right, rest)| (left, right, rest))
    }

    /// How the roots of two values compare. If they are equal, their fields go in front of `pairs`.
    fn descend(&mut self, values: [Node<'p>; 2], pairs: &mut Cell) -> Step<Ordering> {
        values.into_iter().try_for_each(comparable)?;
        match values {
            [Node::Literal(left), Node::Literal(right)] => Ok(left.compare(right)),
            [Node::Construct(NODE, _), Node::Construct(NODE, _)] => {
                let lists = [self.entry_list(values[0])?, self.entry_list(values[1])?];
                *pairs = self.heap.prepend(&lists, *pairs);
                Ok(Ordering::Equal)
            }
            [Node::Construct(left, _), Node::Construct(right, _)] => {
                if left == right {
                    self.descend_fields(values, pairs);
                }
                Ok(left.cmp(&right))
            }
            _ => unreachable!("a checked program compares values of one type"),
        }
    }

    fn descend_fields(&mut self, values: [Node<'p>; 2], pairs: &mut Cell) {
        let [Node::Construct(_, lefts), Node::Construct(_, rights)] = values else { return };
        for pair in self.heap.items(lefts).into_iter().zip(self.heap.items(rights)).rev() {
            *pairs = self.heap.prepend(&[pair.0, pair.1], *pairs);
        }
    }

    pub fn compare(&mut self, comparison: Comparison, pairs: Cell) -> Step<Node<'p>> {
        let verdict = |ordering| Ok(Node::boolean(comparison.holds(ordering)));
        let Some((left, right, mut rest)) = self.first_pair(pairs) else { return verdict(Ordering::Equal) };
        let values = self.demand_both(left, right)?;
        match self.descend(values, &mut rest)? {
            Ordering::Equal => Ok(Node::Compare(comparison, rest)),
            ordering => verdict(ordering),
        }
    }

    pub fn unify(&mut self, pairs: Cell, world: &mut World<'p>) -> Step<Node<'p>> {
        let Some((left, right, mut rest)) = self.first_pair(pairs) else { return Ok(Node::boolean(true)) };
        match [self.demand(left)?, self.demand(right)?] {
            [(left, Node::Variable(_)), (right, Node::Variable(_))] => {
                if left != right {
                    self.commit()?;
                    self.alias(left, right);
                }
            }
            [(variable, Node::Variable(_)), (place, value)]
            | [(place, value), (variable, Node::Variable(_))] => {
                self.commit()?;
                match (self.is_data_without(variable, place, world)?, value) {
                    (false, Node::Construct(constructor, fields)) => {
                        let fields = self.variables(self.heap.items(fields).len());
                        self.bind(variable, Node::Construct(constructor, fields));
                        // Field by field, even in a map.
                        let sides =
                            [left, right].map(|side| self.heap.resolve(side)).map(|side| self.heap.get(side));
                        self.descend_fields(sides, &mut rest);
                    }
                    _ => self.bind(variable, value),
                }
            }
            [(_, left), (_, right)] => {
                if self.descend([left, right], &mut rest)?.is_ne() {
                    return Err(Halt::Fails);
                }
            }
        }
        Ok(Node::Unify(rest))
    }

    /// The occurs check, up to the first part of `value` that is not evaluated. Says whether there is none.
    fn is_data_without(&mut self, variable: Cell, value: Cell, world: &mut World<'p>) -> Step<bool> {
        let (mut pending, mut seen) = (vec![value], HashSet::new());
        while let Some(next) = pending.pop() {
            world.steps += 1;
            match self.demand(next) {
                Ok((cell, _)) if cell == variable => return Err(Halt::Fails),
                Ok((cell, Node::Construct(_, fields))) if fields != Cell::END && seen.insert(cell) => {
                    pending.extend(self.heap.items(fields).into_iter().rev());
                }
                Ok((_, node)) => comparable(node)?,
                Err(_) => return Ok(false),
            }
        }
        Ok(true)
    }

    pub fn normalize(&mut self, depth: Depth, pending: Cell, result: Cell) -> Step<Node<'p>> {
        let Some((next, rest)) = self.heap.split(pending) else { return Ok(Node::Forward(result)) };
        let parts = match self.demand(next)? {
            (variable, Node::Variable(_)) if depth == Depth::Ground => return Err(Halt::Waits(variable)),
            _ if depth == Depth::Head => Cell::END,
            (_, Node::Construct(_, fields)) => fields,
            (_, Node::Closure(code)) if depth != Depth::Data => code.scope,
            _ => Cell::END,
        };
        Ok(Node::Normalize(depth, self.heap.prepend(&self.heap.items(parts), rest), result))
    }
}
