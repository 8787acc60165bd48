//! Tables that outlast a search.
//!
//! Each has a pool of its own, so it means the same to any snapshot of the facts. It names the state of each stored
//! function that it may have read, and is used only by a search that sees the same states.

use std::fmt;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;

use super::pool::Pool;
use super::rows::Rows;
use super::value::{Intern, Nodes, Value};

/// What the allocator and the map add to an entry.
const OVERHEAD: usize = 160;

/// The stamp of a program, and the nodes of a call.
type Key = (u64, (Box<[u8]>, Box<[usize]>));

struct Entry {
    states: Box<[u64]>,
    pool: Pool,
    rows: Rows,
    bytes: usize,
}

#[derive(Default)]
struct Generation {
    entries: HashMap<Key, Arc<Entry>>,
    bytes: usize,
}

impl Generation {
    fn remove(&mut self, key: &Key) -> Option<Arc<Entry>> {
        self.entries.remove(key).inspect(|entry| self.bytes -= entry.bytes)
    }
}

/// What has been used of late is young. When that fills half of the room, the rest is dropped.
struct Cache {
    young: Generation,
    old: Generation,
    most_bytes: usize,
}

impl Cache {
    fn insert(&mut self, key: Key, entry: Arc<Entry>) {
        self.young.remove(&key);
        self.old.remove(&key);
        if entry.bytes > self.most_bytes / 2 {
            return;
        }
        if self.young.bytes + entry.bytes > self.most_bytes / 2 {
            self.old = std::mem::take(&mut self.young);
        }
        self.young.bytes += entry.bytes;
        self.young.entries.insert(key, entry);
    }
}

/// Keeps the answers of `#[tabled]` calls for later [searches](crate::Search::tables). A clone is the same cache, and
/// any threads, programs and snapshots may share it.
///
/// A table is used only while each stored function that its rules can call has the rows that it had, so no answer
/// is stale. `extern` functions are taken not to change.
#[derive(Clone)]
pub struct Tables(Arc<Mutex<Cache>>);

impl Tables {
    /// An empty cache of at most about so many bytes. It drops what has not been used for longest, and does not take a
    /// table of more than half its size.
    pub fn new(max_bytes: usize) -> Self {
        let (young, old) = Default::default();
        Self(Arc::new(Mutex::new(Cache { young, old, most_bytes: max_bytes })))
    }

    fn cache(&self) -> MutexGuard<'_, Cache> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// About how many bytes it holds.
    pub fn memory(&self) -> usize {
        let cache = self.cache();
        cache.young.bytes + cache.old.bytes
    }

    /// Drops all tables, as is needed when an `extern` function has changed.
    pub fn clear(&self) {
        let mut cache = self.cache();
        (cache.young, cache.old) = Default::default();
    }

    fn key(program: u64, call: Value, nodes: &impl Nodes) -> Key {
        let mut pool = Pool::default();
        nodes.copy(call, &mut pool, &mut HashMap::new());
        (program, pool.into_key())
    }

    pub(super) fn get(
        &self,
        (program, call): (u64, Value),
        states: &[u64],
        to: &mut impl Intern,
    ) -> Option<Rows> {
        let key = Self::key(program, call, to);
        let mut cache = self.cache();
        let entry = cache
            .young
            .remove(&key)
            .or_else(|| cache.old.remove(&key))
            .filter(|entry| *entry.states == *states)?;
        cache.insert(key, entry.clone());
        drop(cache);
        Some(copy(&entry.rows, &entry.pool, to))
    }

    pub(super) fn put(
        &self,
        (program, call): (u64, Value),
        states: Vec<u64>,
        rows: &Rows,
        nodes: &impl Nodes,
    ) {
        if rows.size() > self.cache().most_bytes / 2 {
            return;
        }
        let (key, mut pool) = (Self::key(program, call, nodes), Pool::default());
        let rows = copy(rows, nodes, &mut pool);
        pool.seal();
        let parts = size_of_val(&*key.1.0)
            + size_of_val(&*key.1.1)
            + size_of_val(&*states)
            + pool.size()
            + rows.size();
        let bytes = OVERHEAD + size_of::<Key>() + size_of::<Entry>() + parts;
        self.cache().insert(key, Arc::new(Entry { states: states.into(), pool, rows, bytes }));
    }
}

fn copy(rows: &Rows, from: &impl Nodes, to: &mut impl Intern) -> Rows {
    let (mut rows, mut copied) = (rows.clone(), HashMap::new());
    rows.values_mut().iter_mut().for_each(|value| *value = from.copy(*value, to, &mut copied));
    rows
}

impl fmt::Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tables").field("memory", &self.memory()).finish_non_exhaustive()
    }
}
