//! The interpreter's inner loop.

use super::Machine;
use super::code::{NO_SLOT, Op, Slot};
use super::registers::{Exit, Reason, Registers};
use super::stack::{LINK_SIZE, Link};
use super::word::{Word, tag};
use crate::rules::Arithmetic;

impl Machine {
    /// Runs instructions. If `MIXED`, it leaves off at the next one that has native code.
    #[inline(never)]
    pub(super) fn interpret<const MIXED: bool>(&mut self) -> Exit {
        let native = self.native;
        let mut registers = Registers::new(self);
        loop {
            // SAFETY: this follows the instructions, as the registers require.
            if let Err(exit) = unsafe { registers.step() } {
                return exit;
            }
            if MIXED && native.entry(registers.pc).is_some() {
                return registers.exit(Reason::Elsewhere);
            }
        }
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

    /// Runs the current instruction, or part of what it takes to.
    #[inline(always)]
    unsafe fn step(&mut self) -> Result<(), Exit> {
        macro_rules! goto {
            ($offset:expr) => {{
                self.pc = self.pc.jump($offset);
                return Ok(());
            }};
        }
        // Deals with a reference in an operand, and runs the instruction again unless it is unbound.
        macro_rules! force {
            ($slot:expr, $word:expr) => {
                if $word.is_reference() {
                    let content = self.field($word, 0);
                    if content.is_value() {
                        self.put($slot, content);
                        return Ok(());
                    } else if !content.is_unbound() {
                        return self.force($slot, $word);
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
                    return self.execute();
                }
                $(let word = self.slot($slot);
                if word.is_reference() && self.field(word, 0).is_value() {
                    self.put($slot, self.field(word, 0));
                    return Ok(());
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
                    self.mark();
                }
                self.pass(arguments);
                return self.call($entry);
            }};
        }
        macro_rules! jump {
            ($args:expr, $entry:expr) => {{
                self.pass(self.slots($args));
                return self.jump($entry);
            }};
        }
        const CELL: u32 = tag::REFERENCE as u32;

        let (dst, word) = 'result: {
            match self.pc.get().op {
                Op::Move { dst, src } => break 'result (dst, self.slot(src)),
                Op::Load { dst, word } => break 'result (dst, word),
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
                    break 'result (dst, allocate!(CELL, count + 1, [entry.to_thunk(), a, b, c, d, e, f]));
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
                        return self.execute();
                    }
                    call!(Link::MARK, dst, usize::from(self.pc.next().get().top) + LINK_SIZE, args, entry)
                }
                Op::Apply { dst, function, ref args } => {
                    let closure = self.slot(function);
                    force!(function, closure);
                    return match args[..] {
                        [a] => self.apply(dst, closure, [self.slot(a)]),
                        [a, b] => self.apply(dst, closure, [self.slot(a), self.slot(b)]),
                        _ => self.execute(),
                    };
                }
                Op::Evaluate { src } => {
                    let word = self.slot(src);
                    force!(src, word);
                }
                Op::Enter { src } => {
                    let mut word = self.slot(src);
                    return if self.is_pending(&mut word) {
                        self.force_last(src, word)
                    } else {
                        self.leave(word)
                    };
                }
                Op::Return { src } => return self.leave(self.slot(src)),
                Op::ReturnWord { word } => return self.leave(word),
                Op::ReturnConstruct2 { count, shape, ref args } => {
                    let node = allocate!(shape, count, self.slots(args));
                    return self.leave(node);
                }
                Op::Select { .. } => {}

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
                        return self.fail();
                    }
                }
                Op::Peek { src, dst, other, guess, word } => {
                    let found = self.resolve(self.slot(src));
                    if found.is_reference() {
                        goto!(guess)
                    } else if if word.field_count() == 0 {
                        found != word
                    } else {
                        found.shape() != word.shape()
                    } {
                        goto!(other)
                    }
                    self.unpack(dst, found, word.field_count());
                }
                Op::Clash { a, b, other } => {
                    if self.clashes(self.slot(a), self.slot(b)) {
                        goto!(other)
                    }
                }
                Op::Switch { src, other, ref table } => {
                    let word = self.slot(src);
                    let Some(key) = Self::key(word) else {
                        force!(src, word);
                        return self.execute();
                    };
                    goto!(table.get(key).unwrap_or(other))
                }
                Op::Narrow { src, .. } | Op::Wait { src, .. } => {
                    if self.slot(src).is_reference() {
                        return self.execute();
                    }
                }

                Op::Add { dst, a, b, guess } => compute!(dst, self.slot(a).plus(self.slot(b)), guess, a, b),
                Op::Subtract { dst, a, b, guess } => {
                    compute!(dst, self.slot(a).minus(self.slot(b)), guess, a, b)
                }
                Op::AddWord { dst, a, guess, word } => compute!(dst, self.slot(a).plus(word), guess, a),
                Op::Arithmetic { operator, dst, a, b, guess } => {
                    let (x, y) = (self.slot(a), self.slot(b));
                    let result = match operator {
                        Arithmetic::Multiply => x.times(y),
                        Arithmetic::Remainder => x.modulo(y),
                        Arithmetic::Divide => x.over(y),
                        Arithmetic::Add | Arithmetic::Subtract => None,
                    };
                    compute!(dst, result, guess, a, b)
                }
                Op::Compare { holds, a, b, other, guess, .. } => {
                    let (left, right) = (self.slot(a), self.slot(b));
                    if !left.orders_with(right) {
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

                Op::Unify { dst, a, b } => {
                    return if self.unify(dst, self.slot(a), self.slot(b))? { Ok(()) } else { self.fail() };
                }
                Op::Try { other } => {
                    let resume = self.pc.jump(other);
                    let Some(slots) = resume.narrow_live(NO_SLOT).filter(|_| self.may_choose_quickly())
                    else {
                        return self.try_first(other);
                    };
                    self.choose_quickly(resume, slots);
                }
                Op::IfCounting { to } => {
                    if self.is_counting() {
                        goto!(to)
                    }
                }
                Op::Fail => return self.fail(),

                Op::Build { .. }
                | Op::Construct { .. }
                | Op::Thunk { .. }
                | Op::Closure { .. }
                | Op::Call { .. }
                | Op::Speculate { .. }
                | Op::Order { .. }
                | Op::Normalize { .. }
                | Op::Runtime(_)
                | Op::Live(_) => return self.execute(),
            }
            goto!(1)
        };
        self.put(dst, word);
        goto!(1)
    }
}
