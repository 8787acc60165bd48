//! On random programs, neither the way of searching nor a pause changes the answers.

use flcore::__private::collect_every;
use flcore::{Limit, Part, Query, Search, SearchError, Strategy};
use testkit::{End, Features, Outcome, Random, Sample, assert_checked, seeds};

use crate::expect::{STRATEGIES, every_search, parse, query};

const MOST_LINES: usize = 200;
const AMPLE_STEPS: u64 = 10_000_000;

/// Calls `check` with each goal whose depth-first search ends within `steps`, and with its outcome. At
/// `least` so many of them must end without an error, since `check` may pass over the others.
#[track_caller]
fn for_finite_goals(count: u64, steps: u64, least: usize, check: impl Fn(&Query, &Outcome, &str)) {
    let mut exhausted = 0;
    for seed in seeds(count) {
        let sample = Sample::generate(seed, Features::ALL.some(seed) | Features::CHOICE);
        let program = sample.parse();
        for goal in &sample.goals {
            let query = query(&program, &goal.text);
            let outcome = Outcome::of(query.search().max_steps(steps), MOST_LINES);
            if outcome.is_complete() {
                check(&query, &outcome, &format!("{sample}\n{}", goal.text));
                exhausted += usize::from(outcome.end == End::Exhausted);
            }
        }
    }
    assert_checked(exhausted, least);
}

#[test]
fn all_searches_give_the_same_answers() {
    for_finite_goals(100, 2000, 250, |query, want, context| {
        // Which answers come before an error depends on the order.
        if want.end != End::Exhausted {
            return;
        }
        let stressed = every_search(query).map(|search| collect_every(search, 3));
        for search in every_search(query).chain(stressed) {
            let plan = format!("{search:?}");
            let got = Outcome::of(search.max_steps(AMPLE_STEPS), MOST_LINES);
            assert_eq!(got.sorted(), want.clone().sorted(), "{plan}\n{context}");
        }
    });
}

#[test]
fn parts_in_order_give_the_depth_first_answers() {
    for_finite_goals(100, 2000, 250, |query, want, context| {
        for count in [1, 2, 7] {
            // Splitting looks past an error, where a branch may be endless.
            let parts = match query.search().max_steps(200_000).split(count) {
                Err(SearchError::Limit(_)) if want.end != End::Exhausted => continue,
                parts => parts.expect(context),
            };
            let parts: Vec<Part> = serde_json::from_str(&serde_json::to_string(&parts).unwrap()).unwrap();
            let answers = parts.into_iter().flat_map(|part| query.search().part(part).max_steps(AMPLE_STEPS));
            assert_eq!(Outcome::of(answers, MOST_LINES), *want, "{count} parts\n{context}");
        }
    });
}

/// Runs `search` from a budget of no steps, and adds `stride` whenever it stops.
fn in_strides(search: Search, stride: u64) -> Outcome {
    let (mut search, mut budget) = (search.max_steps(0), 0);
    let items = std::iter::from_fn(|| {
        loop {
            match search.next() {
                Some(Err(SearchError::Limit(Limit::Steps))) if budget < AMPLE_STEPS => budget += stride,
                item => return item,
            }
            search.set_max_steps(budget);
        }
    });
    Outcome::of(items, MOST_LINES)
}

#[test]
fn stopping_at_every_step_changes_nothing() {
    for_finite_goals(100, 500, 250, |query, depth_first, context| {
        let is_finite = depth_first.end == End::Exhausted;
        for strategy in if is_finite { &STRATEGIES[..] } else { &STRATEGIES[..1] } {
            let search = || query.search().strategy(*strategy);
            let want = Outcome::of(search().max_steps(AMPLE_STEPS), MOST_LINES);
            for got in
                [in_strides(search(), 1), in_strides(search(), 7), in_strides(collect_every(search(), 3), 1)]
            {
                match strategy {
                    Strategy::DepthFirst | Strategy::BreadthFirst => {
                        assert_eq!(got, want, "{strategy:?}\n{context}")
                    }
                    _ => assert_eq!(got.sorted(), want.clone().sorted(), "{strategy:?}\n{context}"),
                }
            }
        }
        if is_finite {
            assert_eq!(
                in_strides(query.search().threads(2), 5).sorted(),
                depth_first.clone().sorted(),
                "{context}"
            );
        }
    });
}

/// Choices and narrowing steps, with the number of them at each leaf.
fn choice_tree(random: &mut Random, depth: usize, leaves: &mut Vec<usize>) -> String {
    if depth == 7 || random.percent(25) {
        leaves.push(depth);
        return format!("after({}, {depth})", random.pick(&[0, 1, 3000]));
    }
    let [left, right] = [(); 2].map(|()| choice_tree(random, depth + 1, leaves));
    match random.percent(50) {
        true => format!("after(0, {left} ? {right})"),
        false => format!("if _ {{ {left} }} else {{ {right} }}"),
    }
}

#[test]
fn breadth_first_answers_come_in_order_of_choices() {
    let program = parse("after(n, x) => if n == 0 { x } else { after(n - 1, x) };");
    for seed in seeds(30) {
        let mut leaves = Vec::new();
        let goal = choice_tree(&mut Random::new(seed), 0, &mut leaves);
        leaves.sort();
        let search = query(&program, &goal).search().strategy(Strategy::BreadthFirst).values::<i64>();
        assert_eq!(search.map(|depth| depth.unwrap() as usize).collect::<Vec<_>>(), leaves, "{goal}");
    }
}
