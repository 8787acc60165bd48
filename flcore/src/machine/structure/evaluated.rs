//! Unification and comparison of data that needs nothing of the machine: no thunk, no thread, no allocation.
//!
//! Each is a function of its own, so that its loop has the processor's registers to itself. With only the
//! general unification, `half` takes 3 times the instructions, `zebra` 36% more and `grammar` 19% more.

use std::cmp::Ordering;

use super::{Fields, NODES_PER_STEP};
use crate::machine::Machine;
use crate::machine::library::maps;
use crate::machine::memory::heap::{Heap, TrailEntry};
use crate::machine::memory::known::{Known, LONG_WALK};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::memory::words::Words;
use crate::term::Float;

/// The longest chain that unification follows here. Beyond it, sharing and polls need looking after.
const LONGEST_CHAIN: usize = 1 << 16;

/// What [`Op::Clash`](crate::machine::code::Op) sees.
pub enum Glance {
    Equal,
    Clash,
    Binds,
    Unclear,
}

/// Two nodes of one shape clash if they have different atoms in some field, and before it only atoms and
/// variables that nothing waits for. Binding those is not something that can be seen.
#[inline(never)]
pub(in crate::machine) fn glance_at_fields(heap: &Words, a: Word, b: Word) -> Glance {
    // The value of a field, or else what its last cell holds.
    let peek = |address: usize| {
        let mut word = heap[address];
        while word.is_reference() {
            word = heap[word.address()];
        }
        word
    };
    if maps::is_node(a) {
        return Glance::Unclear;
    }
    let mut so_far = Glance::Equal;
    for index in 0..a.arity() {
        let (left, right) = (peek(a.address() + index), peek(b.address() + index));
        if left == Word::UNBOUND || right == Word::UNBOUND {
            so_far = Glance::Binds;
            if left != right && !left.is_atom() && !right.is_atom() {
                break;
            }
        } else if !left.orders_with(right) {
            return if matches!(so_far, Glance::Equal) { Glance::Unclear } else { so_far };
        } else if left != right {
            return Glance::Clash;
        }
    }
    so_far
}

#[inline(always)]
fn resolved(heap: &Words, mut word: Word) -> Word {
    while word.is_reference() && heap[word.address()].is_value() {
        word = heap[word.address()];
    }
    word
}

/// Orders atoms, floats, and short chains of constructors in which only the last field is not an atom, such as text.
#[inline(never)]
pub(in crate::machine) fn order_flat(heap: &Words, mut a: Word, mut b: Word) -> Option<Ordering> {
    let resolve = |word: Word| resolved(heap, word);
    let rank =
        |float: Word| Float::from_code(Word::whole(heap[float.address()], heap[float.address() + 1])).rank();
    let by_value = |a: Word, b: Word| match a.orders_with(b) {
        true => Some((a.0 as i64).cmp(&(b.0 as i64))),
        false => (a.is(Kind::Float) && b.is(Kind::Float)).then(|| rank(a).cmp(&rank(b))),
    };
    for _ in 0..LONG_WALK {
        (a, b) = (resolve(a), resolve(b));
        if a.tag() != tag::CONSTRUCTOR || b.tag() != tag::CONSTRUCTOR {
            return by_value(a, b);
        } else if a.shape() != b.shape() || a.arity() == 0 {
            return Some(a.shape().cmp(&b.shape()));
        } else if maps::is_node(a) {
            break;
        }
        let (mut left, mut right) = (a.address(), b.address());
        for _ in 1..a.arity() {
            if heap[left] != heap[right] || !heap[left].is_atom() {
                match by_value(resolve(heap[left]), resolve(heap[right]))? {
                    Ordering::Equal => {}
                    decided => return Some(decided),
                }
            }
            (left, right) = (left + 1, right + 1);
        }
        (a, b) = (heap[left], heap[right]);
    }
    None
}

/// Whether a short walk shows that `variable` can be bound to a constructor: that has no thunk, function or
/// host value in it, nor the variable itself.
#[inline(never)]
fn is_fit_for(words: &Words, known: &Known, variable: Word, mut node: Word) -> bool {
    let (mut later, mut depth) = ([Word::ZERO; 8], 0);
    for _ in 0..LONG_WALK {
        let fields = if known.has(node.address()) { 0 } else { node.arity() };
        for address in node.address()..node.address() + fields {
            let mut word = words[address];
            while word.is_reference() {
                if word == variable {
                    return false;
                }
                word = words[word.address()];
            }
            if word.is_atom() || word.is_unbound() {
                continue;
            } else if word.tag() != tag::CONSTRUCTOR || depth == later.len() {
                return false;
            }
            later[depth] = word;
            depth += 1;
        }
        let Some(below) = depth.checked_sub(1) else { return true };
        (node, depth) = (later[below], below);
    }
    false
}

