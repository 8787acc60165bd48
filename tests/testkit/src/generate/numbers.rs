//! Floats, casts and ranges.

use super::types::Type;
use super::{Features as F, Generator};

impl Generator {
    /// It may give infinities, NaN and `-0.0`.
    pub(super) fn float_arithmetic(&mut self, ty: &Type, depth: usize) -> Option<String> {
        Some(match self.random.pick(&["+", "-", "*", "/", "%", "negate", "sqrt", "floor"]) {
            "negate" => format!("(-({}))", self.expr(ty, depth)),
            name @ ("sqrt" | "floor") => {
                self.has(F::BUILTINS).then(|| format!("{name}({})", self.expr(ty, depth)))?
            }
            operator => self.binary(ty, operator, depth),
        })
    }

    /// A float is multiplied by a literal first, since nothing else need say that it is one.
    pub(super) fn cast(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let is_careful = !self.has(F::ERRORS);
        Some(match ty {
            Type::Float => format!("({} as f64)", self.expr(&Type::Int, depth)),
            Type::Int if self.random.percent(30) => format!("({} as i64)", self.expr(&Type::Char, depth)),
            Type::Int => format!("((1.0 * {}) as i64 % 1009)", self.expr(&Type::Float, depth)),
            Type::Char if is_careful => format!("(({} % 9 + 105) as char)", self.expr(&Type::Int, depth)),
            Type::Char => format!("({} as char)", self.expr(&Type::Int, depth)),
            _ => return None,
        })
    }

    pub(super) fn range(&mut self, ty: &Type) -> Option<String> {
        let ranges: &[&str] = match ty {
            Type::Int => &["0..=1", "1..3", "2..", "..=0", "-1..4"],
            Type::Float => &["0.0..1.0", "0.5..", "..=0.0"],
            Type::Char => &["'a'..='b'", "'b'..", "..'c'"],
            _ => return None,
        };
        Some(self.random.pick(ranges).to_owned())
    }
}
