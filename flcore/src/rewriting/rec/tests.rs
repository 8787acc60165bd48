//! Tests of the reader, on specifications that are held in memory.

use std::path::Path;

use super::{Translation, load, read};
use crate::ir::flat::tests::{assert_round_trip, function_named, printed_rules, try_lower};
use crate::ir::flat::{Expr, lower_goal};
use crate::source::{Diagnostics, Source};

const BASE: &str = "\
REC-SPEC Base
SORTS
  Truth Count Hue
CONS
  true : -> Truth
  o : -> Count
  false : -> Truth
  up : Count -> Count
  red : -> Hue
  green : -> Hue
  blue : -> Hue
OPNS
  less : Count Count -> Truth
  g : Count -> Count
  hue : Count -> Hue
END-SPEC
";

/// Loads the first of `files`, which may import the others.
fn load_files(files: &[(&str, &str)]) -> Result<Translation, Diagnostics> {
    load(Path::new(files[0].0), |path| {
        let found = files.iter().find(|file| Path::new(file.0) == path);
        found.map(|&(name, text)| Source::new(name, text)).ok_or_else(|| Diagnostics::message("no such file"))
    })
}

/// A specification whose `rest` starts on line 7, in the section `RULES`.
fn with_rules(rest: &str) -> Result<Translation, Diagnostics> {
    let head = "REC-SPEC Main : Base\nOPNS\n f : Count Count -> Count\nVARS\n A B C : Count\nRULES";
    load_files(&[("main.rec", &format!("{head}\n{rest}\nEND-SPEC")), ("base.rec", BASE)])
}

#[track_caller]
fn assert_translates(rules: &str, expected: &str) {
    let module = with_rules(rules).unwrap().module;
    let flat = try_lower(&module).unwrap();
    assert_eq!(printed_rules(&flat, function_named(&module, "f")), expected);
    assert_round_trip(&flat);
}

#[test]
fn left_sides_that_have_a_tree_follow_it() {
    assert_translates(
        "f(o, up(B)) -> B\n f (A; o) -> A # comment\n f(up(A), up(B)) -> f(A, B)",
        "f(a, x) => narrow x { Up(b) => narrow a { O => b, Up(a1) => f(a1, b), }, O => a, };",
    );
}

#[test]
fn the_first_of_overlapping_rules_wins_and_no_tuple_is_built() {
    assert_translates(
        "f(o, B) -> B\n f(A, o) -> o\n f(up(A), up(B)) -> f(A, B)",
        "f(x, x1) => match x { O => x1, Up(a) => match x1 { O => O, Up(b) => f(a, b), }, };",
    );
}

#[test]
fn opposite_conditions_are_one_case() {
    assert_translates(
        "f(A, B) -> A if less(A, B) = true\n f(B, C) -> C if less(B, C) <> true",
        "f(a, b) => match less(a, b) { True => a, False => b, };",
    );
    assert_translates(
        "f(A, B) -> A if hue(A) = red\n f(A, B) -> B if blue = hue(A)\n f(A, B) -> o",
        "f(a, b) => match hue(a) { Red => a, Blue => b, Green => O, };",
    );
    assert_translates(
        "f(A, B) -> A if A <> B\n f(A, A) -> o",
        "f(a, b) => match a == b { false => a, true => O, };",
    );
}

#[test]
fn a_repeated_subterm_is_bound_where_it_is_first_needed() {
    assert_translates(
        "f(A, B) -> up(g(A)) if g(A) <> o\n f(A, B) -> f(g(g(B)), g(g(B))) if g(A) = o",
        "f(a, b) => { let shared = g(a); match shared { \
         O => { let shared1 = g(g(b)); f(shared1, shared1) }, Up(_) => Up(shared), } };",
    );
    assert_translates(
        "f(A, B) -> g(B) if A = o\n f(A, B) -> up(g(B)) if A <> o",
        "f(a, b) => match a { O => g(b), Up(_) => Up(g(b)), };",
    );
}

