//! The variables, size and depth of a term.

use indexmap::IndexSet;

use super::walk::{Fold, distinct};
use super::{Term, Var, View};

impl Term {
    /// Its variables, each once, in order of first occurrence from the left.
    pub fn variables(&self) -> Vec<Var> {
        self.variable_leaves().collect::<IndexSet<_>>().into_iter().collect()
    }

    /// Whether `var` occurs in this term.
    pub fn contains_var(&self, var: Var) -> bool {
        self.variable_leaves().any(|found| found == var)
    }

    /// The number of nodes in the tree, where a shared one counts each time. Saturates at `u64::MAX`.
    pub fn size(&self) -> u64 {
        Fold::new().run_stored(self, |term, sizes| {
            sizes.fold(1 + 2 * term.packed_cells() as u64, u64::saturating_add)
        })
    }

    /// The length of its longest [position](super::Position): 0 for a variable or a constant.
    pub fn depth(&self) -> usize {
        Fold::new().run_stored(self, |term, depths| {
            depths.max().map_or(term.packed_cells(), |depth: usize| depth + 1)
        })
    }

    /// Every variable at least once, but not as often as the tree has it.
    pub(super) fn variable_leaves(&self) -> impl Iterator<Item = Var> {
        distinct(self, |term| !term.is_ground()).filter_map(|term| match term.view() {
            View::Var(var) => Some(var),
            _ => None,
        })
    }
}
