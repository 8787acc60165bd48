//! Random recursive programs against a naive fixed point. `FL_SEEDS=2000` runs more of them.

use std::collections::{BTreeMap, BTreeSet};

use flcore::__private::collect_every;
use flcore::{Facts, Limit, Program, Search, SearchError, Strategy, Tables, Term};
use testkit::{Random, assert_checked, seeds};

use crate::{lines, parse};

const NODES: usize = 6;
const VARIABLES: [&str; 4] = ["a", "b", "c", "d"];

/// The first two relations are stored, and each further two are a stratum.
const RELATIONS: usize = 6;

type Pairs = BTreeSet<[usize; 2]>;

/// A relation, and for each argument a variable, or from 4 on a node.
type Atom = (usize, [usize; 2]);

struct Rule {
    head: Atom,
    body: Vec<Atom>,
    negated: Option<Atom>,
}

struct Sample {
    /// Which of three types the nodes have.
    kind: usize,
    rules: Vec<Rule>,
    /// How `least` recurses: on the left, on the right, or on both sides.
    recursion: usize,
}

impl Sample {
    fn new(random: &mut Random) -> Self {
        let mut rules = Vec::new();
        for relation in 2..RELATIONS {
            let stratum = relation / 2 * 2;
            for number in 0..2 + random.below(2) {
                let argument = |random: &mut Random| {
                    if random.percent(8) { 4 + random.below(NODES) } else { random.below(4) }
                };
                let callee = |random: &mut Random| {
                    if number == 0 {
                        random.below(stratum)
                    } else {
                        (stratum + 1).saturating_sub(random.below(4))
                    }
                };
                let body: Vec<Atom> = (0..1 + random.below(3))
                    .map(|_| (callee(random), [argument(random), argument(random)]))
                    .collect();
                let bound: Vec<usize> = body.iter().flat_map(|atom| atom.1).collect();
                let negated = random
                    .percent(30)
                    .then(|| (random.below(stratum), [random.pick(&bound), random.pick(&bound)]));
                rules.push(Rule { head: (relation, [bound[0], random.pick(&bound)]), body, negated });
            }
        }
        Self { kind: random.below(3), rules, recursion: random.below(3) }
    }

    fn node(&self, number: usize) -> Term {
        match self.kind {
            0 => Term::int(number as i64),
            1 => Term::text(&format!("{}{number}", "n".repeat(number % 2 * 70))),
            _ => Term::list((0..number).map(|item| Term::app("Some", [Term::int(item as i64)]))),
        }
    }

    fn text(&self) -> String {
        let node = ["i64", "String", "[Option<i64>]"][self.kind];
        let argument = |argument: usize| {
            VARIABLES.get(argument).map_or_else(|| self.node(argument - 4).to_string(), |&name| name.into())
        };
        let atom = |(relation, [x, y]): &Atom| format!("r{relation}({}, {})", argument(*x), argument(*y));
        let mut text =
            format!("#[stored] fn r0({node}, {node}) -> bool; #[stored] fn r1({node}, {node}) -> bool;\n");
        text += &format!("#[stored] fn weight({node}, {node}) -> i64;\n");
        for (index, Rule { head, body, negated }) in self.rules.iter().enumerate() {
            if index == 0 || self.rules[index - 1].head.0 != head.0 {
                text += &format!("#[tabled] fn r{}({node}, {node}) -> bool;\n", head.0);
            }
            let tests = body
                .iter()
                .map(atom)
                .chain(negated.iter().map(|negated| format!("!exists({})", atom(negated))));
            let others =
                (0..4).filter(|variable| !head.1.contains(variable)).map(|variable| VARIABLES[variable]);
            text += &format!(
                "{} if {} => true where free({});\n",
                atom(head),
                Vec::from_iter(tests).join(" && "),
                Vec::from_iter(others).join(", ")
            );
        }
        let [first, second] = [["least", "weight"], ["weight", "least"], ["least", "least"]][self.recursion];
        text + &format!(
            "#[tabled(min)] least(a, b) => weight(a, b); least(a, b) if r3(a, b) => 7;
             least(a, c) => {first}(a, b) + {second}(b, c) where free(b);"
        )
    }

