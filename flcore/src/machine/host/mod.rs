//! The border between a program and its Rust host: data that crosses it, and `extern` functions.

mod collections;
mod contained;
mod encode;
pub(super) mod table;
mod types;

use std::collections::HashMap;
use std::fmt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

pub(crate) use contained::Contained;
pub(crate) use encode::Encoder;
pub(crate) use types::Ty;

use super::relations::{Given, Schema};
use super::{Detached, Fault, RuntimeError};
use crate::ir::flat::{self, FunctionId};
use crate::ir::types::{ConstructorId, Declarations, Origin, Type};
use crate::term::{Symbol, Term};

/// What a machine knows of its program besides code.
pub(crate) struct Interface {
    declarations: Arc<Declarations>,
    /// Indexed by [`ConstructorId`].
    symbols: Vec<Symbol>,
    by_name: OnceLock<HashMap<Arc<str>, Vec<ConstructorId>>>,
    externs: HashMap<FunctionId, Arc<Extern>>,
    pub schema: Schema,
    pub has_constants: bool,
    /// It is set once the rows have been checked against the rest.
    given: OnceLock<Vec<Given>>,
}

struct Extern {
    name: Arc<str>,
    result: Type,
    implementation: Option<Implementation>,
}

type Call = dyn Fn(&[Term]) -> Result<Replied, Fault> + Send + Sync;

/// A host function on terms. Since it cannot be named elsewhere, it also seals [`HostFunction`](crate::HostFunction).
#[derive(Clone)]
pub struct Implementation {
    pub(crate) arity: usize,
    pub(crate) call: Arc<Call>,
}

/// What the host has returned.
pub(crate) enum Replied {
    None,
    One(Term),
    Many(Box<dyn Iterator<Item = Result<Term, Fault>> + Send>),
}

/// What a call of an `extern` function gave.
pub(crate) enum Outcome {
    None,
    One(Detached),
    Many(Values),
}

/// The values of a call that are still to come.
pub(crate) struct Values {
    function: Arc<Extern>,
    values: Contained<Box<dyn Iterator<Item = Result<Term, Fault>> + Send>>,
}

/// The symbol of each constructor, by its identifier.
pub(crate) fn symbols(declarations: &Declarations) -> Vec<Symbol> {
    let built_in = [Symbol::FALSE, Symbol::TRUE, Symbol::NIL, Symbol::CONS, Symbol::TUPLE];
    let declared = declarations.constructors.iter().filter_map(|constructor| {
        let owner = declarations.types[constructor.owner?.index()].name.clone();
        let symbol = Symbol::new(constructor.name.clone()).with_owner(owner);
        Some(match &constructor.field_names {
            Some(names) => symbol.with_fields(names.iter().cloned()),
            None => symbol,
        })
    });
    built_in.into_iter().chain(declared).collect()
}

impl Interface {
    pub fn new(
        module: &flat::Module,
        schema: Schema,
        implementations: &HashMap<FunctionId, Implementation>,
    ) -> Self {
        let declarations = module.declarations.clone();
        let symbols = symbols(&declarations);
        let functions = module
            .functions
            .iter()
            .enumerate()
            .filter(|(_, function)| function.attributes.external && function.origin == Origin::Program);
        let externs = functions.map(|(index, function)| {
            let (id, name, result) =
                (FunctionId::new(index), function.name.clone(), function.signature.result.clone());
            (id, Arc::new(Extern { name, result, implementation: implementations.get(&id).cloned() }))
        });
        Self {
            has_constants: module.functions.iter().any(|function| function.attributes.constant),
            symbols,
            by_name: OnceLock::new(),
            externs: externs.collect(),
            declarations,
            schema,
            given: OnceLock::new(),
        }
    }

    /// Whether each constructor of `other` is the same here.
    pub fn extends(&self, other: &Self) -> bool {
        let (own, others) = (&self.declarations.constructors, &other.declarations.constructors);
        self.symbols.starts_with(&other.symbols)
            && own
                .iter()
                .zip(others)
                .all(|(a, b)| (a.owner, &a.fields, &a.field_names) == (b.owner, &b.fields, &b.field_names))
    }

    pub fn give(&self, given: Vec<Given>) {
        _ = self.given.set(given);
    }

    /// The functions that were given as rows.
    pub fn given(&self) -> &[Given] {
        self.given.get().map_or(&[], Vec::as_slice)
    }

    /// Whether its first constructors are those of the prelude, which a REC file lacks.
    pub fn has_library(&self) -> bool {
        self.declarations.types.first().is_some_and(|first| first.origin == Origin::Prelude)
    }

    pub fn has_externs(&self) -> bool {
        !self.externs.is_empty()
    }

    pub fn symbols(&self) -> &[Symbol] {
        &self.symbols
    }

    pub fn symbol(&self, constructor: ConstructorId) -> Symbol {
        self.symbols[constructor.index()].clone()
    }

    /// The declared constructors of this name, the prelude's first.
    fn constructors_named(&self, name: &str) -> &[ConstructorId] {
        let by_name = self.by_name.get_or_init(|| {
            let mut by_name = HashMap::<_, Vec<_>>::new();
            for (index, constructor) in
                self.declarations.constructors.iter().enumerate().skip(ConstructorId::BUILT_IN)
            {
                let id = ConstructorId::new(index);
                if !self.has_library() || !id.is_hidden() {
                    by_name.entry(constructor.name.clone()).or_default().push(id);
                }
            }
            by_name
        });
        by_name.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn call(&self, function: FunctionId, arguments: &[Term]) -> Result<Outcome, RuntimeError> {
        let function = &self.externs[&function];
        function.guarded(|| {
            let implementation = function.implementation.as_ref().ok_or(Fault::Unimplemented)?;
            Ok(match (implementation.call)(arguments)? {
                Replied::None => Outcome::None,
                Replied::One(value) => Outcome::One(function.encode(self, &value)?),
                Replied::Many(values) => {
                    Outcome::Many(Values { function: function.clone(), values: Contained::new(values) })
                }
            })
        })
    }
}

/// Runs the host's code, which has no access to the machine and so cannot leave it half changed.
pub(super) fn guarded<T>(work: impl FnOnce() -> Result<T, Fault>) -> Result<T, Fault> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let message =
            payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
        let fault = Fault::Panic(message.unwrap_or("no message").into());
        contained::discard(payload);
        Err(fault)
    })
}

impl Extern {
    fn guarded<T>(&self, work: impl FnOnce() -> Result<T, Fault>) -> Result<T, RuntimeError> {
        guarded(work).map_err(|fault| RuntimeError::new(fault, Some(self.name.clone())))
    }

    fn encode(&self, interface: &Interface, value: &Term) -> Result<Detached, Fault> {
        Encoder::single(interface, &self.result, value).map_err(Fault::Result)
    }
}

impl Values {
    pub fn next(&mut self, interface: &Interface) -> Option<Result<Detached, RuntimeError>> {
        let Self { function, values } = self;
        function
            .guarded(|| values.next().map(|value| function.encode(interface, &value?)).transpose())
            .transpose()
    }
}

impl fmt::Debug for Interface {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Interface").finish_non_exhaustive()
    }
}
