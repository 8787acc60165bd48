//! The goals that evaluate a call: through `hnf`, `simp` and `nstep` (sections 3, 4 and 6), unfolded
//! (section 5), or flattened (section 3.1 of the survey).

use super::syntax::{Clause, Term};
use super::system::{Builtin, Callee, Value};
use super::translate::{Compiler, Mode};
use super::{Optimization, Simplifying};

impl<'a> Compiler<'a> {
    fn name(&self, callee: Callee) -> &'a str {
        match callee {
            Callee::Defined(index) => &self.system.functions[index].name,
            Callee::Builtin(builtin) => builtin.signature().0,
        }
    }

    /// A call as a term. With sharing, `state` is bound once it has been evaluated to `result`.
    /// The run-time support builds its own calls in that form whether or not they are shared.
    pub fn call_term(&self, callee: Callee, state: Term, mut arguments: Vec<Term>, result: Term) -> Term {
        if self.scheme.sharing || matches!(callee, Callee::Builtin(_)) {
            arguments.insert(0, state);
            arguments.push(result);
        }
        Term::app(self.name(callee), arguments)
    }

    /// Adds to `goals` what narrows or simplifies `value`, and returns the outcome.
    pub fn evaluate(&mut self, mode: Mode, value: &Value, hint: &str, goals: &mut Vec<Term>) -> Term {
        if self.scheme.direct {
            return self.flatten(value, goals);
        }
        let is_opaque = matches!(value, Value::Var(variable) if !self.is_known(variable));
        match value {
            _ if is_opaque || !self.applies(Optimization::Unfold) => {
                let result = self.fresh(hint);
                goals.push(Term::app(mode.dispatcher(), [self.term(value), result.clone()]));
                result
            }
            Value::Call(callee, arguments) => {
                let result = self.fresh(hint);
                self.enter(mode, *callee, arguments, std::slice::from_ref(&result), goals);
                result
            }
            Value::Failed if mode == Mode::Narrow => {
                goals.push(Term::atom("fail"));
                self.term(value)
            }
            _ => self.term(value),
        }
    }

    /// Adds the goals that work on a call which nothing else refers to.
    pub fn enter(
        &mut self,
        mode: Mode,
        callee: Callee,
        arguments: &[Value],
        results: &[Term],
        goals: &mut Vec<Term>,
    ) {
        if let (Mode::Narrow, Callee::Defined(index)) = (mode, callee) {
            let function = &self.system.functions[index];
            if function.overlapping {
                let simplified =
                    self.evaluate(Mode::Simplify, &Value::Call(callee, arguments.to_vec()), "T", goals);
                let stepped = self.fresh("N");
                goals.push(Term::app("nstep", [simplified, stepped.clone(), Term::Any]));
                return goals.push(Term::app("hnf", [stepped, results[0].clone()]));
            }
            if let Some(branch) = self.inlined_branch(index)
                && let Some(position) = function.parameters.iter().position(|own| *own == branch.subject)
            {
                let value =
                    self.evaluate(mode, &arguments[position], &branch.subject.evaluated_hint(), goals);
                goals.extend(self.instantiation(branch, &value));
                let others = arguments[..position].iter().chain(&arguments[position + 1..]);
                let mut terms: Vec<Term> = others.map(|argument| self.term(argument)).collect();
                terms.insert(if self.applies(Optimization::SwapArguments) { 0 } else { position }, value);
                return goals.push(Term::app(&branch.name, terms.into_iter().chain(results.to_vec())));
            }
        }
        let predicate = mode.predicate(self.name(callee));
        let terms = arguments.iter().map(|argument| self.term(argument)).chain(results.to_vec());
        goals.push(Term::App(predicate, terms.collect()));
    }

    /// Replaces each call in `value` by a new variable and a goal, innermost first and from left to right.
    pub fn flatten(&mut self, value: &Value, goals: &mut Vec<Term>) -> Term {
        self.build(value, &mut |this, value| {
            let result = this.fresh("R");
            let goal = match value {
                Value::Call(Callee::Builtin(Builtin::Both), sides) => {
                    let sides = sides.iter().flat_map(|side| {
                        let mut own = Vec::new();
                        let value = this.flatten(side, &mut own);
                        [Term::All(own), value]
                    });
                    Term::app("conjoin", sides.chain([result.clone()]))
                }
                Value::Call(callee, arguments) => {
                    let name = this.name(*callee);
                    Term::app(
                        name,
                        arguments.iter().map(|own| this.flatten(own, goals)).chain([result.clone()]),
                    )
                }
                _ => Term::atom("fail"),
            };
            goals.push(goal);
            result
        })
    }

    /// The clauses of `hnf`, `simp` or `nstep`.
    pub fn dispatcher(&mut self, mode: Mode) -> Vec<Clause> {
        let simplifies = self.scheme.simplifying != Simplifying::No;
        let head = |term: &Term, result: &Term| {
            let control = (mode == Mode::Step).then_some(Term::Any);
            Term::app(mode.dispatcher(), [term.clone(), result.clone()].into_iter().chain(control))
        };
        let term = self.fresh("T");
        let body = vec![Term::app("var", [term.clone()]), Term::atom("!")];
        let mut clauses = vec![Clause { head: head(&term, &term), body }];
        let defined = self.system.functions.iter().enumerate().skip(1);
        let defined = defined.map(|(index, function)| (Callee::Defined(index), function.named));
        let builtins = self.system.builtins.iter().map(|&builtin| (Callee::Builtin(builtin), simplifies));
        for (callee, always) in defined.chain(builtins) {
            if always || self.delayed.contains(&callee) {
                clauses.push(self.dispatch(mode, callee));
            }
        }
        // Simplification cannot fail, so the run-time support gives `failed` instead.
        let may_fail = self.system.fails || simplifies && !self.system.builtins.is_empty();
        if may_fail && mode != Mode::Simplify {
            let body = vec![Term::atom("!"), Term::atom("fail")];
            clauses.push(Clause { head: head(&Term::atom("failed"), &Term::Any), body });
        }
        clauses.push(Clause::fact(head(&term, &term)));
        clauses
    }

    fn dispatch(&mut self, mode: Mode, callee: Callee) -> Clause {
        let parameters = match callee {
            Callee::Defined(index) => self.system.functions[index].parameters.clone(),
            Callee::Builtin(builtin) => {
                builtin.signature().1.iter().map(|hint| self.variable(hint)).collect()
            }
        };
        let arguments: Vec<Value> = parameters.iter().cloned().map(Value::Var).collect();
        let (state, slot) = (self.fresh("S"), self.fresh("H"));
        let control = (mode == Mode::Step).then(|| self.fresh("C"));
        let terms = parameters.into_iter().map(Term::Var).collect();
        let mut work = Vec::new();
        let results: Vec<Term> = [slot.clone()].into_iter().chain(control.clone()).collect();
        self.enter(mode, callee, &arguments, &results, &mut work);

        let dispatch = |term: &Term, result: &Term| {
            Term::app(mode.dispatcher(), [term.clone(), result.clone()].into_iter().chain(control.clone()))
        };
        if !self.scheme.sharing {
            work.insert(0, Term::atom("!"));
            return Clause {
                head: dispatch(&self.call_term(callee, Term::Any, terms, Term::Any), &slot),
                body: work,
            };
        }
        let call = self.call_term(callee, state.clone(), terms, slot.clone());
        let is_new = Box::new(Term::app("var", [state.clone()]));
        let shared = |goals: Vec<Term>| {
            Term::app("shared", [state.clone(), goals.into_iter().next().unwrap_or(Term::atom("true"))])
        };
        // Without simplification, the slot of an evaluated call holds a head normal form. With it, the slot
        // holds whatever the call has been rewritten to.
        if self.scheme.simplifying == Simplifying::No {
            let goal = if self.scheme.threads {
                shared(work)
            } else {
                work.insert(0, state.unify(Term::atom("eval")));
                Term::If(is_new, work, vec![Term::atom("true")])
            };
            return Clause { head: dispatch(&call, &slot), body: vec![Term::atom("!"), goal] };
        }
        let result = self.fresh("R");
        let (mut first, onward) = (vec![result.clone().unify(slot.clone())], dispatch(&slot, &result));
        let later = match (self.scheme.threads, mode) {
            (false, _) => {
                first.extend([state.clone().unify(Term::atom("eval"))].into_iter().chain(work));
                vec![onward]
            }
            (true, Mode::Simplify) => {
                first.extend(
                    [state.clone().unify(Term::app("eval", [Term::atom("done")]))].into_iter().chain(work),
                );
                let is_finished = Box::new(Term::app("finished", [state.clone()]));
                vec![Term::If(is_finished, vec![onward], vec![result.clone().unify(call.clone())])]
            }
            (true, _) => {
                first.push(shared(work));
                vec![shared(Vec::new()), onward]
            }
        };
        Clause { head: dispatch(&call, &result), body: vec![Term::atom("!"), Term::If(is_new, first, later)] }
    }
}
