//! Reads the item under a derive: its constructors, or the request to be opaque.

use proc_macro2::TokenStream;
use quote::quote;
use syn::{Attribute, Data, DeriveInput, Error, Fields, Ident, Result};

use crate::root::Root;
use crate::symbol::name_of;

pub(super) enum Shape<'a> {
    Opaque,
    Constructors(Vec<Constructor<'a>>),
}

/// A variant, or a struct as a whole.
pub(super) struct Constructor<'a> {
    pub(super) name: &'a Ident,
    /// `Self` or `Self::Variant`.
    path: TokenStream,
    pub(super) fields: &'a Fields,
}

impl<'a> Shape<'a> {
    pub(super) fn of(item: &'a DeriveInput) -> Result<Self> {
        let mut constructors = Vec::new();
        match &item.data {
            Data::Struct(data) => {
                constructors.push(Constructor {
                    name: &item.ident,
                    path: quote!(Self),
                    fields: &data.fields,
                });
            }
            Data::Enum(data) => {
                for variant in &data.variants {
                    refuse_options(&variant.attrs, "variant")?;
                    let name = &variant.ident;
                    constructors.push(Constructor {
                        name,
                        path: quote!(Self::#name),
                        fields: &variant.fields,
                    });
                }
            }
            Data::Union(_) => {}
        }
        for field in constructors.iter().flat_map(|constructor| constructor.fields) {
            refuse_options(&field.attrs, "field")?;
        }
        match (Options::of(item)?.is_opaque, &item.data, item.generics.lifetimes().next()) {
            (true, _, Some(parameter)) => Err(Error::new_spanned(
                &parameter.lifetime,
                "an opaque type cannot borrow, because a term may outlive any scope; let it own its data",
            )),
            (true, _, None) => Ok(Self::Opaque),
            (false, Data::Union(data), _) => Err(Error::new_spanned(
                data.union_token,
                "a union has no form as a term; use an enum, or add `#[term(opaque)]`",
            )),
            (false, ..) => Ok(Self::Constructors(constructors)),
        }
    }
}

impl Constructor<'_> {
    /// The names of the fields, if they are written with braces.
    pub(super) fn field_names(&self) -> Option<Vec<String>> {
        let names = self.fields.iter().filter_map(|field| field.ident.as_ref()).map(name_of);
        matches!(self.fields, Fields::Named(_)).then(|| names.collect())
    }

    /// The pattern or expression that has `parts` for its fields.
    pub(super) fn with_fields(&self, parts: impl Iterator<Item = TokenStream>) -> TokenStream {
        let (path, names) = (&self.path, self.fields.iter().map(|field| &field.ident));
        match self.fields {
            Fields::Named(_) => quote!(#path { #(#names: #parts),* }),
            Fields::Unnamed(_) => quote!(#path(#(#parts),*)),
            Fields::Unit => quote!(#path),
        }
    }
}

fn options(attributes: &[Attribute]) -> impl Iterator<Item = &Attribute> {
    attributes.iter().filter(|attribute| attribute.path().is_ident("term"))
}

/// What `#[term(..)]` says on a type.
#[derive(Default)]
pub(super) struct Options {
    is_opaque: bool,
    pub(super) root: Root,
}

impl Options {
    pub(super) fn of(item: &DeriveInput) -> Result<Self> {
        const KNOWN: &str = "`#[term(opaque)]` or `#[term(crate = path)]`";
        let mut found = Self::default();
        for attribute in options(&item.attrs) {
            if attribute.meta.require_list().is_err() {
                return Err(Error::new_spanned(&attribute.meta, format!("expected {KNOWN}")));
            }
            attribute.parse_nested_meta(|option| {
                if option.path.is_ident("crate") {
                    found.root = Root::value(option.input)?;
                } else if !option.path.is_ident("opaque") {
                    return Err(option.error(format!("unknown option; expected {KNOWN}")));
                } else if option.input.is_empty() || option.input.peek(syn::Token![,]) {
                    found.is_opaque = true;
                } else {
                    return Err(option.input.error("`opaque` takes no value"));
                }
                Ok(())
            })?;
        }
        Ok(found)
    }
}

fn refuse_options(attributes: &[Attribute], place: &str) -> Result<()> {
    options(attributes).next().map_or(Ok(()), |attribute| {
        Err(Error::new_spanned(attribute, format!("`#[term(..)]` belongs on a type, not on a {place}")))
    })
}
