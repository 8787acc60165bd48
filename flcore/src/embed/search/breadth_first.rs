//! Breadth-first search on one machine.
//!
//! Only the shape of the tree is stored. The machine keeps an anchor at each choice on its current
//! path; to get to another branch it rewinds to their last common choice and replays from there. A node
//! thus costs a few words, however large the heap is.

use super::{Item, report};
use crate::embed::Query;
use crate::machine::{Event, Lease, Limit, Limits, Machine};

/// A choice that the search has come to.
#[derive(Clone, Copy)]
struct Node {
    /// The choice before it, and the alternative taken there.
    from: Branch,
    depth: usize,
    alternatives: u32,
}

#[derive(Clone, Copy, Default)]
struct Branch {
    node: usize,
    alternative: u32,
}

pub(super) struct BreadthFirst {
    machine: Box<Machine>,
    /// In the order in which they were found, which is the order in which they are explored.
    nodes: Vec<Node>,
    lease: Lease,
    /// The node of each of the machine's anchors.
    anchored: Vec<usize>,
    /// The branch being explored, once there has been a choice.
    target: Option<Branch>,
    /// The branches still to be taken on the way there, last first.
    route: Vec<Branch>,
}

impl BreadthFirst {
    pub fn new(mut machine: Box<Machine>) -> Self {
        machine.steer(0);
        let lease = Lease::new(machine.account().clone());
        Self { machine, nodes: Vec::new(), lease, anchored: Vec::new(), target: None, route: Vec::new() }
    }

    pub fn next(&mut self, limits: &Limits, query: &Query) -> Option<Item> {
        loop {
            match self.machine.run(limits, u64::MAX) {
                Event::Choice(alternatives) => match self.route.pop() {
                    Some(branch) if branch.alternative < alternatives => {
                        self.anchor(branch.node);
                        self.machine.dictate(branch.alternative..branch.alternative + 1);
                    }
                    Some(_) => self.machine.abandon(),
                    None if self.nodes.try_reserve(1).is_err() => return Some(Err(Limit::System.into())),
                    None => self.discover(alternatives),
                },
                Event::Exhausted => self.advance()?,
                event => return report(&mut self.machine, event, query),
            }
        }
    }

    fn anchor(&mut self, node: usize) {
        self.machine.anchor();
        self.anchored.push(node);
    }

    fn discover(&mut self, alternatives: u32) {
        self.nodes.push(Node {
            from: self.target.unwrap_or_default(),
            depth: self.anchored.len(),
            alternatives,
        });
        self.lease.set(self.nodes.capacity() * size_of::<Node>());
        self.anchor(self.nodes.len() - 1);
        self.machine.abandon();
    }

    /// Sets out for the next branch, if there is one.
    fn advance(&mut self) -> Option<()> {
        let mut branch = match self.target {
            Some(Branch { node, alternative }) if alternative + 1 < self.nodes[node].alternatives => {
                Branch { node, alternative: alternative + 1 }
            }
            last => Branch { node: last.map_or(0, |last| last.node + 1), alternative: 0 },
        };
        self.nodes.get(branch.node)?;
        self.target = Some(branch);
        self.route.clear();
        while self.anchored.get(self.nodes[branch.node].depth) != Some(&branch.node) {
            self.route.push(branch);
            branch = self.nodes[branch.node].from;
        }
        let depth = self.nodes[branch.node].depth;
        self.anchored.truncate(depth + 1);
        self.machine.rewind(depth);
        self.machine.dictate(branch.alternative..branch.alternative + 1);
        Some(())
    }
}