#[test]
fn failed_conditions_fall_through() {
    assert_translates(
        "f(A, B) -> o if A = o and-if g(B) = o\n f(A, B) -> g(B)",
        "f(a, b) => { let shared = g(b); let otherwise = shared; match a { \
         O => match shared { O => O, Up(_) => otherwise, }, Up(_) => otherwise, } };",
    );
    assert_translates(
        "f(up(A), B) -> A if B = o\n f(A, B) -> g(A)",
        "f(x, x1) => { let otherwise = g(x); match x { \
         Up(a) => match x1 { O => a, Up(_) => otherwise, }, O => otherwise, } };",
    );
}

#[test]
fn names_are_kept_and_print_as_legal_ones() {
    let text = "REC-SPEC N\r\nSORTS\r\n s String\r\nCONS\r\n 0 : -> s\r\n a' : -> s\r\n A' : -> s\r\n é : s -> String\r\n\
                OPNS\r\n F : s -> s\r\n f : s -> s\r\n let : -> s\r\n fail : -> s\r\nVARS\r\n X\" : s\r\n\
                RULES\r\n F(X\") -> f(X\")\r\n f(0) -> a'\r\n let -> A'\r\nEND-SPEC\r\n";
    let module = load_files(&[("n.rec", text)]).unwrap().module;
    let constructors: Vec<&str> =
        module.declarations.constructors[5..].iter().map(|each| &*each.name).collect();
    assert_eq!(constructors, ["0", "a'", "A'", "é"]);
    let printed = assert_round_trip(&try_lower(&module).unwrap());
    assert!(printed.contains("f1(x_second) => f(x_second);"), "{printed}");
}

#[test]
fn imports_are_read_once_even_in_a_cycle() {
    let specification = load_files(&[
        ("dir/a.rec", "REC-SPEC A : B C\nSORTS\n S\nEVAL\n b\nMETA\n print \"(\"\nEND-META\nEND-SPEC"),
        ("dir/b.rec", "REC-SPEC B # imports C A\nCONS\n b : -> S\nEND-SPEC"),
        ("dir/c.rec", "# a library\nREC-SPEC C\nCONS\n c : -> S\nEND-SPEC"),
    ])
    .unwrap();
    assert_eq!((specification.sources.len(), specification.goals.len()), (3, 1));
    assert!(
        matches!(&specification.notes[..], [note] if note.starts_with("dir/a.rec:6:1: note: skipped a META"))
    );
}

#[test]
fn a_long_chain_of_imports_is_ordinary() {
    let specification = load(Path::new("f0.rec"), |path| {
        let number: usize = path.file_stem().unwrap().to_str().unwrap()[1..].parse().unwrap();
        Ok(Source::new(
            "f.rec",
            format!("REC-SPEC F : F{}\nSORTS\n S{number}\nEND-SPEC", (number + 1) % 10_000),
        ))
    });
    assert_eq!(specification.unwrap().module.declarations.types.len(), 10_000);
}

#[test]
fn arity_and_the_depth_of_a_left_hand_side_are_limited() {
    let wide = |arity| with_rules(&format!("OPNS\n h : {} -> Count", "Count ".repeat(arity)));
    assert!(wide(1023).is_ok() && wide(1024).unwrap_err().to_string().contains("more than 1023 arguments"));
    let deep = |levels| with_rules(&format!("g({}A{}) -> A", "up(".repeat(levels), ")".repeat(levels)));
    assert!(try_lower(&deep(1000).unwrap().module).is_ok());
    assert!(deep(1001).unwrap_err().to_string().contains("more than 1000 levels"));
}

