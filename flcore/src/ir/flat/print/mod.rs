//! Prints the flat form as source text that parses and checks back to an equivalent program.

mod control;
mod equations;
mod expr;
mod items;
mod modules;
pub(crate) mod names;
mod numbers;
mod paths;
mod pattern;
mod rule;
mod scope;
mod text;
mod tree;

use std::fmt;

use super::{Function, FunctionId, Module};
use crate::source::depth;
use modules::Contents;
use paths::{Described, Names};
use scope::Scope;
use text::Text;

/// Prints the program's own types and functions, each in its module. An item of the prelude that the program
/// shadows is written as `prelude::name`, and a function that another module has come to use is `pub`.
///
/// With `{:#}`, cases on parameters are written as the patterns of several rules, and a rule's outer locals
/// as a `where` clause, wherever that keeps the order of evaluation.
impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_patterns = f.alternate();
        write_with_room(f, self.depth(), || {
            let names = self.names();
            let mut printer = Printer { has_patterns, ..Printer::new(&names) };
            printer.module(&Contents::of(self, &names), "");
            printer.text.push(if printer.text.len() == 0 { "" } else { "\n" });
            printer.text.finish()
        })
    }
}

impl Module {
    /// The signature and the rules of one function, as source text.
    ///
    /// # Panics
    ///
    /// When it is printed, if `function` is not one of this module's.
    pub fn display_function(&self, function: FunctionId) -> impl fmt::Display {
        Deferred(self.functions.get(function.index()).map_or(0, Function::depth), move || {
            let names = self.names();
            let mut printer = Printer::new(&names);
            printer.function(function, &self.functions[function.index()], false);
            printer.text.finish()
        })
    }

    fn names(&self) -> Names<'_> {
        let functions = self.functions.iter().map(|function| Described {
            path: &function.name,
            origin: function.origin,
            attributes: function.attributes,
            untyped: function.untyped,
        });
        Names::new(&self.declarations, functions)
    }
}

struct Printer<'a> {
    names: &'a Names<'a>,
    /// The path of the module that the text stands in.
    here: &'a str,
    /// Whether the text has a signature, from which the types of its operands follow.
    is_typed: bool,
    text: Text,
    scope: Scope,
    /// Whether this is directly after `if`, `match` or `narrow`, where `Name { .. }` needs parentheses.
    before_brace: bool,
    /// Whether functions are split into rules with patterns.
    has_patterns: bool,
}

impl<'a> Printer<'a> {
    fn new(names: &'a Names<'a>) -> Self {
        Self {
            names,
            here: "",
            is_typed: true,
            text: Text::default(),
            scope: Scope::default(),
            before_brace: false,
            has_patterns: false,
        }
    }

    /// Prints each of `items`, with `separator` between them.
    fn separated<T>(
        &mut self,
        separator: &str,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T),
    ) {
        for (index, item) in items.into_iter().enumerate() {
            self.text.push(if index == 0 { "" } else { separator });
            print(self, item);
        }
    }

    /// Prints `items` with commas between them, inside a pair of brackets.
    fn enclosed<T>(
        &mut self,
        [open, close]: [&str; 2],
        items: impl IntoIterator<Item = T>,
        print: impl FnMut(&mut Self, T),
    ) {
        let before_brace = std::mem::take(&mut self.before_brace);
        self.text.push(open);
        self.separated(", ", items, print);
        self.text.push(close);
        self.before_brace = before_brace;
    }

    fn tuple<T>(&mut self, items: &'a [T], print: impl FnMut(&mut Self, &'a T)) {
        self.enclosed(["(", if items.len() == 1 { ",)" } else { ")" }], items, print);
    }
}

/// Text that is made when it is displayed, with room for so many levels.
struct Deferred<F>(usize, F);

impl<F: Fn() -> String + Sync> fmt::Display for Deferred<F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write_with_room(f, self.0, &self.1)
    }
}

fn write_with_room(
    f: &mut fmt::Formatter<'_>,
    levels: usize,
    print: impl FnOnce() -> String + Send,
) -> fmt::Result {
    let text = depth::with_room(levels, print);
    f.write_str(text.as_deref().unwrap_or("<there is not enough memory to print this>"))
}
