//! Unknown numbers and disequalities: against plain enumeration, in every search, and beside the other constructs.

use std::collections::{BTreeMap, BTreeSet};

use flcore::__private::{collect_every, without_speculation};
use flcore::{Limit, Program};
use flpe::specialize::Specializer;
use testkit::{CaseFile, End, Outcome, Random, assert_checked, seeds};

use crate::expect::{every_search, expect_with, parse, query, step_by_step};

fn counts(lines: &[String]) -> BTreeMap<&str, usize> {
    lines.iter().fold(BTreeMap::new(), |mut counts, line| {
        *counts.entry(line.as_str()).or_default() += 1;
        counts
    })
}

#[test]
fn the_cases_hold_in_every_search_with_collections_and_step_by_step() {
    for file in CaseFile::all_in("constraints").iter().filter(|file| !file.path.ends_with("workshop.fl")) {
        let program = file.program();
        for case in file.cases.iter().filter(|case| case.error.is_none() && case.flags.is_empty()) {
            let query = query(&program, &case.goal);
            let others = [collect_every(query.search(), 100), without_speculation(query.search())];
            let found = every_search(&query).chain(others).map(|search| Outcome::of(search, 1000).lines);
            for lines in found.chain([step_by_step(query.search())]) {
                assert_eq!(BTreeSet::from_iter(&lines), BTreeSet::from_iter(&case.lines), "{}", case.goal);
            }
        }
    }
}

fn number(random: &mut Random, depth: usize) -> String {
    if depth == 0 || random.percent(20) {
        let constant = format!("({})", random.below(9) as i64 - 3);
        return random.pick(&["x", "y", "z", "x", "y", &constant]).to_owned();
    }
    let [a, b, c] = [(); 3].map(|()| number(random, depth - 1));
    match random.below(12) {
        0..7 => format!("({a} {} {b})", random.pick(&["+", "+", "-", "-", "*", "/", "%"])),
        7 => format!("{}({a}, {b})", random.pick(&["min", "max"])),
        8 => format!("{}({a})", random.pick(&["abs", "-"])),
        9 => format!("nth([{a}, 2, {b}], {c})"),
        10 => format!("(match {a} {{ 0 => {b}, 2 => {c}, 3 => 1 }})"),
        _ => format!("(if {} {{ {a} }} else {{ {b} }})", condition(random, depth - 1)),
    }
}

fn condition(random: &mut Random, depth: usize) -> String {
    let [a, b, c] = [(); 3].map(|()| number(random, depth));
    match random.below(if depth == 0 { 6 } else { 11 }) {
        0..5 => format!("({a} {} {b})", random.pick(&["==", "!=", "<", "<=", ">", ">="])),
        5 => format!("all_different([{a}, {b}, {c}])"),
        6 => format!("({a} {} {b})", random.pick(&["=:=", "=/="])),
        7 => format!("!{}", condition(random, depth - 1)),
        _ => {
            let [p, q] = [(); 2].map(|()| condition(random, depth - 1));
            format!("({p} {} {q})", random.pick(&["&&", "||"]))
        }
    }
}

/// A rule with three numbers, once with `between` and once with a choice.
fn twins(random: &mut Random) -> String {
    let (guard, value) = (condition(random, 2), number(random, 1));
    let shown = random.pick(&["(x, y, z)", "(x, y, z)", "(x, y)", "z"]);
    let [x, y, z] = [(); 3].map(|()| {
        let width = random.below(6) as i64;
        let least = random.weighted(&[(6, -2), (6, 0), (2, -7), (1, i64::MIN + 1), (1, i64::MAX - width)]);
        format!("({least}, {})", least + width)
    });
    let rule = |name: &str, any: &str| {
        format!("{name}() if {guard} => ({value}, {shown}) where x = {any}{x}, y = {any}{y}, z = {any}{z};\n")
    };
    rule("late", "between") + &rule("early", "choose") + "choose(a, b) => a + any_of(range(0, b - a + 1));"
}

#[test]
fn random_between_agrees_with_a_choice_and_minimize_with_the_least() {
    let mut checked = 0;
    for seed in seeds(300) {
        let text = twins(&mut Random::new(seed));
        let program = parse(&text);
        let early = Outcome::of(query(&program, "early()").search(), 1000);
        let late = query(&program, "late()");
        if early.end != End::Exhausted {
            // An error may be missed, but the search ends.
            assert!(!matches!(Outcome::of(late.search().max_steps(1_000_000), 1000).end, End::Limit(_)));
            continue;
        }
        checked += 1;
        let wanted = counts(&early.lines);
        let found = every_search(&late).chain([collect_every(late.search(), 0)]).map(|search| {
            let outcome = Outcome::of(search, 1000);
            assert_eq!(outcome.end, End::Exhausted, "seed {seed}\n{text}");
            outcome.lines
        });
        for lines in found.chain([step_by_step(late.search())]) {
            let found = counts(&lines);
            assert_eq!(Vec::from_iter(found.keys()), Vec::from_iter(wanted.keys()), "seed {seed}\n{text}");
            assert!(found.iter().all(|(line, count)| *count <= wanted[line]), "seed {seed}\n{text}");
        }
        let lines = |goal: &str| Outcome::of(query(&program, goal).search(), 10).lines;
        for (best, end) in [("minimize", "minimum"), ("maximize", "maximum")] {
            let wanted = lines(&format!("match values(fst(early())) {{ [c, ..cs] => {end}([c, ..cs]) }}"));
            assert_eq!(lines(&format!("fst({best}(late()))")), wanted, "seed {seed}\n{text}");
        }
    }
    assert_checked(checked, 100);
}

