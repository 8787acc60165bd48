//! A Rust module for each module of the rules.
//!
//! All stages write their items as if they stood in the outermost one, and their paths are adjusted here.

use std::collections::HashMap;

use flcore::__private::{annotations, split_path};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use syn::Result;

use super::Rules;
use super::names::{docs, identifier};
use crate::root::Root;

/// Items, each after the path of its module.
pub(super) struct Items<'a>(pub(super) Vec<(&'a str, TokenStream)>);

impl Items<'_> {
    pub(super) fn outermost(items: TokenStream) -> Self {
        Self(vec![("", items)])
    }
}

/// The contents of the outermost module.
pub(super) fn nest(rules: Rules<'_>, items: Vec<Items<'_>>, root: &Root) -> Result<TokenStream> {
    let mut contents: HashMap<&str, TokenStream> = HashMap::new();
    for (module, item) in items.into_iter().flat_map(|items| items.0) {
        let item = root.resolve(item);
        let item = if module.is_empty() { item } else { lowered(item, module.split("::").count()) };
        contents.entry(module).or_default().extend(item);
    }
    for (path, place, written) in annotations(rules.program).modules().iter().rev() {
        let ((outer, name), inside) = (split_path(path), contents.remove(&**path).unwrap_or_default());
        if name == "__native" {
            return Err(rules.error(
                *place,
                "the generated module has a `__native` already",
                None,
                "choose another name",
            ));
        }
        let docs = docs(written, &format!("The module `{path}` of the rules."));
        let name = identifier(name, rules.sources.blaming(*place));
        contents.entry(outer).or_default().extend(quote!(#docs pub mod #name { #inside }));
    }
    Ok(contents.remove("").unwrap_or_default())
}

/// `code` for a module that is `depth` levels further in.
fn lowered(code: TokenStream, depth: usize) -> TokenStream {
    let tokens = Vec::from_iter(code);
    let is_colon =
        |index: usize| matches!(tokens.get(index), Some(TokenTree::Punct(mark)) if mark.as_char() == ':');
    let lower = |(index, token): (usize, &TokenTree)| match token {
        TokenTree::Ident(name)
            if (name == "self" || name == "super")
                && (is_colon(index + 1) && is_colon(index + 2))
                && !(index >= 2 && is_colon(index - 1) && is_colon(index - 2)) =>
        {
            let more = std::iter::repeat_n(quote!(::super), depth - usize::from(name == "self"));
            quote_spanned!(name.span()=> super #(#more)*)
        }
        TokenTree::Group(group) => {
            let mut rebuilt = Group::new(group.delimiter(), lowered(group.stream(), depth));
            rebuilt.set_span(group.span());
            quote!(#rebuilt)
        }
        other => quote!(#other),
    };
    tokens.iter().enumerate().map(lower).collect()
}
