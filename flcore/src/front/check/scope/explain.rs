//! Says why a path means nothing, and what to write instead.

use std::sync::Arc;

use super::{Entity, Miss, ModuleId, Space};
use crate::front::check::Checked;
use crate::front::check::report::Report;
use crate::front::syntax::ast::Name;
use crate::front::syntax::instead_of_path;
use crate::ir::types::{TypeId, join_path, path_within, split_path};
use crate::source::Problem;

impl Checked {
    /// Where `entity` is declared.
    pub(in crate::front::check) fn path_of(&self, entity: Entity) -> Arc<str> {
        let declarations = &self.module.declarations;
        let of_type = |id: TypeId| {
            join_path(&declarations.types[id.index()].module, &declarations.types[id.index()].name)
        };
        match entity {
            Entity::Module(module) => self.scope.path(module).clone(),
            Entity::Type(id) => of_type(id),
            Entity::Alias(index) => self.annotations.aliases()[index].path.clone(),
            Entity::Function(id) => self.module.functions[id.index()].name.clone(),
            Entity::Variant(id) => {
                let constructor = &declarations.constructors[id.index()];
                join_path(&constructor.owner.map(of_type).unwrap_or_default(), &constructor.name)
            }
        }
    }

    /// A path that means `entity` in the module `from`.
    fn path_from(&self, from: ModuleId, entity: Entity) -> String {
        let path = self.path_of(entity);
        path_within(&path, self.scope.path(from)).map_or_else(|| format!("crate::{path}"), str::to_owned)
    }

    /// The help for a name that `from` lacks and another module declares.
    pub(in crate::front::check) fn elsewhere(
        &self,
        from: ModuleId,
        space: Space,
        name: &str,
    ) -> Option<String> {
        let home = self.scope.homes.get(name).filter(|home| home.module != from)?.module;
        let path = self.path_from(from, self.scope.declared(home, space, name)?.entity);
        Some(format!("write `{path}`, or import it with `use {path};`"))
    }

    /// Reports `miss`. The last name of its path was to be a `noun`.
    pub(in crate::front::check) fn explain(
        &self,
        from: ModuleId,
        miss: &Miss<'_>,
        noun: &str,
        report: &mut Report,
    ) {
        let problem = match *miss {
            Miss::Pending(_) => unreachable!("imports are resolved before any other path"),
            Miss::Unknown(name, ..) | Miss::Ambiguous(name, _) | Miss::Private(name, _)
                if report.doubts(&name.text) =>
            {
                return;
            }
            Miss::Unknown(name, space, container) => {
                return self.unknown(from, name, (space, noun), container, report);
            }
            Miss::Ambiguous(name, meanings) => {
                let [first, second] = meanings.map(|entity| self.path_from(from, entity));
                let [one, other] = [&first, &second].map(|path| split_path(path).0);
                Problem::new(
                    name.span,
                    format!("`{}` is ambiguous: both `{one}` and `{other}` have it", name.text),
                )
                .help(format!("write `{first}` or `{second}`"))
            }
            Miss::Private(name, id) => {
                let function = &self.module.functions[id.index()];
                let (module, last) = split_path(&function.name);
                let problem =
                    Problem::new(name.span, format!("`{last}` is private to the module `{module}`"));
                let help = match function.attributes.constant {
                    true => format!("declare it there as `pub const {last}`"),
                    false => {
                        format!("give it a signature there with `pub`, as in `pub fn {last}(..) -> ..;`")
                    }
                };
                report.with_definition(problem, function.span).help(help)
            }
            Miss::AboveRoot(name) => {
                Problem::new(name.span, "there is no module around this one for `super` to mean")
            }
        };
        report.push(problem);
    }

    fn unknown(
        &self,
        from: ModuleId,
        name: &Name,
        (space, noun): (Space, &str),
        container: Option<Entity>,
        report: &mut Report,
    ) {
        let (scope, declarations, text) = (&self.scope, &self.module.declarations, &*name.text);
        let noun = match space {
            Space::Module => "module",
            Space::Type => "type",
            Space::Value => noun,
        };
        let at = |message: String| Problem::new(name.span, message);
        let (problem, known): (_, Vec<&str>) = match container {
            None => {
                let known =
                    [from, ModuleId::PRELUDE].into_iter().flat_map(|module| scope.names(module, space));
                let problem = at(format!("unknown {noun} `{text}`"));
                let help = format!("declare it with `mod {text};` or `mod {text} {{ .. }}`");
                (if space == Space::Module { problem.help(help) } else { problem }, report.affordable(known))
            }
            Some(Entity::Module(module)) => {
                let which = match &**scope.path(module) {
                    _ if module == ModuleId::PRELUDE => "the prelude".to_owned(),
                    "" => "the outermost module".to_owned(),
                    path => format!("the module `{path}`"),
                };
                let spaces = [Space::Value, Space::Type, Space::Module].into_iter();
                let known =
                    spaces.flat_map(|space| scope.names(module, space)).filter(|known| *known != text);
                (at(format!("{which} has no {noun} `{text}`")), report.affordable(known))
            }
            Some(owner) if name.is_upper() => {
                let constructors = self.type_of(owner).map(|id| &declarations.types[id.index()].constructors);
                let known =
                    constructors.into_iter().flatten().map(|id| &*declarations.constructors[id.index()].name);
                (
                    at(format!("`{}` has no constructor `{text}`", self.path_of(owner))),
                    report.affordable(known),
                )
            }
            Some(owner) => {
                let owner = self.path_of(owner);
                let known = scope
                    .names(ModuleId::PRELUDE, Space::Value)
                    .filter_map(|known| path_within(known, &owner));
                let help = "a type has no functions of its own: call one by its name, or through its module";
                (at(format!("there is no function `{owner}::{text}`")).help(help), report.affordable(known))
            }
        };
        let habit = instead_of_path(text).filter(|_| container.is_none() && space != Space::Value);
        match self.elsewhere(from, space, text).or(habit.map(str::to_owned)) {
            Some(help) => report.push(problem.help(help)),
            None => report.unknown(problem, text, known),
        }
    }
}
