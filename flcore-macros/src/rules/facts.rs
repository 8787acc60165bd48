//! A typed `Facts` for the stored functions.

use flcore::__private::{annotations, module_of_type};
use flcore::rules::{Function, FunctionId};
use flcore::types::Type;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::Result;

use super::functions::passing;
use super::layout::{Home, Layout};
use super::names::{docs, identifier, is_reserved};
use super::{Rules, all};

/// The most columns of a row that is a Rust tuple.
const MOST_COLUMNS: usize = 12;

pub(super) fn declare(rules: Rules<'_>, layout: &Layout<'_>) -> Result<TokenStream> {
    let functions = rules.program.rules().functions.iter().enumerate();
    let stored = functions.filter(|(_, function)| function.attributes.stored);
    let items = all(stored.map(|(index, function)| rows(rules, layout, FunctionId::new(index), function)))?;
    if items.is_empty() {
        return Ok(TokenStream::new());
    }
    if let Some(rival) = rules
        .program
        .rules()
        .declarations
        .types
        .iter()
        .find(|declared| (module_of_type(declared), &*declared.name) == ("", "Facts"))
    {
        let message = "a module with a `#[stored]` function has a type `Facts` already";
        return Err(rules.error(rival.span, message, None, "choose another name"));
    }
    Ok(quote! {
        /// The rows of the stored functions. A clone is a snapshot, and takes constant time.
        #[derive(::core::clone::Clone, ::core::fmt::Debug)]
        pub struct Facts(__flcore::Facts);

        impl Facts {
            /// No rows yet.
            pub fn new() -> Self {
                Self(__flcore::Facts::new(&self::program()))
            }
        }

        impl ::core::default::Default for Facts {
            fn default() -> Self {
                Self::new()
            }
        }

        impl ::core::convert::AsRef<__flcore::Facts> for Facts {
            fn as_ref(&self) -> &__flcore::Facts {
                &self.0
            }
        }

        #(#items)*
    })
}

/// Whether each Rust value of a type has a term. One of a recursive type may be too deep, and the host's own may not fit.
fn always_converts(rules: Rules<'_>, layout: &Layout<'_>, ty: &Type) -> bool {
    let declarations = &rules.program.rules().declarations;
    let is_constant =
        |id: &flcore::types::ConstructorId| declarations.constructors[id.index()].fields.is_empty();
    match ty {
        Type::List(item) => always_converts(rules, layout, item),
        Type::Tuple(parts) => parts.iter().all(|part| always_converts(rules, layout, part)),
        Type::Named(id, _) => {
            matches!(layout.home(*id), Home::Here)
                && declarations.types[id.index()].constructors.iter().all(is_constant)
        }
        _ => true,
    }
}

