//! Prints tokens as rule text, and remembers which bytes came from which token.

use std::collections::HashMap;
use std::fmt::{Display, Write};
use std::ops::Range;

use proc_macro2::{Delimiter, Group, Spacing, Span, TokenStream, TokenTree};

/// The offset at which each token starts, in order.
pub(super) struct SpanMap(Vec<(usize, Span)>);

impl SpanMap {
    pub(super) fn tokens(&self) -> impl Iterator<Item = (usize, Span)> {
        self.0.iter().copied()
    }

    /// `text` with the `replacements` for the words that start at their offsets, and the map for that.
    pub(super) fn replace(mut self, text: &str, replacements: &HashMap<usize, String>) -> (String, Self) {
        let (mut replaced, mut copied) = (String::new(), 0);
        for (start, _) in &mut self.0 {
            replaced.push_str(&text[copied..*start]);
            copied = std::mem::replace(start, replaced.len());
            if let Some(replacement) = replacements.get(&copied) {
                replaced.push_str(replacement);
                copied += text[copied..].find(' ').unwrap_or(text.len() - copied);
            }
        }
        (replaced + &text[copied..], self)
    }

    /// The first and the last token of `range`.
    pub(super) fn ends(&self, range: Range<usize>) -> (Span, Span) {
        let at = |offset| {
            let started = &self.0[..self.0.partition_point(|&(start, _)| start <= offset)];
            started.last().map_or_else(Span::call_site, |&(_, span)| span)
        };
        (at(range.start), at(range.end.saturating_sub(1).max(range.start)))
    }
}

#[derive(Default)]
struct Printer {
    text: String,
    starts: Vec<(usize, Span)>,
    /// Whether the last token is punctuation that the next one touches, as in `=:=`.
    joint: bool,
}

impl Printer {
    fn token(&mut self, token: impl Display, span: Span) {
        if !std::mem::take(&mut self.joint) && !self.text.is_empty() {
            self.text.push(if self.text.ends_with(';') { '\n' } else { ' ' });
        }
        self.starts.push((self.text.len(), span));
        write!(self.text, "{token}").expect("writing to a string cannot fail");
    }
}

/// Keeps its own stack, so nesting of any depth gets as far as the parser's limit.
pub(super) fn print(tokens: TokenStream) -> (String, SpanMap) {
    let mut printer = Printer::default();
    let mut open = vec![(tokens.into_iter(), None)];
    while let Some((tokens, _)) = open.last_mut() {
        match tokens.next() {
            Some(TokenTree::Group(group)) => {
                let marks = delimiters(&group);
                if let Some((opening, _)) = marks {
                    printer.token(opening, group.span_open());
                }
                printer.joint = false;
                open.push((group.stream().into_iter(), marks.map(|marks| (marks.1, group.span_close()))));
            }
            Some(TokenTree::Punct(mark)) => {
                // In the body of a `macro_rules!`, the parts of `++` and `=:=` forget that they touch.
                printer.joint |= match mark.as_char() {
                    '+' => printer.text.ends_with('+'),
                    ':' => printer.text.ends_with('='),
                    '=' => printer.text.ends_with("=:"),
                    _ => false,
                };
                printer.token(mark.as_char(), mark.span());
                // No operator starts with `/`, and two tokens must not turn into a comment.
                printer.joint = mark.spacing() == Spacing::Joint && mark.as_char() != '/';
            }
            Some(word) => printer.token(&word, word.span()),
            None => {
                printer.joint = false;
                if let Some((_, Some((closing, span)))) = open.pop() {
                    printer.token(closing, span);
                }
            }
        }
    }
    (printer.text, SpanMap(printer.starts))
}

fn delimiters(group: &Group) -> Option<(char, char)> {
    match group.delimiter() {
        Delimiter::Parenthesis => Some(('(', ')')),
        Delimiter::Bracket => Some(('[', ']')),
        Delimiter::Brace => Some(('{', '}')),
        Delimiter::None => is_operation(group).then_some(('(', ')')),
    }
}

/// Whether a fragment from `macro_rules!` needs parentheses to stay whole, as `1 + 2` does in `$e * 3`.
/// They would break one that is an item, an attribute's content, a visibility or a path.
fn is_operation(fragment: &Group) -> bool {
    let tokens: Vec<TokenTree> = fragment.stream().into_iter().collect();
    let is =
        |token: &TokenTree, marks: &str| matches!(token, TokenTree::Punct(p) if marks.contains(p.as_char()));
    match tokens.as_slice() {
        [first, ..] if is(first, "#") => false,
        [TokenTree::Ident(word), ..]
            if ["pub", "enum", "struct", "fn", "extern"].iter().any(|k| word == k) =>
        {
            false
        }
        [TokenTree::Ident(word), TokenTree::Ident(next), ..]
            if ["use", "type", "const"].iter().any(|k| word == k) && next != "as" =>
        {
            false
        }
        [TokenTree::Ident(_), equals, value] if is(equals, "=") && !is(value, "=") => false,
        all => all.iter().any(|token| is(token, "+-*/%&|!<>=?")),
    }
}
