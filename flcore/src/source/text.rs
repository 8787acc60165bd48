//! Named text.

use std::borrow::Cow;
use std::fmt;
use std::sync::{Arc, LazyLock};

use super::characters;

/// Text with the name that diagnostics call it by. Cheap to clone.
#[derive(Clone, PartialEq, Eq)]
pub struct Source {
    name: Arc<str>,
    text: Arc<str>,
}

impl Source {
    /// A source with the given name and text. A leading byte-order mark is dropped, and a carriage return
    /// that ends a line alone becomes a line feed.
    pub fn new(name: impl AsRef<str>, text: impl AsRef<str>) -> Self {
        let text = text.as_ref();
        let text = with_line_feeds(text.strip_prefix('\u{feff}').unwrap_or(text));
        Self { name: name.as_ref().into(), text: text.into() }
    }

    /// The name that diagnostics use.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The decoded text. The byte ranges in diagnostics point into it.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// This source with its accents [composed](characters::composed), for a format that has only names.
    pub(crate) fn composed(&self) -> Self {
        match characters::composed(&self.text) {
            Cow::Borrowed(_) => self.clone(),
            Cow::Owned(text) => Self { name: self.name.clone(), text: text.into() },
        }
    }

    /// Where `prelude.fl` ends in the text of [`Self::prelude`].
    pub(crate) const PRELUDE_LEN: usize = include_str!("../prelude.fl").len();

    /// The whole library, which spans with the source `Span::PRELUDE` point into.
    pub(crate) fn prelude() -> &'static Self {
        const TEXT: &str = concat!(
            include_str!("../prelude.fl"),
            include_str!("../front/check/library/lists.fl"),
            include_str!("../front/check/library/sort.fl"),
            include_str!("../front/check/library/text.fl"),
            include_str!("../front/check/library/numbers.fl"),
            include_str!("../front/check/library/maps.fl"),
            include_str!("../front/check/library/patterns.fl"),
        );
        static PRELUDE: LazyLock<Source> = LazyLock::new(|| Source::new("<prelude>", TEXT));
        &PRELUDE
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).field("bytes", &self.text.len()).finish()
    }
}

/// Makes every line end in a line feed. No offset changes, since a CRLF stays.
fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.split('\r').skip(1).all(|next| next.starts_with('\n')) {
        return text.into();
    }
    text.split("\r\n").map(|lines| lines.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n").into()
}
