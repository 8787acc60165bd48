//! Plain first-order terms: the data that crosses between Rust and rules, and a toolkit over it.
//!
//! A [`Term`] is an immutable tree whose subtrees may be shared. Build one with its constructors, take
//! it apart with [`Term::view`], and print it in the syntax of answers with `Display`.
//!
//! ```
//! use flcore::term::{Term, Var, View};
//!
//! let open = Term::cons(Term::int(1), Term::var(Var::new(0)));
//! let term = Term::app("Pair", [open, Term::text("hi")]);
//! assert_eq!(term.to_string(), r#"Pair([1, .._0], "hi")"#);
//! assert!(matches!(term.view(), View::App(symbol, [_, _]) if symbol.name() == "Pair"));
//! ```
//!
//! For tool authors there are [`Position`], [`Subst`], [`match_pattern`], [`unify`] and [`Renaming`].
//!
//! No operation recurses over a term, so depth is limited only by memory. Operations take time in the
//! number of nodes that are stored, however often each is shared, except for those whose result spells
//! out the whole tree, such as printing.
//!
//! # Printing
//!
//! Sharing lets a term of 61 nodes have 2⁶⁰ leaves. So `Display` and `Debug` are bounded, for a term and for
//! all that holds terms, such as an [`Answer`](crate::Answer). Text that is cut ends in `…`, and the rest
//! is never produced.
//!
//! | format | prints |
//! | --- | --- |
//! | `{}` | the whole text, unless sharing repeats more than 32 MiB of it; then its first 32 MiB |
//! | `{:.200}` | at most 200 characters |
//! | `{:+}` | the whole text, whose length [`Term::text_len`] tells beforehand |
//!
//! ```
//! use flcore::Term;
//!
//! let huge = (0..60).fold(Term::app("L", []), |half, _| Term::app("N", [half.clone(), half]));
//! assert_eq!(format!("{huge:.7}"), "N(N(N(…");
//! assert_eq!(huge.text_len(), (6 << 60) - 5);
//! ```

pub(crate) mod bounds;
pub(crate) mod collection;
mod compact;
pub(crate) mod compare;
mod display;
mod float;
mod length;
mod matching;
mod measure;
mod node;
mod opaque;
mod output;
mod position;
mod rename;
#[cfg(feature = "serde")]
mod serial;
mod subst;
mod symbol;
mod text;
mod unify;
pub(crate) mod walk;

use std::fmt;

pub(crate) use collection::Collection;
pub use compact::Compact;
pub use display::Named;
pub use float::Float;
pub use matching::match_pattern;
pub use opaque::Opaque;
pub use position::Position;
pub use rename::Renaming;
pub use subst::Subst;
pub use symbol::{BuiltIn, Symbol};
pub use unify::{UnifyError, unify, unify_all};

use node::Repr;

/// A logic variable, known by its number. It prints as `_0`, `_1` and so on.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(u32);

impl Var {
    /// The variable numbered `index`.
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// Its number.
    pub const fn index(self) -> usize {
        self.0 as usize
    }
}

impl fmt::Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "_{}", self.0)
    }
}

impl fmt::Debug for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// An immutable term. Cloning takes constant time and shares the structure.
///
/// Variables, numbers, characters and constants need no allocation, and an application of up to four
/// arguments needs one. So does [text](Self::text), until it is taken apart.
///
/// Equality and order are structural. Variables come first, then numbers, characters, applications (by
/// [`Symbol`], then by arguments from the left), functions, opaque values and floats. Hashing takes constant
/// time: it uses a 32-bit digest, which is not meant to withstand deliberate collisions.
///
/// # Serialization
///
/// With the `serde` feature, a term is a flat table, so that depth and sharing cost nothing. A node refers
/// to a symbol and to earlier nodes by index, and the last node is the term. In JSON, `S(_0)` is:
///
/// ```json
/// { "version": 1,
///   "symbols": [{ "named": { "name": "S", "owner": null, "fields": null } }],
///   "nodes": [{ "var": 0 }, { "app": [0, [0]] }] }
/// ```
///
/// The other symbols are `"false"`, `"true"`, `"nil"`, `"cons"` and `"tuple"`, and the other nodes are
/// `{ "int": 1 }`, `{ "float": "1.5" }`, `{ "char": "a" }` and `"function"`. Serializing an opaque value is an error.
#[derive(Clone)]
pub struct Term(Repr);

