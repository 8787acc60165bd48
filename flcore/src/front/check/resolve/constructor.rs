//! Finds the constructor that a path means, and puts its fields in their declared order.

use super::Resolver;
use crate::front::check::report::miscount;
use crate::front::syntax::ast::{Fields, Name, Path, Rest};
use crate::ir::types::{Constructor, ConstructorId};
use crate::source::{Problem, Span, budget};

/// The most fields that a message lists.
const SHOWN: usize = 8;

impl Resolver<'_> {
    /// The constructor and its fields, of which those that `rest` leaves out are `None`. Every field
    /// is resolved, in the order written, even if the whole is mistaken.
    pub(super) fn construct<Written, Resolved>(
        &mut self,
        (path, fields, rest): (&Path, &Fields<Written>, Rest),
        span: Span,
        mut resolve: impl FnMut(&mut Self, &Written) -> Resolved,
    ) -> Option<(ConstructorId, Vec<Option<Resolved>>)> {
        let values: Vec<_> = fields.iter().map(|field| Some(resolve(self, field))).collect();
        let id = self.constructor(path, matches!(fields, Fields::Named(_)))?;
        let declared = &self.checked.module.declarations.constructors[id.index()];
        if !budget::spend(declared.fields.len()) {
            return None;
        }
        let name = &declared.name;
        let message = match (fields, &declared.field_names) {
            (Fields::Named(fields), Some(_)) => {
                let names = fields.iter().map(|(name, _)| name);
                return Some((id, self.arrange(id, names.zip(values), rest, path.span())?));
            }
            (Fields::Named(fields), None) if fields.is_empty() && rest == Rest::Ignored => {
                return Some((id, declared.fields.iter().map(|_| None).collect()));
            }
            (Fields::Named(_), None) => format!("`{name}` has no named fields"),
            (Fields::Positional(_), Some(_)) => format!("`{name}` has named fields, which go in braces"),
            (Fields::Positional(_), None) if values.len() == declared.fields.len() => {
                return Some((id, values));
            }
            (Fields::Positional(_), None) => {
                miscount(&format!("`{name}`"), "argument", declared.fields.len(), values.len())
            }
        };
        self.report.push(Problem::new(span, message).help(format!("write `{}`", outline(declared))));
        None
    }

    fn arrange<'n, T>(
        &mut self,
        id: ConstructorId,
        given: impl Iterator<Item = (&'n Name, Option<T>)>,
        rest: Rest,
        span: Span,
    ) -> Option<Vec<Option<T>>> {
        let declared = &self.checked.module.declarations.constructors[id.index()];
        let names = declared.field_names.as_deref().unwrap_or_default();
        let mut slots: Vec<Option<T>> = names.iter().map(|_| None).collect();
        let before = self.report.count();
        for (name, value) in given {
            let text = &name.text;
            match self.checked.scope.field_position(id, text) {
                Some(position) if slots[position].is_none() => slots[position] = value,
                Some(_) => {
                    self.report.push(Problem::new(name.span, format!("the field `{text}` is given twice")))
                }
                None => {
                    let problem =
                        Problem::new(name.span, format!("`{}` has no field `{text}`", declared.name));
                    let problem = problem.help(format!("write `{}`", outline(declared)));
                    self.report.unknown(problem, text, names.iter().map(|known| &**known));
                }
            }
        }
        if self.report.count() > before {
            return None;
        }
        let missing = names.iter().zip(&slots).filter(|(_, slot)| slot.is_none() && rest == Rest::Listed);
        let missing: Vec<String> = missing.take(SHOWN + 1).map(|(name, _)| format!("`{name}`")).collect();
        if missing.is_empty() {
            return Some(slots);
        }
        let noun = if missing.len() == 1 { "field" } else { "fields" };
        let problem =
            Problem::new(span, format!("this `{}` lacks the {noun} {}", declared.name, abridged(missing)));
        self.report
            .push(problem.help("give every field; only a pattern may leave some out, by ending in `..`"));
        None
    }

    fn constructor(&mut self, path: &Path, braces: bool) -> Option<ConstructorId> {
        let (scope, declarations) = (&self.checked.scope, &*self.checked.module.declarations);
        let name = &*path.name.text;
        if path.owner.iter().chain([&path.name]).any(|name| self.report.doubts(&name.text)) {
            return None;
        }
        if let Some(owner) = &path.owner {
            return self.qualified(owner, &path.name);
        }
        // A struct and a variant may share a name, as in `Leaf(Leaf { .. })`.
        let problem = match (scope.structure(declarations, name), scope.variants(name)) {
            (Some(structure), variants) if braces || variants.is_empty() => return Some(structure),
            (_, [only]) => return Some(*only),
            (_, [first, second, ..]) => {
                let [first, second] = [first, second].map(|id| {
                    let owner = declarations.constructors[id.index()].owner;
                    owner.map_or("", |owner| &declarations.types[owner.index()].name)
                });
                Problem::new(
                    path.span(),
                    format!("`{name}` is ambiguous: both `{first}` and `{second}` have it"),
                )
                .help(format!("write `{first}::{name}` or `{second}::{name}`"))
            }
            _ if scope.types.contains_key(name) => {
                Problem::new(path.span(), format!("`{name}` is a type, not a constructor"))
                    .help("write one of its constructors")
            }
            _ => {
                let problem = Problem::new(path.span(), format!("unknown constructor `{name}`"))
                    .help("declare it in an `enum`; a variable starts with a lower-case letter");
                let known = declarations.constructors.iter().map(|constructor| &*constructor.name);
                self.report.unknown(problem, name, known);
                return None;
            }
        };
        self.report.push(problem);
        None
    }

    fn qualified(&mut self, owner: &Name, name: &Name) -> Option<ConstructorId> {
        let (scope, declarations) = (&self.checked.scope, &*self.checked.module.declarations);
        let Some(&id) = scope.types.get(&owner.text) else {
            let problem = Problem::new(owner.span, format!("unknown type `{}`", owner.text));
            self.report.unknown(problem, &owner.text, scope.types.keys().map(|known| &**known));
            return None;
        };
        let found = scope.constructor_of(declarations, id, &name.text);
        if found.is_none() {
            let problem =
                Problem::new(name.span, format!("`{}` has no constructor `{}`", owner.text, name.text));
            let known = declarations.types[id.index()].constructors.iter();
            self.report.unknown(
                problem,
                &name.text,
                known.map(|id| &*declarations.constructors[id.index()].name),
            );
        }
        found
    }
}

/// `Leaf`, `Node(_, _)` or `Point { x, y }`.
fn outline(constructor: &Constructor) -> String {
    let name = &constructor.name;
    match &constructor.field_names {
        Some(names) => format!("{name} {{ {} }}", abridged(names.iter().map(ToString::to_string))),
        None if constructor.fields.is_empty() => name.to_string(),
        None => format!("{name}({})", abridged(constructor.fields.iter().map(|_| "_".to_owned()))),
    }
}

fn abridged(parts: impl IntoIterator<Item = String>) -> String {
    let mut parts = parts.into_iter();
    let mut shown: Vec<String> = parts.by_ref().take(SHOWN).collect();
    shown.extend(parts.next().map(|_| "...".to_owned()));
    shown.join(", ")
}
