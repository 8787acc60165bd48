//! The named things of a program and of the library, each with its declaration and its comment.

use std::sync::Arc;

use flcore::__private::{Alias, annotations, listing, module_of_type};
use flcore::Program;
use flcore::rules::{Function, FunctionId};
use flcore::types::{Constructor, Declarations, Origin, Type, TypeDeclaration, TypeId, TypeKind};

/// A function, a constant, a type or an alias.
pub struct Item {
    pub origin: Origin,
    pub section: &'static str,
    /// With the path of its module.
    pub name: String,
    pub declaration: String,
    pub comment: Vec<String>,
    /// Those of a type, by the paths that a goal can write.
    pub constructors: Vec<String>,
}

impl Item {
    /// Its own name, and those of its constructors.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        [&self.name].into_iter().chain(&self.constructors).map(String::as_str)
    }
}

/// The program's own items, and then the library's public ones.
pub fn of(program: &Program) -> Vec<Item> {
    let (rules, notes) = (program.rules(), annotations(program));
    let (declarations, mut items) = (&*rules.declarations, Vec::new());
    let own = |name, declaration, docs: &[String]| {
        let lines = docs.iter().flat_map(|doc| doc.split('\n'));
        let comment =
            lines.map(|line| line.strip_prefix(' ').unwrap_or(line).trim_end().to_owned()).collect();
        let (origin, constructors) = (Origin::Program, Vec::new());
        Item { origin, section: "The program", name, declaration, comment, constructors }
    };
    for (index, declared) in declarations.types.iter().enumerate() {
        if declared.origin == Origin::Program {
            let (name, docs) = (path(declared, &declared.name), notes.type_docs(TypeId::new(index)));
            let item = own(name, type_text(declarations, declared), docs);
            items.push(Item { constructors: constructors(declarations, declared), ..item });
        }
    }
    for alias in notes.aliases().iter().filter(|alias| alias.span.source_index().is_some()) {
        items.push(own(alias.path.to_string(), alias_text(declarations, alias), &alias.docs));
    }
    for (id, function) in (0..).map(FunctionId::new).zip(&rules.functions) {
        // What the compiler has added has no name by which to reach it.
        if function.origin == Origin::Program && program.function(&function.name) == Some(id) {
            let declaration = function_text(declarations, function);
            items.push(own(function.name.to_string(), declaration, notes.function_docs(id)));
        }
    }
    items.extend(listing().into_iter().map(|listed| {
        // A type that is listed as `type` hides its constructors.
        let mut types = declarations.types.iter().filter(|_| !listed.declaration.starts_with("type "));
        let declared =
            types.find(|declared| declared.origin == Origin::Prelude && *declared.name == *listed.name);
        Item {
            origin: Origin::Prelude,
            section: listed.section,
            name: listed.name.to_owned(),
            declaration: listed.declaration.to_owned(),
            comment: super::wrap(listed.comment.split(' ')),
            constructors: declared.map_or(Vec::new(), |declared| constructors(declarations, declared)),
        }
    }));
    items
}

/// The path of `name` in the module of `declared`.
fn path(declared: &TypeDeclaration, name: &str) -> String {
    match module_of_type(declared) {
        "" => name.to_owned(),
        module => format!("{module}::{name}"),
    }
}

fn constructors(declarations: &Declarations, declared: &TypeDeclaration) -> Vec<String> {
    declared
        .constructors
        .iter()
        .map(|id| path(declared, &declarations.constructors[id.index()].name))
        .collect()
}

fn generics(names: &[Arc<str>]) -> String {
    if names.is_empty() { String::new() } else { format!("<{}>", names.join(", ")) }
}

fn types_text(declarations: &Declarations, types: &[Type], generics: &[Arc<str>]) -> Vec<String> {
    types.iter().map(|ty| ty.display(declarations, generics).to_string()).collect()
}

fn function_text(declarations: &Declarations, function: &Function) -> String {
    let Function { name, signature, attributes, .. } = function;
    let result = signature.result.display(declarations, &signature.generics);
    if attributes.constant {
        return format!("const {name}: {result}");
    }
    let parameters = types_text(declarations, &signature.parameters, &signature.generics).join(", ");
    let keyword = if attributes.external { "extern fn" } else { "fn" };
    format!("{keyword} {name}{}({parameters}) -> {result}", generics(&signature.generics))
}

fn alias_text(declarations: &Declarations, alias: &Alias) -> String {
    let meaning = alias.ty.display(declarations, &alias.generics);
    format!("type {}{} = {meaning}", alias.path, generics(&alias.generics))
}

fn type_text(declarations: &Declarations, declared: &TypeDeclaration) -> String {
    let head = path(declared, &declared.name) + &generics(&declared.generics);
    let fields = |constructor: &Constructor| {
        let types = types_text(declarations, &constructor.fields, &declared.generics);
        match &constructor.field_names {
            _ if types.is_empty() => String::new(),
            None => format!("({})", types.join(", ")),
            Some(names) => {
                let named = names.iter().zip(types).map(|(name, ty)| format!("{name}: {ty}"));
                format!(" {{ {} }}", Vec::from_iter(named).join(", "))
            }
        }
    };
    let constructors = declared.constructors.iter().map(|id| &declarations.constructors[id.index()]);
    match declared.kind {
        TypeKind::Struct => format!("struct {head}{}", String::from_iter(constructors.map(fields))),
        TypeKind::Enum => {
            let variants = constructors.map(|variant| format!("{}{}", variant.name, fields(variant)));
            format!("enum {head} {{ {} }}", Vec::from_iter(variants).join(", "))
        }
        _ => format!("extern type {head}"),
    }
}
