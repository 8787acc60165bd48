//! The switches of the generator.

use std::ops::{BitOr, Sub};

use crate::Random;

/// The parts of the language that a [`Sample`](crate::Sample) may use. Join sets with `|`, and take one
/// from another with `-`.
///
/// With none, a program is a first-order, inductively sequential rewrite system of total functions
/// over enums, lists, tuples and `bool`, and its goals are ground.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Features(u64);

impl Features {
    /// See [`Features`].
    pub const NONE: Self = Self(0);
    /// `?`.
    pub const CHOICE: Self = Self(1);
    /// Logic variables in goals. Arithmetic, comparisons, `match` and `values` may wait for them.
    pub const UNKNOWNS: Self = Self(1 << 1);
    /// `=:=`, `free`, `_`, and variables repeated in a left-hand side.
    pub const UNIFICATION: Self = Self(1 << 2);
    /// Rules and arms that leave cases out.
    pub const PARTIAL: Self = Self(1 << 3);
    /// `fail()`.
    pub const FAIL: Self = Self(1 << 4);
    /// Guards. They come in pairs, one the negation of the other, unless there is [`Self::NONDET`].
    pub const GUARDS: Self = Self(1 << 5);
    /// `#[nondet]`, and guards that overlap.
    pub const NONDET: Self = Self(1 << 6);
    /// `match`.
    pub const MATCH: Self = Self(1 << 7);
    /// `narrow`.
    pub const NARROW: Self = Self(1 << 8);
    /// `let` and `where` with a variable.
    pub const LOCALS: Self = Self(1 << 9);
    /// `let` and `where` with a pattern.
    pub const PATTERN_LOCALS: Self = Self(1 << 10);
    /// Lambdas, and functions as arguments and results.
    pub const HIGHER_ORDER: Self = Self(1 << 11);
    /// Small numbers and characters, as data and as patterns.
    pub const LITERALS: Self = Self(1 << 12);
    /// Arithmetic that cannot go wrong on small numbers. It brings numbers with it.
    pub const ARITHMETIC: Self = Self(1 << 13);
    /// Arithmetic may divide by zero or overflow.
    pub const ERRORS: Self = Self(1 << 14);
    /// Numbers near the powers of two from 2^31 to 2^63, on which any arithmetic may overflow.
    pub const LARGE_NUMBERS: Self = Self(1 << 15);
    /// `==`, `<` and the like.
    pub const COMPARISONS: Self = Self(1 << 16);
    /// `if`, `&&`, `||` and `!`.
    pub const CONDITIONALS: Self = Self(1 << 17);
    /// Named fields.
    pub const STRUCTS: Self = Self(1 << 18);
    /// `&` and `#[rigid]`.
    pub const WAITING: Self = Self(1 << 19);
    /// Rules that overlap and agree, and `#[confluent]`.
    pub const OVERLAPS: Self = Self(1 << 20);
    /// `#[simplify]` laws.
    pub const LAWS: Self = Self(1 << 21);
    /// `values`.
    pub const VALUES: Self = Self(1 << 22);
    /// Structural recursion, so a ground goal ends.
    pub const RECURSION: Self = Self(1 << 23);
    /// Endless computations, where nothing needs them.
    pub const ENDLESS: Self = Self(1 << 24);
    /// `++`, and more functions that build lists with it by recursion.
    pub const APPEND: Self = Self(1 << 25);
    /// Those functions of the prelude that keep within the other features.
    pub const PRELUDE: Self = Self(1 << 26);
    /// `#[strict]` on some functions and types.
    pub const STRICT: Self = Self(1 << 27);
    /// `pow`, `shl`, `is_digit` and the like.
    pub const BUILTINS: Self = Self(1 << 28);
    /// `f64` and casts, where there is arithmetic.
    pub const FLOATS: Self = Self(1 << 29);
    /// `|`, `@` and ranges in patterns, patterns in closures, and `if let`.
    pub const RUST_PATTERNS: Self = Self(1 << 30);
    /// Tuple structs, positions, struct update, constructors as functions, aliases and constants.
    pub const RUST_ITEMS: Self = Self(1 << 31);
    /// Some functions stand in modules, and are imported.
    pub const MODULES: Self = Self(1 << 32);
    /// Calls in the patterns of rules, where there is unification.
    pub const FUNCTIONAL_PATTERNS: Self = Self(1 << 33);
    /// `#[default]`, where there is `match`. The other rules have guards only with [`Self::VALUES`] and
    /// [`Self::LAWS`].
    pub const DEFAULTS: Self = Self(1 << 34);
    const COUNT: u32 = 35;

    /// Everything.
    pub const ALL: Self = Self((1 << Self::COUNT) - 1);
    /// First-order, inductively sequential rewrite systems, with goals to narrow.
    pub const SEQUENTIAL: Self = Self(Self::RECURSION.0 | Self::PARTIAL.0 | Self::UNKNOWNS.0);
    /// All that leaves a goal with at most one answer, and makes no logic variable.
    pub const DETERMINISTIC: Self = Self(
        Self::ALL.0
            & !(Self::CHOICE.0
                | Self::UNKNOWNS.0
                | Self::UNIFICATION.0
                | Self::NONDET.0
                | Self::OVERLAPS.0
                | Self::LAWS.0),
    );

    /// Whether all of `other` is here.
    pub fn contains(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// A subset that depends on `seed`. Programs with few features use each of them more densely.
    #[must_use]
    pub fn some(self, seed: u64) -> Self {
        let mut random = Random::new(!seed);
        let chance = random.pick(&[35, 60, 85]);
        let kept = (0..Self::COUNT).filter(|_| random.percent(chance)).fold(0, |kept, bit| kept | 1 << bit);
        Self(self.0 & (kept | Self::RECURSION.0))
    }
}

impl BitOr for Features {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl Sub for Features {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }
}
