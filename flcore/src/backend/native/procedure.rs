//! Bytecode as the generator reads it: procedures of numbered instructions.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use crate::ir::rules::Builtin;
use crate::machine::code::{
    NARROW_FRAME, NO_SLOT, Offset, Op, Pc, Relation, Segment, Shape, Slot, Table, routines,
};
use crate::machine::memory::word::Word;

/// A longer procedure stays bytecode. It is mostly a table, and would cost more to build than it gains.
const LONGEST: usize = 300;

/// The position of an instruction in its segment.
pub(super) type Number = usize;

pub(super) struct Procedure<'a> {
    code: Pc,
    segment: &'a Segment,
    pub start: Number,
    end: Number,
    /// The instructions that jump to each.
    sources: HashMap<Number, Vec<Number>>,
    /// Whether its program has a stored or a tabled function.
    pub relates: bool,
}

/// The procedures to translate, each soon after one that refers to it.
pub(super) struct Procedures<'a>(IndexMap<Number, Procedure<'a>>);

impl<'a> Procedures<'a> {
    pub fn reachable(segment: &'a Segment, roots: impl Iterator<Item = Pc>) -> Self {
        let code = Pc::of(segment.instructions.as_ptr());
        let roots: Vec<Number> = roots.map(|root| root.number(code)).collect();
        let calls = [routines::code().call_stored, routines::code().call_tabled].map(Some);
        let relates = segment.instructions.iter().any(|instruction| calls.contains(&instruction.op.entry()));
        let (mut found, mut pending) = (IndexMap::new(), roots.clone());
        while let Some(start) = pending.pop() {
            if !found.contains_key(&start) {
                let after = segment.starts.partition_point(|&other| other <= start);
                let end = segment.starts.get(after).copied().unwrap_or(segment.instructions.len());
                let procedure = Procedure { code, segment, start, end, sources: HashMap::new(), relates };
                pending.extend((start..end).rev().filter_map(|number| procedure.callee(number)));
                found.insert(start, procedure);
            }
        }
        let is_narrow =
            |procedure: &Procedure| procedure.numbers().all(|number| procedure.top(number) <= NARROW_FRAME);
        let calls = found
            .values()
            .flat_map(|caller| caller.numbers().filter_map(|number| caller.call(number)?.callee));
        let called: HashSet<Number> = calls.chain(roots).collect();
        found.retain(|start, procedure| {
            procedure.len() <= LONGEST
                && is_narrow(procedure)
                && (called.contains(start) || !procedure.is_one_operation())
        });
        for procedure in found.values_mut() {
            for from in procedure.numbers() {
                procedure
                    .jumps(from)
                    .into_iter()
                    .for_each(|to| procedure.sources.entry(to).or_default().push(from));
            }
        }
        Self(found)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Procedure<'a>> {
        self.0.values()
    }

    pub fn get(&self, start: Number) -> Option<&Procedure<'a>> {
        self.0.get(&start)
    }
}

/// A call in any of its encodings.
pub(super) struct Call {
    /// [`NO_SLOT`] for a tail call.
    pub dst: Slot,
    pub is_speculative: bool,
    /// `None` for a routine.
    pub callee: Option<Number>,
    pub args: Vec<Slot>,
}

/// Arithmetic in any of its encodings.
pub(super) struct Calculation {
    pub dst: Slot,
    /// A method of `Word`, or of `Registers` if it has a float.
    pub method: String,
    pub has_float: bool,
    /// Each is a slot's variable or a literal.
    pub operands: [String; 2],
    pub guess: Offset,
}

/// A comparison in any of its encodings.
pub(super) struct Comparison {
    pub operands: [String; 2],
    /// An expression that says whether it holds, if the operands are atoms.
    pub holds: String,
    pub other: Offset,
    pub guess: Offset,
}

pub(super) fn literal(word: Word) -> String {
    format!("Word({})", word.0)
}

impl<'a> Procedure<'a> {
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    pub fn numbers(&self) -> std::ops::Range<Number> {
        self.start..self.end
    }

