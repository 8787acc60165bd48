//! How each item of a program is written in each of its modules.
//!
//! An item of the module at hand is written by its name, and so is one of the prelude that nothing can shadow
//! there. Any other has its path, so no name depends on a `use`.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;

use super::names::{Case, Namespace, written};
use crate::ir::flat::{Attributes, Builtin, Expr, FunctionId};
use crate::ir::types::{
    ConstructorId, Declarations, Import, Origin, TypeId, TypeKind, path_within, split_path,
};

/// What naming needs to know of a function.
pub(super) struct Described<'a> {
    pub(super) path: &'a str,
    pub(super) origin: Origin,
    pub(super) attributes: Attributes,
    /// Without a signature it cannot be `pub`, so it is printed outside all modules.
    pub(super) untyped: bool,
}

/// A function or a type: its module, which is `None` for the prelude, and its legal name there.
#[derive(Clone, Default)]
struct Item<'a> {
    home: Option<&'a str>,
    name: String,
}

/// The names that a module has.
#[derive(Default)]
struct Own {
    types: HashSet<String>,
    /// For each, how many functions, constants and constructors have it.
    values: HashMap<String, usize>,
    imports: HashSet<String>,
    /// Whether it imports what is not listed here.
    is_open: bool,
}

pub(super) struct Names<'a> {
    pub(super) declarations: &'a Declarations,
    functions: Vec<Item<'a>>,
    attributes: Vec<Attributes>,
    types: Vec<Item<'a>>,
    /// Without the name of the type.
    constructors: Vec<String>,
    modules: HashMap<&'a str, Own>,
    /// All that any module has.
    everywhere: HashSet<String>,
    /// What `++` and `=/=` stand for.
    operators: [Option<FunctionId>; 2],
    /// How many constructors have a field of each name.
    fields: HashMap<&'a str, usize>,
}

/// Makes the names of each module's `items` legal and distinct, and not `reserved`. The prelude's stay.
fn assign<'a>(items: Vec<(Option<&'a str>, &str, Case)>, reserved: Option<&str>) -> Vec<Item<'a>> {
    let mut assigned =
        Vec::from_iter(items.iter().map(|&(home, name, _)| Item { home, name: name.to_owned() }));
    let mut members: IndexMap<&str, Vec<usize>> = IndexMap::new();
    for (index, (home, ..)) in items.iter().enumerate() {
        home.inspect(|home| members.entry(home).or_default().push(index));
    }
    for indices in members.values() {
        let mut namespace = Namespace::default();
        reserved.inspect(|name| _ = namespace.take((*name).to_owned()));
        let names = namespace.assign(indices.iter().map(|&index| (items[index].1, items[index].2)));
        indices.iter().zip(names).for_each(|(&index, name)| assigned[index].name = name);
    }
    assigned
}

