//! Prints a whole program, with a `mod` block for each of its modules.

use std::collections::{HashMap, HashSet};

use indexmap::IndexSet;

use super::Printer;
use super::names::written;
use super::paths::Names;
use crate::ir::flat::{Expr, FunctionId, Module};
use crate::ir::types::{Origin, TypeId, path_within, split_path};

/// What is printed in one module.
#[derive(Default)]
struct Members<'a> {
    imports: IndexSet<String>,
    types: Vec<TypeId>,
    functions: Vec<FunctionId>,
    modules: Vec<&'a str>,
}

pub(super) struct Contents<'a> {
    module: &'a Module,
    members: HashMap<&'a str, Members<'a>>,
    /// The functions that are used from outside their module, as they can be after a transformation.
    exposed: HashSet<FunctionId>,
}

impl<'a> Contents<'a> {
    pub(super) fn of(module: &'a Module, names: &Names<'a>) -> Self {
        let (mut members, mut exposed) = (HashMap::<_, Members<'_>>::new(), HashSet::new());
        let declarations = &module.declarations;
        for path in &declarations.modules {
            members.entry(split_path(path).0).or_default().modules.push(path);
        }
        for (index, declared) in
            declarations.types.iter().enumerate().filter(|(_, it)| it.origin == Origin::Program)
        {
            members.entry(&declared.module).or_default().types.push(TypeId::new(index));
        }
        let own =
            || module.functions.iter().enumerate().filter(|(_, function)| function.origin == Origin::Program);
        for (index, function) in own() {
            let here = names.definition(FunctionId::new(index)).0;
            members.entry(here).or_default().functions.push(FunctionId::new(index));
            if !declarations.modules.is_empty() {
                let simplifying =
                    function.simplification.iter().flat_map(|each| each.rules.iter().chain(&each.laws));
                let parts = simplifying.chain([&function.body]).flat_map(Expr::descendants);
                let used = parts.filter_map(|part| names.function_named_in(part));
                exposed.extend(used.filter(|&id| path_within(here, names.definition(id).0).is_none()));
            }
        }
        let paths: HashSet<&str> =
            own().filter(|_| !declarations.imports.is_empty()).map(|(_, it)| &*it.name).collect();
        for import in &declarations.imports {
            if !import.is_function || import.origin == Origin::Prelude || paths.contains(&*import.path) {
                members.entry(&import.module).or_default().imports.extend(names.import(import));
            }
        }
        Self { module, members, exposed }
    }
}

impl<'a> Printer<'a> {
    /// Prints the items of the module at `path`, without a line break at either end.
    pub(super) fn module(&mut self, contents: &Contents<'a>, path: &'a str) {
        let Some(members) = contents.members.get(path) else { return };
        let mut is_first = true;
        let mut start = |this: &mut Self, is_apart: bool| {
            if !std::mem::take(&mut is_first) {
                this.text.push(if is_apart { "\n" } else { "" });
                this.text.line();
            }
            this.here = path;
        };
        for import in &members.imports {
            start(self, false);
            self.text.push(import);
        }
        for (index, &id) in members.types.iter().enumerate() {
            start(self, index == 0);
            self.declaration(id);
        }
        for &id in &members.functions {
            start(self, true);
            self.function(id, &contents.module.functions[id.index()], contents.exposed.contains(&id));
        }
        for &inner in &members.modules {
            start(self, true);
            self.text.push(&format!("mod {} {{", written(split_path(inner).1.to_owned())));
            if contents.members.contains_key(inner) {
                self.text.indent += 1;
                self.text.line();
                self.module(contents, inner);
                self.text.indent -= 1;
                self.text.line();
            }
            self.text.push("}");
        }
    }
}
