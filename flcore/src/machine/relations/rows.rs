//! Rows of [values](super::value), with an index for each set of columns that has been asked for.

use std::hash::{BuildHasher, Hasher};
use std::ops::Range;
use std::sync::OnceLock;

use hashbrown::hash_table::Entry;
use hashbrown::{HashMap, HashTable};

use super::pool::HASHER;
use super::value::{Nodes, Value};
use crate::machine::memory::word::Word;

/// Fewer rows than this are sorted by comparing them.
const FEW: usize = 64;

/// A set of columns, as bits. It fits an integer of the machine, and later columns are never in it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Columns(pub u64);

impl Columns {
    pub const MOST: usize = 62;

    /// Those of `row` that `is_in` picks.
    #[inline(always)]
    pub fn of(row: &[Value], is_in: impl Fn(Value) -> bool) -> Self {
        let picked =
            row.iter().take(Self::MOST).enumerate().map(|(column, &value)| u64::from(is_in(value)) << column);
        Self(picked.sum())
    }

    /// Whether it is all of so many columns.
    #[inline(always)]
    pub fn is_all(self, count: usize) -> bool {
        count <= Self::MOST && self.0 == (1 << count) - 1
    }

    #[inline(always)]
    pub fn has(self, column: usize) -> bool {
        column < Self::MOST && self.0 >> column & 1 != 0
    }

    #[inline(always)]
    pub fn pick(mut self, row: &[Value]) -> impl Iterator<Item = Value> {
        std::iter::from_fn(move || {
            let value = (self.0 != 0).then(|| row[self.0.trailing_zeros() as usize]);
            self.0 &= self.0.wrapping_sub(1);
            value
        })
    }

    #[inline(always)]
    pub fn agree(self, a: &[Value], b: &[Value]) -> bool {
        let mut rest = self.0;
        while rest != 0 && a[rest.trailing_zeros() as usize] == b[rest.trailing_zeros() as usize] {
            rest &= rest - 1;
        }
        rest == 0
    }

    pub fn to_word(self) -> Word {
        Word(self.0 << 1)
    }

    pub fn from_word(word: Word) -> Self {
        Self(word.0 >> 1)
    }
}

#[inline(always)]
pub(super) fn hash(values: impl IntoIterator<Item = Value>) -> u64 {
    let mut hasher = HASHER.build_hasher();
    values.into_iter().for_each(|value| hasher.write_u64(value.0));
    hasher.finish()
}

/// The numbers of the rows, with those together, and in their order, that agree in some columns.
#[derive(Debug)]
pub(super) struct Index {
    columns: Columns,
    pub order: Vec<u32>,
    groups: HashTable<Range<u32>>,
    next: OnceLock<Box<Index>>,
}

#[derive(Debug, Default)]
pub(super) struct Rows {
    width: usize,
    count: usize,
    values: Vec<Value>,
    /// A list that only grows, so that readers need no lock.
    indexes: OnceLock<Box<Index>>,
}

/// It leaves out the indexes, since rows are copied only to be changed.
impl Clone for Rows {
    fn clone(&self) -> Self {
        Self { values: self.values.clone(), indexes: OnceLock::new(), ..*self }
    }
}

impl Rows {
    pub fn new(width: usize) -> Self {
        Self { width, ..Self::default() }
    }

    pub fn width(&self) -> usize {
        self.width
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.count
    }

    /// Without the indexes.
    pub fn size(&self) -> usize {
        self.values.capacity() * size_of::<Value>()
    }

    #[inline(always)]
    pub fn row(&self, number: usize) -> &[Value] {
        &self.values[number * self.width..][..self.width]
    }

    pub fn iter(&self) -> impl Iterator<Item = &[Value]> {
        (0..self.count).map(|number| self.row(number))
    }

    pub fn values(&self) -> &[Value] {
        &self.values
    }

    /// It must not be indexed.
    pub fn values_mut(&mut self) -> &mut [Value] {
        &mut self.values
    }

    #[inline(always)]
    pub fn push(&mut self, row: &[Value]) {
        if self.is_indexed() {
            self.indexes.take();
        }
        self.values.extend(row.iter().copied());
        self.count += 1;
    }

    #[inline(always)]
    pub fn is_indexed(&self) -> bool {
        self.indexes.get().is_some()
    }

    pub fn has_index(&self, columns: Columns) -> bool {
        std::iter::successors(self.indexes.get(), |index| index.next.get())
            .any(|index| index.columns == columns)
    }

    #[inline(always)]
    pub fn index(&self, columns: Columns) -> &Index {
        let mut place = &self.indexes;
        loop {
            let index = place.get_or_init(|| self.make_index(columns));
            if index.columns == columns {
                return index;
            }
            place = &index.next;
        }
    }

    /// The places of the rows that agree with `key` in some columns, for [`Self::number_at`].
    #[inline(always)]
    pub fn find(&self, columns: Columns, key: &[Value]) -> Range<usize> {
        if columns.0 == 0 {
            return 0..self.count;
        }
        let Index { order, groups, .. } = self.index(columns);
        let fits = |group: &Range<u32>| columns.agree(self.row(order[group.start as usize] as usize), key);
        groups
            .find(hash(columns.pick(key)), fits)
            .map_or(0..0, |group| group.start as usize..group.end as usize)
    }

