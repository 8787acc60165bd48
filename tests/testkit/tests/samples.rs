//! The generator keeps its promises, and its goals are worth running.

use flcore::tree::Evaluation;
use flcore::types::Origin;
use testkit::{End, Features, Outcome, Sample, assert_checked, seeds};

/// The outcome and the steps of each goal.
fn runs(features: impl Fn(u64) -> Features) -> Vec<(Outcome, u64)> {
    let mut runs = Vec::new();
    for seed in seeds(100) {
        let sample = Sample::generate(seed, features(seed));
        let program = sample.parse();
        for goal in &sample.goals {
            let query = program.query(&goal.text).unwrap_or_else(|problems| panic!("{problems}\n{sample}"));
            assert_eq!(query.variables().len(), goal.unknowns.len(), "{sample}");
            let mut search = query.search().max_steps(5000);
            runs.push((Outcome::of(&mut search, 50), search.statistics().steps));
        }
    }
    runs
}

#[test]
fn most_goals_end_and_have_answers() {
    let runs = runs(|seed| Features::ALL.some(seed));
    let percent =
        |test: fn(&(Outcome, u64)) -> bool| 100 * runs.iter().filter(|run| test(run)).count() / runs.len();
    let shares = [
        ("end", percent(|run| run.0.is_complete()), 80),
        ("have an answer", percent(|run| run.0.answers().count() > 0), 70),
        ("have several", percent(|run| run.0.answers().count() > 1), 20),
        ("take 20 steps", percent(|run| run.1 >= 20), 25),
        ("suspend", percent(|run| run.0.answers().count() < run.0.lines.len()), 2),
    ];
    println!("{shares:?}");
    assert!(shares.iter().all(|(_, share, least)| share >= least), "{shares:?}");
}

#[test]
fn total_deterministic_programs_have_one_answer() {
    let features = Features::DETERMINISTIC
        - Features::PARTIAL
        - Features::FAIL
        - Features::ERRORS
        - Features::LARGE_NUMBERS;
    let mut single = 0;
    for (outcome, _) in runs(|seed| features.some(seed)) {
        let is_single = outcome.end == End::Exhausted && outcome.answers().count() == 1;
        assert!(is_single || matches!(outcome.end, End::Limit(_)), "{outcome:?}");
        single += usize::from(is_single);
    }
    assert_checked(single, 300);
}

#[test]
fn strictness_changes_the_outcome_of_some_goals() {
    let [strict, lazy] = [Features::ALL, Features::ALL - Features::STRICT].map(|features| runs(|_| features));
    let changed = strict.iter().zip(&lazy).filter(|(one, other)| one.0 != other.0).count();
    // Over 1,000 seeds it is 2.7%, and the goals of one seed tend to change together.
    assert!(changed * 200 >= strict.len(), "only {changed} of {}", strict.len());
}

#[test]
fn every_form_is_written() {
    let texts = Vec::from_iter(seeds(100).map(|seed| Sample::generate(seed, Features::ALL).text));
    for form in [
        " | ",
        " @ ",
        "..=",
        "if let ",
        "|(",
        "whole.1",
        "Tagged(",
        "(S)(",
        " as f64",
        " as char",
        "1e300",
        "const ",
        "mod ",
        "::*",
        "#[default]",
        " ++ _ ++ ",
    ] {
        assert!(texts.iter().any(|text| text.contains(form)), "no program has `{form}`");
    }
}

#[test]
fn sequential_programs_have_definitional_trees() {
    for seed in seeds(50) {
        let program = Sample::generate(seed, Features::SEQUENTIAL).parse();
        for function in program.rules().functions.iter().filter(|function| function.origin == Origin::Program)
        {
            assert_eq!(Evaluation::of(function), Ok(Evaluation::Needed));
        }
    }
}
