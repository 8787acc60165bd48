//! `if`, `&&`, `||` and `!` on an unknown truth value.
//!
//! Both arms are evaluated [tentatively](crate::machine::tentative), which here allows making nodes. If they give numbers or truth
//! values, the result is one more node, and otherwise there is a choice.

use super::solver::Number::{Known, Unknown};
use super::{Operand, numbers};
use crate::machine::code::routines;
use crate::machine::code::{Op, Pc, Slot};
use crate::machine::memory::stack::{Contents, Link};
use crate::machine::memory::word::{Kind, Word};
use crate::machine::tentative::Mark;
use crate::machine::tentative::pause::Pause;
use crate::machine::{Machine, Step};

const TRUTH: Slot = 0;
/// For `true`, and for `false`.
const ARMS: [Slot; 2] = [1, 2];
/// The number of the place in the code.
const SITE: Slot = 3;
/// How many arms have had their try.
const TRIED: Slot = 4;

/// The polls that the arms of one `if` may take.
const PATIENCE: u32 = 256;

/// How far the machine looks for what becomes of `false`.
const MOST_FRAMES: usize = 24;
const MOST_INSTRUCTIONS: usize = 8;

/// What code does with `false` in a slot, if it either fails or returns it: whether it fails.
fn fate_of_false(mut pc: Pc, mut holder: Slot) -> Option<bool> {
    for _ in 0..MOST_INSTRUCTIONS {
        pc = pc.jump(match pc.get().op {
            Op::Fail => return Some(true),
            Op::ReturnWord { word: Word::FALSE } => return Some(false),
            Op::Return { src } | Op::Enter { src } if src == holder => return Some(false),
            Op::Goto { to } => to,
            Op::Evaluate { src } if src == holder => 1,
            Op::Branch { src, other, .. } if src == holder => other,
            Op::Test0 { src, other, word } if src == holder => {
                if word == Word::FALSE {
                    1
                } else {
                    other
                }
            }
            Op::Move { dst, src } if src == holder => (holder = dst, 1).1,
            Op::Load { dst, word: Word::FALSE } => (holder = dst, 1).1,
            _ => return None,
        });
    }
    None
}

impl Machine {
    /// [`Runtime::Reify`](crate::machine::code::Runtime). It goes on if the truth value is a plain variable.
    pub(in crate::machine) fn reify(&mut self) -> Step {
        let word = self.demand(TRUTH)?;
        let Some(truth) = self.operand(word) else { return self.jump(1) };
        if word.is_reference() {
            self.may_make_nodes()?;
        }
        let node = match truth.number {
            Known(value) => return self.enter_arm(value != 1),
            Unknown(node) => node,
        };
        let arms = ARMS.map(|slot| self.heap.resolve(self.slot(slot)));
        let is_dead = |arm: &Word| match *arm {
            Word::FALSE => !self.is_tentative() && self.is_false_fatal(),
            arm => arm.is_reference() && self.paused_for(arm) == Some(Pause::Failed),
        };
        if let Some(dead) = arms.iter().position(is_dead) {
            self.commit()?;
            return self.take_arm(word, dead == 0);
        }
        let (site, mut values) = (self.slot(SITE).as_count() as u32, Vec::new());
        for (side, arm) in arms.into_iter().enumerate() {
            if let Some(value) = self.operand(arm) {
                values.push(value);
                continue;
            }
            let is_thunk = arm.is_reference() && self.heap.content(arm).is_thunk();
            if is_thunk && self.slot(TRIED).as_count() <= side && !self.solver().is_shunned(site) {
                self.set(TRIED, Word::count(side + 1));
                self.evaluate_reifying(arm, self.pc, ARMS[side]);
                return Ok(());
            }
            self.commit()?;
            if is_thunk && self.paused_for(arm) == Some(Pause::Interrupted) && !self.solver().is_shunned(site)
            {
                self.constrain(|solver| {
                    solver.shun(site);
                    Ok(())
                })?;
            }
            let is_second = self.choose(0..2)? == 1;
            return self.take_arm(word, is_second);
        }
        let (is_truth, both) = (values[0].is_truth, [values[0].number, values[1].number]);
        let number = self.constrain(|solver| {
            Ok(if is_truth { solver.choose_truth(truth.number, both) } else { solver.choose(node, both) })
        })?;
        let result = self.word_for(Operand { number, is_truth });
        self.leave(result)
    }

    fn take_arm(&mut self, truth: Word, is_second: bool) -> Step {
        self.bind(truth, Word::boolean(!is_second));
        self.enter_arm(is_second)
    }

    fn enter_arm(&mut self, is_second: bool) -> Step {
        self.start(routines::code().enter, [self.slot(ARMS[usize::from(is_second)])]);
        Ok(())
    }

    /// Evaluates a thunk under a mark that allows nodes, and goes on at `resume` with what has become of it in `dst`.
    pub(super) fn evaluate_reifying(&mut self, thunk: Word, resume: Pc, dst: Slot) {
        if !self.is_tentative() {
            numbers(&mut self.numbers).age = 0;
        }
        self.push_mark(resume, dst, Link::REIFYING, Mark::EARLY);
        self.enter_under_mark(thunk);
    }

    /// Notes a poll. Returns whether it has given up a reification.
    pub(in crate::machine) fn tick_reification(&mut self) -> bool {
        let outer =
            |mark: &Mark| Some(Mark(self.link_operand(mark.frame()))).filter(|&outer| outer != Mark::NONE);
        let marks = std::iter::successors(Some(self.tentative.mark).filter(|_| self.is_tentative()), outer);
        let Some(outermost) = marks.last().filter(|mark| self.link(mark.frame()).has(Link::REIFYING)) else {
            return false;
        };
        numbers(&mut self.numbers).age += 1;
        numbers(&mut self.numbers).age > PATIENCE && self.pause(outermost.frame(), Pause::Interrupted).is_ok()
    }

    /// Whether returning `false` is sure to fail the branch, as it is in a guard.
    fn is_false_fatal(&self) -> bool {
        let on_stack = std::iter::successors(self.caller(self.fp), |frame| self.caller(frame.fp))
            .map(|frame| Some((frame.pc, frame.dst)));
        let frozen = std::iter::successors(Some(self.frozen), |&frame| {
            (frame != Word::NIL).then(|| self.heap.field(frame, 0))
        });
        let frozen = frozen.take(MOST_FRAMES).filter(|frame| !frame.is(Kind::Update)).map(|frame| {
            frame.is(Kind::Frame).then(|| {
                (Pc::from_word(self.heap.field(frame, 1)), Contents(self.heap.field(frame, 2)).dst())
            })
        });
        let mut fates = on_stack
            .chain(frozen)
            .take(MOST_FRAMES)
            .map(|frame| frame.and_then(|(pc, dst)| fate_of_false(pc, dst)));
        fates.find(|&fate| fate != Some(false)) == Some(Some(true))
    }
}
