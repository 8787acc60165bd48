//! The state of a session, and what each entry does to it.

use std::fmt::Display;
use std::io::Write;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use flcore::{Facts, Program, Source};

use super::command::{self, Command};
use super::entry::Entry;
use super::pager::Pager;
use super::settings::Settings;
use crate::diagram::Drawing;
use crate::facts::FactsFolder;
use crate::failure::Failure;
use crate::options::Take;
use crate::{doc, input, output, tree};

pub struct Session {
    /// It is made of `file` and `definitions`, which change only if they make a valid program.
    program: Program,
    file: Option<(Source, PathBuf)>,
    definitions: Vec<String>,
    /// The file that was last asked for, whether or not it could be loaded.
    path: Option<PathBuf>,
    folder: FactsFolder,
    /// They are read for the first goal after the program has changed.
    facts: Option<Facts>,
    settings: Settings,
    pager: Option<Pager>,
}

impl Session {
    pub fn new(settings: Settings, folder: FactsFolder) -> Result<Self, Failure> {
        let program = Program::builder().build()?;
        Ok(Self {
            program,
            file: None,
            definitions: Vec::new(),
            path: None,
            folder,
            facts: None,
            settings,
            pager: None,
        })
    }

    pub fn program(&self) -> &Program {
        &self.program
    }

    pub fn has_open_search(&self) -> bool {
        self.pager.is_some()
    }

    pub fn carry_out(&mut self, entry: Entry) -> Result<ControlFlow<()>, Failure> {
        match entry {
            Entry::Blank => {}
            Entry::Command(text) => return self.obey(text),
            Entry::Definition(text) => {
                self.rebuild(self.file.clone(), [&self.definitions[..], &[text]].concat())?;
            }
            Entry::Goal(text) => {
                let query = self.program.query(text)?;
                if self.facts.is_none() {
                    self.facts = self.folder.read(&self.program)?;
                }
                self.pager = Some(Pager::new(&query, self.facts.as_ref(), &self.settings.search));
                self.go_on(self.settings.take)?;
            }
        }
        Ok(ControlFlow::Continue(()))
    }

    fn obey(&mut self, text: &str) -> Result<ControlFlow<()>, Failure> {
        let missing = |message: &str| Failure::BadCall(message.to_owned());
        match Command::parse(text)? {
            (Command::More, _) => self.go_on(self.settings.take)?,
            (Command::All, _) => self.go_on(Take { most: None })?,
            (Command::Type, expression) => print(self.type_of(expression)?)?,
            (Command::Tree, function) => tree::draw(&self.program, function, Drawing::default())?,
            (Command::Doc, name) => doc::show(&self.program, Some(name).filter(|name| !name.is_empty()))?,
            (Command::Load, name) => self.load(path(name))?,
            (Command::Reload, _) => {
                self.load(
                    self.path.clone().ok_or_else(|| missing("there is no file yet; :load reads one"))?,
                )?;
            }
            (Command::Undo, _) => {
                let (last, kept) = self
                    .definitions
                    .split_last()
                    .ok_or_else(|| missing("there is no definition to forget"))?;
                let notice = format!("forgot {last}");
                self.rebuild(self.file.clone(), kept.to_vec())?;
                output::remark(notice);
            }
            (Command::Set, "") => print(self.settings)?,
            (Command::Set, change) => self.settings = self.settings.with(change)?,
            (Command::Help, _) => print(command::help())?,
            (Command::Quit, _) => return Ok(ControlFlow::Break(())),
        }
        Ok(ControlFlow::Continue(()))
    }

    pub fn load(&mut self, path: PathBuf) -> Result<(), Failure> {
        if input::is_standard_input(&path) {
            return Err(Failure::BadCall(
                "a session reads standard input itself, and takes rules there too".into(),
            ));
        }
        let source = input::rules(self.path.insert(path.clone()))?;
        let notice = format!("loaded {}", source.name());
        self.rebuild(Some((source, path)), self.definitions.clone())?;
        output::remark(notice);
        Ok(())
    }

    fn rebuild(&mut self, file: Option<(Source, PathBuf)>, definitions: Vec<String>) -> Result<(), Failure> {
        // They are one source, so that a function's rules can be entered one after the other.
        let entered = Source::new("<prompt>", definitions.join("\n"));
        let loaded = file.iter().map(|(source, path)| (source, &**path));
        let sources = Vec::from_iter(loaded.chain([(&entered, Path::new("-"))]));
        self.program = input::builder(&sources)?.build()?;
        (self.file, self.definitions, self.facts, self.pager) = (file, definitions, None, None);
        Ok(())
    }

    fn go_on(&mut self, take: Take) -> Result<(), Failure> {
        let Some(pager) = &mut self.pager else {
            output::remark("no more answers");
            return Ok(());
        };
        let result = pager.turn(take, &self.settings.search);
        self.pager.take_if(|pager| pager.is_over());
        result
    }

    /// Such as `[A] where xs: [A]`, with the types of the expression's logic variables.
    fn type_of(&self, expression: &str) -> Result<String, Failure> {
        let goal = self.program.flat_goal(expression)?;
        let declarations = &self.program.rules().declarations;
        let letters = ('A'..='Z').map(String::from).chain((1..=1000).map(|number| format!("T{number}")));
        let free = letters.filter(|name| declarations.types.iter().all(|declared| *declared.name != *name));
        let generics: Vec<Arc<str>> = free.map(Arc::from).collect();
        let mut text = goal.signature.result.display(declarations, &generics).to_string();
        for (index, (name, ty)) in goal.variables.iter().zip(&goal.signature.parameters).enumerate() {
            let separator = if index == 0 { " where" } else { "," };
            text += &format!("{separator} {name}: {}", ty.display(declarations, &generics));
        }
        Ok(text)
    }
}

fn print(text: impl Display) -> std::io::Result<()> {
    let mut out = output::stdout();
    writeln!(out, "{text}")?;
    out.flush()
}

/// The file that `name` means, where it may have a shell's quotes, escapes and `~`, as completion writes it.
fn path(name: &str) -> PathBuf {
    let unquoted =
        ['"', '\''].iter().find_map(|quote| Some(name.strip_prefix(*quote)?.trim_end_matches(*quote)));
    let name = rustyline::completion::unescape(unquoted.unwrap_or(name), cfg!(unix).then_some('\\'));
    match (name.strip_prefix("~/"), std::env::home_dir()) {
        (Some(rest), Some(home)) => home.join(rest),
        _ => PathBuf::from(&*name),
    }
}
