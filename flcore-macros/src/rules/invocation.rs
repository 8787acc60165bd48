//! Reads the Rust around the rules. `syn` never sees the rules themselves: it recurses over nested tokens.

use proc_macro2::{Delimiter, Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::{ParseStream, Parser};
use syn::punctuated::Punctuated;
use syn::{AttrStyle, Attribute, Error, Ident, LitStr, Path, Result, Token, Visibility};

use super::lint::Level;
use crate::root::Root;

/// `#[attribute] pub mod name`.
pub(super) struct Header {
    /// Those that are for the Rust compiler.
    attributes: Vec<Attribute>,
    visibility: Visibility,
    pub(super) name: Ident,
    pub(super) host_types: Vec<Path>,
    /// As it is named within the module.
    pub(super) root: Root,
    pub(super) level: Level,
    pub(super) is_interpreted: bool,
    pub(super) is_optimized: bool,
}

/// `HEADER { RULES }`.
pub(super) fn inline(input: TokenStream) -> Result<(Header, TokenStream)> {
    const USAGE: &str = "`rules!` takes one module, as in `pub mod name { .. }`";
    let (mut tokens, mut before) = (input.into_iter(), Vec::new());
    let body = loop {
        match tokens.next() {
            Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Brace => break group.stream(),
            Some(token) => before.push(token),
            None => return Err(Error::new(before.first().map_or(Span::call_site(), TokenTree::span), USAGE)),
        }
    };
    let mut header = Header::parse.parse2(before.into_iter().collect())?;
    if let Some(extra) = tokens.next() {
        return Err(Error::new(extra.span(), USAGE));
    }
    let mut rules: Vec<TokenTree> = body.into_iter().collect();
    let inner = rules.drain(..3 * rules.chunks(3).take_while(|tokens| is_inner_attribute(tokens)).count());
    header.add(Attribute::parse_inner.parse2(inner.collect())?)?;
    Ok((header, rules.into_iter().collect()))
}

/// `HEADER, "path", ..`.
pub(super) fn included(input: TokenStream) -> Result<(Header, Vec<LitStr>)> {
    const USAGE: &str = "expected the path of a file, as in `include_rules!(mod name, \"rules/name.fl\")`";
    let parser = |input: ParseStream<'_>| {
        let (header, mut paths) = (Header::parse(input)?, Vec::new());
        while paths.is_empty() || !input.is_empty() {
            input.parse::<Token![,]>().map_err(|error| Error::new(error.span(), USAGE))?;
            if paths.is_empty() || !input.is_empty() {
                paths.push(input.parse().map_err(|error| Error::new(error.span(), USAGE))?);
            }
        }
        Ok((header, paths))
    };
    parser.parse2(input)
}

fn is_inner_attribute(tokens: &[TokenTree]) -> bool {
    matches!(tokens, [TokenTree::Punct(hash), TokenTree::Punct(bang), TokenTree::Group(_)]
        if (hash.as_char(), bang.as_char()) == ('#', '!'))
}

impl Header {
    fn parse(input: ParseStream<'_>) -> Result<Self> {
        let (attributes, visibility) = (input.call(Attribute::parse_outer)?, input.parse()?);
        if input.parse::<Option<Token![mod]>>()?.is_none() {
            return Err(input.error("expected `mod`: rules make a module, as in `pub mod name`"));
        }
        let mut header = Self {
            attributes: Vec::new(),
            visibility,
            name: input.parse()?,
            host_types: Vec::new(),
            root: Root::default(),
            level: Level::default(),
            is_interpreted: false,
            is_optimized: false,
        };
        header.add(attributes)?;
        Ok(header)
    }

    fn add(&mut self, attributes: Vec<Attribute>) -> Result<()> {
        for mut attribute in attributes {
            let switches = [("interpreted", &mut self.is_interpreted), ("optimize", &mut self.is_optimized)];
            if let Some((name, switch)) =
                switches.into_iter().find(|(name, _)| attribute.path().is_ident(name))
            {
                if attribute.meta.require_path_only().is_err() {
                    return Err(Error::new_spanned(attribute.meta, format!("`{name}` takes no arguments")));
                }
                *switch = true;
            } else if attribute.path().is_ident("host_types") {
                let paths = attribute.parse_args_with(|input: ParseStream<'_>| {
                    Punctuated::<_, Token![,]>::parse_terminated_with(input, Path::parse_mod_style)
                });
                let usage = "expected the paths of types, as in `#[host_types(User, model::Role)]`";
                self.host_types.extend(paths.map_err(|error| Error::new(error.span(), usage))?);
            } else if attribute.path().is_ident("flcore") {
                let usage = "expected the path of flcore, as in `#[flcore(crate = my_library::flcore)]`";
                let root = attribute.parse_args::<Root>().map_err(|error| Error::new(error.span(), usage))?;
                self.root = root.in_module();
            } else {
                attribute.style = AttrStyle::Outer;
                self.attributes.extend(self.level.read(attribute));
            }
        }
        Ok(())
    }

    /// The module, with `items` in it.
    pub(super) fn module(&self, items: &TokenStream) -> TokenStream {
        let Self { attributes, visibility, name, .. } = self;
        let is_documented = attributes.iter().any(|attribute| attribute.path().is_ident("doc"));
        let docs = (!is_documented).then(|| quote!(#[doc = "Rules, with their types and functions."]));
        quote!(#(#attributes)* #docs #visibility mod #name { #items })
    }
}
