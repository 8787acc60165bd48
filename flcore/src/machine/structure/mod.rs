//! The primitives that walk whole structures: `=:=`, comparison and normal form.
//!
//! Each walks evaluated data in a tight loop. When it meets a thunk, or must let another thread run,
//! it turns the fields that it has yet to visit into stack frames, and from then on is an ordinary
//! computation that can be paused, frozen and collected.

pub(crate) mod evaluated;

use std::cmp::Ordering;
use std::collections::HashSet;

use super::code::{Depth, Pc, Slot, routines};
use super::memory::heap::Heap;
use super::memory::room::BURST;
use super::memory::word::{Address, Kind, Word, tag};
use super::{Fault, LINK_SIZE, Machine, Step, Stop};

/// Visiting this many nodes counts as a step.
pub(super) const NODES_PER_STEP: usize = 8;

/// The fields still to be visited in a pair of nodes.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Fields {
    pub left: Address,
    pub right: Address,
    pub count: usize,
}

/// What a walk keeps outside of registers.
#[derive(Clone, Debug, Default)]
pub(super) struct Trace {
    /// The fields left in the ancestors of the current node.
    outer: Vec<Fields>,
    seen: Option<HashSet<(u32, u32)>>,
    /// The most pairs that it may have seen.
    most: usize,
    /// The nodes that the walk had visited when it was set aside.
    visited: usize,
}

impl Trace {
    /// Lets go of the room that a deep walk has needed, and sets a bound for later ones.
    pub fn trim(&mut self, most_remembered: usize) {
        self.most = most_remembered;
        if self.outer.capacity() > BURST {
            self.outer = Vec::new();
        }
    }

    /// The words of stack that [`Machine::spill`] makes of it.
    fn spilled_size(&self) -> usize {
        self.outer.iter().map(|fields| fields.count * (2 + LINK_SIZE)).sum()
    }

    /// Whether the pair is new, unless there is no room to tell.
    #[cold]
    fn remember(&mut self, left: Word, right: Word, most: usize) -> Option<bool> {
        let seen = self.seen.get_or_insert_default();
        (seen.len() <= most.min(self.most))
            .then(|| seen.insert((left.address() as u32, right.address() as u32)))
    }
}

/// A depth-first walk over pairs of words, from left to right.
struct Walk {
    current: Fields,
    visited: usize,
}

impl Walk {
    #[inline(always)]
    fn new(trace: &mut Trace) -> Self {
        trace.outer.clear();
        Self { current: Fields::default(), visited: 0 }
    }

    /// Visits the fields of two nodes next. Returns false if the walk has to stop for a poll first.
    ///
    /// A walk that has visited more nodes than the heap has words is going through shared ones, and
    /// starts to remember them.
    #[inline(always)]
    fn descend(&mut self, trace: &mut Trace, heap: &Heap, left: Word, right: Word, count: usize) -> bool {
        if self.visited >= heap.top {
            match trace.remember(left, right, heap.top) {
                Some(true) => {}
                Some(false) => return true,
                None => return false,
            }
        }
        self.enter(trace, left, right, count);
        true
    }

    #[inline(always)]
    fn enter(&mut self, trace: &mut Trace, left: Word, right: Word, count: usize) {
        self.visited += 1;
        if self.current.count != 0 {
            trace.outer.push(self.current);
        }
        self.current = Fields { left: left.address(), right: right.address(), count };
    }

    #[inline(always)]
    fn next(&mut self, trace: &mut Trace, heap: &Heap) -> Option<(Word, Word)> {
        if self.current.count == 0 {
            self.current = trace.outer.pop()?;
        }
        let Fields { left, right, count } = self.current;
        self.current = Fields { left: left + 1, right: right + 1, count: count - 1 };
        Some((heap[left], heap[right]))
    }

    /// Leaves in the trace what remains to be visited.
    #[inline(always)]
    fn set_aside(&self, trace: &mut Trace) {
        trace.visited = self.visited;
        if self.current.count != 0 {
            trace.outer.push(self.current);
        }
    }

    /// Returns its cost in steps.
    #[inline(always)]
    fn finish(self, trace: &mut Trace) -> i64 {
        if trace.seen.is_some() {
            trace.seen = None;
        }
        (self.visited / NODES_PER_STEP) as i64
    }
}

/// Why a walk ended.
#[derive(Clone, Copy)]
enum End {
    Done(Word),
    Clash,
    Incomparable(Word),
    /// It needs something of the machine to get past the current pair.
    At,
}

