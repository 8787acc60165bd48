//! From the flat form to a first-order [`System`].
//!
//! Whatever a definitional tree cannot hold becomes a function of its own: a guard, a case on a computed
//! value, a choice in an argument, a lambda. Function values become constructors, which `apply` takes apart.

use std::collections::{HashMap, HashSet};
use std::mem;

use indexmap::{IndexMap, IndexSet};

use super::syntax::{Name, Names, Term, Variable};
use super::system::{Alternative, Branch, Builtin, Callee, Constructor, Function, System, Tree, Value};
use super::{Scheme, Simplifying};
use crate::ir::flat::{
    self, Arithmetic, Case, Comparison, Expr, Flexibility, FunctionId, Literal, Primitive, VarId,
};
use crate::ir::types::ConstructorId;

type Locals = Vec<(Variable, Value)>;

/// The system for `goal` and the functions that it has `reached`.
pub(super) fn lift(
    module: &flat::Module,
    goal: &flat::Function,
    reached: &IndexSet<FunctionId>,
    scheme: Scheme,
) -> System {
    let mut lifter = Lifter {
        module,
        reached,
        scheme,
        system: System::default(),
        names: Names::default(),
        constructors: HashMap::new(),
        closures: HashMap::new(),
        appliers: IndexMap::new(),
        source: goal,
        owner: 0,
        offset: 0,
        matched: HashSet::new(),
    };
    let sources = || [goal].into_iter().chain(reached.iter().map(|id| &module.functions[id.index()]));
    for source in sources() {
        let index = lifter.declare(&format!("f_{}", source.name), Vec::new());
        lifter.system.functions[index].named = index != 0;
    }
    for id in [ConstructorId::FALSE, ConstructorId::TRUE] {
        lifter.construct(id, Vec::new());
    }
    for (index, source) in sources().enumerate() {
        lifter.function(index, source);
    }
    lifter.define_appliers();
    lifter.system
}

struct Lifter<'a> {
    module: &'a flat::Module,
    reached: &'a IndexSet<FunctionId>,
    scheme: Scheme,
    system: System,
    names: Names,
    constructors: HashMap<ConstructorId, Name>,
    /// For each number of arguments, the functions that are values and how many variables each captures.
    closures: HashMap<usize, IndexMap<usize, usize>>,
    /// For each number of arguments, the function that calls a value.
    appliers: IndexMap<usize, usize>,
    /// The function being lifted, its index, and the identifier of its first variable.
    source: &'a flat::Function,
    owner: usize,
    offset: usize,
    /// The variables that the current tree has replaced by patterns.
    matched: HashSet<VarId>,
}

impl<'a> Lifter<'a> {
    fn declare(&mut self, name: &str, parameters: Vec<Variable>) -> usize {
        let (name, tree) = (self.names.fresh(name, "_"), Tree::Or(Vec::new()));
        self.system.functions.push(Function { name, named: false, overlapping: false, parameters, tree });
        self.system.functions.len() - 1
    }

    fn variable(&self, id: VarId) -> Variable {
        Variable { id: self.offset + id.index(), hint: self.source.variables[id.index()].clone() }
    }

    fn variables(&self, ids: &[VarId]) -> Vec<Variable> {
        ids.iter().map(|&id| self.variable(id)).collect()
    }

    fn fresh(&mut self, hint: &str) -> Variable {
        self.system.variables += 1;
        Variable { id: self.system.variables - 1, hint: hint.into() }
    }

    fn function(&mut self, index: usize, source: &'a flat::Function) {
        (self.source, self.owner, self.offset) = (source, index, self.system.variables);
        self.system.variables += source.variables.len();
        let parameters = (0..source.arity()).map(|index| self.variable(VarId::new(index))).collect();
        let tree = match &source.simplification {
            Some(own) if self.scheme.watches() => {
                let tests = own.rules.iter().chain(&own.laws).map(|rule| self.part("rule", rule)).collect();
                let mode = atom(if own.rules.is_empty() { "some" } else { "all" });
                let arguments = vec![mode, Value::List(tests, None), self.part("narrow", &source.body)];
                Tree::Rule(Vec::new(), self.builtin(Builtin::Watch, arguments))
            }
            _ => self.tree(index, &source.body),
        };
        let function = &mut self.system.functions[index];
        function.overlapping =
            source.simplification.is_some() && self.scheme.simplifying == Simplifying::ByTrees;
        (function.parameters, function.tree) = (parameters, tree);
    }

