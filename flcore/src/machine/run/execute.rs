//! The instructions, and the cases of instructions, that are too rare for the inner loop.

use crate::ir::builtins::{Builtin, Scalar};
use crate::machine::code::{Image, NO_SLOT, Offset, Op, Pc, Purpose, Relation, Runtime, Slot};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Fault, Machine, Step};
use crate::term::Float;

impl Machine {
    /// Runs the current instruction, on which the inner loop has given up.
    #[inline(never)]
    pub(in crate::machine) fn execute(&mut self) -> Step {
        match self.pc.get().op {
            Op::Build { dst, cache, ref image } => {
                if self.constants.get(cache as usize).is_none_or(|&word| word == Word::ZERO) {
                    self.afford_heap(image.words.len())?;
                }
                let constant = self.constant(cache as usize, image);
                self.deliver(dst, constant)
            }
            Op::Construct { dst, shape, ref args } => self.pack(dst, Word(shape.into()), None, args),
            Op::Thunk { dst, ref target } => self.thunk(dst, target.entry, &target.args),
            Op::Closure { dst, ref target } => {
                let shape = Word::object(Kind::Closure, 1 + target.args.len());
                self.pack(dst, shape, Some(target.entry.to_word()), &target.args)
            }
            Op::Call { dst, ref target } => {
                self.gather(&target.args);
                self.push_unless_tail(dst);
                self.call(target.entry)
            }
            Op::Speculate6 { dst, count, ref args, entry } => {
                self.speculate(dst, entry, &args[..count.into()])
            }
            Op::Speculate { dst, ref target } => self.speculate(dst, target.entry, &target.args),
            Op::Probe { purpose, src, site, stuck, fails } => self.probe(src, purpose, site, [stuck, fails]),
            Op::Ripen { src, .. } => self.ripen(self.slot(src)),
            Op::Switch { src, other, ref table } => {
                let target = self.heap.rank(self.slot(src)).and_then(|key| table.get(key));
                self.jump(target.unwrap_or(other))
            }
            Op::Apply { dst, function, ref args } => {
                self.apply(dst, self.heap.resolve(self.slot(function)), args)
            }
            Op::Narrow { .. } => self.narrow(),
            Op::Wait { src, again } => match self.heap.resolve(self.slot(src)) {
                variable if variable.is_reference() => Err(self.wait_at(variable, self.pc.jump(again))),
                _ => self.jump(again),
            },
            Op::Add { dst, a, b, .. } => self.arithmetic(Builtin::ADD, dst, a, b),
            Op::Subtract { dst, a, b, .. } => self.arithmetic(Builtin::SUBTRACT, dst, a, b),
            Op::Arithmetic { operator, dst, a, b, .. } | Op::Builtin { operator, dst, a, b, .. } => {
                self.arithmetic(operator, dst, a, b)
            }
            Op::AddWord { dst, a, word, .. } => {
                let (value, _) = self.demand_both(a, a)?;
                self.compute(Builtin::ADD, dst, value, word)
            }
            Op::Compare { general, .. } => self.jump(general),
            Op::CompareWord { holds, a, other, word, .. } => self.compare_with_atom(holds, a, other, word),
            Op::Order { dst, a, b } => self.order(dst, self.slot(a), self.slot(b)),
            Op::Normalize { depth, dst, src } => self.normalize(depth, dst, self.slot(src)),
            Op::Runtime(operation) => match operation {
                Runtime::Answer => self.answer(),
                Runtime::Suspend => self.suspend(),
                Runtime::Resume => self.resume(),
                Runtime::ReturnOverdue => self.return_overdue(),
                Runtime::Fork => self.fork(),
                Runtime::Join => self.join(),
                Runtime::Finish => self.finish(),
                Runtime::Turns => self.turns(),
                Runtime::Watch => self.watch(),
                Runtime::NextWatch => self.next_watch(),
                Runtime::Propagate => self.propagate(),
                Runtime::Ahead => self.next_turn_ahead(),
                Runtime::Deepen => self.deepen(),
                Runtime::Encapsulate => self.encapsulate(),
                Runtime::CallHost => self.call_host(),
                Runtime::Pull => self.pull(),
                Runtime::Unfold => self.unfold(),
                Runtime::CallStored => self.call_stored(),
                Runtime::HasRow => self.has_row(),
                Runtime::CallTabled => self.call_tabled(),
                Runtime::Work => self.work(),
                Runtime::Record => self.record(),
                Runtime::Settle => self.settle_table(),
                Runtime::NextStored => self.next_stored(),
                Runtime::NextRow => self.next_row(),
                Runtime::NextOpen => self.next_open(),
                Runtime::CallGiven { may_retry } => self.call_given(may_retry),
                Runtime::NextGiven => self.next_given(),
                Runtime::MatchGiven => self.match_given(),
                Runtime::UnfoldGiven => self.unfold_given(),
                Runtime::Shortcut { shortcut, may_retry } => self.shortcut(shortcut, may_retry),
                Runtime::Text(function) => self.text_function(function),
                Runtime::BeginMatch => self.begin_match(),
                Runtime::Match => self.match_lazily(),
                Runtime::EndMatch => self.end_match(),
                Runtime::Loan => self.look_into_loan(),
                Runtime::Constant => self.named_constant(),
                Runtime::Piece { is_item } => self.make_piece(is_item),
                Runtime::JoinPieces => self.join_pieces(),
                Runtime::LoadPart => self.load_next_part(),
            },
            ref op => unreachable!("the inner loop handles all of {op:?}"),
        }
    }