/// Why two evaluated words that are neither data nor equal atoms cannot be compared.
fn incomparable(word: Word) -> Option<Fault> {
    if word.is(Kind::Closure) {
        Some(Fault::ComparesFunctions)
    } else {
        (word.tag() == tag::HOST).then_some(Fault::ComparesOpaque)
    }
}

impl Machine {
    /// [`Op::Unify`](super::code::Op), from a pair that is followed by the fields in `rest`.
    #[inline(never)]
    pub(super) fn unify(&mut self, dst: Slot, mut a: Word, mut b: Word, rest: Fields) -> Step {
        let mut walk = Walk { current: rest, ..Walk::new(&mut self.pending) };
        let mut shared = None;
        let end = loop {
            (a, b) = (self.heap.resolve(a), self.heap.resolve(b));
            if a.tag() == tag::CONSTRUCTOR && b.tag() == tag::CONSTRUCTOR {
                if a.shape() != b.shape() {
                    break End::Clash;
                }
                if self.must_compare(a, b, &mut shared)
                    && (self.are_maps(a, b) || !walk.descend(&mut self.pending, &self.heap, a, b, a.arity()))
                {
                    break End::At;
                }
            } else if a.is_reference() || b.is_reference() {
                let (variable, value) = if a.is_reference() { (a, b) } else { (b, a) };
                if !self.is_evaluated(a) || !self.is_evaluated(b) {
                    match self.unify_interned(a, b) {
                        Some(true) => {}
                        Some(false) => break End::Clash,
                        None => break End::At,
                    }
                } else if let Some(end) = self.unify_variable(variable, value) {
                    break end;
                }
                if self.attention {
                    let Some(pair) = walk.next(&mut self.pending, &self.heap) else {
                        break End::Done(Word::TRUE);
                    };
                    (a, b) = pair;
                    break End::At;
                }
            } else if a != b || !a.is_atom() {
                match self.order_leaves(a, b) {
                    None => {}
                    Some(End::Done(_)) => break End::Clash,
                    Some(end) => break end,
                }
            }
            match walk.next(&mut self.pending, &self.heap) {
                Some(pair) => (a, b) = pair,
                None => break End::Done(Word::TRUE),
            }
        };
        if matches!(end, End::At) {
            walk.set_aside(&mut self.pending);
        }
        self.finish_walk(walk, shared);
        match end {
            End::At => self.unify_slowly(dst, a, b),
            end => self.conclude(dst, end),
        }
    }

    /// Whether the fields of two constructors of one shape have to be visited. `shared` becomes the first
    /// node that is compared with itself.
    #[inline(always)]
    fn must_compare(&self, a: Word, b: Word, shared: &mut Option<Word>) -> bool {
        if a == b && a.arity() != 0 {
            shared.get_or_insert(a);
            return !self.known.has(a.address());
        }
        a.arity() != 0
    }

    /// Counts the steps of a walk, and spares the next one what is [known](super::memory::known) from `root`.
    #[inline(always)]
    fn finish_walk(&mut self, walk: Walk, root: Option<Word>) {
        if let Some(root) = root {
            self.learn_from(root, walk.visited);
        }
        self.fuel -= walk.finish(&mut self.pending);
    }

    #[inline(always)]
    fn conclude(&mut self, dst: Slot, end: End) -> Step {
        match end {
            End::Done(value) => self.deliver(dst, value),
            End::Incomparable(word) => Err(self.raise(incomparable(word).unwrap_or(Fault::IllTyped))),
            End::Clash | End::At => Err(Stop::Fail),
        }
    }

    /// Unifies an unbound variable with a value or another one. `None` means that it is done.
    #[inline(never)]
    fn unify_variable(&mut self, variable: Word, value: Word) -> Option<End> {
        if variable == value {
            return None;
        }
        if self.is_tentative() {
            return Some(End::At);
        }
        if value.is_reference() {
            self.alias(variable, value);
            return None;
        }
        let obstacle = if value.is_atom() { None } else { self.scan(variable, value) };
        if obstacle.is_none() {
            self.bind(variable, value);
        }
        obstacle
    }

    /// Unifies an interned thunk with another or with a variable, and says whether they are equal then.
    #[inline(always)]
    fn unify_interned(&mut self, a: Word, b: Word) -> Option<bool> {
        let (thunk, other) = match (self.interned(a), self.interned(b)) {
            (None, None) => return None,
            (Some(a), Some(b)) => return Some(a == b),
            (Some(_), None) => (a, b),
            (None, Some(_)) => (b, a),
        };
        let may_bind = other.is_reference() && self.heap.content(other).is_unbound() && !self.is_tentative();
        may_bind.then(|| self.bind(other, thunk)).map(|()| true)
    }

