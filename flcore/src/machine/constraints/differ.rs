//! `a =/= b`.
//!
//! What is kept of it is the unifier of its sides, which must not come to hold: a [`Kind::Differ`] in the queue of each variable in
//! that. A change of one of those has it posted anew, in a thread of its own.

use std::collections::HashSet;

use super::solver::Number::Known;
use crate::ir::types::ConstructorId;
use crate::machine::code::{Slot, routines};
use crate::machine::control::threads::{Queue, first_entry, waiter};
use crate::machine::library::maps;
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::{Fault, Machine, Step, Stop};

// The fields of a `Kind::Differ`.
/// The list of the variables, and that of what they may not all become.
const SIDES: [usize; 2] = [0, 1];
/// A [`Kind::Mutable`] that is `true` until it is posted anew.
const IS_CURRENT: usize = 2;

const SCRATCH: Slot = 2;

enum Unifier {
    None,
    /// Each variable or unknown number, with its value.
    Pairs(Vec<[Word; 2]>),
    Needs(Word),
    Incomparable(Word),
}

impl Machine {
    /// It binds variables for the time being, and puts them back.
    fn unifier(&mut self, a: Word, b: Word) -> Unifier {
        let (mut pending, mut pairs, mut states, mut seen) =
            (vec![[a, b]], Vec::new(), Vec::new(), HashSet::new());
        let obstacle = loop {
            let Some([a, b]) = pending.pop().map(|pair| pair.map(|word| self.heap.resolve(word))) else {
                break None;
            };
            let is_unbound = |word: Word| word.is_reference() && self.heap.content(word).is_unbound();
            let is_plain = |word: Word| is_unbound(word) && !self.is_unknown_number(word);
            let [variable, value] =
                if is_plain(a) || is_unbound(a) && !is_plain(b) { [a, b] } else { [b, a] };
            let at = &|address| self.heap[address];
            if let Some(odd) =
                [a, b].into_iter().find(|word| word.tag() == tag::HOST || word.is(Kind::Closure))
            {
                break Some(Unifier::Incomparable(odd));
            } else if a == b {
                continue;
            } else if is_plain(variable) {
                if self.variables_in(&[value]).contains(&variable) {
                    break Some(Unifier::None);
                }
                states.push((variable, std::mem::replace(&mut self.heap[variable.address()], value)));
                pairs.push([variable, value]);
            } else if let Some(thunk) =
                [a, b].into_iter().find(|&word| word.is_reference() && !is_unbound(word))
            {
                break Some(Unifier::Needs(thunk));
            } else if is_unbound(variable) {
                pairs.push([variable, value]);
            } else if a.tag() != tag::CONSTRUCTOR || a.shape() != b.shape() {
                if self.heap.rank(a).is_none_or(|rank| Some(rank) != self.heap.rank(b)) {
                    break Some(Unifier::None);
                }
            } else if self.are_maps(a, b) {
                match (maps::entries(a, at), maps::entries(b, at)) {
                    (Err(part), _) | (_, Err(part)) => break Some(Unifier::Needs(part)),
                    (Ok(left), Ok(right)) if left.len() != right.len() => break Some(Unifier::None),
                    (Ok(left), Ok(right)) => {
                        pending.extend(left.into_iter().zip(right).rev().map(<[Word; 2]>::from))
                    }
                }
            } else if seen.insert([a, b]) {
                pending.extend(
                    (0..a.arity()).rev().map(|field| [a, b].map(|node| self.heap.field(node, field))),
                );
            }
        };
        states.into_iter().for_each(|(variable, state)| self.heap[variable.address()] = state);
        self.fuel -= seen.len() as i64 / 2;
        obstacle.unwrap_or(Unifier::Pairs(pairs))
    }

    /// [`Runtime::Differ`](crate::machine::code::Runtime), on slots 0 and 1.
    pub(in crate::machine) fn differ(&mut self) -> Step {
        let pairs = match self.unifier(self.slot(0), self.slot(1)) {
            Unifier::None => return self.leave(Word::TRUE),
            Unifier::Pairs(pairs) if pairs.is_empty() => return Err(Stop::Fail),
            Unifier::Pairs(pairs) => pairs,
            Unifier::Incomparable(word) if word.tag() == tag::HOST => {
                return Err(self.raise(Fault::ComparesOpaque));
            }
            Unifier::Incomparable(_) => return Err(self.raise(Fault::ComparesFunctions)),
            Unifier::Needs(part) => {
                self.set(SCRATCH, part);
                let variable = self.demand(SCRATCH)?;
                return Err(self.wait_for(variable));
            }
        };
        let variables = self.variables_in(pairs.as_flattened());
        if self.is_tentative() {
            self.tentative.causes.extend(variables.into_iter().chain([self.agenda.aliasing]));
            return Err(Stop::Stuck);
        }
        let on_numbers = pairs.iter().filter(|pair| self.is_unknown_number(pair[0])).count();
        if on_numbers == pairs.len() {
            return self.differ_as_numbers(pairs);
        }
        let sides =
            SIDES.map(|side| pairs.iter().rfold(Word::NIL, |rest, pair| self.heap.cons(pair[side], rest)));
        let is_current = self.heap.object(Kind::Mutable, [Word::TRUE]);
        let record = self.heap.object(Kind::Differ, [sides[0], sides[1], is_current]);
        let mut seen = HashSet::new();
        variables
            .into_iter()
            .filter(|&variable| seen.insert(variable))
            .for_each(|variable| _ = self.enqueue(variable, record, Word::NIL));
        self.has_differed = true;
        match pairs[..] {
            [[variable, value]] if self.is_out_of_constants(variable, value) => Err(Stop::Fail),
            _ => self.leave(Word::TRUE),
        }
    }

