//! Rules, simplification, `narrow`, `match` and locals.

use std::rc::Rc;

use flcore::rules::{Arm, Comparison, Expr, FunctionId, Local, Overlap, Pattern, PatternKind, Rule, VarId};
use flcore::types::ConstructorId;

use super::graph::{Condition, Env, Head, Node, Ref, Stop};
use super::step::{Step, Stepper};

/// A left-hand side that is partly matched.
#[derive(Clone)]
pub struct Row<'a> {
    /// The constructors and literals that it still needs, from left to right.
    needs: Vec<Need<'a>>,
    /// The variables that it has met, each with its position.
    variables: Vec<(Vec<usize>, VarId, Ref)>,
    is_rigid: bool,
    env: Env,
    right: Right<'a>,
}

#[derive(Clone)]
struct Need<'a> {
    position: Vec<usize>,
    head: Head,
    fields: &'a [Pattern],
    subject: Ref,
}

/// What a row gives once it is matched.
#[derive(Clone, Copy)]
enum Right<'a> {
    /// A tuple of just the rule's body: to evaluate that is to find out that the rule applies.
    Rule(&'a Rule),
    Arm(&'a Expr),
    /// A tuple of the pattern's variables.
    Local,
}

/// A call that is evaluated with simplification. Each of its parts gives a [`Right::Rule`].
#[derive(Clone)]
pub struct Simplification {
    /// One for each rule and law, in the order of their turns.
    attempts: Vec<Ref>,
    narrowing: Ref,
    /// How many bindings the branch had when no attempt could go on.
    stuck_at: Option<usize>,
}

impl<'a> Row<'a> {
    fn new(patterns: &'a [Pattern], subjects: &[Ref], env: Env, right: Right<'a>) -> Self {
        let mut row = Self { needs: Vec::new(), variables: Vec::new(), is_rigid: false, env, right };
        row.expect(&[], patterns, subjects);
        row
    }

    fn expect(&mut self, parent: &[usize], patterns: &'a [Pattern], subjects: &[Ref]) {
        for (index, (pattern, &subject)) in patterns.iter().zip(subjects).enumerate() {
            let position = [parent, &[index]].concat();
            match &pattern.kind {
                PatternKind::Var(variable) => self.variables.push((position, *variable, subject)),
                PatternKind::Literal(literal) => {
                    self.needs.push(Need { position, head: (*literal).into(), fields: &[], subject })
                }
                PatternKind::Construct(constructor, fields) => {
                    self.needs.push(Need { position, head: Head::Constructor(*constructor), fields, subject })
                }
                _ => {}
            }
        }
        self.needs.sort_by(|a, b| a.position.cmp(&b.position));
        self.variables.sort_by(|a, b| a.0.cmp(&b.0));
    }

    fn need(&self, position: &[usize]) -> Option<&Need<'a>> {
        self.needs.iter().find(|need| need.position == position)
    }

    /// What is left of the row once the value at `position` is known, if that fits.
    fn meet(mut self, position: &[usize], head: Head, fields: &[Ref]) -> Option<Self> {
        let patterns = self.need(position).filter(|need| need.head == head)?.fields;
        self.needs.retain(|need| need.position != position);
        self.expect(position, patterns, fields);
        Some(self)
    }

    /// The environment of a matched row, and the equations of its repeated variables.
    fn bindings(&self) -> (Env, Vec<(Ref, Ref)>) {
        let (mut env, mut equations) = (self.env.clone(), Vec::new());
        for &(_, variable, subject) in &self.variables {
            match env.get(&variable) {
                Some(&first) => equations.push((first, subject)),
                None => _ = Rc::make_mut(&mut env).insert(variable, subject),
            }
        }
        (env, equations)
    }
}

/// The leftmost position that all rows need.
fn needed<'a>(rows: &[Row<'a>]) -> Option<Need<'a>> {
    rows[0].needs.iter().find(|need| rows.iter().all(|row| row.need(&need.position).is_some())).cloned()
}

/// Whether the rows have a definitional tree. `placeholder` stands for every subject.
fn have_tree(rows: &[Row], placeholder: Ref) -> bool {
    let Some(Need { position, .. }) = needed(rows) else { return rows.len() == 1 };
    rows.iter().filter_map(|row| row.need(&position)).all(|case| {
        let fields = vec![placeholder; case.fields.len()];
        let rest: Vec<Row> =
            rows.iter().filter_map(|row| row.clone().meet(&position, case.head, &fields)).collect();
        have_tree(&rest, placeholder)
    })
}

