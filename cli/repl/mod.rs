//! `fl repl`.

mod command;
mod completion;
mod entry;
mod interrupt;
mod pager;
mod session;
mod settings;
mod terminal;

use std::io::{self, BufRead, IsTerminal, Read};
use std::ops::ControlFlow;
use std::path::PathBuf;

use clap::Args;

use self::entry::{Draft, Entry};
use self::session::Session;
use self::settings::Settings;
use self::terminal::Terminal;
use crate::facts::FactsFolder;
use crate::failure::Failure;
use crate::{input, output};

const EXAMPLES: &str = "\
Examples:
  fl repl examples/lists.fl
  echo ':type sort' | fl repl examples/lists.fl";

/// What is written before the name of a setting to change it.
const SET: &str = ":set ";

/// The most that is read for one entry of a script, as for one file.
const MAX_ENTRY_MIB: u64 = 256;

/// Starts an interactive session
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub struct Repl {
    /// A file of rules (.fl) to start with
    file: Option<PathBuf>,
    #[command(flatten)]
    facts: FactsFolder,
    #[command(flatten)]
    settings: Settings,
}

impl Repl {
    pub fn execute(&self) -> Result<(), Failure> {
        self.settings.search.check("--")?;
        let is_interactive = io::stdin().is_terminal();
        interrupt::listen(is_interactive);
        let mut session = Session::new(self.settings, self.facts.clone())?;
        if is_interactive {
            output::remark(concat!("fl ", env!("CARGO_PKG_VERSION"), ". Enter a goal or a rule, or :help."));
        }
        match self.file.clone().map_or(Ok(()), |path| session.load(path)) {
            // The file can be mended and reloaded.
            Err(failure) if is_interactive => failure.report(SET),
            result => result?,
        }
        if is_interactive { converse(&mut session) } else { follow_script(&mut session) }
    }
}

fn converse(session: &mut Session) -> Result<(), Failure> {
    let mut terminal = Terminal::new()?;
    while let Some(text) = terminal.read(session.program())? {
        let is_request = text.trim().is_empty() && session.has_open_search();
        for entry in if is_request { vec![":more".to_owned()] } else { entry::split(&text) } {
            if carry_out(session, Entry::of(&entry), &mut 0)?.is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}

/// Carries out the entries on standard input, with no prompt and no history. A mistake does not end it,
/// but the first one gives the exit status.
fn follow_script(session: &mut Session) -> Result<(), Failure> {
    let (mut stdin, mut draft, mut status) =
        (io::stdin().lock().take(MAX_ENTRY_MIB << 20), Draft::default(), 0);
    loop {
        let mut line = String::new();
        let is_over = stdin.read_line(&mut line).map_err(input::unreadable)? == 0;
        if stdin.limit() == 0 {
            return Err(Failure::BadCall(format!("an entry is larger than {MAX_ENTRY_MIB} MiB")));
        }
        draft.push(line.strip_prefix('\u{feff}').unwrap_or(&line));
        if is_over || draft.is_complete() {
            stdin.set_limit(MAX_ENTRY_MIB << 20);
            let text = std::mem::take(&mut draft).into_text();
            if carry_out(session, Entry::of(&text), &mut status)?.is_break() || is_over {
                return if status == 0 { Ok(()) } else { Err(Failure::Reported(status)) };
            }
        }
    }
}

/// Reports what goes wrong, and notes the first mistake in `status`. Only a failure to write is an error.
fn carry_out(session: &mut Session, entry: Entry, status: &mut u8) -> Result<ControlFlow<()>, Failure> {
    session.carry_out(entry).or_else(|failure| {
        if matches!(failure, Failure::Output(_)) {
            return Err(failure);
        }
        failure.report(SET);
        if *status == 0 && !matches!(failure, Failure::NoAnswer) {
            *status = failure.status();
        }
        Ok(ControlFlow::Continue(()))
    })
}
