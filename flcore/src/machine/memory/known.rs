//! Remembers which nodes are *known*: evaluated throughout, with no variable, function or host value.
//!
//! A walk that has been long is followed by one that sets a bit for each such node, and later walks stop
//! at those. A node may be known only because of a binding or an evaluation that backtracking undoes, so
//! the bits are cleared with the choice point that does. A collection clears the bits of what it moves,
//! and finding them again costs no more than moving it did.

use super::word::{Address, Kind, Word, tag};
use crate::machine::Machine;
use crate::machine::structure::NODES_PER_STEP;

/// A walk over fewer nodes is not worth remembering.
pub(in crate::machine) const LONG_WALK: usize = 32;

/// After a walk has found little to remember, this many times as many nodes are visited before the next.
const BACKOFF: usize = 8;

/// Nodes that stay known until the machine backtracks to one of the first `level` choice points.
#[derive(Clone, Debug)]
struct Group {
    level: usize,
    highest: Address,
    nodes: Vec<u32>,
}

#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Known {
    /// Everything below this address is known. The tables start there.
    floor: Address,
    bits: Vec<u64>,
    /// By ascending level, which is never 0.
    groups: Vec<Group>,
    /// For a known node, its address on the [shelf](super::shelf), or 0.
    places: Vec<u32>,
    /// The nodes to be visited before the next attempt to learn.
    backoff: usize,
}

impl Known {
    pub fn above(floor: Address) -> Self {
        Self { floor, ..Self::default() }
    }

    /// Whether the constructor at an address is known.
    #[inline(always)]
    pub fn has(&self, address: Address) -> bool {
        let Some(index) = address.checked_sub(self.floor) else { return true };
        self.bits.get(index / 64).is_some_and(|bits| bits >> (index % 64) & 1 != 0)
    }

    fn insert(&mut self, address: Address) {
        let index = address - self.floor;
        if self.bits.len() <= index / 64 {
            self.bits.resize(index / 64 + 1, 0);
        }
        self.bits[index / 64] |= 1 << (index % 64);
        if let Some(place) = self.places.get_mut(index) {
            *place = 0;
        }
    }

    fn remove(&mut self, address: Address) {
        let index = address - self.floor;
        if let Some(bits) = self.bits.get_mut(index / 64) {
            *bits &= !(1 << (index % 64));
        }
    }

    /// Where a known node above the floor stands on the shelf, or 0.
    pub fn place(&mut self, address: Address) -> &mut u32 {
        let index = address - self.floor;
        if self.places.len() <= index {
            self.places.resize(index + 1, 0);
        }
        &mut self.places[index]
    }

    pub fn has_place(&self, address: Address) -> bool {
        self.has(address) && self.places.get(address - self.floor).is_some_and(|&place| place != 0)
    }

    pub fn forget_places(&mut self) {
        self.places.clear();
    }

    /// Backtracking to one of the first this many choice points makes it forget something.
    pub fn level(&self) -> usize {
        self.groups.last().map_or(0, |group| group.level)
    }

    /// For backtracking to choice point number `index`.
    pub fn backtrack(&mut self, index: usize) {
        while let Some(group) = self.groups.pop_if(|group| group.level > index) {
            group.nodes.into_iter().for_each(|node| self.remove(node as Address));
        }
    }

    /// For when the oldest `count` choice points are dropped.
    pub fn drop_levels(&mut self, count: usize) {
        self.groups.retain(|group| group.level > count);
        self.groups.iter_mut().for_each(|group| group.level -= count);
    }

    /// Forgets the nodes from `base` on.
    pub fn truncate(&mut self, base: Address) {
        let index = base - self.floor;
        self.bits.truncate(index.div_ceil(64));
        if let Some(last) = self.bits.get_mut(index / 64) {
            *last &= (1 << (index % 64)) - 1;
        }
        self.places.truncate(index);
        for group in self.groups.iter_mut().filter(|group| group.highest >= base) {
            group.nodes.retain(|&node| (node as Address) < base);
            group.highest = base - 1;
        }
        self.groups.retain(|group| !group.nodes.is_empty());
    }

