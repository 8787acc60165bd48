//! What the global names of a program mean.
//!
//! In a module, a name means what the module declares, or else what it imports by name, or else what it imports
//! with `*`, or else what the prelude declares.

mod explain;
mod imports;
mod lookup;

use std::collections::HashMap;
use std::sync::Arc;

use self::imports::Use;
pub(super) use self::imports::declare as declare_imports;
pub(super) use self::lookup::Miss;
use crate::front::syntax::ast;
use crate::ir::rules::FunctionId;
use crate::ir::types::{ConstructorId, Declarations, Origin, TypeId, TypeKind, join_path, path_within};
use crate::source::budget;

/// What a name is charged, with its entries in the tables.
const NAME_BYTES: usize = 128;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct ModuleId(usize);

impl ModuleId {
    pub(super) const PRELUDE: Self = Self(0);
    pub(super) const ROOT: Self = Self(1);

    pub(super) fn origin(self) -> Origin {
        if self == Self::PRELUDE { Origin::Prelude } else { Origin::Program }
    }
}

/// One name may mean something in each of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Space {
    Module,
    /// A struct's constructor is found through its type.
    Type,
    /// Functions, constants and the variants of enums.
    Value,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entity {
    Module(ModuleId),
    Type(TypeId),
    /// An index into [`Annotations::aliases`](super::Annotations::aliases).
    Alias(usize),
    Function(FunctionId),
    Variant(ConstructorId),
}

impl Entity {
    fn space(self) -> Space {
        match self {
            Self::Module(_) => Space::Module,
            Self::Type(_) | Self::Alias(_) => Space::Type,
            Self::Function(_) | Self::Variant(_) => Space::Value,
        }
    }
}

/// What a name means, and if it is ambiguous, one more of its meanings.
#[derive(Clone, Copy, Debug)]
pub(super) struct Binding {
    pub(super) entity: Entity,
    pub(super) rival: Option<Entity>,
}

/// The first module that has a name.
#[derive(Clone, Copy, Debug)]
struct Home {
    module: ModuleId,
    /// Whether that declares it, and no other module has it.
    is_only: bool,
}

#[derive(Clone, Debug, Default)]
struct Namespace {
    path: Arc<str>,
    /// Indexed by [`Space`].
    declared: [HashMap<Arc<str>, Binding>; 3],
    /// Indices into [`Scope::uses`], by the name that they give.
    imports: HashMap<Arc<str>, Vec<usize>>,
    /// Those that end in `*`, and those of an enum, whose variants come with it.
    globs: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(super) struct Scope {
    /// Indexed by [`ModuleId`]. The prelude's is shared by all programs.
    modules: Vec<Arc<Namespace>>,
    /// The program's modules, by their paths.
    paths: HashMap<Arc<str>, ModuleId>,
    uses: Vec<Use>,
    /// The one of those that ends in `*`, by the module that has it and the module that it names.
    glob_of: HashMap<[ModuleId; 2], usize>,
    /// For each name that a program with modules or imports has, where it is.
    homes: HashMap<Arc<str>, Home>,
    /// The module of each function that cannot be seen from everywhere.
    private: HashMap<FunctionId, ModuleId>,
    /// The constants whose value is a literal, as patterns.
    pub(super) literals: HashMap<FunctionId, ast::PatternKind>,
    /// The constructors of each name, in ascending order.
    constructors: HashMap<Arc<str>, Vec<ConstructorId>>,
    /// The constructors that have a field, in ascending order, and its position in each. Those of a tuple
    /// struct are named by their positions.
    fields: HashMap<Arc<str>, Vec<(ConstructorId, usize)>>,
}

impl Default for Scope {
    fn default() -> Self {
        Self {
            modules: vec![Arc::default(), Arc::default()],
            paths: HashMap::new(),
            uses: Vec::new(),
            glob_of: HashMap::new(),
            homes: HashMap::new(),
            private: HashMap::new(),
            literals: HashMap::new(),
            constructors: HashMap::new(),
            fields: HashMap::new(),
        }
    }
}

impl Scope {
    /// What the prelude declares under `name`, which may be a whole one such as `Float::add`. Every lookup in
    /// the prelude comes through here.
    pub(super) fn in_prelude(&self, space: Space, name: &str) -> Option<Binding> {
        self.declared(ModuleId::PRELUDE, space, name)
    }

    pub(super) fn prelude_function(&self, name: &str) -> Option<FunctionId> {
        if let Entity::Function(id) = self.in_prelude(Space::Value, name)?.entity { Some(id) } else { None }
    }

    pub(super) fn declared(&self, module: ModuleId, space: Space, name: &str) -> Option<Binding> {
        self.modules[module.0].declared[space as usize].get(name).copied()
    }

    /// The names that `module` declares, in no order.
    pub(super) fn names(&self, module: ModuleId, space: Space) -> impl Iterator<Item = &str> {
        self.modules[module.0].declared[space as usize].keys().map(|name| &**name)
    }

