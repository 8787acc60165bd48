//! What a host works with: programs, queries, searches and their answers, and functions of its own.

mod answer;
mod error;
mod facts;
mod function;
pub(crate) mod program;
mod query;
mod search;
#[cfg(feature = "serde")]
mod serial;

pub use answer::{Answer, Bindings, Suspension, Wait};
pub use error::SearchError;
pub use facts::{Facts, FactsError};
pub use function::{HostFunction, IntoReply, Reply};
pub use program::{Builder, Program, Row};
pub use query::Query;
pub use search::{Branch, Outcome, Part, Search, Strategy};
