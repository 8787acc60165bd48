//! Every case file, through the `fl` command. The marks in them are described in `testkit`.

use std::path::Path;
use std::process::Command;

use testkit::CaseFile;

/// The exit status, standard output and standard error.
fn fl(command: &str, file: &Path, arguments: &[String]) -> (Option<i32>, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_fl")).arg(command).arg(file).args(arguments).output().unwrap();
    (
        output.status.code(),
        String::from_utf8(output.stdout).unwrap(),
        String::from_utf8(output.stderr).unwrap(),
    )
}

fn assert_goals_hold(folder: &str) {
    let mut faults = Vec::new();
    for file in CaseFile::all_in(folder) {
        assert!(!file.cases.is_empty(), "{} has no goals", file.path.display());
        for case in &file.cases {
            // A case that would never end fails at this limit instead.
            let guard = ["--timeout".to_owned(), "120".to_owned()];
            let guard = if case.flag("--timeout").is_some() { &[][..] } else { &guard };
            let (status, out, err) =
                fl("run", &file.path, &[std::slice::from_ref(&case.goal), &case.flags, guard].concat());
            let verdict =
                case.compare(out.lines().map(String::from).collect(), (status == Some(3)).then_some(&err));
            let wrong_status = (status != Some(case.exit_status()))
                .then(|| format!("{}: exit {status:?}: {err}", case.goal));
            faults.extend(
                verdict.err().or(wrong_status).map(|fault| format!("{}: {fault}", file.path.display())),
            );
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn core() {
    assert_goals_hold("core");
}

#[test]
fn control() {
    assert_goals_hold("control");
}

#[test]
fn language() {
    assert_goals_hold("language");
}

#[test]
fn relations() {
    assert_goals_hold("relations");
}

#[test]
fn library() {
    assert_goals_hold("library");
}

#[test]
fn large() {
    assert_goals_hold("large");
}

#[test]
fn rejected() {
    for file in CaseFile::all_in("rejected") {
        let name = file.path.file_name().unwrap().to_str().unwrap();
        let unmarked = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
        std::fs::write(&unmarked, &file.text).unwrap();
        let (status, out, err) = fl("check", &unmarked, &[]);
        assert_eq!((status, &*out), (Some(2), ""), "{name}: {err}");
        assert!(!file.rejections.is_empty(), "{name} has no mark");
        for rejection in &file.rejections {
            assert!(err.contains(&format!("{name}:{}:", rejection.line)), "{rejection:?}: {err}");
            assert!(err.contains(&rejection.word), "{rejection:?}: {err}");
        }
    }
}
