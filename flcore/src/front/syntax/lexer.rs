//! Cuts text into tokens, as Rust does.
//!
//! Doc comments are kept beside the tokens, in either spelling, so they may stand wherever a comment may.

use unicode_ident::{is_xid_continue, is_xid_start};

use super::MOST_PROBLEMS;
use super::token::{KEYWORDS, Kind, PUNCTUATION, Token, Tokens};
use crate::source::characters::{composed, decomposed, is_curly_quote, lookalike};
use crate::source::{Problem, Span, budget};

/// What a token or a comment is charged, with the syntax that it becomes.
const TOKEN_BYTES: usize = size_of::<Token>() + 96;

/// `text` must be shorter than 4 GiB.
pub(super) fn tokenize(source: u32, text: &str) -> (Tokens, Vec<Problem>) {
    let mut lexer = Lexer { source, text, position: 0, tokens: Tokens::default(), problems: Vec::new() };
    // A name or a literal is copied up to twice.
    budget::hold(2 * text.len());
    budget::spend(text.len() / 4);
    while lexer.problems.len() <= MOST_PROBLEMS && budget::hold(TOKEN_BYTES) {
        lexer.take_while(is_space);
        let start = lexer.position;
        let Some(first) = lexer.peek() else { break };
        if let Some(kind) = lexer.token(first) {
            lexer.tokens.list.push(Token { kind, span: lexer.span_from(start) });
            lexer.fold_doc_attribute();
        }
    }
    // Only now is it known which strings are doc comments.
    let strings = lexer.tokens.list.iter().filter(|token| matches!(token.kind, Kind::Text(_)));
    lexer.problems.extend(strings.filter_map(|token| decomposed(&text[token.span.range()], token.span)));
    let end = lexer.tokens.list.last().map_or(0, |last| last.span.end);
    lexer.tokens.list.push(Token { kind: Kind::End, span: Span { source, start: end, end } });
    (lexer.tokens, lexer.problems)
}

pub(super) struct Lexer<'a> {
    source: u32,
    pub(super) text: &'a str,
    pub(super) position: usize,
    pub(super) tokens: Tokens,
    pub(super) problems: Vec<Problem>,
}

