//! Rules for [`flcore`] that are checked while your crate compiles.
//!
//! State a problem as functions, and call them from Rust with your own types. A call returns a lazy search,
//! because rules may have no answer or many, and may run other rules backwards.
//!
//! ```
//! flcore_macros::rules! {
//!     mod peano {
//!         enum Nat { Z, S(Nat) }
//!
//!         add(Z, n) => n;
//!         add(S(m), n) => S(add(m, n));
//!
//!         /// The number that gives this one when added to itself.
//!         pub fn half(Nat) -> Nat;
//!         half(n) if add(h, h) =:= n => h where free(h);
//!     }
//! }
//! use peano::Nat::{S, Z};
//!
//! let one = S(Box::new(Z));
//! assert_eq!(peano::half(S(Box::new(one.clone()))).next().unwrap()?, one);
//! assert!(peano::half(&one).next().is_none());
//! # Ok::<(), flcore::SearchError>(())
//! ```
//!
//! | macro | for |
//! | --- | --- |
//! | [`rules!`], [`include_rules!`] | a module with a typed function for each `pub fn` |
//! | [`IntoTerm`], [`FromTerm`] | passing your own structs and enums to rules, and reading them back |
//! | [`term!`] | building a term, perhaps with holes |
//!
//! # The path of flcore
//!
//! The generated code names `::flcore`, so your crate depends on both. If flcore is renamed or comes through
//! another crate, give each macro its path, with or without quotes. `$crate` may start it. For a module of
//! rules, it starts with a crate's name, `crate`, `self` or `super`.
//!
//! ```
//! # extern crate flcore as engine;
//! # extern crate core as flcore; // So nothing here compiles by way of `::flcore`.
//! use flcore_macros::{FromTerm, IntoTerm, rules, term};
//!
//! #[derive(Debug, PartialEq, IntoTerm, FromTerm)]
//! #[term(crate = engine)]
//! pub struct Point {
//!     x: i64,
//! }
//!
//! rules! {
//!     #[flcore(crate = engine)]
//!     #[host_types(Point)]
//!     mod plane {
//!         struct Point { x: i64 }
//! #       enum Side { Left, Right }
//! #       extern type Ink;
//! #       extern fn blend<T>(Ink, T) -> T;
//! #       pub fn same<T>(T, [Side], String) -> T;
//! #       same(x, _, _) => x;
//!         pub fn right(Point) -> Point;
//!         right(Point { x }) => Point { x: x + 1 };
//!     }
//! }
//! # #[derive(Clone, IntoTerm, FromTerm)]
//! # #[term(opaque, crate = "engine")]
//! # pub struct Ink;
//! # fn blend(_: Ink, other: engine::Term) -> engine::Term { other }
//!
//! fn main() {
//!     assert_eq!(plane::right(Point { x: 1 }).next().unwrap().unwrap(), Point { x: 2 });
//!     assert_eq!(term!(crate = engine, [Some(1), .._0]).to_string(), "[Some(1), .._0]");
//! #   assert_eq!(term!(crate = engine, (#(1), 'a', "b", true, [])).arguments().len(), 5);
//! }
//! ```

mod derive;
mod parts;
mod root;
mod rules;
mod symbol;
mod term;

use proc_macro::TokenStream;

