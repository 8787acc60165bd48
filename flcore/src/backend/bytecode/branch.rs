//! Code that branches: cases, comparisons, and unification with a pattern.

use super::assemble::Label;
use super::delay::is_value;
use super::emit::{Destination, Emitter, Unbound};
use super::{constant, is_within};
use crate::ir::flat::{Arm, Case, Comparison, Expr, Flexibility, Literal, Pattern, Primitive};
use crate::ir::types::ConstructorId;
use crate::machine::code::{Alternatives, Op, Relation, Shape, Slot, Table};
use crate::machine::memory::word::Word;
use crate::source::budget;

/// A case with more arms than this gets a jump table.
const MOST_TESTS: usize = 3;

/// The most nodes in a pattern that `=:=` matches without building it.
const LARGEST_PATTERN: usize = 16;

fn boolean(pattern: &Pattern) -> Option<bool> {
    match *pattern {
        Pattern::Construct(ConstructorId::TRUE, _) => Some(true),
        Pattern::Construct(ConstructorId::FALSE, _) => Some(false),
        _ => None,
    }
}

fn key(pattern: &Pattern) -> i64 {
    match *pattern {
        Pattern::Literal(Literal::Int(value)) => value,
        Pattern::Literal(Literal::Float(value)) => value.rank(),
        Pattern::Literal(Literal::Char(value)) => u32::from(value).into(),
        Pattern::Construct(constructor, _) => constructor.index() as i64,
        Pattern::Text(_) => unreachable!("a text is matched by a procedure"),
    }
}

