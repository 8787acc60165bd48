//! Removes the locals that need no thunk of their own, and numbers all variables afresh.
//!
//! A local that is an atom, or is used once and not under a closure, takes the place of its uses.
//! That changes neither sharing nor the order of evaluation. On the way, this pass makes the locals that
//! strict types and [guards](super::guards) need, and expands the [builders](super::builders) of closures.

use std::sync::Arc;

use super::builders::{builder, can_be_blamed};
use super::delay::is_value;
use super::demand::Mode;
use super::reach::Searching;
use super::specialize::{Numbering, Specializer, bytes};
use super::{Definition, Kind, TooLarge, guards, is_within, library, selection};
use crate::ir::flat::{self, Arm, Case, Expr, FunctionId, Pattern, Primitive, VarId};
use crate::ir::types::ConstructorId;
use crate::source::budget;

/// Larger values stay locals, so that a long chain of them does not become one deep expression.
const LARGEST_INLINED: usize = 48;

/// The most calls of builders and of closures that go into one closure.
const MOST_EXPANSIONS: usize = 32;

/// What a definition is charged, with its entries in the tables of the passes that follow.
const DEFINITION_BYTES: usize = 512;

/// Tidies `definitions`, which are numbered from `first`, and the copies that doing so calls for.
pub(super) fn all(
    module: &flat::Module,
    searching: &mut Searching,
    first: usize,
    definitions: Vec<Definition>,
) -> Result<Vec<Definition>, TooLarge> {
    let mut specializer = Specializer::new(module, first, definitions);
    let mut done = Vec::new();
    while let Some(definition) = specializer.next() {
        if !definition.is_used() {
            done.push(definition);
            continue;
        }
        let mut tidy = Tidy {
            module,
            searches: searching.is_in(&definition.body),
            searching,
            specializer: &mut specializer,
            input: Input::new(definition.variables, definition.expressions()),
            expansion: None,
            variables: 0,
            settled: Vec::new(),
        };
        let parameters = tidy.rename_all(&definition.parameters);
        let body = tidy.rewrite(definition.body);
        let kind = match definition.kind {
            Kind::Simplified { tests, covers } => Kind::Simplified { tests: tidy.rewrite_all(tests), covers },
            kind => kind,
        };
        let Tidy { variables, settled, .. } = tidy;
        let definition = Definition { parameters, variables, body, kind, settled, ..definition };
        budget::hold(DEFINITION_BYTES);
        definition.within_budget()?;
        done.push(definition);
    }
    Ok(done)
}

/// What a variable of the input stands for.
#[derive(Clone, Default)]
enum Meaning {
    #[default]
    None,
    Output(Expr),
    /// A closure of the input, which is rewritten at each use.
    Closure(Expr),
}

/// What is known of the variables of the input.
struct Input {
    /// How often each is used. A use under a closure that does not bind it counts twice.
    uses: Vec<u32>,
    meanings: Vec<Meaning>,
}

impl Input {
    fn new<'e>(variables: usize, exprs: impl Iterator<Item = &'e Expr>) -> Self {
        let mut input = Self { uses: Vec::new(), meanings: Vec::new() };
        input.extend(variables, exprs);
        input
    }

    /// Adds variables up to this number, which `exprs` use.
    fn extend<'e>(&mut self, variables: usize, exprs: impl Iterator<Item = &'e Expr>) {
        fn visit(expr: &Expr, mut level: u32, levels: &mut [u32], uses: &mut [u32]) {
            match expr {
                Expr::Var(variable) => {
                    uses[variable.index()] += if levels[variable.index()] == level { 1 } else { 2 }
                }
                Expr::Lambda(..) | Expr::Values(_) => level += 1,
                _ => {}
            }
            expr.for_each_binder(|variable| levels[variable.index()] = level);
            expr.for_each_child(|child| visit(child, level, levels, uses));
        }
        budget::spend(variables);
        self.uses.resize(variables, 0);
        self.meanings.resize(variables, Meaning::None);
        let mut levels = vec![0; variables];
        exprs.for_each(|expr| visit(expr, 0, &mut levels, &mut self.uses));
    }
}

/// The state of expanding one call of a builder.
struct Expansion {
    /// The builders whose errors the closure may raise.
    blamed: Vec<Arc<str>>,
    /// How many more calls may be expanded.
    left: usize,
}

