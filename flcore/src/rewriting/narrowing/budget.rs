//! The steps, time and memory that a computation on terms may use.

use std::sync::Arc;

use crate::machine::{Account, Limit, Limits};

/// Visiting this many nodes counts as one step.
const NODES_PER_STEP: u64 = 16;

/// The clock is read once in this many nodes.
const NODES_PER_POLL: u64 = 1024;

/// An estimate of what one node of a term takes.
pub(super) const NODE_BYTES: usize = 80;

#[derive(Debug)]
pub(super) struct Budget {
    pub(super) limits: Limits,
    /// Each state holds a lease on it.
    pub(super) account: Arc<Account>,
    pub(super) peak_memory: usize,
    nodes: u64,
    next_poll: u64,
    /// The bytes that the running [attempt](Self::attempt) needs besides states.
    scratch: usize,
}

impl Budget {
    pub(super) fn new(max_steps: u64) -> Self {
        Self {
            limits: Limits::timed(max_steps),
            account: Arc::default(),
            peak_memory: 0,
            nodes: 0,
            next_poll: 0,
            scratch: 0,
        }
    }

    /// Runs `work` on the clock. Work that a limit stops is done again later, so its steps are refunded.
    pub(super) fn attempt<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<T, Limit> {
        let before = self.nodes;
        self.limits.start_clock();
        let result = self.poll().and_then(|()| work(self));
        self.limits.stop_clock();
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
        if self.steps() > self.limits.steps {
            return Err(Limit::Steps);
        }
        if self.nodes >= self.next_poll { self.poll() } else { Ok(()) }
    }

    /// Counts `bytes` until the attempt ends.
    pub(super) fn allocate(&mut self, bytes: usize) -> Result<(), Limit> {
        self.scratch = self.scratch.saturating_add(bytes);
        let used = self.scratch.saturating_add(self.account.memory());
        if used > self.limits.memory {
            return Err(Limit::Memory);
        }
        self.peak_memory = self.peak_memory.max(used);
        Ok(())
    }

    fn poll(&mut self) -> Result<(), Limit> {
        self.next_poll = self.nodes.saturating_add(NODES_PER_POLL);
        self.account.publish(self.steps(), self.peak_memory);
        self.account.is_in_time(&self.limits)
    }
}
