//! Why a conversion failed, and where in the value.

use std::any::type_name;
use std::fmt;

use crate::term::bounds::show_message;
use crate::term::{BuiltIn, Symbol, Term, View};

/// A value that could not be converted to or from a [`Term`].
///
/// ```
/// use flcore::{FromTerm, IntoTerm};
///
/// let term = vec![(1, "one")].into_term()?;
/// let error = Vec::<(i64, bool)>::from_term(&term).unwrap_err();
/// assert_eq!(error.to_string(), r#"at `[0].1`: expected `bool`, found `"one"` of type `String`"#);
/// # Ok::<(), flcore::ConvertError>(())
/// ```
#[derive(Clone, PartialEq, Eq)]
pub struct ConvertError(Box<Details>);

#[derive(Clone, PartialEq, Eq)]
struct Details {
    kind: ConvertErrorKind,
    message: String,
    /// Innermost first, since it grows while the error travels outwards.
    path: Vec<Step>,
}

/// The kinds of [`ConvertError`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConvertErrorKind {
    /// The term has another type or shape.
    Mismatch,
    /// The term has an unbound variable where a value is needed.
    Unbound,
    /// A number does not fit.
    OutOfRange,
    /// The value is nested beyond the [limits](super#limits).
    TooDeep,
    /// The value needs more than [`MAX_COPIES`](super::MAX_COPIES) copies.
    TooLarge,
    /// Made by [`ConvertError::custom`].
    Custom,
}

#[derive(Clone, PartialEq, Eq)]
enum Step {
    Item(usize),
    /// What follows this many items of a list.
    Tail(usize),
    Field(Symbol, usize),
    /// The value in a map at the key with this text.
    Key(String),
    /// One of the keys of a map.
    Keys,
}

impl ConvertError {
    /// Says that `found` is not a `T`. An unbound variable is reported as such.
    #[cold]
    pub fn mismatch<T: ?Sized>(found: &Term) -> Self {
        Self::expected(type_name::<T>(), found)
    }

    /// An error in your own words, for a value that breaks an invariant of its type.
    #[cold]
    pub fn custom(message: impl fmt::Display) -> Self {
        Self::new(ConvertErrorKind::Custom, message.to_string())
    }

    /// What went wrong.
    pub fn kind(&self) -> ConvertErrorKind {
        self.0.kind
    }

    /// The way to the offending part, such as `Team.members[2].age`. It is empty for the whole value,
    /// and a long one has `…` for its middle.
    pub fn path(&self) -> String {
        const KEPT_AT_EACH_END: usize = 6;
        let steps = &self.0.path;
        let mut path = String::new();
        for (position, step) in steps.iter().rev().enumerate() {
            if position < KEPT_AT_EACH_END || steps.len() - position <= KEPT_AT_EACH_END {
                step.append_to(&mut path);
            } else if position == KEPT_AT_EACH_END {
                path.push('…');
            }
        }
        path
    }

    pub(super) fn new(kind: ConvertErrorKind, message: String) -> Self {
        Self(Box::new(Details { kind, message, path: Vec::new() }))
    }

    #[cold]
    pub(super) fn expected(rust_type: &str, found: &Term) -> Self {
        let (expected, text) = (without_modules(rust_type), found.abbreviated());
        if let View::Var(_) = found.stored_view() {
            let message = format!(
                "expected `{expected}`, found the unbound variable `{text}`; \
                 ask for a `Term` to get a value that is only partly known"
            );
            return Self::new(ConvertErrorKind::Unbound, message);
        }
        let message = format!("expected `{expected}`, found {}", describe(found, &text));
        Self::new(ConvertErrorKind::Mismatch, message)
    }

    /// Says that `found` does not have a type of the rule language, and why if that is not plain.
    #[cold]
    pub(crate) fn expected_in_rules(expected: &str, found: &Term, reason: &str) -> Self {
        let separator = if reason.is_empty() { "" } else { ": " };
        Self::unfit(format!(
            "expected `{expected}`, found {}{separator}{reason}",
            describe(found, &found.abbreviated())
        ))
    }

