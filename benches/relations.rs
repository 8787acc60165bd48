//! Access rules on a store of text rows, from Rust: `relations SCALE [FOLDER | --builder]`. `benches/run relations`
//! runs it beside SWI-Prolog, for which it leaves the rows in FOLDER. With `--builder` the rows are part of the program.

use std::error::Error;
use std::fmt::Write;
use std::time::Instant;

use flcore::{Builder, Program, Query};
use testkit::Random;

flcore_macros::include_rules!(mod access, "benches/programs/relations/access.fl");

const CHANGES: usize = 10_000;
const CHECKS: usize = 2000;

type Rows = Vec<(String, String)>;

/// About 100,000 rows for each unit of `scale`: groups in groups and folders in folders, with some cycles.
fn data(scale: usize) -> [(&'static str, Rows); 6] {
    let [users, groups, folders, documents] = [20_000, 2000, 4000, 40_000].map(|count| count * scale);
    let mut random = Random::new(1);
    let mut rows = |count: usize,
                    [left, right]: [&str; 2],
                    pick: &dyn Fn(usize, &mut Random) -> (usize, usize)|
     -> Rows {
        (0..count)
            .map(|number| pick(number, &mut random))
            .map(|(a, b)| (format!("{left}:{a}"), format!("{right}:{b}")))
            .collect()
    };
    let nested = |number: usize, random: &mut Random| (number, random.below(number / 2 + 1));
    let granted = |_, random: &mut Random| {
        (folders - 1 - random.below(folders * 7 / 8), groups - 1 - random.below(groups * 7 / 8))
    };
    let members = [
        rows(2 * users, ["user", "group"], &|number, random| (number / 2, random.below(groups))),
        rows(groups, ["group", "group"], &nested),
        rows(groups / 50, ["group", "group"], &|number, _| (number * 25, number * 50)),
    ];
    let inside = [
        rows(documents, ["doc", "folder"], &|number, random| (number, random.below(folders))),
        rows(folders, ["folder", "folder"], &nested),
    ];
    // Nothing is freed, or the store would reuse it and seem smaller.
    let joined = |parts: Vec<Rows>| parts.leak().concat();
    [
        ("member", joined(members.into())),
        ("inside", joined(inside.into())),
        ("viewer", rows(12_000 * scale, ["folder", "group"], &granted)),
        ("banned", rows(2000 * scale, ["folder", "group"], &granted)),
        (
            "request",
            rows(CHECKS, ["user", "doc"], &|_, random| (random.below(users), random.below(documents))),
        ),
        ("change", rows(CHANGES, ["guest", "group"], &|number, random| (number, random.below(groups)))),
    ]
}

fn resident_bytes() -> Result<f64, Box<dyn Error>> {
    let status = std::fs::read_to_string("/proc/self/status")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).ok_or("no VmRSS")?;
    Ok(line.trim().trim_end_matches(" kB").parse::<f64>()? * 1024.0)
}

/// Prints the seconds that `work` takes for each of `count` things.
fn timed<T>(name: &str, count: usize, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    println!("{name} {}", start.elapsed().as_secs_f64() / count as f64);
    result
}

fn print_granted(verdicts: Vec<Option<bool>>) {
    println!("granted {}", verdicts.into_iter().filter(|&verdict| verdict == Some(true)).count());
}

fn with_builder(data: &[(&str, Rows)]) -> Result<(), Box<dyn Error>> {
    let rules = include_str!("programs/relations/access.fl").replace("#[stored]", "");
    let may = |query: &Query, (user, document): &(String, String)| -> Result<_, Box<dyn Error>> {
        Ok(query
            .clone()
            .bind("user", user)?
            .bind("document", document)?
            .search()
            .values()
            .next()
            .transpose()?)
    };
    let before = resident_bytes()?;
    let query = timed("load", 1, || {
        let add = |builder: Builder, (name, rows): &(&str, Rows)| builder.facts(name, rows);
        let query = data[..4]
            .iter()
            .fold(Program::builder().text(&rules), add)
            .build()?
            .query("may(user, document)")?;
        data[4].1[..10].iter().try_for_each(|request| may(&query, request).map(drop)).map(|()| query)
    })?;
    println!("memory {}", resident_bytes()? - before);
    timed("check", CHECKS, || data[4].1.iter().map(|request| may(&query, request)).collect::<Result<_, _>>())
        .map(print_granted)
}

fn main() -> Result<(), Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1).filter(|argument| argument != "--bench");
    let data = data(arguments.next().map_or(Ok(1), |scale| scale.parse())?);
    for folder in arguments {
        if folder == "--builder" {
            return with_builder(&data);
        }
        for (name, rows) in &data {
            let text = rows
                .iter()
                .try_fold(String::new(), |mut text, (a, b)| writeln!(text, "{a}\t{b}").map(|()| text))?;
            std::fs::write(format!("{folder}/{name}.facts"), text)?;
        }
    }
    let rows = |index: usize| data[index].1.iter().map(|(a, b)| (a, b));
    let may =
        |facts: &access::Facts, (user, document)| access::may(user, document).facts(facts).next().transpose();
    let mut facts = access::Facts::new();
    may(&facts, (&data[4].1[0].0, &data[4].1[0].1))?;

    // The first check makes the indexes, which is part of loading.
    let before = resident_bytes()?;
    timed("load", 1, || {
        facts.member().extend(rows(0));
        facts.inside().extend(rows(1));
        facts.viewer().extend(rows(2));
        facts.banned().extend(rows(3));
        rows(4).take(10).try_for_each(|request| may(&facts, request).map(drop))
    })?;
    println!("memory {}", resident_bytes()? - before);

    // Each change has a new snapshot in its way.
    let mut change = |name, change: fn(&mut access::Facts, (&String, &String)) -> bool| {
        timed(name, CHANGES, || rows(5).all(|row| (facts.clone(), change(&mut facts, row)).1))
    };
    assert!(change("insert", |facts, (a, b)| facts.member().insert(a, b)));
    assert!(change("remove", |facts, (a, b)| facts.member().remove(a, b)));
    let verdicts = timed("check", CHECKS, || {
        rows(4).map(|request| may(&facts, request)).collect::<Result<Vec<_>, _>>()
    })?;
    print_granted(verdicts);
    Ok(())
}
