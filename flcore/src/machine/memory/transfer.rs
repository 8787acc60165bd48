//! Moving evaluated data into and out of a heap, with its sharing kept.

use hashbrown::HashMap;

use super::collector::thunk_size;
use super::room::{EXPORT_FACTOR, READ_FACTOR};
use super::shelf::SHELVED;
use super::word::{Address, Kind, Word, tag};
use crate::machine::code::{Image, routines};
use crate::machine::host::table::HostValue;
use crate::machine::library::maps;
use crate::machine::{Event, Machine, Step};
use crate::term::{Collection, Opaque, Term, Var};

/// Data that belongs to no machine. A host word in the image is an index into `hosts`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Detached {
    pub image: Image,
    pub hosts: Vec<HostValue>,
}

/// Heap words that stand aside for forwarding words during one traversal.
pub(in crate::machine) type Displaced = Vec<(Address, Word)>;

/// A buffer of more entries than this is not kept for the next traversal.
const MOST_KEPT: usize = 256;

/// The words at a pointer, or 1 for any cell.
fn extent(pointer: Word) -> usize {
    if pointer.is_reference() { 1 } else { pointer.field_count() }
}

impl Machine {
    pub(in crate::machine) fn unpack(&mut self, data: &Detached) -> Word {
        self.load(&data.image, &data.hosts)
    }

    pub(in crate::machine) fn load(&mut self, image: &Image, hosts: &[HostValue]) -> Word {
        if image.root.is_atom() {
            return image.root;
        }
        assert!(self.heap.top + image.words.len() < SHELVED, "the limits keep addresses in range");
        let hosts: Vec<Word> = hosts.iter().map(|value| self.hosts.add(value.clone())).collect();
        let start = self.heap.allocate(image.words.len());
        let relocate = |word: Word| match word.tag() {
            tag::HOST => hosts[word.address()],
            tag::STATE if word.address() != 0 => word.at(word.address() + start - 1),
            _ if extent(word) == 0 => word,
            _ if word.address() & SHELVED != 0 => word.at(word.address() & !SHELVED),
            _ => word.at(word.address() + start - 1),
        };
        self.heap.words[start..self.heap.top]
            .iter_mut()
            .zip(&image.words)
            .for_each(|(place, &word)| *place = relocate(word));
        relocate(image.root)
    }

    /// Follows references, but not past a cell that has been displaced.
    fn resolve_displaced(&self, mut word: Word) -> Word {
        while word.is_reference() {
            match self.heap.content(word) {
                content if content.is_value() && content.tag() != tag::FORWARD => word = content,
                _ => break,
            }
        }
        word
    }

    fn displace(&mut self, pointer: Word, index: usize, displaced: &mut Displaced) {
        displaced.push((pointer.address(), self.heap.content(pointer)));
        self.heap[pointer.address()] = Word::FORWARD.at(index);
    }

    fn displacement(&self, pointer: Word) -> Option<usize> {
        let first = self.heap.content(pointer);
        (first.tag() == tag::FORWARD).then(|| first.address())
    }

    fn put_back(&mut self, mut displaced: Displaced) {
        displaced.drain(..).for_each(|(address, word)| self.heap[address] = word);
        if displaced.capacity() <= MOST_KEPT {
            self.displaced = displaced;
        }
    }

    /// Copies data that is evaluated throughout, inside closures too.
    pub(in crate::machine) fn export(&mut self, root: Word) -> Detached {
        match self.heap.resolve(root) {
            root if root.is_atom() => {
                Detached { image: Image { root, words: Vec::new() }, hosts: Vec::new() }
            }
            root => self.export_unless::<false>(root, |_, _| false).0,
        }
    }

    /// Copies all that `root` reaches as it is: frames, thunks, and what waits for variables.
    pub(in crate::machine) fn export_branch(&mut self, root: Word) -> Detached {
        self.export_unless::<true>(root, |_, _| false).0
    }

