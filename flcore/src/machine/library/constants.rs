//! The values of `const` items.
//!
//! An inner search computes one for all the machines of a search, so backtracking does not undo it. Its
//! [stream](Stream) has *pieces*: each item of a list as a list of one, and then whatever ends it. Any other value is one piece.

use std::sync::{Arc, Mutex, PoisonError, Weak};

use hashbrown::HashMap;

use crate::machine::code::{Slot, routines};
use crate::machine::control::streams::{Stream, Turn};
use crate::machine::host::table::HostValue;
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::{Detached, Machine, Step, Stop};

// The frame of a use.
const CLOSURE: Slot = 0;
/// Its place among the machine's constants. It is 0 in a thunk for the rest of a list.
const NUMBER: Slot = 1;

// That of a thunk for the rest of a list, or for a part of a large piece.
const STREAM: Slot = 0;
const SHAPE: Slot = 2;
const ADDRESS: Slot = 3;

/// An inner search takes a constant of more words than this bit by bit, since it may need little of it.
const LARGE: usize = 512;
const WORDS_AT_ONCE: usize = 24;

/// Any search takes a larger piece whole.
const LARGEST_IN_PARTS: usize = 1 << 23;

/// The streams of a search's constants, by their numbers.
#[derive(Debug, Default)]
pub(crate) struct Constants(Mutex<HashMap<usize, Arc<Stream>>>);

/// What a machine knows of them.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct InHeap {
    /// Only an outermost machine has this, since the streams hold the inner ones.
    owned: Option<Arc<Constants>>,
    /// The words that have been taken bit by bit. Backtracking forgets those, so once they add up to a constant, it is taken whole.
    taken: usize,
    /// For a constant that was not complete or was too large, what `taken` is to be before it is looked at again.
    due: HashMap<usize, usize>,
}

fn is_item(piece: &Detached) -> bool {
    piece.image.root.shape() == Word::CONS.shape()
}

/// Each stream from this one to the last piece, and their words, if all have been found and those are at most so many.
fn complete(first: Arc<Stream>, most: usize) -> Option<(Vec<Arc<Stream>>, usize)> {
    let (mut turns, mut words, mut next) = (Vec::new(), 0, Some(first));
    while let Some(stream) = next.filter(|_| words <= most) {
        next = stream.look(|Turn { batch, value, rest }| {
            words += batch.iter().chain([value]).map(|piece| piece.image.words.len()).sum::<usize>();
            is_item(value).then(|| rest.clone())
        })?;
        turns.push(stream);
    }
    (words <= most).then_some((turns, words))
}

impl Machine {
    /// Gives an outermost machine the constants of its search.
    pub(in crate::machine) fn own_constants(&mut self) {
        let mut shared = self.lease.account().constants.lock().unwrap_or_else(PoisonError::into_inner);
        let owned = shared.upgrade().unwrap_or_default();
        *shared = Arc::downgrade(&owned);
        self.in_heap.get_or_insert_default().owned = Some(owned);
    }

    /// [`Runtime::Constant`](crate::machine::code::Runtime): returns it, or goes on with its stream in slot 0.
    pub(in crate::machine) fn named_constant(&mut self) -> Step {
        let number = self.slot(NUMBER).as_count();
        if let Some(held) = self.held(number) {
            return self.leave(self.heap.field(held, 0));
        }
        let shared = Weak::upgrade(&self.account().constants.lock().unwrap_or_else(PoisonError::into_inner));
        let shared = shared.unwrap_or_default();
        let mut streams = shared.0.lock().unwrap_or_else(PoisonError::into_inner);
        let stream = streams.entry(number).or_insert_with(|| {
            let (mut inner, closure) = (self.inner_machine(None), self.export(self.slot(CLOSURE)));
            let closure = inner.unpack(&closure);
            inner.start(routines::code().give_pieces, [closure]);
            Stream::of(inner)
        });
        let stream = self.add_stream(stream.clone());
        self.deliver(STREAM, stream)
    }

    /// [`Runtime::Piece`](crate::machine::code::Runtime): makes a piece of slot 0, and drops any other values.
    pub(in crate::machine) fn make_piece(&mut self, is_item: bool) -> Step {
        self.drop_oldest_choices(self.choices.len());
        self.set_barrier();
        let piece = if is_item { self.heap.cons(self.slot(0), Word::NIL) } else { self.slot(0) };
        self.deliver(0, piece)
    }

    fn stream_in(&self, slot: Slot) -> Arc<Stream> {
        let HostValue::Stream(stream) = self.hosts.get(self.slot(slot)) else {
            unreachable!("it is a stream")
        };
        stream.clone()
    }

    /// [`Runtime::JoinPieces`](crate::machine::code::Runtime): returns the value that the pieces of a stream make.
    pub(in crate::machine) fn join_pieces(&mut self) -> Step {
        let (stream, number) = (self.stream_in(STREAM), self.slot(NUMBER).as_count());
        // It may have been paused since it looked.
        if let Some(held) = self.held(number) {
            return self.leave(self.heap.field(held, 0));
        }
        self.compute_early(&stream)?;
        let first = self
            .with_turn(&stream, |_, turn| Ok(Word::count(turn.ok_or(Stop::Fail)?.value.image.words.len())))?;
        let InHeap { owned, taken, due } = &mut **self.in_heap.get_or_insert_default();
        if number != 0 && *due.entry(number).or_default() <= *taken {
            let most = if owned.is_some() || first.as_count() > LARGEST_IN_PARTS {
                usize::MAX
            } else {
                LARGE + *taken
            };
            if let Some((turns, words)) = complete(stream.clone(), most) {
                self.afford_heap(words)?;
                let value = self.load_whole(turns).ok_or(Stop::Fail)?;
                self.keep(number, value, Word::NIL);
                return self.leave(value);
            }
            due.insert(number, 2 * *taken + LARGE);
        }
        let value = self.with_turn(&stream, |machine, turn| machine.load_pieces(turn.ok_or(Stop::Fail)?))?;
        self.leave(value)
    }

