//! Putting a rewrite system together.

use std::collections::HashMap;
use std::fmt;

use super::{Conditions, Declaration, Definition, Rule, Trs};
use crate::rewriting::narrowing::shape::Head;
use crate::source::{Diagnostics, Problem, Span};
use crate::term::bounds::show;
use crate::term::walk::distinct;
use crate::term::{BuiltIn, Symbol, Term, View};

/// The makings of a [`Trs`].
///
/// A symbol at the root of a left-hand side is a function, and any other is a constructor. Constructors
/// with the same [owner](Symbol::with_owner) form a sort, which matters for
/// [`TotallyDefined`](crate::narrowing::Property::TotallyDefined).
///
/// ```
/// use flcore::narrowing::{Rule, Trs};
/// use flcore::term::{Term, Var};
///
/// let x = Term::var(Var::new(0));
/// let flip = |term| Term::app("flip", [term]);
/// let trs = Trs::builder().rule(Rule::new(flip(flip(x.clone())), x)).build()?;
/// assert_eq!(trs.normalize(&flip(flip(flip(Term::int(1)))), 100)?.to_string(), "flip(1)");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default)]
#[must_use = "a builder does nothing until `build` is called"]
pub struct Builder(Definition);

impl Builder {
    /// Adds a rule.
    pub fn rule(mut self, rule: Rule) -> Self {
        self.0.rules.push(rule);
        self
    }

    /// Adds an inductive consequence: a law that holds for all ground terms. It is used to normalize
    /// and never to narrow. Nothing checks that it holds.
    pub fn consequence(mut self, law: Rule) -> Self {
        self.0.consequences.push(law);
        self
    }

    /// Declares a symbol, which is needed only if no rule mentions it.
    pub fn symbol(mut self, symbol: impl Into<Symbol>, arity: usize) -> Self {
        self.0.signature.push(Declaration::new(symbol.into(), arity));
        self
    }

    /// Says what the conditions of rules mean.
    pub fn conditions(mut self, conditions: Conditions) -> Self {
        self.0.conditions = Some(conditions);
        self
    }

    /// Checks the rules.
    ///
    /// # Errors
    ///
    /// If a left-hand side is a variable, a literal or a tuple, a symbol has two numbers of arguments, a
    /// consequence is not about a function, or a side of a rule has over 2²⁴ nodes.
    pub fn build(self) -> Result<Trs, Diagnostics> {
        let sides = self.0.rules.iter().chain(&self.0.consequences).flat_map(Rule::sides);
        let used = sides.flat_map(|side| distinct(side, |_| true)).filter_map(Head::of);
        let (mut arities, mut problems) = (HashMap::new(), Vec::new());
        for head in self.0.signature.iter().map(|declared| declared.head.clone()).chain(used) {
            if let Head::Symbol(symbol, arity) = head
                && symbol != Symbol::TUPLE
                && let Some(other) = arities.insert(symbol.clone(), arity).filter(|&other| other != arity)
            {
                let message = format!("`{symbol}` is used with {other} and with {arity} arguments");
                problems.push(Problem::new(Span::NOWHERE, message));
                break;
            }
        }
        if problems.is_empty() { Trs::new(self.0) } else { Err(Diagnostics::new(problems, &[])) }
    }
}

impl fmt::Debug for Builder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = self.0.rules.iter().chain(&self.0.consequences).flat_map(Rule::sides);
        show(f, sides, |f| f.debug_tuple("Builder").field(&self.0).finish())
    }
}

/// The most nodes in a side of a rule, where a shared one counts each time. Rules are walked as trees.
pub(in crate::rewriting::narrowing) const LARGEST_SIDE: u64 = 1 << 24;

pub(super) fn validate(rule: &Rule) -> Result<(), Diagnostics> {
    let fault = match rule.left().view() {
        _ if rule.sides().map(Term::size).any(|size| size > LARGEST_SIDE) => "has a side of over 2²⁴ nodes",
        View::App(symbol, _) if symbol.built_in() != Some(BuiltIn::Tuple) => return Ok(()),
        _ => "must have a function at the root of its left-hand side",
    };
    Err(Diagnostics::message(format!("the rule for `{}` {fault}", rule.left().abbreviated())))
}
