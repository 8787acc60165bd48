//! Commands obey their limits while they print.

use crate::shell::{Ran, Shell};

const MEMORY: &str = "error: printing an answer reached the memory limit; --max-memory raises it\n";
const TIME: &str = "error: printing an answer reached the time limit; --timeout raises it\n";

/// So many MiB that `big(30)` is within them, though it would take minutes to print.
const AMPLE: &str = "--max-memory 100000000";

/// `big(n)` has 2ⁿ leaves, whose long name makes its text quick to produce.
fn shell(name: &str) -> Shell {
    let leaf = "L".repeat(100);
    let nested = format!("{}{leaf}{}", "dup(".repeat(60), ")".repeat(60));
    let rules = format!(
        "enum T {{ {leaf}, N(T, T) }} dup(x) => N(x, x); huge() => {nested};
         big(n) => if n == 0 {{ {leaf} }} else {{ dup(big(n - 1)) }};
         again(x) => x ? again(x);"
    );
    let rec = format!(
        "REC-SPEC Big\nSORTS\n T\nCONS\n {leaf} : -> T\n n : T T -> T\nOPNS\n dup : T -> T\nVARS\n X : T\n\
         RULES\n dup(X) -> n(X, X)\nEVAL\n {nested}\nEND-SPEC\n"
    );
    let longer = rules.replace(&leaf, &leaf.repeat(200));
    Shell::new(name).with("a.fl", &rules).with("b.fl", &longer).with("a.rec", &rec)
}

#[test]
fn an_answer_that_is_longer_than_the_memory_limit_reaches_it() {
    let shell = shell("too-long");
    for line in [
        "fl run a.fl 'big(60)'",
        "fl run a.fl 'big(60)' --timeout 1000",
        "fl run a.fl 'big(14)' --max-memory 1",
        "fl run a.fl 'x =:= big(60) && y > 0'",
        "fl run a.rec",
        "fl cost b.fl 'big(8)' --max-memory 4",
        "fl narrow a.fl 'huge() = x' --normalize",
        "fl narrow a.fl 'huge() = x' --normalize --derivation",
    ] {
        let Ran { status, out, err } = shell.run(line);
        assert!(status == 3 && out.is_empty() && err.ends_with(MEMORY), "{line}: {status} {err}");
        let Ran { status, out, .. } = shell.run(&format!("{line} --json"));
        let object: serde_json::Value = serde_json::from_str(&out).unwrap();
        assert!(status == 3 && object["kind"] == "limit" && object["option"] == "max-memory", "{line}");
    }
}

#[test]
fn a_long_answer_within_the_limits_is_whole() {
    let ran = shell("whole").run("fl run a.fl 'big(19)' | wc -c");
    assert_eq!((ran.out.trim().parse(), &*ran.err), (Ok((105_u64 << 19) - 5 + 1), ""));
}

#[test]
fn printing_counts_against_the_timeout() {
    let shell = shell("timeout");
    // In the last two, each answer takes next to no time to find.
    for line in ["run a.fl 'big(30)'", "run a.fl 'again(big(9))'", "cost b.fl 'again(big(9))'"] {
        let ran = shell.run(&format!("fl {line} {AMPLE} --timeout 0.2 >/dev/null"));
        assert!(ran.status == 3 && ran.err.contains("time limit"), "{line}: {ran:?}");
    }
    let ran = shell.run(&format!("fl run a.fl 'big(30)' {AMPLE} --timeout 0.2 --json"));
    assert!(ran.out.starts_with(r#"{"kind":"limit""#) && ran.out.lines().count() == 1);
}

#[test]
fn a_line_that_is_cut_says_so() {
    // The reader lets the time pass once the first byte has come.
    let reader = "{ head -c 1 >/dev/null; sleep 1; tail -c 4; }";
    let ran = shell("cut").run(&format!("fl run a.fl 'big(30)' {AMPLE} --timeout 1 | {reader}"));
    assert_eq!((&*ran.out, &*ran.err), ("…\n", TIME));
}

#[test]
fn a_session_prints_the_answer_once_the_limit_is_raised() {
    let ran = shell("raised").feed("fl repl a.fl --max-memory 1", "big(14)\n:set max-memory 9\n:more\n");
    assert!(
        ran.status == 3 && ran.err.contains("the memory limit; :set max-memory raises it"),
        "{}",
        ran.err
    );
    assert_eq!(ran.out.len(), (105 << 14) - 5 + 1);
}

#[test]
fn trees_and_programs_stay_small() {
    let shell = shell("small");
    for line in [
        "fl trace a.fl 'x =:= big(60)'",
        "fl specialize a.fl 'it() => big(60)' --costs",
        "fl optimize a.fl --explain",
        "fl prolog a.fl 'huge()'",
    ] {
        let ran = shell.run(line);
        assert!(ran.status == 0 && (1..100_000).contains(&ran.out.len()), "{line}: {}", ran.err);
    }
}
