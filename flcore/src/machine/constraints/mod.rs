//! Unknown numbers, disequalities, and the search for a best value.
//!
//! The result of `between`, or of an operation on such a number, is an unbound variable whose queue ends in a *tag*: an entry that names
//! a node of the [solver](solver). Binding it posts a constraint, and waiting for it [gives it a value](labelling). So all that knows nothing
//! of these numbers is still right.
//!
//! The solver's state is outside the heap. One trailed word says which version of it a branch has, so backtracking knows nothing of it.

mod best;
mod differ;
mod labelling;
mod operations;
mod reify;
mod solver;

use std::collections::HashSet;

pub(crate) use self::best::{Aim, Best};
pub(crate) use self::operations::OnNumbers;
use self::solver::{Conflict, NodeId, Number, Outcome, Rest, Solver};
use super::code::routines;
use super::control::threads::{first_entry, waiter};
use super::memory::heap::Heap;
use super::memory::stack::Link;
use super::memory::word::{Kind, Word, tag};
use super::{Event, Machine, Step, Stop};

/// So much of the solver's [work](Solver::work) counts as a step.
const WORK_PER_STEP: usize = 8;

/// The memory limit is looked at when the solver has grown by this many bytes.
const AUDIT_INTERVAL: usize = 1 << 16;

/// What a machine has if its code is compiled for unknown numbers.
#[derive(Clone, Debug)]
pub(super) struct Numbers {
    solver: Solver,
    /// Each is a [`Kind::Mutable`]: the solver's version; in a worker, the list of all unknown numbers that have no value yet; and
    /// one more than the variable for the cost that is to be made better, or 0.
    pub cells: [Word; 3],
    /// The polls for which the outermost [reification](reify) has lasted.
    age: u32,
    audited: usize,
}

const VERSION: usize = 0;
const OPEN: usize = 1;
const COST: usize = 2;

/// A number or a truth value, known or not.
#[derive(Clone, Copy)]
struct Operand {
    number: Number,
    is_truth: bool,
}

impl Numbers {
    pub fn new(heap: &mut Heap) -> Box<Self> {
        let cells = [Word::ZERO, Word::NIL, Word::ZERO].map(|content| heap.object(Kind::Mutable, [content]));
        Box::new(Self { solver: Solver::default(), cells, age: 0, audited: 0 })
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + self.solver.bytes()
    }
}

#[inline(always)]
fn numbers(numbers: &mut Option<Box<Numbers>>) -> &mut Numbers {
    numbers.as_mut().expect("code that makes unknown numbers is compiled for them")
}

fn tagged(entry: Word, heap: &Heap) -> Option<Operand> {
    let who = Some(heap.field(entry, waiter::WHO)).filter(|who| who.is_small())?.as_count();
    Some(Operand { number: Number::Unknown((who >> 1) as NodeId), is_truth: who & 1 == 1 })
}

impl Machine {
    /// The solver, in the state of this branch. A change must be followed by [`Self::changed`].
    #[inline(always)]
    fn solver(&mut self) -> &mut Solver {
        let Numbers { solver, cells, .. } = numbers(&mut self.numbers);
        solver.restore(self.heap.content(cells[VERSION]).as_count());
        solver
    }

    /// Propagates for as long as there is fuel, and leaves the rest for before the next instruction.
    #[inline(always)]
    fn changed<T>(&mut self, outcome: Outcome<T>) -> Step<T> {
        let Numbers { solver, cells, audited, .. } = numbers(&mut self.numbers);
        let most = self.fuel.max(0) as usize * WORK_PER_STEP;
        let outcome = outcome.and_then(|result| Ok((result, solver.run(most.max(solver.work))?)));
        self.fuel -= 1 + (std::mem::take(&mut solver.work) / WORK_PER_STEP) as i64;
        let (result, rest) = outcome.map_err(|Conflict| Stop::Fail)?;
        self.attention |= rest == Rest::OutOfWork;
        self.heap.write(cells[VERSION], Word::count(solver.version()));
        if solver.bytes() > *audited + AUDIT_INTERVAL {
            (*audited, self.audit_due) = (solver.bytes(), true);
        }
        Ok(result)
    }

    #[inline(always)]
    fn constrain<T>(&mut self, change: impl FnOnce(&mut Solver) -> Outcome<T>) -> Step<T> {
        let outcome = change(self.solver());
        self.changed(outcome)
    }

    /// To be called before a node is made. Nodes are made in the order of lazy evaluation, or in a reification.
    fn may_make_nodes(&self) -> Step {
        if self.is_reifying() { Ok(()) } else { self.commit() }
    }

    pub(super) fn is_reifying(&self) -> bool {
        self.is_tentative() && self.link(self.tentative.mark.frame()).has(Link::REIFYING)
    }

