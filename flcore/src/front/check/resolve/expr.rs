//! Resolves expressions.

use std::sync::Arc;

use super::constructor::Named;
use super::sides::Site;
use super::{Access, Resolver, build};
use crate::front::check::infer::{OPEN_POSITION, open_cast};
use crate::front::check::library::Group;
use crate::front::check::report::miscount;
use crate::front::check::scope::{Entity, Miss, ModuleId, Space};
use crate::front::syntax::ast::{self, Fields, Name, Operator, Path, Rest, Start};
use crate::ir::rules::{
    Arithmetic, Expr, ExprKind, FunctionId, Literal, Local, Pattern, PatternKind, Primitive, VarId,
};
use crate::ir::types::{ConstructorId, Origin};
use crate::source::{Problem, Span, budget};

/// What a lower-case name means.
pub(super) enum Meaning {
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
            Written::Name(name) => {
                let meaning = self.meaning(name, span, false);
                self.value_of(meaning, name, span)
            }
            Written::Path(path) if path.name.is_upper() => self.constant(path, span),
            Written::Path(path) => {
                let meaning = self.function(path, false);
                self.value_of(meaning, &path.name.text, span)
            }
            Written::Fresh => ExprKind::Fresh,
            Written::Literal(literal) => ExprKind::Literal(*literal),
            Written::Bool(true) => ExprKind::Construct(ConstructorId::TRUE, Vec::new()),
            Written::Bool(false) => ExprKind::Construct(ConstructorId::FALSE, Vec::new()),
            Written::Text(text) => {
                ExprKind::List(text.chars().map(Literal::Char).map(literal).collect(), None)
            }
            Written::Construct(path, fields) => self.construction(path, fields, span),
            Written::Update(path, fields, base) => self.update(path, fields, base, span),
            Written::Tuple(parts) => ExprKind::Construct(ConstructorId::TUPLE, self.exprs(parts)),
            Written::List(items, tail) => {
                ExprKind::List(self.exprs(items), tail.as_ref().map(|tail| self.boxed(tail)))
            }
            Written::Field(subject, name) => self.field(subject, name),
            Written::Call(callee, arguments) => self.call(callee, arguments, span),
            Written::Lambda(parameters, body) => self.lambda(parameters, body, span),
            Written::Not(operand) => ExprKind::Not(self.boxed(operand)),
            Written::Negate(operand) => {
                let operands = Box::new([literal(Literal::Int(0)), self.expr(operand)]);
                ExprKind::Primitive(Primitive::Arithmetic(Arithmetic::Subtract), operands)
            }
            Written::Cast(operand, target) => ExprKind::Call(open_cast(*target), vec![self.expr(operand)]),
            Written::Binary(operator, operands) => self.binary(*operator, operands),
            Written::Choice(alternatives) => ExprKind::Choice(self.exprs(alternatives)),
            Written::If(parts) => ExprKind::If(Box::new(parts.each_ref().map(|part| self.expr(part)))),
            Written::Match(subject, arms) => self.cases(Site::Match, subject, arms, span),
            Written::Narrow(subject, arms) => self.cases(Site::Narrow, subject, arms, span),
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

    fn construction(&mut self, path: &Path, fields: &Fields<ast::Expr>, span: Span) -> ExprKind {
        let named = self.named(path, matches!(fields, Fields::Named(_)));
        if let (Some(Named::Constant(id)), Fields::Positional(arguments)) = (named, fields) {
            let constant = Expr { kind: ExprKind::Call(id, Vec::new()), span: path.span() };
            return ExprKind::Apply(Box::new(constant), self.exprs(arguments));
        }
        match self.construct(named, (path, fields, Rest::Listed), span, Self::expr) {
            Some((id, fields)) => ExprKind::Construct(id, fields.into_iter().flatten().collect()),
            None => ExprKind::Fail,
        }
    }

    /// A tuple has no [`ExprKind::Field`], so a position is read by a `narrow` whose pattern inference fills
    /// in.
    fn field(&mut self, subject: &ast::Expr, name: &Name) -> ExprKind {
        let (subject, index, span) = (self.boxed(subject), self.accesses.len(), name.span);
        self.accesses.push(Access { name: name.clone(), module: self.module });
        if !name.text.starts_with(|first: char| first.is_ascii_digit()) {
            return ExprKind::Field(subject, ConstructorId::TUPLE, index);
        }
        let part = self.new_variable(&"x".into());
        let index = Pattern { kind: PatternKind::Literal(Literal::Int(index as i64)), span };
        let open = Pattern {
            kind: PatternKind::Construct(OPEN_POSITION, vec![index, build::binder(part, span)]),
            span,
        };
        ExprKind::Narrow(subject, vec![build::arm(open, build::variable(part, span))])
    }

    fn binary(&mut self, operator: Operator, [left, right]: &[ast::Expr; 2]) -> ExprKind {
        let operands = [self.expr(left), self.expr(right)];
        match operator {
            Operator::Primitive(primitive) => ExprKind::Primitive(primitive, Box::new(operands)),
            Operator::And => ExprKind::And(Box::new(operands)),
            Operator::Or => ExprKind::Or(Box::new(operands)),
            Operator::Differ => self.prelude_call("Term::differ", operands.into()),
            Operator::Append => self.prelude_call("append", operands.into()),
        }
    }

