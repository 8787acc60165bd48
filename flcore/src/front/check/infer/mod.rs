//! Hindley-Milner inference. Only top-level functions are generalized.
//!
//! Functions without a signature are inferred callees first, with mutually recursive ones together. A
//! function with a signature is checked alone, so it may call itself at another type. The expected
//! type is passed down into each expression, so that a mismatch is found at its smallest cause.

mod expr;
mod field;
mod mismatch;
mod numbers;
mod table;

use std::collections::HashMap;
use std::sync::Arc;

pub(super) use self::field::OPEN_POSITION;
use self::field::Question;
use self::numbers::Overloaded;
pub(super) use self::numbers::open_cast;
use self::table::{Clash, Generalized, Row, Table, Ty};
use super::Checked;
use super::report::Report;
use super::resolve::{Access, Definition};
use super::scope::{ModuleId, Space};
use crate::ir::rules::{FunctionId, Goal, Rule};
use crate::ir::types::{Signature, Type};
use crate::source::{Problem, Span, budget, order, overdraft};

/// Checks `definitions`, which are the last functions of the module, and gives those their rules and types.
pub(super) fn definitions(
    checked: &mut Checked,
    definitions: Vec<Definition>,
    accesses: &[Access],
    report: &mut Report,
) -> Result<(), Vec<Problem>> {
    let first = checked.module.functions.len() - definitions.len();
    let inferred =
        |callee: &FunctionId| callee.index().checked_sub(first).filter(|&n| !definitions[n].has_signature);
    let edges: Vec<_> =
        definitions.iter().map(|one| one.callees.iter().filter_map(inferred).collect()).collect();
    let mut waiting: Vec<_> = definitions.into_iter().map(Some).collect();
    let mut table = Table::default();
    for component in order::components(&edges) {
        let mut group: Vec<Definition> =
            component.iter().filter_map(|&index| waiting[index].take()).collect();
        let group_id = group[0].id;
        let mut inference = Inference::new(checked, &mut table, accesses, report);
        let signatures = inference.group(&mut group);
        let function = &checked.module.functions[group_id.index()];
        overdraft::check(function.span, Some(&function.name))?;
        // What depends on an oversized type is most likely oversized too.
        if inference.overflowed {
            return Ok(());
        }
        for (id, signature) in signatures {
            checked.module.functions[id.index()].signature = signature;
        }
        for definition in group {
            checked.module.functions[definition.id.index()].rules = definition.rules;
        }
    }
    table.clear();
    Ok(())
}

/// Checks `goal` and fills in its types.
pub(super) fn goal(checked: &Checked, goal: &mut Goal, accesses: &[Access], report: &mut Report) {
    let mut table = Table::default();
    let mut inference = Inference::new(checked, &mut table, accesses, report);
    let span = goal.body.span;
    inference.variables = inference.table.unknowns(goal.variables.len());
    let result = inference.infer(&mut goal.body);
    inference.settle_fields();
    inference.settle_numbers();
    let variables = inference.variables;
    let unknowns = goal.unknowns.iter_mut().map(|(variable, ty)| (variables.get(variable.index()), ty));
    let mut parameters = Generalized::new();
    for (ty, written) in unknowns.chain([(result, &mut goal.result)]) {
        match inference.generalize(ty, &mut parameters, span) {
            Some(general) => *written = general,
            None => return,
        }
    }
}

/// The inference of one goal, or of one group of functions, whose rules it borrows for `'r`.
struct Inference<'a, 'r> {
    checked: &'a Checked,
    table: &'a mut Table,
    accesses: &'a [Access],
    report: &'a mut Report,
    /// The parameters and result of each function that is being inferred, and so not yet polymorphic.
    group: HashMap<FunctionId, Row>,
    /// The names of the rigid types.
    generics: &'a [Arc<str>],
    /// The type of each variable of the current rule.
    variables: Row,
    /// The uses of a field whose struct is not known yet.
    unsettled: Vec<Question<'a, 'r>>,
    overloaded: Overloaded<'r>,
    /// Whether a type has passed the limits. Nothing is checked after that.
    overflowed: bool,
}

