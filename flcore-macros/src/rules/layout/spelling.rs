//! Writes types in Rust, by paths that no item of the user's can shadow.

use flcore::__private::module_of_type;
use flcore::types::{Type, TypeId};
use proc_macro2::{Span, TokenStream};
use quote::quote_spanned;

use super::{Home, Layout};
use crate::rules::names::{identifier, path};

impl Layout<'_> {
    /// `ty`, which has no obstacle, with `generics` for its parameters.
    pub(in crate::rules) fn spell(&self, ty: &Type, generics: &[TokenStream], span: Span) -> TokenStream {
        self.spell_field(ty, generics, None, span)
    }

    /// The same for what `holder` stores in place, with a `Box` around whatever stores `holder` in turn.
    pub(in crate::rules) fn spell_field(
        &self,
        ty: &Type,
        generics: &[TokenStream],
        holder: Option<TypeId>,
        span: Span,
    ) -> TokenStream {
        match ty {
            Type::Int => quote_spanned!(span=> ::core::primitive::i64),
            Type::Bool => quote_spanned!(span=> ::core::primitive::bool),
            Type::Float => quote_spanned!(span=> ::core::primitive::f64),
            Type::Char => quote_spanned!(span=> ::core::primitive::char),
            Type::List(item) if **item == Type::Char => quote_spanned!(span=> ::std::string::String),
            Type::List(item) => {
                let item = self.spell(item, generics, span);
                quote_spanned!(span=> ::std::vec::Vec<#item>)
            }
            Type::Tuple(parts) => {
                let parts = parts.iter().map(|part| self.spell_field(part, generics, holder, span));
                quote_spanned!(span=> (#(#parts,)*))
            }
            Type::Named(id, _)
                if holder.is_some_and(|it| self.cycles[it.index()] == self.cycles[id.index()]) =>
            {
                let inner = self.spell(ty, generics, span);
                quote_spanned!(span=> ::std::boxed::Box<#inner>)
            }
            Type::Named(id, arguments) => {
                let kept =
                    arguments.iter().enumerate().filter(|(position, _)| self.kept.contains(*id, *position));
                let arguments = Vec::from_iter(kept.map(|(position, argument)| {
                    let holder = holder.filter(|_| self.in_place.contains(*id, position));
                    self.spell_field(argument, generics, holder, span)
                }));
                let path = self.path(*id, span);
                if arguments.is_empty() { path } else { quote_spanned!(span=> #path<#(#arguments),*>) }
            }
            Type::Parameter(index) => generics[*index as usize].clone(),
            _ => unreachable!("any other type is an obstacle"),
        }
    }

    fn path(&self, id: TypeId, span: Span) -> TokenStream {
        let declared = &self.declarations.types[id.index()];
        let (module, name) = (path(module_of_type(declared), span), identifier(&declared.name, span));
        match self.home(id) {
            Home::Here => quote_spanned!(span=> #module::#name),
            Home::Standard(standard) => standard.path(span),
            Home::Internal => unreachable!("such a type is an obstacle"),
            Home::Float => quote_spanned!(span=> ::core::primitive::#name),
            Home::Opaque(path) | Home::Host(path) => path.clone(),
        }
    }
}
