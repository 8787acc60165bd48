//! Sums of variables, compared with 0.

use super::domains::{Conflict, Domains, Outcome, Var};

/// The magnitudes of its factors add up to at most 2^62, so no bound of it overflows.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Linear {
    /// Variables, or nodes until it is posted, each with its factor.
    pub terms: Vec<(u32, i64)>,
    pub constant: i128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Sign {
    Zero,
    NotZero,
    AtMostZero,
    Positive,
}

impl Sign {
    /// This, or else its opposite.
    pub fn or_not(self, holds: bool) -> Self {
        [Self::Zero, Self::NotZero, Self::AtMostZero, Self::Positive][self as usize ^ usize::from(!holds)]
    }

    /// Whether all numbers within the bounds have it, or none.
    #[inline(always)]
    pub fn verdict(self, (min, max): (i128, i128)) -> Option<bool> {
        let holds = match self {
            Self::Zero | Self::NotZero => (min > 0 || max < 0 || min == max).then_some(min == 0),
            Self::AtMostZero | Self::Positive => (min > 0 || max <= 0).then_some(max <= 0),
        };
        Some(holds? == matches!(self, Self::Zero | Self::AtMostZero))
    }
}

/// Dividing wide numbers is slow, and mostly needless.
#[inline(always)]
fn quotient(room: i128, factor: u64) -> i128 {
    match u64::try_from(room) {
        _ if factor == 1 => room,
        Ok(room) => (room / factor).into(),
        Err(_) => room / i128::from(factor),
    }
}

impl Linear {
    #[inline(always)]
    pub fn bounds(&self, of: impl Fn(u32) -> (i64, i64)) -> (i128, i128) {
        self.terms.iter().fold((self.constant, self.constant), |(min, max), &(var, factor)| {
            let (low, high) = of(var);
            let (low, high) = if factor < 0 { (high, low) } else { (low, high) };
            (min + i128::from(factor) * i128::from(low), max + i128::from(factor) * i128::from(high))
        })
    }

    /// If at most one variable is not fixed: that one, and the value that makes the sum 0 if it has one.
    #[inline(always)]
    fn root(&self, domains: &Domains) -> Option<Option<(Var, i128)>> {
        let (mut rest, mut open) = (self.constant, None);
        for &(var, factor) in &self.terms {
            match domains.value(var) {
                Some(value) => rest += i128::from(factor) * i128::from(value),
                None if open.is_some() => return None,
                None => open = Some((var, factor)),
            }
        }
        Some(match open {
            Some((var, factor @ (1 | -1))) => Some((var, -rest * i128::from(factor))),
            Some((var, factor)) => {
                (rest % i128::from(factor) == 0).then(|| (var, -rest / i128::from(factor)))
            }
            None => {
                self.terms.first().filter(|_| rest == 0).map(|&(var, _)| (var, domains.bounds(var).0.into()))
            }
        })
    }

    #[inline(always)]
    pub fn verdict(&self, sign: Sign, domains: &Domains) -> Option<bool> {
        sign.verdict(self.bounds(|var| domains.bounds(var))).or_else(|| {
            let is_about_zero = matches!(sign, Sign::Zero | Sign::NotZero);
            let root = is_about_zero.then(|| self.root(domains))??;
            root.is_none_or(|(var, value)| !domains.contains(var, value)).then_some(sign == Sign::NotZero)
        })
    }

    /// Removes what keeps it from having that sign. It has at least one term.
    #[inline(always)]
    pub fn enforce(&self, sign: Sign, domains: &mut Domains) -> Outcome {
        if sign == Sign::NotZero {
            return self
                .root(domains)
                .flatten()
                .map_or(Ok(()), |(var, value)| domains.remove_wide(var, value));
        }
        // How far the sum may rise from its least value, and fall from its greatest.
        let (min, max) = self.bounds(|var| domains.bounds(var));
        let (rise, fall) = match sign {
            Sign::AtMostZero => (-min, i128::MAX),
            Sign::Positive => (i128::MAX, max - 1),
            _ => (-min, max),
        };
        let room = rise.min(fall);
        if room < 0 {
            return Err(Conflict);
        } else if room >= max - min {
            return Ok(());
        }
        for &(var, factor) in &self.terms {
            let (low, high) = domains.bounds(var);
            let reach = (u128::from(factor.unsigned_abs()) * u128::from(high.abs_diff(low))) as i128;
            if reach > room {
                let (up, down) = if factor > 0 { (rise, fall) } else { (fall, rise) };
                if reach > up {
                    domains.at_most(var, i128::from(low) + quotient(up, factor.unsigned_abs()))?;
                }
                if reach > down {
                    domains.at_least(var, i128::from(high) - quotient(down, factor.unsigned_abs()))?;
                }
            }
        }
        Ok(())
    }

    /// Divides it by what its factors have in common, so that it has that sign for the same values. Returns whether nothing
    /// was rounded.
    pub fn reduce(&mut self) -> bool {
        let gcd = |mut a: u64, mut b: u64| {
            while b != 0 {
                (a, b) = (b, a % b);
            }
            a
        };
        let divisor = self.terms.iter().map(|term| term.1.unsigned_abs()).fold(0, gcd).max(1) as i64;
        if divisor == 1 {
            return true;
        }
        self.terms.iter_mut().for_each(|term| term.1 /= divisor);
        let is_exact = self.constant % i128::from(divisor) == 0;
        self.constant = -(-self.constant).div_euclid(divisor.into());
        is_exact
    }
}
