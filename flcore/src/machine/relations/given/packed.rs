//! Rows as a builder keeps them, before the program's types are known.

use std::sync::Arc;

use hashbrown::HashSet;
use indexmap::IndexSet;

use super::Given;
use crate::convert::IntoTerm;
use crate::ir::types::{ConstructorId, MAX_ARITY, MAX_CONSTRUCTORS, Type};
use crate::machine::host::{Interface, symbols};
use crate::machine::memory::word::{Kind, Word, tag};
use crate::machine::relations::pool::Pools;
use crate::machine::relations::rows::{Rows, hash};
use crate::machine::relations::store::Reader;
use crate::machine::relations::value::{Maker, Nodes, Value};
use crate::source::budget;
use crate::term::{BuiltIn, Float, Symbol, Term, View};

/// A row with more parts, or nested more deeply, is not packed.
const LARGEST: u64 = 1 << 20;
const DEEPEST: usize = 200;

/// Arguments with this many parts are far from any limit on patterns.
const HARMLESS_SIZE: u64 = 512;

/// Places are told apart under this many declared constructors, and further down by the nearest one.
const CONTEXT: usize = 2;

/// The constructors before it mean something of their own in a value.
const FIRST_DECLARED: usize = ConstructorId::SET.index() + 1;

/// Where something stands in a row. All the items of a list stand in one place.
#[derive(Clone, Copy)]
struct Place {
    digest: u64,
    depth: usize,
    constructors: usize,
}

impl Place {
    fn inside(self, shape: Word, field: usize) -> Option<Self> {
        let is_declared = shape.constructor_id().index() >= ConstructorId::BUILT_IN;
        let constructors = self.constructors + usize::from(is_declared);
        let outer = if is_declared && constructors > CONTEXT { 0 } else { self.digest };
        let digest = hash([outer, shape.0, field as u64].map(Value));
        (self.depth < DEEPEST).then_some(Self { digest, depth: self.depth + 1, constructors })
    }
}

#[derive(Clone)]
pub(crate) struct PackedRows {
    pools: Pools,
    rows: Arc<Rows>,
    arity: usize,
    /// Each declared symbol with its owner. They are numbered from [`FIRST_DECLARED`].
    symbols: IndexSet<(Symbol, Option<Arc<str>>)>,
    /// What has been seen in each place.
    seen: HashSet<(u64, u64)>,
    /// The rows that were the first to have something in some place, so that together they show all types.
    samples: Vec<usize>,
    /// The size of the largest arguments, if those are not harmless, and their row.
    largest: Option<(u64, usize)>,
    maker: Maker,
    row: Vec<Value>,
}

