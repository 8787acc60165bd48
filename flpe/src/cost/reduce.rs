//! One rewrite of one node: the rules of the calculus.
//!
//! A node holds all that is known of its evaluation. A stack of demands is thus only a shortcut to the
//! next redex, which can be dropped at any time.

use flcore::flat::{self, Builtin, Expr, Flexibility, FunctionId, Pattern, Primitive, VarId};
use flcore::types::ConstructorId;

use super::Cost;
use super::heap::{Cell, Code, Depth, Node};
use super::ledger::Owner;
use super::search::Search;
use super::streams::World;
use crate::Error;

/// Why a node was not rewritten.
pub(super) enum Halt {
    /// It is in head normal form.
    Evaluated,
    Needs(Cell),
    /// It needs this cell, but may be decided otherwise meanwhile.
    Watches(Cell),
    /// It needs a turn for this [`Node::Test`].
    Tries(Cell),
    Waits(Cell),
    /// It needs the next item of this stream.
    Pulls(u32),
    /// It would choose, bind or start a thread, and evaluation is tentative.
    Stuck,
    Fails,
    Error(Box<Error>),
}

impl Halt {
    pub fn runtime(kind: flcore::RuntimeErrorKind) -> Self {
        Self::Error(Box::new(Error::Runtime(kind)))
    }
}

pub(super) type Step<T> = Result<T, Halt>;

impl<'p> Search<'p> {
    /// Rewrites `cell` once.
    pub fn step(&mut self, cell: Cell, world: &mut World<'p>) -> Step<()> {
        world.steps += 1;
        let node = match self.heap.get(cell) {
            Node::Forward(target) => return self.demand(target).and(Err(Halt::Evaluated)),
            Node::Failed => return Err(Halt::Fails),
            Node::Thunk(code) => self.enter(code, world),
            Node::Call(function, arguments)
                if world.module.functions[function.index()].attributes.constant =>
            {
                self.constant(function, |search| search.call(function, arguments, world))
            }
            Node::Call(function, arguments) => self.call(function, arguments, world),
            Node::Apply(function, arguments) => self.apply(function, arguments, world)?,
            Node::Case(code, scrutinee, next) => self.select(cell, code, scrutinee, next)?,
            Node::Choice(code, next) => {
                let Expr::Choice(alternatives) = code.expr else { unreachable!("it was made from a choice") };
                let later = (next as usize + 1 < alternatives.len()).then_some(Node::Choice(code, next + 1));
                self.choose(cell, code.owner, later)?;
                Node::Thunk(Code { expr: &alternatives[next as usize], ..code })
            }
            Node::Arithmetic(builtin, first, second) => self.calculate(builtin, first, second)?,
            Node::Compare(comparison, pairs) => self.compare(comparison, pairs)?,
            Node::Unify(pairs) => self.unify(pairs, world)?,
            Node::Differ(sides) => self.differ(sides, world)?,
            Node::Fit(closure, made, argument) => self.begin_match(closure, made, argument)?,
            Node::Match { pairs, state, result } => self.match_lazily(pairs, state, result)?,
            Node::Loan(part, state) => self.look_into(part, state)?,
            Node::Normalize(depth, pending, result) => self.normalize(depth, pending, result)?,
            Node::Truth(operand, owner, next) => match self.demand(operand)? {
                (variable, Node::Variable(_)) => {
                    self.choose(cell, owner, next.then_some(Node::Truth(operand, owner, false)))?;
                    self.bind(variable, Node::boolean(next));
                    Node::boolean(next)
                }
                (_, value) => value,
            },
            Node::Fork(left, right) => match self.truth(left) {
                Some(_) => Node::Join(left, right),
                None if self.tentative => return Err(Halt::Needs(left)),
                None => {
                    self.fork(left);
                    Node::Join(left, right)
                }
            },
            Node::Join(left, right) => self.join(left, right)?,
            Node::Simplify { .. } => self.simplify(cell)?,
            Node::Encapsulate(code) => Node::Stream(world.encapsulate(&self.heap, code), 0),
            Node::Host(function, arguments) => {
                let stream = world.call_host(&mut self.heap, function, arguments)?;
                let any = Node::AnyOf(self.heap.add(Node::Stream(stream, 0)), function.index() as Owner);
                let is_extern = world.module.functions[function.index()].attributes.external;
                if is_extern { any } else { Node::Answered(arguments, self.heap.add(any)) }
            }
            Node::Answered(arguments, answer) => {
                let (_, Node::Construct(_, parts)) = self.demand(answer)? else {
                    unreachable!("it is a tuple")
                };
                let parts = self.heap.items(parts);
                let sides =
                    self.heap.items(arguments).into_iter().zip(&parts[1..]).flat_map(|(a, &b)| [a, b]);
                let pairs = self.heap.list(&Vec::from_iter(sides));
                let equation = self.heap.add(Node::Unify(pairs));
                Node::Normalize(Depth::Data, self.heap.list(&[equation]), parts[0])
            }
            Node::Stream(stream, position) => self.pull(stream, position, world)?,
            Node::AnyOf(list, owner) => self.any_of(cell, list, owner)?,
            _ => return Err(Halt::Evaluated),
        };
        self.heap.set(cell, node);
        Ok(())
    }

