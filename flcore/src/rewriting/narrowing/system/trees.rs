//! A definitional tree for each function. The trees also serve as the index of the rules.
//!
//! A branch names a *slot*: the arguments of a call fill the first slots, and each case that is taken
//! adds the arguments of its subterm. Where no slot is needed by all rules, the rules are split.

use indexmap::IndexMap;

use super::Rule;
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::Budget;
use crate::rewriting::narrowing::shape::{Head, is_variable};
use crate::term::Term;

pub(in crate::rewriting::narrowing) enum Node {
    Branch { slot: usize, cases: IndexMap<Head, usize> },
    Or([usize; 2]),
    Rule(usize),
}

#[derive(Default)]
pub(in crate::rewriting::narrowing) struct Trees {
    pub(in crate::rewriting::narrowing) nodes: Vec<Node>,
    roots: IndexMap<Head, usize>,
}

/// A rule, with what it still has to test: the leftmost test comes last.
struct Row<'a> {
    rule: usize,
    tests: Vec<(usize, &'a Term)>,
}

impl<'a> Row<'a> {
    fn open(&mut self, at: usize, pattern: &'a Term, first_slot: usize) {
        let arguments = pattern.arguments().iter().enumerate().rev();
        let tests = arguments.filter(|(_, term)| !is_variable(term));
        self.tests.splice(at..at, tests.map(|(index, term)| (first_slot + index, term)));
    }

    fn find(&self, slot: usize) -> Option<usize> {
        self.tests.iter().rposition(|test| test.0 == slot)
    }
}

/// The node that is to be built for some rows, with the number of slots that are filled there.
type Pending<'a> = Vec<(usize, Vec<Row<'a>>, usize)>;

impl Trees {
    pub(super) fn new<'a>(rules: impl Iterator<Item = &'a Rule>) -> Self {
        let (mut trees, mut pending) = (Self::default(), Pending::new());
        let rows = rules.enumerate().map(|(index, rule)| Row { rule: index, tests: vec![(0, rule.left())] });
        trees.roots = trees.cases(rows.collect(), 0, 0, &mut pending);
        while let Some((node, mut rows, slots)) = pending.pop() {
            let shared = |slot| rows.iter().take_while(|row| row.find(slot).is_some()).count();
            let mut tests = rows[0].tests.iter().rev().map(|test| test.0);
            trees.nodes[node] = match tests.clone().find(|&slot| shared(slot) == rows.len()) {
                Some(slot) => Node::Branch { slot, cases: trees.cases(rows, slot, slots, &mut pending) },
                None if rows.len() == 1 => Node::Rule(rows[0].rule),
                None => {
                    let alike = || rows.iter().take_while(|row| row.tests.is_empty()).count();
                    let rest = rows.split_off(tests.next().map_or_else(|| alike().div_ceil(2), shared));
                    Node::Or([rows, rest].map(|rows| trees.reserve(rows, slots, &mut pending)))
                }
            };
        }
        trees
    }

    fn reserve<'a>(&mut self, rows: Vec<Row<'a>>, slots: usize, pending: &mut Pending<'a>) -> usize {
        pending.push((self.nodes.len(), rows, slots));
        self.nodes.push(Node::Rule(0));
        self.nodes.len() - 1
    }

    fn cases<'a>(
        &mut self,
        rows: Vec<Row<'a>>,
        slot: usize,
        slots: usize,
        pending: &mut Pending<'a>,
    ) -> IndexMap<Head, usize> {
        let mut groups: IndexMap<Head, Vec<Row<'a>>> = IndexMap::new();
        for mut row in rows {
            let at = row.find(slot).expect("every row tests the slot");
            let (_, pattern) = row.tests.remove(at);
            row.open(at, pattern, slots);
            groups.entry(Head::of(pattern).expect("a test is not a variable")).or_default().push(row);
        }
        let case = |(head, rows): (Head, _)| {
            let node = self.reserve(rows, slots + head.arity(), pending);
            (head, node)
        };
        groups.into_iter().map(case).collect()
    }

    pub(in crate::rewriting::narrowing) fn root(&self, call: &Term) -> Option<usize> {
        self.roots.get(&Head::of(call)?).copied()
    }

    pub(in crate::rewriting::narrowing) fn are_sequential(&self) -> bool {
        !self.nodes.iter().any(|node| matches!(node, Node::Or(_)))
    }

    /// In order, the rules whose symbols do not clash with those of `call`. A subterm that `is_open`
    /// clashes with nothing.
    pub(in crate::rewriting::narrowing) fn candidates(
        &self,
        call: &Term,
        is_open: impl Fn(&Term) -> bool,
        budget: &mut Budget,
    ) -> Result<Vec<usize>, Limit> {
        let (mut found, mut slots) = (Vec::new(), Vec::new());
        let mut pending =
            Vec::from_iter(self.root(call).map(|root| (root, 0, Some(call), call.arguments().len())));
        while let Some((node, kept, opened, arity)) = pending.pop() {
            budget.visit(1 + arity)?;
            slots.truncate(kept);
            slots.extend((0..arity).map(|index| opened.map(|term| &term.arguments()[index])));
            let kept = slots.len();
            match &self.nodes[node] {
                Node::Rule(rule) => found.push(*rule),
                Node::Or(nodes) => pending.extend(nodes.map(|node| (node, kept, None, 0))),
                Node::Branch { slot, cases } => match slots[*slot].filter(|term| !is_open(term)) {
                    None => {
                        pending.extend(cases.iter().map(|(head, &node)| (node, kept, None, head.arity())))
                    }
                    Some(term) => {
                        let case = Head::of(term).and_then(|head| cases.get(&head));
                        pending.extend(case.map(|&node| (node, kept, Some(term), term.arguments().len())));
                    }
                },
            }
        }
        found.sort_unstable();
        Ok(found)
    }
}
