//! Keeps a search from evaluating the same thunk on branch after branch.
//!
//! Backtracking forgets the value of a thunk that is older than the choice. When a poll finds such a thunk
//! running, or `=:=` has needed many, it is *lifted*: evaluated [ahead](super::ahead), after the branch has
//! failed and before the next one begins, where the work lasts. That takes no more than a multiple of the
//! time that was seen to be wasted.

use crate::machine::code::{Depth, routines};
use crate::machine::memory::stack::Link;
use crate::machine::memory::word::{Address, Word};
use crate::machine::{Machine, POLL_INTERVAL};

/// Fewer thunks that `=:=` has needed are not worth a poll's worth of steps.
const LEAST_DEMANDS: usize = 128;

/// The most thunks that are remembered for lifting.
const MOST_WASTED: usize = 4;

/// A poll looks at the stack for this many words for each poll since the last that did.
const WORDS_PER_SAMPLE: usize = 256;

/// A thunk that a branch has spent time on. It is not kept alive.
#[derive(Clone, Copy, Debug)]
pub(in crate::machine) struct Waste {
    pub thunk: Word,
    /// Backtracking to one of the first this many choice points forgets the work.
    level: usize,
    steps: usize,
    /// Whether what it leads to is wanted as well.
    is_deep: bool,
    /// For how many more levels it is to be lifted, and for how many in all.
    lifts: (u32, u32),
}

#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Lifting {
    pub wasted: Vec<Waste>,
    /// How many thunks `=:=` has needed since one was lifted for it.
    demands: usize,
    /// Polls since the stack was looked at.
    unsampled: usize,
}

impl Machine {
    fn is_older_than_choice(&self, thunk: Word) -> bool {
        self.choices.last().is_some_and(|newest| thunk.address() < newest.heap_top)
    }

    /// Notes that `=:=` needs the value of `thunk`.
    #[inline(always)]
    pub(in crate::machine) fn note_demand(&mut self, thunk: Word) {
        self.lifting.demands += 1;
        if self.lifting.demands >= LEAST_DEMANDS && self.is_older_than_choice(thunk) {
            self.lifting.wasted.retain(|waste| !waste.is_deep);
            self.note_waste(thunk, 0, true);
        }
    }

    /// At a poll: notes the outermost running thunk whose value backtracking would forget.
    pub(super) fn sample(&mut self) {
        self.lifting.unsampled += 1;
        if self.choices.is_empty() || self.fp > WORDS_PER_SAMPLE * self.lifting.unsampled {
            return;
        }
        let polls = std::mem::take(&mut self.lifting.unsampled).min(1 + self.fp / WORDS_PER_SAMPLE);
        let frames = std::iter::successors(Some(self.fp), |&fp| Some(self.caller(fp)?.fp));
        let thunks = frames.filter(|&fp| self.link(fp).has(Link::UPDATE)).map(|fp| self.link_operand(fp));
        if let Some(thunk) = thunks.filter(|&thunk| self.is_older_than_choice(thunk)).last()
            && self.may_work_ahead()
        {
            self.note_waste(thunk, polls * POLL_INTERVAL as usize, false);
        }
    }

    #[cold]
    fn note_waste(&mut self, thunk: Word, steps: usize, is_deep: bool) {
        let (level, wasted) = (self.choices.len(), &mut self.lifting.wasted);
        if let Some(waste) = wasted.iter_mut().find(|waste| waste.thunk == thunk) {
            if waste.lifts.0 == 0 {
                // It was not lifted far enough.
                waste.lifts = [waste.lifts.1.saturating_mul(2); 2].into();
            }
            (waste.level, waste.steps, waste.is_deep) =
                (level, waste.steps + steps, waste.is_deep || is_deep);
        } else {
            if wasted.len() == MOST_WASTED {
                wasted.sort_by_key(|waste| std::cmp::Reverse(waste.steps));
                wasted.pop();
            }
            wasted.push(Waste { thunk, level, steps, is_deep, lifts: (1, 1) });
        }
        self.set_fence();
    }

    /// The highest top of a choice point at which backtracking has to see to the wasted thunks.
    pub(in crate::machine) fn waste_fence(&self) -> Address {
        let fence = |waste: &Waste| waste.thunk.address().max(self.top_of_level(waste.level));
        self.lifting.wasted.iter().map(fence).max().unwrap_or(0)
    }

    /// After backtracking to choice point number `index`, whose heap ended at `top`: starts on the thunks
    /// that are to be lifted, and returns whether there are any.
    pub(in crate::machine) fn lift(&mut self, index: usize, top: Address) -> bool {
        self.lifting.wasted.retain(|waste| waste.thunk.address() < top);
        let (mut thunks, mut steps) = (Word::NIL, 0);
        for position in 0..self.lifting.wasted.len() {
            let Waste { mut thunk, level, is_deep, lifts, .. } = self.lifting.wasted[position];
            if level <= index {
                continue;
            }
            let is_forgotten = self.heap.content(thunk).is_thunk() && self.may_work_ahead();
            let left = if is_forgotten { lifts.0 - 1 } else { 0 };
            let waste = &mut self.lifting.wasted[position];
            (waste.level, waste.lifts.0) = (if left == 0 { 0 } else { index }, left);
            if is_deep {
                waste.steps += std::mem::take(&mut self.lifting.demands);
            }
            if is_forgotten {
                steps += 4 * waste.steps;
                if is_deep {
                    let normalize = routines::code().normalize[Depth::Data as usize].to_thunk();
                    thunk = self.heap.put(Word::REFERENCE, [normalize, thunk]);
                }
                thunks = self.heap.cons(thunk, thunks);
            }
        }
        self.lifting.wasted.retain(|waste| !waste.is_deep || waste.level != 0);
        if thunks != Word::NIL {
            self.work_ahead(thunks, steps, 0);
        }
        thunks != Word::NIL
    }
}
