//! What a search may spend and has spent, over all of its machines and threads.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize};
use std::time::{Duration, Instant};

use super::memory::room::ask_system;

/// The memory that a search may take unless [told otherwise](crate::Search::max_memory): 1 GiB.
pub const DEFAULT_MAX_MEMORY: usize = 1 << 30;

/// Addresses have 32 bits, and the heap may overshoot its limit by one allocation.
const MOST_MEMORY: u64 = 16 << 30;

/// No heap holds a value of more words, since it takes as many again to collect it.
pub(crate) const MOST_WORDS: usize = (MOST_MEMORY / 16) as usize;

/// What a search may take, and its clock. The machine, general narrowing and the cost semantics all keep to
/// these, and differ only in what they count as a step.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub steps: u64,
    pub memory: usize,
    /// Without one, the clock is never read.
    pub timeout: Option<Duration>,
    spent: Duration,
    started: Option<Instant>,
}

impl Limits {
    pub const DEFAULT: Self = Self {
        steps: u64::MAX,
        memory: DEFAULT_MAX_MEMORY,
        timeout: None,
        spent: Duration::ZERO,
        started: None,
    };

    /// With a clock that runs from the start, for a timeout that may be set later.
    pub const fn timed(steps: u64) -> Self {
        Self { steps, timeout: Some(Duration::MAX), ..Self::DEFAULT }
    }

    pub fn start_clock(&mut self) {
        self.started = self.timeout.map(|_| Instant::now());
    }

    pub fn stop_clock(&mut self) {
        self.spent += self.started.take().map_or(Duration::ZERO, |start| start.elapsed());
    }

    pub fn time_left(&self) -> Option<Duration> {
        Some(
            self.timeout?
                .saturating_sub(self.spent + self.started.map_or(Duration::ZERO, |start| start.elapsed())),
        )
    }

    pub fn check_clock(&self) -> Result<(), Limit> {
        if self.time_left() == Some(Duration::ZERO) { Err(Limit::Time) } else { Ok(()) }
    }

    pub(super) fn usable_memory(&self) -> usize {
        self.memory.min(MOST_MEMORY.try_into().unwrap_or(usize::MAX / 4))
    }
}

/// What stopped a search that can go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Search::max_steps`](crate::Search::max_steps).
    #[error("the search reached its step limit")]
    Steps,
    /// See [`Search::max_memory`](crate::Search::max_memory).
    #[error("the search reached its memory limit")]
    Memory,
    /// See [`Search::timeout`](crate::Search::timeout).
    #[error("the search reached its time limit")]
    Time,
    /// All that is left lies below [`Narrowing::max_depth`](crate::narrowing::Narrowing::max_depth).
    #[error("the search reached its depth limit")]
    Depth,
    /// See [`Search::canceller`](crate::Search::canceller).
    #[error("the search was cancelled")]
    Cancelled,
    /// The system refuses memory that the limit would allow. The search can go on once there is some.
    #[error("the system has no more memory for the search")]
    System,
}

/// What a search has done so far.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The steps that [`Search::max_steps`](crate::Search::max_steps) limits.
    pub steps: u64,
    /// How many choice points it has made.
    pub choice_points: u64,
    /// How many logic variables it has bound.
    pub bindings: u64,
    /// How often it has collected garbage.
    pub collections: u64,
    /// The most bytes that it has held, as [`Search::max_memory`](crate::Search::max_memory) counts them.
    pub peak_memory: usize,
}

/// The running totals of one search.
#[derive(Debug, Default)]
pub(crate) struct Account {
    steps: AtomicU64,
    choice_points: AtomicU64,
    bindings: AtomicU64,
    collections: AtomicU64,
    memory: AtomicUsize,
    peak_memory: AtomicUsize,
    /// What `memory` was when the system was last asked for more.
    asked_at: AtomicUsize,
    pub cancelled: AtomicBool,
    pub(super) constants: std::sync::Mutex<std::sync::Weak<super::library::Constants>>,
}

/// What a machine has counted and not yet added to its account.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Counts {
    pub choice_points: u64,
    pub bindings: u64,
    pub collections: u64,
}

impl Account {
    pub(super) fn spend(&self, steps: u64) {
        self.steps.fetch_add(steps, Relaxed);
    }

    pub(super) fn record(&self, counts: Counts) {
        let totals = [&self.choice_points, &self.bindings, &self.collections];
        for (total, count) in
            totals.into_iter().zip([counts.choice_points, counts.bindings, counts.collections])
        {
            if count != 0 {
                total.fetch_add(count, Relaxed);
            }
        }
    }

    /// Sets the totals of a search that keeps its own.
    pub fn publish(&self, steps: u64, peak_memory: usize) {
        self.steps.store(steps, Relaxed);
        self.peak_memory.store(peak_memory, Relaxed);
    }

    pub fn steps(&self) -> u64 {
        self.steps.load(Relaxed)
    }

    pub fn memory(&self) -> usize {
        self.memory.load(Relaxed)
    }

    /// How many more steps the search may take, or the limit that stops it.
    pub(super) fn steps_left(&self, limits: &Limits) -> Result<u64, Limit> {
        self.is_in_time(limits)?;
        limits.steps.checked_sub(self.steps()).ok_or(Limit::Steps)
    }

    /// Whether the search is neither cancelled nor past its deadline.
    pub fn is_in_time(&self, limits: &Limits) -> Result<(), Limit> {
        if self.cancelled.load(Relaxed) { Err(Limit::Cancelled) } else { limits.check_clock() }
    }

    /// If the search has grown by a sixteenth since the system was asked, asks for `bytes` and a margin.
    pub(super) fn keep_margin(&self, total: usize, bytes: usize) -> Result<(), Limit> {
        let asked = self.asked_at.load(Relaxed);
        if total > asked + asked / 16 {
            ask_system(bytes, total)?;
        } else if total >= asked / 2 {
            return Ok(());
        }
        self.asked_at.store(total, Relaxed);
        Ok(())
    }

    pub fn statistics(&self) -> Statistics {
        Statistics {
            steps: self.steps(),
            choice_points: self.choice_points.load(Relaxed),
            bindings: self.bindings.load(Relaxed),
            collections: self.collections.load(Relaxed),
            peak_memory: self.peak_memory.load(Relaxed),
        }
    }
}

/// Bytes that count towards a search's memory for as long as this lives.
#[derive(Debug)]
pub(crate) struct Lease {
    account: Arc<Account>,
    bytes: usize,
}

impl Lease {
    pub fn new(account: Arc<Account>) -> Self {
        Self { account, bytes: 0 }
    }

    pub fn account(&self) -> &Arc<Account> {
        &self.account
    }

    /// The search's total if this lease were of `bytes`.
    pub fn total_with(&self, bytes: usize) -> usize {
        self.account.memory.load(Relaxed) - self.bytes + bytes
    }

    /// Changes the size, and returns the search's total.
    pub fn set(&mut self, bytes: usize) -> usize {
        if bytes == self.bytes {
            return self.total_with(bytes);
        }
        let change = bytes.wrapping_sub(std::mem::replace(&mut self.bytes, bytes));
        let total = self.account.memory.fetch_add(change, Relaxed).wrapping_add(change);
        if total > self.account.peak_memory.load(Relaxed) {
            self.account.peak_memory.fetch_max(total, Relaxed);
        }
        total
    }
}

impl Clone for Lease {
    fn clone(&self) -> Self {
        let mut copy = Self::new(self.account.clone());
        copy.set(self.bytes);
        copy
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        self.set(0);
    }
}
