//! Conversions of standard types, their messages, and their limits.

use std::fmt::Debug;
use std::rc::Rc;
use std::sync::Arc;

use flcore::convert::{ConvertErrorKind, Fields, MAX_COPIES, MAX_NESTING, construct};
use flcore::term::{Opaque, Var};
use flcore::{ConvertError, FromTerm, IntoTerm, Term};
use proptest::prelude::*;

use crate::samples::{MILLION, any_term, constant, doubled, numeral, on_small_stack, seeded, var};

pub fn round_trip<T: IntoTerm + FromTerm + PartialEq + Debug>(value: T) {
    assert_eq!(value.to_term().and_then(|term| T::from_term(&term)), Ok(value));
}

pub fn refusal<T: FromTerm>(term: impl IntoTerm) -> ConvertError {
    T::from_term(&term.into_term().unwrap()).err().unwrap()
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn scalars_and_tuples_come_back(
        (a, b, c, d, e) in any::<(i8, i16, i32, i64, isize)>(),
        (f, g, h, i, j) in any::<(u8, u16, u32, bool, char)>(),
        floats in any::<(f32, f64)>(),
    ) {
        round_trip((a, b, c, d, e, f, g, h, i, j, (a,), ()));
        let back = <(f32, f64)>::from_term(&floats.into_term()?)?;
        prop_assert_eq!((back.0.to_bits(), back.1.to_bits()), (floats.0.to_bits(), floats.1.to_bits()));
    }

    #[test]
    fn wide_integers_convert_exactly_if_they_fit(small in 0..=i64::MAX, bits: u128, shift in 0..128_u32) {
        round_trip((small as u64, small as u128, -i128::from(small), small as usize));
        let wide = bits >> shift;
        let expected = i64::try_from(wide).map(Term::int).map_err(|_| ConvertErrorKind::OutOfRange);
        prop_assert_eq!(wide.into_term().map_err(|error| error.kind()), expected);
    }

    #[test]
    fn containers_come_back(items: Vec<Option<Result<i32, [char; 2]>>>, text: String, term in any_term()) {
        round_trip((items.clone(), Box::new(text.clone()), Rc::new(term), Arc::<[_]>::from(items.clone())));
        round_trip(Box::<str>::from(text.clone()));
        prop_assert_eq!(items.as_slice().into_term(), items.to_term());
        prop_assert_eq!(text.as_str().into_term(), Ok(Term::text(&text)));
    }
}

#[test]
fn lookalikes_stay_apart() {
    round_trip((String::new(), Vec::<i64>::new(), "Mike".to_owned(), constant("Mike"), Some(None::<()>)));
    round_trip((Opaque::new("Handle", 1), Var::new(3)));
    assert_eq!(refusal::<String>(constant("Mike")).to_string(), "expected `String`, found `Mike`");
    assert_eq!(refusal::<bool>(constant("true")).kind(), ConvertErrorKind::Mismatch);
    assert_eq!(refusal::<Option<i64>>("None").kind(), ConvertErrorKind::Mismatch);
}

#[test]
fn messages_name_the_place_and_both_types() {
    let cases = [
        (refusal::<Vec<u8>>([1, 256]), "at `[1]`: the number 256 does not fit in `u8`"),
        (refusal::<Vec<Option<bool>>>(3), "expected `Vec<Option<bool>>`, found `3` of type `i64`"),
        (
            refusal::<Vec<Option<bool>>>([Some('x')]),
            "at `[0].Some.0`: expected `bool`, found `'x'` of type `char`",
        ),
        (refusal::<Option<i64>>(Ok::<_, ()>(1)), "expected `Option<i64>`, found `Ok(1)` of type `Result`"),
        (refusal::<(i64,)>((1, 2)), "expected `(i64,)`, found the tuple `(1, 2)`"),
        (refusal::<[i64; 3]>([1, 2]), "expected `[i64; 3]`, found the list `[1, 2]`: its length is 2"),
        (refusal::<f32>(1.5_f64), "expected `f32`, found an opaque value of type `f64`"),
        (refusal::<char>(Term::function()), "expected `char`, found a function"),
        (
            (0, [u64::MAX]).into_term().unwrap_err(),
            "at `.1[0]`: the number 18446744073709551615 does not fit in `i64`",
        ),
    ];
    for (error, message) in cases {
        assert_eq!(error.to_string(), message);
    }
}

#[test]
fn an_unbound_variable_has_its_own_error() {
    let error = refusal::<Vec<i64>>(Term::cons(Term::int(1), var(0)));
    assert_eq!((error.kind(), error.path().as_str()), (ConvertErrorKind::Unbound, "[1..]"));
    assert!(error.to_string().contains("the unbound variable `_0`; ask for a `Term`"));
    assert_eq!(Vec::<Term>::from_term(&Term::list([var(0)])), Ok(vec![var(0)]));
}

#[test]
fn a_big_term_is_abbreviated() {
    for term in [doubled(100, Term::nil()), Term::text(&"é".repeat(1000))] {
        let message = refusal::<i64>(term).to_string();
        assert!(message.contains('…') && message.chars().count() < 120, "{message}");
    }
}

/// Written without `Fields` and `construct`, so that only its `Box` guards it.
struct Nat(Option<Box<Nat>>);

