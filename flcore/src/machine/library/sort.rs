//! Sorting a stretch of a list at once. The library's rules merge the stretches.

use std::cmp::Ordering;

use super::plain;
use crate::ir::types::ConstructorId;
use crate::machine::memory::word::Word;
use crate::machine::{Machine, Step};

/// A run ends once its keys have this many nodes. Sorting it then takes some milliseconds.
const LONGEST_RUN: usize = 1 << 18;

/// The words that a pair takes in the new list, and while it is sorted.
const WORDS_PER_PAIR: usize = 6;

const PAIR: Word = Word::constructor(ConstructorId::TUPLE, 2);

impl Machine {
    /// [`Shortcut::SortedRun`](super::Shortcut).
    pub(super) fn sorted_run(&mut self) -> Step<Option<Word>> {
        let (mut rest, mut run, mut nodes) = (self.heap.resolve(self.slot(0)), Vec::new(), 0);
        while rest.shape() == Word::CONS.shape()
            && nodes < LONGEST_RUN
            && let pair = self.heap.resolve(self.heap.field(rest, 0))
            && pair.shape() == PAIR.shape()
            && let key = self.heap.resolve(self.heap.field(pair, 0))
            && let Some(size) = self.plain_size(key)
        {
            run.push((key, pair));
            (rest, nodes) = (self.heap.resolve(self.heap.field(rest, 1)), nodes + size);
        }
        if run.is_empty() {
            return Ok(None);
        }
        self.afford_heap(WORDS_PER_PAIR * run.len())?;
        self.fuel -= (nodes * run.len().ilog2() as usize / 8) as i64;
        if run.iter().all(|(key, _)| key.is_atom()) {
            run.sort_by_key(|(key, _)| key.0 as i64);
        } else {
            let (words, pending) = (&self.heap.words, &mut self.arguments);
            let at = &|address| words[address];
            run.sort_by(|a, b| plain::order(a.0, b.0, at, pending).unwrap_or(Ordering::Equal));
        }
        let sorted = run.iter().rfold(Word::NIL, |rest, &(_, pair)| self.heap.cons(pair, rest));
        Ok(Some(self.heap.put(PAIR, [sorted, rest])))
    }
}
