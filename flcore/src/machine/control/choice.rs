//! Choice points, backtracking, and the controls with which a search strategy steers them.

use std::ops::Range;

use super::threads::Threads;
use crate::machine::code::{Op, Pc, Shape, routines};
use crate::machine::memory::word::{Address, Word};
use crate::machine::{Event, LINK_SIZE, Machine, POLL_INTERVAL, Step, Stop};

/// Where to go on when a branch fails.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct ChoicePoint {
    pub frames: Word,
    pub threads: Threads,
    pub heap_top: Address,
    pub trail_length: usize,
    pub open: Open,
    /// The length of the path before this choice, if the search is steered.
    pub depth: u32,
}

/// The alternatives that a choice point still has.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) enum Open {
    /// One: its frames go on there.
    Other,
    /// Those from `next` on: its frames make the choice again.
    Numbered { next: u32, count: u32 },
    /// Whichever the strategy asks for. Failure stops here.
    Anchor,
}

impl Open {
    /// Takes the next alternative: its number, if it has one, and whether any is left. An anchor has none.
    #[inline(always)]
    pub fn take(&mut self) -> Option<(Option<u32>, bool)> {
        match self {
            Self::Anchor => None,
            Self::Other => Some((None, false)),
            Self::Numbered { next, count } => {
                *next += 1;
                Some((Some(*next - 1), next != count))
            }
        }
    }
}

/// The address below which a write is trailed.
#[inline(always)]
pub(in crate::machine) fn barrier(choices: &[ChoicePoint], old_top: Address) -> Address {
    choices.last().map_or(0, |newest| newest.heap_top).max(old_top)
}

/// Writes `arity` fields at `address`, and after them a new variable for each.
#[inline(always)]
pub(in crate::machine) fn fresh_fields(address: Address, arity: usize, mut write: impl FnMut(Address, Word)) {
    for field in address..address + arity {
        write(field, Word::REFERENCE.at(field + arity));
        write(field + arity, Word::UNBOUND);
    }
}

/// The state of a search that counts or dictates choices.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Steering {
    /// The alternative taken at each choice so far.
    path: Vec<u32>,
    /// After this many choices, the next one is reported rather than made.
    horizon: usize,
    /// Whether steering ends with the choice that has been dictated.
    is_ending: bool,
}

impl Steering {
    pub fn bytes(&self) -> usize {
        self.path.capacity() * size_of::<u32>()
    }
}

impl Machine {
    #[inline(always)]
    pub(in crate::machine) fn push_choice(&mut self, pc: Pc, open: Open, depth: usize) {
        let frames = self.capture(pc);
        let choice = self.open_choice(frames, self.heap.top, open, depth as u32);
        self.choices.push(choice);
    }

    /// The choice point that the caller is to push, for a heap that ends at `heap_top`.
    #[inline(always)]
    pub(in crate::machine) fn open_choice(
        &mut self,
        frames: Word,
        heap_top: Address,
        open: Open,
        depth: u32,
    ) -> ChoicePoint {
        self.heap.barrier = heap_top;
        self.statistics.choice_points += 1;
        self.tentative.choices += 1;
        ChoicePoint {
            frames,
            threads: self.threads,
            heap_top,
            trail_length: self.heap.trail.len(),
            open,
            depth,
        }
    }

    /// Picks one of several alternatives for the current instruction.
    #[inline(always)]
    pub(in crate::machine) fn choose(&mut self, Range { start, end }: Range<u32>) -> Step<u32> {
        self.afford_freezing()?;
        let is_plain = self.steering.is_none() && self.dictated.is_none() && self.left.is_none();
        if is_plain && self.choices.len() < self.most_choices {
            self.push_choice(self.pc, Open::Numbered { next: start + 1, count: end }, 0);
            return Ok(start);
        }
        self.choose_as_told(start..end)
    }

    #[inline(never)]
    fn choose_as_told(&mut self, Range { start, end }: Range<u32>) -> Step<u32> {
        let depth = self.depth();
        let alternative = match self.dictated.take() {
            Some(alternative) => alternative,
            None if self.steering.as_ref().is_some_and(|steering| depth >= steering.horizon) => {
                return Err(self.report(Event::Choice(end)));
            }
            None if self.choices.len() >= self.most_choices => return Err(self.report(Event::Crowded)),
            None => {
                let Range { start, end } = self.left.take().unwrap_or(start..end);
                self.push_choice(self.pc, Open::Numbered { next: start + 1, count: end }, depth);
                start
            }
        };
        if let Some(steering) = &mut self.steering {
            steering.path.push(alternative);
            // A path is replayed, so how its turns fall must depend on nothing else.
            self.tentative.allowance.restart();
            self.next_tick = self.now() + POLL_INTERVAL;
            self.steering.take_if(|steering| steering.is_ending);
        }
        self.tentative.choices += 1;
        Ok(alternative)
    }

