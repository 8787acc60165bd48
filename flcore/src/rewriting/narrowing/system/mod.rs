//! Rewrite systems.

mod builder;
mod critical;
mod rewrite;
mod rule;
mod trees;

use std::fmt;
use std::sync::Arc;

use indexmap::IndexMap;

pub use builder::Builder;
pub(super) use builder::LARGEST_SIDE;
pub use critical::CriticalPair;
pub(super) use critical::Overlaps;
pub use rewrite::Rewrite;
pub(super) use rewrite::{Laws, Normalizer};
pub use rule::Rule;
pub(super) use rule::linearize;
pub(super) use trees::Node;

use self::rewrite::Plan;
use self::trees::Trees;
use super::shape::{Head, subterms};
use crate::embed::Program;
use crate::source::Diagnostics;
use crate::term::bounds::show;
use crate::term::walk::distinct;
use crate::term::{Symbol, Term};

/// A term rewriting system, perhaps with conditions. Immutable, and cheap to clone.
///
/// It comes from a [builder](Self::builder), an [ARI file](Self::from_ari) or a
/// [program](Self::from_program).
#[derive(Clone)]
pub struct Trs(Arc<Parts>);

struct Parts {
    definition: Definition,
    /// Each head, with its place in the signature.
    heads: IndexMap<Head, usize>,
    trees: Trees,
    /// The trees of the consequences.
    laws: Trees,
    /// For each rule and then each consequence, how rewriting tests its conditions, if it can.
    plans: Vec<Option<Plan>>,
}

/// What a system is made from.
#[derive(Clone, Debug, Default)]
pub(crate) struct Definition {
    pub(crate) signature: Vec<Declaration>,
    pub(crate) rules: Vec<Rule>,
    pub(super) consequences: Vec<Rule>,
    pub(super) conditions: Option<Conditions>,
    /// The sorts, if every symbol has a declared profile.
    pub(super) sorts: Option<Vec<Arc<str>>>,
    /// The program in whose syntax equations are written.
    pub(super) program: Option<Program>,
}

#[derive(Clone, Debug)]
pub(crate) struct Declaration {
    pub(super) head: Head,
    /// The sorts of the arguments, in a many-sorted system. That of the result is the symbol's owner.
    pub(super) parameters: Vec<Arc<str>>,
    pub(super) is_function: bool,
}

impl Declaration {
    pub(crate) fn new(symbol: Symbol, arity: usize) -> Self {
        Self::of(Head::Symbol(symbol, arity))
    }

    /// A function, even if it has no rules.
    pub(crate) fn function(symbol: Symbol, arity: usize) -> Self {
        Self { is_function: true, ..Self::new(symbol, arity) }
    }

    pub(super) fn of(head: Head) -> Self {
        Self { head, parameters: Vec::new(), is_function: false }
    }

    pub(super) fn sort(&self) -> Option<&str> {
        match &self.head {
            Head::Symbol(symbol, _) => symbol.owner(),
            Head::Literal(_) => None,
        }
    }
}

/// When a condition `s = t` of a rule holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conditions {
    /// Both sides rewrite to one term.
    #[default]
    Join,
    /// `s` rewrites to `t`.
    Oriented,
    /// Steps in either direction lead from `s` to `t`. It is tested as [`Join`](Self::Join), which is
    /// the same if the system is confluent in that sense.
    SemiEquational,
}

impl Trs {
    /// A system from terms.
    pub fn builder() -> Builder {
        Builder::default()
    }

    pub(crate) fn new(mut definition: Definition) -> Result<Self, Diagnostics> {
        let kind = definition.conditions.unwrap_or_default();
        let Definition { signature, rules, consequences, .. } = &mut definition;
        rules.iter().chain(&*consequences).try_for_each(builder::validate)?;
        let mut heads: IndexMap<Head, usize> =
            signature.iter().enumerate().map(|(index, declared)| (declared.head.clone(), index)).collect();
        let sides = rules.iter().chain(&*consequences).flat_map(Rule::sides);
        for head in sides.flat_map(subterms).filter_map(Head::of) {
            heads.entry(head).or_insert_with_key(|head| {
                signature.push(Declaration::of(head.clone()));
                signature.len() - 1
            });
        }
        for head in rules.iter().filter_map(|rule| Head::of(rule.left())) {
            signature[heads[&head]].is_function = true;
        }
        let (trees, laws) = (Trees::new(rules.iter()), Trees::new(consequences.iter()));
        let plans = rules.iter().chain(&*consequences).map(|rule| Plan::new(rule, kind)).collect();
        let trs = Self(Arc::new(Parts { definition, heads, trees, laws, plans }));
        match trs.consequences().iter().find(|law| !trs.is_call(law.left())) {
            None => Ok(trs),
            Some(law) => Err(Diagnostics::message(format!(
                "a consequence must be about a function, and `{}` is not a call",
                law.left().abbreviated()
            ))),
        }
    }

    /// The rules. Derivations and critical pairs refer to them by index.
    pub fn rules(&self) -> &[Rule] {
        &self.0.definition.rules
    }

    /// The inductive consequences.
    pub fn consequences(&self) -> &[Rule] {
        &self.0.definition.consequences
    }

    /// What the conditions of rules mean.
    pub fn conditions(&self) -> Conditions {
        self.0.definition.conditions.unwrap_or_default()
    }

    /// Whether some rule has a condition.
    pub fn is_conditional(&self) -> bool {
        self.rules().iter().any(Rule::is_conditional)
    }

    /// Each symbol with its number of arguments, in order of declaration or first mention.
    pub fn symbols(&self) -> impl Iterator<Item = (&Symbol, usize)> {
        self.0.heads.keys().filter_map(|head| match head {
            Head::Symbol(symbol, arity) => Some((symbol, *arity)),
            Head::Literal(_) => None,
        })
    }

    /// Whether `term` starts with a function, as opposed to a constructor or a variable.
    pub fn is_call(&self, term: &Term) -> bool {
        let index = Head::of(term).and_then(|head| self.0.heads.get(&head));
        index.is_some_and(|&index| self.0.definition.signature[index].is_function)
    }

    /// Whether `term` holds only constructors and variables.
    pub fn is_data(&self, term: &Term) -> bool {
        !distinct(term, |_| true).any(|term| self.is_call(term))
    }

    pub(super) fn definition(&self) -> &Definition {
        &self.0.definition
    }

    /// One declaration for each head.
    pub(super) fn declarations(&self) -> impl Iterator<Item = &Declaration> {
        self.0.heads.values().map(|&index| &self.0.definition.signature[index])
    }

    pub(super) fn trees(&self) -> &Trees {
        &self.0.trees
    }
}

impl fmt::Debug for Trs {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = self.rules().iter().flat_map(Rule::sides);
        show(f, sides, |f| {
            // Once the text is cut, the remaining rules must not be printed only to be dropped.
            let quoted = |rule| fmt::from_fn(move |f| write!(f, "{:?}", Rule::to_string(rule)));
            f.debug_list().entries(self.rules().iter().map(quoted)).finish()
        })
    }
}
