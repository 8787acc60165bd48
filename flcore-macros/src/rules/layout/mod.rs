//! What each type of the rules is in Rust: whose it is, where it needs a `Box`, which traits it can have,
//! and whether it can be had at all.

mod keys;
mod obstacle;
mod parameters;
mod spelling;
mod standard;

use std::collections::HashMap;

use flcore::__private::components;
use flcore::types::{Declarations, Origin, Type, TypeDeclaration, TypeId, TypeKind};
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::{Error, Path, Result};

use self::obstacle::Obstacle;
use self::parameters::{Parameters, Reach, parameter};
pub(super) use self::standard::Standard;
use super::names::identifier;
use super::{Rules, all};
use crate::symbol::name_of;

/// Where the Rust type for a declared one is defined.
pub(super) enum Home {
    /// In the generated module.
    Here,
    Standard(Standard),
    /// Nowhere: the library keeps it to itself.
    Internal,
    Float,
    /// At this path, with `#[term(opaque)]`.
    Opaque(TokenStream),
    /// At this path, with the conversions.
    Host(TokenStream),
}

/// The standard traits that a type is known to have. Each level includes those before it.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Traits {
    None,
    Clone,
    /// `Debug` too.
    PartialEq,
    /// `Hash` too.
    Eq,
    /// `PartialOrd` too.
    Ord,
}

/// Each table is indexed by [`TypeId`].
pub(super) struct Layout<'a> {
    declarations: &'a Declarations,
    homes: Vec<Home>,
    /// Those in `#[host_types(..)]`, in their order.
    listed: Vec<TypeId>,
    /// The parameters that the Rust type has: Rust rejects one that no field uses.
    kept: Parameters,
    /// The parameters whose values are stored in place, and not in a list.
    in_place: Parameters,
    /// The parameters that are part of a [key](keys).
    ordered: Parameters,
    /// The same for types.
    keys: Vec<bool>,
    /// Types with the same number store each other in place.
    cycles: Vec<usize>,
    traits: Vec<Traits>,
    obstacles: Vec<Option<Obstacle>>,
}

impl<'a> Layout<'a> {
    pub(super) fn new(rules: Rules<'a>, host_types: &[Path]) -> Result<Self> {
        let declarations = &*rules.program.rules().declarations;
        let (homes, listed) = homes(rules, host_types)?;
        let count = homes.len();
        let graph = |reach: Reach<'_>| -> Vec<Vec<usize>> {
            let mentions = |id| fields(declarations, id).flat_map(|field| reach.declared(field));
            (0..count).map(|index| mentions(TypeId::new(index)).map(TypeId::index).collect()).collect()
        };
        let mentions = graph(Reach::Written);
        let groups = components(&mentions);
        let is_table = |home: &Home| matches!(home, Home::Standard(Standard::Map | Standard::Set));
        let kept = Parameters::new(
            declarations,
            &homes,
            &groups,
            |_, _| true,
            |known, field| Reach::Stored(known).parameters(field).collect(),
        );
        let in_place = Parameters::new(
            declarations,
            &homes,
            &groups,
            |home, _| !is_table(home),
            |known, field| Reach::InPlace(known).parameters(field).collect(),
        );
        let ordered = Parameters::new(
            declarations,
            &homes,
            &groups,
            |home, position| is_table(home) && position == 0,
            |known, field| keys::key_parts(&kept, known, field).filter_map(parameter).collect(),
        );
        let mut cycles = vec![0; count];
        for (number, cycle) in components(&graph(Reach::InPlace(&in_place))).iter().enumerate() {
            cycle.iter().for_each(|&member| cycles[member] = number);
        }
        let (keys, traits, obstacles) = (Vec::new(), vec![Traits::Ord; count], vec![None; count]);
        let mut layout =
            Self { declarations, homes, listed, kept, in_place, ordered, keys, cycles, traits, obstacles };
        layout.keys = layout.find_keys(super::border_types(rules.program));
        // The types of a group mention each other, so they share their fate.
        for group in &groups {
            let traits = group.iter().map(|&member| layout.own_traits(member, &mentions[member])).min();
            group.iter().for_each(|&member| layout.traits[member] = traits.unwrap_or(Traits::None));
            let obstacle = group.iter().find_map(|&member| layout.own_obstacle(TypeId::new(member), group));
            group.iter().for_each(|&member| layout.obstacles[member] = obstacle.clone());
        }
        Ok(layout)
    }

    fn own_traits(&self, index: usize, mentions: &[usize]) -> Traits {
        match self.homes[index] {
            Home::Here => {
                let mut parts = fields(self.declarations, TypeId::new(index))
                    .flat_map(|field| Reach::Written.parts(field));
                let most =
                    if parts.any(|(part, _)| *part == Type::Float) { Traits::PartialEq } else { Traits::Ord };
                mentions.iter().map(|&other| self.traits[other]).fold(most, Traits::min)
            }
            Home::Standard(Standard::Json) => Traits::Eq,
            Home::Standard(_) | Home::Internal => Traits::Ord,
            Home::Float => Traits::PartialEq,
            Home::Opaque(_) => Traits::Clone,
            Home::Host(_) => Traits::None,
        }
    }

    pub(super) fn home(&self, id: TypeId) -> &Home {
        &self.homes[id.index()]
    }

    pub(super) fn listed(&self) -> &[TypeId] {
        &self.listed
    }

    /// Those that it gets unasked. Only a key is `Ord`, so that the user can order any other type.
    pub(super) fn traits(&self, id: TypeId) -> Traits {
        self.traits[id.index()].min(if self.keys[id.index()] { Traits::Ord } else { Traits::Eq })
    }

    /// Those of a type's parameters, or of its arguments, that the Rust type has.
    pub(super) fn kept<'t, T>(&'t self, id: TypeId, all: &'t [T]) -> impl Iterator<Item = &'t T> {
        self.kept.select(id, all)
    }

    /// The type parameters that the Rust type for `ty` mentions.
    pub(super) fn parameters_of<'t>(&'t self, ty: &'t Type) -> impl Iterator<Item = usize> + 't {
        Reach::Stored(&self.kept).parameters(ty)
    }

    /// `ty`, and the types that the Rust type for it mentions.
    pub(super) fn parts_of<'t>(&'t self, ty: &'t Type) -> impl Iterator<Item = &'t Type> {
        Reach::Stored(&self.kept).parts(ty).map(|(part, _)| part)
    }
}

