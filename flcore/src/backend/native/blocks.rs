//! Jumps in a language without `goto`.
//!
//! Instructions are put in an order in which nearly all jumps go forwards. Each target then closes a
//! labelled block that opens at the very start, and a jump is a `break` out of that block.

use std::collections::{BTreeSet, HashMap};
use std::fmt::Write;

use super::procedure::Number;

/// The instructions that can be reached from some entries, in reverse postorder.
pub(super) struct Layout {
    order: Vec<Number>,
    positions: HashMap<Number, usize>,
}

impl Layout {
    /// The last of an instruction's `successors` follows it directly if it can.
    pub fn new(entries: &[Number], successors: impl Fn(Number) -> Vec<Number>) -> Self {
        let (mut order, mut seen) = (Vec::new(), BTreeSet::new());
        let mut pending: Vec<(Number, bool)> = entries.iter().rev().map(|&entry| (entry, false)).collect();
        while let Some((number, finished)) = pending.pop() {
            if finished {
                order.push(number);
            } else if seen.insert(number) {
                pending.push((number, true));
                pending.extend(successors(number).into_iter().rev().map(|next| (next, false)));
            }
        }
        order.reverse();
        Self { positions: order.iter().copied().zip(0..).collect(), order }
    }

    pub fn numbers(&self) -> &[Number] {
        &self.order
    }

    /// Writes `head`, which ends in a jump, and then each instruction as `translate` gives it.
    pub fn write(
        &self,
        text: &mut String,
        head: impl FnOnce(&mut Jumps) -> String,
        translate: impl Fn(Number, &mut Jumps) -> String,
    ) {
        let mut jumps = Jumps { layout: self, next: 0, targets: BTreeSet::new() };
        let head = head(&mut jumps);
        let mut bodies = Vec::new();
        for &number in &self.order {
            jumps.next += 1;
            bodies.push(translate(number, &mut jumps));
        }
        for position in jumps.targets.iter().rev() {
            _ = write!(text, "'i{}: {{", self.order[*position]);
        }
        text.push_str(&head);
        for (position, body) in bodies.iter().enumerate() {
            _ = writeln!(text, "{}{body}", if jumps.targets.contains(&position) { "}" } else { "" });
        }
    }
}

/// The jumps that one instruction can make.
pub(super) struct Jumps<'a> {
    layout: &'a Layout,
    /// The position after the current instruction.
    next: usize,
    targets: BTreeSet<usize>,
}

impl Jumps<'_> {
    /// A statement that goes to `target`, if that lies ahead.
    pub fn to(&mut self, target: Number) -> Option<String> {
        let position = *self.layout.positions.get(&target).filter(|&&position| position >= self.next)?;
        self.targets.insert(position);
        Some(format!("break 'i{target};"))
    }

    /// The same as the last statement of an instruction, where it may be empty.
    pub fn on_to(&mut self, target: Number) -> Option<String> {
        if self.layout.order.get(self.next) == Some(&target) { Some(String::new()) } else { self.to(target) }
    }
}
