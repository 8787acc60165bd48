//! The Rust values that a heap refers to.

use std::sync::Arc;

use crate::machine::control::streams::Stream;
use crate::machine::host::Contained;
use crate::machine::memory::word::Word;
use crate::term::Opaque;

/// This many new values call for a collection, since each may hold memory that the heap does not show.
const SWEEP_AFTER: usize = 1024;

#[derive(Clone, Debug)]
pub(crate) enum HostValue {
    Opaque(Contained<Opaque>),
    Stream(Arc<Stream>),
}

/// A table that the collector marks and sweeps.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Hosts {
    entries: Vec<Entry>,
    free: Vec<u32>,
    /// The entries that only the young generation can refer to.
    young: Vec<u32>,
    added: usize,
    /// The size of `young` at which the last sweep left it.
    survivors: usize,
    /// The number of values after the last sweep of them all.
    baseline: usize,
}

#[derive(Clone, Debug)]
struct Entry {
    value: Option<HostValue>,
    marked: bool,
}

impl Hosts {
    pub fn add(&mut self, value: HostValue) -> Word {
        let entry = Entry { value: Some(value), marked: false };
        let index = self.free.pop().unwrap_or(self.entries.len() as u32);
        match self.entries.get_mut(index as usize) {
            Some(free) => *free = entry,
            None => self.entries.push(entry),
        }
        self.young.push(index);
        self.added += 1;
        Word::HOST.at(index as usize)
    }

    pub fn get(&self, word: Word) -> &HostValue {
        self.entries[word.address()].value.as_ref().expect("a reachable host value is never swept")
    }

    pub fn bytes(&self) -> usize {
        self.entries.capacity() * (size_of::<Entry>() + 2 * size_of::<u32>())
    }

    pub fn needs_sweep(&self) -> bool {
        self.added > SWEEP_AFTER + self.survivors
    }

    /// Whether old values have piled up enough to call for a whole collection.
    pub fn has_doubled(&self) -> bool {
        self.entries.len() - self.free.len() - self.young.len() > 2 * self.baseline + SWEEP_AFTER
    }

    pub fn mark(&mut self, word: Word) {
        self.entries[word.address()].marked = true;
    }

    /// Before a whole collection.
    pub fn rejuvenate(&mut self) {
        self.young.clear();
        for (index, entry) in self.entries.iter_mut().enumerate().filter(|(_, entry)| entry.value.is_some()) {
            entry.marked = false;
            self.young.push(index as u32);
        }
    }

    pub fn sweep(&mut self, promote: bool) {
        let whole = self.young.len() == self.entries.len() - self.free.len();
        self.young.retain(|&index| {
            let entry = &mut self.entries[index as usize];
            if !entry.marked {
                entry.value = None;
                self.free.push(index);
            }
            std::mem::take(&mut entry.marked) && !promote
        });
        (self.added, self.survivors) = (0, self.young.len());
        if whole {
            self.baseline = self.entries.len() - self.free.len();
        }
    }

    pub fn take_all(&mut self) -> impl Iterator<Item = HostValue> {
        self.entries.drain(..).filter_map(|entry| entry.value)
    }
}
