//! Prints expressions, with the operators that they were lowered from and no needless parentheses.

use std::collections::HashMap;

use super::Printer;
use super::names::written;
use super::pattern::Shape;
use crate::ir::flat::{Arithmetic, Arm, Case, Expr, Flexibility, Literal, Pattern, Primitive};
use crate::ir::types::ConstructorId;

/// How tightly a form binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    Any,
    Choice,
    Concurrent,
    Or,
    And,
    Compare,
    Append,
    Sum,
    Product,
    Cast,
    Unary,
    /// What ends in a brace: it may be an operand, but is easier to read in parentheses before `(` or `.`.
    Braced,
    Atom,
}

/// A binary operator: its sign, its level, and the levels that its operands must have.
pub(super) type Operator = (&'static str, Level, [Level; 2]);

const AND: Operator = ("&&", Level::And, [Level::Compare, Level::And]);
const OR: Operator = ("||", Level::Or, [Level::And, Level::Or]);
const APPEND: Operator = ("++", Level::Append, [Level::Sum, Level::Append]);

pub(super) fn operator(primitive: Primitive) -> Operator {
    let (level, operands) = match primitive {
        Primitive::Arithmetic(Arithmetic::Add | Arithmetic::Subtract)
        | Primitive::Float(Arithmetic::Add | Arithmetic::Subtract) => {
            (Level::Sum, [Level::Sum, Level::Product])
        }
        Primitive::Arithmetic(_) | Primitive::Float(_) => (Level::Product, [Level::Product, Level::Cast]),
        Primitive::Compare(_) | Primitive::Unify => (Level::Compare, [Level::Append; 2]),
        Primitive::Concurrent => (Level::Concurrent, [Level::Or, Level::Concurrent]),
    };
    (primitive.sign(), level, operands)
}

/// How the outermost part of an expression is written, where that is not its own form.
pub(super) enum Sugar<'a> {
    Binary(Operator, [&'a Expr; 2]),
    Prefix(&'static str, &'a Expr),
    Cast(&'a Expr, &'static str),
    /// A call of the prelude's function with this whole name.
    Call(&'static str, &'a [Expr]),
    If([&'a Expr; 3]),
    Field(&'a Expr, &'a str),
    /// `_`.
    Fresh,
    None,
}

/// The body of `arm`, if its pattern is `constant`.
pub(super) fn arm_for(constant: ConstructorId, arm: &Arm) -> Option<&Expr> {
    matches!(arm.pattern, Pattern::Construct(id, _) if id == constant).then_some(&arm.body)
}

/// `expr` without the commits around it, which source text implies.
pub(super) fn uncommitted(mut expr: &Expr) -> &Expr {
    while let Expr::Commit(body) = expr {
        expr = body;
    }
    expr
}

impl<'a> Printer<'a> {
    pub(super) fn sugar(&self, expr: &'a Expr) -> Sugar<'a> {
        match expr {
            Expr::Primitive(Primitive::Float(operation), operands) => self.float_sugar(*operation, operands),
            Expr::Call(id, operands)
                if let Some(row) = self.names.builtin(*id).filter(|row| row.is_cast()) =>
            {
                self.cast_sugar(row, &operands[0])
            }
            Expr::Primitive(primitive, operands) => match (primitive, &**operands) {
                (Primitive::Arithmetic(Arithmetic::Subtract), [Expr::Literal(Literal::Int(0)), operand])
                    if !matches!(operand, Expr::Literal(_)) =>
                {
                    Sugar::Prefix("-", operand)
                }
                (_, [left, right]) => Sugar::Binary(operator(*primitive), [left, right]),
            },
            Expr::Call(id, sides) if self.names.is_differ(*id) => {
                Sugar::Binary(("=/=", Level::Compare, [Level::Append; 2]), [&sides[0], &sides[1]])
            }
            Expr::Call(id, lists) if self.names.is_append(*id) => {
                Sugar::Binary(APPEND, [&lists[0], &lists[1]])
            }
            Expr::Free(variables, body) if matches!(**body, Expr::Var(used) if variables[..] == [used]) => {
                Sugar::Fresh
            }
            Expr::Case(case) if case.flexibility == Flexibility::Flexible => {
                self.case_sugar(case).unwrap_or(Sugar::None)
            }
            _ => Sugar::None,
        }
    }

    fn case_sugar(&self, Case { scrutinee, arms, .. }: &'a Case) -> Option<Sugar<'a>> {
        match &arms[..] {
            [Arm { pattern: Pattern::Construct(id, fields), body: Expr::Var(field) }] => {
                let index = fields.iter().position(|each| each == field)?;
                Some(Sugar::Field(scrutinee, self.names.selector(*id, index)?))
            }
            [first, second] => {
                let (then, otherwise) =
                    (arm_for(ConstructorId::TRUE, first)?, arm_for(ConstructorId::FALSE, second)?);
                let is = |expr: &Expr, value| *expr == Expr::boolean(value);
                Some(if is(then, false) && is(otherwise, true) {
                    Sugar::Prefix("!", scrutinee)
                } else if is(otherwise, false) {
                    Sugar::Binary(AND, [scrutinee, then])
                } else if is(then, true) {
                    Sugar::Binary(OR, [scrutinee, otherwise])
                } else {
                    Sugar::If([scrutinee, then, otherwise])
                })
            }
            _ => None,
        }
    }

    /// Prints `expr`, in parentheses if it binds more loosely than `needed`.
    pub(super) fn expr(&mut self, expr: &'a Expr, needed: Level) {
        let expr = uncommitted(expr);
        let sugar = self.sugar(expr);
        let has_braces =
            |id: &ConstructorId| self.names.declarations.constructors[id.index()].field_names.is_some();
        let level = match (&sugar, expr) {
            (Sugar::Binary(operator, _), _) => operator.1,
            (Sugar::Prefix(..), _) => Level::Unary,
            (Sugar::Cast(..), _) => Level::Cast,
            (Sugar::Call(..) | Sugar::Field(..) | Sugar::Fresh, _) => Level::Atom,
            (_, Expr::Lambda(..)) => Level::Any,
            (_, Expr::Choice(_)) => Level::Choice,
            (_, Expr::Case(_) | Expr::Let(..) | Expr::Free(..)) => Level::Braced,
            (_, Expr::Construct(id, _)) if self.before_brace && has_braces(id) => Level::Any,
            _ => Level::Atom,
        };
        if level < needed {
            return self.enclosed(["(", ")"], [expr], Self::any);
        }
        match sugar {
            Sugar::Binary((sign, _, levels), operands) => self.separated(
                &format!(" {sign} "),
                operands.into_iter().zip(levels),
                |this, (operand, level)| this.expr(operand, level),
            ),
            Sugar::Prefix(sign, operand) => {
                self.text.push(sign);
                self.expr(operand, Level::Unary);
            }
            Sugar::Cast(operand, target) => {
                self.expr(operand, Level::Cast);
                self.text.push(&format!(" as {target}"));
            }
            Sugar::Call(name, arguments) => self.enclosed([&format!("{name}("), ")"], arguments, Self::any),
            Sugar::If(parts) => self.conditional(parts),
            Sugar::Field(record, name) => {
                self.expr(record, Level::Atom);
                self.text.push(&format!(".{}", written(name.to_owned())));
            }
            Sugar::Fresh => self.text.push("_"),
            Sugar::None => self.plain(expr),
        }
    }

    /// Prints `expr` where nothing binds to it.
    pub(super) fn any(&mut self, expr: &'a Expr) {
        self.expr(expr, Level::Any);
    }

    fn plain(&mut self, expr: &'a Expr) {
        match expr {
            Expr::Var(variable) => self.text.push(&self.scope.name(*variable)),
            Expr::Literal(literal) => self.literal(*literal),
            Expr::Construct(ConstructorId::CONS, _) | Expr::List(..) => self.list(expr),
            Expr::Construct(id, fields) => self.construction(*id, fields, Self::any),
            Expr::Call(id, _) if self.names.is_constant(*id) => {
                self.text.push(&self.names.function(self.here, *id))
            }
            Expr::Call(id, arguments) => {
                self.text.push(&self.names.function(self.here, *id));
                self.enclosed(["(", ")"], arguments, Self::any);
            }
            Expr::Function(id) => self.text.push(&self.names.function(self.here, *id)),
            Expr::Lambda(parameters, body) => {
                let mark = self.scope.enter();
                let shape =
                    Shape { tests: &HashMap::new(), is_used: &|this, variable| this.scope.is_used(variable) };
                self.enclosed(["|", "| "], parameters, |this, &parameter| this.binder(parameter, &shape));
                self.any(body);
                self.scope.leave(mark);
            }
            Expr::Apply(function, arguments) => {
                self.expr(function, Level::Atom);
                self.enclosed(["(", ")"], arguments, Self::any);
            }
            Expr::Let(..) | Expr::Free(..) => self.block(expr),
            Expr::Choice(alternatives) => self.separated(" ? ", alternatives, |this, alternative| {
                this.expr(alternative, Level::Concurrent)
            }),
            Expr::Case(case) => self.case(case),
            Expr::Values(body) => {
                self.text.push(&self.names.of_prelude(self.here, "values"));
                self.enclosed(["(", ")"], [&**body], Self::any);
            }
            Expr::Fail => self.text.push(&(self.names.of_prelude(self.here, "fail") + "()")),
            Expr::Primitive(..) | Expr::Commit(_) => self.any(expr),
        }
    }

    fn list(&mut self, mut tail: &'a Expr) {
        let mut items = Vec::new();
        loop {
            let (front, rest) = match tail {
                Expr::List(front, rest) => (&front[..], &**rest),
                Expr::Construct(ConstructorId::CONS, cell) => (&cell[..1], &cell[1]),
                _ => break,
            };
            items.extend(front);
            tail = rest;
        }
        let is_closed = matches!(tail, Expr::Construct(ConstructorId::NIL, _));
        let literal = |item: &&Expr| if let Expr::Literal(literal) = item { Some(*literal) } else { None };
        if is_closed && self.try_text(items.iter().map(literal)) {
            return;
        }
        self.enclosed(["[", ""], items, Self::any);
        if !is_closed {
            self.enclosed([", ..", ""], [tail], Self::any);
        }
        self.text.push("]");
    }
}
