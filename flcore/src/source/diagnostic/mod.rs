//! What is wrong with a program or a goal, and where.
//!
//! A pass reports a `Problem`, which knows only spans. [`Diagnostics`] joins problems to their sources.

#[cfg(feature = "render")]
mod render;
#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::Range;

use super::{Source, Span, budget};

/// The most diagnostics that one error holds. The rest are only counted.
const MAX_REPORTED: usize = 50;

/// The most bytes that are kept from each end of a long message. One huge name may be in thousands of them.
const KEPT_AT_EACH_END: usize = 500;

fn abridged(text: impl Into<String>) -> String {
    let text = text.into();
    budget::spend(text.len() / budget::BYTES_PER_STEP);
    // With its share of the problem, which is copied as lists of them grow.
    budget::hold(2 * text.len().min(3 * KEPT_AT_EACH_END) + size_of::<Problem>());
    if text.len() <= 3 * KEPT_AT_EACH_END {
        return text;
    }
    let [end, start] =
        [KEPT_AT_EACH_END, text.len() - KEPT_AT_EACH_END].map(|at| text.floor_char_boundary(at));
    format!("{}...{}", &text[..end], &text[start..])
}

/// A mistake as a pass finds it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Problem {
    pub(crate) span: Span,
    pub(crate) message: String,
    pub(crate) labels: Vec<(Span, String)>,
    pub(crate) help: Option<String>,
}

impl Problem {
    pub(crate) fn new(span: Span, message: impl Into<String>) -> Self {
        Self { span, message: abridged(message), labels: Vec::new(), help: None }
    }

    /// Points at another place that is involved.
    pub(crate) fn label(mut self, span: Span, text: impl Into<String>) -> Self {
        self.labels.push((span, abridged(text)));
        self
    }

    /// Says what to write instead.
    pub(crate) fn help(mut self, text: impl Into<String>) -> Self {
        self.help = Some(abridged(text));
        self
    }
}

/// A stretch of a [`Source`]. Displays as `FILE:LINE:COLUMN`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    source: Source,
    source_index: Option<usize>,
    range: Range<usize>,
    line: usize,
    column: usize,
}

impl Location {
    /// `None` if `span` points into none of `sources`, nor into the prelude.
    pub(crate) fn new(span: Span, sources: &[Source]) -> Option<Self> {
        let source_index = (span.source != Span::PRELUDE).then_some(span.source as usize);
        let source = source_index.map_or(Some(Source::prelude()), |index| sources.get(index))?;
        let range = span.range();
        source.text().get(range.clone())?;
        let before = &source.text()[..range.start];
        let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
        let line = 1 + before.matches('\n').count();
        let column = 1 + before[line_start..].chars().count();
        Some(Self { source: source.clone(), source_index, range, line, column })
    }

    /// The source, which has the name and the text.
    pub fn source(&self) -> &Source {
        &self.source
    }

    /// The position of the source among those given, or `None` for the prelude.
    pub fn source_index(&self) -> Option<usize> {
        self.source_index
    }

    /// The bytes of [`Source::text`] that are meant.
    pub fn range(&self) -> Range<usize> {
        self.range.clone()
    }

    /// The line on which it starts, counted from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The column at which it starts, counted in characters from 1.
    pub fn column(&self) -> usize {
        self.column
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source.name(), self.line, self.column)
    }
}

/// A further place that a [`Diagnostic`] involves.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Label {
    location: Location,
    message: String,
}

impl Label {
    /// The place.
    pub fn location(&self) -> &Location {
        &self.location
    }

    /// What the place has to do with the mistake.
    pub fn message(&self) -> &str {
        &self.message
    }
}

/// One mistake. Displays as `FILE:LINE:COLUMN: error: MESSAGE`, then its labels and its help.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    message: String,
    location: Option<Location>,
    labels: Vec<Label>,
    help: Option<String>,
}

impl Diagnostic {
    fn new(problem: Problem, sources: &[Source]) -> Self {
        let label = |(span, message)| Some(Label { location: Location::new(span, sources)?, message });
        Self {
            message: problem.message,
            location: Location::new(problem.span, sources),
            labels: problem.labels.into_iter().filter_map(label).collect(),
            help: problem.help,
        }
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where, if the mistake has a place in some text.
    pub fn location(&self) -> Option<&Location> {
        self.location.as_ref()
    }

    /// The other places involved.
    pub fn labels(&self) -> &[Label] {
        &self.labels
    }

    /// What to write instead, if there is a suggestion.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.location {
            write!(f, "{location}: ")?;
        }
        write!(f, "error: {}", self.message)?;
        for label in &self.labels {
            write!(f, "\n{}: note: {}", label.location, label.message)?;
        }
        self.help.iter().try_for_each(|help| write!(f, "\n  help: {help}"))
    }
}

/// The mistakes found in one run, in order of place. `Debug` prints what `Display` does, so that it
/// reads well when `main` returns it.
#[derive(Clone, PartialEq, Eq)]
pub struct Diagnostics {
    reported: Vec<Diagnostic>,
    omitted: usize,
}

impl Diagnostics {
    /// The spans of `problems` index `sources`.
    pub(crate) fn new(mut problems: Vec<Problem>, sources: &[Source]) -> Self {
        problems.sort_by_key(|problem| problem.span);
        problems.dedup();
        let omitted = problems.len().saturating_sub(MAX_REPORTED);
        problems.truncate(MAX_REPORTED);
        Self {
            reported: problems.into_iter().map(|problem| Diagnostic::new(problem, sources)).collect(),
            omitted,
        }
    }

    /// One mistake that has no place.
    pub(crate) fn message(message: impl Into<String>) -> Self {
        Self::new(vec![Problem::new(Span::NOWHERE, message)], &[])
    }

    /// The first 50 mistakes.
    pub fn iter(&self) -> std::slice::Iter<'_, Diagnostic> {
        self.reported.iter()
    }

    /// How many more were found than [`Diagnostics::iter`] yields.
    pub fn omitted(&self) -> usize {
        self.omitted
    }

    fn omission(&self) -> Option<String> {
        match self.omitted {
            0 => None,
            1 => Some("1 more error is not shown".to_owned()),
            count => Some(format!("{count} more errors are not shown")),
        }
    }
}

impl fmt::Display for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parts: Vec<String> = self.iter().map(Diagnostic::to_string).chain(self.omission()).collect();
        f.write_str(&parts.join("\n"))
    }
}

impl fmt::Debug for Diagnostics {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Diagnostics {}

impl IntoIterator for Diagnostics {
    type Item = Diagnostic;
    type IntoIter = std::vec::IntoIter<Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.reported.into_iter()
    }
}

impl<'a> IntoIterator for &'a Diagnostics {
    type Item = &'a Diagnostic;
    type IntoIter = std::slice::Iter<'a, Diagnostic>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}
