//! A file of each format, saved in each way, gives what the clean one does or says why not.

use std::{env, fs, process};

use unicode_normalization::UnicodeNormalization;

use super::utf16;
use crate::embed::Program;
use crate::rewriting::narrowing::Trs;
use crate::rewriting::rec::Specification;
use crate::source::{Diagnostics, Source};

const RULES: &str = "\
/// Größe, in 日本語.
enum Größe { Klein, Groß(i64) } // déjà vu
#[doc = \"déjà vu\"]
크기(Groß(année)) => (Größe::Groß(année + 1), \"🦀\\u{301}
b\");
";

const MAIN: &str = "REC-SPEC Main : Côté # déjà vu\nEVAL\n après(zéro)\nEND-SPEC\n";

const IMPORTED: &str = "\
REC-SPEC Côté
SORTS\n Entier\nCONS\n zéro : -> Entier\n 다음 : Entier -> Entier
OPNS\n après : Entier -> Entier\nVARS\n É' : Entier
RULES\n après(É') -> 다음(É') # déjà vu
END-SPEC
";

const SYSTEM: &str = "; déjà vu\n(format TRS)\n(fun après 1) ; 日本\n(rule (après é) |é|)\n";

fn saved(clean: &str) -> Vec<Vec<u8>> {
    let texts = [
        clean.to_owned(),
        format!("\u{feff}{clean}"),
        clean.replace('\n', "\r\n"),
        clean.replace('\n', "\r"),
        clean.replace(' ', "\t"),
        clean.replace(' ', "\u{a0}"),
        clean.replace(' ', "\u{3000}"),
        clean.trim_end().to_owned(),
        clean.nfd().collect(),
    ];
    let wide =
        texts[..3].iter().flat_map(|text| [utf16(text, u16::to_le_bytes), utf16(text, u16::to_be_bytes)]);
    wide.chain(texts.iter().map(|text| text.clone().into_bytes())).collect()
}

fn program(bytes: impl AsRef<[u8]>) -> Result<Program, Diagnostics> {
    Program::builder().source(Source::from_bytes("a.fl", bytes)?).build()
}

fn answer(program: &Program, goal: &str) -> String {
    program.query(goal).unwrap().search().next().unwrap().unwrap().to_string()
}

/// `test` names a folder, which tests that run at once must not share.
fn specification(test: &str, main: &[u8], imported: &[u8]) -> Result<Specification, Diagnostics> {
    let folder = env::temp_dir().join(format!("flcore-{test}-{}", process::id()));
    fs::create_dir_all(&folder).unwrap();
    fs::write(folder.join("main.rec"), main).unwrap();
    fs::write(folder.join("côté.rec"), imported).unwrap();
    let specification = Specification::read(folder.join("main.rec"));
    fs::remove_dir_all(folder).unwrap();
    specification
}

fn system(bytes: impl AsRef<[u8]>) -> Result<Trs, Diagnostics> {
    Trs::from_ari(&Source::from_bytes("a.ari", bytes)?)
}

#[track_caller]
fn assert_one_error<T>(result: Result<T, Diagnostics>, expected: &str) {
    let Err(errors) = result else { panic!("accepted, in place of {expected}") };
    assert!(errors.iter().count() == 1 && errors.to_string().contains(expected), "{errors}");
}

#[test]
fn rules_are_read_however_they_are_saved() {
    let decomposed_goal: String = "크기(Größe::Groß(1))".nfd().collect();
    for bytes in saved(RULES) {
        let program = program(bytes).unwrap();
        for goal in ["크기(Größe::Groß(1))", &decomposed_goal] {
            assert_eq!(answer(&program, goal), r#"(Groß(2), "🦀\u{301}\nb")"#);
        }
    }
}

#[test]
fn specifications_and_their_imports_are_read_however_they_are_saved() {
    for (main, imported) in saved(MAIN).iter().zip(saved(IMPORTED).iter().rev()) {
        let answer = specification("saved", main, imported).unwrap().queries()[0].search().next().unwrap();
        assert_eq!(answer.unwrap().value().compact().to_string(), "다음(zéro)");
    }
}

#[test]
fn systems_are_read_however_they_are_saved() {
    for bytes in saved(SYSTEM) {
        let trs = system(bytes).unwrap();
        assert_eq!(trs.to_ari(), "(format TRS)\n(fun |après| 1)\n(rule (|après| |é|) |é|)\n");
        assert_eq!(trs.goal("apre\u{300}s(X) = Y").unwrap().to_string(), "après(X) = Y");
    }
}

#[test]
fn lookalikes_in_rules_are_named() {
    for (body, expected) in [
        ("“it is”", "2:8: error: unexpected character `“`, which is a curly quote\n  help: write `\"`"),
        ("„so“", "2:8: error: unexpected character `„`, which is a curly quote"),
        ("“mixed\"", "2:8: error: unexpected character `“`"),
        ("\"mixed”", "2:8: error: this text is never closed\n  help: end it with `\"`: a curly quote"),
        ("‘a’", "2:8: error: unexpected character `‘`, which is a curly quote\n  help: write `'`"),
        ("2 – 1", "2:10: error: unexpected character `–`, which is a typographic dash"),
        ("(1，2)", "2:10: error: unexpected character `，`, which is a full-width sign\n  help: write `,`"),
        ("\u{200b}1", "2:8: error: unexpected character U+200B, which is invisible"),
        ("\"cafe\u{301}\"", "2:12: error: this `é` is decomposed: it is `e` followed by U+0301"),
        ("'e\u{301}'", "help: write `é` for one character, or `e\\u{301}` for the two"),
        ("r\"\u{1100}\u{1161}\"", "2:10: error: this `가` is decomposed"),
    ] {
        assert_one_error(program(format!("// A comment\rf() => {body};\rg() => f();")), expected);
    }
}

#[test]
fn text_with_combining_marks_is_printed_so_that_it_reads_back() {
    let written = program(r#"f() => "e\u{301}\u{1100}\u{1161}\n\u{301}Ω";"#).unwrap();
    assert_eq!(answer(&program(written.to_string()).unwrap(), "length(f())"), "7");
}

#[test]
fn lookalikes_and_encodings_in_an_import_are_named() {
    let read = |imported: &[u8]| specification("import", MAIN.as_bytes(), imported);
    let curly = IMPORTED.replace("다음(É')", "다음(É’)");
    assert_one_error(read(curly.as_bytes()), "côté.rec:12:19: error: unexpected character `’`");
    let dash = IMPORTED.replace(") ->", ") –>");
    assert_one_error(read(dash.as_bytes()), "côté.rec:12:12: error: unexpected character `–`");
    assert_one_error(read(b"REC-SPEC C\xF4t\xE9\n"), "côté.rec:1:11: this text is not UTF-8 (byte 0xF4)");
}

#[test]
fn a_lookalike_in_a_system_makes_no_new_variable() {
    let rule = |right| system(format!("(format TRS) (fun f 1)\n(rule (f x') {right})"));
    assert_one_error(rule("x’"), "2:15: error: unexpected character `’`, which is a curly quote");
    assert_one_error(rule("x\u{ad}'"), "2:15: error: unexpected character U+00AD, which is invisible");
    assert!(rule("|x’|").unwrap().to_ari().ends_with(" |x’|)\n"));
}
