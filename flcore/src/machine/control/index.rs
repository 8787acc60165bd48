//! Which alternatives of a narrowing step can fit the other arguments.
//!
//! Rules are told apart from the left, so a call with a variable on the left would try every value that
//! the rules have there, only to fail on a known argument further right. When an instruction first narrows,
//! it reads the tests that follow it and makes a decision tree for each other slot that they look at. A tree
//! leaves out only alternatives that would fail having done nothing that could be seen.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::mem::MaybeUninit;
use std::ops::Range;

use indexmap::IndexSet;

use crate::machine::Machine;
use crate::machine::code::{Alternatives, Offset, Op, Pc, Shape, Slot, Table, routines};
use crate::machine::memory::word::{Word, tag};
use crate::machine::run::registers::Registers;

/// The most slots that get a tree.
const MOST_COLUMNS: usize = 4;

/// The most tests in a row that are read, and on the way down a tree.
const DEEPEST: usize = 64;

/// A tree lists at most this many rows for each test that was read.
const GROWTH: usize = 8;

/// The most nodes in an argument that is searched for thunks and for variables that something waits for.
const LARGEST_PASSED: usize = 32;

#[derive(Clone, Debug, Default)]
pub(crate) struct Index {
    columns: Vec<Column>,
    nodes: Vec<Node>,
    /// Runs of alternatives. Their positions are counted on from the number of alternatives.
    runs: Vec<u32>,
}

#[derive(Clone, Debug)]
struct Column {
    slot: Slot,
    root: usize,
    /// The other slots that some rule tests first.
    passed: Vec<Slot>,
}

#[derive(Clone, Debug)]
struct Node {
    /// The alternatives that can fit.
    run: Range<u32>,
    /// The atom or constructor, if that is one alternative.
    sole: Option<Word>,
    split: Option<Split>,
}

#[derive(Clone, Debug)]
struct Split {
    /// It tests this field of what the node at this depth has tested. The root tests its slot.
    source: (usize, usize),
    children: Table,
    otherwise: Offset,
}

/// A part of the arguments.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Place {
    Slot(Slot),
    Field(usize, usize),
}

/// That the place with this number, within this slot, has this key.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Test {
    place: usize,
    column: Slot,
    key: i64,
}

/// Reads the code after a narrowing step as rows: the tests on each way to something else than failure.
#[derive(Default)]
struct Reader {
    places: IndexSet<Place>,
    /// The place and the column of each slot that a test has filled.
    fields: HashMap<Slot, (usize, Slot)>,
    seen: HashSet<Word>,
    path: Vec<Test>,
    rows: Vec<Vec<Test>>,
}

impl Reader {
    fn read(&mut self, mut pc: Pc, depth: usize) {
        let key = |word: Word| Registers::key(word).unwrap_or_default();
        loop {
            let op = &pc.get().op;
            if matches!(op, Op::Narrow { .. } | Op::Fail) {
                return;
            } else if depth == DEEPEST || !self.seen.insert(pc.to_word()) {
                return self.rows.push(self.path.clone());
            }
            let next = match *op {
                Op::Test0 { src, other, word } => {
                    self.read_arm(src, key(word), 0..0, pc.next(), depth);
                    other
                }
                Op::Test1 { src, dst, shape, other }
                | Op::Test2 { src, dst, shape, other }
                | Op::Test { src, dst, shape, other } => {
                    let word = Word(shape.into());
                    self.read_arm(src, key(word), dst..dst + word.arity() as Slot, pc.next(), depth);
                    other
                }
                Op::Branch { src, other, unbound } => {
                    self.read_arm(src, key(Word::TRUE), 0..0, pc.next(), depth);
                    self.read_arm(src, key(Word::FALSE), 0..0, pc.jump(other), depth);
                    unbound
                }
                Op::Switch { src, other, ref table } => {
                    for (key, to) in table.entries().filter(|entry| entry.1 != other) {
                        self.read_arm(src, key, 0..0, pc.jump(to), depth);
                    }
                    other
                }
                Op::Try { other, .. } => {
                    self.read(pc.next(), depth + 1);
                    other
                }
                Op::Goto { to } | Op::IfCounting { to } => to,
                _ => return self.rows.push(self.path.clone()),
            };
            pc = pc.jump(next);
        }
    }

