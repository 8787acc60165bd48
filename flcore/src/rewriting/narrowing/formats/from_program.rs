//! From the first-order part of the rule language to rewrite rules.
//!
//! Guards become conditions and locals are substituted. Every other control form becomes a call of a
//! function with rules of its own, whose name no program can use.

use std::collections::{HashMap, HashSet, VecDeque};
use std::sync::Arc;

use super::first_match::without_overlaps;
use crate::embed::Program;
use crate::ir::rules::{
    self, Arm, Expr, ExprKind, FunctionId, Literal, Local, Pattern, PatternKind, Primitive, VarId,
};
use crate::ir::types::{ConstructorId, Origin};
use crate::rewriting::narrowing::shape::{Head, variable};
use crate::rewriting::narrowing::system::{Declaration, Definition, Rule, Trs, linearize};
use crate::source::{Diagnostics, MAX_DEPTH, Problem, Span, depth};
use crate::term::{Symbol, Term};

impl Trs {
    /// The rules of a program's own functions, and of those in the prelude that they call.
    ///
    /// A guard becomes conditions, and so does a variable that a left-hand side repeats. A `#[simplify]`
    /// law becomes an inductive consequence. Nothing waits any longer, and nothing is shared.
    ///
    /// # Errors
    ///
    /// At each use of what rewrite rules cannot express: functions as values, arithmetic, comparisons,
    /// `values`, `extern` functions, `#[strict]`, and a `match` with a guard or with an arm for all other
    /// literals.
    pub fn from_program(program: &Program) -> Result<Self, Diagnostics> {
        let mut converter = Converter::new(program, Extent::Rules);
        converter.run(Converter::own_functions)?;
        converter.finish()
    }
}

/// The program's own rules as written, where all that they do not define is an uninterpreted symbol.
pub(in crate::rewriting::narrowing) fn outline(program: &Program) -> Result<Trs, Diagnostics> {
    let mut converter = Converter::new(program, Extent::Outline);
    converter.run(Converter::own_functions)?;
    Trs::new(converter.definition)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Rules,
    Outline,
}

pub(super) struct Converter<'a> {
    program: &'a Program,
    extent: Extent,
    definition: Definition,
    constructors: Vec<Symbol>,
    /// The constructors of each constructor's type.
    siblings: HashMap<Head, Arc<[Head]>>,
    functions: HashMap<FunctionId, Symbol>,
    pending: VecDeque<FunctionId>,
    operators: HashSet<String>,
    /// The function whose rules are being converted, and how many others have been made up.
    current: (&'a str, usize),
    locals: HashMap<VarId, Term>,
    pub(super) next_variable: usize,
    pub(super) problems: Vec<Problem>,
}

impl<'a> Converter<'a> {
    pub(super) fn new(program: &'a Program, extent: Extent) -> Self {
        let declarations = &program.rules().declarations;
        let constructors = crate::machine::host::symbols(declarations);
        let head = |id: &ConstructorId| {
            Head::Symbol(constructors[id.index()].clone(), declarations.constructors[id.index()].fields.len())
        };
        let built_in = [[(Symbol::FALSE, 0), (Symbol::TRUE, 0)], [(Symbol::NIL, 0), (Symbol::CONS, 2)]];
        let built_in =
            built_in.map(|sort| Arc::from(sort.map(|(symbol, arity)| Head::Symbol(symbol, arity))));
        let sorts =
            declarations.types.iter().map(|declared| declared.constructors.iter().map(head).collect());
        let mut siblings = HashMap::new();
        for sort in sorts.chain(built_in) {
            let sort: Arc<[Head]> = sort;
            for head in sort.iter() {
                // Types may share a constructor's name, and terms do not tell those apart.
                let all = siblings
                    .remove(head)
                    .map_or(sort.clone(), |other: Arc<[Head]>| [&other[..], &sort[..]].concat().into());
                siblings.insert(head.clone(), all);
            }
        }
        let declared = (ConstructorId::BUILT_IN..constructors.len())
            .map(|index| Declaration::of(head(&ConstructorId::new(index))));
        let definition = Definition {
            signature: declared.collect(),
            program: Some(program.clone()),
            ..Definition::default()
        };
        Self {
            program,
            extent,
            definition,
            constructors,
            siblings,
            functions: HashMap::new(),
            pending: VecDeque::new(),
            operators: HashSet::new(),
            current: ("goal", 0),
            locals: HashMap::new(),
            next_variable: 0,
            problems: Vec::new(),
        }
    }

