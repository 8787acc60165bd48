//! The path by which generated code names flcore.
//!
//! All stages write `__flcore`, and the last step of each macro puts the path in its place.

use proc_macro2::{Group, Span, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::{Parse, ParseStream};
use syn::{LitStr, Path, Result, Token};

#[derive(Clone)]
pub(crate) struct Root(Path);

impl Default for Root {
    fn default() -> Self {
        Self(syn::parse_quote!(::flcore))
    }
}

/// `crate = path`, where the path may be in quotes.
impl Parse for Root {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        input.parse::<Token![crate]>()?;
        Self::value(input)
    }
}

impl Root {
    /// `= path`.
    pub(crate) fn value(input: ParseStream<'_>) -> Result<Self> {
        let path = input.parse::<Token![=]>().and_then(|_| match input.parse::<Option<LitStr>>()? {
            Some(quoted) => quoted.parse_with(Path::parse_mod_style),
            None => Path::parse_mod_style(input),
        });
        let usage = "expected the path of flcore, as in `crate = my_library::flcore`";
        path.map(Self).map_err(|error| syn::Error::new(error.span(), usage))
    }

    /// The same crate, as a module that is declared here must name it.
    pub(crate) fn in_module(&self) -> Self {
        let mut path = self.0.clone();
        match path.segments.first_mut() {
            Some(first) if first.ident == "self" => *first = syn::parse_quote!(super),
            Some(first) if first.ident == "super" => path.segments.insert(0, syn::parse_quote!(super)),
            _ => {}
        }
        Self(path)
    }

    /// `code` with this path for each `__flcore`.
    pub(crate) fn resolve(&self, code: TokenStream) -> TokenStream {
        let mut resolved = TokenStream::new();
        for token in code {
            match token {
                TokenTree::Ident(name) if name == "__flcore" => resolved.extend(self.at(name.span())),
                // A group that is built anew would lose the places of its delimiters.
                TokenTree::Group(group) if mentions_root(&group) => {
                    let mut rebuilt = Group::new(group.delimiter(), self.resolve(group.stream()));
                    rebuilt.set_span(group.span());
                    resolved.extend(quote!(#rebuilt));
                }
                other => resolved.extend([other]),
            }
        }
        resolved
    }

    /// The path as generated code at `span`. `$crate` keeps its own span, which says what it means.
    pub(crate) fn at(&self, span: Span) -> TokenStream {
        let relocate = |mut token: TokenTree| {
            if !matches!(&token, TokenTree::Ident(name) if name == "$crate") {
                token.set_span(span);
            }
            token
        };
        self.0.to_token_stream().into_iter().map(relocate).collect()
    }
}

fn mentions_root(group: &Group) -> bool {
    group.stream().into_iter().any(|token| match token {
        TokenTree::Ident(name) => name == "__flcore",
        TokenTree::Group(group) => mentions_root(&group),
        _ => false,
    })
}
