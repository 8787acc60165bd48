//! The text of the rules, and the user's tokens that stand for it.

use std::fs::File;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flcore::__private::module_files;
use flcore::{Builder, Location, Program, Source};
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
    /// The file of the module with this path. The span is that of the `mod` or the path that led to it.
    Module(PathBuf, Span, Arc<str>),
}

impl Origin {
    fn file(&self) -> Option<&Path> {
        match self {
            Self::File(path, _) | Self::Module(path, ..) => Some(path),
            Self::Tokens(_) => None,
        }
    }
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

    /// Adds the file for each `mod name;`. That of tokens is beside the Rust file, where the compiler tells it.
    pub(super) fn with_modules(mut self) -> Result<Self> {
        let root = PathBuf::from(std::env::var_os("CARGO_MANIFEST_DIR").unwrap_or_default());
        let rust_file = proc_macro::Span::call_site().local_file().unwrap_or_else(|| root.join("src/lib.rs"));
        let places = Vec::from_iter(
            self.0.iter().map(|(source, origin)| (source, origin.file().unwrap_or(&rust_file))),
        );
        let found = module_files(&places).map_err(|diagnostics| report::of_files(&diagnostics, &self))?;
        for module in found {
            let span = self.ends(module.cause.source_index(), module.cause.range()).0;
            let file = std::path::absolute(&module.file).unwrap_or(module.file);
            self.0.push((module.source, Origin::Module(file, span, module.module)));
        }
        Ok(self)
    }

    pub(super) fn builder(&self) -> Builder {
        self.0.iter().fold(Program::builder(), |builder, (source, origin)| match origin {
            Origin::Module(_, _, path) => builder.module(path, source.clone()),
            _ => builder.source(source.clone()),
        })
    }

    /// Whether the place of a diagnostic counts its sources as these do.
    pub(super) fn has(&self, location: &Location) -> bool {
        location
            .source_index()
            .and_then(|index| self.0.get(index))
            .is_some_and(|(own, _)| own == location.source())
    }

    /// Whether the compiler can show this source, which it cannot for a file or the prelude.
    pub(super) fn is_visible(&self, source: Option<usize>) -> bool {
        matches!(source.and_then(|index| self.0.get(index)), Some((_, Origin::Tokens(_))))
    }

    /// The first and the last token that stand for `range` of a source.
    pub(super) fn ends(&self, source: Option<usize>, range: Range<usize>) -> (Span, Span) {
        match source.and_then(|index| self.0.get(index)).map(|(_, origin)| origin) {
            Some(Origin::Tokens(spans)) => spans.ends(range),
            Some(Origin::File(_, span) | Origin::Module(_, span, _)) => (*span, *span),
            None => (Span::call_site(), Span::call_site()),
        }
    }

    /// The span for generated code that stands for `place`.
    pub(super) fn blaming(&self, place: flcore::Span) -> Span {
        Span::call_site().located_at(self.ends(place.source_index(), place.range()).0)
    }

    /// Items that make the compiler list the files as inputs, so that an edit causes a rebuild.
    pub(super) fn dependencies(&self) -> TokenStream {
        let paths = self.0.iter().filter_map(|(_, origin)| origin.file()?.to_str());
        quote!(#(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*)
    }
}
