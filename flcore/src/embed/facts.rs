//! The rows of a program's stored functions.

use std::fmt;
use std::sync::Arc;

use super::Program;
use crate::convert::{ConvertError, FromTerm, IntoTerm};
use crate::machine::relations::{Misfit, Reader, RowSource, Store};
use crate::source::suggest;
use crate::term::bounds::show_message;

/// A set of rows for each `#[stored]` function of a program, in order of insertion.
///
/// A clone is a snapshot: it takes constant time, and neither sees the other's later changes. A
/// [search](crate::Search::facts) takes one, so a writer never waits for readers.
///
/// A row is a tuple of the function's arguments and then its result, unless that is `bool`. It may be a Rust tuple or
/// a [`Term`](crate::Term). A change that is refused changes nothing.
///
/// ```
/// use flcore::{Facts, Program};
///
/// let program = Program::parse("#[stored] fn member(String, String) -> bool;")?;
/// let mut facts = Facts::new(&program);
/// facts.extend("member", [("ada", "design"), ("bo", "design")])?;
/// let before = facts.clone();
/// facts.remove("member", ("bo", "design"))?;
///
/// let members = program.query(r#"member(who, "design")"#)?;
/// assert_eq!(members.search().facts(&facts).count(), 1);
/// assert_eq!(members.search().facts(&before).count(), 2);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Facts(Arc<Store>);

/// Why [`Facts`] has refused something.
#[derive(Clone, PartialEq, Eq)]
pub struct FactsError {
    function: Arc<str>,
    row: Option<usize>,
    column: Option<usize>,
    cause: ConvertError,
}

impl FactsError {
    fn new(function: &str, row: Option<usize>, (column, cause): Misfit) -> Self {
        Self { function: function.into(), row, column, cause }
    }

    /// Which of the rows given to [`Facts::extend`] is wrong, counted from 0.
    pub fn row(&self) -> Option<usize> {
        self.row
    }

    /// Which column is wrong, counted from 0, if it is one.
    pub fn column(&self) -> Option<usize> {
        self.column
    }

    /// What is wrong there.
    pub fn cause(&self) -> &ConvertError {
        &self.cause
    }
}

impl fmt::Display for FactsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| {
            write!(f, "in the facts for `{}`", self.function.escape_debug())?;
            self.row.iter().try_for_each(|row| write!(f, ", row {}", row + 1))?;
            self.column.iter().try_for_each(|column| write!(f, ", column {}", column + 1))?;
            write!(f, ": {}", self.cause)
        })
    }
}

/// It prints what `Display` does, so that it reads well when `main` returns it.
impl fmt::Debug for FactsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for FactsError {}

impl Facts {
    /// No rows yet. They serve `program`, and any [extension](Program::extend) of it that has no more stored functions.
    pub fn new(program: &Program) -> Self {
        Self(Arc::new(Store::new(program.interface().clone())))
    }

    pub(super) fn store(&self) -> &Store {
        &self.0
    }

    /// The names of the stored functions.
    pub fn functions(&self) -> impl Iterator<Item = &str> {
        self.0.interface.schema.stored.iter().map(|stored| &*stored.name)
    }

    fn declared(&self, function: &str) -> Result<usize, FactsError> {
        self.functions().position(|name| name == function).ok_or_else(|| {
            let hint =
                suggest::closest(function, self.functions()).map(|name| format!("; did you mean `{name}`?"));
            let message = format!("the program has no such `#[stored]` function{}", hint.unwrap_or_default());
            FactsError::new(function, None, (None, ConvertError::unfit(message)))
        })
    }

    /// The position of a function whose rows are here.
    fn held(&self, function: &str) -> Result<usize, FactsError> {
        let index = self.declared(function)?;
        let supplied = || (None, ConvertError::unfit("its rows come from a `RowSource`".into()));
        if self.0.is_supplied(index) { Err(FactsError::new(function, None, supplied())) } else { Ok(index) }
    }