impl<'a, 'r> Inference<'a, 'r> {
    fn new(
        checked: &'a Checked,
        table: &'a mut Table,
        accesses: &'a [Access],
        report: &'a mut Report,
    ) -> Self {
        table.clear();
        Self {
            checked,
            table,
            accesses,
            report,
            group: HashMap::new(),
            generics: &[],
            variables: Row::default(),
            unsettled: Vec::new(),
            overloaded: Overloaded::default(),
            overflowed: false,
        }
    }

    /// Whether to check one more node.
    fn goes_on(&mut self) -> bool {
        self.overflowed |= !budget::spend(2);
        !self.overflowed
    }

    /// The inferred signatures. After a mistake there are none, and callers may use any types.
    fn group(&mut self, group: &'r mut [Definition]) -> Vec<(FunctionId, Signature)> {
        let before = self.report.count();
        let functions = &self.checked.module.functions;
        let mut inferred = Vec::new();
        for definition in group.iter().filter(|definition| !definition.has_signature) {
            let row = self.table.unknowns(functions[definition.id.index()].signature.parameters.len() + 1);
            self.group.insert(definition.id, row);
            inferred.push((definition.id, row));
        }
        for definition in group {
            let function = &functions[definition.id.index()];
            self.generics = &function.signature.generics;
            let rigid = self.table.rigid(self.generics.len());
            let row = self.function_type(definition.id, rigid, function.span);
            let mut types: Vec<Ty> = row.iter().collect();
            for rule in &mut definition.rules {
                self.rule(rule, &mut types);
                // A written type is not in doubt, so every rule is held to it.
                if definition.has_signature {
                    types.splice(.., row.iter());
                }
            }
        }
        self.settle_fields();
        self.settle_numbers();
        if self.report.count() > before {
            return Vec::new();
        }
        let signature =
            |(id, row): (FunctionId, Row)| Some((id, self.signature(row, functions[id.index()].span)?));
        inferred.into_iter().filter_map(signature).collect()
    }

    /// `types` are those of the function's parameters and result.
    fn rule(&mut self, rule: &'r mut Rule, types: &mut [Ty]) {
        let Rule { patterns, locals, guard, body, variables, .. } = rule;
        self.variables = self.table.unknowns(variables.len());
        for (pattern, ty) in patterns.iter().zip(&mut *types) {
            self.in_series(ty, |this, ty| this.pattern(pattern, ty));
        }
        self.locals(locals);
        self.guard(guard);
        self.in_series(&mut types[patterns.len()], |this, ty| this.check(body, ty));
    }

    /// The types of the parameters and the result of `id`, with `arguments` for its type parameters.
    fn function_type(&mut self, id: FunctionId, arguments: Row, span: Span) -> Row {
        let Signature { parameters, result, .. } = &self.checked.declared(id).signature;
        match self.group.get(&id) {
            Some(&row) => row,
            None => self.instantiate(parameters.iter().chain([result]), arguments, span),
        }
    }

    fn instantiate(
        &mut self,
        types: impl Iterator<Item = &'a Type> + Clone,
        arguments: Row,
        span: Span,
    ) -> Row {
        self.table.instantiate(types.clone(), arguments).unwrap_or_else(|_| {
            self.overflow(span);
            self.table.unknowns(types.count())
        })
    }

    fn signature(&mut self, row: Row, span: Span) -> Option<Signature> {
        let mut generalized = Generalized::new();
        let parameters = row.iter().map(|ty| self.generalize(ty, &mut generalized, span));
        let mut parameters = parameters.collect::<Option<Vec<Type>>>()?;
        let result = parameters.pop()?;
        // A parameter would hide a declared type of its name if the signature were written down.
        let names = (0..).map(|index| match ["T", "U", "V", "W"].get(index) {
            Some(&letter) => Arc::from(letter),
            None => Arc::from(format!("T{index}")),
        });
        let generics = names
            .filter(|name| !matches!(self.checked.visible(ModuleId::ROOT, Space::Type, name), Ok(Some(_))));
        Some(Signature { generics: generics.take(generalized.len()).collect(), parameters, result })
    }

    fn generalize(&mut self, ty: Ty, parameters: &mut Generalized, span: Span) -> Option<Type> {
        match self.table.generalize(ty, parameters) {
            Ok(general) => return Some(general),
            Err(Clash::TooLarge) => self.overflow(span),
            Err(_) => {}
        }
        None
    }
}