    /// Whether a resolved word is a value or an unbound variable.
    #[inline(always)]
    fn is_evaluated(&self, word: Word) -> bool {
        !word.is_reference() || self.heap.content(word).is_unbound()
    }

    /// The occurs check. If it stops at a thunk, its trace holds the way there.
    #[inline(always)]
    fn scan(&mut self, variable: Word, root: Word) -> Option<End> {
        let mut value = root;
        let mut walk = Walk::new(&mut self.scanned);
        // One bit for each node is cheap enough to start long before a walk would remember pairs.
        let (mut seen, bound) = (Vec::<u64>::new(), 256 + self.heap.top / 64);
        let obstacle = loop {
            value = self.heap.resolve(value);
            if value.tag() == tag::CONSTRUCTOR {
                let mut is_new = value.arity() != 0 && !self.known.has(value.address());
                if is_new && walk.visited > bound {
                    seen.resize(self.heap.top.div_ceil(64), 0);
                    let (block, bit) = (&mut seen[value.address() / 64], 1 << (value.address() % 64));
                    is_new = *block & bit == 0;
                    *block |= bit;
                }
                if is_new {
                    walk.enter(&mut self.scanned, value, value, value.arity());
                }
            } else if value == variable {
                break Some(End::Clash);
            } else if !self.is_evaluated(value) && self.interned(value).is_none() {
                walk.set_aside(&mut self.scanned);
                break Some(End::At);
            } else if value.tag() == tag::HOST || value.is(Kind::Closure) {
                break Some(End::Incomparable(value));
            }
            match walk.next(&mut self.scanned, &self.heap) {
                Some(pair) => value = pair.0,
                None => break None,
            }
        };
        self.learn_from(root, walk.visited);
        self.fuel -= walk.finish(&mut self.scanned);
        obstacle
    }

    /// Goes on from a pair at which the tight loop stopped.
    #[inline(never)]
    fn unify_slowly(&mut self, dst: Slot, a: Word, b: Word) -> Step {
        let code = routines::code();
        self.afford(self.pending.spilled_size())?;
        self.spill(dst, code.unify, code.unify, (a, b));
        if self.attention {
            return Ok(());
        }
        if let Some(needed) = [a, b].into_iter().find(|&word| !self.is_evaluated(word)) {
            self.note_demand(needed);
            self.demand(Slot::from(needed != a))?;
        } else if a.is_reference() || b.is_reference() {
            if self.is_tentative() {
                let both = (a.is_reference() && b.is_reference()).then_some(self.agenda.aliasing);
                self.tentative
                    .causes
                    .extend([a, b].into_iter().filter(|side| side.is_reference()).chain(both));
                return Err(Stop::Stuck);
            }
            // Each node on the way to the thunk gets a copy, with a variable for each field.
            self.afford_heap(4 * self.scanned.visited + self.scanned.spilled_size())?;
            self.bind_outline(a, b);
        } else if self.are_maps(a, b) {
            self.open_maps()?;
        }
        Ok(())
    }

    /// Binds a variable to as much of a value as is evaluated, with new variables from its first thunk
    /// on, and sets up the frames that unify those with their parts. It is what binding constructor by
    /// constructor would do, without an occurs check for each.
    #[inline(never)]
    fn bind_outline(&mut self, a: Word, b: Word) {
        let (variable, mut value) = if a.is_reference() { (a, b) } else { (b, a) };
        let outline = self.with_fresh_fields(value);
        let mut copy = outline;
        // The scan has just stopped at the thunk, with one entry for each ancestor that has fields left.
        let scanned = std::mem::take(&mut self.scanned);
        let mut ancestors = scanned.outer.iter().peekable();
        self.pending.outer.clear();
        let last = loop {
            let end = value.address() + value.arity();
            let after = ancestors
                .next_if(|fields| fields.left + fields.count == end)
                .map_or(0, |fields| fields.count);
            let index = value.arity() - after - 1;
            self.heap.words.copy_within(value.address()..value.address() + index, copy.address());
            let [own, given] = [copy, value].map(|node| node.address() + index);
            let (left, right) = if a.is_reference() { (own, given) } else { (given, own) };
            self.pending.outer.push(Fields { left: left + 1, right: right + 1, count: after });
            value = self.heap.resolve(self.heap[given]);
            if value.is_reference() {
                break (self.heap[left], self.heap[right]);
            }
            copy = self.with_fresh_fields(value);
            self.heap[own] = copy;
        };
        self.scanned = scanned;
        self.bind(variable, outline);
        let code = routines::code();
        self.spill(super::code::NO_SLOT, code.unify, code.unify, last);
    }

