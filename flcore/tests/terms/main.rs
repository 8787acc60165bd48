//! Plain terms, their toolkit and their conversions, through the public API.

mod bounds;
mod collections;
mod convert;
mod display;
#[cfg(feature = "serde")]
mod json;
mod laws;
mod samples;
mod scale;
#[cfg(feature = "serde")]
mod serial;
mod text;
#[cfg(feature = "serde")]
mod via_serde;
