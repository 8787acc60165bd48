//! Words, the heap and the stack that hold them, and the collector.

pub(super) mod collector;
pub(super) mod heap;
pub(super) mod known;
pub(super) mod policy;
pub(super) mod room;
pub(super) mod shelf;
pub(super) mod spare;
pub(super) mod stack;
pub(super) mod transfer;
pub(crate) mod word;
pub(super) mod words;
