//! What serde's data model leaves out: that a sequence is a set, a tuple an array, or a value JSON.
//!
//! Only the name of the type tells. Its form is not promised, so it is compared with the names of known types.

use std::any::type_name;
use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet, VecDeque};
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Array,
    Set,
    Queue,
    Json,
    Other,
}

/// How the names of some generic types start, and their kinds. A pointer has that of its target.
static STARTS: LazyLock<[(&str, Option<Kind>); 10]> = LazyLock::new(|| {
    [
        (type_name::<&mut u8>(), None),
        (type_name::<&u8>(), None),
        (type_name::<Box<u8>>(), None),
        (type_name::<Rc<u8>>(), None),
        (type_name::<Arc<u8>>(), None),
        (type_name::<Cow<'_, u8>>(), None),
        (type_name::<[u8; 1]>(), Some(Kind::Array)),
        (type_name::<VecDeque<u8>>(), Some(Kind::Queue)),
        (type_name::<HashSet<u8>>(), Some(Kind::Set)),
        (type_name::<BTreeSet<u8>>(), Some(Kind::Set)),
    ]
    .map(|(name, kind)| (start(name), kind))
});

/// The name of a generic type up to its argument `u8`.
fn start(name: &str) -> &str {
    name.split_once(type_name::<u8>()).map_or(name, |(start, _)| start)
}

/// Whether this is the name of an `Rc` or an `Arc`, which serde reads as its target.
pub(super) fn is_shared(name: &str) -> bool {
    static STARTS: LazyLock<[&str; 2]> =
        LazyLock::new(|| [type_name::<Rc<u8>>(), type_name::<Arc<u8>>()].map(start));
    STARTS.iter().any(|start| name.starts_with(start))
}

impl Kind {
    /// `name` is from `type_name`.
    pub(super) fn of(mut name: &str) -> Self {
        loop {
            match STARTS.iter().find_map(|&(start, kind)| Some((name.strip_prefix(start)?, kind))) {
                Some((_, Some(kind))) => return kind,
                Some((target, None)) => name = target,
                None if name.trim_end_matches('>') == type_name::<serde_json::Value>() => return Self::Json,
                None => return Self::Other,
            }
        }
    }
}
