//! Numbers that are computed from unknown ones. A truth value is 0 or 1.

use std::collections::BinaryHeap;

use super::domains::{Outcome, Var};
use super::linear::{Linear, Sign};
use super::propagators::{product, quotient};
use super::{Entry, Solver};

/// A node has a higher number than its operands.
pub(in crate::machine) type NodeId = u32;

/// A sum whose factors and constant could add up to more, where 2^63 counts as 1 in a constant, gets variables for its operands.
const HEAVIEST: u128 = 1 << 60;

/// A sum of more terms is spelled out in one constraint only. Later ones get a variable for it.
const MOST_COPIED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::machine) enum Number {
    Known(i64),
    Unknown(NodeId),
}
use Number::{Known, Unknown};

/// A truth value, and whether it is meant or its opposite.
pub(super) type Literal = (NodeId, bool);

#[derive(Clone, Debug)]
pub(super) enum Form {
    Variable,
    Sum([(Number, i64); 2]),
    /// Its terms are nodes, and its sign is `Zero` or `AtMostZero`.
    Test(Box<Linear>, Sign),
    Either([Literal; 2]),
    /// Whether two of them are equal.
    Repeats(Box<[Number]>),
    If(Literal, [Number; 2]),
    /// The greater, or with `false` the lesser.
    Extreme(bool, [Number; 2]),
    Product([Number; 2]),
    Quotient([Number; 2]),
    Remainder([Number; 2]),
}

#[derive(Clone, Debug)]
pub(super) struct Node {
    pub form: Form,
    /// As they were when it was made.
    bounds: (i64, i64),
    /// See [`HEAVIEST`].
    weight: u64,
    pub var: Option<Var>,
    /// Whether a sum is to stay one term of other sums.
    pub is_shared: bool,
}

impl Node {
    pub fn owned(&self) -> usize {
        match &self.form {
            Form::Test(sum, _) => 64 + size_of_val(&sum.terms[..]),
            Form::Repeats(parts) => size_of_val(&parts[..]),
            _ => 0,
        }
    }
}

/// An operation that overflows for some values. It goes ahead, and is checked in each solution.
#[derive(Clone, Debug)]
pub(super) enum Risk {
    Sum(Linear),
    Product([Var; 2]),
}

fn clamped((min, max): (i128, i128)) -> (i64, i64) {
    [min, max].map(|end| end.clamp(i64::MIN.into(), i64::MAX.into()) as i64).into()
}

fn fits((min, max): (i128, i128)) -> bool {
    min >= i64::MIN.into() && max <= i64::MAX.into()
}

impl Solver {
    pub fn between(&mut self, min: i64, max: i64) -> Number {
        let number = self.node(Form::Variable, (min, max));
        if let Unknown(node) = number {
            let var = self.variable(min, max);
            self.nodes[node as usize].var = Some(var);
            self.decide_on(var);
        }
        number
    }

    fn node(&mut self, form: Form, bounds: (i64, i64)) -> Number {
        if bounds.0 == bounds.1 { Known(bounds.0) } else { Unknown(self.push_node(form, bounds)) }
    }

    fn push_node(&mut self, form: Form, bounds: (i64, i64)) -> NodeId {
        let weight = if let Form::Sum(parts) = form { self.weight(parts) as u64 } else { 1 };
        let node = Node { form, bounds, weight, var: None, is_shared: false };
        (self.owned, self.work) = (self.owned + node.owned(), self.work + 8);
        self.nodes.push(node);
        self.record(Entry::Node);
        self.nodes.len() as NodeId - 1
    }

    fn weight(&self, parts: [(Number, i64); 2]) -> u128 {
        let weight = |(number, factor): (Number, i64)| match number {
            Unknown(node) if !self.nodes[node as usize].is_shared => {
                u128::from(self.nodes[node as usize].weight) * u128::from(factor.unsigned_abs())
            }
            _ => factor.unsigned_abs().into(),
        };
        parts.into_iter().map(weight).sum()
    }

    pub fn bounds(&self, number: Number) -> (i64, i64) {
        match number {
            Known(value) => (value, value),
            Unknown(node) => {
                let Node { var, bounds, .. } = self.nodes[node as usize];
                var.map_or(bounds, |var| self.domains.bounds(var))
            }
        }
    }

    fn wide(&self, number: Number) -> (i128, i128) {
        let (min, max) = self.bounds(number);
        (min.into(), max.into())
    }

    /// The number, as a known one if it has only one value left.
    pub fn current(&self, number: Number) -> Number {
        let (min, max) = self.bounds(number);
        if min == max { Known(min) } else { number }
    }

    pub fn may_be(&self, number: Number, value: i64) -> bool {
        match number {
            Unknown(node) if let Some(var) = self.nodes[node as usize].var => {
                self.domains.contains(var, value.into())
            }
            _ => (self.bounds(number).0..=self.bounds(number).1).contains(&value),
        }
    }

