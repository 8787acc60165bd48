//! What the library's rules leave to the machine.
//!
//! A *shortcut* does the work of a function on data that is evaluated already. Where it cannot, it returns
//! [`DECLINED`], and the function's rules run. The others have no rules: text, constants and functional patterns.

mod constants;
pub(super) mod maps;
mod patterns;
pub(super) mod plain;
mod sort;
mod text;

pub(super) use self::constants::Constants;
pub(super) use self::constants::InHeap;
pub(crate) use self::text::TextFunction;
use super::memory::word::Word;
use super::{Machine, Step};

/// No shortcut has a number as its result.
pub(crate) const DECLINED: Word = Word::ZERO;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Shortcut {
    /// `[map, key]`.
    Get,
    /// `[map, key, value]`.
    Insert,
    /// `[x]`: `true` if it is plain.
    IsPlain,
    /// `[list of pairs]`: its first pairs in the order of their first fields, and the rest.
    SortedRun,
}

impl Machine {
    /// [`Runtime::Shortcut`](super::code::Runtime). If it `may_retry`, the instructions after it evaluate more.
    pub(super) fn shortcut(&mut self, shortcut: Shortcut, may_retry: bool) -> Step {
        let result = match shortcut {
            Shortcut::Get => self.map_get(),
            Shortcut::Insert => self.map_insert(),
            Shortcut::IsPlain => self.plain_size(self.slot(0)).map(|_| Word::TRUE),
            Shortcut::SortedRun => self.sorted_run()?,
        };
        match result {
            None if may_retry => self.jump(1),
            result => self.leave(result.unwrap_or(DECLINED)),
        }
    }

    /// The nodes of a key, if it is plain and small enough to be compared between two polls.
    #[inline(always)]
    fn plain_size(&mut self, key: Word) -> Option<usize> {
        let words = &self.heap.words;
        plain::size(key, plain::LARGEST_KEY, &|address| words[address], &mut self.arguments)
    }
}
