//! Conversions of pointers, tuples, `Option`, `Result` and `Duration`.

use std::any::type_name;
use std::borrow::Cow;
use std::rc::Rc;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use super::limits::{Level, with_room};
use super::{ConvertError, Fields, FromTerm, IntoTerm, construct};
use crate::term::{Symbol, Term};

macro_rules! pointers_into {
    ($($pointer:ty $(where $bound:path)? => $shared:expr,)*) => {$(
        impl<T: IntoTerm + ?Sized $(+ $bound)?> IntoTerm for $pointer {
            fn to_term(&self) -> Result<Term, ConvertError> {
                let shared: fn(&Self) -> bool = $shared;
                Level::writing_pointer(shared(self).then(|| (&raw const **self).addr()), || T::to_term(self))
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
    Cow<'_, T> where ToOwned => |_| false,
    Rc<T> => |pointer| Rc::strong_count(pointer) > 1,
    Arc<T> => |pointer| Arc::strong_count(pointer) > 1,
}

macro_rules! pointers_from {
    ($($pointer:ident: $levels:literal),*) => {$(
        impl<T: FromTerm> FromTerm for $pointer<T> {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                let _level = Level::reading(term, $levels)?;
                with_room(|| T::from_term(term)).map(Self::new)
            }
        }

        impl<T: FromTerm> FromTerm for $pointer<[T]> {
            fn from_term(term: &Term) -> Result<Self, ConvertError> {
                let _level = Level::reading(term, $levels)?;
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

pointers_from!(Box: 0, Rc: 1, Arc: 1);

impl<T: ToOwned<Owned: FromTerm> + ?Sized> FromTerm for Cow<'_, T> {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        T::Owned::from_term(term).map(Cow::Owned)
    }
}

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
        let fields = Fields::__of_derived::<Self>(term, "Option")?;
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
        let fields = Fields::__of_derived::<Self>(term, "Result")?;
        match (fields.constructor(), fields.count()) {
            ("Ok", 1) => fields.get(0).map(Ok),
            ("Err", 1) => fields.get(0).map(Err),
            _ => Err(fields.mismatch()),
        }
    }
}

const DURATION_FIELDS: [&str; 2] = ["secs", "nanos"];
static DURATION: LazyLock<Symbol> =
    LazyLock::new(|| Symbol::new("Duration").with_owner("Duration").with_fields(DURATION_FIELDS));

impl IntoTerm for Duration {
    fn to_term(&self) -> Result<Term, ConvertError> {
        construct(&*DURATION, &[&self.as_secs(), &self.subsec_nanos()])
    }
}

/// Whole seconds in `nanos` are carried over, as in [`Duration::new`].
impl FromTerm for Duration {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let fields = Fields::__of_derived::<Self>(term, "Duration")?;
        if fields.constructor() != "Duration" {
            return Err(fields.mismatch());
        }
        fields.expect_named(&DURATION_FIELDS)?;
        // Both are at most `i64::MAX`, so the sum fits.
        Ok(Self::from_secs(fields.named("secs")?) + Self::from_nanos(fields.named("nanos")?))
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
                let _fields = Fields::of_tuple(term, type_name::<Self>(), $count)?;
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
