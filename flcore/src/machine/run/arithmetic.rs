//! Computing on words, where that raises no error and needs nothing of the machine.

use super::registers::Registers;
use crate::ir::builtins::{Builtin, Scalar};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::memory::words::Words;

/// Arithmetic on small integers. The result is `None` for other words, and if it is not small itself.
///
/// The tag of an integer is 0, so sums and remainders need no shift.
impl Word {
    #[inline(always)]
    fn combine(self, other: Self, operation: impl FnOnce(i64, i64) -> Option<i64>) -> Option<Self> {
        if !Self(self.0 | other.0).is_small() {
            return None;
        }
        Some(Self(operation(self.0 as i64, other.0 as i64)? as u64))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn plus(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_add)
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn minus(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_sub)
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn times(self, other: Self) -> Option<Self> {
        self.combine(other, |x, y| x.checked_mul(y >> 1))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn over(self, other: Self) -> Option<Self> {
        self.combine(other, |x, y| x.checked_div(y)?.checked_mul(2))
    }

    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn modulo(self, other: Self) -> Option<Self> {
        self.combine(other, i64::checked_rem)
    }

    /// A row of the table of built-ins that has no float, for native code, in which it is inlined.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn by_row<const ROW: u8>(self, other: Self) -> Option<Self> {
        let builtin = Builtin(ROW);
        Self::scalar(builtin.compute([self, other], Self::as_scalar).ok()?, builtin.result())
    }

    #[inline(always)]
    pub(super) fn as_scalar(self, wanted: Scalar) -> Option<i64> {
        match wanted {
            Scalar::Char => (self.tag() == tag::CHAR).then_some(self.address() as i64),
            Scalar::Float => None,
            _ => self.is_small().then_some(self.as_small()),
        }
    }

    /// `None` for a float, and for an integer that is not small.
    #[inline(always)]
    pub(super) fn scalar(value: i64, of: Scalar) -> Option<Self> {
        match of {
            Scalar::Int => Self::small(value),
            Scalar::Char => Some(Self::char(char::from_u32(value as u32).unwrap_or_default())),
            Scalar::Float => None,
            Scalar::Bool => Some(Self::boolean(value != 0)),
        }
    }

    /// Whether both are atoms, which order as their words do.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn orders_with(self, other: Self) -> bool {
        Self(self.0 | other.0).is_small() || self.is_atom() && other.is_atom()
    }
}

/// The result of a row on small integers, characters and floats.
#[inline(always)]
fn compute(heap: &Words, builtin: Builtin, operands: [Word; 2]) -> Option<i64> {
    let read = |word: Word, wanted| match wanted {
        Scalar::Float => {
            word.is(Kind::Float).then(|| Word::whole(heap[word.address()], heap[word.address() + 1]))
        }
        _ => word.as_scalar(wanted),
    };
    builtin.compute(operands, read).ok()
}

#[inline(never)]
fn compute_any(heap: &Words, builtin: Builtin, a: Word, b: Word) -> Option<i64> {
    compute(heap, builtin, [a, b])
}

#[allow(clippy::missing_safety_doc, unsafe_op_in_unsafe_fn)]
impl Registers<'_> {
    /// A row of the table of built-ins that has a float, for native code, in which it is inlined.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub unsafe fn by_row<const ROW: u8>(&mut self, a: &mut Word, b: &mut Word) -> Option<Word> {
        (*a, *b) = (self.resolve(*a), self.resolve(*b));
        self.scalar(compute(&self.machine.heap.words, Builtin(ROW), [*a, *b])?, Builtin(ROW).result())
    }

    #[inline(always)]
    pub(super) unsafe fn by_any_row(&mut self, builtin: Builtin, a: Word, b: Word) -> Option<Word> {
        self.scalar(compute_any(&self.machine.heap.words, builtin, a, b)?, builtin.result())
    }

    /// It gives no float while a collection is due.
    #[inline(always)]
    unsafe fn scalar(&mut self, value: i64, of: Scalar) -> Option<Word> {
        if of != Scalar::Float {
            return Word::scalar(value, of);
        }
        (!self.is_full()).then(|| self.allocate(Word::object(Kind::Float, 2).shape(), 2, Word::halves(value)))
    }
}
