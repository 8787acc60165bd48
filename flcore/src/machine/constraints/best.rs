//! Branch and bound: a search that gives only values that are better than all before them.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::solver::Number;
use super::{COST, numbers};
use crate::ir::builtins::RuntimeErrorKind;
use crate::ir::types::ConstructorId;
use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::Word;
use crate::machine::{Fault, Machine, Step, Stop};

/// In the frame at the bottom of such a search, after the value.
const ITS_COST: Slot = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Aim {
    Least,
    Greatest,
}

/// What the machines of one such search share.
#[derive(Debug)]
pub(crate) struct Best {
    aim: Aim,
    so_far: Mutex<Option<i64>>,
}

impl Best {
    pub fn new(aim: Aim) -> Arc<Self> {
        Arc::new(Self { aim, so_far: Mutex::new(None) })
    }

    fn so_far(&self) -> MutexGuard<'_, Option<i64>> {
        self.so_far.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn beyond(&self, so_far: Option<i64>) -> (i128, i128) {
        match (so_far.map(i128::from), self.aim) {
            (None, _) => (i128::MIN, i128::MAX),
            (Some(best), Aim::Least) => (i128::MIN, best - 1),
            (Some(best), Aim::Greatest) => (best + 1, i128::MAX),
        }
    }

    /// The bounds of the costs that are better.
    pub(super) fn better(&self) -> (i128, i128) {
        self.beyond(*self.so_far())
    }

    /// Notes a cost, and returns whether it is the best so far.
    pub fn improve(&self, cost: i64) -> bool {
        let mut so_far = self.so_far();
        let (least, most) = self.beyond(*so_far);
        (least..=most).contains(&cost.into()) && (so_far.replace(cost), true).1
    }
}

impl Machine {
    /// Has a new machine give only values that are better than all before them.
    pub fn improve_on(&mut self, best: Arc<Best>) {
        self.best = Some(best);
        self.pc = routines::code().best_answer;
    }

    /// A value's first part if it is a tuple, or else the value.
    fn cost_of(&self, value: Word) -> Word {
        let value = self.heap.resolve(value);
        let is_tuple = !value.is_atom()
            && value.shape() == Word::constructor(ConstructorId::TUPLE, value.arity()).shape();
        self.heap.resolve(if is_tuple { self.heap.field(value, 0) } else { value })
    }

    /// [`Runtime::Bound`](crate::machine::code::Runtime): evaluates the cost of the value in slot 0 before the rest.
    pub(in crate::machine) fn bound(&mut self) -> Step {
        let value = self.demand(0)?;
        if value.is_reference() && !self.is_unknown_number(value) {
            return Err(self.wait_for(value));
        }
        self.set(ITS_COST, self.cost_of(value));
        let (cost, Some(best)) = (self.demand(ITS_COST)?, self.best.clone()) else {
            unreachable!("it has an aim")
        };
        let (least, most) = if self.steering.is_none() { best.better() } else { (i128::MIN, i128::MAX) };
        let number = match self.operand(cost) {
            Some(operand) if !operand.is_truth => operand.number,
            None if cost.is_reference() => return Err(self.wait_for(cost)),
            _ => {
                let message = "only a number, or a tuple that starts with one, can be made least or greatest";
                return Err(self.raise(Fault::Told(RuntimeErrorKind::Type, message.into())));
            }
        };
        match number {
            Number::Known(cost) if !(least..=most).contains(&cost.into()) => return Err(Stop::Fail),
            Number::Known(_) => {}
            Number::Unknown(_) => {
                let var = self.constrain(|solver| {
                    let var = solver.variable_of(number)?;
                    solver.aim_at(number, best.aim == Aim::Least);
                    solver.restrict(var, (least, most)).map(|()| var)
                })?;
                let cell = numbers(&mut self.numbers).cells[COST];
                self.heap.write(cell, Word::count(var as usize + 1));
            }
        }
        self.jump(1)
    }

    /// Whether the answer is to be given.
    pub(in crate::machine) fn is_improvement(&self) -> bool {
        self.best.as_ref().is_none_or(|best| {
            self.heap.as_integer(self.cost_of(self.value())).is_some_and(|cost| best.improve(cost))
        })
    }
}
