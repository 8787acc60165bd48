//! What happens close to the memory limit, and when the system has no more.

use flcore::{Limit, Program, SearchError};

use crate::expect::{every_search, parse, query, summary};

const RULES: &str = "
    enum T { L, N(T, T) }
    grow(n) => 1 + grow(n + 1);
    or(true, _) => true;
    or(_, true) => true;
    or(false, false) => false;
    nest(n) => or(nest(n + 1), nest(n + 2));
    choices(n) => choices(n + 1) ? n;
    inner(n) => head(values(inner(n + 1))) + 1;
    under(n, x) => if n == 0 { x } else { 1 + under(n - 1, x) };
    guarded(n) if under(n, 0 ? 1) > 0 => 1;
    guarded(n) if n < 0 => 2;
    dup(x) => N(x, x);
    big(n, t) => if n == 0 { t } else { big(n - 1, dup(t)) };
";

#[test]
fn a_search_that_grows_reports_the_limit_after_few_collections() {
    let program = parse(RULES);
    for goal in ["grow(0) ? grow(1)", "nest(0)", "choices(0) < 0 && fail()"] {
        for mut search in every_search(&query(&program, goal)).take(if goal.starts_with('c') { 1 } else { 5 })
        {
            search.set_max_memory(4 << 20);
            for _ in 0..2 {
                assert!(matches!(search.next(), Some(Err(SearchError::Limit(Limit::Memory)))), "{search:?}");
            }
            assert!(search.statistics().collections < 200, "{goal}: {search:?}");
        }
    }
}

#[test]
fn what_needs_much_at_once_waits_for_a_higher_limit() {
    let text = format!("{RULES} extern fn count([i64]) -> i64; extern fn zeros(i64) -> [i64];");
    let program = Program::builder()
        .text(&text)
        .function("count", |items: Vec<i64>| items.len() as i64)
        .function("zeros", |count: i64| vec![0; count as usize])
        .build()
        .unwrap();
    let table = [
        ("under(450000, 0 ? 1)", "450000; 450001"),
        ("under(450000, x + 0) > 0 & x =:= 1", "{x = 1} true"),
        ("guarded(450000)", "1; 1"),
        ("count(range(0, 250000))", "250000"),
        ("length(zeros(1000000))", "1000000"),
    ];
    for (goal, want) in table {
        let mut search = query(&program, goal).search().max_memory(16 << 20);
        assert!(matches!(search.next(), Some(Err(SearchError::Limit(Limit::Memory)))), "{goal}");
        assert!(search.statistics().peak_memory < 20 << 20, "{goal}: {search:?}");
        assert_eq!(summary(search.max_memory(1 << 30)), want);
    }
}

#[test]
fn values_and_answers_count() {
    let query = query(&parse(""), "xs ++ range(0, n)");
    let long = query.bind("xs", [0; 0]).unwrap().bind("n", 250_000).unwrap();
    let given = query.bind("xs", vec![0; 800_000]).unwrap().bind("n", 0).unwrap();
    for (query, limit, length) in [(long, 12 << 20, 250_000), (given, 1 << 20, 800_000)] {
        let mut search = query.search().values::<Vec<i64>>().max_memory(limit);
        assert!(matches!(search.next(), Some(Err(SearchError::Limit(Limit::Memory)))));
        assert_eq!(search.max_memory(1 << 30).next().unwrap().unwrap().len(), length);
    }
}

#[test]
fn cancellation_is_seen_after_a_collection() {
    struct Cancels(flcore::Canceller);
    impl Drop for Cancels {
        fn drop(&mut self) {
            self.0.cancel();
        }
    }
    let slot = std::sync::Arc::new(std::sync::OnceLock::<flcore::Canceller>::new());
    let shared = slot.clone();
    let program = Program::builder()
        .text("extern type C; extern fn make() -> C; extern fn ok(C) -> bool;")
        .function("make", move || {
            flcore::Term::opaque(flcore::term::Opaque::new("C", Cancels(shared.get().unwrap().clone())))
        })
        .function("ok", |_: flcore::Term| true)
        .build()
        .unwrap();
    let search = query(&program, "ok(make()) && length(range(0, 50)) > 0").search();
    slot.set(search.canceller()).unwrap();
    // It would end long before its first poll.
    assert_eq!(summary(flcore::__private::collect_every(search, 0)), "Cancelled");
}

#[cfg(target_os = "linux")]
mod process {
    use std::io::{BufRead, BufReader, Write};
    use std::process::{Command, Stdio};

    use super::RULES;
    use crate::command::file;

    const GOALS: [&str; 4] =
        ["nest(0)", "inner(0)", "under(1500000, 0 ? 1)", "big(700000, L) == big(700000, L)"];

    #[test]
    fn resident_memory_stays_near_the_limit() {
        let rules = file("resident.fl", RULES.as_bytes());
        for goal in GOALS {
            let mut command = Command::new(env!("CARGO_BIN_EXE_fl"));
            command.args(["repl", &rules]).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::piped());
            let mut child = command.spawn().unwrap();
            writeln!(child.stdin.as_mut().unwrap(), ":set max-memory 48\n{goal}").unwrap();
            let line = BufReader::new(child.stderr.as_mut().unwrap()).lines().nth(1).unwrap().unwrap();
            let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
            child.kill().and_then(|()| child.wait()).unwrap();
            let peak = status.split("VmHWM:").nth(1).unwrap().split_whitespace().next().unwrap();
            assert!(line.contains("memory limit"), "{goal}: {line}");
            assert!(peak.parse::<usize>().unwrap() <= (48 * 5 / 4 + 20) << 10, "{goal}: {peak} KiB");
        }
    }

    #[test]
    fn memory_that_the_system_refuses_is_an_error() {
        let rules = file("refused.fl", RULES.as_bytes());
        for goal in ["grow(0)", "choices(0)", "range(0, 1000000)", "nest(0)", "inner(0)"] {
            let script = r#"ulimit -v 150000 && exec "$@""#;
            let arguments = ["-c", script, "sh", env!("CARGO_BIN_EXE_fl"), "run", &rules, goal];
            let output = Command::new("sh").args(arguments).output().unwrap();
            let message = String::from_utf8_lossy(&output.stderr);
            assert!(output.status.code() == Some(3) && message.contains("the system"), "{goal}: {message}");
        }
    }
}
