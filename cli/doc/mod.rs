//! `fl doc`.

pub mod items;

use std::io::Write;
use std::path::Path;

use clap::Args;
use flcore::__private::{closest, split_path};
use flcore::Program;
use flcore::types::Origin;

use self::items::Item;
use crate::failure::Failure;
use crate::{input, output};

const EXAMPLES: &str = "\
Examples:
  fl doc
  fl doc Map::insert
  fl doc examples/policy.fl may";

/// The most characters of a line that is filled with words, after its indentation.
const WIDTH: usize = 96;

/// Prints the signature and the comment of a function or a type, or lists the names
#[derive(Args)]
#[command(after_help = EXAMPLES, override_usage = "fl doc [FILE] [NAME]")]
pub struct Doc {
    /// A file of rules (.fl), or - for standard input. Without one, there is only the library
    file: Option<String>,
    /// A function, a constant, a type or a constructor. Its module may be left out
    name: Option<String>,
}

impl Doc {
    pub fn execute(&self) -> Result<(), Failure> {
        let (file, name) = match (self.file.as_deref(), self.name.as_deref()) {
            (Some(name), None) if name != "-" && !name.contains(['.', '/', '\\']) => (None, Some(name)),
            (file, name) => (file.map(Path::new), name),
        };
        let builder = match file {
            Some(file) => input::builder(&[(&input::rules(file)?, file)])?,
            None => Program::builder(),
        };
        show(&builder.build()?, name)
    }
}

/// Prints what `name` means in `program`, or without one all names.
pub fn show(program: &Program, name: Option<&str>) -> Result<(), Failure> {
    let (items, mut out) = (items::of(program), output::stdout());
    let paragraphs: Vec<_> = match name {
        Some(name) => {
            let found = find(program, &items, name)?;
            found.iter().map(|item| paragraph(&item.declaration, &item.comment)).collect()
        }
        None => {
            let names = |section: &[Item]| wrap(section.iter().map(|item| &*item.name));
            let sections = items.chunk_by(|a, b| a.section == b.section);
            sections.map(|section| paragraph(section[0].section, &names(section))).collect()
        }
    };
    write!(out, "{}", paragraphs.join("\n"))?;
    Ok(out.flush()?)
}

fn paragraph(heading: &str, lines: &[String]) -> String {
    let indented = lines.iter().map(|line| format!("    {line}").trim_end().to_owned() + "\n");
    format!("{heading}\n{}", String::from_iter(indented))
}

fn wrap<'a>(words: impl Iterator<Item = &'a str>) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < WIDTH => line.extend([" ", word]),
            _ => lines.push(word.to_owned()),
        }
    }
    lines
}

/// The item that a goal means by `name`, or else each whose path ends in it. A constructor stands for its type.
fn find<'a>(program: &Program, items: &'a [Item], written: &str) -> Result<Vec<&'a Item>, Failure> {
    let (name, origin) = match (written.strip_prefix("prelude::"), program.function(written)) {
        (Some(name), _) => (name, Some(Origin::Prelude)),
        // An import may have given it another name.
        (None, Some(id)) => {
            let function = &program.rules().functions[id.index()];
            (&*function.name, Some(function.origin))
        }
        (None, None) => (written, None),
    };
    let items = items.iter().filter(|item| origin.is_none_or(|origin| item.origin == origin));
    if let Some(item) = items.clone().find(|item| item.name == name) {
        return Ok(vec![item]);
    }
    let ending = format!("::{name}");
    let fits = |path: &str| path == name || path.ends_with(&ending);
    let found = Vec::from_iter(items.clone().filter(|item| item.names().any(fits)));
    if !found.is_empty() {
        return Ok(found);
    }
    let names = items.flat_map(Item::names).flat_map(|path| [path, split_path(path).1]);
    let hint = closest(name, names).map_or(String::new(), |near| format!("; did you mean `{near}`?"));
    Err(Failure::BadCall(format!("there is no function or type `{written}`{hint}")))
}
