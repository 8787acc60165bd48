//! How the library's maps and sets are made, for the evaluators outside this crate.

use crate::ir::types::ConstructorId;
pub use crate::term::collection::Collection;

/// The map without entries.
pub const EMPTY: ConstructorId = ConstructorId::EMPTY_MAP;
/// Its fields are the left tree, a key, its value, the right tree and the number of entries.
pub const NODE: ConstructorId = ConstructorId::MAP;
/// Its field is a map to `()`.
pub const SET: ConstructorId = ConstructorId::SET;
