//! Copies a small higher-order function for a known function argument.
//!
//! `foldl(|n, x| n + x, 0, xs)` becomes a first-order loop, in which demand analysis can see that the
//! accumulator is needed. The copy takes what the closure has captured as further parameters.

use std::collections::VecDeque;
use std::sync::Arc;

use super::builders::has_operators;
use super::reach::Searching;
use super::{Definition, Kind, is_within, library};
use crate::ir::flat::{self, Case, Expr, FunctionId, Pattern, VarId};
use crate::ir::types::MAX_ARITY;
use crate::source::budget;

/// The most nodes in a function that is copied, and in a closure that is copied into it.
const LARGEST: usize = 64;

/// Copies may call for further copies, this many levels deep.
const GENERATIONS: u8 = 2;

/// What a variable is charged, with its mode.
const BINDER_BYTES: usize = 16;

/// The queue of definitions that are still to be tidied.
pub(super) struct Specializer<'m> {
    module: &'m flat::Module,
    queue: VecDeque<(Definition, u8)>,
    next_id: usize,
    /// The generation of the definition being tidied.
    generation: u8,
}

impl<'m> Specializer<'m> {
    pub fn new(module: &'m flat::Module, first: usize, definitions: Vec<Definition>) -> Self {
        let next_id = first + definitions.len();
        Self {
            module,
            queue: definitions.into_iter().map(|definition| (definition, 0)).collect(),
            next_id,
            generation: 0,
        }
    }

    pub fn next(&mut self) -> Option<Definition> {
        let (definition, generation) = self.queue.pop_front()?;
        self.generation = generation;
        Some(definition)
    }

    /// A call of `id`, or of a copy of it, which has the original's name unless it is given one.
    pub fn call(
        &mut self,
        id: FunctionId,
        mut arguments: Vec<Expr>,
        name: Option<Arc<str>>,
        searching: &mut Searching,
    ) -> Expr {
        let position = self.position(id, &arguments);
        let Some((position, function)) =
            position.and_then(|position| Some((position, library::function(self.module, id)?)))
        else {
            return Expr::Call(id, arguments);
        };
        let mut closure = arguments.remove(position);
        let captured = closure.free_variables();
        arguments.extend(captured.iter().copied().map(Expr::Var));

        let mut numbering = Numbering::new(function.variables.len(), &captured);
        numbering.apply(&mut closure);
        let extra: Vec<VarId> =
            (0..captured.len()).map(|index| VarId::new(numbering.first + index)).collect();
        let copy = FunctionId::new(self.next_id);
        self.next_id += 1;
        let mut body = function.body.clone();
        Copy { original: id, copy, position, closure: &closure, extra: &extra }.adapt(&mut body);
        budget::hold(bytes(&body));
        searching.add(&body);
        let own = (0..function.arity()).filter(|&index| index != position).map(VarId::new);
        let definition = Definition {
            name: name.filter(|_| !has_operators(self.module, function)).or(Some(function.name.clone())),
            parameters: own.chain(extra).collect(),
            variables: numbering.end(),
            body,
            kind: Kind::Plain,
            is_strict: false,
            settled: Vec::new(),
        };
        self.queue.push_back((definition, self.generation + 1));
        Expr::Call(copy, arguments)
    }

    /// The position of a known function that the callee passes on to itself unchanged.
    pub fn position(&self, id: FunctionId, arguments: &[Expr]) -> Option<usize> {
        let position =
            arguments.iter().position(|argument| matches!(argument, Expr::Lambda(..) | Expr::Function(_)))?;
        let function = library::transparent(self.module, id)?;
        let parameter = Expr::Var(VarId::new(position));
        let is_static = |expr: &Expr| !matches!(expr, Expr::Call(callee, passed) if *callee == id && passed[position] != parameter);
        let fits = self.generation < GENERATIONS
            && arguments.len() + LARGEST <= MAX_ARITY
            && is_within(&arguments[position], LARGEST)
            && is_within(&function.body, LARGEST)
            // `values` evaluates what it captures, so it can tell a closure from the closure's code.
            && function.body.descendants().all(|expr| is_static(expr) && !matches!(expr, Expr::Values(_)));
        fits.then_some(position)
    }
}

/// What a copy of `expr` is charged.
pub(super) fn bytes(expr: &Expr) -> usize {
    let node = |expr: &Expr| {
        let mut bytes = size_of::<Expr>() + budget::BLOCK + expr.text().map_or(0, |text| text.as_str().len());
        expr.for_each_binder(|_| bytes += BINDER_BYTES);
        bytes + if let Expr::Case(case) = expr { size_of::<Case>() + size_of_val(&case.arms[..]) } else { 0 }
    };
    expr.descendants().map(node).sum()
}

/// Moves an expression's variables past those of the function that it is copied into.
pub(super) struct Numbering {
    first: usize,
    seen: indexmap::IndexSet<VarId>,
}

impl Numbering {
    /// Numbers from `first` on, starting with the `free` variables.
    pub fn new(first: usize, free: &[VarId]) -> Self {
        Self { first, seen: free.iter().copied().collect() }
    }

    pub fn end(&self) -> usize {
        self.first + self.seen.len()
    }

    pub fn apply(&mut self, expr: &mut Expr) {
        let mut rename =
            |variable: &mut VarId| *variable = VarId::new(self.first + self.seen.insert_full(*variable).0);
        match expr {
            Expr::Var(variable) => rename(variable),
            Expr::Lambda(variables, _) | Expr::Free(variables, _) => variables.iter_mut().for_each(rename),
            Expr::Let(locals, _) => locals.iter_mut().for_each(|local| rename(&mut local.0)),
            Expr::Case(case) => {
                for arm in &mut case.arms {
                    if let Pattern::Construct(_, fields) = &mut arm.pattern {
                        fields.iter_mut().for_each(&mut rename);
                    }
                }
            }
            _ => {}
        }
        expr.for_each_child_mut(|child| self.apply(child));
    }
}

struct Copy<'a> {
    original: FunctionId,
    copy: FunctionId,
    position: usize,
    closure: &'a Expr,
    extra: &'a [VarId],
}

impl Copy<'_> {
    fn adapt(&self, expr: &mut Expr) {
        match expr {
            Expr::Var(variable) if variable.index() == self.position => return *expr = self.closure.clone(),
            Expr::Call(callee, arguments) if *callee == self.original => {
                *callee = self.copy;
                arguments.remove(self.position);
                arguments.extend(self.extra.iter().copied().map(Expr::Var));
            }
            _ => {}
        }
        expr.for_each_child_mut(|child| self.adapt(child));
    }
}
