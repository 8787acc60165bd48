//! Prints a definitional tree, with the pattern of each node and the rule in each leaf.

use std::fmt;

use super::paths::{Described, Names};
use super::rule::Recovery;
use super::{Deferred, Printer};
use crate::ir::flat::lower::{levels, lower_rule};
use crate::ir::rules::{Function, FunctionId, Module};
use crate::ir::tree::DefinitionalTree;
use crate::ir::tree::outline::outline;

impl DefinitionalTree {
    /// This tree of `function` as text: one node a line, indented below its parent.
    ///
    /// ```text
    /// leq(_, _): branch on 1
    ///     leq(Z, _) => true
    ///     leq(S(_), _): branch on 2
    ///         leq(S(_), Z) => false
    ///         leq(S(m), S(n)) => leq(m, n)
    /// ```
    ///
    /// If it is not [a tree of that function](Self::validate), the text says why.
    ///
    /// # Panics
    ///
    /// When it is printed, if `function` is not one of `module`'s.
    pub fn display(&self, module: &Module, function: FunctionId) -> impl fmt::Display {
        Deferred(module.functions.get(function.index()).map_or(0, levels), move || {
            let names = Names::new(
                &module.declarations,
                module.functions.iter().map(|each| Described {
                    path: &each.name,
                    origin: each.origin,
                    attributes: each.attributes,
                    untyped: false,
                }),
            );
            let (name, function) = (&*names.function("", function), &module.functions[function.index()]);
            if let Err(error) = self.validate(function) {
                return format!("<not a tree of {name}: {error}>");
            }
            let (arity, mut printer) = (function.signature.parameters.len(), Printer::new(&names));
            for (depth, call, node) in
                outline(self, (name, arity), names.declarations, |id| names.constructor("", id))
            {
                printer.text.indent = depth;
                if depth > 0 {
                    printer.text.line();
                }
                let what = match node {
                    Self::Or(subtrees) => if subtrees.is_empty() { "no rule" } else { "or" }.to_owned(),
                    Self::Branch(position, _) => format!("branch on {position}"),
                    Self::Rule(index) if let Some(text) = rule(&names, name, function, *index, depth) => {
                        printer.text.push(&text);
                        continue;
                    }
                    Self::Rule(index) => format!("rule {}", index + 1),
                };
                printer.text.push(&format!("{}: {what}", call.named(|_| Some("_"))));
            }
            printer.text.finish()
        })
    }
}

fn rule(names: &Names<'_>, name: &str, function: &Function, index: usize, indent: usize) -> Option<String> {
    let (lowered, variables) = lower_rule(names.declarations, function, index)?;
    let arity = function.signature.parameters.len();
    let rules = Recovery::rules(function.attributes, arity, [&lowered]);
    let mut printer = Printer::new(names);
    printer.text.indent = indent;
    printer.enter_rules(&variables, rules.iter());
    rules.iter().for_each(|rule| printer.rule(name, arity, rule));
    Some(printer.text.finish())
}
