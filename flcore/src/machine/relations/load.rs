//! From [values](super::value) to words.
//!
//! A node without variables enters the heap as an *interned* thunk, which holds its value and unfolds one level
//! when something looks at it. Data that only passes from one row or table to the next is thus never spelled out
//! or hashed again. Such a thunk counts as evaluated: a variable may be bound to it, and a normal form may hold it.

use hashbrown::HashMap;

use super::value::{Node, Nodes, Value};
use super::{Relating, relating};
use crate::machine::code::routines;
use crate::machine::library::maps;
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Machine, Step};
use crate::term::Term;

/// A field is compared with up to this many before it.
const MOST_COMPARED: usize = 8;

/// The word for a value without variables.
#[inline(always)]
pub(super) fn closed(heap: &mut Heap, value: Value) -> Word {
    if value.is_node() {
        heap.put(Word::REFERENCE, [routines::code().interned.to_thunk(), value.to_inert()])
    } else {
        Word(value.0)
    }
}

/// Any number of words in one object, for a routine's own use.
pub(super) fn bundle(heap: &mut Heap, words: &[Word]) -> Word {
    if words.is_empty() {
        Word::NIL
    } else {
        construct(heap, Word::object(Kind::Arguments, words.len()), words)
    }
}

pub(super) fn construct(heap: &mut Heap, shape: Word, fields: &[Word]) -> Word {
    if shape == maps::NODE {
        return maps::build(fields, &mut |node| heap.put(maps::NODE, node));
    }
    let address = heap.allocate(fields.len());
    fields.iter().enumerate().for_each(|(index, &field)| heap[address + index] = field);
    shape.at(address)
}

/// Loads values that share their variables.
#[derive(Default)]
pub(super) struct Loader {
    pub variables: Vec<Word>,
    made: HashMap<Value, Word>,
}

impl Loader {
    pub fn load(&mut self, heap: &mut Heap, root: Value, nodes: &impl Nodes) -> Word {
        let mut pending = Vec::from_iter(Some(root).filter(|root| root.is_node() && root.is_open()));
        while let Some(value) = pending.pop() {
            let Node::Constructor(shape, fields) = nodes.node(value) else {
                unreachable!("no other data has variables")
            };
            let is_missing =
                |field: &Value| field.is_node() && field.is_open() && !self.made.contains_key(field);
            if fields.iter().any(|field| is_missing(&field)) {
                pending.extend([value].into_iter().chain(fields.iter().filter(is_missing)));
            } else if is_missing(&value) {
                let fields: Vec<Word> = fields.iter().map(|field| self.part(heap, field)).collect();
                self.made.insert(value, construct(heap, shape, &fields));
            }
        }
        self.part(heap, root)
    }

    fn part(&mut self, heap: &mut Heap, value: Value) -> Word {
        if !value.is_variable() {
            return if value.is_open() { self.made[&value] } else { closed(heap, value) };
        }
        while self.variables.len() <= value.number() {
            self.variables.push(heap.variable());
        }
        self.variables[value.number()]
    }
}

impl Machine {
    /// [`Runtime::Unfold`](crate::machine::code::Runtime): the code of an interned thunk, whose value is in slot 0.
    pub(in crate::machine) fn unfold(&mut self) -> Step {
        let value = Value::from_inert(self.slot(0));
        let (Relating { shared, words, .. }, heap) = (relating(&mut self.relating), &mut self.heap);
        let word = match shared.access().node(value) {
            Node::Text(piece, rest) => {
                let rest = closed(heap, rest);
                piece.chars().rev().fold(rest, |rest, item| heap.cons(Word::char(item), rest))
            }
            Node::Big(number) => heap.integer(number),
            Node::Float(number) => heap.float(number),
            Node::Constructor(shape, fields) => {
                words.clear();
                for (index, field) in fields.iter().enumerate() {
                    // Equal fields share a thunk, or a walk over `Node(t, t)` would double with each level.
                    let twin = fields.iter().take(index.min(MOST_COMPARED)).position(|other| other == field);
                    words.push(twin.map_or_else(|| closed(heap, field), |twin| words[twin]));
                }
                construct(heap, shape, words)
            }
            Node::Call(..) => unreachable!("a call is not data"),
        };
        self.leave(word)
    }

    /// The value of a resolved word, if it is an interned thunk.
    #[inline(always)]
    pub(in crate::machine) fn interned(&self, word: Word) -> Option<Value> {
        let is_interned = self.relating.is_some()
            && word.is_reference()
            && routines::is_interned(self.heap.words[word.address()]);
        is_interned.then(|| Value::from_inert(self.heap.words[word.address() + 1]))
    }

    /// The order of two words, if both are interned thunks. An equality needs only their values.
    #[inline]
    pub(in crate::machine) fn order_interned(
        &self,
        a: Word,
        b: Word,
        is_equality: bool,
    ) -> Option<std::cmp::Ordering> {
        let (a, b) = (self.interned(a)?, self.interned(b)?);
        self.relating.as_ref().map(|relating| if is_equality { a.0.cmp(&b.0) } else { relating.order(a, b) })
    }

    /// Adds the characters of a resolved word, if it is an interned thunk.
    pub(in crate::machine) fn add_interned_text(&self, word: Word, text: &mut String) {
        if let (Some(value), Some(relating)) = (self.interned(word), &self.relating) {
            text.extend(relating.shared.access().pieces(value));
        }
    }

    /// The term for an interned thunk.
    pub(in crate::machine) fn read_interned(&mut self, thunk: Word) -> Term {
        let value = Value::from_inert(self.heap.field(thunk, 1));
        relating(&mut self.relating).shared.access().term(value, self.executable.interface.symbols())
    }
}
