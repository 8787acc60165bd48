//! Definitional trees: the order in which a function looks at its arguments.
//!
//! These are the generalized definitional trees of Hanus, *Efficient translation of lazy functional
//! logic programs into Prolog* (1995), section 2. Two things differ: a node does not store its pattern,
//! which follows from the path to it, and each rule stands in exactly one leaf, so that no answer
//! comes twice.

mod agreement;
mod build;
pub(crate) mod outline;
mod overlap;
mod part;
#[cfg(test)]
mod tests;
mod validate;

pub(crate) use build::{LeftSide, Tails, build};
pub(crate) use overlap::first_overlap;
pub(crate) use part::Part;

use super::rules::{Function, Literal, Overlap, Pattern, PatternKind, Rule};
use super::types::ConstructorId;
use crate::source::{MAX_DEPTH, budget, depth};
use crate::term::Position;

/// How a function chooses among its rules. `#[simplify]` laws take no part in it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum DefinitionalTree {
    /// Evaluates the value at a position of the call, and goes on with the subtree for its head.
    /// A logic variable there is bound to each head in turn.
    Branch(Position, Vec<(Head, DefinitionalTree)>),
    /// Tries each subtree in turn. With none, it fails.
    Or(Vec<DefinitionalTree>),
    /// Applies the rule at this index in [`Function::rules`].
    Rule(usize),
}

/// The outermost part of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Head {
    /// A number or a character.
    Literal(Literal),
    /// A constructor and how many fields it has.
    Constructor(ConstructorId, usize),
}

impl Head {
    /// The head that `pattern` demands, unless it matches anything.
    pub fn of(pattern: &Pattern) -> Option<Self> {
        match &pattern.kind {
            PatternKind::Wildcard | PatternKind::Var(_) => None,
            PatternKind::Literal(literal) => Some(Self::Literal(*literal)),
            PatternKind::Text(_) => Some(Self::Constructor(ConstructorId::CONS, 2)),
            PatternKind::Construct(constructor, fields) => {
                Some(Self::Constructor(*constructor, fields.len()))
            }
        }
    }

    /// How many fields it has.
    pub fn arity(self) -> usize {
        match self {
            Self::Literal(_) => 0,
            Self::Constructor(_, arity) => arity,
        }
    }
}

/// How the calls of a function are evaluated, its `#[simplify]` laws aside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Evaluation {
    /// Its rules have a definitional tree: needed narrowing.
    Needed,
    /// Its rules agree, or are marked `#[confluent]`: lazy narrowing with simplification.
    Simplifying,
    /// Its rules are marked `#[nondet]`, or one has a guard: lazy narrowing with every rule.
    EveryRule,
}

/// Why rules have no tree, or why a given tree does not suit them.
///
/// A `rule` is an index into [`Function::rules`]; messages count from 1.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum TreeError {
    /// Two unguarded rules of an unmarked function overlap and disagree.
    #[error("rules {} and {} overlap and give different results", .earlier + 1, .later + 1)]
    Disagreement {
        /// The first of the two.
        earlier: usize,
        /// The second.
        later: usize,
    },
    /// The tree is deeper than [`MAX_DEPTH`].
    #[error("the tree is more than {MAX_DEPTH} levels deep")]
    TooDeep,
    /// A branch is on a position that does not exist there, or that a branch above it has settled.
    #[error("a branch is on position {0}, where the pattern has no variable")]
    BadPosition(Position),
    /// A branch has no subtree, or two for one head, or one that leads to no rule.
    #[error("the branch on position {0} needs distinct heads that each lead to a rule")]
    BadBranch(Position),
    /// A leaf names a law, or no rule at all.
    #[error("a leaf names rule {}, which is a law or does not exist", .0.saturating_add(1))]
    UnknownRule(usize),
    /// The branches above a leaf do not test exactly what its rule's patterns demand.
    #[error("the branches above rule {} do not spell out its left-hand side", .0 + 1)]
    WrongPattern(usize),
    /// A rule stands in two leaves.
    #[error("rule {} stands in more than one leaf", .0 + 1)]
    RepeatedRule(usize),
    /// A rule stands in no leaf.
    #[error("rule {} stands in no leaf", .0 + 1)]
    MissingRule(usize),
    /// So many rules overlap that they are not all compared.
    #[error("too many rules overlap to check that they agree")]
    TooEntangled,
    /// The system refused the stack that patterns of this size need.
    #[error("there is not enough memory for a tree of this depth")]
    OutOfMemory,
}

