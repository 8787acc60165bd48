//! Large tables cost in proportion to their size, and mean what small ones do.

use super::{each, run};
use crate::embed::{Builder, Program};
use crate::ir::rules::{Pattern, PatternKind};

fn key(number: usize) -> String {
    format!("user-{}@example.com", number * 7919 % 1_000_003)
}

/// `f` as each kind of table, with the patterns that `pattern` makes.
fn tables(count: usize, pattern: impl Fn(usize) -> String) -> [String; 5] {
    let rules = each(count, |n| format!("f({}) => {n};", pattern(n)));
    let arms = each(count, |n| format!("{} => {n},", pattern(n)));
    [
        format!("#[rigid] {rules}"),
        format!("#[nondet] {rules} f(_) => 0;"),
        format!("f(s) => narrow s {{ {arms} }};"),
        format!("f(s) => match s {{ {arms} _ => -1 }};"),
        rules,
    ]
}

fn assert_within(builder: Builder, steps: usize, bytes: usize) {
    builder.max_steps(50_000 + steps as u64).max_memory(500_000 + bytes).build().unwrap();
}

#[test]
fn a_text_key_costs_a_few_kilobytes() {
    for count in [500, 1500] {
        let [rigid, _, narrow, first_match, rules] = tables(count, |n| format!("{:?}", key(n)));
        let rows = Program::builder().table("f", (0..count).map(|n| (key(n), n as i64)));
        let texts = [rigid, narrow, first_match, rules].map(|text| Program::builder().text(&text));
        texts.into_iter().chain([rows]).for_each(|builder| assert_within(builder, 700 * count, 5000 * count));
    }
}

#[test]
fn a_long_pattern_costs_in_proportion_to_its_length() {
    for length in [200, 800] {
        let texts = tables(2, |n| format!("\"{n}{}\"", "a".repeat(length)));
        let lists = tables(2, |n| format!("[{n}, {}]", "1,".repeat(length)));
        for text in texts.iter().chain(&lists) {
            assert_within(Program::builder().text(text), 2500 * length, 4_000_000 + 14_000 * length);
        }
    }
}

#[test]
fn packed_text_is_matched_like_a_list_of_characters() {
    let long = "x".repeat(700);
    let mut keys = ["ab", "", "abc", "añb", "b"].map(String::from).to_vec();
    keys.extend((0..6).map(|n| format!("{n}{long}")));
    let [packed, spelled] = [
        tables(keys.len(), |n| format!("{:?}", keys[n])),
        tables(keys.len(), |n| format!("{:?}", Vec::from_iter(keys[n].chars()))),
    ];
    let goals = [
        "f(\"ab\" ? \"\" ? \"a\" ? \"abc\" ? \"abcd\" ? \"añb\" ? \"añc\" ? \"añ\" ? \"c\")".to_owned(),
        format!("f(\"3{long}\" ? \"3{long}x\" ? \"3x{long}y\" ? \"3xx\")"),
        "f(s)".to_owned(),
        "f(['a', 'ñ', c])".to_owned(),
        "f(['a', 'ñ', 'b', ..rest])".to_owned(),
        "f(['a', 'ñ', 'c', ..fail()])".to_owned(),
        "f(['a', 'ñ', 'b' ? 'c' ? 'b', ..([] ? \"d\")])".to_owned(),
        "f(['a', 'ñ', c, ..rest]) =:= n & c =:= ('b' ? 'c') & rest =:= []".to_owned(),
        "(match rest { [_, ..more] => more =:= \"z\", [] => true }) & f(['a', 'ñ', ..rest]) == 3".to_owned(),
        format!("f(\"2{}\" ++ [c, 'x', ..rest])", &long[..690]),
    ];
    for texts in packed.iter().zip(&spelled) {
        let [packed, spelled] = [texts.0, texts.1].map(|text| Program::parse(text).unwrap());
        assert!(packed.0.checked.is_packed && !spelled.0.checked.is_packed);
        for goal in &goals {
            assert_eq!(run(&packed, goal).0, run(&spelled, goal).0, "{goal} with {}", &texts.0[..30]);
        }
        let id = packed.function("f").unwrap().index();
        let [flat, expected] = [&packed, &spelled].map(|program| &program.flat().functions[id].body);
        assert!(crate::ir::flat::with_room(|| flat == expected).unwrap());
        let patterns = packed.rules().functions[id].rules.iter().flat_map(|rule| &rule.patterns);
        assert!(
            !patterns.flat_map(Pattern::descendants).any(|part| matches!(part.kind, PatternKind::Text(_)))
        );
    }
}

