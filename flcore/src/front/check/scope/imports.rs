//! Resolves each `use`. One may depend on others, in any order and to any depth.

use std::sync::Arc;

use super::{Entity, Home, Miss, ModuleId, NAME_BYTES, Space};
use crate::front::check::attributes::{Place, marks};
use crate::front::check::report::Report;
use crate::front::check::{Checked, Placed};
use crate::front::syntax::ast::{self, ItemKind};
use crate::ir::types::{Import, Origin, TypeId, TypeKind};
use crate::source::{Problem, budget};

#[derive(Clone, Debug)]
pub(super) struct Use {
    pub(super) module: ModuleId,
    pub(super) public: bool,
    pub(super) state: State,
}

#[derive(Clone, Debug)]
pub(super) enum State {
    Pending,
    /// It gives nothing to the imports that it depends on itself.
    UnderWay,
    /// What it names in each space, or for a `*`, the module or the enum.
    Resolved(Vec<Entity>),
}

/// Adds the imports in `items`, whose other names are declared.
pub(in crate::front::check) fn declare(checked: &mut Checked, items: &[Placed<'_>], report: &mut Report) {
    let (first, mut written) = (checked.scope.uses.len(), Vec::new());
    for &(module, item) in items {
        let ItemKind::Use(imports) = &item.kind else { continue };
        marks(&item.preface, Place::Elsewhere, report);
        for import in imports {
            let scope = &mut checked.scope;
            budget::hold(NAME_BYTES);
            let namespace = Arc::make_mut(&mut scope.modules[module.0]);
            match &import.name {
                Some(name) => {
                    namespace.imports.entry(name.text.clone()).or_default().push(scope.uses.len());
                    scope.homes.entry(name.text.clone()).or_insert(Home { module, is_only: false }).is_only =
                        false;
                }
                None => namespace.globs.push(scope.uses.len()),
            }
            scope.uses.push(Use { module, public: import.public, state: State::Pending });
            written.push(import);
        }
    }
    let mut stack = Vec::from_iter((first..checked.scope.uses.len()).rev());
    while let Some(&index) = stack.last().filter(|_| budget::spend(8)) {
        let Use { module, state, .. } = &mut checked.scope.uses[index];
        if let State::Resolved(_) = state {
            stack.pop();
            continue;
        }
        *state = State::UnderWay;
        let (module, import) = (*module, written[index - first]);
        let entities = match checked.targets(module, import) {
            Ok(entities) => entities,
            Err(Miss::Pending(other)) => {
                stack.push(other);
                continue;
            }
            Err(miss) => {
                checked.explain(module, &miss, "name", report);
                import.name.iter().for_each(|name| report.doubt(name));
                Vec::new()
            }
        };
        let types = &checked.module.declarations.types;
        let is_enum =
            |it: &Entity| matches!(it, Entity::Type(id) if types[id.index()].kind == TypeKind::Enum);
        if import.name.is_some() && entities.iter().any(is_enum) {
            Arc::make_mut(&mut checked.scope.modules[module.0]).globs.push(index);
        }
        if let (None, &[Entity::Module(source)]) = (&import.name, &entities[..]) {
            checked.scope.glob_of.insert([module, source], index);
        }
        checked.scope.uses[index].state = State::Resolved(entities);
    }
    for (index, import) in (first..).zip(written) {
        checked.admit(index, import, report);
    }
}

impl Checked {
    fn targets<'p>(&self, module: ModuleId, import: &'p ast::Import) -> Result<Vec<Entity>, Miss<'p>> {
        let container = if import.path.name.is_upper() { Space::Type } else { Space::Module };
        let spaces = if import.name.is_some() { &[Space::Value, container][..] } else { &[container] };
        let (mut entities, mut reason) = (Vec::new(), None);
        for &space in spaces {
            match self.find(module, &import.path, space) {
                Ok(entity) => entities.push(entity),
                Err(miss @ Miss::Pending(_)) => return Err(miss),
                Err(miss) => _ = reason.get_or_insert(miss),
            }
        }
        reason.filter(|_| entities.is_empty()).map_or(Ok(entities), Err)
    }

    /// Checks that a resolved import does not give a name a second meaning, and keeps it for printing.
    fn admit(&mut self, index: usize, import: &ast::Import, report: &mut Report) {
        let Use { module, public, state: State::Resolved(entities) } = self.scope.uses[index].clone() else {
            return;
        };
        for entity in entities {
            if let Some(name) = &import.name
                && let Ok(Some(first)) = self.member(module, module, entity.space(), &name.text)
                && first.entity != entity
            {
                let message = format!("`{}` means `{}` here already", name.text, self.path_of(first.entity));
                report.push(
                    Problem::new(name.span, message)
                        .help("give it another name with `as`, or write its path"),
                );
                return report.doubt(name);
            }
            if public || module == ModuleId::ROOT {
                self.keep_import(module, import.name.as_ref(), entity);
            }
            let name = import.name.as_ref().map(|name| name.text.clone());
            let export = (self.scope.path(module).clone(), name, self.path_of(entity), import.path.span());
            if public
                && self.origin_of(entity) == Origin::Program
                && self.annotations.exports.last() != Some(&export)
            {
                self.annotations.exports.push(export);
            }
        }
    }

    fn origin_of(&self, entity: Entity) -> Origin {
        let declarations = &self.module.declarations;
        let of_type = |id: TypeId| declarations.types[id.index()].origin;
        match entity {
            Entity::Module(module) => module.origin(),
            Entity::Type(id) => of_type(id),
            Entity::Function(id) => self.module.functions[id.index()].origin,
            Entity::Variant(id) => {
                declarations.constructors[id.index()].owner.map_or(Origin::Prelude, of_type)
            }
            Entity::Alias(index) if self.annotations.aliases()[index].span.source_index().is_none() => {
                Origin::Prelude
            }
            Entity::Alias(_) => Origin::Program,
        }
    }

    /// Notes that a goal can reach `entity` through `module`.
    pub(in crate::front::check) fn keep_import(
        &mut self,
        module: ModuleId,
        name: Option<&ast::Name>,
        entity: Entity,
    ) {
        // No alias is printed. One of a declared type is kept as an import of that.
        if matches!(entity, Entity::Alias(_)) || module == ModuleId::PRELUDE {
            return;
        }
        let import = Import {
            module: self.scope.path(module).clone(),
            name: name.map(|name| name.text.clone()),
            path: self.path_of(entity),
            origin: self.origin_of(entity),
            is_function: matches!(entity, Entity::Function(_)),
        };
        budget::hold(size_of::<Import>() + import.path.len());
        Arc::make_mut(&mut self.module.declarations).imports.push(import);
    }
}