fn variables_of(pattern: &Pattern) -> Vec<VarId> {
    match &pattern.kind {
        PatternKind::Var(variable) => vec![*variable],
        PatternKind::Construct(_, fields) => fields.iter().flat_map(variables_of).collect(),
        _ => Vec::new(),
    }
}

fn is_guarded(rule: &Rule) -> bool {
    let variables: Vec<VarId> = rule.patterns.iter().flat_map(variables_of).collect();
    rule.guard.is_some() || (0..variables.len()).any(|index| variables[..index].contains(&variables[index]))
}

impl<'a> Stepper<'a, '_> {
    pub fn call(&mut self, function: FunctionId, arguments: &[Ref]) -> Node<'a> {
        let function = &self.module.functions[function.index()];
        if let Some(builtin) = function.attributes.builtin {
            return Node::Builtin(builtin, arguments.to_vec());
        }
        if function.attributes.external {
            return Node::Unspecified;
        } else if &*function.name == "Pattern::fit" {
            let made = self.branch.add(Node::Apply(arguments[0], Vec::new()));
            let [result, pattern] =
                [0, 1].map(|field| self.branch.add(Node::Field(made, ConstructorId::TUPLE, field)));
            return Node::Fit(vec![(pattern, arguments[1])], result);
        }
        let row = |rule: &'a Rule| Row {
            is_rigid: function.attributes.rigid,
            ..Row::new(&rule.patterns, arguments, Env::default(), Right::Rule(rule))
        };
        let (laws, rules): (Vec<&Rule>, Vec<&Rule>) = function.rules.iter().partition(|rule| rule.law);
        let rows: Rc<[Row]> = rules.iter().copied().map(row).collect();
        let mut chosen = self.branch.add(Node::Rules(rows.clone()));
        let agree = match function.attributes.overlap {
            Overlap::Unmarked => !rules.iter().copied().any(is_guarded),
            overlap => overlap == Overlap::Confluent,
        };
        let is_sequential = have_tree(&rows, chosen);
        if !laws.is_empty() || (agree && !is_sequential) {
            let simplifying = function.rules.iter().filter(|rule| rule.law || agree || is_sequential);
            let attempts = simplifying.map(|rule| self.branch.add(Node::Rules([row(rule)].into()))).collect();
            chosen = self.branch.add(Node::Simplify(Simplification {
                attempts,
                narrowing: chosen,
                stuck_at: None,
            }));
        }
        let result = Node::Field(chosen, ConstructorId::TUPLE, 0);
        if !function.attributes.strict {
            return result;
        }
        let pending = arguments.iter().rev().copied().collect();
        Node::Normalize { pending, enters_closures: false, result: self.branch.add(result) }
    }

    pub fn narrow(&mut self, subject: Ref, arms: &'a [Arm], env: &Env) -> Node<'a> {
        Node::Rules(arms.iter().map(|arm| arm_row(arm, subject, env.clone())).collect())
    }

    pub fn select(&mut self, at: Ref, rows: &[Row<'a>]) -> Step<'a> {
        if rows.is_empty() {
            return Err(Stop::Fail);
        }
        let Some(Need { position, subject, .. }) = needed(rows) else {
            let (first, others) = rows.split_at(1);
            return match others.is_empty() {
                true => Ok(self.conclude(&rows[0])),
                // Whether it is a choice to try rules of which only one applies is left open.
                false if self.is_tentative => Err(Stop::Unspecified),
                false => Err(Stop::Split(at, vec![Node::Rules(first.into()), Node::Rules(others.into())])),
            };
        };
        if rows[0].is_rigid {
            self.rigid(subject)?;
        }
        let mut cases = Vec::new();
        for need in rows.iter().filter_map(|row| row.need(&position)) {
            if !cases.contains(&(need.head, need.fields.len())) {
                cases.push((need.head, need.fields.len()));
            }
        }
        let (head, fields) = self.flexible(subject, &cases)?;
        Ok(Node::Rules(rows.iter().filter_map(|row| row.clone().meet(&position, head, &fields)).collect()))
    }

    fn conclude(&mut self, row: &Row<'a>) -> Node<'a> {
        let (env, equations) = row.bindings();
        match row.right {
            Right::Arm(body) => Node::Delayed(body, env),
            Right::Local => {
                Node::construct(ConstructorId::TUPLE, row.variables.iter().map(|met| met.2).collect())
            }
            Right::Rule(rule) => {
                let env = self.declare(&rule.locals, env);
                let mut guards: Vec<Ref> =
                    equations.iter().map(|&pair| self.branch.add(Node::Unify(vec![pair]))).collect();
                guards.extend(rule.guard.iter().map(|guard| self.delay(guard, &env)));
                let body = Node::construct(ConstructorId::TUPLE, vec![self.delay(&rule.body, &env)]);
                guards.into_iter().rfold(body, |rest, guard| Node::If(guard, self.branch.add(rest), None))
            }
        }
    }

    pub fn simplify(&mut self, mut call: Simplification) -> Step<'a> {
        let bindings = self.branch.bindings;
        if call.stuck_at != Some(bindings) {
            for turn in 0..call.attempts.len() {
                let was_tentative = std::mem::replace(&mut self.is_tentative, true);
                let attempt = self.evaluate(call.attempts[turn]);
                self.is_tentative = was_tentative;
                match attempt {
                    Ok(applied) => return Ok(Node::Link(applied)),
                    Err(Stop::Stepped) => {
                        call.attempts.rotate_left(turn + 1);
                        return Ok(Node::Simplify(call));
                    }
                    Err(stop @ (Stop::OutOfFuel | Stop::Unspecified)) => return Err(stop),
                    Err(_) => {}
                }
            }
            return Ok(Node::Simplify(Simplification { stuck_at: Some(bindings), ..call }));
        }
        if self.is_tentative {
            return Err(Stop::Wait(Vec::new()));
        }
        match self.evaluate(call.narrowing) {
            Err(Stop::Wait(conditions)) => {
                Err(Stop::Wait([conditions, vec![Condition::Binding(bindings)]].concat()))
            }
            applied => applied.map(Node::Link),
        }
    }

    pub fn first_match(&mut self, subject: Ref, arms: &'a [Arm], env: Env) -> Step<'a> {
        let (arm, others) = arms.split_first().ok_or(Stop::Fail)?;
        let mut row = arm_row(arm, subject, env.clone());
        let others = Node::Match(subject, others, env);
        while let Some(Need { position, subject, .. }) = row.needs.first().cloned() {
            let Node::Data(head, fields) = self.rigid(subject)? else {
                unreachable!("the program is well typed")
            };
            let Some(rest) = row.meet(&position, head, &fields) else { return Ok(others) };
            row = rest;
        }
        let env = row.bindings().0;
        Ok(match &arm.guard {
            Some(guard) => {
                // Comparing makes the guard wait for a variable, where `if` alone would bind it.
                let pair = (self.delay(guard, &env), self.bool(true));
                let test = self.branch.add(Node::Compare(Comparison::Equal, vec![pair]));
                Node::If(test, self.delay(&arm.body, &env), Some(self.branch.add(others)))
            }
            None => Node::Delayed(&arm.body, env),
        })
    }

    pub fn declare(&mut self, locals: &'a [Local], mut env: Env) -> Env {
        for local in locals {
            let declared: Vec<(VarId, Ref)> = match local {
                Local::Free(variables) => {
                    variables.iter().map(|&name| (name, self.branch.add(Node::Free))).collect()
                }
                Local::Let(pattern, value) => {
                    let subject = [self.delay(value, &env)];
                    let row = Row::new(std::slice::from_ref(pattern), &subject, Env::default(), Right::Local);
                    let whole = self.branch.add(Node::Rules([row].into()));
                    let field = |index| self.branch.add(Node::Field(whole, ConstructorId::TUPLE, index));
                    variables_of(pattern).into_iter().zip((0..).map(field)).collect()
                }
                other => unimplemented!("{other:?}"),
            };
            Rc::make_mut(&mut env).extend(declared);
        }
        env
    }
}

fn arm_row(arm: &Arm, subject: Ref, env: Env) -> Row<'_> {
    Row::new(std::slice::from_ref(&arm.pattern), &[subject], env, Right::Arm(&arm.body))
}
