//! Standard input for a file, and standard output that is closed or full.

use std::process::{Command, Stdio};

use crate::shell::{FL, ROOT, Shell};

const RULES: &str = include_str!("../../examples/tutorial.fl");

/// Each command that takes a file of rules, with its other arguments.
const CALLS: [(&str, &[&str]); 9] = [
    ("run", &["half(S(S(Z)))", "--json"]),
    ("check", &["--classes"]),
    ("tree", &["add"]),
    ("trace", &["half(Z)"]),
    ("cost", &["half(Z)"]),
    ("specialize", &["same(x) => add(Z, x)"]),
    ("optimize", &["--pass", "accumulate"]),
    ("narrow", &["add(x, y) = Z", "--normalize", "--strategy", "basic"]),
    ("prolog", &["half(Z)"]),
];

const REC: &str = "\
REC-SPEC Main : Bits
OPNS
flip : Bit -> Bit
VARS
B : Bit
RULES
flip(o) -> i
flip(i) -> o
EVAL
flip(o)
END-SPEC
";

fn with_import(name: &str) -> Shell {
    Shell::new(name).with("bits.rec", "REC-SPEC Bits\nSORTS\nBit\nCONS\no : -> Bit\ni : -> Bit\nEND-SPEC\n")
}

#[test]
fn a_dash_is_standard_input() {
    let shell = Shell::new("dash");
    for (command, arguments) in CALLS {
        let arguments = format!("'{}'", arguments.join("' '"));
        let piped = shell.feed(&format!("fl {command} - {arguments}"), &format!("\u{feff}{RULES}"));
        assert!(piped.status == 0 && !piped.out.is_empty(), "{command}: {piped:?}");
        assert_eq!(piped, shell.run(&format!("fl {command} examples/tutorial.fl {arguments}")));
    }
    let mistaken = shell.feed("fl check -", "f() => g;");
    assert!(mistaken.status == 2 && mistaken.err.contains("<stdin>:1:8"), "{mistaken:?}");
}

#[test]
fn the_language_can_be_named() {
    let shell = with_import("language").with("MAIN.REC", REC).with("rules.rec", RULES);
    for (line, input, out) in [
        ("fl run - --as rec", REC, "i\n"),
        ("fl run MAIN.REC", "", "i\n"),
        ("fl run rules.rec --as fl 'add(Z, Z)'", "", "Z\n"),
        ("fl check - --as rec --classes | tail -n 1", REC, "inductively sequential: yes\n"),
        ("fl narrow - --as rec 'flip(X) = o'", REC, "{X = i}\n"),
        ("fl narrow - --as ari 'f(X) = a'", "(format TRS) (fun a 0) (fun f 1) (rule (f a) a)", "{X = a}\n"),
    ] {
        let ran = shell.feed(line, input);
        assert_eq!((ran.status, &*ran.out), (0, out), "{line}: {}", ran.err);
    }
}

#[test]
fn a_file_that_a_command_cannot_take_is_refused() {
    let shell =
        with_import("refused").with("differs.rec", &REC.replace("flip(i) -> o", "flip(B) -> o if B <> o"));
    for (line, words) in [
        ("fl narrow differs.rec 'flip(X) = o'", "`flip` has a condition with `<>`"),
        ("fl tree differs.rec flip", "goes with `fl run`"),
        ("fl run examples/peano.ari", "goes with `fl narrow`"),
        ("fl repl -", "standard input"),
        ("fl check - < /dev/zero", "256 MiB"),
        ("fl repl < /dev/zero", "256 MiB"),
    ] {
        let ran = shell.run(line);
        assert!(ran.status == 2 && ran.out.is_empty() && ran.err.contains(words), "{line}: {ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let script = Shell::new("pipe").with("script", "add(x, y)\n:all\n").folder.join("script");
    let endless: [(&str, &[&str]); 3] = [("run", &["add(x, y)"]), ("run", &["--help"]), ("repl", &[])];
    for (command, arguments) in CALLS.into_iter().chain(endless) {
        let run = |stdout: Stdio| {
            let mut fl = Command::new(FL);
            fl.current_dir(ROOT).args([command, "examples/tutorial.fl"]).args(arguments);
            let output = fl.stdin(std::fs::File::open(&script).unwrap()).stdout(stdout).output().unwrap();
            (output.status.code(), String::from_utf8(output.stderr).unwrap())
        };
        let (status, err) = run(closed_pipe());
        assert!(status == Some(0) && !err.contains("error") && !err.contains("panic"), "{command}: {err}");
        if cfg!(target_os = "linux") && arguments != ["--help"] {
            let (status, err) = run(std::fs::File::create("/dev/full").unwrap().into());
            assert!(status == Some(3) && err.contains("cannot write"), "{command}: {err}");
        }
    }
}

/// A pipe that has been seen to be closed. The child of another test may hold it open for a moment.
fn closed_pipe() -> Stdio {
    let mut reader = Command::new("true").stdin(Stdio::piped()).spawn().unwrap();
    let mut pipe = reader.stdin.take().unwrap();
    reader.wait().unwrap();
    while std::io::Write::write(&mut pipe, b"\n").is_ok() {}
    pipe.into()
}
