//! Text in one node, which stands for the list of its characters.
//!
//! The node has the summary that the list would have, and spells the list out the first time that it is
//! viewed. So an operation that knows nothing of it is still right, and one that does needs no cells.

use std::sync::OnceLock;

use triomphe::ThinArc;

use super::node::{Repr, absorb, char_digest};
use super::{Symbol, Term, View};

/// Text that is not empty. The pointer is thin, so that a term stays at two words.
#[derive(Clone)]
pub(super) struct Text(ThinArc<Summary, u8>);

struct Summary {
    digest: u32,
    weight: u16,
    list: OnceLock<Term>,
}

/// The digest of a list's cell with this item, before its tail is added.
const fn cell_digest(item: char) -> u32 {
    absorb(Symbol::CONS_DIGEST, char_digest(item))
}

static ASCII_CELLS: [u32; 128] = {
    let (mut digests, mut code) = ([0; 128], 0_u8);
    while code.is_ascii() {
        digests[code as usize] = cell_digest(code as char);
        code += 1;
    }
    digests
};

impl Text {
    fn new(text: &str) -> Self {
        let nil = Symbol::NIL.digest();
        let (digest, count) = if text.is_ascii() {
            let cells = text.bytes().map(|byte| ASCII_CELLS[usize::from(byte & 0x7f)]);
            (cells.rfold(nil, |tail, cell| absorb(cell, tail)), text.len())
        } else {
            (text.chars().rfold(nil, |tail, item| absorb(cell_digest(item), tail)), text.chars().count())
        };
        let weight = u16::try_from(2 * count + 1).unwrap_or(u16::MAX);
        let summary = Summary { digest, weight, list: OnceLock::new() };
        Self(ThinArc::from_header_and_slice(summary, text.as_bytes()))
    }

    fn as_str(&self) -> &str {
        str::from_utf8(&self.0.slice).expect("the bytes were copied from text")
    }

    /// The head and the tail.
    #[cold]
    pub(super) fn arguments(&self) -> &[Term] {
        let cell = |tail, head| Term::cons(Term::char(head), tail);
        self.0.header.header.list.get_or_init(|| self.as_str().chars().rfold(Term::nil(), cell)).arguments()
    }

    pub(super) fn digest(&self) -> u32 {
        self.0.header.header.digest
    }

    pub(super) fn weight(&self) -> u16 {
        self.0.header.header.weight
    }

    pub(super) fn address(&self) -> usize {
        self.0.as_ptr().addr()
    }

    pub(super) fn owners(&self) -> usize {
        ThinArc::strong_count(&self.0)
    }
}

impl Term {
    /// The list of the characters of `text`. It is kept as one node until it is [viewed](Self::view).
    pub fn text(text: &str) -> Self {
        if text.is_empty() { Self::nil() } else { Self(Repr::Text(Text::new(text))) }
    }

    /// Its text, if it is kept as one node. A list that was built from cells is not.
    #[inline]
    pub(crate) fn packed_text(&self) -> Option<&str> {
        if let Repr::Text(text) = &self.0 { Some(text.as_str()) } else { None }
    }

    /// The same in UTF-8, which is quicker to get and has the order of the list.
    #[inline]
    pub(crate) fn packed_bytes(&self) -> Option<&[u8]> {
        if let Repr::Text(text) = &self.0 { Some(&text.0.slice) } else { None }
    }

    /// The length of the list that it stands for if it is packed text, or else 0.
    #[inline]
    pub(crate) fn packed_cells(&self) -> usize {
        self.packed_text().map_or(0, |text| text.chars().count())
    }

    /// Its [view](Self::view) without spelling out packed text, which has no arguments here.
    #[inline]
    pub(crate) fn stored_view(&self) -> View<'_> {
        if let Repr::Text(_) = self.0 { View::App(&CONS, &[]) } else { self.view() }
    }

    /// Its arguments, of which packed text has none.
    #[inline]
    pub(crate) fn stored_arguments(&self) -> &[Term] {
        if let Repr::Text(_) = self.0 { &[] } else { self.arguments() }
    }
}

pub(super) static CONS: Symbol = Symbol::CONS;

#[cfg(test)]
mod tests {
    use super::*;
    use crate::convert::FromTerm;

    #[test]
    fn common_operations_leave_text_packed() {
        let [a, b] = [(); 2].map(|()| Term::text("longer than any term that counts as small: é"));
        let (left, right) = (Term::list([a.clone(), a.clone()]), Term::list([b.clone(), b.clone()]));
        assert!(left == right && a > Term::nil() && !a.is_nil() && a.is_text());
        assert_eq!(left.text_len(), left.to_string().len() as u64);
        assert_eq!((a.size(), a.depth(), left.variables()), (89, 44, Vec::new()));
        assert_eq!(Vec::<String>::from_term(&left).map(|texts| texts[1].len()), Ok(45));
        let program = crate::Program::parse("").unwrap();
        assert_eq!(program.query("x == x").unwrap().bind("x", &left).unwrap().search().count(), 1);
        for term in [a, b] {
            assert!(matches!(&term.0, Repr::Text(text) if text.0.header.header.list.get().is_none()));
        }
    }
}
