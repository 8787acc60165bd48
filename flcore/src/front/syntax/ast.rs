//! Programs as they are written, with names not yet resolved.

use std::sync::Arc;

use crate::ir::builtins::Scalar;
use crate::ir::rules::{Literal, Primitive};
use crate::ir::types::TypeKind;
use crate::source::Span;

/// An identifier, without its `r#`.
#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub(crate) text: Arc<str>,
    pub(crate) span: Span,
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
    pub(crate) preface: Preface,
    pub(crate) kind: ItemKind,
}

#[derive(Clone, Debug)]
pub(crate) enum ItemKind {
    Type(TypeItem),
    Signature(Signature),
    Rule(Rule),
    /// Text whose syntax error has been reported, with the names that it may have been meant to declare.
    Broken(Vec<Arc<str>>),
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

/// `Leaf` or `Tree::Leaf`.
#[derive(Clone, Debug)]
pub(crate) struct Path {
    pub(crate) owner: Option<Name>,
    pub(crate) name: Name,
}

impl Path {
    pub(crate) fn span(&self) -> Span {
        self.owner.as_ref().map_or(self.name.span, |owner| owner.span.to(self.name.span))
    }
}

/// A type, pattern or expression. It knows its depth, so that passes can ask for enough stack.
#[derive(Clone, Debug)]
pub(crate) struct Node<K> {
    pub(crate) kind: K,
    pub(crate) span: Span,
    depth: u32,
}

pub(crate) type Type = Node<TypeForm>;
pub(crate) type Pattern = Node<PatternKind>;
pub(crate) type Expr = Node<ExprKind>;

/// The form of a [`Node`].
pub(crate) trait Form {
    /// The depth of its deepest part, once it has become [rules](crate::rules).
    fn inner_depth(&self) -> usize;
}

impl<K: Form> Node<K> {
    pub(crate) fn new(kind: K, span: Span) -> Self {
        let depth = u32::try_from(kind.inner_depth() + 1).unwrap_or(u32::MAX);
        Self { kind, span, depth }
    }

    pub(crate) fn depth(&self) -> usize {
        self.depth as usize
    }
}

#[derive(Clone, Debug)]
pub(crate) enum TypeForm {
    /// A built-in type, a declared one, or a type parameter.
    Named(Name, Vec<Type>),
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
    Construct(Box<Path>, Fields<Expr>),
    Tuple(Vec<Expr>),
    List(Vec<Expr>, Option<Box<Expr>>),
    Field(Box<Expr>, Name),
    Call(Box<Expr>, Vec<Expr>),
    /// A parameter may be named `_`.
    Lambda(Vec<Name>, Box<Expr>),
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
}

#[derive(Clone, Debug)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Expr>,
    pub(crate) body: Expr,
}

fn deepest<'a, K: Form + 'a>(nodes: impl IntoIterator<Item = &'a Node<K>>) -> usize {
    nodes.into_iter().map(Node::depth).max().unwrap_or(0)
}

fn deepest_local(locals: &[Local]) -> usize {
    let depths = locals.iter().map(|local| match local {
        Local::Let(pattern, value) => pattern.depth().max(value.depth()),
        Local::Free(_) => 0,
    });
    depths.max().unwrap_or(0)
}

impl Item {
    /// The depth of its deepest type, pattern or expression.
    pub(crate) fn depth(&self) -> usize {
        match &self.kind {
            ItemKind::Type(item) => {
                deepest(item.variants.iter().flat_map(|variant| variant.fields.iter()).map(|field| &field.ty))
            }
            ItemKind::Signature(signature) => deepest(&signature.parameters).max(signature.result.depth()),
            ItemKind::Rule(rule) => deepest(rule.guard.iter().chain([&rule.body]))
                .max(deepest(&rule.patterns))
                .max(deepest_local(&rule.locals)),
            ItemKind::Broken(_) => 0,
        }
    }

    /// The name that it declares or defines.
    pub(crate) fn name(&self) -> Option<&Name> {
        match &self.kind {
            ItemKind::Type(TypeItem { name, .. })
            | ItemKind::Signature(Signature { name, .. })
            | ItemKind::Rule(Rule { name, .. }) => Some(name),
            ItemKind::Broken(_) => None,
        }
    }
}

impl Form for TypeForm {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Named(_, parts) | Self::Tuple(parts) => deepest(parts),
            Self::List(item) => item.depth(),
            Self::Function(parameters, result) => deepest(parameters).max(result.depth()),
        }
    }
}

impl Form for PatternKind {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Wildcard | Self::Var(_) | Self::Literal(_) | Self::Bool(_) => 0,
            Self::Text(text) => text.chars().count(),
            Self::Construct(_, fields, rest) => {
                deepest(fields.iter()).max(usize::from(*rest == Rest::Ignored))
            }
            Self::Tuple(parts) => deepest(parts),
            // Each item lies one cell deeper than the one before it.
            Self::List(items, tail) => {
                let end = tail.as_deref().map_or(1, Node::depth);
                items.iter().rev().fold(end, |rest, item| rest.max(item.depth()) + 1) - 1
            }
        }
    }
}

impl Form for ExprKind {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Name(_) | Self::Fresh | Self::Literal(_) | Self::Bool(_) => 0,
            Self::Text(_) => 1,
            Self::Construct(_, fields) => deepest(fields.iter()),
            Self::Tuple(parts) | Self::Choice(parts) => deepest(parts),
            Self::List(items, tail) => deepest(items.iter().chain(tail.as_deref())),
            Self::Cast(inner, _) => inner.depth(),
            Self::Field(inner, _) | Self::Lambda(_, inner) | Self::Not(inner) | Self::Negate(inner) => {
                inner.depth()
            }
            Self::Call(callee, arguments) => callee.depth().max(deepest(arguments)),
            Self::Binary(_, operands) => deepest(&**operands),
            Self::If(parts) => deepest(&**parts),
            Self::Match(subject, arms) | Self::Narrow(subject, arms) => arms
                .iter()
                .map(|arm| arm.pattern.depth().max(deepest(arm.guard.iter().chain([&arm.body]))))
                .fold(subject.depth(), usize::max),
            Self::Block(locals, body) => deepest_local(locals).max(body.depth()),
        }
    }
}