#[test]
fn packed_text_has_the_same_mistakes() {
    let table = each(300, |n| format!("f({:?}) => {n};", key(n)));
    let arms = each(300, |n| format!("{:?} => {n},", key(n)));
    let (deep, half) = ("a".repeat(1500), "a".repeat(600));
    for (text, words) in [
        (format!("{table} f({:?}) => 0;", key(7)), "overlaps an earlier one"),
        (format!("{table} f(['u', ..rest]) => 0;"), "overlaps an earlier one"),
        (format!("{table} f(1) => 0;"), "expected `String`, found `i64`"),
        (format!("{table} f(\"{deep}\") => 0;"), "levels deep"),
        (format!("f(s) => match s {{ {arms} \"{deep}\" => 0 }};"), "levels deep"),
        (format!("{table} f(\"{half}\") => 0 where _ = match \"\" {{ \"{half}\" => 1 }};"), "levels deep"),
        (
            format!(
                "g(_, s) => match s {{ {arms} \"a\" => 0 }}; g(1, s) => match s {{ {arms} \"b\" => 0 }};"
            ),
            "overlaps",
        ),
    ] {
        let errors = Program::parse(&text).unwrap_err().to_string();
        assert!(errors.contains(words), "{errors}");
    }
}

#[test]
fn rules_that_overlap_a_table_leave_its_cost_linear() {
    let row = |n: usize| format!("f({}, {n}) => true;", n % 10);
    let variants: [&dyn Fn(usize) -> String; 5] = [
        &|count| each(count, row) + "f(_, 0) => true;",
        &|count| format!("f(_, 0) => true; f(3, _) => true; {}", each(count, row)),
        &|count| each(count, |n| if n == count / 2 { "f(_, 0) => true;".to_owned() } else { row(n) }),
        &|count| format!("#[confluent] {} f(x, y) if x > y => true;", each(count, row)),
        &|count| format!("#[nondet] {} f(_, 0) => true; f(3, _) => true;", each(count, row)),
    ];
    for (index, variant) in variants.iter().enumerate() {
        let programs = [200, 800].map(|count| Program::parse(&variant(count)).unwrap());
        for goal in ["f(7, y)", "f(x, y)", "f(x, 177)", "f(7, 178)"] {
            let [small, large] = programs.each_ref().map(|program| run(program, goal).1);
            assert!(large <= 5 * small, "{goal} in variant {index}: {small} and {large}");
        }
    }
    let program = Program::parse(&variants[0](60)).unwrap();
    let found = [0, 7, 17, 27, 37, 47, 57].map(|y| format!("{{y = {y}}} true"));
    assert_eq!(run(&program, "f(7, y)").0, found);
    assert_eq!(run(&program, "f(5, 55) && f(fail(), 0) && !f(5, 56)").0, [""; 0]);
    assert_eq!(run(&program, "f(5, 55) && f(fail(), 0)").0, ["true"]);
}

#[test]
fn of_confluent_rules_that_fit_the_first_is_used() {
    let rows = |from: usize| each(40, |n| format!("f(1, {}) => 1;", from + n));
    let program = Program::parse(&format!("#[confluent] {} f(_, 70) => 2; {}", rows(0), rows(40))).unwrap();
    assert_eq!(run(&program, "[f(1, 39), f(1, 70), f(1, 71)]").0, ["[1, 2, 1]"]);
}
