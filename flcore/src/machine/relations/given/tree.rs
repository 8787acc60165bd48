//! The definitional tree of rows: a trie of their arguments' symbols, read from the left.

use std::ops::Range;

use hashbrown::HashSet;

use crate::machine::code::Shape;
use crate::machine::memory::word::Word;
use crate::machine::relations::pool::Pools;
use crate::machine::relations::rows::Rows;
use crate::machine::relations::value::{Node, Nodes, Value};

/// What two rows with the same arguments have in common.
const ALL: u32 = u32::MAX;

/// The rows that start with the same symbols, up to where they part.
#[derive(Clone, Debug, Default)]
pub(super) struct Fork {
    /// In [`Tree::rows`].
    pub rows: Range<u32>,
    /// How many symbols they share. It means nothing if they all have the same arguments.
    pub depth: u32,
    /// In the order of their next symbols, and none if they all have the same arguments.
    pub branches: Range<u32>,
    /// The n-th branch names here the one that was mentioned n-th.
    pub by_mention: u32,
}

#[derive(Debug)]
pub(super) struct Tree {
    /// The distinct rows, in the order in which narrowing finds them.
    pub rows: Rows,
    /// The root comes first.
    pub forks: Vec<Fork>,
}

/// Spells out values.
#[derive(Clone, Debug, Default)]
pub(super) struct Speller {
    symbols: Vec<Shape>,
    pending: Vec<Value>,
}

impl Speller {
    pub fn spell(&mut self, values: &[Value], pools: &Pools) -> &[Shape] {
        let Self { symbols, pending } = self;
        symbols.clear();
        pending.extend(values.iter().rev());
        while let Some(value) = pending.pop() {
            match value.is_node().then(|| pools.node(value)) {
                Some(Node::Text(piece, rest)) => {
                    symbols.extend(
                        piece.chars().flat_map(|item| [Word::CONS, Word::char(item)].map(Shape::Word)),
                    );
                    pending.push(rest);
                }
                Some(Node::Constructor(shape, fields)) => {
                    symbols.push(Shape::Word(shape));
                    pending.extend(fields.iter().rev());
                }
                Some(Node::Big(number)) => symbols.push(Shape::Big(number)),
                Some(Node::Float(number)) => symbols.push(Shape::Float(number)),
                Some(Node::Call(..)) | None => symbols.push(Shape::Word(Word(value.0))),
            }
        }
        symbols
    }
}

impl Tree {
    pub fn new(given: &Rows, arity: usize, pools: &Pools) -> Self {
        let mut seen = HashSet::new();
        let has_value = given.width() > arity;
        let mut sorted = given.order(pools, arity, |row| !has_value || seen.insert(row));
        sorted.dedup_by_key(|number| given.row(*number as usize));
        let (mut spellers, key) =
            (<[Speller; 2]>::default(), |number: u64| &given.row(number as usize)[..arity]);
        // How many symbols each shares with the one before it.
        let shared = Vec::from_iter(sorted.iter().map(|&number| {
            spellers.swap(0, 1);
            let [own, before] = &mut spellers;
            let mut pairs = own.spell(key(number), pools).iter().zip(&before.symbols);
            pairs.position(|(a, b)| a != b).map_or(ALL, |position| position as u32)
        }));

        let count = sorted.len() as u32;
        let (mut forks, mut order) =
            (vec![Fork { rows: 0..count, ..Fork::default() }], vec![0; sorted.len()]);
        // Each fork that is yet to be split, and where its rows are in `sorted`.
        let (mut pending, mut branches) = (vec![(0, 0..sorted.len())], Vec::new());
        while let Some((fork, places)) = pending.pop() {
            let depth = shared[places.start + 1..places.end].iter().copied().min().unwrap_or(ALL);
            let (mut first_row, first_branch) = (forks[fork].rows.start, forks.len());
            if depth == ALL {
                order[first_row as usize..][..places.len()].copy_from_slice(&sorted[places]);
                continue;
            }
            let mut start = places.start;
            for end in (start + 1..=places.end).filter(|&end| end == places.end || shared[end] == depth) {
                branches.push((sorted[start..end].iter().min(), first_branch + branches.len(), start..end));
                start = end;
            }
            branches.sort_unstable_by_key(|branch| branch.0);
            forks.resize(first_branch + branches.len(), Fork::default());
            (forks[fork].depth, forks[fork].branches) = (depth, first_branch as u32..forks.len() as u32);
            for (rank, (_, branch, places)) in branches.drain(..).enumerate() {
                forks[first_branch + rank].by_mention = branch as u32;
                forks[branch].rows = first_row..first_row + places.len() as u32;
                first_row += places.len() as u32;
                pending.push((branch, places));
            }
        }
        forks.shrink_to_fit();
        Self { rows: given.picked(&order), forks }
    }
}
