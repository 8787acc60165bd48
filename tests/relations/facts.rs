//! The store.

use flcore::term::Var;
use flcore::{Facts, RuntimeErrorKind, SearchError, Strategy, Term};
use testkit::{Random, seeds};

use crate::{lines, parse, search};

const RULES: &str = "
    enum Role { Guest, Owner(String), Deputy { of: Role, since: i64 } }
    #[stored] fn member(String, i64) -> bool;
    #[stored] fn role(String) -> Role;
    #[stored] fn open() -> bool;";

#[test]
fn rows_come_in_order_of_insertion_for_any_known_columns() {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    assert_eq!(facts.extend("member", [("cy", 2), ("ada", 1), ("cy", 1), ("ada", 1), ("", i64::MIN)]), Ok(4));
    let found = |goal| lines(search(&program, goal, &facts)).join("; ");
    assert_eq!(found("member(x, 1)"), r#"{x = "ada"} true; {x = "cy"} true"#);
    assert_eq!(found(r#"member("c" ++ "y", n)"#), "{n = 2} true; {n = 1} true");
    assert_eq!(found("member(['a', ..rest], 2 ? 1)"), r#"{rest = "da"} true"#);
    assert_eq!(found("member([], n)"), "{n = -9223372036854775808} true");
    assert_eq!(found(r#"member("bo", _) ? open()"#), "");
    assert_eq!(
        found(r#"(exists(member("cy", _)), exists(member(_, 3)), exists(open()))"#),
        "(true, false, false)"
    );
    assert_eq!(
        found(r#"!exists(member(x, 2)) & x =:= ("cy" ? "ada")"#),
        r#"{x = "cy"} false; {x = "ada"} true"#
    );
    assert_eq!(
        found(r#"member(x, 2) && member(y, 1) && x > y"#),
        r#"{x = "cy", y = "ada"} true; {x = "cy", y = "cy"} false"#
    );
    assert_eq!(found(r#"member("bo", fail()) ? member("bo", 1 / 0)"#), "division by zero");
}

#[test]
fn any_data_comes_back_as_it_went_in() {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    let long = "é".repeat(150) + "x";
    let owner = Term::app("Owner", [Term::text(&long)]);
    let deputies = (0..100_000).fold(owner.clone(), |of, since| Term::app("Deputy", [of, Term::int(since)]));
    facts.extend("role", [(&*long, &owner), ("deep", &deputies)]).unwrap();
    facts.insert("open", ()).unwrap();
    let rows: Vec<(String, Term)> = facts.rows("role").unwrap().map(Result::unwrap).collect();
    assert_eq!(
        (&rows[0].0, rows[0].1.to_string(), rows[1].1.depth()),
        (&long, owner.to_string(), deputies.depth())
    );
    let goal = r#"open() && role(x) =:= Owner(y) && role(['é', ..tail(y)]) == Owner(x) && length(x) == 151"#;
    assert_eq!(lines(search(&program, goal, &facts)), [format!("{{x = {long:?}, y = {long:?}}} true")]);
}

#[test]
fn a_refused_change_changes_nothing() {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    let row = |second| Term::tuple([Term::text("ada"), second]);
    let error = facts.extend("member", [row(Term::int(1)), row(Term::text("two"))]).unwrap_err();
    assert_eq!((error.row(), error.column(), facts.count("member")), (Some(1), Some(1), Ok(0)));
    assert!(
        error.to_string().starts_with("in the facts for `member`, row 2, column 2: expected `i64`"),
        "{error}"
    );
    let refusals = [
        (facts.insert("member", ("ada",)), "a row has 2 columns, but this has 1"),
        (facts.insert("member", "ada"), "a row is a tuple"),
        (facts.insert("member", row(Term::var(Var::new(0)))), "cannot hold a variable"),
        (facts.remove("role", ("ada", Term::app("Chief", []))), "no constructor `Chief`"),
        (facts.contains("members", ("ada", 1)), "did you mean `member`?"),
    ];
    for (outcome, message) in refusals {
        assert!(outcome.as_ref().unwrap_err().to_string().contains(message), "{outcome:?}");
    }
    assert_eq!(format!("{facts:?}"), r#"{"member": Some(0), "role": Some(0), "open": Some(0)}"#);
}

#[test]
fn facts_serve_only_the_programs_that_read_them_alike() {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    facts.insert("role", ("ada", Term::app("Guest", []))).unwrap();
    let extended = program.extend().text("enum More { More } first() => role(_);").build().unwrap();
    assert_eq!(lines(search(&extended, "first()", &facts)), ["Guest"]);
    let others = [
        RULES.replace("Guest, Owner(String)", "Owner(String), Guest"),
        RULES.replace("role(String)", "role(char)"),
    ];
    let searches = others.iter().map(|text| search(&parse(text), "role(_)", &facts));
    for mut search in searches.chain([program.query("!exists(open())").unwrap().search()]) {
        assert!(
            matches!(search.next(), Some(Err(SearchError::Runtime(error))) if error.kind() == RuntimeErrorKind::Facts)
        );
        assert!(search.next().is_none());
    }
}

#[test]
fn snapshots_agree_with_a_model_through_random_changes() {
    let program = parse(RULES);
    let query = program.query("member(x, n) && true").unwrap();
    for seed in seeds(6) {
        let mut random = Random::new(seed);
        let mut versions = vec![(Facts::new(&program), Vec::<(String, i64)>::new())];
        for step in 0..6000 {
            let index = if random.percent(97) { 0 } else { random.below(versions.len()) };
            let (facts, model) = &mut versions[index];
            let row = match model.len() {
                length @ 1.. if random.percent(if step / 1000 % 2 == 0 { 15 } else { 65 }) => {
                    model[random.below(length)].clone()
                }
                _ => (format!("user {}", random.below(300)), random.below(9) as i64),
            };
            match model.iter().position(|other| *other == row) {
                Some(_) if random.percent(10) => assert_eq!(facts.insert("member", &row), Ok(false)),
                Some(position) => assert_eq!(facts.remove("member", model.remove(position)), Ok(true)),
                None => {
                    assert_eq!(
                        (facts.remove("member", &row), facts.insert("member", &row)),
                        (Ok(false), Ok(true))
                    );
                    model.push(row.clone());
                }
            }
            if random.percent(4) {
                let (knows_name, knows_number) = (random.percent(50), random.percent(70));
                let query = if knows_name { query.bind("x", &row.0).unwrap() } else { query.clone() };
                let query = if knows_number { query.bind("n", row.1).unwrap() } else { query };
                let strategy = random.pick(&[Strategy::DepthFirst, Strategy::BreadthFirst]);
                let answers = query.search().facts(facts).strategy(strategy).map(Result::unwrap);
                let found = answers
                    .map(|answer| (answer.get::<String>("x").unwrap(), answer.get::<i64>("n").unwrap()));
                let fitting = model
                    .iter()
                    .filter(|other| (!knows_name || other.0 == row.0) && (!knows_number || other.1 == row.1));
                assert_eq!(
                    Vec::from_iter(found),
                    Vec::from_iter(fitting.cloned()),
                    "seed {seed}, step {step}"
                );
            }
            if random.percent(2) {
                let snapshot = versions[index].clone();
                versions.truncate(1 + random.below(5));
                versions.push(snapshot);
            }
        }
        for (facts, model) in versions {
            assert_eq!(
                Vec::from_iter(facts.rows::<(String, i64)>("member").unwrap().map(Result::unwrap)),
                model
            );
        }
    }
}

#[test]
fn readers_see_one_snapshot_while_a_writer_goes_on() {
    let program = parse(RULES);
    let (sender, receiver) = std::sync::mpsc::sync_channel::<(Facts, usize)>(4);
    std::thread::scope(|scope| {
        let query = program.query("member(_, 1)").unwrap();
        scope.spawn(move || {
            receiver.iter().for_each(|(facts, count)| assert_eq!(query.search().facts(&facts).count(), count))
        });
        let mut facts = Facts::new(&program);
        for count in 1..=500 {
            facts.insert("member", (count.to_string(), 1)).unwrap();
            sender.send((facts.clone(), count)).unwrap();
        }
        drop(sender);
    });
}

#[test]
fn a_known_column_is_found_without_a_scan() {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    facts.extend("member", (0..50_000).map(|number| (format!("user {number}"), number))).unwrap();
    facts.remove("member", ("user 5", 5)).unwrap();
    for goal in
        [r#"member("user 49000", n)"#, "member(x, 49000)", "exists(member(_, 49000))", "once(member(_, _))"]
    {
        let mut search = search(&program, goal, &facts);
        assert_eq!(search.by_ref().map(Result::unwrap).count(), 1);
        assert!(search.statistics().steps < 40, "{goal}: {search:?}");
    }
}

#[test]
fn mistaken_marks_are_refused() {
    let table = [
        ("#[stored] fn f(i64) -> bool; f(1) => true;", "cannot have rules"),
        ("#[stored] f(1) => true;", "move it to a signature"),
        ("#[stored] fn f<T>(T) -> bool;", "cannot hold a type parameter"),
        ("struct S { g: fn() -> i64 } #[stored] fn f([S]) -> bool;", "cannot hold a function"),
        ("extern type T; #[stored] fn f() -> Option<T>;", "`extern type`"),
        ("#[stored(a)] fn f(i64) -> i64;", "names 1 column, but a row has 2"),
        ("#[stored(a, a)] fn f(i64) -> i64;", "`a`"),
        ("#[stored] extern fn f() -> bool;", "cannot also be `extern`"),
        ("#[stored] #[tabled] fn f() -> bool;", "cannot also be `#[stored]`"),
        ("#[tabled(sum)] f() => 1;", "`min`, `max` or nothing"),
        ("#[tabled] #[confluent] f() => 1;", "cannot also be `#[confluent]`"),
        ("#[tabled] f(x) => x; #[simplify] f(1) => 1;", "cannot also have `#[simplify]` laws"),
        ("f() => map(exists, []);", "not a value itself"),
        ("f() => exists(1);", "`bool`"),
    ];
    for (text, message) in table {
        let problems = flcore::Program::parse(text).unwrap_err().to_string();
        assert!(problems.contains(message), "{text}: {problems}");
    }
}
