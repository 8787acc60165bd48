//! The types of the prelude and the library that Rust has too.

use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::rules) enum Standard {
    Option,
    Result,
    Map,
    Set,
    Duration,
    Json,
}

impl Standard {
    pub(super) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "Option" => Self::Option,
            "Result" => Self::Result,
            "Map" => Self::Map,
            "Set" => Self::Set,
            "Duration" => Self::Duration,
            "Json" => Self::Json,
            _ => return None,
        })
    }

    /// Maps and sets are the ordered ones, as in the rules. Only those can be hashed or be keys themselves.
    pub(super) fn path(self, span: Span) -> TokenStream {
        match self {
            Self::Option => quote_spanned!(span=> ::core::option::Option),
            Self::Result => quote_spanned!(span=> ::core::result::Result),
            Self::Map => quote_spanned!(span=> ::std::collections::BTreeMap),
            Self::Set => quote_spanned!(span=> ::std::collections::BTreeSet),
            Self::Duration => quote_spanned!(span=> ::core::time::Duration),
            Self::Json => quote_spanned!(span=> __flcore::__json!()),
        }
    }
}
