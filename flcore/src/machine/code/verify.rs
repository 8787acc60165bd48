//! Checks that linked bytecode keeps the invariants of the [registers](crate::machine::run::registers), whatever made it.
//!
//! It follows each instruction's own live slots, as the collector does, and so does not depend on the
//! assembler's analysis. The [routines](super::routines) are not checked: they are fixed, and their
//! operations read and write slots that no operand names.

use std::borrow::Cow;
use std::fmt;
use std::ops::Range;

use super::{
    Image, Instruction, NARROW_FRAME, NO_SLOT, Offset, Op, Pc, Segment, Shape, Slot, SlotSet, routines,
};
use crate::machine::LINK_SIZE;
use crate::machine::memory::word::{Word, tag};

/// An instruction that breaks a rule.
#[derive(Debug, PartialEq, Eq)]
pub(in crate::machine) struct Flaw {
    number: usize,
    rule: &'static str,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "instruction {} breaks the rule that {}", self.number, self.rule)
    }
}

type Verdict<T = ()> = Result<T, &'static str>;

fn require(holds: bool, rule: &'static str) -> Verdict {
    if holds { Ok(()) } else { Err(rule) }
}

impl Segment {
    pub(in crate::machine) fn verify(&self) -> Result<(), Flaw> {
        let ends = self.starts.iter().copied().skip(1).chain([self.instructions.len()]);
        for (start, end) in self.starts.iter().copied().zip(ends) {
            let code = &self.instructions[start..end];
            let length = code.iter().position(|other| matches!(other.op, Op::Live(_))).unwrap_or(code.len());
            let procedure = Procedure { segment: self, code, length };
            procedure.check_start().map_err(|rule| Flaw { number: start, rule })?;
            for index in 0..length {
                procedure.check(index).map_err(|rule| Flaw { number: start + index, rule })?;
            }
        }
        Ok(())
    }

    /// The parameters of the procedure at `entry`, if this code may call it.
    fn arity_at(&self, entry: Pc) -> Option<usize> {
        let is_entry = match self.reached().find(|segment| Pc::range(&segment.instructions).contains(&entry))
        {
            Some(segment) => {
                let first = Pc::range(&segment.instructions).start;
                let number = entry.number(first);
                entry == first.jump(number as Offset) && segment.starts.binary_search(&number).is_ok()
            }
            None => routines::code().range().contains(&entry),
        };
        is_entry.then(|| entry.get().arity.into())
    }
}

struct Procedure<'a> {
    segment: &'a Segment,
    code: &'a [Instruction],
    /// The tables of live slots start here.
    length: usize,
}