    /// What a resolved word is, if it is an unknown number.
    #[inline(always)]
    fn unknown(&self, word: Word) -> Option<Operand> {
        let state = Some(word).filter(|word| word.is_reference()).map(|cell| self.heap.content(cell))?;
        let mut entry = Some(first_entry(state)).filter(|&entry| state.is_unbound() && entry != Word::NIL)?;
        while self.heap.field(entry, waiter::NEXT) != Word::NIL {
            entry = self.heap.field(entry, waiter::NEXT);
        }
        tagged(entry, &self.heap)
    }

    #[inline(always)]
    pub(super) fn is_unknown_number(&self, word: Word) -> bool {
        self.numbers.is_some() && self.unknown(word).is_some()
    }

    /// What a resolved word is, if it is an integer, a `bool` or an unknown number.
    fn operand(&mut self, word: Word) -> Option<Operand> {
        if let Some(value) = self.heap.as_integer(word) {
            return Some(Operand { number: Number::Known(value), is_truth: false });
        } else if word == Word::TRUE || word == Word::FALSE {
            return Some(Operand { number: Number::Known((word == Word::TRUE).into()), is_truth: true });
        }
        self.unknown(word).map(|unknown| Operand { number: self.solver().current(unknown.number), ..unknown })
    }

    fn word_for(&mut self, Operand { number, is_truth }: Operand) -> Word {
        let node = match number {
            Number::Known(value) if is_truth => return Word::boolean(value == 1),
            Number::Known(value) => return self.heap.integer(value),
            Number::Unknown(node) => node as usize,
        };
        let cell = self.heap.variable();
        self.enqueue(cell, Word::count(node << 1 | usize::from(is_truth)), Word::NIL);
        if self.relating.as_ref().is_some_and(|relating| relating.is_worker()) {
            let open = numbers(&mut self.numbers).cells[OPEN];
            self.add_to(open, cell);
        }
        cell
    }

    /// Posts what binding a variable means, if this entry of its queue is a tag. A conflict fails the branch before its next instruction.
    pub(super) fn post_binding(&mut self, entry: Word) {
        let Some(own) = tagged(entry, &self.heap) else { return };
        let value = self.operand(self.heap.resolve(self.heap.field(entry, waiter::CELL)));
        let solver = self.solver();
        let outcome = match value.map(|value| value.number) {
            Some(value) if value == solver.current(own.number) => return,
            Some(Number::Known(value)) if own.is_truth => solver.require(own.number, value == 1),
            Some(value) => {
                let equal = solver.equal(own.number, value);
                solver.require(equal, true)
            }
            None => Err(Conflict),
        };
        if self.changed(outcome).is_err() {
            self.begin_task(Solver::refute);
        }
    }

    /// Has the solver do something before the next instruction.
    fn begin_task(&mut self, begin: fn(&mut Solver)) {
        begin(self.solver());
        let Numbers { solver, cells, .. } = numbers(&mut self.numbers);
        self.heap.write(cells[VERSION], Word::count(solver.version()));
        self.attention = true;
    }

    #[inline(always)]
    pub(super) fn is_solving(&mut self) -> bool {
        self.numbers.is_some() && self.solver().is_busy()
    }

    pub(super) fn go_on_solving(&mut self) {
        self.attention = self.retry_due || !self.woken.is_empty();
        if self.changed(Ok(())).is_err() {
            self.woken.clear();
            (self.attention, self.retry_due, self.pc) = (false, false, routines::code().fail);
        }
    }

    /// An error counts only if the constraints have a solution. Returns whether the instruction is to run again once one is found.
    pub(super) fn doubts_error(&mut self) -> bool {
        let doubts = self.numbers.is_some()
            && matches!(self.event, Some(Event::Error(_)))
            && !self.solver().is_solved();
        if doubts {
            self.event = None;
            self.begin_task(Solver::solve);
        }
        doubts
    }

    /// The unbound variables in evaluated data, from left to right.
    fn variables_in(&mut self, roots: &[Word]) -> Vec<Word> {
        let (mut pending, mut found, mut seen) =
            (Vec::from_iter(roots.iter().rev().copied()), Vec::new(), HashSet::new());
        let mut visited = 0;
        while let Some(word) = pending.pop().map(|word| self.heap.resolve(word)) {
            visited += 1;
            let has_parts =
                word.tag() == tag::CONSTRUCTOR && !self.known.has(word.address()) || word.is(Kind::Closure);
            if word.is_reference() && self.heap.content(word).is_unbound() {
                found.push(word);
            } else if has_parts && (visited < 1024 || seen.insert(word)) {
                pending.extend(self.heap.fields(word).iter().rev().filter(|field| !field.is_atom()));
            }
        }
        self.fuel -= visited / 8;
        found
    }
}
