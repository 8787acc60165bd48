//! Code that chooses among rules, and that looks ahead so as not to have to.
//!
//! A *glance* goes through the tests of a rule for as long as their outcome is sure. It takes a guess
//! where all is evaluated, and otherwise [probes](Op::Probe). An alternative that is seen to fail is left
//! out, and one after which all others are needs no choice point.

use super::assemble::Label;
use super::cheap::is_cheap;
use super::constant;
use super::emit::{Destination, Emitter};
use crate::ir::flat::{self, Arm, Expr, Pattern, Primitive};
use crate::ir::types::ConstructorId;
use crate::machine::code::{Op, Purpose, Slot, Table};
use crate::machine::memory::word::Word;
use crate::source::budget;

/// The most tests in one glance.
const LONGEST_GLANCE: usize = 24;

/// The most arms of a case that a glance goes through.
const MOST_ARMS: usize = 8;

/// With more alternatives than this, all share the code that glances at the later ones.
const MOST_UNSHARED: usize = 3;

/// The condition, if `expr` is a guard.
pub(super) fn guard(expr: &Expr) -> Option<&Expr> {
    let Expr::Case(case) = expr else { return None };
    let is_guard =
        matches!(&case.arms[..], [Arm { pattern: Pattern::Construct(ConstructorId::TRUE, _), .. }]);
    (is_guard && case.default.is_none()).then_some(&case.scrutinee)
}

/// The operands of `a && b`.
fn conjunction(expr: &Expr) -> Option<[&Expr; 2]> {
    let Expr::Case(case) = expr else { return None };
    budget::spend(1);
    let [yes, no] = &case.arms[..] else { return None };
    (matches!(yes.pattern, Pattern::Construct(ConstructorId::TRUE, _)) && no.body == Expr::boolean(false))
        .then_some([&case.scrutinee, &yes.body])
}

/// A variable that `expr` unifies, and the other side.
fn equation(expr: &Expr) -> Option<(flat::VarId, &Expr)> {
    let Expr::Primitive(Primitive::Unify, sides) = expr else { return None };
    match &**sides {
        [Expr::Var(variable), other] => Some((*variable, other)),
        [other, Expr::Var(variable)] if outermost(other).is_some() => Some((*variable, other)),
        _ => None,
    }
}

/// An atom, or the shape of a constructor.
fn outermost(expr: &Expr) -> Option<Word> {
    match expr {
        Expr::Construct(constructor, fields) => Some(Word::constructor(*constructor, fields.len())),
        Expr::List(..) => Some(Word::CONS),
        _ => constant::atom(expr),
    }
}

/// Whether a glance can see through all of a condition.
pub(super) fn is_quick_test(module: &flat::Module, test: &Expr) -> bool {
    match (equation(test), conjunction(test)) {
        (Some((_, other)), _) => matches!(other, Expr::Var(_)) || constant::atom(other).is_some(),
        (_, Some(both)) => both.iter().all(|part| is_quick_test(module, part)),
        _ => is_cheap(module, test),
    }
}

/// Whether a glance might show that `expr` fails.
pub(super) fn is_glanceable(module: &flat::Module, expr: &Expr) -> bool {
    match expr {
        _ if !budget::spend(1) || expr.text().is_some() => false,
        Expr::Free(_, body) => is_glanceable(module, body),
        Expr::Choice(alternatives) => alternatives.iter().all(|one| is_glanceable(module, one)),
        Expr::Case(case) if matches!(case.scrutinee, Expr::Var(_)) => {
            case.default.is_none() && (1..=MOST_ARMS).contains(&case.arms.len())
        }
        _ => guard(expr).is_some_and(|test| {
            let first =
                std::iter::successors(Some(test), |test| Some(conjunction(test)?[0])).last().unwrap_or(test);
            is_quick_test(module, first)
                || equation(first).is_some_and(|(_, other)| outermost(other).is_some())
        }),
    }
}

/// How a glance is made, and where it goes if it does not get through.
#[derive(Clone, Copy)]
pub(super) struct Glance {
    /// Without one, it evaluates nothing.
    pub purpose: Option<Purpose>,
    pub fails: Label,
    pub unsure: Label,
}

