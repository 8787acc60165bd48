//! The other names that items have in Rust: an alias for each `type`, and a re-export for each `pub use`.

use std::collections::BTreeSet;

use flcore::__private::{Alias, annotations, module_of_type, split_path};
use flcore::types::TypeId;
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::Result;

use super::Rules;
use super::functions::is_typed;
use super::layout::{Home, Layout};
use super::modules::Items;
use super::names::{docs, identifier, is_reserved, path};

/// One that Rust cannot write is left out, as such a type is.
pub(super) fn declare<'a>(rules: Rules<'a>, layout: &Layout<'_>) -> Result<Items<'a>> {
    let annotations = annotations(rules.program);
    let own = annotations.aliases().iter().filter(|alias| alias.span.source_index().is_some());
    let aliases =
        own.filter_map(|alias| Some((split_path(&alias.path).0, declare_one(rules, layout, alias)?)));
    let module = rules.program.rules();
    let functions = module.functions.iter().filter(|function| is_typed(rules, layout, function));
    let types = module.declarations.types.iter().enumerate().filter(|&(index, _)| {
        matches!(layout.home(TypeId::new(index)), Home::Here) && layout.obstacle(TypeId::new(index)).is_none()
    });
    let mut generated = BTreeSet::from_iter(functions.map(|function| split_path(&function.name)));
    generated.extend(types.map(|(_, declared)| (module_of_type(declared), &*declared.name)));
    generated.extend(annotations.modules().iter().map(|(path, ..)| split_path(path)));
    let exports = annotations.exports().iter().filter_map(|(module, name, target, place)| {
        let is_free =
            name.as_deref().is_none_or(|name| !is_reserved(name) && (&**module, name) != ("", "program"));
        if !is_free || !generated.contains(&split_path(target)) {
            return None;
        }
        let span = rules.sources.blaming(*place);
        let ending =
            name.as_ref().map(|name| identifier(name, span)).map_or(quote!(::*), |name| quote!(as #name));
        let target = path(target, span);
        Some((&**module, quote_spanned!(span=> pub use #target #ending;)))
    });
    Ok(Items(aliases.chain(exports).collect()))
}

fn declare_one(rules: Rules<'_>, layout: &Layout<'_>, alias: &Alias) -> Option<TokenStream> {
    let (name, span) = (split_path(&alias.path).1, rules.sources.blaming(alias.span));
    if is_reserved(name)
        || alias.generics.iter().any(|name| is_reserved(name))
        || !layout.can_spell(&alias.ty)
    {
        return None;
    }
    let generics =
        Vec::from_iter(alias.generics.iter().map(|name| identifier(name, span).into_token_stream()));
    // Rust rejects a parameter that is not used.
    let used = BTreeSet::from_iter(layout.parameters_of(&alias.ty)).into_iter().map(|index| &generics[index]);
    let docs = docs(&alias.docs, &format!("The type `{name}` of the rules."));
    let (name, ty) = (identifier(name, span), layout.spell(&alias.ty, &generics, span));
    Some(quote_spanned!(span=> #docs pub type #name<#(#used),*> = #ty;))
}
