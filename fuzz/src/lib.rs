//! What the fuzz targets expect of any input, besides that nothing panics or hangs.

pub mod mutation;

use std::hint::black_box;
use std::time::Duration;

use flcore::{Diagnostics, Program, Query, SearchError, Strategy, flat};

/// An answer with sharing may be exponentially longer in print than in memory.
const LARGEST_PRINTED: u64 = 10_000;

/// The value of `result`. A refusal must give a reason, and print in both of its forms.
pub fn accepted<T>(result: Result<T, Diagnostics>) -> Option<T> {
    let report = |diagnostics: &Diagnostics| {
        assert!(diagnostics.iter().next().is_some(), "a refusal without a reason");
        black_box((diagnostics.to_string(), diagnostics.render(false)));
    };
    result.inspect_err(report).ok()
}

/// The program that `module` prints as, which must be a valid one.
pub fn read_back(module: &flat::Module) -> Program {
    let text = module.to_string();
    Program::parse(&text).unwrap_or_else(|errors| panic!("the flat form is refused:\n{errors}\n{text}"))
}

/// The first few answers and suspended branches of `query`, up to an error or a limit.
pub fn answers(query: &Query, strategy: Strategy) -> Vec<String> {
    let search = query.search().strategy(strategy);
    let mut lines = Vec::new();
    for item in search.max_steps(5_000).max_memory(32 << 20).timeout(Duration::from_secs(1)).take(8) {
        let (bindings, value) = match &item {
            Ok(answer) => (answer.bindings(), Some(answer.value())),
            Err(SearchError::Suspended(suspension)) => (suspension.bindings(), None),
            Err(_) => break,
        };
        if bindings.iter().map(|(_, term)| term).chain(value).any(|term| term.size() > LARGEST_PRINTED) {
            break;
        }
        lines.push(item.map_or_else(|_| "suspended".to_owned(), |answer| answer.to_string()));
    }
    lines
}
