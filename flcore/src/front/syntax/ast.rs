//! Programs as they are written, with names not yet resolved.

use std::fmt;
use std::sync::Arc;

use crate::ir::builtins::Scalar;
use crate::ir::rules::{Literal, Primitive};
use crate::ir::types::{TypeKind, split_path};
use crate::source::Span;

/// An identifier, without its `r#`.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    pub(crate) span: Span,
}

impl Name {
    /// Whether it can be that of a type, a constructor or a constant.
    pub(crate) fn is_upper(&self) -> bool {
        self.text.starts_with(char::is_uppercase)
    }
}

/// The doc comments and attributes in front of something.
#[derive(Clone, Debug, Default)]
pub(crate) struct Preface {
    /// The text of each doc comment, as Rust would give it to `#[doc]`.
    pub(crate) docs: Vec<String>,
    pub(crate) attributes: Vec<Attribute>,
}

/// `#[name]` or `#[name(path, ..)]`.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub(crate) name: Name,
    /// Each path with its segments joined by `::`.
    pub(crate) arguments: Option<Vec<Name>>,
}

#[derive(Clone, Debug)]
pub(crate) struct Item {
    /// The path of the module that it stands in, which is empty for the root.
    pub(crate) module: Arc<str>,
    pub(crate) preface: Preface,
    pub(crate) kind: ItemKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ItemKind {
    Type(TypeItem),
    Signature(Signature),
    Rule(Rule),
    /// `const NAME: type = value;`, as a function without parameters.
    Constant(Box<(Signature, Rule)>),
    Alias(Alias),
    /// The items of the module follow it.
    Module(Name, Body),
    Use(Vec<Import>),
    /// Text whose syntax error has been reported, with the names that it may have been meant to declare.
    Broken(Vec<Arc<str>>),
}

/// Where the items of a module are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Body {
    Inline,
    /// In a source of their own, as after `mod name;`.
    Elsewhere,
}

/// `type Name<generics> = ty;`.
#[derive(Clone, Debug)]
pub(crate) struct Alias {
    pub(crate) name: Name,
    pub(crate) generics: Vec<Name>,
    pub(crate) ty: Type,
}

/// One leaf of a `use`.
#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub(crate) public: bool,
    pub(crate) path: Path,
    /// The name that it gives, or `None` for `path::*`.
    pub(crate) name: Option<Name>,
}

/// An `enum`, an `extern type`, or a `struct` with its one variant.
#[derive(Clone, Debug)]
pub(crate) struct TypeItem {
    pub(crate) kind: TypeKind,
    pub(crate) name: Name,
    pub(crate) generics: Vec<Name>,
    pub(crate) variants: Vec<Variant>,
}

#[derive(Clone, Debug)]
pub(crate) struct Variant {
    pub(crate) preface: Preface,
    pub(crate) name: Name,
    pub(crate) fields: Fields<Field>,
}

#[derive(Clone, Debug)]
pub(crate) struct Field {
    pub(crate) preface: Preface,
    pub(crate) ty: Type,
}

/// What follows the name of a constructor. A bare name has no positional fields.
#[derive(Clone, Debug)]
pub(crate) enum Fields<T> {
    Positional(Vec<T>),
    Named(Vec<(Name, T)>),
}

impl<T> Fields<T> {
    pub(crate) fn iter(&self) -> impl Iterator<Item = &T> {
        let (positional, named): (&[T], &[(Name, T)]) = match self {
            Self::Positional(fields) => (fields, &[]),
            Self::Named(fields) => (&[], fields),
        };
        positional.iter().chain(named.iter().map(|(_, field)| field))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) public: bool,
    pub(crate) external: bool,
    pub(crate) name: Name,
    pub(crate) generics: Vec<Name>,
    pub(crate) parameters: Vec<Type>,
    pub(crate) result: Type,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub(crate) name: Name,
    pub(crate) patterns: Vec<Pattern>,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
    pub(crate) locals: Vec<Local>,
    /// The place of the left-hand side.
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Local {
    Let(Pattern, Expr),
    Free(Vec<Name>),
}

/// `Leaf`, `Tree::Leaf` or `ports::open`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub(crate) start: Start,
    pub(crate) qualifiers: Vec<Name>,
    pub(crate) name: Name,
}

/// Where the first name of a path is looked up.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Start {
    /// In the module where it is written, and then in the prelude.
    Here,
    /// It follows `::`, so it is `prelude` whatever the module declares.
    Outside,
    /// The host gives it. It starts at the root, nothing is private to it, and a type's last name is enough.
    Host,
}

impl Path {
    /// The path that the host means by `text`, with `span` for all of its names.
    pub(crate) fn of_host(text: &str, span: Span) -> Self {
        let (module, name) = split_path(text);
        let named = |text: &str| Name { text: text.into(), span };
        let qualifiers = module.split("::").filter(|_| name.len() < text.len()).map(named).collect();
        Self { start: Start::Host, qualifiers, name: named(name) }
    }

