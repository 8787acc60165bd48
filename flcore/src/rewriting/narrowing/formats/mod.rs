//! Rewrite systems from and to other notations.

mod ari_read;
mod ari_write;
mod equations;
mod first_match;
mod from_program;
mod program_goal;
mod to_program;
mod tokens;

pub(super) use equations::read_equations;
pub(super) use from_program::outline;
pub(super) use program_goal::read_program_goal;
pub use to_program::Translation;
