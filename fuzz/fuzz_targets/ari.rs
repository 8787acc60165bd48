//! Any bytes as an ARI file. A line that starts with `;?` is also read as an equation, and solved.

#![no_main]

use std::time::Duration;

use flcore::Source;
use flcore::narrowing::{Standard, Trs};
use flcore_fuzz::accepted;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(source) = accepted(Source::from_bytes("input.ari", bytes)) else { return };
    let Some(trs) = accepted(Trs::from_ari(&source)) else { return };
    let written = trs.to_ari();
    let again: Trs = written.parse().unwrap_or_else(|errors| panic!("{errors}\n{written}"));
    assert_eq!(again.to_ari(), written);

    let equation = source.text().lines().find_map(|line| line.strip_prefix(";?"));
    if let Some(goal) = equation.and_then(|equation| accepted(trs.goal(equation))) {
        let search = goal.narrow(Standard::ALL[bytes.len() % Standard::ALL.len()]);
        let search = search.max_steps(300).max_memory(32 << 20).timeout(Duration::from_secs(1));
        search.take(4).for_each(drop);
    }
});
