//! Characters that look like others or like nothing, as word processors and web pages leave them.

use std::borrow::Cow;

use unicode_normalization::char::compose;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use super::{Problem, Span};

/// `text` in Unicode's normalization form C, in which Rust too compares names.
pub(crate) fn composed(text: &str) -> Cow<'_, str> {
    if text.is_ascii() || is_nfc(text) { text.into() } else { text.nfc().collect::<String>().into() }
}

/// The problem of the first accent in the literal `written` that is apart from its letter. To keep the
/// two or to join them would each change some text without a sign.
pub(crate) fn decomposed(written: &str, span: Span) -> Option<Problem> {
    if written.is_ascii() {
        return None;
    }
    written.char_indices().zip(written.chars().skip(1)).find_map(|((at, letter), mark)| {
        let joined = compose(letter, mark)?;
        let start = span.start + at as u32;
        let span = Span { start, end: start + (letter.len_utf8() + mark.len_utf8()) as u32, ..span };
        let message =
            format!("this `{joined}` is decomposed: it is `{letter}` followed by U+{:04X}", u32::from(mark));
        let escaped = mark.escape_unicode();
        let help = format!("write `{joined}` for one character, or `{letter}{escaped}` for the two");
        Some(Problem::new(span, message).help(help))
    })
}

/// `text` in quotes, escaped so that nothing in it is [`decomposed`]. Rust leaves the parts of a Hangul
/// syllable as they are.
pub(crate) fn string_literal(text: &str) -> String {
    let mut literal = String::new();
    for next in format!("{text:?}").chars() {
        match literal.chars().next_back().and_then(|last| compose(last, next)) {
            Some(_) => literal.extend(next.escape_unicode()),
            None => literal.push(next),
        }
    }
    literal
}

pub(crate) fn is_curly_quote(character: char) -> bool {
    matches!(character, '\u{2018}'..='\u{201f}')
}

pub(crate) fn is_invisible(character: char) -> bool {
    character.is_control() || matches!(character, '\u{ad}' | '\u{200b}' | '\u{2060}' | '\u{feff}')
}

/// The problem of a character that starts no token, if it is hard to tell by sight what is wrong with it.
pub(crate) fn lookalike(character: char, span: Span) -> Option<Problem> {
    let (what, meant) = match character {
        '\u{2018}'..='\u{201b}' => ("a curly quote", "'"),
        '\u{201c}'..='\u{201f}' => ("a curly quote", "\""),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => ("a typographic dash", "-"),
        '…' => ("an ellipsis", ".."),
        '→' => ("an arrow", "->"),
        '⇒' => ("an arrow", "=>"),
        '！'..='／' | '：'..='？' | '［'..='｀' | '｛'..='～' => {
            ("a full-width sign", &*character.nfkc().collect::<String>())
        }
        _ if is_invisible(character) => {
            let what = if character == '\u{feff}' { "a byte-order mark" } else { "invisible" };
            let message = format!("unexpected character U+{:04X}, which is {what}", u32::from(character));
            return Some(Problem::new(span, message).help("remove it"));
        }
        _ => return None,
    };
    let message = format!("unexpected character `{character}`, which is {what}");
    Some(Problem::new(span, message).help(format!("write `{meant}` in its place")))
}
