//! What each instruction reads, writes and refers to.

use std::ops::Range;

use crate::machine::code::{NO_SLOT, Offset, Op, Pc, Slot, Table};
use crate::machine::memory::word::Word;

impl Op {
    pub(crate) fn for_each_read(&self, mut visit: impl FnMut(Slot)) {
        let mut all = |slots: &[Slot]| slots.iter().copied().for_each(&mut visit);
        match *self {
            Op::Construct2 { count, ref args, .. }
            | Op::Thunk2 { count, ref args, .. }
            | Op::Closure2 { count, ref args, .. }
            | Op::Call2 { count, ref args, .. }
            | Op::Jump2 { count, ref args, .. }
            | Op::ReturnConstruct2 { count, ref args, .. } => all(&args[..count.into()]),
            Op::Jump4 { count, ref args, .. } => all(&args[..count.into()]),
            Op::Construct6 { count, ref args, .. }
            | Op::Thunk6 { count, ref args, .. }
            | Op::Jump6 { count, ref args, .. }
            | Op::Speculate6 { count, ref args, .. } => all(&args[..count.into()]),
            Op::Call6 { ref args, .. } => all(args),
            Op::Construct { ref args, .. } => all(args),
            Op::Thunk { ref target, .. }
            | Op::Closure { ref target, .. }
            | Op::Call { ref target, .. }
            | Op::Speculate { ref target, .. } => all(&target.args),
            Op::Apply { function, ref args, .. } => {
                all(&[function]);
                all(args);
            }
            Op::Move { src, .. }
            | Op::Evaluate { src }
            | Op::Enter { src }
            | Op::Return { src }
            | Op::Test0 { src, .. }
            | Op::Test1 { src, .. }
            | Op::Test2 { src, .. }
            | Op::Test { src, .. }
            | Op::Branch { src, .. }
            | Op::FailIfBound { src }
            | Op::Peek { src, .. }
            | Op::Probe { src, .. }
            | Op::Ripen { src, .. }
            | Op::Switch { src, .. }
            | Op::Narrow { src, .. }
            | Op::Wait { src, .. }
            | Op::Normalize { src, .. }
            | Op::AddWord { a: src, .. }
            | Op::CompareWord { a: src, .. } => all(&[src]),
            Op::Add { a, b, .. }
            | Op::Subtract { a, b, .. }
            | Op::Arithmetic { a, b, .. }
            | Op::Builtin { a, b, .. }
            | Op::Compare { a, b, .. }
            | Op::Clash { a, b, .. }
            | Op::Order { a, b, .. }
            | Op::Unify { a, b, .. } => all(&[a, b]),
            Op::Select { .. } => all(&[0]),
            Op::Load { .. }
            | Op::Build { .. }
            | Op::Fresh { .. }
            | Op::Cheap
            | Op::ReturnWord { .. }
            | Op::Goto { .. }
            | Op::Try { .. }
            | Op::IfCounting { .. }
            | Op::Fail
            | Op::Runtime(_)
            | Op::Live(_) => {}
        }
    }

    /// Where its result goes, if it has one.
    pub(crate) fn destination(&self) -> Option<Slot> {
        match *self {
            Op::Move { dst, .. }
            | Op::Load { dst, .. }
            | Op::Build { dst, .. }
            | Op::Fresh { dst }
            | Op::Construct2 { dst, .. }
            | Op::Construct6 { dst, .. }
            | Op::Construct { dst, .. }
            | Op::Thunk2 { dst, .. }
            | Op::Thunk6 { dst, .. }
            | Op::Thunk { dst, .. }
            | Op::Closure2 { dst, .. }
            | Op::Closure { dst, .. }
            | Op::Call2 { dst, .. }
            | Op::Call6 { dst, .. }
            | Op::Call { dst, .. }
            | Op::Speculate6 { dst, .. }
            | Op::Speculate { dst, .. }
            | Op::Apply { dst, .. }
            | Op::Add { dst, .. }
            | Op::Subtract { dst, .. }
            | Op::Arithmetic { dst, .. }
            | Op::Builtin { dst, .. }
            | Op::AddWord { dst, .. }
            | Op::Order { dst, .. }
            | Op::Unify { dst, .. }
            | Op::Normalize { dst, .. } => Some(dst),
            _ => None,
        }
    }

    /// The slots that it has written if it goes on to the next instruction; `None` if it never does.
    pub(crate) fn writes(&self) -> Option<Range<Slot>> {
        let fields = |dst: Slot, word: Word| Some(dst..dst + word.field_count() as Slot);
        if let Some(dst) = self.destination() {
            return (dst != NO_SLOT).then(|| dst..dst + 1);
        }
        match *self {
            Op::Test1 { dst, shape, .. } | Op::Test2 { dst, shape, .. } | Op::Test { dst, shape, .. } => {
                fields(dst, Word(shape.into()))
            }
            Op::Peek { dst, word, .. } => fields(dst, word),
            Op::Evaluate { .. }
            | Op::Select { .. }
            | Op::Test0 { .. }
            | Op::Branch { .. }
            | Op::FailIfBound { .. }
            | Op::Narrow { .. }
            | Op::Wait { .. }
            | Op::Compare { .. }
            | Op::CompareWord { .. }
            | Op::Clash { .. }
            | Op::Probe { .. }
            | Op::Cheap
            | Op::Ripen { .. }
            | Op::Try { .. }
            | Op::IfCounting { .. }
            | Op::Runtime(_) => Some(0..0),
            Op::Jump2 { .. }
            | Op::Jump4 { .. }
            | Op::Jump6 { .. }
            | Op::Enter { .. }
            | Op::Return { .. }
            | Op::ReturnWord { .. }
            | Op::ReturnConstruct2 { .. }
            | Op::Goto { .. }
            | Op::Switch { .. }
            | Op::Fail
            | Op::Live(_) => None,
            _ => unreachable!("every other operation has a destination"),
        }
    }

