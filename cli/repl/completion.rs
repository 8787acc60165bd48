//! What Tab offers: commands, settings, files, functions, constructors and types.

use std::collections::BTreeSet;

use flcore::Program;
use rustyline::completion::{FilenameCompleter, Pair};

use super::command::{COMMANDS, Command};
use super::settings;
use crate::doc::items::{self, Item};
use crate::scan;

/// Where the word at the end of `line` starts, and what it may become.
pub fn complete(program: &Program, line: &str) -> rustyline::Result<(usize, Vec<Pair>)> {
    let entry = line.trim_start();
    let last_word = line.rsplit(char::is_whitespace).next().unwrap_or(line);
    let command =
        entry.starts_with(':').then(|| Command::parse(&format!("{entry}_")).ok().map(|parsed| parsed.0));
    let items = items::of(program);
    let (word, names): (_, BTreeSet<&str>) = match command {
        Some(_) if last_word == entry => (entry, COMMANDS.iter().map(|command| command.1).collect()),
        Some(Some(Command::Load)) => return FilenameCompleter::new().complete_path(line, line.len()),
        Some(Some(Command::Set)) => match line[..line.len() - last_word.len()].split_whitespace().nth(1) {
            None => (last_word, settings::NAMES.iter().map(|setting| setting.0).collect()),
            Some(name) => {
                let setting = settings::NAMES.iter().filter(|setting| setting.0 == name);
                (last_word, setting.flat_map(|setting| setting.1).copied().collect())
            }
        },
        _ => (
            line.rsplit(|character| character != ':' && !scan::is_in_name(character)).next().unwrap_or(line),
            items.iter().flat_map(Item::names).chain(["false", "true"]).collect(),
        ),
    };
    let fitting = names.into_iter().filter(|name| name.starts_with(word));
    let pairs = fitting.map(|name| Pair { display: name.to_owned(), replacement: name.to_owned() });
    Ok((line.len() - word.len(), pairs.collect()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_place_has_its_own_names() {
        let text =
            "enum Größe { Groß, Klein } größer(Klein) => Groß; mod net { pub extern fn up() -> bool; }";
        let program = Program::parse(text).unwrap();
        for (line, kept, offered) in [
            (":re", "", ":reload"),
            (" :t", " ", ":tree :type"),
            (":set max", ":set ", "max-memory max-steps"),
            (":s search ", ":s search ", "bfs dfs fair iterative"),
            (":load examples/lis", ":load ", "examples/lists.fl"),
            (":type fol", ":type ", "foldl foldr"),
            ("map(grö", "map(", "größer"),
            ("x =:= [Gr", "x =:= [", "Groß Größe"),
            ("!net::u", "!", "net::up"),
            (":doc Set::i", ":doc ", "Set::insert Set::intersection Set::items"),
            ("exi", "", "exists"),
            ("So", "", "Some"),
            ("Map::p", "", ""),
            ("Pattern::t", "", ""),
            ("Float:", "", ""),
            ("Ti", "", ""),
            ("Bo", "", "Bool"),
            ("K", "", "Klein"),
            ("nothing", "", ""),
        ] {
            let (start, pairs) = complete(&program, line).unwrap();
            let found = Vec::from_iter(pairs.into_iter().map(|pair| pair.replacement)).join(" ");
            assert_eq!((&line[..start], &*found), (kept, offered), "{line}");
        }
    }
}
