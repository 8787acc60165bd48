//! Evaluated data outside any heap, in one word. Equal data is the same word.
//!
//! An atom is its own machine word, and anything larger is the number of a *node*: a string of bytes in a
//! [pool](super::pool). A list of characters is kept as text, in pieces that are counted from its end, so that
//! its suffixes share all but one piece.

use std::cmp::Ordering;
use std::ops::Range;

use hashbrown::HashMap;

use crate::ir::rules::FunctionId;
use crate::machine::library::maps;
use crate::machine::memory::word::{Kind, Word, tag};
use crate::term::{Collection, Float, Symbol, Term, Var};

/// The characters in each piece of a text but the first.
const PIECE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Value(pub u64);

/// What a value says of its node.
pub(super) mod flag {
    /// There is a variable in it.
    pub const OPEN: u64 = 1 << 4;
    /// It is in the search's own pool, and so in no stored row.
    pub const LOCAL: u64 = 1 << 5;
    pub const TEXT: u64 = 1 << 6;
}

/// The first byte of a node.
mod kind {
    pub const LAST_PIECE: u8 = 0;
    pub const PIECE: u8 = 1;
    pub const BIG: u8 = 2;
    pub const CONSTRUCTOR: u8 = 3;
    pub const CALL: u8 = 4;
    pub const FLOAT: u8 = 5;
}

impl Value {
    pub const TRUE: Self = Self(Word::TRUE.0);
    pub const NIL: Self = Self(Word::NIL.0);
    /// In place of an answer that a better one has replaced.
    pub const BEATEN: Self = Self(Word::FORWARD.0);

    pub(super) fn node(number: usize, flags: u64) -> Self {
        Self((number as u64) << 32 | flags | tag::HOST)
    }

    /// Variables are numbered from left to right, in a call and in an answer.
    pub fn variable(number: usize) -> Self {
        Self(Word::REFERENCE.at(number).0 | flag::OPEN)
    }

    /// That of a node or a variable.
    pub fn number(self) -> usize {
        (self.0 >> 32) as usize
    }

    #[inline(always)]
    pub fn is_node(self) -> bool {
        self.0 & 15 == tag::HOST
    }

    #[inline(always)]
    pub fn is_variable(self) -> bool {
        self.0 & 15 == tag::REFERENCE
    }

    #[inline(always)]
    pub(super) fn flags(self) -> u64 {
        if self.is_node() || self.is_variable() { self.0 & 0xf0 } else { 0 }
    }

    #[inline(always)]
    pub fn is_open(self) -> bool {
        self.flags() & flag::OPEN != 0
    }

    pub fn is_local(self) -> bool {
        self.flags() & flag::LOCAL != 0
    }

    pub(super) fn is_text(self) -> bool {
        self.flags() & flag::TEXT != 0
    }

    /// A node as an integer, which the collector leaves alone.
    pub(super) fn to_inert(self) -> Word {
        Word(self.0 & !15)
    }

    pub(super) fn from_inert(word: Word) -> Self {
        Self(word.0 | tag::HOST)
    }
}

/// Values, as a node has them.
#[derive(Clone, Copy)]
pub(super) struct Fields<'a>(&'a [[u8; 8]]);

impl<'a> Fields<'a> {
    pub fn iter(self) -> impl DoubleEndedIterator<Item = Value> + ExactSizeIterator + 'a {
        self.0.iter().map(|&bytes| Value(u64::from_le_bytes(bytes)))
    }
}

