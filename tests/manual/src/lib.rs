//! Runs the code in the README and the manual as documentation tests.

#![cfg(doctest)]

macro_rules! pages {
    ($($name:ident $path:literal)*) => {
        $(#[doc = include_str!(concat!("../../../", $path))] mod $name {})*
    };
}

pages! {
    readme "README.md"
    tutorial "docs/tutorial.md"
    embedding "docs/embedding.md"
    conversions "docs/conversions.md"
    constraints "docs/constraints.md"
    language "docs/language.md"
    narrowing "docs/narrowing.md"
    prolog "docs/prolog.md"
    relations "docs/relations.md"
    search "docs/search.md"
    transformations "docs/transformations.md"
    specialization "docs/specialization.md"
}