impl<'a> Lexer<'a> {
    pub(super) fn rest(&self) -> &'a str {
        &self.text[self.position..]
    }

    pub(super) fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    pub(super) fn bump(&mut self) -> Option<char> {
        self.peek().inspect(|character| self.position += character.len_utf8())
    }

    pub(super) fn eat(&mut self, prefix: &str) -> bool {
        let found = self.rest().starts_with(prefix);
        if found {
            self.position += prefix.len();
        }
        found
    }

    pub(super) fn take_while(&mut self, keep: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|character| !keep(character)).unwrap_or(rest.len());
        self.position += length;
        &rest[..length]
    }

    pub(super) fn span_from(&self, start: usize) -> Span {
        Span { source: self.source, start: start as u32, end: self.position as u32 }
    }

    pub(super) fn invalid(&mut self, problem: Problem) -> Kind {
        self.problems.push(problem);
        Kind::Invalid
    }

    /// `None` for a comment.
    fn token(&mut self, first: char) -> Option<Kind> {
        Some(match self.rest().as_bytes() {
            [b'/', b'/', ..] => {
                self.line_comment();
                return None;
            }
            [b'/', b'*', ..] => return self.block_comment(),
            [b'0'..=b'9', ..] if self.follows_dot() => self.position_of_field(),
            [b'0'..=b'9', ..] => self.number(),
            [b'"', ..] => self.string(),
            [b'\'', ..] => self.character(),
            [b'r', b'"', ..] | [b'r', b'#', b'"' | b'#', ..] => self.raw_string(),
            [b'r', b'#', ..] if self.rest()[2..].starts_with(starts_name) => {
                self.position += 2;
                name_kind(self.take_while(is_xid_continue))
            }
            _ if starts_name(first) => {
                let word = self.take_while(is_xid_continue);
                KEYWORDS
                    .iter()
                    .find(|(text, _)| *text == word)
                    .map_or_else(|| name_kind(word), |found| found.1)
            }
            _ => match PUNCTUATION.iter().find(|(text, _)| self.eat(text)) {
                Some(&(_, kind)) => kind,
                None => self.stray(first),
            },
        })
    }

    fn follows_dot(&self) -> bool {
        self.tokens.list.last().is_some_and(|last| last.kind == Kind::Dot)
    }

    /// Digits alone, so that `x.0.1` holds no fraction.
    fn position_of_field(&mut self) -> Kind {
        Kind::Int(self.take_while(|next| next.is_ascii_digit()).parse().unwrap_or(u64::MAX))
    }

    fn line_comment(&mut self) {
        let line = self.take_while(|character| character != '\n').trim_end_matches('\r');
        if let Some(doc) = line.strip_prefix("///").filter(|doc| !doc.starts_with('/')) {
            self.tokens.docs.push((self.tokens.list.len(), doc.to_owned()));
        }
    }

    fn block_comment(&mut self) -> Option<Kind> {
        let start = self.position;
        self.position += 2;
        let opening = self.span_from(start);
        let mut open = 1_usize;
        while open > 0 {
            if self.eat("/*") {
                open += 1;
            } else if self.eat("*/") {
                open -= 1;
            } else if self.bump().is_none() {
                let problem = Problem::new(opening, "this comment is never closed");
                return Some(self.invalid(problem.help("comments nest, so each `/*` needs its own `*/`")));
            }
        }
        let inside = &self.text[start + 2..self.position - 2];
        if let Some(doc) = inside.strip_prefix('*').filter(|doc| !doc.is_empty() && !doc.starts_with('*')) {
            self.tokens.docs.push((self.tokens.list.len(), doc.replace("\r\n", "\n")));
        }
        None
    }

    /// Turns a just completed `#[doc = ".."]` back into the comment that a macro saw it for, and drops
    /// `#![doc = ".."]` as it does `//!`.
    fn fold_doc_attribute(&mut self) {
        let Tokens { list, texts, docs } = &mut self.tokens;
        let [before @ .., open, name, equal, value, close] = list.as_slice() else { return };
        let (Kind::CloseBracket, Kind::Text(text), Kind::Equal, Kind::OpenBracket) =
            (close.kind, value.kind, equal.kind, open.kind)
        else {
            return;
        };
        if &self.text[name.span.range()] != "doc" {
            return;
        }
        let (length, doc) = match before {
            [.., hash] if hash.kind == Kind::Hash => {
                (before.len() - 1, Some(std::mem::take(&mut texts[text])))
            }
            [.., hash, bang] if (hash.kind, bang.kind) == (Kind::Hash, Kind::Bang) => {
                (before.len() - 2, None)
            }
            _ => return,
        };
        list.truncate(length);
        docs.truncate(docs.partition_point(|(token, _)| *token <= length));
        docs.extend(doc.map(|doc| (length, doc)));
    }

    fn stray(&mut self, character: char) -> Kind {
        let start = self.position;
        self.take_while(|next| next == character);
        if is_curly_quote(character) {
            // What it quotes is no rule text, and the closing quote is the same mistake.
            let inside = self.position;
            self.take_while(|next| !is_curly_quote(next) && !matches!(next, '"' | '\n' | ';'));
            if self.bump().is_none_or(|last| matches!(last, '\n' | ';')) {
                self.position = inside;
            }
        }
        let span = self.span_from(start);
        self.invalid(lookalike(character, span).unwrap_or_else(|| {
            let problem = Problem::new(span, format!("unexpected character `{}`", character.escape_debug()));
            match character {
                '`' => problem.help("write a character between straight quotes: `'a'`"),
                '^' => problem.help("write `bit_xor(a, b)`, or `pow(a, b)` for a power"),
                '\\' => problem.help("write a function value as `|x| x + 1`"),
                _ => problem,
            }
        }))
    }
}

/// Unicode's white space, Rust's marks of direction, and the byte-order mark that joining files leaves behind.
fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{200e}' | '\u{200f}' | '\u{feff}')
}

pub(super) fn starts_name(character: char) -> bool {
    character == '_' || is_xid_start(character)
}

/// Whether rules could call a function of this name, if need be as `r#name`.
pub(crate) fn is_function_name(name: &str) -> bool {
    is_name(name) && name_kind(name) == Kind::Lower
}

/// The same for a type or a constructor.
pub(crate) fn is_type_name(name: &str) -> bool {
    is_name(name) && name_kind(name) == Kind::Upper
}

fn is_name(name: &str) -> bool {
    name.starts_with(starts_name) && name.chars().all(is_xid_continue) && composed(name) == name
}

fn name_kind(name: &str) -> Kind {
    if name.starts_with(char::is_uppercase) { Kind::Upper } else { Kind::Lower }
}
