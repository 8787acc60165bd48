//! Names for the variables of one function. No variable hides another, or a function that is used.

use std::sync::Arc;

use super::names::{Case, Namespace, legal, written};
use super::paths::Names;
use crate::ir::flat::{Expr, VarId};

#[derive(Default)]
pub(super) struct Scope {
    visible: Namespace,
    /// What each variable was last called, or else its name in the function.
    names: Vec<Arc<str>>,
    used: Vec<bool>,
}

impl Scope {
    /// The scope for `exprs`, whose variables have the names `variables`.
    pub(super) fn new<'e>(
        (names, here): (&Names<'_>, &str),
        variables: &[Arc<str>],
        exprs: impl Iterator<Item = &'e Expr>,
    ) -> Self {
        let mut scope = Self {
            visible: Namespace::default(),
            names: variables.to_vec(),
            used: vec![false; variables.len()],
        };
        for expr in exprs.flat_map(Expr::descendants) {
            let function = match expr {
                Expr::Var(variable) => {
                    scope.used[variable.index()] = true;
                    continue;
                }
                Expr::Fail => Some("fail".to_owned()),
                Expr::Values(_) => Some("values".to_owned()),
                _ => names
                    .function_named_in(expr)
                    .map(|id| names.function(here, id).trim_start_matches("r#").to_owned()),
            };
            if let Some(name) = function.filter(|name| !scope.visible.contains(name)) {
                scope.visible.take(name);
            }
        }
        scope
    }

    pub(super) fn is_used(&self, variable: VarId) -> bool {
        self.used[variable.index()]
    }

    /// Gives `variable` a name, which is its own until the next [`Scope::leave`] for an earlier mark.
    pub(super) fn declare(&mut self, variable: VarId) -> String {
        let name = &mut self.names[variable.index()];
        *name = self.visible.take(legal(name, Case::Lower)).into();
        self.name(variable)
    }

    pub(super) fn name(&self, variable: VarId) -> String {
        written(self.names[variable.index()].to_string())
    }

    pub(super) fn enter(&self) -> usize {
        self.visible.mark()
    }

    pub(super) fn leave(&mut self, mark: usize) {
        self.visible.release(mark);
    }
}
