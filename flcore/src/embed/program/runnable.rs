//! The back half of the pipeline: from checked rules to code, and from a checked goal to a query.

use std::collections::HashMap;
use std::sync::Arc;

use crate::backend::bytecode::{Bodies, Compiled, TooLarge};
use crate::backend::native;
use crate::embed::Query;
use crate::ir::rules::FunctionId;
use crate::ir::types::Origin;
use crate::ir::{flat, rules};
use crate::machine::Executable;
use crate::machine::host::{Implementation, Interface};
use crate::machine::relations::Schema;
use crate::machine::run::native::Native;
use crate::source::{Problem, Span, depth, overdraft};

/// Rules in the forms that run.
#[derive(Debug)]
pub(crate) struct Runnable {
    pub flat: flat::Module,
    compiled: Compiled,
    pub interface: Arc<Interface>,
}

/// Why the compiler stopped in what stands at `span`.
fn too_large(span: Span, function: Option<&str>) -> Vec<Problem> {
    overdraft::check(span, function).err().unwrap_or_else(|| {
        let message = "this has more than 64,000 locals and intermediate values in scope at once";
        vec![Problem::new(span, message).help("split it into smaller functions")]
    })
}

impl Runnable {
    /// `flat` is the flat form of `module`, whose rules are not needed any more.
    pub fn new(
        module: &rules::Module,
        mut flat: flat::Module,
        bodies: Bodies,
        is_for_numbers: bool,
        implementations: &HashMap<FunctionId, Implementation>,
    ) -> Result<Self, Vec<Problem>> {
        let schema = Schema::new(&flat);
        let levels = flat.functions.iter().map(flat::Function::code_depth).max().unwrap_or(0);
        let compiled = depth::with_room(levels, || Compiled::new(&mut flat, bodies, is_for_numbers));
        let compiled = compiled.ok_or_else(|| depth::no_room(Span::NOWHERE))?.map_err(|TooLarge(name)| {
            let function = module.functions.iter().rfind(|function| Some(&function.name) == name.as_ref());
            too_large(function.map_or(Span::NOWHERE, |function| function.span), name.as_deref())
        })?;
        Ok(Self { interface: Arc::new(Interface::new(&flat, schema, implementations)), compiled, flat })
    }

    pub fn attach(&mut self, native: &Native) {
        self.compiled.attach(native);
    }

    pub fn is_native(&self) -> bool {
        !self.compiled.segment.native.is_empty()
    }

    /// Rust code for the program's own functions and all that they use.
    pub fn native_source(&self) -> String {
        let own =
            self.flat.functions.iter().enumerate().filter(|(_, function)| function.origin == Origin::Program);
        native::native(
            &self.compiled.segment,
            own.map(|(index, _)| self.compiled.entry(FunctionId::new(index))),
        )
    }

    /// `module` is the one that this was made from, and the goal is nested up to `depth` levels. There is none if the goal needs
    /// code for unknown numbers, and this is not.
    pub fn query(
        &self,
        module: &rules::Module,
        goal: &rules::Goal,
        depth: usize,
    ) -> Result<Option<Query>, Vec<Problem>> {
        let (function, span) = (flat::lower_goal(module, goal, depth)?, goal.body.span);
        if self.compiled.lacks_numbers(&self.flat, &function) {
            return Ok(None);
        }
        let compiled = depth::with_room(function.code_depth(), || self.compiled.goal(&self.flat, &function));
        let (code, entry) =
            compiled.ok_or_else(|| depth::no_room(span))?.map_err(|_| too_large(span, None))?;
        Ok(Some(Query::new(Executable { code, interface: self.interface.clone() }, entry, &function)))
    }
}
