//! The derived conversions.

use std::collections::{BTreeMap, HashMap, VecDeque};
use std::fmt::Debug;
use std::sync::Arc;

use flcore::convert::{ConvertErrorKind, MAX_NESTING};
use flcore::term::{Symbol, View};
use flcore::{FromTerm, IntoTerm, Term};
use flcore_macros::{FromTerm, IntoTerm, term};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
enum Tree<T> {
    Leaf,
    Node(Box<Tree<T>>, T, Box<Self>),
    Rose { r#type: T, children: Vec<Tree<T>> },
}

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
struct Team {
    name: String,
    members: Vec<Person>,
}

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
struct Person {
    name: Name,
    age: Years,
}

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
enum Name {
    Mike,
    Other(String),
}

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
struct Years(u8);

#[derive(Debug, PartialEq, IntoTerm, FromTerm)]
struct Unit;

#[derive(Clone, Debug, PartialEq, IntoTerm, FromTerm)]
#[term(opaque)]
struct Handle<T>(Arc<T>);

fn round_trip<T: IntoTerm + FromTerm + PartialEq + Debug>(value: T) {
    assert_eq!(value.to_term().and_then(|term| T::from_term(&term)), Ok(value));
}

fn message<T: FromTerm + Debug>(term: Term) -> String {
    T::from_term(&term).unwrap_err().to_string()
}

fn symbol(term: &Term) -> &Symbol {
    let View::App(symbol, _) = term.view() else { panic!("{term} is no application") };
    symbol
}

fn on_small_stack(test: impl FnOnce() + Send + 'static) {
    std::thread::Builder::new().stack_size(2 << 20).spawn(test).unwrap().join().unwrap();
}

fn trees() -> impl Strategy<Value = Tree<Option<i32>>> {
    Just(Tree::Leaf).prop_recursive(4, 24, 3, |inner| {
        prop_oneof![
            (inner.clone(), any::<Option<i32>>(), inner.clone()).prop_map(|(left, label, right)| Tree::Node(
                left.into(),
                label,
                right.into()
            )),
            (any::<Option<i32>>(), prop::collection::vec(inner, 0..3))
                .prop_map(|(r#type, children)| Tree::Rose { r#type, children }),
        ]
    })
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1994), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn recursive_enums_come_back(tree in trees()) {
        round_trip(tree);
    }

    #[test]
    fn structs_come_back(name: String, members: Vec<(Option<String>, u8)>) {
        let name_for = |name: Option<String>| name.map_or(Name::Mike, Name::Other);
        let person = |(name, age)| Person { name: name_for(name), age: Years(age) };
        round_trip((Unit, Team { name, members: members.into_iter().map(person).collect() }));
    }
}

#[test]
fn symbols_carry_names_and_are_built_once() {
    let [first, second] =
        [1, 2].map(|r#type| Tree::Rose { r#type, children: vec![Tree::Leaf] }.into_term().unwrap());
    assert_eq!(first.to_string(), "Rose { type: 1, children: [Leaf] }");
    assert_eq!(symbol(&first).owner(), Some("Tree"));
    assert!(std::ptr::eq(symbol(&first).name(), symbol(&second).name()));
}

#[test]
fn a_constructor_is_not_its_name() {
    round_trip((Name::Mike, Name::Other("Mike".into())));
    assert_eq!(message::<Name>(term!("Mike")), r#"expected `Name`, found `"Mike"` of type `String`"#);
}

#[test]
fn fields_are_found_by_name() {
    let person = Person::from_term(&term!(Person { age: Years(7), name: Mike }));
    assert_eq!(person, Ok(Person { name: Name::Mike, age: Years(7) }));
}

#[test]
fn a_mismatch_names_the_path_and_both_types() {
    let person = Person { name: Name::Mike, age: Years(7) }.into_term().unwrap();
    let age = flcore::term::Position::from_iter([1, 0]);
    let wrong = person.replace_at(&age, term!("seven")).unwrap();
    assert_eq!(
        message::<Team>(term!(Team { name: "", members: [#person, #wrong] })),
        r#"at `Team.members[1].age.0`: expected `u8`, found `"seven"` of type `String`"#
    );
    assert_eq!(message::<Tree<i8>>(term!(Twig)), "expected `Tree<i8>`, found `Twig`");
    assert_eq!(message::<Tree<i8>>(term!(Plant::Leaf)), "expected `Tree<i8>`, found `Leaf` of type `Plant`");
}

#[test]
fn the_fields_must_be_the_same() {
    let cases = [
        (message::<Person>(term!(Person { name: Mike })), "the field `age` is missing"),
        (message::<Person>(term!(Person(Mike, Years(1)))), "the field `name` is missing"),
        (
            message::<Person>(term!(Person { name: Mike, age: _0, hat: () })),
            "the Rust type has no field `hat`",
        ),
        (message::<Years>(term!(Years(1, 2))), "in Rust, `Years` has 1 unnamed field"),
        (message::<Years>(term!(Years { count: 1 })), "in Rust, `Years` has 1 unnamed field"),
    ];
    for (message, reason) in cases {
        assert!(message.ends_with(reason), "{message}");
    }
}

#[test]
fn an_opaque_value_passes_untouched() {
    let handle = Handle(Arc::new(std::time::Duration::ZERO));
    let term = handle.to_term().unwrap();
    assert_eq!(term.to_string(), "<Handle>");
    assert!(Arc::ptr_eq(&Handle::from_term(&term).unwrap().0, &handle.0));
    assert_eq!(message::<Handle<u8>>(term), "expected `Handle<u8>`, found an opaque value of type `Handle`");
}

#[test]
fn depth_is_refused_exactly_past_the_limit() {
    on_small_stack(|| {
        let nested = |levels| (1..levels).fold(term!(Leaf), |inner, _| term!(Node(#inner, "", Leaf)));
        let deepest = Tree::<String>::from_term(&nested(MAX_NESTING)).unwrap();
        assert!(deepest.into_term() == Ok(nested(MAX_NESTING)));
        for levels in [MAX_NESTING + 1, 1_000_000] {
            assert_eq!(
                Tree::<String>::from_term(&nested(levels)).unwrap_err().kind(),
                ConvertErrorKind::TooDeep
            );
        }
    });
}

#[test]
fn the_deepest_value_of_any_container_can_be_dropped() {
    /// Reads as deep a value as it can, and drops it. So does a reading that fails after it.
    fn deepest<T: FromTerm>(wrap: fn(Term) -> Term) -> usize {
        let terms = Vec::from_iter(
            std::iter::successors(Some(term!(End)), |inner| Some(wrap(inner.clone()))).take(MAX_NESTING + 1),
        );
        let depth = terms.partition_point(|term| T::from_term(term).is_ok()) - 1;
        assert!(<(T, bool)>::from_term(&term!((#(terms[depth - 1]), 0))).is_err());
        depth
    }

    macro_rules! deepest {
        ($container:ty, |$inner:ident| $term:expr) => {{
            #[derive(FromTerm)]
            #[expect(dead_code, reason = "it is only dropped")]
            enum Nest {
                End,
                In($container),
            }
            deepest::<Nest>(|$inner| term!(In(#($term))))
        }};
    }

    on_small_stack(|| {
        let depths = [
            deepest!(Box<Self>, |inner| inner),
            deepest!(Option<Box<Self>>, |inner| term!(Some(#inner))),
            deepest!(Arc<Self>, |inner| inner),
            deepest!(Vec<Self>, |inner| term!([#inner])),
            deepest!(VecDeque<Self>, |inner| term!([#inner])),
            deepest!(BTreeMap<u8, Self>, |inner| term!(Map::from([(0, #inner)]))),
            deepest!(HashMap<u8, Self>, |inner| term!(Map::from([(0, #inner)]))),
        ];
        assert_eq!(depths, [1, 2, 2, 2, 3, 9, 9].map(|levels| (MAX_NESTING - 1) / levels));
    });
}

#[test]
fn writing_stops_at_a_million_levels() {
    #[derive(IntoTerm)]
    struct Chain(Option<Box<Chain>>);

    impl Drop for Chain {
        fn drop(&mut self) {
            while let Some(mut next) = self.0.take() {
                self.0 = next.0.take();
            }
        }
    }

    on_small_stack(|| {
        let chain = |links| (0..links).fold(Chain(None), |chain, _| Chain(Some(Box::new(chain))));
        assert_eq!(chain(100_000).into_term().map(|term| term.depth()), Ok(200_001));
        assert_eq!(chain(500_000).into_term().unwrap_err().kind(), ConvertErrorKind::TooDeep);
    });
}

#[test]
fn a_bulky_type_does_not_run_out_of_stack() {
    #[derive(Debug, PartialEq, FromTerm)]
    struct Bulky([i64; 1000], Option<Box<Bulky>>);

    on_small_stack(|| {
        let row = term!(#([0; 1000]));
        let term = (0..200).fold(term!(Bulky(#row, None)), |inner, _| term!(Bulky(#row, Some(#inner))));
        assert_eq!(
            std::iter::successors(Some(&Bulky::from_term(&term).unwrap()), |it| it.1.as_deref()).count(),
            201
        );
    });
}

#[test]
fn an_exponential_term_is_refused() {
    let term = (0..100).fold(term!(Leaf), |inner, _| term!(Node(#inner, (), #inner)));
    assert_eq!(
        Tree::<()>::from_term(&term).err().map(|error| error.kind()),
        Some(ConvertErrorKind::TooLarge)
    );
}
