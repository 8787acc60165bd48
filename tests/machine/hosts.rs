//! Destructors that panic, host functions that use threads, and parts of other searches.

use std::sync::Arc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use flcore::__private::collect_every;
use flcore::term::Opaque;
use flcore::{Part, Program, Query, Reply, Term};

use crate::expect::{every_search, parse, query, summary};

struct Bomb(Arc<AtomicUsize>);

impl Drop for Bomb {
    fn drop(&mut self) {
        self.0.fetch_add(1, Relaxed);
        std::panic::resume_unwind(Box::new("in a destructor"));
    }
}

#[test]
fn a_destructor_that_panics_loses_no_answer() {
    let drops = Arc::new(AtomicUsize::new(0));
    let (for_values, for_streams) = (drops.clone(), drops.clone());
    let program = Program::builder()
        .text(
            "extern type B; extern fn make(i64) -> B; extern fn ok(B) -> bool; extern fn below(i64) -> i64;
             churn(n, xs) => if n == 0 { sum(xs) } else if ok(make(n)) { churn(n - 1, xs) } else { 0 };",
        )
        .function("make", move |_: i64| Term::opaque(Opaque::new("B", Bomb(for_values.clone()))))
        .function("ok", |_: Term| true)
        .function("below", move |n: i64| {
            let bomb = Bomb(for_streams.clone());
            Reply::each((0..n).inspect(move |_| _ = &bomb))
        })
        .build()
        .unwrap();
    let goal = "churn(20, xs) ? head(values(churn(below(9), xs))) + below(2) where xs = range(0, 10)";
    let query = query(&program, goal);
    for search in every_search(&query).chain(every_search(&query).map(|search| collect_every(search, 0))) {
        drops.store(0, Relaxed);
        let mut values: Vec<i64> = search.values().map(Result::unwrap).collect();
        values.sort();
        assert_eq!(values, [45, 45, 46]);
        assert!(drops.load(Relaxed) > 20);
    }
}

#[test]
fn a_host_function_may_search_on_threads_itself() {
    let inner = query(&parse(""), "any_of(range(0, n))");
    let count = move |n: i64| inner.bind("n", n).unwrap().search().threads(usize::MAX).count() as i64;
    let program =
        Program::builder().text("extern fn count(i64) -> i64;").function("count", count).build().unwrap();
    let search = query(&program, "count(any_of(range(0, 50)))").search().threads(usize::MAX);
    assert_eq!(search.values::<i64>().map(Result::unwrap).sum::<i64>(), 1225);
}

#[test]
fn a_part_fits_only_its_own_program_goal_and_values() {
    const RULES: &str = "enum E { A, B } f(xs) => head(xs) ? 2; g(xs) => head(xs) ? 3;";
    let prepare = |rules: &str, goal: &str, first: i64| {
        query(&parse(rules), goal).bind("xs", [first]).unwrap().bind("n", 0).unwrap()
    };
    let parts = prepare(RULES, "f(xs) + n", 1).search().split(2).unwrap();
    let sent: Vec<Part> = serde_json::from_str(&serde_json::to_string(&parts).unwrap()).unwrap();
    let run =
        |query: Query| Vec::from_iter(sent.iter().map(|part| summary(query.search().part(part.clone()))));

    assert_eq!(run(prepare(RULES, "f(xs) + n", 1)), ["1", "2"]);
    let reordered = query(&parse(RULES), "f( xs ) + n").bind("n", 0).unwrap().bind("xs", [1]).unwrap();
    assert_eq!(summary(reordered.search().part(Part::default())), "1; 2");
    assert_eq!(run(reordered), ["1", "2"]);
    for other in [
        prepare(RULES, "g(xs) + n", 1),
        prepare(RULES, "f(xs) + n", 7),
        prepare(&RULES.replace('2', "4"), "f(xs) + n", 1),
        prepare(&RULES.replace('B', "C"), "f(xs) + n", 1),
    ] {
        assert_eq!(run(other), ["ForeignPart"; 2]);
    }
}