    /// Applies every rule to every assignment, until nothing changes.
    fn fixed_point(
        &self,
        stored: &[Pairs; 2],
        weights: &BTreeSet<([usize; 2], i64)>,
    ) -> (Vec<Pairs>, BTreeMap<[usize; 2], i64>) {
        let mut relations = stored.to_vec();
        relations.resize(RELATIONS, Pairs::new());
        for stratum in 1..RELATIONS / 2 {
            let mut has_grown = true;
            while std::mem::take(&mut has_grown) {
                for rule in self.rules.iter().filter(|rule| rule.head.0 / 2 == stratum) {
                    for assignment in 0..NODES.pow(4) {
                        let value = |argument: usize| {
                            argument
                                .checked_sub(4)
                                .unwrap_or_else(|| assignment / NODES.pow(argument as u32) % NODES)
                        };
                        let holds = |(relation, arguments): &Atom| {
                            relations[*relation].contains(&arguments.map(value))
                        };
                        if rule.body.iter().all(holds) && !rule.negated.as_ref().is_some_and(holds) {
                            has_grown |= relations[rule.head.0].insert(rule.head.1.map(value));
                        }
                    }
                }
            }
        }
        let mut least = BTreeMap::new();
        loop {
            let (old, direct) = (Vec::from_iter(least.clone()), Vec::from_iter(weights.iter().copied()));
            let [first, second] = [[&old, &direct], [&direct, &old], [&old, &old]][self.recursion];
            let joined = first.iter().flat_map(|&([a, b], x)| {
                second.iter().filter(move |step| step.0[0] == b).map(move |&([_, c], y)| ([a, c], x + y))
            });
            for (pair, cost) in
                joined.chain(direct.iter().copied()).chain(relations[3].iter().map(|&pair| (pair, 7)))
            {
                least.entry(pair).and_modify(|best: &mut i64| *best = cost.min(*best)).or_insert(cost);
            }
            if least.iter().map(|(&pair, &cost)| (pair, cost)).eq(old) {
                return (relations, least);
            }
        }
    }
}

/// The answers, stopping at a limit after every few steps.
fn in_small_steps(mut search: Search) -> Vec<String> {
    let (mut steps, mut found) = (0, Vec::new());
    loop {
        search.set_max_steps(steps);
        match search.next() {
            None => return found,
            Some(Err(SearchError::Limit(Limit::Steps))) => steps += 7,
            Some(item) => found.push(item.unwrap().to_string()),
        }
    }
}

/// The answers of a goal in one of the ways to search, and whether that keeps their order.
fn by_some_search(random: &mut Random, start: impl Fn() -> Search) -> (Vec<String>, bool) {
    match random.below(8) {
        0 => (lines(collect_every(start(), 1 + random.below(40))), true),
        1 => (in_small_steps(start()), true),
        2 => {
            (start().split(3).unwrap().into_iter().flat_map(|part| lines(start().part(part))).collect(), true)
        }
        3 => (lines(start().threads(2)), false),
        4 => (
            lines(start().strategy(random.pick(&[
                Strategy::BreadthFirst,
                Strategy::IterativeDeepening,
                Strategy::Fair,
            ]))),
            false,
        ),
        _ => (lines(start()), true),
    }
}

