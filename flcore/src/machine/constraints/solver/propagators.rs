//! The constraints, each of which removes values that cannot be part of a solution.
//!
//! Once the operands of one are fixed, it fixes its result or finds the conflict.

use super::domains::{Change, Conflict, Domains, Outcome, Var};
use super::linear::{Linear, Sign};

const MIN: i128 = i64::MIN as i128;
const MAX: i128 = i64::MAX as i128;

#[derive(Clone, Debug)]
pub(super) enum Propagator {
    Linear(Linear, Sign),
    /// The variable is 1 if the sum has that sign, and else 0.
    Reified(Linear, Sign, Var),
    /// The same for the first variable being this value.
    Is(Var, i64, Var),
    /// Whether any of the variables has its truth value.
    Any(Box<[(Var, bool)]>, Var),
    /// The variables, each with a number added, differ.
    Distinct(Box<[(Var, i64)]>),
    /// The result is that of the case for the index, or else the other.
    Element {
        index: Var,
        cases: Box<[(i64, Var)]>,
        other: Var,
        result: Var,
    },
    /// The third is the greater of the others, or with `false` the lesser.
    Extreme(bool, [Var; 3]),
    /// The third is the product, or the end of `i64` that this lies beyond.
    Product([Var; 3]),
    /// The third is the quotient, rounded towards 0.
    Quotient([Var; 3]),
}

type Bounds = (i128, i128);

pub(super) fn hull(values: impl IntoIterator<Item = i128>) -> Bounds {
    values.into_iter().fold((i128::MAX, i128::MIN), |(min, max), value| (min.min(value), max.max(value)))
}

pub(super) fn product(a: Bounds, b: Bounds) -> Bounds {
    hull([a.0 * b.0, a.0 * b.1, a.1 * b.0, a.1 * b.1])
}

/// The ends of the parts of an interval on either side of 0.
fn divisors((min, max): Bounds) -> impl Iterator<Item = i128> {
    [min, -1, 1, max].into_iter().filter(move |&end| end != 0 && (min..=max).contains(&end))
}

pub(super) fn quotient(a: Bounds, b: Bounds) -> Bounds {
    hull(divisors(b).flat_map(|divisor| [a.0 / divisor, a.1 / divisor]))
}

fn negated((min, max): Bounds) -> Bounds {
    (-max, -min)
}

impl Propagator {
    /// Each variable, with the least change of it that matters.
    pub fn watched(&self) -> Vec<(Var, Change)> {
        let terms = |sum: &Linear, change| Vec::from_iter(sum.terms.iter().map(|term| (term.0, change)));
        match self {
            Self::Linear(sum, Sign::NotZero) if sum.terms.len() > 1 => terms(sum, Change::Fixed),
            Self::Linear(sum, _) => terms(sum, Change::Bounds),
            Self::Reified(sum, sign, truth) => {
                let change =
                    if *sign == Sign::Zero && sum.terms.len() <= 2 { Change::Values } else { Change::Bounds };
                [terms(sum, change), vec![(*truth, Change::Fixed)]].concat()
            }
            Self::Is(var, _, truth) => vec![(*var, Change::Values), (*truth, Change::Fixed)],
            Self::Any(parts, truth) => {
                parts.iter().map(|part| part.0).chain([*truth]).map(|var| (var, Change::Fixed)).collect()
            }
            Self::Distinct(parts) => parts.iter().map(|part| (part.0, Change::Values)).collect(),
            Self::Element { index, cases, other, result } => {
                let values = cases.iter().map(|case| case.1).chain([*other]).map(|var| (var, Change::Bounds));
                values.chain([(*index, Change::Values), (*result, Change::Values)]).collect()
            }
            Self::Extreme(_, vars) | Self::Product(vars) | Self::Quotient(vars) => {
                vars.map(|var| (var, Change::Bounds)).into()
            }
        }
    }

    /// About how many variables it looks at.
    #[inline(always)]
    pub fn size(&self) -> usize {
        match self {
            Self::Linear(sum, _) | Self::Reified(sum, ..) => sum.terms.len(),
            Self::Any(parts, _) => parts.len(),
            Self::Distinct(parts) => 2 * parts.len(),
            Self::Element { cases, .. } => cases.len() + 2,
            Self::Is(..) => 1,
            Self::Extreme(..) => 2,
            Self::Product(_) | Self::Quotient(_) => 8,
        }
    }

