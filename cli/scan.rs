//! Just enough of the language's tokens to tell code from literals and comments, and to count brackets.

/// Whether a character may be part of a name.
pub fn is_in_name(character: char) -> bool {
    character == '_' || character.is_alphanumeric() || !character.is_ascii()
}

/// Reads text piece by piece. A piece ends at the end of a line.
#[derive(Default)]
pub struct Scanner {
    brackets: usize,
    within: Within,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Within {
    #[default]
    Code,
    /// Comments, nested this deep.
    Comment(usize),
    Text,
    /// Raw text, which ends with this many `#`.
    RawText(usize),
}

/// A character of code. A literal counts as one, its opening quote.
#[derive(Clone, Copy)]
pub struct Mark {
    pub offset: usize,
    pub character: char,
    /// Whether it is outside all brackets, as the outermost brackets themselves are.
    pub is_outermost: bool,
}

impl Scanner {
    /// Whether a bracket, a text or a comment is still open.
    pub fn is_open(&self) -> bool {
        self.brackets > 0 || self.within != Within::Code
    }

    /// The code in `text`.
    pub fn marks(&mut self, text: &str) -> impl Iterator<Item = Mark> {
        let mut next = 0;
        std::iter::from_fn(move || {
            loop {
                let (offset, rest, before) = (next, &text[next..], self.brackets);
                let first = rest.chars().next()?;
                let (length, character) = self.step(first, rest);
                next += length;
                if let Some(character) = character {
                    return Some(Mark { offset, character, is_outermost: before.min(self.brackets) == 0 });
                }
            }
        })
    }

    /// How many bytes of `rest` belong together, and what they count as in code.
    fn step(&mut self, first: char, rest: &str) -> (usize, Option<char>) {
        let hashes = |text: &str| text.bytes().take_while(|byte| *byte == b'#').count();
        let (width, after) = (first.len_utf8(), &rest[first.len_utf8()..]);
        let (within, length, character) = match (self.within, first) {
            (Within::Code, '/') if after.starts_with('/') => {
                (Within::Code, rest.find('\n').unwrap_or(rest.len()), None)
            }
            (Within::Code, '/') if after.starts_with('*') => (Within::Comment(1), 2, None),
            (Within::Code, '"') => (Within::Text, 1, Some('"')),
            (Within::Code, 'r') if after[hashes(after)..].starts_with('"') => {
                (Within::RawText(hashes(after)), hashes(after) + 2, Some('"'))
            }
            (Within::Code, '\'') => (Within::Code, 1 + rest_of_character(after), Some('\'')),
            (Within::Code, _) => {
                self.brackets += usize::from(matches!(first, '(' | '[' | '{'));
                self.brackets = self.brackets.saturating_sub(matches!(first, ')' | ']' | '}').into());
                (Within::Code, width, Some(first))
            }
            (Within::Comment(depth), '/') if after.starts_with('*') => (Within::Comment(depth + 1), 2, None),
            (Within::Comment(1), '*') if after.starts_with('/') => (Within::Code, 2, None),
            (Within::Comment(depth), '*') if after.starts_with('/') => (Within::Comment(depth - 1), 2, None),
            (Within::Text, '\\') if after.starts_with(['"', '\\']) => (Within::Text, 2, None),
            (Within::Text, '"') => (Within::Code, 1, None),
            (Within::RawText(count), '"') if hashes(after) >= count => (Within::Code, 1 + count, None),
            (within, _) => (within, width, None),
        };
        self.within = within;
        (length, character)
    }
}

/// The length of a character literal after its opening quote, or 0 if it is not closed.
fn rest_of_character(text: &str) -> usize {
    const LONGEST: usize = r"\u{10ffff}'".len();
    let mut closers = text.char_indices().take(LONGEST).skip(1 + usize::from(text.starts_with('\\')));
    closers.find(|(_, character)| *character == '\'').map_or(0, |(offset, _)| offset + 1)
}
