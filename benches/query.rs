//! The whole run of a small prepared query: bind, search, and read the typed answer. Also the cost of a small program.

use std::hint::black_box;

use criterion::Criterion;
use flcore::Program;

flcore_macros::rules! {
    mod lists {
        pub fn last([i64]) -> i64;
        last(xs) if _ ++ [x] =:= xs => x where free(x);
    }
}

/// Checks the answer of `run`, and then times it.
fn measure(criterion: &mut Criterion, name: &str, expected: i64, run: impl Fn() -> i64) {
    assert_eq!(run(), expected, "{name}");
    criterion.bench_function(name, |bencher| bencher.iter(&run));
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();

    let last = lists::program().query("_ ++ [x] =:= xs").unwrap();
    measure(&mut criterion, "last of three, prepared", 3, || {
        let answer = last.bind("xs", black_box([1, 2, 3])).unwrap().into_iter().next();
        answer.unwrap().unwrap().get("x").unwrap()
    });
    measure(&mut criterion, "last of three, typed function", 3, || {
        lists::last(black_box([1, 2, 3])).next().unwrap().unwrap()
    });

    let squares = Program::builder().table("square", (0..100_000_i64).map(|n| (n, n * n))).build().unwrap();
    let square = squares.query("square(n)").unwrap();
    measure(&mut criterion, "one of 100,000 rows", 4_900_000_000, || {
        square.bind("n", black_box(70_000)).unwrap().into_iter().values().next().unwrap().unwrap()
    });

    let parse = || Program::parse(black_box("double(x) => x + x;")).unwrap();
    measure(&mut criterion, "parse a one-line program", 1, || parse().function("double").is_some().into());
    measure(&mut criterion, "parse it and run a small query", 42, || {
        parse().query("double(21)").unwrap().search().values().next().unwrap().unwrap()
    });

    criterion.final_summary();
}