    /// [`Op::Try`](crate::machine::code::Op).
    #[inline(never)]
    pub(in crate::machine) fn try_first(&mut self) -> Step {
        let Op::Try { other, .. } = self.pc.get().op else { unreachable!("only this instruction tries") };
        self.commit()?;
        self.afford_freezing()?;
        if self.steering.is_some() || self.choices.len() >= self.most_choices || self.dictated.is_some() {
            self.pc = self.pc.jump([1, other][self.choose_as_told(0..2)? as usize]);
        } else {
            self.push_choice(self.pc.jump(other), Open::Other, 0);
            self.pc = self.pc.next();
        }
        Ok(())
    }

    /// [`Op::Narrow`](crate::machine::code::Op) on an unbound variable.
    #[inline(never)]
    pub(in crate::machine) fn narrow(&mut self) -> Step {
        let Op::Narrow { src, again, ref alternatives } = self.pc.get().op else {
            unreachable!("only this instruction narrows")
        };
        let variable = self.heap.resolve(self.slot(src));
        // Another thread may have bound it since the tests.
        if variable.is_reference() && self.heap.content(variable).is_unbound() {
            let mut positions = 0..alternatives.shapes.len() as u32;
            if positions.is_empty() {
                return Err(Stop::Fail);
            }
            self.commit_for(variable)?;
            let is_decided = self.dictated.is_some() || self.left.is_some();
            let is_quiet = self.heap.content(variable) == Word::UNBOUND && self.threads.watches == 0;
            if positions.len() > 1 && !is_decided && is_quiet && self.steering.is_none() {
                positions = self.candidates(src, again, alternatives);
            }
            let shape = alternatives.at(match positions.len() {
                0 => return Err(Stop::Fail),
                1 => positions.start,
                _ => self.choose(positions)?,
            });
            let value = self.instance(shape);
            self.bind(variable, value);
            self.set(src, value);
        }
        self.pc = self.pc.jump(again);
        Ok(())
    }

    /// The most general value of this shape.
    #[inline(always)]
    pub(in crate::machine) fn instance(&mut self, shape: Shape) -> Word {
        match shape {
            Shape::Big(value) => self.heap.integer(value),
            Shape::Float(value) => self.heap.float(value),
            Shape::Word(word) => self.with_fresh_fields(word),
        }
    }

    /// An atom itself, or a constructor of that shape with a new variable for each field.
    #[inline(always)]
    pub(in crate::machine) fn with_fresh_fields(&mut self, shape: Word) -> Word {
        let arity = shape.field_count();
        if arity == 0 {
            return shape;
        }
        let address = self.heap.allocate(2 * arity);
        fresh_fields(address, arity, |place, word| self.heap[place] = word);
        shape.at(address)
    }

    /// Goes on with the newest open alternative, if there is one.
    #[inline(always)]
    pub(in crate::machine) fn backtrack(&mut self) -> bool {
        let Some(newest) = self.choices.last_mut() else { return false };
        let choice = *newest;
        let Some((position, stays)) = newest.open.take() else { return false };
        self.dictated = position.or(self.dictated);
        let index = self.choices.len() - 1;
        self.choices.truncate(index + usize::from(stays));
        if self.restore(index, &choice)
            && let (true, Open::Numbered { next, count }, None) = (stays, choice.open, &self.steering)
        {
            // What is being lifted must be older than the choice, which is therefore made again.
            self.choices.truncate(index);
            (self.dictated, self.left) = (None, Some(next..count));
            self.set_barrier();
        }
        self.fuel -= 1;
        true
    }

    #[inline(always)]
    pub(in crate::machine) fn set_barrier(&mut self) {
        self.heap.barrier = barrier(&self.choices, self.heap.old_top);
    }

    /// The top of the heap at the newest of the first `level` choice points, or 0.
    pub(in crate::machine) fn top_of_level(&self, level: usize) -> Address {
        self.choices[..level.min(self.choices.len())].last().map_or(0, |choice| choice.heap_top)
    }

    pub(in crate::machine) fn set_fence(&mut self) {
        let remembered = self.top_of_level(self.known.level()).max(self.waste_fence());
        self.fence = remembered.max(self.heap.old_top).max(self.heap.kept.saturating_sub(1));
    }

