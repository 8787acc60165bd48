//! One step towards the value of a node.

use std::rc::Rc;

use flcore::rules::{Expr, ExprKind, Module, Primitive};
use flcore::types::ConstructorId;

use super::graph::{Branch, Condition, Env, FALSE, Head, Node, Ref, Stop, TRUE};

/// Deeper than this, the interpreter gives up and spares the host's stack.
const MAX_DEPTH: usize = 250;

/// What a node is rewritten to.
pub type Step<'a> = Result<Node<'a>, Stop<'a>>;

pub struct Stepper<'a, 's> {
    pub module: &'a Module,
    pub branch: &'s mut Branch<'a>,
    pub fuel: &'s mut usize,
    pub depth: usize,
    /// Whether this step is for simplification.
    pub is_tentative: bool,
    /// The `a` of each `a & b` within whose `b` this step is.
    pub rivals: Vec<Ref>,
}

impl<'a> Stepper<'a, '_> {
    pub fn spend(fuel: &mut usize, depth: usize) -> Result<(), Stop<'a>> {
        *fuel = fuel.checked_sub(1).filter(|_| depth < MAX_DEPTH).ok_or(Stop::OutOfFuel)?;
        Ok(())
    }

    /// The value of a node if it has one, be that a variable. If not, takes at most one step towards it.
    pub fn evaluate(&mut self, at: Ref) -> Result<Ref, Stop<'a>> {
        Self::spend(self.fuel, self.depth)?;
        let at = self.branch.resolve(at);
        if self.branch[at].is_evaluated() {
            return Ok(at);
        }
        self.depth += 1;
        let step = self.rewrite(at);
        self.depth -= 1;
        self.branch[at] = step?;
        Err(Stop::Stepped)
    }

    /// The same, but waits for a variable.
    pub fn rigid(&mut self, at: Ref) -> Result<Node<'a>, Stop<'a>> {
        let at = self.evaluate(at)?;
        match &self.branch[at] {
            Node::Free => Err(Stop::Wait(vec![Condition::Known(at)])),
            value => Ok(value.clone()),
        }
    }

    /// The same, but binds a variable to each of `cases`, a head and its arity, in turn.
    pub fn flexible(&mut self, at: Ref, cases: &[(Head, usize)]) -> Result<(Head, Vec<Ref>), Stop<'a>> {
        let at = self.evaluate(at)?;
        match &self.branch[at] {
            Node::Data(head, fields) => Ok((*head, fields.clone())),
            // See `Branch::is_binding`.
            _ if self.branch.promised.contains(&at) => Err(Stop::Unspecified),
            _ => {
                Err(Stop::Split(at, cases.iter().map(|case| self.branch.instance(case.0, case.1)).collect()))
            }
        }
    }

    fn rewrite(&mut self, at: Ref) -> Step<'a> {
        match self.branch[at].clone() {
            Node::Delayed(expr, env) => Ok(self.unfold(expr, &env)),
            Node::Fail => Err(Stop::Fail),
            Node::Choice(alternatives) => {
                Err(Stop::Split(at, alternatives.into_iter().map(Node::Link).collect()))
            }
            Node::Apply(function, arguments) => self.apply(function, arguments),
            Node::If(test, then, otherwise) => {
                let cases = &[(TRUE, 0), (FALSE, 0)][..=usize::from(otherwise.is_some())];
                let taken = if self.flexible(test, cases)?.0 == TRUE { Some(then) } else { otherwise };
                taken.map(Node::Link).ok_or(Stop::Fail)
            }
            Node::Field(record, constructor, index) => {
                let arity = self.module.declarations.constructors[constructor.index()].fields.len();
                Ok(Node::Link(self.flexible(record, &[(Head::Constructor(constructor), arity)])?.1[index]))
            }
            Node::Rules(rows) => self.select(at, &rows),
            Node::Simplify(call) => self.simplify(call),
            Node::Match(subject, arms, env) => self.first_match(subject, arms, env),
            Node::Arithmetic(operator, left, right) => self.arithmetic(operator, left, right),
            Node::Builtin(builtin, operands) => self.builtin(builtin, &operands),
            Node::Compare(operator, pairs) => self.compare(operator, pairs),
            Node::Unify(pairs) => self.unify(pairs),
            Node::Fit(pairs, result) => self.fit(pairs, result),
            Node::Unspecified => Err(Stop::Unspecified),
            Node::Both(left, right) => self.both(left, right),
            Node::Forked(left, right) => self.forked(left, right),
            Node::After(first, result) => self.evaluate(first).map(|_| Node::Link(result)),
            Node::Normalize { mut pending, enters_closures, result } => {
                let Some(next) = pending.pop() else { return Ok(Node::Link(result)) };
                let value = self.evaluate(next)?;
                if enters_closures || matches!(self.branch[value], Node::Data(..)) {
                    pending.extend(self.branch[value].parts().iter().rev());
                }
                Ok(Node::Normalize { pending, enters_closures, result })
            }
            Node::Values(expr, env) => self.values(expr, env),
            Node::Stream(tree) => self.stream(at, tree),
            _ => unreachable!("a value takes no step"),
        }
    }

    fn apply(&mut self, function: Ref, arguments: Vec<Ref>) -> Step<'a> {
        match self.rigid(function)? {
            Node::Function(function) => Ok(self.call(function, &arguments)),
            Node::Closure(parameters, body, mut env) => {
                Rc::make_mut(&mut env).extend(parameters.iter().copied().zip(arguments));
                Ok(Node::Delayed(body, env))
            }
            _ => unreachable!("the program is well typed"),
        }
    }

    pub fn delay(&mut self, expr: &'a Expr, env: &Env) -> Ref {
        match &expr.kind {
            ExprKind::Var(variable) => env[variable],
            _ => self.branch.add(Node::Delayed(expr, env.clone())),
        }
    }

    fn delay_all(&mut self, exprs: &'a [Expr], env: &Env) -> Vec<Ref> {
        exprs.iter().map(|expr| self.delay(expr, env)).collect()
    }

    /// Turns the outermost form of an expression into a node.
    fn unfold(&mut self, expr: &'a Expr, env: &Env) -> Node<'a> {
        match &expr.kind {
            ExprKind::Var(variable) => Node::Link(env[variable]),
            ExprKind::Fresh => Node::Free,
            ExprKind::Fail => Node::Fail,
            ExprKind::Literal(literal) => Node::Data((*literal).into(), Vec::new()),
            ExprKind::Construct(constructor, fields) => {
                let fields = self.delay_all(fields, env);
                let forced = if self.module.declarations.is_strict(*constructor) { &fields[..] } else { &[] };
                let value = Node::construct(*constructor, fields.clone());
                forced.iter().rfold(value, |rest, &field| Node::After(field, self.branch.add(rest)))
            }
            ExprKind::List(items, tail) => {
                let nil = Node::construct(ConstructorId::NIL, Vec::new());
                let end = tail.as_ref().map_or(nil, |tail| Node::Link(self.delay(tail, env)));
                items.iter().rfold(end, |rest, item| {
                    Node::construct(ConstructorId::CONS, vec![self.delay(item, env), self.branch.add(rest)])
                })
            }
            ExprKind::Field(record, constructor, index) => {
                Node::Field(self.delay(record, env), *constructor, *index)
            }
            ExprKind::Call(function, arguments) => {
                let arguments = self.delay_all(arguments, env);
                self.call(*function, &arguments)
            }
            ExprKind::Function(function) => Node::Function(*function),
            ExprKind::Lambda(parameters, body) => Node::Closure(parameters, body, used_by(body, env).0),
            ExprKind::Apply(function, arguments) => {
                Node::Apply(self.delay(function, env), self.delay_all(arguments, env))
            }
            ExprKind::Primitive(primitive, operands) => {
                let [left, right] = operands.each_ref().map(|operand| self.delay(operand, env));
                match *primitive {
                    Primitive::Arithmetic(operator) => Node::Arithmetic(operator, left, right),
                    _ if let Some(builtin) = primitive.builtin() => Node::Builtin(builtin, vec![left, right]),
                    Primitive::Compare(operator) => Node::Compare(operator, vec![(left, right)]),
                    Primitive::Unify => Node::Unify(vec![(left, right)]),
                    Primitive::Concurrent => Node::Both(left, right),
                    other => unimplemented!("{other:?}"),
                }
            }
            ExprKind::Not(operand) => {
                Node::If(self.delay(operand, env), self.bool(false), Some(self.bool(true)))
            }
            ExprKind::And(pair) => {
                Node::If(self.delay(&pair[0], env), self.delay(&pair[1], env), Some(self.bool(false)))
            }
            ExprKind::Or(pair) => {
                Node::If(self.delay(&pair[0], env), self.bool(true), Some(self.delay(&pair[1], env)))
            }
            ExprKind::If(parts) => {
                let [test, then, otherwise] = parts.each_ref().map(|part| self.delay(part, env));
                Node::If(test, then, Some(otherwise))
            }
            ExprKind::Choice(alternatives) => Node::Choice(self.delay_all(alternatives, env)),
            ExprKind::Match(subject, arms) => Node::Match(self.delay(subject, env), arms, env.clone()),
            ExprKind::Narrow(subject, arms) => {
                let subject = self.delay(subject, env);
                self.narrow(subject, arms, env)
            }
            ExprKind::Block(locals, body) => Node::Delayed(body, self.declare(locals, env.clone())),
            ExprKind::Values(inner) => {
                let (env, mut pending) = used_by(inner, env);
                pending.reverse();
                Node::Normalize {
                    pending,
                    enters_closures: true,
                    result: self.branch.add(Node::Values(inner, env)),
                }
            }
            other => unimplemented!("{other:?}"),
        }
    }

    pub fn bool(&mut self, value: bool) -> Ref {
        self.branch.add(Node::bool(value))
    }
}

/// The part of `env` that `expr` mentions, and its nodes in order of mention.
fn used_by(expr: &Expr, env: &Env) -> (Env, Vec<Ref>) {
    let mentions = expr.descendants().filter_map(|part| match &part.kind {
        ExprKind::Var(variable) => Some((*variable, *env.get(variable)?)),
        _ => None,
    });
    let mentions: Vec<_> = mentions.collect();
    (Rc::new(mentions.iter().copied().collect()), mentions.iter().map(|mention| mention.1).collect())
}
