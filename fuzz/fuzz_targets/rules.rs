//! Any bytes as a file of rules: decoding, parsing, checking, compiling and printing.

#![no_main]

use flcore::{Program, Source};
use flcore_fuzz::{accepted, read_back};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = accepted(Source::from_bytes("input.fl", bytes)) else { return };
    if let Some(program) = accepted(Program::builder().source(source).build()) {
        read_back(program.flat());
    }
});
