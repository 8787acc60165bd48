//! Code for the parts of a declaration, by which a Rust type and one in the rules are compared.

use flcore::__private::descriptions::{Part, Side};
use proc_macro2::TokenStream;
use quote::quote;

/// An expression of type `&[Part]`.
pub(crate) fn constant(parts: &[Part<'_>]) -> TokenStream {
    let parts = parts.iter().map(|part| match *part {
        Part::Enum(generics) => quote!(Enum(&[#(#generics),*])),
        Part::Struct(generics) => quote!(Struct(&[#(#generics),*])),
        Part::Opaque => quote!(Opaque),
        Part::Constructor { name, has_braces } => {
            quote!(Constructor { name: #name, has_braces: #has_braces })
        }
        Part::Field { constructor, name, ty } => {
            quote!(Field { constructor: #constructor, name: #name, ty: #ty })
        }
    });
    quote!(&[#(__describe::Part::#parts),*])
}

/// The type `__HostType<PART>`, whose deprecated method `has_drifted` says that only `side` has that part.
///
/// A macro cannot see another's input, and a constant can raise no warning. It can choose among
/// messages that are there already, by choosing a type.
pub(crate) fn notes(owner: &str, parts: &[Part<'_>], side: Side) -> TokenStream {
    let (indices, messages) = (0..parts.len(), parts.iter().map(|part| part.drift(owner, side)));
    quote! {
        #[doc(hidden)]
        pub struct __HostType<const PART: ::core::primitive::usize>;
        #(impl __HostType<#indices> {
            #[deprecated(note = #messages)]
            #[inline]
            pub fn has_drifted(self) {}
        })*
    }
}

/// What the code from this module needs in scope.
pub(crate) fn imports() -> TokenStream {
    quote!(
        use __flcore::__private::descriptions::{self as __describe, Fallback as _};
    )
}
