//! Many rows mean what their rules do, and cost what stored rows do.

use indexmap::IndexSet;

use super::run;
use crate::embed::{Builder, Facts, Program, Strategy};
use crate::term::{Symbol, Term};

const TYPES: &str = "enum T { A, B(i64), C(T, String) } struct P { x: i64, y: Option<T> }
    wake(x) => match x { [] => true, _ => true ? true };
    either(true, _) => true; either(_, true) => true;
    forever() => forever();";

/// Numbers below a bound, the same for the same seed.
struct Dice(u64);

impl Dice {
    fn below(&mut self, bound: u64) -> u64 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) % bound
    }

    fn value(&mut self, kind: u64) -> Term {
        let count = self.below(4);
        match (kind, count) {
            (0, _) => {
                Term::text(&String::from_iter((0..count).map(|_| ['b', 'é', 'a'][self.below(3) as usize])))
            }
            (1, _) => Term::int([7, -1, i64::MAX, 0, i64::MIN, 3][self.below(6) as usize]),
            (2, _) => Term::list((0..count).map(|_| self.value(3))),
            (3, _) => Term::tuple([Term::bool(count < 2), Term::float(self.below(3) as f64 - 1.0)]),
            (4, _) => Term::text(&format!("{count}{}", "long".repeat(80))),
            (_, 0) => Term::app("A", []),
            (_, 1) => Term::app("B", [self.value(1)]),
            _ => Term::app("C", [self.value(5), self.value(0)]),
        }
    }

    /// An argument that is most often like `value`.
    fn argument(&mut self, value: &Term, kind: u64, column: usize) -> String {
        let other = self.value(kind);
        match (self.below(12), kind) {
            (0..3, _) => format!("x{column}"),
            (3, _) => format!("k{kind}"),
            (4, _) => format!("({other} ? {value} ? x{column})"),
            (5, _) => format!("fst(({value}, 0))"),
            (6, _) => other.to_string(),
            (7, _) => ["fail()", "fst((_, 0))"][self.below(2) as usize].to_owned(),
            (8, 0 | 2 | 4) => format!("take(1, {value}) ++ x{column}"),
            (9, 0 | 2 | 4) => format!("[c{column}, ..drop(1, {value}) ? []]"),
            (8, 5) => format!("C(x{column}, \"\")"),
            _ => value.to_string(),
        }
    }
}

fn outcomes(program: &Program, goal: &str, strategy: Strategy) -> Vec<String> {
    let search = program.query(goal).unwrap().search().strategy(strategy);
    search
        .map(|outcome| outcome.map_or_else(|error| error.to_string(), |answer| answer.to_string()))
        .collect()
}

fn is_given(program: &Program) -> bool {
    !program.interface().given().is_empty()
}

#[test]
fn rows_have_the_answers_of_their_rules_in_the_same_order() {
    let mut answers = 0;
    for seed in 0..24 {
        let mut dice = Dice(seed);
        let kinds = [seed % 6, dice.below(4), dice.below(6)];
        let rows =
            Vec::from_iter((0..80).map(|_| <(Term, Term, Term)>::from(kinds.map(|kind| dice.value(kind)))));
        let is_table = seed % 4 == 1;
        let rules = IndexSet::<String>::from_iter(rows.iter().map(|(a, b, c)| match is_table {
            true => format!("f({a}, {b}) => {c};"),
            false => format!("f({a}, {b}, {c}) => true;"),
        }));
        let types = ["String", "i64", "[(bool, f64)]", "(bool, f64)", "String", "T"];
        let [a, b, c] = kinds.map(|kind| types[kind as usize]);
        let text =
            if is_table { format!("{TYPES} #[nondet] fn f({a}, {b}) -> {c};") } else { TYPES.to_owned() };
        let builder = Program::builder().text(&text);
        let given =
            if is_table { builder.table("f", &rows) } else { builder.facts("f", &rows) }.build().unwrap();
        let written = Program::parse(&(text + &String::from_iter(rules))).unwrap();
        assert!(is_given(&given));
        for round in 0..40 {
            let row = <[Term; 3]>::from(rows[dice.below(80) as usize].clone());
            let arguments = (0..3 - usize::from(is_table)).map(|at| dice.argument(&row[at], kinds[at], at));
            let call = format!("f({})", Vec::from_iter(arguments).join(", "));
            let goal = match round % 5 {
                0 if matches!(kinds[0], 0 | 2) => format!("wake(x0) & {call} =:= y"),
                1 if !is_table => format!("either({call}, z)"),
                _ => call,
            };
            for strategy in [Strategy::DepthFirst, Strategy::BreadthFirst] {
                let expected = outcomes(&written, &goal, strategy);
                assert_eq!(
                    outcomes(&given, &goal, strategy),
                    expected,
                    "{goal} with seed {seed}, {strategy:?}"
                );
                answers += expected.len();
            }
        }
    }
    assert!(answers > 2000, "{answers}");
}

fn members(count: usize) -> Builder {
    let rows = (0..count).map(|n| (format!("user{}", n * 7919 % 100_003), format!("group{}", n / 2)));
    Program::builder().facts("member", rows)
}

