//! What runs next: choices, waiting threads, simplification and inner searches.

pub(super) mod choice;
pub(super) mod dependents;
pub(super) mod index;
mod scopes;
mod simplify;
pub(super) mod streams;
pub(super) mod threads;