impl<'a> Procedure<'a> {
    fn live(&self, index: usize) -> Verdict<Cow<'a, SlotSet>> {
        let Instruction { live, top, .. } = self.code[index];
        let slots = if top <= NARROW_FRAME {
            Cow::Owned(SlotSet::from_narrow(live))
        } else if let Some(Op::Live(slots)) = self.code.get(index + live as usize).map(|table| &table.op) {
            Cow::Borrowed(&**slots)
        } else {
            return Err("a wide frame has a table of its live slots");
        };
        require(slots.top() <= top.into(), "the next frame starts above the live slots")?;
        Ok(slots)
    }

    fn target(&self, index: usize, offset: Offset) -> Verdict<usize> {
        let target = index.checked_add_signed(offset as isize).filter(|&target| target < self.length);
        target.ok_or("control stays within its procedure")
    }

    fn fits_frame(&self, end: usize) -> Verdict {
        require(
            end <= self.segment.frame_size.max(routines::FRAME_SIZE),
            "slots lie within the largest frame",
        )
    }

    fn check_start(&self) -> Verdict {
        let arity = usize::from(self.code[self.target(0, 0)?].arity);
        self.fits_frame(arity)?;
        require(self.live(0)?.top() <= arity, "only parameters are live at the start")
    }

    fn check(&self, index: usize) -> Verdict {
        let (op, live) = (&self.code[index].op, self.live(index)?);
        self.fits_frame(self.code[index].top.into())?;
        let (mut needed, mut jumps) = (SlotSet::default(), Vec::new());
        if let Some(written) = op.writes() {
            self.fits_frame(written.end.into())?;
            needed.add_all(&*self.live(self.target(index, 1)?)?);
            written.for_each(|slot| needed.remove(slot));
        }
        if let Op::Call2 { distance, .. } | Op::Call6 { distance, .. } = *op {
            require(
                needed.top() + LINK_SIZE <= distance.into(),
                "the next frame starts above the live slots",
            )?;
            self.fits_frame(usize::from(distance) - LINK_SIZE)?;
        }
        if !matches!(op, Op::Build { .. }) {
            op.clone().for_each_jump(|offset| jumps.push(*offset));
        }
        for offset in jumps {
            let target = self.target(index, offset)?;
            require(!matches!(self.code[target].op, Op::Ripen { .. }), "only a new thunk is ripened")?;
            needed.add_all(&*self.live(target)?);
        }
        self.check_operands(index)?;
        op.for_each_read(|slot| needed.insert(slot));
        needed.add_all(&live);
        require(needed == *live, "a slot is live from where it is written to where it is read")
    }

    /// The rules for single operations.
    fn check_operands(&self, index: usize) -> Verdict {
        let call = |entry: Pc, fits: Range<usize>| {
            let arity = self.segment.arity_at(entry).ok_or("a call goes to the start of a procedure")?;
            require(fits.contains(&arity), "a procedure gets as many arguments as it has parameters")
        };
        let padded = |count: u8, args: &[Slot]| {
            require(usize::from(count) <= args.len(), "no more operands are counted than there are")?;
            self.fits_frame(args.iter().max().map_or(0, |&slot| usize::from(slot) + 1))
        };
        let inline_call = |entry: Pc, count: u8, args: &[Slot]| {
            padded(count, args).and_then(|()| call(entry, count.into()..usize::from(count) + 1))
        };
        let node = |shape: u32, count: usize| {
            let word = Word(shape.into());
            require(word.tag() == tag::CONSTRUCTOR && word.arity() == count, "a node has its shape's fields")
        };
        let atom = |word: Word| require(word.is_atom(), "no instruction holds a pointer");
        let outline = |word: Word| if word.tag() == tag::CONSTRUCTOR { Ok(()) } else { atom(word) };
        match self.code[index].op {
            Op::Load { word, .. }
            | Op::ReturnWord { word }
            | Op::Test0 { word, .. }
            | Op::AddWord { word, .. }
            | Op::CompareWord { word, .. } => atom(word),
            Op::Peek { word, .. } => outline(word),
            Op::Build { ref image, .. } => check_image(image),
            Op::Construct2 { count, shape, ref args, .. }
            | Op::ReturnConstruct2 { count, shape, ref args } => {
                padded(count, args).and(node(shape, count.into()))
            }
            Op::Construct6 { count, shape, ref args, .. } => {
                padded(count, args).and(node(shape, count.into()))
            }
            Op::Construct { shape, ref args, .. } => node(shape, args.len()),
            Op::Test1 { shape, .. } => node(shape, 1),
            Op::Test2 { shape, .. } => node(shape, 2),
            Op::Test { shape, .. } => node(shape, Word(shape.into()).arity()),
            Op::Select { field, shape } => {
                node(shape, Word(shape.into()).arity().max(usize::from(field) + 1))
            }
            Op::Thunk2 { count, ref args, entry, .. }
            | Op::Call2 { count, ref args, entry, .. }
            | Op::Jump2 { count, ref args, entry } => inline_call(entry, count, args),
            Op::Jump4 { count, ref args, entry } => inline_call(entry, count, args),
            Op::Thunk6 { count, ref args, entry, .. }
            | Op::Jump6 { count, ref args, entry }
            | Op::Speculate6 { count, ref args, entry, .. } => inline_call(entry, count, args),
            Op::Call6 { ref args, entry, .. } => call(entry, 0..args.len() + 1),
            Op::Thunk { ref target, .. } | Op::Call { ref target, .. } | Op::Speculate { ref target, .. } => {
                call(target.entry, target.args.len()..target.args.len() + 1)
            }
            // Applying a closure compares the numbers of arguments.
            Op::Closure2 { count, ref args, entry, .. } => {
                padded(count, args).and(call(entry, 0..usize::MAX))
            }
            Op::Closure { ref target, .. } => call(target.entry, 0..usize::MAX),
            Op::Ripen { src, arity } => {
                let made = match self.code[self.target(index, -1)?].op {
                    Op::Thunk2 { dst, count, .. } | Op::Thunk6 { dst, count, .. } => {
                        Some((dst, count.into()))
                    }
                    Op::Thunk { dst, ref target } => Some((dst, target.args.len())),
                    _ => None,
                };
                let is_new = made.is_some_and(|(dst, count)| dst == src && usize::from(arity) <= count);
                require(is_new, "only a new thunk is ripened")
            }
            Op::Narrow { src, again, ref alternatives } => {
                for shape in &alternatives.shapes {
                    if let Shape::Word(word) = *shape {
                        outline(word)?;
                    }
                }
                let tested = match self.code[self.target(index, again)?].op {
                    Op::Test1 { src, shape, .. } | Op::Test2 { src, shape, .. } => Some((src, shape)),
                    _ => None,
                };
                let fits = match (&alternatives.shapes[..], tested) {
                    ([Shape::Word(only)], Some(tested)) => tested == (src, only.shape()),
                    _ => true,
                };
                require(fits, "the test after a sole alternative is for that one")
            }
            Op::Runtime(_) => Err("only routines use the runtime's operations"),
            _ => Ok(()),
        }?;
        let op = &self.code[index].op;
        let may_return = matches!(
            op,
            Op::Call { .. } | Op::Apply { .. } | Op::Order { .. } | Op::Unify { .. } | Op::Normalize { .. }
        );
        require(may_return || op.destination() != Some(NO_SLOT), "only a call's result may be returned")
    }
}

