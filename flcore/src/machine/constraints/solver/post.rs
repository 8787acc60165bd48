//! From [nodes](super::nodes) to variables and propagators.

use std::collections::HashSet;

use super::domains::{Change, Conflict, Outcome, Var};
use super::linear::{Linear, Sign};
use super::nodes::Number::{Known, Unknown};
use super::nodes::{Form, Literal, NodeId, Number};
use super::propagators::{self, Propagator};
use super::{Entry, Solver, Watcher};

/// What a chain of `if`s on the value of one number comes to: that number, its cases, and what it gives otherwise.
type Cases = (Number, Vec<(i64, Number)>, Number);

impl Solver {
    /// From now on, this holds or does not.
    pub fn require(&mut self, truth: Number, holds: bool) -> Outcome {
        let Unknown(node) = truth else {
            return if truth == Known(holds.into()) { Ok(()) } else { Err(Conflict) };
        };
        let (node, is_meant) = self.literal(node);
        let mut pending = vec![(node, is_meant == holds)];
        self.reopen();
        while let Some((node, holds)) = pending.pop() {
            match self.nodes[node as usize].form.clone() {
                _ if self.nodes[node as usize].var.is_some() => {}
                Form::Test(sum, sign) => self.require_sign(*sum, sign.or_not(holds))?,
                Form::Either(parts) if !holds => {
                    pending.extend(parts.map(|(node, is_meant)| (node, !is_meant)).iter().rev())
                }
                Form::Either(_) => {
                    for (part, _) in self.alternatives(node) {
                        if matches!(&self.nodes[part as usize].form, Form::Test(sum, Sign::AtMostZero) if sum.terms.len() > 1)
                        {
                            let order = self.variable_of(Unknown(part))?;
                            self.decide_on(order);
                        }
                    }
                    self.variable_of(Unknown(node))?;
                }
                Form::Repeats(parts) if !holds => self.require_distinct(&parts)?,
                _ => _ = self.variable_of(Unknown(node))?,
            }
            match self.nodes[node as usize].var {
                Some(var) => self.domains.fix(var, holds.into())?,
                None => {
                    let var = self.variable(holds.into(), holds.into());
                    self.give(node, var);
                }
            }
        }
        Ok(())
    }

    fn give(&mut self, node: NodeId, var: Var) {
        self.nodes[node as usize].var = Some(var);
        self.record(Entry::VariableOf(node));
    }

    fn require_sign(&mut self, sum: Linear, sign: Sign) -> Outcome {
        let sum = self.on_variables(sum)?;
        if let Some(holds) = sum.verdict(sign, &self.domains) {
            return if holds { Ok(()) } else { Err(Conflict) };
        }
        sum.enforce(sign, &mut self.domains)?;
        match sum.terms[..] {
            _ if sum.verdict(sign, &self.domains) == Some(true) => {}
            [(a, factor @ (1 | -1)), (b, opposite)]
                if (sign, opposite) == (Sign::NotZero, -factor)
                    && let Ok(added) = i64::try_from(sum.constant * i128::from(factor))
                    && added != i64::MIN =>
            {
                self.watch(a, Change::Fixed, Watcher::Differs(b, added));
                self.watch(b, Change::Fixed, Watcher::Differs(a, -added));
            }
            _ => _ = self.add(Propagator::Linear(sum, sign)),
        }
        Ok(())
    }

    fn require_distinct(&mut self, numbers: &[Number]) -> Outcome {
        let mut view = |&number: &Number| {
            let sum = self.spelled_out([(number, 1), (Known(0), 0)]);
            match (&sum.terms[..], i64::try_from(sum.constant)) {
                (&[(node, 1)], Ok(added)) => Ok((self.variable_of(Unknown(node))?, added)),
                _ => Ok((self.variable_of(number)?, 0)),
            }
        };
        let parts: Box<[(Var, i64)]> = numbers.iter().map(&mut view).collect::<Outcome<_>>()?;
        let number = self.add(Propagator::Distinct(parts.clone()));
        for (position, &(var, _)) in parts.iter().enumerate() {
            self.watch(var, Change::Fixed, Watcher::Reserves(number, position as u32));
            if self.domains.value(var).is_some() {
                self.work += parts.len();
                propagators::reserve(&parts, position, &mut self.domains)?;
            }
        }
        Ok(())
    }

    /// The same sum of the variables of its nodes.
    pub(super) fn on_variables(&mut self, mut sum: Linear) -> Outcome<Linear> {
        for term in &mut sum.terms {
            term.0 = self.variable_of(Unknown(term.0))?;
        }
        Ok(sum)
    }

    /// The parts of a disjunction, and of those in it that have no variable.
    fn alternatives(&self, root: NodeId) -> Vec<Literal> {
        let (mut found, mut pending, mut seen) = (Vec::new(), vec![(root, true)], HashSet::new());
        while let Some((node, is_meant)) = pending.pop() {
            match self.nodes[node as usize].form {
                _ if !seen.insert((node, is_meant)) => {}
                Form::Either([a, b]) if is_meant && self.nodes[node as usize].var.is_none() => {
                    pending.extend([b, a])
                }
                _ => found.push((node, is_meant)),
            }
        }
        found
    }

    /// The number and the value that a truth value compares, if it is such an equation.
    fn equation(&self, truth: NodeId) -> Option<(Number, i64)> {
        let Form::Test(sum, Sign::Zero) = &self.nodes[truth as usize].form else { return None };
        let [(node, factor @ (1 | -1))] = sum.terms[..] else { return None };
        Some((Unknown(node), i64::try_from(-sum.constant * i128::from(factor)).ok()?))
    }

