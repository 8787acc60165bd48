//! `fl narrow` and `fl check --classes`.

use std::path::Path;
use std::process::Command;

const PEANO: &str = include_str!("../../examples/peano.ari");

/// Runs `fl COMMAND FILE ARGUMENTS` on a file with this text, for its status, output and errors.
fn fl(command: &str, (name, text): (&str, &str), arguments: &[&str]) -> (i32, String, String) {
    let folder = Path::new(env!("CARGO_TARGET_TMPDIR")).join("narrowing");
    std::fs::create_dir_all(&folder).unwrap();
    std::fs::write(folder.join(name), text).unwrap();
    let mut fl = Command::new(env!("CARGO_BIN_EXE_fl"));
    let output = fl.current_dir(folder).args([command, name]).args(arguments).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[test]
fn the_status_tells_solutions_none_mistakes_and_limits_apart() {
    let both = "{X = 0, Y = s(0)}\n{X = s(0), Y = 0}\n";
    let cases: [(&[&str], i32, &str, &str); 10] = [
        (&["add(X, Y) = s(0)", "--strategy", "needed"], 0, both, "strict equality only"),
        (&["add(X, Y) = s(0)", "--strategy", "basic", "--normalize"], 0, both, ""),
        (&["add(X, Y) = s(0)", "--strategy", "basic", "--take", "2"], 0, both, ""),
        (&["add(X, Y) = s(0)", "--strategy", "basic", "--depth", "5"], 3, both, "--depth raises it"),
        (&["add(X, Y) = s(0)", "--max-steps", "1"], 3, "", "--max-steps raises it"),
        (&["add(s(X), Y) = 0", "--strategy", "lazy"], 1, "", "no answer"),
        (
            &["add(X, 0) = 0", "--strategy", "residuation"],
            1,
            "{X = _0} suspended on add(X, 0) = 0\n",
            "warning",
        ),
        (&["add(X) = 0"], 2, "", "<goal>:1:1"),
        (&["X = 0", "--strategy", "fastest"], 2, "", "left-to-right-basic"),
        (
            &["mul(X, 0) = s(Y)", "--normalize", "--consequence", "mul(X, 0) = 0"],
            1,
            "",
            "valid consequences: unknown",
        ),
    ];
    for (arguments, status, out, remark) in cases {
        let found = fl("narrow", ("status.ari", PEANO), arguments);
        assert!(found.0 == status && found.1 == out && found.2.contains(remark), "{arguments:?}: {found:?}");
    }
}

#[test]
fn a_file_of_rules_is_narrowed_in_its_own_names() {
    let file = ("lists.fl", "enum Bit { O, I }\nflip(O) => I;\n");
    let (status, out, errors) =
        fl("narrow", file, &["[flip(b)] ++ rest = [I, O]", "--strategy", "innermost", "--normalize"]);
    assert_eq!((status, &*out), (0, "{b = O, rest = [O]}\n"));
    assert!(errors.contains("`innermost` may miss solutions (totally defined: no)"), "{errors}");
}

#[test]
fn classes_are_printed_for_every_format() {
    let lines = |verdicts: [&str; 6]| {
        let names = flcore::narrowing::Property::CLASSES.iter().zip(verdicts);
        (0, names.map(|(name, verdict)| format!("{name}: {verdict}\n")).collect(), String::new())
    };
    let rec = |rules| {
        format!(
            "REC-SPEC A\nSORTS\nB\nCONS\nt : -> B\nOPNS\nf : B B -> B\nVARS\nX Y : B\nRULES\n{rules}\nEND-SPEC\n"
        )
    };
    let classes = |name, text: &str| fl("check", (name, text), &["--classes"]);
    assert_eq!(classes("classes.ari", PEANO), lines(["yes"; 6]));
    assert_eq!(
        classes("classes.fl", "head([x, .._]) => x + 1;"),
        lines(["yes", "yes", "yes", "yes", "no", "yes"])
    );
    assert_eq!(
        classes("a.rec", &rec("f(t, X) -> t\nf(X, Y) -> X if X <> Y")),
        lines(["yes", "yes", "no", "yes", "yes", "no"])
    );
    assert_eq!(classes("a.rec", &rec("f(f(X, X), Y) -> Y")), lines(["no"; 6]));
    assert_eq!(fl("check", ("classes.ari", PEANO), &[]), (0, String::new(), String::new()));
    let (status, _, errors) = classes("bad.ari", "(format TRS)\n(fun f)");
    assert!(status == 2 && errors.contains("bad.ari:2:7"), "{errors}");
}
