//! Prints a definitional tree, with the pattern of each node and the rule in each leaf.

use std::collections::HashMap;
use std::fmt;

use super::names::Names;
use super::pattern::Shape;
use super::rule::Recovery;
use super::text::Text;
use super::{Deferred, Printer};
use crate::ir::flat::lower::{levels, lower_rule};
use crate::ir::flat::{FunctionId, Pattern, VarId};
use crate::ir::rules::{Function, Module};
use crate::ir::tree::{DefinitionalTree, Head};
use crate::term::Position;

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
                module.functions.iter().map(|each| (&*each.name, each.origin)),
            );
            let (name, function) = (names.function(function), &module.functions[function.index()]);
            if let Err(error) = self.validate(function) {
                return format!("<not a tree of {name}: {error}>");
            }
            let variables = function.signature.parameters.len();
            let mut outline = Outline {
                names: &names,
                name,
                function,
                text: Text::default(),
                tests: HashMap::new(),
                variables,
            };
            outline.node(self);
            outline.text.finish()
        })
    }
}

struct Outline<'a> {
    names: &'a Names<'a>,
    name: &'a str,
    function: &'a Function,
    text: Text,
    /// What the branches above have found. The first variables are the parameters.
    tests: HashMap<VarId, Pattern>,
    variables: usize,
}

impl Outline<'_> {
    fn node(&mut self, tree: &DefinitionalTree) {
        match tree {
            DefinitionalTree::Rule(index) => self.rule(*index),
            DefinitionalTree::Or(subtrees) => {
                self.heading(if subtrees.is_empty() { "no rule" } else { "or" });
                subtrees.iter().for_each(|subtree| self.child(subtree));
            }
            DefinitionalTree::Branch(position, subtrees) => {
                self.heading(&format!("branch on {position}"));
                let (variable, first) = (self.variable_at(position), self.variables);
                for (symbol, subtree) in subtrees {
                    self.variables = first + symbol.arity();
                    let pattern = match *symbol {
                        Head::Literal(literal) => Pattern::Literal(literal),
                        Head::Constructor(id, _) => {
                            Pattern::Construct(id, (first..self.variables).map(VarId::new).collect())
                        }
                    };
                    self.tests.insert(variable, pattern);
                    self.child(subtree);
                }
                self.tests.remove(&variable);
                self.variables = first;
            }
        }
    }

    fn child(&mut self, tree: &DefinitionalTree) {
        self.text.indent += 1;
        self.text.line();
        self.node(tree);
        self.text.indent -= 1;
    }

    fn variable_at(&self, position: &Position) -> VarId {
        let indices = position.indices();
        indices[1..]
            .iter()
            .fold(VarId::new(indices[0]), |variable, &field| self.tests[&variable].variables()[field])
    }

    fn heading(&mut self, what: &str) {
        let tests = self.tests.iter().map(|(&variable, pattern)| (variable, pattern)).collect();
        let mut printer = Printer::new(self.names);
        let shape = Shape { tests: &tests, is_used: &|_, _| false };
        printer.left_side(self.name, self.function.signature.parameters.len(), &shape);
        self.text.push(&format!("{}: {what}", printer.text.finish()));
    }

    fn rule(&mut self, index: usize) {
        let Some((lowered, variables)) = lower_rule(self.names.declarations, self.function, index) else {
            return self.heading(&format!("rule {}", index + 1));
        };
        let arity = self.function.signature.parameters.len();
        let rules = Recovery::rules(self.function.attributes, arity, [&lowered]);
        let mut printer = Printer::new(self.names);
        printer.text.indent = self.text.indent;
        printer.enter_rules(&variables, rules.iter());
        rules.iter().for_each(|rule| printer.rule(self.name, arity, rule));
        self.text.push(&printer.text.finish());
    }
}
