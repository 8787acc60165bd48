//! A program, run within limits on the goals in its `//?` lines, as the case files have them.
//!
//! The program that its flat form prints as must give the same answers.

#![no_main]

use flcore::{Program, Strategy};
use flcore_fuzz::{accepted, answers, mutation, read_back};
use libfuzzer_sys::Corpus;

const OTHER_STRATEGIES: [Strategy; 3] =
    [Strategy::BreadthFirst, Strategy::IterativeDeepening, Strategy::Fair];

libfuzzer_sys::fuzz_mutator!(|bytes: &mut [u8], size: usize, most: usize, seed: u32| {
    mutation::mutate(bytes, size, most, seed)
});

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| -> Corpus {
    // A corpus of valid programs keeps mutations close to the machine. The target `rules` has the others.
    let Ok(text) = str::from_utf8(bytes) else { return Corpus::Reject };
    let Ok(program) = Program::parse(text) else { return Corpus::Reject };
    let printed = read_back(program.flat());
    for goal in text.lines().filter_map(|line| line.strip_prefix("//?")).take(4) {
        let Some(query) = accepted(program.query(goal)) else { continue };
        let expected = answers(&query, Strategy::DepthFirst);
        answers(&query, OTHER_STRATEGIES[goal.len() % OTHER_STRATEGIES.len()]);
        if let Ok(query) = printed.query(goal) {
            // The two take different numbers of steps, so either may stop first.
            for (found, expected) in answers(&query, Strategy::DepthFirst).iter().zip(&expected) {
                assert_eq!(found, expected, "the flat form answers `{goal}` differently:\n{printed}");
            }
        }
    }
    Corpus::Keep
});