    fn cases(&self, (truth, is_meant): Literal, [a, b]: [Number; 2]) -> Cases {
        let (first, mut other) = if is_meant { (a, b) } else { (b, a) };
        let Some((index, key)) = self.equation(truth) else {
            return (Unknown(truth), vec![(1, first)], other);
        };
        let mut cases = vec![(key, first)];
        while let Unknown(node) = other
            && let Form::If((truth, true), [a, b]) = self.nodes[node as usize].form
            && let Some((_, key)) = self.equation(truth).filter(|equation| equation.0 == index)
        {
            cases.push((key, a));
            other = b;
        }
        cases.sort_by_key(|case| case.0);
        cases.dedup_by_key(|case| case.0);
        (index, cases, other)
    }

    /// What needs a variable before a node can have one.
    fn operands(&mut self, node: NodeId) -> Vec<Number> {
        let terms = |sum: &Linear| Vec::from_iter(sum.terms.iter().map(|term| Unknown(term.0)));
        match self.nodes[node as usize].form {
            Form::Variable => Vec::new(),
            Form::Sum(parts) => terms(&self.spelled_out(parts)),
            Form::Test(ref sum, _) => terms(sum),
            Form::Either(_) => self.alternatives(node).into_iter().map(|part| Unknown(part.0)).collect(),
            Form::Repeats(ref parts) => parts.to_vec(),
            Form::If(truth, arms) => {
                let (index, cases, other) = self.cases(truth, arms);
                cases.into_iter().map(|case| case.1).chain([index, other]).collect()
            }
            Form::Extreme(_, parts)
            | Form::Product(parts)
            | Form::Quotient(parts)
            | Form::Remainder(parts) => parts.into(),
        }
    }

    /// A variable that equals the number.
    pub fn variable_of(&mut self, number: Number) -> Outcome<Var> {
        let root = match number {
            Known(value) => return Ok(self.variable(value, value)),
            Unknown(node) if let Some(var) = self.nodes[node as usize].var => return Ok(var),
            Unknown(node) => node,
        };
        let mut pending = vec![(root, false)];
        while let Some((node, has_operands)) = pending.pop() {
            if self.nodes[node as usize].var.is_some() {
                continue;
            } else if has_operands {
                self.define(node)?;
                continue;
            }
            pending.push((node, true));
            let operands = self.operands(node).into_iter();
            pending.extend(
                operands.filter_map(|part| if let Unknown(part) = part { Some((part, false)) } else { None }),
            );
        }
        self.variable_of(number)
    }

    /// Gives a node whose operands have variables its own.
    fn define(&mut self, node: NodeId) -> Outcome {
        let (min, max) = self.bounds(Unknown(node));
        let result = self.variable(min, max);
        let with_result = |solver: &mut Self, [a, b]: [Number; 2]| {
            Ok([solver.variable_of(a)?, solver.variable_of(b)?, result])
        };
        let propagator = match self.nodes[node as usize].form.clone() {
            Form::Variable => unreachable!("it has one from the start"),
            Form::Sum(parts) => {
                let sum = self.spelled_out(parts);
                let mut sum = self.on_variables(sum)?;
                sum.terms.push((result, -1));
                Propagator::Linear(sum, Sign::Zero)
            }
            Form::Test(..) if let Some((number, value)) = self.equation(node) => {
                Propagator::Is(self.variable_of(number)?, value, result)
            }
            Form::Test(sum, sign) => Propagator::Reified(self.on_variables(*sum)?, sign, result),
            Form::Either(_) => {
                let parts = self.alternatives(node).into_iter();
                let parts = parts.map(|(node, is_meant)| Ok((self.variable_of(Unknown(node))?, is_meant)));
                Propagator::Any(parts.collect::<Outcome<_>>()?, result)
            }
            Form::Repeats(parts) => {
                let mut pairs = Vec::new();
                for (a, b) in
                    parts.iter().enumerate().flat_map(|(at, &a)| parts[..at].iter().map(move |&b| (a, b)))
                {
                    let equal = self.equal(a, b);
                    pairs.push((self.variable_of(equal)?, true));
                }
                Propagator::Any(pairs.into(), result)
            }
            Form::If(truth, arms) => {
                let (index, cases, other) = self.cases(truth, arms);
                let [index, other, _] = with_result(self, [index, other])?;
                let cases = cases.into_iter().map(|(key, number)| Ok((key, self.variable_of(number)?)));
                Propagator::Element { index, cases: cases.collect::<Outcome<_>>()?, other, result }
            }
            Form::Extreme(is_max, parts) => Propagator::Extreme(is_max, with_result(self, parts)?),
            Form::Product(parts) => Propagator::Product(with_result(self, parts)?),
            Form::Quotient(parts) => Propagator::Quotient(with_result(self, parts)?),
            Form::Remainder(parts) => {
                let ([a, b, _], (least, most)) = (with_result(self, parts)?, self.bounds(parts[0]));
                let (whole, multiple) =
                    (self.variable(i64::MIN, i64::MAX), self.variable(least.min(0), most.max(0)));
                self.add(Propagator::Quotient([a, b, whole]));
                self.add(Propagator::Product([whole, b, multiple]));
                Propagator::Linear(
                    Linear { terms: vec![(a, 1), (multiple, -1), (result, -1)], constant: 0 },
                    Sign::Zero,
                )
            }
        };
        self.add(propagator);
        self.give(node, result);
        Ok(())
    }
}
