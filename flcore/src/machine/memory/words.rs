//! The storage of the heap and the stack.

use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

use super::word::Word;
use crate::machine::checks::check;

/// A vector whose single words are reached without a bounds check, since collection and search do
/// little else. Every index obeys the invariants stated in [`registers`](crate::machine::run::registers).
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Words(Vec<Word>);

impl Words {
    /// Lengthens it. Doubling its capacity would ask the system for more than the limits allow for.
    pub fn grow_to(&mut self, length: usize) {
        if length > self.0.capacity() {
            let spare = if self.0.is_empty() { 0 } else { length / 8 };
            self.0.reserve_exact(length + spare - self.0.len());
        }
        self.0.resize(length, Word::ZERO);
    }

    /// Writes a few words, one by one: a wide load of what was just stored would stall.
    #[inline(always)]
    pub fn write<const N: usize>(&mut self, start: usize, words: [Word; N]) {
        for (index, word) in words.into_iter().enumerate() {
            self[start + index] = word;
        }
    }
}

impl Index<usize> for Words {
    type Output = Word;

    #[inline(always)]
    fn index(&self, index: usize) -> &Word {
        check!(index < self.0.len());
        // SAFETY: see the type's documentation.
        unsafe { &*self.0.as_ptr().add(index) }
    }
}

impl IndexMut<usize> for Words {
    #[inline(always)]
    fn index_mut(&mut self, index: usize) -> &mut Word {
        check!(index < self.0.len());
        // SAFETY: see the type's documentation. Borrowing one word leaves the registers' pointer valid.
        unsafe { &mut *self.0.as_mut_ptr().add(index) }
    }
}

impl Index<Range<usize>> for Words {
    type Output = [Word];

    fn index(&self, range: Range<usize>) -> &[Word] {
        &self.0[range]
    }
}

impl IndexMut<Range<usize>> for Words {
    fn index_mut(&mut self, range: Range<usize>) -> &mut [Word] {
        &mut self.0[range]
    }
}

impl Deref for Words {
    type Target = Vec<Word>;

    fn deref(&self) -> &Vec<Word> {
        &self.0
    }
}

impl DerefMut for Words {
    fn deref_mut(&mut self) -> &mut Vec<Word> {
        &mut self.0
    }
}
