//! The operators and strict constructors, as far as their operands are known. The paper has none of these.

use std::cmp::Ordering;

use flcore::flat::{Builtin, Comparison};
use flcore::types::ConstructorId;

use super::facts::{Operand, Orderings};
use super::graph::{Node, NodeId, Symbol};
use super::templates::calculate;
use super::unfold::{Evaluated, Stop, Unfolder};

/// Visiting this many pairs of fields is like unfolding a call, so that a trial ends on any data.
const PAIRS_PER_CALL: usize = 4;

fn boolean(value: bool) -> Node {
    Node::new(Symbol::boolean(value), Vec::new())
}

impl Unfolder<'_, '_> {
    /// Evaluates an operand. If that stops, it is the whole `operation` that is left to the residual program.
    fn operand(&mut self, operation: NodeId, id: NodeId) -> Evaluated {
        self.evaluate(id).map_err(|stop| match stop {
            Stop::Blocked(_) | Stop::Refused(_) => Stop::Blocked(operation),
            stop => stop,
        })
    }

    fn operands(&mut self, operation: NodeId, [left, right]: [NodeId; 2]) -> Result<[NodeId; 2], Stop> {
        let left = self.operand(operation, left)?;
        let right = match self.graph.variable(left) {
            None => self.operand(operation, right)?,
            Some(_) => {
                let right = self.evaluate_later(right);
                right.map_err(|stop| if stop == Stop::TooLong { stop } else { Stop::Blocked(operation) })?
            }
        };
        // Evaluating the right one may have bound the left.
        Ok([self.graph.resolve(left), right])
    }

    fn pair(&self, id: NodeId) -> [NodeId; 2] {
        [0, 1].map(|index| self.graph.child(id, index))
    }

    pub fn arithmetic(&mut self, id: NodeId, builtin: Builtin) -> Result<Node, Stop> {
        let operands = match self.graph[id].children[..] {
            [only] => vec![self.operand(id, only)?],
            _ => self.operands(id, self.pair(id))?.into(),
        };
        let result = calculate(self.graph, builtin, &operands).ok_or(Stop::Blocked(id))?;
        Ok(Node::new(result, Vec::new()))
    }

    /// An unknown field may do anything when it is evaluated, so the constructor then stays.
    pub fn force(&mut self, id: NodeId, constructor: ConstructorId) -> Result<Node, Stop> {
        let fields = self.graph[id].children.clone();
        for &field in &fields {
            let value = self.operand(id, field)?;
            if !self.graph[value].symbol.is_evaluated() {
                return Err(Stop::Blocked(id));
            }
        }
        Ok(Node::new(Symbol::Construct(constructor), fields))
    }

    pub fn concurrent(&mut self, id: NodeId) -> Result<Node, Stop> {
        let [left, right] = self.pair(id);
        let left = self.operand(id, left)?;
        match self.graph[left].symbol {
            Symbol::Construct(ConstructorId::TRUE) => Ok(Node::forward(right)),
            Symbol::Construct(_) => Ok(boolean(false)),
            _ => Err(Stop::Blocked(id)),
        }
    }

    /// Visits the operands of `id` and their fields in pairs, until `visit` gives a result. If it stops,
    /// the operation is left with the pairs that remain.
    fn walk(
        &mut self,
        id: NodeId,
        mut visit: impl FnMut(&mut Self, [NodeId; 2], &mut Vec<[NodeId; 2]>) -> Result<Option<Node>, Stop>,
    ) -> Result<Option<Node>, Stop> {
        let (mut pending, mut visited) = (vec![self.pair(id)], 0);
        while let Some(pair) = pending.pop() {
            visited += 1;
            let allowed = if visited % PAIRS_PER_CALL == 0 { self.tick(id) } else { Ok(()) };
            // Data that shares its parts has exponentially many pairs, and not every run is a trial.
            let allowed = allowed.and(if visited > 1 << 14 { Err(Stop::Blocked(id)) } else { Ok(()) });
            match allowed.and_then(|()| visit(self, pair, &mut pending)) {
                Ok(None) => {}
                Ok(result) => return Ok(result),
                Err(stop) => {
                    pending.push(pair);
                    let tuple = Symbol::Construct(ConstructorId::TUPLE);
                    let nest = |later: [NodeId; 2], next: [NodeId; 2]| {
                        [0, 1].map(|side| self.graph.add(tuple, vec![next[side], later[side]]))
                    };
                    if let Some(operands) = pending.into_iter().reduce(nest).filter(|_| visited > 1) {
                        self.rewrite(id, Node::new(self.graph[id].symbol, operands.into()));
                    }
                    return Err(stop);
                }
            }
        }
        Ok(None)
    }

