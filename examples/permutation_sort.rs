//! Counts the steps that permutation sort takes on `[n, .., 1]`, after Hanus, *Efficient translation of
//! lazy functional logic programs into Prolog* (1995), section 7.
//!
//! To generate and then test visits all n! permutations. With simplification or with waiting, the test
//! rejects a permutation as soon as its first items are out of order.

use std::error::Error;

use flcore::Program;

const RULES: &str = "
    select([x, ..xs], x, rest) => rest =:= xs;
    select([y, ..xs], x, [y, ..rest]) => select(xs, x, rest);

    perm([], []) => true;
    perm([x, ..xs], [y, ..ys]) if select([x, ..xs], y, rest) => perm(rest, ys) where free(rest);

    #[rigid]
    ordered([] | [_]) => true;
    ordered([x, y, ..ys]) => x <= y && ordered([y, ..ys]);

    both(true, y) => y;
    both(false, _) => false;
    #[simplify]
    both(_, false) => false;
";

const GOALS: [&str; 3] = [
    "(perm(xs, ys) && ordered(ys)) =:= true",
    "both(perm(xs, ys), ordered(ys)) =:= true",
    "(ordered(ys) & perm(xs, ys)) =:= true",
];

/// The steps up to the first answer of `goal`.
fn steps(program: &Program, goal: &str, n: i64) -> Result<u64, Box<dyn Error>> {
    let mut search = program.query(goal)?.bind("xs", (1..=n).rev().collect::<Vec<_>>())?.search();
    let sorted: Vec<i64> = search.next().ok_or("no permutation is sorted")??.get("ys")?;
    assert!(sorted.into_iter().eq(1..=n));
    Ok(search.statistics().steps)
}

fn main() -> Result<(), Box<dyn Error>> {
    let program = Program::parse(RULES)?;
    println!("|  n | generate and test | with simplification | with waiting |");
    println!("| -: | ----------------: | ------------------: | -----------: |");
    for n in 5..=10 {
        let [naive, simplifying, waiting] = GOALS.map(|goal| steps(&program, goal, n));
        println!("| {n:2} | {:17} | {:19} | {:12} |", naive?, simplifying?, waiting?);
    }
    Ok(())
}

#[test]
fn pruning_turns_factorial_growth_into_doubling() {
    let program = Program::parse(RULES).unwrap();
    let growth =
        |goal, n| steps(&program, goal, n).unwrap() as f64 / steps(&program, goal, n - 1).unwrap() as f64;
    for n in 6..=8 {
        let [naive, simplifying, waiting] = GOALS.map(|goal| growth(goal, n));
        assert!(naive > 0.9 * n as f64, "{n}: {naive}");
        assert!(
            [simplifying, waiting].iter().all(|factor| (1.8..2.7).contains(factor)),
            "{n}: {simplifying}, {waiting}"
        );
    }
}
