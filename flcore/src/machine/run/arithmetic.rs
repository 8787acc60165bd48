//! Computing on words, where that takes no allocation and raises no error.

use crate::ir::builtins::{Builtin, Scalar};
use crate::machine::memory::word::{Word, tag};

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

    /// Any row of the table of built-ins, for native code, in which it is inlined.
    #[cfg_attr(debug_assertions, inline)]
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn by_row<const ROW: u8>(self, other: Self) -> Option<Self> {
        self.by(other, Builtin(ROW))
    }

    #[inline(never)]
    pub(super) fn by_any_row(self, other: Self, builtin: Builtin) -> Option<Self> {
        self.by(other, builtin)
    }

    #[inline(always)]
    fn by(self, other: Self, builtin: Builtin) -> Option<Self> {
        Self::scalar(builtin.compute([self, other], Self::as_scalar).ok()?, builtin.result())
    }

    #[inline(always)]
    pub(super) fn as_scalar(self, wanted: Scalar) -> Option<i64> {
        match wanted {
            Scalar::Char => (self.tag() == tag::CHAR).then_some(self.address() as i64),
            _ => self.is_small().then_some(self.as_small()),
        }
    }

    /// `None` for an integer that is not small.
    #[inline(always)]
    pub(super) fn scalar(value: i64, of: Scalar) -> Option<Self> {
        match of {
            Scalar::Int => Self::small(value),
            Scalar::Char => Some(Self::char(char::from_u32(value as u32).unwrap_or_default())),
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
