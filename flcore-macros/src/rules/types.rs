//! The Rust enums and structs for the declared ones.

use std::collections::BTreeSet;

use flcore::__private::{Annotations, annotations, module_of_type};
use flcore::types::{ConstructorId, TypeDeclaration, TypeId, TypeKind};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::{ToTokens, quote, quote_spanned};
use syn::Result;

use super::layout::{Home, Layout, Traits};
use super::modules::Items;
use super::names::{docs, identifier};
use super::{Rules, all};
use crate::derive;

/// The standard derives, and what the fields must have for a type to get one unasked.
const STANDARD: [(&str, Option<Traits>); 9] = [
    ("Clone", Some(Traits::Clone)),
    ("Copy", None),
    ("Debug", Some(Traits::PartialEq)),
    ("Default", None),
    ("PartialEq", Some(Traits::PartialEq)),
    ("Eq", Some(Traits::Eq)),
    ("PartialOrd", Some(Traits::Ord)),
    ("Ord", Some(Traits::Ord)),
    ("Hash", Some(Traits::Eq)),
];

/// Derives that every type has already.
const CONVERSIONS: [&str; 2] = ["IntoTerm", "FromTerm"];

pub(super) fn declare<'a>(rules: Rules<'a>, layout: &Layout<'_>) -> Result<Items<'a>> {
    let annotations = annotations(rules.program);
    let types = rules.program.rules().declarations.types.iter().enumerate();
    let types = types.map(|(index, declared)| Definition {
        rules,
        layout,
        annotations,
        id: TypeId::new(index),
        declared,
    });
    let types = Vec::from_iter(types.filter(|definition| matches!(layout.home(definition.id), Home::Here)));
    // Any other derive may be one that the user imported outside the module.
    let is_known = |path: &str| CONVERSIONS.contains(&path) || is_standard(path);
    let declared = &rules.program.rules().declarations.types;
    let module = |definition: &Definition<'_>| module_of_type(&declared[definition.id.index()]);
    let importing =
        types.iter().filter(|each| annotations.derives(each.id).iter().any(|(path, _)| !is_known(path)));
    let imports = BTreeSet::from_iter(importing.map(module)).into_iter().map(|module| {
        let import = quote!(
            use super::*;
        );
        Ok((module, import))
    });
    all(imports.chain(types.iter().map(|each| Ok((module(each), each.items()?))))).map(Items)
}

fn is_standard(path: &str) -> bool {
    STANDARD.iter().any(|(name, _)| *name == path)
}

fn last_segment(path: &str) -> &str {
    path.rsplit("::").next().unwrap_or(path)
}

struct Definition<'a> {
    rules: Rules<'a>,
    layout: &'a Layout<'a>,
    annotations: &'a Annotations,
    id: TypeId,
    declared: &'a TypeDeclaration,
}

impl Definition<'_> {
    /// The type and its conversions. One with an obstacle is left out, unless a derive asks for it.
    fn items(&self) -> Result<TokenStream> {
        let Self { rules, layout, annotations, id, declared } = *self;
        if let Some(obstacle) = layout.obstacle(id) {
            let error = || {
                obstacle.error(rules, declared.span, &format!("`{}` cannot be a Rust type", declared.name))
            };
            return if annotations.derives(id).is_empty() { Ok(TokenStream::new()) } else { Err(error()) };
        }
        let span = rules.sources.blaming(declared.span);
        let generics =
            Vec::from_iter(declared.generics.iter().map(|name| identifier(name, span).into_token_stream()));
        let bounded = Vec::from_iter(generics.iter().enumerate().map(|(position, name)| {
            if layout.is_key_parameter(id, position) { quote!(#name: ::core::cmp::Ord) } else { name.clone() }
        }));
        let (name, kept) = (identifier(&declared.name, span), layout.kept(id, &bounded));
        let item = if declared.kind == TypeKind::Struct {
            let fields = self.fields(declared.constructors[0], &generics);
            let constructor =
                &rules.program.rules().declarations.constructors[declared.constructors[0].index()];
            let end = constructor.field_names.is_none().then(|| quote!(;));
            quote!(pub struct #name<#(#kept),*> #fields #end)
        } else {
            let variants = declared.constructors.iter().map(|&variant| self.variant(variant, &generics));
            quote!(pub enum #name<#(#kept),*> { #(#variants),* })
        };
        let docs = docs(annotations.type_docs(id), &format!("The type `{}` of the rules.", declared.name));
        let input = syn::parse2(item.clone())?;
        let (derives, into_term, from_term) =
            (self.derives()?, derive::into_term(&input)?, derive::from_term(&input)?);
        Ok(quote!(#docs #[derive(#(#derives),*)] #item #into_term #from_term))
    }

    fn derives(&self) -> Result<Vec<TokenStream>> {
        let written = self.annotations.derives(self.id);
        let unasked = STANDARD.iter().filter(|(name, needs)| {
            needs.is_some_and(|needs| needs <= self.layout.traits(self.id))
                && written.iter().all(|(path, _)| last_segment(path) != *name)
        });
        let asked = written.iter().filter(|(path, _)| !CONVERSIONS.contains(&last_segment(path)));
        let asked = asked.map(|(path, place)| (&**path, self.rules.sources.blaming(*place)));
        let paths = unasked.map(|(name, _)| (*name, Span::call_site())).chain(asked);
        all(paths.map(|(path, span)| {
            let root = if is_standard(path) { "::core::prelude::v1::" } else { "" };
            let tokens = format!("{root}{path}").parse::<TokenStream>()?.into_iter();
            let relocate = |mut token: TokenTree| {
                token.set_span(span);
                token
            };
            Ok(tokens.map(relocate).collect())
        }))
    }

    fn variant(&self, id: ConstructorId, generics: &[TokenStream]) -> TokenStream {
        let variant = &self.rules.program.rules().declarations.constructors[id.index()];
        let docs = docs(self.annotations.variant_docs(id), &format!("The constructor `{}`.", variant.name));
        let name = identifier(&variant.name, self.rules.sources.blaming(variant.span));
        let fields = self.fields(id, generics);
        quote!(#docs #name #fields)
    }

    fn fields(&self, id: ConstructorId, generics: &[TokenStream]) -> TokenStream {
        let constructor = &self.rules.program.rules().declarations.constructors[id.index()];
        let span = self.rules.sources.blaming(constructor.span);
        let fields = constructor.fields.iter().enumerate().map(|(position, ty)| {
            let ty = self.layout.spell_field(ty, generics, Some(self.id), span);
            let written = self.annotations.field_docs(id, position);
            let visibility = (self.declared.kind == TypeKind::Struct).then(|| quote_spanned!(span=> pub));
            let Some(names) = &constructor.field_names else {
                return quote!(#(#[doc = #written])* #visibility #ty);
            };
            let docs = docs(written, &format!("The field `{}`.", names[position]));
            let name = identifier(&names[position], span);
            quote_spanned!(span=> #docs #visibility #name: #ty)
        });
        match constructor.field_names {
            Some(_) => quote!({ #(#fields),* }),
            None if constructor.fields.is_empty() => TokenStream::new(),
            None => quote!((#(#fields),*)),
        }
    }
}
