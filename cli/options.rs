//! The arguments that several commands share, so that each has one name and one wording.

use std::num::NonZeroUsize;
use std::time::Duration;

use clap::Args;
use flcore::{Facts, Query, Search};

#[derive(Args)]
pub struct Goal {
    /// An expression; each name that is not a function is a logic variable
    #[arg(id = "goal", value_name = "GOAL", allow_hyphen_values = true)]
    pub text: String,
}

#[derive(Args, Clone, Copy)]
pub struct Take {
    /// Stop after N answers
    #[arg(id = "take", long, value_name = "N")]
    pub most: Option<NonZeroUsize>,
}

impl Take {
    pub fn wants_more_than(self, answers: usize) -> bool {
        self.most.is_none_or(|most| answers < most.get())
    }
}

#[derive(Args, Clone, Copy)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after N steps
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop when the search needs more memory than this, or an answer is longer
    #[arg(long, value_name = "MIB", default_value_t = flcore::DEFAULT_MAX_MEMORY >> 20)]
    pub max_memory: usize,
    /// Stop after searching and printing for this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
}

impl Limits {
    pub fn steps(self) -> u64 {
        self.max_steps.unwrap_or(u64::MAX)
    }

    pub fn bytes(self) -> usize {
        self.max_memory.saturating_mul(1 << 20)
    }

    /// A search of `query` within these limits.
    pub fn search(self, query: &Query, facts: Option<&Facts>) -> Search {
        let search = facts
            .into_iter()
            .fold(query.search(), Search::facts)
            .max_steps(self.steps())
            .max_memory(self.bytes());
        self.timeout.into_iter().fold(search, Search::timeout)
    }
}

pub fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 10 or 0.5")
}

#[derive(Args, Clone, Copy)]
pub struct Stats {
    /// Report what the search cost
    #[arg(id = "stats", long)]
    pub is_on: bool,
}

#[derive(Args, Clone, Copy)]
pub struct Json {
    /// Print one JSON object a line
    #[arg(id = "json", long)]
    pub is_on: bool,
}

/// The help for `--budget`, whose default differs between commands.
pub const BUDGET: &str = "Leave the rest as it is after about N visits to a symbol";