    #[inline(always)]
    pub fn run(&self, domains: &mut Domains) -> Outcome {
        match *self {
            Self::Linear(ref sum, sign) => sum.enforce(sign, domains),
            Self::Reified(ref sum, sign, truth) => match domains.value(truth) {
                Some(holds) => sum.enforce(sign.or_not(holds == 1), domains),
                None => sum.verdict(sign, domains).map_or(Ok(()), |holds| domains.fix(truth, holds.into())),
            },
            Self::Is(var, value, truth) => match domains.value(truth) {
                Some(0) => domains.remove(var, value),
                Some(_) => domains.fix(var, value.into()),
                None if !domains.contains(var, value.into()) => domains.fix(truth, 0),
                None if domains.value(var).is_some() => domains.fix(truth, 1),
                None => Ok(()),
            },
            Self::Any(ref parts, truth) => any(parts, truth, domains),
            Self::Distinct(ref parts) => count_values(parts, domains),
            Self::Element { index, ref cases, other, result } => {
                element(index, cases, [other, result], domains)
            }
            Self::Extreme(is_max, vars) => extreme(is_max, vars, domains),
            Self::Product(vars) => multiply(vars, domains),
            Self::Quotient(vars) => divide(vars, domains),
        }
    }
}

fn any(parts: &[(Var, bool)], truth: Var, domains: &mut Domains) -> Outcome {
    if domains.value(truth) == Some(0) {
        return parts.iter().try_for_each(|&(var, wanted)| domains.fix(var, (!wanted).into()));
    }
    let (mut open, mut count) = (None, 0);
    for &(var, wanted) in parts {
        match domains.value(var) {
            Some(value) if value == i64::from(wanted) => return domains.fix(truth, 1),
            Some(_) => {}
            None => (open, count) = (Some((var, wanted)), count + 1),
        }
    }
    match open {
        None => domains.fix(truth, 0),
        Some((var, wanted)) if count == 1 && domains.value(truth).is_some() => {
            domains.fix(var, wanted.into())
        }
        Some(_) => Ok(()),
    }
}

/// Takes the value of the part at `position` from the others.
#[inline(always)]
pub(super) fn reserve(parts: &[(Var, i64)], position: usize, domains: &mut Domains) -> Outcome {
    let taken = domains.wide(parts[position].0).0 + i128::from(parts[position].1);
    let mut remove = |&(var, added): &(Var, i64)| domains.remove_wide(var, taken - i128::from(added));
    parts[..position].iter().try_for_each(&mut remove)?;
    parts[position + 1..].iter().try_for_each(remove)
}

/// There must be as many values as parts. If there are no more, one that only one part can have is that part's.
fn count_values(parts: &[(Var, i64)], domains: &mut Domains) -> Outcome {
    let shifted = |domains: &Domains, (var, added): (Var, i64)| {
        let (min, max) = domains.wide(var);
        [min + i128::from(added), max + i128::from(added)]
    };
    let (min, max) = hull(parts.iter().flat_map(|&part| shifted(domains, part)));
    if max - min >= 64 {
        return if max - min + 1 < parts.len() as i128 { Err(Conflict) } else { Ok(()) };
    }
    let values =
        |domains: &Domains, part: (Var, i64)| domains.word(part.0) << (shifted(domains, part)[0] - min);
    let (mut once, mut twice, mut taken) = (0_u64, 0, 0);
    for own in parts.iter().map(|&part| values(domains, part)) {
        (once, twice) = (once | own, twice | once & own);
        taken |= if own.is_power_of_two() { own } else { 0 };
    }
    let lone = once & !twice & !taken;
    match (once.count_ones() as usize).checked_sub(parts.len()).ok_or(Conflict)? {
        0 if lone != 0 => parts.iter().try_for_each(|&part| match values(domains, part) & lone {
            0 => Ok(()),
            own if own.is_power_of_two() => {
                domains.fix(part.0, min + i128::from(own.trailing_zeros()) - i128::from(part.1))
            }
            _ => Err(Conflict),
        }),
        _ => Ok(()),
    }
}

