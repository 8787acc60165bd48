//! From words to [values](super::value).

use hashbrown::HashMap;
use indexmap::IndexSet;

use super::value::{Intern, Maker, Node, Value};
use crate::machine::code::routines;
use crate::machine::library::maps;
use crate::machine::memory::heap::Heap;
use crate::machine::memory::word::{Address, Word, tag};

/// A walk that has made this many nodes starts to remember them, in case they are shared.
const FEW: usize = 256;

/// So many variables are told apart by looking through them.
const FEW_VARIABLES: usize = 8;

/// Why words are not a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Obstacle {
    Unevaluated,
    /// A function or an opaque value.
    Incomparable,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Visit(Word),
    /// The values of its fields are so many last results.
    Construct(Word, usize),
    /// A list that starts with the characters from this place on, and goes on as the last result.
    Prepend(Word, usize),
}

/// The value of an atom or an interned thunk.
#[inline(always)]
pub(super) fn plain(heap: &Heap, word: Word) -> Option<Value> {
    match heap.resolve(word) {
        word if word.is_atom() => Some(Value(word.0)),
        word => (word.is_reference() && routines::is_interned(heap.content(word)))
            .then(|| Value::from_inert(heap.field(word, 1))),
    }
}

/// The variables that a walk has met, in that order.
#[derive(Clone, Debug, Default)]
pub(super) struct Variables {
    pub words: Vec<Word>,
    many: IndexSet<Word>,
}

impl Variables {
    #[inline]
    fn number(&mut self, variable: Word) -> usize {
        let number = if self.words.len() <= FEW_VARIABLES {
            self.words.iter().position(|&met| met == variable).unwrap_or(self.words.len())
        } else {
            self.many.extend(&self.words[self.many.len()..]);
            self.many.get_index_of(&variable).unwrap_or(self.words.len())
        };
        if number == self.words.len() {
            self.words.push(variable);
        }
        number
    }
}

/// Its buffers are kept from one walk to the next.
#[derive(Clone, Debug, Default)]
pub(in crate::machine) struct Walk {
    pub values: Vec<Value>,
    pub(super) variables: Variables,
    pub(super) maker: Maker,
    /// The nodes and the characters that it has visited.
    pub work: usize,
    tasks: Vec<Task>,
    text: String,
    made: HashMap<Address, Value>,
}

impl Walk {
    #[inline(always)]
    pub fn restart(&mut self) {
        self.values.clear();
        self.variables.words.clear();
        if std::mem::take(&mut self.work) > FEW || !self.variables.many.is_empty() {
            *self = Self::default();
        }
    }

    /// To be called before words from another place are added.
    pub fn forget_addresses(&mut self) {
        self.made.clear();
    }

    /// Adds the value of `root` to [`Self::values`]. `at` gives the word at an address.
    #[inline(always)]
    pub(super) fn add(
        &mut self,
        root: Word,
        at: &impl Fn(Address) -> Word,
        to: &mut impl Intern,
    ) -> Result<(), Obstacle> {
        match self.leaf(root, at)? {
            Ok(value) => self.values.push(value),
            Err(node) => self.add_node(node, at, to)?,
        }
        Ok(())
    }

    /// The same for several words of a heap.
    #[inline(always)]
    pub(super) fn add_all(
        &mut self,
        roots: &[Word],
        heap: &Heap,
        to: &mut impl Intern,
    ) -> Result<(), Obstacle> {
        for &root in roots {
            self.add(root, &|address| heap[address], to)?;
        }
        Ok(())
    }

    /// The value of a word that takes no walk, or else the word that it stands for.
    #[inline(always)]
    fn leaf(
        &mut self,
        mut word: Word,
        at: &impl Fn(Address) -> Word,
    ) -> Result<Result<Value, Word>, Obstacle> {
        while word.is_reference() {
            match at(word.address()) {
                content if content.is_value() => word = content,
                content if content.is_unbound() => {
                    return Ok(Ok(Value::variable(self.variables.number(word))));
                }
                content if routines::is_interned(content) => {
                    return Ok(Ok(Value::from_inert(at(word.address() + 1))));
                }
                _ => return Err(Obstacle::Unevaluated),
            }
        }
        Ok(if word.is_atom() { Ok(Value(word.0)) } else { Err(word) })
    }

    #[inline(never)]
    fn add_node(
        &mut self,
        root: Word,
        at: &impl Fn(Address) -> Word,
        to: &mut impl Intern,
    ) -> Result<(), Obstacle> {
        self.tasks.clear();
        self.text.clear();
        self.tasks.push(Task::Visit(root));
        while let Some(task) = self.tasks.pop() {
            self.work += 1;
            let (node, value) = match task {
                Task::Visit(word) => {
                    match self.leaf(word, at)? {
                        Ok(value) => self.values.push(value),
                        Err(node) => self.open(node, at, to)?,
                    }
                    continue;
                }
                Task::Construct(node, count) => {
                    let first = self.values.len() - count;
                    let value = self.maker.constructor(to, node, &self.values[first..]);
                    self.values.truncate(first);
                    (node, value)
                }
                Task::Prepend(node, start) => (node, self.prepend(start, to)),
            };
            if self.work > FEW {
                self.made.insert(node.address(), value);
            }
            self.values.push(value);
        }
        Ok(())
    }

    fn open(
        &mut self,
        node: Word,
        at: &impl Fn(Address) -> Word,
        to: &mut impl Intern,
    ) -> Result<(), Obstacle> {
        let field = |node: Word, index: usize| {
            let mut word = at(node.address() + index);
            while word.is_reference() && at(word.address()).is_value() {
                word = at(word.address());
            }
            word
        };
        if node.is_boxed() {
            self.values.push(self.maker.boxed(to, node, Word::whole(field(node, 0), field(node, 1))));
        } else if node.tag() != tag::CONSTRUCTOR {
            return Err(Obstacle::Incomparable);
        } else if let Some(&value) = self.made.get(&node.address()) {
            self.values.push(value);
        } else if maps::is_node(node) {
            let entries = maps::entries(node, at).map_err(|part| {
                if at(part.address()).is_unbound() { Obstacle::Incomparable } else { Obstacle::Unevaluated }
            })?;
            self.tasks.push(Task::Construct(node, entries.len()));
            self.tasks.extend(entries.into_iter().rev().map(Task::Visit));
        } else {
            let (mut rest, start) = (node, self.text.len());
            while rest.shape() == Word::CONS.shape() && field(rest, 0).tag() == tag::CHAR {
                self.text.extend(char::from_u32(field(rest, 0).address() as u32));
                rest = field(rest, 1);
            }
            self.work += (self.text.len() - start) / 4;
            if rest == node {
                self.tasks.push(Task::Construct(node, node.arity()));
                self.tasks.extend((0..node.arity()).rev().map(|index| Task::Visit(field(node, index))));
            } else {
                self.tasks.extend([Task::Prepend(node, start), Task::Visit(rest)]);
            }
        }
        Ok(())
    }

    fn prepend(&mut self, start: usize, to: &mut impl Intern) -> Value {
        let mut rest = self.values.pop().unwrap_or(Value::NIL);
        let mut is_text = rest == Value::NIL;
        if rest.is_text()
            && let Node::Text(piece, after) = to.node(rest)
        {
            self.text.push_str(piece);
            (rest, is_text) = (after, true);
        }
        if is_text {
            rest = self.maker.text(to, &self.text[start..], rest);
        } else {
            for item in self.text[start..].chars().rev() {
                rest = self.maker.constructor(to, Word::CONS, &[Value(Word::char(item).0), rest]);
            }
        }
        self.text.truncate(start);
        rest
    }
}