pub(super) enum Node<'a> {
    /// Characters, and the rest of the text.
    Text(&'a str, Value),
    Big(i64),
    Float(Float),
    /// Its shape. The fields of a map are its [entries](maps::entries).
    Constructor(Word, Fields<'a>),
    /// What a table is the answer to.
    Call(FunctionId, Fields<'a>),
}

/// Where the bytes of a node hold values.
fn field_bytes(node: &[u8]) -> Range<usize> {
    match node[0] {
        kind::PIECE => 1..9,
        kind::CONSTRUCTOR | kind::CALL => 5..node.len(),
        _ => 1..1,
    }
}

fn fields(node: &[u8]) -> Fields<'_> {
    Fields(node[field_bytes(node)].as_chunks().0)
}

/// Where nodes are read.
pub(super) trait Nodes {
    fn bytes(&self, value: Value) -> &[u8];

    fn node(&self, value: Value) -> Node<'_> {
        let bytes = self.bytes(value);
        let head = || u32::from_le_bytes([bytes[1], bytes[2], bytes[3], bytes[4]]);
        let number = || i64::from_le_bytes(bytes[1..].as_chunks().0[0]);
        match bytes[0] {
            kind::CONSTRUCTOR => Node::Constructor(Word(head().into()), fields(bytes)),
            kind::CALL => Node::Call(FunctionId::new(head() as usize), fields(bytes)),
            kind::BIG => Node::Big(number()),
            kind::FLOAT => Node::Float(Float::from_code(number())),
            _ => {
                let text = str::from_utf8(&bytes[field_bytes(bytes).end..]).expect("a piece is made of text");
                Node::Text(text, fields(bytes).iter().next().unwrap_or(Value::NIL))
            }
        }
    }

    /// The order of `<`. Variables, which that would wait for, come first.
    fn order(&self, mut a: Value, mut b: Value) -> Ordering {
        let head = |value: Value| match value.is_node().then(|| self.node(value)) {
            None if value.is_variable() => ((0, value.number() as i64), None),
            None if Word(value.0).is_small() => ((1, Word(value.0).as_small()), None),
            None => ((1, value.0 as i64), None),
            Some(Node::Big(number)) => ((1, number), None),
            Some(Node::Float(number)) => ((1, number.rank()), None),
            Some(Node::Text(..) | Node::Call(..)) => ((2, 0), None),
            Some(Node::Constructor(shape, fields)) => ((1, shape.0 as i64), Some(fields)),
        };
        if Word(a.0).is_small() && Word(b.0).is_small() {
            return (a.0 as i64).cmp(&(b.0 as i64));
        }
        // Fields that differ as words differ as data, so there is no way back up.
        while a != b {
            if a.is_text() && b.is_text() {
                return match (self.bytes(a), self.bytes(b)) {
                    ([kind::LAST_PIECE, a @ ..], [kind::LAST_PIECE, b @ ..]) => a.cmp(b),
                    _ => self.pieces(a).flat_map(str::bytes).cmp(self.pieces(b).flat_map(str::bytes)),
                };
            }
            match (head(a), head(b)) {
                ((x, Some(left)), (y, Some(right))) if x == y => {
                    let Some(differing) = left.iter().zip(right.iter()).find(|(a, b)| a != b) else {
                        return left.0.len().cmp(&right.0.len());
                    };
                    (a, b) = differing;
                }
                ((x, _), (y, _)) => return x.cmp(&y),
            }
        }
        Ordering::Equal
    }

    fn pieces(&self, mut text: Value) -> impl Iterator<Item = &str> {
        std::iter::from_fn(move || {
            let Node::Text(piece, rest) = text.is_node().then(|| self.node(text))? else { return None };
            text = rest;
            Some(piece)
        })
    }

    /// Computes something for each node from `root` on that is not in `done`, after its fields.
    fn fold<T>(
        &self,
        root: Value,
        done: &mut HashMap<Value, T>,
        mut combine: impl FnMut(Value, &HashMap<Value, T>) -> T,
    ) {
        let mut pending = Vec::new();
        let mut next = Some(root).filter(|root| root.is_node());
        while let Some(value) = next.take().or_else(|| pending.pop()) {
            if done.contains_key(&value) {
                continue;
            }
            let is_missing = |field: &Value| field.is_node() && !done.contains_key(field);
            let parts = fields(self.bytes(value)).iter();
            if fields(self.bytes(value)).iter().any(|field| is_missing(&field)) {
                pending.extend([value].into_iter().chain(parts.rev().filter(is_missing)));
            } else {
                let result = combine(value, done);
                done.insert(value, result);
            }
        }
    }

    /// The same data in another pool. `done` has what was copied before.
    fn copy(&self, root: Value, to: &mut impl Intern, done: &mut HashMap<Value, Value>) -> Value {
        self.fold(root, done, |value, done| {
            let (mut bytes, mut flags) = (self.bytes(value).to_vec(), value.flags() & flag::TEXT);
            let range = field_bytes(&bytes);
            for place in bytes[range].as_chunks_mut().0 {
                let field = Value(u64::from_le_bytes(*place));
                let field = done.get(&field).copied().unwrap_or(field);
                (*place, flags) = (field.0.to_le_bytes(), flags | field.flags() & !flag::TEXT);
            }
            to.intern(&bytes, flags)
        });
        if root.is_node() { done[&root] } else { root }
    }

    /// `symbols` are those of the constructors. A call becomes the tuple of its arguments.
    fn term(&self, root: Value, symbols: &[Symbol]) -> Term {
        let part = |value: Value, done: &HashMap<Value, Term>| match Word(value.0) {
            _ if value.is_node() => done[&value].clone(),
            _ if value.is_variable() => Term::var(Var::new(value.number() as u32)),
            word if word.is_small() => Term::int(word.as_small()),
            word if word.tag() == tag::CHAR => {
                Term::char(char::from_u32(word.address() as u32).unwrap_or_default())
            }
            maps::EMPTY => Collection::map_of([]),
            word => Term::app(&symbols[word.constructor_id().index()], []),
        };
        let mut done = HashMap::new();
        self.fold(root, &mut done, |value, done| match self.node(value) {
            Node::Text(piece, rest) => Term::list_with_tail(piece.chars().map(Term::char), part(rest, done)),
            Node::Big(number) => Term::int(number),
            Node::Float(number) => Term::float(number.get()),
            Node::Constructor(maps::NODE, entries) => {
                Collection::map_of(entries.iter().map(|item| part(item, done)))
            }
            Node::Constructor(maps::SET, fields) if let Some(map) = fields.iter().next() => {
                Collection::set_of(&part(map, done))
            }
            Node::Constructor(shape, fields) => Term::app(
                &symbols[shape.constructor_id().index()],
                fields.iter().map(|field| part(field, done)),
            ),
            Node::Call(_, arguments) => Term::tuple(arguments.iter().map(|argument| part(argument, done))),
        });
        part(root, &done)
    }
}

