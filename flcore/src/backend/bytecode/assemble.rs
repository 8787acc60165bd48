//! Turns instructions with labels into a linked segment, with the live slots of each instruction.

use std::sync::Arc;

use crate::ir::flat::FunctionId;
use crate::machine::LINK_SIZE;
use crate::machine::code::{Instruction, NARROW_FRAME, NO_SLOT, Offset, Op, Pc, Segment, Slot, SlotSet};

/// A place in a procedure. Instructions hold it where their offsets will be, and it is never 0.
pub(super) type Label = Offset;

/// A search has a table up to the highest number of a constant that it uses. So a constant gets a number
/// only while the numbers are below this many for each of its words.
const NUMBERS_PER_WORD: usize = 128;

pub(super) enum Item {
    Op(Op),
    Label(Label),
}

/// The code of one procedure, before it is assembled.
pub(super) struct Draft {
    pub items: Vec<Item>,
    pub labels: usize,
    pub arity: usize,
    pub frame_size: usize,
}

pub(super) struct Assembler<'a> {
    segment: Segment,
    known: &'a [Pc],
    /// Where each procedure starts. The definitions come first, then the code lifted out of them.
    starts: Vec<usize>,
    definitions: usize,
    caches_constants: bool,
    names: Vec<(usize, Option<Arc<str>>)>,
}

impl<'a> Assembler<'a> {
    pub fn new(segment: Segment, known: &'a [Pc], definitions: usize, caches_constants: bool) -> Self {
        Self {
            segment,
            known,
            starts: vec![0; definitions],
            definitions,
            names: Vec::new(),
            caches_constants,
        }
    }

    pub fn entry(&self, function: FunctionId) -> Pc {
        self.known
            .get(function.index())
            .copied()
            .unwrap_or_else(|| Pc::unlinked(function.index() - self.known.len()))
    }

    /// The entry of a procedure that is yet to be added.
    pub fn reserve(&mut self) -> Pc {
        self.starts.push(0);
        Pc::unlinked(self.starts.len() - 1)
    }

    /// The number of an instruction that probes.
    pub fn site(&mut self) -> u32 {
        self.segment.sites += 1;
        self.segment.sites - 1
    }

    /// The number under which to keep a constant of so many words, or 0 if it is copied at each use.
    pub fn constant_number(&mut self, words: usize) -> u32 {
        let has_room = self.caches_constants && self.segment.cached_constants < NUMBERS_PER_WORD * words;
        if has_room { self.new_constant() } else { 0 }
    }

    pub fn new_constant(&mut self) -> u32 {
        self.segment.cached_constants += 1;
        self.segment.cached_constants as u32
    }

    /// The procedures from here on are part of this function.
    pub fn begin_function(&mut self, name: Option<Arc<str>>) {
        self.names.push((self.segment.instructions.len(), name));
    }

    pub fn add(&mut self, entry: Pc, draft: Draft) {
        let mut ops = resolve(draft.items, draft.labels);
        let live = liveness(&mut ops);
        // The machine relies on this: no slot is read, or seen by the collector, before it is written.
        assert!(live[0].top() <= draft.arity, "a procedure reads a slot that it has not set");

        let instructions = &mut self.segment.instructions;
        self.starts[entry.unlinked_index().expect("each procedure is added once")] = instructions.len();
        self.segment.starts.push(instructions.len());
        self.segment.frame_size = self.segment.frame_size.max(draft.frame_size);
        let (count, mut wide) = (ops.len(), Vec::<&SlotSet>::new());
        for (index, mut op) in ops.into_iter().enumerate() {
            op.for_each_jump(|target| *target -= index as Offset + 1);
            let distance = match op {
                Op::Call { dst, .. } if dst != NO_SLOT => {
                    let mut kept = live[index + 1].clone();
                    kept.remove(dst);
                    kept.top() + LINK_SIZE
                }
                _ => 0,
            };
            let (slots, top) = (&live[index], live[index].top() as Slot);
            if top > NARROW_FRAME && wide.last() != Some(&slots) {
                wide.push(slots);
            }
            let live =
                if top > NARROW_FRAME { (count + wide.len() - 1 - index) as u32 } else { slots.narrow() };
            instructions.push(Instruction {
                op: op.shortened(distance),
                live,
                top,
                arity: draft.arity as Slot,
            });
        }
        let tables = wide.into_iter().map(|slots| Op::Live(Box::new(slots.clone())));
        instructions.extend(tables.map(|op| Instruction { op, live: 0, top: 0, arity: 0 }));
    }