/// The method of `Facts` for one function, and the type that it returns.
fn rows(rules: Rules<'_>, layout: &Layout<'_>, id: FunctionId, function: &Function) -> Result<TokenStream> {
    let (name, signature, span) =
        (&*function.name, &function.signature, rules.sources.blaming(function.span));
    let value = Some(&signature.result).filter(|&result| *result != Type::Bool);
    let types: Vec<&Type> = signature.parameters.iter().chain(value).collect();
    layout.admit(rules, function, &format!("the rows of `{name}` cannot come from Rust"))?;
    if name == "new" {
        return Err(rules.error(
            function.span,
            "a stored function cannot be named `new`: `Facts` has that function already",
            None,
            "choose another name",
        ));
    } else if types.len() > MOST_COLUMNS {
        let message = format!("a row from Rust has at most {MOST_COLUMNS} columns");
        return Err(rules.error(function.span, &message, None, "declare a struct for some of them"));
    }
    let names = Vec::from_iter((0..types.len()).map(|column| {
        let given = function.columns.get(column).filter(|name| !is_reserved(name) && !name.contains(':'));
        identifier(&given.map_or_else(|| format!("column{}", column + 1), |name| name.to_lowercase()), span)
    }));
    let (mut taken, mut borrowed) = (Vec::new(), Vec::new());
    for (ty, name) in types.iter().zip(&names) {
        let (ty, view) = passing(layout, ty, &[], span);
        taken.push(ty);
        borrowed.push(view.map_or_else(|| quote!(#name), |(_, view)| quote!(&#view(#name))));
    }
    let owned = types.iter().map(|ty| layout.spell(ty, &[], span));
    let as_row = quote!(|(#(#names,)*), __visit| __visit(&[#(#borrowed),*]));
    let row = quote!(__flcore::__private::row((#(#names,)*), #as_row));
    let parameters = quote!(#(#names: #taken),*);

    let is_sure = types.iter().all(|ty| always_converts(rules, layout, ty));
    let result = |ty| if is_sure { ty } else { quote!(::core::result::Result<#ty, __flcore::FactsError>) };
    let (truth, count) = (result(quote!(::core::primitive::bool)), result(quote!(::core::primitive::usize)));
    let unwrap = is_sure.then(|| quote!(.unwrap_or_default()));
    let errors = (!is_sure)
        .then(|| quote!(#[doc = "\n# Errors\n\nIf a value cannot be converted. Nothing changes then."]));
    let (item, read) = match is_sure {
        true => (quote!((#(#owned,)*)), quote!(.flatten())),
        false => (quote!(::core::result::Result<(#(#owned,)*), __flcore::ConvertError>), quote!()),
    };
    let flattened = name.replace("::", "_");
    let capitalized = flattened
        .split('_')
        .flat_map(|word| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)));
    let (method, handle) =
        (identifier(&flattened, span), identifier(&format!("{}Rows", String::from_iter(capitalized)), span));
    let docs = docs(annotations(rules.program).function_docs(id), &format!("The rows of `{name}`."));
    // This one lint does not spare generated code.
    let allow = (types.len() > 6).then(|| quote!(#[allow(clippy::too_many_arguments)]));
    Ok(quote_spanned! {span=>
        impl Facts {
            #docs
            pub fn #method(&mut self) -> #handle<'_> {
                #handle(&mut self.0)
            }
        }

        #docs
        #[derive(::core::fmt::Debug)]
        pub struct #handle<'a>(&'a mut __flcore::Facts);

        #allow
        impl #handle<'_> {
            /// Adds a row, and returns whether it has: not if the row is there already, or if the rows are supplied.
            #errors
            pub fn insert(&mut self, #parameters) -> #truth {
                self.0.insert(#name, #row) #unwrap
            }

            /// Adds rows, and returns how many it has.
            #errors
            pub fn extend(&mut self, __rows: impl ::core::iter::IntoIterator<Item = (#(#taken,)*)>) -> #count {
                let __rows = ::core::iter::IntoIterator::into_iter(__rows);
                self.0.extend(#name, ::core::iter::Iterator::map(__rows, |__row| __flcore::__private::row(__row, #as_row))) #unwrap
            }

            /// Removes a row, and returns whether it was there.
            #errors
            pub fn remove(&mut self, #parameters) -> #truth {
                self.0.remove(#name, #row) #unwrap
            }

            /// Whether it has a row.
            #errors
            pub fn contains(&self, #parameters) -> #truth {
                self.0.contains(#name, #row) #unwrap
            }

            /// How many rows it has.
            pub fn count(&self) -> ::core::primitive::usize {
                self.0.count(#name).unwrap_or_default()
            }

            /// The rows, in order of insertion.
            pub fn rows(&self) -> impl ::core::iter::Iterator<Item = #item> + '_ {
                use ::core::iter::{IntoIterator as _, Iterator as _};
                self.0.rows(#name).into_iter().flatten() #read
            }

            /// Removes all rows, or their source.
            pub fn clear(&mut self) {
                _ = self.0.clear(#name);
            }

            /// Has `source` supply the rows, in place of those that it has.
            pub fn supply(&mut self, source: impl __flcore::RowSource) {
                _ = self.0.supply(#name, source);
            }
        }
    })
}
