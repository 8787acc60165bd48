//! The rows and rules that a builder has been given for one function.

use std::collections::BTreeSet;

use super::clause::{Clause, Role};
use super::data::{Row, Value};
use crate::convert::{ConvertError, IntoTerm};
use crate::machine::relations::PackedRows;
use crate::term::{Term, Var};

/// Fewer rows than this are best as code.
const FEWEST_PACKED: usize = 64;

/// Only a row can fail to convert.
type Converted = Result<Clause, ConvertError>;

#[derive(Clone)]
pub(super) struct Definition {
    /// What stands for the rules while there are none.
    pub empty: Clause,
    /// All of them, if they are many and all plain rows.
    packed: Option<PackedRows>,
    /// All others, with their numbers.
    clauses: Vec<(usize, Converted)>,
}

fn row(columns: &[Term], arity: usize) -> Clause {
    let (arguments, value) = columns.split_at(arity);
    let right = value.first().cloned().unwrap_or(Term::bool(true));
    Clause { role: Role::Row, arguments: arguments.into(), guard: None, right }
}

impl Definition {
    pub fn new(arity: usize, value: Value) -> Self {
        // `name(_0, _1) if false => _2`, which fails, and leaves every type open.
        let mut variables = (0..).map(|index| Term::var(Var::new(index)));
        let arguments = variables.by_ref().take(arity).collect();
        let right = variables.next().filter(|_| value == Value::LastColumn).unwrap_or(Term::bool(true));
        let empty = Clause { role: Role::Rule, arguments, guard: Some(Term::bool(false)), right };
        Self { empty, packed: None, clauses: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.packed.as_ref().map_or(self.clauses.len(), PackedRows::len)
    }

    pub fn packed(&self) -> Option<&PackedRows> {
        self.packed.as_ref()
    }

    pub fn is_rule(&self, number: usize) -> bool {
        matches!(self.clauses.get(number), Some((_, Ok(Clause { role: Role::Rule, .. }))))
    }

    /// `form` is the number of its columns, and of the arguments among them.
    pub fn add_row(&mut self, given: impl Row, form: (usize, usize)) {
        let mut is_packed = false;
        if let Some(rows) = self.packed.as_mut().filter(|rows| rows.form() == form) {
            given.__with_columns(&mut |columns| is_packed = rows.push(columns));
        }
        if !is_packed {
            self.add(given.into_term().map(|tuple| row(tuple.arguments(), form.1)));
        }
        if self.len() == FEWEST_PACKED && form.1 > 0 && self.packed.is_none() {
            self.pack(form);
        }
    }

    pub fn add(&mut self, clause: Converted) {
        let number = self.len();
        match &mut self.packed {
            Some(rows) if clause.is_err() => rows.skip(),
            Some(_) => {
                self.clauses = self.clauses(None).collect();
                self.packed = None;
            }
            None => {}
        }
        self.clauses.push((number, clause));
    }

    fn pack(&mut self, (width, arity): (usize, usize)) {
        let mut rows = PackedRows::new(width, arity);
        let push = |(_, clause): &(usize, Converted)| match clause {
            Ok(Clause { role: Role::Row, arguments, right, .. })
                if arguments.len() == arity && (width > arity || *right == Term::bool(true)) =>
            {
                let columns = arguments.iter().chain([right]).take(width);
                rows.push(&Vec::from_iter(columns.map(|column| column as &dyn IntoTerm)))
            }
            _ => false,
        };
        if self.clauses.iter().all(push) {
            (self.packed, self.clauses) = (Some(rows), Vec::new());
        }
    }

    /// The clauses with their numbers. Of packed rows it gives only the `samples`, if there are any.
    pub fn clauses(
        &self,
        samples: Option<&BTreeSet<usize>>,
    ) -> impl Iterator<Item = (usize, Converted)> + Send {
        let numbers = match samples {
            Some(samples) => {
                BTreeSet::from_iter(samples.iter().copied().chain(self.clauses.iter().map(|clause| clause.0)))
            }
            None => (0..self.len()).collect(),
        };
        let packed = self.packed.as_ref().map(|rows| (rows.reader(), rows.form().1));
        let mut clauses = self.clauses.iter().peekable();
        numbers.into_iter().filter_map(move |number| match clauses.next_if(|clause| clause.0 == number) {
            Some(clause) => Some(clause.clone()),
            None => packed.as_ref().map(|(columns, arity)| (number, Ok(row(&columns(number), *arity)))),
        })
    }
}