    /// Declares a part of the current function, and gives it the tree that `build` makes.
    fn define(
        &mut self,
        role: &str,
        parameters: Vec<Variable>,
        build: impl FnOnce(&mut Self, usize) -> Tree,
    ) -> usize {
        let index = self.declare(&format!("{}_{role}", self.system.functions[self.owner].name), parameters);
        let outer = mem::take(&mut self.matched);
        self.system.functions[index].tree = build(self, index);
        self.matched = outer;
        index
    }

    /// A call of a new function that evaluates `expr`.
    fn part(&mut self, role: &str, expr: &Expr) -> Value {
        let mut free = expr.free_variables();
        free.sort();
        let parameters = self.variables(&free);
        let arguments = values(&parameters);
        Value::Call(
            Callee::Defined(self.define(role, parameters, |this, index| this.tree(index, expr))),
            arguments,
        )
    }

    fn tree(&mut self, function: usize, expr: &Expr) -> Tree {
        match expr {
            Expr::Commit(body) if self.scheme.simplifying == Simplifying::No => self.tree(function, body),
            Expr::Case(case) => match case.scrutinee {
                Expr::Var(subject) if self.matched.insert(subject) => {
                    let branch = self.branch(function, self.variable(subject), case);
                    self.matched.remove(&subject);
                    branch
                }
                _ => self.rule(expr),
            },
            Expr::Choice(alternatives) => {
                let name = format!("{}_or", self.system.functions[function].name);
                let alternatives = alternatives.iter().map(|alternative| Alternative {
                    name: self.names.fresh(&name, "_"),
                    // Taking an alternative is a step, so that the choice is made only once.
                    tree: if self.scheme.watches() {
                        self.rule(alternative)
                    } else {
                        self.tree(function, alternative)
                    },
                });
                Tree::Or(alternatives.collect())
            }
            _ => self.rule(expr),
        }
    }

    fn rule(&mut self, expr: &Expr) -> Tree {
        let mut locals = Locals::new();
        let value = self.value(expr, &mut locals);
        Tree::Rule(locals, value)
    }

    fn branch(&mut self, function: usize, subject: Variable, case: &Case) -> Tree {
        let name = self.names.fresh(&self.system.functions[function].name, "_");
        let arms = case.arms.iter().map(|arm| {
            let pattern = match &arm.pattern {
                flat::Pattern::Literal(literal) => self.literal(*literal),
                flat::Pattern::Text(_) => unreachable!("packed text never leaves the compiler"),
                flat::Pattern::Construct(id, fields) => self.construct(*id, values(&self.variables(fields))),
            };
            let stays_behind_cut = case.default.is_some() && matches!(arm.body, Expr::Choice(_));
            (pattern, if stays_behind_cut { self.rule(&arm.body) } else { self.tree(function, &arm.body) })
        });
        let arms = arms.collect();
        let default = case.default.as_ref().map(|default| self.tree(function, default));
        let rigid = case.flexibility == Flexibility::Rigid;
        Tree::Branch(Box::new(Branch { name, subject, rigid, arms, default }))
    }

    fn each(&mut self, exprs: &[Expr], locals: &mut Locals) -> Vec<Value> {
        exprs.iter().map(|expr| self.value(expr, locals)).collect()
    }

