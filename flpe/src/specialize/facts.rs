//! What comparisons and `match` have shown of variables, short of their values.
//!
//! A fact also says that the test behind it has run, so repeating that test can neither wait nor fail.

use std::cmp::Ordering;

use flcore::flat::{Comparison, VarId};

use super::graph::{Graph, NodeId, Symbol};

/// Larger data is not remembered.
const MOST_SYMBOLS: usize = 256;

const ORDERINGS: [Ordering; 3] = [Ordering::Less, Ordering::Equal, Ordering::Greater];

/// The ways in which two values may stand to each other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Orderings([bool; 3]);

impl Orderings {
    pub const EQUAL: Self = Self([false, true, false]);
    pub const UNEQUAL: Self = Self([true, false, true]);

    /// Those for which `comparison` gives `outcome`.
    pub fn where_is(comparison: Comparison, outcome: bool) -> Self {
        Self(ORDERINGS.map(|ordering| comparison.holds(ordering) == outcome))
    }

    pub fn reversed(self) -> Self {
        Self([self.0[2], self.0[1], self.0[0]])
    }

    fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|index| self.0[index] && other.0[index]))
    }

    pub fn implies(self, other: Self) -> bool {
        self.and(other) == self
    }
}

/// What a variable is compared with.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Var(VarId),
    /// The symbols of data in prefix order. One constructor without its fields stands for all that it builds.
    Data(Vec<Symbol>),
}

impl Operand {
    pub fn of(graph: &Graph, id: NodeId) -> Option<Self> {
        if let Some(variable) = graph.variable(id) {
            return Some(Self::Var(variable));
        }
        let (mut pending, mut symbols) = (vec![id], Vec::new());
        while let Some(id) = pending.pop() {
            if !graph[id].symbol.is_data() || graph[id].symbol.is_zero() || symbols.len() == MOST_SYMBOLS {
                return None;
            }
            symbols.push(graph[id].symbol);
            pending.extend(graph.children(id).rev());
        }
        Some(Self::Data(symbols))
    }
}

#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub subject: VarId,
    pub other: Operand,
    pub orderings: Orderings,
}

impl Fact {
    fn says(&self, subject: VarId, other: &Operand) -> Option<Orderings> {
        if self.other == Operand::Var(subject) && *other == Operand::Var(self.subject) {
            return Some(self.orderings.reversed());
        }
        if self.subject != subject {
            return None;
        }
        if self.other == *other {
            return Some(self.orderings);
        }
        let (Operand::Data(known), Operand::Data(asked)) = (&self.other, other) else { return None };
        let ([Symbol::Literal(known)], [Symbol::Literal(asked)]) = (&known[..], &asked[..]) else {
            return None;
        };
        match self.orderings.0 {
            [_, _, false] if known < asked => Some(Orderings([true, false, false])),
            [false, _, _] if known > asked => Some(Orderings([false, false, true])),
            _ => None,
        }
    }
}

#[derive(Clone, Debug, Default)]
pub(super) struct Facts(pub Vec<Fact>);

impl Facts {
    /// How `subject` may stand to `other`, if anything is known of that.
    pub fn between(&self, subject: VarId, other: &Operand) -> Option<Orderings> {
        self.0.iter().filter_map(|fact| fact.says(subject, other)).reduce(Orderings::and)
    }

    /// Whether `subject` is known not to have `symbol` at its root.
    pub fn excludes(&self, subject: VarId, symbol: Symbol) -> bool {
        self.between(subject, &Operand::Data(vec![symbol]))
            .is_some_and(|known| known.implies(Orderings::UNEQUAL))
    }

    /// Adds a fact, and returns all that is now known of the pair.
    pub fn learn(&mut self, subject: VarId, other: Operand, orderings: Orderings) -> Orderings {
        let orderings = self.between(subject, &other).map_or(orderings, |known| known.and(orderings));
        self.0.retain(|fact| fact.subject != subject || fact.other != other);
        self.0.push(Fact { subject, other, orderings });
        orderings
    }

    /// The facts that mention nothing but `variables`, which are sorted.
    pub fn about(&self, variables: &[VarId]) -> Self {
        let has = |variable| variables.binary_search(&variable).is_ok();
        let is_relevant =
            |fact: &&Fact| has(fact.subject) && !matches!(fact.other, Operand::Var(other) if !has(other));
        Self(self.0.iter().filter(is_relevant).cloned().collect())
    }
}