/// The outermost layer of a [`Term`], for matching on.
#[derive(Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum View<'a> {
    /// A logic variable.
    Var(Var),
    /// A number.
    Int(i64),
    /// A character.
    Char(char),
    /// A symbol with its arguments. Constants, booleans, lists and tuples are applications too.
    App(&'a Symbol, &'a [Term]),
    /// The place of a function in an answer.
    Function,
    /// A host value.
    Opaque(&'a Opaque),
    /// An `f64` of the rules.
    Float(Float),
}

impl Term {
    /// A logic variable.
    pub const fn var(var: Var) -> Self {
        Self(Repr::Var(var))
    }

    /// A number.
    pub const fn int(value: i64) -> Self {
        Self(Repr::Int(value))
    }

    /// An `f64` of the rules.
    pub const fn float(value: f64) -> Self {
        Self(Repr::Float(Float::new(value)))
    }

    /// A character.
    pub const fn char(value: char) -> Self {
        Self(Repr::Char(value))
    }

    /// `true` or `false`.
    pub const fn bool(value: bool) -> Self {
        Self(Repr::Constant(if value { Symbol::TRUE } else { Symbol::FALSE }))
    }

    /// `symbol` applied to `arguments`; a constant if there are none.
    pub fn app(symbol: impl Into<Symbol>, arguments: impl IntoIterator<Item = Term>) -> Self {
        Self(Repr::app(symbol.into(), arguments.into_iter()))
    }

    /// The empty list.
    pub const fn nil() -> Self {
        Self(Repr::Constant(Symbol::NIL))
    }

    /// `[head, ..tail]`.
    pub fn cons(head: Term, tail: Term) -> Self {
        Self(Repr::pair(Symbol::CONS, [head, tail]))
    }

    /// The list of `items`.
    pub fn list(items: impl IntoIterator<Item = Term>) -> Self {
        Self::list_with_tail(items, Self::nil())
    }

    /// `[items, ..tail]`.
    pub fn list_with_tail(items: impl IntoIterator<Item = Term>, tail: Term) -> Self {
        Vec::from_iter(items).into_iter().rfold(tail, |tail, head| Self::cons(head, tail))
    }

    /// The tuple of `items`, of any size.
    pub fn tuple(items: impl IntoIterator<Item = Term>) -> Self {
        Self::app(Symbol::TUPLE, items)
    }

    /// The placeholder for a function in an answer. It prints as `<fn>` and cannot be called.
    pub const fn function() -> Self {
        Self(Repr::Function)
    }

    /// A host value, which rules pass along untouched.
    pub const fn opaque(value: Opaque) -> Self {
        Self(Repr::Opaque(value))
    }

    /// The arguments of an application. Any other term has none.
    #[inline]
    pub fn arguments(&self) -> &[Term] {
        if let View::App(_, arguments) = self.view() { arguments } else { &[] }
    }

    /// The head and the tail, if this is a non-empty list.
    #[inline]
    pub fn as_cons(&self) -> Option<(&Term, &Term)> {
        match self.view() {
            View::App(symbol, [head, tail]) if symbol.built_in() == Some(BuiltIn::Cons) => Some((head, tail)),
            _ => None,
        }
    }

    /// Whether this is the empty list.
    pub fn is_nil(&self) -> bool {
        matches!(&self.0, Repr::Constant(symbol) if symbol.built_in() == Some(BuiltIn::Nil))
    }
}

impl From<Var> for Term {
    fn from(var: Var) -> Self {
        Self::var(var)
    }
}
