//! `rules!` and `include_rules!`, as a pipeline.
//!
//! | stage | from | to |
//! | --- | --- | --- |
//! | [`invocation`] | the macro's input | the module's header, and the rules' tokens or paths |
//! | [`sources`], [`print`](mod@print), [`hygiene`] | those | text, with a way back to the user's tokens |
//! | [`report`] | flcore's diagnostics on that text | compile errors |
//! | [`layout`] | the checked program | what each of its types is in Rust |
//! | [`transform`] | the checked program | the one to run, if it is to be specialized or optimized |
//! | [`types`], [`aliases`], [`functions`], [`program`], [`externs`] | all of that | the items of the module |
//! | [`drift`], [`lint`] | the host types, in a marked module | warnings or errors where they differ from Rust's |
//! | [`modules`] | the items | the same, each in a Rust module for its own |
//!
//! Generated names are located at the user's tokens but belong to the macro. So errors point at the rules,
//! and lints keep quiet with next to no `allow`, which a `forbid` of the user's would reject.

mod aliases;
mod drift;
mod externs;
mod facts;
mod functions;
mod hygiene;
mod invocation;
mod layout;
mod lint;
mod modules;
mod names;
mod print;
mod program;
mod report;
mod sources;
mod transform;
mod types;

use flcore::Program;
use flcore::types::Type;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Error, Result};

use invocation::Header;
use layout::Layout;
use modules::Items;
use sources::Sources;

pub(crate) fn inline(input: TokenStream) -> Result<TokenStream> {
    let (header, body) = invocation::inline(input)?;
    expand(&header, &Sources::inline(&header.name, body).with_modules()?)
}

pub(crate) fn included(input: TokenStream) -> Result<TokenStream> {
    let (header, paths) = invocation::included(input)?;
    expand(&header, &Sources::read(&paths)?.with_modules()?)
}

/// Checked rules, as the stages that write Rust see them.
#[derive(Clone, Copy)]
struct Rules<'a> {
    program: &'a Program,
    sources: &'a Sources,
}

fn expand(header: &Header, sources: &Sources) -> Result<TokenStream> {
    let program =
        sources.builder().build().map_err(|diagnostics| report::diagnostics(&diagnostics, sources))?;
    let rules = Rules { program: &program, sources };
    let layout = Layout::new(rules, &header.host_types)?;
    let program = transform::program(rules, header);
    let items = all([
        types::declare(rules, &layout),
        aliases::declare(rules, &layout),
        functions::declare(rules, &layout),
        facts::declare(rules, &layout).map(Items::outermost),
        Ok(Items::outermost(drift::check(rules, &layout, header.level))),
        program
            .as_ref()
            .map_err(Error::clone)
            .and_then(|program| program::declare(rules, program, &layout, header))
            .map(Items::outermost),
    ])?;
    let items = modules::nest(rules, items, &header.root)?;
    let native = program::native(&program?, header)?;
    Ok(header.module(&quote!(#native #items)))
}

/// The types in the signatures that Rust has too.
fn border_types(program: &Program) -> impl Iterator<Item = &Type> {
    let functions = program.rules().functions.iter();
    let crossing =
        functions.filter(|it| it.attributes.public || it.attributes.external || it.attributes.stored);
    crossing.flat_map(|function| function.signature.parameters.iter().chain([&function.signature.result]))
}

/// All of the values, or all of the errors.
fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
    let (mut values, mut errors) = (Vec::new(), Vec::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(error) => errors.push(error),
        }
    }
    errors.into_iter().reduce(joined).map_or(Ok(values), Err)
}

fn joined(mut first: Error, second: Error) -> Error {
    first.combine(second);
    first
}
