//! The rows of all the stored functions of a program. A clone shares them.

use std::error::Error;
use std::sync::Arc;

use hashbrown::HashMap;

use super::pool::{Finder, Pools};
use super::relation::Relation;
use super::schema::{Stored, new_stamp};
use super::value::{Intern, Nodes, Value, flag};
use super::walk::Walk;
use crate::convert::{ConvertError, IntoTerm};
use crate::ir::types::Type;
use crate::machine::host::{Encoder, Interface};
use crate::term::{Symbol, Term, View};

/// The pools are cleared of what no row needs after this many removals, and as many as there are rows.
const LEAST_REMOVALS: usize = 1024;

/// The host's own rows for a stored function, such as those of a database. See [`Facts::supply`](crate::Facts::supply).
pub trait RowSource: Send + Sync + 'static {
    /// The rows that fit a call, each as a tuple. `known` has an entry for each column, with its value if the call has that.
    ///
    /// Rows that do not fit are dropped, so a source may ignore any of `known`. A search asks once for each distinct
    /// `known`, and keeps the reply. The rows' order is that of the answers.
    ///
    /// # Errors
    ///
    /// An error ends the search, as [`SearchError::Host`](crate::SearchError::Host).
    fn rows(&self, known: &[Option<Term>]) -> Result<Vec<Term>, Box<dyn Error + Send + Sync>>;

    /// A number that is another one whenever the rows have changed. Without one, no [table is kept](crate::Tables)
    /// that depends on them.
    fn version(&self) -> Option<u64> {
        None
    }
}

/// Why something is not a row of a function, and in which column.
pub(crate) type Misfit = (Option<usize>, ConvertError);

#[derive(Clone)]
pub(super) struct Contents {
    pub rows: Relation,
    pub source: Option<Arc<dyn RowSource>>,
    /// Equal stamps mean equal contents.
    pub stamp: u64,
}

#[derive(Clone)]
pub(crate) struct Store {
    pub interface: Arc<Interface>,
    pub(super) pools: Pools,
    /// In the order of the schema.
    pub(super) contents: Vec<Arc<Contents>>,
    removals: usize,
}

/// Checks rows against a signature, and turns them into values.
#[derive(Default)]
pub(crate) struct Reader(pub(super) Walk);

impl Reader {
    pub(super) fn read(
        &mut self,
        row: &dyn IntoTerm,
        types: &[Type],
        interface: &Interface,
        to: &mut impl Intern,
    ) -> Result<&[Value], Misfit> {
        self.0.restart();
        let mut outcome = None;
        let mut visit = |columns: &[&dyn IntoTerm]| {
            if columns.len() != types.len() {
                let message = format!("a row has {} columns, but this has {}", types.len(), columns.len());
                return outcome = Some(Err((None, ConvertError::unfit(message))));
            }
            let mut columns = columns.iter().zip(types).enumerate();
            outcome = Some(columns.try_for_each(|(number, (&column, wanted))| {
                self.column(column, wanted, interface, to).map_err(|error| (Some(number), error))
            }));
        };
        if !row.__with_columns(&mut visit) {
            let term = row.to_term().map_err(|error| (None, error))?;
            if matches!(term.view(), View::App(symbol, _) if *symbol == Symbol::TUPLE) {
                visit(&Vec::from_iter(term.arguments().iter().map(|column| column as &dyn IntoTerm)));
            }
        }
        let no_tuple =
            || (None, ConvertError::unfit("a row is a tuple; write a single column as `(value,)`".into()));
        outcome.unwrap_or_else(|| Err(no_tuple())).map(|()| &self.0.values[..])
    }

    fn column(
        &mut self,
        column: &dyn IntoTerm,
        wanted: &Type,
        interface: &Interface,
        to: &mut impl Intern,
    ) -> Result<(), ConvertError> {
        if let (Some(text), Type::List(item)) = (column.__text(), wanted)
            && **item == Type::Char
        {
            let value = self.0.maker.text(to, text, Value::NIL);
            self.0.values.push(value);
            return Ok(());
        }
        let term = column.to_term()?;
        if !term.is_ground() {
            return Err(ConvertError::unfit("a row cannot hold a variable".into()));
        }
        let image = Encoder::single(interface, wanted, &term)?.image;
        self.0.forget_addresses();
        let outcome = self.0.add(image.root, &|address| image.words[address - 1], to);
        outcome.map_err(|_| ConvertError::unfit("a row cannot hold an opaque value".into()))
    }
}

