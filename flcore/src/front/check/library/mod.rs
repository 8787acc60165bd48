//! The functions that every program has, of which it pays only for those that it uses.
//!
//! A program starts with a *stub* for each, which has only a name. What the stubs stand for is checked and lowered once for
//! the process, in two [groups](Group): a program that needs no more than the prelude leaves the rest of the text unread.

mod listing;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::sync::LazyLock;

pub use self::listing::{Listed, listing};
use super::scope::ModuleId;
use super::{Annotations, Checked, Texts, extend, functions};
use crate::front::syntax;
use crate::ir::flat;
use crate::ir::rules::{self, Builtin, ExprKind, FunctionId};
use crate::ir::types::{ConstructorId, Origin};
use crate::source::budget::Limits;
use crate::source::{Problem, Source, Span, overdraft};

/// Each has the functions of the one before as its first ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Group {
    /// `prelude.fl`, and what operators stand for.
    Prelude,
    All,
}

impl Group {
    pub fn of(id: FunctionId) -> Self {
        if id.index() < checked(Self::Prelude).module.functions.len() { Self::Prelude } else { Self::All }
    }
}

/// The first program does not pay for this, or its count would differ from that of the next.
fn unlimited<T>(work: impl FnOnce() -> Result<T, Vec<Problem>>) -> T {
    overdraft::within(Limits::NONE, Span::NOWHERE, work).expect("the library is a valid program")
}

fn check(group: Group) -> Checked {
    let text = Source::prelude().text();
    let text = if group == Group::All { text } else { &text[..Source::PRELUDE_LEN] };
    let mut checked = unlimited(|| {
        let (mut checked, (items, problems)) = (Checked::default(), syntax::parse(Span::PRELUDE, text));
        functions::declare_operators(&mut checked);
        extend(checked, items, problems, Origin::Prelude, Texts::SpelledOut)
    });
    let first =
        if group == Group::All { self::checked(Group::Prelude).module.functions.len() } else { usize::MAX };
    let functions = checked.module.functions.iter().enumerate();
    let is_private =
        Vec::from_iter(functions.map(|(index, function)| index >= first && !function.attributes.public));
    for (index, function) in checked.module.functions.iter_mut().enumerate() {
        let parts = function.rules.iter().flat_map(|rule| rule.body.descendants());
        let mut callees =
            parts.filter_map(|part| if let ExprKind::Call(id, _) = part.kind { Some(id) } else { None });
        let attributes = &mut function.attributes;
        attributes.builtin = Builtin::named().find(|row| row.name() == &*function.name);
        attributes.external &= attributes.builtin.is_none();
        attributes.sealed = index >= first
            && (function.name.contains("::") || callees.any(|callee| is_private[callee.index()]));
        attributes.public = false;
    }
    checked
}

fn checked(group: Group) -> &'static Checked {
    static CHECKED: [LazyLock<Checked>; 2] =
        [LazyLock::new(|| check(Group::Prelude)), LazyLock::new(|| check(Group::All))];
    &CHECKED[group as usize]
}

pub(crate) fn flat_module(group: Group) -> &'static flat::Module {
    fn lower(group: Group) -> flat::Module {
        unlimited(|| flat::lower(&checked(group).module, checked(group).depth, &BTreeMap::new(), flat))
    }
    static FLAT: [LazyLock<flat::Module>; 2] =
        [LazyLock::new(|| lower(Group::Prelude)), LazyLock::new(|| lower(Group::All))];
    &FLAT[group as usize]
}

/// What every program starts from.
pub(super) fn stubs() -> &'static Checked {
    static STUBS: LazyLock<Checked> = LazyLock::new(|| {
        let mut stubs = Checked { annotations: Annotations::default(), ..checked(Group::Prelude).clone() };
        let Checked { module, scope, .. } = &mut stubs;
        module.functions.iter_mut().for_each(|function| *function = functions::stub(function.name.clone()));
        for (name, is_public) in listing::declarations(&Source::prelude().text()[Source::PRELUDE_LEN..]) {
            let stub = functions::stub(name.into());
            if is_public {
                scope.add_function(
                    ModuleId::PRELUDE,
                    &stub.name,
                    FunctionId::new(module.functions.len()),
                    true,
                );
            }
            module.functions.push(stub);
        }
        let constructors = (0..).map(ConstructorId::new).zip(&module.declarations.constructors);
        constructors.filter(|(id, _)| id.is_hidden()).for_each(|(_, hidden)| scope.hide(&hidden.name));
        stubs
    });
    &STUBS
}

/// What a stub stands for.
pub(crate) fn rules(id: FunctionId) -> &'static rules::Function {
    &checked(Group::of(id)).module.functions[id.index()]
}

pub(crate) fn flat(id: FunctionId) -> &'static flat::Function {
    &flat_module(Group::of(id)).functions[id.index()]
}

/// Puts in the place of each stub what it stands for.
pub(crate) fn complete_rules(module: &mut rules::Module) {
    let all = &checked(Group::All).module.functions;
    let stubs = module.functions.iter_mut().zip(all).filter(|(own, _)| own.attributes.deferred);
    stubs.for_each(|(stub, function)| stub.clone_from(function));
}

pub(crate) fn complete_flat(module: &mut flat::Module) {
    let all = &flat_module(Group::All).functions;
    let stubs = module.functions.iter_mut().zip(all).filter(|(own, _)| own.attributes.deferred);
    stubs.for_each(|(stub, function)| stub.clone_from(function));
}
