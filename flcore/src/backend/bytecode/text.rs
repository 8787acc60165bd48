//! Code that matches a [packed](Packed) text.
//!
//! A loop goes along the list and a constant together. It evaluates, binds and waits exactly where a case for
//! each cell and each character would, but its code does not grow with the text.

use super::assemble::Label;
use super::constant;
use super::emit::{Destination, Emitter};
use crate::ir::flat::{Case, Comparison, Expr, Flexibility};
use crate::ir::rules::Packed;
use crate::machine::code::{Alternatives, Op, Pc, Relation, Shape, Slot, Target};
use crate::machine::memory::word::Word;

/// A procedure that says whether its first parameter is a text. A flexible one fails if it is not.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Matcher<'a> {
    /// The text is its second parameter.
    Any(Flexibility),
    Of(Flexibility, &'a Packed),
}

impl<'a> Emitter<'a, '_> {
    /// A case whose one arm is for `text`.
    pub(super) fn text_case(&mut self, case: &'a Case, text: &'a Packed, destination: Destination) {
        let src = self.operand(&case.scrutinee);
        let (entry, top) = (self.matcher(Matcher::Of(case.flexibility, text)), self.top);
        let dst = self.new_slots(1);
        self.op(Op::Call { dst, target: Box::new(Target { entry, args: [src].into() }) });
        let other = (case.flexibility == Flexibility::Rigid).then(|| self.label());
        if let Some(other) = other {
            self.test(dst, Word::TRUE, 0, other);
        }
        self.top = top;
        self.emit(&case.arms[0].body, destination);
        if let Some(other) = other {
            self.place(other);
            self.emit(case.default.as_ref().unwrap_or(&Expr::Fail), destination);
        }
    }

    pub(super) fn write_matcher(&mut self, entry: Pc, matcher: Matcher<'a>) -> Option<()> {
        match matcher {
            Matcher::Any(flexibility) => self.procedure(entry, &[], 2, |this| this.walk(entry, flexibility)),
            Matcher::Of(flexibility, text) => self.procedure(entry, &[], 1, |this| {
                let (dst, any) = (this.new_slots(1), this.matcher(Matcher::Any(flexibility)));
                this.constant(constant::text(text), dst);
                this.call(any, [0, dst].into(), Destination::Return);
            }),
        }
    }

    /// Matches one cell and its character, and calls `entry` for the rest.
    fn walk(&mut self, entry: Pc, flexibility: Flexibility) {
        let (list, text, end, differs) = (0, 1, self.label(), self.label());
        let (wanted, found) = (self.new_slots(2), self.new_slots(2));
        self.test(text, Word::CONS, wanted, end);
        self.expect(list, Word::CONS, found, flexibility, differs);
        if flexibility == Flexibility::Flexible {
            self.unify_slots(found, wanted, false);
        } else {
            let again = self.here();
            self.op(Op::Evaluate { src: found });
            self.op(Op::Wait { src: found, again });
            self.compare_slots(Relation::new(Comparison::Equal), [found, wanted], differs, 0);
        }
        self.call(entry, [found + 1, wanted + 1].into(), Destination::Return);

        self.place(end);
        self.expect(list, Word::NIL, found, flexibility, differs);
        self.atom(Word::TRUE, Destination::Return);

        self.place(differs);
        match flexibility {
            Flexibility::Flexible => self.op(Op::Fail),
            Flexibility::Rigid => self.atom(Word::FALSE, Destination::Return),
        }
    }

    /// Goes on, with the fields from `dst` up, if `src` has or gets the shape of `word`.
    fn expect(&mut self, src: Slot, word: Word, dst: Slot, flexibility: Flexibility, differs: Label) {
        let again = self.here();
        let other = self.out_of_line(|this| {
            this.op(match flexibility {
                Flexibility::Rigid => Op::Wait { src, again },
                Flexibility::Flexible => {
                    let alternatives = Box::new(Alternatives::new(vec![Shape::Word(word)]));
                    Op::Narrow { src, again, alternatives }
                }
            });
            this.goto(differs);
        });
        self.test(src, word, dst, other);
    }
}
