//! Calls of such functions.
//!
//! Where nobody could tell, a call looks its rows up in an index and gives each in one step. Otherwise it goes
//! down the [tree](super::tree) and evaluates, binds and chooses symbol by symbol, as the rules would.

use std::sync::Arc;

use hashbrown::HashMap;

use super::Given;
use super::tree::{Fork, Speller};
use crate::machine::code::{Shape, Slot, routines};
use crate::machine::host::Interface;
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::Word;
use crate::machine::relations::answers::{KNOWN, TARGETS};
use crate::machine::relations::load::construct;
use crate::machine::relations::pool::{Finder, Pools};
use crate::machine::relations::rows::Columns;
use crate::machine::relations::value::{Node, Nodes, Value};
use crate::machine::relations::walk::{Obstacle, Walk};
use crate::machine::relations::{ARGUMENTS, FUNCTION};
use crate::machine::{Machine, Step, Stop};

// In the frame of `next_given`.
const ROWS_OF: Slot = 3;
const FIRST_PLACE: Slot = 4;

// In that of `match_given`.
/// The list of what is yet to be matched.
const PENDING: Slot = 0;
const FORK: Slot = 2;
/// How many symbols have been matched. Past the last, it counts the values that have been given.
const MATCHED: Slot = 3;
const SUBJECT: Slot = 4;

/// In that of `unfold_given`.
const VALUE: Slot = 0;

/// About so many nodes of a value enter the heap at once, and the rest when they are needed.
const MOST_LOADED: isize = 128;

/// Loads values of the rows of one function.
struct Loader<'a> {
    pools: &'a Pools,
    function: Word,
    /// It is negative once something has been left for later.
    room: isize,
}

impl Loader<'_> {
    fn load(&mut self, heap: &mut Heap, value: Value) -> Word {
        if !value.is_node() {
            return Word(value.0);
        } else if self.room <= 0 {
            self.room = -1;
            return heap.put(
                Word::REFERENCE,
                [routines::code().unfold_given.to_thunk(), value.to_inert(), self.function],
            );
        }
        self.room -= 1;
        match self.pools.node(value) {
            Node::Text(piece, rest) => {
                self.room = (self.room - piece.len() as isize / 2).max(0);
                let rest = self.load(heap, rest);
                piece.chars().rev().fold(rest, |rest, item| heap.cons(Word::char(item), rest))
            }
            Node::Big(number) => heap.integer(number),
            Node::Float(number) => heap.float(number),
            Node::Constructor(shape, fields) => {
                let fields = Vec::from_iter(fields.iter().map(|field| self.load(heap, field)));
                construct(heap, shape, &fields)
            }
            Node::Call(..) => unreachable!("a call is not data"),
        }
    }
}

/// An integer that orders as the symbol does among those of its type.
fn rank(shape: Shape) -> i64 {
    match shape {
        Shape::Word(word) if word.is_small() => word.as_small(),
        Shape::Word(word) => word.0 as i64,
        Shape::Big(number) => number,
        Shape::Float(number) => number.rank(),
    }
}

impl Given {
    /// The symbols of the arguments in the first row of a fork.
    fn spell<'a>(&self, fork: &Fork, speller: &'a mut Speller) -> &'a [Shape] {
        speller.spell(&self.tree().rows.row(fork.rows.start as usize)[..self.arity], &self.pools)
    }
}

impl Machine {
    /// Reads the arguments as values of the rows. One that no row has comes out as local.
    fn read_key(&mut self, given: &Given, walk: &mut Walk) -> Result<(), Obstacle> {
        let (mut finder, heap) = (Finder(&given.pools, &given.pools), &self.heap);
        // Inside an argument, a value of the search's facts has to be unfolded like any thunk.
        let at =
            |address| if routines::is_interned(heap[address]) { Word::BLACK_HOLE } else { heap[address] };
        walk.restart();
        for &argument in heap.fields(self.slot(ARGUMENTS)) {
            match (self.interned(heap.resolve(argument)), &self.relating) {
                (Some(value), Some(relating)) => {
                    walk.values.push(relating.shared.access().copy(value, &mut finder, &mut HashMap::new()));
                }
                _ => walk.add(argument, &at, &mut finder)?,
            }
        }
        self.fuel -= walk.work as i64 / 8;
        Ok(())
    }