fn check_goals(
    sample: &Sample,
    program: &Program,
    random: &mut Random,
    (facts, tables): (&Facts, &Tables),
    expected: (Vec<Pairs>, BTreeMap<[usize; 2], i64>),
) -> usize {
    let relations = expected.0.iter().enumerate().map(|(number, pairs)| {
        (format!("r{number}"), Vec::from_iter(pairs.iter().map(|&pair| (pair, "true".to_owned()))))
    });
    let least =
        ("least".to_owned(), Vec::from_iter(expected.1.iter().map(|(&pair, cost)| (pair, cost.to_string()))));
    let mut answers = 0;
    for (name, rows) in relations.skip(2).chain([least]) {
        // Each pattern of known arguments, and one variable twice.
        for [x, y] in [["x", "y"], ["x", "x"], ["", "y"], ["x", ""], ["", ""]] {
            let known = [random.below(NODES), random.below(NODES)];
            let argument = |variable: &str, number| {
                if variable.is_empty() { sample.node(number).to_string() } else { variable.to_owned() }
            };
            // A more general table may be there first.
            let first = if random.percent(30) {
                format!("(exists({name}(_, _) =:= _) || true) &&")
            } else {
                String::new()
            };
            let goal = format!(
                "if {first} true {{ {name}({}, {}) }} else {{ fail() }}",
                argument(x, known[0]),
                argument(y, known[1])
            );
            let fits = |pair: &[usize; 2]| {
                (!x.is_empty() || pair[0] == known[0])
                    && (!y.is_empty() || pair[1] == known[1])
                    && (y != "x" || pair[0] == pair[1])
            };
            let line = |(pair, value): &([usize; 2], String)| {
                let named = [x, y]
                    .into_iter()
                    .zip(pair)
                    .filter(|(name, _)| !name.is_empty())
                    .map(|(name, &node)| format!("{name} = {}", sample.node(node)));
                let bindings = Vec::from_iter(BTreeSet::from_iter(named)).join(", ");
                if bindings.is_empty() { value.clone() } else { format!("{{{bindings}}} {value}") }
            };
            let mut wanted = Vec::from_iter(rows.iter().filter(|row| fits(&row.0)).map(line));
            let query = program.query(&goal).unwrap_or_else(|problems| panic!("{goal}: {problems}"));
            let afresh = lines(query.search().facts(facts));
            let (mut found, keeps_order) =
                by_some_search(random, || query.search().facts(facts).tables(tables));
            assert!(!keeps_order || found == afresh, "{goal}\n{}\n{found:?}\n{afresh:?}", sample.text());
            found.sort();
            wanted.sort();
            assert_eq!(found, wanted, "{goal}\n{}", sample.text());
            answers += found.len();
        }
    }
    answers
}

#[test]
fn tables_agree_with_a_naive_fixed_point_while_the_rows_change() {
    let mut answers = 0;
    for seed in seeds(45) {
        let mut random = Random::new(seed);
        let sample = Sample::new(&mut random);
        let program = parse(&sample.text());
        let (mut facts, tables) = (Facts::new(&program), Tables::new(random.pick(&[1 << 14, 1 << 24])));
        let (mut stored, mut weights) = ([Pairs::new(), Pairs::new()], BTreeSet::new());
        for changes in [24, 1, 0, 4] {
            for _ in 0..changes {
                let (relation, pair, cost) = (
                    random.below(3),
                    [random.below(NODES), random.below(NODES)],
                    1 + random.below(3) as i64 * 4,
                );
                let row = Term::tuple(
                    pair.map(|node| sample.node(node))
                        .into_iter()
                        .chain((relation == 2).then(|| Term::int(cost))),
                );
                let (name, is_new) = match stored.get_mut(relation) {
                    Some(pairs) => (["r0", "r1"][relation], pairs.insert(pair) || !pairs.remove(&pair)),
                    None => ("weight", weights.insert((pair, cost)) || !weights.remove(&(pair, cost))),
                };
                assert_eq!(if is_new { facts.insert(name, row) } else { facts.remove(name, row) }, Ok(true));
            }
            answers += check_goals(
                &sample,
                &program,
                &mut random,
                (&facts, &tables),
                sample.fixed_point(&stored, &weights),
            );
        }
    }
    assert_checked(answers, 5000);
}
