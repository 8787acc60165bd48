//! Prints the tables of section 7 of Hanus (1995), measured with SWI-Prolog, beside the machine.
//!
//! `cargo run --release --example prolog_tables`, followed by the names of some columns to measure only those.

use std::error::Error;
use std::io::Write;
use std::process::{Command, Stdio};
use std::time::Instant;

use flcore::prolog::Translator;
use flcore::{Program, Term};

const PEANO: &str = "
    enum Nat { Z, S(Nat) }
    add(Z, y) => y;    add(S(x), y) => S(add(x, y));
    leq(Z, _) => true; leq(S(_), Z) => false; leq(S(x), S(y)) => leq(x, y);
    one(Z) => S(Z);    one(S(x)) => one(x);
    double(x) => add(x, x);
";

/// Binds the numbers, then prints the least CPU time of up to five runs. It stops early after two seconds.
const TIMER: &str = "
    peano(N, T) :- ( N =:= 0 -> T = 'Z' ; T = 'S'(U), M is N - 1, peano(M, U) ).
    give(Bindings, Name - N) :- peano(N, T), memberchk(Name - T, Bindings).
    seconds(Bindings, S) :-
        garbage_collect, statistics(cputime, T0), \\+ \\+ answer(Bindings, _), statistics(cputime, T1), S is T1 - T0.
    timed(Numbers) :-
        unknowns(Bindings), maplist(give(Bindings), Numbers),
        findall(S, (between(1, 5, _), statistics(cputime, T), T < 2, seconds(Bindings, S)), All),
        min_list(All, Least), write(Least), nl.
";

type Numbers<'a> = &'a [(&'a str, usize)];
type Seconds = Result<f64, Box<dyn Error>>;

fn in_prolog(options: &Translator, program: &Program, goal: &str, numbers: Numbers<'_>) -> Seconds {
    let numbers: Vec<String> = numbers.iter().map(|(name, value)| format!("{name} - {value}")).collect();
    let run = format!("load_files(goal, [stream(user_input)]), timed([{}])", numbers.join(", "));
    let mut swipl = Command::new("swipl");
    swipl
        .args(["-q", "-g", "prompt(_, '')", "-g", &run, "-t", "halt"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped());
    let mut child = swipl.spawn().map_err(|error| format!("cannot start `swipl`: {error}"))?;
    write!(child.stdin.take().ok_or("no pipe")?, "{}{TIMER}", options.run(program, goal)?)?;
    Ok(String::from_utf8(child.wait_with_output()?.stdout)?.trim().parse()?)
}

fn on_machine(program: &Program, goal: &str, numbers: Numbers<'_>) -> Seconds {
    let mut query = program.query(goal)?;
    for &(name, value) in numbers {
        query = query.bind(name, (0..value).fold(Term::app("Z", []), |term, _| Term::app("S", [term])))?;
    }
    let mut least = f64::INFINITY;
    for _ in 0..20 {
        let start = Instant::now();
        query.search().next().ok_or("no answer")??;
        least = least.min(start.elapsed().as_secs_f64());
    }
    Ok(least)
}

/// Prints the milliseconds to the first answer of each goal.
fn table(
    program: &Program,
    columns: [(&str, Translator); 3],
    rows: &[(String, String, Numbers<'_>)],
) -> Result<(), Box<dyn Error>> {
    let chosen: Vec<String> = std::env::args().skip(1).collect();
    let mut columns = Vec::from(columns.map(|(name, options)| (name, Some(options))));
    columns.push(("machine", None));
    columns.retain(|column| chosen.is_empty() || chosen.iter().any(|name| name == column.0));
    let names: Vec<&str> = columns.iter().map(|column| column.0).collect();
    println!("\n| ms | {} |\n| --- |{}", names.join(" | "), " ---: |".repeat(names.len()));
    for (label, goal, numbers) in rows {
        print!("| {label} |");
        for (_, options) in &columns {
            let seconds = match options {
                Some(options) => in_prolog(options, program, goal, numbers)?,
                None => on_machine(program, goal, numbers)?,
            };
            print!(" {:.*} |", if seconds < 0.01 { 2 } else { 0 }, seconds * 1000.0);
        }
        println!();
    }
    Ok(())
}

fn main() -> Result<(), Box<dyn Error>> {
    let (lazy, direct) = (Translator::new(), Translator::new().direct(true));
    let goals: [(&str, &str, Numbers<'_>); 5] = [
        ("10000 ≤ 10000 + 10000", "leq(a, add(a, a)) =:= true", &[("a", 10_000)]),
        ("1000 ≤ x + x", "leq(a, add(x, x)) =:= true", &[("a", 1000)]),
        ("400 + x ≤ (x + 200) + x", "leq(add(a, x), add(add(x, b), x)) =:= true", &[("a", 400), ("b", 200)]),
        ("2000 ≤ 1000 + (x + x)", "leq(a, add(b, add(x, x))) =:= true", &[("a", 2000), ("b", 1000)]),
        ("double(double(one(100000))) = x", "double(double(one(a))) =:= x", &[("a", 100_000)]),
    ];
    table(
        &Program::parse(PEANO)?,
        [("trans", lazy.clone().sharing(false)), ("sharing", lazy.clone()), ("direct", direct.clone())],
        &goals.map(|(label, goal, numbers)| (label.to_owned(), goal.to_owned(), numbers)),
    )?;
    let sort = |length: usize| {
        let items: Vec<usize> = (1..=length).rev().collect();
        (format!("{length} items"), format!("sort_by_simplifying({items:?})"), &[][..])
    };
    table(
        &Program::parse(include_str!("../tests/cases/control/generate_and_test.fl"))?,
        [("direct", direct), ("lazy", lazy.clone().simplification(false)), ("lazy+simp", lazy)],
        &[5, 6, 7, 8, 9, 10].map(sort),
    )
}
