//! Stored and tabled functions.
//!
//! Rows and answers are [values](value) outside the heap. A [store] holds the host's rows, and a search
//! [shares](shared) one snapshot of it, and its complete tables, among its machines.

mod answers;
mod distinct;
mod given;
mod kept;
mod load;
mod open;
mod pool;
mod relation;
mod rows;
mod schema;
mod shared;
mod store;
mod stored;
mod tabled;
mod value;
mod walk;

use std::sync::Arc;

pub(crate) use given::{Given, PackedRows};
pub use kept::Tables;
pub(crate) use schema::Schema;
pub(crate) use shared::Shared;
pub use store::RowSource;
pub(crate) use store::{Misfit, Reader, Store};

use self::open::OpenTables;
use self::value::{Nodes, Value};
pub(super) use self::walk::Walk;
use super::code::Slot;
use super::memory::word::Word;
use super::{HostValue, Machine};

// The first slots in the frame of a call.
/// A tuple.
const ARGUMENTS: Slot = 0;
const FUNCTION: Slot = 1;

/// A tabled call whose rules wait for an inner search, and those that wait for it in turn.
#[derive(Debug)]
struct Caller {
    call: Value,
    outer: Option<Arc<Caller>>,
}

impl Caller {
    fn iter(innermost: &Option<Arc<Self>>) -> impl Iterator<Item = Value> {
        std::iter::successors(innermost.as_deref(), |caller| caller.outer.as_deref())
            .map(|caller| caller.call)
    }
}

/// The list may be too long to be dropped by recursion.
impl Drop for Caller {
    fn drop(&mut self) {
        while let Some(mut outer) = self.outer.take().and_then(Arc::into_inner) {
            self.outer = outer.outer.take();
        }
    }
}

/// What a machine has if its program has stored or tabled functions.
#[derive(Clone, Debug)]
pub(super) struct Relating {
    shared: Arc<Shared>,
    callers: Option<Arc<Caller>>,
    /// Only in a worker.
    open: Option<Box<OpenTables>>,
    // Buffers that are kept for their capacity.
    walk: Walk,
    words: Vec<Word>,
}

#[inline(always)]
fn relating(relating: &mut Option<Box<Relating>>) -> &mut Relating {
    relating.as_mut().expect("a search has this if its program needs it")
}

impl Relating {
    fn new(shared: Arc<Shared>, callers: Option<Arc<Caller>>) -> Box<Self> {
        Box::new(Self { shared, callers, open: None, walk: Walk::default(), words: Vec::new() })
    }

    /// The call to which the running branch gives answers, in a worker.
    fn running(&self) -> Option<Value> {
        self.open.as_ref().and_then(|open| Some(open.tables[open.running?].call))
    }

    /// That of an inner machine.
    pub fn inner(&self) -> Box<Self> {
        let caller = self.running().map(|call| Arc::new(Caller { call, outer: self.callers.clone() }));
        Self::new(self.shared.clone(), caller.or_else(|| self.callers.clone()))
    }

    #[inline(never)]
    fn order(&self, a: Value, b: Value) -> std::cmp::Ordering {
        self.shared.access().order(a, b)
    }

    pub fn is_worker(&self) -> bool {
        self.open.is_some()
    }

    pub fn is_supplied(&self) -> bool {
        self.shared.is_supplied
    }

    pub fn size(&self) -> usize {
        size_of::<Self>() + self.open.as_ref().map_or(0, |open| open.size())
    }

    pub fn take_hosts(&mut self) -> impl Iterator<Item = HostValue> {
        self.open.iter_mut().flat_map(|open| open.take_hosts())
    }
}

impl Machine {
    /// Gives a new machine what the stored and tabled functions of its program need.
    pub fn relate(&mut self, shared: Arc<Shared>) {
        self.relating = Some(Relating::new(shared, None));
    }
}
