//! Tells whether a table has an answer already.
//!
//! In a large table each such test misses the cache. This set can fetch for many tests at once, which a library's cannot:
//! with one of those, the tests take half the time of a transitive closure.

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
        if 3 * self.count >= 2 * self.entries.len() {
            self.grow();
        }
        let place = self.probe(hash, |number| rows.row(number).iter().zip(key).all(|(a, b)| a == b));
        match self.entries[place] {
            0 => self.count += 1,
            entry if give_way(rows, number(entry)) => {}
            _ => return false,
        }
        self.entries[place] = u64::from(hash) << 32 | (new as u64 + 1);
        true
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
