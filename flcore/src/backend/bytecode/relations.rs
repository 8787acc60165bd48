//! Code that calls stored and tabled functions.

use super::constant;
use super::demand::Mode;
use super::emit::{Destination, Emitter};
use crate::ir::flat::{Expr, FunctionId, VarId};
use crate::ir::types::{Origin, Type};
use crate::machine::code::{Slot, routines};
use crate::machine::memory::word::Word;

/// The most columns whose set fits an integer.
const WIDEST: usize = 62;

impl<'a> Emitter<'a, '_> {
    pub(super) fn is_stored(&self, function: FunctionId) -> bool {
        self.module.functions.get(function.index()).is_some_and(|function| function.attributes.stored)
    }

    pub(super) fn stored_call(
        &mut self,
        function: FunctionId,
        arguments: Box<[Slot]>,
        destination: Destination,
    ) {
        let args = [self.tuple(arguments), self.load(Word::count(function.index()))];
        self.call(routines::code().call_stored, args.into(), destination);
    }

    /// The procedure of a tabled function, whose rules become one of their own.
    pub(super) fn tabled(&mut self, function: FunctionId, parameters: &[VarId], body: &'a Expr) {
        let arguments = self.tuple((0..parameters.len() as Slot).collect());
        let args = [
            arguments,
            self.load(Word::count(function.index())),
            self.closure(parameters, body),
            self.load(Word::ZERO),
        ];
        self.call(routines::code().call_tabled, args.into(), Destination::Return);
    }

    /// The call, if `expr` is `exists` of a stored function on variables, atoms and `_`. That needs no inner search.
    pub(super) fn row_test(&self, expr: &'a Expr) -> Option<(FunctionId, &'a [Expr])> {
        let Expr::Call(outer, operands) = expr else { return None };
        let [Expr::Values(call), wanted] = &operands[..] else { return None };
        let Expr::Call(inner, arguments) = &**call else { return None };
        let (outer, stored) =
            (self.module.functions.get(outer.index())?, self.module.functions.get(inner.index())?);
        let is_plain = |argument: &Expr| {
            matches!(argument, Expr::Var(_)) || argument.is_fresh() || constant::atom(argument).is_some()
        };
        let is_exists =
            (outer.origin, &*outer.name, wanted) == (Origin::Prelude, "contains", &Expr::boolean(true));
        let is_row =
            stored.attributes.stored && stored.signature.result == Type::Bool && arguments.len() <= WIDEST;
        (is_exists && is_row && arguments.iter().all(is_plain)).then_some((*inner, arguments))
    }

    pub(super) fn has_row(&mut self, function: FunctionId, arguments: &'a [Expr], destination: Destination) {
        let given = (0..arguments.len())
            .filter(|&column| !arguments[column].is_fresh())
            .map(|column| 1 << column)
            .sum();
        let slot = |argument: &'a Expr| {
            if argument.is_fresh() { self.load(Word::ZERO) } else { self.delay(argument, Mode::Lazy) }
        };
        let slots = arguments.iter().map(slot).collect();
        let args = [
            self.tuple(slots),
            self.load(Word::count(function.index())),
            self.load(Word::small(given).unwrap_or_default()),
        ];
        self.call(routines::code().has_row, args.into(), destination);
    }
}