    fn differ_as_numbers(&mut self, pairs: Vec<[Word; 2]>) -> Step {
        let numbers: Option<Vec<_>> =
            pairs.into_iter().map(|[a, b]| self.operand(a).zip(self.operand(self.heap.resolve(b)))).collect();
        let Some(numbers) = numbers else { return Err(self.raise(Fault::IllTyped)) };
        self.constrain(|solver| {
            let all_equal = numbers.into_iter().fold(Known(1), |so_far, (a, b)| {
                let equal = solver.equal(a.number, b.number);
                solver.choose_truth(so_far, [equal, Known(0)])
            });
            solver.require(all_equal, false)
        })?;
        self.leave(Word::TRUE)
    }

    /// The entries of a variable's queue that stand for current disequalities.
    fn entries_of(&self, variable: Word) -> impl Iterator<Item = Word> {
        let mut queue = Queue::new(first_entry(self.heap.content(variable)));
        std::iter::from_fn(move || queue.next(&self.heap)).filter(|&entry| {
            let who = self.heap.field(entry, waiter::WHO);
            who.is(Kind::Differ) && self.heap.content(self.heap.field(who, IS_CURRENT)) == Word::TRUE
        })
    }

    fn sides_of(&self, entry: Word) -> [Word; 2] {
        SIDES.map(|side| self.heap.field(self.heap.field(entry, waiter::WHO), side))
    }

    /// Whether a variable is kept from all constructors of the type of `value`, and those are constants.
    fn is_out_of_constants(&self, variable: Word, value: Word) -> bool {
        let count = match value {
            _ if value.tag() != tag::CONSTRUCTOR || value.arity() != 0 || value == Word::NIL => return false,
            Word::TRUE | Word::FALSE => 2,
            _ if value.constructor_id() == ConstructorId::TUPLE => 1,
            _ => self.executable.interface.rivals_of(value.constructor_id()),
        };
        let excluded = self.entries_of(variable).filter_map(|entry| {
            let (value, rest) = self.heap.uncons(self.sides_of(entry)[1])?;
            (rest == Word::NIL && value.is_atom()).then_some(value)
        });
        HashSet::<Word>::from_iter(excluded).len() >= count
    }

    /// Has the disequalities of a variable posted anew, since it is about to become another.
    pub(in crate::machine) fn review_disequalities(&mut self, variable: Word) {
        let entries = Vec::from_iter(self.entries_of(variable));
        self.woken.extend(entries);
    }

    /// Starts the thread that posts a disequality anew.
    pub(in crate::machine) fn differ_again(&mut self, record: Word) {
        let is_current = self.heap.field(record, IS_CURRENT);
        if self.heap.content(is_current) == Word::TRUE {
            self.heap.write(is_current, Word::FALSE);
            self.spawn(
                routines::code().differ_again,
                SIDES.map(|side| self.heap.field(record, side)),
                Word::NIL,
            );
        }
    }

    /// The disequalities on the variables in `roots`, oldest first, each as the list of its variables and that of their values.
    pub fn disequalities(&mut self, roots: &[Word]) -> Vec<(Word, Word)> {
        if !self.has_differed {
            return Vec::new();
        }
        let variables = HashSet::<Word>::from_iter(self.variables_in(roots));
        let mut entries =
            Vec::from_iter(variables.into_iter().flat_map(|variable| self.entries_of(variable)));
        entries.sort_unstable_by_key(|&entry| self.heap.field(entry, waiter::TICKET).0);
        entries.dedup_by_key(|entry| self.heap.field(*entry, waiter::WHO));
        entries.into_iter().map(|entry| self.sides_of(entry).into()).collect()
    }

    /// `value`, or a thunk for it that first posts its disequalities, which a copy would lose.
    pub(in crate::machine) fn with_disequalities(&mut self, value: Word) -> Word {
        let entry = routines::code().differ_then.to_thunk();
        self.disequalities(&[value])
            .into_iter()
            .rfold(value, |rest, (a, b)| self.heap.put(Word::REFERENCE, [entry, rest, a, b]))
    }
}
