//! The obvious program has the obvious cost: its steps and its peak memory at two sizes.

use flcore::{Program, Statistics};

use crate::expect::{parse, query};

/// The first answer of a goal with `size` for `N`, and what it took.
fn measure(program: &Program, goal: &str, size: i64) -> (String, Statistics) {
    let goal = goal.replace('N', &size.to_string());
    let mut search = query(program, &goal).search().max_steps(60_000_000);
    let answer = search.next().unwrap_or_else(|| panic!("{goal} has no answer"));
    (answer.unwrap_or_else(|error| panic!("{goal}: {error}")).value().to_string(), search.statistics())
}

/// Checks each goal's value at `size` and at four times that, and returns what the two runs took.
#[track_caller]
fn runs(program: &Program, (goal, value): (&str, Value), size: i64) -> [Statistics; 2] {
    [size, 4 * size].map(|size| {
        let (got, statistics) = measure(program, goal, size);
        assert_eq!(got, value(size).to_string(), "{goal} at {size}");
        statistics
    })
}

type Value = fn(i64) -> i64;

/// Four times the size takes about four times the steps.
#[track_caller]
pub fn assert_linear(text: &str, size: i64, table: &[(&str, Value)]) {
    let program = parse(text);
    for &row in table {
        let [small, large] = runs(&program, row, size);
        assert!(large.steps < 6 * small.steps, "{}: {small:?}, {large:?}", row.0);
    }
}

/// Nor does it take more memory, unless that is still only a few nurseries.
#[track_caller]
fn assert_flat_in(program: &Program, table: &[(&str, Value)]) {
    for &row in table {
        let [small, large] = runs(program, row, 40_000);
        assert!(
            large.steps < 6 * small.steps && large.peak_memory < (small.peak_memory * 5 / 4).max(5 << 20),
            "{}: {small:?}, {large:?}",
            row.0
        );
    }
}

#[track_caller]
pub fn assert_flat(text: &str, table: &[(&str, Value)]) {
    assert_flat_in(&parse(text), table);
}

#[test]
#[should_panic(expected = "peak_memory")]
fn a_leak_shows() {
    assert_flat("", &[("length(xs) + length(xs) where xs = map(|x| [x, x, x], range(0, N))", |n| 2 * n)]);
}

#[test]
#[should_panic(expected = "steps")]
fn quadratic_work_shows() {
    assert_linear("", 100, &[("sum(map(|k| length(range(0, k)) - k, range(0, N)))", |_| 0)]);
}

const GUARDS: &str = r#"
    is_over(i, n) => length([i]) + i > n;
    called(i, n) if !is_over(i, n) => called(i + 1, n);
    called(i, n) if is_over(i, n) => i;

    ladder(i, n) if i + 4 < n => ladder(i + 1, n);
    ladder(i, n) if i + 4 == n => ladder(i + 2, n);
    ladder(i, n) if i + 3 == n => 0;
    ladder(i, n) if i + 2 == n => ladder(i + 2, n);
    ladder(i, n) if i + 1 == n => 0;
    ladder(i, n) if i == n => i;
    ladder(i, n) if i > n => 0;

    local(i, n) if left > 0 => local(n - left + 1, n) where left = sum([n, -i]);
    local(i, n) if left <= 0 => i where left = sum([n, -i]);

    evens([]) => [];
    evens([x, ..xs]) if x % 2 == 0 => [x, ..evens(xs)];
    evens([x, ..xs]) if x % 2 != 0 => evens(xs);

    named(n, word) if word == "stop" => n;
    named(n, word) if word != "stop" => 0;
    spelt(i, n, word) if i < n && word != reverse(word) => spelt(i + 1, n, word);
    spelt(i, n, word) if i >= n || word == reverse(word) => i;
    same(i, n, a, b) if a == b && i < n => same(i + 1, n, b, a);
    same(i, n, a, b) if a != b || i >= n => i;

    has(xs, x) if any_of(xs) == x => true;
    lacks(xs, x) => is_empty(values(has(xs, x)));
    negated(i, n) if lacks([n], i) => negated(i + 1, n);
    negated(i, n) if !lacks([n], i) => i;

    is_zero(s) => s =:= 0;
    flip(s) if is_zero(s) => 1;
    flip(s) if s =:= 1 => 0;
    flips(n, s) => if n == 0 { s } else { flips(n - 1, flip(s)) };
    chain(n) => if n == 0 { 0 } else { flip(chain(n - 1)) };
    wrapped(n, s) => if n == 0 { s } else { wrapped(n - 1, [flip(head(s))]) };