impl PackedRows {
    pub fn new(width: usize, arity: usize) -> Self {
        Self {
            pools: Pools::default(),
            rows: Arc::new(Rows::new(width)),
            arity,
            symbols: IndexSet::new(),
            seen: HashSet::new(),
            samples: Vec::new(),
            largest: None,
            maker: Maker::default(),
            row: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// Its width and its arity.
    pub fn form(&self) -> (usize, usize) {
        (self.rows.width(), self.arity)
    }

    /// Adds a row, unless it is anything but plain data. Returns whether it did.
    pub fn push(&mut self, columns: &[&dyn IntoTerm]) -> bool {
        let (seen, mut size) = (self.seen.len(), 0);
        self.row.clear();
        for (index, column) in columns.iter().enumerate() {
            let place = Place { digest: index as u64, depth: 0, constructors: 0 };
            let packed = match column.__text() {
                Some(text) => Some((self.text(text, place), 2 * text.len() as u64 + 1)),
                None => column.to_term().ok().and_then(|term| {
                    let size = Some(term.size()).filter(|&size| size <= LARGEST)?;
                    Some((self.value(&term, place)?, size))
                }),
            };
            let Some((value, own_size)) = packed.filter(|packed| packed.1 <= LARGEST) else { return false };
            size += if index < self.arity { own_size } else { 0 };
            self.row.push(value);
        }
        if self.seen.len() > seen {
            self.samples.push(self.len());
        }
        if size > self.largest.map_or(HARMLESS_SIZE, |largest| largest.0) {
            self.largest = Some((size, self.len()));
        }
        Arc::make_mut(&mut self.rows).push(&self.row);
        true
    }

    /// Takes up the number of a row, and adds nothing.
    pub fn skip(&mut self) {
        self.rows.row(0).clone_into(&mut self.row);
        Arc::make_mut(&mut self.rows).push(&self.row);
    }

    fn text(&mut self, text: &str, place: Place) -> Value {
        self.seen.insert((place.digest, if text.is_empty() { Word::NIL.0 } else { tag::HOST }));
        self.maker.text(&mut self.pools, text, Value::NIL)
    }

    fn value(&mut self, term: &Term, place: Place) -> Option<Value> {
        if let Some(text) = term.packed_text() {
            return Some(self.text(text, place));
        }
        let (kind, value) = match term.view() {
            View::Int(number) if let Some(word) = Word::small(number) => (0, Value(word.0)),
            View::Int(number) => (0, self.maker.boxed(&mut self.pools, Word::object(Kind::Big, 2), number)),
            View::Char(character) => (tag::CHAR, Value(Word::char(character).0)),
            View::Float(number) => (tag::OBJECT, self.float(number)?),
            View::Opaque(value) => (tag::OBJECT, self.float(value.float()?)?),
            View::Var(_) | View::Function => return None,
            View::App(..) if term.as_cons().is_some() => return self.list(term, place),
            View::App(symbol, parts) => {
                let shape = self.shape(symbol, parts.len())?;
                let field = |(index, part)| self.value(part, place.inside(shape, index)?);
                let fields: Vec<Value> = parts.iter().enumerate().map(field).collect::<Option<_>>()?;
                let is_atom = fields.is_empty();
                let value = if is_atom {
                    Value(shape.0)
                } else {
                    self.maker.constructor(&mut self.pools, shape, &fields)
                };
                (shape.0, value)
            }
        };
        self.seen.insert((place.digest, kind));
        Some(value)
    }

    /// A value would lose the sign of `-0.0`.
    fn float(&mut self, number: Float) -> Option<Value> {
        (number.code() == number.rank())
            .then(|| self.maker.boxed(&mut self.pools, Word::object(Kind::Float, 2), number.code()))
    }

    fn shape(&mut self, symbol: &Symbol, arity: usize) -> Option<Word> {
        let number = match symbol.built_in() {
            Some(built_in) => built_in as usize,
            None => {
                FIRST_DECLARED + self.symbols.insert_full((symbol.clone(), symbol.owner().map(Into::into))).0
            }
        };
        let fits =
            number < MAX_CONSTRUCTORS && arity <= MAX_ARITY && symbol.built_in() != Some(BuiltIn::Cons);
        fits.then(|| Word::constructor(ConstructorId::new(number), arity))
    }

    fn list(&mut self, mut list: &Term, place: Place) -> Option<Value> {
        let (inside, mut items) = (place.inside(Word::CONS, 0)?, Vec::new());
        while let Some((item, rest)) = list.as_cons() {
            items.push(self.value(item, inside)?);
            list = rest;
        }
        self.seen.insert((place.digest, Word::CONS.0));
        let character = |item: &Value| {
            char::from_u32(Word(item.0).address() as u32).filter(|_| Word(item.0).tag() == tag::CHAR)
        };
        list.is_nil().then(|| match items.iter().map(character).collect::<Option<String>>() {
            Some(text) => self.maker.text(&mut self.pools, &text, Value::NIL),
            None => items.iter().rfold(Value::NIL, |rest, &item| {
                self.maker.constructor(&mut self.pools, Word::CONS, &[item, rest])
            }),
        })
    }

    /// The numbers of the rows that are enough to check.
    pub fn samples(&self) -> impl Iterator<Item = usize> {
        self.samples.iter().copied().chain(self.largest.map(|largest| largest.1))
    }

    /// A function that gives the columns of a row by its number.
    pub fn reader(&self) -> impl Fn(usize) -> Vec<Term> {
        let mut symbols = symbols(&Default::default());
        symbols.resize(FIRST_DECLARED, Symbol::TUPLE);
        symbols.extend(self.symbols.iter().map(|symbol| symbol.0.clone()));
        move |number| self.rows.row(number).iter().map(|&value| self.pools.term(value, &symbols)).collect()
    }

    /// Whether the [samples](Self::samples) are sure to show the types of all rows.
    pub fn is_plain(&self) -> bool {
        self.symbols.is_empty()
    }

    /// The rows for a program in which the columns have these types, or the number of one that does not fit.
    pub fn load(&self, types: &[Type], interface: &Interface) -> Result<Given, usize> {
        if self.is_plain() {
            budget::spend(self.len());
            return Ok(Given::new(self.pools.clone(), self.rows.clone(), self.arity));
        }
        let (mut pools, mut rows) = (Pools::default(), Rows::new(types.len()));
        let (mut reader, columns) = (Reader::default(), self.reader());
        for number in (0..self.len()).take_while(|_| budget::spend(8 * types.len())) {
            let row = Term::tuple(columns(number));
            rows.push(reader.read(&row, types, interface, &mut pools).map_err(|_| number)?);
        }
        budget::hold(rows.size() + pools.size());
        Ok(Given::new(pools, Arc::new(rows), self.arity))
    }
}
