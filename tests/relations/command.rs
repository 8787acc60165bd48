//! `--facts DIR`.

use std::io::Write;
use std::process::{Command, Stdio};

const RULES: &str = "
    enum Level { Low, High(i64) }
    enum Other { Low }
    #[stored(name, level)] fn named(String) -> Level;
    #[stored] fn plain(String, i64) -> bool;
    boom() => 1 / 0;";

/// The exit status and all output, with the given files beside empty ones for the other functions.
fn fl(arguments: &[&str], files: &[(&str, &[u8])], input: &str) -> (i32, String) {
    let folder = tempfile::tempdir().unwrap();
    let others = ["named.tsv", "plain.tsv"]
        .into_iter()
        .filter(|name| !files.iter().any(|file| file.0[..5] == name[..5]));
    for (name, bytes) in others
        .map(|name| (name, &b""[..]))
        .chain(files.iter().copied())
        .chain([("rules.fl", RULES.as_bytes())])
    {
        std::fs::write(folder.path().join(name), bytes).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_fl"));
    command
        .current_dir(&folder)
        .arg(arguments[0])
        .arg("rules.fl")
        .args(&arguments[1..])
        .args(["--facts", "."]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input.as_bytes());
    let output = child.wait_with_output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn files_are_read_as_people_save_them() {
    let utf16: Vec<u8> = "\u{feff}a, b\t1\r\nc\t-2\r\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    let plain: [(&str, &[u8]); 6] = [
        ("plain.facts", b"a, b\t1\n\nc\t-2\na, b\t1"),
        ("plain.tsv", &utf16),
        ("plain.csv", b"\"a, b\",1,\r\n,,\r\n  \r\nc, -2 ,\r\n"),
        ("plain.csv", b"a, b;1\rc;\"-2\"\r"),
        ("plain.csv", b"\xef\xbb\xbfsep=;\na, b;1\nc;-2\n"),
        ("plain.csv", b"\"a, b\"\t1\n\"c\"\t-0_2\n"),
    ];
    for file in plain {
        let wanted = "{x = \"a, b\", n = 1} true\n{x = \"c\", n = -2} true\n";
        assert_eq!(fl(&["run", "plain(x, n)"], &[file], ""), (0, wanted.into()), "{file:?}");
    }
    let named: [(&str, &[u8]); 3] = [
        ("named.csv", b"name,level\n\"say \"\"hi\"\"\n\",Low\nboom(),High(3)\n"),
        ("named.csv", b"Staff, by level;;\r\n\r\n LEVEL ;Note;Name\r\nLow;\"a;b\";\"say \"\"hi\"\"\n\"\r\nLevel::High(3);;boom()\r\n;;\r\n"),
        ("named.tsv", b"Level\tname\tnote\nLow\t\"say \"\"hi\"\"\n\"\nHigh(3)\tboom()\tx\n"),
    ];
    for file in named {
        let wanted = "{x = \"say \\\"hi\\\"\\n\"} Low\n{x = \"boom()\"} High(3)\n";
        assert_eq!(fl(&["run", "named(x)"], &[file], ""), (0, wanted.into()), "{file:?}");
    }
}

#[test]
fn a_bad_row_gets_its_file_line_and_column() {
    let table: [(&str, &[u8], &str); 12] = [
        (
            "plain.tsv",
            b"a\t1\n\n\xc3\xa9\xc3\xa9\tboom()\n",
            "plain.tsv:3:4: in field 2: expected a constant of type `i64`",
        ),
        ("plain.tsv", b"a\t'x'\n", "plain.tsv:1:3: in field 2: expected `i64`"),
        ("plain.tsv", b"a\t(1)\n", "may be meant as negative"),
        ("plain.tsv", b"a\t\n", "found an empty field"),
        ("plain.tsv", b"a 1\n", "plain.tsv:1:4: expected 2 fields separated by tabs, but found 1"),
        (
            "plain.csv",
            b"a,1\n\"b,\nc\",2,3\n",
            "plain.csv:3:6: expected 2 fields separated by `,`, but found 3",
        ),
        ("plain.csv", b"a,1\n\"b,2\nc,3\n", "plain.csv:2:1: this quote is never closed"),
        ("plain.csv", b"a,1\n\xe9,2\n", "not UTF-8"),
        ("named.csv", b"level,name\r\nMiddle,a\r\n", "named.csv:2:1: in field 1: "),
        ("named.csv", b"a,Low\n", "no line is a header with the columns `name`, `level`"),
        ("named.csv", b"name,level,Name\n", "named.csv:1:12: the header has this column twice"),
        ("plain.txt", b"", "has no plain.facts, plain.tsv or plain.csv"),
    ];
    for (name, bytes, message) in table {
        let (status, output) = fl(&["run", "1"], &[(name, bytes)], "");
        assert!(status == 2 && output.contains(message), "{message}: {output}");
    }
    assert!(fl(&["run", "1"], &[("plain.csv", b""), ("plain.tsv", b"")], "").1.contains("remove one"));
}

#[test]
fn every_command_that_runs_a_goal_takes_facts() {
    let goal = "plain(x, 1)";
    for (arguments, input) in
        [(&["cost", goal][..], ""), (&["trace", goal], ""), (&["repl"], "f() => 1;\nplain(x, f())\n")]
    {
        let (status, output) = fl(arguments, &[("plain.tsv", b"ada\t1\n")], input);
        assert!(status == 0 && output.contains(r#"{x = "ada"} true"#), "{arguments:?}: {output}");
    }
}
