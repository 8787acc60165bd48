//! Types and their declarations, shared by [rules](crate::rules) and the [flat form](crate::flat).

mod display;
pub(crate) mod modules;
pub(crate) mod parts;

use std::sync::Arc;

pub(crate) use self::modules::{Import, join_path, path_within, split_path};
use crate::source::Span;

/// Declares a public index type.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// The identifier at `index`.
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            /// The position in the table that this identifier points into.
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}
pub(crate) use index_type;

index_type! {
    /// An index into [`Declarations::types`].
    TypeId
}

index_type! {
    /// An index into [`Declarations::constructors`]. Constructors of one type have consecutive
    /// identifiers in declaration order, which is also the order in which they compare.
    ConstructorId
}

impl ConstructorId {
    /// `false`.
    pub const FALSE: Self = Self(0);
    /// `true`.
    pub const TRUE: Self = Self(1);
    /// `[]`.
    pub const NIL: Self = Self(2);
    /// `[head, ..tail]`.
    pub const CONS: Self = Self(3);
    /// A tuple of any size, `()` included.
    pub const TUPLE: Self = Self(4);
    /// How many constructors are built in. Declared ones follow them.
    pub(crate) const BUILT_IN: usize = 5;

    // Those of the prelude that the machine knows.
    pub(crate) const NONE: Self = Self(5);
    pub(crate) const SOME: Self = Self(6);
    pub(crate) const EMPTY_MAP: Self = Self(9);
    pub(crate) const MAP: Self = Self(10);
    pub(crate) const SET: Self = Self(11);

    /// Whether only the library may name it, in a program that has the prelude.
    pub(crate) fn is_hidden(self) -> bool {
        matches!(self, Self::EMPTY_MAP | Self::MAP | Self::SET)
    }
}

/// The most fields that a constructor or a tuple may have, and the most parameters of a function.
pub const MAX_ARITY: usize = 1023;

/// The most constructors that one program may declare.
pub const MAX_CONSTRUCTORS: usize = 1 << 18;

/// A type of the rule language. `String` is a list of [`Type::Char`].
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Type {
    /// `i64`.
    Int,
    /// `bool`.
    Bool,
    /// `char`.
    Char,
    /// `[T]`.
    List(Arc<Type>),
    /// `(A, B)`.
    Tuple(Arc<[Type]>),
    /// `fn(A, B) -> R`.
    Function(Arc<[Type]>, Arc<Type>),
    /// A declared type with its arguments.
    Named(TypeId, Arc<[Type]>),
    /// A type parameter of the enclosing declaration or signature, by position.
    Parameter(u32),
    /// `f64`.
    Float,
}

impl Type {
    /// How many levels it has.
    pub(crate) fn depth(&self) -> usize {
        crate::source::preorder::depth(self, |ty, visit| ty.for_each_part(visit))
    }

    /// Calls `visit` on each direct part, from left to right.
    pub(crate) fn for_each_part<'a>(&'a self, mut visit: impl FnMut(&'a Self)) {
        match self {
            Self::Int | Self::Float | Self::Bool | Self::Char | Self::Parameter(_) => {}
            Self::List(item) => visit(item),
            Self::Tuple(parts) | Self::Named(_, parts) => parts.iter().for_each(visit),
            Self::Function(parameters, result) => parameters.iter().chain([&**result]).for_each(visit),
        }
    }
}

/// The type of a function, declared or inferred.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Signature {
    /// The names of the type parameters.
    pub generics: Vec<Arc<str>>,
    /// The type of each parameter.
    pub parameters: Vec<Type>,
    /// The type of the result.
    pub result: Type,
}

/// Where a declaration comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// The prelude. A program's own names shadow these.
    Prelude,
    /// The program's own sources.
    Program,
}

/// Which keyword declared a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind {
    /// `enum`.
    Enum,
    /// `struct`: one constructor, named as the type.
    Struct,
    /// `extern type`: an opaque host value, with no constructors.
    Extern,
}

/// A declared type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TypeDeclaration {
    /// Its name, without the path of its module.
    pub name: Arc<str>,
    /// That path, which is empty outside all modules.
    pub(crate) module: Arc<str>,
    /// Which keyword declared it.
    pub kind: TypeKind,
    /// The names of its type parameters.
    pub generics: Vec<Arc<str>>,
    /// Its constructors, in declaration order.
    pub constructors: Vec<ConstructorId>,
    /// `#[strict]`: evaluating a value of it evaluates each field as far as its constructor.
    pub strict: bool,
    /// Where it comes from.
    pub origin: Origin,
    /// The place of its name.
    pub span: Span,
}

/// A constructor of a declared or built-in type.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constructor {
    /// Its name, without the type's.
    pub name: Arc<str>,
    /// The type that declares it; `None` for a built-in one.
    pub owner: Option<TypeId>,
    /// The types of its fields, over the owner's parameters. Empty for a built-in one.
    pub fields: Vec<Type>,
    /// The names of its fields, if it was declared with braces.
    pub field_names: Option<Vec<Arc<str>>>,
    /// The place of its name.
    pub span: Span,
}

/// The types and constructors of a program, the prelude's included.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Declarations {
    /// Indexed by [`TypeId`].
    pub types: Vec<TypeDeclaration>,
    /// Indexed by [`ConstructorId`].
    pub constructors: Vec<Constructor>,
    /// The path of each module, after that of the module around it.
    pub(crate) modules: Vec<Arc<str>>,
    pub(crate) imports: Vec<Import>,
}

impl Declarations {
    /// Whether a constructor belongs to a [strict](TypeDeclaration::strict) type.
    pub fn is_strict(&self, constructor: ConstructorId) -> bool {
        self.constructors[constructor.index()].owner.is_some_and(|owner| self.types[owner.index()].strict)
    }
}

impl Default for Declarations {
    fn default() -> Self {
        let names: [&str; ConstructorId::BUILT_IN] = ["false", "true", "[]", "[..]", "()"];
        let constructors = names.map(|name| Constructor {
            name: name.into(),
            owner: None,
            fields: Vec::new(),
            field_names: None,
            span: Span::default(),
        });
        Self {
            types: Vec::new(),
            constructors: constructors.into(),
            modules: Vec::new(),
            imports: Vec::new(),
        }
    }
}