/// Each word is an atom, or points to a node within the image.
fn check_image(image: &Image) -> Verdict {
    let is_sound = |word: &Word| {
        let is_node = word.tag() == tag::CONSTRUCTOR || word.is_boxed() && word.size() == 2;
        word.is_atom()
            || is_node && word.address() != 0 && word.address() - 1 + word.field_count() <= image.words.len()
    };
    require(image.words.iter().chain([&image.root]).all(is_sound), "a constant points only into itself")
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use super::*;
    use crate::backend::bytecode::{Bodies, Compiled};

    const RULES: &str = "
        size([]) => 0;
        size([_, ..xs]) => 1 + size(xs);
        pair(x, y) => (x, size(y));
        primes() => [2, 3, 5, 7];";

    /// The rule that is broken once `spoil` has changed the first instruction that it can.
    fn broken(spoil: impl Fn(&mut Instruction) -> bool) -> &'static str {
        let mut module = crate::embed::Program::parse(RULES).unwrap().flat().clone();
        let compiled = Compiled::new(&mut module, Bodies::Kept).unwrap();
        let mut segment = Arc::into_inner(compiled.segment).unwrap();
        assert_eq!(segment.verify(), Ok(()));
        assert!(segment.instructions.iter_mut().any(spoil));
        segment.verify().unwrap_err().rule
    }

    macro_rules! assert_breaks {
        ($pattern:pat => $change:expr, $rule:literal) => {
            let rule = broken(|instruction| {
                let $pattern = instruction else { return false };
                $change;
                true
            });
            assert!(rule.contains($rule), "{rule}");
        };
    }

    #[test]
    fn each_kind_of_flaw_is_found() {
        use Instruction as I;
        assert_breaks!(I { op: Op::Test2 { other, .. }, .. } => *other += 1000, "within its procedure");
        assert_breaks!(I { op: op @ Op::Fail, .. } => *op = Op::Goto { to: -1000 }, "within its procedure");
        assert_breaks!(I { op: Op::Test2 { dst, .. }, .. } => *dst = 5000, "largest frame");
        assert_breaks!(I { op: Op::Test2 { shape, .. }, .. } => *shape -= 1 << 4, "shape's fields");
        assert_breaks!(I { op: Op::Return { src }, .. } => *src += 1, "slot is live");
        assert_breaks!(I { op: Op::Return { .. }, live, .. } => *live = 0, "slot is live");
        assert_breaks!(I { op: Op::Return { .. }, top, .. } => *top = 0, "above the live slots");
        assert_breaks!(I { op: Op::Return { .. }, top, .. } => *top = 40, "table of its live slots");
        assert_breaks!(I { op: Op::Call2 { distance, .. }, .. } => *distance -= 1, "above the live slots");
        assert_breaks!(I { op: Op::Call2 { entry, .. }, .. } => *entry = entry.next(), "start of a procedure");
        assert_breaks!(I { op: Op::Call2 { dst, .. }, .. } => *dst = NO_SLOT, "may be returned");
        assert_breaks!(I { op: Op::Thunk2 { count, .. }, .. } => *count = 0, "as many arguments");
        assert_breaks!(I { op: Op::ReturnConstruct2 { count, .. }, .. } => *count = 1, "shape's fields");
        assert_breaks!(I { op: Op::ReturnWord { word }, .. } => *word = Word::CONS.at(9), "holds a pointer");
        assert_breaks!(I { op: Op::Build { image, .. }, .. } => image.words.pop(), "only into itself");
    }
}
