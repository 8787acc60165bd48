//! What the functions that `rules!` generates call, and switches for tests.

use crate::convert::{ConvertError, FromTerm};
use crate::embed::{Query, Search, Wait};
use crate::term::Term;

/// A search for the values of `query`, with `arguments` for its variables in order.
pub fn call<T: FromTerm, const N: usize>(
    query: &Query,
    arguments: [Result<Term, ConvertError>; N],
) -> Search<T> {
    match query.bind_all(arguments.into_iter().take(query.variables().len()).enumerate()) {
        Ok(bound) => bound.into_iter().values(),
        Err(error) => Search::failed(query.clone(), error.into()).values(),
    }
}

/// Makes a search that has not begun collect garbage whenever `words` have been allocated.
pub fn collect_every<T>(search: Search<T>, words: usize) -> Search<T> {
    search.collect_every(words)
}

/// Makes a search that has not begun evaluate no thunk before it is needed.
pub fn without_speculation<T>(search: Search<T>) -> Search<T> {
    search.without_speculation()
}

/// Whether what waits would go ahead on a number from `between`.
pub fn is_for_number(wait: &Wait) -> bool {
    wait.is_for_number()
}