    /// Runs `pass`, with room to recurse over expressions.
    pub(super) fn run<T: Send>(
        &mut self,
        pass: impl FnOnce(&mut Self) -> T + Send,
    ) -> Result<T, Diagnostics> {
        depth::with_room(MAX_DEPTH, || pass(self))
            .ok_or_else(|| Diagnostics::message("there is not enough memory to convert this"))
    }

    /// The system of every function that has been called so far.
    pub(super) fn finish(mut self) -> Result<Trs, Diagnostics> {
        self.run(Self::called_functions)?;
        if self.problems.is_empty() {
            Trs::new(self.definition)
        } else {
            Err(Diagnostics::new(self.problems, self.program.sources()))
        }
    }

    fn own_functions(&mut self) {
        for (index, function) in self.program.rules().functions.iter().enumerate() {
            if function.origin == Origin::Program && !function.attributes.external {
                self.function(FunctionId::new(index));
            }
        }
        self.called_functions();
    }

    fn called_functions(&mut self) {
        while let Some(id) = self.pending.pop_front() {
            let (function, symbol) = (&self.program.rules().functions[id.index()], self.function(id));
            self.current.0 = &function.name;
            if let Some(mark) = function.attributes.relation_mark() {
                self.refuse(function.span, &format!("`{mark}`"));
            } else if function.attributes.strict {
                self.refuse_strict(function.span, "function", &function.name);
            }
            function.rules.iter().for_each(|rule| self.rule(&symbol, rule));
        }
    }

    fn function(&mut self, id: FunctionId) -> Symbol {
        let function = &self.program.rules().functions[id.index()];
        let declare = || {
            let is_shadowed = self.program.function(&function.name) != Some(id);
            let symbol =
                Symbol::new(format!("{}{}", if is_shadowed { "prelude::" } else { "" }, function.name));
            if !function.attributes.external
                && (self.extent == Extent::Rules || function.origin == Origin::Program)
            {
                self.definition
                    .signature
                    .push(Declaration::function(symbol.clone(), function.signature.parameters.len()));
                self.pending.push_back(id);
            }
            symbol
        };
        self.functions.entry(id).or_insert_with(declare).clone()
    }

    fn rule(&mut self, symbol: &Symbol, rule: &rules::Rule) {
        self.locals.clear();
        self.next_variable = rule.variables.len();
        let mut left =
            Term::app(symbol, Vec::from_iter(rule.patterns.iter().map(|pattern| self.pattern(pattern))));
        let mut conditions = Vec::new();
        if self.extent == Extent::Rules && !rule.law {
            (left, conditions) = linearize(&left, &mut self.next_variable);
        }
        self.bind(&rule.locals);
        rule.guard.iter().for_each(|guard| self.conditions(guard, &mut conditions));
        let right = self.expr(&rule.body);
        let converted =
            Rule::with_names(&left, &right, &conditions, |var| rule.variables.get(var.index()).cloned());
        if rule.law { &mut self.definition.consequences } else { &mut self.definition.rules }.push(converted);
    }

    fn conditions(&mut self, guard: &Expr, conditions: &mut Vec<(Term, Term)>) {
        match &guard.kind {
            ExprKind::And(both) | ExprKind::Primitive(Primitive::Concurrent, both) => {
                both.iter().for_each(|part| self.conditions(part, conditions));
            }
            ExprKind::Primitive(Primitive::Unify, sides) => {
                conditions.push((self.expr(&sides[0]), self.expr(&sides[1])))
            }
            ExprKind::Not(test) => conditions.push((self.expr(test), Term::bool(false))),
            _ => conditions.push((self.expr(guard), Term::bool(true))),
        }
    }

    fn fresh(&mut self) -> Term {
        self.next_variable += 1;
        variable(self.next_variable - 1)
    }

