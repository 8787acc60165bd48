//! What the library needs besides its rules: maps as data, functional patterns, and constants.

use flcore::__private::maps::{EMPTY, NODE};
use flcore::flat::{FunctionId, Literal, VarId};
use flcore::types::ConstructorId;

use super::heap::{Cell, Depth, Heap, Node};
use super::reduce::{Halt, Step};
use super::search::Search;

/// The state of a match: whether the variables that its pattern yields are sure to be its own, until it has ended.
const LAZY: Literal = Literal::Int(0);
const STRICT: Literal = Literal::Int(1);
const ENDED: Literal = Literal::Int(2);

impl<'p> Heap<'p> {
    /// Each key of a map, followed by its value; or else the part of its tree that is not known.
    pub fn entries(&mut self, mut tree: Node<'p>) -> Result<Vec<Cell>, Cell> {
        let (mut entries, mut above) = (Vec::new(), Vec::new());
        loop {
            let next = if let Node::Construct(NODE, fields) = tree {
                let fields = self.items(fields);
                above.push([fields[1], fields[2], fields[3]]);
                fields[0]
            } else if let Some([key, value, right]) = above.pop() {
                entries.extend([key, value]);
                right
            } else {
                return Ok(entries);
            };
            let next = self.resolve(next);
            tree = Some(self.get(next)).filter(|node| matches!(node, Node::Construct(..))).ok_or(next)?;
        }
    }

    /// The inverse.
    pub fn map(&mut self, entries: &[Cell]) -> Node<'p> {
        let count = entries.len() / 2;
        let (left, [key, value, right @ ..]) = entries.split_at(count / 2 * 2) else {
            return Node::Construct(EMPTY, Cell::END);
        };
        let nodes = [self.map(left), self.map(right), Node::Literal(Literal::Int(count as i64))];
        let [left, right, count] = nodes.map(|node| self.add(node));
        Node::Construct(NODE, self.list(&[left, *key, *value, right, count]))
    }
}

impl<'p> Search<'p> {
    /// The list of the [entries](Heap::entries) of a map, as which it is compared.
    pub fn entry_list(&mut self, map: Node<'p>) -> Step<Cell> {
        let entries = match self.heap.entries(map) {
            Ok(entries) => entries,
            Err(part) => return self.demand(part).and(Err(Halt::Waits(part))),
        };
        let end = self.heap.add(Node::Construct(ConstructorId::NIL, Cell::END));
        Ok(entries.into_iter().rfold(end, |rest, item| {
            let fields = self.heap.list(&[item, rest]);
            self.heap.add(Node::Construct(ConstructorId::CONS, fields))
        }))
    }

    /// The cell that this derivation has for a `const`, which `make` gives it on first use.
    pub fn constant(&mut self, id: FunctionId, make: impl FnOnce(&mut Self) -> Node<'p>) -> Node<'p> {
        let (name, first) = (VarId::new(id.index()), self.heap.get(self.constants));
        let mut next = first;
        while let Node::Local(own, cell, rest) = next {
            if own == name {
                return Node::Forward(cell);
            }
            next = self.heap.get(rest);
        }
        let [cell, rest] = [make(self), first].map(|node| self.heap.add(node));
        self.heap.set(self.constants, Node::Local(name, cell, rest));
        Node::Forward(cell)
    }

    /// `Pattern::fit` of a closure, whose call is `made`, and an argument.
    pub fn begin_match(&mut self, closure: Cell, made: Cell, argument: Cell) -> Step<Node<'p>> {
        let is_closed = !matches!(self.demand(closure)?.1, Node::Closure(code) if code.scope != Cell::END);
        let fields = match self.demand(made)? {
            (_, Node::Construct(_, fields)) => self.heap.items(fields),
            _ => return Err(Halt::Fails),
        };
        let state = self.heap.add(Node::Literal(if is_closed { LAZY } else { STRICT }));
        Ok(Node::Match { pairs: self.heap.list(&[fields[1], argument]), state, result: fields[0] })
    }

    fn is_lazy(&self, state: Cell) -> bool {
        matches!(self.heap.get(state), Node::Literal(LAZY))
    }

    pub fn look_into(&mut self, part: Cell, state: Cell) -> Step<Node<'p>> {
        if self.is_lazy(state) {
            self.commit()?;
            self.heap.set(state, Node::Literal(STRICT));
        }
        Ok(Node::Forward(part))
    }

    pub fn match_lazily(&mut self, pairs: Cell, state: Cell, result: Cell) -> Step<Node<'p>> {
        let Some((pattern, argument, mut rest)) = self.first_pair(pairs) else {
            self.heap.set(state, Node::Literal(ENDED));
            return Ok(Node::Forward(result));
        };
        let pattern = self.heap.resolve(pattern);
        let strictly = match self.heap.get(pattern) {
            Node::Loan(part, _) => Some(part),
            _ if !self.is_lazy(state) => Some(pattern),
            _ => match self.demand(pattern)?.1 {
                Node::Variable(_) => {
                    self.commit()?;
                    self.bind(pattern, Node::Loan(argument, state));
                    None
                }
                Node::Construct(NODE, _) => {
                    return self.look_into(pattern, state).and(Ok(Node::Match { pairs, state, result }));
                }
                Node::Construct(wanted, parts) if parts != Cell::END => {
                    let parts = self.heap.items(parts);
                    let fields = match self.demand(argument)? {
                        (variable, Node::Variable(_)) => {
                            self.commit()?;
                            let fields = self.variables(parts.len());
                            self.bind(variable, Node::Construct(wanted, fields));
                            fields
                        }
                        (_, Node::Construct(found, fields)) if found == wanted => fields,
                        _ => return Err(Halt::Fails),
                    };
                    let sides = parts.into_iter().zip(self.heap.items(fields)).flat_map(<[Cell; 2]>::from);
                    rest = self.heap.prepend(&Vec::from_iter(sides), rest);
                    None
                }
                _ => Some(pattern),
            },
        };
        let later = Node::Match { pairs: rest, state, result };
        let Some(left) = strictly else { return Ok(later) };
        let [equation, later] =
            [Node::Unify(self.heap.list(&[left, argument])), later].map(|node| self.heap.add(node));
        Ok(Node::Normalize(Depth::Head, self.heap.list(&[equation]), later))
    }
}