    /// The pair that [`Self::keep`] has made.
    fn held(&self, number: usize) -> Option<Word> {
        self.constants.get(number).copied().filter(|&held| held != Word::ZERO)
    }

    fn load_whole(&mut self, turns: Vec<Arc<Stream>>) -> Option<Word> {
        turns.iter().rfold(None, |value, stream| {
            stream.look(|Turn { batch, value: last, .. }| {
                batch.iter().chain([last]).rfold(value, |rest, piece| Some(self.prepend(piece, rest)))
            })?
        })
    }

    /// What is kept has no thunk, since backtracking would not undo its update. `parts` has the word for each address of its piece,
    /// if thunks for parts need that.
    fn keep(&mut self, number: usize, value: Word, parts: Word) {
        let held = self.heap.cons(value, parts);
        self.constants.resize(self.constants.len().max(number + 1), Word::ZERO);
        self.keep_constant(number, held);
    }

    /// Loads a piece, which is an item if there is a `rest`.
    fn prepend(&mut self, piece: &Detached, rest: Option<Word>) -> Word {
        let word = self.unpack(piece);
        rest.into_iter().for_each(|rest| self.heap[word.address() + 1] = rest);
        self.fuel -= piece.image.words.len() as i64 / 16;
        self.in_heap.get_or_insert_default().taken += piece.image.words.len();
        word
    }

    fn load_pieces(&mut self, Turn { batch, value: last, rest }: Turn<'_>) -> Step<Word> {
        let value = if is_item(last) {
            self.afford_heap(last.image.words.len())?;
            let rest = self.add_stream(rest.clone());
            let tail =
                self.heap.put(Word::REFERENCE, [routines::code().join_pieces.to_thunk(), rest, Word::ZERO]);
            self.prepend(last, Some(tail))
        } else if self.slot(NUMBER) == Word::ZERO || !batch.is_empty() {
            self.prepend(last, None)
        } else {
            self.load_part(last, last.image.root, &mut { WORDS_AT_ONCE })
        };
        Ok(batch.iter().rfold(value, |rest, piece| self.prepend(piece, Some(rest))))
    }

    /// Loads about `room` words of a piece from `word` on, and leaves thunks for the rest.
    fn load_part(&mut self, piece: &Detached, word: Word, room: &mut usize) -> Word {
        if word.tag() == tag::HOST {
            return self.hosts.add(piece.hosts[word.address()].clone());
        }
        let size = word.field_count();
        if size == 0 {
            return word;
        } else if *room == 0 && !word.is_boxed() {
            let [shape, address] = [word.shape() as usize, word.address()].map(Word::count);
            return self.heap.put(
                Word::REFERENCE,
                [routines::code().load_part.to_thunk(), self.slot(STREAM), self.slot(NUMBER), shape, address],
            );
        }
        *room = room.saturating_sub(size);
        self.in_heap.get_or_insert_default().taken += size;
        let address = self.heap.allocate(size);
        for index in 0..size {
            self.heap[address + index] =
                self.load_part(piece, piece.image.words[word.address() - 1 + index], room);
        }
        word.at(address)
    }

    /// [`Runtime::LoadPart`](crate::machine::code::Runtime).
    pub(in crate::machine) fn load_next_part(&mut self) -> Step {
        let word = Word(self.slot(SHAPE).as_count() as u64).at(self.slot(ADDRESS).as_count());
        let number = self.slot(NUMBER).as_count();
        if let Some(parts) =
            self.held(number).map(|held| self.heap.field(held, 1)).filter(|&parts| parts != Word::NIL)
        {
            return self.leave(self.heap.field(parts, word.address() - 1));
        }
        let value = self.with_turn(&self.stream_in(STREAM), |machine, turn| {
            let piece = turn.ok_or(Stop::Fail)?.value;
            let (size, start) = (piece.image.words.len(), machine.heap.top);
            machine.fuel -= 2;
            if machine.in_heap.get_or_insert_default().taken < size {
                return Ok(machine.load_part(piece, word, &mut { WORDS_AT_ONCE }));
            }
            machine.afford_heap(2 * size)?;
            let (whole, parts) = (machine.prepend(piece, None), machine.heap.allocate(size));
            machine.heap.words[parts..parts + size].fill(Word::ZERO);
            for node in (start..parts)
                .map(|address| machine.heap[address])
                .filter(|word| word.field_count() != 0)
                .collect::<Vec<_>>()
            {
                machine.heap[parts + node.address() - start] = node;
            }
            machine.keep(number, whole, Word::object(Kind::Arguments, size).at(parts));
            Ok(word.at(word.address() + start - 1))
        })?;
        self.leave(value)
    }
}
