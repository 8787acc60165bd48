//! The typing rules of expressions and patterns.

use super::Inference;
use super::field::{Answer, OPEN_POSITION};
use super::numbers::cast_target;
use super::table::{Head, Row, Shape, Ty};
use crate::front::check::report::miscount;
use crate::ir::rules::{Arm, Expr, ExprKind, FunctionId, Literal, Local, Pattern, PatternKind, Primitive};
use crate::ir::types::ConstructorId;
use crate::source::{Problem, Span};

impl<'r> Inference<'_, 'r> {
    pub(super) fn infer(&mut self, expr: &'r mut Expr) -> Ty {
        let ty = self.table.unknown();
        self.check(expr, ty);
        ty
    }

    pub(super) fn check(&mut self, expr: &'r mut Expr, expected: Ty) {
        if !self.goes_on() {
            return;
        }
        self.table.earn();
        let span = expr.span;
        match &mut expr.kind {
            ExprKind::Fresh | ExprKind::Fail => {}
            ExprKind::Var(variable) => self.expect(self.variables.get(variable.index()), expected, span),
            ExprKind::Literal(literal) => self.literal(*literal, expected, span),
            ExprKind::Construct(id, fields) => {
                let (found, types) = self.constructor_type(*id, fields.len(), span);
                self.compound(found, expected, span, |this| this.check_each(fields, types));
            }
            ExprKind::List(items, tail) => self.list(items, tail.as_deref_mut(), expected, span),
            ExprKind::Field(subject, constructor, position) => {
                self.field(subject, Answer::Named(constructor, position), expected, span)
            }
            ExprKind::Call(id, arguments) => {
                if let Some(target) = cast_target(*id) {
                    return self.cast(id, target, &mut arguments[0], expected, span);
                }
                let function = self.instance(*id, span);
                self.call(function, arguments, expected, span);
            }
            ExprKind::Function(id) => {
                let function = self.instance(*id, span);
                let found = self.table.known(Head::Function, function);
                self.expect(found, expected, span);
            }
            ExprKind::Lambda(parameters, body) => {
                let function = self.table.unknowns(parameters.len() + 1);
                for (parameter, ty) in parameters.iter().zip(function.iter()) {
                    self.expect(self.variables.get(parameter.index()), ty, span);
                }
                let found = self.table.known(Head::Function, function);
                self.compound(found, expected, span, |this| this.check(body, function.get(parameters.len())));
            }
            ExprKind::Apply(callee, arguments) => self.apply(callee, arguments, expected, span),
            ExprKind::Primitive(operator @ (Primitive::Arithmetic(_) | Primitive::Float(_)), operands) => {
                self.arithmetic(operator, operands, expected, span)
            }
            ExprKind::Primitive(Primitive::Compare(_) | Primitive::Unify, operands) => {
                self.operator(&mut **operands, None, Head::Bool, expected, span);
            }
            ExprKind::Primitive(Primitive::Concurrent, operands)
            | ExprKind::And(operands)
            | ExprKind::Or(operands) => {
                self.operator(&mut **operands, Some(Head::Bool), Head::Bool, expected, span);
            }
            ExprKind::Not(operand) => {
                self.operator(std::slice::from_mut(operand), Some(Head::Bool), Head::Bool, expected, span);
            }
            ExprKind::Choice(alternatives) => self.check_alike(alternatives, expected),
            ExprKind::If(parts) => {
                let [condition, branches @ ..] = &mut **parts;
                self.condition(condition);
                self.check_alike(branches, expected);
            }
            ExprKind::Match(subject, arms) | ExprKind::Narrow(subject, arms) => {
                if arms
                    .first()
                    .is_some_and(|arm| matches!(arm.pattern.kind, PatternKind::Construct(OPEN_POSITION, _)))
                {
                    return self.field(subject, Answer::Position(&mut arms[0].pattern), expected, span);
                }
                self.cases(subject, arms, expected)
            }
            ExprKind::Block(locals, body) => {
                self.locals(locals);
                self.check(body, expected);
            }
            ExprKind::Values(inner) => {
                let item = self.table.unknown();
                let found = self.table.list(item);
                self.compound(found, expected, span, |this| this.check(inner, item));
            }
        }
    }

    fn check_each(&mut self, exprs: &'r mut [Expr], types: Row) {
        exprs.iter_mut().zip(types.iter()).for_each(|(expr, ty)| self.check(expr, ty));
    }

    pub(super) fn check_alike(&mut self, exprs: &'r mut [Expr], mut expected: Ty) {
        for expr in exprs {
            self.in_series(&mut expected, |this, expected| this.check(expr, expected));
        }
    }

    fn condition(&mut self, condition: &'r mut Expr) {
        let boolean = self.table.atom(Head::Bool);
        self.check(condition, boolean);
    }

    pub(super) fn guard(&mut self, guard: &'r mut Option<Expr>) {
        guard.iter_mut().for_each(|guard| self.condition(guard));
    }

    pub(super) fn locals(&mut self, locals: &'r mut [Local]) {
        for local in locals {
            if let Local::Let(pattern, value) = local {
                let ty = self.infer(value);
                self.pattern(pattern, ty);
            }
        }
    }

    fn literal(&mut self, literal: Literal, expected: Ty, span: Span) {
        let found = self.table.atom(match literal {
            Literal::Int(_) => Head::Int,
            Literal::Float(_) => Head::Float,
            Literal::Char(_) => Head::Char,
        });
        self.expect(found, expected, span);
    }

    fn list(&mut self, items: &'r mut [Expr], tail: Option<&'r mut Expr>, expected: Ty, span: Span) {
        // Text is blamed as a whole, not by its first character.
        let item = match items {
            [Expr { kind: ExprKind::Literal(Literal::Char(_)), .. }, ..] => self.table.atom(Head::Char),
            _ => self.table.unknown(),
        };
        let found = self.table.list(item);
        self.compound(found, expected, span, |this| {
            this.check_alike(items, item);
            tail.into_iter().for_each(|tail| this.check(tail, found));
        });
    }

    /// `operand` is `None` if the operands may have any one type.
    fn operator(
        &mut self,
        operands: &'r mut [Expr],
        operand: Option<Head>,
        result: Head,
        expected: Ty,
        span: Span,
    ) {
        let operand = match operand {
            Some(head) => self.table.atom(head),
            None => self.table.unknown(),
        };
        let found = self.table.atom(result);
        self.compound(found, expected, span, |this| this.check_alike(operands, operand));
    }

    fn cases(&mut self, subject: &'r mut Expr, arms: &'r mut [Arm], mut expected: Ty) {
        let mut subject = self.infer(subject);
        for Arm { pattern, guard, body } in arms {
            self.in_series(&mut subject, |this, subject| this.pattern(pattern, subject));
            self.guard(guard);
            self.in_series(&mut expected, |this, expected| this.check(body, expected));
        }
    }

    /// The types of the parameters and the result of `id` at one of its uses.
    fn instance(&mut self, id: FunctionId, span: Span) -> Row {
        let arguments = self.table.unknowns(self.checked.declared(id).signature.generics.len());
        self.function_type(id, arguments, span)
    }

    fn call(&mut self, function: Row, arguments: &'r mut [Expr], expected: Ty, span: Span) {
        self.compound(function.get(arguments.len()), expected, span, |this| {
            this.check_each(arguments, function)
        });
    }

    fn apply(&mut self, callee: &'r mut Expr, arguments: &'r mut [Expr], expected: Ty, span: Span) {
        let callee_span = callee.span;
        let found = self.infer(callee);
        let function = self.table.unknowns(arguments.len() + 1);
        let wanted = self.table.known(Head::Function, function);
        match self.table.shape(found) {
            Shape::Known(Head::Function, parts) if parts.len() != function.len() => {
                let message = miscount("this function", "argument", parts.len() - 1, arguments.len());
                self.report.push(Problem::new(span, message));
            }
            Shape::Known(head, _) if head != Head::Function => {
                let message =
                    format!("this is called, but its type is `{}`, not a function", self.show(found));
                self.report.push(Problem::new(callee_span, message));
            }
            _ => self.expect(found, wanted, callee_span),
        }
        self.call(function, arguments, expected, span);
    }

    /// The type that a constructor with `count` fields builds, and the types of those.
    fn constructor_type(&mut self, id: ConstructorId, count: usize, span: Span) -> (Ty, Row) {
        let declarations = &self.checked.module.declarations;
        let constructor = &declarations.constructors[id.index()];
        if let Some(owner) = constructor.owner {
            let arguments = self.table.unknowns(declarations.types[owner.index()].generics.len());
            let fields = self.instantiate(constructor.fields.iter(), arguments, span);
            return (self.table.known(Head::Named(owner), arguments), fields);
        }
        let fields = self.table.unknowns(count);
        let found = match id {
            ConstructorId::TUPLE => self.table.known(Head::Tuple, fields),
            ConstructorId::TRUE | ConstructorId::FALSE => self.table.atom(Head::Bool),
            ConstructorId::CONS => {
                let list = self.table.list(fields.get(0));
                self.expect(list, fields.get(1), span);
                list
            }
            _ => {
                let item = self.table.unknown();
                self.table.list(item)
            }
        };
        (found, fields)
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern, expected: Ty) {
        if !self.goes_on() {
            return;
        }
        self.table.earn();
        let span = pattern.span;
        match &pattern.kind {
            PatternKind::Wildcard => {}
            PatternKind::Var(variable) => self.expect(self.variables.get(variable.index()), expected, span),
            PatternKind::Literal(literal) => self.literal(*literal, expected, span),
            PatternKind::Text(_) => {
                let item = self.table.atom(Head::Char);
                let found = self.table.list(item);
                self.expect(found, expected, span);
            }
            PatternKind::Construct(id, fields) => {
                let (found, types) = self.constructor_type(*id, fields.len(), span);
                if *id == ConstructorId::CONS
                    && let PatternKind::Literal(first @ Literal::Char(_)) = fields[0].kind
                {
                    self.literal(first, types.get(0), span);
                }
                self.compound(found, expected, span, |this| {
                    fields.iter().zip(types.iter()).for_each(|(field, ty)| this.pattern(field, ty));
                });
            }
        }
    }
}
