//! Types that are declared from their Rust definitions. Like rules from data, they join the parsed items as
//! syntax, and are never text.

use std::collections::HashSet;

use indexmap::IndexMap;

use crate::convert::description::{Comparison, Declaration, Difference, Part, Shape, Side};
use crate::front::syntax::ast::{
    Field, Fields, Item, ItemKind, Name, Node, Path, Preface, Start, Type, TypeForm, TypeItem, Variant,
};
use crate::front::syntax::{is_function_name, is_type_name};
use crate::ir::types::parts::with_parts;
use crate::ir::types::{Declarations, MAX_ARITY, Origin, TypeId, TypeKind};
use crate::source::{Problem, Span};

const BUILT_IN: [&str; 5] = ["i64", "bool", "char", "f64", "String"];

#[derive(Clone, Default)]
pub(super) struct HostTypes {
    /// The different Rust types of each name.
    by_name: IndexMap<&'static str, Vec<&'static Declaration>>,
    /// The types of the language that they mention.
    standard: HashSet<&'static str>,
}

impl HostTypes {
    pub fn is_empty(&self) -> bool {
        self.by_name.is_empty()
    }

    /// Adds each derived type that `shape` leads to.
    pub fn add(&mut self, shape: Shape) {
        let mut pending = vec![shape];
        while let Some(shape) = pending.pop() {
            match shape {
                Shape::Named(name, arguments, declaration) => {
                    pending.extend(arguments);
                    let Some(declaration) = declaration.map(|get| get()) else {
                        self.standard.insert(name);
                        continue;
                    };
                    let namesakes = self.by_name.entry(name).or_default();
                    if !namesakes.contains(&declaration) {
                        namesakes.push(declaration);
                        pending.extend(declaration.shapes.iter().rev());
                    }
                }
                Shape::List(item) => pending.push(*item),
                Shape::Tuple(parts) => pending.extend(parts),
                Shape::Parameter(_) | Shape::Unknown => {}
            }
        }
    }

    /// Adds to `items` the types that they do not declare already.
    pub fn append_to(&self, items: &mut Vec<Item>, problems: &mut Vec<Problem>) {
        let written = items.iter().filter(|item| matches!(item.kind, ItemKind::Type(_)));
        let written: HashSet<_> = written.filter_map(|item| Some(item.name()?.text.clone())).collect();
        for (&name, namesakes) in self.by_name.iter().filter(|(name, _)| !written.contains(**name)) {
            let before = problems.len();
            problems.extend(self.clash(namesakes).into_iter().chain(obstacles(namesakes[0])));
            let kind = if problems.len() == before {
                ItemKind::Type(syntax(namesakes[0]))
            } else {
                let constructors = namesakes[0].parts.iter().filter_map(|part| match *part {
                    Part::Constructor { name, .. } => Some(name),
                    _ => None,
                });
                ItemKind::Broken(constructors.chain([name]).map(Into::into).collect())
            };
            items.push(Item { module: Default::default(), preface: Preface::default(), kind });
        }
    }

    /// Terms know a type only by its name, so one name cannot stand for two declarations.
    fn clash(&self, namesakes: &[&Declaration]) -> Option<Problem> {
        let first @ Declaration { name, module, .. } = namesakes[0];
        let rival = match namesakes.iter().find(|other| !is_alike(first, other)) {
            Some(other) => format!("`{}::{name}`", other.module),
            None if self.standard.contains(name) || BUILT_IN.contains(name) => {
                format!("the standard `{name}`")
            }
            None => return None,
        };
        let message =
            format!("the Rust type `{module}::{name}` and {rival} would have one name in the rules");
        Some(Problem::new(Span::NOWHERE, message).help("rename one of them"))
    }

    /// Where the declarations in the sources differ from the Rust types of their names.
    pub fn drift(&self, declarations: &Declarations) -> Vec<Problem> {
        let mut problems = Vec::new();
        for (index, declared) in declarations.types.iter().enumerate() {
            let is_written = declared.origin == Origin::Program && declared.span != Span::NOWHERE;
            let Some(namesakes) = self.by_name.get(&*declared.name).filter(|_| is_written) else { continue };
            with_parts(declarations, TypeId::new(index), |rules, places| {
                namesakes.iter().for_each(|rust| problems.extend(differences(rust, rules, places)));
            });
        }
        problems
    }
}

fn differences(rust: &Declaration, rules: &[Part<'_>], places: &[Span]) -> Vec<Problem> {
    let mut comparison = Comparison::new(rust, rules);
    let problems = std::iter::from_fn(|| comparison.next_difference()).map(|Difference { side, part }| {
        let (part, place) = match side {
            Side::Rust => (rust.parts[part], places[0]),
            Side::Rules => (rules[part], places[part]),
        };
        let help =
            format!("make the declaration agree with `{}::{}`, or leave it out", rust.module, rust.name);
        Problem::new(place, part.drift(rust.name, side)).help(help)
    });
    problems.collect()
}

/// Whether both give the same declaration, however Rust writes their fields.
fn is_alike(a: &Declaration, b: &Declaration) -> bool {
    let bare = |part: &Part<'static>| match *part {
        Part::Field { constructor, name, .. } => Part::Field { constructor, name, ty: "" },
        other => other,
    };
    a.shapes == b.shapes && a.parts.iter().map(bare).eq(b.parts.iter().map(bare))
}