    fn pattern(&mut self, pattern: &Pattern) -> Term {
        match &pattern.kind {
            PatternKind::Wildcard => self.fresh(),
            PatternKind::Var(id) => variable(id.index()),
            PatternKind::Literal(value) => literal(*value),
            PatternKind::Text(_) => unreachable!("packed text never leaves the compiler"),
            PatternKind::Construct(id, fields) => {
                let fields = Vec::from_iter(fields.iter().map(|field| self.pattern(field)));
                Term::app(&self.constructors[id.index()], fields)
            }
        }
    }

    pub(super) fn bind(&mut self, locals: &[Local]) {
        for local in locals {
            let Local::Let(pattern, value) = local else { continue };
            let (whole, value) = (self.pattern(pattern), self.expr(value));
            for id in pattern.variables() {
                let part = match pattern.kind {
                    PatternKind::Var(_) => value.clone(),
                    _ => self.cases(value.clone(), vec![(whole.clone(), variable(id.index()))]),
                };
                self.locals.insert(id, part);
            }
        }
    }

    fn all<'e>(&mut self, items: impl IntoIterator<Item = &'e Expr>) -> Vec<Term> {
        items.into_iter().map(|item| self.expr(item)).collect()
    }

    pub(super) fn choice(&mut self, alternatives: &[Expr]) -> Term {
        let alternatives = self.all(alternatives).into_iter().rev();
        alternatives
            .reduce(|rest, first| self.operator("?", vec![first, rest]))
            .unwrap_or_else(|| self.operator("fail", Vec::new()))
    }

    fn expr(&mut self, expr: &Expr) -> Term {
        let mut operands = Vec::new();
        expr.for_each_child(|child| operands.push(child));
        let name = match &expr.kind {
            ExprKind::Var(id) => return self.locals.get(id).cloned().unwrap_or_else(|| variable(id.index())),
            ExprKind::Fresh => return self.fresh(),
            ExprKind::Literal(value) => return literal(*value),
            ExprKind::Construct(id, fields) => {
                let declarations = &self.program.rules().declarations;
                if declarations.is_strict(*id) && !fields.is_empty() {
                    self.refuse_strict(expr.span, "constructor", &declarations.constructors[id.index()].name);
                }
                return Term::app(self.constructors[id.index()].clone(), self.all(operands));
            }
            ExprKind::List(items, tail) => {
                return Term::list_with_tail(
                    self.all(items),
                    tail.as_ref().map_or(Term::nil(), |tail| self.expr(tail)),
                );
            }
            ExprKind::Call(id, _) => {
                let crate::ir::rules::Function { attributes, name, origin, .. } =
                    &self.program.rules().functions[id.index()];
                if attributes.builtin.is_some()
                    || attributes.sealed
                    || attributes.external && *origin == Origin::Prelude
                {
                    self.refuse(expr.span, &format!("the built-in function `{name}`"));
                } else if attributes.external {
                    self.refuse(expr.span, "an `extern` function");
                }
                return Term::app(self.function(*id), self.all(operands));
            }
            ExprKind::Field(value, id, index) => {
                let arity = self.program.rules().declarations.constructors[id.index()].fields.len();
                let (value, whole) =
                    (self.expr(value), Term::app(&self.constructors[id.index()], (0..arity).map(variable)));
                return self.cases(value, vec![(whole, variable(*index))]);
            }
            ExprKind::Block(locals, body) => {
                self.bind(locals);
                return self.expr(body);
            }
            ExprKind::Choice(alternatives) => return self.choice(alternatives),
            ExprKind::Match(subject, arms) | ExprKind::Narrow(subject, arms) => {
                return self.arms(subject, arms, expr.span);
            }
            ExprKind::If(_) => "if".to_owned(),
            ExprKind::Not(_) => "!".to_owned(),
            ExprKind::And(_) | ExprKind::Primitive(Primitive::Concurrent, _) => "&&".to_owned(),
            ExprKind::Or(_) => "||".to_owned(),
            ExprKind::Primitive(Primitive::Unify, _) => "=:=".to_owned(),
            ExprKind::Fail => "fail".to_owned(),
            ExprKind::Primitive(primitive, _) => {
                let is_arithmetic = primitive.builtin().is_some();
                self.refuse(expr.span, if is_arithmetic { "arithmetic" } else { "a built-in comparison" });
                format!("{primitive:?}")
            }
            ExprKind::Values(_) => {
                self.refuse(expr.span, "`values`");
                "values".to_owned()
            }
            ExprKind::Function(id) => {
                self.refuse(expr.span, "a function as a value");
                format!("#{}", id.index())
            }
            ExprKind::Lambda(..) | ExprKind::Apply(..) => {
                self.refuse(expr.span, "a function as a value");
                if matches!(expr.kind, ExprKind::Lambda(..)) { "#lambda" } else { "#apply" }.to_owned()
            }
        };
        let operands = self.all(operands);
        self.operator(&name, operands)
    }

    fn refuse(&mut self, span: Span, what: &str) {
        let problem = Problem::new(span, format!("a rewrite system cannot express {what}"));
        self.problems.push(problem.help("use only constructors, and calls of functions that rules define"));
    }

    fn refuse_strict(&mut self, span: Span, kind: &str, name: &str) {
        let message = format!("a rewrite system cannot express the `#[strict]` {kind} `{name}`");
        let help = "leave the mark out: the strategy decides what is evaluated, and in which order";
        self.problems.push(Problem::new(span, message).help(help));
    }

    /// A call of an operator, whose rules are added when it is first met.
    fn operator(&mut self, name: &str, operands: Vec<Term>) -> Term {
        if self.extent == Extent::Rules && self.operators.insert(name.to_owned()) {
            let ([x, y], [yes, no]) = ([0, 1].map(variable), [true, false].map(Term::bool));
            let rule = |left: &[&Term], right: &Term| {
                Rule::new(Term::app(name, left.iter().copied().cloned()), right.clone())
            };
            self.definition.signature.push(Declaration::function(name.into(), operands.len()));
            self.definition.rules.extend(match name {
                "if" => vec![rule(&[&yes, &x, &y], &x), rule(&[&no, &x, &y], &y)],
                "!" => vec![rule(&[&yes], &no), rule(&[&no], &yes)],
                "&&" => vec![rule(&[&yes, &x], &x), rule(&[&no, &x], &no)],
                "||" => vec![rule(&[&yes, &x], &yes), rule(&[&no, &x], &x)],
                "?" => vec![rule(&[&x, &y], &x), rule(&[&x, &y], &y)],
                "=:=" => vec![Rule::conditional(Term::app(name, [x.clone(), y.clone()]), yes, [(x, y)])],
                _ => Vec::new(),
            });
        }
        Term::app(name, operands)
    }

    fn arms(&mut self, subject: &Expr, arms: &[Arm], span: Span) -> Term {
        if let Some(guard) = arms.iter().find_map(|arm| arm.guard.as_ref()) {
            self.refuse(guard.span, "a guard in a `match`");
        }
        let subject = self.expr(subject);
        let mut arms =
            Vec::from_iter(arms.iter().map(|arm| (self.pattern(&arm.pattern), self.expr(&arm.body))));
        if self.extent == Extent::Rules {
            match without_overlaps(&arms, &self.siblings, &mut self.next_variable) {
                Some(disjoint) => arms = disjoint,
                None => self.refuse(span, "a `match` whose arms cannot be listed without overlap"),
            }
        }
        self.cases(subject, arms)
    }

    /// A call of a new function that has a rule for each pattern and result.
    fn cases(&mut self, subject: Term, arms: Vec<(Term, Term)>) -> Term {
        let (patterns, results): (Vec<_>, Vec<_>) = arms.iter().cloned().unzip();
        let bound = HashSet::<_>::from_iter(Term::tuple(patterns).variables());
        let captured = Term::tuple(results).variables().into_iter().filter(|var| !bound.contains(var));
        let captured = Vec::from_iter(captured.map(Term::var));
        self.current.1 += 1;
        let symbol = Symbol::new(format!("{}#{}", self.current.0, self.current.1));
        let call = |first: Term| Term::app(&symbol, [first].into_iter().chain(captured.iter().cloned()));
        if self.extent == Extent::Rules {
            self.definition.signature.push(Declaration::function(symbol.clone(), 1 + captured.len()));
            self.definition
                .rules
                .extend(arms.into_iter().map(|(pattern, result)| Rule::new(call(pattern), result)));
        }
        call(subject)
    }
}

fn literal(literal: Literal) -> Term {
    literal.ranked().into()
}
