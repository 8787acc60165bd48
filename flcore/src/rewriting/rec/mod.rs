//! Reads the specifications of the Rewrite Engines Competition.
//!
//! Sorts become enums and operations become functions, under their own names and with no prelude. The
//! first rule that applies is the one used, and a subterm that a rule repeats is evaluated once.

mod conditions;
mod file;
mod sharing;
mod signature;
mod specification;
mod terms;
#[cfg(test)]
mod tests;
mod tokens;
mod translate;
mod written;

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use crate::ir::rules::{Goal, Module};
use crate::source::budget::Limits;
use crate::source::{Diagnostics, Problem, Source, Span, depth, overdraft};
use file::File;
pub use specification::Specification;

/// A specification with all that it imports.
#[derive(Debug)]
pub(crate) struct Translation {
    pub(crate) module: Module,
    /// The `EVAL` terms. They may be deep enough to need room on the stack.
    pub(crate) goals: Vec<Goal>,
    /// A bound on the levels of its rules.
    pub(crate) depth: usize,
    /// What was skipped, each as `FILE:LINE:COLUMN: note: ..`.
    pub(crate) notes: Vec<String>,
    /// What the spans point into. The file that was asked for comes first.
    pub(crate) sources: Vec<Source>,
}

/// Reads the file at `path`, and its imports from the same folder.
pub(crate) fn read(path: impl AsRef<Path>) -> Result<Translation, Diagnostics> {
    load(path.as_ref(), |path| Source::read(path))
}

/// Reads `source`, and its imports from the folder in its name.
fn read_source(source: &Source) -> Result<Translation, Diagnostics> {
    let own = Path::new(source.name());
    load(own, |path| if path == own { Ok(source.clone()) } else { Source::read(path) })
}

fn load(
    path: &Path,
    open: impl Fn(&Path) -> Result<Source, Diagnostics>,
) -> Result<Translation, Diagnostics> {
    let mut sources = vec![open(path)?];
    let translated = overdraft::within(Limits::default(), Span::NOWHERE, || {
        let files = files(path, open, &mut sources)?;
        let depth = files.iter().map(|file| file.levels(&sources)).sum();
        let (module, goals) = depth::with_room(depth, || translate::specification(&files, &sources))
            .unwrap_or_else(|| Err(depth::no_room(Span::NOWHERE)))?;
        Ok((module, goals, depth, files.into_iter().flat_map(|file| file.notes).collect()))
    });
    match translated {
        Ok((module, goals, depth, notes)) => Ok(Translation { module, goals, depth, notes, sources }),
        Err(problems) => Err(Diagnostics::new(problems, &sources)),
    }
}

/// The first of `sources` and all that it imports, each after its own imports. A file is read once,
/// so imports may form a cycle.
fn files(
    path: &Path,
    open: impl Fn(&Path) -> Result<Source, Diagnostics>,
    sources: &mut Vec<Source>,
) -> Result<Vec<File>, Vec<Problem>> {
    let mut seen: HashSet<PathBuf> = HashSet::from([path.to_owned()]);
    let (mut files, mut problems) = (Vec::new(), Vec::new());
    sources[0] = sources[0].composed();
    let mut unfinished = vec![File::split(&sources[0], 0).map_err(|problem| vec![*problem])?];
    while let Some(file) = unfinished.last_mut() {
        let Some((name, span)) = file.imports.pop_front() else {
            files.extend(unfinished.pop());
            continue;
        };
        let imported = path.with_file_name(format!("{}.rec", name.to_lowercase()));
        if !seen.insert(imported.clone()) {
            continue;
        }
        match open(&imported).map(|source| source.composed()) {
            Ok(source) => {
                match File::split(&source, sources.len()) {
                    Ok(file) => unfinished.push(file),
                    Err(problem) => problems.push(*problem),
                }
                sources.push(source);
            }
            Err(errors) => problems.extend(errors.iter().map(|error| {
                let place = error.location().map(|location| format!("{location}: ")).unwrap_or_default();
                let file = format!("`{name}` stands for the file {}", imported.display());
                Problem::new(span, format!("cannot import `{name}`: {place}{}", error.message()))
                    .help(error.help().map_or(file, str::to_owned))
            })),
        }
    }
    if problems.is_empty() { Ok(files) } else { Err(problems) }
}

/// The problem is boxed to keep the usual result small.
type Parsed<T> = Result<T, Box<Problem>>;
