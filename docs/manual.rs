//! Runs the code in the README and the manual as documentation tests.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident $path:literal)*) => {
        $(#[doc = include_str!($path)] mod $name {})*
    };
}

pages! {
    readme "../README.md"
    tutorial "tutorial.md"
    embedding "embedding.md"
    language "language.md"
    narrowing "narrowing.md"
    prolog "prolog.md"
    search "search.md"
    transformations "transformations.md"
    specialization "specialization.md"
}