    /// [`Runtime::CallGiven`](crate::machine::code::Runtime). If it `may_retry`, the next instruction speculates on
    /// the arguments.
    pub(in crate::machine) fn call_given(&mut self, may_retry: bool) -> Step {
        let (interface, mut walk) = (self.executable.interface.clone(), self.key.take().unwrap_or_default());
        let given = &interface.given()[self.slot(FUNCTION).as_count()];
        let outcome = match self.read_key(given, &mut walk) {
            Ok(()) => self.look_up(given, &walk),
            Err(Obstacle::Unevaluated) if may_retry => self.jump(1),
            Err(_) => self.start_at_root(),
        };
        self.key = Some(walk);
        outcome
    }

    fn look_up(&mut self, given: &Given, Walk { values: key, variables, .. }: &Walk) -> Step {
        let (known, function) = (Columns::of(key, |value| !value.is_open()), self.slot(FUNCTION));
        if known.is_all(key.len()) && given.is_function {
            let Some(place) = given.rows.find(known, key).next() else { return self.fail_next() };
            return self.give_value(given, function, given.rows.row(given.rows.number_at(known, place)));
        }
        let is_quiet = self.threads.watches == 0
            && variables.words.iter().all(|&variable| self.heap.content(variable) == Word::UNBOUND);
        // The tree makes use of the known start of an argument, and an index of the later ones.
        let first_open = known.0.trailing_ones();
        let is_tree_better =
            key.get(first_open as usize).is_some_and(|value| value.is_node()) && known.0 >> first_open == 0;
        if !is_quiet || is_tree_better || self.steering.is_some() || self.tentative.is_counting {
            return self.start_at_root();
        }
        let places = given.tree().rows.find(known, key);
        if places.is_empty() {
            return self.fail_next();
        } else if self.is_tentative() && (places.len() > 1 || !variables.words.is_empty()) {
            self.tentative.causes.extend(&variables.words);
            return Err(Stop::Stuck);
        }
        let [count, first] = [places.len(), places.start].map(Word::count);
        self.start(
            routines::code().next_given,
            [self.slot(ARGUMENTS), known.to_word(), count, function, first],
        );
        Ok(())
    }

    /// [`Runtime::NextGiven`](crate::machine::code::Runtime).
    pub(in crate::machine) fn next_given(&mut self) -> Step {
        let place = self.slot(FIRST_PLACE).as_count() + self.next_position()?;
        let (known, function) = (Columns::from_word(self.slot(KNOWN)), self.slot(ROWS_OF));
        let interface = self.executable.interface.clone();
        let given = &interface.given()[function.as_count()];
        let row = given.tree().rows.row(given.tree().rows.number_at(known, place));
        let (mut left, mut right) = (Word::NIL, Word::NIL);
        for column in (0..given.arity).filter(|&column| !known.has(column)) {
            let mut loader = Loader { pools: &given.pools, function, room: MOST_LOADED };
            let word = loader.load(&mut self.heap, row[column]);
            let target = self.heap.resolve(self.heap.field(self.slot(TARGETS), column));
            if loader.room >= 0 && target.is_reference() && self.heap.content(target).is_unbound() {
                self.bind(target, word);
            } else {
                (left, right) = (self.heap.cons(target, left), self.heap.cons(word, right));
            }
        }
        self.give_value(given, function, row)?;
        if left != Word::NIL {
            self.start(routines::code().unify_then, [self.slot(0), left, right]);
        }
        Ok(())
    }

    fn give_value(&mut self, given: &Given, function: Word, row: &[Value]) -> Step {
        let value = row.get(given.arity).copied().unwrap_or(Value::TRUE);
        let word = Loader { pools: &given.pools, function, room: MOST_LOADED }.load(&mut self.heap, value);
        self.start(routines::code().give, [word]);
        Ok(())
    }