    fn read_arm(&mut self, src: Slot, key: i64, fields: Range<Slot>, pc: Pc, depth: usize) {
        let (place, column) = self
            .fields
            .get(&src)
            .copied()
            .unwrap_or_else(|| (self.places.insert_full(Place::Slot(src)).0, src));
        for (field, slot) in fields.enumerate() {
            self.fields.insert(slot, (self.places.insert_full(Place::Field(place, field)).0, column));
        }
        let (test, length) = (Test { place, column, key }, self.path.len());
        // An arm of a jump table tests its constructor again, to take it apart.
        if self.path.last() != Some(&test) {
            self.path.push(test);
        }
        self.read(pc, depth + 1);
        self.path.truncate(length);
    }
}

/// An alternative, and the tests of one column that one of its rows still has to pass.
type Row<'a> = (u32, &'a [Test]);

struct Builder<'a> {
    index: Index,
    places: &'a IndexSet<Place>,
    shapes: &'a [Shape],
    /// The places that the nodes above test.
    tested: Vec<usize>,
    allowance: usize,
}

impl Builder<'_> {
    fn node(&mut self, rows: &[Row]) -> usize {
        let mut run: Vec<u32> = rows.iter().map(|row| row.0).collect();
        run.sort_unstable();
        run.dedup();
        let (start, number) = ((self.shapes.len() + self.index.runs.len()) as u32, self.index.nodes.len());
        let sole = match run[..] {
            [only] if let Shape::Word(word) = self.shapes[only as usize] => Some(word),
            _ => None,
        };
        self.index.nodes.push(Node { run: start..start + run.len() as u32, sole, split: None });
        self.index.runs.extend_from_slice(&run);
        if let Some(test) = rows.iter().find_map(|row| row.1.first())
            && run.len() > 1
            && self.tested.len() < DEEPEST
        {
            self.index.nodes[number].split = self.split(rows, test.place);
        }
        number
    }

    /// A row is left out only by its next test, since an earlier one might evaluate something.
    fn split(&mut self, rows: &[Row], place: usize) -> Option<Split> {
        let (mut by_key, mut others) = (BTreeMap::<i64, Vec<Row>>::new(), Vec::new());
        for &(alternative, tests) in rows {
            match tests.split_first() {
                Some((next, rest)) if next.place == place => {
                    by_key.entry(next.key).or_default().push((alternative, rest))
                }
                _ => others.push((alternative, tests)),
            }
        }
        self.allowance = self.allowance.checked_sub(rows.len() + by_key.len() * others.len())?;
        let source = match self.places[place] {
            Place::Slot(_) => (usize::MAX, 0),
            Place::Field(parent, field) => (self.tested.iter().position(|&tested| tested == parent)?, field),
        };
        self.tested.push(place);
        let otherwise = self.node(&others) as Offset;
        let child =
            |(key, rows): (i64, Vec<Row>)| (key, self.node(&[rows, others.clone()].concat()) as Offset);
        let children = Table::new(by_key.into_iter().map(child).collect(), otherwise);
        self.tested.pop();
        Some(Split { source, children, otherwise })
    }
}

impl Index {
    #[inline(always)]
    pub(in crate::machine) fn has_trees(&self) -> bool {
        !self.columns.is_empty()
    }

    /// For narrowing `src` to one of `shapes`, and going on at `again`.
    #[cold]
    fn new(src: Slot, again: Pc, shapes: &[Shape]) -> Self {
        let key = |shape: &Shape| match *shape {
            Shape::Word(word) => Registers::key(word).unwrap_or_default(),
            Shape::Big(value) => value,
            Shape::Float(value) => value.rank(),
        };
        let numbers: HashMap<i64, u32> = shapes.iter().map(key).zip(0..).collect();
        let mut reader = Reader::default();
        reader.read(again, 0);
        let alternative =
            |row: &Vec<Test>| numbers.get(&row.first().filter(|test| test.column == src)?.key).copied();
        let Some(alternatives) = reader.rows.iter().map(alternative).collect::<Option<Vec<u32>>>() else {
            return Self::default();
        };

        let tests = || reader.rows.iter().flatten();
        let columns: IndexSet<Slot> = tests().map(|test| test.column).filter(|&slot| slot != src).collect();
        let mut builder = Builder {
            index: Self::default(),
            places: &reader.places,
            shapes,
            tested: Vec::new(),
            allowance: 0,
        };
        for slot in columns.into_iter().take(MOST_COLUMNS) {
            let mut passed = IndexSet::new();
            let mut own = |row: &Vec<Test>| -> Vec<Test> {
                let last = row.iter().rposition(|test| test.column == slot).unwrap_or(0);
                passed.extend(
                    row[..last].iter().map(|test| test.column).filter(|other| ![src, slot].contains(other)),
                );
                row.iter().copied().filter(|test| test.column == slot).collect()
            };
            let own: Vec<Vec<Test>> = reader.rows.iter().map(&mut own).collect();
            let rows: Vec<Row> = alternatives.iter().copied().zip(own.iter().map(Vec::as_slice)).collect();
            builder.allowance = GROWTH * tests().count();
            let root = builder.node(&rows);
            builder.index.columns.push(Column { slot, root, passed: passed.into_iter().collect() });
        }
        builder.index
    }
}

