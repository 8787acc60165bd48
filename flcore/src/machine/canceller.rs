//! What can be seen of a search, and done to it, from outside.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Account, Statistics};

/// Stops and watches a [`Search`](crate::Search) or a [`Narrowing`](crate::narrowing::Narrowing) from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(pub(crate) Arc<Account>);

impl Canceller {
    /// For a search that does not run on the machine.
    pub(crate) fn new() -> Self {
        Self(Arc::default())
    }

    /// Shows how far such a search is, and returns whether it is cancelled.
    pub(crate) fn check_in(&self, steps: u64, peak_memory: usize) -> bool {
        self.0.publish(steps, peak_memory);
        self.0.cancelled.load(Relaxed)
    }

    /// Makes the search yield [`Limit::Cancelled`](crate::Limit::Cancelled), within about a thousand steps.
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Lets a cancelled search go on.
    pub fn reset(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    /// What the search has done so far.
    pub fn statistics(&self) -> Statistics {
        self.0.statistics()
    }
}
