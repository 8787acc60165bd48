//! Why a type of the rules may have no form in Rust.

use flcore::Span;
use flcore::rules::Function;
use flcore::types::{Type, TypeId};
use syn::Result;

use super::parameters::Reach;
use super::{Home, Layout, fields};
use crate::rules::Rules;
use crate::rules::names::is_reserved;

/// The standard traits and the conversions end at tuples of this size.
const MAX_TUPLE: usize = 12;

/// Well within the Rust compiler's own recursion limit. It also bounds the recursion that spells a type.
const MAX_NESTING: usize = 32;

#[derive(Clone)]
pub(in crate::rules) struct Obstacle {
    /// Follows "it" or the name of a type.
    fault: String,
    help: &'static str,
    /// The declared type that has the fault.
    within: Option<(String, Span)>,
}

impl Obstacle {
    fn new(fault: impl Into<String>, help: &'static str) -> Self {
        Self { fault: fault.into(), help, within: None }
    }

    fn reserved(mut names: impl Iterator<Item = impl AsRef<str>>) -> Option<Self> {
        let name = names.find(|name| is_reserved(name.as_ref()))?;
        Some(Self::new(
            format!("uses the name `{}`, which Rust reserves", name.as_ref()),
            "choose another name",
        ))
    }

    /// The error at `place`, where `consequence` follows from this.
    pub(in crate::rules) fn error(&self, rules: Rules<'_>, place: Span, consequence: &str) -> syn::Error {
        match &self.within {
            Some((name, span)) if *span != place => {
                let cause = Some((*span, &*format!("`{name}` is declared here")));
                rules.error(place, &format!("{consequence}: `{name}` {}", self.fault), cause, self.help)
            }
            _ => rules.error(place, &format!("{consequence}: it {}", self.fault), None, self.help),
        }
    }
}

impl Layout<'_> {
    pub(in crate::rules) fn obstacle(&self, id: TypeId) -> Option<&Obstacle> {
        self.obstacles[id.index()].as_ref()
    }

    /// Checks that Rust can write the signature of `function`.
    pub(in crate::rules) fn admit(
        &self,
        rules: Rules<'_>,
        function: &Function,
        consequence: &str,
    ) -> Result<()> {
        let signature = &function.signature;
        let names = signature.generics.iter().map(|name| &**name).chain(function.name.split("::"));
        let mut types = signature.parameters.iter().chain([&signature.result]);
        let obstacle = Obstacle::reserved(names).or_else(|| types.find_map(|ty| self.obstacle_in(ty)));
        obstacle.map_or(Ok(()), |obstacle| Err(obstacle.error(rules, function.span, consequence)))
    }

    /// Whether Rust can write `ty` where there are no type parameters.
    pub(in crate::rules) fn is_closed(&self, ty: &Type) -> bool {
        self.can_spell(ty) && self.parameters_of(ty).next().is_none()
    }

    pub(in crate::rules) fn can_spell(&self, ty: &Type) -> bool {
        self.obstacle_in(ty).is_none()
    }

    fn obstacle_in(&self, ty: &Type) -> Option<Obstacle> {
        let obstacle = Reach::Stored(&self.kept).parts(ty).find_map(|(part, depth)| match part {
            _ if depth > MAX_NESTING => Some(Obstacle::new(
                format!("has a type that is nested more than {MAX_NESTING} levels deep"),
                "declare a struct for an inner part",
            )),
            Type::Function(..) => Some(Obstacle::new(
                "uses a function type, and only data passes between rules and Rust",
                "pass an enum that says which function is meant, or call Rust through an `extern fn`",
            )),
            Type::Tuple(parts) if parts.len() > MAX_TUPLE => Some(Obstacle::new(
                format!("uses a tuple of more than {MAX_TUPLE} items"),
                "declare a struct",
            )),
            Type::Named(id, _) if matches!(self.home(*id), Home::Internal) => Some(Obstacle::new(
                format!(
                    "uses the library's `{}`, which Rust does not have",
                    self.declarations.types[id.index()].name
                ),
                "declare a type of your own",
            )),
            Type::Named(id, _) => self.obstacle(*id).cloned(),
            _ => None,
        });
        obstacle.or_else(|| {
            self.has_unordered_key(ty).then(|| {
                Obstacle::new(
                    "uses a map or a set with a float or `Json` in its key, which Rust cannot order",
                    "pass a list of its contents",
                )
            })
        })
    }

    /// `group` is sorted, and holds the types that mention `id` and that it mentions in turn.
    pub(super) fn own_obstacle(&self, id: TypeId, group: &[usize]) -> Option<Obstacle> {
        if !matches!(self.home(id), Home::Here) {
            return None;
        }
        let declared = &self.declarations.types[id.index()];
        let constructors = declared.constructors.iter().map(|id| &self.declarations.constructors[id.index()]);
        let inner = constructors.flat_map(|each| each.field_names.iter().flatten().chain([&each.name]));
        let mut obstacle = Obstacle::reserved(inner.chain(&declared.generics).chain([&declared.name]))
            .or_else(|| {
                fields(self.declarations, id)
                    .find_map(|field| self.obstacle_in(field).or(self.growth(field, group)))
            })?;
        obstacle.within.get_or_insert_with(|| (declared.name.to_string(), declared.span));
        Some(obstacle)
    }

    /// Rust makes code for each instance of a type, and `Nest<(T, T)>` in `Nest<T>` has no last one.
    fn growth(&self, field: &Type, group: &[usize]) -> Option<Obstacle> {
        let wraps =
            |argument| !matches!(argument, &Type::Parameter(_)) && self.parameters_of(argument).count() > 0;
        let grows = Reach::Stored(&self.kept).parts(field).any(|(part, _)| {
            matches!(part, Type::Named(id, arguments)
                if group.binary_search(&id.index()).is_ok() && self.kept(*id, arguments).any(wraps))
        });
        grows.then(|| {
            Obstacle::new(
                "contains itself with ever larger type arguments",
                "convert it to a list in the rules",
            )
        })
    }
}