impl Alternatives {
    /// The alternative at a position that [`Machine::candidates`] has given.
    #[inline(always)]
    pub(in crate::machine) fn at(&self, position: u32) -> Shape {
        match (position as usize).checked_sub(self.shapes.len()) {
            None => self.shapes[position as usize],
            Some(offset) => self.shapes[self.index.get().map_or(0, |index| index.runs[offset]) as usize],
        }
    }
}

impl Machine {
    /// The positions of the alternatives that the current instruction has to try, if binding its variable
    /// wakes nothing.
    #[inline(always)]
    pub(in crate::machine) fn candidates(
        &mut self,
        src: Slot,
        again: Offset,
        alternatives: &Alternatives,
    ) -> Range<u32> {
        let mut best = 0..alternatives.shapes.len() as u32;
        let index = alternatives.index.get_or_init(|| {
            if routines::code().range().contains(&self.pc) {
                return Index::default();
            }
            Index::new(src, self.pc.jump(again), &alternatives.shapes)
        });
        for column in &index.columns {
            let run = self.descend(index, column);
            if run.len() < best.len() && column.passed.iter().all(|&slot| self.is_passive(self.slot(slot))) {
                best = run;
                if best.len() <= 1 {
                    break;
                }
            }
        }
        best
    }

    /// The alternative of a narrowing step in the frame at `fp`, if its first tree leaves just one.
    #[inline(never)]
    pub(in crate::machine) fn sole_candidate(&self, fp: usize, alternatives: &Alternatives) -> Option<Word> {
        let index = alternatives.index.get()?;
        let column = index.columns.first().filter(|column| column.passed.is_empty())?;
        let is_free = self.steering.is_none() && self.dictated.is_none() && self.left.is_none();
        let (mut node, mut word) = (&index.nodes[column.root], self.stack[fp + usize::from(column.slot)]);
        let mut depth = usize::MAX;
        while let Some(Split { source: (above, field), children, otherwise }) = &node.split {
            // Going straight down needs no record of the way.
            if *above != depth {
                return None;
            } else if depth != usize::MAX {
                word = (*field < word.field_count()).then(|| self.heap.field(word, *field))?;
            }
            word = self.heap.resolve(word);
            node = &index.nodes[children.get(Registers::key(word)?).unwrap_or(*otherwise) as usize];
            depth = depth.wrapping_add(1);
        }
        node.sole.filter(|_| is_free)
    }

    #[inline(always)]
    fn descend(&self, index: &Index, column: &Column) -> Range<u32> {
        let mut tested = [const { MaybeUninit::<Word>::uninit() }; DEEPEST];
        let (mut node, mut word) = (&index.nodes[column.root], self.slot(column.slot));
        for depth in 0..DEEPEST {
            let Some(Split { source: (above, field), children, otherwise }) = &node.split else { break };
            if let Some(parent) = tested[..depth].get(*above) {
                // SAFETY: each turn before this one has written its word.
                let parent = unsafe { parent.assume_init() };
                if parent.tag() != tag::CONSTRUCTOR || *field >= parent.arity() {
                    break;
                }
                word = self.heap.field(parent, *field);
            } else if depth != 0 {
                break;
            }
            word = self.heap.resolve(word);
            let Some(key) = Registers::key(word) else { break };
            tested[depth].write(word);
            node = &index.nodes[children.get(key).unwrap_or(*otherwise) as usize];
        }
        node.run.clone()
    }

    /// Whether matching a word, and narrowing its variables, is sure to have no other effect.
    fn is_passive(&mut self, word: Word) -> bool {
        self.arguments.clear();
        self.arguments.push(word);
        for _ in 0..LARGEST_PASSED {
            let Some(word) = self.arguments.pop().map(|word| self.heap.resolve(word)) else { return true };
            if word.is_reference() && self.heap.content(word) != Word::UNBOUND {
                return false;
            } else if word.tag() == tag::CONSTRUCTOR && !self.known.has(word.address()) {
                self.arguments.extend((0..word.arity()).map(|field| self.heap.field(word, field)));
            }
        }
        false
    }
}