    pub(in crate::machine) fn jump(&mut self, offset: Offset) -> Step {
        self.pc = self.pc.jump(offset);
        Ok(())
    }

    fn constant(&mut self, cache: usize, image: &Image) -> Word {
        if cache == 0 {
            return self.load(image, &[]);
        }
        if self.constants.len() <= cache {
            self.constants.resize(cache + 1, Word::ZERO);
        }
        if self.constants[cache] == Word::ZERO {
            let constant = self.load(image, &[]);
            self.keep_constant(cache, constant);
        }
        self.constants[cache]
    }

    /// Has backtracking leave what has just been put into the heap.
    pub(in crate::machine) fn keep_constant(&mut self, number: usize, constant: Word) {
        self.constants[number] = constant;
        self.heap.kept = self.heap.top;
        self.set_fence();
    }

    fn pack(&mut self, dst: Slot, shape: Word, header: Option<Word>, args: &[Slot]) -> Step {
        let address = self.heap.allocate(usize::from(header.is_some()) + args.len());
        let fields =
            header.into_iter().chain(args.iter().map(|&slot| self.stack[self.fp + usize::from(slot)]));
        self.heap.words[address..self.heap.top]
            .iter_mut()
            .zip(fields)
            .for_each(|(place, word)| *place = word);
        self.deliver(dst, shape.at(address))
    }

    fn thunk(&mut self, dst: Slot, entry: Pc, args: &[Slot]) -> Step {
        self.pack(dst, Word::REFERENCE, Some(entry.to_thunk()), args)
    }

    /// Reads the arguments of a call before its frame overwrites them.
    #[inline(always)]
    fn gather(&mut self, args: &[Slot]) {
        self.arguments.clear();
        self.arguments.extend(args.iter().map(|&slot| self.stack[self.fp + usize::from(slot)]));
    }

    /// Starts a procedure in the current frame, on the gathered arguments.
    #[inline(always)]
    pub(in crate::machine) fn call(&mut self, entry: Pc) -> Step {
        for (index, &argument) in self.arguments.iter().enumerate() {
            self.stack[self.fp + index] = argument;
        }
        self.pc = entry;
        self.fuel -= 1;
        Ok(())
    }

    fn speculate(&mut self, dst: Slot, entry: Pc, args: &[Slot]) -> Step {
        debug_assert_ne!(dst, NO_SLOT);
        if let Some(left) = self.tentative.allowance.skip.checked_sub(1) {
            self.tentative.allowance.skip = left;
            return self.thunk(dst, entry, args);
        }
        self.gather(args);
        self.push_mark(self.pc.next(), dst, 0, Purpose::Argument.flags(false));
        self.call(entry)
    }

    /// [`Op::Apply`] on a value or an unbound variable.
    fn apply(&mut self, dst: Slot, closure: Word, args: &[Slot]) -> Step {
        if closure.is_reference() {
            return Err(self.wait_for(closure));
        }
        if !closure.is(Kind::Closure) {
            return Err(self.raise(Fault::IllTyped));
        }
        let entry = Pc::from_word(self.heap.field(closure, 0));
        if usize::from(entry.get().arity) != args.len() + closure.size() - 1 {
            return Err(self.raise(Fault::IllTyped));
        }
        self.gather(args);
        self.arguments.extend((1..closure.size()).map(|index| self.heap.field(closure, index)));
        self.push_unless_tail(dst);
        self.call(entry)
    }

    fn arithmetic(&mut self, operator: Builtin, dst: Slot, a: Slot, b: Slot) -> Step {
        let (a, b) = self.demand_both(a, b)?;
        self.compute(operator, dst, a, b)
    }

    fn compute(&mut self, operator: Builtin, dst: Slot, a: Word, b: Word) -> Step {
        let read = |word: Word, of| match of {
            Scalar::Int => self.heap.as_integer(word),
            Scalar::Float => self.heap.as_float(word).map(Float::code),
            _ => word.as_scalar(of),
        };
        let value = operator.compute([a, b], read).map_err(|kind| self.raise(Fault::Plain(kind)))?;
        let result = match operator.result() {
            Scalar::Float => self.heap.float(Float::from_code(value)),
            of => Word::scalar(value, of).unwrap_or_else(|| self.heap.integer(value)),
        };
        self.deliver(dst, result)
    }

    fn compare_with_atom(&mut self, holds: Relation, a: Slot, other: Offset, atom: Word) -> Step {
        let (value, _) = self.demand_both(a, a)?;
        let ordering = match self.heap.as_integer(value) {
            Some(value) => value.cmp(&atom.as_small()),
            None => value.shape().cmp(&atom.shape()),
        };
        self.jump(if holds.admits(ordering) { 1 } else { other })
    }
}
