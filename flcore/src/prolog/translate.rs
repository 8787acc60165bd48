//! Definitional trees as clauses: the paper's `trans`, `simptrans` and `steptrans`.
//!
//! The three walk a tree in the same way and differ in the goals at each node. The optimizations of
//! section 5 are applied while the clauses are made.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::syntax::{Clause, Name, Term, Variable};
use super::system::{Alternative, Branch, Callee, System, Tree, Value};
use super::{Optimization, Scheme, Translator};

/// What the clauses of a predicate do with a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Mode {
    /// Evaluate it to a head normal form.
    Narrow,
    /// Rewrite it as far as that needs no binding and no choice.
    Simplify,
    /// Make one narrowing step.
    Step,
}

impl Mode {
    /// The predicate that does this for any term.
    pub fn dispatcher(self) -> &'static str {
        match self {
            Self::Narrow => "hnf",
            Self::Simplify => "simp",
            Self::Step => "nstep",
        }
    }

    /// The predicate that does this for the function or node `name`.
    pub fn predicate(self, name: &str) -> Name {
        match self {
            Self::Narrow => name.into(),
            Self::Simplify => format!("simp_{name}").into(),
            Self::Step => format!("step_{name}").into(),
        }
    }
}

/// A predicate for a node of a tree, with the variables that its arguments stand for.
#[derive(Clone)]
struct Node {
    name: Name,
    slots: Vec<Variable>,
}

/// Where in a tree the translation stands.
#[derive(Clone, Copy)]
struct Place<'p> {
    mode: Mode,
    function: usize,
    /// The predicate that the next clause belongs to.
    node: &'p Node,
    /// Whether that clause must hide the ones after it.
    cut: bool,
    /// Where simplification goes on if no rule of this subtree applies.
    fallback: Option<&'p Node>,
}

pub(super) struct Compiler<'a> {
    pub system: &'a System,
    pub scheme: Scheme,
    options: &'a Translator,
    variables: usize,
    /// What the branches above have put in place of each variable.
    known: HashMap<usize, Value>,
    /// The clauses of each predicate of the current function.
    predicates: IndexMap<Name, Vec<Clause>>,
    /// The functions whose calls occur as terms.
    pub delayed: HashSet<Callee>,
}

impl<'a> Compiler<'a> {
    pub fn new(system: &'a System, scheme: Scheme, options: &'a Translator) -> Self {
        let (known, predicates, delayed) = Default::default();
        Self { system, scheme, options, variables: system.variables, known, predicates, delayed }
    }

    pub fn applies(&self, optimization: Optimization) -> bool {
        self.scheme.direct || self.options.applies(optimization)
    }

    pub fn variable(&mut self, hint: &str) -> Variable {
        self.variables += 1;
        Variable { id: self.variables - 1, hint: hint.into() }
    }

    pub fn fresh(&mut self, hint: &str) -> Term {
        Term::Var(self.variable(hint))
    }

    /// The predicates of a function.
    pub fn function(&mut self, index: usize, mode: Mode) -> Vec<Clause> {
        let function = &self.system.functions[index];
        let node = Node { name: mode.predicate(&function.name), slots: function.parameters.clone() };
        self.tree(&function.tree, Place { mode, function: index, node: &node, cut: false, fallback: None });
        if mode == Mode::Narrow && self.inlined_branch(index).is_some() {
            self.predicates.shift_remove(&node.name);
        }
        self.predicates.drain(..).flat_map(|predicate| predicate.1).collect()
    }

