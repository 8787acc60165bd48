//! The symbols that head applications.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::node::mix;

/// A constructor that the language writes with syntax of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum BuiltIn {
    /// `false`.
    False,
    /// `true`.
    True,
    /// `[]`.
    Nil,
    /// `[head, ..tail]`.
    Cons,
    /// A tuple of any size.
    Tuple,
}

impl BuiltIn {
    const fn digest(self) -> u32 {
        mix(4, self as u64)
    }
}

/// The name of a constructor or a function, with the names of its fields if it has any. Cheap to clone.
///
/// Two symbols are equal if they have the same name and the same field names in the same order. The
/// owner takes no part in that. Built-in symbols differ from all named ones, and order before them.
///
/// ```
/// use flcore::term::{Symbol, Term};
///
/// let point = Symbol::new("Point").with_fields(["x", "y"]);
/// assert_eq!(Term::app(point, [Term::int(1), Term::int(2)]).to_string(), "Point { x: 1, y: 2 }");
/// assert_eq!(Symbol::new("Leaf").with_owner("Tree"), Symbol::new("Leaf"));
/// assert_ne!(Symbol::new("true"), Symbol::TRUE);
/// ```
#[derive(Clone)]
pub struct Symbol(Kind);

#[derive(Clone)]
enum Kind {
    BuiltIn(BuiltIn),
    Named(Arc<Name>),
}

#[derive(Clone)]
struct Name {
    text: Arc<str>,
    digest: u32,
    owner: Option<Arc<str>>,
    fields: Option<Box<[Arc<str>]>>,
}

impl Symbol {
    /// `false`.
    pub const FALSE: Self = Self(Kind::BuiltIn(BuiltIn::False));
    /// `true`.
    pub const TRUE: Self = Self(Kind::BuiltIn(BuiltIn::True));
    /// `[]`.
    pub const NIL: Self = Self(Kind::BuiltIn(BuiltIn::Nil));
    /// `[head, ..tail]`.
    pub const CONS: Self = Self(Kind::BuiltIn(BuiltIn::Cons));
    /// A tuple of any size, `()` included.
    pub const TUPLE: Self = Self(Kind::BuiltIn(BuiltIn::Tuple));

    pub(super) const CONS_DIGEST: u32 = BuiltIn::Cons.digest();

    /// The symbol called `name`. Any text will do, and is never parsed.
    pub fn new(name: impl Into<Arc<str>>) -> Self {
        let text: Arc<str> = name.into();
        let digest = text.bytes().fold(5, |digest, byte| mix(digest, byte.into()));
        Self(Kind::Named(Arc::new(Name { text, digest, owner: None, fields: None })))
    }

    /// Notes which type declares this constructor, for messages and conversions. A built-in symbol is
    /// returned as it is. Only `Map::from` and `Set::from` print with their owners.
    #[must_use]
    pub fn with_owner(mut self, type_name: impl Into<Arc<str>>) -> Self {
        if let Kind::Named(name) = &mut self.0 {
            Arc::make_mut(name).owner = Some(type_name.into());
        }
        self
    }

    /// Names the arguments, in their order. A built-in symbol is returned as it is.
    #[must_use]
    pub fn with_fields(mut self, names: impl IntoIterator<Item = impl Into<Arc<str>>>) -> Self {
        if let Kind::Named(name) = &mut self.0 {
            Arc::make_mut(name).fields = Some(names.into_iter().map(Into::into).collect());
        }
        self
    }

    /// Its name. The built-in ones are called `false`, `true`, `[]`, `[..]` and `()`.
    #[inline]
    pub fn name(&self) -> &str {
        match &self.0 {
            Kind::Named(name) => &name.text,
            Kind::BuiltIn(BuiltIn::False) => "false",
            Kind::BuiltIn(BuiltIn::True) => "true",
            Kind::BuiltIn(BuiltIn::Nil) => "[]",
            Kind::BuiltIn(BuiltIn::Cons) => "[..]",
            Kind::BuiltIn(BuiltIn::Tuple) => "()",
        }
    }

    /// The name of the type that declares it, if that is known.
    pub fn owner(&self) -> Option<&str> {
        self.named()?.owner.as_deref()
    }

    /// The names of its fields, if it is written with braces.
    pub fn fields(&self) -> Option<&[Arc<str>]> {
        self.named()?.fields.as_deref()
    }

    /// Which built-in constructor this is, if any.
    #[inline]
    pub const fn built_in(&self) -> Option<BuiltIn> {
        match self.0 {
            Kind::BuiltIn(built_in) => Some(built_in),
            Kind::Named(_) => None,
        }
    }

    #[inline]
    pub(super) fn digest(&self) -> u32 {
        match &self.0 {
            Kind::BuiltIn(built_in) => built_in.digest(),
            Kind::Named(name) => name.digest,
        }
    }

    /// Where its names are stored, which its clones share.
    pub(crate) fn address(&self) -> Option<usize> {
        self.named().map(|name| std::ptr::from_ref(name).addr())
    }

    fn named(&self) -> Option<&Name> {
        match &self.0 {
            Kind::BuiltIn(_) => None,
            Kind::Named(name) => Some(name),
        }
    }
}

impl Name {
    fn key(&self) -> (&str, &[Arc<str>]) {
        (&self.text, self.fields.as_deref().unwrap_or_default())
    }
}

impl PartialEq for Symbol {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        match (&self.0, &other.0) {
            (Kind::BuiltIn(a), Kind::BuiltIn(b)) => a == b,
            (Kind::Named(a), Kind::Named(b)) => {
                Arc::ptr_eq(a, b) || (a.digest == b.digest && a.key() == b.key())
            }
            _ => false,
        }
    }
}

impl Eq for Symbol {}

impl Ord for Symbol {
    fn cmp(&self, other: &Self) -> Ordering {
        match (&self.0, &other.0) {
            (Kind::BuiltIn(a), Kind::BuiltIn(b)) => a.cmp(b),
            (Kind::BuiltIn(_), Kind::Named(_)) => Ordering::Less,
            (Kind::Named(_), Kind::BuiltIn(_)) => Ordering::Greater,
            (Kind::Named(a), Kind::Named(b)) if Arc::ptr_eq(a, b) => Ordering::Equal,
            (Kind::Named(a), Kind::Named(b)) => a.key().cmp(&b.key()),
        }
    }
}

impl PartialOrd for Symbol {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Symbol {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u32(self.digest());
    }
}

impl fmt::Display for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl fmt::Debug for Symbol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(owner) = self.owner().filter(|&owner| owner != self.name()) {
            write!(f, "{owner}::")?;
        }
        f.write_str(self.name())?;
        self.fields().map_or(Ok(()), |fields| write!(f, " {{ {} }}", fields.join(", ")))
    }
}

impl From<&Symbol> for Symbol {
    fn from(symbol: &Symbol) -> Self {
        symbol.clone()
    }
}

impl From<&str> for Symbol {
    fn from(name: &str) -> Self {
        Self::new(name)
    }
}

impl From<String> for Symbol {
    fn from(name: String) -> Self {
        Self::new(name)
    }
}

impl From<Arc<str>> for Symbol {
    fn from(name: Arc<str>) -> Self {
        Self::new(name)
    }
}

impl From<BuiltIn> for Symbol {
    fn from(built_in: BuiltIn) -> Self {
        Self(Kind::BuiltIn(built_in))
    }
}