impl FromTerm for Nat {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        term.arguments().first().map(Box::from_term).transpose().map(Nat)
    }
}

#[derive(Clone)]
struct Tree(Vec<Rc<Tree>>);

impl IntoTerm for Tree {
    fn to_term(&self) -> Result<Term, ConvertError> {
        construct("f", &self.0.iter().map(|child| child as &dyn IntoTerm).collect::<Vec<_>>())
    }
}

impl FromTerm for Tree {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let fields = Fields::of::<Self>(term, "Tree")?;
        (0..fields.count()).map(|index| fields.get(index)).collect::<Result<_, _>>().map(Tree)
    }
}

/// `Fields::of` counts as two levels, and `Rc` as one.
const DEEPEST_TREE: usize = (MAX_NESTING - 2) / 3;

#[test]
fn hand_written_reading_stops_at_the_stated_depth() {
    on_small_stack(|| {
        let deepest = Tree::from_term(&numeral(DEEPEST_TREE, constant("z"))).ok().unwrap();
        assert_eq!(deepest.to_term().map(|term| term.depth()), Ok(DEEPEST_TREE));

        let error = refusal::<Tree>(numeral(DEEPEST_TREE + 1, constant("z")));
        assert_eq!(error.kind(), ConvertErrorKind::TooDeep);
        assert!(error.to_string().len() < 250);
        assert!(matches!(Nat::from_term(&numeral(10_000, constant("z"))), Ok(Nat(Some(_)))));
        assert_eq!(refusal::<Nat>(numeral(MILLION, constant("z"))).kind(), ConvertErrorKind::TooDeep);
    });
}

#[test]
fn reading_that_calls_itself_stops_before_the_stack_ends() {
    struct Length(usize);

    impl FromTerm for Length {
        fn from_term(term: &Term) -> Result<Self, ConvertError> {
            let (_fields, bulk) = (Fields::of::<Self>(term, "Nat")?, std::hint::black_box([0; 100]));
            let inner = term.arguments().first().map(Self::from_term).transpose()?;
            Ok(Self(inner.map_or(0, |inner| inner.0 + 1) + std::hint::black_box(&bulk)[0]))
        }
    }

    on_small_stack(|| {
        assert_eq!(Length::from_term(&numeral(250, constant("z"))).map(|length| length.0), Ok(250));
        assert_eq!(refusal::<Length>(numeral(10_000, constant("z"))).kind(), ConvertErrorKind::TooDeep);
    });
}

/// Each level calls itself, and the last one calls the closure.
struct Nested<'a>(usize, &'a dyn Fn() -> Result<Term, ConvertError>);

impl IntoTerm for Nested<'_> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        if self.0 == 0 { self.1() } else { (Nested(self.0 - 1, self.1),).to_term() }
    }
}

#[test]
fn deep_writing_leaves_room_for_reading_and_survives_a_panic() {
    on_small_stack(|| {
        let read = || Tree::from_term(&numeral(DEEPEST_TREE, constant("z")))?.to_term();
        for depth in [100, 1_000, 10_000, 100_000] {
            assert_eq!(Nested(depth, &read).to_term().map(|term| term.depth()), Ok(depth + DEEPEST_TREE));
        }
        let broken = || Nested(50_000, &|| std::panic::resume_unwind(Box::new(()))).to_term();
        let recover = || {
            assert!(std::panic::catch_unwind(broken).is_err());
            read()
        };
        assert!(Nested(1, &recover).to_term().is_ok());
    });
}

#[test]
fn a_list_is_one_level_however_long() {
    on_small_stack(|| {
        let numbers = Vec::from_iter(0..MILLION);
        assert!(Vec::from_term(&numbers.to_term().unwrap()) == Ok(numbers));
    });
}

/// Reads nothing, so that a test can count to the limit quickly.
struct Ignored;

impl FromTerm for Ignored {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        Fields::of::<Self>(term, "Ignored").map(|_| Ignored)
    }
}

#[test]
fn reading_is_limited_by_copies_and_not_by_size() {
    let row = Term::app("Row", vec![Term::int(0); MAX_COPIES / 100]);
    assert!(Vec::<Ignored>::from_term(&Term::list(vec![row.clone(); 101])).is_ok());
    assert_eq!(refusal::<Vec<Ignored>>(vec![row; 102]).kind(), ConvertErrorKind::TooLarge);
    assert!(<(Term,)>::from_term(&Term::tuple([doubled(100, Term::nil())])).is_ok());
}

#[test]
fn writing_is_limited_by_copies() {
    let shared = (0..60).fold(Rc::new(Tree(Vec::new())), |tree, _| Rc::new(Tree(vec![tree; 1000])));
    assert_eq!(shared.into_term().err().map(|error| error.kind()), Some(ConvertErrorKind::TooLarge));
}

#[test]
fn a_panic_in_a_conversion_uses_up_no_depth() {
    struct Broken;
    impl IntoTerm for Broken {
        fn to_term(&self) -> Result<Term, ConvertError> {
            std::panic::resume_unwind(Box::new(()))
        }
    }
    for _ in 0..MAX_NESTING {
        assert!(std::panic::catch_unwind(|| [Some(Broken)].into_term()).is_err());
    }
    round_trip([Some(1)]);
}