pub(in crate::machine) enum Flat {
    Unified,
    Clash,
    /// The machine's `unfinished` has the rest.
    Stopped,
}

impl Machine {
    #[inline(never)]
    pub(in crate::machine) fn order_evaluated(
        &self,
        a: Word,
        b: Word,
        is_equality: bool,
    ) -> Option<Ordering> {
        if self.relating.is_none() {
            order_flat(&self.heap.words, a, b)
        } else {
            self.order_any(a, b, is_equality)
        }
    }

    #[inline(never)]
    fn order_any(&self, a: Word, b: Word, is_equality: bool) -> Option<Ordering> {
        let words = &self.heap.words;
        self.order_interned(resolved(words, a), resolved(words, b), is_equality)
            .or_else(|| order_flat(words, a, b))
    }

    /// Unifies atoms, variables that nothing waits for, and constructors that are last fields. Also returns
    /// its cost in steps.
    #[inline(never)]
    pub(in crate::machine) fn unify_flat(&mut self, mut a: Word, mut b: Word) -> (Flat, i64) {
        let may_bind = !self.is_tentative() && self.threads.watches == 0;
        let Heap { words, trail, barrier, .. } = &mut self.heap;
        let (mut rest, mut nodes, mut bindings) = (Fields::default(), 0, 0);
        let resolve = |words: &Words, mut word: Word| loop {
            let content = if word.is_reference() { words[word.address()] } else { break (word, Word::ZERO) };
            if !content.is_value() {
                break (word, content);
            }
            word = content;
        };
        let may_become = |words: &Words, variable: Word, value: Word| {
            value.is_atom()
                || value.tag() == tag::CONSTRUCTOR && is_fit_for(words, &self.known, variable, value)
        };
        let result = loop {
            let (state_a, state_b);
            ((a, state_a), (b, state_b)) = (resolve(words, a), resolve(words, b));
            if state_a.0 | state_b.0 == 0 {
                if a.shape() == b.shape() && a.tag() == tag::CONSTRUCTOR && a.arity() != 0 {
                    if rest.count != 0 || nodes == LONGEST_CHAIN || a == b {
                        break Flat::Stopped;
                    }
                    let shape = a.shape();
                    nodes += 1;
                    if a.arity() == 1 {
                        (a, b) = (words[a.address()], words[b.address()]);
                        while a.shape() == shape && b.shape() == shape && nodes < LONGEST_CHAIN {
                            (a, b, nodes) = (words[a.address()], words[b.address()], nodes + 1);
                        }
                        continue;
                    }
                    if maps::is_node(a) {
                        break Flat::Stopped;
                    }
                    rest = Fields { left: a.address(), right: b.address(), count: a.arity() };
                } else if a != b || !a.is_atom() {
                    let are_data =
                        a.orders_with(b) || a.tag() == tag::CONSTRUCTOR && b.tag() == tag::CONSTRUCTOR;
                    break if are_data { Flat::Clash } else { Flat::Stopped };
                }
            } else {
                // A newer variable is bound to an older one, which is less likely to need the trail.
                let (variable, value) = match (state_a, state_b) {
                    (Word::UNBOUND, Word::UNBOUND) if a != b => {
                        if a.0 > b.0 {
                            (a, b)
                        } else {
                            (b, a)
                        }
                    }
                    (Word::UNBOUND, Word::ZERO) if may_become(words, a, b) => (a, b),
                    (Word::ZERO, Word::UNBOUND) if may_become(words, b, a) => (b, a),
                    _ => break Flat::Stopped,
                };
                if !may_bind || trail.len() == trail.capacity() {
                    break Flat::Stopped;
                }
                if variable.address() < *barrier {
                    trail.push(TrailEntry { address: variable.address(), previous: Word::UNBOUND });
                }
                words[variable.address()] = value;
                bindings += 1;
            }
            if rest.count == 0 {
                break Flat::Unified;
            }
            (a, b) = (words[rest.left], words[rest.right]);
            rest = Fields { left: rest.left + 1, right: rest.right + 1, count: rest.count - 1 };
        };
        self.statistics.bindings += bindings as u64;
        self.tentative.changes += bindings;
        if matches!(result, Flat::Stopped) {
            self.unfinished = (a, b, rest);
        }
        (result, (nodes / NODES_PER_STEP) as i64)
    }
}