/// Makes a Rust module of rules, which are checked while your crate compiles.
///
/// ```
/// flcore_macros::rules! {
///     pub mod lists {
///         /// Every way to cut a list in two.
///         pub fn split([i64]) -> ([i64], [i64]);
///         split(zs) if xs ++ ys =:= zs => (xs, ys) where free(xs, ys);
///     }
/// }
///
/// let (front, back) = lists::split(vec![1, 2, 3]).nth(1).unwrap()?;
/// assert_eq!((front, back), (vec![1], vec![2, 3]));
/// # Ok::<(), flcore::SearchError>(())
/// ```
///
/// # What the module holds
///
/// | in the rules | in Rust |
/// | --- | --- |
/// | all of them | `program()`, which returns the [`flcore::Program`] |
/// | `pub fn f(A) -> R;` | a function `f` that returns a [`flcore::Search`] for values of `R` |
/// | `enum`, `struct` | a public type with the same doc comments, its derives, and the conversions |
/// | `extern type T;` | `super::T`, which has `#[term(opaque)]`; or `f32` or `f64` itself |
/// | `extern fn f(A) -> R;` | a call of `super::f`, which returns `R` or a [`flcore::Reply`] |
///
/// `[T]` is `Vec<T>`, `Map` and `Set` are `BTreeMap` and `BTreeSet`, and `Json` is `serde_json::Value`. `Option`,
/// `Result` and `Duration` are Rust's. A function takes text as `impl AsRef<str>`, a list as `impl AsRef<[T]>`,
/// a declared type as `impl Borrow<T>`, and the hashed maps and sets too. The Rust side of
/// an `extern fn` takes each argument by value or by reference, and a type parameter as a [`flcore::Term`].
///
/// A declared type is `Clone`, `Debug`, `PartialEq`, `Eq` and `Hash`, as far as its fields are known to be.
/// One that is part of a key is `Ord` too. It has a `Box` wherever it would otherwise contain itself, and loses any type parameter that no field
/// uses. One that Rust cannot express, say because it holds a function, stays inside the rules.
///
/// `super` does not reach into a function's body, so what the rules use must be an item of a module.
///
/// # Within `macro_rules!`
///
/// Variables are hygienic as in Rust: one that a macro binds and one that its caller binds are different,
/// whatever their names. `program()` has a number after one of two such names. A name that means neither a
/// variable of its own expansion nor a function, which Rust would reject, means the nearest variable.
///
/// # Attributes of the module
///
/// | attribute | meaning |
/// | --- | --- |
/// | `#[host_types(User, model::Role)]` | the declared types of these names are these existing Rust types |
/// | `#[warn(rules)]`, `#[deny(rules)]` | a declaration that differs from its derived host type is a warning, or an error |
/// | `#[interpreted]` | the rules run as bytecode and not as native code, for the shortest build |
/// | `#[flcore(crate = path)]` | flcore has [this path](crate#the-path-of-flcore) |
/// | `#[optimize]` | the rules go through `flpe::optimize` first |
///
/// Any other attribute stays on the module. `#[specialize]` on a function in the rules partially evaluates
/// that function. Neither transformation changes an answer; `program()` has the transformed rules.
///
/// ```
/// use flcore_macros::{FromTerm, IntoTerm, rules};
///
/// #[derive(IntoTerm, FromTerm)]
/// pub struct User {
///     name: String,
///     age: u8,
/// }
///
/// fn shout(text: &str) -> String {
///     text.to_uppercase()
/// }
///
/// rules! {
///     #[host_types(User)]
///     mod door {
///         struct User { name: String, age: i64 }
///         extern fn shout(String) -> String;
///
///         pub fn admit([User]) -> String;
///         admit(users) if user.age >= 18 => shout(user.name) where user = any_of(users);
///     }
/// }
///
/// fn main() {
///     let users = [User { name: "Ada".into(), age: 36 }, User { name: "Tim".into(), age: 9 }];
///     assert_eq!(door::admit(&users).collect::<Result<Vec<_>, _>>().unwrap(), ["ADA"]);
/// }
/// ```
#[proc_macro]
pub fn rules(input: TokenStream) -> TokenStream {
    rules::inline(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// [`rules!`] for rules in files.
///
/// The paths start at the crate's root, where its `Cargo.toml` is. The files make one program, and are part
/// of the binary. Editing one rebuilds the crate.
///
/// ```
/// flcore_macros::include_rules!(pub mod queens, "tests/rules/queens.fl", "tests/rules/permute.fl");
///
/// assert_eq!(queens::solve(4).next().unwrap()?.len(), 4);
/// # Ok::<(), flcore::SearchError>(())
/// ```
#[proc_macro]
pub fn include_rules(input: TokenStream) -> TokenStream {
    rules::included(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Derives [`flcore::IntoTerm`] for a struct or an enum.
///
/// A struct or a variant becomes the constructor of the same name, with the same field names. Each type
/// parameter must be `IntoTerm` too.
///
/// With `#[term(opaque)]`, a type that is `Clone + Send + Sync + 'static` becomes an opaque value named
/// after it instead. Rules declare it with `extern type`, and pass it along untouched.
///
/// ```
/// use flcore::IntoTerm;
/// use flcore_macros::IntoTerm;
///
/// #[derive(IntoTerm)]
/// enum Shape {
///     Circle { radius: u32, ink: Ink },
/// }
///
/// #[derive(Clone, IntoTerm)]
/// #[term(opaque)]
/// struct Ink(f32, f32, f32);
///
/// let circle = Shape::Circle { radius: 2, ink: Ink(0.0, 0.5, 1.0) };
/// assert_eq!(circle.into_term()?.to_string(), "Circle { radius: 2, ink: <Ink> }");
/// # Ok::<(), flcore::ConvertError>(())
/// ```
#[proc_macro_derive(IntoTerm, attributes(term))]
pub fn derive_into_term(input: TokenStream) -> TokenStream {
    derive::expand(input.into(), derive::into_term).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Derives [`flcore::FromTerm`] for a struct or an enum.
///
/// Constructors are matched by name, and so are named fields, in any order. A term that says which type it
/// belongs to, as answers do, must name this one. `#[term(opaque)]` is as for [`IntoTerm`].
///
/// ```
/// use flcore::FromTerm;
/// use flcore_macros::{FromTerm, term};
///
/// #[derive(Debug, PartialEq, FromTerm)]
/// struct Point {
///     x: i32,
///     y: i32,
/// }
///
/// assert_eq!(Point::from_term(&term!(Point { y: 2, x: 1 })), Ok(Point { x: 1, y: 2 }));
/// let error = Point::from_term(&term!(Point { x: 1, y: 'a' })).unwrap_err();
/// assert_eq!(error.to_string(), "at `Point.y`: expected `i32`, found `'a'` of type `char`");
/// ```
#[proc_macro_derive(FromTerm, attributes(term))]
pub fn derive_from_term(input: TokenStream) -> TokenStream {
    derive::expand(input.into(), derive::from_term).unwrap_or_else(syn::Error::into_compile_error).into()
}

/// Builds a [`flcore::Term`], written as answers are printed.
///
/// | syntax | term |
/// | --- | --- |
/// | `-3`, `'é'`, `"text"`, `true` | a literal |
/// | `Leaf`, `Tree::Leaf`, `Node(a, b)`, `Point { x: a, y: b }` | a constructor |
/// | `add(a, b)`, `zero()` | an application of a lower-case symbol; nothing is evaluated |
/// | `()`, `(a,)`, `(a, b)`, `[a, b]`, `[a, ..rest]` | a tuple or a list |
/// | `_0`, `_1` | the logic variable with that number |
/// | `#name`, `#(expression)` | a Rust value, which is borrowed |
///
/// The macro cannot fail, so it splices only what always converts: terms, variables, opaque values, `bool`,
/// `char`, text, integer types that fit in `i64`, and lists of those. For any other value,
/// write `#(value.to_term()?)`.
///
/// Named fields keep the order in which they are written, and that order counts when terms are compared.
///
/// ```
/// use flcore_macros::term;
///
/// let (label, rest) = ("root", term!([2, .._0]));
/// let tree = term!(Node(Leaf, #label, [#(3 - 2), ..#rest]));
/// assert_eq!(tree.to_string(), r#"Node(Leaf, "root", [1, 2, .._0])"#);
/// ```
#[proc_macro]
pub fn term(input: TokenStream) -> TokenStream {
    term::expand(input.into()).unwrap_or_else(syn::Error::into_compile_error).into()
}
