//! Types that cross by serde's traits, held against the derives.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::path::PathBuf;
use std::time::Duration;

use flcore::convert::Serde;
use flcore::{FromTerm, IntoTerm};
use flcore_macros::{FromTerm, IntoTerm, rules};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

#[derive(Debug, PartialEq, Serialize, Deserialize, IntoTerm, FromTerm)]
struct Unit;

#[derive(Debug, PartialEq, Serialize, Deserialize, IntoTerm, FromTerm)]
struct Id<T>(T);

#[derive(Debug, PartialEq, Serialize, Deserialize, IntoTerm, FromTerm)]
struct Pair(char, u128);

#[derive(Debug, PartialEq, Serialize, Deserialize, IntoTerm, FromTerm)]
enum Form {
    Bare,
    Braces {},
    Structs(Unit, Id<[u8; 2]>, Pair),
    One(Result<(), (bool,)>),
    Lists {
        none: [i8; 0],
        boxed: Box<[Option<i8>; 2]>,
        queue: VecDeque<String>,
        borrowed: Cow<'static, [[u8; 1]]>,
    },
    Tables {
        r#type: HashMap<String, BTreeSet<i8>>,
        ordered: BTreeMap<(u8, u8), HashSet<u8>>,
    },
    Others(PathBuf, Duration, Option<Value>),
}

#[test]
fn serde_gives_the_terms_that_the_derives_give() {
    let forms = vec![
        Form::Bare,
        Form::Braces {},
        Form::Structs(Unit, Id([1, 2]), Pair('é', 3)),
        Form::One(Ok(())),
        Form::One(Err((true,))),
        Form::Lists {
            none: [],
            boxed: Box::new([None, Some(1)]),
            queue: [String::new()].into(),
            borrowed: vec![[1]].into(),
        },
        Form::Tables {
            r#type: (0..20).map(|n| (n.to_string(), [n, -n].into())).collect(),
            ordered: [((1, 2), (0..20).collect())].into(),
        },
        Form::Others("/tmp".into(), Duration::from_millis(1500), Some(json!({ "a": [1.5, "", null] }))),
    ];
    let (derived, serialized) = (forms.to_term().unwrap(), Serde(&forms).to_term().unwrap());
    // Their tables have the owners too.
    assert_eq!(serde_json::to_string(&derived).unwrap(), serde_json::to_string(&serialized).unwrap());
    assert_eq!(Serde::from_term(&derived), Ok(Serde(forms)));
}

mod model {
    #[derive(Debug, PartialEq, serde::Serialize, serde::Deserialize)]
    pub struct Parcel {
        pub grams: u32,
        pub price: f64,
    }
}

type Parcel = Serde<model::Parcel>;

rules! {
    #[deny(rules)]
    #[host_types(Parcel)]
    mod post {
        struct Parcel { grams: i64, price: f64 }
        pub fn doubled(Parcel) -> Parcel;
        doubled(Parcel { grams, price }) => Parcel { grams: 2 * grams, price: 2.0 * price };
    }
}

#[test]
fn an_alias_makes_it_a_host_type() {
    let answer = post::doubled(Serde(model::Parcel { grams: 20, price: 1.25 })).next();
    assert_eq!(answer.unwrap().unwrap().0, model::Parcel { grams: 40, price: 2.5 });
}
