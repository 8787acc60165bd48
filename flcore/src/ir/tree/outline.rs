//! The nodes of a tree with their patterns, from which it is printed or drawn.

use super::{DefinitionalTree, Head};
use crate::ir::types::{ConstructorId, Declarations};
use crate::term::{Symbol, Term, Var};

/// Each node, parents first, with its depth and its pattern: a call of `function` with what
/// the branches above have found. `name` says what a declared constructor is called.
pub fn outline<'t>(
    tree: &'t DefinitionalTree,
    (function, arity): (&str, usize),
    declarations: &'t Declarations,
    name: impl Fn(ConstructorId) -> String + 't,
) -> impl Iterator<Item = (usize, Term, &'t DefinitionalTree)> + 't {
    let variables =
        |first: usize, count: usize| (first..first + count).map(|index| Var::new(index as u32).into());
    let symbol = move |id: ConstructorId| match (id, &declarations.constructors[id.index()].field_names) {
        (ConstructorId::NIL, _) => Symbol::NIL,
        (ConstructorId::CONS, _) => Symbol::CONS,
        (ConstructorId::TUPLE, _) => Symbol::TUPLE,
        (_, Some(fields)) => Symbol::new(name(id)).with_fields(fields.iter().cloned()),
        (_, None) => Symbol::new(name(id)),
    };
    let mut pending = vec![(0, Term::app(function, variables(0, arity)), arity, tree)];
    std::iter::from_fn(move || {
        let (depth, call, used, node) = pending.pop()?;
        match node {
            DefinitionalTree::Rule(_) => {}
            DefinitionalTree::Or(subtrees) => {
                pending.extend(subtrees.iter().rev().map(|subtree| (depth + 1, call.clone(), used, subtree)))
            }
            DefinitionalTree::Branch(position, subtrees) => {
                pending.extend(subtrees.iter().rev().map(|(head, subtree)| {
                    let part = match *head {
                        Head::Literal(literal) => literal.into(),
                        Head::Constructor(id, arity) => Term::app(symbol(id), variables(used, arity)),
                    };
                    let call =
                        call.replace_at(position, part).expect("a branch is on a variable of its pattern");
                    (depth + 1, call, used + head.arity(), subtree)
                }))
            }
        }
        Some((depth, call, node))
    })
}
