//! `program()`: the one place that says how the rules come to run.

use proc_macro2::TokenStream;
use quote::quote;
use syn::Result;

use super::invocation::Header;
use super::layout::Layout;
use super::{Rules, externs, transform};

pub(super) fn declare(rules: Rules<'_>, layout: &Layout<'_>, header: &Header) -> Result<TokenStream> {
    let program = transform::program(rules, header)?;
    let sources = program.sources().iter().map(|source| {
        let (name, text) = (source.name(), source.text());
        quote!(::flcore::Source::new(#name, #text))
    });
    let (externs, dependencies) = (externs::implementations(rules, layout)?, rules.sources.dependencies());
    let (native, attach) = if header.is_interpreted { None } else { Some(native(&program)?) }.unzip();
    Ok(quote! {
        #dependencies
        #native

        /// These rules as a program, to query or to extend. It is made on first use, and then shared.
        #[must_use]
        pub fn program() -> ::flcore::Program {
            static PROGRAM: ::std::sync::LazyLock<::flcore::Program> = ::std::sync::LazyLock::new(|| {
                let __builder = ::flcore::Program::builder() #(.source(#sources))*;
                #(let __builder = __builder.function(#externs);)*
                #attach
                ::flcore::__private::build(__builder)
            });
            <::flcore::Program as ::core::clone::Clone>::clone(&PROGRAM)
        }
    })
}

/// A module with the program's native code, and a statement that adds that to `__builder`.
fn native(program: &flcore::Program) -> Result<(TokenStream, TokenStream)> {
    let items: TokenStream = flcore::__private::native::generate(program).parse()?;
    // Within a function, all of it would be one unit of work for the compiler.
    let module = quote! {
        #[allow(unreachable_code)]
        mod __native { #items }
    };
    let attach = quote! {
        let __builder = unsafe { ::flcore::__private::native::attach(__builder, &__native::NATIVE) };
    };
    Ok((module, attach))
}