"#;

#[test]
fn guards_that_exclude_each_other_leave_no_choice() {
    let table: &[(&str, Value)] = &[
        ("called(0, N)", |n| n),
        ("ladder(0, N)", |n| n),
        ("local(0, N)", |n| n),
        ("length(evens(map(|x| sum([x, x]), range(0, N))))", |n| n),
        (r#"spelt(0, N, "ab")"#, |n| n),
        (r#"same(0, N, "word", "wo" ++ "rd")"#, |n| n),
        (r#"named(N, "st" ++ "op")"#, |n| n),
        ("flips(N + 1, 0)", |_| 1),
    ];
    let program = parse(GUARDS);
    assert_flat_in(&program, table);
    for (goal, _) in table {
        assert_eq!(measure(&program, goal, 100).1.choice_points, 0, "{goal}");
    }
    assert_flat_in(&program, &[("negated(0, N / 8)", |n| n / 8)]);
}

#[test]
fn lazy_state_is_evaluated_once_for_all_rules() {
    assert_linear(GUARDS, 5_000, &[("chain(N + 1)", |_| 1), ("head(wrapped(N + 1, [0]))", |_| 1)]);
}

#[test]
fn guards_are_still_tried_first_after_a_pause() {
    // Beside simplification, a sweep stops at each choice among guards.
    let text = format!(
        "{GUARDS} either(true, _) => true; either(_, true) => true;
         long(n) if either(true, true) => head(wrapped(n + 1, [0]));"
    );
    assert_linear(&text, 10_000, &[("long(N)", |_| 1)]);
}

#[test]
fn accumulators_in_data() {
    assert_flat(
        "struct Stats { least: i64, total: i64, count: i64 }
         note(s, x) => Stats { least: min(s.least, x), total: s.total + x, count: s.count + 1 };
         weigh(s, x) => Stats { least: s.least, total: sum([s.total, x]), count: length([x]) + s.count };
         nothing() => Stats { least: 0, total: 0, count: 0 };
         bump(_, []) => [];
         bump(k, [(key, n), ..rest]) => if k == key { [(key, n + 1), ..rest] } else { [(key, n), ..bump(k, rest)] };
         doubtful(total, n) => if n < 0 { total ? -total } else { total + 2 };
         turns(n, total) => if n == 0 { total } else { turns(n - 1, doubtful(total, n)) };
         counted(n, total) => if n == 0 { total } else { counted(n - 1, total + length(values(n ? 0))) };
         late(n, x, total) => if n == 0 { total } else if x =:= 2 { late(n - 1, x, sum([total, x])) } else { 0 };",
        &[
            ("foldl(note, nothing(), range(0, N)).count", |n| n),
            ("foldl(weigh, nothing(), range(0, N)).count", |n| n),
            ("snd(foldl(|p, x| (fst(p) + x, snd(p) + 1), (0, 0), range(0, N)))", |n| n),
            ("sum(map(snd, foldl(|env, x| bump(x % 3, env), [(0, 0), (1, 0), (2, 0)], range(0, N))))", |n| n),
            ("turns(N, 0)", |n| 2 * n),
            ("counted(N / 4, 0)", |n| n / 2),
            ("late(N, x, x + 0)", |n| 2 * n + 2),
        ],
    );
}

#[test]
fn an_accumulator_that_calls_the_host() {
    let text = "extern fn twice(i64) -> i64;
        turns(n, total) => if n == 0 { total } else { turns(n - 1, total + twice(1)) };
        until(i, n) if twice(i) < n => until(i + 1, n);
        until(i, n) if twice(i) >= n => i;";
    let program = Program::builder().text(text).function("twice", |x: i64| 2 * x).build().unwrap();
    assert_flat_in(&program, &[("turns(N, 0)", |n| 2 * n), ("until(0, N)", |n| n / 2)]);
}

#[test]
fn rows_of_a_table() {
    let text = "row(_, []) => [];
        row(left, [up, ..ups]) => [here, ..row(here, ups)] where here = max(left, up) + 1;
        next(ups, _x) => row(head(ups), ups);
        last(xs) => head(reverse(xs));";
    assert_flat(
        text,
        &[("last(foldl(next, map(|_i| 0, range(0, 400)), range(0, N / 400)))", |n| n / 400 + 399)],
    );
}

#[test]
fn a_deep_speculation_that_is_needed_gets_its_stack() {
    let program = parse(
        "carry([]) => (0, []);
         carry([d, ..ds]) => (t / 7, [t % 7, ..rest]) where (c, rest) = carry(ds), t = d * 10 + c;
         rounds(n, ds) => if n == 0 { 0 } else { let (d, rest) = carry(ds); d - d + rounds(n - 1, rest) };",
    );
    let [small, large] = runs(&program, ("rounds(60, map(|_i| 1, range(0, N)))", |_| 0), 2500);
    assert!(large.steps < 5 * small.steps, "{small:?}, {large:?}");
}

#[test]
fn the_unread_half_of_a_pair_keeps_nothing() {
    assert_flat(
        "cut(_, []) => ([], []);
         cut(n, [x, ..xs]) => if x < n { ([x, ..a], b) } else { ([], [x, ..xs]) } where (a, b) = cut(n, xs);
         lengths(n) => length(a) + length(b) where (a, b) = cut(4 * n, range(0, 4 * n + 2));",
        &[("lengths(N)", |n| 4 * n + 2)],
    );
}

#[test]
fn known_data_is_not_walked_again() {
    assert_linear(
        "skip([_, ..rest], rest) => true;
         tokens([]) => 0;
         tokens([x, ..xs]) if skip([x, ..xs], rest) => 1 + tokens(rest) where free(rest);
         many(s, rest) => (s =:= [7, ..more] && many(more, rest)) ? s =:= rest where free(more);
         suffix(xs) => xs ? narrow xs { [_, ..rest] => suffix(rest) };
         #[strict]
         count(xs, n) => if is_empty(xs) { n } else { count(tail(xs), n + 1) };
         first([x, .._], x) => true;
         second([_, x, .._], k) => x + k ? 0;
         ones(n) => map(|_i| 7, range(0, n));
         grow(n, xs) => if n == 0 { length(xs) } else if is_empty(values(first(xs, -1))) { grow(n - 1, [n, ..xs]) } else { 0 };",
        4_000,
        &[
            ("tokens(range(0, N))", |n| n),
            ("length(values(many(ones(N), _)))", |n| n + 1),
            ("length(values(suffix(xs) =:= _)) where xs = range(0, N)", |n| n + 1),
            ("count(range(0, N), 0)", |n| n),
            ("length(filter(|_k| xs == xs, xs)) where xs = range(0, N)", |n| n),
            ("length(filter(|k| is_empty(values(first(xs, k))), xs)) where xs = range(0, N)", |n| n - 1),
            ("sum(map(|k| head(values(second(xs, k))) - k, xs)) where xs = range(0, N)", |n| n),
            ("length(values(head(values(first(xs, 0) && any_of(range(0, 2)) < k)))) where xs = range(0, N), k = 1", |_| 1),
            ("grow(N, [0])", |n| n + 1),
        ],
    );
}

#[test]
fn work_that_every_branch_needs_is_shared() {
    assert_linear(
        "#[nondet]
         select([x, ..xs]) => (x, xs);
         select([x, ..xs]) => (y, [x, ..ys]) where (y, ys) = select(xs);
         bits(n) => if n <= 1 { 0 } else { (0 ? 0) + bits(n / 2) };
         after(x, work) => if x >= 0 { work } else { 0 };
         zero(n) => length(range(0, n)) - n;",
        4_096,
        &[
            ("length(values(any_of(range(0, N)) + zero(N)))", |n| n),
            (
                "length(values({ let work = zero(N); if any_of(range(0, N)) >= 0 { work } else { 0 } }))",
                |n| n,
            ),
            ("length(values(after(any_of(range(0, N)), zero(N))))", |n| n),
            ("length(values({ let x = any_of(range(0, N)); let w = zero(N); x + x + w + w }))", |n| n),
            ("length(values(after(bits(N), zero(N))))", |n| n),
            ("length(values(fst(select(range(0, N)))))", |n| n),
        ],
    );
}

#[test]
fn a_constant_is_built_once() {
    let program = parse(&format!("table() => {:?};", Vec::from_iter(0..30)));
    // Each of these would otherwise be a list of its own, of 60 words.
    let goal = "{ let all = map(|_i| table(), range(0, N)); sum(map(head, all)) + length(all) }";
    let [small, large] = runs(&program, (goal, |n| n), 20_000);
    assert!(large.peak_memory - small.peak_memory < 60_000 * 40 * 8, "{small:?}, {large:?}");
}

#[test]
fn rules_are_indexed_on_any_known_argument() {
    let steps = |rows: i64| {
        let row =
            |key: i64| format!("owns({key}, \"name{}\", Pair({}, true)) => true;\n", key * 7 % rows, key / 2);
        let program =
            parse(&format!("enum P {{ Pair(i64, bool) }}\n{}", (0..rows).map(row).collect::<String>()));
        let goals = [("\"name7\", _", "[1]"), ("_, Pair(20, _)", "[40, 41]"), ("\"name\", _", "[]")];
        goals.map(|(known, want)| {
            let (got, statistics) = measure(
                &program,
                &format!("values({{ free(k); if owns(k, {known}) {{ k }} else {{ 0 }} }})"),
                0,
            );
            assert_eq!(got, want);
            statistics.steps
        })
    };
    assert_eq!(steps(100), steps(1000));
}

#[test]
fn a_binding_costs_what_it_wakes() {
    assert_linear(
        "both(true, x) => x;
         both(false, _) => false;
         #[simplify]
         both(x, true) => x;
         #[simplify]
         both(_, false) => false;
         unknowns(n) => if n == 0 { [] } else { [_, ..unknowns(n - 1)] };
         each(p, xs) => foldr(|x, rest| p(x) & rest, true, xs);
         set(value, xs) => foldr(|x, rest| x =:= value && rest, true, xs);
         #[rigid]
         ready(true) => true;
         positive(xs) if each(|x| x > 0, xs) & foldr(|x, rest| x =:= (0 ? 1) && rest, true, xs) => 1;
         one(goal) if goal => 1;",
        1_000,
        &[
            ("one(foldr(both, true, unknowns(N)))", |_| 1),
            ("one(foldr(both, true, map(ready, xs)) & set(true, reverse(xs))) where xs = unknowns(N)", |_| 1),
            ("one(each(|x| x > 0, xs) & set(1, xs)) where xs = unknowns(N)", |_| 1),
            ("one(each(|x| x > 0, xs) & set(1, reverse(xs))) where xs = unknowns(N)", |_| 1),
            // Each wrong value fails the guard at once, however many threads there are to stop.
            ("positive(unknowns(N))", |_| 1),
        ],
    );
}

#[test]
fn rules_that_overlap_on_known_data_cost_little_more() {
    let steps = |base: &str| {
        let program = parse(&format!(
            "join([], ys) => ys; {base}
             join([x, ..xs], [y, ..ys]) => if x <= y {{ [x, ..join(xs, [y, ..ys])] }} else {{ [y, ..join([x, ..xs], ys)] }};"
        ));
        let (length, statistics) = measure(&program, "length(join(range(0, N), range(0, N)))", 5_000);
        assert_eq!(length, "10000");
        statistics.steps
    };
    assert!(steps("join(xs, []) => xs;") < 2 * steps("join([x, ..xs], []) => [x, ..xs];"));
}