    /// The same for an inner search. Also returns whether the data refers to the [shelf](super::shelf).
    pub(in crate::machine) fn export_inwards(&mut self, root: Word) -> (Detached, bool) {
        let is_known =
            |machine: &Self, node: Word| node.tag() == tag::CONSTRUCTOR && machine.known.has(node.address());
        let (mut data, left) = self.export_unless::<false>(root, is_known);
        if !left.is_empty() {
            self.review_shelf();
        }
        for &index in &left {
            data.image.words[index] = self.shelve(data.image.words[index]);
        }
        (data, !left.is_empty())
    }

    /// Leaves the fields that `stays` picks as they are in this heap, and returns where they are.
    #[inline(always)]
    fn export_unless<const QUEUES: bool>(
        &mut self,
        root: Word,
        stays: impl Fn(&Self, Word) -> bool,
    ) -> (Detached, Vec<usize>) {
        let (mut data, mut left) = (Detached::default(), Vec::new());
        let mut displaced = std::mem::take(&mut self.displaced);
        data.image.words = std::mem::take(&mut self.arguments);
        data.image.words.clear();
        data.image.root = self.export_word::<QUEUES>(root, &mut data, &mut displaced);
        let mut next = 0;
        while let Some(word) = data.image.words.get(next).map(|&word| self.resolve_displaced(word)) {
            data.image.words[next] = if extent(word) != 0 && stays(self, word) {
                left.push(next);
                word
            } else {
                self.export_word::<QUEUES>(word, &mut data, &mut displaced)
            };
            next += 1;
        }
        self.put_back(displaced);
        // Small data gets a vector of its exact size, and the one that has grown serves again.
        if next <= MOST_KEPT {
            let exact = data.image.words.clone();
            self.arguments = std::mem::replace(&mut data.image.words, exact);
        }
        (data, left)
    }

    #[inline(always)]
    fn export_word<const QUEUES: bool>(
        &mut self,
        word: Word,
        data: &mut Detached,
        displaced: &mut Displaced,
    ) -> Word {
        let word = self.resolve_displaced(word);
        if word.tag() == tag::HOST {
            data.hosts.push(self.hosts.get(word).clone());
            return word.at(data.hosts.len() - 1);
        }
        let size = if QUEUES && word.tag() == tag::STATE && word.address() != 0 {
            Word::WAITER.size()
        } else {
            extent(word)
        };
        if size == 0 {
            return word;
        }
        if let Some(address) = self.displacement(word) {
            return word.at(address);
        }
        let words = &mut data.image.words;
        let address = words.len() + 1;
        if !word.is_reference() {
            words.extend((0..size).map(|field| self.heap.field(word, field)));
        } else if QUEUES || self.heap.content(word).is_thunk() {
            words.extend((0..thunk_size(self.heap.content(word))).map(|field| self.heap.field(word, field)));
        } else {
            debug_assert!(self.heap.content(word).is_unbound());
            words.push(Word::UNBOUND);
        }
        self.displace(word, address, displaced);
        word.at(address)
    }

    /// The values of the goal's variables.
    pub fn unknowns(&self) -> Vec<Word> {
        let cells = std::iter::successors(self.heap.uncons(self.unknowns), |cell| self.heap.uncons(cell.1));
        cells.map(|cell| cell.0).collect()
    }

    /// [`Runtime::Answer`](crate::machine::code::Runtime): reports the value in slot 0, if there is room to take it out.
    pub(in crate::machine) fn answer(&mut self) -> Step {
        let is_inner = self.pc != routines::code().answer.next();
        if !is_inner || !self.value().is_atom() {
            self.afford_copying(
                &[self.unknowns, self.value()],
                if is_inner { EXPORT_FACTOR } else { READ_FACTOR },
                |_, _| false,
            )?;
        }
        if is_inner && self.add_to_batch() {
            self.pc = routines::code().fail;
            return Ok(());
        }
        Err(self.report(Event::Answer))
    }

    /// [`Runtime::Suspend`](crate::machine::code::Runtime): the same for a branch on which everything waits.
    pub(in crate::machine) fn suspend(&mut self) -> Step {
        self.refuse_suspension()?;
        self.afford_copying(&[self.unknowns], READ_FACTOR, |_, _| false)?;
        self.abandon();
        Err(self.report(Event::Suspended))
    }

