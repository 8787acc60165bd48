//! The case files.

use flcore::prolog::{Construct, Optimization, TranslateError, Translator};
use testkit::{CaseFile, Outcome};

use crate::systems::{Batch, Run, gnu, lacks, swi};

/// The paper's simplification takes the rules one after another, so it cannot survive these.
const ENDLESS_DEMANDS: [&str; 2] =
    ["(or(forever(), true), or(true, forever()))", "zero_product(forever(), slow_zero(5000))"];

/// Each depth-first goal of `folder` whose translation `keep` accepts, with what the machine gives for it.
fn batch(folder: &str, options: &Translator, keep: impl Fn(&str, &str) -> bool) -> Batch {
    let mut batch = Batch::default();
    for file in CaseFile::all_in(folder) {
        if ["builtins.fl", "floats.fl", "large.fl", "strict_functions.fl", "strict_types.fl", "values.fl"]
            .iter()
            .any(|name| file.path.ends_with(name))
        {
            continue;
        }
        let program = file.program();
        for case in &file.cases {
            if case.flag("--search").is_some() || ENDLESS_DEMANDS.contains(&&*case.goal) {
                continue;
            }
            let take = case.flag("--take").map_or(1000, |take| take.parse().unwrap());
            match options.clone().take(take).run(&program, &case.goal) {
                Ok(text) if keep(&case.goal, &text) => {
                    let outcome = Outcome::of(program.query(&case.goal).unwrap().search(), take);
                    batch.add(case.goal.clone(), text, Run::expected(&outcome));
                }
                Ok(_) => {}
                Err(TranslateError::Refused {
                    construct: Construct::ChoiceWithoutSharing | Construct::FreeWithoutSharing,
                    ..
                }) => {}
                Err(TranslateError::Refused { .. }) if file.path.ends_with("forms.fl") => {}
                Err(error) => panic!("{}: {error}", case.goal),
            }
        }
    }
    batch
}

fn count(folder: &str) -> usize {
    CaseFile::all_in(folder).iter().map(|file| file.cases.len()).sum()
}

#[test]
fn every_core_goal_agrees() {
    if !lacks("swipl", "the core cases") {
        assert_eq!(batch("core", &Translator::new(), |_, _| true).check("core", swi), count("core"));
    }
}

#[test]
fn depth_first_control_goals_agree() {
    if !lacks("swipl", "the control cases") {
        assert!(batch("control", &Translator::new(), |_, _| true).check("control", swi) >= 26);
    }
}

#[test]
fn optimizations_change_no_answer() {
    if lacks("swipl", "the cases without optimizations") {
        return;
    }
    let all = [Optimization::DeleteConstructors, Optimization::SwapArguments, Optimization::Unfold];
    let options = all.into_iter().fold(Translator::new(), |options, one| options.optimization(one, false));
    for folder in ["core", "control"] {
        assert!(batch(folder, &options, |_, _| true).check(&format!("plain-{folder}"), swi) > 20);
    }
}

#[test]
fn goals_without_choice_agree_without_sharing() {
    if lacks("swipl", "the cases without sharing") {
        return;
    }
    // These repeat an exponential amount of work.
    let is_quick =
        |goal: &str, _: &str| !["power(", "fibs(", "banana"].iter().any(|slow| goal.contains(slow));
    assert!(batch("core", &Translator::new().sharing(false), is_quick).check("unshared", swi) > 40);
}

#[test]
fn gnu_prolog_runs_what_has_no_threads() {
    if lacks("gprolog", "the cases in GNU Prolog") {
        return;
    }
    // Its integers have 61 bits, and it collects no garbage.
    let large = ["factorial(2", "9223372036854775807", "power(60)", "slow_zero(20000)"];
    let fits =
        |goal: &str, text: &str| !text.contains("freeze") && !large.iter().any(|part| goal.contains(part));
    for folder in ["core", "control"] {
        assert!(batch(folder, &Translator::new(), fits).check(&format!("gnu-{folder}"), gnu) > 10);
    }
}
