//! What the global names of a program mean. A program's own entries replace the prelude's.

use std::collections::HashMap;
use std::sync::Arc;

use crate::ir::rules::FunctionId;
use crate::ir::types::{ConstructorId, Declarations, Origin, TypeId, TypeKind};
use crate::source::budget;

#[derive(Clone, Debug, Default)]
pub(super) struct Scope {
    pub(super) functions: HashMap<Arc<str>, FunctionId>,
    pub(super) types: HashMap<Arc<str>, TypeId>,
    /// The functions of the prelude, shadowed ones included, which `++` and `exists` stand for.
    pub(super) prelude: Arc<HashMap<Arc<str>, FunctionId>>,
    /// The variants of enums, shadowed ones included, in ascending order.
    variants: HashMap<Arc<str>, Namesakes>,
    /// The constructors that have a field, in ascending order, and its position in each.
    fields: HashMap<Arc<str>, Vec<(ConstructorId, usize)>>,
}

#[derive(Clone, Debug, Default)]
struct Namesakes {
    all: Vec<ConstructorId>,
    /// How many of them are the prelude's.
    prelude: usize,
}

impl Scope {
    /// Constructors must be added in ascending order.
    pub(super) fn add_constructor(&mut self, declarations: &Declarations, owner: TypeId, id: ConstructorId) {
        let (owner, constructor) =
            (&declarations.types[owner.index()], &declarations.constructors[id.index()]);
        if owner.kind == TypeKind::Enum {
            let namesakes = self.variants.entry(constructor.name.clone()).or_default();
            namesakes.all.push(id);
            namesakes.prelude += usize::from(owner.origin == Origin::Prelude);
        }
        for (position, name) in constructor.field_names.iter().flatten().enumerate() {
            self.fields.entry(name.clone()).or_default().push((id, position));
        }
    }

    /// The variants that a bare `name` could mean.
    pub(super) fn variants(&self, name: &str) -> &[ConstructorId] {
        match self.variants.get(name) {
            Some(Namesakes { all, prelude }) if all.len() > *prelude => &all[*prelude..],
            Some(Namesakes { all, .. }) => all,
            None => &[],
        }
    }

    /// The constructor of the struct `name`.
    pub(super) fn structure(&self, declarations: &Declarations, name: &str) -> Option<ConstructorId> {
        struct_constructor(declarations, *self.types.get(name)?)
    }

    pub(super) fn constructor_of(
        &self,
        declarations: &Declarations,
        owner: TypeId,
        name: &str,
    ) -> Option<ConstructorId> {
        if let Some(only) = struct_constructor(declarations, owner) {
            return (*declarations.constructors[only.index()].name == *name).then_some(only);
        }
        let all = &self.variants.get(name)?.all;
        let found = all.binary_search_by_key(&Some(owner), |id| declarations.constructors[id.index()].owner);
        found.ok().map(|index| all[index])
    }

    pub(super) fn field_position(&self, constructor: ConstructorId, name: &str) -> Option<usize> {
        let owners = self.fields.get(name)?;
        owners.binary_search_by_key(&constructor, |(owner, _)| *owner).ok().map(|index| owners[index].1)
    }

    /// The structs that have a field `name`, in order of declaration.
    pub(super) fn structs_with<'a>(
        &'a self,
        declarations: &'a Declarations,
        name: &str,
    ) -> impl Iterator<Item = TypeId> + use<'a> {
        let owners = self.fields.get(name).into_iter().flatten().inspect(|_| _ = budget::spend(1));
        let owners = owners.filter_map(|(id, _)| declarations.constructors[id.index()].owner);
        owners.filter(|owner| declarations.types[owner.index()].kind == TypeKind::Struct)
    }

    pub(super) fn has_field(&self, name: &str) -> bool {
        self.fields.contains_key(name)
    }
}

/// The one constructor of `id`, if that is a struct.
pub(super) fn struct_constructor(declarations: &Declarations, id: TypeId) -> Option<ConstructorId> {
    let declaration = &declarations.types[id.index()];
    declaration.constructors.first().copied().filter(|_| declaration.kind == TypeKind::Struct)
}