fn term(random: &mut Random, depth: usize) -> String {
    if depth > 0 && random.percent(40) {
        return format!("Pair({}, {})", term(random, depth - 1), term(random, depth - 1));
    }
    random.pick(&["x", "y", "z", "x", "y", "z", "A", "B"]).to_owned()
}

#[test]
fn random_disequalities_agree_with_a_test_on_ground_instances() {
    for seed in seeds(100) {
        let mut random = Random::new(seed);
        let facts = [(); 3].map(|()| (term(&mut random, 2), random.percent(75), term(&mut random, 1)));
        let all = |differ: &str, equal: &str| {
            let each =
                facts.iter().map(|(a, apart, b)| format!("{a} {} {b}", if *apart { differ } else { equal }));
            Vec::from_iter(each).join(" && ")
        };
        let text = format!(
            "enum T {{ A, B, Pair(T, T) }}
            small() => A ? B ? Pair(A, A) ? Pair(A, B) ? Pair(B, Pair(A, B));
            ground(x, y, z) => x =:= small() && y =:= small() && z =:= small();
            before(x, y, z) if {} && ground(x, y, z) => true;
            after(x, y, z) if ground(x, y, z) && {} => true;",
            all("=/=", "=:="),
            all("!=", "==")
        );
        let program = parse(&text);
        let [before, after] = ["before(x, y, z)", "after(x, y, z)"]
            .map(|goal| Outcome::of(query(&program, goal).search(), 1000).sorted());
        assert_eq!(before, after, "seed {seed}\n{text}");
    }
}

#[test]
fn numbers_work_beside_waiting_tables_and_encapsulation() {
    let text = "
        enum Color { Red, Green }
        #[tabled] square(n) => n * n;
        #[tabled] root(n) if x * x == n => x where x = between(0, n);
        cycle() if x < y && y < x => x where x = between(0, 1000000000000), y = between(0, 1000000000000);";
    let table = [
        ("{ let x = between(0, 9); if square(x) == 49 { x } else { fail() } }", "7"),
        ("root(144) + root(81)", "21"),
        ("(y + 1 == 5 & y =:= between(0, 9)) =:= true", "{y = 4} true"),
        ("{ let x = between(1, 3); if length(values(any_of(range(0, x)))) == 2 { x } else { fail() } }", "2"),
        ("exists(root(50) > 0)", "false"),
        ("x =/= Red", "{x = _0} true where _0 =/= Red"),
        ("x =/= Red && x =/= Green", ""),
    ];
    expect_with(text, |search| search.max_steps(100_000), &table);
    let end = Outcome::of(query(&parse(text), "cycle()").search().max_steps(100_000), 1).end;
    assert!(matches!(end, End::Exhausted | End::Limit(Limit::Steps)), "{end:?}");
}

#[test]
fn each_answer_of_a_minimizing_search_is_better_than_the_last() {
    let program = parse("near() => (abs(x * y - 391) + x, x) where x = between(2, 30), y = between(2, 30);");
    for search in every_search(&query(&program, "near()")) {
        let costs = Vec::from_iter(search.minimize().values::<(i64, i64)>().map(|found| found.unwrap().0));
        assert!(costs.is_sorted_by(|a, b| a > b) && costs.last() == Some(&14), "{costs:?}");
    }
}

#[test]
fn printing_the_transformers_and_the_cost_semantics_keep_the_answers() {
    for seed in seeds(25) {
        let text =
            twins(&mut Random::new(seed)) + "best() => fst(minimize(late())); apart(x) if x =/= 1 => x;";
        let program = parse(&text);
        if Outcome::of(query(&program, "early()").search(), 1000).end != End::Exhausted {
            continue;
        }
        for (entry, goal) in [("late", "late()"), ("best", "best()"), ("apart", "apart(x)")] {
            let answers = |program: &Program| {
                BTreeSet::from_iter(Outcome::of(query(program, goal).search(), 1000).lines)
            };
            let wanted = answers(&program);
            let residual = Specializer::new().run_in_place(&program, entry).unwrap();
            for other in [
                &parse(&program.to_string()),
                flpe::optimize(&program).unwrap().program(),
                residual.program(),
            ] {
                assert_eq!(answers(other), wanted, "seed {seed}: {goal}\n{other}");
            }
            let meter = flpe::cost(&program, goal).unwrap();
            let counted =
                BTreeSet::from_iter(meter.answers().map(|found| found.unwrap().answer().to_string()));
            assert_eq!(counted, wanted, "seed {seed}: {goal}\n{text}");
        }
    }
}

#[test]
fn the_parts_of_a_search_have_its_answers() {
    let program = parse(
        "rows() if count(|x| x == 1, xs) == 2 && sum(xs) == 7 => xs where xs = map(|_| between(0, 3), range(0, 5));",
    );
    let query = query(&program, "rows()");
    let whole = Outcome::of(query.search(), 1000).sorted().lines;
    let parts = query.search().split(4).unwrap().into_iter().map(|part| query.search().part(part));
    let mut found = Vec::from_iter(parts.flat_map(|search| Outcome::of(search, 1000).lines));
    found.sort();
    assert_eq!((found.len(), found), (60, whole));
}