impl<'a> Names<'a> {
    pub(super) fn new(
        declarations: &'a Declarations,
        functions: impl Iterator<Item = Described<'a>>,
    ) -> Self {
        let described = Vec::from_iter(functions);
        let modules: HashSet<&str> = declarations.modules.iter().map(|path| &**path).collect();
        let function = |function: &Described<'a>| {
            let (module, name) = split_path(function.path);
            let case =
                if function.attributes.constant && !function.untyped { Case::Upper } else { Case::Lower };
            match function.origin {
                Origin::Prelude => (None, function.path, case),
                Origin::Program if modules.contains(module) && !function.untyped => {
                    (Some(module), name, case)
                }
                Origin::Program => (Some(""), function.path, case),
            }
        };
        let home = |origin, module: &'a str| (origin == Origin::Program).then_some(module);
        let types =
            declarations.types.iter().map(|each| (home(each.origin, &each.module), &*each.name, Case::Upper));
        let mut types = assign(types.collect(), Some("String"));
        let mut constructors =
            Vec::from_iter(declarations.constructors.iter().map(|each| each.name.to_string()));
        for (declared, ty) in declarations.types.iter().zip(&mut types) {
            // The host's values meet an `extern type` by name, and `f64` is such a name.
            if declared.kind == TypeKind::Extern {
                ty.name = declared.name.to_string();
            }
            let given = declared
                .constructors
                .iter()
                .map(|id| (&*declarations.constructors[id.index()].name, Case::Upper));
            for (id, name) in declared.constructors.iter().zip(Namespace::default().assign(given)) {
                constructors[id.index()] =
                    if declared.kind == TypeKind::Struct { ty.name.clone() } else { name };
            }
        }
        let mut fields = HashMap::new();
        for field in declarations.constructors.iter().flat_map(|each| each.field_names.iter().flatten()) {
            *fields.entry(&**field).or_insert(0) += 1;
        }
        let operators = ["append", "Term::differ"].map(|name| {
            described
                .iter()
                .position(|each| (each.origin, each.path) == (Origin::Prelude, name))
                .map(FunctionId::new)
        });
        let mut names = Self {
            declarations,
            functions: assign(described.iter().map(function).collect(), None),
            attributes: described.iter().map(|each| each.attributes).collect(),
            types,
            constructors,
            modules: HashMap::new(),
            everywhere: HashSet::new(),
            operators,
            fields,
        };
        names.list_own();
        names
    }

    fn list_own(&mut self) {
        let Self { declarations, modules, .. } = self;
        let mut values =
            Vec::from_iter(self.functions.iter().map(|function| (function.home, &function.name)));
        for (declared, ty) in declarations.types.iter().zip(&self.types) {
            ty.home.inspect(|home| _ = modules.entry(home).or_default().types.insert(ty.name.clone()));
            values.extend(declared.constructors.iter().map(|id| (ty.home, &self.constructors[id.index()])));
        }
        for (home, name) in values {
            home.inspect(|home| {
                *modules.entry(home).or_default().values.entry(name.clone()).or_insert(0) += 1
            });
        }
        for (parent, name) in declarations.modules.iter().map(|path| split_path(path)) {
            modules.entry(parent).or_default().imports.extend((name == "prelude").then(|| name.to_owned()));
        }
        for Import { module, name, is_function, .. } in &declarations.imports {
            let own = modules.entry(module).or_default();
            own.imports.extend(name.as_deref().map(str::to_owned));
            // The variants of an enum come with it.
            own.is_open |=
                !is_function && name.as_ref().is_none_or(|name| name.starts_with(char::is_uppercase));
        }
        if modules.values().any(|own| own.is_open) {
            let all = modules
                .values()
                .flat_map(|own| own.types.iter().chain(own.values.keys()).chain(&own.imports));
            self.everywhere = all.cloned().collect();
        }
    }

    /// Whether `name` may mean something of the program's in the module `here`.
    fn is_shadowed(&self, here: &str, name: &str) -> bool {
        self.modules.get(here).is_some_and(|own| {
            let is_declared = own.types.contains(name) || own.values.contains_key(name);
            is_declared || own.imports.contains(name) || own.is_open && self.everywhere.contains(name)
        })
    }

    /// What leads from `here` to the items of `home`, with its last `::`.
    fn prefix(&self, here: &str, home: Option<&str>) -> String {
        let Some(home) = home else {
            return if self.is_shadowed(here, "prelude") { "::prelude::" } else { "prelude::" }.to_owned();
        };
        let (start, rest) = path_within(home, here).map_or(("crate::", home), |rest| ("", rest));
        let names =
            rest.split("::").filter(|name| !name.is_empty()).map(|name| written(name.to_owned()) + "::");
        names.fold(start.to_owned(), |path, name| path + &name)
    }

    /// The prelude's `name`, which may be that of a form such as `values`.
    pub(super) fn of_prelude(&self, here: &str, name: &str) -> String {
        let prefix = if self.is_shadowed(here, name) { self.prefix(here, None) } else { String::new() };
        prefix + &written(name.to_owned())
    }

    fn item(&self, here: &str, item: &Item<'_>) -> String {
        match item.home {
            None => self.of_prelude(here, &item.name),
            home => self.prefix(here, home) + &written(item.name.clone()),
        }
    }

    pub(super) fn function(&self, here: &str, id: FunctionId) -> String {
        self.item(here, &self.functions[id.index()])
    }

    /// The module that a function is printed in, and its name there.
    pub(super) fn definition(&self, id: FunctionId) -> (&'a str, String) {
        let Item { home, name } = &self.functions[id.index()];
        (home.unwrap_or_default(), written(name.clone()))
    }

    pub(super) fn is_constant(&self, id: FunctionId) -> bool {
        let name = split_path(&self.functions[id.index()].name).1;
        self.attributes[id.index()].constant && name.starts_with(char::is_uppercase)
    }

    pub(super) fn builtin(&self, id: FunctionId) -> Option<Builtin> {
        self.attributes[id.index()].builtin
    }

    /// Whether a call of `id` is written `++`.
    pub(super) fn is_append(&self, id: FunctionId) -> bool {
        self.operators[0] == Some(id)
    }

    pub(super) fn is_differ(&self, id: FunctionId) -> bool {
        self.operators[1] == Some(id)
    }

    /// The function whose name the outermost part of `expr` is printed with.
    pub(super) fn function_named_in(&self, expr: &Expr) -> Option<FunctionId> {
        match *expr {
            Expr::Call(id, _) if self.operators.contains(&Some(id)) => None,
            Expr::Call(id, _) | Expr::Function(id) => Some(id),
            _ => None,
        }
    }

    pub(super) fn of_type(&self, here: &str, id: TypeId) -> String {
        self.item(here, &self.types[id.index()])
    }

    /// Whether a type parameter of this name would hide a type in `here`.
    pub(super) fn is_type(&self, here: &str, name: &str) -> bool {
        let in_prelude = self.types.iter().take_while(|ty| ty.home.is_none()).any(|ty| ty.name == name);
        name == "String" || in_prelude || self.modules.get(here).is_some_and(|own| own.types.contains(name))
    }

    /// The name of a constructor where it is declared.
    pub(super) fn variant(&self, id: ConstructorId) -> &str {
        &self.constructors[id.index()]
    }

    /// The name of a constructor where it is used.
    pub(super) fn constructor(&self, here: &str, id: ConstructorId) -> String {
        let name = self.variant(id);
        let Some(owner) = self.declarations.constructors[id.index()].owner else { return name.to_owned() };
        if self.declarations.types[owner.index()].kind == TypeKind::Struct {
            return self.of_type(here, owner);
        }
        let is_plain = match self.types[owner.index()].home {
            None => !self.is_shadowed(here, name),
            Some(home) => {
                home == here
                    && self.modules[here].values[name] == 1
                    && !self.modules[here].imports.contains(name)
            }
        };
        if is_plain { name.to_owned() } else { format!("{}::{name}", self.of_type(here, owner)) }
    }

    /// `use path as name;`, unless the module has such a function or type of its own by now.
    pub(super) fn import(&self, import: &Import) -> Option<String> {
        let home = (import.origin == Origin::Program).then_some("");
        let names =
            import.path.split("::").filter(|name| !name.is_empty()).map(|name| written(name.to_owned()));
        let start = if home.is_some() { "crate" } else { "::prelude" };
        let path = names.fold(start.to_owned(), |path, name| format!("{path}::{name}"));
        let ending = match &import.name {
            None => "::*".to_owned(),
            Some(name)
                if import.is_function && self.modules[&*import.module].values.contains_key(&**name) =>
            {
                return None;
            }
            Some(name) if **name == *split_path(&import.path).1 => String::new(),
            Some(name) => format!(" as {}", written(name.to_string())),
        };
        Some(format!("{}use {path}{ending};", if import.module.is_empty() { "" } else { "pub " }))
    }

    /// The name of a field, if `.name` could mean no other.
    pub(super) fn selector(&self, id: ConstructorId, index: usize) -> Option<&'a str> {
        let constructor = &self.declarations.constructors[id.index()];
        let name = &*constructor.field_names.as_ref()?[index];
        let in_struct = self.declarations.types[constructor.owner?.index()].kind == TypeKind::Struct;
        (in_struct && self.fields[name] == 1).then_some(name)
    }
}
