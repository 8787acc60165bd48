//! The commands that start with a colon.

use crate::failure::Failure;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Command {
    More,
    All,
    Type,
    Tree,
    Doc,
    Load,
    Reload,
    Undo,
    Set,
    Help,
    Quit,
}

/// Each with its name, its argument and its help. A prefix of a name means the first that has it.
pub const COMMANDS: [(Command, &str, &str, &str); 11] = [
    (Command::More, ":more", "", "go on with the last search; an empty line does the same"),
    (Command::All, ":all", "", "go on with it to the end"),
    (Command::Type, ":type", "EXPR", "print the type of an expression"),
    (Command::Tree, ":tree", "FUNCTION", "print a function's definitional tree"),
    (Command::Doc, ":doc", "[NAME]", "print a signature and its comment, or list the names"),
    (Command::Load, ":load", "FILE", "read a file of rules, in place of the last one"),
    (Command::Reload, ":reload", "", "read it again"),
    (Command::Undo, ":undo", "", "forget the last definition that was entered"),
    (Command::Set, ":set", "[NAME VALUE]", "list the settings, or change one"),
    (Command::Help, ":help", "", "print this"),
    (Command::Quit, ":quit", "", "leave; so does Ctrl-D"),
];

impl Command {
    /// The command at the start of `text`, and its argument.
    pub fn parse(text: &str) -> Result<(Self, &str), Failure> {
        let (word, argument) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let (word, argument) = (if word == ":?" { ":help" } else { word }, argument.trim());
        let refusal = match COMMANDS.iter().find(|(_, name, ..)| word.len() > 1 && name.starts_with(word)) {
            None => format!("there is no command `{word}`; :help lists them"),
            Some((_, name, "", _)) if !argument.is_empty() => format!("{name} takes no argument"),
            Some((_, name, wanted @ ("EXPR" | "FUNCTION" | "FILE"), _)) if argument.is_empty() => {
                format!("an argument is missing, as in: {name} {wanted}")
            }
            Some((command, ..)) => return Ok((*command, argument)),
        };
        Err(Failure::BadCall(refusal))
    }
}

pub fn help() -> String {
    let entries = [
        ("GOAL".to_owned(), "search for its answers, as in: xs ++ ys =:= [1, 2]"),
        ("DEFINITION".to_owned(), "add rules or types, as in: double(x) => x + x;"),
    ];
    let commands = COMMANDS.iter().map(|(_, name, argument, help)| (format!("{name} {argument}"), *help));
    let rows: String =
        entries.into_iter().chain(commands).map(|(usage, help)| format!("{usage:19}{help}\n")).collect();
    rows + "\nTab completes names. Ctrl-C stops a search. An entry goes on while a bracket is open."
}
