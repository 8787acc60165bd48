//! The rows of one stored function: a set in order of insertion, which snapshots share.
//!
//! It is a list of blocks, each several times as large as the next. A block that is shared or indexed does not
//! change, so an index that one reader makes serves all snapshots. New rows go to a small block at the end, and
//! blocks of like size are merged. A removal sets a bit beside the block.

use std::ops::Range;
use std::sync::Arc;

use super::distinct::{Distinct, half_hash};
use super::pool::{RATIO, SMALL};
use super::rows::{Columns, Rows};
use super::value::Value;

/// The words in each shared piece of the bits for removed rows.
const PIECE: usize = 64;

#[derive(Clone, Debug)]
struct Block {
    rows: Rows,
    /// For each distinct row, the number of its last copy.
    numbers: Distinct,
}

impl Block {
    #[inline(always)]
    fn find(&self, hash: u32, row: &[Value]) -> Option<usize> {
        self.numbers.find(hash, |number| self.rows.row(number) == row)
    }

    fn push(&mut self, row: &[Value]) {
        self.numbers.insert((half_hash(row), self.rows.len()), |number| self.rows.row(number) == row);
        self.rows.push(row);
    }
}

#[derive(Clone, Debug)]
pub(super) struct Part {
    block: Arc<Block>,
    removed: Vec<Option<Arc<[u64; PIECE]>>>,
    removals: usize,
}

impl Part {
    fn new(width: usize) -> Self {
        let block = Block { rows: Rows::new(width), numbers: Distinct::default() };
        Self { block: Arc::new(block), removed: Vec::new(), removals: 0 }
    }

    fn len(&self) -> usize {
        self.block.rows.len()
    }

    pub fn has_removals(&self) -> bool {
        self.removals != 0
    }

    /// The row of this number, unless it has been removed.
    #[inline(always)]
    fn row(&self, number: usize) -> Option<&[Value]> {
        let piece = self.removed.get(number / 64 / PIECE).and_then(Option::as_ref);
        piece
            .is_none_or(|piece| piece[number / 64 % PIECE] >> (number % 64) & 1 == 0)
            .then(|| self.block.rows.row(number))
    }

    fn iter(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.len()).filter_map(|number| self.row(number))
    }

    #[inline(always)]
    fn is_whole(&self, columns: Columns) -> bool {
        columns.is_all(self.block.rows.width())
    }

    /// The places of the rows that agree with `key` in some columns, or did so until they were removed.
    #[inline(always)]
    pub fn find(&self, columns: Columns, key: &[Value]) -> Range<usize> {
        if !self.is_whole(columns) {
            return self.block.rows.find(columns, key);
        }
        self.block.find(half_hash(key), key).map_or(0..0, |number| number..number + 1)
    }

    #[inline(always)]
    pub fn at(&self, columns: Columns, place: usize) -> Option<&[Value]> {
        self.row(if self.is_whole(columns) { place } else { self.block.rows.number_at(columns, place) })
    }

    /// Its rows, and the columns by which [`Self::find`] counts their places.
    #[inline(always)]
    pub fn rows(&self, columns: Columns) -> (&Rows, Columns) {
        (&self.block.rows, if self.is_whole(columns) { Columns::default() } else { columns })
    }

    fn append(&mut self, other: &Self) {
        let block = Arc::make_mut(&mut self.block);
        other.iter().for_each(|row| block.push(row));
    }
}

#[derive(Clone, Debug)]
pub(super) struct Relation {
    width: usize,
    pub parts: Vec<Part>,
}

impl Relation {
    pub fn new(width: usize) -> Self {
        Self { width, parts: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.parts.iter().map(|part| part.len() - part.removals).sum()
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        self.parts.iter().flat_map(Part::iter)
    }

    /// The part that has `row`, and its number there.
    pub fn position(&self, row: &[Value]) -> Option<(usize, usize)> {
        let hash = half_hash(row);
        let number_in = |part: &Part| part.block.find(hash, row).filter(|&number| part.row(number).is_some());
        self.parts.iter().enumerate().find_map(|(index, part)| Some((index, number_in(part)?)))
    }

    /// Adds a row that it does not have.
    pub fn push(&mut self, row: &[Value]) {
        let is_fixed = |last: &Part| {
            last.len() >= SMALL && (Arc::strong_count(&last.block) > 1 || last.block.rows.is_indexed())
        };
        if self.parts.last().is_none_or(is_fixed) {
            self.parts.push(Part::new(self.width));
        }
        self.parts.last_mut().into_iter().for_each(|last| Arc::make_mut(&mut last.block).push(row));
        while let [.., older, newer] = &mut self.parts[..]
            && older.len() < RATIO * newer.len()
        {
            older.append(newer);
            self.parts.pop();
        }
    }

    /// Removes the row at a [position](Self::position).
    pub fn remove(&mut self, (index, number): (usize, usize)) {
        let (part, piece) = (&mut self.parts[index], number / 64 / PIECE);
        part.removed.resize(part.removed.len().max(piece + 1), None);
        Arc::make_mut(part.removed[piece].get_or_insert_with(|| Arc::new([0; PIECE])))
            [number / 64 % PIECE] |= 1 << (number % 64);
        part.removals += 1;
        if part.removals == part.len() {
            self.parts.remove(index);
        } else if 2 * part.removals > part.len() {
            let old = std::mem::replace(part, Part::new(self.width));
            part.append(&old);
        }
    }
}
