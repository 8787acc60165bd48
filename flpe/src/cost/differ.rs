//! `a =/= b`. Each pair is kept as it was given, and is read as terms after each binding.

use std::collections::{HashMap, HashSet};

use flcore::Term;
use flcore::term::{BuiltIn, Var, View, unify};
use flcore::types::Declarations;

use super::heap::{Cell, Node};
use super::reduce::{Halt, Step};
use super::search::Search;
use super::streams::World;

/// For each pair of `sides` that can still become equal, the bindings that would make it so.
pub(super) fn unifiers(sides: &[Term]) -> Vec<Vec<(Var, Term)>> {
    let unifiers = sides.chunks(2).filter_map(|pair| unify(&pair[0], &pair[1]).ok());
    unifiers.map(|unifier| unifier.iter().map(|(var, value)| (var, value.clone())).collect()).collect()
}

/// How many constructors the type of a constant has, unless it has endlessly many values.
fn rivals(constant: &Term, declarations: &Declarations) -> Option<usize> {
    let View::App(symbol, []) = constant.view() else { return None };
    match symbol.built_in() {
        Some(BuiltIn::False | BuiltIn::True) => Some(2),
        Some(BuiltIn::Tuple) => Some(1),
        _ => Some(
            declarations.types.iter().rfind(|owner| Some(&*owner.name) == symbol.owner())?.constructors.len(),
        ),
    }
}

impl<'p> Search<'p> {
    /// The sides of all disequalities, oldest first.
    pub fn differing(&self) -> Vec<Cell> {
        let mut sides = self.heap.items(self.differing);
        sides.reverse();
        sides
    }

    /// Posts the two evaluated sides in a list.
    pub fn differ(&mut self, sides: Cell, world: &mut World<'p>) -> Step<Node<'p>> {
        let sides = self.heap.items(sides);
        match &unifiers(&world.terms.read(&mut self.heap, &sides))[..] {
            [] => return Ok(Node::boolean(true)),
            [bindings] if bindings.is_empty() => return Err(Halt::Fails),
            _ => self.commit()?,
        }
        let rest = self.heap.add(self.heap.get(self.differing));
        let rest = self.heap.prepend(&sides[..1], rest);
        self.heap.set(self.differing, Node::Item(sides[1], rest));
        self.check_differing(world).map(|()| Node::boolean(true))
    }

    pub fn check_differing(&mut self, world: &mut World<'p>) -> Step<()> {
        let (sides, mut excluded) = (self.differing(), HashMap::<Var, HashSet<Term>>::new());
        world.steps += sides.len() as u64;
        for bindings in unifiers(&world.terms.read(&mut self.heap, &sides)) {
            match &bindings[..] {
                [] => return Err(Halt::Fails),
                [(var, value)] if let Some(count) = rivals(value, &world.module.declarations) => {
                    let values = excluded.entry(*var).or_default();
                    values.insert(value.clone());
                    if values.len() == count {
                        return Err(Halt::Fails);
                    }
                }
                _ => {}
            }
        }
        Ok(())
    }
}
