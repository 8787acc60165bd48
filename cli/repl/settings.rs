//! What `:set` changes: the options of `fl repl`, under the same names.

use std::fmt::{self, Display};
use std::num::NonZeroUsize;
use std::str::FromStr;

use clap::{Args, ValueEnum};

use super::SET;
use crate::answers::{Order, SearchOptions};
use crate::failure::Failure;
use crate::options::{self, Take};

/// Each name, with the words that it takes for a value.
pub const NAMES: [(&str, &[&str]); 7] = [
    ("take", &["none"]),
    ("search", &["dfs", "bfs", "iterative", "fair"]),
    ("threads", &[]),
    ("stats", &["on", "off"]),
    ("max-steps", &["none"]),
    ("max-memory", &[]),
    ("timeout", &["none"]),
];

#[derive(Args, Clone, Copy)]
#[command(mut_arg("take", |take| take.default_value("10")))]
pub struct Settings {
    #[command(flatten)]
    pub take: Take,
    #[command(flatten)]
    pub search: SearchOptions,
}

impl Settings {
    /// These settings with one changed, as in `max-steps 1000`.
    pub fn with(mut self, change: &str) -> Result<Self, Failure> {
        let (name, value) = change.split_once([' ', '\t', '=']).unwrap_or((change, ""));
        let (name, value) = (name.trim_start_matches('-'), value.trim_start_matches([' ', '\t', '=']));
        let search = &mut self.search;
        let (changed, wanted) = match name {
            "take" => (
                optional(value, number::<NonZeroUsize>).map(|most| self.take.most = most),
                "a number above 0, or none",
            ),
            "search" => (
                Order::from_str(value, true).ok().map(|order| search.search = order),
                "dfs, bfs, iterative or fair",
            ),
            "threads" => (number(value).map(|threads| search.threads = threads), "a number above 0"),
            "stats" => {
                (matches!(value, "on" | "off").then(|| search.stats.is_on = value == "on"), "on or off")
            }
            "max-steps" => {
                (optional(value, number).map(|steps| search.limits.max_steps = steps), "a number, or none")
            }
            "max-memory" => (number(value).map(|size| search.limits.max_memory = size), "a number of MiB"),
            "timeout" => (
                optional(value, |text| options::seconds(text).ok()).map(|time| search.limits.timeout = time),
                "a number of seconds, or none",
            ),
            _ => return Err(Failure::BadCall(format!("there is no setting `{name}`; :set lists them"))),
        };
        changed.ok_or_else(|| Failure::BadCall(format!("{SET}{name} takes {wanted}")))?;
        self.search.check(SET)?;
        Ok(self)
    }
}

fn number<T: FromStr>(text: &str) -> Option<T> {
    text.parse().ok()
}

fn optional<T>(text: &str, parse: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text == "none" { Some(None) } else { parse(text).map(Some) }
}

/// A line for each, in the order of [`NAMES`].
impl Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let search = self.search;
        let values = [
            self.take.most.map(|most| most.to_string()),
            search.search.to_possible_value().map(|order| order.get_name().to_owned()),
            Some(search.threads.to_string()),
            Some(if search.stats.is_on { "on" } else { "off" }.to_owned()),
            search.limits.max_steps.map(|steps| steps.to_string()),
            Some(search.limits.max_memory.to_string()),
            search.limits.timeout.map(|time| time.as_secs_f64().to_string()),
        ];
        let lines = NAMES.iter().zip(values);
        let lines =
            lines.map(|((name, _), value)| format!("{name:12}{}", value.as_deref().unwrap_or("none")));
        f.write_str(&Vec::from_iter(lines).join("\n"))
    }
}
