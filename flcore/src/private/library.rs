//! The Rust side of the library's types in the signature of a `pub fn`.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::convert::IntoTerm;

/// A `HashMap` or a `BTreeMap`, or a reference to one.
#[diagnostic::on_unimplemented(
    message = "expected a `HashMap` or a `BTreeMap` from `{K}` to `{V}`, found `{Self}`"
)]
pub trait MapOf<K, V>: IntoTerm {}

impl<K: IntoTerm, V: IntoTerm> MapOf<K, V> for BTreeMap<K, V> {}
impl<K: IntoTerm, V: IntoTerm, S> MapOf<K, V> for HashMap<K, V, S> {}
impl<K, V, M: MapOf<K, V>> MapOf<K, V> for &M {}

/// A `HashSet` or a `BTreeSet`, or a reference to one.
#[diagnostic::on_unimplemented(message = "expected a `HashSet` or a `BTreeSet` of `{T}`, found `{Self}`")]
pub trait SetOf<T>: IntoTerm {}

impl<T: IntoTerm> SetOf<T> for BTreeSet<T> {}
impl<T: IntoTerm, S> SetOf<T> for HashSet<T, S> {}
impl<T, S: SetOf<T>> SetOf<T> for &S {}

/// The Rust type for `Json`. The macros cannot tell which features flcore has in the user's program.
#[cfg(feature = "serde")]
#[doc(hidden)]
#[macro_export]
macro_rules! __json {
    () => {
        $crate::__private::JsonValue
    };
}

/// Says what `Json` needs.
#[cfg(not(feature = "serde"))]
#[doc(hidden)]
#[macro_export]
macro_rules! __json {
    () => {
        ::core::compile_error!(
            "`Json` is `serde_json::Value` in Rust\nhelp: enable the feature `serde` of flcore"
        )
    };
}
