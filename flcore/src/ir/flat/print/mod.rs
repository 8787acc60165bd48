//! Prints the flat form as source text that parses and checks back to an equivalent program.

mod control;
mod equations;
mod expr;
mod items;
pub(crate) mod names;
mod pattern;
mod rule;
mod scope;
mod text;
mod tree;

use std::collections::BTreeSet;
use std::fmt;

use super::{Builtin, Expr, Function, FunctionId, Module, Pattern};
use crate::ir::types::{Origin, Type, TypeId};
use crate::source::depth;
use names::Names;
use scope::Scope;
use text::Text;

/// Prints the program's own types and functions. An item of the prelude is printed too, under a new
/// name, if the program both uses it and shadows it.
///
/// With `{:#}`, cases on parameters are written as the patterns of several rules, and a rule's outer locals
/// as a `where` clause, wherever that keeps the order of evaluation.
impl fmt::Display for Module {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let has_patterns = f.alternate();
        write_with_room(f, self.depth(), || {
            let mut names = self.names();
            let (types, functions) = self.printed_items(&names);
            names.set_printed_types(&types);
            let mut printer = Printer { has_patterns, ..Printer::new(&names) };
            for &id in &types {
                printer.declaration(id);
                printer.text.push("\n");
            }
            for id in functions {
                printer.text.end_paragraph();
                printer.function(names.function(id), &self.functions[id.index()]);
                printer.text.push("\n");
            }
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
            printer.function(names.function(function), &self.functions[function.index()]);
            printer.text.finish()
        })
    }

    fn names(&self) -> Names<'_> {
        // A built-in function has no rules to print under another name, so a namesake has to give way.
        let is_namesake = |function: &Function| {
            function.origin == Origin::Program && Builtin::named().any(|row| row.name() == &*function.name)
        };
        let searched = if self.functions.iter().any(is_namesake) { &self.functions[..] } else { &[] };
        let parts = searched.iter().flat_map(expressions).flat_map(Expr::descendants);
        let mentioned: BTreeSet<usize> = parts
            .filter_map(|part| {
                if let Expr::Call(id, _) | Expr::Function(id) = part { Some(id.index()) } else { None }
            })
            .collect();
        let functions = self.functions.iter().enumerate().map(|(index, function)| {
            let stays = function.attributes.builtin.is_some() && mentioned.contains(&index);
            (&*function.name, if stays { Origin::Program } else { function.origin })
        });
        Names::new(&self.declarations, functions)
    }

    /// The program's own items, and the shadowed ones of the prelude that those need.
    fn printed_items(&self, names: &Names<'_>) -> (BTreeSet<TypeId>, BTreeSet<FunctionId>) {
        let declarations = &*self.declarations;
        let own_function = |id: &FunctionId| self.functions[id.index()].origin == Origin::Program;
        let own_type = |id: &TypeId| declarations.types[id.index()].origin == Origin::Program;
        let mut pending: Vec<_> =
            (0..self.functions.len()).map(FunctionId::new).filter(own_function).collect();
        let mut functions: BTreeSet<_> = pending.iter().copied().collect();
        let mut types: BTreeSet<_> =
            (0..declarations.types.len()).map(TypeId::new).filter(own_type).collect();
        let mut mentioned: Vec<&Type> =
            declarations.constructors.iter().flat_map(|each| &each.fields).collect();
        while let Some(id) = pending.pop() {
            let function = &self.functions[id.index()];
            mentioned.extend(function.signature.parameters.iter().chain([&function.signature.result]));
            for expr in expressions(function).flat_map(Expr::descendants) {
                let constructor = match expr {
                    Expr::Construct(constructor, _) => Some(constructor),
                    Expr::Case(case) => match case.arms.first().map(|arm| &arm.pattern) {
                        Some(Pattern::Construct(constructor, _)) => Some(constructor),
                        _ => None,
                    },
                    _ => None,
                };
                let owner = constructor.and_then(|id| declarations.constructors[id.index()].owner);
                types.extend(owner.filter(|&id| names.is_shadowed_type(id)));
                let called = names.function_named_in(expr).filter(|&id| names.is_shadowed_function(id));
                pending.extend(called.filter(|&id| functions.insert(id)));
            }
        }
        while let Some(next) = mentioned.pop() {
            match next {
                Type::List(item) => mentioned.push(item),
                Type::Tuple(parts) => mentioned.extend(parts.iter()),
                Type::Function(parameters, result) => mentioned.extend(parameters.iter().chain([&**result])),
                Type::Named(id, arguments) => {
                    types.extend(names.is_shadowed_type(*id).then_some(*id));
                    mentioned.extend(arguments.iter());
                }
                Type::Int | Type::Float | Type::Bool | Type::Char | Type::Parameter(_) => {}
            }
        }
        (types, functions)
    }
}

/// The body of `function`, and the rules and laws with which it is simplified.
fn expressions(function: &Function) -> impl Iterator<Item = &Expr> {
    let simplifying = function.simplification.iter().flat_map(|each| each.rules.iter().chain(&each.laws));
    [&function.body].into_iter().chain(simplifying)
}

struct Printer<'a> {
    names: &'a Names<'a>,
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