    pub fn op(&self, number: Number) -> &'a Op {
        &self.segment.instructions[number].op
    }

    pub fn top(&self, number: Number) -> Slot {
        self.segment.instructions[number].top
    }

    pub fn arity(&self) -> usize {
        self.segment.instructions[self.start].arity.into()
    }

    /// The slots that are live at an instruction, apart from `skipped`.
    pub fn live(&self, number: Number, skipped: Slot) -> Vec<usize> {
        let mut slots = Vec::new();
        self.code.jump(number as Offset).for_each_live(skipped, |slot| slots.push(slot));
        slots
    }

    /// One more than the highest slot that it uses.
    pub fn frame_size(&self) -> usize {
        let written = self.numbers().filter_map(|number| Some(usize::from(self.op(number).writes()?.end)));
        written.fold(self.arity(), usize::max)
    }

    pub fn reads(&self, number: Number) -> Vec<Slot> {
        let mut slots = Vec::new();
        self.op(number).for_each_read(|slot| slots.push(slot));
        slots
    }

    pub fn jumps(&self, number: Number) -> Vec<Number> {
        let mut targets = Vec::new();
        self.op(number)
            .clone()
            .for_each_jump(|offset| targets.push(number.wrapping_add_signed(*offset as isize)));
        targets
    }

    pub fn sources(&self, number: Number) -> &[Number] {
        self.sources.get(&number).map_or(&[], Vec::as_slice)
    }

    /// The procedure of this segment that an instruction calls or delays.
    pub fn callee(&self, number: Number) -> Option<Number> {
        let callee = self.op(number).entry()?.number(self.code);
        (callee < self.segment.instructions.len()).then_some(callee)
    }

    pub fn call(&self, number: Number) -> Option<Call> {
        let (dst, is_speculative) = match *self.op(number) {
            Op::Jump2 { .. } | Op::Jump4 { .. } | Op::Jump6 { .. } => (NO_SLOT, false),
            Op::Call2 { dst, .. } | Op::Call6 { dst, .. } | Op::Call { dst, .. } => (dst, false),
            Op::Speculate6 { dst, .. } | Op::Speculate { dst, .. } => (dst, true),
            _ => return None,
        };
        let mut args = self.reads(number);
        args.truncate(self.op(number).entry()?.get().arity.into());
        Some(Call { dst, is_speculative, callee: self.callee(number), args })
    }

    /// Whether all it does is one arithmetic operation. As a thunk, that is made only when an operand is
    /// not known yet, so such procedures are many and rarely run.
    fn is_one_operation(&self) -> bool {
        let mut work = self
            .numbers()
            .filter(|&number| !matches!(self.op(number), Op::Cheap | Op::Load { .. } | Op::Return { .. }));
        work.next().is_some_and(|number| self.calculation(number).is_some()) && work.next().is_none()
    }

    /// For a narrowing step with one alternative: that, and the test that takes it apart.
    pub fn only_alternative(&self, number: Number) -> Option<(Word, Number)> {
        let Op::Narrow { again, ref alternatives, .. } = *self.op(number) else { return None };
        let [Shape::Word(word)] = alternatives.shapes[..] else { return None };
        let test = number.wrapping_add_signed(again as isize);
        matches!(self.op(test), Op::Test0 { .. } | Op::Test1 { .. } | Op::Test2 { .. } | Op::Test { .. })
            .then_some((word, test))
    }

    /// Whether an instruction is a tail call of this very procedure.
    pub fn loops_at(&self, number: Number) -> bool {
        self.call(number).is_some_and(|call| call.dst == NO_SLOT && call.callee == Some(self.start))
    }

    /// Whether an instruction makes a thunk of this very procedure.
    pub fn delays_itself_at(&self, number: Number) -> bool {
        matches!(self.op(number), Op::Thunk2 { .. } | Op::Thunk6 { .. })
            && self.callee(number) == Some(self.start)
    }

    pub fn calculation(&self, number: Number) -> Option<Calculation> {
        let (operator, dst, a, b, guess) = match *self.op(number) {
            Op::Add { dst, a, b, guess } => (Builtin::ADD, dst, a, format!("s{b}"), guess),
            Op::Subtract { dst, a, b, guess } => (Builtin::SUBTRACT, dst, a, format!("s{b}"), guess),
            Op::AddWord { dst, a, guess, word } => (Builtin::ADD, dst, a, literal(word), guess),
            Op::Arithmetic { operator, dst, a, b, guess } | Op::Builtin { operator, dst, a, b, guess } => {
                (operator, dst, a, format!("s{b}"), guess)
            }
            _ => return None,
        };
        let method = match operator {
            Builtin::ADD => "plus".into(),
            Builtin::SUBTRACT => "minus".into(),
            Builtin::MULTIPLY => "times".into(),
            Builtin::DIVIDE => "over".into(),
            Builtin::REMAINDER => "modulo".into(),
            Builtin(row) => format!("by_row::<{row}>"),
        };
        Some(Calculation {
            dst,
            method,
            has_float: operator.has_float(),
            operands: [format!("s{a}"), b],
            guess,
        })
    }

    pub fn comparison(&self, number: Number) -> Option<Comparison> {
        let (relation, a, b, other, guess): (Relation, _, _, _, _) = match *self.op(number) {
            Op::Compare { holds, a, b, other, guess, .. } => (holds, a, format!("s{b}"), other, guess),
            Op::CompareWord { holds, a, other, guess, word } => (holds, a, literal(word), other, guess),
            _ => return None,
        };
        let holds = format!("((s{a}.0 as i64) {} ({b}.0 as i64))", relation.operator());
        Some(Comparison { operands: [format!("s{a}"), b], holds, other, guess })
    }
}

/// The arms of a `match` on the key of a word, leaving out those that go to `other`.
pub(super) fn arms(table: &Table, other: Offset, mut go: impl FnMut(Offset) -> String) -> String {
    let cases = table.entries().filter(|case| case.1 != other);
    cases.map(|(key, to)| format!("Some({key}) => {{ {} }}", go(to))).collect()
}
