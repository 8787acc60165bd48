//! The forms that a program takes between its syntax and its code.

pub(crate) mod builtins;
pub mod flat;
pub mod rules;
pub mod tree;
pub mod types;
