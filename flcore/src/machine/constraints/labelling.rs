//! Giving unknown numbers their values: where only a value will do, and at the end of a branch.

use super::solver::{Number, Split, Wanted};
use super::{COST, OPEN, numbers};
use crate::ir::builtins::RuntimeErrorKind;
use crate::machine::code::{Pc, Slot, routines};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Fault, Machine, Step, Stop};

/// The list of the numbers.
const CELLS: Slot = 0;
/// Whether the branch ends, so that all other numbers need values too.
const IS_LAST: Slot = 1;
/// The variable to split, doubled, and 1 if its upper values come first.
const SPLIT: Slot = 2;

impl Machine {
    /// Has the numbers in a list get their values, and then goes on at `resume`.
    pub(in crate::machine) fn label(&mut self, cells: Word, is_last: bool, resume: Pc) -> Stop {
        self.push(resume, resume.get().top, 0, Word::ZERO);
        self.start(routines::code().label, [cells, Word::boolean(is_last)]);
        Stop::Switched
    }

    /// Makes sure that `roots` have no unknown number. The current instruction runs again until then.
    fn label_in(&mut self, roots: &[Word], is_last: bool) -> Step {
        let mut cells = self.variables_in(roots);
        cells.retain(|&cell| self.is_unknown_number(cell));
        if cells.is_empty() && (!is_last || self.solver().is_solved()) {
            return Ok(());
        }
        let list = cells.into_iter().rfold(Word::NIL, |rest, cell| self.heap.cons(cell, rest));
        Err(self.label(list, is_last, self.pc))
    }

    /// To be called before a branch is reported, with what that shows.
    fn label_shown(&mut self, roots: &[Word]) -> Step {
        let sides = self.disequalities(roots).into_iter().flat_map(|(left, right)| [left, right]);
        self.label_in(&Vec::from_iter(roots.iter().copied().chain(sides)), true)
    }

    #[inline(never)]
    pub(in crate::machine) fn label_answer(&mut self) -> Step {
        let value = self.heap.resolve(self.value());
        // `exists` has no use for `false`.
        if self.pc == routines::code().inner_test.jump(3) && self.is_unknown_number(value) {
            self.bind(value, Word::TRUE);
            return Err(Stop::Switched);
        }
        self.label_shown(&[self.unknowns, value])
    }

    /// The same on a branch on which everything waits.
    pub(in crate::machine) fn label_suspended(&mut self) -> Step {
        self.threads.running = self.heap.object(Kind::Mutable, [Word::ZERO]);
        self.label_shown(&[self.unknowns])
    }

    /// To be called before data goes to a table. A worker sets branches aside, and those cannot keep a solver's state.
    #[inline(never)]
    pub(in crate::machine) fn label_for_table(&mut self, data: Word) -> Step {
        let open = numbers(&mut self.numbers).cells[OPEN];
        let is_worker = self.relating.as_ref().is_some_and(|relating| relating.is_worker());
        self.label_in(&[data, self.heap.content(open)], is_worker)?;
        if self.heap.content(open) != Word::NIL {
            self.heap.write(open, Word::NIL);
        }
        Ok(())
    }

    /// [`Runtime::Show`](crate::machine::code::Runtime).
    pub(in crate::machine) fn show_numbers(&mut self) -> Step {
        let cells =
            std::iter::successors(self.heap.uncons(self.slot(CELLS)), |cell| self.heap.uncons(cell.1));
        let shown = Vec::from_iter(cells.filter_map(|cell| self.unknown(self.heap.resolve(cell.0))));
        self.constrain(|solver| {
            shown
                .into_iter()
                .try_for_each(|operand| solver.variable_of(operand.number).map(|var| solver.show(var)))
        })?;
        self.jump(1)
    }

    /// [`Runtime::Pick`](crate::machine::code::Runtime): goes on with a variable to split, or binds the numbers and returns.
    pub(in crate::machine) fn pick_number(&mut self) -> Step {
        let is_last = self.slot(IS_LAST) == Word::TRUE;
        let cost = self.heap.content(numbers(&mut self.numbers).cells[COST]).as_count().checked_sub(1);
        // Where a path is replayed, the tree must not depend on what other branches have found.
        let may_learn = self.steering.is_none();
        let is_advised = cost.is_some() && may_learn;
        if let (Some(cost), Some(best), true) = (cost, &self.best, is_advised) {
            let better = best.better();
            self.constrain(|solver| solver.restrict(cost as u32, better))?;
            if self.attention {
                return Ok(());
            }
        }
        // Each answer is better than the last, so none comes twice.
        let lists =
            if is_last && cost.is_some() { &[Wanted::All, Wanted::Shown][..] } else { &[Wanted::Shown] };
        let split = self.constrain(|solver| {
            Ok(lists.iter().find_map(|&wanted| solver.pick(wanted, may_learn, is_advised)))
        })?;
        if let Some(Split { var, is_upper_first }) = split {
            return self.deliver(SPLIT, Word::count((var as usize) << 1 | usize::from(is_upper_first)));
        } else if is_last && !self.solver().is_solved() {
            self.constrain(|solver| {
                solver.solve();
                Ok(())
            })?;
            if self.attention {
                return Ok(());
            }
        }
        if is_last && self.solver().overflows() {
            return Err(self.raise(Fault::Plain(RuntimeErrorKind::Overflow)));
        } else if is_last && is_advised {
            self.solver().remember_solution();
        }
        let mut cells = self.slot(CELLS);
        while let Some((cell, rest)) = self.heap.uncons(cells) {
            let cell = self.heap.resolve(cell);
            if let Some(operand) = self.operand(cell).filter(|_| cell.is_reference()) {
                debug_assert!(matches!(operand.number, Number::Known(_)));
                let value = self.word_for(operand);
                self.bind(cell, value);
            }
            cells = rest;
        }
        self.leave(Word::TRUE)
    }

    /// [`Runtime::Split`](crate::machine::code::Runtime).
    pub(in crate::machine) fn split_number(&mut self) -> Step {
        let (packed, is_second) = (self.slot(SPLIT).as_count(), self.choose(0..2)? == 1);
        let split = Split { var: (packed >> 1) as u32, is_upper_first: packed & 1 == 1 };
        self.constrain(|solver| solver.split(split, is_second))?;
        self.jump(-1)
    }
}