    /// [`Runtime::UnfoldGiven`](crate::machine::code::Runtime): the code of a thunk for the rest of a value.
    pub(in crate::machine) fn unfold_given(&mut self) -> Step {
        let (value, function) = (Value::from_inert(self.slot(VALUE)), self.slot(FUNCTION));
        let pools = &self.executable.interface.given()[function.as_count()].pools;
        let word = Loader { pools, function, room: MOST_LOADED }.load(&mut self.heap, value);
        self.fuel -= MOST_LOADED as i64 / 8;
        self.leave(word)
    }

    fn start_at_root(&mut self) -> Step {
        let pending = self.before(self.slot(ARGUMENTS), Word::NIL);
        let slots = [pending, self.slot(FUNCTION), Word::ZERO, Word::ZERO, Word::ZERO];
        self.start(routines::code().match_given, slots);
        Ok(())
    }

    /// The list of the fields of `node`, followed by `rest`.
    fn before(&mut self, node: Word, rest: Word) -> Word {
        let count = if node.is_boxed() { 0 } else { node.field_count() };
        (0..count).rfold(rest, |rest, index| self.heap.cons(self.heap.field(node, index), rest))
    }

    /// [`Runtime::MatchGiven`](crate::machine::code::Runtime).
    pub(in crate::machine) fn match_given(&mut self) -> Step {
        let (interface, mut speller): (Arc<Interface>, _) =
            (self.executable.interface.clone(), Speller::default());
        let given = &interface.given()[self.slot(FUNCTION).as_count()];
        let forks = &given.tree().forks;
        let mut fork = &forks[self.slot(FORK).as_count()];
        let mut symbols = given.spell(fork, &mut speller);
        self.fuel -= 1 + symbols.len() as i64 / 16;
        // The slots say at all times how far it has come, so it can run again from any stop.
        while let Some((subject, rest)) = self.heap.uncons(self.slot(PENDING)) {
            self.set(SUBJECT, subject);
            let (mut subject, matched) = (self.demand(SUBJECT)?, self.slot(MATCHED).as_count());
            let own_rank = (!subject.is_reference()).then(|| {
                self.heap.rank(subject).unwrap_or(if subject.is_atom() {
                    subject.0 as i64
                } else {
                    subject.shape().into()
                })
            });
            if own_rank.is_none() {
                self.commit_for(subject)?;
            }
            if !fork.branches.is_empty() && matched == fork.depth as usize {
                let branches = &forks[fork.branches.start as usize..fork.branches.end as usize];
                let next = match own_rank {
                    None => branches[self.choose(0..branches.len() as u32)? as usize].by_mention as usize,
                    Some(wanted) => {
                        let symbol = |branch: &Fork| rank(given.spell(branch, &mut speller)[matched]);
                        let found = branches.binary_search_by_key(&wanted, symbol);
                        fork.branches.start as usize + found.map_err(|_| Stop::Fail)?
                    }
                };
                self.set(FORK, Word::count(next));
                fork = &forks[next];
                symbols = given.spell(fork, &mut speller);
            }
            // Only a subject of another type can go past the symbols.
            let symbol = *symbols.get(matched).ok_or(Stop::Fail)?;
            if own_rank.is_none() {
                let variable = std::mem::replace(&mut subject, self.instance(symbol));
                self.bind(variable, subject);
            } else if own_rank != Some(rank(symbol)) {
                return Err(Stop::Fail);
            }
            let pending = self.before(subject, rest);
            self.set(PENDING, pending);
            self.set(MATCHED, Word::count(matched + 1));
            if self.attention {
                return Ok(());
            }
        }
        let number = fork.rows.start as usize + self.slot(MATCHED).as_count().saturating_sub(symbols.len());
        if number + 1 < fork.rows.end as usize {
            self.commit()?;
            if self.choose(0..2)? == 1 {
                self.set(MATCHED, Word::count(self.slot(MATCHED).as_count() + 1));
                return Ok(());
            }
        }
        self.give_value(given, self.slot(FUNCTION), given.tree().rows.row(number))
    }
}
