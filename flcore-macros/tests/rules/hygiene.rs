//! Variables of different expansions are different, as in Rust.

use crate::all;

macro_rules! capturing {
    ($v:ident, $e:expr, $sum:ident, $($shorthand:tt)*) => {
        flcore_macros::rules! {
            #[interpreted]
            mod apart {
                struct Point { k: i64 }

                pub fn binders(i64) -> [i64];
                binders($v) => [
                    { let k = 100; k + $e },
                    (|k| k + $e)(200),
                    match [300] { [k] if k > $e => k + $e, _ => 0 },
                    { free(k); if k =:= 400 { k + $e } else { 0 } },
                    { let Point { k } = Point { k: 500 }; (Point { k }).k + (Point { $($shorthand)* }).k },
                    k + $e + k_1,
                ] where k = 600, k_1 = 1000;

                pub fn both(i64, i64) -> i64;
                both(k, $v) => k - $e;

                pub fn calls([i64]) -> i64;
                calls($sum) => sum($sum ++ []);
            }
        }
    };
}

capturing!(k, k * k, sum, k);

#[test]
fn a_macros_variable_does_not_capture_its_callers() {
    assert_eq!(all(apart::binders(3)), [[109, 209, 309, 409, 503, 1609]]);
}

#[test]
fn two_parameters_of_one_name_are_not_a_repetition() {
    assert_eq!(all(apart::both(10, 2)), [6]);
}

#[test]
fn a_callers_variable_does_not_hide_a_function() {
    assert_eq!(all(apart::calls([1, 2])), [3]);
}

macro_rules! layered {
    ([$($bound:tt)*] [$($sum:tt)*]) => {
        flcore_macros::rules! { #[interpreted] mod layers { pub fn f() -> i64; f() => { $($bound)* 0 $($sum)* }; } }
    };
    ([$($bound:tt)*] [$($sum:tt)*] $first:literal $($rest:literal)*) => {
        layered!([$($bound)* let x = $first;] [$($sum)* + x] $($rest)*);
    };
}

layered!([] [] 1 20 300);

#[test]
fn each_expansion_of_one_macro_has_its_own_variables() {
    assert_eq!(all(layers::f()), [321]);
}

macro_rules! open {
    ($e:expr) => {
        flcore_macros::rules! { #[interpreted] mod reached { pub fn f(i64) -> i64; f(x) => $e; } }
    };
}

open!(x + 1);

#[test]
fn a_name_that_means_nothing_else_is_the_nearest_variable() {
    assert_eq!(all(reached::f(1)), [2]);
}
