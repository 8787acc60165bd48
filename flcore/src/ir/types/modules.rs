//! What is left of modules once names are resolved: enough to print a program in which the same goals work.

use std::sync::Arc;

use super::Origin;

/// A `use` that a goal can reach: one that is `pub`, or stands outside all modules.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Import {
    /// The path of the module that has it.
    pub(crate) module: Arc<str>,
    /// The name that it gives, or `None` for `path::*`.
    pub(crate) name: Option<Arc<str>>,
    /// Where the item is declared, from the root of the program or of the prelude.
    pub(crate) path: Arc<str>,
    pub(crate) origin: Origin,
    /// Whether the item is a function, which a transformation may remove.
    pub(crate) is_function: bool,
}

/// The path of `name` in `module`, whose own path is empty if it is the root.
pub(crate) fn join_path(module: &str, name: &Arc<str>) -> Arc<str> {
    if module.is_empty() { name.clone() } else { format!("{module}::{name}").into() }
}

/// The module and the last name of `path`.
pub fn split_path(path: &str) -> (&str, &str) {
    path.rsplit_once("::").unwrap_or(("", path))
}

/// The rest of `path`, if it is `module` or lies inside it.
pub(crate) fn path_within<'a>(path: &'a str, module: &str) -> Option<&'a str> {
    let rest = path.strip_prefix(module)?;
    if module.is_empty() || rest.is_empty() { Some(rest) } else { rest.strip_prefix("::") }
}
