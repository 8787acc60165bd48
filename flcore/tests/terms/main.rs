//! Plain terms, their toolkit and their conversions, through the public API.

mod bounds;
mod convert;
mod display;
mod laws;
mod samples;
mod scale;
#[cfg(feature = "serde")]
mod serial;
mod text;
