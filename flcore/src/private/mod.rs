//! What `flpe`, `flcore-macros` and the code that it generates need. Nothing here is part of the public API.

pub mod descriptions;
mod externs;
mod files;
mod hygiene;
mod library;
pub mod maps;
pub mod native;
mod programs;
mod rows;
mod searches;
mod terms;

pub use crate::front::check::library::{Listed, listing};
pub use crate::front::check::{Alias, Annotations};
pub use crate::ir::tree::outline::outline;
pub use crate::ir::types::modules::split_path;
pub use crate::machine::Limits;
pub use crate::source::order::components;
pub use crate::source::suggest::closest;
pub use crate::term::bounds::{show, show_message};
pub use externs::Parameter;
pub use files::{ModuleFile, module_files};
pub use hygiene::renamings;
pub use library::{MapOf, SetOf};
pub use programs::{
    annotations, build, call_text, host_query, locate, module_of_source, module_of_type, prepare,
};
pub use rows::row;
pub use searches::{call, collect_every, is_for_number, without_speculation};
#[cfg(feature = "serde")]
pub use serde_json::Value as JsonValue;
pub use terms::{Splice, StaticSymbol, in_own_frame, to_opaque};