    /// After [`Event::Answer`]: the goal's value.
    pub fn value(&self) -> Word {
        self.slot(0)
    }

    /// Evaluated data as terms, with unbound variables numbered from left to right.
    pub fn read(&mut self, roots: &[Word]) -> Vec<Term> {
        let executable = self.executable.clone();
        let mut displaced = std::mem::take(&mut self.displaced);
        // One term for each displaced word.
        let mut nodes: Vec<Term> = Vec::new();
        let mut done: Vec<Term> = Vec::with_capacity(roots.len() + 2);
        // Each constructor being read, with the number of its fields that have been started.
        let mut open: Vec<(Word, usize)> = Vec::new();
        // Maps share their nodes, so those are not displaced.
        let (mut entries, mut read_maps) = (Vec::<Vec<Word>>::new(), HashMap::new());
        let (mut variables, has_maps) = (0, executable.interface.has_library());
        for &root in roots {
            let mut next = Some(root);
            loop {
                if let Some(word) = next.take().map(|word| self.resolve_displaced(word)) {
                    if word.is_reference() || word.tag() == tag::CONSTRUCTOR && word.arity() != 0 {
                        if let Some(index) = self.displacement(word) {
                            done.push(nodes[index].clone());
                        } else if word.is_reference() && self.heap.content(word).is_thunk() {
                            nodes.push(self.read_interned(word));
                            self.displace(word, nodes.len() - 1, &mut displaced);
                            done.extend(nodes.last().cloned());
                        } else if word.is_reference() {
                            self.displace(word, nodes.len(), &mut displaced);
                            nodes.push(Term::var(Var::new(variables)));
                            done.push(Term::var(Var::new(variables)));
                            variables += 1;
                        } else if has_maps && maps::is_node(word) {
                            if let Some(term) = read_maps.get(&word) {
                                done.push(Term::clone(term));
                                continue;
                            }
                            // Only a branch that is suspended can have half a map.
                            let at = |address| self.heap[address];
                            entries.push(maps::entries(word, &at).unwrap_or_default());
                            open.push((word, 0));
                        } else {
                            open.push((word, 0));
                        }
                    } else {
                        done.push(self.read_leaf(word));
                    }
                }
                let Some((node, started)) = open.last_mut() else { break };
                if let Some(own) = entries.last().filter(|_| maps::is_node(*node)) {
                    next = own.get(*started).copied();
                    *started += 1;
                    if next.is_none() {
                        let term = Collection::map_of(done.drain(done.len() - own.len()..));
                        done.push(read_maps.entry(*node).or_insert(term).clone());
                        entries.pop();
                        open.pop();
                    }
                } else if *started < node.arity() {
                    next = Some(self.heap.field(*node, *started));
                    *started += 1;
                } else {
                    let symbol = executable.interface.symbol(node.constructor_id());
                    let mut term = Term::app(symbol, done.drain(done.len() - node.arity()..));
                    if has_maps && node.shape() == maps::SET.shape() {
                        term = Collection::set_of(&term.arguments()[0]);
                    }
                    self.displace(*node, nodes.len(), &mut displaced);
                    nodes.push(term.clone());
                    done.push(term);
                    open.pop();
                }
            }
        }
        self.put_back(displaced);
        done
    }

    fn read_leaf(&self, word: Word) -> Term {
        match word.tag() {
            _ if word == maps::EMPTY && self.executable.interface.has_library() => Collection::map_of([]),
            tag::CONSTRUCTOR => Term::app(self.executable.interface.symbol(word.constructor_id()), []),
            tag::CHAR => {
                Term::char(char::from_u32(word.address() as u32).unwrap_or(char::REPLACEMENT_CHARACTER))
            }
            tag::HOST => match self.hosts.get(word) {
                HostValue::Opaque(value) => Term::opaque(Opaque::clone(value)),
                HostValue::Stream(_) => unreachable!("only thunks and frames refer to streams"),
            },
            _ if let Some(value) = self.heap.as_float(word) => Term::float(value.get()),
            _ if word.is(Kind::Closure) => Term::function(),
            _ => Term::int(self.heap.as_integer(word).expect("all other data is a number")),
        }
    }
}