    /// Locals are lazy and have identifiers of their own, so they can all move out into `locals`.
    fn value(&mut self, expr: &Expr, locals: &mut Locals) -> Value {
        match expr {
            Expr::Var(id) => Value::Var(self.variable(*id)),
            Expr::Literal(literal) => self.literal(*literal),
            Expr::Construct(id, fields) => {
                let fields = self.each(fields, locals);
                self.construct(*id, fields)
            }
            Expr::List(items, tail) => list(self.each(items, locals), self.value(tail, locals)),
            Expr::Call(id, arguments) => {
                Value::Call(Callee::Defined(self.index(*id)), self.each(arguments, locals))
            }
            Expr::Function(id) => {
                self.closure(self.index(*id), self.module.functions[id.index()].arity(), Vec::new())
            }
            Expr::Lambda(own, body) => {
                let captured = self.variables(&expr.free_variables());
                let parameters = captured.iter().cloned().chain(self.variables(own)).collect();
                let index = self.define("lambda", parameters, |this, index| this.tree(index, body));
                self.closure(index, own.len(), values(&captured))
            }
            Expr::Apply(function, arguments) => {
                let count = arguments.len();
                let known = self.appliers.get(&count).copied();
                let applier = known.unwrap_or_else(|| self.declare(&format!("f_apply{count}"), Vec::new()));
                self.appliers.insert(count, applier);
                let all = [&**function].into_iter().chain(arguments).map(|expr| self.value(expr, locals));
                Value::Call(Callee::Defined(applier), all.collect())
            }
            Expr::Primitive(primitive, operands) => {
                let operands = [self.value(&operands[0], locals), self.value(&operands[1], locals)];
                self.primitive(*primitive, operands)
            }
            Expr::Let(bindings, body) => {
                for (id, local) in bindings {
                    let value = self.value(local, locals);
                    locals.push((self.variable(*id), value));
                }
                self.value(body, locals)
            }
            Expr::Free(_, body) => self.value(body, locals),
            Expr::Choice(_) => self.part("choice", expr),
            Expr::Case(case) => self.case(expr, case, locals),
            Expr::Commit(body) if self.scheme.watches() => {
                Value::Data("commit".into(), vec![self.value(body, locals)])
            }
            Expr::Commit(body) => self.value(body, locals),
            // The survey has refused `values`.
            Expr::Fail | Expr::Values(_) => {
                self.system.fails = true;
                Value::Failed
            }
        }
    }

    /// A call of a new function whose first argument is the scrutinee.
    fn case(&mut self, expr: &Expr, case: &Case, locals: &mut Locals) -> Value {
        if let Expr::Var(_) = case.scrutinee {
            return self.part("case", expr);
        }
        let mut free = IndexSet::new();
        for arm in &case.arms {
            let fields = arm.pattern.variables();
            free.extend(arm.body.free_variables().into_iter().filter(|id| !fields.contains(id)));
        }
        free.extend(case.default.iter().flat_map(Expr::free_variables));
        free.sort();
        let others = free.into_iter().map(|id| self.variable(id)).collect::<Vec<_>>();
        let arguments = [self.value(&case.scrutinee, locals)].into_iter().chain(values(&others)).collect();
        let subject = self.fresh("test");
        let parameters = [subject.clone()].into_iter().chain(others).collect();
        let index = self.define("case", parameters, |this, index| this.branch(index, subject, case));
        Value::Call(Callee::Defined(index), arguments)
    }

    fn index(&self, id: FunctionId) -> usize {
        self.reached.get_index_of(&id).expect("the survey has seen every call") + 1
    }

    fn builtin(&mut self, builtin: Builtin, arguments: Vec<Value>) -> Value {
        self.system.builtins.insert(builtin);
        Value::Call(Callee::Builtin(builtin), arguments)
    }

