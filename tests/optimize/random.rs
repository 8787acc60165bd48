//! Theorems 1 and 2 on random programs: definitional trees are kept, and so are answers.

use flcore::Program;
use flcore::tree::Evaluation;
use flcore::types::Origin;
use flpe::Error;
use flpe::fold_unfold::{Condition, Position, RuleId, Sequence, StepKind};
use flpe::optimize::{Optimizer, Pass, Verdict};
use testkit::{Features, Outcome, Random, Sample};

fn is_sequential(program: &Program) -> bool {
    program.rules().functions.iter().all(|function| Evaluation::of(function) == Ok(Evaluation::Needed))
}

/// Answers, suspensions and errors are the same and in order, and what ended before still ends.
/// Returns how many goals ended.
fn assert_equivalent(
    sample: &Sample,
    before: &Program,
    after: &Program,
    how: &dyn std::fmt::Display,
) -> usize {
    assert!(is_sequential(after) || !is_sequential(before), "{sample}\n{after:#}");
    for old in before.flat().functions.iter().filter(|function| function.origin == Origin::Program) {
        let new = &after.flat().functions[after.function(&old.name).unwrap().index()];
        assert_eq!((&old.signature, old.attributes.public), (&new.signature, new.attributes.public));
    }
    let mut finished = 0;
    for goal in &sample.goals {
        let run = |program: &Program, steps| {
            Outcome::of(program.query(&goal.text).unwrap().search().max_steps(steps), 10)
        };
        let old = run(before, 3_000);
        let new = run(after, if old.is_complete() { 300_000 } else { 3_000 });
        let agree = if old.is_complete() { old == new } else { old.is_compatible_with(&new) };
        assert!(agree, "{sample}\n{how}\n{after:#}\n{}\n{old:?}\n{new:?}", goal.text);
        finished += usize::from(old.is_complete());
    }
    finished
}

fn features(seed: u64) -> Features {
    if seed.is_multiple_of(3) {
        Features::SEQUENTIAL | Features::APPEND
    } else {
        Features::ALL.some(seed) | Features::APPEND
    }
}

#[test]
fn each_automatic_pass_keeps_the_answers_in_order() {
    let passes = [Pass::Accumulate, Pass::Tuple, Pass::Compose];
    let optimizers = passes.map(|pass| Optimizer::new().passes([pass]));
    let (mut applied, mut finished) = (Vec::new(), 0);
    for seed in testkit::seeds(40) {
        let sample = Sample::generate(seed, features(seed));
        let program = sample.parse();
        for optimizer in optimizers.iter().chain(seed.is_multiple_of(10).then(Optimizer::new).as_ref()) {
            let report = optimizer.run(&program).unwrap();
            let changes: Vec<_> =
                report.decisions().iter().filter(|each| each.verdict() == Verdict::Applied).collect();
            if !changes.is_empty() {
                finished += assert_equivalent(&sample, &program, report.program(), &report);
                applied.extend(changes.iter().map(|each| each.pass()));
            }
        }
    }
    assert!(passes.iter().all(|pass| applied.contains(pass)), "only {applied:?}");
    testkit::assert_checked(finished, 40);
}

/// Tries one step at a random place.
fn random_step(sequence: &mut Sequence, random: &mut Random, is_ground: bool) -> Result<(), Error> {
    let rules: Vec<RuleId> = sequence.rules().map(|rule| rule.id()).collect();
    let recent: Vec<RuleId> = sequence.steps().last().map_or(Vec::new(), |step| step.added().to_vec());
    if rules.is_empty() {
        return Ok(());
    }
    let pool = if !recent.is_empty() && random.percent(50) { &recent } else { &rules };
    let rule = sequence.rule(random.pick(pool)).unwrap();
    let (id, positions) = (rule.id(), rule.positions());
    let position = if positions.is_empty() { Position::root() } else { random.pick(&positions) };
    let text = rule.at(&position).unwrap();
    match random.below(8) {
        0 | 1 => sequence.unfold(id).map(drop),
        2 => sequence.unfold_at(id, &position).map(drop),
        3 if is_ground => sequence.unfold_total(id, &position).map(drop),
        3 | 4 => sequence.abstract_at(id, &[rule.find(&text)]).map(drop),
        5 if !positions.is_empty() => {
            sequence.abstract_at(id, &[vec![position], vec![random.pick(&positions)]]).map(drop)
        }
        _ => define_and_fold(sequence, random, id, &position, &text),
    }
}

/// Defines a function for the call at `position`, folds there, and folds what unfolding it brings up.
fn define_and_fold(
    sequence: &mut Sequence,
    random: &mut Random,
    rule: RuleId,
    position: &Position,
    text: &str,
) -> Result<(), Error> {
    let Ok(call) = sequence.program()?.flat_goal(text) else { return Ok(()) };
    let name = format!("new{}", sequence.steps().len());
    let definition =
        sequence.define(&format!("{name}({}) => {text}", call.variables[..call.arity()].join(", ")))?;
    if random.percent(5) {
        return sequence.eliminate(&name);
    }
    sequence.fold(rule, position, definition)?;
    for unfolded in sequence.unfold(definition)? {
        let positions = sequence.rule(unfolded).unwrap().positions();
        positions.iter().any(|position| sequence.fold(unfolded, position, definition).is_ok());
    }
    Ok(())
}

#[test]
fn random_legal_steps_keep_the_answers() {
    let (mut kinds, mut finished) = (Vec::new(), 0);
    for seed in testkit::seeds(16) {
        // Unfolding under a constructor is for ground arguments that have a value.
        let is_ground = seed % 4 == 1;
        let sample = Sample::generate(seed, if is_ground { Features::RECURSION } else { features(seed) });
        let (program, mut random) = (sample.parse(), Random::new(seed));
        let mut sequence = Sequence::new(&program).unwrap();
        for _ in 0..8 {
            if let Err(Error::Refused(refusal)) = random_step(&mut sequence, &mut random, is_ground) {
                // Only the merging of two expressions of different types can make a legal step ill typed.
                assert!(
                    refusal.condition() != Condition::WellFormed || refusal.to_string().contains("expected"),
                    "{sample}\n{refusal}"
                );
            }
        }
        finished += assert_equivalent(&sample, &program, &sequence.program().unwrap(), &sequence);
        kinds.extend(std::iter::from_fn(|| sequence.undo()).map(|step| step.kind()));
        let rules = |sequence: &Sequence| format!("{:?}", sequence.rules().collect::<Vec<_>>());
        assert_eq!(rules(&sequence), rules(&Sequence::new(&program).unwrap()));
    }
    assert!(
        [StepKind::Definition, StepKind::Unfolding, StepKind::Abstraction]
            .iter()
            .all(|kind| kinds.contains(kind))
    );
    assert!(kinds.iter().any(|kind| matches!(kind, StepKind::Folding(_))));
    testkit::assert_checked(finished, 40);
}
