//! The case files, through `fl optimize`.

use std::path::Path;
use std::process::Command;

use flcore::Program;
use testkit::CaseFile;

use crate::steps;

/// The exit status, standard output and standard error.
fn fl_optimize(file: &Path, flags: &[impl AsRef<std::ffi::OsStr>]) -> (i32, String, String) {
    let output =
        Command::new(env!("CARGO_BIN_EXE_fl")).arg("optimize").arg(file).args(flags).output().unwrap();
    let [out, errors] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, errors)
}

#[test]
fn each_case_keeps_its_answers_and_saves_its_steps() {
    for file in CaseFile::all_in("optimize") {
        let (status, out, errors) = fl_optimize(&file.path, &file.transformation.as_ref().unwrap()[1..]);
        assert_eq!(status, 0, "{errors}");
        let (before, after) = (file.program(), Program::parse(&out).unwrap());
        file.assert_holds_on(&before);
        file.assert_holds_on(&after);
        for saving in &file.savings {
            let [old, new] = [&before, &after].map(|program| steps(program, &saving.goal) as f64);
            assert!(old / new >= saving.factor, "{}: {old} steps, then {new}", saving.goal);
        }
    }
}

#[test]
fn the_whole_pipeline_keeps_the_answers_of_the_other_cases() {
    for file in ["optimize", "core", "language"].into_iter().flat_map(CaseFile::all_in) {
        file.assert_holds_on(flpe::optimize(&file.program()).unwrap().program());
    }
}

#[test]
fn decisions_go_to_standard_error_and_explanations_are_comments() {
    let (_, out, errors) = fl_optimize(&CaseFile::read("optimize/marking.fl").path, &["--explain"]);
    assert!(errors.contains("accumulate declined `dapp`: the variable `x` of `dapp` is marked"), "{errors}");
    assert!(
        out.contains("// accumulate, (b) difference lists") && out.contains("// 1. define `append_append`")
    );
    Program::parse(&out).unwrap();
}

#[test]
fn an_unknown_pass_or_a_missing_file_is_a_bad_call() {
    let file = CaseFile::read("optimize/marking.fl").path;
    assert_eq!(fl_optimize(&file, &["--pass", "magic"]).0, 2);
    assert_eq!(fl_optimize(&file.with_extension("missing"), &["--explain"]).0, 2);
}
