//! Diagnostics with the offending lines quoted.

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Location};
use crate::source::Diagnostics;

/// How many characters are quoted on each side of a place, and of the place itself.
const CONTEXT: usize = 100;

impl Diagnostics {
    /// Each mistake with its line quoted and its place underlined, in ANSI colours if `color` is set.
    pub fn render(&self, color: bool) -> String {
        let renderer = if color { Renderer::styled() } else { Renderer::plain() };
        let rendered = self.iter().map(|diagnostic| renderer.render(&[group(diagnostic)]));
        rendered.chain(self.omission()).collect::<Vec<_>>().join("\n\n")
    }
}

fn group(diagnostic: &Diagnostic) -> Group<'_> {
    let mut group = Group::with_title(Level::ERROR.primary_title(diagnostic.message()));
    let primary = diagnostic.location().map(|location| (location, AnnotationKind::Primary, None));
    let labels = diagnostic.labels().iter();
    let labels = labels.map(|label| (label.location(), AnnotationKind::Context, Some(label.message())));
    for (location, kind, text) in primary.into_iter().chain(labels) {
        let snippet = excerpt(location, kind, text);
        group = if location.column() <= CONTEXT {
            group.element(snippet.path(location.source().name()))
        } else {
            // The renderer would count the column from the start of the excerpt.
            group.element(Origin::path(location.to_string())).element(snippet)
        };
    }
    group.elements(diagnostic.help().map(|help| Level::HELP.message(help)))
}

/// The first line of `location`, cut down so that rendering costs the same however long that line is.
fn excerpt<'a>(
    location: &Location,
    kind: AnnotationKind,
    label: Option<&'a str>,
) -> Snippet<'a, Annotation<'a>> {
    let range = location.range();
    let (before, rest) = location.source().text().split_at(range.start);
    let in_line = |character: &char| !matches!(character, '\n' | '\r');
    let lead: Vec<char> = before.chars().rev().take_while(in_line).take(CONTEXT).collect();
    let mut text = String::from(if lead.len() == CONTEXT { "..." } else { "" });
    text.extend(lead.iter().rev());
    let start = text.len();
    let trail: Vec<char> = rest.chars().take_while(in_line).take(2 * CONTEXT).collect();
    text.extend(&trail);
    let end = text.len().min(start + range.len());
    text.push_str(if trail.len() == 2 * CONTEXT { "...\n" } else { "\n" });
    Snippet::source(text).line_start(location.line()).annotation(kind.span(start..end).label(label))
}
