//! What is part of the key of a map or a set, and so has to be `Ord` in Rust.

use flcore::types::{Type, TypeId};

use super::parameters::{Parameters, Reach, parameter};
use super::{Home, Layout, Traits, fields};

/// The parts of `ty` within an argument for one of the `ordered` parameters.
pub(super) fn key_parts<'a>(
    kept: &'a Parameters,
    ordered: &'a Parameters,
    ty: &'a Type,
) -> impl Iterator<Item = &'a Type> {
    let keys = Reach::Stored(kept).parts(ty).filter_map(|(part, _)| match part {
        Type::Named(id, arguments) => Some(ordered.select(*id, arguments)),
        _ => None,
    });
    keys.flatten().flat_map(|key| Reach::Stored(kept).parts(key)).map(|(part, _)| part)
}

impl Layout<'_> {
    /// For each type, whether it is part of a key in a generated type or in one of `signatures`.
    pub(super) fn find_keys<'t>(&'t self, signatures: impl Iterator<Item = &'t Type>) -> Vec<bool> {
        let own_fields =
            |id: TypeId| fields(self.declarations, id).filter(move |_| matches!(self.home(id), Home::Here));
        let types = (0..self.homes.len()).map(TypeId::new).flat_map(own_fields).chain(signatures);
        let mut pending = Vec::from_iter(types.flat_map(|ty| key_parts(&self.kept, &self.ordered, ty)));
        let mut keys = vec![false; self.homes.len()];
        while let Some(part) = pending.pop() {
            if let Type::Named(id, _) = *part
                && !std::mem::replace(&mut keys[id.index()], true)
            {
                pending.extend(own_fields(id).flat_map(|field| self.parts_of(field)));
            }
        }
        keys
    }

    /// The type parameters that are part of a key in `ty`.
    pub(in crate::rules) fn keys_of<'t>(&'t self, ty: &'t Type) -> impl Iterator<Item = usize> {
        key_parts(&self.kept, &self.ordered, ty).filter_map(parameter)
    }

    /// Whether the parameter of `id` at `position` is part of a key in its fields.
    pub(in crate::rules) fn is_key_parameter(&self, id: TypeId, position: usize) -> bool {
        self.ordered.contains(id, position)
    }

    /// Whether `ty` has a key that is sure not to be `Ord`. Of the host's types, only the compiler knows.
    pub(super) fn has_unordered_key(&self, ty: &Type) -> bool {
        key_parts(&self.kept, &self.ordered, ty).any(|part| match part {
            Type::Named(id, _) => matches!(self.traits[id.index()], Traits::PartialEq | Traits::Eq),
            _ => *part == Type::Float,
        })
    }
}
