//! The machine's tagged 64-bit word.
//!
//! ```text
//!              63            32 31          14 13     4 3  0
//! integer      value, 63 bits                              0
//! constructor  address          constructor    arity    0001
//! character    code point                               0011
//! object       address          size, 24 bits  kind     0101
//! host value   index                                    0111
//! reference    address                                  1001
//! forwarding   new address                              1011
//! thunk        address of its code                      1101
//! state        wait queue                      which    1111
//! ```
//!
//! A pointer carries the constructor and the size of what it points to, so data has no headers and a
//! match needs no load. An address is an index into the heap, which can therefore move and be copied.
//!
//! A *reference* points to a cell, the only mutable thing. A cell holds a thunk word followed by the
//! thunk's arguments, a state (an unbound variable, or a black hole: a thunk under evaluation), or any
//! other word, for which it then stands.

use crate::ir::types::ConstructorId;

/// An index into the heap.
pub(crate) type Address = usize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Word(pub u64);

/// The low four bits of every word that is not an integer.
pub(crate) mod tag {
    pub const CONSTRUCTOR: u64 = 1;
    pub const CHAR: u64 = 3;
    pub const OBJECT: u64 = 5;
    pub const HOST: u64 = 7;
    pub const REFERENCE: u64 = 9;
    pub const THUNK: u64 = 13;
    pub const STATE: u64 = 15;
    pub const FORWARD: u64 = 11;
}

/// What an object is, with its fields.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// An integer of more than 63 bits: `[high half, low half]`.
    Big,
    /// An `f64`: the halves of its [code](crate::term::Float::code).
    Float,
    /// `[code, captured..]`.
    Closure,
    /// A saved stack frame: `[next, code, contents, live slots..]`.
    Frame,
    /// A saved promise to update a thunk: `[next, thunk]`.
    Update,
    /// The right side of `&`, running while the left waits: a [scope](crate::machine::control::scopes::Scope).
    Join,
    /// A call that narrows until it can be simplified: a [scope](crate::machine::control::scopes::Scope).
    Watch,
    /// An entry of a wait queue: `[next, who, frames, cell, ticket]`.
    Waiter,
    /// One mutable word.
    Mutable,
    /// The [signal](crate::machine::control::dependents) of another thunk than the one that holds this: `[signal]`.
    Borrowed,
    /// The arguments of a goal, on their way into the heap.
    Arguments,
    /// A [disequality](crate::machine::constraints): `[variables, values, whether it is current]`.
    Differ,
}

impl Word {
    pub const ZERO: Self = Self(0);
    pub const FALSE: Self = Self::constructor(ConstructorId::FALSE, 0);
    pub const TRUE: Self = Self::constructor(ConstructorId::TRUE, 0);
    pub const NIL: Self = Self::constructor(ConstructorId::NIL, 0);
    pub const CONS: Self = Self::constructor(ConstructorId::CONS, 2);

    /// An unbound variable that nothing waits for.
    pub const UNBOUND: Self = Self(tag::STATE);
    /// A thunk under evaluation that nothing waits for.
    pub const BLACK_HOLE: Self = Self(1 << 4 | tag::STATE);
    /// A black hole at which a simplification has stopped.
    pub const WANTED_HOLE: Self = Self(2 << 4 | tag::STATE);
    /// During a collection, a cell that the trail names.
    pub const PINNED: Self = Self(3 << 4 | tag::STATE);
    pub const FORWARD: Self = Self(tag::FORWARD);
    pub const REFERENCE: Self = Self(tag::REFERENCE);
    pub const HOST: Self = Self(tag::HOST);
    pub const WAITER: Self = Self::object(Kind::Waiter, 5);

    /// `value`, if it fits in 63 bits.
    pub const fn small(value: i64) -> Option<Self> {
        match value.checked_mul(2) {
            Some(doubled) => Some(Self(doubled as u64)),
            None => None,
        }
    }

    /// A count or an index, as an integer.
    pub const fn count(value: usize) -> Self {
        Self((value as u64) << 1)
    }

