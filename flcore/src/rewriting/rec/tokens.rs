//! The tokens of one line.

use super::Parsed;
use crate::source::characters::lookalike;
use crate::source::{Problem, Span};

/// The tokens of more than one character that are not names.
const COMPOUND: [&str; 5] = ["->", "<>", "and-if", "REC-SPEC", "END-SPEC"];

/// A name or a sign. It is empty at the end of the line.
#[derive(Clone, Copy)]
pub(super) struct Token<'a> {
    pub(super) text: &'a str,
    pub(super) span: Span,
}

impl Token<'_> {
    pub(super) fn is_name(&self) -> bool {
        self.text.starts_with(char::is_alphanumeric) && !COMPOUND.contains(&self.text)
    }
}

/// A line that is read from left to right.
pub(super) struct Line<'a> {
    text: &'a str,
    /// The part of `text` that is still to be read.
    rest: Span,
}

impl<'a> Line<'a> {
    /// The part `span` of `text`.
    pub(super) fn new(text: &'a str, span: Span) -> Self {
        Self { text, rest: span }
    }

    pub(super) fn peek(&self) -> Token<'a> {
        let rest = self.text[self.rest.start as usize..self.rest.end as usize].trim_start();
        let in_name =
            |c: char| unicode_ident::is_xid_continue(c) || c.is_alphanumeric() || c == '\'' || c == '"';
        let length =
            match (COMPOUND.iter().find(|compound| rest.starts_with(**compound)), rest.chars().next()) {
                (Some(compound), _) => compound.len(),
                (None, Some(first)) if first.is_alphanumeric() => {
                    rest.find(|c| !in_name(c)).unwrap_or(rest.len())
                }
                (None, first) => first.map_or(0, char::len_utf8),
            };
        let start = self.rest.end - rest.len() as u32;
        Token { text: &rest[..length], span: Span { start, end: start + length as u32, ..self.rest } }
    }

    fn next(&mut self) -> Token<'a> {
        let token = self.peek();
        self.rest.start = token.span.end;
        token
    }

    /// Reads `text` if it comes next.
    pub(super) fn eat(&mut self, text: &str) -> bool {
        self.peek().text == text && self.next().text == text
    }

    pub(super) fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    /// Reads a name, which is to be `what`.
    pub(super) fn name(&mut self, what: &str) -> Parsed<Token<'a>> {
        if !self.peek().is_name() {
            return Err(self.expected(what));
        }
        let name = self.next();
        // A prime that became a curly quote cuts the name short, which would then seem unknown.
        self.lookalike().map_or(Ok(name), |problem| Err(problem.into()))
    }

    /// Reads all names that come next.
    pub(super) fn names(&mut self) -> Vec<Token<'a>> {
        std::iter::from_fn(|| self.peek().is_name().then(|| self.next())).collect()
    }

    pub(super) fn end(&self) -> Parsed<()> {
        if self.peek().text.is_empty() { Ok(()) } else { Err(self.expected("the end of the line")) }
    }

    pub(super) fn expected(&self, what: &str) -> Box<Problem> {
        let Token { text, span } = self.peek();
        let found = if text.is_empty() { "the end of the line".to_owned() } else { format!("`{text}`") };
        self.lookalike()
            .unwrap_or_else(|| Problem::new(span, format!("expected {what}, found {found}")))
            .into()
    }

    fn lookalike(&self) -> Option<Problem> {
        let Token { text, span } = self.peek();
        lookalike(text.chars().next()?, span)
    }
}
