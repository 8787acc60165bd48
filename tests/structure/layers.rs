//! The modules of flcore import only from lower layers, and those of one layer form no cycle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use syn::visit::Visit;

/// Lowest first. Folders of one layer do not import from each other.
const LAYERS: [&[&str]; 8] = [
    &["source", "term"],
    &["convert"],
    &["ir"],
    &["front", "machine"],
    &["backend"],
    &["embed"],
    &["rewriting", "prolog"],
    &["private"],
];

/// Folders whose modules may not import from each other in a circle. The others each hold one type, such as
/// the machine, whose methods are spread over their files.
const ACYCLIC: [&str; 5] = ["source", "ir", "front", "backend", "rewriting"];

type Module = Vec<String>;

/// Collects the paths that lead out of a module, from the root of the crate. Tests may use anything.
struct Imports {
    module: Module,
    found: Vec<Module>,
}

fn is_test(attributes: &[syn::Attribute]) -> bool {
    attributes.iter().any(|attribute| match &attribute.meta {
        syn::Meta::List(list) => list.path.is_ident("cfg") && list.tokens.to_string() == "test",
        meta => meta.path().is_ident("test"),
    })
}

impl Imports {
    fn add(&mut self, path: &[String]) {
        let up = path.iter().take_while(|name| *name == "super").count();
        if path[0] == "crate" {
            self.found.push(path[1..].to_vec());
        } else if up > 0 {
            self.found.push([&self.module[..self.module.len() - up], &path[up..]].concat());
        }
    }

    fn add_tree(&mut self, prefix: &[String], tree: &syn::UseTree) {
        let with = |name: &syn::Ident| [prefix, &[name.to_string()]].concat();
        match tree {
            syn::UseTree::Path(path) => self.add_tree(&with(&path.ident), &path.tree),
            syn::UseTree::Name(name) => self.add(&with(&name.ident)),
            syn::UseTree::Rename(rename) => self.add(&with(&rename.ident)),
            syn::UseTree::Glob(_) => self.add(prefix),
            syn::UseTree::Group(group) => group.items.iter().for_each(|item| self.add_tree(prefix, item)),
        }
    }
}

impl Visit<'_> for Imports {
    fn visit_item(&mut self, item: &syn::Item) {
        match item {
            syn::Item::Mod(syn::ItemMod { attrs, .. }) | syn::Item::Fn(syn::ItemFn { attrs, .. })
                if is_test(attrs) => {}
            syn::Item::Use(import) => self.add_tree(&[], &import.tree),
            _ => syn::visit::visit_item(self, item),
        }
    }

    fn visit_visibility(&mut self, _: &syn::Visibility) {}

    fn visit_path(&mut self, path: &syn::Path) {
        self.add(&Vec::from_iter(path.segments.iter().map(|segment| segment.ident.to_string())));
        syn::visit::visit_path(self, path);
    }
}

fn imports(module: &[String], text: &str) -> Vec<(Module, Module)> {
    let mut imports = Imports { module: module.to_vec(), found: Vec::new() };
    imports.visit_file(&syn::parse_file(text).unwrap());
    imports.found.into_iter().map(|path| (module.to_vec(), path)).collect()
}

fn imports_under(path: &Path, module: &[String]) -> Vec<(Module, Module)> {
    let entries = path.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let of_entry = |path: std::path::PathBuf| {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let inner = if name == "mod" { module.to_vec() } else { [module, &[name.to_owned()]].concat() };
        match path.extension() {
            _ if name == "tests" || name == "lib" => Vec::new(),
            None => imports_under(&path, &inner),
            Some(extension) if extension == "rs" => imports(&inner, &std::fs::read_to_string(&path).unwrap()),
            Some(_) => Vec::new(),
        }
    };
    entries.flat_map(of_entry).collect()
}

fn faults(imports: &[(Module, Module)]) -> BTreeSet<String> {
    // A name that is in no layer is one that `lib.rs` re-exports.
    let layer = |path: &Module| LAYERS.iter().position(|folders| folders.contains(&&*path[0]));
    let (mut faults, mut edges) = (BTreeSet::new(), BTreeMap::<_, BTreeSet<_>>::new());
    for (from, to) in imports {
        if from[0] != to[0] && layer(to).is_none_or(|lower| Some(lower) >= layer(from)) {
            faults.insert(format!("{} imports {}", from.join("::"), to.join("::")));
        } else if from[0] == to[0] && ACYCLIC.contains(&&*from[0]) && from.len() > 1 && from[1] != to[1] {
            edges.entry(&from[..2]).or_default().insert(&to[..2]);
        }
    }
    for &start in edges.keys() {
        let (mut seen, mut pending) = (BTreeSet::new(), vec![start]);
        while let Some(next) = pending.pop() {
            pending.extend(edges.get(next).into_iter().flatten().filter(|&&other| seen.insert(other)));
        }
        faults.extend(seen.contains(start).then(|| format!("{} is in a cycle", start.join("::"))));
    }
    faults
}

#[test]
fn imports_run_downwards() {
    let imports = imports_under(&Path::new(env!("CARGO_MANIFEST_DIR")).join("flcore/src"), &[]);
    assert!(imports.len() > 1000);
    assert_eq!(faults(&imports), BTreeSet::new());
}

#[test]
fn each_kind_of_wrong_import_is_seen() {
    let of = |module: &str, text| imports(&Vec::from_iter(module.split("::").map(String::from)), text);
    let all = [
        of(
            "machine::run",
            "use crate::{ir::flat, embed::Query}; fn f() -> crate::Span { super::super::front::g() }",
        ),
        of("source::a", "use super::b::B; #[cfg(test)] mod tests { use crate::embed; }"),
        of("source::b", "use crate::source::a;"),
    ];
    let wanted = [
        "machine::run imports Span",
        "machine::run imports embed::Query",
        "machine::run imports front::g",
        "source::a is in a cycle",
        "source::b is in a cycle",
    ];
    assert_eq!(Vec::from_iter(faults(&all.concat())), wanted);
}
