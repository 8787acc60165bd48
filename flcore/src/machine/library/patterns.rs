//! Functional patterns: `=:<=` of Antoy and Hanus, *Declarative programming with function patterns* (2005).
//!
//! A variable of the pattern is bound to its part of the argument without evaluating that. It gets a *loan*: a thunk
//! that stands for the part. While nothing has looked into a loan, each variable that the pattern yields is its own, and
//! cannot occur in the argument. Once something has, the rest is matched by `=:=`.

use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::{Machine, Step, Stop};

// The frame of a match.
const PATTERN: Slot = 0;
const ARGUMENT: Slot = 1;
/// A mutable word, with one of the values below. In the frame of a loan, it follows the part.
const STATE: Slot = 2;

const LAZY: Word = Word::count(0);
const STRICT: Word = Word::count(1);
const ENDED: Word = Word::count(2);

impl Machine {
    /// [`Runtime::BeginMatch`](crate::machine::code::Runtime), on the closure that makes the pattern.
    pub(in crate::machine) fn begin_match(&mut self) -> Step {
        let is_closed = self.demand(PATTERN)?.shape() == Word::object(Kind::Closure, 1).shape();
        let state = self.heap.object(Kind::Mutable, [if is_closed { LAZY } else { STRICT }]);
        self.deliver(STATE, state)
    }

    /// [`Runtime::EndMatch`](crate::machine::code::Runtime), on the state in slot 1.
    pub(in crate::machine) fn end_match(&mut self) -> Step {
        self.heap.write(self.slot(1), ENDED);
        self.jump(1)
    }

    /// [`Runtime::Loan`](crate::machine::code::Runtime): the start of its code, on the part and the state.
    pub(in crate::machine) fn look_into_loan(&mut self) -> Step {
        if self.heap.content(self.slot(1)) == LAZY {
            self.commit()?;
            self.heap.write(self.slot(1), STRICT);
        }
        self.jump(1)
    }

    /// [`Runtime::Match`](crate::machine::code::Runtime).
    pub(in crate::machine) fn match_lazily(&mut self) -> Step {
        let (code, state) = (routines::code(), self.slot(STATE));
        let pattern = self.heap.resolve(self.slot(PATTERN));
        if pattern.is_reference() && self.heap.content(pattern) == code.loan.to_thunk() {
            return self.match_strictly(self.heap.field(pattern, 1));
        } else if self.heap.content(state) != LAZY {
            return self.match_strictly(pattern);
        }
        let pattern = self.demand(PATTERN)?;
        if pattern.is_reference() {
            self.commit_for(pattern)?;
            let loan = self.heap.put(Word::REFERENCE, [code.loan.to_thunk(), self.slot(ARGUMENT), state]);
            self.bind(pattern, loan);
            return self.leave(Word::TRUE);
        } else if pattern.tag() != tag::CONSTRUCTOR || pattern.arity() == 0 {
            return self.match_strictly(pattern);
        }
        let mut argument = self.demand(ARGUMENT)?;
        if super::maps::is_node(pattern) {
            self.commit()?;
            self.heap.write(state, STRICT);
            return Ok(());
        } else if argument.is_reference() {
            self.commit_for(argument)?;
            let variable = std::mem::replace(&mut argument, self.with_fresh_fields(pattern));
            self.bind(variable, argument);
        } else if argument.shape() != pattern.shape() {
            return Err(Stop::Fail);
        }
        self.fuel -= 1;
        for field in (0..pattern.arity()).rev() {
            let parts = [pattern, argument].map(|node| self.heap.field(node, field));
            self.start(code.match_lazily, [parts[0], parts[1], state]);
            if field > 0 {
                self.push(code.match_lazily, STATE + 1, 0, Word::ZERO);
            }
        }
        Ok(())
    }

    fn match_strictly(&mut self, pattern: Word) -> Step {
        self.start(routines::code().unify, [pattern, self.slot(ARGUMENT)]);
        Ok(())
    }
}
