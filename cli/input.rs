//! The file that a command reads, which may be standard input.

use std::io;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use flcore::__private::module_files;
use flcore::rec::Specification;
use flcore::{Builder, Program, Source};

use crate::failure::Failure;
use crate::output;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Language {
    Fl,
    Rec,
    Ari,
}

impl Language {
    fn of(path: &Path) -> Self {
        let named = path.extension().and_then(|extension| Self::from_str(extension.to_str()?, true).ok());
        named.unwrap_or(Self::Fl)
    }
}

/// The FILE of a command that takes only rules.
#[derive(Args)]
pub struct RuleFile {
    /// A file of rules (.fl), or - for standard input
    file: PathBuf,
}

impl RuleFile {
    pub fn program(&self) -> Result<Program, Failure> {
        Ok(builder(&[(&rules(&self.file)?, &self.file)])?.build()?)
    }
}

/// The FILE of a command that takes several languages.
#[derive(Args)]
pub struct AnyFile {
    /// Rules (.fl), a REC specification (.rec) or a rewrite system (.ari), or - for standard input
    pub file: PathBuf,
    /// Read FILE in this language, whatever its name ends in
    #[arg(long = "as", value_enum, value_name = "LANGUAGE")]
    language: Option<Language>,
}

impl AnyFile {
    pub fn language(&self) -> Language {
        self.language.unwrap_or_else(|| Language::of(&self.file))
    }

    pub fn source(&self) -> Result<Source, Failure> {
        read(&self.file)
    }

    pub fn program(&self) -> Result<Program, Failure> {
        Ok(builder(&[(&self.source()?, &self.file)])?.build()?)
    }

    pub fn specification(&self) -> Result<Specification, Failure> {
        let specification = if is_standard_input(&self.file) {
            Specification::from_source(&self.source()?)?
        } else {
            Specification::read(&self.file)?
        };
        specification.notes().iter().for_each(output::remark);
        Ok(specification)
    }
}

/// A builder with `sources`, each of which has a file, and the modules that they name beside those.
pub fn builder(sources: &[(&Source, &Path)]) -> Result<Builder, Failure> {
    let builder =
        sources.iter().map(|(source, _)| (*source).clone()).fold(Program::builder(), Builder::source);
    Ok(module_files(sources)?
        .into_iter()
        .fold(builder, |builder, found| builder.module(&found.module, found.source)))
}

pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Reads a file of rules, and refuses one whose name says that it is something else.
pub fn rules(path: &Path) -> Result<Source, Failure> {
    let commands = match Language::of(path) {
        Language::Fl => return read(path),
        Language::Rec => "`fl run`, `fl narrow` or `fl check`",
        Language::Ari => "`fl narrow` or `fl check`",
    };
    let path = path.display();
    Err(Failure::BadCall(format!("this takes a file of rules (.fl); {path} goes with {commands}")))
}

fn read(path: &Path) -> Result<Source, Failure> {
    Ok(if is_standard_input(path) {
        Source::from_reader("<stdin>", io::stdin())
    } else {
        Source::read(path)
    }?)
}

pub fn unreadable(error: impl std::error::Error) -> Failure {
    Failure::BadCall(format!("cannot read standard input: {error}"))
}
