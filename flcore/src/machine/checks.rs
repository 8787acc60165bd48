//! The checks that an ordinary release build leaves out.
//!
//! With debug assertions or the feature `checked`, each segment is [verified](super::code::verify), and each access to
//! the heap and the stack is checked. The feature also checks that an instruction's address is in live code.

use std::cell::Cell;
use std::collections::BTreeMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{PoisonError, RwLock};

use super::code::{Pc, Segment, routines};

pub(super) const IS_CHECKED: bool = cfg!(any(debug_assertions, feature = "checked"));

pub(super) const TRACKS_CODE: bool = cfg!(any(test, feature = "checked"));

/// An assertion on which memory safety rests.
macro_rules! check {
    ($condition:expr) => {
        if $crate::machine::checks::IS_CHECKED {
            assert!($condition);
        }
    };
}
pub(super) use check;

/// The start and the end of each live segment.
static SEGMENTS: RwLock<BTreeMap<Pc, Pc>> = RwLock::new(BTreeMap::new());

/// How many segments have been dropped.
static DROPPED: AtomicU64 = AtomicU64::new(0);

thread_local! {
    /// The last two segments that this thread has looked up, and what `DROPPED` was before.
    static RECENT: Cell<(u64, [(Pc, Pc); 2])> = const { Cell::new((0, NO_SEGMENTS)) };
}

const NO_SEGMENTS: [(Pc, Pc); 2] = [(Pc::unlinked(0), Pc::unlinked(0)); 2];

#[inline]
pub(super) fn is_code(pc: Pc) -> bool {
    let (dropped, (seen, recent)) = (DROPPED.load(Acquire), RECENT.get());
    let recent = if seen == dropped { recent } else { NO_SEGMENTS };
    recent.iter().any(|&(start, end)| (start..end).contains(&pc))
        || routines::code().range().contains(&pc)
        || look_up(pc).inspect(|&found| RECENT.set((dropped, [found, recent[0]]))).is_some()
}

#[cold]
fn look_up(pc: Pc) -> Option<(Pc, Pc)> {
    let segments = SEGMENTS.read().unwrap_or_else(PoisonError::into_inner);
    segments.range(..=pc).next_back().map(|(&start, &end)| (start, end)).filter(|found| pc < found.1)
}

impl Segment {
    /// To be called once it is linked.
    pub fn admit(&self) {
        if TRACKS_CODE {
            let range = Pc::range(&self.instructions);
            SEGMENTS.write().unwrap_or_else(PoisonError::into_inner).insert(range.start, range.end);
        }
        if IS_CHECKED && let Err(flaw) = self.verify() {
            panic!("the compiler has made unsound code: {flaw}");
        }
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        if TRACKS_CODE {
            let start = Pc::range(&self.instructions).start;
            SEGMENTS.write().unwrap_or_else(PoisonError::into_inner).remove(&start);
            DROPPED.fetch_add(1, Release);
        }
    }
}

#[test]
fn only_live_code_has_addresses() {
    use crate::backend::bytecode::{Bodies, Compiled};
    let mut module = crate::embed::Program::parse("f(x) => x + 1;").unwrap().flat().clone();
    let segment = Compiled::new(&mut module, Bodies::Kept, false).unwrap().segment;
    let range = Pc::range(&segment.instructions);
    assert!(is_code(range.start) && is_code(range.end.jump(-1)) && is_code(routines::code().fail));
    let data = Box::new([0u8; 64]);
    assert!(!is_code(Pc::of(data.as_ptr().cast())));
}
