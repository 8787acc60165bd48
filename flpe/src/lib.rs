//! Transformations of [`flcore`] programs, and the cost analysis that says what they gained.

pub mod accumulate;
pub mod cost;
pub mod fold_unfold;
pub mod optimize;
pub mod specialize;

mod calculus;
mod error;
mod rebuild;

pub use accumulate::accumulate;
pub use cost::cost;
pub use error::Error;
pub use optimize::{compose, optimize, tuple};
pub use specialize::specialize;
