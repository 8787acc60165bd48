//! Text in a pattern, kept as its characters and not as a cell and a literal for each.
//!
//! Only the compiler sees this form, and only in large tables. What a program shows of itself is spelled out.

/// Text that is not empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Packed(Box<str>);

impl Packed {
    pub(crate) fn new(text: &str) -> Self {
        debug_assert!(!text.is_empty());
        Self(text.into())
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }

    /// How many tests it takes to match it.
    pub(crate) fn levels(&self) -> usize {
        2 * self.0.chars().count() + 1
    }
}
