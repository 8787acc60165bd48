//! Where text ends early: at the formatter's precision, at the length of a message, or where sharing
//! repeats too much.
//!
//! Every `Display` and `Debug` that holds terms goes through [`show`], and that of an error through
//! [`show_message`]. A cut stops the writing with an error, which goes no further than here.

use std::fmt::{self, Display, Formatter, Write};

use super::length::repeated;
use super::{Term, Var};

/// The most bytes that sharing may repeat in a text that is printed whole, and so where another is cut.
const MOST_REPEATED: usize = 32 << 20;

/// The most characters in the text of an error.
const LONGEST_MESSAGE: usize = 2000;

/// Writes `text`, which spells out `terms`, within the bounds that `f` asks for.
///
/// The terms are looked at only if the text turns out long. `text` should write each with `{:+}`, which
/// saves measuring it again.
pub fn show<'a>(
    f: &mut Formatter<'_>,
    terms: impl IntoIterator<Item = &'a Term>,
    text: impl Fn(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    show_named(f, terms, |_| None::<&str>, text)
}

/// [`show`] for a text that gives variables names.
pub(crate) fn show_named<'a, N: Display>(
    f: &mut Formatter<'_>,
    terms: impl IntoIterator<Item = &'a Term>,
    name: impl Fn(Var) -> Option<N>,
    text: impl Fn(&mut Formatter<'_>) -> fmt::Result,
) -> fmt::Result {
    let mut terms = Some(terms);
    let mut repeats_too_much = || {
        let all = Term::tuple(terms.take().into_iter().flatten().cloned());
        repeated(&all, &|var| Some(name(var)?.to_string().len() as u64)) > MOST_REPEATED as u64
    };
    Text::new(f, &text).write(f, f.precision(), &mut repeats_too_much)
}

/// Writes `text` as the message of an error, which is short unless `f` asks for the whole.
pub fn show_message(f: &mut Formatter<'_>, text: impl Fn(&mut Formatter<'_>) -> fmt::Result) -> fmt::Result {
    let most = match f.sign_plus() {
        true => f.precision(),
        false => Some(f.precision().map_or(LONGEST_MESSAGE, |most| most.min(LONGEST_MESSAGE))),
    };
    Text::new(f, &text).write(f, most, &mut || false)
}

struct Text<'a> {
    text: &'a dyn Fn(&mut Formatter<'_>) -> fmt::Result,
    is_alternate: bool,
    is_whole: bool,
}

impl<'a> Text<'a> {
    fn new(f: &Formatter<'_>, text: &'a dyn Fn(&mut Formatter<'_>) -> fmt::Result) -> Self {
        Self { text, is_alternate: f.alternate(), is_whole: f.sign_plus() }
    }

    fn write(
        &self,
        f: &mut Formatter<'_>,
        most: Option<usize>,
        repeats_too_much: &mut dyn FnMut() -> bool,
    ) -> fmt::Result {
        if let Some(characters) = most.or(f.width()) {
            let mut start = Start { text: String::new(), room: characters, is_cut: false };
            match self.write_to(&mut start) {
                Ok(()) => return f.pad(&start.text),
                Err(error) if !start.is_cut => return Err(error),
                Err(_) if most.is_some() => {
                    let ellipsis = start.text.pop().map(|_| '…');
                    start.text.extend(ellipsis);
                    return f.pad(&start.text);
                }
                // It is too wide to need padding.
                Err(_) => {}
            }
        }
        if self.is_whole {
            return (self.text)(f);
        }
        let mut watched = Watched { sink: f, room: Some(MOST_REPEATED), repeats_too_much, is_cut: false };
        match self.write_to(&mut watched) {
            Err(_) if watched.is_cut => f.write_char('…'),
            written => written,
        }
    }

    /// Width and precision are for the text as a whole, so its parts do not see them.
    fn write_to(&self, sink: &mut dyn Write) -> fmt::Result {
        let text = fmt::from_fn(self.text);
        match (self.is_alternate, self.is_whole) {
            (false, false) => write!(sink, "{text}"),
            (false, true) => write!(sink, "{text:+}"),
            (true, false) => write!(sink, "{text:#}"),
            (true, true) => write!(sink, "{text:+#}"),
        }
    }
}

/// Takes `room` characters and refuses any more.
struct Start {
    text: String,
    room: usize,
    is_cut: bool,
}

impl Write for Start {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            self.is_cut = self.room == 0;
            self.room = self.room.checked_sub(1).ok_or(fmt::Error)?;
            self.text.push(character);
        }
        Ok(())
    }
}

/// Passes `room` bytes on, and then asks once whether to pass the rest.
struct Watched<'a> {
    sink: &'a mut dyn Write,
    room: Option<usize>,
    repeats_too_much: &'a mut dyn FnMut() -> bool,
    is_cut: bool,
}

impl Write for Watched<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        match self.room {
            _ if self.is_cut => return Err(fmt::Error),
            Some(room) if text.len() > room && (self.repeats_too_much)() => {
                self.sink.write_str(&text[..text.floor_char_boundary(room)])?;
                self.is_cut = true;
                return Err(fmt::Error);
            }
            room => self.room = room.and_then(|room| room.checked_sub(text.len())),
        }
        self.sink.write_str(text)
    }
}
