//! What native code is written in.

#![allow(unsafe_code)]

pub use std::option::Option::{None, Some};

use crate::embed::{Builder, Program};
pub use crate::machine::code::{Pc, Purpose};
pub use crate::machine::memory::word::Word;
pub use crate::machine::run::native::{Computed, Context, Ended, Native, Plain};
pub use crate::machine::run::registers::{Registers, Slots};
pub use crate::machine::structure::evaluated::Glance;

/// Rust source for the items of a module that imports all of this one, among them `static NATIVE: Native`.
pub fn generate(program: &Program) -> String {
    program.native_source()
}

/// Makes a program run on `native`, unless more rules are added to it.
///
/// # Safety
///
/// `native` is the static from [`generate`], for a program of the sources that `builder` has.
pub unsafe fn attach(builder: Builder, native: &'static Native) -> Builder {
    builder.native(native)
}

/// Whether a program runs on native code.
pub fn is_attached(program: &Program) -> bool {
    program.is_native()
}
