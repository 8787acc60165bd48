//! From a constructor-based rewrite system to a program for the machine.
//!
//! All constructors form one enum. The program is made as text in which every name is a legal one.

use std::collections::HashMap;

use indexmap::IndexMap;

use crate::embed::{Program, Query};
use crate::ir::flat::names::{Case, Namespace, legal, written};
use crate::rewriting::narrowing::shape::{Head, rename_heads, subterms};
use crate::rewriting::narrowing::system::{Conditions, Rule, Trs};
use crate::rewriting::narrowing::{Goal, Property, Verdict};
use crate::source::{Diagnostics, Source};
use crate::term::{Symbol, Term, Var};

/// A rewrite system as a [`Program`], with the way between their names. Made by [`Trs::to_program`].
///
/// ```
/// let trs: flcore::narrowing::Trs = "(format TRS) (fun |0| 0) (fun s 1) (fun + 2)
///                                    (rule (+ |0| y) y) (rule (+ (s x) y) (s (+ x y)))".parse()?;
/// let translation = trs.to_program()?;
/// let answer = translation.query(&trs.goal("+(X, X) = s(s(0))")?)?.search().next().unwrap()?;
/// let values: Vec<_> = answer.bindings().iter().map(|(_, value)| translation.restore(value)).collect();
/// assert_eq!(values[0].to_string(), "s(0)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Translation {
    program: Program,
    names: Names,
    originals: HashMap<Head, Head>,
}

#[derive(Clone, Debug)]
struct Names {
    trs: Trs,
    symbols: IndexMap<Head, String>,
    /// No function's name is this followed by a number, so variables can be.
    prefix: String,
}

impl Trs {
    /// A program that evaluates this system on the machine. Conditions become `=:=`, extra variables are
    /// free, and a call to which no rule applies fails. Inductive consequences are left out.
    ///
    /// # Errors
    ///
    /// If the system is not constructor-based, an oriented condition has a call on its right, or a rule
    /// is beyond a limit of the language such as [`MAX_DEPTH`](crate::MAX_DEPTH).
    pub fn to_program(&self) -> Result<Translation, Diagnostics> {
        let mut rules: HashMap<_, Vec<_>> = HashMap::new();
        for (index, rule) in self.rules().iter().enumerate() {
            let oriented = rule.conditions().iter().filter(|_| self.conditions() == Conditions::Oriented);
            let mut patterns =
                rule.left().arguments().iter().chain(oriented.map(|(_, right)| right)).flat_map(subterms);
            if let Some(call) = patterns.find(|term| self.is_call(term)) {
                return Err(Diagnostics::message(format!(
                    "rule {} has the call `{}` in a pattern, and the machine needs constructor-based \
                     left-hand sides and right sides of oriented conditions",
                    index + 1,
                    call.abbreviated()
                )));
            }
            rules.entry(Head::of(rule.left())).or_default().push(rule);
        }
        let names = Names::new(self);
        let agree = self.trees().are_sequential()
            || self.check_all([Property::WeaklyOrthogonal, Property::NoExtraVariables]).verdict()
                == Verdict::Yes;
        let (mut variants, mut functions) = (String::new(), String::new());
        for declared in self.declarations() {
            let (name, types) =
                (&names.symbols[&declared.head], vec!["Term"; declared.head.arity()].join(", "));
            if !declared.is_function {
                variants += &if types.is_empty() {
                    format!("    {name},\n")
                } else {
                    format!("    {name}({types}),\n")
                };
                continue;
            }
            let own = rules.remove(&Some(declared.head.clone())).unwrap_or_default();
            let mark = if agree || own.len() < 2 { "" } else { "#[nondet]\n" };
            functions += &format!("\n{mark}fn {name}({types}) -> Term;\n");
            if own.is_empty() {
                functions += &format!("{name}({}) => fail();\n", types.replace("Term", "_"));
            }
            functions.extend(own.into_iter().map(|rule| names.rule(rule)));
        }
        let variants = if variants.is_empty() { "    Nothing,\n" } else { &variants };
        let text = format!("enum Term {{\n{variants}}}\n{functions}");
        let program = Program::builder().source(Source::new("<translation>", text)).build()?;
        let renamed =
            |(head, name): (&Head, &String)| (Head::Symbol(Symbol::new(&**name), head.arity()), head.clone());
        Ok(Translation { program, originals: names.symbols.iter().map(renamed).collect(), names })
    }
}

