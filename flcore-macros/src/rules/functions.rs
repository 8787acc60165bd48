//! A typed Rust function for each `pub fn`.

use std::collections::{BTreeSet, HashSet};

use flcore::__private::{annotations, split_path};
use flcore::rules::{Function, FunctionId, PatternKind};
use flcore::types::Type;
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use syn::Result;

use super::layout::{Home, Layout, Standard};
use super::modules::Items;
use super::names::{docs, identifier, is_reserved};
use super::{Rules, all};

pub(super) fn declare<'a>(rules: Rules<'a>, layout: &Layout<'_>) -> Result<Items<'a>> {
    let functions = rules.program.rules().functions.iter().enumerate();
    let public = functions.filter(|(_, function)| is_typed(rules, layout, function));
    all(public.map(|(index, function)| {
        Ok((split_path(&function.name).0, typed(rules, layout, FunctionId::new(index), function)?))
    }))
    .map(Items)
}

/// Whether `function` gets a Rust function. In an inner module, `pub` may be meant only for other rules, so
/// there it is no mistake if Rust cannot call it.
pub(super) fn is_typed(rules: Rules<'_>, layout: &Layout<'_>, function: &Function) -> bool {
    let is_outermost = split_path(&function.name).0.is_empty();
    function.attributes.public && (is_outermost || layout.admit(rules, function, "").is_ok())
}

fn typed(rules: Rules<'_>, layout: &Layout<'_>, id: FunctionId, function: &Function) -> Result<TokenStream> {
    let Function { name, signature, .. } = function;
    let name = &**name;
    if name == "program" {
        let message = "a `pub fn` cannot be named `program`: the module has that function already";
        return Err(rules.error(function.span, message, None, "choose another name, or remove `pub`"));
    }
    layout.admit(rules, function, &format!("`{name}` cannot be called from Rust"))?;

    let span = rules.sources.blaming(function.span);
    let generics =
        Vec::from_iter(signature.generics.iter().map(|name| identifier(name, span).into_token_stream()));
    let given = BTreeSet::from_iter(signature.parameters.iter().flat_map(|ty| layout.parameters_of(ty)));
    let read = BTreeSet::from_iter(layout.parameters_of(&signature.result));
    let types = signature.parameters.iter().chain([&signature.result]);
    let keys = BTreeSet::from_iter(types.flat_map(|ty| layout.keys_of(ty)));
    let bounded = given.union(&read).map(|index| {
        let bounds = [
            (&given, quote!(__flcore::IntoTerm)),
            (&read, quote!(__flcore::FromTerm)),
            (&keys, quote!(::core::cmp::Ord)),
        ];
        let bounds = bounds.into_iter().filter(|(users, _)| users.contains(index)).map(|(_, bound)| bound);
        let generic = &generics[*index];
        quote!(#generic: #(#bounds)+*)
    });
    let parameters = signature.parameters.iter().zip(parameter_names(function, span));
    let (parameters, arguments): (Vec<_>, Vec<_>) =
        parameters.map(|(ty, name)| parameter(layout, ty, &generics, &name)).unzip();
    let (result, arity) = (layout.spell(&signature.result, &generics, span), parameters.len());
    let docs =
        docs(annotations(rules.program).function_docs(id), &format!("Searches for the values of `{name}`."));
    let ident = identifier(split_path(name).1, span);
    // This one lint does not spare generated code.
    let allow = (arity > 7).then(|| quote!(#[allow(clippy::too_many_arguments)]));
    Ok(quote_spanned! {span=>
        #docs #allow
        pub fn #ident<#(#bounded),*>(#(#parameters),*) -> __flcore::Search<#result> {
            static QUERY: ::std::sync::LazyLock<__flcore::Query> =
                ::std::sync::LazyLock::new(|| __flcore::__private::prepare(&self::program(), #name, #arity));
            __flcore::__private::call(&QUERY, [#(#arguments),*])
        }
    })
}

/// The type of a parameter, and if it is borrowed, as what and by which function. Whatever is costly to clone may be.
pub(super) fn passing(
    layout: &Layout<'_>,
    ty: &Type,
    generics: &[TokenStream],
    span: Span,
) -> (TokenStream, Option<(TokenStream, TokenStream)>) {
    let spell = |ty| layout.spell(ty, generics, span);
    let as_ref = |target| (target, quote!(::core::convert::AsRef), quote!(as_ref));
    let (target, view, method) = match ty {
        Type::List(item) if **item == Type::Char => as_ref(quote!(::core::primitive::str)),
        Type::List(item) => {
            let item = spell(item);
            as_ref(quote!([#item]))
        }
        Type::Named(id, arguments) => match (layout.home(*id), arguments.iter().map(spell)) {
            (Home::Standard(Standard::Map), arguments) => {
                return (quote!(impl __flcore::__private::MapOf<#(#arguments),*>), None);
            }
            (Home::Standard(Standard::Set), arguments) => {
                return (quote!(impl __flcore::__private::SetOf<#(#arguments),*>), None);
            }
            (Home::Standard(Standard::Option | Standard::Result | Standard::Duration) | Home::Float, _) => {
                return (spell(ty), None);
            }
            _ => (spell(ty), quote!(::core::borrow::Borrow), quote!(borrow)),
        },
        _ => return (spell(ty), None),
    };
    (quote!(impl #view<#target>), Some((target.clone(), quote_spanned!(span=> #view::<#target>::#method))))
}

/// The parameter, and the expression for its term.
fn parameter(
    layout: &Layout<'_>,
    ty: &Type,
    generics: &[TokenStream],
    name: &Ident,
) -> (TokenStream, TokenStream) {
    let span = name.span();
    let (ty, view) = passing(layout, ty, generics, span);
    let term = match view {
        Some((target, view)) => {
            quote_spanned!(span=> <#target as __flcore::IntoTerm>::to_term(#view(&#name)))
        }
        None => quote_spanned!(span=> __flcore::IntoTerm::into_term(#name)),
    };
    (quote!(#name: #ty), term)
}

/// Each is named as in the first rule that has a variable there, if that name will do.
fn parameter_names(function: &Function, span: Span) -> Vec<Ident> {
    let mut taken = HashSet::new();
    let name = |position: usize| {
        let written = function.rules.iter().filter_map(|rule| match rule.patterns[position].kind {
            PatternKind::Var(variable) => Some(rule.variables[variable.index()].to_string()),
            _ => None,
        });
        let written = written.filter(|name| !is_reserved(name) && !name.starts_with('_'));
        let mut names = written.chain((position + 1..).map(|number| format!("argument{number}")));
        identifier(&names.find(|name| taken.insert(name.clone())).expect("the numbers do not run out"), span)
    };
    (0..function.signature.parameters.len()).map(name).collect()
}
