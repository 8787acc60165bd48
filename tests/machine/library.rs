//! The library: against Rust's collections, in every search, across each border, and what it costs.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use flcore::__private::{collect_every, without_speculation};
use flcore::convert::{FromTerm, IntoTerm};
use flcore::{Facts, Program, Search, Term};
use testkit::{CaseFile, Outcome, Random, seeds};

use crate::expect::{every_search, expect_with, parse, query, step_by_step, summary};
use crate::scale::{assert_flat, assert_linear};

fn first<T: FromTerm>(search: Search) -> T {
    search.values().next().unwrap().unwrap()
}

#[test]
fn the_cases_hold_in_every_search_with_collections_and_step_by_step() {
    for file in CaseFile::all_in("library") {
        let program = file.program();
        for case in file.cases.iter().filter(|case| case.error.is_none()) {
            let query = query(&program, &case.goal);
            let sorted = |lines: &[String]| BTreeSet::from_iter(lines.iter().cloned());
            for search in every_search(&query)
                .chain([collect_every(query.search(), 0), without_speculation(query.search())])
            {
                assert_eq!(sorted(&Outcome::of(search, 100).lines), sorted(&case.lines), "{}", case.goal);
            }
            assert_eq!(step_by_step(query.search()).len(), case.lines.len(), "{}", case.goal);
        }
    }
}

/// With `id`, keys stay thunks unless the machine evaluates them early, so both the rules and the shortcuts run.
const EDITS: &str = "
    edit(m, (how, key, value)) => match how {
        0 => Map::remove(m, key),
        1 => Map::union(Map::from([(key, value)]), m),
        2 => Map::union(m, Map::from(map(|(k, v)| (k, v + 1), take(value, Map::entries(m))))),
        _ => Map::insert(m, key, value + unwrap_or(Map::get(m, key), 0)),
    };
    id(x) => head(reverse([x]));
    #[tabled] through(x) => x;";

fn agrees_with_rust<K: Ord + Clone + IntoTerm + FromTerm + std::fmt::Debug>(key: impl Fn(&mut Random) -> K) {
    let program = parse(EDITS);
    for seed in seeds(8) {
        let mut random = Random::new(seed);
        let edits = Vec::from_iter(
            (0..300).map(|_| (random.below(7) as i64, key(&mut random), random.below(5) as i64)),
        );
        let mut model = BTreeMap::<K, i64>::new();
        for (how, key, value) in edits.iter().cloned() {
            match how {
                0 => _ = model.remove(&key),
                1 => _ = model.entry(key).or_insert(value),
                2 => model.values_mut().take(value as usize).for_each(|old| *old += 1),
                _ => *model.entry(key).or_insert(0) += value,
            }
        }
        let mut sorted = edits.clone();
        sorted.sort_by_key(|edit| edit.1.clone());
        let mut seen = BTreeSet::new();
        let firsts =
            Vec::from_iter(edits.iter().map(|edit| edit.1.clone()).filter(|key| seen.insert(key.clone())));
        for input in ["edits", "map(|(h, k, v)| (h, id(k), v), edits)", "through(edits)"] {
            let goal = format!(
                "(Map::entries(m), through(m), m == model, sort_by_key(|e| e.1, es), unique(map(|e| e.1, es))) where es = {input}, m = foldl(edit, Map::new(), es)"
            );
            let query = query(&program, &goal).bind("edits", &edits).unwrap().bind("model", &model).unwrap();
            for search in [query.search(), without_speculation(query.search())] {
                let wanted =
                    (Vec::from_iter(model.clone()), model.clone(), true, sorted.clone(), firsts.clone());
                assert_eq!(
                    first::<(Vec<_>, BTreeMap<_, _>, _, Vec<_>, Vec<_>)>(search),
                    wanted,
                    "{input} with seed {seed}"
                );
            }
        }
    }
}

#[test]
fn maps_and_sorting_agree_with_rust() {
    agrees_with_rust(|random| [i64::MIN, 0, i64::MAX - 40][random.below(3)] + random.below(40) as i64);
    agrees_with_rust(|random| String::from_iter((0..random.below(5)).map(|_| random.pick(&['a', 'b', 'é']))));
    agrees_with_rust(|random| {
        (
            random.percent(50).then(|| random.below(3) as i64),
            BTreeSet::from_iter((0..random.below(5)).map(|_| random.below(5) as i64)),
        )
    });
}

