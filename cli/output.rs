//! Standard output and standard error. All writing goes through here, and so past the progress line.

use std::fmt::Display;
use std::io::{self, BufWriter, IsTerminal, Write};

use crate::progress;

/// Writes a line to standard error, if that is still open.
pub fn remark(message: impl Display) {
    let line = format!("{message}\n");
    _ = progress::make_way(|| io::stderr().write_all(line.as_bytes()), true);
}

/// Makes the next remark overwrite the `^C` that a terminal has echoed.
pub fn return_to_margin() {
    if io::stderr().is_terminal() {
        _ = io::stderr().write_all(b"\r");
    }
}

/// Standard output, buffered. Errors are lost unless it is flushed.
pub fn stdout() -> impl Write {
    BufWriter::with_capacity(1 << 16, Stdout { may_be_seen: !is_file() })
}

/// Prints a program, and then `comments`, if there are any, after a blank line.
pub fn program(program: impl Display, comments: Option<impl Display>) -> io::Result<()> {
    let mut out = stdout();
    write!(out, "{program}")?;
    if let Some(comments) = comments {
        writeln!(out)?;
        comments.to_string().lines().try_for_each(|line| writeln!(out, "// {line}"))?;
    }
    out.flush()
}

struct Stdout {
    /// What goes into a pipe may well come out on the terminal.
    may_be_seen: bool,
}

impl Write for Stdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = || io::stdout().write_all(bytes);
        if self.may_be_seen { progress::make_way(write, bytes.ends_with(b"\n")) } else { write() }?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}

#[cfg(unix)]
fn is_file() -> bool {
    use std::os::fd::AsFd;
    let file = io::stdout().as_fd().try_clone_to_owned().map(std::fs::File::from);
    file.and_then(|file| file.metadata()).is_ok_and(|metadata| metadata.is_file())
}

#[cfg(not(unix))]
fn is_file() -> bool {
    false
}
