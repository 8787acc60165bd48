//! Rows of facts whose columns are not those of a Rust tuple.

use crate::convert::{ConvertError, IntoTerm, construct};
use crate::term::{Symbol, Term};

/// What takes the columns of a row.
pub type Visit<'a> = &'a mut dyn FnMut(&[&dyn IntoTerm]);

struct Row<T, F>(T, F);

/// A tuple of the columns that `columns` finds in `data`.
pub fn row<T>(data: T, columns: impl Fn(&T, Visit<'_>)) -> impl IntoTerm {
    Row(data, columns)
}

impl<T, F: Fn(&T, Visit<'_>)> IntoTerm for Row<T, F> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        let mut term = Ok(Term::tuple([]));
        self.__with_columns(&mut |columns| term = construct(Symbol::TUPLE, columns));
        term
    }

    fn __with_columns(&self, visit: Visit<'_>) -> bool {
        (self.1)(&self.0, visit);
        true
    }
}
