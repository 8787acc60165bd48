//! Lowers expressions.

use super::{Lowered, Lowering, NODE_BYTES, boolean_arm, case};
use crate::ir::flat::{Arm, Expr, Flexibility};
use crate::ir::rules::{self, ExprKind};
use crate::ir::tree::Head;
use crate::ir::types::ConstructorId;
use crate::source::{Problem, budget};

impl<'a> Lowering<'a> {
    pub(super) fn expr(&mut self, expr: &'a rules::Expr) -> Lowered {
        // These count their own levels, since they may vanish.
        match &expr.kind {
            ExprKind::Match(scrutinee, arms) => self.first_match(scrutinee, arms, expr.span),
            ExprKind::Narrow(scrutinee, arms) => self.narrow(scrutinee, arms, expr.span),
            ExprKind::Block(locals, body) => self.locals(locals, expr.span, |this| this.expr(body)),
            _ => self.descend(1, expr.span, |this| this.node(expr)),
        }
    }

    fn exprs(&mut self, exprs: &'a [rules::Expr]) -> Lowered<Vec<Expr>> {
        let mut lowered = Vec::with_capacity(exprs.len());
        for expr in exprs {
            lowered.push(self.expr(expr)?);
        }
        Ok(lowered)
    }

    fn node(&mut self, expr: &'a rules::Expr) -> Lowered {
        budget::hold(NODE_BYTES);
        Ok(match &expr.kind {
            ExprKind::Var(source) => match self.scope[source.index()] {
                Some(variable) => self.mention(variable),
                None => {
                    let name = &self.source_names[source.index()];
                    return Err(Problem::new(expr.span, format!("`{name}` is not bound here")).into());
                }
            },
            ExprKind::Fresh => {
                let variable = self.fresh();
                Expr::Free(vec![variable], Box::new(self.mention(variable)))
            }
            ExprKind::Literal(literal) => Expr::Literal(*literal),
            ExprKind::Construct(constructor, fields) => Expr::Construct(*constructor, self.exprs(fields)?),
            ExprKind::List(items, tail) => self.list(items, tail.as_deref())?,
            ExprKind::Field(record, constructor, index) => self.field(record, *constructor, *index)?,
            ExprKind::Call(function, arguments) => Expr::Call(*function, self.exprs(arguments)?),
            ExprKind::Function(function) => Expr::Function(*function),
            ExprKind::Lambda(parameters, body) => {
                let parameters = parameters.iter().map(|&parameter| self.declare(parameter)).collect();
                Expr::Lambda(parameters, Box::new(self.expr(body)?))
            }
            ExprKind::Apply(function, arguments) => {
                Expr::Apply(Box::new(self.expr(function)?), self.exprs(arguments)?)
            }
            ExprKind::Primitive(primitive, operands) => {
                Expr::Primitive(*primitive, Box::new([self.expr(&operands[0])?, self.expr(&operands[1])?]))
            }
            ExprKind::Not(operand) => {
                conditional(self.expr(operand)?, Expr::boolean(false), Expr::boolean(true))
            }
            ExprKind::And(parts) => {
                conditional(self.expr(&parts[0])?, self.expr(&parts[1])?, Expr::boolean(false))
            }
            ExprKind::Or(parts) => {
                conditional(self.expr(&parts[0])?, Expr::boolean(true), self.expr(&parts[1])?)
            }
            ExprKind::If(parts) => {
                conditional(self.expr(&parts[0])?, self.expr(&parts[1])?, self.expr(&parts[2])?)
            }
            ExprKind::Choice(alternatives) => Expr::Choice(self.exprs(alternatives)?),
            ExprKind::Values(body) => Expr::Values(Box::new(self.expr(body)?)),
            ExprKind::Fail => Expr::Fail,
            ExprKind::Match(..) | ExprKind::Narrow(..) | ExprKind::Block(..) => self.expr(expr)?,
        })
    }

    fn list(&mut self, items: &'a [rules::Expr], tail: Option<&'a rules::Expr>) -> Lowered {
        let items = self.exprs(items)?;
        let tail = match tail {
            Some(tail) => self.expr(tail)?,
            None => Expr::Construct(ConstructorId::NIL, Vec::new()),
        };
        Ok(if items.is_empty() { tail } else { Expr::List(items, Box::new(tail)) })
    }

    fn field(&mut self, record: &'a rules::Expr, constructor: ConstructorId, index: usize) -> Lowered {
        let record = self.expr(record)?;
        let declared = &self.declarations.constructors[constructor.index()];
        let pattern = self.pattern(Head::Constructor(constructor, declared.fields.len()));
        let field = pattern.variables()[index];
        self.variables[field.index()].name = declared.field_names.as_ref().map(|names| names[index].clone());
        Ok(case(Flexibility::Flexible, record, vec![Arm { pattern, body: self.mention(field) }], None))
    }
}

fn conditional(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    case(Flexibility::Flexible, condition, vec![boolean_arm(true, then), boolean_arm(false, otherwise)], None)
}
