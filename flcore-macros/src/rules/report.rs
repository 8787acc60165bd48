//! Turns mistakes in rules into compile errors.
//!
//! A macro can only raise errors, so a second place becomes an error of its own. A place that the compiler
//! cannot show, in a file or in the prelude, is named and quoted in the message.

use flcore::{Diagnostic, Diagnostics, Location};
use proc_macro2::{Ident, Span};
use quote::quote;
use syn::Error;
use unicode_width::UnicodeWidthStr;

use super::sources::Sources;
use super::{Rules, joined};

/// How many characters are quoted on each side of a place.
const CONTEXT: usize = 60;

pub(super) fn diagnostics(diagnostics: &Diagnostics, sources: &Sources) -> Error {
    let errors = diagnostics.iter().map(|diagnostic| {
        let labels = diagnostic.labels().iter().map(|label| (label.location(), label.message()));
        error(sources, diagnostic.location(), diagnostic.message(), labels, diagnostic.help())
    });
    let omission = (diagnostics.omitted() > 0).then(|| {
        Error::new(Span::call_site(), format!("errors in these rules not shown: {}", diagnostics.omitted()))
    });
    errors.chain(omission).reduce(joined).expect("there is at least one diagnostic")
}

/// The errors of looking for the files of modules. A place in one of those has no token yet.
pub(super) fn of_files(found: &Diagnostics, sources: &Sources) -> Error {
    let is_placed = found.iter().all(|diagnostic| diagnostic.location().is_some_and(|it| sources.has(it)));
    if is_placed { diagnostics(found, sources) } else { undecodable(found, Span::call_site()) }
}

/// The error of a file that is not text.
pub(super) fn undecodable(diagnostics: &Diagnostics, path: Span) -> Error {
    let describe = |diagnostic: &Diagnostic| {
        let place = diagnostic.location().map(|location| format!("{location}: ")).unwrap_or_default();
        let help = diagnostic.help().map(|help| format!("\nhelp: {help}")).unwrap_or_default();
        format!("{place}{}{help}", diagnostic.message())
    };
    Error::new(path, Vec::from_iter(diagnostics.iter().map(describe)).join("\n"))
}

impl Rules<'_> {
    /// An error about valid rules that cannot be had in Rust. `cause` is another place, with its part in it.
    pub(super) fn error(
        self,
        place: flcore::Span,
        message: &str,
        cause: Option<(flcore::Span, &str)>,
        help: &str,
    ) -> Error {
        let locate = |place| flcore::__private::locate(self.program, place);
        let cause =
            cause.filter(|cause| cause.0 != place).and_then(|(place, text)| Some((locate(place)?, text)));
        let labels = cause.iter().map(|(location, text)| (location, *text));
        error(self.sources, locate(place).as_ref(), message, labels, Some(help))
    }
}

fn error<'a>(
    sources: &Sources,
    location: Option<&Location>,
    message: &str,
    labels: impl Iterator<Item = (&'a Location, &'a str)>,
    help: Option<&str>,
) -> Error {
    let is_visible = |location: &Location| sources.is_visible(location.source_index());
    let mut text = match location {
        Some(location) if !is_visible(location) => format!("{location}: {message}\n{}", excerpt(location)),
        _ => message.to_owned(),
    };
    let (visible, quoted): (Vec<_>, Vec<_>) = labels.partition(|(location, _)| is_visible(location));
    text.extend(
        quoted.iter().map(|(location, note)| format!("\n{location}: note: {note}\n{}", excerpt(location))),
    );
    text.extend(help.map(|help| format!("\nhelp: {help}")));
    let notes = visible.iter().map(|(location, note)| at(sources, location, &format!("note: {note}")));
    let first = location
        .map_or_else(|| Error::new(Span::call_site(), &text), |location| at(sources, location, &text));
    notes.fold(first, joined)
}

fn at(sources: &Sources, location: &Location, message: &str) -> Error {
    // An error spans from the first token that it is given to the last.
    let ends = <[Span; 2]>::from(sources.ends(location.source_index(), location.range()));
    let ends = ends.map(|span| Ident::new("_", span));
    Error::new_spanned(quote!(#(#ends)*), message)
}

/// The line on which `location` starts, and a mark under it.
fn excerpt(location: &Location) -> String {
    let (before, rest) = location.source().text().split_at(location.range().start);
    let in_line = |character: &char| !matches!(character, '\n' | '\r');
    let shown = |character: char| if character.is_control() { ' ' } else { character };
    let lead: Vec<char> = before.chars().rev().take_while(in_line).take(CONTEXT).map(shown).collect();
    let trail: String = rest.chars().take_while(in_line).take(2 * CONTEXT).map(shown).collect();
    let lead: String = lead.iter().rev().collect();
    let marked: String =
        trail.chars().zip(rest[..location.range().len()].chars()).map(|pair| pair.0).collect();
    format!("| {lead}{trail}\n| {}{}", " ".repeat(lead.width()), "^".repeat(marked.width().max(1)))
}
