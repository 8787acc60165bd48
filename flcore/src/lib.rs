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
//! | run rules over data that changes | [`Facts`], [`RowSource`], [`Tables`] |
//! | work on terms | [`term`], [`narrowing`] |
//! | inspect or translate a program | [`rules`], [`tree`], [`flat`], [`types`], [`prolog`] |
//!
//! | feature | adds |
//! | --- | --- |
//! | `checked` | bounds checks throughout the machine, in release builds too |
//! | `parallel` | `Search::threads` |
//! | `serde` | serialization of terms, answers and [`Part`]s |
//! | `render` | `Diagnostics::render`, which quotes the offending lines |

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
mod backend;
pub mod convert;
mod embed;
mod front;
mod ir;
mod machine;
pub mod prolog;
mod rewriting;
mod source;
pub mod term;

pub use convert::{ConvertError, FromTerm, IntoTerm};
pub use embed::{
    Answer, Bindings, Branch, Builder, Facts, FactsError, HostFunction, IntoReply, Outcome, Part, Program,
    Query, Reply, Row, Search, SearchError, Strategy, Suspension, Wait,
};
pub use ir::builtins::RuntimeErrorKind;
pub use ir::{flat, rules, tree, types};
pub use machine::relations::{RowSource, Tables};
pub use machine::{Canceller, DEFAULT_MAX_MEMORY, Limit, RuntimeError, Statistics};
pub use rewriting::{narrowing, rec};
pub use source::{Diagnostic, Diagnostics, Label, Location, MAX_DEPTH, Source, Span};
pub use term::Term;
