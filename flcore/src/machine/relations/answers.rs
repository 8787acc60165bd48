//! Giving a call its rows or its answers, one on each branch.

use std::ops::Range;
use std::ptr::with_exposed_provenance;

use super::load::{Loader, bundle, closed};
use super::rows::{Columns, Rows};
use super::shared::Progress;
use super::value::Value;
use super::{Relating, relating};
use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::Word;
use crate::machine::{Machine, Step, Stop};

// The first slots of a routine that gives rows.
/// What the columns are unified with. A further column is the call's value, which is otherwise `true`.
pub(super) const TARGETS: Slot = 0;
/// The columns that are known to agree with their targets, by which the rows were found.
pub(super) const KNOWN: Slot = 1;
const COUNT: Slot = 2;

// The others, for rows that stay as they are. Being aligned, their addresses pass for integers.
const VALUES: Slot = 3;
/// The numbers of the rows, or 0 if they follow each other.
const NUMBERS: Slot = 4;
const WIDTH: Slot = 5;

/// About what an index takes for each row.
const INDEX_BYTES: usize = 24;

/// The slots for some [places](Rows::find) in rows that the search's shared state holds to its end, unchanged.
#[inline(always)]
pub(super) fn lasting(rows: &Rows, by: Columns, places: Range<usize>) -> [Word; 4] {
    let address = |pointer: *const u8| Word(pointer.expose_provenance() as u64);
    let (first, numbers) = match by.0 {
        0 => (places.start, Word::ZERO),
        _ => (0, address(rows.index(by).order[places.clone()].as_ptr().cast())),
    };
    let values = address(rows.values()[first * rows.width()..].as_ptr().cast());
    [Word::count(places.len()), values, numbers, Word::count(rows.width())]
}

impl Machine {
    /// Which of the rows this branch gets.
    #[inline(always)]
    pub(super) fn next_position(&mut self) -> Step<usize> {
        match self.slot(COUNT).as_count() as u32 {
            1 => Ok(0),
            _ if self.steering.is_none()
                && let Some(position) = self.dictated.take() =>
            {
                Ok(position as usize)
            }
            count => self.choose_row(count),
        }
    }

    #[inline(never)]
    fn choose_row(&mut self, count: u32) -> Step<usize> {
        Ok(self.choose(0..count)? as usize)
    }

    /// Fails at the interpreter's next instruction, which is quicker at it.
    #[inline(always)]
    pub(super) fn fail_next(&mut self) -> Step {
        self.pc = routines::code().fail;
        Ok(())
    }

    /// Gives the call the [`lasting`] rows.
    #[inline(always)]
    pub(super) fn give_lasting(
        &mut self,
        targets: Word,
        known: Columns,
        [count, values, numbers, width]: [Word; 4],
    ) -> Step {
        if count == Word::ZERO {
            return self.fail_next();
        }
        self.start(routines::code().next_row, [targets, known.to_word(), count, values, numbers, width]);
        self.next_row()
    }

    /// Gives the call those answers of a complete table that agree with `key` in some columns.
    pub(super) fn give_complete(
        &mut self,
        progress: Progress,
        targets: Word,
        known: Columns,
        key: &[Value],
    ) -> Step {
        match progress {
            Progress::Answers(rows, _) => {
                if known.0 != 0 && !rows.has_index(known) {
                    relating(&mut self.relating).shared.access().memo().hold(INDEX_BYTES * rows.len());
                    self.fuel -= rows.len() as i64 / 8;
                }
                self.give_lasting(targets, known, lasting(&rows, known, rows.find(known, key)))
            }
            Progress::Value(value) => self.give_row(Word::NIL, known, &[value]),
            _ => Err(Stop::Fail),
        }
    }

