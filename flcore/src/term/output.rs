//! A buffer in front of a formatter, so that a huge term reaches its destination in large pieces.

use std::fmt;

/// The pieces grow from the one size to the other, so that little is wasted on a sink that takes only the start.
const FIRST_CHUNK_BYTES: usize = 1 << 8;
const CHUNK_BYTES: usize = 1 << 16;

pub(super) struct Output<'a> {
    buffer: String,
    chunk: usize,
    sink: &'a mut dyn fmt::Write,
}

impl<'a> Output<'a> {
    pub(super) fn new(sink: &'a mut dyn fmt::Write) -> Self {
        Self { buffer: String::new(), chunk: FIRST_CHUNK_BYTES, sink }
    }

    /// Writes `pieces`, one after the other, `count` times over.
    #[inline]
    pub(super) fn repeat(&mut self, pieces: &[&str], mut count: usize) -> fmt::Result {
        while count > 0 {
            let start = self.buffer.len();
            pieces.iter().for_each(|piece| self.buffer.push_str(piece));
            let width = self.buffer.len() - start;
            let mut written = 1;
            while written < count && self.buffer.len() < self.chunk {
                let more = written.min(count - written);
                self.buffer.extend_from_within(start..start + more * width);
                written += more;
            }
            count -= written;
            self.flush_if_full()?;
        }
        Ok(())
    }

    pub(super) fn flush(&mut self) -> fmt::Result {
        self.sink.write_str(&self.buffer)?;
        self.buffer.clear();
        self.chunk = CHUNK_BYTES.min(2 * self.chunk);
        Ok(())
    }

    #[inline]
    fn flush_if_full(&mut self) -> fmt::Result {
        if self.buffer.len() < self.chunk { Ok(()) } else { self.flush() }
    }
}

impl fmt::Write for Output<'_> {
    #[inline]
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.buffer.push_str(text);
        self.flush_if_full()
    }

    #[inline]
    fn write_char(&mut self, character: char) -> fmt::Result {
        self.buffer.push(character);
        self.flush_if_full()
    }
}
