//! What is evaluated before it is needed costs no answer, little memory, and no call of the host.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use flcore::__private::without_speculation;
use flcore::{Program, Query};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::expect::{expect_with, parse, query};

/// Each function of a number ends at once if that is 0, and never if it is negative.
const RULES: &str = "
    deep(n) => if n == 0 { 0 } else { 1 + deep(n - 1) };
    long(n) => if n == 0 { 0 } else { long(n - 1) };
    hoard(n) => length(keep(n, []));
    keep(n, xs) => if n == 0 { xs } else { keep(n - 1, [n, ..xs]) };
    wide(n) => if n == 0 { 0 } else { wide(n - 1) + wide(n / 2) * 0 };

    checked(x) if x >= 0 => x;
    argument(n, work) => checked(n) + work;
    guard(n, _) if n < 0 => fail();
    guard(n, work) if n >= 0 && work >= 0 => n;
    rival(n, _) if n < 0 => n;
    rival(_, work) if work >= 0 => work;
    unread(n, work) => length(map(|k| work + long(k), range(0, 3000))) + n;
    stored(n, work) => fst(foldl(|p, k| (sum([fst(p), k]), snd(p)), (n, work), range(0, 20000)));
    from(n) => [n, ..from(n + 1)];
    tree(n) => Fork(tree(n + 1), tree(n + 2));
    endless(n, work) => fst(foldl(|p, k| (sum([fst(p), k]), snd(p)), (n, (work, from(n), tree(n))), range(0, 20000)));
    enum Tree { Fork(Tree, Tree) }
";

fn answer_and_peak(query: &Query, is_lazy: bool, limit: usize) -> (Option<String>, usize) {
    let search = query.search().max_memory(limit).max_steps(200_000_000);
    let mut search = if is_lazy { without_speculation(search) } else { search };
    (search.next().map(|answer| answer.unwrap().to_string()), search.statistics().peak_memory)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24,
        rng_seed: RngSeed::Fixed(14),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn peak_memory_is_near_that_of_lazy_evaluation(
        context in prop::sample::select(vec!["argument", "guard", "rival", "unread", "stored", "endless"]),
        work in prop::sample::select(vec!["deep", "long", "hoard", "wide"]),
        branches in 1..3000,
    ) {
        let goal = format!("{context}(n, {work}(n)) where n = any_of(range(-{branches}, 1))");
        let query = query(&parse(RULES), &goal);
        let (want, lazy) = answer_and_peak(&query, true, 1 << 30);
        let (got, early) = answer_and_peak(&query, false, 1 << 30);
        prop_assert_eq!(&got, &want);
        // What has grown shows only once a nursery is full, and the largest has 16 MiB.
        prop_assert!(early <= 2 * lazy + (32 << 20), "{goal}: {early} bytes against {lazy}");
        // Under a limit it makes do with less.
        prop_assert_eq!(answer_and_peak(&query, false, 2 * lazy + (512 << 10)).0, want);
    }
}

#[test]
fn endless_arguments_take_a_bounded_share_of_the_time() {
    let goal = |work: &str| format!("argument(n, {work}(n)) where n = any_of(range(-100000, 2))");
    let (deep, long) = (goal("deep"), goal("long"));
    expect_with(
        RULES,
        |search| search.max_steps(25_000_000).max_memory(2 << 20),
        &[(&deep, "0; 2"), (&long, "0; 1")],
    );
}

#[test]
fn the_host_is_not_called_for_a_value_that_is_not_needed() {
    let calls = Arc::new(AtomicUsize::new(0));
    let counter = calls.clone();
    let program = Program::builder()
        .text(&format!("extern fn noisy(i64) -> i64; {RULES}"))
        .function("noisy", move |x: i64| x + counter.fetch_add(1, Ordering::Relaxed) as i64)
        .build()
        .unwrap();
    for goal in [
        "argument(n, noisy(n)) where n = any_of(range(-5000, 0))",
        "stored(0, noisy(1))",
        "length(xs) + length(xs) where xs = map(noisy, range(0, 100000))",
        "argument(n, length(values(noisy(n)))) where n = any_of(range(-5000, 0))",
    ] {
        assert!(query(&program, goal).search().all(|answer| answer.is_ok()), "{goal}");
        assert_eq!(calls.load(Ordering::Relaxed), 0, "{goal}");
    }
    assert!(query(&program, "argument(1, noisy(1))").search().next().is_some());
    assert_eq!(calls.load(Ordering::Relaxed), 1);
}
