//! Writes the ARI format.

use std::collections::HashMap;

use crate::ir::flat::names::Namespace;
use crate::rewriting::narrowing::shape::{Head, as_variable};
use crate::rewriting::narrowing::system::{Conditions, Rule, Trs};
use crate::term::{BuiltIn, Term, Var};

/// Words that other readers of the format reserve.
const KEYWORDS: [&str; 10] =
    ["format", "fun", "sort", "rule", "theory", "define-fun", "prule", "entrypoint", "->", "_"];

impl Trs {
    /// The system in the ARI format, which has no place for inductive consequences.
    ///
    /// Names are quoted where they must be. One that cannot be quoted, or that two symbols or a symbol
    /// and a variable share, is changed. Literals become constants, and lists use `cons` and `nil`.
    pub fn to_ari(&self) -> String {
        let definition = self.definition();
        let format = match definition.conditions.or(self.is_conditional().then_some(Conditions::Join)) {
            None if definition.sorts.is_some() => "MSTRS",
            None => "TRS",
            Some(Conditions::Join) => "CTRS join",
            Some(Conditions::Oriented) => "CTRS oriented",
            Some(Conditions::SemiEquational) => "CTRS semi-equational",
        };
        let mut writer = Writer { text: format!("(format {format})\n"), ..Writer::default() };
        for sort in definition.sorts.iter().flatten() {
            writer.text += &format!("(sort {})\n", quote(sort));
        }
        for declared in self.declarations() {
            let name = writer.take(&wish(&declared.head));
            let parameters = declared.parameters.iter().map(|sort| quote(sort) + " ").collect::<String>();
            let profile = match declared.sort().filter(|_| definition.sorts.is_some()).map(quote) {
                None => declared.head.arity().to_string(),
                Some(sort) if parameters.is_empty() => sort,
                Some(sort) => format!("(-> {parameters}{sort})"),
            };
            writer.text += &format!("(fun {name} {profile})\n");
            writer.symbols.insert(declared.head.clone(), name);
        }
        self.rules().iter().for_each(|rule| writer.rule(rule));
        writer.text
    }
}

fn wish(head: &Head) -> String {
    let Head::Symbol(symbol, arity) = head else { return head.name() };
    match symbol.built_in() {
        Some(BuiltIn::Nil) => "nil".to_owned(),
        Some(BuiltIn::Cons) => "cons".to_owned(),
        Some(BuiltIn::Tuple) => format!("tuple{arity}"),
        _ => head.name(),
    }
}

fn quote(name: &str) -> String {
    let is_plain =
        |character: char| character.is_ascii_alphanumeric() || "~!@$%^&*_-+=<>.?/".contains(character);
    let is_bare = name.starts_with(|first: char| !first.is_ascii_digit()) && name.chars().all(is_plain);
    if is_bare && !KEYWORDS.contains(&name) { name.to_owned() } else { format!("|{name}|") }
}

#[derive(Default)]
struct Writer {
    text: String,
    namespace: Namespace,
    symbols: HashMap<Head, String>,
    variables: Vec<String>,
}

impl Writer {
    fn take(&mut self, wish: &str) -> String {
        quote(&self.namespace.take(wish.replace('|', "!")))
    }

    fn rule(&mut self, rule: &Rule) {
        let mark = self.namespace.mark();
        let names = (0..rule.variable_count() as u32).map(|index| rule.variable_name(Var::new(index)));
        self.variables = names.map(|name| self.take(name.unwrap_or("x"))).collect();
        self.namespace.release(mark);
        self.text += "(rule";
        self.terms([rule.left(), rule.right()]);
        for (left, right) in rule.conditions() {
            self.text += " (=";
            self.terms([left, right]);
            self.text += ")";
        }
        self.text.extend(rule.cost().map(|cost| format!(" :cost {cost}")));
        self.text += ")\n";
    }

    /// Writes each term after a space.
    fn terms(&mut self, [first, second]: [&Term; 2]) {
        // `None` closes an application.
        let mut pending = vec![Some(second), Some(first)];
        while let Some(next) = pending.pop() {
            let Some(term) = next else {
                self.text += ")";
                continue;
            };
            self.text += if term.arguments().is_empty() { " " } else { " (" };
            self.text.extend(as_variable(term).map(|var| &*self.variables[var.index()]));
            self.text.extend(Head::of(term).map(|head| &*self.symbols[&head]));
            if !term.arguments().is_empty() {
                pending.push(None);
                pending.extend(term.arguments().iter().rev().map(Some));
            }
        }
    }
}
