//! The library's maps: trees that are balanced by weight (Adams, *Efficient sets: a balancing act*, 1993).
//!
//! Their rules evaluate the nodes and the keys as they build them. Trees of equal contents may differ in shape, so all
//! that compares, interns or shows data takes a map as the list of its [`entries`].

use std::cmp::Ordering;

use super::plain::{self, resolve};
use crate::ir::types::ConstructorId;
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::{Address, Word};
use crate::machine::{Machine, Step};

pub(in crate::machine) const EMPTY: Word = Word::constructor(ConstructorId::EMPTY_MAP, 0);
/// `[left, key, value, right, the number of entries]`.
pub(in crate::machine) const NODE: Word = Word::constructor(ConstructorId::MAP, 5);
/// `[a map to ()]`.
pub(in crate::machine) const SET: Word = Word::constructor(ConstructorId::SET, 1);

const LEFT: usize = 0;
const KEY: usize = 1;
const VALUE: usize = 2;
const RIGHT: usize = 3;
const COUNT: usize = 4;

/// One side of a node has at most this many times the entries of the other.
const DELTA: usize = 3;

/// No tree that fits a heap is as deep.
const DEEPEST: usize = 80;

/// Only a program with the library can be sure that a constructor of this shape is a map.
#[inline(always)]
pub(in crate::machine) fn is_node(word: Word) -> bool {
    word.shape() == NODE.shape()
}

/// The number of entries in a tree, or 0 if that is not known.
#[inline(always)]
pub(in crate::machine) fn count(tree: Word, at: &impl Fn(Address) -> Word) -> usize {
    let count = if is_node(tree) { resolve(at(tree.address() + COUNT), at) } else { Word::ZERO };
    if count.is_small() { count.as_count() } else { 0 }
}

/// Each key followed by its value, in order; or else the first part of the tree that is a thunk or a variable.
pub(in crate::machine) fn entries(mut tree: Word, at: &impl Fn(Address) -> Word) -> Result<Vec<Word>, Word> {
    let (mut entries, mut above) = (Vec::new(), Vec::new());
    loop {
        tree = resolve(tree, at);
        if tree.is_reference() {
            return Err(tree);
        } else if is_node(tree) {
            above.push(tree.address());
            tree = at(tree.address() + LEFT);
        } else if let Some(node) = above.pop() {
            entries.extend([at(node + KEY), at(node + VALUE)]);
            tree = at(node + RIGHT);
        } else {
            return Ok(entries);
        }
    }
}

/// The inverse of [`entries`]. `put` stores a node's fields, and is given those of the root last.
pub(in crate::machine) fn build(entries: &[Word], put: &mut impl FnMut([Word; 5]) -> Word) -> Word {
    let count = entries.len() / 2;
    let (left, [key, value, right @ ..]) = entries.split_at(count / 2 * 2) else { return EMPTY };
    let (left, right) = (build(left, put), build(right, put));
    put([left, *key, *value, right, Word::count(count)])
}

/// The sides of a node: the one that `heavy` names, and the other.
fn sides(heap: &Heap, node: Word, heavy: usize) -> [Word; 2] {
    [heavy, LEFT + RIGHT - heavy].map(|side| heap.resolve(heap.field(node, side)))
}

/// A node with the entry of `old` and these [`sides`].
#[inline(always)]
fn join(heap: &mut Heap, old: Word, heavy: usize, [near, far]: [Word; 2]) -> Word {
    let at = &|address| heap[address];
    let total = Word::count(count(near, at) + count(far, at) + 1);
    let [left, right] = if heavy == LEFT { [near, far] } else { [far, near] };
    heap.put(NODE, [left, heap.field(old, KEY), heap.field(old, VALUE), right, total])
}

/// `old` with `grown`, which has one more entry, as its `side`.
#[inline(always)]
fn balance(heap: &mut Heap, old: Word, side: usize, grown: Word) -> Option<Word> {
    let weight = |heap: &Heap, tree| count(tree, &|address| heap[address]);
    let [_, other] = sides(heap, old, side);
    if other.is_reference() {
        return None;
    } else if weight(heap, grown) <= (DELTA * weight(heap, other)).max(1) {
        return Some(join(heap, old, side, [grown, other]));
    }
    let [outer, inner] = sides(heap, grown, side);
    if outer.is_reference() || inner.is_reference() {
        return None;
    } else if weight(heap, inner) < 2 * weight(heap, outer) || !is_node(inner) {
        let lower = join(heap, old, side, [inner, other]);
        return Some(join(heap, grown, side, [outer, lower]));
    }
    let [near, far] = sides(heap, inner, side);
    let lower = [join(heap, grown, side, [outer, near]), join(heap, old, side, [far, other])];
    (!near.is_reference() && !far.is_reference()).then(|| join(heap, inner, side, lower))
}

