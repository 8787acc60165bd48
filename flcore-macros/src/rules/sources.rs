//! The text of the rules, and the user's tokens that stand for it.

use std::fs::File;
use std::ops::Range;
use std::path::PathBuf;

use flcore::Source;
use proc_macro2::{Span, TokenStream};
use quote::quote;
use syn::{Error, Ident, LitStr, Result};

use super::print::{SpanMap, print};
use super::{all, hygiene, report};

/// In the order that the program has them.
pub(super) struct Sources(Vec<(Source, Origin)>);

enum Origin {
    Tokens(SpanMap),
    /// The span is that of the path as the user wrote it.
    File(PathBuf, Span),
}

impl Sources {
    pub(super) fn inline(module: &Ident, tokens: TokenStream) -> Self {
        let (text, spans) = print(tokens);
        let renamings = hygiene::renamings(&text, &spans);
        let (text, spans) = spans.replace(&text, &renamings);
        Self(vec![(Source::new(format!("<mod {module}>"), text), Origin::Tokens(spans))])
    }

    pub(super) fn read(paths: &[LitStr]) -> Result<Self> {
        let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let read = |written: &LitStr| {
            let (name, span) = (written.value(), written.span());
            let unreadable = |error| {
                let help = "a path starts at the crate's root, where its `Cargo.toml` is";
                Error::new(span, format!("cannot read {name}: {error}\nhelp: {help}"))
            };
            let path = std::path::absolute(root.join(&name)).map_err(unreadable)?;
            let source = Source::from_reader(&name, File::open(&path).map_err(unreadable)?);
            Ok((
                source.map_err(|diagnostics| report::undecodable(&diagnostics, span))?,
                Origin::File(path, span),
            ))
        };
        all(paths.iter().map(read)).map(Self)
    }

    pub(super) fn texts(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().map(|(source, _)| source)
    }

    /// Whether the compiler can show this source, which it cannot for a file or the prelude.
    pub(super) fn is_visible(&self, source: Option<usize>) -> bool {
        source.is_some_and(|index| matches!(self.0[index].1, Origin::Tokens(_)))
    }

    /// The first and the last token that stand for `range` of a source.
    pub(super) fn ends(&self, source: Option<usize>, range: Range<usize>) -> (Span, Span) {
        match source.map(|index| &self.0[index].1) {
            Some(Origin::Tokens(spans)) => spans.ends(range),
            Some(Origin::File(_, span)) => (*span, *span),
            None => (Span::call_site(), Span::call_site()),
        }
    }

    /// The span for generated code that stands for `place`.
    pub(super) fn blaming(&self, place: flcore::Span) -> Span {
        Span::call_site().located_at(self.ends(place.source_index(), place.range()).0)
    }

    /// Items that make the compiler list the files as inputs, so that an edit causes a rebuild.
    pub(super) fn dependencies(&self) -> TokenStream {
        let paths = self.0.iter().filter_map(|(_, origin)| match origin {
            Origin::File(path, _) => path.to_str(),
            Origin::Tokens(_) => None,
        });
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }
}
