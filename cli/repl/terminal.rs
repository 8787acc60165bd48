//! The line editor, and its history.

use std::io::{self, IsTerminal};
use std::path::PathBuf;

use etcetera::BaseStrategy;
use flcore::Program;
use rustyline::completion::{Completer, Pair};
use rustyline::config::{Behavior, CompletionType, Config};
use rustyline::error::ReadlineError;
use rustyline::highlight::Highlighter;
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::{ValidationContext, ValidationResult, Validator};
use rustyline::{Context, Editor};

use super::{completion, entry};
use crate::failure::Failure;
use crate::{input, output};

const PROMPT: &str = "fl> ";
const HISTORY_ENTRIES: usize = 1000;

pub struct Terminal {
    editor: Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
}

impl Terminal {
    pub fn new() -> Result<Self, Failure> {
        // The prompt stays on the terminal even if the answers go to a file.
        let behavior = if io::stdout().is_terminal() { Behavior::Stdio } else { Behavior::PreferTerm };
        let config = Config::builder().behavior(behavior).completion_type(CompletionType::List);
        let editor =
            config.max_history_size(HISTORY_ENTRIES).and_then(|config| Editor::with_config(config.build()));
        let folders = etcetera::choose_base_strategy().ok();
        let history = folders
            .map(|folders| folders.state_dir().unwrap_or_else(|| folders.data_dir()).join("fl/history"));
        let mut terminal = Self { editor: editor.map_err(input::unreadable)?, history };
        terminal.with_history(|editor, path| {
            path.parent().map_or(Ok(()), std::fs::create_dir_all)?;
            if path.exists() { editor.load_history(path) } else { Ok(()) }
        });
        Ok(terminal)
    }

    /// The next entry, unless the user is done. Ctrl-C drops what has been typed.
    pub fn read(&mut self, program: &Program) -> Result<Option<String>, Failure> {
        self.editor.set_helper(Some(Assistant(program.clone())));
        let text = loop {
            match self.editor.readline(PROMPT) {
                Ok(text) => break text,
                Err(ReadlineError::Interrupted) => {}
                Err(ReadlineError::Eof) => return Ok(None),
                Err(error) => return Err(input::unreadable(error)),
            }
        };
        // It is saved at once, so that it survives however the session ends.
        if self.editor.add_history_entry(text.trim()).is_ok_and(|is_new| is_new) {
            self.with_history(|editor, path| editor.append_history(path));
        }
        Ok(Some(text))
    }

    /// After one failure, the file is left alone.
    fn with_history(
        &mut self,
        act: impl FnOnce(&mut Editor<Assistant, FileHistory>, &PathBuf) -> rustyline::Result<()>,
    ) {
        if let Some(path) = &self.history
            && let Err(error) = act(&mut self.editor, path)
        {
            output::remark(format_args!("warning: cannot keep the history in {}: {error}", path.display()));
            self.history = None;
        }
    }
}

/// What the editor asks about completion and about the end of an entry.
struct Assistant(Program);

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        completion::complete(&self.0, &line[..cursor])
    }
}

impl Validator for Assistant {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        // An empty line gives up on an entry that a slip has left open.
        let is_done = entry::is_finished(context.input()) || context.input().ends_with('\n');
        Ok(if is_done { ValidationResult::Valid(None) } else { ValidationResult::Incomplete })
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Highlighter for Assistant {}

impl rustyline::Helper for Assistant {}
