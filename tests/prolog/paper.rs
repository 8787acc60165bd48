//! The paper's two examples give the clauses of its appendices, in this translation's names.

use flcore::Program;
use flcore::prolog::{Optimization, Translator};

use crate::systems::{lacks, swi};

const PROGRAM: &str = "
    enum Nat { Z, S(Nat) }
    add(Z, b) => b;    add(S(a), b) => S(add(a, b));
    leq(Z, b) => true; leq(S(a), Z) => false; leq(S(a), S(b)) => leq(a, b);
    mul(Z, b) => Z;    mul(a, Z) => Z;
    one(Z) => S(Z);    one(S(a)) => one(a);
";
const FIRST: &str = "leq(add(x, y), Z) =:= true";
const SECOND: &str = "mul(one(x), Z) =:= Z";

fn translate(options: Translator, goal: &str) -> String {
    options.run(&Program::parse(PROGRAM).unwrap(), goal).unwrap()
}

/// No sharing, and only the given optimizations.
fn only(chosen: &[Optimization]) -> Translator {
    let all = [Optimization::DeleteConstructors, Optimization::SwapArguments, Optimization::Unfold];
    all.into_iter().fold(Translator::new().sharing(false), |options, one| {
        options.optimization(one, chosen.contains(&one))
    })
}

/// The clauses for the rules, one a line, with the variables of each named `A`, `B`, .. in order.
/// Strict equality is left out, as are the goal and the run-time support.
fn clauses(options: Translator, goal: &str) -> String {
    let text = translate(options, goal).replace("\n    ", " ");
    let lines = text.lines().skip_while(|line| !line.starts_with("f_goal")).skip(1);
    let lines = lines.take_while(|line| !line.starts_with("constructor("));
    let kept = lines.filter(|line| !line.is_empty() && !line.contains("equate") && !line.contains("failed"));
    kept.map(|line| renamed(line) + "\n").collect()
}

fn renamed(clause: &str) -> String {
    let (mut seen, mut out) = (Vec::new(), String::new());
    let ends_word = |character: char| !character.is_alphanumeric() && !"_'".contains(character);
    for piece in clause.split_inclusive(ends_word) {
        let word = piece.trim_end_matches(ends_word);
        if !word.starts_with(char::is_uppercase) {
            out += piece;
            continue;
        }
        if !seen.contains(&word) {
            seen.push(word);
        }
        out.push(char::from(b'A' + seen.iter().position(|known| *known == word).unwrap() as u8));
        out += &piece[word.len()..];
    }
    out
}

#[test]
fn example_1_gives_appendix_a() {
    assert_eq!(clauses(only(&[]), FIRST), include_str!("expected/trees.pl"));
}

#[test]
fn example_2_gives_appendix_b() {
    assert_eq!(clauses(only(&[]), SECOND), include_str!("expected/simplification.pl"));
}

#[test]
fn example_1_optimized_gives_appendix_c() {
    assert_eq!(clauses(Translator::new().sharing(false), FIRST), include_str!("expected/optimized.pl"));
}

#[test]
fn each_optimization_works_alone() {
    for (optimization, clause) in [
        (Optimization::DeleteConstructors, "f_leq_2(A, 'S'(B), C) :- hnf(f_leq(A, B), C)."),
        (Optimization::SwapArguments, "f_leq_2('S'(A), 'S'(B), C) :- hnf(f_leq(B, A), C)."),
        (Optimization::Unfold, "f_leq_2('S'(A), 'S'(B), C) :- hnf(A, D), f_leq_1(D, B, C)."),
    ] {
        let text = clauses(only(&[optimization]), FIRST);
        assert!(text.contains(clause), "{text}");
    }
}

#[test]
fn sharing_changes_only_the_calls_and_hnf() {
    let options = Translator::new().optimization(Optimization::Unfold, false);
    let text = clauses(options, FIRST);
    assert!(
        text.contains("hnf(f_add(A, B, C, D), D) :- !, ( var(A) -> A = eval, f_add(B, C, D) ; true )."),
        "{text}"
    );
    assert!(text.contains("f_add_1('S'(A), B, C) :- hnf('S'(f_add(_, A, B, _)), C)."), "{text}");
}

#[test]
fn flattening_gives_a_clause_for_each_rule() {
    assert_eq!(clauses(Translator::new().direct(true), FIRST), include_str!("expected/flattened.pl"));
}

#[test]
fn simplification_makes_the_search_of_example_2_finite() {
    if lacks("swipl", "running the paper's second example") {
        return;
    }
    let unshared = Translator::new().sharing(false);
    let programs = [only(&[]), unshared.clone(), Translator::new()].map(|options| translate(options, SECOND));
    for run in swi("example-2", &programs) {
        assert_eq!((run.lines, run.status), (vec!["{x = _0} true".to_owned()], 0));
    }
    // Each rule gives an answer of its own once simplification is off.
    let twice = translate(unshared.simplification(false), "mul(Z, Z)");
    assert_eq!(swi("example-2", &[twice])[0].lines, ["Z", "Z"]);
}
