//! Values that the host gives to a goal's variables.

use flcore::{IntoTerm, Program, Query, SearchError, Term};
use flcore_macros::term;

fn query(goal: &str) -> Query {
    let rules = "enum Name { Mike } struct Pet { name: String, legs: i64 } secret() => 1;";
    Program::parse(rules).unwrap().query(goal).unwrap()
}

fn answers(query: Query) -> Vec<String> {
    query.into_iter().map(|answer| answer.unwrap().to_string()).collect()
}

#[test]
fn a_value_that_does_not_fit_is_refused() {
    let query = query("map(|pet| pet.legs + n, pets)");
    let refusal = |name, value: Term| query.bind(name, value).unwrap_err().to_string();
    assert_eq!(refusal("pet", term!(1)), "the goal has no variable `pet`; it has `n`, `pets`");
    assert!(refusal("n", term!("1")).contains("expected `i64`"));
    assert!(refusal("pets", term!([Pet { name: "" }])).contains("`legs` is missing"));
    let wrong_field = refusal("pets", term!([Pet { name: "", legs: 'x' }]));
    assert!(["legs", "`i64`", "`char`"].iter().all(|part| wrong_field.contains(part)), "{wrong_field}");
    assert!(query.bind("n", u64::MAX).unwrap_err().to_string().contains("i64"));
    assert_eq!(query.bind("n", 1).unwrap().bind("n", 2).unwrap_err().to_string(), "`n` has a value already");
}

#[test]
fn values_of_one_unknown_type_must_agree() {
    let first = query("a == b").bind("a", 1).unwrap();
    assert!(first.bind("b", 'x').is_err());
    assert_eq!(answers(first.bind("b", 1).unwrap()), ["true"]);
}

#[test]
fn text_that_looks_like_rules_stays_data() {
    for text in ["secret()", "\" ++ fail() ++ \"", "x); evil() => 1; //", "Mike", "_0", ""] {
        let mut search = query("text ++ \"\"").bind("text", text).unwrap().search().values::<String>();
        assert_eq!(search.next().unwrap().unwrap(), text);
    }
    assert!(query("n + 0").bind("n", term!(secret())).is_err());
}

#[test]
fn a_constructor_and_its_name_stay_apart() {
    for value in [term!(Mike), "Mike".into_term().unwrap()] {
        assert_eq!(answers(query("x").bind("x", &value).unwrap()), [value.to_string()]);
    }
    assert!(query("x == Mike").bind("x", "Mike").is_err());
}

#[test]
fn holes_are_variables_shared_by_all_values() {
    let query = query("a =:= b").bind("a", term!([_7, 2, .._3])).unwrap();
    assert_eq!(
        answers(query.bind("b", term!([_5, _7, _9])).unwrap()),
        ["{a = [2, 2, _0], b = [2, 2, _0]} true"]
    );
    assert!(answers(query.bind("b", term!([1, _7])).unwrap()).is_empty());
}

#[test]
fn an_answer_with_holes_is_a_term_and_the_search_goes_on() {
    let query = query("[1, _] ? [2]");
    let typed = Vec::from_iter(query.search().values::<Vec<i64>>());
    assert!(matches!(&typed[..], [Err(SearchError::Convert(_)), Ok(two)] if *two == [2]));
    assert_eq!(query.search().values::<Vec<Term>>().next().unwrap().unwrap(), [term!(1), term!(_0)]);
}

#[test]
fn a_run_of_numbers_is_counted_in_the_way_to_a_mismatch() {
    let query = query("xs ++ [0]");
    let numbers = || [1, i64::MAX, 3, 4].map(Term::int).into_iter();
    let mixed = Term::list(numbers().chain([Term::char('a')]));
    assert!(query.bind("xs", mixed).unwrap_err().path().ends_with("[4]"));
    let whole = query.bind("xs", Term::list(numbers())).unwrap();
    assert_eq!(answers(whole), ["[1, 9223372036854775807, 3, 4, 0]"]);
}

#[test]
fn text_is_a_list_of_characters_and_nothing_else() {
    let bound =
        |goal, value: Term| query(goal).bind("x", value).map(answers).map_err(|error| error.to_string());
    let shared = term!("né");
    assert_eq!(
        bound("concat(x)", term!([#shared, "", ['a', ..#shared], #shared])).unwrap(),
        [r#""néanéné""#]
    );
    assert_eq!(
        bound("x ++ [1]", term!("ab")).unwrap_err(),
        "at `[0]`: expected `i64`, found `'a'` of type `char`"
    );
    assert_eq!(
        bound("x", term!(["a", [1]])).unwrap_err(),
        "at `[1][0]`: expected `char`, found `1` of type `i64`"
    );
}

#[test]
fn one_symbol_is_checked_at_each_of_its_types() {
    let value = ([Some(1), Some(2)], [Some('a')]);
    assert_eq!(answers(query("x").bind("x", value).unwrap()), ["([Some(1), Some(2)], [Some('a')])"]);
    let some = flcore::term::Symbol::new("Some");
    let uneven = Term::list([Term::app(&some, [term!(1)]), Term::app(&some, [term!(1), term!(2)])]);
    assert!(query("x").bind("x", uneven).unwrap_err().to_string().ends_with("`Some` has 1 field"));
}
