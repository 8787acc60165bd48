//! Resolves expressions.

use std::sync::Arc;

use super::Resolver;
use crate::front::check::infer::open_cast;
use crate::front::check::report::miscount;
use crate::front::syntax::ast::{self, Operator, Rest};
use crate::ir::rules::{Arithmetic, Arm, Expr, ExprKind, FunctionId, Literal, Local, Primitive, VarId};
use crate::ir::types::{ConstructorId, Origin};
use crate::source::{Problem, Span, budget};

/// What a lower-case name means.
enum Meaning {
    Variable(VarId),
    Function(FunctionId),
    Fail,
    Values,
    /// `exists` or `once`.
    OverValues,
    Mistaken,
}

impl Resolver<'_> {
    pub(super) fn expr(&mut self, written: &ast::Expr) -> Expr {
        use ast::ExprKind as Written;
        let span = written.span;
        let literal = |literal| Expr { kind: ExprKind::Literal(literal), span };
        let items = if let Written::Text(text) = &written.kind { text.chars().count() } else { 0 };
        let kind = match &written.kind {
            _ if !budget::hold((1 + items) * size_of::<Expr>() + budget::BLOCK) => ExprKind::Fail,
            Written::Name(name) => self.bare_name(name, span),
            Written::Fresh => ExprKind::Fresh,
            Written::Literal(literal) => ExprKind::Literal(*literal),
            Written::Bool(true) => ExprKind::Construct(ConstructorId::TRUE, Vec::new()),
            Written::Bool(false) => ExprKind::Construct(ConstructorId::FALSE, Vec::new()),
            Written::Text(text) => {
                ExprKind::List(text.chars().map(Literal::Char).map(literal).collect(), None)
            }
            Written::Construct(path, fields) => {
                match self.construct((path, fields, Rest::Listed), span, Self::expr) {
                    Some((id, fields)) => ExprKind::Construct(id, fields.into_iter().flatten().collect()),
                    None => ExprKind::Fail,
                }
            }
            Written::Tuple(parts) => ExprKind::Construct(ConstructorId::TUPLE, self.exprs(parts)),
            Written::List(items, tail) => {
                ExprKind::List(self.exprs(items), tail.as_ref().map(|tail| self.boxed(tail)))
            }
            Written::Field(subject, name) => {
                let subject = self.boxed(subject);
                self.accesses.push(name.clone());
                ExprKind::Field(subject, ConstructorId::TUPLE, self.accesses.len() - 1)
            }
            Written::Call(callee, arguments) => self.call(callee, arguments, span),
            Written::Lambda(parameters, body) => {
                self.scoped(|this| ExprKind::Lambda(this.bind_all("parameter", parameters), this.boxed(body)))
            }
            Written::Not(operand) => ExprKind::Not(self.boxed(operand)),
            Written::Negate(operand) => {
                let operands = Box::new([literal(Literal::Int(0)), self.expr(operand)]);
                ExprKind::Primitive(Primitive::Arithmetic(Arithmetic::Subtract), operands)
            }
            Written::Cast(operand, target) => ExprKind::Call(open_cast(*target), vec![self.expr(operand)]),
            Written::Binary(operator, operands) => self.binary(*operator, operands),
            Written::Choice(alternatives) => ExprKind::Choice(self.exprs(alternatives)),
            Written::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|part| self.expr(part)))),
            Written::Match(subject, arms) => ExprKind::Match(self.boxed(subject), self.arms(arms)),
            Written::Narrow(subject, arms) => ExprKind::Narrow(self.boxed(subject), self.arms(arms)),
            Written::Block(locals, body) => {
                self.scoped(|this| ExprKind::Block(this.locals(locals), this.boxed(body)))
            }
        };
        Expr { kind, span }
    }

    fn boxed(&mut self, written: &ast::Expr) -> Box<Expr> {
        Box::new(self.expr(written))
    }

    fn exprs(&mut self, written: &[ast::Expr]) -> Vec<Expr> {
        written.iter().map(|expr| self.expr(expr)).collect()
    }

    fn arms(&mut self, arms: &[ast::Arm]) -> Vec<Arm> {
        let is_table = self.is_table(arms.iter().map(|arm| &arm.pattern));
        let resolve = |arm: &ast::Arm| {
            budget::hold(size_of::<Option<Expr>>());
            self.scoped(|this| Arm {
                pattern: this.linear_pattern(&arm.pattern, is_table),
                guard: arm.guard.as_ref().map(|guard| this.expr(guard)),
                body: this.expr(&arm.body),
            })
        };
        arms.iter().map(resolve).collect()
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[ast::Expr; 2]) -> ExprKind {
        let operands = [self.expr(left), self.expr(right)];
        match operator {
            Operator::Primitive(primitive) => ExprKind::Primitive(primitive, Box::new(operands)),
            Operator::And => ExprKind::And(Box::new(operands)),
            Operator::Or => ExprKind::Or(Box::new(operands)),
            Operator::Append => self.prelude_call("append", operands.into()),
        }
    }

    fn prelude_call(&mut self, name: &str, arguments: Vec<Expr>) -> ExprKind {
        let function = self.checked.scope.prelude[name];
        self.callees.push(function);
        ExprKind::Call(function, arguments)
    }

    /// `exists(e)` or `once(e)`, as what it is short for.
    fn over_values(&mut self, name: &str, mut subject: Expr) -> ExprKind {
        let at = |kind| Expr { kind, span: subject.span };
        let truth = at(ExprKind::Construct(ConstructorId::TRUE, Vec::new()));
        if name == "exists"
            && let ExprKind::Lambda(variables, body) = subject.kind
        {
            subject.kind = ExprKind::Block(vec![Local::Free(variables)], body);
        }
        let values = Expr { span: subject.span, kind: ExprKind::Values(Box::new(subject)) };
        if name == "exists" {
            self.prelude_call("contains", vec![values, truth])
        } else {
            self.prelude_call("head", vec![values])
        }
    }

    fn meaning(&mut self, name: &Arc<str>, span: Span, called: bool) -> Meaning {
        if let Some(&variable) = self.visible.get(name) {
            return Meaning::Variable(variable);
        }
        if self.report.doubts(name) {
            return Meaning::Mistaken;
        }
        // So that a goal may go on using the name of a newer library function for a logic variable.
        let is_meant = |id: &FunctionId| {
            called
                || self.unknowns.is_none()
                || self.checked.module.functions[id.index()].attributes.builtin.is_none()
        };
        if let Some(function) = self.checked.function(name).filter(is_meant) {
            self.callees.push(function);
            return Meaning::Function(function);
        }
        match &**name {
            "fail" => return Meaning::Fail,
            "values" => return Meaning::Values,
            "exists" | "once" if called || self.unknowns.is_none() => return Meaning::OverValues,
            _ => {}
        }
        if let Some(variable) = self.logic_variable(name, span, called) {
            return Meaning::Variable(variable);
        }
        if called {
            self.unknown_function(name, span);
        } else {
            let help =
                format!("`free({name})` makes it a logic variable; a local sees only the locals before it");
            self.unknown_name(Problem::new(span, format!("unknown name `{name}`")).help(help), name);
        }
        Meaning::Mistaken
    }

    fn bare_name(&mut self, name: &Arc<str>, span: Span) -> ExprKind {
        match self.meaning(name, span, false) {
            Meaning::Variable(variable) => ExprKind::Var(variable),
            Meaning::Function(function) => ExprKind::Function(function),
            Meaning::Fail => ExprKind::Lambda(Vec::new(), Box::new(Expr { kind: ExprKind::Fail, span })),
            Meaning::Values | Meaning::OverValues => {
                let problem = Problem::new(
                    span,
                    format!("`{name}` works on an expression, so it is not a value itself"),
                );
                self.report
                    .push(problem.help(format!("write `{name}(e)`, or choose another name for a variable")));
                ExprKind::Fail
            }
            Meaning::Mistaken => ExprKind::Fail,
        }
    }

    fn call(&mut self, callee: &ast::Expr, arguments: &[ast::Expr], span: Span) -> ExprKind {
        let ast::ExprKind::Name(name) = &callee.kind else {
            return ExprKind::Apply(self.boxed(callee), self.exprs(arguments));
        };
        let meaning = self.meaning(name, callee.span, true);
        let mut arguments = self.exprs(arguments);
        let given = arguments.len();
        let miscounted =
            |wanted| Problem::new(span, miscount(&format!("`{name}`"), "argument", wanted, given));
        let problem = match meaning {
            Meaning::Variable(variable) => {
                return ExprKind::Apply(
                    Box::new(Expr { kind: ExprKind::Var(variable), span: callee.span }),
                    arguments,
                );
            }
            Meaning::Function(id) => {
                let function = &self.checked.module.functions[id.index()];
                let wanted = function.signature.parameters.len();
                if given == wanted {
                    return ExprKind::Call(id, arguments);
                }
                let mut problem = miscounted(wanted);
                if function.origin == Origin::Program && self.unknowns.is_none() {
                    problem = problem.label(function.span, "it is defined here");
                }
                if given < wanted {
                    problem =
                        problem.help("give them all; to leave one open, wrap the call as in `|y| f(x, y)`");
                }
                problem
            }
            Meaning::Values if given == 1 => return ExprKind::Values(Box::new(arguments.remove(0))),
            Meaning::OverValues if given == 1 => return self.over_values(name, arguments.remove(0)),
            Meaning::Values | Meaning::OverValues => miscounted(1),
            Meaning::Fail if given > 0 => miscounted(0),
            Meaning::Fail | Meaning::Mistaken => return ExprKind::Fail,
        };
        self.report.push(problem);
        ExprKind::Fail
    }
}
