//! Random programs give the same lines in Prolog as on the machine.

use flcore::prolog::{Optimization, TranslateError, Translator};
use testkit::{End, Features, Outcome, Sample};

use crate::systems::{Batch, Run, lacks, swi};

fn agree(name: &str, programs: u64, features: Features, options: impl Fn(u64) -> Translator) {
    if lacks("swipl", &format!("the random programs ({name})")) {
        return;
    }
    let mut batch = Batch::default();
    for seed in testkit::seeds(programs) {
        let sample = Sample::generate(
            seed,
            (features
                - Features::VALUES
                - Features::STRICT
                - Features::BUILTINS
                - Features::FLOATS
                - Features::FUNCTIONAL_PATTERNS)
                .some(seed),
        );
        let program = sample.parse();
        for goal in &sample.goals {
            let mut outcome = Outcome::of(program.query(&goal.text).unwrap().search().max_steps(3000), 12);
            let mut options = options(seed);
            if !outcome.is_complete() {
                // Prolog can be stopped only at an answer.
                while outcome.lines.pop_if(|line| line.ends_with("suspended")).is_some() {}
                (options, outcome.end) = (options.take(outcome.answers().count()), End::Taken);
            }
            let is_cut_off = outcome.lines.iter().any(|line| line.len() > 10_000);
            if is_cut_off || outcome.end == End::Taken && outcome.lines.is_empty() {
                continue;
            }
            match options.run(&program, &goal.text) {
                Ok(text) => batch.add(format!("seed {seed}: {}", goal.text), text, Run::expected(&outcome)),
                Err(TranslateError::Refused { .. }) if name == "unshared" => {}
                Err(error) => panic!("{error}\n{sample}"),
            }
        }
    }
    testkit::assert_checked(batch.check(&format!("random-{name}"), swi), 2 * programs as usize);
}

/// Each of the eight sets of optimizations, by turns.
fn optimized(seed: u64) -> Translator {
    Translator::new()
        .optimization(Optimization::DeleteConstructors, seed & 1 == 0)
        .optimization(Optimization::SwapArguments, seed & 2 == 0)
        .optimization(Optimization::Unfold, seed & 4 == 0)
}

#[test]
fn programs_without_simplification() {
    agree("narrowing", 50, Features::ALL - Features::OVERLAPS - Features::LAWS, optimized);
}

#[test]
fn programs_with_simplification() {
    agree("simplifying", 50, Features::ALL - Features::ENDLESS, optimized);
}

#[test]
fn programs_without_sharing() {
    agree("unshared", 15, Features::DETERMINISTIC | Features::UNKNOWNS, |seed| {
        optimized(seed).sharing(false)
    });
}

/// Strictness is invisible where every call has one value.
#[test]
fn total_programs_flattened() {
    let total = Features::RECURSION
        | Features::MATCH
        | Features::LOCALS
        | Features::HIGHER_ORDER
        | Features::LITERALS
        | Features::ARITHMETIC
        | Features::COMPARISONS
        | Features::CONDITIONALS
        | Features::STRUCTS
        | Features::WAITING
        | Features::APPEND;
    agree("direct", 15, total, |_| Translator::new().direct(true));
}