    #[inline(always)]
    pub fn number_at(&self, columns: Columns, place: usize) -> usize {
        if columns.0 == 0 { place } else { self.index(columns).order[place] as usize }
    }

    #[cold]
    fn make_index(&self, columns: Columns) -> Box<Index> {
        let key = |number: u32| self.row(number as usize);
        // At first a group is its last row and its size, and each row names the one before it in its group.
        let (mut groups, mut before) = (HashTable::<Range<u32>>::new(), vec![0; self.count]);
        for number in 0..self.count as u32 {
            let fits = |group: &Range<u32>| columns.agree(key(group.start), key(number));
            match groups
                .entry(hash(columns.pick(key(number))), fits, |group| hash(columns.pick(key(group.start))))
            {
                Entry::Occupied(mut entry) => {
                    before[number as usize] = std::mem::replace(&mut entry.get_mut().start, number);
                    entry.get_mut().end += 1;
                }
                Entry::Vacant(entry) => _ = entry.insert(number..1),
            }
        }
        let (mut order, mut start) = (vec![0; self.count], 0);
        for group in &mut groups {
            let (mut number, end) = (group.start, start + group.end);
            for place in order[start as usize..end as usize].iter_mut().rev() {
                (*place, number) = (number, before[number as usize]);
            }
            (*group, start) = (start..end, end);
        }
        Box::new(Index { columns, order, groups, next: OnceLock::new() })
    }

    /// Whether no two rows agree in these columns.
    pub fn is_key(&self, columns: Columns) -> bool {
        self.index(columns).groups.len() == self.count
    }

    /// Those that `stays` picks, in the order of `<`.
    pub fn sorted(&self, nodes: &impl Nodes, stays: impl Fn(&[Value]) -> bool) -> Self {
        self.picked(&self.order(nodes, self.width, stays))
    }

    pub fn picked(&self, numbers: &[u64]) -> Self {
        let mut picked =
            Self { values: Vec::with_capacity(numbers.len() * self.width), ..Self::new(self.width) };
        numbers.iter().for_each(|&number| picked.push(self.row(number as usize)));
        picked
    }

    /// The numbers of those that `stays` picks, in the order of their first `width` columns, and then as they are.
    pub fn order<'a>(
        &'a self,
        nodes: &impl Nodes,
        width: usize,
        mut stays: impl FnMut(&'a [Value]) -> bool,
    ) -> Vec<u64> {
        let numbers = (0..self.count as u64).filter(|&number| stays(self.row(number as usize)));
        let mut keys: Vec<u64> = numbers.collect();
        let number_bits = bits(self.count as u64);
        let has_ranks = keys.len() >= FEW && self.add_ranks(&mut keys, number_bits, width, nodes);
        if has_ranks {
            keys.sort_unstable();
        }
        keys.iter_mut().for_each(|key| *key &= (1 << number_bits) - 1);
        if !has_ranks {
            let row = |number: &u64| &self.row(*number as usize)[..width];
            let differing = |a: &u64, b: &u64| row(a).iter().zip(row(b)).find(|(a, b)| a != b);
            keys.sort_unstable_by(|a, b| differing(a, b).map_or(a.cmp(b), |(&a, &b)| nodes.order(a, b)));
        }
        keys
    }

    /// Puts the rank of each value in its column above the number of its row. Returns whether they all fit.
    fn add_ranks(&self, keys: &mut [u64], number_bits: u32, columns: usize, nodes: &impl Nodes) -> bool {
        let mut shift = number_bits;
        for column in (0..columns).rev() {
            let value =
                |key: u64| self.values[(key & ((1 << number_bits) - 1)) as usize * self.width + column];
            let (mut least, mut most, mut are_atoms) = (i64::MAX, i64::MIN, true);
            for Value(word) in keys.iter().map(|&key| value(key)) {
                (least, most) = (least.min(word as i64), most.max(word as i64));
                are_atoms &= Word(word).is_atom();
            }
            let mut ranks = HashMap::<Value, u64>::new();
            let mut width = bits(most.abs_diff(least));
            if width > 0 && (!are_atoms || width > number_bits + 1) {
                keys.iter().for_each(|&key| _ = ranks.insert(value(key), 0));
                let mut distinct: Vec<Value> = ranks.keys().copied().collect();
                distinct.sort_unstable_by(|&a, &b| nodes.order(a, b));
                width = bits(distinct.len() as u64 - 1);
                distinct.into_iter().zip(0..).for_each(|(value, rank)| _ = ranks.insert(value, rank));
            }
            if shift + width > u64::BITS {
                return false;
            }
            for key in keys.iter_mut().take_while(|_| width > 0) {
                let value = value(*key);
                *key |=
                    if ranks.is_empty() { (value.0 as i64).abs_diff(least) } else { ranks[&value] } << shift;
            }
            shift += width;
        }
        true
    }
}

fn bits(number: u64) -> u32 {
    u64::BITS - number.leading_zeros()
}
