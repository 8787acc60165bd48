//! The constants by which a derived type describes itself, for `Builder::declare` and the check for drift.

use flcore::__private::descriptions::{Part, Side};
use proc_macro2::{Group, TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{Data, DeriveInput, Fields, GenericParam, Generics, Type, parse_quote};

use super::shape::{Constructor, Shape};
use crate::parts;
use crate::symbol::name_of;

/// `direction` is `Writing` or `Reading`.
pub(super) fn describe(item: &DeriveInput, shape: &Shape<'_>, direction: &TokenStream) -> TokenStream {
    let direction = quote!(__describe::#direction);
    let (constructors, parameters) = match shape {
        Shape::Opaque => (&[][..], Vec::new()),
        Shape::Constructors(all) => (&all[..], item.generics.type_params().map(|each| &each.ident).collect()),
    };
    let names = Vec::from_iter(parameters.iter().copied().map(name_of));
    let names = Vec::from_iter(names.iter().map(String::as_str));
    let texts = Vec::from_iter(constructors.iter().map(texts));
    let mut parts = vec![match (shape, &item.data) {
        (Shape::Opaque, _) => Part::Opaque,
        (_, Data::Enum(_)) => Part::Enum(&names),
        _ => Part::Struct(&names),
    }];
    let no_field = quote!(__describe::Shape::Unknown);
    let mut shapes = vec![no_field.clone()];
    for (written, (constructor, fields)) in constructors.iter().zip(&texts) {
        parts.push(Part::Constructor {
            name: constructor,
            has_braces: matches!(written.fields, Fields::Named(_)),
        });
        parts.extend(fields.iter().map(|(name, ty)| Part::Field { constructor, name, ty }));
        let types = written.fields.iter().map(|field| &field.ty);
        shapes.push(no_field.clone());
        shapes.extend(types.map(|ty| quote!(__describe::Probe::<#ty, #direction>::SHAPE)));
    }

    let mut described = item.generics.clone();
    let predicates = &mut described.make_where_clause().predicates;
    parameters.iter().for_each(|name| predicates.push(parse_quote!(#name: __describe::Describe<#direction>)));
    let (stand_in, shapes) = match quote!(&[#(#shapes),*]) {
        shapes if parameters.is_empty() => (TokenStream::new(), shapes),
        shapes => over_parameters(item, described.clone(), &shapes, &direction),
    };
    let (ident, name) = (&item.ident, name_of(&item.ident));
    let (imports, notes, parts) =
        (parts::imports(), parts::notes(&name, &parts, Side::Rust), parts::constant(&parts));
    let ((declared, arguments, conditions), more_conditions) =
        (item.generics.split_for_impl(), &described.where_clause);
    quote! {
        const _: () = {
            #imports #notes #stand_in

            #[automatically_derived]
            impl #declared __describe::Declared<#direction> for #ident #arguments #conditions {
                const DECLARATION: &'static __describe::Declaration = &__describe::Declaration {
                    name: #name, module: ::core::module_path!(), parts: #parts, shapes: #shapes,
                };
                type Note<const __PART: ::core::primitive::usize> = __HostType<__PART>;
            }

            #[automatically_derived]
            impl #declared __describe::Describe<#direction> for #ident #arguments #more_conditions {
                const SHAPE: __describe::Shape = __describe::Shape::Named(
                    #name,
                    &[#(<#parameters as __describe::Describe<#direction>>::SHAPE),*],
                    ::core::option::Option::Some(__describe::declaration::<Self, #direction>),
                );
            }
        };
    }
}

/// The name of a constructor, and the name and the type of each field.
fn texts(constructor: &Constructor<'_>) -> (String, Vec<(String, String)>) {
    let fields = constructor.fields.iter().enumerate().map(|(position, field)| {
        (field.ident.as_ref().map_or_else(|| position.to_string(), name_of), spelling(&field.ty))
    });
    (name_of(constructor.name), fields.collect())
}

/// A type without the spaces that come between all tokens.
fn spelling(ty: &Type) -> String {
    let text = Vec::from_iter(ty.to_token_stream().to_string().split_whitespace()).join(" ");
    let tight = [" <", "< ", " >", " ::", ":: ", " ,", " ;", "& "];
    tight.into_iter().fold(text, |text, spaced| text.replace(spaced, spaced.trim()))
}

/// Items, and an expression that has the value of `shapes` with a stand-in for each type parameter.
///
/// The stand-ins may not meet the type's bounds, so it cannot be named with them. `__Fields` can.
fn over_parameters(
    item: &DeriveInput,
    mut generics: Generics,
    shapes: &TokenStream,
    direction: &TokenStream,
) -> (TokenStream, TokenStream) {
    let (mut own, mut given, mut constants) = (Vec::new(), Vec::new(), Vec::new());
    let (predicates, mut index) = (&mut generics.make_where_clause().predicates, 0_usize);
    // `'static` covers the bounds that the compiler infers from the fields.
    for parameter in &item.generics.params {
        match parameter {
            GenericParam::Lifetime(parameter) => {
                let name = &parameter.lifetime;
                predicates.push(parse_quote!(#name: 'static));
                own.push(quote!(&#name ()));
                given.push(quote!(&'static ()));
            }
            GenericParam::Type(parameter) => {
                let name = &parameter.ident;
                predicates.push(parse_quote!(#name: 'static));
                own.push(quote!(*const #name));
                given.push(quote!(*const __describe::StandIn<#index>));
                index += 1;
            }
            GenericParam::Const(parameter) => constants.push((&parameter.ident, &parameter.ty)),
        }
    }
    let (names, types): (Vec<_>, Vec<_>) = constants.into_iter().unzip();
    let (ident, (declared, arguments, conditions)) = (&item.ident, generics.split_for_impl());
    let items = quote! {
        struct __Fields<__Parameters, #(const #names: #types),*>(::core::marker::PhantomData<__Parameters>);
        impl #declared __describe::FieldShapes for __Fields<(#(#own,)*), #(#names),*> #conditions {
            const SHAPES: &'static [__describe::Shape] = #shapes;
        }
    };
    let value = quote!(__describe::Probe::<__Fields<(#(#given,)*), #(#names),*>, #direction>::SHAPES);
    (without_self(items, &quote!(#ident #arguments)), value)
}

fn without_self(code: TokenStream, ty: &TokenStream) -> TokenStream {
    let replace = |token| match token {
        TokenTree::Ident(name) if name == "Self" => ty.clone(),
        TokenTree::Group(group) => {
            let mut rebuilt = Group::new(group.delimiter(), without_self(group.stream(), ty));
            rebuilt.set_span(group.span());
            rebuilt.into_token_stream()
        }
        other => other.into(),
    };
    code.into_iter().map(replace).collect()
}
