//! Pools of [nodes](super::value), each of which is kept once.

use std::hash::BuildHasher;
use std::sync::{Arc, LazyLock};

use hashbrown::DefaultHashBuilder;

use super::distinct::Distinct;
use super::value::{Intern, Nodes, Value, flag};

/// One for the process, with a random seed, so that a hash serves for every pool and every block of rows.
pub(super) static HASHER: LazyLock<DefaultHashBuilder> = LazyLock::new(DefaultHashBuilder::default);

/// A part of a store that is smaller than this is copied, rather than followed by a new one.
pub(super) const SMALL: usize = 32;

/// Each part of a store is at least this many times as large as the next.
pub(super) const RATIO: usize = 4;

/// Nodes that are numbered from 0.
#[derive(Clone, Debug, Default)]
pub(super) struct Pool {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    numbers: Distinct,
}

impl Pool {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn size(&self) -> usize {
        self.bytes.capacity() + self.ends.capacity() * size_of::<usize>() + self.numbers.size()
    }

    #[inline(always)]
    fn get(&self, number: usize) -> &[u8] {
        &self.bytes[number.checked_sub(1).map_or(0, |before| self.ends[before])..self.ends[number]]
    }

    pub fn find(&self, hash: u64, node: &[u8]) -> Option<usize> {
        self.numbers.find(hash as u32, |number| self.get(number) == node)
    }

    /// Adds a node that it does not have.
    pub fn push(&mut self, hash: u64, new: &[u8]) -> usize {
        self.numbers.insert((hash as u32, self.len()), |_| false);
        self.bytes.extend_from_slice(new);
        self.ends.push(self.bytes.len());
        self.len() - 1
    }

    /// Its nodes, in a form that is equal for equal pools.
    pub fn into_key(self) -> (Box<[u8]>, Box<[usize]>) {
        (self.bytes.into(), self.ends.into())
    }

    /// Lets go of all that only finding and adding need.
    pub fn seal(&mut self) {
        self.numbers = Distinct::default();
        self.bytes.shrink_to_fit();
        self.ends.shrink_to_fit();
    }
}

impl Nodes for Pool {
    fn bytes(&self, value: Value) -> &[u8] {
        self.get(value.number())
    }
}

impl Intern for Pool {
    fn intern(&mut self, node: &[u8], flags: u64) -> Value {
        let hash = HASHER.hash_one(node);
        Value::node(self.find(hash, node).unwrap_or_else(|| self.push(hash, node)), flags & !flag::LOCAL)
    }
}

/// The nodes of a store: pools that snapshots share, each with the number of its first node.
#[derive(Clone, Debug, Default)]
pub(super) struct Pools(Vec<(usize, Arc<Pool>)>);

impl Pools {
    pub fn size(&self) -> usize {
        self.0.iter().map(|(_, pool)| pool.size()).sum()
    }

    pub fn find(&self, hash: u64, node: &[u8]) -> Option<usize> {
        self.0.iter().find_map(|(first, pool)| Some(first + pool.find(hash, node)?))
    }

    fn push(&mut self, hash: u64, node: &[u8]) -> usize {
        let next = self.0.last().map_or(0, |(first, pool)| first + pool.len());
        if self.0.last().is_none_or(|(_, last)| last.len() >= SMALL && Arc::strong_count(last) > 1) {
            self.0.push((next, Arc::default()));
        }
        self.0.last_mut().map(|(_, last)| Arc::make_mut(last).push(hash, node));
        while let [.., (_, older), (_, newer)] = &mut self.0[..]
            && older.len() < RATIO * newer.len()
        {
            let older = Arc::make_mut(older);
            (0..newer.len())
                .map(|number| newer.get(number))
                .for_each(|node| _ = older.push(HASHER.hash_one(node), node));
            self.0.pop();
        }
        next
    }
}

impl Nodes for Pools {
    #[inline(always)]
    fn bytes(&self, value: Value) -> &[u8] {
        let holder = self.0.iter().find(|(first, pool)| value.number() < first + pool.len());
        holder
            .map(|(first, pool)| pool.get(value.number() - first))
            .expect("a store has the nodes of its values")
    }
}

impl Intern for Pools {
    fn intern(&mut self, node: &[u8], flags: u64) -> Value {
        let hash = HASHER.hash_one(node);
        Value::node(self.find(hash, node).unwrap_or_else(|| self.push(hash, node)), flags)
    }
}

/// Looks for nodes in a store and adds none. One that is missing comes back as local, and cannot be read.
pub(super) struct Finder<'a, N>(pub &'a Pools, pub &'a N);

impl<N: Nodes> Nodes for Finder<'_, N> {
    fn bytes(&self, value: Value) -> &[u8] {
        self.1.bytes(value)
    }
}

impl<N: Nodes> Intern for Finder<'_, N> {
    fn intern(&mut self, node: &[u8], flags: u64) -> Value {
        let found = (flags & !flag::TEXT == 0).then(|| self.0.find(HASHER.hash_one(node), node)).flatten();
        found.map_or(Value::node(0, flags | flag::LOCAL), |number| Value::node(number, flags))
    }
}
