//! What the library's text declares, found without parsing it: each declaration is one line.

use crate::source::Source;

/// A public function or type of the library.
#[derive(Clone, Debug)]
pub struct Listed {
    /// The heading that it stands under.
    pub section: &'static str,
    /// Its name, such as `map`, `Map::insert` or `Json`.
    pub name: &'static str,
    /// As a user would write it, such as `fn head<T>([T]) -> T`.
    pub declaration: &'static str,
    /// Its comment.
    pub comment: String,
}

fn name(declaration: &str) -> &str {
    let rest = declaration.split_once(' ').map_or("", |(_, rest)| rest);
    rest.split(['<', '(', ' ']).next().unwrap_or(rest)
}

/// The name of each function in order, and whether it is public.
pub(super) fn declarations(text: &str) -> impl Iterator<Item = (&str, bool)> {
    text.lines().filter_map(|line| {
        let rest = line.trim_start_matches("pub ");
        let declaration = Some(rest.trim_start_matches("extern ")).filter(|rest| rest.starts_with("fn "))?;
        Some((name(declaration), rest.len() < line.len()))
    })
}

/// All that has a comment, in order. What is syntax and no function is declared in a comment of its own, after `//>`.
pub fn listing() -> Vec<Listed> {
    let (mut listed, mut section, mut comment) = (Vec::new(), "", Vec::new());
    for line in Source::prelude().text().lines().filter(|line| !line.starts_with("#[")) {
        if let Some(heading) = line.strip_prefix("// ## ") {
            section = heading;
        } else if let Some(words) = line.strip_prefix("/// ").or(line.strip_prefix("//: ")) {
            comment.push(words);
        } else if !comment.is_empty() {
            let declaration =
                ["//> ", "pub ", "extern "].iter().fold(line, |rest, word| rest.trim_start_matches(word));
            let declaration = declaration.trim_end_matches(';');
            let comment = std::mem::take(&mut comment).join(" ");
            listed.push(Listed { section, name: name(declaration), declaration, comment });
        }
    }
    listed
}
