//! `#[derive(IntoTerm)]` and `#[derive(FromTerm)]`.
//!
//! The generated code only names constructors and fields. Checks, messages and limits are in
//! `flcore::convert`, shared with hand-written conversions.
//!
//! Locals start with two underscores because hygiene does not keep a binding apart from a constant or a
//! unit struct of the user's.

mod description;
mod shape;

use proc_macro2::{Span, TokenStream};
use quote::{format_ident, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Field, Ident, Result, parse_quote};

use crate::symbol::{name_of, static_symbol};
use shape::{Constructor, Options, Shape};

/// Runs one of the derives on the user's item.
pub(crate) fn expand(
    input: TokenStream,
    derive: fn(&DeriveInput) -> Result<TokenStream>,
) -> Result<TokenStream> {
    let item: DeriveInput = syn::parse2(input)?;
    let code = derive(&item)?;
    Ok(Options::of(&item)?.root.resolve(code))
}

pub(crate) fn into_term(item: &DeriveInput) -> Result<TokenStream> {
    let shape = Shape::of(item)?;
    let body = match &shape {
        Shape::Opaque => {
            let name = name_of(&item.ident);
            let value =
                quote_spanned!(blaming(&item.ident)=> __flcore::__private::to_opaque::<Self>(#name, self));
            quote!(::core::result::Result::Ok(#value))
        }
        Shape::Constructors(constructors) if constructors.is_empty() => quote!(match *self {}),
        Shape::Constructors(constructors) => {
            let arms = constructors.iter().map(|constructor| writing_arm(constructor, &item.ident));
            quote!(match self { #(#arms)* })
        }
    };
    let method = quote! {
        fn to_term(&self) -> ::core::result::Result<__flcore::Term, __flcore::ConvertError> { #body }
    };
    let conversion = implementation(item, &shape, &quote!(__flcore::IntoTerm), &method);
    let description = description::describe(item, &shape, &quote!(Writing));
    Ok(quote!(#conversion #description))
}

pub(crate) fn from_term(item: &DeriveInput) -> Result<TokenStream> {
    let shape = Shape::of(item)?;
    let body = match &shape {
        Shape::Opaque => {
            quote_spanned!(blaming(&item.ident)=> __flcore::convert::from_opaque::<Self>(__term))
        }
        Shape::Constructors(constructors) => {
            let (name, arms) = (name_of(&item.ident), constructors.iter().map(reading_arm));
            quote! {
                let __fields = __flcore::convert::Fields::__of_derived::<Self>(__term, #name)?;
                match __fields.constructor() {
                    #(#arms)*
                    _ => ::core::result::Result::Err(__fields.mismatch()),
                }
            }
        }
    };
    let method = quote! {
        fn from_term(__term: &__flcore::Term) -> ::core::result::Result<Self, __flcore::ConvertError> {
            #body
        }
    };
    let conversion = implementation(item, &shape, &quote!(__flcore::FromTerm), &method);
    let description = description::describe(item, &shape, &quote!(Reading));
    Ok(quote!(#conversion #description))
}

/// A span whose errors point at the user's `tokens`, but which lints still know to be generated.
fn blaming(tokens: &impl Spanned) -> Span {
    Span::call_site().located_at(tokens.span())
}

fn implementation(
    item: &DeriveInput,
    shape: &Shape<'_>,
    name: &TokenStream,
    method: &TokenStream,
) -> TokenStream {
    // Bounds go on parameters and not on the types of fields, which would be circular for a recursive type.
    let mut generics = item.generics.clone();
    let parameters = item.generics.type_params().map(|parameter| &parameter.ident);
    let predicates = &mut generics.make_where_clause().predicates;
    match shape {
        Shape::Constructors(_) => {
            parameters.for_each(|parameter| predicates.push(parse_quote!(#parameter: #name)));
        }
        Shape::Opaque if item.generics.params.is_empty() => {}
        Shape::Opaque => predicates.push(parse_quote! {
            Self: ::core::clone::Clone + ::core::marker::Send + ::core::marker::Sync + 'static
        }),
    }
    let (ident, (declared, arguments, conditions)) = (&item.ident, generics.split_for_impl());
    quote! {
        #[automatically_derived]
        impl #declared #name for #ident #arguments #conditions { #method }
    }
}

fn writing_arm(constructor: &Constructor<'_>, owner: &Ident) -> TokenStream {
    let symbol = static_symbol(constructor.name, Some(owner), constructor.field_names().as_deref());
    let local = |(index, field): (usize, &Field)| format_ident!("__field{index}", span = blaming(&field.ty));
    let locals: Vec<Ident> = constructor.fields.iter().enumerate().map(local).collect();
    let pattern = constructor.with_fields(locals.iter().map(|local| quote!(#local)));
    quote!(#pattern => __flcore::convert::construct(#symbol, &[#(#locals),*]),)
}

fn reading_arm(constructor: &Constructor<'_>) -> TokenStream {
    let (name, count) = (name_of(constructor.name), constructor.fields.len());
    let check = match constructor.field_names() {
        Some(names) => quote!(expect_named(&[#(#names),*])),
        None => quote!(expect_unnamed(#count)),
    };
    let value = constructor.with_fields(constructor.fields.iter().enumerate().map(|(index, field)| {
        match field.ident.as_ref().map(name_of) {
            Some(name) => quote_spanned!(blaming(&field.ty)=> __fields.named(#name)?),
            None => quote_spanned!(blaming(&field.ty)=> __fields.get(#index)?),
        }
    }));
    quote! {
        #name => __flcore::__private::in_own_frame(|| {
            __fields.#check?;
            ::core::result::Result::Ok(#value)
        }),
    }
}
