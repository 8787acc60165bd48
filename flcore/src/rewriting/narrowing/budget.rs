//! The steps, time and memory that a computation on terms may use.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use crate::machine::{Canceller, DEFAULT_MAX_MEMORY, Limit};

/// Visiting this many nodes counts as one step.
const NODES_PER_STEP: u64 = 16;

/// The clock is read once in this many nodes.
const NODES_PER_POLL: u64 = 1024;

/// An estimate of what one node of a term takes.
pub(super) const NODE_BYTES: usize = 80;

/// What a search shares with its states.
#[derive(Debug, Default)]
pub(super) struct Account {
    /// The bytes of all states that are alive.
    pub(super) held: AtomicUsize,
}

#[derive(Debug)]
pub(super) struct Budget {
    pub(super) max_steps: u64,
    pub(super) max_memory: usize,
    pub(super) timeout: Option<Duration>,
    pub(super) account: Arc<Account>,
    pub(super) canceller: Canceller,
    pub(super) peak_memory: usize,
    nodes: u64,
    next_poll: u64,
    /// The bytes that the running [attempt](Self::attempt) needs besides states.
    scratch: usize,
    elapsed: Duration,
    started: Instant,
}

impl Budget {
    pub(super) fn new(max_steps: u64) -> Self {
        Self {
            max_steps,
            max_memory: DEFAULT_MAX_MEMORY,
            timeout: None,
            account: Arc::default(),
            canceller: Canceller::new(),
            peak_memory: 0,
            nodes: 0,
            next_poll: 0,
            scratch: 0,
            elapsed: Duration::ZERO,
            started: Instant::now(),
        }
    }

    /// Runs `work` on the clock. Work that a limit stops is done again later, so its steps are refunded.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let before = self.nodes;
        self.started = Instant::now();
        let result = self.poll().and_then(|()| work(self));
        self.elapsed += self.started.elapsed();
        self.scratch = 0;
        if result.is_err() {
            self.nodes = before;
        }
        result
    }

    /// Runs `work`, and then frees what it has allocated.
    pub(super) fn briefly<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let before = self.scratch;
        let result = work(self);
        self.scratch = before;
        result
    }

    pub(super) fn steps(&self) -> u64 {
        self.nodes.div_ceil(NODES_PER_STEP)
    }

    pub(super) fn step(&mut self) -> Result<(), Limit> {
        self.visit(NODES_PER_STEP as usize)
    }

    pub(super) fn visit(&mut self, nodes: usize) -> Result<(), Limit> {
        self.nodes = self.nodes.saturating_add(nodes as u64);
        if self.steps() > self.max_steps {
            return Err(Limit::Steps);
        }
        if self.nodes >= self.next_poll { self.poll() } else { Ok(()) }
    }

    /// Counts `bytes` until the attempt ends.
    pub(super) fn allocate(&mut self, bytes: usize) -> Result<(), Limit> {
        self.scratch = self.scratch.saturating_add(bytes);
        let used = self.scratch.saturating_add(self.account.held.load(Relaxed));
        if used > self.max_memory {
            return Err(Limit::Memory);
        }
        self.peak_memory = self.peak_memory.max(used);
        Ok(())
    }

    fn poll(&mut self) -> Result<(), Limit> {
        self.next_poll = self.nodes.saturating_add(NODES_PER_POLL);
        if self.canceller.check_in(self.steps(), self.peak_memory) {
            Err(Limit::Cancelled)
        } else if self.timeout.is_some_and(|timeout| self.elapsed + self.started.elapsed() >= timeout) {
            Err(Limit::Time)
        } else {
            Ok(())
        }
    }
}
