//! What flcore's tests share: the case files, random programs, and a reference interpreter.
//!
//! ```
//! use testkit::{Features, Outcome, Sample};
//!
//! for seed in testkit::seeds(3) {
//!     let sample = Sample::generate(seed, Features::DETERMINISTIC);
//!     let program = sample.parse();
//!     for goal in &sample.goals {
//!         let search = program.query(&goal.text).unwrap().search().max_steps(10_000);
//!         assert!(Outcome::of(search, 10).lines.len() <= 1, "{sample}");
//!     }
//! }
//! ```

mod case;
mod generate;
mod oracle;
mod outcome;
mod random;

pub use case::{Case, CaseFile, Rejection, Saving};
pub use generate::{Features, Goal, Sample, Unknown};
pub use oracle::interpret;
pub use outcome::{End, Outcome};
pub use random::{Random, assert_checked, seeds};