    /// The head normal form of `cell`, and where it is.
    pub fn demand(&mut self, cell: Cell) -> Step<(Cell, Node<'p>)> {
        let cell = self.heap.resolve(cell);
        let node = self.heap.get(cell);
        if node.is_evaluated() { Ok((cell, node)) } else { Err(Halt::Needs(cell)) }
    }

    /// Evaluates both, left first, and only then waits.
    pub fn demand_both(&mut self, left: Cell, right: Cell) -> Step<[Node<'p>; 2]> {
        match [self.demand(left)?, self.demand(right)?] {
            [(variable, Node::Variable(_)), _] | [_, (variable, Node::Variable(_))] => {
                Err(Halt::Waits(variable))
            }
            both => Ok(both.map(|value| value.1)),
        }
    }

    pub fn truth(&mut self, cell: Cell) -> Option<bool> {
        match self.demand(cell) {
            Ok((_, Node::Construct(constructor, _))) => Some(constructor == ConstructorId::TRUE),
            _ => None,
        }
    }

    fn delay(&mut self, expr: &'p Expr, around: Code<'p>) -> Cell {
        match *expr {
            Expr::Var(variable) => self.heap.lookup(around.scope, variable),
            Expr::Literal(literal) => self.heap.add(Node::Literal(literal)),
            _ => self.heap.add(Node::Thunk(Code { expr, ..around })),
        }
    }

    fn delay_all(&mut self, exprs: &'p [Expr], around: Code<'p>) -> Cell {
        exprs.iter().rfold(Cell::END, |rest, expr| {
            let item = self.delay(expr, around);
            self.heap.add(Node::Item(item, rest))
        })
    }

    /// `scope` with each of `variables` standing for its item of the list `cells`.
    fn extend(&mut self, mut scope: Cell, variables: impl Iterator<Item = VarId>, mut cells: Cell) -> Cell {
        for variable in variables {
            let Some((cell, rest)) = self.heap.split(cells) else { break };
            (scope, cells) = (self.heap.add(Node::Local(variable, cell, scope)), rest);
        }
        scope
    }

