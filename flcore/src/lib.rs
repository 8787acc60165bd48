//! Functional logic programming for Rust: write functions as rules, and run them forwards, backwards, or
//! with holes in the data.
//!
//! A [`Program`] is a set of functions. A *goal* is an expression over them in which some names are
//! unknown, and a [`Search`] finds every way to give the unknowns values for which the goal has one.
//! Evaluation is lazy: an unknown is bound only when a rule has to look at it, and only as far as the
//! rule looks. A call may have many values or none, and a branch without one is dropped.
//!
//! ```
//! use flcore::Program;
//!
//! let program = Program::parse(
//!     "enum Nat { Z, S(Nat) }
//!      add(Z, y) => y;
//!      add(S(x), y) => S(add(x, y));",
//! )?;
//!
//! // Forwards, it adds.
//! let sum = program.query("add(S(Z), S(Z))")?.search().next().unwrap()?;
//! assert_eq!(sum.to_string(), "S(S(Z))");
//!
//! // Backwards, it halves. Values from Rust go in as data, never as text.
//! let halve = program.query("add(x, x) =:= n")?.bind("n", sum.value())?;
//! for answer in halve.search().max_steps(10_000) {
//!     assert_eq!(answer?.to_string(), "{x = S(Z)} true");
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! For rules that are known when your crate compiles, `rules!` in `flcore-macros` checks them then,
//! compiles them to native code, and gives each a typed Rust function.
//!
//! A search has a memory limit by default, can be given others, and can go on after reaching one. Deep
//! recursion and deep data take nothing from the caller's stack.
//!
//! | to | see |
//! | --- | --- |
//! | run rules | [`Program`], [`Query`], [`Search`], [`Answer`] |
//! | pass Rust values and functions | [`IntoTerm`], [`FromTerm`], [`Builder`], [`Reply`] |
//! | work on terms | [`term`], [`narrowing`] |
//! | inspect or translate a program | [`rules`], [`tree`], [`flat`], [`types`], [`prolog`] |
//!
//! | feature | adds |
//! | --- | --- |
//! | `checked` | bounds checks throughout the machine, in release builds too |
//! | `parallel` | `Search::threads` |
//! | `serde` | serialization of terms, answers and [`Part`]s |
//! | `render` | `Diagnostics::render`, which quotes the offending lines |

pub mod convert;
pub mod flat;
pub mod narrowing;
pub mod prolog;
pub mod rec;
pub mod rules;
pub mod term;
pub mod tree;
pub mod types;

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;

mod answer;
mod budget;
mod check;
mod compile;
mod depth;
mod diagnostic;
mod error;
mod generate;
mod host;
mod machine;
mod preorder;
mod program;
mod query;
mod search;
#[cfg(feature = "serde")]
mod serial;
mod source;
mod span;
mod suggest;
mod syntax;

pub use answer::{Answer, Bindings, Suspension, Wait};
pub use convert::{ConvertError, FromTerm, IntoTerm};
pub use depth::MAX_DEPTH;
pub use diagnostic::{Diagnostic, Diagnostics, Label, Location};
pub use error::{Limit, RuntimeError, RuntimeErrorKind, SearchError};
pub use host::{HostFunction, IntoReply, Reply};
pub use program::{Builder, Program, Row};
pub use query::Query;
pub use search::{Branch, Canceller, DEFAULT_MAX_MEMORY, Outcome, Part, Search, Statistics, Strategy};
pub use source::Source;
pub use span::Span;
pub use term::Term;