    /// The sum of the parts, each times its factor, in terms of nodes that are not sums or are shared.
    pub(super) fn spelled_out(&mut self, parts: [(Number, i64); 2]) -> Linear {
        let (mut sum, mut pending) = (Linear::default(), BinaryHeap::new());
        let mut next = Some((parts, 1));
        loop {
            for (number, factor) in
                next.take().into_iter().flat_map(|(parts, outer)| parts.map(|part| (part.0, part.1 * outer)))
            {
                match self.current(number) {
                    Known(value) => sum.constant += i128::from(value) * i128::from(factor),
                    Unknown(node) => pending.push((node, factor)),
                }
            }
            // All mentions of a node are there before its turn comes, so those that cancel are not looked into.
            let Some((node, mut factor)) = pending.pop() else { return sum };
            while pending.peek().is_some_and(|other| other.0 == node) {
                factor += pending.pop().map_or(0, |other| other.1);
            }
            self.work += 2;
            match self.nodes[node as usize] {
                _ if factor == 0 => {}
                Node { form: Form::Sum(parts), is_shared: false, .. } => next = Some((parts, factor)),
                _ => sum.terms.push((node, factor)),
            }
        }
    }

    fn share(&mut self, number: Number) {
        if let Unknown(node) = number
            && !std::mem::replace(&mut self.nodes[node as usize].is_shared, true)
        {
            self.record(Entry::Shared(node));
        }
    }

    /// `a * j + b * k`. `None` if it may overflow and that risk is not `allowed`, or if a factor is huge.
    pub fn sum(&mut self, parts: [(Number, i64); 2], allowed: bool) -> Outcome<Option<Number>> {
        if self.weight(parts) > HEAVIEST {
            parts.into_iter().for_each(|part| self.share(part.0));
        }
        let [a, b] = parts.map(|(number, factor)| product(self.wide(number), (factor.into(), factor.into())));
        if self.weight(parts) > HEAVIEST {
            return Ok(None);
        } else if fits((a.0 + b.0, a.1 + b.1)) {
            return Ok(Some(self.node(Form::Sum(parts), clamped((a.0 + b.0, a.1 + b.1)))));
        }
        let sum = self.spelled_out(parts);
        let bounds = sum.bounds(|node| self.bounds(Unknown(node)));
        if !fits(bounds) && !allowed {
            return Ok(None);
        } else if !fits(bounds) {
            let risk = Risk::Sum(self.on_variables(sum)?);
            self.take(risk);
        }
        Ok(Some(self.node(Form::Sum(parts), clamped(bounds))))
    }

    fn take(&mut self, risk: Risk) {
        self.risks.push(risk);
        self.record(Entry::Risk);
        self.reopen();
    }

    /// Whether an operation overflows in the solution that has been found.
    pub fn overflows(&self) -> bool {
        self.risks.iter().any(|risk| match risk {
            Risk::Sum(sum) => !fits(sum.bounds(|var| self.domains.bounds(var))),
            Risk::Product([a, b]) => !fits(product(self.domains.wide(*a), self.domains.wide(*b))),
        })
    }

    /// `None` if it may overflow and that risk is not `allowed`.
    pub fn product(&mut self, a: Number, b: Number, allowed: bool) -> Outcome<Option<Number>> {
        if let (Known(factor), other) | (other, Known(factor)) = (a, b)
            && let sum @ Some(_) = self.sum([(other, factor), (Known(0), 0)], allowed)?
        {
            return Ok(sum);
        }
        let (min, max) = product(self.wide(a), self.wide(b));
        if !fits((min, max)) && !allowed {
            return Ok(None);
        } else if !fits((min, max)) {
            let risk = Risk::Product([self.variable_of(a)?, self.variable_of(b)?]);
            self.take(risk);
        }
        Ok(Some(self.node(Form::Product([a, b]), clamped((if a == b { min.max(0) } else { min }, max)))))
    }

    /// The divisor cannot be 0, nor -1 where the dividend is the least number.
    pub fn quotient(&mut self, a: Number, b: Number) -> Number {
        self.node(Form::Quotient([a, b]), clamped(quotient(self.wide(a), self.wide(b))))
    }

    /// The same.
    pub fn remainder(&mut self, a: Number, b: Number) -> Number {
        let ((min, max), (least, most)) = (self.wide(a), self.wide(b));
        let largest = most.max(-least) - 1;
        self.node(Form::Remainder([a, b]), clamped((min.clamp(-largest, 0), max.clamp(0, largest))))
    }

