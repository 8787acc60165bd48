//! How generated code reads the descriptions of Rust types, which may have none.
//!
//! An item of [`Probe`] is found if the type has the trait that it needs. If not, the compiler goes on to
//! the item of the same name in [`Fallback`].

use std::fmt;
use std::marker::PhantomData;

use crate::convert::description::{Comparison, Difference};
pub use crate::convert::description::{Declaration, Declared, Describe, Part, Reading, Shape, Side, Writing};
use crate::convert::{ConvertError, FromTerm, IntoTerm};
pub use crate::ir::types::parts::with_parts;
use crate::term::Term;

/// Asks about `T` in the direction `D`.
#[derive(Debug)]
pub struct Probe<T: ?Sized, D>(PhantomData<D>, PhantomData<T>);

impl<T: Describe<D> + ?Sized, D> Probe<T, D> {
    /// Its type in the rules.
    pub const SHAPE: Shape = T::SHAPE;
}

impl<T: FieldShapes, D> Probe<T, D> {
    /// The types of its fields.
    pub const SHAPES: &'static [Shape] = T::SHAPES;
}

impl<T: Declared<D> + ?Sized, D> Probe<T, D> {
    /// Its declaration.
    pub const DECLARATION: Option<&'static Declaration> = Some(T::DECLARATION);

    /// Has the compiler check a closure against the note on a part.
    pub fn note<const PART: usize>(_: fn(T::Note<PART>)) {}
}

/// What there is to say of a type that does not describe itself.
pub trait Fallback: Sized {
    /// See [`Probe::SHAPE`].
    const SHAPE: Shape = Shape::Unknown;
    /// See [`Probe::SHAPES`].
    const SHAPES: &'static [Shape] = &[];
    /// See [`Probe::DECLARATION`].
    const DECLARATION: Option<&'static Declaration> = None;

    /// See [`Probe::note`].
    fn note<const PART: usize>(_: fn(Self)) {}

    /// What is called where there is no note.
    fn has_drifted(self) {}
}

impl<T> Fallback for T {}

/// Stands for a generic type, with the same bounds on its implementation but none on itself. So it can be
/// named with any arguments, and they need not meet the bounds.
pub trait FieldShapes {
    /// As in a [`Declaration`].
    const SHAPES: &'static [Shape];
}

/// The argument that makes a type describe its parameter at `INDEX`. It meets the usual bounds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct StandIn<const INDEX: usize>;

#[diagnostic::do_not_recommend]
impl<D, const INDEX: usize> Describe<D> for StandIn<INDEX> {
    const SHAPE: Shape = Shape::Parameter(INDEX);
}

#[diagnostic::do_not_recommend]
impl<const INDEX: usize> IntoTerm for StandIn<INDEX> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        ().to_term()
    }
}

#[diagnostic::do_not_recommend]
impl<const INDEX: usize> FromTerm for StandIn<INDEX> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        <()>::from_term(term).map(|()| Self)
    }
}

impl<const INDEX: usize> fmt::Display for StandIn<INDEX> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("_")
    }
}

/// The declaration of `T`, for a [`Shape`] to point to.
pub fn declaration<T: Declared<D> + ?Sized, D>() -> &'static Declaration {
    T::DECLARATION
}

/// How many differences of one type are reported at once. Each takes code, whether it is there or not.
pub const MOST_DIFFERENCES: usize = 8;

/// The first differences of a type. Each is a part in one of the arrays; all other entries are no part.
#[derive(Debug)]
pub struct Drift {
    /// Of the Rust type, as `IntoTerm` describes it.
    pub writing: [usize; MOST_DIFFERENCES],
    /// Of the Rust type, if only `FromTerm` does.
    pub reading: [usize; MOST_DIFFERENCES],
    /// Of the declaration in the rules.
    pub rules: [usize; MOST_DIFFERENCES],
}

impl Drift {
    /// Conversions that are written by hand have no declaration, and so no drift.
    pub const fn of(
        writing: Option<&Declaration>,
        reading: Option<&Declaration>,
        rules: &[Part<'_>],
    ) -> Self {
        let none = [usize::MAX; MOST_DIFFERENCES];
        let mut drift = Self { writing: none, reading: none, rules: none };
        let ((Some(rust), _) | (None, Some(rust))) = (writing, reading) else { return drift };
        let (mut comparison, mut count) = (Comparison::new(rust, rules), 0);
        while count < MOST_DIFFERENCES
            && let Some(Difference { side, part }) = comparison.next_difference()
        {
            match side {
                Side::Rust if writing.is_some() => drift.writing[count] = part,
                Side::Rust => drift.reading[count] = part,
                Side::Rules => drift.rules[count] = part,
            }
            count += 1;
        }
        drift
    }
}
