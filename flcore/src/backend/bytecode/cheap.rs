//! Expressions that cost less to work out than to put off, if what they look at is evaluated already.
//!
//! Their code evaluates nothing, and takes a *guess* in place of anything that could be seen: it jumps to
//! code that makes the thunk after all. So arithmetic, comparisons, fields and small functions of those
//! leave no thunks in the data that a loop builds.

use std::collections::HashMap;

use super::assemble::Label;
use super::emit::Emitter;
use super::{calculation, constant, library};
use crate::ir::flat::{self, Case, Expr, Literal, Pattern, Primitive};
use crate::ir::types::ConstructorId;
use crate::machine::code::{Op, Shape, Slot};
use crate::machine::memory::word::Word;
use crate::source::budget;

/// The most nodes in a cheap expression, with those of the functions that it calls.
const LARGEST: usize = 32;

/// The most arms of a case in it, and fields in one of its patterns.
const WIDEST: usize = 8;

pub(super) fn is_cheap(module: &flat::Module, expr: &Expr) -> bool {
    fn fits(module: &flat::Module, expr: &Expr, left: &mut usize) -> bool {
        let Some(rest) = left.checked_sub(1) else { return false };
        *left = rest;
        let is_plain = |pattern: &Pattern| {
            !matches!(pattern, Pattern::Text(_))
                && matches!(constant::shape(pattern), Shape::Word(_))
                && pattern.variables().len() <= WIDEST
        };
        let mut all = match expr {
            Expr::Var(_) | Expr::Literal(Literal::Float(_)) | Expr::Primitive(Primitive::Compare(_), _) => {
                true
            }
            _ if calculation(module, expr).is_some() => true,
            Expr::Let(locals, _) => locals.len() <= WIDEST,
            Expr::Case(case) => {
                case.arms.len() <= WIDEST && case.arms.iter().all(|arm| is_plain(&arm.pattern))
            }
            Expr::Call(function, _) => library::transparent(module, *function)
                .is_some_and(|function| fits(module, &function.body, left)),
            _ => return constant::atom(expr).is_some(),
        };
        if all {
            expr.for_each_child(|child| all = all && fits(module, child, left));
        }
        all
    }
    let mut left = LARGEST;
    let is_cheap = fits(module, expr, &mut left);
    budget::spend(LARGEST - left);
    is_cheap
}

impl<'a> Emitter<'a, '_> {
    /// Puts a word that stands for a cheap expression into `dst`, or else jumps to `guess`.
    pub(super) fn guess(&mut self, expr: &'a Expr, dst: Slot, guess: Label) {
        let top = self.top;
        match expr {
            Expr::Var(variable) => self.op(Op::Move { dst, src: self.slots[variable] }),
            _ if let Some((operator, operands)) = calculation(self.module, expr) => {
                self.arithmetic(operator, operands, dst, guess)
            }
            Expr::Primitive(..) => {
                let (other, done) = (self.label(), self.label());
                self.guess_truth(expr, other, guess);
                self.op(Op::Load { dst, word: Word::TRUE });
                self.goto(done);
                self.place(other);
                self.op(Op::Load { dst, word: Word::FALSE });
                self.place(done);
            }
            Expr::Let(..) | Expr::Call(..) | Expr::Case(_) => {
                self.guess_through(expr, guess, &mut |emitter, result| emitter.guess(result, dst, guess))
            }
            _ if let Some(word) = constant::atom(expr) => self.op(Op::Load { dst, word }),
            _ => self.build(expr, dst),
        }
        self.top = top;
    }

    /// The same in any slot.
    pub(super) fn guessed(&mut self, expr: &'a Expr, guess: Label) -> Slot {
        if let Expr::Var(variable) = expr {
            return self.slots[variable];
        }
        let dst = self.new_slots(1);
        self.guess(expr, dst, guess);
        dst
    }

    /// Goes on if a cheap `bool` is true, and jumps to `other` if it is false.
    pub(super) fn guess_truth(&mut self, expr: &'a Expr, other: Label, guess: Label) {
        let top = self.top;
        match expr {
            Expr::Primitive(Primitive::Compare(comparison), operands) => {
                self.compare(*comparison, operands, other, guess)
            }
            Expr::Construct(ConstructorId::TRUE, _) => {}
            Expr::Construct(..) => self.goto(other),
            Expr::Let(..) | Expr::Call(..) | Expr::Case(_) if calculation(self.module, expr).is_none() => {
                self.guess_through(expr, guess, &mut |emitter, result| {
                    emitter.guess_truth(result, other, guess)
                })
            }
            _ => {
                let src = self.guessed(expr, guess);
                self.op(Op::Peek { src, dst: 0, other, guess, word: Word::TRUE });
            }
        }
        self.top = top;
    }

    /// Gets to the subexpression that is the result, and leaves that to `finish`.
    fn guess_through(&mut self, expr: &'a Expr, guess: Label, finish: &mut dyn FnMut(&mut Self, &'a Expr)) {
        match expr {
            Expr::Let(locals, body) => {
                for (variable, value) in locals {
                    let slot = self.guessed(value, guess);
                    self.slots.insert(*variable, slot);
                }
                finish(self, body);
            }
            Expr::Call(function, arguments) => {
                let slots = arguments.iter().map(|argument| self.guessed(argument, guess));
                let parameters: HashMap<_, _> = (0..).map(flat::VarId::new).zip(slots).collect();
                let own = std::mem::replace(&mut self.slots, parameters);
                library::function(self.module, *function)
                    .into_iter()
                    .for_each(|callee| finish(self, &callee.body));
                self.slots = own;
            }
            Expr::Case(case) => self.guess_case(case, guess, finish),
            _ => finish(self, expr),
        }
    }

    fn guess_case(&mut self, case: &'a Case, guess: Label, finish: &mut dyn FnMut(&mut Self, &'a Expr)) {
        let done = self.label();
        let arm_for = |constructor| {
            case.arms.iter().find(|arm| arm.pattern == Pattern::Construct(constructor, Vec::new()))
        };
        let mut conclude = |emitter: &mut Self, body: Option<&'a Expr>| match body.or(case.default.as_ref()) {
            Some(body) => {
                finish(emitter, body);
                emitter.goto(done);
            }
            None => emitter.goto(guess),
        };
        if let arms @ ([Some(_), _] | [_, Some(_)]) = [ConstructorId::TRUE, ConstructorId::FALSE].map(arm_for)
        {
            let other = self.label();
            self.guess_truth(&case.scrutinee, other, guess);
            conclude(self, arms[0].map(|arm| &arm.body));
            self.place(other);
            conclude(self, arms[1].map(|arm| &arm.body));
        } else {
            let src = self.guessed(&case.scrutinee, guess);
            for arm in &case.arms {
                let (top, other) = (self.top, self.label());
                self.peek(src, &arm.pattern, other, guess);
                conclude(self, Some(&arm.body));
                self.place(other);
                self.top = top;
            }
            if case.arms.is_empty() { self.goto(guess) } else { conclude(self, None) }
        }
        self.place(done);
    }

    /// Goes on, with slots for its fields, if `src` is evaluated and fits the pattern.
    pub(super) fn peek(&mut self, src: Slot, pattern: &Pattern, other: Label, guess: Label) {
        let dst = self.bind_new(pattern.variables());
        match constant::shape(pattern) {
            Shape::Word(word) => self.op(Op::Peek { src, dst, other, guess, word }),
            Shape::Big(_) | Shape::Float(_) => self.goto(guess),
        }
    }
}