impl DefinitionalTree {
    /// The tree that the language gives to `function`.
    ///
    /// The leftmost position that all remaining rules need goes first, with its heads in order of
    /// first mention. Where there is none, the first rule is tried, and then the others in the same way.
    ///
    /// # Errors
    ///
    /// If the tree would be deeper than [`MAX_DEPTH`].
    pub fn of(function: &Function) -> Result<Self, TreeError> {
        let size = |rule: &Rule| rule.patterns.iter().flat_map(Pattern::descendants).count();
        let levels = function.rules.iter().map(size).max().unwrap_or(0);
        let tree = depth::with_room(levels, || build(&left_sides(function), Tails::Tested, MAX_DEPTH));
        tree.ok_or(TreeError::OutOfMemory)?.map_err(|_| TreeError::TooDeep)
    }

    /// Whether it is a definitional tree in the narrow sense: one with no choice among subtrees.
    pub fn is_sequential(&self) -> bool {
        self.nodes().all(|node| !matches!(node, Self::Or(subtrees) if subtrees.len() > 1))
    }

    /// This node and all below it, parents first and from left to right.
    pub fn nodes(&self) -> impl Iterator<Item = &Self> {
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            let next = pending.pop()?;
            match next {
                Self::Branch(_, subtrees) => pending.extend(subtrees.iter().rev().map(|(_, tree)| tree)),
                Self::Or(subtrees) => pending.extend(subtrees.iter().rev()),
                Self::Rule(_) => {}
            }
            Some(next)
        })
    }
}

impl Evaluation {
    /// Classifies the rules of `function`.
    ///
    /// # Errors
    ///
    /// If two unguarded rules overlap and disagree, and the function has no mark that allows it; if too many
    /// overlap to tell; or as for [`DefinitionalTree::of`].
    pub fn of(function: &Function) -> Result<Self, TreeError> {
        Self::given(function, &DefinitionalTree::of(function)?)
    }

    /// The same, given the tree that [`DefinitionalTree::of`] builds.
    pub(crate) fn given(function: &Function, tree: &DefinitionalTree) -> Result<Self, TreeError> {
        match function.attributes.overlap {
            _ if tree.is_sequential() => Ok(Self::Needed),
            Overlap::Confluent => Ok(Self::Simplifying),
            Overlap::Nondeterministic => Ok(Self::EveryRule),
            Overlap::Unmarked => {
                let (guarded, plain): (Vec<_>, _) =
                    own_rules(function).partition(|(_, rule)| rule.is_guarded());
                match budget::transient(|| agreement::first_disagreement(&plain))
                    .map_err(|_| TreeError::TooEntangled)?
                {
                    Some((earlier, later)) => Err(TreeError::Disagreement { earlier, later }),
                    None if guarded.is_empty() => Ok(Self::Simplifying),
                    None => Ok(Self::EveryRule),
                }
            }
        }
    }
}

/// The rules that are not laws, with their indices.
fn own_rules(function: &Function) -> impl Iterator<Item = (usize, &Rule)> {
    function.rules.iter().enumerate().filter(|(_, rule)| !rule.law)
}

/// The left-hand sides from which the tree of `function` is built.
pub(crate) fn left_sides(function: &Function) -> Vec<LeftSide<'_>> {
    own_rules(function).map(|(index, rule)| (index, &rule.patterns[..])).collect()
}