    /// The branch with which a function starts, if its callers do that part themselves.
    pub fn inlined_branch(&self, function: usize) -> Option<&'a Branch> {
        let function = &self.system.functions[function];
        let inlines = self.applies(Optimization::Unfold) && !self.scheme.direct && !self.scheme.threads;
        match &function.tree {
            Tree::Branch(branch) if inlines && !function.overlapping => Some(branch),
            _ => None,
        }
    }

    /// `value` as a term, with its calls left unevaluated.
    pub fn term(&mut self, value: &Value) -> Term {
        self.build(value, &mut |this, value| match value {
            Value::Call(callee, arguments) => {
                this.delayed.insert(*callee);
                let arguments = arguments.iter().map(|argument| this.term(argument)).collect();
                this.call_term(*callee, Term::Any, arguments, Term::Any)
            }
            _ => Term::atom("failed"),
        })
    }

    /// `value` as a term, with what `call` gives for each outermost call or failure.
    pub fn build(&mut self, value: &Value, call: &mut dyn FnMut(&mut Self, &Value) -> Term) -> Term {
        match value {
            Value::Var(variable) => match self.known.get(&variable.id).cloned() {
                Some(pattern) => self.build(&pattern, call),
                None => Term::Var(variable.clone()),
            },
            Value::Int(value) => Term::Int(*value),
            Value::Char(value) => Term::Char(*value),
            Value::Data(name, fields) => {
                Term::App(name.clone(), fields.iter().map(|field| self.build(field, call)).collect())
            }
            Value::List(items, tail) => {
                let items = items.iter().map(|item| self.build(item, call)).collect();
                Term::List(items, tail.as_ref().map(|tail| Box::new(self.build(tail, call))))
            }
            Value::Pair(sides) => self.build(&sides[0], call).pair(self.build(&sides[1], call)),
            Value::Call(..) | Value::Failed => call(self, value),
        }
    }

    pub fn is_known(&self, variable: &Variable) -> bool {
        self.known.contains_key(&variable.id)
    }

    fn terms(&mut self, variables: &[Variable]) -> Vec<Term> {
        variables.iter().map(|variable| self.term(&Value::Var(variable.clone()))).collect()
    }

    /// Runs `action` with `value` in place of `subject`.
    fn assuming<T>(&mut self, subject: &Variable, value: Value, action: impl FnOnce(&mut Self) -> T) -> T {
        self.known.insert(subject.id, value);
        let result = action(self);
        self.known.remove(&subject.id);
        result
    }

    /// The variables in what `variable` has been matched with.
    fn leaves(&mut self, variable: &Variable) -> Vec<Variable> {
        let mut leaves = Vec::new();
        self.term(&Value::Var(variable.clone())).visit(&mut |term| {
            if let Term::Var(leaf) = term {
                leaves.push(leaf.clone());
            }
        });
        leaves
    }

    /// The predicate for a node under `place`, which tells the values of `subject` apart.
    fn node(&mut self, name: &str, subject: Option<&Variable>, place: Place<'_>) -> Node {
        let mut slots = self.system.functions[place.function].parameters.clone();
        if self.applies(Optimization::DeleteConstructors) {
            slots = slots.iter().flat_map(|slot| self.leaves(slot)).collect();
        }
        if let Some(subject) = subject.filter(|_| self.applies(Optimization::SwapArguments))
            && let Some(position) = slots.iter().position(|slot| self.leaves(slot).contains(subject))
        {
            slots[..=position].rotate_right(1);
        }
        Node { name: place.mode.predicate(name), slots }
    }

    fn goal(&mut self, node: &Node, results: &[Term]) -> Term {
        let mut arguments = self.terms(&node.slots);
        arguments.extend_from_slice(results);
        Term::App(node.name.clone(), arguments)
    }

    fn clause(&mut self, place: Place<'_>, results: &[Term], mut body: Vec<Term>) {
        if place.cut || place.mode == Mode::Simplify {
            body.insert(0, Term::atom("!"));
        }
        self.bare_clause(place.node, results, body);
    }

    fn bare_clause(&mut self, node: &Node, results: &[Term], body: Vec<Term>) {
        let head = self.goal(node, results);
        self.predicates.entry(node.name.clone()).or_default().push(Clause { head, body });
    }

    /// The call that is being evaluated, with its arguments as far as they have got.
    fn residue(&mut self, place: Place<'_>) -> Term {
        let parameters = self.system.functions[place.function].parameters.iter().cloned();
        self.term(&Value::Call(Callee::Defined(place.function), parameters.map(Value::Var).collect()))
    }

    fn tree(&mut self, tree: &Tree, place: Place<'_>) {
        match tree {
            Tree::Rule(locals, value) => self.rule(locals, value, place),
            // Flattening leaves matching to the heads of the clauses.
            Tree::Branch(branch)
                if self.scheme.direct
                    && !self.scheme.threads
                    && !branch.rigid
                    && !place.cut
                    && !branch.arms.is_empty() =>
            {
                self.arms(branch, place);
            }
            Tree::Branch(branch) => self.branch(branch, place),
            Tree::Or(alternatives) if place.mode != Mode::Simplify => {
                alternatives.iter().for_each(|alternative| self.tree(&alternative.tree, place));
            }
            Tree::Or(alternatives) if self.system.functions[place.function].overlapping => {
                self.simplify_in_turn(alternatives, place);
            }
            Tree::Or(_) => {
                let residue = self.residue(place);
                self.clause(place, &[residue], Vec::new());
            }
        }
    }

    fn rule(&mut self, locals: &[(Variable, Value)], value: &Value, place: Place<'_>) {
        let mut body = Vec::new();
        for (variable, value) in locals {
            let term = if self.scheme.direct { self.flatten(value, &mut body) } else { self.term(value) };
            body.push(Term::Var(variable.clone()).unify(term));
        }
        let results = match place.mode {
            Mode::Step => vec![self.term(value), Term::atom("step")],
            mode => vec![self.evaluate(mode, value, "R", &mut body)],
        };
        self.clause(place, &results, body);
    }

    fn arms(&mut self, branch: &Branch, place: Place<'_>) {
        for (pattern, tree) in &branch.arms {
            self.assuming(&branch.subject, pattern.clone(), |this| this.tree(tree, place));
        }
    }

    fn branch(&mut self, branch: &Branch, place: Place<'_>) {
        let node = self.node(&branch.name, Some(&branch.subject), place);
        let mut results = vec![self.fresh("R")];
        results.extend((place.mode == Mode::Step).then(|| self.fresh("C")));
        let body = self.inspect(branch, &node, &results, place);
        self.clause(place, &results, body);

        let inner = Place { node: &node, cut: false, ..place };
        self.arms(branch, Place { cut: branch.default.is_some(), ..inner });
        if place.mode == Mode::Simplify {
            self.no_arm_fits(branch, inner);
        } else if branch.arms.is_empty() && branch.default.is_none() {
            self.clause(inner, &results, vec![Term::atom("fail")]);
        }
        if let Some(default) = &branch.default {
            self.tree(default, inner);
        }
    }

    /// The goals that evaluate the subject of `branch` and go on to `node`.
    fn inspect(&mut self, branch: &Branch, node: &Node, results: &[Term], place: Place<'_>) -> Vec<Term> {
        let subject = Term::Var(branch.subject.clone());
        if self.scheme.direct {
            return self
                .instantiation(branch, &subject)
                .into_iter()
                .chain([self.goal(node, results)])
                .collect();
        }
        let evaluated = self.variable(&branch.subject.evaluated_hint());
        let value = Term::Var(evaluated.clone());
        let arguments = [subject, value.clone()].into_iter().chain(results.get(1).cloned());
        let mut body = vec![Term::app(place.mode.dispatcher(), arguments)];
        self.assuming(&branch.subject, Value::Var(evaluated), |this| {
            let onward = this.goal(node, results);
            match place.mode {
                Mode::Narrow => body.extend(this.instantiation(branch, &value).into_iter().chain([onward])),
                Mode::Simplify => {
                    let otherwise = match place.fallback {
                        Some(fallback) => this.goal(fallback, results),
                        None => results[0].clone().unify(this.residue(place)),
                    };
                    body.push(Term::If(
                        Box::new(Term::app("nonvar", [value])),
                        vec![onward],
                        vec![otherwise],
                    ));
                }
                Mode::Step => {
                    let control = results[1].clone();
                    if branch.rigid {
                        body.push(Term::app("step_wait", [value, control.clone()]));
                    } else if this.scheme.watches() {
                        body.push(Term::app("step_guess", [value, this.patterns(branch), control.clone()]));
                    }
                    let stepped = results[0].clone().unify(this.residue(place));
                    body.push(Term::If(Box::new(Term::app("var", [control])), vec![onward], vec![stepped]));
                }
            }
        });
        body
    }

    /// What happens before `branch` if `value` is a variable, unless the heads of its clauses see to that.
    pub fn instantiation(&mut self, branch: &Branch, value: &Term) -> Option<Term> {
        if branch.rigid {
            return Some(Term::app("wait", [value.clone()]));
        }
        self.scheme.threads.then(|| Term::app("guess", [value.clone(), self.patterns(branch)]))
    }

    fn patterns(&mut self, branch: &Branch) -> Term {
        Term::list(branch.arms.iter().map(|arm| self.term(&arm.0)))
    }

    /// The clause that keeps simplification from failing.
    fn no_arm_fits(&mut self, branch: &Branch, place: Place<'_>) {
        let subject = Term::Var(branch.subject.clone());
        let mut body = Vec::new();
        if branch.default.is_some() {
            body = vec![Term::app("pending", [subject.clone()]), Term::atom("!")];
        }
        let mut result = self.fresh("R");
        match place.fallback {
            Some(fallback) => body.push(self.goal(fallback, std::slice::from_ref(&result))),
            None if self.scheme.watches() => {
                body.push(Term::app("stuck", [subject, self.residue(place), result.clone()]))
            }
            None => result = self.residue(place),
        }
        self.bare_clause(place.node, &[result], body);
    }

    /// Each alternative falls back on the next.
    fn simplify_in_turn(&mut self, alternatives: &[Alternative], place: Place<'_>) {
        let mut nodes = vec![place.node.clone()];
        nodes.extend(alternatives.iter().map(|alternative| self.node(&alternative.name, None, place)));
        for (index, alternative) in alternatives.iter().enumerate() {
            let fallback =
                if index + 1 < alternatives.len() { Some(&nodes[index + 1]) } else { place.fallback };
            self.tree(&alternative.tree, Place { node: &nodes[index], fallback, ..place });
        }
    }
}