    /// The module at `path` among the items of `origin`.
    pub(super) fn module_at(&self, origin: Origin, path: &str) -> Option<ModuleId> {
        match origin {
            Origin::Prelude => Some(ModuleId::PRELUDE),
            Origin::Program if path.is_empty() => Some(ModuleId::ROOT),
            Origin::Program => self.paths.get(path).copied(),
        }
    }

    pub(super) fn path(&self, module: ModuleId) -> &Arc<str> {
        &self.modules[module.0].path
    }

    /// The modules that lead from the root to `module`.
    pub(super) fn lineage(&self, module: ModuleId) -> Vec<ModuleId> {
        let path = self.path(module);
        let ends = path.match_indices("::").map(|(end, _)| end).chain([path.len()]);
        ends.filter_map(|end| self.paths.get(&path[..end]).copied()).collect()
    }

    /// Whether what is private to `outer` can be seen from `inner`.
    fn is_within(&self, inner: ModuleId, outer: ModuleId) -> bool {
        inner == outer || path_within(self.path(inner), self.path(outer)).is_some()
    }

    pub(super) fn add_module(&mut self, parent: ModuleId, name: &Arc<str>) -> ModuleId {
        let (id, path) = (ModuleId(self.modules.len()), join_path(self.path(parent), name));
        budget::hold(size_of::<Namespace>() + path.len());
        self.paths.insert(path.clone(), id);
        self.modules.push(Arc::new(Namespace { path, ..Namespace::default() }));
        self.add(parent, name, Entity::Module(id));
        id
    }

    /// Variants may share a name, and give way to a constant, since they can be written with their type.
    pub(super) fn add(&mut self, module: ModuleId, name: &Arc<str>, entity: Entity) {
        budget::hold(NAME_BYTES);
        if module != ModuleId::PRELUDE && !self.paths.is_empty() {
            let home = self.homes.entry(name.clone()).or_insert(Home { module, is_only: true });
            home.is_only &= home.module == module;
        }
        let declared = &mut Arc::make_mut(&mut self.modules[module.0]).declared[entity.space() as usize];
        match (declared.get_mut(name), entity) {
            (Some(Binding { rival, .. }), Entity::Variant(_)) => _ = rival.get_or_insert(entity),
            _ => _ = declared.insert(name.clone(), Binding { entity, rival: None }),
        }
    }

    pub(super) fn add_function(&mut self, module: ModuleId, name: &Arc<str>, id: FunctionId, public: bool) {
        if !public && !self.path(module).is_empty() {
            self.private.insert(id, module);
        }
        self.add(module, name, Entity::Function(id));
    }

    /// Constructors must be added in ascending order, and before constants.
    pub(super) fn add_constructor(
        &mut self,
        module: ModuleId,
        declarations: &Declarations,
        id: ConstructorId,
    ) {
        let constructor = &declarations.constructors[id.index()];
        let is_variant =
            constructor.owner.is_some_and(|owner| declarations.types[owner.index()].kind == TypeKind::Enum);
        if is_variant {
            self.add(module, &constructor.name, Entity::Variant(id));
        }
        self.constructors.entry(constructor.name.clone()).or_default().push(id);
        let positions =
            (0..constructor.fields.len()).filter(|_| !is_variant && constructor.field_names.is_none());
        let names = constructor.field_names.iter().flatten().cloned();
        for (position, name) in names.chain(positions.map(|position| position.to_string().into())).enumerate()
        {
            self.fields.entry(name).or_default().push((id, position));
        }
    }

    /// Takes a variant of the prelude out of scope.
    pub(super) fn hide(&mut self, name: &str) {
        Arc::make_mut(&mut self.modules[ModuleId::PRELUDE.0]).declared[Space::Value as usize].remove(name);
        self.constructors.remove(name);
    }

    /// The constructors that have this name, wherever they are.
    pub(super) fn namesakes(&self, name: &str) -> &[ConstructorId] {
        self.constructors.get(name).map_or(&[], Vec::as_slice)
    }

    pub(super) fn constructor_of(
        &self,
        declarations: &Declarations,
        owner: TypeId,
        name: &str,
    ) -> Option<ConstructorId> {
        let all = self.namesakes(name);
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

    /// Those that `module` declares, in no order.
    pub(super) fn own_structs_with(
        &self,
        module: ModuleId,
        declarations: &Declarations,
        name: &str,
    ) -> Vec<TypeId> {
        let types =
            self.modules[module.0].declared[Space::Type as usize].values().filter(|_| budget::spend(2));
        let has_it = |id| {
            struct_constructor(declarations, id).is_some_and(|it| self.field_position(it, name).is_some())
        };
        types
            .filter_map(|it| if let Entity::Type(id) = it.entity { has_it(id).then_some(id) } else { None })
            .collect()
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
