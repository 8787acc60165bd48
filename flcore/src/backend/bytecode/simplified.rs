//! The code of a function that is evaluated with [simplification](crate::machine).
//!
//! A rule that a glance shows to fit applies at once. Only if there is none does the call make its tests.
//! Should those be stuck, it glances again before it takes them up, which is mostly all that it needs.

use super::assemble::Label;
use super::choice::{Glance, is_glanceable};
use super::emit::{Destination, Emitter};
use crate::ir::flat::{Expr, VarId};
use crate::machine::code::{Op, Pc, Purpose, Slot, Target, routines};
use crate::machine::memory::word::Word;

/// The most rules that are tried by a glance.
pub(super) const MOST_OUTRIGHT: usize = 32;

/// The procedure with which a stuck call goes on. It takes the parameters that the tests use, the list of
/// the tests, the closure that narrows, and whether the tests cover all rules.
pub(super) struct Restart<'a> {
    entry: Pc,
    parameters: Vec<VarId>,
    tests: &'a [Expr],
}

impl<'a> Emitter<'a, '_> {
    pub(super) fn simplified(&mut self, tests: &'a [Expr], body: &'a Expr, covers: bool) -> Restart<'a> {
        let outright = &tests[..tests.len().min(MOST_OUTRIGHT)];
        let right_sides: Vec<Label> = outright.iter().map(|_| self.label()).collect();
        for (test, &right_side) in outright.iter().zip(&right_sides) {
            self.if_it_fits(test, None, |emitter, body| {
                emitter.place(right_side);
                emitter.emit(body, Destination::Return);
            });
        }
        // Something is evaluated only if no rule fits without that.
        for (test, &right_side) in outright.iter().zip(&right_sides) {
            self.if_it_fits(test, Some(Purpose::Rule), |emitter, _| emitter.goto(right_side));
        }

        let (list, test) = (self.load(Word::NIL), self.new_slots(1));
        for expr in tests.iter().rev() {
            let target = self.lift(&[], expr);
            self.op(Op::Thunk { dst: test, target });
            self.op(Op::Construct { dst: list, shape: Word::CONS.shape(), args: [test, list].into() });
        }
        let mut parameters: Vec<VarId> = outright.iter().flat_map(Expr::free_variables).collect();
        parameters.sort_unstable();
        parameters.dedup();
        let restart = Restart { entry: self.assembler.reserve(), parameters, tests: outright };
        let state = [list, self.closure(&[], body), self.load(Word::boolean(covers))];
        self.take_turns(&restart, state);
        restart
    }

    pub(super) fn restart(&mut self, restart: Restart<'a>) -> Option<()> {
        let count = restart.parameters.len() as Slot;
        self.procedure(restart.entry, &restart.parameters, 3, |emitter| {
            for test in restart.tests {
                emitter.if_it_fits(test, None, |emitter, body| {
                    let Target { entry, args } = *emitter.lift(&[], body);
                    emitter.call(entry, args, Destination::Return);
                });
            }
            emitter.take_turns(&restart, [count, count + 1, count + 2]);
        })
    }

    fn take_turns(&mut self, restart: &Restart, state: [Slot; 3]) {
        let args = restart.parameters.iter().map(|parameter| self.slots[parameter]).chain(state).collect();
        let dst = self.new_slots(1);
        self.op(Op::Closure { dst, target: Box::new(Target { entry: restart.entry, args }) });
        self.call(routines::code().simplify, [state[0], state[1], dst].into(), Destination::Return);
    }

    /// Has `write` go on with the rule's right-hand side if a glance shows that the rule fits.
    fn if_it_fits(
        &mut self,
        test: &'a Expr,
        purpose: Option<Purpose>,
        write: impl FnOnce(&mut Self, &'a Expr),
    ) {
        let (top, next) = (self.top, self.label());
        let mut rest = test;
        while let Expr::Case(case) = rest
            && let [arm] = &case.arms[..]
            && is_glanceable(self.module, rest)
        {
            self.glance_at_arm(&case.scrutinee, arm, next, Glance { purpose, fails: next, unsure: next });
            rest = &arm.body;
        }
        if let Expr::Commit(body) = rest {
            write(self, body);
        }
        self.place(next);
        self.top = top;
    }
}