fn is_atom(expr: &Expr) -> bool {
    match expr {
        Expr::Var(_) | Expr::Literal(_) | Expr::Function(_) => true,
        Expr::Construct(_, fields) => fields.is_empty(),
        _ => false,
    }
}

struct Tidy<'a, 'm, 's> {
    module: &'m flat::Module,
    searching: &'a mut Searching<'s>,
    specializer: &'a mut Specializer<'m>,
    /// Whether anything in the definition does.
    searches: bool,
    input: Input,
    expansion: Option<Expansion>,
    variables: usize,
    settled: Vec<(VarId, Mode)>,
}

impl Tidy<'_, '_, '_> {
    fn fresh(&mut self) -> VarId {
        self.variables += 1;
        VarId::new(self.variables - 1)
    }

    fn rename(&mut self, variable: VarId) -> VarId {
        let renamed = self.fresh();
        self.input.meanings[variable.index()] = Meaning::Output(Expr::Var(renamed));
        renamed
    }

    fn rename_all(&mut self, variables: &[VarId]) -> Vec<VarId> {
        variables.iter().map(|&variable| self.rename(variable)).collect()
    }

    fn rewrite_all(&mut self, exprs: Vec<Expr>) -> Vec<Expr> {
        exprs.into_iter().map(|expr| self.rewrite(expr)).collect()
    }

    fn rewrite(&mut self, expr: Expr) -> Expr {
        match expr {
            _ if !budget::spend(2) => Expr::Fail,
            Expr::Var(variable) => match &mut self.input.meanings[variable.index()] {
                Meaning::Output(atom) if is_atom(atom) => atom.clone(),
                Meaning::Output(once) => std::mem::replace(once, Expr::Fail),
                Meaning::Closure(_) => {
                    self.copy(variable).map_or(Expr::Fail, |closure| self.rewrite(closure))
                }
                Meaning::None => unreachable!("a flat variable is in scope"),
            },
            Expr::Let(locals, body) => self.rewrite_let(locals, *body),
            Expr::Lambda(parameters, body) => {
                Expr::Lambda(self.rename_all(&parameters), Box::new(self.rewrite(*body)))
            }
            Expr::Free(variables, body) => {
                Expr::Free(self.rename_all(&variables), Box::new(self.rewrite(*body)))
            }
            Expr::Case(case) => self.rewrite_case(*case),
            Expr::Call(function, arguments) if self.expansion.is_some() => {
                match self.unfold(function, arguments) {
                    unfolded @ Expr::Let(..) => self.rewrite(unfolded),
                    call => self.rewrite_children(call),
                }
            }
            Expr::Call(function, arguments) => {
                let arguments = self.rewrite_all(arguments);
                self.call(function, arguments)
            }
            Expr::Apply(function, arguments) => self.rewrite_apply(*function, arguments),
            Expr::Construct(constructor, fields) if self.module.declarations.is_strict(constructor) => {
                self.rewrite_strict(constructor, fields)
            }
            Expr::Choice(alternatives) => self.rewrite_choice(alternatives),
            Expr::Primitive(primitive, operands) if self.searches && primitive != Primitive::Concurrent => {
                self.rewrite_operation(primitive, *operands)
            }
            expr => self.rewrite_children(expr),
        }
    }

    fn rewrite_children(&mut self, mut expr: Expr) -> Expr {
        expr.for_each_child_mut(|child| *child = self.rewrite(std::mem::replace(child, Expr::Fail)));
        expr
    }

    /// A constructor of a strict type, after a forced local for each field that is not a value already.
    fn rewrite_strict(&mut self, constructor: ConstructorId, fields: Vec<Expr>) -> Expr {
        let (mut fields, mut locals) = (self.rewrite_all(fields), Vec::new());
        for field in fields.iter_mut().filter(|field| !is_value(field)) {
            let local = self.fresh();
            budget::hold(2 * size_of::<(VarId, Expr)>());
            self.settled.push((local, Mode::Forced));
            locals.push((local, std::mem::replace(field, Expr::Var(local))));
        }
        Expr::with_locals(locals, Expr::Construct(constructor, fields))
    }

    fn rewrite_choice(&mut self, alternatives: Vec<Expr>) -> Expr {
        let alternatives = self.rewrite_all(alternatives);
        let (locals, choice) = guards::hoist(self.module, alternatives, &mut || self.fresh());
        self.settled.extend(locals.iter().map(|local| (local.0, Mode::Guard)));
        Expr::with_locals(locals, choice)
    }

    /// An operand that follows a choice becomes a thunk that is older than the choice.
    fn rewrite_operation(&mut self, primitive: Primitive, operands: [Expr; 2]) -> Expr {
        let [left, mut right] = operands.map(|operand| self.rewrite(operand));
        let mut locals = Vec::new();
        if self.searching.is_worth_sharing(&right) && self.searching.is_in(&left) {
            let local = self.fresh();
            locals.push((local, std::mem::replace(&mut right, Expr::Var(local))));
        }
        Expr::with_locals(locals, Expr::Primitive(primitive, Box::new([left, right])))
    }

    fn rewrite_let(&mut self, locals: Vec<(VarId, Expr)>, body: Expr) -> Expr {
        let searches = self.searches
            && (locals.iter().any(|local| self.searching.is_in(&local.1)) || self.searching.is_in(&body));
        let mut kept = Vec::new();
        self.bind(locals, searches, &mut kept);
        let body = self.rewrite(body);
        Expr::with_locals(kept, body)
    }

    /// Gives each local its meaning, and adds those that stay to `kept`.
    fn bind(&mut self, locals: Vec<(VarId, Expr)>, searches: bool, kept: &mut Vec<(VarId, Expr)>) {
        for (variable, value) in locals {
            let uses = self.input.uses[variable.index()];
            if uses == 0 {
                continue;
            }
            let value = if self.expansion.is_some() { self.expose(value, kept) } else { value };
            if self.expansion.is_some() && matches!(value, Expr::Lambda(..)) {
                self.input.meanings[variable.index()] = Meaning::Closure(value);
                continue;
            }
            let value = self.rewrite(value);
            // The collector can evaluate a selection only if it is a thunk of its own.
            let is_movable = uses == 1 && selection(&value).is_none() && is_within(&value, LARGEST_INLINED);
            let is_shared = searches && uses == 1 && self.searching.is_worth_sharing(&value);
            if is_atom(&value) || is_movable && !is_shared {
                self.input.meanings[variable.index()] = Meaning::Output(value);
            } else {
                let local = self.rename(variable);
                self.settled.extend(is_shared.then_some((local, Mode::Lazy)));
                kept.push((local, value));
            }
        }
    }

    fn rewrite_case(&mut self, case: Case) -> Expr {
        let scrutinee = self.rewrite(case.scrutinee);
        let arms = case.arms.into_iter().map(|arm| {
            let pattern = match arm.pattern {
                Pattern::Construct(constructor, fields) => {
                    Pattern::Construct(constructor, self.rename_all(&fields))
                }
                literal => literal,
            };
            Arm { pattern, body: self.rewrite(arm.body) }
        });
        let arms = arms.collect();
        let default = case.default.map(|default| self.rewrite(default));
        Expr::Case(Box::new(Case { flexibility: case.flexibility, scrutinee, arms, default }))
    }

    fn rewrite_apply(&mut self, function: Expr, arguments: Vec<Expr>) -> Expr {
        let mut kept = Vec::new();
        let function = if self.expansion.is_some() { self.expose(function, &mut kept) } else { function };
        let result = match function {
            Expr::Lambda(parameters, body) if parameters.len() == arguments.len() => {
                self.rewrite_let(parameters.into_iter().zip(arguments).collect(), *body)
            }
            function => match (self.rewrite(function), self.rewrite_all(arguments)) {
                (Expr::Function(function), arguments)
                    if library::function(self.module, function)
                        .is_some_and(|callee| callee.arity() == arguments.len()) =>
                {
                    self.call(function, arguments)
                }
                (function, arguments) => Expr::Apply(Box::new(function), arguments),
            },
        };
        Expr::with_locals(kept, result)
    }

    /// A call with tidy arguments: of a copy of the function, or else the closure that it would make.
    fn call(&mut self, function: FunctionId, mut arguments: Vec<Expr>) -> Expr {
        if self.expansion.is_some() {
            return Expr::Call(function, arguments);
        }
        if builder(self.module, function).is_some() {
            let call = Expr::Call(function, arguments);
            return self
                .expand(&call)
                .filter(|(_, blamed)| blamed.is_none())
                .map_or(call, |(closure, _)| closure);
        }
        // A copy can bear the name of the one builder that its errors come from.
        for position in 0..arguments.len() {
            if let Some((closure @ Expr::Lambda(..), blamed)) = self.expand(&arguments[position]) {
                let call = std::mem::replace(&mut arguments[position], closure);
                if self.specializer.position(function, &arguments) == Some(position) {
                    return self.specializer.call(function, arguments, blamed, self.searching);
                }
                arguments[position] = call;
            }
        }
        self.specializer.call(function, arguments, None, self.searching)
    }

    /// The closure that a tidy call of a builder makes, and the builder that can be blamed for its errors.
    fn expand(&mut self, call: &Expr) -> Option<(Expr, Option<Arc<str>>)> {
        let Expr::Call(function, _) = call else { return None };
        builder(self.module, *function).filter(|_| is_within(call, LARGEST_INLINED))?;
        if call.descendants().any(|part| matches!(part, Expr::Values(_))) {
            return None;
        }
        let (captured, mut call) = (call.free_variables(), call.clone());
        let mut numbering = Numbering::new(0, &captured);
        numbering.apply(&mut call);
        let mut input = Input::new(numbering.end(), [&call].into_iter());
        for (meaning, &variable) in input.meanings.iter_mut().zip(&captured) {
            *meaning = Meaning::Output(Expr::Var(variable));
        }
        let own = std::mem::replace(&mut self.input, input);
        self.expansion = Some(Expansion { blamed: Vec::new(), left: MOST_EXPANSIONS });
        let closure = self.rewrite(call);
        self.input = own;
        let Expansion { mut blamed, left } = self.expansion.take()?;
        blamed.dedup();
        (left != 0
            && blamed.len() <= 1
            && closure.free_variables() == captured
            && budget::hold(bytes(&closure)))
        .then(|| (closure, blamed.pop()))
    }

    /// Counts one more expansion. Once there have been too many, the result is thrown away.
    fn may_expand(&mut self) -> bool {
        self.expansion.as_mut().is_some_and(|expansion| {
            expansion.left = expansion.left.saturating_sub(1);
            expansion.left != 0
        })
    }

    /// A call in the input, as a `let` of its arguments around the body if it is that of a builder.
    fn unfold(&mut self, id: FunctionId, arguments: Vec<Expr>) -> Expr {
        let Some(function) = builder(self.module, id).filter(|_| self.may_expand()) else {
            return Expr::Call(id, arguments);
        };
        if let (true, Some(expansion)) = (can_be_blamed(self.module, function), &mut self.expansion) {
            expansion.blamed.push(function.name.clone());
        }
        let (first, mut body) = (self.input.uses.len(), function.body.clone());
        let parameters: Vec<VarId> = (0..function.arity()).map(VarId::new).collect();
        let mut numbering = Numbering::new(first, &parameters);
        numbering.apply(&mut body);
        self.input.extend(numbering.end(), [&body].into_iter());
        Expr::Let((first..).map(VarId::new).zip(arguments).collect(), Box::new(body))
    }

    /// The closure that a variable stands for, with variables of its own.
    fn copy(&mut self, variable: VarId) -> Option<Expr> {
        let Meaning::Closure(mut closure) = self.input.meanings[variable.index()].clone() else {
            return None;
        };
        let (first, captured) = (self.input.uses.len(), closure.free_variables());
        let mut numbering = Numbering::new(first, &captured);
        numbering.apply(&mut closure);
        self.input.extend(numbering.end(), [&closure].into_iter());
        for (index, variable) in (first..).zip(captured) {
            self.input.meanings[index] = self.input.meanings[variable.index()].clone();
        }
        self.may_expand().then_some(closure)
    }

    /// The closure of the input that `expr` stands for, with the locals that it needs, or else `expr`.
    fn expose(&mut self, expr: Expr, kept: &mut Vec<(VarId, Expr)>) -> Expr {
        match expr {
            Expr::Var(variable) => self.copy(variable).unwrap_or(expr),
            Expr::Call(function, arguments) => match self.unfold(function, arguments) {
                Expr::Let(locals, body) => {
                    self.bind(locals, false, kept);
                    self.expose(*body, kept)
                }
                call => call,
            },
            expr => expr,
        }
    }
}