    pub const fn char(value: char) -> Self {
        Self((value as u64) << 32 | tag::CHAR)
    }

    pub const fn boolean(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    /// A constant if `arity` is 0; otherwise it still needs an address.
    pub(crate) const fn constructor(id: ConstructorId, arity: usize) -> Self {
        Self((id.0 as u64) << 14 | (arity as u64) << 4 | tag::CONSTRUCTOR)
    }

    pub(crate) const fn object(kind: Kind, size: usize) -> Self {
        Self((size as u64) << 8 | (kind as u64) << 4 | tag::OBJECT)
    }

    /// The two fields of a [`Kind::Big`] or a [`Kind::Float`].
    pub const fn halves(value: i64) -> [Self; 2] {
        [Self(((value >> 32) << 1) as u64), Self((value as u32 as u64) << 1)]
    }

    /// The inverse of [`Self::halves`].
    #[inline(always)]
    pub(crate) const fn whole(high: Self, low: Self) -> i64 {
        high.as_small() << 32 | low.as_small()
    }

    /// Whether it is a large integer or a float.
    #[inline(always)]
    pub(crate) const fn is_boxed(self) -> bool {
        self.is(Kind::Big) || self.is(Kind::Float)
    }

    /// The same shape at another address.
    #[inline(always)]
    pub const fn at(self, address: Address) -> Self {
        Self((address as u64) << 32 | self.shape() as u64)
    }

    /// Everything but the address.
    #[inline(always)]
    pub const fn shape(self) -> u32 {
        self.0 as u32
    }

    #[inline(always)]
    pub const fn address(self) -> Address {
        (self.0 >> 32) as Address
    }

    /// One of [`tag`], or an even number for an integer.
    #[inline(always)]
    pub const fn tag(self) -> u64 {
        self.0 & 15
    }

    #[inline(always)]
    pub const fn is_small(self) -> bool {
        self.0 & 1 == 0
    }

    #[inline(always)]
    pub const fn is_reference(self) -> bool {
        self.shape() == Self::REFERENCE.shape()
    }

    #[inline(always)]
    pub const fn is_thunk(self) -> bool {
        self.tag() == tag::THUNK
    }

    /// Whether a cell with this content stands for it, rather than being a thunk or a state.
    #[inline(always)]
    pub const fn is_value(self) -> bool {
        self.0 & tag::THUNK != tag::THUNK
    }

    #[inline(always)]
    pub const fn is_unbound(self) -> bool {
        self.shape() == Self::UNBOUND.shape()
    }

    /// Whether it is a small integer, a character or a constant.
    #[inline(always)]
    pub const fn is_atom(self) -> bool {
        // A character differs from a constant in one bit of its tag.
        self.is_small() || self.0 & 0x3fff & !(tag::CHAR ^ tag::CONSTRUCTOR) == tag::CONSTRUCTOR
    }

    #[inline(always)]
    pub(crate) const fn is(self, kind: Kind) -> bool {
        self.0 & 0xff == (kind as u64) << 4 | tag::OBJECT
    }

    #[inline(always)]
    pub const fn as_small(self) -> i64 {
        self.0 as i64 >> 1
    }

    pub const fn as_count(self) -> usize {
        (self.0 >> 1) as usize
    }

    pub const fn constructor_id(self) -> ConstructorId {
        ConstructorId(self.shape() >> 14)
    }

    /// The number of fields of a constructor.
    #[inline(always)]
    pub const fn arity(self) -> usize {
        (self.shape() >> 4 & 0x3ff) as usize
    }

    /// The number of fields of an object.
    #[inline(always)]
    pub const fn size(self) -> usize {
        (self.shape() >> 8) as usize
    }

    /// The number of fields of a constructor or an object; 0 for any other word.
    #[inline(always)]
    pub const fn field_count(self) -> usize {
        match self.tag() {
            tag::CONSTRUCTOR => self.arity(),
            tag::OBJECT => self.size(),
            _ => 0,
        }
    }
}
