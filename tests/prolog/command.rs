//! `fl prolog`.

use std::process::{Command, Output, Stdio};

use crate::systems::{file, lacks};

const PROGRAM: &str = "
    extern fn clock() -> i64;
    late() => clock() + 1;
    coin() => 0 ? 1;
    sides() => values(coin());
    fresh() => x where free(x);
    constant(_) => 7;
    #[strict] eager(_) => 7;
    #[strict] enum Chain { End, Link(Chain) }
    longer(chain) => Link(chain);
";

fn fl(test: &str, subcommand: &str, arguments: &[&str]) -> Output {
    let mut command = Command::new(env!("CARGO_BIN_EXE_fl"));
    command.arg(subcommand).arg(file(test, "rules.fl", PROGRAM)).args(arguments).output().unwrap()
}

fn swipl(test: &str, translation: Output) -> Output {
    let path = file(test, "goal.pl", &String::from_utf8(translation.stdout).unwrap());
    let mut command = Command::new("swipl");
    command
        .args(["-g", "main", "-t", "halt"])
        .arg(path)
        .env("LC_ALL", "C")
        .stdin(Stdio::null())
        .output()
        .unwrap()
}

#[test]
fn main_prints_and_exits_as_fl_run_does() {
    if lacks("swipl", "running the output of `fl prolog`") {
        return;
    }
    for arguments in [&["xs ++ ys =:= \"aé\""][..], &["coin()", "--take", "1"], &["x + 1"], &["1 ? 1 / 0"]] {
        let (ours, theirs) = (fl("main", "run", arguments), swipl("main", fl("main", "prolog", arguments)));
        assert_eq!((theirs.stdout, theirs.status.code()), (ours.stdout, ours.status.code()), "{arguments:?}");
    }
}

#[test]
fn strictness_is_refused_where_the_goal_reaches_it() {
    for (goal, place, name) in
        [("map(eager, [1])", "rules.fl:8:", "eager"), ("longer(End)", "rules.fl:9:", "Chain")]
    {
        let output = fl("strict", "prolog", &[goal]);
        let message = String::from_utf8(output.stderr).unwrap();
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0), "{message}");
        assert!(
            message.contains(place) && message.contains(&format!("`{name}` is `#[strict]`")),
            "{message}"
        );
    }
    assert!(fl("strict", "prolog", &["constant(End)"]).status.success());
}

#[test]
fn refusals_name_the_function_and_the_construct() {
    for (arguments, words) in [
        (&["late()"][..], "`clock` is `extern`"),
        (&["sides()"], "`sides` uses `values`"),
        (&["coin()", "--without", "sharing"], "`coin` makes a choice"),
        (&["1 ? 2", "--without", "unfolding,sharing"], "the goal makes a choice"),
        (&["fresh()", "--without", "sharing"], "`fresh` makes a `free` variable"),
        (&["coin(1)"], "<goal>:1:1"),
    ] {
        let output = fl("refusals", "prolog", arguments);
        let message = String::from_utf8(output.stderr).unwrap();
        assert!(message.contains(words), "{message}");
        assert_eq!((output.status.code(), output.stdout.len()), (Some(2), 0));
    }
}

#[test]
fn flattening_warns_that_it_is_strict_and_is() {
    let output = fl("direct", "prolog", &["constant(fail())", "--direct"]);
    assert!(output.status.success() && String::from_utf8_lossy(&output.stderr).contains("strict"));
    if !lacks("swipl", "running a flattened program") {
        let run = swipl("direct", output);
        assert_eq!((run.status.code(), run.stdout.len(), run.stderr.len()), (Some(1), 0, 0));
    }
}

#[test]
fn only_the_support_that_is_needed_is_emitted() {
    let text = |goal| String::from_utf8(fl("support", "prolog", &[goal]).stdout).unwrap();
    for (part, goal) in [("calculate(", "1 + 1"), ("freeze(", "a & b"), ("outline(", "a =:= 1")] {
        assert!(text(goal).contains(part) && !text("coin()").contains(part), "{part}");
    }
}
