//! Resolves the names in rules and goals, turning syntax into [rules](crate::rules).
//!
//! A mistaken expression becomes `fail()` and a mistaken pattern `_`, which have every type.

mod constructor;
mod expr;
mod pattern;

use std::collections::HashMap;
use std::sync::Arc;

use self::pattern::Repeats;
use super::functions::Written;
use super::report::Report;
use super::{Checked, MISTAKEN, Texts};
use crate::front::syntax::ast::{self, Name};
use crate::ir::rules::{FunctionId, Goal, Local, Rule, VarId};
use crate::source::{Problem, Span, budget, overdraft};

/// The rules of a function, or the arms of a case, are a large table if their patterns have more levels
/// than this together.
const LARGEST_SPELLED_OUT: usize = 4096;

/// What a variable is charged, with its entries in the scope.
const VARIABLE_BYTES: usize = 64;

/// A function whose names are resolved and whose types are not yet checked.
pub(super) struct Definition {
    pub(super) id: FunctionId,
    pub(super) has_signature: bool,
    pub(super) rules: Vec<Rule>,
    /// The functions that its rules mention.
    pub(super) callees: Vec<FunctionId>,
}

/// A name that a goal uses and nothing declares.
struct Unknown {
    variable: VarId,
    first_mention: Span,
    /// Whether it has so far stood only in front of arguments, as a misspelt function would.
    only_called: bool,
}

