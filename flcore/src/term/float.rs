//! Floating-point numbers as parts of terms and rules.

use std::fmt;

/// An `f64` that can be hashed and sorted.
///
/// All NaNs are one value, which comes last. `-0.0` comes just before `0.0`, although rules take them as equal.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Float(i64);

/// From bits to an integer that orders as the number does, and back.
const fn ordered(bits: i64) -> i64 {
    if bits < 0 { bits ^ i64::MAX } else { bits }
}

impl Float {
    /// That of `value`.
    #[inline]
    pub const fn new(value: f64) -> Self {
        Self(ordered(if value.is_nan() { 0x7ff8 << 48 } else { value.to_bits().cast_signed() }))
    }

    /// Its value.
    #[inline]
    pub const fn get(self) -> f64 {
        f64::from_bits(ordered(self.0).cast_unsigned())
    }

    /// An integer that stands for it.
    #[inline]
    pub(crate) const fn code(self) -> i64 {
        self.0
    }

    #[inline]
    pub(crate) const fn from_code(code: i64) -> Self {
        Self(code)
    }

    /// An integer that compares as the number does in rules: the code, but that of `0.0` for `-0.0`.
    #[inline]
    pub(crate) const fn rank(self) -> i64 {
        if self.0 == -1 { 0 } else { self.0 }
    }
}

/// As `{:?}` prints an `f64`.
impl fmt::Display for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}", self.get())
    }
}

impl fmt::Debug for Float {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[test]
fn floats_sort_by_value_with_nan_last() {
    let values =
        [f64::NEG_INFINITY, -1.5, -5e-324, -0.0, 0.0, 5e-324, 2.0, f64::INFINITY, -f64::NAN].map(Float::new);
    assert!(values.is_sorted_by(|a, b| a < b));
    assert!(values.iter().all(|&value| Float::new(value.get()) == value));
    assert_eq!(values.iter().filter(|value| value.rank() == 0).count(), 2);
}
