//! Checks a caller's tree against the rules of a function.

use std::collections::HashSet;

use super::{DefinitionalTree, Head, Position, TreeError, own_rules};
use crate::ir::rules::{Function, Pattern};
use crate::source::MAX_DEPTH;

/// What the branches above a node have found, outermost first.
type Path<'a> = Vec<(&'a Position, Head)>;

impl DefinitionalTree {
    /// Checks that this is a tree of `function`: each of its rules stands in exactly one leaf, below
    /// branches that test what its patterns demand and nothing else.
    ///
    /// # Errors
    ///
    /// The first fault, from left to right.
    pub fn validate(&self, function: &Function) -> Result<(), TreeError> {
        let mut placed = vec![false; function.rules.len()];
        let mut path = Path::new();
        // A node, its depth, how much of `path` lies above its parent, and the step from its parent.
        let mut pending = vec![(self, 1, 0, None)];
        while let Some((node, depth, above, step)) = pending.pop() {
            path.truncate(above);
            path.extend(step);
            match node {
                _ if depth > MAX_DEPTH => return Err(TreeError::TooDeep),
                Self::Branch(position, subtrees) => {
                    check_branch(function, &path, position, subtrees)?;
                    for (symbol, subtree) in subtrees.iter().rev() {
                        pending.push((subtree, depth + 1, path.len(), Some((position, *symbol))));
                    }
                }
                Self::Or(subtrees) => match path.last() {
                    Some(&(position, _)) if subtrees.is_empty() => {
                        return Err(TreeError::BadBranch(position.clone()));
                    }
                    _ => {
                        pending.extend(subtrees.iter().rev().map(|tree| (tree, depth + 1, path.len(), None)))
                    }
                },
                &Self::Rule(index) => {
                    check_leaf(function, &path, index)?;
                    if std::mem::replace(&mut placed[index], true) {
                        return Err(TreeError::RepeatedRule(index));
                    }
                }
            }
        }
        let missing = own_rules(function).find(|&(index, _)| !placed[index]);
        missing.map_or(Ok(()), |(index, _)| Err(TreeError::MissingRule(index)))
    }
}

fn check_branch(
    function: &Function,
    path: &Path<'_>,
    position: &Position,
    subtrees: &[(Head, DefinitionalTree)],
) -> Result<(), TreeError> {
    let parent = position.parent();
    let exists = match position.indices()[..] {
        [] => false,
        [argument] => argument < function.signature.parameters.len(),
        [.., field] => path.iter().any(|&(at, head)| Some(at) == parent.as_ref() && field < head.arity()),
    };
    if !exists || path.iter().any(|&(at, _)| at == position) {
        return Err(TreeError::BadPosition(position.clone()));
    }
    let symbols: HashSet<Head> = subtrees.iter().map(|&(symbol, _)| symbol).collect();
    if subtrees.is_empty() || symbols.len() < subtrees.len() {
        return Err(TreeError::BadBranch(position.clone()));
    }
    Ok(())
}

fn check_leaf(function: &Function, path: &Path<'_>, index: usize) -> Result<(), TreeError> {
    let rule = function.rules.get(index).filter(|rule| !rule.law).ok_or(TreeError::UnknownRule(index))?;
    let symbol_at = |position: &Position| {
        let indices = position.indices();
        let (&argument, fields) = indices.split_first()?;
        Head::of(fields.iter().try_fold(rule.patterns.get(argument)?, |at, &field| at.fields().get(field))?)
    };
    let demanded = rule.patterns.iter().flat_map(Pattern::descendants).filter_map(Head::of).count();
    let fits = demanded == path.len() && path.iter().all(|&(at, symbol)| symbol_at(at) == Some(symbol));
    if fits { Ok(()) } else { Err(TreeError::WrongPattern(index)) }
}
