//! Walks over types, and finds which of its parameters a declared type stores.

use flcore::types::{Declarations, Type, TypeId};

use super::{Home, fields};

/// For each declared type, a subset of its parameters.
pub(super) struct Parameters(Vec<Vec<bool>>);

/// Which parts of a type a walk enters.
#[derive(Clone, Copy)]
pub(super) enum Reach<'a> {
    Written,
    /// Of a declared type's arguments, only those for these parameters.
    Stored(&'a Parameters),
    /// Nor the items of a list.
    InPlace(&'a Parameters),
}

impl<'a> Reach<'a> {
    /// `root` and its parts, each with its depth.
    pub(super) fn parts(self, root: &'a Type) -> impl Iterator<Item = (&'a Type, usize)> {
        let mut pending = vec![(root, 0)];
        std::iter::from_fn(move || {
            let (ty, depth) = pending.pop()?;
            let deeper = |part| (part, depth + 1);
            match (ty, self) {
                (Type::List(item), Self::Written | Self::Stored(_)) => pending.push(deeper(&**item)),
                (Type::Named(id, arguments), Self::Stored(known) | Self::InPlace(known)) => {
                    pending.extend(known.select(*id, arguments).map(deeper));
                }
                (Type::Tuple(parts) | Type::Named(_, parts), _) => pending.extend(parts.iter().map(deeper)),
                _ => {}
            }
            Some((ty, depth))
        })
    }

    pub(super) fn declared(self, root: &'a Type) -> impl Iterator<Item = TypeId> {
        self.parts(root).filter_map(|(part, _)| if let Type::Named(id, _) = part { Some(*id) } else { None })
    }

    pub(super) fn parameters(self, root: &'a Type) -> impl Iterator<Item = usize> {
        self.parts(root).filter_map(|(part, _)| parameter(part))
    }
}

pub(super) fn parameter(ty: &Type) -> Option<usize> {
    if let Type::Parameter(index) = ty { Some(*index as usize) } else { None }
}

impl Parameters {
    /// The least subsets that include whatever `find` finds in the fields. A type from elsewhere has those at
    /// the `given` positions. Each of the `groups` mentions only itself and those before it.
    pub(super) fn new(
        declarations: &Declarations,
        homes: &[Home],
        groups: &[Vec<usize>],
        given: impl Fn(&Home, usize) -> bool,
        find: impl Fn(&Self, &Type) -> Vec<usize>,
    ) -> Self {
        let subsets = declarations.types.iter().zip(homes).map(|(ty, home)| {
            (0..ty.generics.len())
                .map(|position| !matches!(home, Home::Here) && given(home, position))
                .collect()
        });
        let mut known = Self(subsets.collect());
        for group in groups {
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for &member in group.iter().filter(|&&member| matches!(homes[member], Home::Here)) {
                    let fields = fields(declarations, TypeId::new(member));
                    for found in Vec::from_iter(fields.flat_map(|field| find(&known, field))) {
                        changed |= !std::mem::replace(&mut known.0[member][found], true);
                    }
                }
            }
        }
        known
    }

    pub(super) fn contains(&self, id: TypeId, position: usize) -> bool {
        self.0[id.index()][position]
    }

    /// Those of `all`, one for each parameter of a type, that are in its subset.
    pub(super) fn select<'a, T>(&'a self, id: TypeId, all: &'a [T]) -> impl Iterator<Item = &'a T> {
        all.iter().zip(&self.0[id.index()]).filter_map(|(item, &chosen)| chosen.then_some(item))
    }
}
