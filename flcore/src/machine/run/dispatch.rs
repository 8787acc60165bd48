//! The interpreter's inner loop.

use super::native::{Ended, Entries};
use super::registers::{Exit, Reason, Registers};
use crate::ir::rules::Builtin;
use crate::machine::Machine;
use crate::machine::code::{NO_SLOT, Op, Purpose, Shape, Slot};
use crate::machine::memory::stack::{LINK_SIZE, Link};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::structure::evaluated::Glance;

impl Machine {
    /// Runs instructions. If `MIXED`, it leaves off at the next one that has native code.
    #[inline(never)]
    pub(super) fn interpret<const MIXED: bool>(&mut self) -> Exit {
        let native = self.native;
        // SAFETY: this follows the instructions, as the registers require.
        let Err(exit) = unsafe { Registers::new(self).run::<MIXED>(native) };
        exit
    }
}

#[allow(unsafe_op_in_unsafe_fn)]
impl Registers<'_> {
    #[inline(always)]
    unsafe fn slot(&self, slot: Slot) -> Word {
        self.get(slot as isize)
    }

    #[inline(always)]
    unsafe fn slots<const N: usize>(&self, slots: &[Slot; N]) -> [Word; N] {
        let mut words = [Word::ZERO; N];
        for index in 0..N {
            words[index] = self.slot(slots[index]);
        }
        words
    }

    #[inline(always)]
    unsafe fn put(&mut self, slot: Slot, word: Word) {
        self.set(slot as isize, word);
    }

    #[inline(always)]
    unsafe fn unpack(&mut self, dst: Slot, node: Word, count: usize) {
        for index in 0..count {
            self.set(dst as isize + index as isize, self.field(node, index));
        }
    }

    /// Runs instructions until the machine has to take over.
    ///
    /// Each way on is a jump of its own, since a result that all of them returned would be tested each time.
    #[inline(always)]
    unsafe fn run<const MIXED: bool>(mut self, native: Entries) -> Ended {
        let mut is_first = true;
        'next: loop {
            if MIXED && !std::mem::take(&mut is_first) && native.entry(self.pc).is_some() {
                return Err(self.exit(Reason::Elsewhere));
            }
            'execute: {
                'fail: {
                    macro_rules! then {
                        ($flow:expr) => {{
                            $flow?;
                            continue 'next;
                        }};
                    }
                    macro_rules! goto {
                        ($offset:expr) => {{
                            self.pc = self.pc.jump($offset);
                            continue 'next;
                        }};
                    }
                    // Deals with a reference in an operand, and runs the instruction again unless it is unbound.
                    macro_rules! force {
                        ($slot:expr, $word:expr) => {
                            if $word.is_reference() {
                                let content = self.field($word, 0);
                                if content.is_value() {
                                    self.put($slot, content);
                                    continue 'next;
                                } else if !content.is_unbound() {
                                    then!(self.force($slot, $word));
                                }
                            }
                        };
                    }
                    // The node in `src`, if it has the shape.
                    macro_rules! test {
                        ($src:expr, $shape:expr, $other:expr) => {{
                            let word = self.slot($src);
                            if word.shape() != $shape {
                                force!($src, word);
                                goto!($other)
                            }
                            word
                        }};
                    }
                    // An operand of arithmetic or a comparison was not an atom.
                    macro_rules! unusual {
            ($guess:expr, $($slot:expr),+) => {{
                if $guess == 0 {
                    $(let word = self.slot($slot);
                    force!($slot, word);)+
                    break 'execute;
                }
                $(let word = self.slot($slot);
                if word.is_reference() && self.field(word, 0).is_value() {
                    self.put($slot, self.field(word, 0));
                    continue 'next;
                })+
                goto!($guess)
            }};
        }
                    macro_rules! compute {
            ($dst:expr, $result:expr, $guess:expr, $($slot:expr),+) => {
                match $result {
                    Some(result) => self.put($dst, result),
                    None => unusual!($guess, $($slot),+),
                }
            };
        }
                    macro_rules! allocate {
                        ($shape:expr, $count:expr, $fields:expr) => {{
                            if self.is_full() {
                                return Err(self.exit(Reason::Service));
                            }
                            self.allocate($shape, usize::from($count), $fields)
                        }};
                    }
                    macro_rules! call {
                        ($flags:expr, $dst:expr, $distance:expr, $args:expr, $entry:expr) => {{
                            let arguments = self.slots($args);
                            self.push(self.pc.next(), Link::new($distance, $dst, $flags));
                            if $flags == Link::MARK {
                                self.mark(Purpose::Argument.flags(false));
                            }
                            self.pass(arguments);
                            then!(self.call($entry));
                        }};
                    }
                    macro_rules! jump {
                        ($args:expr, $entry:expr) => {{
                            self.pass(self.slots($args));
                            then!(self.jump($entry));
                        }};
                    }
                    const CELL: u32 = tag::REFERENCE as u32;

                    let (dst, word) = 'result: {
                        match self.pc.get().op {
                            Op::Move { dst, src } => break 'result (dst, self.slot(src)),
                            Op::Load { dst, word } => break 'result (dst, word),
                            Op::Build { dst, cache, .. } => match self.constant(cache) {
                                Some(constant) => break 'result (dst, constant),
                                None => break 'execute,
                            },
                            Op::Closure2 { dst, count, ref args, entry } => {
                                let ([a, b], shape) =
                                    (self.slots(args), Word::object(Kind::Closure, usize::from(count) + 1));
                                break 'result (
                                    dst,
                                    allocate!(shape.shape(), count + 1, [entry.to_word(), a, b]),
                                );
                            }
                            Op::Fresh { dst } => break 'result (dst, allocate!(CELL, 1u8, [Word::UNBOUND])),
                            Op::Construct2 { dst, count, shape, ref args } => {
                                break 'result (dst, allocate!(shape, count, self.slots(args)));
                            }
                            Op::Construct6 { dst, count, shape, ref args } => {
                                break 'result (dst, allocate!(shape, count, self.slots(args)));
                            }
                            Op::Thunk2 { dst, count, ref args, entry } => {
                                let [a, b] = self.slots(args);
                                break 'result (dst, allocate!(CELL, count + 1, [entry.to_thunk(), a, b]));
                            }
                            Op::Thunk6 { dst, count, ref args, entry } => {
                                let [a, b, c, d, e, f] = self.slots(args);
                                break 'result (
                                    dst,
                                    allocate!(CELL, count + 1, [entry.to_thunk(), a, b, c, d, e, f]),
                                );
                            }

                            Op::Call2 { dst, distance, ref args, entry, .. } => {
                                call!(0, dst, distance.into(), args, entry)
                            }
                            Op::Call6 { dst, distance, ref args, entry } => {
                                call!(0, dst, distance.into(), args, entry)
                            }
                            Op::Jump2 { ref args, entry, .. } => jump!(args, entry),
                            Op::Jump4 { ref args, entry, .. } => jump!(args, entry),
                            Op::Jump6 { ref args, entry, .. } => jump!(args, entry),
                            Op::Speculate6 { dst, ref args, entry, .. } => {
                                if !self.may_speculate() {
                                    break 'execute;
                                }
                                call!(
                                    Link::MARK,
                                    dst,
                                    usize::from(self.pc.next().get().top) + LINK_SIZE,
                                    args,
                                    entry
                                )
                            }
                            Op::Probe { purpose, src, site, stuck, .. } => {
                                let mut word = self.slot(src);
                                let is_pending = self.is_pending(&mut word);
                                self.put(src, word);
                                if is_pending {
                                    if self.leaves_out(purpose, site) {
                                        goto!(stuck)
                                    }
                                    break 'execute;
                                }
                            }
                            Op::Apply { dst, function, ref args } => {
                                let closure = self.slot(function);
                                force!(function, closure);
                                match args[..] {
                                    [a] => then!(self.apply(dst, closure, [self.slot(a)])),
                                    [a, b] => then!(self.apply(dst, closure, [self.slot(a), self.slot(b)])),
                                    [] => then!(self.apply(dst, closure, [])),
                                    _ => break 'execute,
                                }
                            }
                            Op::Evaluate { src } => {
                                let word = self.slot(src);
                                force!(src, word);
                            }
                            Op::Enter { src } => {
                                let mut word = self.slot(src);
                                if self.is_pending(&mut word) {
                                    then!(self.force_last(word))
                                } else {
                                    then!(self.leave(word))
                                }
                            }
                            Op::Return { src } => then!(self.leave(self.slot(src))),
                            Op::ReturnWord { word } => then!(self.leave(word)),
                            Op::ReturnConstruct2 { count, shape, ref args } => {
                                let node = allocate!(shape, count, self.slots(args));
                                then!(self.leave(node));
                            }
                            Op::Select { field, shape } => {
                                let node = test!(0, shape, 1);
                                let mut word = self.field(node, field.into());
                                if self.is_pending(&mut word) {
                                    then!(self.force_last(word))
                                } else {
                                    then!(self.leave(word))
                                }
                            }

                            Op::Cheap => {}
                            Op::Ripen { src, arity } => {
                                if self.may_ripen(self.slot(src), arity) {
                                    break 'execute;
                                }
                            }

                            Op::Goto { to } => goto!(to),
                            Op::Test0 { src, other, word } => {
                                let found = self.slot(src);
                                if found != word {
                                    force!(src, found);
                                    goto!(other)
                                }
                            }
                            Op::Test1 { src, dst, shape, other } => {
                                let node = test!(src, shape, other);
                                self.unpack(dst, node, 1);
                            }
                            Op::Test2 { src, dst, shape, other } => {
                                let node = test!(src, shape, other);
                                self.unpack(dst, node, 2);
                            }
                            Op::Test { src, dst, shape, other } => {
                                let node = test!(src, shape, other);
                                self.unpack(dst, node, node.arity());
                            }
                            Op::Branch { src, other, unbound } => {
                                let found = self.slot(src);
                                if found == Word::FALSE {
                                    goto!(other)
                                } else if found != Word::TRUE {
                                    force!(src, found);
                                    goto!(unbound)
                                }
                            }
                            Op::FailIfBound { src } => {
                                if !self.slot(src).is_reference() {
                                    break 'fail;
                                }
                            }
                            Op::Peek { src, dst, other, guess, word } => {
                                let found = self.resolve(self.slot(src));
                                if found.shape() != word.shape() {
                                    goto!(if found.is_reference() { guess } else { other })
                                } else if !word.is_atom() {
                                    match word.arity() {
                                        2 => self.unpack(dst, found, 2),
                                        count => self.unpack(dst, found, count),
                                    }
                                } else if found != word {
                                    goto!(other)
                                }
                            }
                            Op::Clash { a, b, other, binds, guess } => {
                                match self.glance(self.slot(a), self.slot(b)) {
                                    Glance::Equal => {}
                                    Glance::Clash => goto!(other),
                                    Glance::Binds => goto!(binds),
                                    Glance::Unclear => goto!(guess),
                                }
                            }
                            Op::Switch { src, other, ref table } => {
                                let word = self.slot(src);
                                let Some(key) = Self::key(word) else {
                                    force!(src, word);
                                    break 'execute;
                                };
                                goto!(table.get(key).unwrap_or(other))
                            }
                            Op::Narrow { src, again, ref alternatives } => {
                                let word = self.slot(src);
                                if word.is_reference() {
                                    if let [Shape::Word(only)] = alternatives.shapes[..]
                                        && let Some(value) = self.bind_fresh(word, only)
                                    {
                                        self.put(src, value);
                                        // The test that comes next is sure to fit.
                                        match self.pc.jump(again).get().op {
                                            Op::Test0 { .. } => {}
                                            Op::Test1 { dst, .. } => self.unpack(dst, value, 1),
                                            Op::Test2 { dst, .. } => self.unpack(dst, value, 2),
                                            _ => goto!(again),
                                        }
                                        goto!(again + 1)
                                    }
                                    then!(self.narrow());
                                }
                            }
                            Op::Wait { src, .. } => {
                                if self.slot(src).is_reference() {
                                    break 'execute;
                                }
                            }

                            Op::Add { dst, a, b, guess } => {
                                compute!(dst, self.slot(a).plus(self.slot(b)), guess, a, b)
                            }
                            Op::Subtract { dst, a, b, guess } => {
                                compute!(dst, self.slot(a).minus(self.slot(b)), guess, a, b)
                            }
                            Op::AddWord { dst, a, guess, word } => {
                                compute!(dst, self.slot(a).plus(word), guess, a)
                            }
                            Op::Arithmetic { operator, dst, a, b, guess } => {
                                let (x, y) = (self.slot(a), self.slot(b));
                                let result = match operator {
                                    Builtin::MULTIPLY => x.times(y),
                                    Builtin::REMAINDER => x.modulo(y),
                                    _ => x.over(y),
                                };
                                compute!(dst, result, guess, a, b)
                            }
                            Op::Builtin { operator, dst, a, b, guess } => {
                                compute!(
                                    dst,
                                    self.by_any_row(operator, self.slot(a), self.slot(b)),
                                    guess,
                                    a,
                                    b
                                )
                            }
                            Op::Compare { holds, a, b, other, guess, .. } => {
                                let (left, right) = (self.slot(a), self.slot(b));
                                if !left.orders_with(right) {
                                    if left.tag() == right.tag()
                                        && (!left.is_reference() || self.machine.relating.is_some())
                                        && let Some(ordering) = self.order(left, right, holds.is_equality())
                                    {
                                        goto!(if holds.admits(ordering) { 1 } else { other })
                                    }
                                    unusual!(guess, a, b)
                                } else if !holds.between(left, right) {
                                    goto!(other)
                                }
                            }
                            Op::CompareWord { holds, a, other, guess, word } => {
                                let found = self.slot(a);
                                if !found.is_atom() {
                                    unusual!(guess, a)
                                } else if !holds.between(found, word) {
                                    goto!(other)
                                }
                            }

                            Op::Unify { dst, a, b, .. } => {
                                if self.unify(dst, self.slot(a), self.slot(b))? {
                                    continue 'next;
                                } else {
                                    break 'fail;
                                }
                            }
                            Op::Try { other, .. } => {
                                let resume = self.pc.jump(other);
                                let Some(slots) =
                                    resume.narrow_live(NO_SLOT).filter(|_| self.may_choose_quickly())
                                else {
                                    then!(self.try_first());
                                };
                                self.choose_quickly(resume, slots);
                            }
                            Op::IfCounting { to } => {
                                if self.is_counting() {
                                    goto!(to)
                                }
                            }
                            Op::Fail => break 'fail,

                            Op::Construct { .. }
                            | Op::Thunk { .. }
                            | Op::Closure { .. }
                            | Op::Call { .. }
                            | Op::Speculate { .. }
                            | Op::Order { .. }
                            | Op::Normalize { .. }
                            | Op::Runtime(_)
                            | Op::Live(_) => break 'execute,
                        }
                        goto!(1)
                    };
                    self.put(dst, word);
                    goto!(1)
                }
                self.fail()?;
                continue 'next;
            }
            self.execute()?;
        }
    }
}