    /// Adds a row, and returns whether it is new.
    ///
    /// # Errors
    ///
    /// If there is no such stored function, its rows are [supplied](Self::supply), or the row does not fit its signature.
    pub fn insert(&mut self, function: &str, row: impl IntoTerm) -> Result<bool, FactsError> {
        let index = self.held(function)?;
        Arc::make_mut(&mut self.0)
            .insert(index, &row, &mut Reader::default())
            .map_err(|misfit| FactsError::new(function, None, misfit))
    }

    /// Adds all of `rows` or none, and returns how many are new.
    ///
    /// # Errors
    ///
    /// As for [`Self::insert`].
    pub fn extend(
        &mut self,
        function: &str,
        rows: impl IntoIterator<Item: IntoTerm>,
    ) -> Result<usize, FactsError> {
        let (index, mut store, mut reader, mut new) =
            (self.held(function)?, Store::clone(&self.0), Reader::default(), 0);
        for (number, row) in rows.into_iter().enumerate() {
            new += usize::from(
                store
                    .insert(index, &row, &mut reader)
                    .map_err(|misfit| FactsError::new(function, Some(number), misfit))?,
            );
        }
        self.0 = Arc::new(store);
        Ok(new)
    }

    /// Removes a row, and returns whether it was there.
    ///
    /// # Errors
    ///
    /// As for [`Self::insert`].
    pub fn remove(&mut self, function: &str, row: impl IntoTerm) -> Result<bool, FactsError> {
        let index = self.held(function)?;
        let position =
            self.0.position(index, &row).map_err(|misfit| FactsError::new(function, None, misfit))?;
        Ok(position.map(|position| Arc::make_mut(&mut self.0).remove(index, position)).is_some())
    }

    /// Whether a function has this row.
    ///
    /// # Errors
    ///
    /// As for [`Self::insert`].
    pub fn contains(&self, function: &str, row: impl IntoTerm) -> Result<bool, FactsError> {
        let position = self.0.position(self.held(function)?, &row);
        Ok(position.map_err(|misfit| FactsError::new(function, None, misfit))?.is_some())
    }

    /// How many rows a function has.
    ///
    /// # Errors
    ///
    /// If there is no such stored function, or its rows are [supplied](Self::supply).
    pub fn count(&self, function: &str) -> Result<usize, FactsError> {
        Ok(self.0.len(self.held(function)?))
    }

    /// The rows of a function in order of insertion, each as a tuple or a [`Term`](crate::Term).
    ///
    /// # Errors
    ///
    /// As for [`Self::count`].
    pub fn rows<'a, R: FromTerm>(
        &'a self,
        function: &str,
    ) -> Result<impl Iterator<Item = Result<R, ConvertError>> + use<'a, R>, FactsError> {
        Ok(self.0.rows(self.held(function)?).map(|row| R::from_term(&row)))
    }

    /// Removes all rows of a function, or its source.
    ///
    /// # Errors
    ///
    /// If there is no such stored function.
    pub fn clear(&mut self, function: &str) -> Result<(), FactsError> {
        self.declared(function).map(|index| Arc::make_mut(&mut self.0).replace(index, None))
    }

    /// Has `source` supply the rows of a function, in place of those that it has here.
    ///
    /// # Errors
    ///
    /// If there is no such stored function.
    pub fn supply(&mut self, function: &str, source: impl RowSource) -> Result<(), FactsError> {
        self.declared(function).map(|index| Arc::make_mut(&mut self.0).replace(index, Some(Arc::new(source))))
    }
}

impl AsRef<Self> for Facts {
    fn as_ref(&self) -> &Self {
        self
    }
}

/// The number of rows of each function, or `None` if they are supplied.
impl fmt::Debug for Facts {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self.functions().map(|name| (name, self.count(name).ok()))).finish()
    }
}
