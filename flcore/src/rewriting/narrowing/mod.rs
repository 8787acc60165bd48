//! Narrowing on plain terms, for any rewrite system: the strategies of table 1 in Hanus, *The integration
//! of functions into logic programming: from theory to practice* (1994), called the survey here.
//!
//! A [`Trs`] holds rules, a [`Goal`] holds equations, and [`Goal::narrow`] searches for their
//! [`Solution`]s with a [`Strategy`].
//!
//! ```
//! use flcore::narrowing::{Standard, Trs, Verdict};
//!
//! let trs: Trs = "(format TRS) (fun z 0) (fun s 1) (fun add 2)
//!                 (rule (add z y) y)
//!                 (rule (add (s x) y) (s (add x y)))"
//!     .parse()?;
//! let search = trs.goal("add(X, Y) = s(z)")?.narrow(Standard::Basic).normalize(true);
//! assert_eq!(search.completeness().verdict(), Verdict::Yes);
//! let solutions = search.collect::<Result<Vec<_>, _>>()?;
//! let lines: Vec<_> = solutions.iter().map(|solution| solution.to_string()).collect();
//! assert_eq!(lines, ["{X = z, Y = s(z)}", "{X = s(z), Y = z}"]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! There is one search. A strategy proposes [`Move`]s from a small calculus; the search applies them,
//! keeps track of basic positions, adds the conditions of rules, normalizes and rejects.
//!
//! Terms are rewritten as trees, so a rule that copies a call copies its choices. The
//! [machine](crate::Program) shares them; the two agree wherever functions have one value.

mod budget;
mod formats;
mod goal;
mod property;
mod search;
mod shape;
mod strategy;
mod system;

pub use formats::Translation;
pub use goal::Goal;
pub use property::{Findings, Property, Verdict};
pub use search::{
    Equation, Move, NarrowError, Narrowing, Place, Relation, Side, Solution, State, Statistics, Step,
    StepKind,
};
pub use strategy::{Calls, Completeness, Context, Requirements, Scope, Setting, Standard, Strategy};
pub use system::{Builder, Conditions, CriticalPair, Rewrite, Rule, Trs};
pub(crate) use system::{Declaration, Definition};
