//! Loops that must run in constant memory. Each is long enough to pass the limit if it keeps a word a turn.

use crate::expect::expect_with;

#[track_caller]
fn expect_in_constant_memory(text: &str, table: &[(&str, &str)]) {
    let rows: Vec<String> = table.iter().map(|row| row.0.replace('N', "150000")).collect();
    let table: Vec<(&str, &str)> = rows.iter().zip(table).map(|(goal, row)| (&**goal, row.1)).collect();
    expect_with(text, |search| search.max_memory(1 << 20), &table);
}

#[test]
fn the_limit_is_low_enough_to_show_a_leak() {
    expect_in_constant_memory("", &[("length(xs) + sum(xs) where xs = range(0, N)", "Memory")]);
}

#[test]
fn accumulators() {
    expect_in_constant_memory(
        "plus(a, b) => a + b;
         guarded(n, total) if n == 0 => total;
         guarded(n, total) if n > 0 => guarded(n - 1, total + 2);
         called(n, total) => if n == 0 { total } else { called(n - 1, plus(total, 2)) };
         matched(n, total) => match n { 0 => total, _ => matched(n - 1, max(total, n)) };
         ping(n, total) => if n == 0 { total } else { pong(n - 1, total + 1) };
         pong(n, total) => ping(n, total + 1);
         all(_, []) => true;
         all(p, [x, ..xs]) => p(x) && all(p, xs);",
        &[
            ("foldl(|total, x| total + x % 2, 0, range(0, N))", "75000"),
            ("foldl(|total, x| total + k, 0, range(0, N)) where k = 1 + 1", "300000"),
            ("foldl(|n, x| if x % 3 == 0 { n + 1 } else { n }, 0, range(0, N))", "50000"),
            ("foldl(plus, 0, range(0, N))", "11249925000"),
            ("foldl(max, 0, range(0, N))", "149999"),
            ("sum(map(|x| x % 2, range(0, N)))", "75000"),
            ("length(filter(|x| x % 3 == 0, range(0, N) ++ range(0, N)))", "100000"),
            ("guarded(N, 0)", "300000"),
            ("called(N, 0)", "300000"),
            ("matched(N, 0)", "150000"),
            ("ping(N, 0)", "300000"),
            ("all(|x| x >= 0, range(0, N))", "true"),
            ("range(0, N) == range(0, N)", "true"),
            ("range(0, N) =:= range(0, N)", "true"),
            ("(0 ? 1) + sum(range(0, N))", "11249925000; 11249925001"),
        ],
    );
}

#[test]
fn selectors_do_not_keep_a_stream() {
    expect_in_constant_memory(
        "span(_, []) => ([], []);
         span(p, [x, ..xs]) => if p(x) { let (a, b) = span(p, xs); ([x, ..a], b) } else { ([], [x, ..xs]) };
         lengths(n) => { let (a, b) = span(|x| x < n, range(0, n + 5)); (length(a), length(b)) };",
        &[("lengths(N)", "(150000, 5)"), ("(0 ? 1, lengths(N))", "(0, (150000, 5)); (1, (150000, 5))")],
    );
}

#[test]
fn a_loop_that_waits_and_binds() {
    expect_in_constant_memory(
        "nested(n) => n == 0 || { free(x); (x > 0 & x =:= 1) && nested(n - 1) };
         chained(n) => n == 0 || { free(x); x > 0 & x =:= 1 & chained(n - 1) };
         guarded(0, _) => true;
         guarded(1, n) if x > 0 & x =:= n => guarded(min(1, n - 1), n - 1) where free(x);
         aliased(n) => n == 0 || { free(x, y); (x > 0 & x =:= y & y =:= 1) && aliased(n - 1) };
         #[rigid]
         consume([]) => true;
         consume([x, ..xs]) => x > 0 && consume(xs);
         produce(n, xs) => if n == 0 { xs =:= [] } else { free(ys); xs =:= [n, ..ys] && produce(n - 1, ys) };
         stream(n) => consume(xs) & produce(n, xs) where free(xs);
         #[rigid]
         serve(_, []) => true;
         serve(n, [reply, ..rest]) => reply =:= n && serve(n + 1, rest);
         ask(n, xs) => if n == 0 { xs =:= [] } else { free(r, ys); xs =:= [r, ..ys] && r >= 0 && ask(n - 1, ys) };
         dialogue(n) => serve(0, xs) & ask(n, xs) where free(xs);",
        &[
            ("nested(N)", "true"),
            ("chained(N)", "true"),
            ("guarded(1, N)", "true"),
            ("aliased(N)", "true"),
            ("stream(N)", "true"),
            ("dialogue(N)", "true"),
            ("(true ? false) && nested(N)", "true; false"),
            ("(true ? false) && stream(N)", "true; false"),
        ],
    );
}

#[test]
fn long_searches() {
    expect_in_constant_memory(
        "upto(n) => n ? if n > 1 { upto(n - 1) } else { fail() };",
        &[
            ("any_of(range(0, N)) =:= 149999", "true"),
            ("sum(values(upto(N)))", "11250075000"),
            ("length(values(any_of(range(0, N))))", "150000"),
        ],
    );
}

#[test]
fn a_loop_whose_turns_are_long() {
    // Each turn outlasts the first speculations, and holds a list until it ends.
    let rules = "spin(k, n) => if k == 0 { n } else { spin(k - 1, n) };
        turn(xs, n) => length(xs) + n + spin(1500000, 0) + length(xs);
        repeat(k, n) => if k == 0 { n } else { repeat(k - 1, turn(range(0, 2000), n)) };";
    expect_with(rules, |search| search.max_memory(1 << 20), &[("repeat(40, 0)", "160000")]);
}
