//! Rewrite systems, and the formats in which they are exchanged.

pub mod narrowing;
pub mod rec;
