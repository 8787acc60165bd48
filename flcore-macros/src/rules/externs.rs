//! Joins each `extern fn` to the Rust function of its name, so that the compiler checks one against the other.

use flcore::__private::split_path;
use flcore::rules::Function;
use proc_macro2::TokenStream;
use quote::{format_ident, quote, quote_spanned};
use syn::Result;

use super::layout::Layout;
use super::names::identifier;
use super::{Rules, all};

/// The most that a [`flcore::HostFunction`] has.
const MAX_PARAMETERS: usize = 12;

/// The arguments of a call of [`flcore::Builder::function`] for each.
pub(super) fn implementations(rules: Rules<'_>, layout: &Layout<'_>) -> Result<Vec<TokenStream>> {
    let external =
        rules.program.rules().functions.iter().filter(|function| {
            function.attributes.external && function.origin == flcore::types::Origin::Program
        });
    all(external.map(|function| implementation(rules, layout, function)))
}

fn implementation(rules: Rules<'_>, layout: &Layout<'_>, function: &Function) -> Result<TokenStream> {
    let (name, signature) = (&*function.name, &function.signature);
    let consequence = format!("`{name}` cannot be written in Rust");
    layout.admit(rules, function, &consequence)?;
    if signature.parameters.len() > MAX_PARAMETERS {
        let message = format!("{consequence}: it has more than {MAX_PARAMETERS} parameters");
        return Err(rules.error(function.span, &message, None, "gather some of them in a struct"));
    }
    let span = rules.sources.blaming(function.span);
    let generics = vec![quote!(__flcore::Term); signature.generics.len()];
    let types = Vec::from_iter(signature.parameters.iter().map(|ty| layout.spell(ty, &generics, span)));
    let arguments =
        Vec::from_iter((0..types.len()).map(|index| format_ident!("__argument{index}", span = span)));
    let (ident, result) =
        (identifier(split_path(name).1, span), layout.spell(&signature.result, &generics, span));
    Ok(quote_spanned! {span=>
        #name, |#(#arguments: #types),*| -> __flcore::Reply<#result> {
            __flcore::IntoReply::<#result>::into_reply(super::#ident(
                #(__flcore::__private::Parameter::pass(&mut ::core::option::Option::Some(#arguments))),*
            ))
        }
    })
}
