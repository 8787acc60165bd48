//! Resolves the names in rules and goals, turning syntax into [rules](crate::rules).
//!
//! A mistaken expression becomes `fail()` and a mistaken pattern `_`, which have every type.

mod build;
mod cases;
mod constructor;
mod default;
mod expr;
mod functional;
mod pattern;
mod sides;

use std::collections::HashMap;
use std::sync::Arc;

use self::sides::{Matching, Site};
use super::functions::Written;
use super::report::Report;
use super::scope::{ModuleId, Space};
use super::{Checked, MISTAKEN, Texts};
use crate::front::syntax::ast::{self, Name, Start};
use crate::front::syntax::instead_of;
use crate::ir::rules::{FunctionId, Goal, Local, Rule, VarId};
use crate::ir::types::split_path;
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

/// A use of a field.
pub(super) struct Access {
    pub(super) name: Name,
    pub(super) module: ModuleId,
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
    /// Where the current rule stands.
    module: ModuleId,
    /// Whether nothing is private to the current goal.
    is_of_host: bool,
    /// The name of each variable of the current rule.
    variables: Vec<Arc<str>>,
    visible: HashMap<Arc<str>, VarId>,
    /// Each variable in scope, after the one that it hides.
    bound: Vec<(Option<VarId>, VarId)>,
    callees: Vec<FunctionId>,
    /// Which struct `expr.field` reads depends on types. Until inference fills it in, its position
    /// is an index into this table.
    accesses: Vec<Access>,
    /// `Some` in a goal.
    unknowns: Option<HashMap<Arc<str>, Unknown>>,
    texts: Texts,
    has_packed: bool,
}

impl<'a> Resolver<'a> {
    pub(super) fn new(checked: &'a Checked, report: &'a mut Report, texts: Texts) -> Self {
        Self {
            checked,
            report,
            module: ModuleId::ROOT,
            is_of_host: false,
            variables: Vec::new(),
            visible: HashMap::new(),
            bound: Vec::new(),
            callees: Vec::new(),
            accesses: Vec::new(),
            unknowns: None,
            texts,
            has_packed: false,
        }
    }

    pub(super) fn into_accesses(self) -> Vec<Access> {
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
        self.module = written.module;
        for &(rule, law) in &written.rules {
            self.rule(rule, law, Site::Head, is_table, &mut rules);
            overdraft::check(rule.span, Some(&rule.name.text))?;
        }
        let function = &self.checked.module.functions[written.id.index()];
        if self.report.doubts(split_path(&function.name).1) {
            rules.clear();
        } else if written.has_default {
            self.default_rule(written, is_table, &mut rules);
            overdraft::check(function.span, Some(&function.name))?;
        }
        let callees = std::mem::take(&mut self.callees);
        Ok(Definition { id: written.id, has_signature: written.has_signature, rules, callees })
    }

    /// Adds a rule for each side of `written`. At [`Site::Test`] their variables stay in the current table.
    fn rule(&mut self, written: &ast::Rule, law: bool, site: Site, is_table: bool, rules: &mut Vec<Rule>) {
        self.scoped(|this| {
            let mut matching = Matching::new(this, site, is_table, written.span);
            let mut side = this.side(&written.patterns, &mut matching);
            let mut right = this.scoped(|this| {
                let locals = this.locals(&written.locals);
                (locals, written.guard.as_ref().map(|guard| this.expr(guard)), this.expr(&written.body))
            });
            let common = this.variables.len();
            loop {
                let has_more = matching.has_more();
                let variables = if site == Site::Test { Vec::new() } else { this.variables.clone() };
                this.variables.truncate(if site == Site::Test { usize::MAX } else { common });
                let (locals, guard, body) = if has_more {
                    let (locals, guard, body) = &right;
                    let exprs = locals.iter().filter_map(Local::value).chain(guard).chain([body]);
                    matching.count(common + exprs.map(build::size).sum::<usize>());
                    right.clone()
                } else {
                    std::mem::replace(&mut right, (Vec::new(), None, build::fail(written.span)))
                };
                budget::hold(size_of::<Rule>());
                side.locals.extend(locals);
                let guard = build::all(side.tests.into_iter().map(|(_, test)| test).chain(guard));
                let (patterns, locals, span) = (side.patterns, side.locals, written.span);
                rules.push(Rule { patterns, locals, guard, body, law, variables, span });
                match this.next_side(&written.patterns, &mut matching) {
                    Some(next) => side = next,
                    None => break,
                }
            }
        });
        if site != Site::Test {
            self.variables.clear();
        }
    }

    /// The goal, with its types left for inference to fill in.
    pub(super) fn goal(&mut self, written: &ast::Expr, start: Start) -> Goal {
        (self.unknowns, self.is_of_host) = (Some(HashMap::new()), start == Start::Host);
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
                self.local(pattern, value)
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
        let help = checked
            .elsewhere(self.module, Space::Value, name)
            .or_else(|| instead_of(name).map(str::to_owned));
        if let Some(help) = help {
            return self.report.push(problem.help(help));
        }
        let constructors =
            checked.module.declarations.constructors.iter().map(|constructor| &constructor.name);
        let constructors =
            constructors.filter(|constructor| budget::spend(1) && constructor.eq_ignore_ascii_case(name));
        let modules = [self.module, ModuleId::PRELUDE].into_iter();
        let functions = modules.flat_map(|module| checked.scope.names(module, Space::Value));
        let functions = functions.filter(|known| !known.starts_with(char::is_uppercase));
        let known = self.visible.keys().chain(constructors).map(|known| &**known).chain(functions);
        self.report.unknown(
            problem,
            name,
            known.chain(["fail", "values", "exists", "once", "true", "false"]),
        );
    }
}