#[test]
fn neither_compiling_nor_a_call_costs_more_for_more_rows() {
    let text = "#[stored] fn chosen(String) -> bool; forever() => forever();";
    let [small, large] = [500, 5000]
        .map(|count| members(count).text(text).max_steps(60_000).max_memory(800_000).build().unwrap());
    for (goal, count) in [
        ("member(\"user7919\", g)", 1),
        ("member(u, \"group7\")", 2),
        ("member(u, \"group\" ++ reverse(\"21\"))", 2),
        ("member(\"user0\" ? \"user7919\" ? \"nobody\", g)", 2),
        ("member(\"nobody\", forever())", 0),
        ("chosen(g) && member(u, g)", 2),
        ("chosen(g) && member(u, ['g', ..tail(g)])", 2),
    ] {
        let [few, many] = [&small, &large].map(|program| {
            let mut facts = Facts::new(program);
            facts.insert("chosen", ("group3",)).unwrap();
            let mut search = program.query(goal).unwrap().search().facts(&facts);
            assert_eq!(search.by_ref().map(Result::unwrap).count(), count, "{goal}");
            search.statistics().steps
        });
        assert!(many <= few + 10, "{goal}: {few} and {many}");
    }
}

#[test]
fn they_are_shown_as_rules_and_can_be_added_to() {
    let program = members(100).build().unwrap();
    assert_eq!(program.rules().functions[program.function("member").unwrap().index()].rules.len(), 100);
    assert_eq!(
        run(&Program::parse(&program.to_string()).unwrap(), "member(u, g)").0,
        run(&program, "member(u, g)").0
    );
    let more = program.extend().facts("member", [("new", "group0")]).build().unwrap();
    let anyone = Term::var(crate::term::Var::new(0));
    let open = more.extend().facts("member", [(anyone, "all")]).build().unwrap();
    assert_eq!([&program, &more, &open].map(is_given), [true, true, false]);
    assert_eq!([&program, &more, &open].map(|each| run(each, "member(u, \"group0\")").0.len()), [2, 3, 3]);
}

#[test]
fn a_large_value_is_loaded_as_far_as_it_is_needed() {
    let rows = (0..100).map(|n| (n, Vec::from_iter(n..n + if n == 70 { 50_000 } else { 1 })));
    let program = Program::builder().table("from", rows).build().unwrap();
    let (found, steps) = run(&program, "take(2, from(70))");
    assert!(found == ["[70, 71]"] && steps < 50, "{found:?} in {steps}");
    assert_eq!(run(&program, "from(70) == range(70, 50070)").0, ["true"]);
}

#[test]
fn a_mistake_names_its_row() {
    let wrap = |inner: Term| (0..4).fold(inner, |inner, _| Term::app("Some", [inner]));
    let with = |usual: fn(i64) -> Term, odd: Term| {
        (0..200).map(move |n| (n, if n == 150 { odd.clone() } else { usual(n) }))
    };
    let deep =
        |n| (0..4).fold(Term::tuple([Term::int(n), Term::int(n)]), |inner, _| Term::app("Some", [inner]));
    let build = || Program::builder().text(TYPES);
    for (builder, words) in [
        (build().facts("f", with(Term::int, Term::char('a'))), "in row 151 of `f`: mismatched types"),
        (build().facts("f", with(Term::int, Term::app("Nope", []))), "in row 151 of `f`"),
        (build().facts("f", with(deep, wrap(Term::tuple([Term::int(0), Term::nil()])))), "in row 151 of `f`"),
        (build().facts("f", with(Term::int, Term::function())), "in row 151 of `f`: `<fn>` cannot"),
        (build().table("f", (0..200).map(|n| (n % 180, n))), "row 181 of `f`"),
        (build().facts("f", (0..200).map(|n| (if n == 99 { u64::MAX } else { n },))), "in row 100 of `f`"),
        (build().facts("f", (0..200).map(|n| ("a".repeat(if n == 99 { 1500 } else { n }),))), "levels deep"),
    ] {
        let errors = builder.build().unwrap_err().to_string();
        assert!(errors.contains(words), "{errors}");
    }
}

#[test]
fn attributes_and_named_fields_keep_their_meaning() {
    let point = |n: i64| {
        let (x, y) = (("x", Term::int(n / 2)), ("y", Term::app("None", [])));
        let fields = if n % 2 == 0 { [x, y] } else { [y, x] };
        (Term::app(
            Symbol::new("P").with_fields(fields.clone().map(|field| field.0)),
            fields.map(|field| field.1),
        ),)
    };
    let points = Program::builder().text(TYPES).facts("f", (0..100).map(point)).build().unwrap();
    assert!(is_given(&points));
    assert_eq!(run(&points, "f(p)").0.len(), 50);
    let rigid = members(100).text("#[rigid] fn member(String, String) -> bool;").build().unwrap();
    assert!(run(&rigid, "member(u, \"group1\")").0[0].contains("suspended"));
    let signed = Program::builder().table("f", (0..100).map(|n| (n, (n - 80) as f64 * 0.0))).build().unwrap();
    assert_eq!(run(&signed, "(f(79), f(80))").0, ["(-0.0, 0.0)"]);
}