impl Names {
    fn new(trs: &Trs) -> Self {
        let mut namespace = Namespace::default();
        ["fail", "values", "free", "type", "Term"]
            .into_iter()
            .for_each(|word| _ = namespace.take(word.to_owned()));
        let mut symbols = IndexMap::new();
        for declared in trs.declarations() {
            let case = if declared.is_function { Case::Lower } else { Case::Upper };
            symbols
                .insert(declared.head.clone(), written(namespace.take(legal(&declared.head.name(), case))));
        }
        let mut prefix = "v".to_owned();
        let is_numbered = |name: &str, prefix: &str| {
            name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<u64>().is_ok())
        };
        while symbols.values().any(|name| is_numbered(name, &prefix)) {
            prefix.push('_');
        }
        Self { trs: trs.clone(), symbols, prefix }
    }

    fn variable(&self, index: usize) -> String {
        format!("{}{index}", self.prefix)
    }

    /// Every symbol of `term` must be the system's.
    fn expression(&self, term: &Term) -> String {
        let renamed = rename_heads(term, |head| {
            let name = self.symbols.get(head)?;
            let is_bare_call = head.arity() == 0 && self.trs.is_call(&head.apply([]));
            Some(Head::Symbol(
                Symbol::new(if is_bare_call { format!("{name}()") } else { name.clone() }),
                head.arity(),
            ))
        });
        renamed.named(|var: Var| Some(self.variable(var.index()))).to_string()
    }

    fn conjunction(&self, equations: &[(Term, Term)]) -> String {
        let unify = |(left, right): &(Term, Term)| {
            format!("{} =:= {}", self.expression(left), self.expression(right))
        };
        Vec::from_iter(equations.iter().map(unify)).join(" && ")
    }

    fn rule(&self, rule: &Rule) -> String {
        let mut text = self.expression(rule.left());
        if rule.is_conditional() {
            text += &format!(" if {}", self.conjunction(rule.conditions()));
        }
        text += &format!(" => {}", self.expression(rule.right()));
        let extra = Vec::from_iter(rule.extra_variables().map(|index| self.variable(index)));
        if !extra.is_empty() {
            text += &format!(" where free({})", extra.join(", "));
        }
        text + ";\n"
    }
}

impl Translation {
    /// The program. Its [source](Program::sources) is readable text.
    pub fn program(&self) -> &Program {
        &self.program
    }

    /// What `symbol` with `arity` arguments is called in the program.
    pub fn name(&self, symbol: &Symbol, arity: usize) -> Option<&str> {
        self.names.symbols.get(&Head::Symbol(symbol.clone(), arity)).map(String::as_str)
    }

    /// A query that solves `goal` with `=:=`. Its variables come in order of first mention.
    ///
    /// # Errors
    ///
    /// If the goal has a symbol that the system lacks, or is too large for the language.
    pub fn query(&self, goal: &Goal) -> Result<Query, Diagnostics> {
        self.check(goal.equations().iter().flat_map(|(left, right)| [left, right]))?;
        let text = self.names.conjunction(goal.equations());
        self.program.query(if text.is_empty() { "true" } else { &text })
    }

    /// A query for the values of `term`.
    ///
    /// # Errors
    ///
    /// As for [`query`](Self::query).
    pub fn evaluate(&self, term: &Term) -> Result<Query, Diagnostics> {
        self.check([term])?;
        self.program.query(&self.names.expression(term))
    }

    /// A term from an answer, in the system's own symbols.
    pub fn restore(&self, term: &Term) -> Term {
        rename_heads(term, |head| self.originals.get(head).cloned())
    }

    fn check<'a>(&self, terms: impl IntoIterator<Item = &'a Term>) -> Result<(), Diagnostics> {
        for term in terms {
            if term.size() > crate::rewriting::narrowing::system::LARGEST_SIDE {
                return Err(Diagnostics::message("a term of over 2²⁴ nodes is too large for a query"));
            }
            if let Some(head) =
                subterms(term).filter_map(Head::of).find(|head| !self.names.symbols.contains_key(head))
            {
                let message =
                    format!("the system has no symbol `{}` with {} arguments", head.name(), head.arity());
                return Err(Diagnostics::message(message));
            }
        }
        Ok(())
    }
}
