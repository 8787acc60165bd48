//! Reads a specification of the Rewrite Engines Competition as a rewrite system.

use crate::narrowing::Trs;
use crate::{Diagnostics, Source};

impl Trs {
    /// Reads the rules of a REC specification as they are written, and in no order. Its imports come from
    /// the folder in the source's name, or else from the current one.
    ///
    /// A condition `s <> t` becomes `<>(s, t) = true`. No rule defines `<>`, so narrowing cannot satisfy it.
    ///
    /// # Errors
    ///
    /// If a file cannot be read or has mistakes.
    pub fn from_rec(source: &Source) -> Result<Self, Diagnostics> {
        Self::new(crate::rec::read_as_written(source)?)
    }
}
