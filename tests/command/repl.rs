//! `fl repl` on a script.

use crate::shell::Shell;

/// Each script's status, and its output and remarks together.
fn assert_sessions(shell: &Shell, sessions: &[(&str, i32, &str)]) {
    for (script, status, printed) in sessions {
        let ran = shell.feed("fl repl 2>&1", script);
        assert_eq!((ran.status, &*ran.out), (*status, *printed), "{script}");
    }
}

#[test]
fn entries_are_told_apart_and_may_span_lines() {
    assert_sessions(
        &Shell::new("entries"),
        &[
            ("", 0, ""),
            ("\u{feff}// a comment (\r\n\r\n1 + 1;\r\nfail()\r\n3", 0, "2\nno answer\n3\n"),
            (
                "enum Bit {\n O,\n\n I }\nflip(O) => I;\nflip(I) => O // back\n\nflip(x) =:= O",
                0,
                "{x = I} true\n",
            ),
            ("#[nondet]\nf() =>\n 1 ?\n 2;\nf() => 3;\nf()", 0, "1\n2\n3\n"),
            (
                "#[strict]\nenum B { W(i64) }\n#[strict]\nf(_) => 1;\nf([fail()])\nmatch W(1 ? 2) { W(_) => 0 }\n:tree f",
                0,
                "no answer\n0\n0\nf(_) => 1\n\
                 note: the function is `#[strict]`, so its arguments are evaluated in full first\n",
            ),
            ("f(x) => match x { 0 => 1, _ => 2 }\n;\nmatch f(0) { 1 => 7 }", 0, "7\n"),
            (
                "('(', '\\'', '\"', \"[\\\"=>\", r#\"{\"\"#) /* /* ( */\n */\n1",
                0,
                "('(', '\\'', '\"', \"[\\\"=>\", \"{\\\"\")\n1\n",
            ),
            (
                ":type map\n:t [(x,\n y + 1)]",
                0,
                "fn(fn(A) -> B, [A]) -> [B]\n[(A, i64)] where x: A, y: i64\n",
            ),
            ("fn f(i64) -> i64;\nf(x) => y\n where y = x;\nextern fn g() -> i64;\nf(2) +\n3", 0, "5\n"),
            ("enum A { X }\n:type (X, [])", 0, "(A, [B])\n"),
            (":tree fst", 0, "fst(x1)  needs x1\n└─ fst((x2, x3))  rule 1\n"),
            ("f() => 1;\n:undo\nf() => 2;\nf()\n:q\n3", 0, "forgot f() => 1;\n2\n"),
        ],
    );
}

#[test]
fn answers_come_on_request() {
    const MORE: &str = "there may be more; :more goes on";
    let limit = "error: the search reached its step limit; :set max-steps raises it";
    assert_sessions(
        &Shell::new("more"),
        &[
            (":set take 1\n1 ? 2\n\n:more\n:more", 0, &format!("1\n{MORE}\n2\nno more answers\n")),
            (":set take 1\n1 ? 2 ? 3\n:all", 0, &format!("1\n{MORE}\n2\n3\n")),
            (":set take 1\n1 ? 1 / 0\n:m", 3, &format!("1\n{MORE}\nerror: division by zero\n")),
            (":set take 1\nf() => f();\n1 ? f()\n2", 0, &format!("1\n{MORE}\n2\n")),
            (":set take 1\n0 ? length(range(0, 20000))\n:more", 0, &format!("0\n{MORE}\n20000\n")),
            (
                ":set max-steps 9\nlength(range(0, 99))\n:set max-steps none\n:more",
                3,
                &format!("{limit}\n99\n"),
            ),
            (":set search bfs\n(1 ? 2) ? 3", 0, "3\n1\n2\n"),
        ],
    );
}

#[test]
fn a_mistake_is_reported_and_changes_nothing() {
    let shell = Shell::new("mistakes").with("good one.fl", "f() => 1;").with("bad.fl", "f() => ;");
    for (entry, words) in [
        (":load bad.fl", "bad.fl:1:8"),
        (":load missing.fl", "cannot read missing.fl"),
        (":load", ":load FILE"),
        ("g() => 3;", "overlap"),
        ("h() => nothing;", "<prompt>:2:8"),
        ("1 + true", "bool"),
        (":frob", "no command `:frob`"),
        (":quit now", "no argument"),
        (":set colour on", "no setting"),
        (":set take 0", "above 0"),
        (":set timeout -1", "seconds"),
        (":set threads 2\n:set search fair", "depth first"),
    ] {
        let ran = shell.feed("fl repl 'good one.fl'", &format!("g() => f() + 1;\n{entry}\ng()\n"));
        assert!((ran.status, &*ran.out) == (2, "2\n") && ran.err.contains(words), "{entry}: {ran:?}");
    }
    for name in [r"good\ one.fl", "good one.fl", "\"good one.fl\""] {
        assert_eq!(shell.feed("fl repl", &format!(":load {name}\nf()")).out, "1\n");
    }
    let (unclosed, unloaded) = (shell.feed("fl repl", "[1,\n2"), shell.feed("fl repl bad.fl", "1"));
    assert_eq!([(unclosed.status, &*unclosed.out), (unloaded.status, &*unloaded.out)], [(2, ""); 2]);
}

#[test]
fn settings_start_as_the_options_and_are_listed() {
    let ran = Shell::new("settings").feed("fl repl --search fair --timeout 9", ":set stats on\n:set\n1");
    let listed = "take        10\nsearch      fair\nthreads     1\nstats       on\nmax-steps   none\n\
                  max-memory  1024\ntimeout     9\n1\n";
    assert!(ran.out == listed && ran.err.starts_with("answers: 1\nsteps: "), "{ran:?}");
}