    pub fn bytes(&self) -> usize {
        // The groups list nodes that have a bit, and most nodes have two words or more.
        let grouped = if self.groups.is_empty() { 0 } else { 32 * self.bits.len() };
        self.bits.capacity() * size_of::<u64>()
            + (self.places.capacity() + grouped) * size_of::<u32>()
            + self.groups.capacity() * size_of::<Group>()
    }

    fn add_group(&mut self, level: usize, highest: Address, mut nodes: Vec<u32>) {
        match self.groups.binary_search_by_key(&level, |group| group.level) {
            _ if level == 0 => {}
            Ok(index) => {
                let group = &mut self.groups[index];
                group.nodes.append(&mut nodes);
                group.highest = group.highest.max(highest);
            }
            Err(index) => self.groups.insert(index, Group { level, highest, nodes }),
        }
    }
}

impl Machine {
    /// To be called after a walk from `root` that has visited so many nodes.
    #[inline(always)]
    pub(in crate::machine) fn learn_from(&mut self, root: Word, visited: usize) {
        if visited >= LONG_WALK && visited <= self.policy.most_remembered() {
            match self.known.backoff.checked_sub(visited) {
                Some(left) => self.known.backoff = left,
                None => self.learn(root, visited),
            }
        }
    }

    /// Marks the known nodes among the first `most` from `root`, each after its fields.
    #[inline(never)]
    fn learn(&mut self, root: Word, most: usize) {
        // The nodes that are being visited, each with its next field. The first `tainted` are not known.
        let (mut open, mut tainted) = (Vec::<(Word, u32)>::new(), 0);
        let (mut nodes, mut cells) = (Vec::<u32>::new(), Vec::<Address>::new());
        let (mut highest, mut visited, mut rests_on_others) = (0, 0, false);
        let mut word = root;
        'walk: while visited <= most {
            while word.is_reference() && self.heap.content(word).is_value() {
                highest = highest.max(word.address());
                cells.extend(Some(word.address()).filter(|&cell| cell < self.heap.barrier));
                word = self.heap.content(word);
            }
            let is_node = word.tag() == tag::CONSTRUCTOR && word.arity() != 0;
            if is_node && self.known.has(word.address()) {
                rests_on_others = true;
            } else if is_node || word.is(Kind::Closure) {
                open.push((word, 0));
                visited += 1;
                tainted = if is_node { tainted } else { open.len() };
            } else if !word.is_atom() && !word.is_boxed() {
                tainted = open.len();
            }
            word = loop {
                let Some((node, field)) = open.last_mut() else { break 'walk };
                if (*field as usize) < node.field_count() {
                    *field += 1;
                    break self.heap.field(*node, *field as usize - 1);
                }
                let address = node.address();
                open.pop();
                if open.len() >= tainted {
                    self.known.insert(address);
                    nodes.push(address as u32);
                    highest = highest.max(address);
                }
                tainted = tainted.min(open.len());
            };
        }
        self.fuel -= (visited / NODES_PER_STEP) as i64;
        self.known.backoff = if 4 * nodes.len() < visited { BACKOFF * visited } else { 0 };
        if nodes.is_empty() {
            return;
        }
        let by_age = self.choices.partition_point(|choice| choice.heap_top <= highest);
        let by_others = if rests_on_others { self.known.level() } else { 0 };
        let level = by_age.max(by_others).max(self.level_of_writes(&cells, visited));
        self.known.add_group(level, highest, nodes);
        self.set_fence();
    }

    /// At least the number of choice points whose alternatives would undo a write to one of `cells`. The
    /// search of the trail takes time in proportion to `effort`.
    fn level_of_writes(&mut self, cells: &[Address], effort: usize) -> usize {
        let Some(oldest) = self.choices.first().filter(|_| !cells.is_empty()) else { return 0 };
        let trail = &self.heap.trail;
        let start = trail.len().saturating_sub(4 * effort).max(oldest.trail_length);
        // No node has the address of a cell, so their bits can be borrowed.
        cells.iter().for_each(|&cell| self.known.insert(cell));
        let newest = trail[start..].iter().rposition(|entry| self.known.has(entry.address));
        cells.iter().for_each(|&cell| self.known.remove(cell));
        let end = newest.map_or(start, |index| start + index + 1);
        self.choices.partition_point(|choice| choice.trail_length < end)
    }
}