    pub(super) fn prelude_call(&mut self, name: &str, arguments: Vec<Expr>) -> ExprKind {
        let function =
            self.checked.scope.prelude_function(name).expect("the prelude has what syntax stands for");
        self.callees.push(function);
        ExprKind::Call(function, arguments)
    }

    /// `exists(e)`, `once(e)`, `minimize(e)` or `maximize(e)`, as what it is short for.
    fn over_values(&mut self, name: &str, subject: Expr) -> ExprKind {
        let span = subject.span;
        let picks = [("once", "head"), ("minimize", "Best::least"), ("maximize", "Best::greatest")];
        match subject.kind {
            _ if let Some((_, pick)) = picks.iter().find(|row| row.0 == name) => {
                self.prelude_call(pick, vec![Expr { kind: ExprKind::Values(subject.into()), span }])
            }
            ExprKind::Lambda(variables, body) => {
                self.exists(Expr { kind: ExprKind::Block(vec![Local::Free(variables)], body), span })
            }
            _ => self.exists(subject),
        }
    }

    pub(super) fn exists(&mut self, subject: Expr) -> ExprKind {
        let truth = build::boolean(true, subject.span);
        self.prelude_call(
            "contains",
            vec![Expr { span: subject.span, kind: ExprKind::Values(subject.into()) }, truth],
        )
    }

    pub(super) fn find<'p>(&self, path: &'p Path, space: Space) -> Result<Entity, Miss<'p>> {
        match self.checked.find(self.module, path, space) {
            Err(Miss::Private(_, id)) if self.is_of_host => Ok(Entity::Function(id)),
            found => found,
        }
    }

    /// What a path that ends in a lower-case name means. It is never a variable.
    pub(super) fn function(&mut self, path: &Path, called: bool) -> Meaning {
        let miss = match self.find(path, Space::Value) {
            _ if path.names().any(|name| self.report.doubts(&name.text)) => return Meaning::Mistaken,
            Ok(Entity::Function(id)) => {
                self.callees.push(id);
                return Meaning::Function(id);
            }
            Ok(_) => unreachable!("only a function is a value with such a name"),
            Err(miss) => miss,
        };
        if let Miss::Unknown(name, Space::Value, None | Some(Entity::Module(ModuleId::PRELUDE))) = miss
            && let Some(form) = self.form(&name.text, called)
        {
            return form;
        }
        self.checked.explain(self.module, &miss, "function", self.report);
        Meaning::Mistaken
    }

    /// What is built in under `name`, and is not a function.
    fn form(&self, name: &str, called: bool) -> Option<Meaning> {
        match name {
            "fail" => Some(Meaning::Fail),
            "values" => Some(Meaning::Values),
            "exists" | "once" | "minimize" | "maximize" if called || self.unknowns.is_none() => {
                Some(Meaning::OverValues)
            }
            _ => None,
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
        let is_meant = |id: FunctionId| {
            called
                || self.unknowns.is_none()
                || self.checked.module.functions[id.index()].origin == Origin::Program
                || Group::of(id) == Group::Prelude
        };
        let path =
            Path { start: Start::Here, qualifiers: Vec::new(), name: Name { text: name.clone(), span } };
        match self.find(&path, Space::Value) {
            Ok(Entity::Function(id)) if is_meant(id) => {
                self.callees.push(id);
                return Meaning::Function(id);
            }
            Ok(_) | Err(Miss::Unknown(..)) => {}
            Err(_) => return self.function(&path, called),
        }
        if let Some(form) = self.form(name, called) {
            return form;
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

    fn value_of(&mut self, meaning: Meaning, name: &str, span: Span) -> ExprKind {
        match meaning {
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
        let (meaning, name) = match &callee.kind {
            ast::ExprKind::Name(text) => {
                (self.meaning(text, callee.span, true), Name { text: text.clone(), span: callee.span })
            }
            ast::ExprKind::Path(path) if !path.name.is_upper() => {
                (self.function(path, true), path.name.clone())
            }
            _ => return ExprKind::Apply(self.boxed(callee), self.exprs(arguments)),
        };
        let arguments = self.exprs(arguments);
        self.call_of(meaning, &name, arguments, span)
    }

    /// A call of `callee`, which has this `meaning`.
    pub(super) fn call_of(
        &mut self,
        meaning: Meaning,
        callee: &Name,
        mut arguments: Vec<Expr>,
        span: Span,
    ) -> ExprKind {
        let name = &callee.text;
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
                let function = self.checked.declared(id);
                let wanted = function.signature.parameters.len();
                if given == wanted {
                    return ExprKind::Call(id, arguments);
                }
                let mut problem = miscounted(wanted);
                if function.origin == Origin::Program {
                    problem = self.report.with_definition(problem, function.span);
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