    fn push_fields(&self, [left, right]: [NodeId; 2], pending: &mut Vec<[NodeId; 2]>) {
        pending.extend(self.graph.children(left).zip(self.graph.children(right)).rev().map(<[_; 2]>::from));
    }

    pub fn compare(&mut self, id: NodeId, comparison: Comparison) -> Result<Node, Stop> {
        let verdict = |ordering| boolean(comparison.holds(ordering));
        let decided = self.walk(id, |this, pair, pending| {
            let pair = this.operands(id, pair)?;
            let ordering = match pair.map(|operand| this.graph[operand].symbol) {
                [Symbol::Literal(left), Symbol::Literal(right)] => left.compare(right),
                [Symbol::Construct(left), Symbol::Construct(right)] => left.cmp(&right),
                _ => return this.recall(id, comparison, pair, pending.is_empty()),
            };
            this.push_fields(pair, pending);
            Ok(ordering.is_ne().then(|| verdict(ordering)))
        })?;
        Ok(decided.unwrap_or_else(|| verdict(Ordering::Equal)))
    }

    /// What the facts make of a pair that has a variable: the comparison's result, or that the two are equal.
    fn recall(
        &self,
        id: NodeId,
        comparison: Comparison,
        pair: [NodeId; 2],
        is_last: bool,
    ) -> Result<Option<Node>, Stop> {
        let ask = |subject, other| {
            self.graph.facts.between(self.graph.variable(subject)?, &Operand::of(self.graph, other)?)
        };
        let known = ask(pair[0], pair[1]).or_else(|| ask(pair[1], pair[0]).map(Orderings::reversed));
        let known = known.ok_or(Stop::Blocked(id))?;
        if known == Orderings::EQUAL {
            return Ok(None);
        }
        let is_decisive = is_last || known.implies(Orderings::UNEQUAL);
        let outcome = [true, false]
            .into_iter()
            .find(|&outcome| known.implies(Orderings::where_is(comparison, outcome)));
        outcome.filter(|_| is_decisive).map(|outcome| Some(boolean(outcome))).ok_or(Stop::Blocked(id))
    }

    /// Unlike the other operators, `=:=` moves into the branches of its operands, since it prunes them.
    pub fn unify(&mut self, id: NodeId) -> Result<Node, Stop> {
        let failure = self.walk(id, |this, [left, right], pending| {
            let left = this.evaluate(left)?;
            let pair = match this.graph.variable(left) {
                Some(_) => this.operands(id, [left, right])?,
                None => {
                    let right = this.evaluate(right)?;
                    [this.graph.resolve(left), right]
                }
            };
            match pair.map(|operand| this.graph[operand].symbol) {
                [left, right] if left.is_data() && right.is_data() && !left.is_equal_to(right) => {
                    return Err(Stop::Fails);
                }
                [left, right] if left.is_data() && right.is_data() => this.push_fields(pair, pending),
                [Symbol::Fresh, Symbol::Fresh] if pair[0] == pair[1] => {}
                [Symbol::Fresh, _] => this.bind(id, pair, 0, pending)?,
                [_, Symbol::Fresh] => this.bind(id, pair, 1, pending)?,
                _ => return Err(Stop::Blocked(id)),
            }
            Ok(None)
        })?;
        Ok(failure.unwrap_or_else(|| boolean(true)))
    }

    /// Binds the variable on one `side` of `pair` to the other side, or to its outermost constructor.
    fn bind(
        &mut self,
        id: NodeId,
        pair: [NodeId; 2],
        side: usize,
        pending: &mut Vec<[NodeId; 2]>,
    ) -> Result<(), Stop> {
        let (variable, value) = (pair[side], pair[1 - side]);
        let parts = self.graph.reach([value], Symbol::is_data);
        self.work += parts.len();
        let is_evaluated =
            |&part: &NodeId| self.graph[part].symbol.is_data() || self.graph[part].symbol == Symbol::Fresh;
        if !self.may_bind || !is_evaluated(&value) {
            return Err(Stop::Blocked(id));
        }
        match (parts.iter().all(is_evaluated), parts.contains(&variable)) {
            (true, true) => return Err(Stop::Fails),
            (true, false) => self.rewrite(variable, Node::forward(value)),
            (false, true) => return Err(Stop::Blocked(id)),
            (false, false) => {
                self.bind_outline(variable, self.graph[value].symbol, self.graph[value].children.len());
                self.push_fields(pair, pending);
            }
        }
        Ok(())
    }
}
