//! Generated code under the strictest lints, among items that shadow the standard ones.
//!
//! The package in `edition2021` builds this same file in the previous edition.

#![forbid(unsafe_code, unreachable_code, unreachable_patterns, unused_assignments, unused_labels, unused_mut)]
#![forbid(unused_imports, unused_parens, unused_unsafe, unused_variables)]
#![deny(warnings, missing_docs, unused_qualifications, unused_results, clippy::pedantic)]

/// Types whose names generated code must not rely on.
pub mod shadowed {
    #![no_implicit_prelude]

    use ::flcore_macros::{FromTerm, IntoTerm, rules, term};

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub struct Ok;

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub struct Some(pub Ok);

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub struct Err {}

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub enum Option {}

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub struct Vec<T = u8, const N: usize = 1>(pub [T; N])
    where
        T: ::core::marker::Copy;

    /// Not the standard one.
    #[derive(IntoTerm, FromTerm)]
    pub enum Result<T> {
        /// No fields.
        None,
        /// Unnamed fields.
        Pair(T, Some),
        /// Fields named like likely locals.
        Named {
            /// A list.
            term: Vec,
            /// An opaque value.
            fields: Term,
        },
    }

    /// Not flcore's.
    #[derive(::core::clone::Clone, IntoTerm, FromTerm)]
    #[term(opaque)]
    pub struct Term;

    /// Borrows its text.
    #[derive(IntoTerm)]
    pub struct Symbol<'a>(pub &'a str);

    /// Uses every form of `term!`, and a name that its code uses too.
    #[must_use]
    pub fn sample(rest: &::flcore::Term) -> ::flcore::Term {
        const SYMBOL: i64 = 1_000_000;
        term!(Ok(Some { x: 1_000_000 }, (), [], ['a', "b", true, _0, #SYMBOL, #(SYMBOL + 1), ..#rest]))
    }

    fn measure(text: &str, _: Term) -> i64 {
        ::core::convert::From::from(text.is_empty())
    }

    rules! {
        #[deny(rules)]
        #[host_types(Err)]
        pub mod inner {
            extern type Term;
            extern type f64;
            extern fn measure(String, Term) -> i64;
            struct Err {}

            #[derive(Copy, PartialOrd, ::core::default::Default)]
            struct Box { r#type: f64, camelCase: bool }
            enum Vec<T> { Ok, Some(T, Option<Vec<T>>), Large { text: String, a: String, b: [T], error: Err } }
            enum Result { ResultOne(Box), ResultTwo(Term), Result_three }
            enum Clone {}
            struct QUERY { none: () }

            pub fn wrap<T>(T, String, Term) -> Vec<(T, i64)>;
            wrap(item, text, term) => Vec::Some((item, measure(text, term)), None);

            pub fn mixedCase(i64, i64, bool, bool, bool, bool, (), Option<Result>, [Box]) -> ();
            mixedCase(a, b, c, d, e, f, g, foo, _) => ();

            pub fn nothing() -> [Option<Option<[(Clone, [[(i64, [Option<(String, bool)>])]])]>>];
            nothing() => fail();
        }
    }
}

flcore_macros::rules! {
    mod unused {
        enum Never { Built(i64), Read { field: String } }
        pub fn uncalled(Never) -> i64;
        uncalled(_) => 1;
    }
}

flcore_macros::rules! {
    pub mod documented {
        //! A module with docs of its own.

        /// A type.
        struct Point {
            /// A field.
            x: i64,
        }

        /// A function.
        pub fn origin() -> Point;
        origin() => Point { x: 0 };
    }
}

#[test]
fn rules_run_among_shadowed_names() {
    let answer = shadowed::inner::wrap('a', "", shadowed::Term).next();
    assert!(matches!(answer, Some(Ok(shadowed::inner::Vec::Some(('a', 1), None)))));
}

#[test]
fn shadowed_names_change_nothing() {
    use flcore::{FromTerm, IntoTerm};

    let term = shadowed::Result::Pair(1, shadowed::Some(shadowed::Ok)).into_term().unwrap();
    assert_eq!(term.to_string(), "Pair(1, Some(Ok))");
    assert!(matches!(shadowed::Result::from_term(&term), Ok(shadowed::Result::Pair(1, _))));
    assert!(shadowed::sample(&flcore::Term::nil()).to_string().ends_with("1000000, 1000001])"));
}
