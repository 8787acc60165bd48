//! What tables cost, and that limits stop them and let them go on.

use std::time::Duration;

use flcore::{Facts, Limit, SearchError, Strategy};

use crate::{lines, parse, search};

const RULES: &str = "
    enum T { L, N(T, T) }
    #[stored] fn edge(i64, i64) -> bool;
    #[tabled] path(a, b) if edge(a, b) => true;
    path(a, c) if path(a, b) && edge(b, c) => true where free(b);
    #[tabled] double(a, b) if edge(a, b) => true;
    double(a, c) if double(a, b) && double(b, c) => true where free(b);
    #[tabled] down(n) => if n == 0 { 0 } else { 1 + down(n - 1) };
    #[tabled] odd(n) if n > 0 && !exists(odd(n - 1)) => true;
    #[tabled] size(xs) => match xs { [] => 0, [_, ..rest] => 1 + size(rest) };
    #[tabled] naturals() => 0 ? naturals() + 1;
    #[tabled] up(n) => up(n + 1) + 1;
    #[tabled] grow(xs) => grow([1, ..xs]) + 1;
    #[tabled] same(t) => t;
    big(n, t) => if n == 0 { t } else { big(n - 1, N(t, t)) };";

fn ring(nodes: i64) -> (flcore::Program, Facts) {
    let program = parse(RULES);
    let mut facts = Facts::new(&program);
    facts
        .extend("edge", (0..nodes).flat_map(|node| [(node, (node + 1) % nodes), (node, (node + 2) % nodes)]))
        .unwrap();
    (program, facts)
}

#[test]
fn ten_times_the_work_takes_ten_times_the_steps() {
    let table = [
        ("length(values(path(0, _)))", [300, 3000]),
        ("length(values(path(_, _)))", [40, 126]),
        ("length(values(double(_, _)))", [20, 43]),
        ("down(N)", [20_000, 200_000]),
        ("exists(odd(N))", [2000, 20_000]),
        ("size(range(0, N))", [2000, 20_000]),
        ("size(map(|_n| 'x', range(0, N)))", [2000, 20_000]),
        ("length(values(range(0, 3) ++ [any_of(range(0, N))]))", [2000, 20_000]),
    ];
    for (goal, sizes) in table {
        let [small, large] = sizes.map(|size| {
            let (program, facts) = ring(if goal.contains('N') { 2 } else { size });
            let mut search = search(&program, &goal.replace('N', &size.to_string()), &facts);
            let value = search.next().unwrap().unwrap().to_string();
            assert_eq!(
                value,
                if goal.contains("odd") {
                    "false".into()
                } else {
                    size.pow(1 + u32::from(goal.contains("_, _"))).to_string()
                }
            );
            search.statistics().steps
        });
        assert!(large < 12 * small, "{goal}: {small} and {large}");
    }
}

#[test]
fn shared_data_stays_shared() {
    let (program, facts) = ring(2);
    assert_eq!(
        lines(
            search(
                &program,
                "same(big(200, L)) == same(big(200, L)) && same(big(200, L)) == big(200, L) && same(big(200, x)) =:= _ && x =:= L",
                &facts
            )
            .max_steps(1 << 20)
        ),
        ["{x = L} true"]
    );
}

#[test]
fn endless_tables_end_at_each_limit() {
    let (program, facts) = ring(2);
    for goal in ["naturals()", "up(0)", "grow([])"] {
        let end = |mut search: flcore::Search| {
            (search.next().unwrap().unwrap_err().to_string(), search.statistics().peak_memory)
        };
        let (error, peak) = end(search(&program, goal, &facts).max_memory(8 << 20));
        assert!(error == Limit::Memory.to_string() && peak < 20 << 20, "{goal}: {error}, {peak}");
        assert_eq!(end(search(&program, goal, &facts).max_steps(50_000)).0, Limit::Steps.to_string());
        assert_eq!(
            end(search(&program, goal, &facts).timeout(Duration::from_millis(20))).0,
            Limit::Time.to_string()
        );
    }
    let mut fair = search(&program, "naturals() ? -1", &facts).strategy(Strategy::Fair);
    assert_eq!(fair.next().unwrap().unwrap().to_string(), "-1");
}

#[test]
fn a_fixed_point_goes_on_when_its_memory_limit_is_raised() {
    let (program, facts) = ring(200);
    let (mut search, mut stops) = (search(&program, "length(values(path(_, _)))", &facts), 0);
    let answer = loop {
        search.set_max_memory(50_000 << stops);
        match search.next().unwrap() {
            Err(SearchError::Limit(Limit::Memory)) => stops += 1,
            item => break item.unwrap(),
        }
    };
    assert_eq!((answer.to_string(), stops > 3), ("40000".into(), true));
}

#[test]
fn a_deep_nest_of_tables_is_dropped_without_recursion() {
    let (program, facts) = ring(2);
    let stopped = move || lines(search(&program, "odd(1000000)", &facts).max_steps(300_000));
    let thread = std::thread::Builder::new().stack_size(256 << 10).spawn(stopped).unwrap();
    assert_eq!(thread.join().unwrap(), [Limit::Steps.to_string()]);
}