impl Store {
    pub fn new(interface: Arc<Interface>) -> Self {
        let empty = |stored: &Stored| {
            Arc::new(Contents { rows: Relation::new(stored.columns.len()), source: None, stamp: 0 })
        };
        Self {
            contents: interface.schema.stored.iter().map(empty).collect(),
            interface,
            pools: Pools::default(),
            removals: 0,
        }
    }

    pub fn len(&self, index: usize) -> usize {
        self.contents[index].rows.len()
    }

    pub fn is_supplied(&self, index: usize) -> bool {
        self.contents[index].source.is_some()
    }

    /// Each row as a tuple.
    pub fn rows(&self, index: usize) -> impl Iterator<Item = Term> {
        let term = |&value: &Value| self.pools.term(value, self.interface.symbols());
        self.contents[index].rows.iter().map(move |row| Term::tuple(row.iter().map(term)))
    }

    /// Where it has `row`, if it does.
    pub fn position(&self, index: usize, row: &dyn IntoTerm) -> Result<Option<(usize, usize)>, Misfit> {
        let mut reader = Reader::default();
        let row = reader.read(
            row,
            &self.interface.schema.stored[index].columns,
            &self.interface,
            &mut Finder(&self.pools, &self.pools),
        )?;
        Ok(row
            .iter()
            .all(|value| value.flags() & flag::LOCAL == 0)
            .then(|| self.contents[index].rows.position(row))
            .flatten())
    }

    fn change(contents: &mut Arc<Contents>) -> &mut Contents {
        let contents = Arc::make_mut(contents);
        contents.stamp = new_stamp();
        contents
    }

    /// Returns whether the row is new.
    pub fn insert(&mut self, index: usize, row: &dyn IntoTerm, reader: &mut Reader) -> Result<bool, Misfit> {
        // The columns of a row that is refused may stay in the pools, like those of one that was removed.
        let row = reader
            .read(row, &self.interface.schema.stored[index].columns, &self.interface, &mut self.pools)
            .inspect_err(|_| self.removals += 1)?;
        let is_new = self.contents[index].rows.position(row).is_none();
        if is_new {
            Self::change(&mut self.contents[index]).rows.push(row);
        }
        Ok(is_new)
    }

    pub fn remove(&mut self, index: usize, position: (usize, usize)) {
        Self::change(&mut self.contents[index]).rows.remove(position);
        self.note_removals(1);
    }

    /// Drops all rows, and has `source` supply them if there is one.
    pub fn replace(&mut self, index: usize, source: Option<Arc<dyn RowSource>>) {
        let (count, rows) =
            (self.len(index), Relation::new(self.interface.schema.stored[index].columns.len()));
        self.contents[index] = Arc::new(Contents { rows, source, stamp: new_stamp() });
        self.note_removals(count);
    }

    fn note_removals(&mut self, count: usize) {
        self.removals += count;
        if self.removals < LEAST_REMOVALS
            || self.removals < (0..self.contents.len()).map(|index| self.len(index)).sum()
        {
            return;
        }
        let (old, mut copied, mut row) = (std::mem::take(&mut self.pools), HashMap::new(), Vec::new());
        for (contents, stored) in self.contents.iter_mut().zip(&self.interface.schema.stored) {
            let mut rows = Relation::new(stored.columns.len());
            for values in contents.rows.iter() {
                row.clear();
                row.extend(values.iter().map(|&value| old.copy(value, &mut self.pools, &mut copied)));
                rows.push(&row);
            }
            *contents = Arc::new(Contents { rows, source: contents.source.clone(), stamp: contents.stamp });
        }
        self.removals = 0;
    }

    /// For each stored function of a program, its position here, unless the rows would mean something else there.
    pub(super) fn positions_for(&self, interface: &Arc<Interface>) -> Result<Vec<usize>, String> {
        let stored = &interface.schema.stored;
        if Arc::ptr_eq(&self.interface, interface) {
            return Ok((0..stored.len()).collect());
        }
        if !interface.extends(&self.interface) {
            return Err("the facts were made for a program with other types".into());
        }
        let position = |wanted: &Stored| {
            let position = self.interface.schema.stored.iter().position(|own| own == wanted);
            position
                .ok_or_else(|| format!("the facts were made for a program without this `{}`", wanted.name))
        };
        stored.iter().map(position).collect()
    }
}
