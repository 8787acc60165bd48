//! Conversions of lists, text, pointers, tuples, `Option` and `Result`.

use std::any::type_name;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};

use super::limits::Level;
use super::{ConvertError, Fields, FromTerm, IntoTerm, construct};
use crate::term::{Symbol, Term};

/// Reads the items of `list`, which is to become a `rust_type`, and hands each to `keep`.
fn read_list<T: FromTerm>(list: &Term, rust_type: &str, mut keep: impl FnMut(T)) -> Result<(), ConvertError> {
    let level = Level::reading(list)?;
    let (mut rest, mut index) = (list, 0);
    while let Some((item, tail)) = rest.as_cons() {
        level.count(1)?;
        keep(T::from_term(item).map_err(|error| error.in_item(index))?);
        (rest, index) = (tail, index + 1);
    }
    match index {
        _ if rest.is_nil() => Ok(()),
        0 => Err(ConvertError::expected(rust_type, rest)),
        _ => Err(ConvertError::expected(rust_type, rest).in_tail(index)),
    }
}

impl<T: IntoTerm> IntoTerm for [T] {
    fn to_term(&self) -> Result<Term, ConvertError> {
        let _level = Level::writing(self.len())?;
        let mut items = Vec::with_capacity(self.len());
        for item in self {
            items.push(item.to_term().map_err(|error| error.in_item(items.len()))?);
        }
        Ok(Term::list(items))
    }
}

impl<T: IntoTerm> IntoTerm for Vec<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_slice().to_term()
    }
}

impl<T: FromTerm> FromTerm for Vec<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let mut items = Vec::new();
        read_list(term, type_name::<Self>(), |item| items.push(item))?;
        Ok(items)
    }
}

impl<T: IntoTerm, const N: usize> IntoTerm for [T; N] {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_slice().to_term()
    }
}

impl<T: FromTerm, const N: usize> FromTerm for [T; N] {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let mut items = Vec::new();
        read_list(term, type_name::<Self>(), |item| items.push(item))?;
        Self::try_from(items).map_err(|items| {
            ConvertError::mismatch::<Self>(term).because(format_args!("its length is {}", items.len()))
        })
    }
}

impl IntoTerm for str {
    fn to_term(&self) -> Result<Term, ConvertError> {
        let _level = Level::writing(self.chars().count())?;
        Ok(Term::text(self))
    }

    fn __text(&self) -> Option<&str> {
        Some(self)
    }
}

impl IntoTerm for String {
    fn to_term(&self) -> Result<Term, ConvertError> {
        self.as_str().to_term()
    }

    fn __text(&self) -> Option<&str> {
        Some(self)
    }
}

impl FromTerm for String {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        if let Some(text) = term.packed_text() {
            Level::reading(term)?.count(text.chars().count())?;
            return Ok(text.to_owned());
        }
        let mut text = String::new();
        read_list(term, "String", |character| text.push(character))?;
        Ok(text)
    }
}

macro_rules! pointers_into {
    ($($pointer:ty => $shared:expr,)*) => {$(
        impl<T: IntoTerm + ?Sized> IntoTerm for $pointer {
            fn to_term(&self) -> Result<Term, ConvertError> {
                let shared: fn(&Self) -> bool = $shared;
                let _level = Level::writing_pointer(shared(self).then(|| (&raw const **self).addr()))?;
                T::to_term(self)
            }

            fn __text(&self) -> Option<&str> {
                T::__text(self)
            }

            fn __with_columns(&self, visit: &mut dyn FnMut(&[&dyn IntoTerm])) -> bool {
                T::__with_columns(self, visit)
            }
        }
    )*};
}

pointers_into! {
    &T => |_| false,
    &mut T => |_| false,
    Box<T> => |_| false,
    Rc<T> => |pointer| Rc::strong_count(pointer) > 1,
    Arc<T> => |pointer| Arc::strong_count(pointer) > 1,
}

macro_rules! pointers_from {
    ($($pointer:ident)*) => {$(
        impl<T: FromTerm> FromTerm for $pointer<T> {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                let _level = Level::reading_pointer(term)?;
                T::from_term(term).map(Self::new)
            }
        }

        impl<T: FromTerm> FromTerm for $pointer<[T]> {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                Vec::from_term(term).map(Self::from)
            }
        }

        impl FromTerm for $pointer<str> {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                String::from_term(term).map(Self::from)
            }
        }
    )*};
}

pointers_from!(Box Rc Arc);

static NONE: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("None").with_owner("Option"));
static SOME: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("Some").with_owner("Option"));
static OK: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("Ok").with_owner("Result"));
static ERR: LazyLock<Symbol> = LazyLock::new(|| Symbol::new("Err").with_owner("Result"));

impl<T: IntoTerm> IntoTerm for Option<T> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        match self {
            None => construct(&*NONE, &[]),
            Some(value) => construct(&*SOME, &[value]),
        }
    }
}

impl<T: FromTerm> FromTerm for Option<T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let fields = Fields::of::<Self>(term, "Option")?;
        match (fields.constructor(), fields.count()) {
            ("None", 0) => Ok(None),
            ("Some", 1) => fields.get(0).map(Some),
            _ => Err(fields.mismatch()),
        }
    }
}

impl<T: IntoTerm, E: IntoTerm> IntoTerm for Result<T, E> {
    fn to_term(&self) -> Result<Term, ConvertError> {
        match self {
            Ok(value) => construct(&*OK, &[value]),
            Err(error) => construct(&*ERR, &[error]),
        }
    }
}

impl<T: FromTerm, E: FromTerm> FromTerm for Result<T, E> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let fields = Fields::of::<Self>(term, "Result")?;
        match (fields.constructor(), fields.count()) {
            ("Ok", 1) => fields.get(0).map(Ok),
            ("Err", 1) => fields.get(0).map(Err),
            _ => Err(fields.mismatch()),
        }
    }
}

macro_rules! tuples {
    ($($count:literal: ($($type:ident $index:tt)*))*) => {$(
        impl<$($type: IntoTerm),*> IntoTerm for ($($type,)*) {
            fn to_term(&self) -> Result<Term, ConvertError> {
                construct(Symbol::TUPLE, &[$(&self.$index),*])
            }

            fn __with_columns(&self, visit: &mut dyn FnMut(&[&dyn IntoTerm])) -> bool {
                visit(&[$(&self.$index),*]);
                true
            }
        }

        impl<$($type: FromTerm),*> FromTerm for ($($type,)*) {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                let _fields = Fields::of_tuple::<Self>(term, $count)?;
                Ok(($(_fields.get($index)?,)*))
            }
        }
    )*};
}

tuples! {
    0: ()
    1: (A 0)
    2: (A 0 B 1)
    3: (A 0 B 1 C 2)
    4: (A 0 B 1 C 2 D 3)
    5: (A 0 B 1 C 2 D 3 E 4)
    6: (A 0 B 1 C 2 D 3 E 4 F 5)
    7: (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    8: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
    9: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8)
    10: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9)
    11: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10)
    12: (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11)
}
