//! Joins the sources of a program into one tree of modules.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::attributes::{Place, marks};
use super::report::Report;
use super::{Checked, Placed};
use crate::front::syntax::ast::{Body, Item, ItemKind, Name, Preface};
use crate::front::syntax::{self, MAX_NESTING, is_function_name, too_nested};
use crate::ir::types::{Origin, join_path, split_path};
use crate::source::{Problem, Source, Span, budget};

/// The path of each source that is a module, by its position among the sources.
pub(crate) type ModuleSources = BTreeMap<usize, Arc<str>>;

/// The items of all `sources`, and their syntax errors. Those of a module come after its declaration.
pub(crate) fn parse(sources: &[Source], modules: &ModuleSources) -> (Vec<Item>, Vec<Problem>) {
    let (mut items, mut problems, root) = (Vec::new(), Vec::new(), Arc::default());
    let mut order = Vec::from_iter((0..sources.len()).map(|index| (modules.get(&index), index)));
    order.sort_by_key(|(path, _)| path.map(|path| path.matches("::").count()));
    // The place of each `mod name;` that has no text yet, and the source of each module that has.
    let (mut wanted, mut given) = (HashMap::<Arc<str>, Name>::new(), HashMap::new());
    for (path, index) in order.into_iter().take_while(|_| !budget::is_overdrawn()) {
        if let Some(path) = path {
            let (start, (parent, name)) = (Span { source: index as u32, start: 0, end: 0 }, split_path(path));
            if !path
                .split("::")
                .all(|name| is_function_name(name) && !matches!(name, "crate" | "self" | "super"))
            {
                let problem =
                    Problem::new(start, format!("`{}` is not the path of a module", path.escape_debug()));
                problems.push(problem.help("write names in lower case, as in `net` or `net::ports`"));
                continue;
            } else if let Some(first) = given.insert(path, start) {
                let problem = Problem::new(start, format!("the text of the module `{path}` is given twice"));
                problems.push(problem.label(first, "it is first given here"));
                continue;
            } else if wanted.remove(path).is_none() {
                let kind = ItemKind::Module(Name { text: name.into(), span: start }, Body::Elsewhere);
                items.push(Item { module: parent.into(), preface: Preface::default(), kind });
            }
        }
        let (parsed, found) =
            syntax::parse_module(index as u32, sources[index].text(), path.unwrap_or(&root));
        for item in &parsed {
            if let ItemKind::Module(name, Body::Elsewhere) = &item.kind {
                wanted.entry(join_path(&item.module, &name.text)).or_insert_with(|| name.clone());
            }
        }
        items.extend(parsed);
        problems.extend(found);
    }
    if wanted.is_empty() {
        return (items, problems);
    }
    let mut missing = Vec::from_iter(wanted);
    missing.sort_by_key(|(_, name)| name.span);
    problems.extend(missing.into_iter().map(|(path, name)| {
        Problem::new(name.span, format!("there is no text for the module `{path}`"))
            .help(format!("the library reads no file: give it with `Builder::module(\"{path}\", source)`"))
    }));
    // Nothing that is said about the rest would be reliable.
    let names = items.iter().filter_map(Item::name).map(|name| name.text.clone()).collect();
    (vec![Item { module: root, preface: Preface::default(), kind: ItemKind::Broken(names) }], problems)
}

/// Declares the modules, and gives each item its own. Items in a module that there cannot be are left out.
pub(super) fn declare<'a>(
    checked: &mut Checked,
    items: &'a [Item],
    origin: Origin,
    report: &mut Report,
) -> Vec<Placed<'a>> {
    let (mut placed, mut places) = (Vec::with_capacity(items.len()), HashMap::new());
    for item in items.iter().take_while(|_| !budget::is_overdrawn()) {
        let Some(module) = checked.scope.module_at(origin, &item.module) else {
            let (Some(name), outer) =
                (item.name(), Name { text: split_path(&item.module).1.into(), span: Span::NOWHERE })
            else {
                continue;
            };
            if !report.doubts(&outer.text) {
                report.push(Problem::new(
                    name.span,
                    format!("there is no module `{}` for `{}` to be in", item.module, name.text),
                ));
            }
            [name, &outer].into_iter().for_each(|name| report.doubt(name));
            continue;
        };
        placed.push((module, item));
        let ItemKind::Module(name, _) = &item.kind else { continue };
        marks(&item.preface, Place::Elsewhere, report);
        let path = join_path(&item.module, &name.text);
        if path.split("::").count() > MAX_NESTING {
            report.push(too_nested(name.span));
            report.doubt(name);
        } else if let Some(&first) = places.get(&path) {
            report.duplicate("module", name, first);
        } else {
            checked.scope.add_module(module, &name.text);
            checked.annotations.add_module(&path, name.span, &item.preface);
            Arc::make_mut(&mut checked.module.declarations).modules.push(path.clone());
            places.insert(path, name.span);
        }
    }
    placed
}
