//! The library's maps, sorting and JSON beside Rust's: `library [native | bytecode | rust [words | numbers | document]]`.
//! `benches/run library` runs it beside SWI-Prolog, which makes the same input.

mod allocator;

use std::collections::BTreeMap;
use std::error::Error;
use std::hint::black_box;
use std::time::Instant;

use flcore::{IntoTerm, Program};
use flcore_macros::include_rules;
use serde_json::{Value, json};

include_rules!(mod native, "benches/library/rules.fl");
include_rules!(#[interpreted] mod bytecode, "benches/library/rules.fl");
include_rules!(mod native_config, "examples/validator/config.fl");
include_rules!(#[interpreted] mod bytecode_config, "examples/validator/config.fl");

const ITEMS: usize = 1_000_000;
const DISTINCT_WORDS: i64 = 50_000;
const SERVICES: usize = 700;
/// One service in so many has a bad port.
const SOUND: usize = 25;

type Outcome = Result<(), Box<dyn Error>>;

/// By Park and Miller's generator.
fn numbers() -> Vec<i64> {
    std::iter::successors(Some(42), |seed| Some(seed * 48_271 % 2_147_483_647)).skip(1).take(ITEMS).collect()
}

/// Of up to seven letters.
fn word(number: i64) -> String {
    let digits =
        std::iter::successors(Some(number % DISTINCT_WORDS * 7919), |&n| (n >= 26).then_some(n / 26));
    digits.map(|n| char::from(b'a' + (n % 26) as u8)).collect()
}

fn checksum(items: impl IntoIterator<Item = i64>) -> i64 {
    items.into_iter().fold(0, |so_far, item| (so_far * 31 + item) % 1_000_000_007)
}

fn tally(words: &[String]) -> i64 {
    let mut counts = BTreeMap::new();
    words.iter().for_each(|word| *counts.entry(word.as_str()).or_insert(0) += 1);
    checksum(counts.into_values())
}

fn sort(numbers: &[i64]) -> i64 {
    let mut sorted = numbers.to_vec();
    sorted.sort();
    checksum(sorted)
}

fn cpu_seconds() -> Result<f64, Box<dyn Error>> {
    // This brings the kernel's count up to date.
    std::thread::yield_now();
    let counts = std::fs::read_to_string("/proc/thread-self/schedstat")?;
    Ok(counts.split(' ').next().unwrap_or_default().parse::<f64>()? / 1e9)
}

/// Prints the result and the seconds of the function `name` of `rules`, or without those of `in_rust`.
fn race<T: IntoTerm>(name: &str, input: &[T], rules: Option<&Program>, in_rust: fn(&[T]) -> i64) -> Outcome {
    let query = rules.map(|rules| rules.query(&format!("after_loading({name}, input)"))).transpose()?;
    let mut start = cpu_seconds()?;
    let (result, end) = match query {
        None => (in_rust(input), cpu_seconds()?),
        Some(query) => {
            let mut search = query.bind("input", input)?.search().values();
            search.next().ok_or("no answer")??;
            println!("{name}_loading {}", cpu_seconds()? - start);
            start = cpu_seconds()?;
            (search.next().ok_or("no answer")??, cpu_seconds()?)
        }
    };
    println!("{name} {}\n{name}_result {result}", end - start);
    Ok(())
}

/// About 100 KB, without white space.
fn document() -> String {
    let service = |number: usize| {
        json!({
            "name": format!("service-{number}"),
            "host": if number.is_multiple_of(2) { format!("host-{number}.example.com") } else { format!("10.0.{}.{}", number / 256, number % 256) },
            "port": if number.is_multiple_of(SOUND) { 70_000 } else { 8000 + number },
            "public": number.is_multiple_of(3),
            "replicas": 1 + number % 5,
            "needs": [format!("service-{}", number / 2), format!("service-{}", number / 3)],
            "env": { "LOG": "debug" },
        })
    };
    json!({ "version": 2, "services": Vec::from_iter((0..SERVICES).map(service)) }).to_string()
}

/// Prints the least time of many runs, and the memory of one.
fn profile<T>(work: impl Fn() -> T + Sync) {
    let once = |_| {
        let start = Instant::now();
        black_box(work());
        start.elapsed().as_secs_f64()
    };
    println!("document {}", (0..100).map(once).fold(f64::INFINITY, f64::min));
    println!("document_memory {}", allocator::peak_bytes(&work));
}

fn validate(rules: Option<&Program>) -> Outcome {
    let text = document();
    println!("document_size {}", text.len());
    let parse = || serde_json::from_str::<Value>(black_box(&text));
    let Some(rules) = rules else {
        profile(parse);
        return Ok(());
    };
    let (document, query) = (parse()?, rules.query("mistake(document)")?);
    profile(|| {
        let search = query.bind("document", &document).unwrap().search();
        let mistakes = search.values::<native_config::node::Mistake>().map(Result::unwrap);
        assert_eq!(mistakes.count(), SERVICES / SOUND);
    });
    Ok(())
}

fn main() -> Outcome {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let (rules, config) = match arguments.next().as_deref() {
        None | Some("bytecode") => Some((bytecode::program(), bytecode_config::program())),
        Some("native") => Some((native::program(), native_config::program())),
        Some("rust") => None,
        Some(other) => return Err(format!("expected native, bytecode or rust, found {other}").into()),
    }
    .unzip();
    for task in arguments.next().as_deref().map_or(vec!["document", "words", "numbers"], |task| vec![task]) {
        match task {
            "words" => race(task, &Vec::from_iter(numbers().into_iter().map(word)), rules.as_ref(), tally)?,
            "numbers" => race(task, &numbers(), rules.as_ref(), sort)?,
            "document" => validate(config.as_ref())?,
            _ => return Err(format!("expected words, numbers or document, found {task}").into()),
        }
    }
    Ok(())
}