impl<'a> Emitter<'a, '_> {
    pub(super) fn choice(&mut self, alternatives: &'a [Expr], destination: Destination) {
        let Some((last, others)) = alternatives.split_last() else { return self.op(Op::Fail) };
        let is_sure = |alternative: &Expr| !is_glanceable(self.module, alternative);
        // From here on, each alternative is followed only by such as might be ruled out.
        let first = alternatives.iter().rposition(is_sure).unwrap_or(0);
        let labels: Vec<[Label; 3]> = others.iter().map(|_| [(); 3].map(|()| self.label())).collect();
        let number = (alternatives.len() - first > MOST_UNSHARED).then(|| self.new_slots(1));
        for (index, (alternative, &[later, choose, body])) in others.iter().zip(&labels).enumerate() {
            let (other, mut again) = (self.label(), 0);
            if index >= first || is_glanceable(self.module, alternative) {
                let unsure = self.label();
                again = self.here();
                self.op(Op::IfCounting { to: choose });
                self.glance(alternative, Glance { purpose: Some(Purpose::Needed), fails: other, unsure });
                self.place(unsure);
            }
            match number {
                _ if index < first => {}
                Some(dst) => {
                    self.op(Op::Load { dst, word: Word::count(index) });
                    self.goto(later);
                }
                None => {
                    alternatives[index + 1..].iter().for_each(|one| self.rule_out(one, choose));
                    self.goto(body);
                }
            }
            self.place(choose);
            self.op(Op::Try { other, again });
            self.place(body);
            self.emit(alternative, destination);
            self.place(other);
        }
        self.emit(last, destination);
        if let Some(src) = number {
            self.rule_out_later(src, first, &alternatives[first + 1..], &labels[first..]);
        }
    }

    /// Goes on if a glance shows that an alternative fails.
    fn rule_out(&mut self, alternative: &'a Expr, unsure: Label) {
        let fails = self.label();
        self.glance(alternative, Glance { purpose: Some(Purpose::Guard), fails, unsure });
        self.place(fails);
    }

    /// One run of glances, which is entered after the alternative whose number is in `src`, and goes back to that.
    fn rule_out_later(&mut self, src: Slot, first: usize, later: &'a [Expr], labels: &[[Label; 3]]) {
        let unsure = self.label();
        for (alternative, [entry, ..]) in later.iter().zip(labels) {
            self.place(*entry);
            self.rule_out(alternative, unsure);
        }
        for way in [2, 1] {
            let (other, entries) = (labels[0][way], labels.iter().map(|labels| labels[way]));
            let table = Box::new(Table::new((first as i64..).zip(entries).collect(), other));
            self.op(Op::Switch { src, other, table });
            if way == 2 {
                self.place(unsure);
            }
        }
    }

    fn glance(&mut self, expr: &'a Expr, glance: Glance) {
        self.glance_within(expr, glance, &mut { LONGEST_GLANCE });
    }

    fn glance_within(&mut self, expr: &'a Expr, glance: Glance, tests: &mut usize) {
        if *tests == 0 || !is_glanceable(self.module, expr) {
            return self.goto(glance.unsure);
        }
        *tests -= 1;
        match expr {
            Expr::Free(variables, body) => {
                budget::spend(variables.len());
                variables.iter().for_each(|variable| _ = self.slots.remove(variable));
                return self.glance_within(body, glance, tests);
            }
            Expr::Choice(alternatives) => {
                for alternative in alternatives.iter().take(LONGEST_GLANCE + 1) {
                    let fails = self.label();
                    self.glance_within(alternative, Glance { fails, ..glance }, tests);
                    self.place(fails);
                }
            }
            Expr::Case(case) => {
                for arm in &case.arms {
                    let (top, next) = (self.top, self.label());
                    self.glance_at_arm(&case.scrutinee, arm, next, glance);
                    self.glance_within(&arm.body, glance, tests);
                    self.place(next);
                    self.top = top;
                }
            }
            _ => {}
        }
        self.goto(glance.fails);
    }

    /// Goes on if the arm is sure to be taken, and jumps to `other` if it is sure not to be.
    pub(super) fn glance_at_arm(&mut self, scrutinee: &'a Expr, arm: &Arm, other: Label, glance: Glance) {
        let Expr::Var(variable) = scrutinee else { return self.glance_at_test(scrutinee, other, glance) };
        let Some(&src) = self.slots.get(variable) else {
            arm.pattern.variables().iter().for_each(|field| _ = self.slots.remove(field));
            return self.goto(glance.unsure);
        };
        let done = self.label();
        let guess = match glance.purpose {
            None => glance.unsure,
            Some(_) => self.out_of_line(|emitter| {
                emitter.probe(src, glance);
                emitter.peek(src, &arm.pattern, other, glance.unsure);
                emitter.goto(done);
            }),
        };
        self.peek(src, &arm.pattern, other, guess);
        self.place(done);
    }

    fn probe(&mut self, src: Slot, glance: Glance) {
        if let Some(purpose) = glance.purpose {
            let site = self.assembler.site();
            self.op(Op::Probe { purpose, src, site, stuck: glance.unsure, fails: glance.fails });
        }
    }

    fn glance_at_test(&mut self, test: &'a Expr, other: Label, glance: Glance) {
        if budget::is_overdrawn() {
            return;
        }
        if let Some(both) = conjunction(test) {
            return both.into_iter().for_each(|part| self.glance_at_test(part, other, glance));
        }
        let equation = equation(test).and_then(|(variable, side)| Some((*self.slots.get(&variable)?, side)));
        let is_at_hand = || test.free_variables().iter().all(|variable| self.slots.contains_key(variable));
        if !is_quick_test(self.module, test) || !is_at_hand() {
            if let Some((src, word)) = equation.and_then(|(src, side)| Some((src, outermost(side)?))) {
                let dst = self.new_slots(word.field_count());
                self.probe(src, glance);
                self.op(Op::Peek { src, dst, other, guess: glance.unsure, word });
            }
            return self.goto(glance.unsure);
        }
        // Such a test takes few steps of its own, so it may be evaluated here and again afterwards.
        let done = self.label();
        let guess = match glance.purpose {
            None => glance.unsure,
            Some(_) => self.out_of_line(|emitter| {
                let (dst, target) = (emitter.new_slots(1), emitter.lift(&[], test));
                emitter.op(Op::Thunk { dst, target });
                emitter.probe(dst, glance);
                emitter.op(Op::Peek { src: dst, dst: 0, other, guess: glance.unsure, word: Word::TRUE });
                emitter.goto(done);
            }),
        };
        match equation {
            Some((a, Expr::Var(b))) => {
                self.op(Op::Clash { a, b: self.slots[b], other, binds: glance.unsure, guess })
            }
            Some((src, atom)) => {
                let word = constant::atom(atom).expect("a quick equation has a variable or an atom");
                self.op(Op::Peek { src, dst: 0, other, guess, word })
            }
            None => self.guess_truth(test, other, guess),
        }
        self.place(done);
    }
}
