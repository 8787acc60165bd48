//! Finds the number of a row, an answer or a node.
//!
//! In a large set each such test misses the cache. This one can fetch for many tests at once, and grows without a look at
//! what it numbers. With a library's set, the tests take half the time of a transitive closure.

use std::hint::black_box;

use super::rows::{Rows, hash};
use super::value::Value;

/// Open addressing with linear probing. An entry is 0, or half of a hash above one more than the number of a row.
#[derive(Clone, Debug, Default)]
pub(super) struct Distinct {
    entries: Vec<u64>,
    count: usize,
}

#[inline(always)]
pub(super) fn half_hash(key: &[Value]) -> u32 {
    hash(key.iter().copied()) as u32
}

fn number(entry: u64) -> usize {
    (entry as u32).wrapping_sub(1) as usize
}

impl Distinct {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    /// With the copy that it makes to grow.
    pub fn size(&self) -> usize {
        self.entries.len() * 2 * size_of::<u64>()
    }

    /// The hashes stand in order, so growing reads and writes in order too.
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.entries.len() as u64) >> 32) as usize
    }

    /// The first entry with this hash that `fits`, or else the place for one.
    #[inline(always)]
    fn probe(&self, hash: u32, fits: impl Fn(usize) -> bool) -> usize {
        let mut place = self.home(hash);
        while let entry @ 1.. = self.entries[place]
            && !((entry >> 32) as u32 == hash && fits(number(entry)))
        {
            place = if place + 1 == self.entries.len() { 0 } else { place + 1 };
        }
        place
    }

    #[inline(always)]
    pub fn find(&self, hash: u32, fits: impl Fn(usize) -> bool) -> Option<usize> {
        let entry = if self.is_empty() { 0 } else { self.entries[self.probe(hash, fits)] };
        (entry != 0).then(|| number(entry))
    }

    /// Enters a number, in place of the one that `fits` if there is one.
    #[inline(always)]
    pub fn insert(&mut self, (hash, new): (u32, usize), fits: impl Fn(usize) -> bool) {
        self.make_room();
        let place = self.probe(hash, fits);
        self.put(place, hash, new);
    }

    #[inline(always)]
    fn put(&mut self, place: usize, hash: u32, new: usize) {
        let new = u32::try_from(new + 1).expect("memory ends before the numbers do");
        self.count += usize::from(self.entries[place] == 0);
        self.entries[place] = u64::from(hash) << 32 | u64::from(new);
    }

    #[inline(always)]
    fn make_room(&mut self) {
        if 3 * self.count >= 2 * self.entries.len() {
            self.grow();
        }
    }

    /// Loads what the tests for these hashes will read, with no load waiting for that of another test.
    pub fn fetch(&self, hashes: &[u32], rows: &Rows) {
        black_box(hashes.iter().fold(0, |all, &hash| all ^ self.entries[self.home(hash)]));
        let row = |&hash: &u32| {
            let entry = self.entries[self.home(hash)];
            if (entry >> 32) as u32 == hash { number(entry) } else { 0 }
        };
        black_box(hashes.iter().map(row).fold(0, |all, number| {
            all ^ rows.values().get(number * rows.width()).map_or(0, |value| value.0)
        }));
    }

    /// Enters the row of number `new`, unless there is one that `fits` and that does not `give_way`.
    #[inline(always)]
    pub fn enter(
        &mut self,
        (hash, new): (u32, usize),
        rows: &mut Rows,
        key: &[Value],
        give_way: impl FnOnce(&mut Rows, usize) -> bool,
    ) -> bool {
        self.make_room();
        let place = self.probe(hash, |number| rows.row(number).iter().zip(key).all(|(a, b)| a == b));
        let is_entered = self.entries[place] == 0 || give_way(rows, number(self.entries[place]));
        if is_entered {
            self.put(place, hash, new);
        }
        is_entered
    }

    #[cold]
    fn grow(&mut self) {
        let length = (2 * self.entries.len()).max(32);
        for entry in
            std::mem::replace(&mut self.entries, vec![0; length]).into_iter().filter(|&entry| entry != 0)
        {
            let place = self.probe((entry >> 32) as u32, |_| false);
            self.entries[place] = entry;
        }
    }
}
