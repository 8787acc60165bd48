//! From files to sources. Every file is read through here, whatever its format.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use super::{Diagnostics, Problem, Source, Span, decode};

/// The most bytes in one file or text. It keeps every offset within a [`Span`].
pub(super) const MAX_BYTES: usize = 256 << 20;

impl Source {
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
        let end = source.text().len() as u32;
        let problem = Problem::new(Span { source: 0, start: end, end }, message);
        Err(Diagnostics::new(vec![problem.help("save it as plain text in UTF-8")], &[source]))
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
