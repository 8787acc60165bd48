//! Functions that only make a closure, such as `compose(f, g) => |x| f(g(x))`.
//!
//! [Tidying](super::tidy) puts the closure in place of the call, and the closures among the arguments into
//! it, so that a pipeline becomes one closure, which can then be [specialized](super::specialize) for.

use super::{is_within, library};
use crate::ir::flat::{self, Expr, FunctionId, VarId};

/// The most nodes in such a function.
const LARGEST: usize = 24;

/// The most such functions that lead to one closure.
const LONGEST_CHAIN: usize = 4;

/// The function, if it is a closure, or a call of such a function on variables.
pub(super) fn builder(module: &flat::Module, id: FunctionId) -> Option<&flat::Function> {
    let first = library::transparent(module, id)?;
    let mut function = first;
    for _ in 0..LONGEST_CHAIN {
        if !matches!(function.body, Expr::Lambda(..) | Expr::Call(..)) || !is_within(&function.body, LARGEST)
        {
            return None;
        }
        // `values` evaluates what a closure has captured, in order.
        let uses_all = function.body.free_variables().into_iter().eq((0..function.arity()).map(VarId::new));
        match &function.body {
            _ if !uses_all || function.body.descendants().any(|expr| matches!(expr, Expr::Values(_))) => {
                return None;
            }
            Expr::Call(next, arguments) if arguments.iter().all(|one| matches!(one, Expr::Var(_))) => {
                function = library::transparent(module, *next)?
            }
            Expr::Call(..) => return None,
            _ => return Some(first),
        }
    }
    None
}

/// Whether an error or a suspension could name this function.
pub(super) fn can_be_blamed(module: &flat::Module, function: &flat::Function) -> bool {
    has_operators(module, function) || function.body.descendants().any(|expr| matches!(expr, Expr::Case(_)))
}

/// Whether an error could name this function.
pub(super) fn has_operators(module: &flat::Module, function: &flat::Function) -> bool {
    function
        .body
        .descendants()
        .any(|expr| matches!(expr, Expr::Primitive(..)) || super::calculation(module, expr).is_some())
}
