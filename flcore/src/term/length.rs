//! The length of a term's text, and how much of it sharing repeats, without producing the text.

use std::vec::Drain;

use super::walk::{AddressSet, Fold};
use super::{BuiltIn, Symbol, Term, Var, View};

/// This many bytes of a shared subterm or of a name do not count as repeated: the pointer to it is stored
/// each time, so such text is linear in the term's own size.
const SHORT: u64 = 128;

impl Term {
    /// The number of bytes in its whole text, as `{:+}` [prints](super#printing) it. Saturates at `u64::MAX`.
    ///
    /// It takes time in the number of nodes that are stored, however long the text is.
    pub fn text_len(&self) -> u64 {
        Fold::new().run_stored(self, |term, parts| Length::of(term, parts.as_slice(), None)).alone
    }
}

/// The bytes in the text of `root` that only say again what is shared. `name` has the length of the name
/// that a variable is given.
pub(super) fn repeated(root: &Term, name: &dyn Fn(Var) -> Option<u64>) -> u64 {
    if !may_repeat(root, name) {
        return 0;
    }
    let (mut seen, mut total) = (AddressSet::default(), 0_u64);
    // What has no address is repeated from the start.
    let mut note = |address: Option<usize>, bytes: u64| {
        if bytes > SHORT && address.is_none_or(|address| !seen.insert(address)) {
            total = total.saturating_add(bytes - SHORT);
        }
    };
    let combine = |term: &Term, parts: Drain<'_, Length>| {
        let mut note_name = |name: &str| note(Some(name.as_ptr().addr()), name.len() as u64);
        let mut given = None;
        match term.stored_view() {
            View::Var(var) => given = name(var).inspect(|&bytes| note(None, bytes)),
            View::Opaque(value) => note_name(value.type_name()),
            View::App(symbol, _) => names(symbol).for_each(note_name),
            _ => {}
        }
        let length = Length::of(term, parts.as_slice(), given);
        let has_items = length.characters.is_none() && term.as_cons().is_some();
        for (index, (argument, part)) in term.stored_arguments().iter().zip(parts).enumerate() {
            if let Some(identity) = argument.identity() {
                note(Some(identity), if has_items && index == 1 { part.as_tail } else { part.alone });
            }
        }
        length
    };
    Fold::new().run_stored(root, combine);
    total
}

/// Whether a node comes twice or a name is long. This walk is several times quicker than measuring.
fn may_repeat(root: &Term, name: &dyn Fn(Var) -> Option<u64>) -> bool {
    let (mut pending, mut seen) = (vec![root], AddressSet::default());
    while let Some(term) = pending.pop() {
        let has_long_name = match term.stored_view() {
            View::Var(var) => name(var).is_some_and(|bytes| bytes > SHORT),
            View::Opaque(value) => bytes(value.type_name()) > SHORT,
            View::App(symbol, _) => names(symbol).any(|name| bytes(name) > SHORT),
            _ => false,
        };
        if has_long_name || term.identity().is_some_and(|identity| !seen.insert(identity)) {
            return true;
        }
        pending.extend(term.stored_arguments().iter().rev());
    }
    false
}

fn names(symbol: &Symbol) -> impl Iterator<Item = &str> {
    let fields = symbol.fields().unwrap_or_default().iter().map(|field| &**field);
    std::iter::once(symbol.name()).chain(fields)
}

/// The bytes that a term takes in each of the places where it can stand.
#[derive(Clone, Copy)]
struct Length {
    alone: u64,
    /// After an item of a list, up to and with the closing bracket.
    as_tail: u64,
    /// Between quotes, if it is a closed list of characters.
    characters: Option<u64>,
}

impl Length {
    /// `name` is the length of the name that a variable has been given.
    #[inline]
    fn of(term: &Term, parts: &[Self], name: Option<u64>) -> Self {
        let digits = |number: u64| u64::from(number.checked_ilog10().unwrap_or(0)) + 1;
        let alone = match term.stored_view() {
            _ if let Some(text) = term.packed_text() => return Self::of_text(text),
            _ if term.is_nil() => {
                return Self { alone: bytes("[]"), as_tail: bytes("]"), characters: Some(0) };
            }
            View::Var(var) => name.unwrap_or_else(|| bytes("_") + digits(var.0.into())),
            View::Int(value) => u64::from(value < 0) + digits(value.unsigned_abs()),
            View::Char(value) => bytes("''") + escaped(value, '"'),
            View::Float(value) => bytes(&value.to_string()),
            View::Function => bytes("<fn>"),
            View::Opaque(value) => bytes("<>") + bytes(value.type_name()),
            View::App(symbol, _) => match (term.as_cons(), parts) {
                (Some((head, _)), &[item, tail]) => return Self::of_list(head, item, tail),
                _ => {
                    parts.iter().map(|part| part.alone).fold(frame(symbol, parts.len()), u64::saturating_add)
                }
            },
        };
        Self { alone, as_tail: alone.saturating_add(bytes(", ..]")), characters: None }
    }

    fn of_text(text: &str) -> Self {
        let inside: u64 = text.chars().map(|item| escaped(item, '\'')).sum();
        let items: u64 = text.chars().map(|item| bytes(", ''") + escaped(item, '"')).sum();
        Self { alone: inside + bytes("\"\""), as_tail: items + bytes("]"), characters: Some(inside) }
    }

    fn of_list(head: &Term, item: Self, tail: Self) -> Self {
        let characters = match head.stored_view() {
            View::Char(value) => tail.characters.map(|rest| rest + escaped(value, '\'')),
            _ => None,
        };
        let items = item.alone.saturating_add(tail.as_tail);
        let alone = characters.map_or(items.saturating_add(bytes("[")), |inside| inside + bytes("\"\""));
        Self { alone, as_tail: items.saturating_add(bytes(", ")), characters }
    }
}

/// The bytes of an application besides its arguments.
fn frame(symbol: &Symbol, arity: usize) -> u64 {
    let (name, commas) = (bytes(symbol.name()), bytes(", ") * arity.saturating_sub(1) as u64);
    match (symbol.built_in(), symbol.fields().filter(|names| names.len() == arity), arity) {
        (_, Some([]), _) => name + bytes(" {}"),
        (_, _, 0) => name,
        (Some(BuiltIn::Tuple), _, 1) => bytes("(,)"),
        (Some(BuiltIn::Tuple), ..) => bytes("()") + commas,
        (_, Some(names), _) => {
            name + bytes(" {  }") + commas + names.iter().map(|name| bytes(name) + bytes(": ")).sum::<u64>()
        }
        (_, None, _) => bytes(symbol.applied_name()) + bytes("()") + commas,
    }
}

/// The bytes of `character` between quotes within which `plain` needs no escape.
fn escaped(character: char, plain: char) -> u64 {
    if character == plain || character.is_ascii_alphanumeric() {
        return 1;
    }
    character.escape_debug().map(|part| part.len_utf8() as u64).sum()
}

const fn bytes(text: &str) -> u64 {
    text.len() as u64
}
