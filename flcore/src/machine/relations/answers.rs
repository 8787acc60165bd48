//! Giving a call its rows or its answers, one on each branch.

use std::ops::Range;
use std::sync::Arc;

use super::load::{Loader, bundle, closed};
use super::rows::{Columns, Rows};
use super::shared::Progress;
use super::value::Value;
use super::{Relating, relating};
use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::Word;
use crate::machine::{HostValue, Machine, Step, Stop};

// The frame of a routine that gives rows.
/// What the columns are unified with. A further column is the call's value.
pub(super) const TARGETS: Slot = 0;
/// The columns that are known to agree with their targets, by which the rows were found.
pub(super) const KNOWN: Slot = 1;
/// A stored function, a complete table or a consumer.
pub(super) const SOURCE: Slot = 2;
/// The place of the first row.
pub(super) const START: Slot = 3;
const COUNT: Slot = 4;

/// About what an index takes for each row.
const INDEX_BYTES: usize = 24;

impl Machine {
    /// Goes on at a routine that gives rows.
    pub(super) fn start_giving(
        &mut self,
        routine: crate::machine::code::Pc,
        [targets, known, source, start]: [Word; 4],
        count: usize,
    ) -> Step {
        if count == 0 {
            return Err(Stop::Fail);
        }
        self.start(routine, [targets, known, source, start, Word::count(count)]);
        Ok(())
    }

    /// Which of the rows this branch gets.
    #[inline(always)]
    pub(super) fn next_row(&mut self) -> Step<usize> {
        match self.slot(COUNT).as_count() as u32 {
            1 => Ok(0),
            count => Ok(self.choose(0..count)? as usize),
        }
    }

    /// Gives the call those answers of a complete table that agree with `key` in some columns.
    pub(super) fn give_complete(
        &mut self,
        progress: Progress,
        targets: Word,
        known: Columns,
        key: &[Value],
    ) -> Step {
        let (rows, places): (Arc<Rows>, Range<usize>) = match progress {
            Progress::Answers(rows, _) => {
                if known.0 != 0 && !rows.has_index(known) {
                    relating(&mut self.relating).shared.access().memo().hold(INDEX_BYTES * rows.len());
                    self.fuel -= rows.len() as i64 / 8;
                }
                let places = rows.find(known, key);
                (rows, places)
            }
            Progress::Value(value) => return self.give_row(Word::NIL, known, |_, row| row.push(value)),
            _ => return Err(Stop::Fail),
        };
        if places.len() <= 1 {
            let row = rows.row(rows.number_at(known, places.clone().next().ok_or(Stop::Fail)?));
            return self.give_row(targets, known, |_, values| values.extend(row));
        }
        let source = self.hosts.add(HostValue::Rows(rows));
        self.audit_due |= self.hosts.needs_sweep();
        let slots = [targets, known.to_word(), source, Word::count(places.start)];
        self.start_giving(routines::code().next_complete, slots, places.len())
    }

    /// [`Runtime::NextComplete`](crate::machine::code::Runtime).
    pub(in crate::machine) fn next_complete(&mut self) -> Step {
        let (place, known) =
            (self.slot(START).as_count() + self.next_row()?, Columns::from_word(self.slot(KNOWN)));
        self.give_row(self.slot(TARGETS), known, |machine, row| {
            let HostValue::Rows(rows) = machine.hosts.get(machine.slot(SOURCE)) else {
                unreachable!("it is a table")
            };
            row.extend(rows.row(rows.number_at(known, place)));
        })
    }

    /// Unifies `targets` with the row that `fetch` writes, and returns its value. If it writes none, this fails.
    #[inline(always)]
    pub(super) fn give_row(
        &mut self,
        targets: Word,
        known: Columns,
        fetch: impl FnOnce(&Self, &mut Vec<Value>),
    ) -> Step {
        let mut row = std::mem::take(&mut relating(&mut self.relating).row);
        row.clear();
        fetch(self, &mut row);
        let outcome = if row.last().is_none_or(|&last| last == Value::BEATEN) {
            Err(Stop::Fail)
        } else {
            self.match_row(targets, known, &row)
        };
        relating(&mut self.relating).row = row;
        outcome
    }

    #[inline(always)]
    fn match_row(&mut self, targets: Word, known: Columns, row: &[Value]) -> Step {
        let count = targets.field_count();
        for (column, &value) in row[..count].iter().enumerate() {
            if value.is_open() {
                return self.unify_row(targets, column, row);
            } else if known.has(column) {
                continue;
            }
            let target = self.heap.resolve(self.heap.field(targets, column));
            if !target.is_reference() || !self.heap.content(target).is_unbound() {
                return self.unify_row(targets, column, row);
            }
            let word = closed(&mut self.heap, value);
            self.bind(target, word);
        }
        match row[count] {
            value if Word(value.0).is_atom() => self.leave(Word(value.0)),
            _ => self.unify_row(targets, count, row),
        }
    }

    /// The general case, from a column on.
    #[inline(never)]
    fn unify_row(&mut self, targets: Word, first: usize, row: &[Value]) -> Step {
        let (Relating { shared, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let (mut loader, nodes, top) = (Loader::default(), shared.access(), heap.top);
        let words: Vec<Word> = row[first..].iter().map(|&value| loader.load(heap, value, &nodes)).collect();
        drop(nodes);
        let (mut left, mut right) = (Word::NIL, Word::NIL);
        for column in (first..targets.field_count()).rev() {
            (left, right) =
                (heap.cons(heap.field(targets, column), left), heap.cons(words[column - first], right));
        }
        self.fuel -= (heap.top - top) as i64 / 16;
        self.start(routines::code().unify_then, [words[words.len() - 1], left, right]);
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
