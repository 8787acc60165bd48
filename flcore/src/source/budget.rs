//! The bound on the work and the memory of compiling.
//!
//! Passes [`spend`] steps and [`hold`] bytes as they go. The account belongs to the thread, so that the
//! traversals which all passes share can charge it too. Once it is overdrawn it stays so: each pass then
//! puts stand-ins in place of what is left and stops at its next [check](super::overdraft::check), and `within` throws the
//! result away. Nothing unwinds, so this also holds where a panic aborts.

use std::cell::Cell;

/// Reading, hashing or copying this many bytes is a step.
pub(crate) const BYTES_PER_STEP: usize = 32;

/// What the allocator adds to a block, on average.
pub(crate) const BLOCK: usize = 16;

/// What one compilation may take.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Limits {
    pub steps: u64,
    pub memory: usize,
}

impl Limits {
    pub const NONE: Self = Self { steps: u64::MAX, memory: usize::MAX };
}

impl Default for Limits {
    fn default() -> Self {
        Self { steps: 2_000_000_000, memory: 8_usize.saturating_mul(1 << 30) }
    }
}

/// What has been taken, and what may be.
#[derive(Clone, Copy)]
pub(crate) struct Account {
    pub(super) limits: Limits,
    pub(super) steps: u64,
    memory: usize,
}

impl Account {
    pub(super) const fn new(limits: Limits) -> Self {
        Self { limits, steps: 0, memory: 0 }
    }

    #[inline]
    pub(super) fn is_overdrawn(&self) -> bool {
        self.steps > self.limits.steps || self.memory > self.limits.memory
    }

    /// That of this thread.
    pub fn current() -> Self {
        ACCOUNT.get()
    }

    /// Makes this the account of this thread.
    pub fn resume(self) {
        ACCOUNT.set(self);
    }
}

thread_local! {
    static ACCOUNT: Cell<Account> = const { Cell::new(Account::new(Limits::NONE)) };
}

/// Changes the account unless it is overdrawn, and says whether it is still in credit.
#[inline]
fn book(change: impl FnOnce(&mut Account)) -> bool {
    let mut account = Account::current();
    if !account.is_overdrawn() {
        change(&mut account);
        account.resume();
    }
    !account.is_overdrawn()
}

/// Counts work. Returns whether compiling may go on.
#[inline]
pub(crate) fn spend(steps: usize) -> bool {
    book(|account| account.steps = account.steps.saturating_add(steps as u64))
}

/// Counts memory, and the work of filling it. Returns whether compiling may go on.
#[inline]
pub(crate) fn hold(bytes: usize) -> bool {
    book(|account| {
        account.steps = account.steps.saturating_add((1 + bytes / BYTES_PER_STEP) as u64);
        account.memory = account.memory.saturating_add(bytes);
    })
}

/// Takes back memory that was [held](hold).
pub(crate) fn release(bytes: usize) {
    book(|account| account.memory = account.memory.saturating_sub(bytes));
}

/// Runs `pass`, which frees all the memory that it holds.
pub(crate) fn transient<T>(pass: impl FnOnce() -> T) -> T {
    let before = Account::current().memory;
    let result = pass();
    release(Account::current().memory.saturating_sub(before));
    result
}

#[inline]
pub(crate) fn is_overdrawn() -> bool {
    Account::current().is_overdrawn()
}
