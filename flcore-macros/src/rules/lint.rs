//! `#[warn(rules)]` and `#[deny(rules)]`: whether a module reports what is valid but likely wrong.
//!
//! A macro cannot raise a warning, so generated code uses something that is deprecated, with the message
//! as its note.

use proc_macro2::TokenStream;
use quote::quote;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token, parse_quote};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Level {
    #[default]
    Allow,
    Warn,
    Deny,
}

impl Level {
    /// Takes this level from `attribute`, if it names the lint `rules`. Returns what is left for the compiler.
    pub(super) fn read(&mut self, attribute: Attribute) -> Option<Attribute> {
        let levels =
            [("allow", Self::Allow), ("warn", Self::Warn), ("deny", Self::Deny), ("forbid", Self::Deny)];
        let path = attribute.path();
        let (Some((_, level)), Ok(lints)) = (
            levels.into_iter().find(|(name, _)| path.is_ident(name)),
            attribute.parse_args_with(Punctuated::<Meta, Token![,]>::parse_terminated),
        ) else {
            return Some(attribute);
        };
        let (own, others): (Vec<_>, Vec<_>) =
            lints.iter().partition(|lint| matches!(lint, Meta::Path(path) if path.is_ident("rules")));
        if own.is_empty() {
            return Some(attribute);
        }
        *self = level;
        others
            .iter()
            .any(|other| matches!(other, Meta::Path(_)))
            .then(|| parse_quote!(#[#path(#(#others),*)]))
    }

    /// An item that has the compiler report, at this level, what is deprecated in `statements`.
    pub(super) fn report(self, statements: &TokenStream) -> TokenStream {
        let attribute = match self {
            Self::Allow => return TokenStream::new(),
            // The compiler warns unasked, and a `forbid` of the user's would reject the attribute.
            Self::Warn => None,
            Self::Deny => Some(quote!(#[deny(deprecated)])),
        };
        quote!(#attribute const _: fn() = || { #statements };)
    }
}
