//! Any bytes as a REC specification, which may import itself as `Input`.

#![no_main]

use flcore::narrowing::Trs;
use flcore::rec::Specification;
use flcore::{Source, Strategy};
use flcore_fuzz::{accepted, answers, read_back};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Imports are looked for in this folder, which does not exist.
    let Some(source) = accepted(Source::from_bytes("nowhere/input.rec", bytes)) else { return };
    accepted(Trs::from_rec(&source));
    let Some(specification) = accepted(Specification::from_source(&source)) else { return };
    read_back(specification.flat());
    for query in specification.queries().iter().take(4) {
        assert!(answers(query, Strategy::DepthFirst).len() <= 1, "a term has two normal forms");
    }
});
