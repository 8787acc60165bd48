//! From text to checked [rules](crate::rules).

pub(crate) mod check;
pub(crate) mod syntax;
