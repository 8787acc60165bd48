//! Ctrl-C, which stops a search and not the session.

use std::io::{self, Write};
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use flcore::Canceller;

use crate::output;

/// What a shell reports for a process that Ctrl-C has ended.
const INTERRUPTED: i32 = 130;

/// An answer is cut short only after this many bytes.
const LONG_LINE: usize = 1 << 16;

static IS_PRESSED: AtomicBool = AtomicBool::new(false);

fn running() -> MutexGuard<'static, Option<Canceller>> {
    static RUNNING: Mutex<Option<Canceller>> = Mutex::new(None);
    RUNNING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Takes the signal over. Outside a search it still ends a session that is not interactive.
pub fn listen(is_interactive: bool) {
    let handler = move || match &*running() {
        Some(canceller) => {
            IS_PRESSED.store(true, Relaxed);
            canceller.cancel();
        }
        None if is_interactive => {}
        None => std::process::exit(INTERRUPTED),
    };
    if let Err(error) = ctrlc::set_handler(handler) {
        output::remark(format_args!("warning: Ctrl-C will end the session: {error}"));
    }
}

/// While this lives, Ctrl-C cancels a search. Afterwards the search can go on.
pub struct Watch(());

impl Watch {
    pub fn over(canceller: Canceller) -> Self {
        *running() = Some(canceller);
        Self(())
    }

    pub fn is_interrupted(&self) -> bool {
        IS_PRESSED.load(Relaxed)
    }

    /// A writer for one answer, which fails if it is long and Ctrl-C is pressed.
    pub fn guard<'a>(&'a self, out: &'a mut impl Write) -> impl Write {
        Guarded { watch: self, out, written: 0 }
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        running().take().inspect(Canceller::reset);
        IS_PRESSED.store(false, Relaxed);
    }
}

struct Guarded<'a, W> {
    watch: &'a Watch,
    out: &'a mut W,
    written: usize,
}

impl<W: Write> Write for Guarded<'_, W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.written >= LONG_LINE && self.watch.is_interrupted() {
            return Err(io::Error::other("interrupted"));
        }
        self.out.write(bytes).inspect(|count| self.written += count)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
