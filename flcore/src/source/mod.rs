//! Text, places in it and mistakes in it, and the bounds that every pass over a program keeps to.

pub(crate) mod budget;
pub(crate) mod characters;
mod decode;
pub(crate) mod depth;
pub(crate) mod diagnostic;
pub(crate) mod order;
pub(crate) mod overdraft;
pub(crate) mod preorder;
mod read;
mod span;
pub(crate) mod suggest;
#[cfg(test)]
mod tests;
mod text;

pub use depth::MAX_DEPTH;
pub(crate) use diagnostic::Problem;
pub use diagnostic::{Diagnostic, Diagnostics, Label, Location};
pub(crate) use read::too_large;
pub use span::Span;
pub use text::Source;
