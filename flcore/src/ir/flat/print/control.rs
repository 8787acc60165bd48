//! Prints the forms that take several lines: `if`, `match`, `narrow` and blocks.

use std::collections::HashMap;

use super::Printer;
use super::expr::{Level, Sugar, uncommitted};
use super::pattern::Shape;
use crate::ir::flat::{Case, Expr, Flexibility, VarId};

/// An item of a block or a `where` clause.
pub(super) enum Local<'a> {
    Let(VarId, &'a Expr),
    Tuple(Vec<VarId>, &'a Expr),
    Free(Vec<VarId>),
}

impl<'a> Local<'a> {
    /// Adds to `locals` what the outermost part of `expr` binds, and returns its body.
    pub(super) fn peel(expr: &'a Expr, locals: &mut Vec<Self>) -> Option<&'a Expr> {
        match (expr, locals.last_mut()) {
            (Expr::Let(bound, body), _) => {
                locals.extend(bound.iter().map(|(variable, value)| Self::Let(*variable, value)));
                Some(body)
            }
            (Expr::Free(variables, body), Some(Self::Free(earlier))) => {
                earlier.extend(variables);
                Some(body)
            }
            (Expr::Free(variables, body), _) => {
                locals.push(Self::Free(variables.clone()));
                Some(body)
            }
            _ => None,
        }
    }

    pub(super) fn variables(&self) -> &[VarId] {
        match self {
            Self::Let(variable, _) => std::slice::from_ref(variable),
            Self::Tuple(variables, _) | Self::Free(variables) => variables,
        }
    }
}

impl<'a> Printer<'a> {
    /// Prints the operand of `if`, `match` or `narrow`.
    fn head(&mut self, keyword: &str, expr: &'a Expr) {
        self.text.push(keyword);
        let before_brace = std::mem::replace(&mut self.before_brace, true);
        self.expr(expr, Level::Choice);
        self.before_brace = before_brace;
        self.text.push(" ");
    }

    pub(super) fn conditional(&mut self, mut parts: [&'a Expr; 3]) {
        let start = self.text.len();
        loop {
            let [condition, then, otherwise] = parts;
            self.head("if ", condition);
            self.block(then);
            self.text.push(" else ");
            match self.sugar(uncommitted(otherwise)) {
                Sugar::If(next) => parts = next,
                _ => break self.block(otherwise),
            }
        }
        self.text.join_lines(start);
    }

    /// Prints braces around what `inside` prints, which starts each of its lines itself.
    fn braced(&mut self, inside: impl FnOnce(&mut Self)) {
        let before_brace = std::mem::take(&mut self.before_brace);
        self.text.push("{");
        self.text.indent += 1;
        inside(self);
        self.text.indent -= 1;
        self.text.soft_line();
        self.text.push("}");
        self.before_brace = before_brace;
    }

    pub(super) fn block(&mut self, expr: &'a Expr) {
        let (mut locals, mut body) = (Vec::new(), uncommitted(expr));
        while !matches!(self.sugar(body), Sugar::Fresh)
            && let Some(inner) = Local::peel(body, &mut locals)
        {
            body = uncommitted(inner);
        }
        let mark = self.scope.enter();
        self.braced(|this| {
            for local in &locals {
                local.variables().iter().for_each(|&variable| _ = this.scope.declare(variable));
                this.text.line();
                this.local("let ", local);
                this.text.push(";");
            }
            this.text.soft_line();
            this.any(body);
        });
        self.scope.leave(mark);
    }

    /// Prints a local whose variables have their names already.
    pub(super) fn local(&mut self, keyword: &str, local: &Local<'a>) {
        match local {
            Local::Let(variable, value) => {
                self.text.push(&format!("{keyword}{} = ", self.scope.name(*variable)));
                self.any(value);
            }
            Local::Tuple(variables, value) => {
                self.text.push(keyword);
                self.enclosed(["(", ") = "], variables, |this, &variable| {
                    this.text.push(&this.scope.name(variable))
                });
                self.any(value);
            }
            Local::Free(variables) => self.enclosed(["free(", ")"], variables, |this, &variable| {
                this.text.push(&this.scope.name(variable))
            }),
        }
    }

    pub(super) fn case(&mut self, case: &'a Case) {
        self.head(if case.flexibility == Flexibility::Rigid { "match " } else { "narrow " }, &case.scrutinee);
        let shape = Shape { tests: &HashMap::new(), is_used: &|this, variable| this.scope.is_used(variable) };
        let arms = case.arms.iter().map(|arm| (Some(&arm.pattern), &arm.body));
        self.braced(|this| {
            for (pattern, body) in arms.chain(case.default.iter().map(|default| (None, default))) {
                let mark = this.scope.enter();
                this.text.line();
                match pattern {
                    Some(pattern) => this.pattern(pattern, &shape),
                    None => this.text.push("_"),
                }
                this.text.push(" => ");
                this.any(body);
                this.text.push(",");
                this.scope.leave(mark);
            }
        });
    }
}
