//! The types in the rules of the standard types that convert.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet, VecDeque};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;
use std::time::Duration;

use super::{Describe, Reading, Shape, Writing};

/// A row has the generics of its types besides the direction `D`, those types, and their shape.
macro_rules! describe {
    ($($generics:tt $($type:ty),+ => $shape:expr;)*) => {$($(describe!(@one $generics $type => $shape);)+)*};
    (@one [$($generics:tt)*] $type:ty => $shape:expr) => {
        #[diagnostic::do_not_recommend]
        impl<D, $($generics)*> Describe<D> for $type {
            const SHAPE: Shape = $shape;
        }
    };
}

const fn known(name: &'static str, arguments: &'static [Shape]) -> Shape {
    Shape::Named(name, arguments, None)
}

describe! {
    [] i8, i16, i32, i64, i128, isize, u8, u16, u32, u64, u128, usize => known("i64", &[]);
    [] bool => known("bool", &[]);
    [] char => known("char", &[]);
    [] f64 => known("f64", &[]);
    [] f32 => known("f32", &[]);
    [] str, String, Path, PathBuf => <[char] as Describe<D>>::SHAPE;
    [] Duration => known("Duration", &[]);
    [] () => Shape::Tuple(&[]);
    [T: Describe<D>] [T], Vec<T>, VecDeque<T> => Shape::List(&T::SHAPE);
    [T: Describe<D>, const N: usize] [T; N] => Shape::List(&T::SHAPE);
    [T: Describe<D> + ?Sized] &T, &mut T, Box<T>, Rc<T>, Arc<T> => T::SHAPE;
    [T: Describe<D> + ToOwned + ?Sized] Cow<'_, T> => T::SHAPE;
    [T: Describe<D>] Option<T> => known("Option", &[T::SHAPE]);
    [T: Describe<D>, E: Describe<D>] Result<T, E> => known("Result", &[T::SHAPE, E::SHAPE]);
    [K: Describe<D>, V: Describe<D>] BTreeMap<K, V> => known("Map", &[K::SHAPE, V::SHAPE]);
    [K: Describe<D>, V: Describe<D>, S] HashMap<K, V, S> => known("Map", &[K::SHAPE, V::SHAPE]);
    [T: Describe<D>] BTreeSet<T> => known("Set", &[T::SHAPE]);
    [T: Describe<D>, S] HashSet<T, S> => known("Set", &[T::SHAPE]);
}

#[cfg(feature = "serde")]
describe! {
    [] serde_json::Value => known("Json", &[]);
}

macro_rules! tuples {
    () => {};
    ($first:ident $($rest:ident)*) => {
        describe! {
            [$first: Describe<D>, $($rest: Describe<D>),*] ($first, $($rest),*) =>
                Shape::Tuple(&[$first::SHAPE, $($rest::SHAPE),*]);
        }
        tuples!($($rest)*);
    };
}

tuples!(A B C E F G H I J K L M);

/// How a builder is told of a type that only comes out of the rules.
#[diagnostic::do_not_recommend]
impl<T: Describe<Reading>> Describe<Writing> for fn() -> T {
    const SHAPE: Shape = T::SHAPE;
}
