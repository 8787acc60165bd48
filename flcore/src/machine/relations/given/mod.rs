//! Functions whose rules are many rows that the host gave to a builder.
//!
//! They mean what their rules would, and are kept as a store keeps its rows. Their values are in pools of their
//! own, so that any facts fit any extension of the program, and enter the heap as plain data.

mod call;
mod packed;
mod tree;

use std::sync::{Arc, OnceLock};

pub(crate) use self::packed::PackedRows;
use self::tree::Tree;
use super::pool::Pools;
use super::rows::{Columns, Rows};

#[derive(Debug)]
pub(crate) struct Given {
    pools: Pools,
    /// As they were given, with any repeats. A column after the arguments is the value.
    rows: Arc<Rows>,
    arity: usize,
    /// Whether no arguments have two values.
    is_function: bool,
    /// Made when a call first narrows.
    tree: OnceLock<Tree>,
}

impl Given {
    fn new(pools: Pools, rows: Arc<Rows>, arity: usize) -> Self {
        let mut given = Self { pools, rows, arity, is_function: true, tree: OnceLock::new() };
        given.is_function = given.conflict().is_none();
        given
    }

    fn arguments(&self) -> Columns {
        Columns((1 << self.arity) - 1)
    }

    /// The numbers of two rows that have the same arguments and different values.
    pub fn conflict(&self) -> Option<[usize; 2]> {
        let (rows, arguments) = (&self.rows, self.arguments());
        let conflict = |number: usize| {
            let first = rows.number_at(arguments, rows.find(arguments, rows.row(number)).start);
            (rows.row(first) != rows.row(number)).then_some([first, number])
        };
        let may_have_one = rows.width() > self.arity && !rows.is_key(arguments);
        may_have_one.then(|| (0..rows.len()).find_map(conflict)).flatten()
    }

    fn tree(&self) -> &Tree {
        self.tree.get_or_init(|| Tree::new(&self.rows, self.arity, &self.pools))
    }
}
