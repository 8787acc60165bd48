//! What is typed at the prompt: when it is complete, and whether it is a command, a definition or a goal.

use crate::scan::{self, Scanner};

pub enum Entry<'a> {
    Blank,
    /// It starts with a colon.
    Command(&'a str),
    /// Rules, signatures or types, with the last `;` added if it was left out.
    Definition(String),
    Goal(&'a str),
}

impl<'a> Entry<'a> {
    pub fn of(text: &'a str) -> Self {
        let (text, mut draft) = (text.trim(), Draft::default());
        draft.push(text);
        if draft.is_blank() {
            Self::Blank
        } else if !draft.is_definition() && text.starts_with("//") {
            let comments = text.split_inclusive('\n').take_while(|line| line.trim_start().starts_with("//"));
            Self::of(&text[comments.map(str::len).sum()..])
        } else if text.starts_with(':') {
            Self::Command(text)
        } else if matches!(text, "quit" | "exit") {
            // As a goal it would be a logic variable, which nobody means.
            Self::Command(":quit")
        } else if text == "help" {
            Self::Command(":help")
        } else if !draft.is_definition() {
            Self::Goal(text.strip_suffix(';').unwrap_or(text))
        } else if draft.ends_item() {
            Self::Definition(text.to_owned())
        } else {
            // On a line of its own, so that a comment cannot hide it.
            Self::Definition(format!("{text}{};", if text.contains("//") { "\n" } else { "" }))
        }
    }
}

/// The entries in text that may have been pasted. Definitions stay together, as they may need each other.
pub fn split(text: &str) -> Vec<String> {
    let (mut drafts, rest) = complete_drafts(text);
    drafts.push(rest);
    drafts.retain(|draft| !draft.is_blank());
    let together = drafts.chunk_by(|a, b| a.is_definition() && a.ends_item() && b.is_definition());
    together.map(|drafts| drafts.iter().map(|draft| &*draft.text).collect()).collect()
}

/// Whether the last entry in `text` is complete.
pub fn is_finished(text: &str) -> bool {
    let rest = complete_drafts(text).1;
    rest.is_blank() && !rest.is_doc_comment()
}

/// The complete entries in `text`, and the rest of it.
fn complete_drafts(text: &str) -> (Vec<Draft>, Draft) {
    let (mut drafts, mut draft) = (Vec::new(), Draft::default());
    for line in text.split_inclusive('\n') {
        draft.push(line);
        if draft.is_complete() {
            drafts.push(std::mem::take(&mut draft));
        }
    }
    (drafts, draft)
}

/// The lines of an entry so far.
#[derive(Default)]
pub struct Draft {
    text: String,
    scanner: Scanner,
    /// The code, without comments and without what is inside brackets and literals.
    outline: String,
}

impl Draft {
    pub fn push(&mut self, lines: &str) {
        self.text.push_str(lines);
        let outermost = self.scanner.marks(lines).filter(|mark| mark.is_outermost);
        self.outline.extend(outermost.map(|mark| mark.character));
    }

    /// Whether it can stand as it is. An empty line ends what lacks only an operand, a `;` or a rule.
    pub fn is_complete(&self) -> bool {
        let outline = self.outline.trim();
        // The name of a file is not code.
        if outline.starts_with(':') && !outline.starts_with(":t") {
            true
        } else if self.scanner.is_open() {
            false
        } else if self.text.ends_with("\n\n") || self.text.ends_with("\n\r\n") {
            true
        } else if self.is_doc_comment() {
            false
        } else if self.is_definition() {
            self.ends_item() && (!self.last_item_has("fn") || self.last_item_has("extern"))
        } else {
            !outline.ends_with(['=', ',', '?', '&', '|', '+', '-', '*', '/', '%'])
        }
    }

    pub fn into_text(self) -> String {
        self.text
    }

    fn is_blank(&self) -> bool {
        self.outline.trim().is_empty() && !self.scanner.is_open()
    }

    /// It belongs to the definition that follows.
    fn is_doc_comment(&self) -> bool {
        self.text.trim_start().starts_with("///") && self.is_blank()
    }

    fn is_definition(&self) -> bool {
        let outline = self.outline.trim_start();
        let first_word = outline.split(|character| !scan::is_in_name(character)).next();
        // These are also names, but no goal has another name after one.
        let has_new_keyword = matches!(first_word, Some("mod" | "use" | "type" | "const"))
            && outline.split_once(char::is_whitespace).is_some_and(|(first, rest)| {
                let next = rest.trim_start().split(|character| !scan::is_in_name(character)).next();
                Some(first) == first_word && !matches!(next, Some("" | "as" | "where") | None)
            });
        matches!(first_word, Some("enum" | "struct" | "fn" | "pub" | "extern"))
            || has_new_keyword
            || outline.starts_with('#')
            || outline.contains("=>") && !outline.starts_with(':')
    }

    fn ends_item(&self) -> bool {
        let outline = self.outline.trim_end();
        outline.ends_with(';')
            || outline.ends_with('}') && ["enum", "struct", "mod"].iter().any(|word| self.last_item_has(word))
    }

    fn last_item_has(&self, keyword: &str) -> bool {
        let outline = self.outline.trim_end().trim_end_matches([';', '}']);
        let mut items = outline.rsplit([';', '}']);
        items.next().is_some_and(|item| {
            item.split(|character| !scan::is_in_name(character)).any(|word| word == keyword)
        })
    }
}
