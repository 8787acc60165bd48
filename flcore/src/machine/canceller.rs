//! What can be seen of a search, and done to it, from outside.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::{Account, Statistics};

/// Stops and watches a [`Search`](crate::Search) or a [`Narrowing`](crate::narrowing::Narrowing) from any thread.
#[derive(Clone, Debug)]
pub struct Canceller(pub(crate) Arc<Account>);

impl Canceller {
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
