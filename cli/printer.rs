//! Printing within the limits of a search.
//!
//! Sharing makes the text of an answer longer than anything that the search has held or done. So the time
//! that printing takes counts against the timeout, and no text may be longer than the memory limit.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use flcore::narrowing::Narrowing;
use flcore::{Search, Term};
use flpe::cost::Measurements;

use crate::failure::Failure;
use crate::options::Limits;

/// The limits are checked after each piece of this many bytes. A shorter text is always printed.
const PIECE: usize = 1 << 16;

/// The same for JSON, in which a few bytes can stand for a large term that had to be walked.
const ATOMIC_PIECE: usize = 1 << 10;

/// This much of a text is held back. Only one that is longer is worth measuring before any is written.
const HELD: usize = 4 << 20;

/// A search whose timeout can be changed while it runs.
pub trait Timed: Iterator {
    fn allow(&mut self, time: Duration);
}

impl Timed for Search {
    fn allow(&mut self, time: Duration) {
        self.set_timeout(time);
    }
}

impl Timed for Narrowing {
    fn allow(&mut self, time: Duration) {
        self.set_timeout(time);
    }
}

impl Timed for Measurements<'_> {
    fn allow(&mut self, time: Duration) {
        self.set_timeout(time);
    }
}

/// Shares the limits between one search and the printing of its items.
pub struct Printer {
    pub limits: Limits,
    /// Whether a text must be written whole or not at all, as half a JSON object is of no use.
    is_atomic: bool,
    /// Both count only while there is a timeout.
    searching: Duration,
    printing: Duration,
    buffer: Vec<u8>,
}

impl Printer {
    pub fn new(limits: Limits, is_atomic: bool) -> Self {
        Self { limits, is_atomic, searching: Duration::ZERO, printing: Duration::ZERO, buffer: Vec::new() }
    }

    /// The next item of `search`, which gets the time that printing has left.
    pub fn next<S: Timed>(&mut self, search: &mut S) -> Option<S::Item> {
        let Some(timeout) = self.limits.timeout else { return search.next() };
        search.allow(timeout.saturating_sub(self.printing));
        let start = Instant::now();
        let item = search.next();
        self.searching += start.elapsed();
        item
    }

    /// Prints `text`, which spells out `terms` in full. If a limit stops it midway, its line ends in `…`.
    pub fn print<'a>(
        &mut self,
        out: &mut impl Write,
        terms: impl IntoIterator<Item = &'a Term>,
        text: impl FnOnce(&mut Guarded) -> io::Result<()>,
    ) -> Result<(), Failure> {
        let start = self.limits.timeout.map(|timeout| (Instant::now(), timeout));
        let spent = self.searching + self.printing;
        let mut terms = Some(terms);
        let mut guarded = Guarded {
            out,
            buffer: &mut self.buffer,
            // As one term, so that what they share is walked once.
            measure: Some(&mut || Term::tuple(terms.take().into_iter().flatten().cloned()).text_len()),
            most: self.limits.bytes() as u64,
            deadline: start.and_then(|(now, timeout)| now.checked_add(timeout.saturating_sub(spent))),
            is_atomic: self.is_atomic,
            checked: 0,
            written: 0,
            reached: None,
        };
        let result = text(&mut guarded).and_then(|()| guarded.release());
        let Guarded { reached, written, .. } = guarded;
        self.buffer.clear();
        self.buffer.shrink_to(2 * PIECE);
        self.printing += start.map_or(Duration::ZERO, |(start, _)| start.elapsed());
        let Some((limit, option)) = reached else { return Ok(result?) };
        if written > 0 {
            writeln!(out, "…")?;
        }
        Err(Failure::Limit { message: format!("printing an answer reached the {limit} limit"), option })
    }
}

/// The name of a limit, and the option that raises it.
type Reached = (&'static str, &'static str);

const MEMORY: Reached = ("memory", "max-memory");
const TIME: Reached = ("time", "timeout");

/// Where one text is written. It fails when a limit is reached.
pub struct Guarded<'a> {
    out: &'a mut dyn Write,
    buffer: &'a mut Vec<u8>,
    /// The least length of the text, until that has been asked for.
    measure: Option<&'a mut dyn FnMut() -> u64>,
    most: u64,
    deadline: Option<Instant>,
    is_atomic: bool,
    /// How much of the buffer there was at the last check.
    checked: usize,
    written: u64,
    reached: Option<Reached>,
}

impl Guarded<'_> {
    #[cold]
    fn check(&mut self) -> io::Result<()> {
        self.checked = self.buffer.len();
        let unmeasured = if self.is_atomic { PIECE } else { HELD };
        let measured = self.measure.take_if(|_| self.checked > unmeasured).map_or(0, |measure| measure());
        if measured.max(self.written + self.checked as u64) > self.most {
            return self.stop(MEMORY);
        }
        self.check_time()?;
        if self.measure.is_none() && !self.is_atomic { self.release() } else { Ok(()) }
    }

    fn check_time(&mut self) -> io::Result<()> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.stop(TIME)
        } else {
            Ok(())
        }
    }

    fn stop(&mut self, limit: Reached) -> io::Result<()> {
        self.reached = Some(limit);
        Err(io::Error::other("a limit is reached"))
    }

    /// Writes what has been held back, in pieces, since the destination may be slow.
    fn release(&mut self) -> io::Result<()> {
        let mut start = 0;
        while start < self.buffer.len() {
            if start > 0 && !self.is_atomic {
                self.check_time()?;
            }
            let is_within_character = |end: &usize| self.buffer[*end] & 0xc0 == 0x80;
            let end = (start + PIECE..self.buffer.len()).find(|end| !is_within_character(end));
            let piece = &self.buffer[start..end.unwrap_or(self.buffer.len())];
            self.out.write_all(piece)?;
            self.written += piece.len() as u64;
            start += piece.len();
        }
        self.buffer.clear();
        self.checked = 0;
        Ok(())
    }
}

impl Write for Guarded<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.write_all(bytes).map(|()| bytes.len())
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        if self.buffer.try_reserve(bytes.len()).is_err() {
            return self.stop(MEMORY);
        }
        self.buffer.extend_from_slice(bytes);
        let piece = if self.is_atomic { ATOMIC_PIECE } else { PIECE };
        if self.buffer.len() - self.checked < piece { Ok(()) } else { self.check() }
    }

    /// Nothing is written before its turn.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
