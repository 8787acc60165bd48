//! Arithmetic, comparisons, `=:=` and `&`, spelled out anew so that they check the machine's.

use std::cmp::Ordering;

use flcore::__private::maps;
use flcore::RuntimeErrorKind;
use flcore::flat::{Arithmetic, Builtin, Comparison, Expr, FunctionId, Literal};

use super::graph::{Condition, FALSE, Head, Node, Ref, Stop, TRUE};
use super::step::{Step, Stepper};

impl<'a> Stepper<'a, '_> {
    /// Evaluates both operands, left first, and only then waits.
    fn operands(&mut self, left: Ref, right: Ref) -> Result<[Node<'a>; 2], Stop<'a>> {
        self.evaluate(left)?;
        self.evaluate(right)?;
        Ok([self.rigid(left)?, self.rigid(right)?])
    }

    pub fn arithmetic(&mut self, operator: Arithmetic, left: Ref, right: Ref) -> Step<'a> {
        let [Node::Data(Head::Int(left), _), Node::Data(Head::Int(right), _)] = self.operands(left, right)?
        else {
            unreachable!("the program is well typed")
        };
        let result = match operator {
            Arithmetic::Add => left.checked_add(right),
            Arithmetic::Subtract => left.checked_sub(right),
            Arithmetic::Multiply => left.checked_mul(right),
            _ if right == 0 => return Err(Stop::Error(RuntimeErrorKind::DivisionByZero)),
            Arithmetic::Divide => left.checked_div(right),
            Arithmetic::Remainder => left.checked_rem(right),
        };
        Ok(Node::Data(Head::Int(result.ok_or(Stop::Error(RuntimeErrorKind::Overflow))?), Vec::new()))
    }

    /// What it computes comes from the table, which has tests of its own.
    pub fn builtin(&mut self, builtin: Builtin, operands: &[Ref]) -> Step<'a> {
        let known = self.operands(operands[0], operands[operands.len() - 1])?.map(|operand| match operand {
            Node::Data(Head::Int(number), _) => Literal::Int(number),
            Node::Data(Head::Float(number), _) => Literal::Float(flcore::term::Float::new(number.0)),
            Node::Data(Head::Char(character), _) => Literal::Char(character),
            _ => unreachable!("the program is well typed"),
        });
        Ok(match builtin.apply(&known[..operands.len()]).map_err(Stop::Error)? {
            Expr::Literal(literal) => Node::Data(literal.into(), Vec::new()),
            truth => Node::bool(truth == Expr::boolean(true)),
        })
    }

    pub fn compare(&mut self, operator: Comparison, mut pairs: Vec<(Ref, Ref)>) -> Step<'a> {
        let mut order = Ordering::Equal;
        if let Some((left, right)) = pairs.pop() {
            let [Node::Data(left, lefts), Node::Data(right, rights)] = self.operands(left, right)? else {
                return Err(Stop::Error(RuntimeErrorKind::Incomparable));
            };
            order = left.cmp(&right);
            if order.is_eq() {
                pairs.extend(self.fields(left, lefts, rights));
                return Ok(Node::Compare(operator, pairs));
            }
        }
        Ok(Node::bool(match operator {
            Comparison::Equal => order.is_eq(),
            Comparison::NotEqual => order.is_ne(),
            Comparison::Less => order.is_lt(),
            Comparison::LessOrEqual => order.is_le(),
            Comparison::Greater => order.is_gt(),
            Comparison::GreaterOrEqual => order.is_ge(),
        }))
    }

    pub fn unify(&mut self, mut pairs: Vec<(Ref, Ref)>) -> Step<'a> {
        let Some((left, right)) = pairs.pop() else { return Ok(Node::bool(true)) };
        let (left, right) = (self.evaluate(left)?, self.evaluate(right)?);
        match (self.branch[left].clone(), self.branch[right].clone()) {
            (Node::Free, Node::Free) if left == right => {}
            (Node::Free, Node::Free) => return Err(Stop::Split(left, vec![Node::Link(right)])),
            (Node::Free, Node::Data(head, fields)) => return self.bind(left, head, &fields),
            (Node::Data(head, fields), Node::Free) => return self.bind(right, head, &fields),
            (Node::Data(left, _), Node::Data(right, _)) if left != right => return Err(Stop::Fail),
            (Node::Data(head, lefts), Node::Data(_, rights)) => {
                pairs.extend(self.fields(head, lefts, rights))
            }
            _ => return Err(Stop::Error(RuntimeErrorKind::Incomparable)),
        }
        Ok(Node::Unify(pairs))
    }

    /// What is compared of two values with one head, the first pair last. For maps it is the lists of their entries.
    fn fields(&mut self, head: Head, lefts: Vec<Ref>, rights: Vec<Ref>) -> Vec<(Ref, Ref)> {
        // A variable that is being bound to a map gets it node by node.
        let is_new = |fields: &[Ref]| matches!(self.branch[self.branch.resolve(fields[0])], Node::Free);
        if head != Head::Constructor(maps::NODE) || is_new(&lefts) || is_new(&rights) {
            return lefts.into_iter().zip(rights).rev().collect();
        }
        let entries = self.module.functions.iter().position(|function| &*function.name == "Map::entries");
        let [left, right] = [lefts, rights].map(|fields| {
            let map = self.branch.add(Node::Data(head, fields));
            let call = self.call(FunctionId::new(entries.expect("the library has it")), &[map]);
            self.branch.add(call)
        });
        vec![(left, right)]
    }

    /// It says nothing of a pattern that yields a part of its argument again.
    pub fn fit(&mut self, mut pairs: Vec<(Ref, Ref)>, result: Ref) -> Step<'a> {
        let Some((pattern, argument)) = pairs.pop() else { return Ok(Node::Link(result)) };
        if self.branch.resolve(pattern) == self.branch.resolve(argument) {
            return Ok(Node::Fit(pairs, result));
        }
        let pattern = self.evaluate(pattern)?;
        if let Node::Free = self.branch[pattern] {
            return Err(Stop::Split(pattern, vec![Node::Link(argument)]));
        }
        let argument = self.evaluate(argument)?;
        match (self.branch[pattern].clone(), self.branch[argument].clone()) {
            (Node::Data(head, parts), Node::Free) => {
                Err(Stop::Split(argument, vec![self.branch.instance(head, parts.len())]))
            }
            (Node::Data(wanted, parts), Node::Data(head, fields)) if wanted == head => {
                pairs.extend(self.fields(head, parts, fields));
                Ok(Node::Fit(pairs, result))
            }
            _ => Err(Stop::Fail),
        }
    }

    /// Binds a variable to one constructor. Unification then goes on with the fields.
    fn bind(&mut self, variable: Ref, head: Head, fields: &[Ref]) -> Step<'a> {
        for (index, &field) in fields.iter().enumerate() {
            if self.variables_in(field)?.contains(&variable) {
                // Whether the fields before it are evaluated first is left open.
                let is_first = fields[..index]
                    .iter()
                    .all(|&earlier| self.branch[self.branch.resolve(earlier)].is_evaluated());
                return Err(if is_first { Stop::Fail } else { Stop::Unspecified });
            }
        }
        let instance = self.branch.instance(head, fields.len());
        if !self.branch.waiting.is_empty() {
            self.branch.promised.extend(instance.parts());
        }
        Err(Stop::Split(variable, vec![instance]))
    }

    /// The variables in the evaluated part of a node, from left to right.
    pub fn variables_in(&mut self, at: Ref) -> Result<Vec<Ref>, Stop<'a>> {
        let (mut pending, mut variables) = (vec![at], Vec::new());
        while let Some(next) = pending.pop() {
            Self::spend(self.fuel, 0)?;
            let next = self.branch.resolve(next);
            variables.extend(matches!(self.branch[next], Node::Free).then_some(next));
            pending.extend(self.branch[next].parts().iter().rev());
        }
        Ok(variables)
    }

    pub fn both(&mut self, left: Ref, right: Ref) -> Step<'a> {
        match self.evaluate(left) {
            Ok(_) => Ok(Node::If(left, right, Some(self.bool(false)))),
            Err(Stop::Wait(_)) if self.branch.is_binding() => Err(Stop::Unspecified),
            Err(Stop::Wait(conditions)) if !self.is_tentative => {
                let (yes, no) = (self.bool(true), self.bool(false));
                let left = self.branch.add(Node::If(left, yes, Some(no)));
                self.branch.waiting.push((left, conditions));
                self.branch.rivals.extend(self.rivals.iter().map(|&rival| (left, rival)));
                Ok(Node::Forked(left, right))
            }
            Err(stop) => Err(stop),
        }
    }

    pub fn forked(&mut self, left: Ref, right: Ref) -> Step<'a> {
        match self.branch[self.branch.resolve(left)] {
            Node::Data(TRUE, _) => return Ok(Node::Link(right)),
            Node::Data(FALSE, _) => return Ok(Node::bool(false)),
            _ if self.branch.running.contains(&left)
                || self.branch.waiting.iter().any(|other| other.0 == left) => {}
            // It was abandoned, and now something else needs it.
            _ => return Ok(Node::Both(left, right)),
        }
        self.rivals.push(left);
        let value = self.evaluate(right);
        self.rivals.pop();
        match value {
            Ok(right) if self.branch.holds(Condition::False(right)) => Ok(Node::bool(false)),
            Ok(right) => Err(Stop::Wait(vec![Condition::Known(left), Condition::False(right)])),
            Err(Stop::Wait(conditions)) => {
                Err(Stop::Wait([conditions, vec![Condition::False(left)]].concat()))
            }
            Err(stop) => Err(stop),
        }
    }
}