    fn primitive(&mut self, primitive: Primitive, [left, right]: [Value; 2]) -> Value {
        let pairs = |left, right| Value::List(vec![Value::Pair(Box::new([left, right]))], None);
        match primitive {
            Primitive::Arithmetic(operator) => {
                let name = match operator {
                    Arithmetic::Add => "add",
                    Arithmetic::Subtract => "subtract",
                    Arithmetic::Multiply => "multiply",
                    Arithmetic::Divide => "divide",
                    Arithmetic::Remainder => "remainder",
                };
                self.builtin(Builtin::Arith, vec![atom(name), left, right])
            }
            Primitive::Compare(operator) => {
                let name = match operator {
                    Comparison::Equal => "eq",
                    Comparison::NotEqual => "ne",
                    Comparison::Less => "lt",
                    Comparison::LessOrEqual => "le",
                    Comparison::Greater => "gt",
                    Comparison::GreaterOrEqual => "ge",
                };
                self.builtin(Builtin::Relate, vec![atom(name), pairs(left, right)])
            }
            Primitive::Float(_) => unreachable!("the survey refuses floats"),
            Primitive::Unify => self.builtin(Builtin::Equate, vec![pairs(left, right)]),
            Primitive::Concurrent => self.builtin(Builtin::Both, vec![left, right]),
        }
    }

    fn literal(&mut self, literal: Literal) -> Value {
        match literal {
            Literal::Int(value) => Value::Int(value),
            Literal::Float(_) => unreachable!("the survey refuses floats"),
            Literal::Char(value) => {
                self.system.characters.insert(value);
                Value::Char(value)
            }
        }
    }

    fn data(&mut self, name: Name, fields: Vec<Value>, rank: usize, shape: impl FnOnce() -> Term) -> Value {
        self.system.constructors.entry((name.clone(), fields.len())).or_insert_with(|| Constructor {
            pattern: Term::App(name.clone(), vec![Term::Any; fields.len()]),
            rank,
            shape: shape(),
        });
        Value::Data(name, fields)
    }

    fn construct(&mut self, id: ConstructorId, mut fields: Vec<Value>) -> Value {
        let declared = &self.module.declarations.constructors[id.index()];
        let name = match id {
            ConstructorId::NIL => return Value::List(Vec::new(), None),
            ConstructorId::CONS => {
                let tail = fields.pop().expect("a list cell has two fields");
                return list(fields, tail);
            }
            ConstructorId::TUPLE => "tuple".into(),
            _ => self.constructors.entry(id).or_insert_with(|| self.names.fresh(&declared.name, "_")).clone(),
        };
        let arity = fields.len();
        self.data(name, fields, id.index(), || super::tables::shape(id, declared, arity))
    }

    fn closure(&mut self, function: usize, arguments: usize, captured: Vec<Value>) -> Value {
        self.closures.entry(arguments).or_default().insert(function, captured.len());
        let name = format!("fn{}", &self.system.functions[function].name[1..]);
        self.data(name.into(), captured, 0, || Term::atom("function"))
    }

    fn define_appliers(&mut self) {
        for (count, index) in mem::take(&mut self.appliers) {
            let subject = self.fresh("function");
            let arguments: Vec<Variable> = (0..count).map(|_| self.fresh("x")).collect();
            let mut arms = Vec::new();
            for (function, captures) in self.closures.get(&count).cloned().unwrap_or_default() {
                let captured = values(&self.system.functions[function].parameters[..captures]);
                let all = captured.iter().cloned().chain(values(&arguments)).collect();
                let call = Tree::Rule(Vec::new(), Value::Call(Callee::Defined(function), all));
                arms.push((self.closure(function, count, captured), call));
            }
            let applier = &mut self.system.functions[index];
            applier.parameters = [subject.clone()].into_iter().chain(arguments).collect();
            let name = self.names.fresh(&applier.name, "_");
            applier.tree = Tree::Branch(Box::new(Branch { name, subject, rigid: true, arms, default: None }));
        }
    }
}

fn atom(name: &str) -> Value {
    Value::Data(name.into(), Vec::new())
}

fn values(variables: &[Variable]) -> Vec<Value> {
    variables.iter().cloned().map(Value::Var).collect()
}

fn list(items: Vec<Value>, tail: Value) -> Value {
    let is_closed = matches!(&tail, Value::List(rest, None) if rest.is_empty());
    Value::List(items, (!is_closed).then(|| Box::new(tail)))
}
