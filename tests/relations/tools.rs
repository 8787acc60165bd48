//! Relations in the macros, in printing, in the cost semantics and in the transformers.

use flcore::narrowing::Trs;
use flcore::prolog::Translator;
use flcore::{Facts, Limit};
use flpe::specialize::Specializer;
use testkit::CaseFile;

use crate::{lines, parse, search};

flcore_macros::rules! {
    mod shop {
        enum Size { Small, Large }
        enum Parts { One, Both(Parts, Parts) }
        #[stored(item, size, price)] fn price(String, Size) -> i64;
        #[stored] fn made_of([i64], Option<char>) -> Parts;
        #[stored] fn open() -> bool;

        #[tabled(min)]
        pub fn cheapest(String) -> i64;
        cheapest(item) if open() => price(item, _);
    }
}

#[test]
fn a_macro_makes_typed_facts() {
    use shop::{Parts, Size};
    let mut facts = shop::Facts::new();
    assert_eq!(
        facts.price().extend([("tea", Size::Large, 5), ("tea", Size::Small, 3), ("tea", Size::Small, 3)]),
        2
    );
    assert!(facts.open().insert() && !facts.open().insert());
    let before = facts.clone();
    assert!(
        facts.price().remove(String::from("tea"), Size::Small, 3)
            && facts.price().contains("tea", &Size::Large, 5)
    );
    assert_eq!(
        [&before, &facts].map(|facts| shop::cheapest("tea").facts(facts).next().unwrap().unwrap()),
        [3, 5]
    );
    assert_eq!(Vec::from_iter(facts.price().rows()), [("tea".to_owned(), Size::Large, 5)]);

    assert_eq!(facts.made_of().insert([1, 2], Some('x'), Parts::One), Ok(true));
    let deep = (0..2000).fold(Parts::One, |parts, _| Parts::Both(parts.into(), Parts::One.into()));
    assert_eq!(facts.made_of().insert([], None, &deep), Ok(true));
    assert_eq!(facts.made_of().remove([], None, &deep), Ok(true));
    assert_eq!(facts.made_of().rows().next(), Some(Ok((vec![1, 2], Some('x'), Parts::One))));
    facts.made_of().clear();
    assert_eq!(facts.made_of().count(), 0);
}

#[test]
fn printing_the_transformers_and_the_cost_semantics_keep_the_cases() {
    for file in ["relations", "library"].into_iter().flat_map(CaseFile::all_in) {
        let program = file.program();
        file.assert_holds_on(&parse(&program.to_string()));
        file.assert_holds_on(flpe::optimize(&program).unwrap().program());
        for case in file.cases.iter().filter(|case| case.error.is_none() && !case.goal.contains("exists =:="))
        {
            let meter = flpe::cost(&program, &case.goal).unwrap();
            assert_eq!(
                Vec::from_iter(meter.answers().map(|found| found.unwrap().answer().to_string())),
                case.lines,
                "{}",
                case.goal
            );
            let names =
                Vec::from_iter(program.query(&case.goal).unwrap().variables().map(String::from)).join(", ");
            let program = parse(&format!("{} entry({names}) => {};", file.text, case.goal));
            let report = Specializer::new().run_in_place(&program, "entry").unwrap();
            let residual = report.program().query(&format!("entry({names})")).unwrap();
            assert_eq!(lines(residual.search()).len(), case.lines.len(), "{}", case.goal);
        }
    }
}

#[test]
fn facts_reach_the_cost_semantics_and_a_transformed_program() {
    let text = "#[stored(name, year)] fn born(String) -> i64; #[tabled] up(n) => up(n + 1); years(xs) => map(|x| born(x) + 1, xs);";
    let program = parse(text);
    let mut facts = Facts::new(&program);
    facts.extend("born", [("ada", 1815), ("bo", 1900)]).unwrap();
    let meter = flpe::cost(&program, "years([x])").unwrap().facts(&facts);
    let wanted = [r#"{x = "ada"} [1816]"#, r#"{x = "bo"} [1901]"#];
    assert_eq!(Vec::from_iter(meter.answers().map(|found| found.unwrap().answer().to_string())), wanted);
    let report = Specializer::new().run_in_place(&program, "years").unwrap();
    assert_eq!(lines(search(report.program(), "years([x])", &facts)), wanted);
    assert!(report.program().to_string().contains("#[stored(name, year)]\nfn born(String) -> i64;"));
    let endless = flpe::cost(&program, "up(0) + 1").unwrap().max_steps(10_000);
    assert!(matches!(endless.answers().next(), Some(Err(flpe::Error::Limit(Limit::Steps)))));

    for (goal, mark) in [("born(x)", "`#[stored]`"), ("up(0)", "`#[tabled]`")] {
        assert!(Translator::new().run(&program, goal).unwrap_err().to_string().contains(mark));
        assert!(Trs::from_program(&program).unwrap_err().to_string().contains(mark));
    }
}