/// The types of the fields of all constructors.
fn fields(declarations: &Declarations, id: TypeId) -> impl Iterator<Item = &Type> {
    let constructors = declarations.types[id.index()].constructors.iter();
    constructors.flat_map(|constructor| &declarations.constructors[constructor.index()].fields)
}

fn homes(rules: Rules<'_>, host_types: &[Path]) -> Result<(Vec<Home>, Vec<TypeId>)> {
    let types = &rules.program.rules().declarations.types;
    let mut homes: Vec<Home> = types.iter().map(|declared| usual_home(rules, declared)).collect();
    let own = types.iter().enumerate().filter(|(_, declared)| declared.origin == Origin::Program);
    let mut unclaimed: HashMap<&str, Option<usize>> =
        own.map(|(index, own)| (&*own.name, Some(index))).collect();
    let listed = all(host_types.iter().map(|path| {
        let name = path.segments.last().map(|last| name_of(&last.ident)).unwrap_or_default();
        let index = match unclaimed.get_mut(&*name).map(Option::take) {
            Some(Some(index)) => index,
            Some(None) => return Err(Error::new_spanned(path, format!("`{name}` is listed twice"))),
            None => {
                let help = "declare it there too, with the same constructors and fields";
                return Err(Error::new_spanned(
                    path,
                    format!("the rules declare no type `{name}`\nhelp: {help}"),
                ));
            }
        };
        let home = if types[index].kind == TypeKind::Extern { Home::Opaque } else { Home::Host };
        homes[index] = home(from_inside(path));
        Ok(TypeId::new(index))
    }))?;
    Ok((homes, listed))
}

fn usual_home(rules: Rules<'_>, declared: &TypeDeclaration) -> Home {
    match (declared.origin, declared.kind, &*declared.name) {
        (origin, _, name) if origin != Origin::Program => {
            Standard::named(name).map_or(Home::Internal, Home::Standard)
        }
        (_, _, "f32" | "f64") => Home::Float,
        (_, TypeKind::Extern, name) if name != "Self" => {
            let span = rules.sources.blaming(declared.span);
            let name = identifier(name, span);
            Home::Opaque(quote_spanned!(span=> super::#name))
        }
        _ => Home::Here,
    }
}

/// A path that was written outside the module, as it is written inside.
fn from_inside(path: &Path) -> TokenStream {
    let (first, rest) = (&path.segments[0].ident, path.segments.iter().skip(1));
    if path.leading_colon.is_some() || first == "crate" || first == "$crate" {
        quote!(#path)
    } else if first == "self" {
        quote_spanned!(first.span()=> super #(::#rest)*)
    } else {
        quote_spanned!(first.span()=> super::#path)
    }
}