    /// The segment, and the entry of each definition.
    pub fn link(mut self) -> (Segment, Vec<Pc>) {
        self.segment.instructions.shrink_to_fit();
        let first = self.segment.instructions.as_mut_ptr();
        let at = |index: usize| Pc::of(first.wrapping_add(index));
        for instruction in &mut self.segment.instructions {
            if let Some(entry) = instruction.op.entry_mut()
                && let Some(index) = entry.unlinked_index()
            {
                *entry = at(self.starts[index]);
            }
        }
        self.segment.functions = self.names.into_iter().map(|(start, name)| (at(start), name)).collect();
        self.segment.admit();
        (self.segment, self.starts[..self.definitions].iter().map(|&start| at(start)).collect())
    }
}

/// Replaces each label by its instruction's index plus 1. Jumps to jumps are shortened, and
/// instructions that cannot be reached or have no effect are left out.
fn resolve(items: Vec<Item>, labels: usize) -> Vec<Op> {
    let (mut ops, mut places) = (Vec::with_capacity(items.len()), vec![0; labels + 1]);
    for item in items {
        match item {
            Item::Op(op) => ops.push(op),
            Item::Label(label) => places[label as usize] = ops.len(),
        }
    }
    // Only instructions that test something jump back, so chains of `Goto` end.
    let mut ends: Vec<usize> = (0..ops.len()).collect();
    for index in (0..ops.len()).rev() {
        while let Op::Goto { to } = ops[ends[index]] {
            ends[index] = ends[places[to as usize]];
        }
    }

    let (mut kept, mut pending) = (vec![false; ops.len()], vec![0]);
    while let Some(index) = pending.pop() {
        if std::mem::replace(&mut kept[index], true) {
            continue;
        }
        ops[index].for_each_jump(|label| {
            pending.push(ends[places[*label as usize]]);
            *label = ends[places[*label as usize]] as Offset + 1;
        });
        pending.extend(ops[index].writes().map(|_| index + 1));
    }
    let mut next = usize::MAX;
    for index in (0..ops.len()).rev() {
        kept[index] &= !matches!(ops[index], Op::Goto { to } if to as usize - 1 == next);
        if kept[index] {
            next = index;
        }
    }

    let numbers: Vec<Offset> = kept
        .iter()
        .scan(0, |count, &kept| Some(std::mem::replace(count, *count + Offset::from(kept))))
        .collect();
    let mut ops: Vec<Op> = ops.into_iter().zip(kept).filter_map(|(op, kept)| kept.then_some(op)).collect();
    ops.iter_mut().for_each(|op| op.for_each_jump(|target| *target = numbers[*target as usize - 1] + 1));
    ops
}

/// The slots that are live before each instruction.
fn liveness(ops: &mut [Op]) -> Vec<SlotSet> {
    let mut live = vec![SlotSet::default(); ops.len()];
    let mut changed = true;
    while std::mem::take(&mut changed) {
        for (index, op) in ops.iter_mut().enumerate().rev() {
            let mut slots = SlotSet::default();
            if let Some(written) = op.writes() {
                slots.add_all(&live[index + 1]);
                written.for_each(|slot| slots.remove(slot));
            }
            op.for_each_jump(|target| slots.add_all(&live[*target as usize - 1]));
            op.for_each_read(|slot| slots.insert(slot));
            changed |= slots != live[index];
            live[index] = slots;
        }
    }
    live
}
