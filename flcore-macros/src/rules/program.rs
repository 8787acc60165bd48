//! `program()`: the one place that says how the rules come to run.

use flcore::__private::module_of_source;
use flcore::Program;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::Result;

use super::invocation::Header;
use super::layout::Layout;
use super::{Rules, externs};

pub(super) fn declare(
    rules: Rules<'_>,
    program: &Program,
    layout: &Layout<'_>,
    header: &Header,
) -> Result<TokenStream> {
    let sources = program.sources().iter().enumerate().map(|(index, source)| {
        let (name, text) = (source.name(), source.text());
        let source = quote!(__flcore::Source::new(#name, #text));
        module_of_source(program, index)
            .map_or_else(|| quote!(source(#source)), |path| quote!(module(#path, #source)))
    });
    let (externs, dependencies) = (externs::implementations(rules, layout)?, rules.sources.dependencies());
    let attach = (!header.is_interpreted).then(|| {
        quote!(let __builder = unsafe { __flcore::__private::native::attach(__builder, &__native::NATIVE) };)
    });
    Ok(quote! {
        #dependencies

        /// These rules as a program, to query or to extend. It is made on first use, and then shared.
        #[must_use]
        pub fn program() -> __flcore::Program {
            static PROGRAM: ::std::sync::LazyLock<__flcore::Program> = ::std::sync::LazyLock::new(|| {
                let __builder = __flcore::Program::builder() #(.#sources)*;
                #(let __builder = __builder.function(#externs);)*
                #attach
                __flcore::__private::build(__builder)
            });
            <__flcore::Program as ::core::clone::Clone>::clone(&PROGRAM)
        }
    })
}

/// A module with the program's native code, unless it is to be interpreted.
pub(super) fn native(program: &Program, header: &Header) -> Result<Option<TokenStream>> {
    if header.is_interpreted {
        return Ok(None);
    }
    let items: TokenStream = flcore::__private::native::generate(program).parse()?;
    let root = header.root.in_module().at(Span::call_site());
    // Within a function, all of it would be one unit of work for the compiler.
    Ok(Some(quote!(mod __native { use #root::__private::native::*; #items })))
}
