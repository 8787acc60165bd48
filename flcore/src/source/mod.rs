//! Named rule text. Every file is read through here, whatever its format.

pub(crate) mod characters;
mod decode;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Arc, LazyLock};

use crate::diagnostic::Problem;
use crate::{Diagnostics, Span};

/// The most bytes in one file or text. It keeps every offset within a [`Span`].
const MAX_BYTES: usize = 256 << 20;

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

    /// Reads a file, named by its path, as in [`Source::from_reader`].
    ///
    /// # Errors
    ///
    /// If the file cannot be read or decoded, or is larger than 256 MiB.
    pub fn read(path: impl AsRef<Path>) -> Result<Self, Diagnostics> {
        let name = path.as_ref().display().to_string();
        Self::from_reader(&name, File::open(path).map_err(|error| unreadable(&name, &error))?)
    }

    /// Reads `reader` to its end, and decodes it as in [`Source::from_bytes`].
    ///
    /// # Errors
    ///
    /// If it cannot be read or decoded. One that has not ended after 256 MiB is read no further.
    pub fn from_reader(name: impl AsRef<str>, reader: impl Read) -> Result<Self, Diagnostics> {
        let mut bytes = Vec::new();
        match reader.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes) {
            Ok(_) => Self::from_bytes(name, bytes),
            Err(error) => Err(unreadable(name.as_ref(), &error)),
        }
    }

    /// Decodes UTF-8 or UTF-16, with or without a byte-order mark.
    ///
    /// # Errors
    ///
    /// If the bytes are in another encoding, are not text, or are more than 256 MiB.
    pub fn from_bytes(name: impl AsRef<str>, bytes: impl AsRef<[u8]>) -> Result<Self, Diagnostics> {
        let (name, bytes) = (name.as_ref(), bytes.as_ref());
        if let Some(problem) = too_large(0, bytes.len()) {
            return Err(Diagnostics::new(vec![problem], &[Self::new(name, "")]));
        }
        let (text, fault) = decode::text(bytes);
        let source = Self::new(name, text);
        let Some(message) = fault else { return Ok(source) };
        let end = source.text.len() as u32;
        let problem = Problem::new(Span { source: 0, start: end, end }, message);
        Err(Diagnostics::new(vec![problem.help("save it as plain text in UTF-8")], &[source]))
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

    /// The text that spans with the source [`Span::PRELUDE`] point into.
    pub(crate) fn prelude() -> &'static Self {
        static PRELUDE: LazyLock<Source> =
            LazyLock::new(|| Source::new("<prelude>", include_str!("../prelude.fl")));
        &PRELUDE
    }
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Source").field("name", &self.name).field("bytes", &self.text.len()).finish()
    }
}

/// The problem of the source with this index, if `bytes` are too many for it.
pub(crate) fn too_large(source: u32, bytes: usize) -> Option<Problem> {
    (bytes > MAX_BYTES).then(|| {
        let message = format!("this input is too large: the limit is {} MiB", MAX_BYTES >> 20);
        Problem::new(Span { source, start: 0, end: 0 }, message)
    })
}

fn unreadable(name: &str, error: &io::Error) -> Diagnostics {
    Diagnostics::message(format!("cannot read {name}: {error}"))
}

/// Makes every line end in a line feed. No offset changes, since a CRLF stays.
fn with_line_feeds(text: &str) -> Cow<'_, str> {
    if text.split('\r').skip(1).all(|next| next.starts_with('\n')) {
        return text.into();
    }
    text.split("\r\n").map(|lines| lines.replace('\r', "\n")).collect::<Vec<_>>().join("\r\n").into()
}
