//! Code that builds data, and that puts off an expression in the cheapest way that nobody can tell
//! from a thunk.

use super::cheap::is_cheap;
use super::demand::Mode;
use super::emit::Emitter;
use super::{calculation, constant, is_within, selection};
use crate::ir::flat::{Expr, VarId};
use crate::machine::code::{Image, Op, Purpose, Slot, Target};
use crate::machine::memory::word::Word;
use crate::source::budget;

/// Constant data of more words than this is copied from an image rather than built field by field.
const LARGEST_BUILT: usize = 3;

/// The most nodes in data that is built although the call that it is for may never be made.
const LARGEST_LIGHT: usize = 9;

/// Whether evaluating `expr` only allocates.
pub(super) fn is_value(expr: &Expr) -> bool {
    matches!(
        expr,
        Expr::Literal(_)
            | Expr::Construct(..)
            | Expr::List(..)
            | Expr::Function(_)
            | Expr::Lambda(..)
            | Expr::Commit(_)
    )
}

impl<'a> Emitter<'a, '_> {
    /// Whether `expr` is [cheap](super::cheap), and does not look at a thunk that has just been made.
    fn is_worth_guessing(&self, expr: &Expr) -> bool {
        let is_new = |part: &Expr| matches!(part, Expr::Var(variable) if self.thunks.contains(variable));
        is_cheap(self.module, expr) && !expr.descendants().any(is_new)
    }

    /// Whether delaying `expr` takes no thunk, or is unlikely to.
    pub(super) fn is_light(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Construct(..) | Expr::List(..) => {
                let mut light = is_within(expr, LARGEST_LIGHT);
                expr.for_each_child(|child| light = light && self.is_light(child));
                light
            }
            _ => matches!(expr, Expr::Var(_)) || is_value(expr) || self.is_worth_guessing(expr),
        }
    }

    /// A slot that stands for `expr`, which is [`Mode::Lazy`] or [`Mode::Strict`].
    pub(super) fn delay(&mut self, expr: &'a Expr, mode: Mode) -> Slot {
        if let Expr::Var(variable) = expr {
            return self.slots[variable];
        }
        let dst = self.new_slots(1);
        let top = self.top;
        match expr {
            _ if !budget::spend(2) => {}
            _ if is_value(expr) => self.build(expr, dst),
            _ if expr.is_fresh() => self.op(Op::Fresh { dst }),
            _ if self.is_worth_guessing(expr) => {
                let done = self.label();
                let guess = self.out_of_line(|emitter| {
                    emitter.postpone(expr, dst, mode);
                    emitter.goto(done);
                });
                self.guess(expr, dst, guess);
                self.place(done);
            }
            _ => self.suspend(expr, dst, mode),
        }
        self.top = top;
        dst
    }

    /// The same for a cheap expression whose guess has failed.
    fn postpone(&mut self, expr: &'a Expr, dst: Slot, mode: Mode) {
        let target = self.lift(&[], expr);
        if mode == Mode::Strict {
            return self.op(Op::Speculate { dst, target });
        }
        let arity = target.args.len() as u8;
        self.op(Op::Thunk { dst, target });
        if selection(expr).is_none() {
            self.postponed.insert(expr);
            self.op(Op::Ripen { src: dst, arity });
        }
    }

    /// A thunk, or if it is sure to be needed, a speculation.
    fn suspend(&mut self, expr: &'a Expr, dst: Slot, mode: Mode) {
        let target = match expr {
            Expr::Call(function, arguments)
                if calculation(self.module, expr).is_none()
                    && arguments.iter().all(|argument| self.is_light(argument)) =>
            {
                let strict = &self.analysis.summary(*function).strict;
                let mode_of = |strict: bool| if strict { mode } else { Mode::Lazy };
                let args = arguments
                    .iter()
                    .zip(strict)
                    .map(|(argument, &strict)| self.delay(argument, mode_of(strict)));
                Box::new(Target { args: args.collect(), entry: self.assembler.entry(*function) })
            }
            _ => self.lift(&[], expr),
        };
        if mode != Mode::Strict {
            self.op(Op::Thunk { dst, target });
        } else if self.searching.is_in(expr) {
            // A probe costs more, but is left out where it keeps getting stuck.
            let (site, done) = (self.assembler.site(), self.label());
            self.op(Op::Thunk { dst, target });
            self.op(Op::Probe { purpose: Purpose::Argument, src: dst, site, stuck: done, fails: done });
            self.place(done);
        } else {
            self.op(Op::Speculate { dst, target });
        }
    }

    pub(super) fn closure(&mut self, parameters: &[VarId], body: &'a Expr) -> Slot {
        let (dst, target) = (self.new_slots(1), self.lift(parameters, body));
        self.op(Op::Closure { dst, target });
        dst
    }

    /// Builds a [value](is_value).
    pub(super) fn build(&mut self, expr: &'a Expr, dst: Slot) {
        if let Some(word) = constant::atom(expr) {
            return self.op(Op::Load { dst, word });
        }
        let is_number = matches!(expr, Expr::Literal(_));
        if let Some(image) = constant::image(expr, &mut self.open)
            .filter(|image| is_number || image.words.len() > LARGEST_BUILT)
        {
            return self.constant(image, dst);
        }
        let op = match expr {
            Expr::Construct(constructor, fields) => {
                let args = fields.iter().map(|field| self.delay(field, Mode::Lazy)).collect();
                Op::Construct { dst, shape: Word::constructor(*constructor, fields.len()).shape(), args }
            }
            Expr::List(items, tail) => return self.build_list(items, tail, dst),
            Expr::Function(function) => Op::Closure {
                dst,
                target: Box::new(Target { entry: self.assembler.entry(*function), args: [].into() }),
            },
            Expr::Lambda(parameters, body) => Op::Closure { dst, target: self.lift(parameters, body) },
            Expr::Commit(body) => Op::Closure { dst, target: self.lift(&[], body) },
            _ => unreachable!("only a value is built"),
        };
        self.op(op);
    }

    pub(super) fn constant(&mut self, mut image: Image, dst: Slot) {
        image.words.shrink_to_fit();
        budget::hold(size_of::<Image>() + size_of_val(&image.words[..]) + 2 * budget::BLOCK);
        let cache = self.assembler.constant_number(image.words.len());
        self.op(Op::Build { dst, cache, image: Box::new(image) });
    }

    /// From the end, so that a long list takes few slots.
    pub(super) fn build_list(&mut self, items: &'a [Expr], tail: &'a Expr, dst: Slot) {
        let mut rest = self.delay(tail, Mode::Lazy);
        if items.is_empty() {
            self.op(Op::Move { dst, src: rest });
        }
        let top = self.top;
        for item in items.iter().rev() {
            let args = [self.delay(item, Mode::Lazy), rest].into();
            self.op(Op::Construct { dst, shape: Word::CONS.shape(), args });
            (rest, self.top) = (dst, top);
        }
    }
}