    /// Whether `a - b + added` has the sign.
    fn test(&mut self, [a, b]: [Number; 2], added: i128, sign: Sign) -> Number {
        let mut sum = self.spelled_out([(a, 1), (b, -1)]);
        if sum.terms.len() > MOST_COPIED {
            [a, b].into_iter().for_each(|side| self.share(side));
        }
        sum.constant += added;
        let is_exact = sum.reduce();
        let is_excluded = match sum.terms[..] {
            [(node, factor)] => !i64::try_from(-sum.constant * i128::from(factor))
                .is_ok_and(|root| self.may_be(Unknown(node), root)),
            _ => false,
        };
        match sign.verdict(sum.bounds(|node| self.bounds(Unknown(node)))) {
            _ if sign == Sign::Zero && (!is_exact || is_excluded) => Known(0),
            Some(holds) => Known(holds.into()),
            None => self.node(Form::Test(Box::new(sum), sign), (0, 1)),
        }
    }

    pub fn equal(&mut self, a: Number, b: Number) -> Number {
        self.test([a, b], 0, Sign::Zero)
    }

    pub fn less(&mut self, a: Number, b: Number) -> Number {
        self.test([a, b], 1, Sign::AtMostZero)
    }

    pub fn not(&mut self, truth: Number) -> Number {
        match self.current(truth) {
            Known(value) => Known(1 - value),
            unknown => self.node(Form::Sum([(Known(1), 1), (unknown, -1)]), (0, 1)),
        }
    }

    pub(super) fn literal(&self, mut node: NodeId) -> Literal {
        let mut is_meant = true;
        while let Form::Sum([(Known(1), 1), (Unknown(inner), -1)]) = self.nodes[node as usize].form {
            (node, is_meant) = (inner, !is_meant);
        }
        (node, is_meant)
    }

    pub(super) fn either(&mut self, a: Number, b: Number) -> Number {
        match (self.current(a), self.current(b)) {
            (Known(0), other) | (other, Known(0)) => other,
            (Known(_), _) | (_, Known(_)) => Known(1),
            (Unknown(a), Unknown(b)) => {
                self.node(Form::Either([a, b].map(|node| self.literal(node))), (0, 1))
            }
        }
    }

    /// `if truth { a } else { b }` on truth values.
    pub fn choose_truth(&mut self, truth: Number, [a, b]: [Number; 2]) -> Number {
        let (opposite, not_a, not_b) = (self.not(truth), self.not(a), self.not(b));
        match (self.current(a), self.current(b)) {
            (Known(1), _) => self.either(truth, b),
            (_, Known(1)) => self.either(opposite, a),
            _ => {
                let (no_first, no_second) = (self.either(opposite, not_a), self.either(truth, not_b));
                let (first, second) = (self.not(no_first), self.not(no_second));
                self.either(first, second)
            }
        }
    }

    /// The same on numbers. It sees a sum in `if c { n + 1 } else { n }`, and `min`, `max` and `abs` in their rules.
    pub fn choose(&mut self, truth: NodeId, [a, b]: [Number; 2]) -> Number {
        let ((low, high), (least, most)) = (self.bounds(a), self.bounds(b));
        let (condition, mut gap) = (self.literal(truth), self.spelled_out([(a, 1), (b, -1)]));
        let mut bounds = (low.min(least), high.max(most));
        if let (true, Ok(step)) = (gap.terms.is_empty(), i64::try_from(gap.constant))
            && let parts = [(b, 1), (Unknown(truth), step)]
            && self.weight(parts) <= HEAVIEST
        {
            return self.node(Form::Sum(parts), bounds);
        }
        // Whether the test is `a <= b` or `a < b`, or with -1 the other way round.
        let is_exact = gap.reduce();
        let compares_them = |test: &Linear, sign: i64| {
            let turned = gap.terms.iter().map(|term| (term.0, term.1 * sign));
            turned.eq(test.terms.iter().copied())
                && (0..=1).contains(&(test.constant - gap.constant * i128::from(sign)))
        };
        if let Form::Test(test, Sign::AtMostZero) = &self.nodes[condition.0 as usize].form
            && let Some(sign) = [1, -1].into_iter().find(|&sign| is_exact && compares_them(test, sign))
        {
            let (is_max, total) = ((sign < 0) == condition.1, self.spelled_out([(a, 1), (b, 1)]));
            bounds = if is_max { (low.max(least), bounds.1) } else { (bounds.0, high.min(most)) };
            if is_max && total == Linear::default() {
                bounds.0 = bounds.0.max(0);
            }
            return self.node(Form::Extreme(is_max, [a, b]), bounds);
        }
        self.node(Form::If(condition, [a, b]), bounds)
    }

    pub fn all_different(&mut self, parts: Box<[Number]>) -> Number {
        let mut known =
            Vec::from_iter(parts.iter().map(|&part| self.bounds(part)).filter(|(min, max)| min == max));
        known.sort_unstable();
        self.work += parts.len();
        let has_repeats = known.windows(2).any(|pair| pair[0] == pair[1]);
        if has_repeats || known.len() == parts.len() || parts.len() == 1 {
            return Known((!has_repeats).into());
        }
        let repeats = self.node(Form::Repeats(parts), (0, 1));
        self.not(repeats)
    }
}