    /// Opens a frame at `later` for each pending pair, and above them one at `first` for `pair`.
    #[inline(always)]
    fn spill(&mut self, dst: Slot, later: Pc, first: Pc, pair: (Word, Word)) {
        self.push_unless_tail(dst);
        for index in 0..self.pending.outer.len() {
            let Fields { left, right, count } = self.pending.outer[index];
            for field in (0..count).rev() {
                self.start(later, [self.heap[left + field], self.heap[right + field]]);
                self.push(later, 2, 0, Word::ZERO);
            }
        }
        self.start(first, [pair.0, pair.1]);
    }

    /// Orders two evaluated words that are not both constructors. `None` means that they are equal.
    #[inline]
    fn order_leaves(&self, a: Word, b: Word) -> Option<End> {
        let ordering = if a.is_atom() && b.is_atom() {
            (a.0 as i64).cmp(&(b.0 as i64))
        } else if let (Some(a), Some(b)) = (self.heap.rank(a), self.heap.rank(b)) {
            a.cmp(&b)
        } else {
            return Some(End::Incomparable(if incomparable(a).is_some() { a } else { b }));
        };
        decided(ordering)
    }

    /// [`Op::Order`](super::code::Op).
    pub(super) fn order(&mut self, dst: Slot, mut a: Word, mut b: Word) -> Step {
        let (mut walk, mut shared) = (Walk::new(&mut self.pending), None);
        let end = loop {
            (a, b) = (self.heap.resolve(a), self.heap.resolve(b));
            let end = if a.is_reference() || b.is_reference() {
                self.order_interned(a, b, false).map_or(Some(End::At), decided)
            } else if a.tag() != tag::CONSTRUCTOR || b.tag() != tag::CONSTRUCTOR {
                self.order_leaves(a, b)
            } else if a.shape() != b.shape() {
                decided(a.shape().cmp(&b.shape()))
            } else {
                (self.must_compare(a, b, &mut shared)
                    && (self.are_maps(a, b) || !walk.descend(&mut self.pending, &self.heap, a, b, a.arity())))
                .then_some(End::At)
            };
            if let Some(end) = end {
                break end;
            }
            match walk.next(&mut self.pending, &self.heap) {
                Some(pair) => (a, b) = pair,
                None => break End::Done(Word::ZERO),
            }
        };
        walk.set_aside(&mut self.pending);
        self.finish_walk(walk, shared);
        let End::At = end else { return self.conclude(dst, end) };
        let code = routines::code();
        self.afford(self.pending.spilled_size())?;
        self.spill(dst, code.order_next, code.order, (a, b));
        if self.are_maps(a, b) { self.open_maps() } else { self.demand_both(0, 1).map(drop) }
    }

    /// The values of two slots. It evaluates both, left first, and only then waits.
    pub(super) fn demand_both(&mut self, a: Slot, b: Slot) -> Step<(Word, Word)> {
        let (a, b) = (self.demand(a)?, self.demand(b)?);
        match [a, b].into_iter().find(|word| word.is_reference()) {
            Some(variable) => Err(self.wait_for(variable)),
            None => Ok((a, b)),
        }
    }

    /// [`Op::Normalize`](super::code::Op).
    pub(super) fn normalize(&mut self, depth: Depth, dst: Slot, root: Word) -> Step {
        let (mut walk, mut word) = (Walk::new(&mut self.pending), root);
        let stopped = loop {
            word = self.heap.resolve(word);
            let goes_on = if word.is_reference() {
                matches!(depth, Depth::Data | Depth::Captured) && self.heap.content(word).is_unbound()
                    || depth != Depth::Unfolded && self.interned(word).is_some()
            } else if word.tag() == tag::CONSTRUCTOR || depth != Depth::Data && word.is(Kind::Closure) {
                word.field_count() == 0
                    || self.known.has(word.address())
                    || walk.descend(&mut self.pending, &self.heap, word, word, word.field_count())
            } else {
                true
            };
            if !goes_on {
                break true;
            }
            match walk.next(&mut self.pending, &self.heap) {
                Some(pair) => word = pair.0,
                None => break false,
            }
        };
        walk.set_aside(&mut self.pending);
        self.finish_walk(walk, Some(root));
        if !stopped {
            return self.deliver(dst, Word::TRUE);
        }
        let entry = routines::code().normalize[depth as usize];
        self.afford(self.pending.spilled_size())?;
        self.spill(dst, entry, entry, (word, word));
        match self.demand(0)? {
            variable if variable.is_reference() => Err(self.wait_for(variable)),
            _ => Ok(()),
        }
    }
}

fn decided(ordering: Ordering) -> Option<End> {
    ordering.is_ne().then_some(End::Done(Word((ordering as i64 * 2) as u64)))
}
