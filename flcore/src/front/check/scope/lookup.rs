//! Finds what a name or a path means in a module.

use std::collections::HashSet;

use super::imports::State;
use super::{Binding, Entity, ModuleId, Space};
use crate::front::check::Checked;
use crate::front::syntax::ast::{Name, Path, Start};
use crate::ir::rules::FunctionId;
use crate::ir::types::{ConstructorId, Origin, Type, TypeId, TypeKind, split_path};
use crate::source::budget;

/// Why a path means nothing.
pub(in crate::front::check) enum Miss<'p> {
    /// It depends on the import with this index, which is not resolved yet.
    Pending(usize),
    /// With what was searched for it, unless it is the first name of its path.
    Unknown(&'p Name, Space, Option<Entity>),
    Ambiguous(&'p Name, [Entity; 2]),
    Private(&'p Name, FunctionId),
    /// A `super` outside all modules.
    AboveRoot(&'p Name),
}

type Found<'p, T = Entity> = Result<T, Miss<'p>>;

impl Checked {
    /// The function that `path` means to the host, to which nothing is private.
    pub(crate) fn function(&self, path: &str) -> Option<FunctionId> {
        let (module, name) = split_path(path);
        let own = self.scope.module_at(Origin::Program, module);
        match own.and_then(|module| self.member(module, module, Space::Value, name).ok()?) {
            Some(Binding { entity: Entity::Function(id), rival: None }) => Some(id),
            Some(_) => None,
            None => self.scope.prelude_function(path),
        }
    }

    /// What the whole of `path` means when it is written in the module `from`.
    pub(in crate::front::check) fn find<'p>(
        &self,
        from: ModuleId,
        path: &'p Path,
        space: Space,
    ) -> Found<'p> {
        let name = &path.name;
        if let [before @ .., owner] = &path.qualifiers[..]
            && (owner.is_upper(), name.is_upper(), space) == (true, false, Space::Value)
        {
            let is_in_prelude = before.iter().all(|first| &*first.text == "prelude");
            let whole = format!("{}::{}", owner.text, name.text);
            if let Some(function) = self.scope.prelude_function(&whole).filter(|_| is_in_prelude) {
                return Ok(Entity::Function(function));
            }
        }
        let mut container = None;
        for qualifier in &path.qualifiers {
            let space = if qualifier.is_upper() { Space::Type } else { Space::Module };
            container = Some(self.step(from, path.start, container, space, qualifier)?);
        }
        match self.step(from, path.start, container, space, name)? {
            Entity::Function(id)
                if path.start != Start::Host && !self.can_see(from, Entity::Function(id)) =>
            {
                Err(Miss::Private(name, id))
            }
            entity => Ok(entity),
        }
    }

    /// What one name of a path means, after those that led to `container`.
    fn step<'p>(
        &self,
        from: ModuleId,
        start: Start,
        container: Option<Entity>,
        space: Space,
        name: &'p Name,
    ) -> Found<'p> {
        let (scope, text) = (&self.scope, &*name.text);
        let above = |module: ModuleId| {
            let path = Some(scope.path(module)).filter(|path| !path.is_empty());
            let parent = path.and_then(|path| scope.module_at(Origin::Program, split_path(path).0));
            parent.map(Entity::Module).ok_or(Miss::AboveRoot(name))
        };
        let prelude = Binding { entity: Entity::Module(ModuleId::PRELUDE), rival: None };
        let prelude = Some(prelude).filter(|_| (space, text) == (Space::Module, "prelude"));
        let found = match (container, space, text) {
            (None, ..) if start == Start::Outside => Ok(prelude),
            (None, Space::Module, "crate") => return Ok(Entity::Module(ModuleId::ROOT)),
            (None, Space::Module, "self") => return Ok(Entity::Module(from)),
            (None, Space::Module, "super") => return above(from),
            (Some(Entity::Module(module)), Space::Module, "super") => return above(module),
            (None, ..) => self.visible(from, space, text).map(|found| found.or(prelude)),
            (Some(Entity::Module(module)), ..) => self.member(from, module, space, text),
            (Some(owner), ..) => {
                Ok(self.variant(owner, space, text).map(|entity| Binding { entity, rival: None }))
            }
        };
        match found.map_err(Miss::Pending)?.ok_or(Miss::Unknown(name, space, container))? {
            Binding { entity, rival: None } => Ok(entity),
            Binding { entity, rival: Some(rival) } => Err(Miss::Ambiguous(name, [entity, rival])),
        }
    }

    /// What `name` alone means in `module`. The error is an import that has to be resolved first.
    pub(in crate::front::check) fn visible(
        &self,
        module: ModuleId,
        space: Space,
        name: &str,
    ) -> Result<Option<Binding>, usize> {
        Ok(self.member(module, module, space, name)?.or_else(|| self.scope.in_prelude(space, name)))
    }

    /// What `module` declares or imports as `name`, as far as it can be seen from `from`.
    pub(in crate::front::check) fn member(
        &self,
        from: ModuleId,
        module: ModuleId,
        space: Space,
        name: &str,
    ) -> Result<Option<Binding>, usize> {
        let scope = &self.scope;
        let named = self.named(from, module, space, name)?;
        if named.is_some() || scope.modules[module.0].globs.is_empty() {
            return Ok(named);
        }
        // Most names are in one module or in none, and those need no walk over all that a `*` leads to.
        let is_variant = |id: &ConstructorId| {
            let owner = self.module.declarations.constructors[id.index()].owner;
            owner.is_some_and(|owner| self.module.declarations.types[owner.index()].kind == TypeKind::Enum)
        };
        let only = match scope.homes.get(name) {
            _ if space == Space::Value
                && scope.namesakes(name).iter().any(|id| budget::spend(1) && is_variant(id)) =>
            {
                None
            }
            Some(home) if !home.is_only => None,
            Some(home) if let Some(binding) = scope.declared(home.module, space, name) => {
                Some((home.module, binding))
            }
            _ => return Ok(None),
        };
        let (mut pending, mut seen, mut found) = (vec![module], HashSet::from([module]), Vec::new());
        while let Some(next) = pending.pop() {
            if let Some((home, binding)) = only
                && let Some(&index) = scope.glob_of.get(&[next, home])
                && !self.imported(from, index)?.is_empty()
            {
                found.push(binding.entity);
                break;
            }
            for &index in scope.modules[next.0].globs.iter().take_while(|_| budget::spend(16)) {
                for &source in self.imported(from, index)? {
                    let Entity::Module(inner) = source else {
                        found.extend(self.variant(source, space, name));
                        continue;
                    };
                    if seen.insert(inner) {
                        match self.named(from, inner, space, name)? {
                            Some(Binding { entity, rival }) => {
                                found.extend([entity].into_iter().chain(rival))
                            }
                            None => pending.push(inner),
                        }
                    }
                }
            }
        }
        let mut found = found.into_iter().filter(|&entity| self.can_see(from, entity));
        Ok(found.next().map(|entity| Binding { entity, rival: found.find(|&other| other != entity) }))
    }

    /// The same without what comes through a `*`.
    fn named(
        &self,
        from: ModuleId,
        module: ModuleId,
        space: Space,
        name: &str,
    ) -> Result<Option<Binding>, usize> {
        if module == ModuleId::PRELUDE {
            return Ok(self.scope.in_prelude(space, name));
        }
        let declared = self.scope.declared(module, space, name);
        if declared.is_some() {
            return Ok(declared);
        }
        for &index in self.scope.modules[module.0].imports.get(name).into_iter().flatten() {
            budget::spend(1);
            if let Some(&entity) = self.imported(from, index)?.iter().find(|entity| entity.space() == space) {
                return Ok(Some(Binding { entity, rival: None }));
            }
        }
        Ok(None)
    }

    /// What an import gives to those in `from`.
    fn imported(&self, from: ModuleId, index: usize) -> Result<&[Entity], usize> {
        let import = &self.scope.uses[index];
        match &import.state {
            _ if !import.public && !self.scope.is_within(from, import.module) => Ok(&[]),
            State::Pending => Err(index),
            State::UnderWay => Ok(&[]),
            State::Resolved(entities) => Ok(entities),
        }
    }

    fn can_see(&self, from: ModuleId, entity: Entity) -> bool {
        let Entity::Function(id) = entity else { return true };
        self.scope.private.get(&id).is_none_or(|&home| self.scope.is_within(from, home))
    }

    fn variant(&self, owner: Entity, space: Space, name: &str) -> Option<Entity> {
        let owner = self.type_of(owner).filter(|_| space == Space::Value)?;
        self.scope.constructor_of(&self.module.declarations, owner, name).map(Entity::Variant)
    }

    /// The declared type that `entity` is, or stands for.
    pub(in crate::front::check) fn type_of(&self, entity: Entity) -> Option<TypeId> {
        match entity {
            Entity::Type(id) => Some(id),
            Entity::Alias(index) if let Type::Named(id, _) = self.annotations.aliases()[index].ty => Some(id),
            _ => None,
        }
    }
}
