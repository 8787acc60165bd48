//! Room on the stack for passes that recurse over syntax.
//!
//! No tree of syntax, rules or flat code is deeper than [`MAX_DEPTH`], so a pass may recurse, provided
//! that it runs inside [`with_room`]. Terms have no such bound, and nothing recurses over them.

use std::thread;

use super::budget::Account;
use super::{Problem, Span, budget};

/// The deepest that an expression, a pattern or a type may be, as written and in flat form.
pub const MAX_DEPTH: usize = 2000;

/// Trees up to this depth are handled on the caller's stack.
pub(crate) const SHALLOW: usize = 40;

/// A stack has this much for each level, which is enough for any pass in an unoptimized build.
/// Untouched pages cost only addresses.
const STACK_PER_LEVEL: usize = 64 << 10;

/// How much of that a pass touches, for the budget.
const TOUCHED_PER_LEVEL: usize = 2 << 10;

#[cfg(test)]
thread_local! {
    /// The most levels for which this thread has asked for a stack.
    pub(crate) static DEEPEST_ROOM: std::cell::Cell<usize> = const { std::cell::Cell::new(0) };
}

/// Runs `pass`, which recurses up to `depth` levels, on a stack that is large enough.
/// Returns `None` if the system refuses to provide one.
pub(crate) fn with_room<T: Send>(depth: usize, pass: impl FnOnce() -> T + Send) -> Option<T> {
    if depth <= SHALLOW {
        return Some(pass());
    }
    let depth = depth.min(MAX_DEPTH);
    #[cfg(test)]
    DEEPEST_ROOM.set(DEEPEST_ROOM.get().max(depth));
    budget::hold(depth * TOUCHED_PER_LEVEL);
    let account = Account::current();
    let work = move || {
        account.resume();
        (pass(), Account::current())
    };
    let result = thread::scope(|scope| {
        let worker = thread::Builder::new().stack_size((SHALLOW + depth) * STACK_PER_LEVEL);
        let joined = worker.spawn_scoped(scope, work).ok()?.join();
        let (result, account) = joined.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
        account.resume();
        Some(result)
    });
    budget::release(depth * TOUCHED_PER_LEVEL);
    result
}

/// Runs a pass that learns its depth only as it goes, with room for at least `least` levels. It is told
/// how many it may use, and is run again with more if it returns `None`, which it must not do when it has
/// [`MAX_DEPTH`].
pub(crate) fn with_growing_room<T: Send>(
    least: usize,
    mut attempt: impl FnMut(usize) -> Option<T> + Send,
) -> Option<T> {
    let mut room = least.clamp(SHALLOW, MAX_DEPTH);
    loop {
        match with_room(room, || attempt(room))? {
            None if room < MAX_DEPTH => room = MAX_DEPTH.min(4 * room),
            result => return result,
        }
    }
}

/// The problem when there is no room.
pub(crate) fn no_room(span: Span) -> Vec<Problem> {
    vec![Problem::new(span, "this is deeply nested, and the system refused a thread with the stack for it")]
}
