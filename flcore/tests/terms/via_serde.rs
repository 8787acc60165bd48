//! Types that cross by serde's traits. `tests/embedding` holds them against the derives.

use std::collections::{BTreeMap, BTreeSet, HashSet, VecDeque};
use std::net::Ipv4Addr;

use flcore::convert::{ConvertErrorKind, MAX_NESTING, Serde};
use flcore::term::Symbol;
use flcore::{FromTerm, IntoTerm, Term};
use serde::{Deserialize, Serialize};

use crate::convert::{refusal, round_trip};
use crate::samples::{MILLION, constant, on_small_stack, var};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
enum Expr {
    Nil,
    Neg(Box<Expr>),
    Add(Box<Expr>, Box<Expr>),
    Call { name: String, arguments: Vec<Expr> },
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename = "Server")]
struct Settings {
    #[serde(rename = "host")]
    address: Ipv4Addr,
    #[serde(skip_serializing_if = "Option::is_none")]
    name: Option<String>,
    #[serde(skip)]
    cache: u8,
    ports: Ports,
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
struct Ports(HashSet<u16>);

#[test]
fn attributes_apply() {
    let settings =
        Settings { address: Ipv4Addr::LOCALHOST, name: None, cache: 0, ports: Ports([3, 1, 2].into()) };
    assert_eq!(
        Serde(&settings).to_term().unwrap().to_string(),
        r#"Server { host: "127.0.0.1", name: None, ports: Set::from([1, 2, 3]) }"#
    );
    round_trip(Serde(settings));
}

#[derive(Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
enum Loose {
    Number(i64),
    Expr(Expr),
    Many(Vec<Loose>),
    Rest { pair: (char, f64), maybe: Option<bool>, set: BTreeSet<u8>, map: BTreeMap<u8, ()> },
}

#[test]
fn types_that_do_not_say_what_they_want_come_back() {
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    #[serde(tag = "kind")]
    enum Tagged {
        Circle { radius: u8 },
    }
    #[derive(Debug, PartialEq, Serialize, Deserialize)]
    struct Flat {
        id: u8,
        #[serde(flatten)]
        rest: BTreeMap<String, u8>,
    }

    let call = Expr::Call { name: "f".into(), arguments: vec![Expr::Neg(Box::new(Expr::Nil))] };
    let rest = Loose::Rest { pair: ('a', 0.5), maybe: Some(true), set: [1].into(), map: [(1, ())].into() };
    let sum = Expr::Add(Box::new(call), Box::new(Expr::Nil));
    round_trip(Serde(Loose::Many(vec![Loose::Number(1), Loose::Expr(sum), rest])));
    round_trip(Serde((Tagged::Circle { radius: 1 }, Flat { id: 1, rest: [("x".into(), 2)].into() })));
}

#[test]
fn messages_give_the_path() {
    let call = |fields: &[&str], values: Vec<Term>| {
        Term::app(Symbol::new("Call").with_fields(fields.to_vec()), values)
    };
    let both = ["name", "arguments"];
    let cases = [
        (
            refusal::<Serde<Expr>>(call(&both, vec![Term::text("f"), Term::list([constant("Mul")])])),
            "at `Call.arguments[0]`: expected `Expr`, found `Mul`",
        ),
        (refusal::<Serde<Expr>>(call(&both[..1], vec![Term::nil()])), "missing field `arguments`"),
        (
            refusal::<Serde<Expr>>(call(&both, vec![var(0), var(1)])),
            "at `Call.name`: expected `String`, found the unbound",
        ),
        (
            refusal::<Serde<Expr>>(constant("Neg")),
            "expected `Expr`, found `Neg`: in Rust, `Neg` has 1 unnamed field",
        ),
        (refusal::<Serde<Settings>>(constant("Nil")), "expected `Settings`, found `Nil`"),
        (
            refusal::<Serde<[u8; 1]>>([1, 2]),
            "expected `[u8; 1]`, found the list `[1, 2]`: it has too many items",
        ),
        (refusal::<Serde<(u8,)>>((1, 2)), "expected `(u8,)`, found the tuple `(1, 2)`"),
        (
            Serde(BTreeMap::from([('k', Some([u64::MAX]))])).to_term().unwrap_err(),
            "at `['k'].Some.0[0]`: the number 18446744073709551615 does not fit in `i64`",
        ),
    ];
    for (error, message) in cases {
        assert!(error.to_string().starts_with(message), "{error}");
    }
}

#[test]
fn the_limits_hold() {
    #[derive(Deserialize)]
    struct Queue(VecDeque<Queue>);

    on_small_stack(|| {
        let queue =
            |depth| (0..depth).fold(Term::nil(), |inner, _| Term::list([Term::app("Queue", [inner])]));
        let deepest = Serde::<VecDeque<Queue>>::from_term(&queue(MAX_NESTING / 3));
        assert!(deepest.is_ok_and(|Serde(queues)| queues[0].0.len() == 1));
        assert_eq!(
            refusal::<Serde<VecDeque<Queue>>>(queue(MAX_NESTING / 3 + 1)).kind(),
            ConvertErrorKind::TooDeep
        );

        let tree =
            (0..10_000).fold(Expr::Nil, |inner, _| Expr::Call { name: "f".into(), arguments: vec![inner] });
        let term = Serde(tree).to_term().unwrap();
        assert!(Serde::<Expr>::from_term(&term).unwrap().to_term() == Ok(term));

        let negated = (0..MILLION).fold(constant("Nil"), |inner, _| Term::app("Neg", [inner]));
        assert_eq!(refusal::<Serde<Expr>>(negated).kind(), ConvertErrorKind::TooDeep);
        let lists = |depth| (0..depth).fold(Term::int(0), |inner, _| Term::list([inner]));
        assert!(Serde::<Loose>::from_term(&lists(128)).is_ok());
        assert_eq!(refusal::<Serde<Loose>>(lists(129)).kind(), ConvertErrorKind::TooDeep);
        let text = Term::text(&"x".repeat(10_000));
        assert_eq!(refusal::<Serde<Vec<String>>>(vec![text; 2_000]).kind(), ConvertErrorKind::TooLarge);
    });
}