/// What keeps the rules from having this declaration.
fn obstacles(declaration: &Declaration) -> Vec<Problem> {
    let Declaration { name: owner, parts, shapes, .. } = *declaration;
    let problem = |fault: String, help: &str| {
        Problem::new(Span::NOWHERE, format!("cannot declare the Rust type `{owner}`: {fault}")).help(help)
    };
    let upper = |name: &&str| {
        let help = "in the rules, the name of a type or a constructor starts with an upper-case letter";
        (!is_type_name(name)).then(|| problem(format!("it uses the name `{name}`"), help))
    };
    let by_hand = format!("declare `{owner}` in the text of the rules");
    let (mut problems, mut count) = (Vec::from_iter(upper(&owner)), 0);
    for (index, part) in parts.iter().enumerate() {
        count = if let Part::Field { .. } = part { count + 1 } else { 0 };
        match *part {
            Part::Enum(generics) | Part::Struct(generics) => {
                problems.extend(generics.iter().filter_map(upper));
                let fault = "a type parameter has a bound other than the standard traits";
                problems.extend(shapes.is_empty().then(|| problem(fault.to_owned(), &by_hand)));
            }
            Part::Opaque => {}
            Part::Constructor { name, .. } => problems.extend(upper(&name).filter(|_| name != owner)),
            Part::Field { constructor, .. } if count == MAX_ARITY + 1 => {
                let fault = format!("`{constructor}` has more than {MAX_ARITY} fields");
                problems.push(problem(fault, "gather some of them in a struct"));
            }
            Part::Field { name, .. } if !is_function_name(name) && name.parse() != Ok(count - 1) => {
                let help = "in the rules, the name of a field does not start with an upper-case letter";
                problems.push(problem(format!("it uses the name `{name}`"), help));
            }
            Part::Field { constructor, name, ty } if shapes.get(index) == Some(&Shape::Unknown) => {
                let fault = format!("`{ty}`, the type of `{constructor}.{name}`, does not describe itself");
                problems.push(problem(fault, &format!("derive the conversions for that type, or {by_hand}")));
            }
            Part::Field { .. } => {}
        }
    }
    problems
}

fn name(text: &str) -> Name {
    Name { text: text.into(), span: Span::NOWHERE }
}

/// `declaration` has no [`obstacles`].
fn syntax(declaration: &Declaration) -> TypeItem {
    let (kind, generics) = match *declaration.parts {
        [Part::Struct(generics), ..] => (TypeKind::Struct, generics),
        [Part::Enum(generics), ..] => (TypeKind::Enum, generics),
        _ => (TypeKind::Extern, &[][..]),
    };
    let mut variants: Vec<Variant> = Vec::new();
    for (part, shape) in declaration.parts.iter().zip(declaration.shapes) {
        let field = || Field { preface: Preface::default(), ty: type_syntax(shape, generics) };
        match (*part, variants.last_mut().map(|variant| &mut variant.fields)) {
            (Part::Constructor { name: text, has_braces }, _) => {
                let fields =
                    if has_braces { Fields::Named(Vec::new()) } else { Fields::Positional(Vec::new()) };
                variants.push(Variant { preface: Preface::default(), name: name(text), fields });
            }
            (Part::Field { name: text, .. }, Some(Fields::Named(fields))) => {
                fields.push((name(text), field()))
            }
            (Part::Field { .. }, Some(Fields::Positional(fields))) => fields.push(field()),
            _ => {}
        }
    }
    let generics = generics.iter().copied().map(name).collect();
    TypeItem { kind, name: name(declaration.name), generics, variants }
}

/// The Rust compiler's own limit on recursion bounds this one.
fn type_syntax(shape: &Shape, generics: &[&str]) -> Type {
    let each = |shapes: &[Shape]| shapes.iter().map(|shape| type_syntax(shape, generics)).collect();
    let named = |text, arguments| {
        TypeForm::Named(
            Box::new(Path { start: Start::Here, qualifiers: Vec::new(), name: name(text) }),
            arguments,
        )
    };
    let form = match *shape {
        Shape::Named("f32", ..) => named("f64", Vec::new()),
        Shape::Named(text, arguments, _) => named(text, each(arguments)),
        Shape::List(item) => TypeForm::List(Box::new(type_syntax(item, generics))),
        Shape::Tuple(parts) => TypeForm::Tuple(each(parts)),
        Shape::Parameter(index) => named(generics[index], Vec::new()),
        Shape::Unknown => unreachable!("such a field is an obstacle"),
    };
    Node::new(form, Span::NOWHERE)
}
