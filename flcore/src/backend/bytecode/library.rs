//! The library in a program's code.
//!
//! A program compiles the functions that its rules reach, which can thus become native code. A goal that calls another one
//! gets it from code that is compiled once for the process.

use std::sync::LazyLock;

use super::emit::{Destination, Emitter};
use super::{Bodies, Callees, Compiled, Kind};
use crate::front::check::library::{self, Group};
use crate::ir::flat::{self, Expr, FunctionId};
use crate::ir::types::Origin;
use crate::machine::code::{Op, Pc, Slot, routines};
use crate::machine::library::{DECLINED, Shortcut, TextFunction};
use crate::machine::memory::word::Word;
use crate::source::budget::Limits;
use crate::source::{Span, overdraft};

/// The function, wherever its definition is.
pub(super) fn function(module: &flat::Module, id: FunctionId) -> Option<&flat::Function> {
    module.functions.get(id.index()).map(|own| if own.attributes.deferred { library::flat(id) } else { own })
}

/// The same, if a call of it does what its body does and nothing else.
pub(super) fn transparent(module: &flat::Module, id: FunctionId) -> Option<&flat::Function> {
    function(module, id).filter(|function| {
        let flat::Attributes { external, strict, sealed, constant, .. } = function.attributes;
        let is_special =
            constant && super::constant::atom(&function.body).is_none() || sealed && kind(function).is_some();
        !external && !strict && function.simplification.is_none() && !is_special
    })
}

/// What the machine does for a function of the library.
pub(super) fn kind(function: &flat::Function) -> Option<Kind> {
    let code = routines::code();
    let shortcut = match &*function.name {
        _ if function.origin != Origin::Prelude => return None,
        "Map::get" => Shortcut::Get,
        "Map::insert" => Shortcut::Insert,
        "Sort::is_plain" => Shortcut::IsPlain,
        "Sort::run" => Shortcut::SortedRun,
        "Pattern::fit" => return Some(Kind::Routine(code.fit)),
        name => {
            return TextFunction::ALL
                .iter()
                .position(|row| row.1 == name)
                .map(|row| Kind::Routine(code.text[row]));
        }
    };
    Some(Kind::Shortcut(code.shortcuts[shortcut as usize]))
}

fn mentioned(function: &flat::Function) -> impl Iterator<Item = FunctionId> {
    let tests = function.simplification.iter().flat_map(|tests| tests.rules.iter().chain(&tests.laws));
    tests.chain([&function.body]).flat_map(Expr::descendants).filter_map(|part| match part {
        Expr::Call(id, _) | Expr::Function(id) => Some(*id),
        _ => None,
    })
}

/// For each function, whether it is the library's and the program does not reach it.
pub(super) fn unused(module: &flat::Module) -> Vec<bool> {
    let mut unused = Vec::from_iter(module.functions.iter().map(|function| function.attributes.deferred));
    let mut pending =
        Vec::from_iter(module.functions.iter().filter(|function| !function.attributes.deferred));
    while let Some(next) = pending.pop() {
        pending.extend(
            mentioned(next)
                .filter(|id| std::mem::take(&mut unused[id.index()]))
                .map(|id| -> &flat::Function { library::flat(id) }),
        );
    }
    unused
}

fn compiled(group: Group) -> &'static Compiled {
    fn compile(group: Group) -> Compiled {
        let compile = || Ok(Compiled::new(&mut library::flat_module(group).clone(), Bodies::Shared));
        let compiled = overdraft::within(Limits::NONE, Span::NOWHERE, compile).ok().and_then(Result::ok);
        compiled.expect("the library has no large function")
    }
    static COMPILED: [LazyLock<Compiled>; 2] =
        [LazyLock::new(|| compile(Group::Prelude)), LazyLock::new(|| compile(Group::All))];
    &COMPILED[group as usize]
}

impl Compiled {
    /// What `goal` may call, and the shared code among that.
    pub(super) fn callees_for(&self, goal: &flat::Function) -> (&Callees, Option<&'static Compiled>) {
        let missing = mentioned(goal).filter(|id| self.unused.get(id.index()) == Some(&true));
        let Some(group) = missing.map(Group::of).max() else { return (&self.callees, None) };
        let shared = compiled(group);
        let callees = self.completed[group as usize].get_or_init(|| {
            let (mut own, other) = (self.callees.clone(), &shared.callees);
            for index in (0..library::flat_module(group).functions.len()).filter(|&index| self.unused[index])
            {
                (own.entries[index], own.summaries[index]) =
                    (other.entries[index], other.summaries[index].clone());
                (own.searching[index], own.simplifying[index]) =
                    (other.searching[index], other.simplifying[index]);
            }
            own
        });
        (callees, Some(shared))
    }
}

impl<'a> Emitter<'a, '_> {
    /// Returns what a routine gives for the parameters, unless it declines.
    pub(super) fn shortcut(&mut self, routine: Pc, arity: usize) {
        let (slot, then, done, rules) = (self.new_slots(1), self.label(), self.label(), self.label());
        self.call(routine, (0..arity as Slot).collect(), Destination::Slot { slot, then });
        self.place(then);
        self.op(Op::Test0 { src: slot, other: done, word: DECLINED });
        self.goto(rules);
        self.place(done);
        self.op(Op::Return { src: slot });
        self.place(rules);
    }

    pub(super) fn named_constant(&mut self, body: &'a Expr) {
        let number = Word::count(self.assembler.new_constant() as usize);
        let args = [self.closure(&[], body), self.load(number)];
        self.call(routines::code().constant, args.into(), Destination::Return);
    }
}
