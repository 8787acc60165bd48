//! Removes the locals that need no thunk of their own, and numbers all variables afresh.
//!
//! A local that is an atom, or is used once and not under a closure, takes the place of its uses.
//! That changes neither sharing nor the order of evaluation.

use super::delay::is_value;
use super::specialize::Specializer;
use super::{Definition, Kind, is_within, selection};
use crate::flat::{self, Arm, Case, Expr, Pattern, VarId};
use crate::types::{ConstructorId, Declarations};

/// Larger values stay locals, so that a long chain of them does not become one deep expression.
const LARGEST_INLINED: usize = 48;

/// Tidies `definitions`, which are numbered from `first`, and the copies that doing so calls for.
pub(super) fn all(module: &flat::Module, first: usize, definitions: Vec<Definition>) -> Vec<Definition> {
    let mut specializer = Specializer::new(module, first, definitions);
    let mut done = Vec::new();
    while let Some(definition) = specializer.next() {
        let mut tidy = Tidy {
            uses: count_uses(&definition),
            meanings: vec![None; definition.variables],
            variables: 0,
            forced: Vec::new(),
            declarations: &module.declarations,
            specializer: &mut specializer,
        };
        let parameters = tidy.rename_all(&definition.parameters);
        let body = tidy.rewrite(definition.body);
        let kind = match definition.kind {
            Kind::Simplified { tests, covers } => Kind::Simplified { tests: tidy.rewrite_all(tests), covers },
            kind => kind,
        };
        let Tidy { variables, forced, .. } = tidy;
        done.push(Definition { parameters, variables, body, kind, forced, ..definition });
    }
    done
}

/// How often each variable is used. A use under a closure that does not bind it counts twice.
fn count_uses(definition: &Definition) -> Vec<u32> {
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
    let (mut levels, mut uses) = (vec![0; definition.variables], vec![0; definition.variables]);
    definition.expressions().for_each(|expr| visit(expr, 0, &mut levels, &mut uses));
    uses
}

fn is_atom(expr: &Expr) -> bool {
    match expr {
        Expr::Var(_) | Expr::Literal(_) | Expr::Function(_) => true,
        Expr::Construct(_, fields) => fields.is_empty(),
        _ => false,
    }
}

struct Tidy<'a, 'm> {
    uses: Vec<u32>,
    /// What each variable of the input stands for in the output.
    meanings: Vec<Option<Expr>>,
    variables: usize,
    forced: Vec<VarId>,
    declarations: &'m Declarations,
    specializer: &'a mut Specializer<'m>,
}

impl Tidy<'_, '_> {
    fn fresh(&mut self) -> VarId {
        self.variables += 1;
        VarId::new(self.variables - 1)
    }

    fn rename(&mut self, variable: VarId) -> VarId {
        let renamed = self.fresh();
        self.meanings[variable.index()] = Some(Expr::Var(renamed));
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
            Expr::Var(variable) => {
                let meaning = &mut self.meanings[variable.index()];
                let meaning =
                    if meaning.as_ref().is_some_and(is_atom) { meaning.clone() } else { meaning.take() };
                meaning.expect("a flat variable is in scope")
            }
            Expr::Let(locals, body) => self.rewrite_let(locals, *body),
            Expr::Lambda(parameters, body) => {
                Expr::Lambda(self.rename_all(&parameters), Box::new(self.rewrite(*body)))
            }
            Expr::Free(variables, body) => {
                Expr::Free(self.rename_all(&variables), Box::new(self.rewrite(*body)))
            }
            Expr::Case(case) => self.rewrite_case(*case),
            Expr::Call(function, arguments) => {
                let arguments = self.rewrite_all(arguments);
                self.specializer.call(function, arguments)
            }
            Expr::Apply(function, arguments) => self.rewrite_apply(*function, arguments),
            Expr::Construct(constructor, fields) if self.declarations.is_strict(constructor) => {
                self.rewrite_strict(constructor, fields)
            }
            mut expr => {
                expr.for_each_child_mut(|child| *child = self.rewrite(std::mem::replace(child, Expr::Fail)));
                expr
            }
        }
    }

    /// A constructor of a strict type, after a forced local for each field that is not a value already.
    fn rewrite_strict(&mut self, constructor: ConstructorId, fields: Vec<Expr>) -> Expr {
        let (mut fields, mut locals) = (self.rewrite_all(fields), Vec::new());
        for field in fields.iter_mut().filter(|field| !is_value(field)) {
            let local = self.fresh();
            self.forced.push(local);
            locals.push((local, std::mem::replace(field, Expr::Var(local))));
        }
        let node = Expr::Construct(constructor, fields);
        if locals.is_empty() { node } else { Expr::Let(locals, Box::new(node)) }
    }

    fn rewrite_let(&mut self, locals: Vec<(VarId, Expr)>, body: Expr) -> Expr {
        let mut kept = Vec::new();
        for (variable, value) in locals {
            let uses = self.uses[variable.index()];
            if uses == 0 {
                continue;
            }
            let value = self.rewrite(value);
            // The collector can evaluate a selection only if it is a thunk of its own.
            if is_atom(&value)
                || uses == 1 && selection(&value).is_none() && is_within(&value, LARGEST_INLINED)
            {
                self.meanings[variable.index()] = Some(value);
            } else {
                kept.push((self.rename(variable), value));
            }
        }
        let body = self.rewrite(body);
        if kept.is_empty() { body } else { Expr::Let(kept, Box::new(body)) }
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
        match function {
            Expr::Lambda(parameters, body) if parameters.len() == arguments.len() => {
                self.rewrite_let(parameters.into_iter().zip(arguments).collect(), *body)
            }
            function => match (self.rewrite(function), self.rewrite_all(arguments)) {
                (Expr::Function(function), arguments)
                    if self.specializer.arity(function) == arguments.len() =>
                {
                    self.specializer.call(function, arguments)
                }
                (function, arguments) => Expr::Apply(Box::new(function), arguments),
            },
        }
    }
}