    /// Returns to the state of choice point number `index`, which is the newest or has just been dropped.
    /// Returns whether something is being [lifted](crate::machine::tentative::lift) first.
    #[inline(always)]
    fn restore(&mut self, index: usize, choice: &ChoicePoint) -> bool {
        self.heap.undo(choice.trail_length);
        self.heap.top = choice.heap_top.max(self.heap.kept);
        if choice.heap_top <= self.heap.old_top {
            self.heap.old_top = choice.heap_top;
            self.generations.old_trail = self.generations.old_trail.min(choice.trail_length);
            self.generations.old_choices = self.generations.old_choices.min(index);
        }
        if let Some(kept) = self.choices.get_mut(index) {
            kept.heap_top = self.heap.top;
        }
        self.set_barrier();
        self.tentative.choices += 1;
        self.threads = choice.threads;
        self.switch_to(choice.frames);
        if let Some(steering) = &mut self.steering {
            steering.path.truncate(choice.depth as usize);
        }
        if choice.heap_top > self.fence {
            return false;
        }
        self.known.backtrack(index);
        let lifts = self.lift(index, choice.heap_top);
        self.set_fence();
        lifts
    }

    /// Gives up the current branch: the next run backtracks.
    pub fn abandon(&mut self) {
        self.clear_stack();
        self.frozen = Word::NIL;
        self.woken.clear();
        (self.attention, self.retry_due, self.policy.wanted) = (false, false, 0);
        (self.dictated, self.left, self.ahead) = (None, None, 0);
        self.pc = routines::code().fail;
    }

    /// From now on, records the path, and reports each choice after the first `horizon`.
    pub fn steer(&mut self, horizon: usize) {
        self.steering.get_or_insert_default().horizon = horizon;
    }

    /// Searches depth first from here, at full speed, once any dictated choice has been made.
    pub fn stop_steering(&mut self) {
        match (&mut self.steering, self.dictated) {
            (Some(steering), Some(_)) => steering.is_ending = true,
            _ => self.steering = None,
        }
    }

    /// The alternatives taken on this branch, if the search is steered.
    pub fn path(&self) -> &[u32] {
        self.steering.as_ref().map_or(&[], |steering| &steering.path)
    }

    pub fn depth(&self) -> usize {
        self.path().len()
    }

    /// After [`Event::Choice`]: takes only these alternatives, of which there is at least one.
    pub fn dictate(&mut self, alternatives: Range<u32>) {
        if alternatives.len() > 1 {
            let open = Open::Numbered { next: alternatives.start + 1, count: alternatives.end };
            self.push_choice(self.pc, open, self.depth());
        }
        self.dictated = Some(alternatives.start);
    }

    /// At the start or after [`Event::Choice`]: remembers this state for [`Self::rewind`].
    pub fn anchor(&mut self) {
        self.push_choice(self.pc, Open::Anchor, self.depth());
    }

    /// Returns to the state of choice point number `index`, and drops the newer ones.
    pub fn rewind(&mut self, index: usize) {
        self.choices.truncate(index + 1);
        let choice = self.choices[index];
        self.tentative.forget_marks();
        (self.dictated, self.left, self.ahead) = (None, None, 0);
        self.lifting.wasted.clear();
        self.restore(index, &choice);
    }

    pub fn open_choices(&self) -> usize {
        self.choices.len()
    }

    /// Reports [`Event::Crowded`] rather than open more than `most` choice points.
    pub fn limit_choices(&mut self, most: usize) {
        self.most_choices = most;
    }

    /// A machine that explores only what choice point number `index` has left.
    pub fn copy_for_choice(&mut self, index: usize) -> Box<Self> {
        let unshared = (std::mem::take(&mut self.stack), std::mem::take(&mut self.survivors));
        let mut copy = Box::new(self.clone());
        (self.stack, self.survivors) = unshared;
        copy.stack.grow_to(self.headroom + LINK_SIZE);
        copy.choices.truncate(index + 1);
        copy.generations.old_choices = copy.generations.old_choices.min(index + 1);
        copy.drop_oldest_choices(index);
        copy.tentative.forget_marks();
        copy.abandon();
        copy
    }

    /// Forgets the oldest `count` choice points.
    pub fn drop_oldest_choices(&mut self, count: usize) {
        self.choices.drain(..count);
        self.known.drop_levels(count);
        self.lifting.wasted.clear();
        self.generations.old_choices = self.generations.old_choices.saturating_sub(count);
    }

    /// Moves half of the oldest open alternatives, rounded up, to a copy of this machine.
    #[cfg(feature = "parallel")]
    pub fn give_up_alternatives(&mut self) -> Box<Self> {
        let mut copy = self.copy_for_choice(0);
        match self.choices[0].open {
            Open::Numbered { next, count } if count - next > 1 => {
                let middle = next.midpoint(count);
                self.choices[0].open = Open::Numbered { next, count: middle };
                copy.choices[0].open = Open::Numbered { next: middle, count };
            }
            _ => self.drop_oldest_choices(1),
        }
        copy
    }
}
