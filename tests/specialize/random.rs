//! Random well-typed programs. `FL_SEEDS=10000` runs more of them.

use flpe::Error;
use flpe::specialize::{Note, Specializer};
use testkit::{End, Features, Outcome, Sample};

use crate::{outcome, parse};

/// Equal as far as both go, and the residual program gets to the end if the original does.
fn agree(before: &Outcome, after: &Outcome) -> bool {
    if before.is_complete() { before == after } else { before.is_compatible_with(after) }
}

#[test]
fn specialization_keeps_the_answers_and_their_order() {
    let (mut faults, mut finished) = (Vec::new(), 0);
    for seed in testkit::seeds(100) {
        let sample = Sample::generate(seed, Features::ALL.some(seed));
        let specializer = Specializer::new().budget(if seed % 8 == 0 { 150 } else { 30_000 });
        for goal in &sample.goals[..2] {
            let call = |argument: fn(&testkit::Unknown) -> &str| {
                format!("entry({})", goal.unknowns.iter().map(argument).collect::<Vec<_>>().join(", "))
            };
            let calls = [call(|unknown| &unknown.name), call(|unknown| &unknown.example), call(|_| "fail()")];
            let program = parse(&format!("{}\n{} => {};", sample.text, calls[0], goal.text));
            // A function with all of its arguments unknown leaves the most code behind.
            let callee = (0..8)
                .rev()
                .map(|index| format!("f{index}"))
                .find(|name| goal.text.contains(&format!("{name}(")));
            for name in callee.iter().map(String::as_str).chain(["entry"]) {
                let report = specializer.run_in_place(&program, name).unwrap();
                if report
                    .notes()
                    .iter()
                    .any(|note| matches!(note, Note::Unchanged(why) if !why.contains("simplification")))
                {
                    faults.push(format!("seed {seed}, {name}: {report}"));
                }
                for call in &calls[..if goal.unknowns.is_empty() { 1 } else { 3 }] {
                    let (before, after) = (outcome(&program, call), outcome(report.program(), call));
                    finished += usize::from(before.is_complete());
                    if !agree(&before, &after) {
                        faults.push(format!(
                            "seed {seed}, {name}, {call} for {}: {before:?} {after:?}",
                            goal.text
                        ));
                    }
                }
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    testkit::assert_checked(finished, 300);
}

#[test]
fn the_cost_semantics_agrees_with_the_machine() {
    let (mut faults, mut finished) = (Vec::new(), 0);
    for seed in testkit::seeds(100) {
        let sample = Sample::generate(seed, Features::ALL.some(seed));
        let program = sample.parse();
        for goal in &sample.goals {
            let (machine, meter) =
                (outcome(&program, &goal.text), flpe::cost(&program, &goal.text).unwrap().max_steps(20_000));
            if machine.lines.iter().any(|line| line.len() > 10_000) {
                continue;
            }
            let mut measured = Outcome { lines: Vec::new(), end: End::Exhausted };
            for item in meter.answers().take(machine.lines.len() + usize::from(machine.is_complete())) {
                match (item, machine.end) {
                    (Ok(found), _) => measured.lines.push(found.answer().to_string()),
                    (Err(Error::Limit(limit)), _) => measured.end = End::Limit(limit),
                    (Err(_), end @ End::Error(_)) => measured.end = end,
                    (Err(error), _) => measured.lines.push(error.to_string()),
                }
            }
            finished += usize::from(measured.is_complete() && machine.is_complete());
            if !measured.is_compatible_with(&machine) {
                faults.push(format!("seed {seed}, {}: {machine:?} {measured:?}", goal.text));
            }
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    testkit::assert_checked(finished, 250);
}
