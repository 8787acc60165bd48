//! What a machine knows of a program's stored and tabled functions.

use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use crate::ir::flat::{self, Expr, FunctionId, Tabling};
use crate::ir::types::Type;
use crate::source::budget;

/// A number that this process has not had before.
pub(super) fn new_stamp() -> u64 {
    static NEXT: AtomicU64 = AtomicU64::new(1);
    NEXT.fetch_add(1, Relaxed)
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Stored {
    pub name: Arc<str>,
    /// The parameters, and the result unless that is `bool`.
    pub columns: Vec<Type>,
    pub arity: usize,
}

#[derive(Debug)]
pub(super) struct Tabled {
    pub name: Arc<str>,
    pub tabling: Tabling,
    /// The stored functions that its rules can come to call.
    pub reads: Vec<usize>,
}

#[derive(Debug, Default)]
pub(crate) struct Schema {
    /// Tells this program from all others.
    pub(super) stamp: u64,
    pub stored: Vec<Stored>,
    tabled: Vec<Tabled>,
    /// For each function that is one of those, its position there.
    positions: Vec<usize>,
}

impl Schema {
    pub fn new(module: &flat::Module) -> Self {
        let functions = &module.functions;
        if functions
            .iter()
            .all(|function| !function.attributes.stored && function.attributes.tabled.is_none())
        {
            return Self::default();
        }
        let mut schema = Self { stamp: new_stamp(), positions: vec![0; functions.len()], ..Self::default() };
        let mut callers = vec![Vec::new(); functions.len()];
        for (index, flat::Function { name, signature, attributes, body, simplification, .. }) in
            functions.iter().enumerate()
        {
            let tests = simplification.iter().flat_map(|tests| tests.rules.iter().chain(&tests.laws));
            for part in tests.chain([body]).flat_map(Expr::descendants) {
                if let Expr::Call(callee, _) | Expr::Function(callee) = part {
                    callers[callee.index()].push(index);
                }
            }
            if let Some(tabling) = attributes.tabled {
                schema.positions[index] = schema.tabled.len();
                schema.tabled.push(Tabled { name: name.clone(), tabling, reads: Vec::new() });
            } else if attributes.stored {
                schema.positions[index] = schema.stored.len();
                let value = Some(&signature.result).filter(|&result| *result != Type::Bool);
                let columns = signature.parameters.iter().chain(value).cloned().collect();
                schema.stored.push(Stored { name: name.clone(), columns, arity: signature.parameters.len() });
            }
        }
        let mut seen_for = vec![usize::MAX; functions.len()];
        for stored in (0..functions.len()).filter(|&index| functions[index].attributes.stored) {
            let (mut pending, read) = (vec![stored], schema.positions[stored]);
            while let Some(index) = pending.pop().filter(|_| budget::spend(1)) {
                if std::mem::replace(&mut seen_for[index], stored) != stored {
                    pending.extend(&callers[index]);
                    if functions[index].attributes.tabled.is_some() {
                        schema.tabled[schema.positions[index]].reads.push(read);
                    }
                }
            }
        }
        schema
    }

    pub fn is_empty(&self) -> bool {
        self.positions.is_empty()
    }

    /// The position of a function among the stored ones, or among the tabled ones.
    #[inline(always)]
    pub(super) fn position(&self, function: FunctionId) -> usize {
        self.positions[function.index()]
    }

    pub(super) fn tabled(&self, function: FunctionId) -> &Tabled {
        &self.tabled[self.position(function)]
    }
}
