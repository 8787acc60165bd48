//! Rust functions that rules can call.

use std::error::Error;
use std::fmt;
use std::marker::PhantomData;
use std::sync::Arc;

use crate::convert::{FromTerm, IntoTerm};
use crate::machine::Fault;
use crate::machine::host::{Implementation, Replied};
use crate::term::Term;

/// What an `extern` function with results of type `T` returns if it does not always have one value.
///
/// ```
/// use flcore::{Program, Reply};
///
/// let program = Program::builder()
///     .text("extern fn divisor(i64) -> i64; extern fn number(String) -> i64;")
///     .function("divisor", |n: i64| Reply::each((1..=n).filter(move |d| n % d == 0)))
///     .function("number", |text: String| Reply::from_result(text.parse::<i64>()))
///     .build()?;
/// let divisors = program.query(r#"divisor(number("6"))"#)?.search().values::<i64>();
/// assert_eq!(divisors.collect::<Result<Vec<_>, _>>()?, [1, 2, 3, 6]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Reply<T>(Result<Replied, Fault>, PhantomData<fn() -> T>);

fn host_fault(error: impl Into<Box<dyn Error + Send + Sync>>) -> Fault {
    Fault::Host(error.into().into())
}

impl<T: IntoTerm> Reply<T> {
    /// One value.
    pub fn value(value: T) -> Self {
        Self(value.into_term().map(Replied::One).map_err(Fault::Result), PhantomData)
    }

    /// No value: this branch of the search fails.
    pub fn fail() -> Self {
        Self(Ok(Replied::None), PhantomData)
    }

    /// Ends the search with [`SearchError::Host`](crate::SearchError::Host).
    pub fn error(error: impl Into<Box<dyn Error + Send + Sync>>) -> Self {
        Self(Err(host_fault(error)), PhantomData)
    }

    /// A value or failure.
    pub fn from_option(value: Option<T>) -> Self {
        value.map_or_else(Self::fail, Self::value)
    }

    /// A value or an error.
    pub fn from_result(value: Result<T, impl Into<Box<dyn Error + Send + Sync>>>) -> Self {
        value.map_or_else(Self::error, Self::value)
    }

    /// A choice among values. Each is taken from the iterator when the search gets to it.
    pub fn each(values: impl IntoIterator<Item = T, IntoIter: Send + 'static>) -> Self
    where
        T: 'static,
    {
        Self::try_each(values.into_iter().map(Ok::<T, std::convert::Infallible>))
    }

    /// A choice among values, up to the first error.
    pub fn try_each<E>(values: impl IntoIterator<Item = Result<T, E>, IntoIter: Send + 'static>) -> Self
    where
        E: Into<Box<dyn Error + Send + Sync>>,
    {
        let terms =
            values.into_iter().map(|value| value.map_err(host_fault)?.into_term().map_err(Fault::Result));
        Self(Ok(Replied::Many(Box::new(terms))), PhantomData)
    }
}

impl<T> fmt::Debug for Reply<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reply").finish_non_exhaustive()
    }
}

/// What an `extern` function with results of type `T` may return: a `T`, or a [`Reply<T>`].
#[diagnostic::on_unimplemented(
    message = "an `extern` function cannot return `{Self}` here",
    note = "return the type in its signature, or a `flcore::Reply` of that type"
)]
pub trait IntoReply<T> {
    /// The reply that this stands for.
    fn into_reply(self) -> Reply<T>;
}

impl<T: IntoTerm> IntoReply<T> for T {
    fn into_reply(self) -> Reply<T> {
        Reply::value(self)
    }
}

impl<T: IntoTerm> IntoReply<T> for Reply<T> {
    fn into_reply(self) -> Self {
        self
    }
}

/// A function or closure of up to 12 parameters that can implement an `extern fn`.
///
/// Its parameters are [`FromTerm`] and its result is [`IntoReply`]. `Signature` is inferred.
pub trait HostFunction<Signature>: Send + Sync + 'static {
    #[doc(hidden)]
    fn into_implementation(self) -> Implementation;
}

macro_rules! host_function {
    ($($parameter:ident $index:tt)*) => {
        impl<Function, Returned, T, $($parameter: FromTerm),*> HostFunction<fn($($parameter),*) -> T> for Function
        where
            Function: Fn($($parameter),*) -> Returned + Send + Sync + 'static,
            Returned: IntoReply<T>,
        {
            fn into_implementation(self) -> Implementation {
                let call = move |_arguments: &[Term]| {
                    self($($parameter::from_term(&_arguments[$index]).map_err(Fault::Argument)?),*).into_reply().0
                };
                Implementation { arity: <[usize]>::len(&[$($index),*]), call: Arc::new(call) }
            }
        }
    };
}

host_function!();
host_function!(A 0);
host_function!(A 0 B 1);
host_function!(A 0 B 1 C 2);
host_function!(A 0 B 1 C 2 D 3);
host_function!(A 0 B 1 C 2 D 3 E 4);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10);
host_function!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
