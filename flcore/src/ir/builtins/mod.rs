//! The table of built-in functions: all that is computed on numbers and characters.
//!
//! The checker declares each named row as a function of the prelude. Both back ends, the transformers and
//! the cost semantics compute it through the row, and Prolog output and general narrowing refuse it by name.

mod operators;

use std::fmt;

use RuntimeErrorKind::{DivisionByZero, NoSuchChar, OutOfRange, Overflow};
use Scalar::{Bool, Char, Float, Int};
pub use operators::{Arithmetic, Comparison, Primitive};

use crate::term;

/// A function that is computed, rather than defined by rules. It evaluates its one or two arguments from
/// the left, and then waits until they are known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Builtin(pub(crate) u8);

/// The type of an argument or a result. A row sees a character as its code point, a `bool` as 0 or 1, and a
/// float as its [code](term::Float::code).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scalar {
    Int,
    Float,
    Char,
    /// Only of results.
    Bool,
}

impl Scalar {
    pub fn name(self) -> &'static str {
        ["i64", "f64", "char", "bool"][self as usize]
    }
}

type Computed = Result<i64, RuntimeErrorKind>;

/// A function of one parameter is given its argument twice.
struct Row(&'static str, &'static [Scalar], Scalar, fn(i64, i64) -> Computed);

/// The first rows are the operators, in the order of [`Arithmetic`], on `i64` and then on `f64`.
const TABLE: &[Row] = &[
    Row("+", &[Int, Int], Int, |a, b| a.checked_add(b).ok_or(Overflow)),
    Row("-", &[Int, Int], Int, |a, b| a.checked_sub(b).ok_or(Overflow)),
    Row("*", &[Int, Int], Int, |a, b| a.checked_mul(b).ok_or(Overflow)),
    Row("/", &[Int, Int], Int, |a, b| a.checked_div(divisor(b)?).ok_or(Overflow)),
    Row("%", &[Int, Int], Int, |a, b| a.checked_rem(divisor(b)?).ok_or(Overflow)),
    Row("Float::add", &[Float, Float], Float, |a, b| code(float(a) + float(b))),
    Row("Float::sub", &[Float, Float], Float, |a, b| code(float(a) - float(b))),
    Row("Float::mul", &[Float, Float], Float, |a, b| code(float(a) * float(b))),
    Row("Float::div", &[Float, Float], Float, |a, b| code(float(a) / float(b))),
    Row("Float::rem", &[Float, Float], Float, |a, b| code(float(a) % float(b))),
    Row("pow", &[Int, Int], Int, |a, b| a.checked_pow(exponent(b)?).ok_or(Overflow)),
    Row("rem_euclid", &[Int, Int], Int, |a, b| a.checked_rem_euclid(divisor(b)?).ok_or(Overflow)),
    Row("bit_and", &[Int, Int], Int, |a, b| Ok(a & b)),
    Row("bit_or", &[Int, Int], Int, |a, b| Ok(a | b)),
    Row("bit_xor", &[Int, Int], Int, |a, b| Ok(a ^ b)),
    Row("shl", &[Int, Int], Int, |a, b| Ok(a << distance(b)?)),
    Row("shr", &[Int, Int], Int, |a, b| Ok(a >> distance(b)?)),
    Row("is_digit", &[Char], Bool, |c, _| is(c, |c| c.is_ascii_digit())),
    Row("is_alphabetic", &[Char], Bool, |c, _| is(c, char::is_alphabetic)),
    Row("is_whitespace", &[Char], Bool, |c, _| is(c, char::is_whitespace)),
    Row("sqrt", &[Float], Float, |x, _| code(float(x).sqrt())),
    Row("floor", &[Float], Float, |x, _| code(float(x).floor())),
    Row("ceil", &[Float], Float, |x, _| code(float(x).ceil())),
    Row("round", &[Float], Float, |x, _| code(float(x).round())),
    Row("exp", &[Float], Float, |x, _| code(float(x).exp())),
    Row("ln", &[Float], Float, |x, _| code(float(x).ln())),
    // The casts. The first to each type is the one for an operand of which inference knows nothing.
    Row("Cast::char_to_i64", &[Char], Int, |c, _| Ok(c)),
    Row("Cast::f64_to_i64", &[Float], Int, |x, _| Ok(float(x) as i64)),
    Row("Cast::i64_to_i64", &[Int], Int, |n, _| Ok(n)),
    Row("Cast::i64_to_f64", &[Int], Float, |n, _| code(n as f64)),
    Row("Cast::f64_to_f64", &[Float], Float, |x, _| Ok(x)),
    Row("Cast::i64_to_char", &[Int], Char, |n, _| {
        u32::try_from(n).ok().and_then(char::from_u32).map(|_| n).ok_or(NoSuchChar)
    }),
    Row("Cast::char_to_char", &[Char], Char, |c, _| Ok(c)),
];

