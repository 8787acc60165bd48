//! The arena, and the trail that records writes to its older part.

use std::ops::{Index, IndexMut};

use super::word::{Address, Kind, Word, tag};
use super::words::Words;
use crate::machine::checks::check;
use crate::term::Float;

/// Words kept free past the allocation limit, so that an instruction may allocate a small object after
/// one comparison, and may read or write a fixed number of words whatever the object's size.
pub(in crate::machine) const SLACK: usize = 16;

/// A write that backtracking must undo, or that the collector must know of.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct TrailEntry {
    pub address: Address,
    pub previous: Word,
}

/// `[shelf | old generation | young generation | free]`, in order of age.
#[derive(Clone, Debug)]
pub(in crate::machine) struct Heap {
    pub words: Words,
    /// The first free word.
    pub top: Address,
    /// Once `top` is past this, a collection is due; 0 asks for one in any case.
    /// Always at least [`SLACK`] short of the end.
    pub limit: Address,
    /// The end of what the heap has from a [shelf](super::shelf). Address 0 is unused.
    pub floor: Address,
    /// The end of the old generation.
    pub old_top: Address,
    /// Writes below this are trailed: it is `old_top`, or the newest choice point's top if higher.
    pub barrier: Address,
    /// Backtracking frees nothing below this, since a constant ends there.
    pub kept: Address,
    pub trail: Vec<TrailEntry>,
}

impl Heap {
    pub fn new(words: Words, trail: Vec<TrailEntry>, floor: Address, free: usize) -> Self {
        let limit = floor + free;
        let mut heap =
            Self { words, top: floor, limit, floor, old_top: floor, barrier: floor, kept: 0, trail };
        heap.cover(limit);
        heap
    }

    /// Makes room for a limit at `end`.
    pub fn cover(&mut self, end: Address) {
        if self.words.len() < end + SLACK {
            self.words.grow_to(end + SLACK);
        }
    }

    /// Reserves `size` words. It never collects, so addresses in local variables stay valid.
    #[inline(always)]
    pub fn allocate(&mut self, size: usize) -> Address {
        let address = self.top;
        self.make_room(size);
        self.top += size;
        address
    }

    #[inline(always)]
    pub fn make_room(&mut self, size: usize) {
        if self.top + size + SLACK > self.words.len() {
            self.grow(size);
        }
    }

    #[cold]
    fn grow(&mut self, size: usize) {
        let needed = self.top + size + SLACK;
        self.words.grow_to(needed + (needed / 16).min(1 << 16));
    }

    /// A new constructor, object or cell of the given shape.
    #[inline(always)]
    pub fn put<const N: usize>(&mut self, shape: Word, fields: [Word; N]) -> Word {
        let address = self.allocate(N);
        self.words.write(address, fields);
        shape.at(address)
    }

    #[inline(always)]
    pub fn object<const N: usize>(&mut self, kind: Kind, fields: [Word; N]) -> Word {
        self.put(Word::object(kind, N), fields)
    }

    #[inline(always)]
    pub fn variable(&mut self) -> Word {
        self.put(Word::REFERENCE, [Word::UNBOUND])
    }

    pub fn cons(&mut self, head: Word, tail: Word) -> Word {
        self.put(Word::CONS, [head, tail])
    }

    /// The head and tail of a list that the machine built itself.
    pub fn uncons(&self, list: Word) -> Option<(Word, Word)> {
        (list != Word::NIL).then(|| (self.field(list, 0), self.field(list, 1)))
    }

    pub fn integer(&mut self, value: i64) -> Word {
        Word::small(value).unwrap_or_else(|| self.object(Kind::Big, Word::halves(value)))
    }

    pub fn as_integer(&self, word: Word) -> Option<i64> {
        if word.is_small() {
            Some(word.as_small())
        } else {
            word.is(Kind::Big).then(|| Word::whole(self.field(word, 0), self.field(word, 1)))
        }
    }

    pub fn float(&mut self, value: Float) -> Word {
        self.object(Kind::Float, Word::halves(value.code()))
    }

    pub fn as_float(&self, word: Word) -> Option<Float> {
        word.is(Kind::Float).then(|| Float::from_code(Word::whole(self.field(word, 0), self.field(word, 1))))
    }

    /// An integer that compares as the number does with others of its type.
    pub fn rank(&self, word: Word) -> Option<i64> {
        self.as_integer(word).or_else(|| self.as_float(word).map(Float::rank))
    }

    #[inline(always)]
    pub fn field(&self, pointer: Word, index: usize) -> Word {
        self[pointer.address() + index]
    }

    #[inline(always)]
    pub fn fields(&self, pointer: Word) -> &[Word] {
        &self.words[pointer.address()..pointer.address() + pointer.field_count()]
    }

    /// What the cell behind a reference or a [`Kind::Mutable`] holds.
    #[inline(always)]
    pub fn content(&self, cell: Word) -> Word {
        self[cell.address()]
    }

    /// Follows references. The result is a reference only to a thunk, a black hole or a variable.
    #[inline(always)]
    pub fn resolve(&self, mut word: Word) -> Word {
        while word.is_reference() {
            let content = self.content(word);
            if !content.is_value() {
                break;
            }
            word = content;
        }
        word
    }

    /// Changes a cell.
    #[inline(always)]
    pub fn write(&mut self, cell: Word, content: Word) {
        let address = cell.address();
        if address < self.barrier {
            self.trail.push(TrailEntry { address, previous: self[address] });
        }
        self[address] = content;
    }

    /// Marks a thunk as under evaluation, which also lets go of its arguments. This is put off until
    /// the collector or another thread could see the thunk.
    #[inline(always)]
    pub fn black_hole(&mut self, thunk: Word) {
        if self.content(thunk).tag() == tag::THUNK {
            self.write(thunk, Word::BLACK_HOLE);
        }
    }

    /// Undoes all writes after the first `length`.
    #[inline(always)]
    pub fn undo(&mut self, length: usize) {
        for entry in self.trail[length..].iter().rev() {
            self.words[entry.address] = entry.previous;
        }
        self.trail.truncate(length);
    }
}

impl Index<Address> for Heap {
    type Output = Word;

    #[inline(always)]
    fn index(&self, address: Address) -> &Word {
        check!(address < self.top);
        &self.words[address]
    }
}

impl IndexMut<Address> for Heap {
    #[inline(always)]
    fn index_mut(&mut self, address: Address) -> &mut Word {
        check!(address < self.top);
        &mut self.words[address]
    }
}