/// Where nodes are made, or only looked for.
pub(super) trait Intern: Nodes {
    /// `flags` are [`flag::TEXT`] if it is one, and the others of its fields.
    fn intern(&mut self, node: &[u8], flags: u64) -> Value;
}

/// Makes nodes, in a buffer that it keeps.
#[derive(Clone, Debug, Default)]
pub(super) struct Maker(Vec<u8>);

impl Maker {
    fn make(
        &mut self,
        to: &mut impl Intern,
        (kind, head): (u8, u32),
        fields: &[Value],
        mut flags: u64,
    ) -> Value {
        self.0.clear();
        self.0.push(kind);
        self.0.extend(head.to_le_bytes());
        for field in fields {
            self.0.extend(field.0.to_le_bytes());
            flags |= field.flags() & !flag::TEXT;
        }
        to.intern(&self.0, flags)
    }

    /// It is not the first cell of a text.
    pub fn constructor(&mut self, to: &mut impl Intern, shape: Word, fields: &[Value]) -> Value {
        self.make(to, (kind::CONSTRUCTOR, shape.shape()), fields, 0)
    }

    pub fn call(&mut self, to: &mut impl Intern, function: FunctionId, arguments: &[Value]) -> Value {
        self.make(to, (kind::CALL, function.index() as u32), arguments, flag::LOCAL)
    }

    /// That of a boxed number, whose halves hold `code`. Since `-0.0` equals `0.0`, it becomes that.
    pub fn boxed(&mut self, to: &mut impl Intern, shape: Word, code: i64) -> Value {
        let (kind, number) = if shape.is(Kind::Big) {
            (kind::BIG, code)
        } else {
            (kind::FLOAT, Float::from_code(code).rank())
        };
        let mut node = [kind; 9];
        node[1..].copy_from_slice(&number.to_le_bytes());
        to.intern(&node, 0)
    }

    /// `text` in front of `rest`, which is empty or a text whose first piece is full.
    pub fn text(&mut self, to: &mut impl Intern, mut text: &str, mut rest: Value) -> Value {
        while !text.is_empty() {
            let last = if text.len() <= PIECE { None } else { text.char_indices().nth_back(PIECE - 1) };
            let piece;
            (text, piece) = text.split_at(last.map_or(0, |(start, _)| start));
            self.0.clear();
            if rest == Value::NIL {
                self.0.push(kind::LAST_PIECE);
            } else {
                self.0.push(kind::PIECE);
                self.0.extend(rest.0.to_le_bytes());
            }
            self.0.extend_from_slice(piece.as_bytes());
            rest = to.intern(&self.0, flag::TEXT | rest.flags());
        }
        rest
    }
}