#[inline]
fn float(code: i64) -> f64 {
    term::Float::from_code(code).get()
}

#[inline]
fn code(value: f64) -> Computed {
    Ok(term::Float::new(value).code())
}

#[inline]
fn divisor(number: i64) -> Computed {
    if number == 0 { Err(DivisionByZero) } else { Ok(number) }
}

/// Beyond 64, only its parity matters: all but 0, 1 and -1 overflow.
#[inline]
fn exponent(number: i64) -> Result<u32, RuntimeErrorKind> {
    u32::try_from(number.min(64 + (number & 1))).map_err(|_| OutOfRange)
}

#[inline]
fn distance(bits: i64) -> Computed {
    if (0..64).contains(&bits) { Ok(bits) } else { Err(OutOfRange) }
}

#[inline]
fn is(code: i64, test: fn(char) -> bool) -> Computed {
    Ok(char::from_u32(code as u32).is_some_and(test).into())
}

impl Builtin {
    /// The rows that programs call by name.
    pub(crate) fn named() -> impl Iterator<Item = Self> {
        (0..TABLE.len() as u8).map(Self).filter(|row| Primitive::with_sign(row.name()).is_none())
    }

    /// The rows that `as` stands for.
    pub(crate) fn casts_to(target: Scalar) -> impl Iterator<Item = Self> {
        Self::named().filter(move |row| row.is_cast() && row.result() == target)
    }

    pub(crate) fn has_float(self) -> bool {
        self.result() == Float || self.parameters().contains(&Float)
    }

    pub(crate) fn is_cast(self) -> bool {
        self.name().starts_with("Cast::")
    }

    /// The name of the function, or the sign of the operator.
    pub fn name(self) -> &'static str {
        TABLE[usize::from(self.0)].0
    }

    #[inline(always)]
    pub(crate) fn parameters(self) -> &'static [Scalar] {
        TABLE[usize::from(self.0)].1
    }

    #[inline(always)]
    pub(crate) fn result(self) -> Scalar {
        TABLE[usize::from(self.0)].2
    }

    /// Its value on the first and the last of its arguments, each of which `read` takes as the type that is
    /// needed.
    #[inline(always)]
    pub(crate) fn compute<T>(
        self,
        [first, last]: [T; 2],
        read: impl Fn(T, Scalar) -> Option<i64>,
    ) -> Computed {
        let types = self.parameters();
        let operands = read(first, types[0]).zip(read(last, types[types.len() - 1]));
        operands.map_or(Err(RuntimeErrorKind::Type), |(a, b)| TABLE[usize::from(self.0)].3(a, b))
    }
}

impl fmt::Debug for Builtin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Builtin").field(&self.name()).finish()
    }
}

/// The kinds of [`RuntimeError`](crate::RuntimeError).
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RuntimeErrorKind {
    /// A result does not fit in an `i64`.
    #[error("arithmetic overflow: the result does not fit in `i64`")]
    Overflow,
    /// `/` or `%` by zero.
    #[error("division by zero")]
    DivisionByZero,
    /// Functions or opaque values were compared or unified.
    #[error("functions and opaque values cannot be compared or unified")]
    Incomparable,
    /// Data from the host does not have the type that the rules give it.
    #[error("a value from the host has another type than it is used at")]
    Type,
    /// An `extern` function was called that has no implementation.
    #[error("this `extern` function has no implementation")]
    Unimplemented,
    /// An `extern` function panicked.
    #[error("the host panicked")]
    Panic,
    /// A [`Part`](crate::Part) is not one of this query's.
    #[error("this part is not from a search of the same query and program")]
    ForeignPart,
    /// `pow` got a negative exponent, or `shl` or `shr` a distance that is not from 0 to 63.
    #[error("an exponent is negative, or a shift is not by 0 to 63 bits")]
    OutOfRange,
    /// A stored function was called in a search without [facts](crate::Search::facts), or with another program's.
    #[error("the search has no facts for this program")]
    Facts,
    /// A tabled call depends on itself through `values` or `exists`.
    #[error("a tabled call is in a cycle through `values` or `exists`")]
    Cycle,
    /// A branch inside a tabled call waits for a logic variable that nothing binds.
    #[error("a branch of a tabled call is suspended")]
    TableSuspended,
    /// `as char` got a number that is not a Unicode scalar value.
    #[error("there is no `char` with this number")]
    NoSuchChar,
    /// The rules called `error`, whose text is the message.
    #[error("the rules raised an error")]
    Raised,
}

#[test]
fn each_row_has_a_shape_that_instructions_can_hold() {
    assert!(
        TABLE
            .iter()
            .all(|row| matches!(row.1, [Int | Float | Char] | [Int | Float | Char, Int | Float | Char]))
    );
}
