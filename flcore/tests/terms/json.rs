//! `serde_json::Value` as `Json`, directly and through `Serde`.

use flcore::convert::{ConvertErrorKind, Serde};
use flcore::term::Symbol;
use flcore::{FromTerm, IntoTerm, Term};
use proptest::prelude::*;
use serde_json::{Value, json};

use crate::convert::{refusal, round_trip};
use crate::samples::{MILLION, on_small_stack, seeded, var};

fn any_value() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        any::<f64>().prop_map(Value::from),
        ".{0,3}".prop_map(Value::from),
    ];
    leaf.prop_recursive(4, 30, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
            prop::collection::vec(("[aé]{0,2}", inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

fn json(name: &str, content: Term) -> Term {
    Term::app(Symbol::new(name).with_owner("Json"), [content])
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn both_ways_agree_and_come_back(value in any_value()) {
        prop_assert_eq!(Serde(Box::new(&value)).to_term(), value.to_term());
        round_trip((Serde(value.clone()), value));
    }
}

#[test]
fn it_prints_as_the_library_declares_it() {
    assert_eq!(
        json!({ "b": [1, 1.0, null], "a": "", "": true }).into_term().unwrap().to_string(),
        r#"Object(Map::from([([], Bool(true)), ("a", String([])), ("b", Array([Int(1), Float(1.0), Null]))]))"#
    );
}

#[test]
fn what_the_other_side_lacks_is_refused() {
    let large = json!({ "ids": [0, u64::MAX] });
    let infinite = json("Array", Term::list([json("Float", Term::float(f64::INFINITY))]));
    let cases = [
        (
            [large.to_term(), Serde(&large).to_term()].map(Result::unwrap_err),
            r#"at `["ids"][1]`: the number 18446744073709551615 does not fit in `i64`"#,
        ),
        (
            [refusal::<Value>(&infinite), refusal::<Serde<Value>>(&infinite)],
            "at `[0]`: JSON has no number `inf`",
        ),
    ];
    for (errors, message) in cases {
        assert_eq!(errors.map(|error| error.to_string()), [message; 2]);
    }
    assert_eq!(refusal::<Value>(json("Array", var(0))).kind(), ConvertErrorKind::Unbound);
    assert_eq!(refusal::<Value>(1).to_string(), "expected `Value`, found `1` of type `i64`");
}

#[test]
fn depth_needs_no_stack() {
    on_small_stack(|| {
        let value = (0..10_000).fold(Value::Null, |inner, _| Value::Array(vec![inner]));
        let term = value.to_term().unwrap();
        assert!(Serde(&value).to_term().as_ref() == Ok(&term));
        assert!(Value::from_term(&term).unwrap().to_term().as_ref() == Ok(&term));

        let endless = (0..MILLION).fold(term, |inner, _| json("Array", Term::list([inner])));
        assert_eq!(refusal::<Value>(&endless).kind(), ConvertErrorKind::TooDeep);
        assert_eq!(refusal::<Serde<Value>>(&endless).kind(), ConvertErrorKind::TooDeep);
    });
}