#[test]
fn mistakes_are_placed() {
    for (rules, expected) in [
        ("f(A, B) -> h(A)", "7:12: error: unknown name `h`"),
        ("f(A, B) -> g(A, B)", "7:12: error: `g` takes 1 argument, not 2"),
        ("f(A, B) -> g(red)", "7:14: error: expected a term of sort `Count`, found one of sort `Hue`"),
        ("f(A, B) -> true", "7:12: error: expected a term of sort `Count`"),
        ("f(A, B) -> A if A = true", "7:21: error: expected a term of sort `Count`"),
        ("f(A, B) -> C", "7:12: error: the variable `C` is not on the left-hand side"),
        ("f(g(A), B) -> A", "7:3: error: the operation `g` stands inside a left-hand side"),
        ("up(A) -> A", "7:1: error: a rule must define an operation"),
        ("f(A, B) -> A if A", "7:18: error: expected `=` or `<>`, found the end of the line"),
        ("f(A, B -> A", "7:8: error: expected `,` or `)`, found `->`"),
        ("f(A, B) -> A B", "7:14: error: expected the end of the line, found `B`"),
        ("EVAL\ng(A)", "8:3: error: unknown name `A`"),
        ("CONS\no : -> Count", "8:1: error: `o` is declared twice"),
        ("OPNS\nh : Size -> Count", "8:5: error: unknown sort `Size`"),
        ("META", "7:1: error: this `META` block has no `END-META`"),
        ("END-SPEC", "8:1: error: there is text after `END-SPEC`"),
    ] {
        let message = with_rules(rules).unwrap_err().to_string();
        assert!(message.starts_with(&format!("main.rec:{expected}")), "{message}");
    }
    assert_eq!(with_rules("f(A) -> A\nf(A, B) -> C").unwrap_err().iter().count(), 2);
    let missing = load_files(&[("a.rec", "REC-SPEC A : Gone\nEND-SPEC")]).unwrap_err().to_string();
    assert!(missing.starts_with("a.rec:1:14: error: cannot import `Gone`") && missing.contains("gone.rec"));
    assert!(load_files(&[("a.rec", "# nothing\n")]).unwrap_err().to_string().contains("is empty"));
    assert!(read("no/such.rec").unwrap_err().to_string().contains("cannot read no/such.rec"));
}

#[test]
fn every_prefix_is_refused() {
    let rules = "VARS\n É : Count\nRULES\n g(up(É)) -> É if less(É, o) <> true\nEVAL\n g(o)\nEND-SPEC";
    let text = BASE.replace("END-SPEC\n", rules);
    assert!(load_files(&[("a.rec", &text)]).is_ok());
    for (end, _) in text.char_indices() {
        assert!(load_files(&[("a.rec", &text[..end])]).unwrap_err().to_string().starts_with("a.rec:"));
        // With its last line whole, the cut reaches the readers of the items.
        if let Ok(specification) = load_files(&[("a.rec", &format!("{}\nEND-SPEC", &text[..end]))]) {
            assert!(try_lower(&specification.module).is_ok());
        }
    }
}

#[test]
fn deep_terms_are_cut_and_deep_patterns_refused() {
    let deep = |leaf| format!("{}{leaf}{}", "up(".repeat(100_000), ")".repeat(100_000));
    let Translation { module, goals, .. } =
        with_rules(&format!("g(A) -> {}\nEVAL\n{}", deep("A"), deep("o"))).unwrap();
    let goal = lower_goal(&module, &goals[0], goals[0].body.depth()).unwrap();
    assert_eq!(goal.body.descendants().filter(|expr| matches!(expr, Expr::Construct(..))).count(), 100_001);
    assert!(try_lower(&module).is_ok());
    assert!(with_rules(&format!("g({}) -> A", deep("A"))).unwrap_err().to_string().contains("levels deep"));
}

#[test]
fn many_conditional_rules_stay_shallow_or_are_refused() {
    let falling = "f(up(A), B) -> A if B = o\nf(A, up(B)) -> B if A = o\n".repeat(5000);
    assert!(try_lower(&with_rules(&falling).unwrap().module).is_ok());
    let chained = |count| with_rules(&"f(A, B) -> A if B = o\nf(A, B) -> B if g(A) = B\n".repeat(count));
    assert!(try_lower(&chained(190).unwrap().module).is_ok());
    assert!(chained(5000).unwrap_err().to_string().contains("chain more than"));
}
