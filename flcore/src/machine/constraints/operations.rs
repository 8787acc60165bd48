//! Arithmetic, comparisons and the library's functions on unknown numbers.

use super::solver::Number::{self, Known};
use super::{Operand, Solver};
use crate::ir::builtins::{Builtin, RuntimeErrorKind};
use crate::machine::code::{Depth, Relation, Slot, routines};
use crate::machine::library::DECLINED;
use crate::machine::memory::word::Word;
use crate::machine::{Fault, Machine, Step, Stop};

/// `nth` looks at no more items than this for an unknown index.
const LONGEST_TABLE: i64 = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OnNumbers {
    /// `[least, greatest]`.
    Between,
    /// `[list]`. If it may retry, it first evaluates that as far as nobody could tell.
    AllDifferent { may_retry: bool },
    /// `[index]`: how many items that may reach, if it is unknown.
    Reach,
    /// `[a, b, relation]`. It goes on if they are other data.
    Compare,
    /// `[their order, anything, relation]`.
    Admits,
}

impl Machine {
    /// [`Runtime::OnNumbers`](crate::machine::code::Runtime).
    pub(in crate::machine) fn on_numbers(&mut self, operation: OnNumbers) -> Step {
        match operation {
            OnNumbers::Between => self.between(),
            OnNumbers::AllDifferent { may_retry } => self.all_different(may_retry),
            OnNumbers::Reach => self.reach(),
            OnNumbers::Compare => self.compare_numbers(),
            OnNumbers::Admits => {
                let holds = Relation::from_word(self.slot(2)).between(self.slot(0), Word::ZERO);
                self.leave(Word::boolean(holds))
            }
        }
    }

    fn leave_with(&mut self, number: Number, is_truth: bool) -> Step {
        let word = self.word_for(Operand { number, is_truth });
        self.leave(word)
    }

    /// The operands as numbers, if they are. It waits for a plain variable, which may yet become an unknown number.
    fn operands(&mut self, words: [Word; 2]) -> Step<Option<[Number; 2]>> {
        if let Some(&plain) = words.iter().find(|&&word| word.is_reference() && !self.is_unknown_number(word))
        {
            return Err(self.wait_for(plain));
        } else if words.iter().any(|word| word.is_reference()) {
            self.may_make_nodes()?;
        }
        let [a, b] = words.map(|word| self.operand(word));
        Ok(a.zip(b).map(|(a, b)| [a.number, b.number]))
    }

    fn between(&mut self) -> Step {
        let words = [self.demand(0)?, self.demand(1)?];
        let [least, most] = self.operands(words)?.ok_or_else(|| self.raise(Fault::IllTyped))?;
        self.may_make_nodes()?;
        let (min, max) = (self.solver().bounds(least).0, self.solver().bounds(most).1);
        if min > max {
            return Err(Stop::Fail);
        } else if !matches!((least, most), (Known(_), Known(_))) {
            self.commit()?;
        }
        let number = self.constrain(|solver| {
            let number = solver.between(min, max);
            for outside in [solver.less(number, least), solver.less(most, number)] {
                solver.require(outside, false)?;
            }
            Ok(number)
        })?;
        self.leave_with(number, false)
    }

    fn compare_numbers(&mut self) -> Step {
        let words = [self.demand(0)?, self.demand(1)?];
        if !words.iter().any(|word| word.is_reference()) {
            return self.jump(1);
        }
        let Some([a, b]) = self.operands(words)? else { return self.jump(1) };
        let relation = Relation::from_word(self.slot(2));
        let [less, equal, greater] = [-1, 0, 1].map(|order: i8| relation.admits(order.cmp(&0)));
        let truth = self.constrain(|solver| {
            let (odd_one, holds) = match () {
                () if less == greater => (solver.equal(a, b), equal),
                () if equal == greater => (solver.less(a, b), less),
                () => (solver.less(b, a), greater),
            };
            Ok(if holds { odd_one } else { solver.not(odd_one) })
        })?;
        self.leave_with(truth, true)
    }

