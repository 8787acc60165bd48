//! How an inner search gets [known](super::known) data without a copy of its own.
//!
//! The outer machine copies such a node to a *shelf* once, and remembers where. The heap of an inner machine
//! starts with the words of the shelf, below the floor at which its collector stops. Heaps that start so are
//! handed from one inner machine to the next, so each gets only the words that were added since.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::word::{Address, Word, tag};
use super::words::Words;
use crate::machine::{Account, Lease, Machine};

/// In detached data, the bit of an address on the shelf. No heap is that large.
pub(super) const SHELVED: Address = 1 << 31;

/// A shelf may have this many words, and three for every two of the outer heap. Then a new one is begun.
const LEAST_SHELF: usize = 1 << 12;

/// What setting a heap aside costs besides its words.
const SWAP_COST: usize = 64;

#[derive(Debug)]
pub(in crate::machine) struct Shelf(Mutex<Stock>);

#[derive(Debug)]
struct Stock {
    /// They are only ever added to. The first is unused, as in a heap.
    words: Vec<Word>,
    /// Heaps that are not in use, each with the number of those words that it starts with.
    heaps: Vec<(Words, usize)>,
    lease: Lease,
}

impl Stock {
    fn account(&mut self) {
        let words = self.words.capacity() + self.heaps.iter().map(|(heap, _)| heap.len()).sum::<usize>();
        self.lease.set(words * size_of::<Word>());
    }
}

impl Shelf {
    fn new(account: Arc<Account>) -> Arc<Self> {
        Arc::new(Self(Mutex::new(Stock {
            words: vec![Word::ZERO],
            heaps: Vec::new(),
            lease: Lease::new(account),
        })))
    }

    fn stock(&self) -> MutexGuard<'_, Stock> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// A heap that starts with the first `floor` words, or with all, and their number. Also returns how
    /// many had to be copied.
    pub fn lend(&self, floor: Option<Address>) -> (Words, Address, usize) {
        let mut stock = self.stock();
        let floor = floor.unwrap_or(stock.words.len());
        let (mut heap, start) = stock.heaps.pop().unwrap_or_default();
        if start < floor {
            let length = heap.len().max(floor);
            heap.grow_to(length);
            heap[start..floor].copy_from_slice(&stock.words[start..floor]);
        }
        stock.account();
        (heap, floor, floor.saturating_sub(start))
    }

    fn take_back(&self, heap: Words, floor: Address) {
        let mut stock = self.stock();
        stock.heaps.push((heap, floor));
        stock.account();
    }
}

/// What a machine has to do with shelves.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Shelves {
    /// The one that its heap starts with.
    below: Option<Arc<Shelf>>,
    /// The one for its own inner searches.
    pub above: Option<Arc<Shelf>>,
    /// The words that it has put on that one since its last collection.
    pub added: usize,
    /// Whether its heap has been handed back, and has only the words from the floor on.
    is_parked: bool,
    /// What that has cost so far, in words.
    parking_cost: usize,
}

impl Shelves {
    pub fn on(shelf: Arc<Shelf>) -> Self {
        Self { below: Some(shelf.clone()), above: Some(shelf), ..Self::default() }
    }
}

impl Machine {
    /// Begins a new shelf if most of this one must be garbage.
    pub(super) fn review_shelf(&mut self) {
        let most = LEAST_SHELF + self.heap.top * 3 / 2;
        self.shelves.above.take_if(|shelf| shelf.stock().words.len() > most);
    }

    /// Whether a constructor needs no copying to go to an inner search.
    pub(in crate::machine) fn is_shelved(&self, node: Word) -> bool {
        let address = node.address();
        self.shelves.above.is_some() && (address < self.heap.floor || self.known.has_place(address))
    }

    /// A known node with its address on the shelf, where it is put unless it is there already.
    pub(super) fn shelve(&mut self, node: Word) -> Word {
        if self.shelves.above.is_none() {
            self.known.forget_places();
        }
        let account = self.lease.account();
        let shelf = self.shelves.above.get_or_insert_with(|| Shelf::new(account.clone())).clone();
        let is_own = self.shelves.below.as_ref().is_some_and(|below| Arc::ptr_eq(below, &shelf));
        let mut stock = shelf.stock();
        // Only for what stands below the floor, if that is another shelf.
        let mut moved = std::collections::HashMap::<Address, u32>::new();
        let mut put = |word: Word, words: &mut Vec<Word>| {
            let word = self.heap.resolve(word);
            let (address, size, is_below) =
                (word.address(), word.field_count(), word.address() < self.heap.floor);
            if size == 0 || is_below && is_own {
                return word;
            }
            let mut unshared = 0;
            let place = match word.tag() {
                _ if is_below => moved.entry(address).or_default(),
                tag::CONSTRUCTOR if self.known.has(address) => self.known.place(address),
                tag::CONSTRUCTOR => moved.entry(address).or_default(),
                _ => &mut unshared,
            };
            if *place == 0 {
                *place = words.len() as u32;
                words.extend_from_slice(&self.heap.words[address..address + size]);
            }
            word.at(*place as Address)
        };
        let start = stock.words.len();
        let (root, mut next) = (put(node, &mut stock.words), start);
        while let Some(&word) = stock.words.get(next) {
            stock.words[next] = put(word, &mut stock.words);
            next += 1;
        }
        stock.account();
        self.shelves.added += next - start;
        self.fuel -= (next - start) as i64 / 16;
        root.at(root.address() | SHELVED)
    }

    /// Hands the heap of an inner machine back until it runs again, since it may never do so. One that has
    /// paid as much for that as a copy of the shelf would cost keeps its heap.
    pub(in crate::machine) fn park(&mut self) {
        let Some(shelf) = &self.shelves.below else { return };
        let own = self.heap.floor..self.heap.top;
        self.shelves.parking_cost += SWAP_COST + own.len();
        if self.shelves.parking_cost < self.heap.floor {
            let mut words = Words::default();
            words.extend_from_slice(&self.heap.words[own]);
            shelf.take_back(std::mem::replace(&mut self.heap.words, words), self.heap.floor);
            self.shelves.is_parked = true;
            self.lease.set(self.footprint());
        }
    }

    pub(in crate::machine) fn unpark(&mut self) {
        if let (true, Some(shelf)) = (std::mem::take(&mut self.shelves.is_parked), &self.shelves.below) {
            let own = std::mem::replace(&mut self.heap.words, shelf.lend(Some(self.heap.floor)).0);
            self.heap.limit = self.heap.limit.min(self.heap.top + 2 * own.len() + SWAP_COST);
            self.heap.cover(self.heap.top.max(self.heap.limit));
            self.heap.words[self.heap.floor..self.heap.top].copy_from_slice(&own);
        }
    }

    /// For a machine that is dropped.
    pub(super) fn return_heap(&mut self) {
        if let Some(shelf) = self.shelves.below.take().filter(|_| !self.shelves.is_parked) {
            shelf.take_back(std::mem::take(&mut self.heap.words), self.heap.floor);
        }
    }
}
