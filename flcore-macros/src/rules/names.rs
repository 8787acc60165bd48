//! The names and doc comments of rules, as Rust writes them.

use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};

/// Whether Rust lacks even a raw identifier for `name`.
pub(super) fn is_reserved(name: &str) -> bool {
    matches!(name, "self" | "Self" | "super" | "crate" | "_")
}

/// `name` must not be [reserved](is_reserved).
pub(super) fn identifier(name: &str, span: Span) -> Ident {
    // `syn` does not know the edition, and so takes `gen` and `try` for names.
    let is_keyword = matches!(name, "gen" | "try") || syn::parse_str::<Ident>(name).is_err();
    if is_keyword { Ident::new_raw(name, span) } else { Ident::new(name, span) }
}

/// The generated item for what the rules have at `path`.
pub(super) fn path(path: &str, span: Span) -> TokenStream {
    let names = path.split("::").filter(|name| !name.is_empty()).map(|name| identifier(name, span));
    quote_spanned!(span=> self #(::#names)*)
}

/// The `written` doc comments, or else `fallback`, so that `missing_docs` never fires on generated code.
pub(super) fn docs(written: &[String], fallback: &str) -> TokenStream {
    if written.iter().all(|line| line.trim().is_empty()) {
        quote!(#[doc = #fallback])
    } else {
        quote!(#(#[doc = #written])*)
    }
}