    /// [`Runtime::NextRow`](crate::machine::code::Runtime).
    #[inline(never)]
    pub(in crate::machine) fn next_row(&mut self) -> Step {
        let (position, width) = (self.next_position()?, self.slot(WIDTH).as_count());
        let values = with_exposed_provenance::<Value>(self.slot(VALUES).0 as usize);
        let numbers = with_exposed_provenance::<u32>(self.slot(NUMBERS).0 as usize);
        assert!(position < self.slot(COUNT).as_count());
        // SAFETY: these slots come from `lasting`, for at least this many rows, and this machine holds the shared
        // state that holds those. Frames never move to another search.
        let row = unsafe {
            let number = if numbers.is_null() { position } else { *numbers.add(position) as usize };
            std::slice::from_raw_parts(values.add(number * width), width)
        };
        self.give_row(self.slot(TARGETS), Columns::from_word(self.slot(KNOWN)), row)
    }

    /// Unifies `targets` with a row, and returns its value.
    #[inline(always)]
    pub(super) fn give_row(&mut self, targets: Word, known: Columns, row: &[Value]) -> Step {
        let count = targets.field_count();
        for (column, &value) in row[..count].iter().enumerate() {
            let is_atom = Word(value.0).is_small();
            if !is_atom && value.is_open() {
                return self.unify_row(targets, column, row);
            } else if known.has(column) {
                continue;
            }
            let target = self.heap.resolve(self.heap.field(targets, column));
            if !target.is_reference() || !self.heap.content(target).is_unbound() {
                return self.unify_row(targets, column, row);
            }
            let word = if is_atom { Word(value.0) } else { closed(&mut self.heap, value) };
            self.bind(target, word);
        }
        match row.get(count).map_or(Word::TRUE, |value| Word(value.0)) {
            value if value == Word::TRUE || value.is_atom() => self.start(routines::code().give, [value]),
            _ => return self.unify_row(targets, count, row),
        }
        Ok(())
    }

    /// The same for a row that `fetch` may find, and that may move.
    #[inline(always)]
    pub(super) fn give_copy(
        &mut self,
        targets: Word,
        known: Columns,
        fetch: impl FnOnce(&Relating) -> Option<&[Value]>,
    ) -> Step {
        let mut few = [Value::TRUE; 4];
        match fetch(relating(&mut self.relating)) {
            None => self.fail_next(),
            Some(row) if row.len() <= few.len() => {
                let width = row.len();
                (0..few.len())
                    .for_each(|column| few[column] = row.get(column).copied().unwrap_or(Value::TRUE));
                self.give_row(targets, known, &few[..width])
            }
            Some(row) => {
                let row = row.to_vec();
                self.give_row(targets, known, &row)
            }
        }
    }

    /// The general case, from a column on.
    #[inline(never)]
    fn unify_row(&mut self, targets: Word, first: usize, row: &[Value]) -> Step {
        let (Relating { shared, words, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let (mut loader, nodes, top) = (Loader::default(), shared.access(), heap.top);
        words.clear();
        words.extend(row[first..].iter().map(|&value| loader.load(heap, value, &nodes)));
        drop(nodes);
        let (mut left, mut right, count) = (Word::NIL, Word::NIL, targets.field_count());
        for column in (first..count).rev() {
            (left, right) =
                (heap.cons(heap.field(targets, column), left), heap.cons(words[column - first], right));
        }
        self.fuel -= (heap.top - top) as i64 / 16;
        let value = words.get(count - first).copied().unwrap_or(Word::TRUE);
        self.start(routines::code().unify_then, [value, left, right]);
        Ok(())
    }

    /// The arguments of a call at the columns that are not in `except`.
    pub(super) fn targets_among(&mut self, arguments: Word, except: Columns) -> Word {
        let (words, heap) = (&mut relating(&mut self.relating).words, &mut self.heap);
        words.clear();
        let columns = (0..arguments.field_count()).filter(|&column| !except.has(column));
        words.extend(columns.map(|column| heap.field(arguments, column)));
        bundle(heap, words)
    }
}
