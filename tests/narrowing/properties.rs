//! Seeded tests of soundness, completeness and optimality on random systems.

use std::collections::BTreeSet;

use flcore::narrowing::Property::{Confluent, Decreasing, InductivelySequential};
use flcore::narrowing::{Goal, NarrowError, Narrowing, Scope, Solution, Standard, Trs, Verdict};
use flcore::term::{Subst, Term, match_pattern, unify};
use testkit::{Features, Random, Sample, seeds};

use crate::notation::{system, terms};

const CONSTRUCTORS: [(&str, usize); 2] = [("0", 0), ("s", 1)];
const SYMBOLS: [(&str, usize); 5] = [("0", 0), ("s", 1), ("f", 1), ("g", 2), ("h", 1)];

fn random_term(random: &mut Random, symbols: &[(&str, usize)], variables: &[&str], depth: usize) -> String {
    if depth == 0 || random.percent(25) {
        return random.pick(&[variables, &["0"]].concat()).to_owned();
    }
    let (name, arity) = random.pick(symbols);
    let arguments: Vec<_> = (0..arity).map(|_| random_term(random, symbols, variables, depth - 1)).collect();
    if arity == 0 { name.to_owned() } else { format!("{name}({})", arguments.join(", ")) }
}

/// Half of the systems cover all cases. The others may overlap, repeat variables and nest functions.
fn random_system(random: &mut Random) -> Trs {
    let total = ["f(0)", "f(s(X))", "g(0, Y)", "g(s(X), Y)", "h(0)", "h(s(0))", "h(s(s(X)))"];
    let mut sides = total.map(str::to_owned).to_vec();
    if random.percent(50) {
        sides.retain(|_| random.percent(50));
        for (name, arity) in [random.pick(&SYMBOLS[2..]), random.pick(&SYMBOLS[2..])] {
            let symbols = if random.percent(50) { &SYMBOLS[..] } else { &CONSTRUCTORS };
            let patterns: Vec<_> = (0..arity).map(|_| random_term(random, symbols, &["X", "Y"], 1)).collect();
            sides.push(format!("{name}({})", patterns.join(", ")));
        }
    }
    let rules = sides.iter().map(|left| {
        let variables: Vec<_> = ["X", "Y"].into_iter().filter(|name| left.contains(name)).collect();
        let has_condition = random.percent(6);
        let mut side = |depth| random_term(random, &SYMBOLS, &variables, depth);
        let condition = if has_condition { format!(" | {} = 0", side(1)) } else { String::new() };
        format!("{left} -> {}{condition};", side(2))
    });
    system(&format!("0 s(X) f(X) g(X, Y) h(X); {}", rules.collect::<String>()))
}

/// A goal in a system where normal forms decide equality.
fn random_goal(seed: u64) -> Goal {
    let mut random = Random::new(seed);
    let is_canonical =
        |trs: &Trs| [Decreasing, Confluent].iter().all(|&property| trs.check(property) == Verdict::Yes);
    let trs = std::iter::repeat_with(|| random_system(&mut random)).find(is_canonical).unwrap();
    let [left, right] = [(&SYMBOLS[1..], 2), (&SYMBOLS[..], 1)]
        .map(|(symbols, depth)| random_term(&mut random, symbols, &["A", "B"], depth));
    trs.goal(&format!("{left} = {right}")).unwrap()
}

/// The solutions, and whether the search ended.
fn run(search: Narrowing) -> (Vec<Solution>, bool) {
    let mut solutions = Vec::new();
    for item in search {
        match item {
            Ok(solution) => solutions.push(solution),
            Err(NarrowError::Suspended(_)) => {}
            Err(_) => return (solutions, false),
        }
    }
    (solutions, true)
}

/// The normal form of both sides under `subst`, if they have the same.
fn common_normal_form(goal: &Goal, subst: &Subst) -> Option<Term> {
    let (left, right) = &goal.equations()[0];
    let [left, right] =
        [left, right].map(|side| goal.trs().normalize(&subst.apply(side), 1_000_000).unwrap());
    (left == right).then_some(left)
}

fn values(goal: &Goal, subst: &Subst) -> Term {
    Term::tuple(goal.variables().map(|var| subst.apply(&var.into())))
}

