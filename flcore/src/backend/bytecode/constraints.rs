//! Code for [unknown numbers](crate::machine::constraints), which only a program that can come to `between` gets.
//!
//! A comparison and an `if` then have a second way for an unknown operand, through a routine. Arithmetic needs none.

use super::demand::Mode;
use super::emit::{Destination, Emitter};
use crate::ir::flat::{Comparison, Expr};
use crate::machine::code::{Op, Relation, Slot, routines};
use crate::machine::memory::word::Word;

impl<'a> Emitter<'a, '_> {
    pub(super) fn open_comparison(
        &mut self,
        comparison: Comparison,
        [a, b]: &'a [Expr; 2],
        destination: Destination,
    ) {
        let (slots, holds, other) = (self.operands(&[a, b]), Relation::new(comparison), self.label());
        for (expr, &src) in [a, b].into_iter().zip(&slots) {
            if let Expr::Var(_) = expr {
                self.op(Op::Evaluate { src });
            }
        }
        let unusual = self.out_of_line(|emitter| {
            let args = [slots[0], slots[1], emitter.load(holds.to_word())];
            emitter.call(routines::code().compare, args.into(), destination);
        });
        self.compare_slots(holds, [slots[0], slots[1]], other, unusual);
        self.atom(Word::TRUE, destination);
        self.place(other);
        self.atom(Word::FALSE, destination);
    }

    /// Whether an arm can be a thunk as well.
    pub(super) fn can_be_delayed(&self, arm: &Expr) -> bool {
        *arm != Expr::Fail
            && arm.free_variables().iter().all(|variable| self.modes[variable.index()] != Mode::Join)
    }

    /// `way` is the position in [`Routines::reify`](routines::Routines).
    pub(super) fn open_conditional(
        &mut self,
        test: &'a Expr,
        arms: [&'a Expr; 2],
        way: usize,
        destination: Destination,
    ) {
        let src = self.operand(test);
        // With a second way of its own, each arm of a chain would repeat all that follows it.
        if self.is_in_arm {
            return self.reify(src, arms, way, destination);
        }
        let other = self.label();
        let unbound = self.out_of_line(|emitter| emitter.reify(src, arms, way, destination));
        self.op(Op::Branch { src, other, unbound });
        self.emit(arms[0], destination);
        self.place(other);
        self.emit(arms[1], destination);
    }

    fn reify(&mut self, src: Slot, arms: [&'a Expr; 2], way: usize, destination: Destination) {
        self.arms.extend(arms.map(std::ptr::from_ref));
        let ([first, second], site) = (arms.map(|arm| self.delay(arm, Mode::Lazy)), self.assembler.site());
        let args = [src, first, second, self.load(Word::count(site as usize)), self.load(Word::ZERO)];
        self.call(routines::code().reify[way], args.into(), destination);
    }
}
