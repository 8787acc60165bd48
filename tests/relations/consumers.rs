//! A consumer can be set aside anywhere: inside thunks, guards, `&` and simplification.

use std::collections::BTreeSet;

use flcore::__private::collect_every;
use testkit::{End, Features, Outcome, Sample, assert_checked, seeds};

use crate::parse;

/// With each call of one of the sample's own functions made after one of `hop`.
fn with_hops(text: &str) -> String {
    let hop = |text: String, number| {
        let [call, hop] = [format!("f{number}("), format!("(if hop() {{ f{number} }} else {{ fail() }})(")];
        let text = [" ", "(", "["]
            .iter()
            .fold(text, |text, before| text.replace(&format!("{before}{call}"), &format!("{before}{hop}")));
        text.replace(&format!("fn {hop}"), &format!("fn {call}"))
    };
    (0..10).fold(text.to_owned(), hop)
}

#[test]
fn random_programs_have_the_same_answers_when_each_call_reads_an_open_table() {
    let mut checked = 0;
    for seed in seeds(100) {
        let sample =
            Sample::generate(seed, (Features::ALL - Features::VALUES - Features::ENDLESS).some(seed));
        for goal in &sample.goals {
            let unknowns = Vec::from_iter(goal.unknowns.iter().map(|unknown| &*unknown.name)).join(", ");
            let free = if unknowns.is_empty() { String::new() } else { format!("where free({unknowns})") };
            let rules = with_hops(&format!(
                "{}\nall() => None ? Some(({}, {unknowns})) {free};",
                sample.text, goal.text
            ));
            let plain = parse(&format!("{rules}\nhop() => true ? fail();"));
            let tabled = parse(&format!(
                "{}\nhop() => match all() {{ None => true }};",
                rules.replace("\nall()", "\n#[tabled] all()")
            ));
            let expected = Outcome::of(plain.query("all()").unwrap().search().max_steps(20_000), 100);
            if expected.end != End::Exhausted
                || expected.lines.iter().any(|line| line.contains("suspended") || line.contains("<fn>"))
            {
                continue;
            }
            let search = tabled.query("all()").unwrap().search().max_steps(50_000_000);
            let found = Outcome::of(if seed % 2 == 0 { collect_every(search, 30) } else { search }, 101);
            let distinct = BTreeSet::from_iter(&expected.lines);
            assert_eq!(
                (BTreeSet::from_iter(&found.lines), found.lines.len(), &found.end),
                (distinct.clone(), distinct.len(), &End::Exhausted),
                "seed {seed}\n{rules}"
            );
            checked += usize::from(distinct.len() > 1);
        }
    }
    assert_checked(checked, 150);
}