    pub(crate) fn span(&self) -> Span {
        self.qualifiers.first().map_or(self.name.span, |first| first.span.to(self.name.span))
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &Name> {
        self.qualifiers.iter().chain([&self.name])
    }

    /// Its name, if that is all there is to it.
    pub(crate) fn bare(&self) -> Option<&Name> {
        (self.qualifiers.is_empty() && self.start == Start::Here).then_some(&self.name)
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.qualifiers.iter().try_for_each(|name| write!(f, "{}::", name.text))?;
        f.write_str(&self.name.text)
    }
}

/// A type, pattern or expression. It knows its depth, so that passes can ask for enough stack.
#[derive(Clone, Debug)]
pub(crate) struct Node<K> {
    pub(crate) kind: K,
    pub(crate) span: Span,
    depth: u16,
    pub(super) added: u16,
}

pub(crate) type Type = Node<TypeForm>;
pub(crate) type Pattern = Node<PatternKind>;
pub(crate) type Expr = Node<ExprKind>;

/// The form of a [`Node`].
pub(crate) trait Form {
    /// The depth of its deepest part, once it has become [rules](crate::rules).
    fn inner_depth(&self) -> usize;

    /// How many levels a pattern adds to the expressions in its scope, by leaving work to a guard and to
    /// locals.
    fn added_levels(&self) -> usize {
        0
    }
}

impl<K: Form> Node<K> {
    pub(crate) fn new(kind: K, span: Span) -> Self {
        let [depth, added] = [kind.inner_depth() + 1, kind.added_levels()]
            .map(|levels| u16::try_from(levels).unwrap_or(u16::MAX));
        Self { kind, span, depth, added }
    }

    pub(crate) fn depth(&self) -> usize {
        self.depth as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TypeForm {
    /// A built-in type, a declared one, or a type parameter.
    Named(Box<Path>, Vec<Type>),
    List(Box<Type>),
    Tuple(Vec<Type>),
    Function(Vec<Type>, Box<Type>),
}

#[derive(Clone, Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Var(Arc<str>),
    Literal(Literal),
    Bool(bool),
    Text(String),
    Construct(Box<Path>, Fields<Pattern>, Rest),
    Tuple(Vec<Pattern>),
    List(Vec<Pattern>, Option<Box<Pattern>>),
    /// Two or more sides.
    Or(Vec<Pattern>),
    /// `low..=high` or `low..high`, where one bound may be missing. Each is a literal or the path of a
    /// constant.
    Range(Box<[Option<Pattern>; 2]>, End),
    /// `name @ pattern`.
    Bind(Name, Box<Pattern>),
    /// A call of a function, or without a path, `++`.
    Call(Option<Box<Path>>, Vec<Pattern>),
}

impl PatternKind {
    /// Its direct subpatterns, as they are written. The bounds of a range are none.
    pub(crate) fn parts(&self) -> impl Iterator<Item = &Pattern> {
        let (listed, named, last): (&[Pattern], &[(Name, Pattern)], _) = match self {
            Self::Construct(_, Fields::Named(fields), _) => (&[], fields, None),
            Self::Construct(_, Fields::Positional(parts), _)
            | Self::Tuple(parts)
            | Self::Or(parts)
            | Self::Call(_, parts) => (parts, &[], None),
            Self::List(items, tail) => (items, &[], tail.as_deref()),
            Self::Bind(_, inner) => (&[], &[], Some(&**inner)),
            Self::Wildcard
            | Self::Var(_)
            | Self::Literal(_)
            | Self::Bool(_)
            | Self::Text(_)
            | Self::Range(..) => (&[], &[], None),
        };
        listed.iter().chain(named.iter().map(|(_, field)| field)).chain(last)
    }
}

impl Pattern {
    /// Whether it has no `|`, range, `@` or call, so that it is one pattern of the [rules](crate::rules).
    pub(crate) fn is_plain(&self) -> bool {
        self.added == 0
    }
}

/// Whether the upper bound belongs to a range.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum End {
    Included,
    Excluded,
}

/// Whether a pattern with named fields ends in `..`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Rest {
    Listed,
    Ignored,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// A variable or a function.
    Name(Arc<str>),
    Fresh,
    Literal(Literal),
    Bool(bool),
    Text(String),
    /// A constant, a constructor without brackets, or a function in a module.
    Path(Box<Path>),
    Construct(Box<Path>, Fields<Expr>),
    /// `Name { fields, ..base }`.
    Update(Box<Path>, Fields<Expr>, Box<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>, Option<Box<Expr>>),
    /// The name may be a number.
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    Lambda(Vec<Pattern>, Box<Expr>),
    Not(Box<Expr>),
    Negate(Box<Expr>),
    Cast(Box<Expr>, Scalar),
    Binary(Operator, Box<[Expr; 2]>),
    Choice(Vec<Expr>),
    If(Box<[Expr; 3]>),
    Match(Box<Expr>, Vec<Arm>),
    Narrow(Box<Expr>, Vec<Arm>),
    Block(Vec<Local>, Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operator {
    Primitive(Primitive),
    And,
    Or,
    Append,
    Differ,
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
}

impl Item {
    /// The name that it declares or defines.
    pub(crate) fn name(&self) -> Option<&Name> {
        match &self.kind {
            ItemKind::Type(TypeItem { name, .. })
            | ItemKind::Signature(Signature { name, .. })
            | ItemKind::Rule(Rule { name, .. })
            | ItemKind::Alias(Alias { name, .. })
            | ItemKind::Module(name, _) => Some(name),
            ItemKind::Constant(constant) => Some(&constant.0.name),
            ItemKind::Use(_) | ItemKind::Broken(_) => None,
        }
    }
}