#[test]
fn every_strategy_is_sound_and_as_complete_as_it_claims() {
    let (mut checked, mut covered, numbers) = (0, 0, terms("0 s(0) s(s(0))"));
    for seed in seeds(150) {
        let goal = random_goal(seed);
        let trs = goal.trs();
        let ground = (0..9).map(|pick| {
            Subst::from_iter(goal.variables().zip([pick % 3, pick / 3].map(|at| numbers[at].clone())))
        });
        let ground: Vec<_> =
            ground.filter_map(|subst| Some((common_normal_form(&goal, &subst)?, subst))).collect();
        for (&strategy, normalizes) in
            Standard::ALL.iter().flat_map(|strategy| [(strategy, false), (strategy, true)])
        {
            let case = format!("seed {seed}, {strategy}, normalizing: {normalizes}, {goal} in {trs:?}");
            let search = goal.narrow(strategy).normalize(normalizes).max_depth(6).max_steps(400);
            let completeness = search.completeness();
            let (solutions, has_ended) = run(search);
            for solution in &solutions {
                assert!(
                    common_normal_form(&goal, solution.subst()).is_some(),
                    "{solution:#}\nis wrong: {case}"
                );
                checked += 1;
            }
            if !has_ended || completeness.verdict() != Verdict::Yes {
                continue;
            }
            let found: Vec<_> = solutions
                .iter()
                .map(|solution| trs.normalize(&values(&goal, solution.subst()), 1_000_000).unwrap())
                .collect();
            // Whether a solution that holds a call has a given instance is not for matching to say.
            let covers = |wanted: &Term| {
                found.iter().any(|found| !trs.is_data(found) || match_pattern(found, wanted).is_some())
            };
            for (_, subst) in ground
                .iter()
                .filter(|(value, _)| completeness.scope() != Some(Scope::Strict) || trs.is_data(value))
            {
                assert!(covers(&values(&goal, subst)), "{subst} is missed: {case}");
                covered += 1;
            }
        }
    }
    println!("{checked} solutions hold, and {covered} ground solutions are covered");
    assert!(checked > 1000 && covered > 1000);
}

#[test]
fn lse_solutions_are_distinct_and_in_normal_form() {
    let mut checked = 0;
    for seed in seeds(300) {
        let goal = random_goal(seed);
        if goal.trs().is_conditional() {
            continue;
        }
        let mut seen = BTreeSet::new();
        for solution in run(goal.narrow(Standard::Lse).max_depth(6).max_steps(2000)).0 {
            let values = values(&goal, solution.subst()).canonical();
            assert_eq!(goal.trs().rewrites(&values, 100_000), Ok(Vec::new()), "seed {seed}");
            assert!(seen.insert(values), "seed {seed}: {solution} comes twice");
        }
        checked += seen.len();
    }
    testkit::assert_checked(checked, 100);
}

fn assert_independent(goal: &Goal, solutions: &[Solution]) {
    let values: Vec<_> = solutions.iter().map(|solution| values(goal, solution.subst())).collect();
    for (index, one) in values.iter().enumerate() {
        for other in &values[..index] {
            assert!(
                unify(one, &other.renamed_apart(one)).is_err(),
                "{one} and {other} overlap: {goal} in {:?}",
                goal.trs()
            );
        }
    }
}

/// Whether both searches ended, so that they could be compared.
fn compare(goal: &Goal, machine: impl Iterator<Item = Option<Term>>, case: &str) -> bool {
    let (solutions, has_ended) = run(goal.narrow(Standard::Needed).max_steps(1_500));
    assert_independent(goal, &solutions[..solutions.len().min(30)]);
    let Some(mut expected) = machine.collect::<Option<Vec<_>>>().filter(|_| has_ended) else { return false };
    let mut found: Vec<_> =
        solutions.iter().map(|solution| values(goal, solution.subst()).canonical()).collect();
    expected.sort();
    found.sort();
    assert_eq!(found, expected, "{goal} in {case}");
    true
}

fn bindings(query: &flcore::Query) -> impl Iterator<Item = Option<Term>> + use<> {
    let values = |answer: flcore::Answer| {
        Term::tuple(answer.bindings().iter().map(|(_, value)| value.clone())).canonical()
    };
    query.search().max_steps(1_500).map(move |answer| answer.ok().map(values))
}

#[test]
fn needed_solutions_are_independent_and_those_of_the_machine_on_programs() {
    let mut compared = 0;
    for seed in seeds(100) {
        let forms = Features::NARROW
            | Features::LOCALS
            | Features::PATTERN_LOCALS
            | Features::CONDITIONALS
            | Features::STRUCTS
            | Features::LITERALS
            | Features::APPEND;
        let sample = Sample::generate(seed, Features::SEQUENTIAL | forms.some(seed));
        let program = sample.parse();
        for text in sample.goals.iter().map(|goal| &goal.text) {
            let goal = Goal::in_program(&program, &format!("({text}) = result")).unwrap();
            let query = program.query(&format!("({text}) =:= result")).unwrap();
            compared += usize::from(compare(&goal, bindings(&query), &sample.to_string()));
        }
    }
    println!("{compared} goals agree");
    assert!(compared > 100);
}

#[test]
fn needed_solutions_are_independent_and_those_of_the_machine_on_systems() {
    let mut compared = 0;
    for goal in
        seeds(200).map(random_goal).filter(|goal| goal.trs().check(InductivelySequential) == Verdict::Yes)
    {
        let translation = goal.trs().to_program().unwrap();
        let machine =
            bindings(&translation.query(&goal).unwrap()).map(|values| Some(translation.restore(&values?)));
        compared += usize::from(compare(&goal, machine, &format!("{:?}", goal.trs())));
    }
    println!("{compared} goals agree");
    assert!(compared > 30);
}