impl Machine {
    /// Whether both words are the nodes of maps, and not the same one.
    #[inline(always)]
    pub(in crate::machine) fn are_maps(&self, a: Word, b: Word) -> bool {
        is_node(a) && is_node(b) && a != b && self.executable.interface.has_library()
    }

    /// Replaces the maps in slots 0 and 1 by lists of their entries.
    #[cold]
    pub(in crate::machine) fn open_maps(&mut self) -> Step {
        for slot in 0..2 {
            let (map, heap) = (self.heap.resolve(self.slot(slot)), &self.heap);
            self.afford_heap(6 * count(map, &|address| heap[address]))?;
        }
        let both = [0, 1].map(|slot| entries(self.slot(slot), &|address| self.heap[address]));
        if let Some(&Err(obstacle)) = both.iter().find(|entries| entries.is_err()) {
            self.set(2, obstacle);
            let variable = self.demand(2)?;
            return Err(self.wait_for(variable));
        }
        for (slot, entries) in (0..).zip(both.into_iter().flatten()) {
            let list = entries.iter().rfold(Word::NIL, |rest, &item| self.heap.cons(item, rest));
            self.set(slot, list);
            self.fuel -= entries.len() as i64 / 16;
        }
        Ok(())
    }

    /// Goes down the map in slot 0 to the node of the key in slot 1, or to the empty tree in its place. `visit` gets each
    /// node on the way, and the side that is taken.
    #[inline(always)]
    fn find_key(&mut self, mut visit: impl FnMut(Word, usize) -> Option<()>) -> Option<Word> {
        let (mut tree, key) = (self.heap.resolve(self.slot(0)), self.heap.resolve(self.slot(1)));
        self.fuel -= 1 + self.plain_size(key)? as i64 / 8;
        let (words, pending) = (&self.heap.words, &mut self.arguments);
        let at = &|address| words[address];
        while is_node(tree) {
            let side = match plain::order(key, resolve(at(tree.address() + KEY), at), at, pending)? {
                Ordering::Equal => return Some(tree),
                Ordering::Less => LEFT,
                Ordering::Greater => RIGHT,
            };
            visit(tree, side)?;
            tree = resolve(at(tree.address() + side), at);
        }
        (tree == EMPTY).then_some(tree)
    }

    pub(super) fn map_get(&mut self) -> Option<Word> {
        Some(match self.find_key(|_, _| Some(()))? {
            EMPTY => Word::constructor(ConstructorId::NONE, 0),
            node => self.heap.put(Word::constructor(ConstructorId::SOME, 1), [self.heap.field(node, VALUE)]),
        })
    }

    pub(super) fn map_insert(&mut self) -> Option<Word> {
        let (mut path, mut depth) = ([(0_u32, 0_u8); DEEPEST], 0);
        let found = self.find_key(|node, side| {
            *path.get_mut(depth)? = (node.address() as u32, side as u8);
            depth += 1;
            Some(())
        })?;
        let [key, value] = [1, 2].map(|slot| self.heap.resolve(self.slot(slot)));
        let mut above = path[..depth].iter().rev().map(|&(node, side)| (NODE.at(node as usize), side.into()));
        let heap = &mut self.heap;
        if found == EMPTY {
            let leaf = heap.put(NODE, [EMPTY, key, value, EMPTY, Word::count(1)]);
            return above.try_fold(leaf, |grown, (node, side)| balance(heap, node, side, grown));
        }
        let mut replace = |field: Word, (node, index): (Word, usize)| {
            let copy = heap.put(NODE, std::array::from_fn::<_, 5, _>(|index| heap.field(node, index)));
            heap[copy.address() + index] = field;
            copy
        };
        let changed = replace(value, (found, VALUE));
        Some(above.fold(changed, replace))
    }
}
