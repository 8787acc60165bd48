//! The part of the lexer that reads numbers, characters and text.

use unicode_ident::is_xid_continue;

use super::MOST_PROBLEMS;
use super::lexer::{Lexer, starts_name};
use super::token::Kind;
use crate::source::characters::{decomposed, is_curly_quote};
use crate::source::{Problem, Span};
use crate::term::Float;

fn bad_suffix(suffix: &str, span: Span) -> Problem {
    Problem::new(span, format!("a number cannot end in `{suffix}`"))
        .help("the number types are `i64` and `f64`, and they need no suffix")
}

impl Lexer<'_> {
    pub(super) fn number(&mut self) -> Kind {
        if let Some(float) = self.float() {
            return float;
        }
        let start = self.position;
        let word = self.take_while(is_xid_continue);
        let (radix, body) = match word.split_at_checked(2) {
            Some(("0x", body)) => (16, body),
            Some(("0o", body)) => (8, body),
            Some(("0b", body)) => (2, body),
            _ => (10, word),
        };
        let length = body.find(|next: char| next != '_' && !next.is_digit(radix)).unwrap_or(body.len());
        let (digits, suffix) = body.split_at(length);
        let mut digits = digits.chars().filter_map(|digit| digit.to_digit(radix)).peekable();
        let span = self.span_from(start);
        let problem = if suffix.starts_with(|next: char| next.is_ascii_digit()) {
            Problem::new(span, format!("`{}` is not a digit in base {radix}", &suffix[..1]))
        } else if digits.peek().is_none() {
            Problem::new(span, "this number has no digits")
        } else if matches!(suffix, "" | "i64") {
            let append =
                |value: u64, digit| value.saturating_mul(radix.into()).saturating_add(u64::from(digit));
            return Kind::Int(digits.fold(0, append));
        } else {
            bad_suffix(suffix, span)
        };
        self.invalid(problem)
    }

    /// Reads a number that has a point, an exponent or a float's suffix.
    fn float(&mut self) -> Option<Kind> {
        let (start, text) = (self.position, self.rest());
        let digits =
            |from: usize| from + text[from..].bytes().take_while(|b| matches!(b, b'0'..=b'9' | b'_')).count();
        let whole = digits(0);
        let mut end = match text[whole..].strip_prefix('.') {
            Some(after) if !after.starts_with(|next| next == '.' || starts_name(next)) => digits(whole + 1),
            _ => whole,
        };
        end = match text.as_bytes()[end..] {
            [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] => digits(end + 2),
            _ => end,
        };
        if end == whole && !text[end..].starts_with("f64") {
            return None;
        }
        self.position += end;
        let (suffix, span) = (self.take_while(is_xid_continue), self.span_from(start));
        Some(match text[..end].replace('_', "").parse::<f64>() {
            _ if !matches!(suffix, "" | "f64") => self.invalid(bad_suffix(suffix, span)),
            Ok(value) if value.is_finite() => Kind::Float(Float::new(value)),
            _ => self.invalid(Problem::new(span, "this number does not fit in an `f64`")),
        })
    }

    pub(super) fn character(&mut self) -> Kind {
        let start = self.position;
        self.position += 1;
        let value = match self.peek() {
            None | Some('\'' | '\n' | '\r') => None,
            Some('\\') => Some(self.escape()),
            Some(_) => self.bump(),
        };
        if let Some(value) = value
            && self.eat("'")
        {
            return Kind::Char(value);
        }
        // Take a closing quote along, or it would open another literal.
        let inside = self.position;
        self.take_while(|next| !matches!(next, '\'' | '"' | '\n' | ';'));
        if !self.eat("'") {
            self.position = inside;
        } else if value.is_none() {
            self.eat("'");
        }
        let span = self.span_from(start);
        self.invalid(decomposed(&self.text[span.range()], span).unwrap_or_else(|| {
            Problem::new(span, "single quotes must hold exactly one character")
                .help(r#"write a character as `'a'` or `'\''`, and text as `"text"`"#)
        }))
    }

    pub(super) fn string(&mut self) -> Kind {
        let start = self.position;
        self.position += 1;
        let opening = self.span_from(start);
        let mut text = String::new();
        loop {
            text.push_str(self.take_while(|next| !matches!(next, '"' | '\\' | '\r')));
            if self.eat("\"") {
                return self.text_token(text);
            } else if self.eat("\\\n") || self.eat("\\\r\n") {
                self.take_while(|next| matches!(next, ' ' | '\t' | '\n' | '\r'));
            } else if self.eat("\r") {
                text.extend((self.peek() != Some('\n')).then_some('\r'));
            } else if self.rest().len() > 1 {
                text.push(self.escape());
            } else {
                self.position = self.text.len();
                let help = match text.lines().next().and_then(|line| line.rfind(is_curly_quote)) {
                    Some(_) => "end it with `\"`: a curly quote does not close it",
                    None => "end it with `\"`",
                };
                return self.invalid(Problem::new(opening, "this text is never closed").help(help));
            }
        }
    }

    pub(super) fn raw_string(&mut self) -> Kind {
        let start = self.position;
        self.position += 1;
        let closing = format!("\"{}", self.take_while(|next| next == '#'));
        if !self.eat("\"") {
            return self.invalid(Problem::new(self.span_from(start), "expected `\"` to open this raw text"));
        }
        let opening = self.span_from(start);
        let Some((text, _)) = self.rest().split_once(&closing) else {
            self.position = self.text.len();
            let problem = Problem::new(opening, "this raw text is never closed");
            return self.invalid(problem.help(format!("end it with `{closing}`")));
        };
        self.position += text.len() + closing.len();
        self.text_token(text.replace("\r\n", "\n"))
    }

    fn text_token(&mut self, text: String) -> Kind {
        self.tokens.texts.push(text);
        Kind::Text(self.tokens.texts.len() - 1)
    }

    /// Reads from a backslash. A bad escape is reported and stands for some character.
    fn escape(&mut self) -> char {
        let start = self.position;
        self.position += 1;
        let value = match self.bump() {
            Some('n') => Ok('\n'),
            Some('r') => Ok('\r'),
            Some('t') => Ok('\t'),
            Some('0') => Ok('\0'),
            Some(itself @ ('\\' | '\'' | '"')) => Ok(itself),
            Some('x') => {
                self.ascii_escape().ok_or(r"`\x` takes two hex digits up to `7F`; past that, write `\u{E9}`")
            }
            Some('u') => {
                self.unicode_escape().ok_or(r"`\u` takes a Unicode scalar value in hex, as in `\u{E9}`")
            }
            _ => Err(r#"the escapes are `\n`, `\r`, `\t`, `\0`, `\\`, `\'`, `\"`, `\x41` and `\u{E9}`"#),
        };
        value.unwrap_or_else(|help| {
            if self.problems.len() <= MOST_PROBLEMS {
                self.problems
                    .push(Problem::new(self.span_from(start), "this is not a valid escape").help(help));
            }
            char::REPLACEMENT_CHARACTER
        })
    }

    fn ascii_escape(&mut self) -> Option<char> {
        let mut value = 0;
        for _ in 0..2 {
            value = 16 * value + self.peek()?.to_digit(16)?;
            self.position += 1;
        }
        char::from_u32(value).filter(char::is_ascii)
    }

    fn unicode_escape(&mut self) -> Option<char> {
        self.eat("{").then_some(())?;
        let written = self.take_while(|next| next == '_' || next.is_ascii_alphanumeric());
        let digits = written.replace('_', "");
        (self.eat("}") && digits.len() <= 6 && !written.starts_with('_')).then_some(())?;
        char::from_u32(u32::from_str_radix(&digits, 16).ok()?)
    }
}