    /// `code` with only the locals that it uses, in order of first use.
    fn capture(&mut self, code: Code<'p>, world: &mut World<'p>) -> Code<'p> {
        let scope = world.captures(code.expr).iter().rfold(Cell::END, |rest, &variable| {
            let cell = self.heap.lookup(code.scope, variable);
            self.heap.add(Node::Local(variable, cell, rest))
        });
        Code { scope, ..code }
    }

    fn enter(&mut self, mut code: Code<'p>, world: &mut World<'p>) -> Node<'p> {
        match code.expr {
            Expr::Var(variable) => Node::Forward(self.heap.lookup(code.scope, *variable)),
            Expr::Literal(literal) => Node::Literal(*literal),
            Expr::Construct(constructor, fields) => {
                let fields = self.delay_all(fields, code);
                let value = Node::Construct(*constructor, fields);
                match world.module.declarations.is_strict(*constructor) {
                    true => Node::Normalize(Depth::Head, fields, self.heap.add(value)),
                    false => value,
                }
            }
            Expr::List(items, tail) => {
                let tail = self.delay(tail, code);
                Node::Forward(items.iter().rfold(tail, |tail, item| {
                    let head = self.delay(item, code);
                    let fields = self.heap.list(&[head, tail]);
                    self.heap.add(Node::Construct(ConstructorId::CONS, fields))
                }))
            }
            Expr::Call(function, arguments) => Node::Call(*function, self.delay_all(arguments, code)),
            Expr::Function(function) => Node::Function(*function),
            Expr::Lambda(..) => Node::Closure(self.capture(code, world)),
            Expr::Apply(function, arguments) => {
                Node::Apply(self.delay(function, code), self.delay_all(arguments, code))
            }
            Expr::Primitive(primitive, operands) => {
                let [left, right] = [self.delay(&operands[0], code), self.delay(&operands[1], code)];
                match *primitive {
                    _ if let Some(builtin) = primitive.builtin() => Node::Arithmetic(builtin, left, right),
                    Primitive::Compare(comparison) => {
                        Node::Compare(comparison, self.heap.list(&[left, right]))
                    }
                    Primitive::Unify => Node::Unify(self.heap.list(&[left, right])),
                    _ => Node::Fork(self.heap.add(Node::Truth(left, code.owner, true)), right),
                }
            }
            Expr::Let(locals, body) => {
                for (variable, value) in locals {
                    let cell = self.delay(value, code);
                    code.scope = self.heap.add(Node::Local(*variable, cell, code.scope));
                }
                Node::Thunk(Code { expr: body, ..code })
            }
            Expr::Free(variables, body) => {
                for variable in variables {
                    let cell = self.heap.add(Node::Variable(Cell::END));
                    code.scope = self.heap.add(Node::Local(*variable, cell, code.scope));
                }
                Node::Thunk(Code { expr: body, ..code })
            }
            Expr::Choice(_) => Node::Choice(code, 0),
            Expr::Case(case) => Node::Case(code, self.delay(&case.scrutinee, code), 0),
            Expr::Values(body) => {
                let inner = self.capture(Code { expr: body, ..code }, world);
                // It waits only once all is evaluated, since evaluating one variable may bind another.
                let search = self.heap.add(Node::Encapsulate(inner));
                let ground = self.heap.add(Node::Normalize(Depth::Ground, inner.scope, search));
                Node::Normalize(Depth::Full, inner.scope, ground)
            }
            Expr::Commit(body) => Node::Committed(self.delay(body, code)),
            _ => Node::Failed,
        }
    }

    fn calculate(&mut self, builtin: Builtin, first: Cell, second: Cell) -> Step<Node<'p>> {
        let is_binary = second != Cell::END;
        let [Node::Literal(a), Node::Literal(b)] =
            self.demand_both(first, if is_binary { second } else { first })?
        else {
            unreachable!("a checked program calculates with numbers and characters")
        };
        Ok(match builtin.apply(&[a, b][..=is_binary.into()]).map_err(Halt::runtime)? {
            Expr::Literal(literal) => Node::Literal(literal),
            truth => Node::boolean(truth == Expr::boolean(true)),
        })
    }

    /// The paper's `fun_eval`.
    fn call(&mut self, id: FunctionId, arguments: Cell, world: &mut World<'p>) -> Node<'p> {
        let (function, owner) = (&world.module.functions[id.index()], id.index() as Owner);
        if let Some(builtin) = function.attributes.builtin {
            let operands = self.heap.items(arguments);
            return Node::Arithmetic(builtin, operands[0], operands.get(1).copied().unwrap_or(Cell::END));
        }
        let is_relation = function.attributes.relation_mark().is_some();
        self.ledger.charge(owner, Cost::call(if is_relation { 1 } else { world.size(&function.body) }));
        let result = if is_relation {
            Node::Host(id, arguments)
        } else if function.attributes.sealed && &*function.name == "Pattern::fit" {
            let arguments = self.heap.items(arguments);
            Node::Fit(arguments[0], self.heap.add(Node::Apply(arguments[0], Cell::END)), arguments[1])
        } else if function.attributes.sealed && &*function.name == "Term::differ" {
            Node::Normalize(Depth::Data, arguments, self.heap.add(Node::Differ(arguments)))
        } else if function.attributes.external {
            Node::Normalize(Depth::Ground, arguments, self.heap.add(Node::Host(id, arguments)))
        } else {
            let scope = self.extend(Cell::END, (0..function.arity()).map(VarId::new), arguments);
            let body = Code { expr: &function.body, scope, owner };
            match &function.simplification {
                Some(simplification) => self.start_tests(simplification, body),
                None => Node::Thunk(body),
            }
        };
        match function.attributes.strict {
            true => Node::Normalize(Depth::Data, arguments, self.heap.add(result)),
            false => result,
        }
    }

    fn apply(&mut self, function: Cell, arguments: Cell, world: &mut World<'p>) -> Step<Node<'p>> {
        match self.demand(function)? {
            (_, Node::Function(function)) => Ok(Node::Call(function, arguments)),
            (_, Node::Closure(Code { expr: Expr::Lambda(parameters, body), scope, owner })) => {
                self.ledger.charge(owner, Cost::call(world.size(body)));
                let scope = self.extend(scope, parameters.iter().copied(), arguments);
                Ok(Node::Thunk(Code { expr: body, scope, owner }))
            }
            (variable, _) => Err(Halt::Waits(variable)),
        }
    }

    /// The paper's `case_eval`, `case_guess` and `case_select`. A guess binds, and leaves the rest to a selection.
    fn select(&mut self, cell: Cell, code: Code<'p>, scrutinee: Cell, next: u32) -> Step<Node<'p>> {
        let Expr::Case(case) = code.expr else { unreachable!("it was made from a case") };
        let (place, value) = self.demand(scrutinee)?;
        if let Node::Variable(_) = value {
            self.guess(cell, code, case, place, next)?;
            return Ok(Node::Case(code, place, 0));
        }
        self.ledger.charge(code.owner, Cost::CASE);
        let fitting = case.arms.iter().find_map(|arm| match (&arm.pattern, value) {
            (Pattern::Literal(wanted), Node::Literal(found)) if wanted.compare(found).is_eq() => {
                Some((arm, Cell::END))
            }
            (Pattern::Construct(wanted, _), Node::Construct(found, fields)) if *wanted == found => {
                Some((arm, fields))
            }
            _ => None,
        });
        Ok(Node::Thunk(match fitting {
            Some((arm, fields)) => {
                let scope = self.extend(code.scope, arm.pattern.variables().iter().copied(), fields);
                Code { expr: &arm.body, scope, ..code }
            }
            None => Code { expr: case.default.as_ref().ok_or(Halt::Fails)?, ..code },
        }))
    }

    fn guess(
        &mut self,
        cell: Cell,
        code: Code<'p>,
        case: &flat::Case,
        variable: Cell,
        next: u32,
    ) -> Step<()> {
        if case.flexibility == Flexibility::Rigid {
            return Err(Halt::Waits(variable));
        }
        let arm = case.arms.get(next as usize).ok_or(Halt::Fails)?;
        if case.arms.len() > 1 {
            let later = (next as usize + 1 < case.arms.len()).then_some(Node::Case(code, variable, next + 1));
            self.choose(cell, code.owner, later)?;
        }
        self.commit()?;
        let value = match &arm.pattern {
            Pattern::Construct(constructor, fields) => {
                Node::Construct(*constructor, self.variables(fields.len()))
            }
            Pattern::Literal(literal) => Node::Literal(*literal),
            _ => return Err(Halt::Fails),
        };
        self.bind(variable, value);
        Ok(())
    }

    /// A list of new variables.
    pub fn variables(&mut self, count: usize) -> Cell {
        let variables: Vec<Cell> = (0..count).map(|_| self.heap.add(Node::Variable(Cell::END))).collect();
        self.heap.list(&variables)
    }

    fn join(&mut self, left: Cell, right: Cell) -> Step<Node<'p>> {
        match (self.truth(left), self.truth(right)) {
            (Some(true), _) => Ok(Node::Forward(right)),
            (Some(false), _) | (_, Some(false)) => Ok(Node::boolean(false)),
            _ if self.tentative => Err(Halt::Stuck),
            _ if self.demand(right).is_ok() => Err(Halt::Needs(left)),
            _ => Err(Halt::Needs(right)),
        }
    }

    fn any_of(&mut self, cell: Cell, list: Cell, owner: Owner) -> Step<Node<'p>> {
        let (_, Node::Construct(ConstructorId::CONS, fields)) = self.demand(list)? else {
            return Err(Halt::Fails);
        };
        let [head, tail] = self.heap.items(fields)[..] else { unreachable!("a list cell has two fields") };
        if !matches!(self.heap.get(tail), Node::Construct(ConstructorId::NIL, _)) {
            self.choose(cell, owner, Some(Node::AnyOf(tail, owner)))?;
        }
        Ok(Node::Forward(head))
    }
}