    /// A built-in function on resolved words of which one is a variable.
    #[inline(never)]
    pub(in crate::machine) fn compute_unknown(
        &mut self,
        operator: Builtin,
        dst: Slot,
        words: [Word; 2],
    ) -> Step {
        let first = if words[0].is_reference() { words[0] } else { words[1] };
        let is_operator =
            [Builtin::ADD, Builtin::SUBTRACT, Builtin::MULTIPLY, Builtin::DIVIDE, Builtin::REMAINDER]
                .contains(&operator);
        let Some([a, b]) = (if is_operator && self.numbers.is_some() { self.operands(words)? } else { None })
        else {
            return Err(self.wait_for(first));
        };
        let allowed = !self.is_tentative();
        let result = match operator {
            _ if let (Known(_), Known(_)) = (a, b) => {
                let [a, b] = [a, b].map(|number| self.word_for(Operand { number, is_truth: false }));
                return self.compute(operator, dst, a, b);
            }
            Builtin::ADD => self.constrain(|solver| solver.sum([(a, 1), (b, 1)], allowed))?,
            Builtin::SUBTRACT => self.constrain(|solver| solver.sum([(a, 1), (b, -1)], allowed))?,
            Builtin::MULTIPLY => self.constrain(|solver| solver.product(a, b, allowed))?,
            Builtin::DIVIDE => Some(self.divide([a, b], Solver::quotient)?),
            _ => Some(self.divide([a, b], Solver::remainder)?),
        };
        let word = self.word_for(Operand { number: result.ok_or(Stop::Stuck)?, is_truth: false });
        self.deliver(dst, word)
    }

    /// The values for which it raises an error are branches of their own, which come last.
    fn divide(
        &mut self,
        [a, b]: [Number; 2],
        operation: fn(&mut Solver, Number, Number) -> Number,
    ) -> Step<Number> {
        let solver = self.solver();
        let faults =
            [(b, 0, solver.may_be(b, 0)), (a, i64::MIN, solver.may_be(a, i64::MIN) && solver.may_be(b, -1))];
        if faults.iter().any(|fault| fault.2) {
            self.commit()?;
            let is_certain = b == Known(0);
            let branch = if is_certain { 1 } else { self.choose(0..3)? };
            self.constrain(|solver| {
                let [zero, least, minus_one] = [(b, 0), (a, i64::MIN), (b, -1)]
                    .map(|(number, value)| solver.equal(number, Known(value)));
                let overflows = solver.choose_truth(least, [minus_one, Known(0)]);
                solver.require(zero, branch == 1)?;
                solver.require(overflows, branch == 2)?;
                // If the instruction runs again, it must find that.
                [a, b]
                    .into_iter()
                    .take(if branch == 0 { 0 } else { 2 })
                    .try_for_each(|number| solver.variable_of(number).map(drop))
            })?;
            if branch != 0 {
                let kind =
                    if branch == 1 { RuntimeErrorKind::DivisionByZero } else { RuntimeErrorKind::Overflow };
                return Err(self.raise(Fault::Plain(kind)));
            }
        }
        self.constrain(|solver| Ok(operation(solver, a, b)))
    }

    fn reach(&mut self) -> Step {
        let index = self.demand(0)?;
        let Some(Operand { number, .. }) = self.unknown(index) else { return self.leave(DECLINED) };
        self.may_make_nodes()?;
        let most = self.solver().bounds(number).1;
        self.leave(Word::count(most.clamp(0, LONGEST_TABLE - 1) as usize + 1))
    }

    fn all_different(&mut self, may_retry: bool) -> Step {
        let (mut list, mut words) = (self.heap.resolve(self.slot(0)), Vec::new());
        while list.shape() == Word::CONS.shape() {
            words.push(self.heap.resolve(self.heap.field(list, 0)));
            list = self.heap.resolve(self.heap.field(list, 1));
        }
        self.fuel -= words.len() as i64 / 8;
        self.may_make_nodes()?;
        let parts: Option<Box<[Number]>> =
            words.into_iter().map(|word| Some(self.operand(word)?.number)).collect();
        if let (Some(parts), Word::NIL) = (parts, list) {
            let truth = self.constrain(|solver| Ok(solver.all_different(parts)))?;
            return self.leave_with(truth, true);
        } else if !may_retry {
            return self.leave(DECLINED);
        }
        let whole = self.heap.put(
            Word::REFERENCE,
            [routines::code().normalize[Depth::Data as usize].to_thunk(), self.slot(0)],
        );
        self.evaluate_reifying(whole, self.pc.next(), 1);
        Ok(())
    }
}