#[test]
fn a_map_from_the_host_is_put_in_the_order_of_the_rules() {
    let program = parse("enum Size { Small, Large } #[stored] fn limits(String) -> Map<Size, i64>;");
    let sizes = HashMap::from([(Term::app("Large", []), 9), (Term::app("Small", []), 1)]);
    assert_eq!(
        summary(query(&program, "(m, Map::get(m, Large))").bind("m", &sizes).unwrap().search()),
        "(Map::from([(Small, 1), (Large, 9)]), Some(9))"
    );

    let mut facts = Facts::new(&program);
    facts.insert("limits", ("a", &sizes)).unwrap();
    assert!(facts.contains("limits", ("a", BTreeMap::from_iter(&sizes))).unwrap());
    let goal = query(&program, "limits(name) =:= Map::from([(Large, 9), (Small, least)])");
    assert_eq!(summary(goal.search().facts(&facts)), r#"{name = "a", least = 1} true"#);

    let open = BTreeSet::from([Term::var(flcore::term::Var::new(0))]);
    assert!(
        query(&program, "Set::len(s)")
            .bind("s", open)
            .unwrap_err()
            .to_string()
            .contains("cannot hold a variable")
    );
}

#[test]
fn a_table_may_give_maps() {
    for count in [3, 100] {
        let rows = (0..count).map(|n| (n, BTreeSet::from_iter(0..n)));
        let program = Program::builder().table("below", rows).build().unwrap();
        assert_eq!(summary(query(&program, "Set::insert(below(2), 5)").search()), "Set::from([0, 1, 5])");
    }
}

#[test]
fn only_the_library_sees_into_a_map() {
    for (text, words) in [
        ("f(m) => match m { Tip => 0, _ => 1 };", "Tip"),
        ("f() => Map::Bin(Map::new(), 1, 2, Map::new(), 9);", "Bin"),
        ("f(m) => Map::put(m, 1, 2);", "put"),
    ] {
        assert!(Program::parse(text).unwrap_err().to_string().contains(words), "{text}");
    }
    assert!(query(&parse(""), "Map::len(m)").bind("m", Term::app("Tip", [])).is_err());
    let own = "enum Json { Null, Int(char) } struct Timer { secs: i64 } sort(_) => 0; secs(t) => t.secs; to_string(x) => x;";
    expect_with(
        own,
        |search| search,
        &[(
            "(Int('a'), sort(1), secs(Timer { secs: 1 }), to_string(2), unique([3, 3]))",
            "(Int('a'), 0, 1, 2, [3])",
        )],
    );
}

#[test]
fn in_a_goal_a_newer_name_is_a_function_only_where_it_is_called() {
    expect_with("", |search| search, &[("last =:= last(map(abs, [1, -2]))", "{last = 2} true")]);
}

#[test]
fn the_library_takes_about_linear_time() {
    assert_linear(
        "shuffled(n) => map(|i| i * 7919 % n, range(0, n)); #[tabled] through(x) => x;",
        2000,
        &[
            ("last(sort(shuffled(N)))", |n| n - 1),
            ("last(sort_by_key(|i| (i, fail()), shuffled(N)))", |n| n - 1),
            ("length(sort(map(|i| to_string(i), shuffled(N))))", |n| n),
            ("length(unique(shuffled(N) ++ range(0, N)))", |n| n),
            ("Set::len(foldl(Set::remove, Set::from(range(0, N)), range(1, N)))", |_| 1),
            ("Set::len(foldl(Set::union, Set::new(), map(|i| Set::from([i]), range(0, N))))", |n| n),
            ("Set::len(foldr(Set::union, Set::new(), map(|i| Set::from([i]), range(0, N))))", |n| n),
            ("Set::len(Set::from(through(map(|i| to_string(i), range(0, N)))))", |n| n),
            ("count(|i| exists(Set::contains(s, i)), range(0, N)) where s = Set::from(range(0, N))", |n| n),
        ],
    );
}

#[test]
fn counting_in_a_map_keeps_no_old_maps() {
    assert_flat(
        "tally(keys) => foldl(|m, k| Map::insert(m, k, unwrap_or(Map::get(m, k), 0) + 1), Map::new(), keys);",
        &[
            ("sum(map(snd, Map::entries(tally(map(|i| i % 100, range(0, N))))))", |n| n),
            ("Set::len(foldl(Set::insert, Set::new(), map(|i| to_string(i % 100), range(0, N))))", |_| 100),
        ],
    );
}

#[test]
fn what_would_be_too_large_to_show_is_a_limit() {
    let program = parse(
        "enum T { L, N(T, T) } grown(n) => if n == 0 { L } else { N(t, t) } where t = grown(n - 1);
         versions(m, n) => if n == 0 { [] } else { [m, ..versions(Set::insert(m, n), n - 1)] };",
    );
    for goal in ["length(to_string(grown(40)))", "versions(Set::new(), 4000)"] {
        assert_eq!(summary(query(&program, goal).search().max_memory(64 << 20)), "Memory", "{goal}");
    }
}

#[test]
fn a_constant_is_computed_once_in_a_search() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let program = Program::builder()
        .text("extern fn noted(i64) -> i64; const ONE: i64 = noted(1); const TWO: [i64] = [ONE, noted(2)]; #[tabled] t(n) => n + ONE;")
        .function("noted", move |n: i64| (counter.fetch_add(1, Relaxed), n).1)
        .build()
        .unwrap();
    let query = query(&program, "any_of(range(0, 6)) + ONE + sum(values(any_of(TWO))) + t(0 ? 1)");
    for search in every_search(&query) {
        assert_eq!((Outcome::of(search, 100).lines.len(), calls.swap(0, Relaxed)), (12, 2));
    }
}

#[test]
fn a_large_constant_costs_each_use_only_what_that_reads() {
    for size in [2000, 8000] {
        let program = parse(&format!(
            "const TABLE: Map<i64, String> = Map::from(map(|n| (n, to_string(n)), range(0, {size}))); const ALL: [i64] = range(0, {size});"
        ));
        for goal in [
            "count(|i| exists(Map::contains(TABLE, i) && head(ALL) == 0), range(0, N))",
            "length(values(Map::get(TABLE, any_of(range(0, N)))))",
            "sum(values(length(Map::entries(TABLE))))",
            "sum(values(length(ALL) * (0 ? 1 ? 0)))",
        ] {
            let mut search = query(&program, &goal.replace('N', &size.to_string())).search();
            assert_eq!(search.next().unwrap().unwrap().value().to_string(), size.to_string(), "{goal}");
            assert!(search.statistics().steps < 150 * size, "{goal}: {:?}", search.statistics());
        }
    }
}
