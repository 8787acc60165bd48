//! Lays out the terms `Map::from([..])` and `Set::from([..])` as the library's trees.

use std::cmp::Ordering;

use super::Interface;
use crate::convert::ConvertError;
use crate::ir::types::{ConstructorId, TypeId};
use crate::machine::code::Image;
use crate::machine::library::{maps, plain};
use crate::machine::memory::word::Word;
use crate::term::Collection;

/// The most nodes in a key, where shared ones count each time.
const LARGEST_KEY: usize = 1 << 26;

const UNIT: Word = Word::constructor(ConstructorId::TUPLE, 0);

pub(super) fn constructor(kind: Collection) -> ConstructorId {
    if kind == Collection::Map { ConstructorId::MAP } else { ConstructorId::SET }
}

pub(super) fn owner(interface: &Interface, kind: Collection) -> Option<TypeId> {
    interface.has_library().then(|| interface.declarations.constructors[constructor(kind).index()].owner)?
}

/// Makes a map or a set of a node whose first field is the list. Of equal keys, the last one stays.
pub(super) fn finish(image: &mut Image, node: Word) -> Result<(), ConvertError> {
    let (at, mut entries, mut pending) = (&|address: usize| image.words[address - 1], Vec::new(), Vec::new());
    let mut list = at(node.address());
    while list.shape() == Word::CONS.shape() {
        let item = at(list.address());
        entries.push(match maps::is_node(node) {
            true if !item.is_reference() => [at(item.address()), at(item.address() + 1)],
            _ => [item, UNIT],
        });
        list = at(list.address() + 1);
    }
    if list != Word::NIL
        || entries.iter().any(|[key, _]| plain::size(*key, LARGEST_KEY, at, &mut pending).is_none())
    {
        let message = "a key of a map or a set cannot hold a variable or an opaque value, or have over 67 million parts";
        return Err(ConvertError::unfit(message.to_owned()));
    }
    let mut order =
        |a: &[Word; 2], b: &[Word; 2]| plain::order(a[0], b[0], at, &mut pending).unwrap_or(Ordering::Equal);
    if !entries.is_sorted_by(|a, b| order(a, b).is_lt()) {
        entries.reverse();
        entries.sort_by(&mut order);
        entries.dedup_by(|a, b| order(a, b).is_eq());
    }
    let root = maps::build(entries.as_flattened(), &mut |fields| image.put(maps::NODE, &fields));
    if maps::is_node(node) {
        image.words.copy_within(root.address() - 1.., node.address() - 1);
        image.words.truncate(root.address() - 1);
    } else {
        image.words[node.address() - 1] = root;
    }
    Ok(())
}