fn element(index: Var, cases: &[(i64, Var)], [other, result]: [Var; 2], domains: &mut Domains) -> Outcome {
    let fits = |domains: &Domains, var: Var| match (domains.wide(var), domains.wide(result)) {
        ((min, max), _) if min == max => domains.contains(result, min),
        ((min, max), (least, most)) => min <= most && least <= max,
    };
    let (mut possible, mut listed) = (Vec::new(), 0);
    for &(key, var) in cases {
        if domains.contains(index, key.into()) && fits(domains, var) {
            possible.push((key, var));
        } else {
            domains.remove(index, key)?;
        }
    }
    cases.iter().for_each(|case| listed += u64::from(domains.contains(index, case.0.into())));
    if domains.spread(index) >= listed && fits(domains, other) {
        possible.push((0, other));
    } else {
        domains.within(index, hull(possible.iter().map(|case| case.0.into())))?;
    }
    domains.within(result, hull(possible.iter().flat_map(|case| <[i128; 2]>::from(domains.wide(case.1)))))?;
    if let [(_, only)] = possible[..] { domains.within(only, domains.wide(result)) } else { Ok(()) }
}

fn extreme(is_max: bool, vars: [Var; 3], domains: &mut Domains) -> Outcome {
    let turned = |bounds| if is_max { bounds } else { negated(bounds) };
    let [a, b, result] = vars.map(|var| turned(domains.wide(var)));
    domains.within(vars[2], turned((a.0.max(b.0), a.1.max(b.1))))?;
    for (var, own, rival) in [(vars[0], a, b), (vars[1], b, a)] {
        domains.within(var, turned((if rival.1 < result.0 { result.0 } else { own.0 }, result.1)))?;
    }
    Ok(())
}

fn multiply([a, b, result]: [Var; 3], domains: &mut Domains) -> Outcome {
    let (least, most) = product(domains.wide(a), domains.wide(b));
    let least = if a == b { least.max(0) } else { least };
    domains.within(result, (least.clamp(MIN, MAX), most.clamp(MIN, MAX)))?;
    let (min, max) = domains.wide(result);
    let (min, max) = (if min == MIN { least } else { min }, if max == MAX { most } else { max });
    if a == b {
        let (inner, outer) = (if min > 0 { (min - 1).isqrt() + 1 } else { 0 }, max.isqrt());
        let (low, high) = domains.wide(a);
        return domains.within(
            a,
            (if low > -inner { inner } else { -outer }, if high < inner { -inner } else { outer }),
        );
    }
    for (factor, other) in [(a, b), (b, a)] {
        if min > 0 || max < 0 {
            domains.remove(other, 0)?;
        } else if domains.contains(other, 0) {
            continue;
        }
        let fractions = || {
            divisors(domains.wide(other)).flat_map(|by| [min, max].map(|end| (end * by.signum(), by.abs())))
        };
        let least = hull(fractions().map(|(end, by)| -(-end).div_euclid(by))).0;
        domains.within(factor, (least, hull(fractions().map(|(end, by)| end.div_euclid(by))).1))?;
    }
    Ok(())
}

fn divide([a, b, result]: [Var; 3], domains: &mut Domains) -> Outcome {
    domains.remove(b, 0)?;
    domains.within(result, quotient(domains.wide(a), domains.wide(b)))?;
    let quotients = domains.wide(result);
    let dividends = divisors(domains.wide(b)).flat_map(|by| {
        let ((min, max), by) = (if by < 0 { negated(quotients) } else { quotients }, by.abs());
        [min * by - if min <= 0 { by - 1 } else { 0 }, max * by + if max >= 0 { by - 1 } else { 0 }]
    });
    domains.within(a, hull(dividends))?;
    let (min, max) = domains.wide(a);
    match quotients.0.max(-quotients.1) {
        nearest @ 1.. => domains.within(b, (-(max.max(-min) / nearest), max.max(-min) / nearest)),
        _ => Ok(()),
    }
}
