//! Code for stored and tabled functions, and for inner searches.

use super::constant;
use super::demand::Mode;
use super::emit::{Destination, Emitter};
use crate::ir::flat::{Expr, FunctionId, VarId};
use crate::ir::types::Origin;
use crate::machine::code::{Slot, routines};
use crate::machine::constraints::Aim;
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

    /// The aim and `e`, if this call is `minimize(e)` or `maximize(e)`.
    pub(super) fn search_for_best(
        &self,
        function: FunctionId,
        arguments: &'a [Expr],
    ) -> Option<(Aim, &'a Expr)> {
        let [Expr::Values(body)] = arguments else { return None };
        match &*self
            .module
            .functions
            .get(function.index())
            .filter(|function| function.origin == Origin::Prelude)?
            .name
        {
            "Best::least" => Some((Aim::Least, body)),
            "Best::greatest" => Some((Aim::Greatest, body)),
            _ => None,
        }
    }

    /// `wanted` is as [`Routines::values`](routines::Routines) has it.
    pub(super) fn values(&mut self, body: &'a Expr, wanted: Word, destination: Destination) {
        let args = [self.closure(&[], body), self.load(wanted)];
        self.call(routines::code().values, args.into(), destination);
    }

    /// `e`, if `expr` is `exists(e)`.
    pub(super) fn existence(&self, expr: &'a Expr) -> Option<&'a Expr> {
        let Expr::Call(function, operands) = expr else { return None };
        let ([Expr::Values(test), wanted], function) =
            (&operands[..], self.module.functions.get(function.index())?)
        else {
            return None;
        };
        ((function.origin, &*function.name, wanted) == (Origin::Prelude, "contains", &Expr::boolean(true)))
            .then_some(test)
    }

    /// A stored function on variables, atoms and `_` needs no inner search, and no search has to hand out `false`.
    pub(super) fn exists(&mut self, contains: FunctionId, test: &'a Expr, destination: Destination) {
        let is_plain = |argument: &Expr| {
            matches!(argument, Expr::Var(_)) || argument.is_fresh() || constant::atom(argument).is_some()
        };
        if let Expr::Call(function, arguments) = test
            && self.is_stored(*function)
            && arguments.len() <= WIDEST
            && arguments.iter().all(is_plain)
        {
            return self.has_row(*function, arguments, destination);
        }
        let (slot, then) = (self.new_slots(1), self.label());
        self.values(test, Word::TRUE, Destination::Slot { slot, then });
        self.place(then);
        let args = [slot, self.load(Word::TRUE)];
        self.call(self.assembler.entry(contains), args.into(), destination);
    }

    fn has_row(&mut self, function: FunctionId, arguments: &'a [Expr], destination: Destination) {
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
