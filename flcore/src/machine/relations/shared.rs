//! What all the machines of a search share: its facts, the nodes that those lack, and its complete tables.

use std::cell::OnceCell;
use std::hash::BuildHasher;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use super::kept::Tables;
use super::pool::{HASHER, Pool, Pools};
use super::rows::{Columns, Rows};
use super::store::{Contents, Store};
use super::value::{Intern, Nodes, Value, flag};
use crate::ir::builtins::RuntimeErrorKind;
use crate::ir::rules::FunctionId;
use crate::machine::host::{Interface, guarded};
use crate::machine::{Account, Fault, Lease, RuntimeError};

/// What the allocator and an `Arc` add to the blocks of a table.
const TABLE_OVERHEAD: usize = 48;

/// What is known of a call.
#[derive(Clone, Debug, Default)]
pub(super) enum Progress {
    #[default]
    Uncalled,
    /// Some machine has opened a table for it.
    Begun,
    NoAnswer,
    /// The one value of a call without variables.
    Value(Value),
    /// The answers, and whether they are free of variables.
    Answers(Arc<Rows>, bool),
}

#[derive(Debug)]
pub(super) struct Memo {
    pool: Pool,
    /// By the number of the call's node.
    progress: Vec<Progress>,
    /// For each tabled function, the sets of known arguments in calls whose others were distinct variables.
    pub patterns: Vec<Vec<Columns>>,
    /// The bytes of the complete tables.
    owned: usize,
    lease: Lease,
}

impl Memo {
    pub fn progress(&self, call: Value) -> &Progress {
        self.progress.get(call.number()).unwrap_or(&Progress::Uncalled)
    }

    /// It never takes back that a call has its answers: another thread may have found them first.
    pub fn note(&mut self, call: Value, progress: Progress) {
        if self.progress.len() <= call.number() {
            self.progress.resize(call.number() + 1, Progress::Uncalled);
        }
        if let place @ (Progress::Uncalled | Progress::Begun) = &mut self.progress[call.number()] {
            let bytes = if let Progress::Answers(rows, _) = &progress {
                TABLE_OVERHEAD + size_of::<Rows>() + rows.size()
            } else {
                0
            };
            *place = progress;
            self.hold(bytes);
        }
    }

    pub fn complete(&mut self, call: Value, answers: Rows) {
        let progress = match (answers.len(), answers.width()) {
            (0, _) => Progress::NoAnswer,
            (1, 1) => Progress::Value(answers.row(0)[0]),
            _ => {
                let is_ground = answers.values().iter().all(|value| !value.is_open());
                Progress::Answers(Arc::new(answers), is_ground)
            }
        };
        self.note(call, progress);
    }

    pub fn hold(&mut self, bytes: usize) {
        self.owned += bytes;
        self.lease.set(self.owned + self.pool.size() + self.progress.capacity() * size_of::<Progress>());
    }
}

pub(crate) struct Shared {
    pub(super) interface: Arc<Interface>,
    pub(super) pools: Pools,
    /// For each stored function, or none if the search has no facts.
    pub(super) contents: Vec<Arc<Contents>>,
    /// Whether the host supplies the rows of any.
    pub(super) is_supplied: bool,
    pub(super) kept: Option<Tables>,
    /// What each source of rows has said, once, about its version.
    versions: Vec<OnceLock<Option<u64>>>,
    memo: Mutex<Memo>,
}

impl Shared {
    pub fn new(
        interface: Arc<Interface>,
        store: Option<&Store>,
        kept: Option<Tables>,
        account: Arc<Account>,
    ) -> Result<Self, RuntimeError> {
        let (mut pools, mut contents) = Default::default();
        if let Some(store) = store {
            let foreign = |message: String| {
                RuntimeError::new(Fault::Told(RuntimeErrorKind::Facts, message.into()), None)
            };
            let positions = store.positions_for(&interface).map_err(foreign)?;
            contents = Vec::from_iter(positions.into_iter().map(|position| store.contents[position].clone()));
            pools = store.pools.clone();
        }
        let versions = vec![OnceLock::new(); if kept.is_some() { contents.len() } else { 0 }];
        let (pool, progress, patterns) = Default::default();
        let memo = Mutex::new(Memo { pool, progress, patterns, owned: 0, lease: Lease::new(account) });
        let is_supplied = contents.iter().any(|contents| contents.source.is_some());
        Ok(Self { interface, pools, contents, is_supplied, kept, versions, memo })
    }

    #[inline(always)]
    pub(super) fn access(&self) -> Access<'_> {
        Access { shared: self, memo: OnceCell::new(), adds: true }
    }

    /// The cache, and the state of all that a tabled function may read, if its tables can be kept.
    pub(super) fn states(&self, function: FunctionId) -> Option<(&Tables, Vec<u64>)> {
        let (kept, mut states) = (self.kept.as_ref()?, Vec::new());
        for &index in &self.interface.schema.tabled(function).reads {
            let contents = self.contents.get(index)?;
            states.push(contents.stamp);
            if let Some(source) = &contents.source {
                states.push(
                    (*self.versions[index].get_or_init(|| guarded(|| Ok(source.version())).ok().flatten()))?,
                );
            }
        }
        Some((kept, states))
    }
}

impl std::fmt::Debug for Shared {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Shared")
    }
}

/// All nodes of a search. It takes the lock when it first needs more than the facts, and holds it from then on.
pub(super) struct Access<'a> {
    shared: &'a Shared,
    memo: OnceCell<MutexGuard<'a, Memo>>,
    /// If not, a node that is missing comes back as [`Self::MISSING`].
    pub adds: bool,
}

impl Access<'_> {
    /// The number of no node.
    pub const MISSING: usize = u32::MAX as usize;

    fn locked(&self) -> &Memo {
        self.memo.get_or_init(|| self.shared.memo.lock().unwrap_or_else(PoisonError::into_inner))
    }

    pub fn memo(&mut self) -> &mut Memo {
        self.locked();
        self.memo.get_mut().expect("it has just been locked")
    }
}

impl Nodes for Access<'_> {
    #[inline(always)]
    fn bytes(&self, value: Value) -> &[u8] {
        if value.is_local() { self.locked().pool.bytes(value) } else { self.shared.pools.bytes(value) }
    }
}

impl Intern for Access<'_> {
    fn intern(&mut self, node: &[u8], flags: u64) -> Value {
        let (hash, adds) = (HASHER.hash_one(node), self.adds);
        if flags & !flag::TEXT == 0
            && let Some(number) = self.shared.pools.find(hash, node)
        {
            return Value::node(number, flags);
        }
        let memo = self.memo();
        let number = memo.pool.find(hash, node).unwrap_or_else(|| {
            let number = if adds { memo.pool.push(hash, node) } else { Self::MISSING };
            memo.hold(0);
            number
        });
        Value::node(number, flags | flag::LOCAL)
    }
}