    /// A value or a name that has no counterpart in a program or a goal.
    #[cold]
    pub(crate) fn unfit(message: String) -> Self {
        Self::new(ConvertErrorKind::Mismatch, message)
    }

    #[cold]
    pub(super) fn out_of_range(value: impl fmt::Display, target: &str) -> Self {
        Self::new(ConvertErrorKind::OutOfRange, format!("the number {value} does not fit in `{target}`"))
    }

    pub(super) fn because(mut self, reason: fmt::Arguments<'_>) -> Self {
        self.0.message += &format!(": {reason}");
        self
    }

    pub(crate) fn in_item(mut self, index: usize) -> Self {
        self.0.path.push(Step::Item(index));
        self
    }

    pub(crate) fn in_tail(mut self, index: usize) -> Self {
        self.0.path.push(Step::Tail(index));
        self
    }

    pub(super) fn at_key(mut self, key: &Term) -> Self {
        self.0.path.push(Step::Key(key.abbreviated()));
        self
    }

    pub(super) fn in_keys(mut self) -> Self {
        self.0.path.push(Step::Keys);
        self
    }

    pub(crate) fn in_field(mut self, constructor: &Symbol, index: usize) -> Self {
        self.0.path.push(Step::Field(constructor.clone(), index));
        self
    }
}

impl Step {
    fn append_to(&self, path: &mut String) {
        let (symbol, index) = match self {
            Self::Item(index) => return path.push_str(&format!("[{index}]")),
            Self::Tail(index) => return path.push_str(&format!("[{index}..]")),
            Self::Key(key) => return path.push_str(&format!("[{key}]")),
            Self::Keys => return path.push_str(".keys()"),
            Self::Field(symbol, index) => (symbol, *index),
        };
        // Within a path, the name of a struct says nothing that its field does not. A variant's does.
        if symbol.built_in().is_none() && (path.is_empty() || symbol.owner() != Some(symbol.name())) {
            path.extend([if path.is_empty() { "" } else { "." }, symbol.name()]);
        }
        match symbol.fields().and_then(|names| names.get(index)) {
            Some(name) => path.push_str(&format!(".{name}")),
            None => path.push_str(&format!(".{index}")),
        }
    }
}

/// Quotes a term, whose abbreviation is `text`, with as much of its type as it shows.
fn describe(term: &Term, text: &str) -> String {
    let type_name = match term.stored_view() {
        View::Int(_) => "i64",
        View::Float(_) => "f64",
        View::Char(_) => "char",
        View::Var(_) => return format!("the variable `{text}`"),
        View::Function => return "a function".to_owned(),
        View::Opaque(value) => return format!("an opaque value of type `{}`", value.type_name()),
        View::App(..) if term.is_text() => "String",
        View::App(symbol, _) => match (symbol.built_in(), symbol.owner()) {
            (Some(BuiltIn::False | BuiltIn::True), _) => "bool",
            (Some(BuiltIn::Nil | BuiltIn::Cons), _) => return format!("the list `{text}`"),
            (Some(BuiltIn::Tuple), _) => return format!("the tuple `{text}`"),
            (None, Some(owner)) => owner,
            (None, None) => return format!("`{text}`"),
        },
    };
    format!("`{text}` of type `{type_name}`")
}

/// Turns `alloc::vec::Vec<app::Item>` into `Vec<Item>`.
fn without_modules(rust_type: &str) -> String {
    let in_name = |character: char| character.is_alphanumeric() || "_{}".contains(character);
    let (modules, last) = rust_type.rsplit_once("::").unwrap_or(("", rust_type));
    modules.split("::").map(|part| part.trim_end_matches(in_name)).chain([last]).collect()
}

impl fmt::Display for ConvertError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| {
            if !self.0.path.is_empty() {
                write!(f, "at `{}`: ", self.path())?;
            }
            f.write_str(&self.0.message)
        })
    }
}

impl fmt::Debug for ConvertError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show_message(f, |f| write!(f, "ConvertError({:?}, {self:+})", self.kind()))
    }
}

impl std::error::Error for ConvertError {}
