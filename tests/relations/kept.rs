//! Tables that outlast a search.

use flcore::{Facts, Tables};

use crate::{lines, parse, search};

const RULES: &str = "
    #[stored] fn edge(String, String) -> bool;
    #[stored] fn other(i64) -> bool;
    step(a) if edge(a, b) => b where free(b);
    #[tabled] reach(a) => step(a) ? step(reach(a));
    #[tabled] extent(a) => length(values(reach(a)));
    #[tabled] square(n) => n * n;";

#[test]
fn a_table_is_used_until_a_function_that_it_reads_changes() {
    let program = parse(RULES);
    let (mut facts, tables) = (Facts::new(&program), Tables::new(1 << 24));
    facts.extend("edge", (0..1000).map(|node| (node.to_string(), (node + 1).to_string()))).unwrap();
    let run = |facts: &Facts| {
        let mut search = search(&program, r#"extent("0")"#, facts).tables(&tables);
        (search.next().unwrap().unwrap().to_string(), search.statistics().steps < 50)
    };
    assert_eq!([run(&facts), run(&facts)], [("1000".into(), false), ("1000".into(), true)]);
    facts.insert("other", (1,)).unwrap();
    facts.insert("edge", ("0", "1")).unwrap();
    std::thread::scope(|scope| _ = scope.spawn(|| assert_eq!(run(&facts), ("1000".into(), true))));

    // Two versions with as many changes are still told apart.
    let mut what_if = facts.clone();
    facts.remove("edge", ("10", "11")).unwrap();
    what_if.remove("edge", ("20", "21")).unwrap();
    assert_eq!([run(&facts).0, run(&what_if).0, run(&facts).0], ["10", "20", "10"]);
    tables.clear();
    assert_eq!((tables.memory(), run(&facts)), (0, ("10".into(), false)));
}

#[test]
fn the_cache_keeps_to_its_bound_and_tells_programs_apart() {
    let (tables, programs) = (Tables::new(1 << 16), [parse(RULES), parse(&RULES.replace("n * n", "n + n"))]);
    for (program, want) in programs.iter().zip(["41654167500", "24995000"]) {
        let facts = Facts::new(program);
        assert_eq!(
            lines(search(program, "sum(map(square, range(0, 5000)))", &facts).tables(&tables)),
            [want]
        );
        assert!((1 << 14..=1 << 16).contains(&tables.memory()), "{tables:?}");
    }
    let last = search(&programs[0], "square(4999)", &Facts::new(&programs[0])).tables(&tables);
    assert_eq!(lines(last), ["24990001"]);
}
