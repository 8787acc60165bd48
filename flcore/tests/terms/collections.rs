//! Conversions of maps, sets and the other types of the standard library.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::hash::{BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};
use std::time::Duration;

use flcore::term::Symbol;
use flcore::{FromTerm, IntoTerm, Term};
use proptest::prelude::*;

use crate::convert::{refusal, round_trip};
use crate::samples::{seeded, var};

type Fixed = BuildHasherDefault<DefaultHasher>;

fn from(owner: &str) -> Symbol {
    Symbol::new("from").with_owner(owner)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn equal_contents_have_equal_terms(map: BTreeMap<Option<String>, i8>, set: BTreeSet<(bool, i16)>) {
        let hashed = (HashMap::<_, _>::from_iter(map.clone()), HashSet::<_, Fixed>::from_iter(set.clone()));
        prop_assert_eq!(hashed.to_term(), (&map, &set).to_term());
        round_trip((map, set, hashed));
    }

    #[test]
    fn the_other_types_come_back(queue: VecDeque<u8>, text: String, secs in 0..=i64::MAX as u64, nanos in 0..1_000_000_000_u32) {
        prop_assert_eq!(queue.to_term(), Vec::from(queue.clone()).to_term());
        prop_assert_eq!((Path::new(&text), Cow::from(&text)).to_term(), (&text, &text).to_term());
        round_trip((queue, PathBuf::from(&text), Cow::from(&text), Cow::from(&[1, 2][..]), Duration::new(secs, nanos)));
    }
}

#[test]
fn they_print_as_the_rules_write_them() {
    let value = (HashMap::from([(2, "b"), (1, "a")]), HashSet::from([2, 1]), Duration::from_millis(1500));
    let term = value.into_term().unwrap();
    assert_eq!(term.text_len(), term.to_string().len() as u64);
    assert_eq!(
        term.to_string(),
        r#"(Map::from([(1, "a"), (2, "b")]), Set::from([1, 2]), Duration { secs: 1, nanos: 500000000 })"#
    );
}

#[test]
fn the_last_value_of_a_key_stays() {
    let map = Term::app(from("Map"), [[(1, 'a'), (0, 'b'), (1, 'c')].into_term().unwrap()]);
    assert_eq!(BTreeMap::from_term(&map), Ok(BTreeMap::from([(0, 'b'), (1, 'c')])));
}

#[test]
fn messages_name_the_key() {
    let ports = BTreeMap::from([("web", 80), ("db", 5432)]);
    let duration = |secs, nanos| {
        Term::app(Symbol::new("Duration").with_fields(["secs", "nanos"]), [secs, nanos].map(Term::int))
    };
    let cases = [
        (refusal::<HashMap<String, u8>>(&ports), r#"at `["db"]`: the number 5432 does not fit in `u8`"#),
        (
            refusal::<BTreeMap<u8, u16>>(&ports),
            r#"at `.keys()`: expected `u8`, found `"db"` of type `String`"#,
        ),
        (refusal::<BTreeSet<u8>>([1]), "expected `BTreeSet<u8>`, found the list `[1]`"),
        (
            refusal::<BTreeMap<u8, u8>>(Term::app(from("Map"), [Term::list([Term::int(1)])])),
            "at `[0]`: expected `(key, value)`, found `1` of type `i64`",
        ),
        (
            refusal::<BTreeSet<u8>>(Term::app(from("Set"), [var(0)])),
            "expected `BTreeSet<u8>`, found the unbound",
        ),
        (
            refusal::<BTreeSet<u8>>(BTreeMap::<u8, u8>::new()),
            "expected `BTreeSet<u8>`, found `Map::from([])`",
        ),
        (refusal::<Duration>(duration(-1, 0)), "at `Duration.secs`: the number -1 does not fit in `u64`"),
        (
            Duration::MAX.into_term().unwrap_err(),
            "at `Duration.secs`: the number 18446744073709551615 does not",
        ),
    ];
    for (error, message) in cases {
        assert!(error.to_string().starts_with(message), "{error}");
    }
    assert!(Duration::from_term(&duration(i64::MAX, i64::MAX)).unwrap().as_secs() > i64::MAX as u64);
}

#[cfg(unix)]
#[test]
fn a_path_that_is_no_text_is_refused() {
    let path = Path::new(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(b"caf\xe9"));
    assert_eq!(
        path.to_term().unwrap_err().to_string(),
        r#"the path "caf\xE9" is not UTF-8, so it cannot be text"#
    );
}