pub(super) struct Resolver<'a> {
    checked: &'a Checked,
    report: &'a mut Report,
    /// The name of each variable of the current rule.
    variables: Vec<Arc<str>>,
    visible: HashMap<Arc<str>, VarId>,
    /// Each variable in scope, after the one that it hides.
    bound: Vec<(Option<VarId>, VarId)>,
    callees: Vec<FunctionId>,
    /// Which struct `expr.field` reads depends on types. Until inference fills it in, its position
    /// is an index into this table.
    accesses: Vec<Name>,
    /// `Some` in a goal.
    unknowns: Option<HashMap<Arc<str>, Unknown>>,
    texts: Texts,
    /// Whether the patterns being resolved are those of a large table, whose text is packed.
    packs: bool,
    has_packed: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(checked: &'a Checked, report: &'a mut Report, texts: Texts) -> Self {
        Self {
            checked,
            report,
            variables: Vec::new(),
            visible: HashMap::new(),
            bound: Vec::new(),
            callees: Vec::new(),
            accesses: Vec::new(),
            unknowns: None,
            texts,
            packs: false,
            has_packed: false,
        }
    }

    pub(super) fn into_accesses(self) -> Vec<Name> {
        self.accesses
    }

    pub(super) fn has_packed(&self) -> bool {
        self.has_packed
    }

    /// Whether text is to be packed in `patterns`, which are matched together.
    fn is_table<'p>(&self, patterns: impl Iterator<Item = &'p ast::Pattern>) -> bool {
        self.texts == Texts::Packed && patterns.map(ast::Pattern::depth).sum::<usize>() > LARGEST_SPELLED_OUT
    }

    pub(super) fn definition(&mut self, written: &Written<'_>) -> Result<Definition, Vec<Problem>> {
        let is_table = self.is_table(written.rules.iter().flat_map(|(rule, _)| &rule.patterns));
        let mut rules = Vec::with_capacity(written.rules.len());
        for &(rule, law) in &written.rules {
            budget::hold(size_of::<Rule>());
            rules.push(self.rule(rule, law, is_table));
            overdraft::check(rule.span, Some(&rule.name.text))?;
        }
        if self.report.doubts(&self.checked.module.functions[written.id.index()].name) {
            rules.clear();
        }
        let callees = std::mem::take(&mut self.callees);
        Ok(Definition { id: written.id, has_signature: written.has_signature, rules, callees })
    }

    fn rule(&mut self, rule: &ast::Rule, law: bool, is_table: bool) -> Rule {
        let (patterns, locals, guard, body) = self.scoped(|this| {
            this.packs = is_table;
            let patterns =
                rule.patterns.iter().map(|pattern| this.pattern(pattern, Repeats::Unify)).collect();
            let locals = this.locals(&rule.locals);
            (patterns, locals, rule.guard.as_ref().map(|guard| this.expr(guard)), this.expr(&rule.body))
        });
        Rule {
            patterns,
            locals,
            guard,
            body,
            law,
            variables: std::mem::take(&mut self.variables),
            span: rule.span,
        }
    }

    /// The goal, with its types left for inference to fill in.
    pub(super) fn goal(&mut self, written: &ast::Expr) -> Goal {
        self.unknowns = Some(HashMap::new());
        let body = self.expr(written);
        let mut unknowns: Vec<_> = self.unknowns.take().into_iter().flatten().collect();
        unknowns.sort_by_key(|(_, unknown)| unknown.first_mention);
        for (name, unknown) in unknowns.iter().filter(|(_, unknown)| unknown.only_called) {
            self.unknown_function(name, unknown.first_mention);
        }
        let unknowns = unknowns.iter().map(|(_, unknown)| (unknown.variable, MISTAKEN)).collect();
        Goal { unknowns, body, result: MISTAKEN, variables: std::mem::take(&mut self.variables) }
    }

    fn locals(&mut self, locals: &[ast::Local]) -> Vec<Local> {
        let resolve = |local: &ast::Local| match local {
            ast::Local::Let(pattern, value) => {
                let value = self.expr(value);
                Local::Let(self.linear_pattern(pattern, false), value)
            }
            ast::Local::Free(names) => Local::Free(self.bind_all("variable", names)),
        };
        locals.iter().map(resolve).collect()
    }

    /// Runs `inside`, and then forgets the variables that it bound.
    fn scoped<T>(&mut self, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.bound.len();
        let result = inside(self);
        for (hidden, variable) in self.bound.drain(outer..).rev() {
            let name = &self.variables[variable.index()];
            match hidden {
                Some(hidden) => self.visible.insert(name.clone(), hidden),
                None => self.visible.remove(name),
            };
        }
        result
    }

    fn new_variable(&mut self, name: &Arc<str>) -> VarId {
        budget::hold(VARIABLE_BYTES);
        self.variables.push(name.clone());
        VarId::new(self.variables.len() - 1)
    }

    fn bind(&mut self, name: &Arc<str>) -> VarId {
        let variable = self.new_variable(name);
        self.bound.push((self.visible.insert(name.clone(), variable), variable));
        variable
    }

    fn bind_all(&mut self, what: &str, names: &[Name]) -> Vec<VarId> {
        self.report.duplicates(what, names.iter().filter(|name| &*name.text != "_"));
        names.iter().map(|name| self.bind(&name.text)).collect()
    }

    /// In a goal, the logic variable that an undeclared name is.
    fn logic_variable(&mut self, name: &Arc<str>, span: Span, called: bool) -> Option<VarId> {
        let unknown = self.unknowns.as_mut()?.entry(name.clone()).or_insert_with(|| {
            budget::hold(2 * VARIABLE_BYTES);
            self.variables.push(name.clone());
            Unknown { variable: VarId::new(self.variables.len() - 1), first_mention: span, only_called: true }
        });
        // A `where` clause is resolved before the expression in front of it.
        unknown.first_mention = unknown.first_mention.min(span);
        unknown.only_called &= called;
        Some(unknown.variable)
    }

    fn unknown_function(&mut self, name: &str, span: Span) {
        self.unknown_name(Problem::new(span, format!("unknown function `{name}`")), name);
    }

    fn unknown_name(&mut self, problem: Problem, name: &str) {
        let checked = self.checked;
        let constructors =
            checked.module.declarations.constructors.iter().map(|constructor| &constructor.name);
        let constructors =
            constructors.filter(|constructor| budget::spend(1) && constructor.eq_ignore_ascii_case(name));
        let known = self.visible.keys().chain(checked.scope.functions.keys()).chain(constructors);
        self.report.unknown(
            problem,
            name,
            known.map(|known| &**known).chain(["fail", "values", "exists", "once", "true", "false"]),
        );
    }
}
