//! The progress line on standard error.
//!
//! A thread of its own draws it, so the work pays nothing. It appears only on a terminal that has had no
//! output for a while, and output clears it.

use std::io::{self, IsTerminal};
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use flcore::Canceller;
use indicatif::{HumanBytes, HumanCount, ProgressBar, ProgressStyle};

const TICK: Duration = Duration::from_millis(100);

/// The line appears after this many ticks without output.
const QUIET_TICKS: u32 = 5;

struct Screen {
    line: Option<ProgressBar>,
    quiet_ticks: u32,
    /// Whether the last output left its line open. Drawing would then overwrite it.
    is_within_line: bool,
}

impl Screen {
    fn lock() -> MutexGuard<'static, Self> {
        static SCREEN: Mutex<Screen> =
            Mutex::new(Screen { line: None, quiet_ticks: 0, is_within_line: false });
        SCREEN.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn clear(&mut self) {
        self.quiet_ticks = 0;
        self.line.take().inspect(ProgressBar::finish_and_clear);
    }

    fn tick(&mut self, start: Instant, status: &impl Fn() -> String) {
        self.quiet_ticks = self.quiet_ticks.saturating_add(1);
        if self.quiet_ticks >= QUIET_TICKS && !self.is_within_line {
            let line = self.line.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{spinner} {elapsed} {wide_msg}");
                let style = style.expect("the template is valid");
                ProgressBar::new_spinner().with_style(style).with_elapsed(start.elapsed())
            });
            line.set_message(status());
            line.tick();
        }
    }
}

/// Clears the line, and keeps it away while `write` runs.
pub fn make_way<T>(write: impl FnOnce() -> T, ends_line: bool) -> T {
    let mut screen = Screen::lock();
    screen.clear();
    screen.is_within_line = !ends_line;
    write()
}

/// Shows the progress line for as long as it lives.
pub struct Progress {
    answers: Arc<AtomicUsize>,
    /// The thread ends when the sender is dropped.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Progress {
    /// For work that has nothing to count.
    pub fn of(activity: &'static str) -> Self {
        Self::start(move |_| activity.to_owned())
    }

    /// For a search of which only the answers can be seen.
    pub fn of_answers(activity: &'static str) -> Self {
        Self::start(move |answers| format!("{activity}: {answers}"))
    }

    /// For a search that can be watched.
    pub fn of_search(watched: Canceller) -> Self {
        Self::start(move |answers| {
            let statistics = watched.statistics();
            let (steps, memory) = (HumanCount(statistics.steps), HumanBytes(statistics.peak_memory as u64));
            format!("searching: {answers}, {steps} steps, {memory}")
        })
    }

    fn start(status: impl Fn(String) -> String + Send + 'static) -> Self {
        let answers = Arc::new(AtomicUsize::new(0));
        if !io::stderr().is_terminal() {
            return Self { answers, painter: None };
        }
        let (counted, start, (stop, stopped)) = (answers.clone(), Instant::now(), mpsc::channel());
        let status = move || match counted.load(Relaxed) {
            1 => status("1 answer".to_owned()),
            count => status(format!("{} answers", HumanCount(count as u64))),
        };
        let painter = thread::Builder::new().spawn(move || {
            while stopped.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                Screen::lock().tick(start, &status);
            }
            Screen::lock().clear();
        });
        Self { answers, painter: painter.ok().map(|painter| (stop, painter)) }
    }

    pub fn set_answers(&self, count: usize) {
        self.answers.store(count, Relaxed);
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some((stop, painter)) = self.painter.take() {
            drop(stop);
            _ = painter.join();
        }
    }
}
