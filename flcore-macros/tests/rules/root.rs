//! Each kind of path that names flcore. The crate's docs show that nothing goes round it.

use crate::all;

pub(crate) use flcore as engine;

macro_rules! exported {
    ($path:path) => {
        #[derive(flcore_macros::IntoTerm, flcore_macros::FromTerm)]
        #[term(crate = $crate::root::engine)]
        pub struct Unit;

        flcore_macros::rules! {
            #[flcore(crate = $crate::root::engine)]
            mod by_macro { pub fn one() -> i64; one() => 1; }
        }

        fn two() -> engine::Term {
            flcore_macros::term!(crate = $path, [2])
        }
    };
}

exported!(self::engine);

flcore_macros::rules! {
    #[flcore(crate = self::engine)]
    mod by_self { pub fn three() -> i64; three() => 3; }
}

flcore_macros::include_rules!(
    #[flcore(crate = "super::root::engine")]
    #[interpreted]
    mod by_super,
    "tests/rules/bom_crlf.fl"
);

#[test]
fn a_path_starts_where_the_macro_is_called() {
    assert_eq!(all(by_macro::one()), [1]);
    assert_eq!(two().to_string(), "[2]");
    assert_eq!(all(by_self::three()), [3]);
    assert_eq!(all(by_super::windows()), ["a\nb"]);
    assert_eq!(engine::IntoTerm::into_term(Unit).unwrap().to_string(), "Unit");
}
