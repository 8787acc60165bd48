//! The buffers of a small machine, kept for the next one on the same thread. Allocating and clearing them
//! would be a tenth of the cost of a small query.

use std::cell::Cell;
use std::mem::take;

use super::heap::TrailEntry;
use super::words::Words;
use crate::machine::Machine;
use crate::machine::control::choice::ChoicePoint;

/// A machine with more words than this in its heap or stack leaves nothing.
const MOST_KEPT: usize = 256;

/// The words are arbitrary, which does no harm: a machine reads only what it has written.
#[derive(Default)]
pub(in crate::machine) struct Buffers {
    pub heap: Words,
    pub stack: Words,
    pub trail: Vec<TrailEntry>,
    pub choices: Vec<ChoicePoint>,
}

/// Every machine starts with this much room for entries, so that its size does not depend on those before it.
const FIRST_ENTRIES: usize = 8;

thread_local! {
    static SPARE: Cell<Option<Buffers>> = const { Cell::new(None) };
}

impl Buffers {
    pub fn get() -> Self {
        SPARE.try_with(Cell::take).ok().flatten().unwrap_or_else(|| Self {
            trail: Vec::with_capacity(FIRST_ENTRIES),
            choices: Vec::with_capacity(FIRST_ENTRIES),
            ..Self::default()
        })
    }
}

impl Drop for Machine {
    fn drop(&mut self) {
        self.return_heap();
        let is_small = self.heap.words.capacity().max(self.stack.capacity()) <= MOST_KEPT;
        if is_small && [self.heap.trail.capacity(), self.choices.capacity()] == [FIRST_ENTRIES; 2] {
            self.heap.trail.clear();
            self.choices.clear();
            let buffers = Buffers {
                heap: take(&mut self.heap.words),
                stack: take(&mut self.stack),
                trail: take(&mut self.heap.trail),
                choices: take(&mut self.choices),
            };
            _ = SPARE.try_with(|spare| spare.set(Some(buffers)));
        }
    }
}