impl<'a> Emitter<'a, '_> {
    pub(super) fn case(&mut self, case: &'a Case, destination: Destination) {
        if case.arms.first().is_some_and(|arm| boolean(&arm.pattern).is_some()) {
            return self.conditional(case, destination);
        }
        if let [Arm { pattern: Pattern::Text(text), .. }] = &case.arms[..] {
            return self.text_case(case, text, destination);
        }
        // Its entries in a table and among the alternatives.
        budget::hold(case.arms.len() * 2 * size_of::<Shape>() + size_of::<Alternatives>());
        let src = self.operand(&case.scrutinee);
        let (again, other) = (self.here(), self.label());
        let is_boxed = |arm: &Arm| !matches!(constant::shape(&arm.pattern), Shape::Word(_));
        if case.arms.len() > MOST_TESTS || case.arms.iter().any(is_boxed) {
            let entries: Vec<(i64, Label)> =
                case.arms.iter().map(|arm| (key(&arm.pattern), self.label())).collect();
            self.op(Op::Switch { src, other, table: Box::new(Table::new(entries.clone(), other)) });
            for (arm, (_, label)) in case.arms.iter().zip(entries) {
                self.place(label);
                self.arm(arm, src, (!arm.pattern.variables().is_empty()).then_some(other), destination);
            }
        } else {
            // Recursion goes through the constructors that have fields, so those are tried first.
            let mut arms: Vec<&Arm> = case.arms.iter().collect();
            arms.sort_by_key(|arm| arm.pattern.variables().is_empty());
            if arms.is_empty() {
                self.op(Op::Evaluate { src });
            }
            for arm in arms {
                let next = self.label();
                self.arm(arm, src, Some(next), destination);
                self.place(next);
            }
        }
        self.place(other);
        self.op(match case.flexibility {
            Flexibility::Rigid => Op::Wait { src, again },
            Flexibility::Flexible => {
                let alternatives =
                    Alternatives::new(case.arms.iter().map(|arm| constant::shape(&arm.pattern)).collect());
                Op::Narrow { src, again, alternatives: Box::new(alternatives) }
            }
        });
        self.emit(case.default.as_ref().unwrap_or(&Expr::Fail), destination);
    }

    /// An arm, with a test that jumps to `other` unless the pattern is known to fit.
    fn arm(&mut self, arm: &'a Arm, src: Slot, other: Option<Label>, destination: Destination) {
        let top = self.top;
        if let (Some(other), Shape::Word(word)) = (other, constant::shape(&arm.pattern)) {
            let dst = self.bind_new(arm.pattern.variables());
            self.test(src, word, dst, other);
        }
        self.emit(&arm.body, destination);
        self.top = top;
    }

    pub(super) fn test(&mut self, src: Slot, word: Word, dst: Slot, other: Label) {
        let shape = word.shape();
        self.op(match word.field_count() {
            0 => Op::Test0 { src, other, word },
            1 => Op::Test1 { src, dst, shape, other },
            2 => Op::Test2 { src, dst, shape, other },
            _ => Op::Test { src, dst, shape, other },
        });
    }

    fn conditional(&mut self, case: &'a Case, destination: Destination) {
        // An equation is true or fails.
        if let (Expr::Primitive(Primitive::Unify, _), [only]) = (&case.scrutinee, &case.arms[..])
            && (boolean(&only.pattern), &only.body) == (Some(true), &Expr::boolean(true))
        {
            return self.emit(&case.scrutinee, destination);
        }
        let value_of = |index: usize| boolean(&case.arms.get(index)?.pattern);
        let unbound = match case.flexibility {
            Flexibility::Rigid => Unbound::Wait,
            Flexibility::Flexible => Unbound::Narrow(value_of(0) == Some(true), value_of(1)),
        };
        let arms = [true, false].map(|value| {
            let arm = case.arms.iter().find(|arm| boolean(&arm.pattern) == Some(value));
            arm.map(|arm| &arm.body).or(case.default.as_ref()).unwrap_or(&Expr::Fail)
        });
        let way = match unbound {
            Unbound::Narrow(first, second) => second.map(|_| usize::from(!first)),
            Unbound::Wait => Some(2),
        };
        if let Some(way) =
            way.filter(|_| self.assembler.is_for_numbers() && arms.iter().all(|arm| self.can_be_delayed(arm)))
        {
            return self.open_conditional(&case.scrutinee, arms, way, destination);
        }
        let (yes, no) = (self.label(), self.label());
        self.emit(&case.scrutinee, Destination::Branch { yes, no, unbound });
        for (label, arm) in [yes, no].into_iter().zip(arms) {
            self.place(label);
            self.emit(arm, destination);
        }
    }

    pub(super) fn branch(&mut self, src: Slot, yes: Label, no: Label, unbound: Unbound) {
        let again = self.here();
        let unbound = self.out_of_line(|emitter| {
            emitter.op(match unbound {
                Unbound::Wait => Op::Wait { src, again },
                Unbound::Narrow(first, second) => {
                    let values =
                        [first].into_iter().chain(second).map(|value| Shape::Word(Word::boolean(value)));
                    Op::Narrow { src, again, alternatives: Box::new(Alternatives::new(values.collect())) }
                }
            });
            emitter.op(Op::Fail);
        });
        self.op(Op::Branch { src, other: no, unbound });
        self.goto(yes);
    }

    pub(super) fn comparison(
        &mut self,
        comparison: Comparison,
        operands: &'a [Expr; 2],
        destination: Destination,
    ) {
        if self.assembler.is_for_numbers() {
            return self.open_comparison(comparison, operands, destination);
        }
        let other = self.label();
        self.compare(comparison, operands, other, 0);
        self.atom(Word::TRUE, destination);
        self.place(other);
        self.atom(Word::FALSE, destination);
    }

    /// Goes on if the comparison holds, and jumps to `other` if not.
    pub(super) fn compare(
        &mut self,
        comparison: Comparison,
        [a, b]: &'a [Expr; 2],
        other: Label,
        guess: Label,
    ) {
        let holds = Relation::new(comparison);
        if let Some(word) = constant::atom(b) {
            let a = self.operands_or_guess(&[a], guess)[0];
            return self.op(Op::CompareWord { holds, a, other, guess, word });
        }
        let slots = self.operands_or_guess(&[a, b], guess);
        self.compare_slots(holds, [slots[0], slots[1]], other, guess);
    }

    pub(super) fn compare_slots(&mut self, holds: Relation, [a, b]: [Slot; 2], other: Label, guess: Label) {
        let done = self.label();
        let general = match guess {
            0 => self.out_of_line(|emitter| {
                let dst = emitter.new_slots(1);
                emitter.op(Op::Order { dst, a, b });
                emitter.op(Op::CompareWord { holds, a: dst, other, guess, word: Word::ZERO });
                emitter.goto(done);
            }),
            _ => 0,
        };
        self.op(Op::Compare { holds, a, b, other, general, guess });
        self.place(done);
    }

    pub(super) fn unification(&mut self, [a, b]: &'a [Expr; 2], destination: Destination) {
        let is_pattern = |expr: &Expr| {
            let is_data = |expr: &Expr| matches!(expr, Expr::Construct(..) | Expr::List(..));
            let is_part = |expr: &Expr| {
                is_data(expr) || matches!(expr, Expr::Var(_) | Expr::Literal(_) | Expr::Free(..))
            };
            is_data(expr)
                && constant::atom(expr).is_none()
                && is_within(expr, LARGEST_PATTERN)
                && expr.descendants().all(is_part)
        };
        if is_pattern(b) && !is_value(a) {
            let src = self.operand(a);
            self.unify_with(src, Part::of(b), false);
        } else if is_pattern(a) && !is_value(b) {
            let src = self.operand(b);
            self.unify_with(src, Part::of(a), true);
        } else {
            let slots = self.operands(&[a, b]);
            // The result of a call is likely to be lazy.
            let owns = [a, b].iter().any(|side| matches!(side, Expr::Call(..)));
            let [a, b] = [(a, slots[0]), (b, slots[1])].map(|(side, src)| match side {
                Expr::Var(_) if owns => {
                    let dst = self.new_slots(1);
                    self.op(Op::Move { dst, src });
                    dst
                }
                _ => src,
            });
            if matches!(destination, Destination::Return) {
                return self.calling(destination, |dst| Op::Unify { dst, a, b, owns });
            }
            let dst = self.new_slots(1);
            self.op(Op::Unify { dst, a, b, owns });
        }
        self.atom(Word::TRUE, destination);
    }

    pub(super) fn unify_slots(&mut self, a: Slot, b: Slot, swapped: bool) {
        let (dst, (a, b)) = (self.new_slots(1), if swapped { (b, a) } else { (a, b) });
        self.op(Op::Unify { dst, a, b, owns: false });
    }

    /// As a WAM does with a clause head: takes `src` apart if it is bound, and builds the pattern if not.
    fn unify_with(&mut self, src: Slot, pattern: Part<'a>, pattern_is_left: bool) {
        let top = self.top;
        let built = |emitter: &mut Self| {
            let slot = match pattern {
                Part::Expr(expr) => emitter.delay(expr, super::demand::Mode::Lazy),
                Part::List(items, tail) => {
                    let dst = emitter.new_slots(1);
                    emitter.build_list(items, tail, dst);
                    dst
                }
            };
            emitter.unify_slots(src, slot, pattern_is_left);
        };
        if let Some((word, fields)) = pattern.fields() {
            let done = self.label();
            let other = self.out_of_line(|emitter| {
                emitter.op(Op::FailIfBound { src });
                built(emitter);
                emitter.goto(done);
            });
            let dst = self.new_slots(fields.len());
            self.test(src, word, dst, other);
            (dst..).zip(fields).for_each(|(slot, field)| self.unify_with(slot, field, pattern_is_left));
            self.place(done);
        } else {
            built(self);
        }
        self.top = top;
    }
}

/// A part of a pattern in `=:=`.
#[derive(Clone, Copy)]
enum Part<'a> {
    Expr(&'a Expr),
    /// The rest of a list, with at least one item.
    List(&'a [Expr], &'a Expr),
}

impl<'a> Part<'a> {
    fn of(expr: &'a Expr) -> Self {
        if let Expr::List(items, tail) = expr { Self::list(items, tail) } else { Self::Expr(expr) }
    }

    fn list(items: &'a [Expr], tail: &'a Expr) -> Self {
        if items.is_empty() { Self::of(tail) } else { Self::List(items, tail) }
    }

    /// Its shape and fields, if it is an atom or a constructor.
    fn fields(self) -> Option<(Word, Vec<Self>)> {
        match self {
            Self::List(items, tail) => {
                Some((Word::CONS, vec![Self::of(&items[0]), Self::list(&items[1..], tail)]))
            }
            Self::Expr(Expr::Construct(constructor, fields)) => {
                Some((Word::constructor(*constructor, fields.len()), fields.iter().map(Self::of).collect()))
            }
            Self::Expr(expr) => Some((constant::atom(expr)?, Vec::new())),
        }
    }
}
