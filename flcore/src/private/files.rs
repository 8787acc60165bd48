//! Finds the file for each `mod name;`, for the command and the macros. The library itself never calls this.

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::front::syntax::ast::{Body, ItemKind, Name};
use crate::front::syntax::{self, MAX_NESTING, too_nested};
use crate::ir::types::{join_path, path_within};
use crate::source::budget::Limits;
use crate::source::{Diagnostics, Problem, Source, Span, overdraft};

/// The text of a module, and where it was found.
#[derive(Debug)]
pub struct ModuleFile {
    /// The path of the module.
    pub module: Arc<str>,
    /// The file that was read.
    pub file: PathBuf,
    /// Its text, named by its place from the folder of the source that it belongs to.
    pub source: Source,
    /// The `mod name;` in one of the given sources that led to it.
    pub cause: Span,
}

/// A source whose modules are to be found.
struct Found {
    /// Empty for one that was given.
    module: Arc<str>,
    /// Where it is, and what diagnostics call that.
    file: PathBuf,
    shown: PathBuf,
    cause: Option<Span>,
}

/// The modules of `sources`, and their modules in turn. Each source comes with the file that it is or stands
/// in.
pub fn module_files(sources: &[(&Source, &Path)]) -> Result<Vec<ModuleFile>, Diagnostics> {
    let (mut texts, mut found, mut problems) = (Vec::new(), Vec::new(), Vec::new());
    // The position of each file that has been read, by its real path.
    let mut known = HashMap::new();
    for &(source, file) in sources {
        known.extend(file.canonicalize().ok().map(|real| (real, texts.len())));
        // Rules that are not a file of their own are named in angle brackets.
        let shown = if source.name().starts_with('<') { file } else { Path::new(source.name()) }.to_owned();
        found.push(Found { module: Arc::default(), file: file.to_owned(), shown, cause: None });
        texts.push(source.clone());
    }
    let mut next = 0;
    while next < texts.len() {
        for (within, name) in declarations(next, &texts[next], &found[next].module) {
            let module = join_path(&within, &name.text);
            let inner = path_within(&within, &found[next].module).unwrap_or_default();
            let relative = match locate(&found[next], inner, &name) {
                _ if module.split("::").count() > MAX_NESTING => Err(too_nested(name.span)),
                located => located,
            };
            let places = relative.map(|relative| {
                [&found[next].file, &found[next].shown].map(|it| it.with_file_name(&relative))
            });
            let [file, shown] = match places {
                Ok(places) => places,
                Err(problem) => {
                    problems.push(problem);
                    continue;
                }
            };
            let first =
                *known.entry(file.canonicalize().unwrap_or_else(|_| file.clone())).or_insert(texts.len());
            if first < texts.len() {
                problems.extend(repeated(&module, &found[first], name.span));
                continue;
            }
            match File::open(&file) {
                Ok(reader) => texts.push(Source::from_reader(shown.display().to_string(), reader)?),
                Err(error) => {
                    problems
                        .push(Problem::new(name.span, format!("cannot read {}: {error}", shown.display())));
                    known.retain(|_, position| *position < texts.len());
                    continue;
                }
            }
            found.push(Found { module, file, shown, cause: found[next].cause.or(Some(name.span)) });
        }
        next += 1;
    }
    if !problems.is_empty() {
        return Err(Diagnostics::new(problems, &texts));
    }
    let modules = found.into_iter().zip(texts).filter_map(|(Found { module, file, cause, .. }, source)| {
        Some(ModuleFile { module, file, source, cause: cause? })
    });
    Ok(modules.collect())
}

/// Each `mod name;` of the source at `index`, after the module that it stands in. Other mistakes are the
/// checker's.
fn declarations(index: usize, source: &Source, module: &Arc<str>) -> Vec<(Arc<str>, Name)> {
    if !syntax::may_name_a_file(source.text()) {
        return Vec::new();
    }
    let parse = || Ok(syntax::parse_module(index as u32, source.text(), module).0);
    let items = overdraft::within(Limits::default(), Span::NOWHERE, parse).unwrap_or_default();
    let declared = items.into_iter().filter_map(|item| match item.kind {
        ItemKind::Module(name, Body::Elsewhere) => Some((item.module, name)),
        _ => None,
    });
    declared.collect()
}

/// The file for `mod name;` from the folder of `outer`, in which it stands inside the modules `inner`. It is
/// beside that file, or else where Rust would look.
fn locate(outer: &Found, inner: &str, name: &Name) -> Result<PathBuf, Problem> {
    let stem = outer.file.file_stem().filter(|stem| !outer.module.is_empty() && *stem != "mod");
    let nested = PathBuf::from(stem.unwrap_or_default()).join(inner.replace("::", "/"));
    let in_folder =
        |folder: &Path| [folder.join(format!("{}.fl", name.text)), folder.join(&*name.text).join("mod.fl")];
    let [beside, own_folder] = in_folder(Path::new(""));
    let mut candidates = [beside.clone(), own_folder].into_iter().chain(in_folder(&nested));
    candidates.find(|candidate| outer.file.with_file_name(candidate).is_file()).ok_or_else(|| {
        Problem::new(name.span, format!("there is no file for the module `{}`", name.text)).help(format!(
            "create {}, or write the rules here in `mod {} {{ .. }}`",
            outer.shown.with_file_name(beside).display(),
            name.text
        ))
    })
}

/// The problem of a `module` whose file has been read as `first`. One that is declared twice is the checker's.
fn repeated(module: &str, first: &Found, span: Span) -> Option<Problem> {
    let (file, earlier) = (first.shown.display(), &first.module);
    Some(if **earlier == *module {
        return None;
    } else if path_within(module, earlier).is_some() {
        let path = if earlier.is_empty() { String::new() } else { format!("::{earlier}") };
        Problem::new(span, format!("the modules form a cycle: {file} would be inside itself"))
            .help(format!("remove this line, and reach its names through `crate{path}::`"))
    } else {
        Problem::new(span, format!("{file} is the module `{earlier}` already"))
            .help(format!("a file is one module; write `use crate::{earlier};` here"))
    })
}
