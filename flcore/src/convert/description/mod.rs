//! What a Rust type is in the rule language, as constants that the derives write.
//!
//! Constants cannot be part of [`IntoTerm`](super::IntoTerm), which is used as an object, so they have traits
//! of their own. Each of the two derives implements those for its own direction, since neither can tell
//! whether the other is there.

mod drift;
mod standard;

pub use drift::{Comparison, Difference, Side};

/// The direction of `IntoTerm`.
#[derive(Debug)]
pub enum Writing {}

/// The direction of `FromTerm`.
#[derive(Debug)]
pub enum Reading {}

/// A Rust type that knows its type in the rules.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot describe itself to the rules",
    note = "add `#[derive(IntoTerm)]` to the type, or declare it in the text of the rules",
    note = "a type `T` that derives only `FromTerm` is declared as `fn() -> T`"
)]
pub trait Describe<Direction = Writing> {
    /// That type.
    const SHAPE: Shape;
}

/// A derived type.
pub trait Declared<Direction> {
    /// It does not depend on the type's arguments.
    const DECLARATION: &'static Declaration;

    /// A type with a deprecated method `has_drifted`, whose note says that the rules lack this part.
    type Note<const PART: usize>;
}

/// A type of the rules.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// A type with its arguments, and its declaration unless the language has that already. The function
    /// lets a constant refer to itself.
    Named(&'static str, &'static [Shape], Option<fn() -> &'static Declaration>),
    /// `[T]`.
    List(&'static Shape),
    /// `(A, B)`.
    Tuple(&'static [Shape]),
    /// A parameter of the enclosing declaration, by position.
    Parameter(usize),
    /// The type of a field that does not describe itself. It is never part of another.
    Unknown,
}

/// Derived types are compared by name, as their terms are.
impl PartialEq for Shape {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Named(a, lefts, _), Self::Named(b, rights, _)) => a == b && lefts == rights,
            (Self::List(a), Self::List(b)) => a == b,
            (Self::Tuple(a), Self::Tuple(b)) => a == b,
            (Self::Parameter(a), Self::Parameter(b)) => a == b,
            (Self::Unknown, Self::Unknown) => true,
            _ => false,
        }
    }
}

/// The declaration of a derived type.
#[derive(Debug, PartialEq)]
pub struct Declaration {
    /// Its name.
    pub name: &'static str,
    /// The path of its module.
    pub module: &'static str,
    /// Its parts.
    pub parts: &'static [Part<'static>],
    /// The type of each part that is a field, at the same index. It is empty if the type's parameters have
    /// bounds that a stand-in cannot meet.
    pub shapes: &'static [Shape],
}

impl Declaration {
    pub(crate) const fn shape(&self, part: usize) -> Shape {
        if part < self.shapes.len() { self.shapes[part] } else { Shape::Unknown }
    }
}

/// One thing that a declaration says, in Rust or in the rules. The type comes first, and then each
/// constructor followed by its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part<'a> {
    /// An `enum`, with its parameters.
    Enum(&'a [&'a str]),
    /// A `struct`, with its parameters.
    Struct(&'a [&'a str]),
    /// An opaque type.
    Opaque,
    /// A constructor.
    Constructor {
        /// Its name.
        name: &'a str,
        /// Whether its fields have names.
        has_braces: bool,
    },
    /// A field.
    Field {
        /// The name of its constructor.
        constructor: &'a str,
        /// Its name, or else its position.
        name: &'a str,
        /// Its type, as that side writes it.
        ty: &'a str,
    },
}