    /// Visits its jumps, leaving out those that are 0 for "none".
    pub(crate) fn for_each_jump(&mut self, mut visit: impl FnMut(&mut Offset)) {
        let mut visit = |offset: &mut Offset| {
            if *offset != 0 {
                visit(offset);
            }
        };
        match self {
            Op::Goto { to: one }
            | Op::IfCounting { to: one }
            | Op::Test0 { other: one, .. }
            | Op::Test1 { other: one, .. }
            | Op::Test2 { other: one, .. }
            | Op::Test { other: one, .. }
            | Op::Narrow { again: one, .. }
            | Op::Wait { again: one, .. }
            | Op::Add { guess: one, .. }
            | Op::Subtract { guess: one, .. }
            | Op::Arithmetic { guess: one, .. }
            | Op::Builtin { guess: one, .. }
            | Op::AddWord { guess: one, .. } => visit(one),
            Op::Branch { other, unbound: second, .. }
            | Op::Peek { other, guess: second, .. }
            | Op::Probe { stuck: other, fails: second, .. }
            | Op::Try { other, again: second }
            | Op::CompareWord { other, guess: second, .. } => [other, second].into_iter().for_each(visit),
            Op::Compare { other, general, guess, .. } | Op::Clash { other, binds: general, guess, .. } => {
                [other, general, guess].into_iter().for_each(visit)
            }
            Op::Switch { other, table, .. } => {
                visit(other);
                match &mut **table {
                    Table::Dense { targets, .. } => targets.iter_mut().for_each(visit),
                    Table::Sorted(entries) => entries.iter_mut().for_each(|entry| visit(&mut entry.1)),
                }
            }
            _ => {}
        }
    }

    /// The procedure that it calls or delays.
    pub(crate) fn entry_mut(&mut self) -> Option<&mut Pc> {
        match self {
            Op::Thunk2 { entry, .. }
            | Op::Thunk6 { entry, .. }
            | Op::Closure2 { entry, .. }
            | Op::Call2 { entry, .. }
            | Op::Call6 { entry, .. }
            | Op::Jump2 { entry, .. }
            | Op::Jump4 { entry, .. }
            | Op::Jump6 { entry, .. }
            | Op::Speculate6 { entry, .. } => Some(entry),
            Op::Thunk { target, .. }
            | Op::Closure { target, .. }
            | Op::Call { target, .. }
            | Op::Speculate { target, .. } => Some(&mut target.entry),
            _ => None,
        }
    }

    pub(crate) fn entry(&self) -> Option<Pc> {
        match self {
            Op::Build { .. } | Op::Switch { .. } | Op::Narrow { .. } => None,
            small => small.clone().entry_mut().copied(),
        }
    }

    /// The same operation as an instruction with its operands inline, if there is one. A call's frame
    /// starts `distance` slots up.
    pub(super) fn shortened(self, distance: usize) -> Self {
        fn padded<const N: usize>(args: &[Slot]) -> [Slot; N] {
            std::array::from_fn(|index| args.get(index).or(args.first()).copied().unwrap_or(0))
        }
        let args = match &self {
            Op::Construct { args, .. } => args,
            Op::Thunk { target, .. }
            | Op::Call { target, .. }
            | Op::Speculate { target, .. }
            | Op::Closure { target, .. } => &target.args,
            _ => return self,
        };
        let (Ok(count @ 0..=6), distance) = (u8::try_from(args.len()), u8::try_from(distance)) else {
            return self;
        };
        match (&self, count, distance) {
            (&Op::Construct { dst, shape, .. }, ..=2, _) => {
                Op::Construct2 { dst, count, shape, args: padded(args) }
            }
            (&Op::Construct { dst, shape, .. }, ..) => {
                Op::Construct6 { dst, count, shape, args: padded(args) }
            }
            (Op::Thunk { dst, target }, ..=2, _) => {
                Op::Thunk2 { dst: *dst, count, args: padded(args), entry: target.entry }
            }
            (Op::Thunk { dst, target }, ..) => {
                Op::Thunk6 { dst: *dst, count, args: padded(args), entry: target.entry }
            }
            (Op::Closure { dst, target }, ..=2, _) => {
                Op::Closure2 { dst: *dst, count, args: padded(args), entry: target.entry }
            }
            (Op::Speculate { dst, target }, ..) => {
                Op::Speculate6 { dst: *dst, count, args: padded(args), entry: target.entry }
            }
            (Op::Call { dst: NO_SLOT, target }, ..=2, _) => {
                Op::Jump2 { count, args: padded(args), entry: target.entry }
            }
            (Op::Call { dst: NO_SLOT, target }, ..=4, _) => {
                Op::Jump4 { count, args: padded(args), entry: target.entry }
            }
            (Op::Call { dst: NO_SLOT, target }, ..) => {
                Op::Jump6 { count, args: padded(args), entry: target.entry }
            }
            (Op::Call { dst, target }, ..=2, Ok(distance)) => {
                Op::Call2 { dst: *dst, distance, count, args: padded(args), entry: target.entry }
            }
            (Op::Call { dst, target }, _, Ok(distance)) => {
                Op::Call6 { dst: *dst, distance, args: padded(args), entry: target.entry }
            }
            _ => self,
        }
    }
}
