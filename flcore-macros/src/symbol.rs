//! Code for a symbol that is built once, however often the code runs.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::Ident;
use syn::ext::IdentExt;

/// The name by which rules know `ident`: `r#type` is `type`.
pub(crate) fn name_of(ident: &Ident) -> String {
    ident.unraw().to_string()
}

/// An expression of type `&'static Symbol`.
pub(crate) fn static_symbol(name: &Ident, owner: Option<&Ident>, fields: Option<&[String]>) -> TokenStream {
    let name = name_of(name);
    let owner = optional(owner.map(name_of));
    let fields = optional(fields.map(|names| quote!(&[#(#names),*])));
    quote!({
        static SYMBOL: __flcore::__private::StaticSymbol =
            __flcore::__private::StaticSymbol::new(#name, #owner, #fields);
        SYMBOL.get()
    })
}

fn optional(value: Option<impl ToTokens>) -> TokenStream {
    match value {
        Some(value) => quote!(::core::option::Option::Some(#value)),
        None => quote!(::core::option::Option::None),
    }
}
