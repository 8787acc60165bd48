//! From the flat form to what the machine runs: bytecode, and from that native code.

pub(crate) mod bytecode;
pub(crate) mod native;
