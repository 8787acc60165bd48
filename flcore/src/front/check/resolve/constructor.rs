//! Finds the constructor or the constant that a path means, and puts its fields in their declared order.

use super::{Resolver, build};
use crate::front::check::report::miscount;
use crate::front::check::scope::{Entity, Miss, ModuleId, Space, struct_constructor};
use crate::front::syntax::ast::{self, Fields, Name, Path, Rest, Start};
use crate::ir::rules::{Expr, ExprKind, FunctionId, Local, Pattern, PatternKind};
use crate::ir::types::{Constructor, ConstructorId, Origin, TypeKind};
use crate::source::{Problem, Span, budget};

/// The most fields that a message lists.
const SHOWN: usize = 8;

/// What a path with an upper-case name means as a value.
#[derive(Clone, Copy)]
pub(super) enum Named {
    Constructor(ConstructorId),
    Constant(FunctionId),
}

impl Resolver<'_> {
    /// The constructor and its fields, of which those that `rest` leaves out are `None`. Every field
    /// is resolved, in the order written, even if the whole is mistaken.
    pub(super) fn construct<'w, Written, Resolved>(
        &mut self,
        named: Option<Named>,
        (path, fields, rest): (&Path, &'w Fields<Written>, Rest),
        span: Span,
        mut resolve: impl FnMut(&mut Self, &'w Written) -> Resolved,
    ) -> Option<(ConstructorId, Vec<Option<Resolved>>)> {
        let values: Vec<_> = fields.iter().map(|field| Some(resolve(self, field))).collect();
        let Named::Constructor(id) = named? else {
            let problem = Problem::new(span, format!("`{path}` is a constant, not a constructor"));
            self.report.push(problem.help(format!("write `{path}` alone")));
            return None;
        };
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
        self.report.push(problem.help(
            "give every field, or take the others from a value with `..base`; a pattern may end in `..`",
        ));
        None
    }

    /// A path with an upper-case name and nothing after it: a constant, or a constructor as a value or a
    /// function.
    pub(super) fn constant(&mut self, path: &Path, span: Span) -> ExprKind {
        let named = self.named(path, false);
        let count = match named {
            Some(Named::Constant(id)) => return ExprKind::Call(id, Vec::new()),
            Some(Named::Constructor(id)) => {
                let declared = &self.checked.module.declarations.constructors[id.index()];
                if declared.field_names.is_none() { declared.fields.len() } else { 0 }
            }
            None => 0,
        };
        let parameters = Fields::Positional((0..count).map(|_| self.new_variable(&"x".into())).collect());
        let built = self
            .construct(named, (path, &parameters, Rest::Listed), span, |_, &it| build::variable(it, span));
        let Some((id, fields)) = built else { return ExprKind::Fail };
        let kind = ExprKind::Construct(id, fields.into_iter().flatten().collect());
        if count == 0 {
            kind
        } else {
            build::closure(parameters.iter().copied().collect(), Expr { kind, span }).kind
        }
    }

    /// `Name { fields, ..base }`. Like any field, those of `base` are read only when they are needed.
    pub(super) fn update(
        &mut self,
        path: &Path,
        fields: &Fields<ast::Expr>,
        base: &ast::Expr,
        span: Span,
    ) -> ExprKind {
        let named = self.named(path, true);
        let (built, base) =
            (self.construct(named, (path, fields, Rest::Ignored), span, Self::expr), self.expr(base));
        let Some((id, given)) = built else { return ExprKind::Fail };
        let declarations = &self.checked.module.declarations;
        let declared = &declarations.constructors[id.index()];
        if declared.owner.is_none_or(|owner| declarations.types[owner.index()].kind != TypeKind::Struct) {
            let problem = Problem::new(
                base.span,
                format!("`{path}` is not a struct, so it cannot take fields from a value"),
            );
            self.report.push(problem.help("take the value apart with a pattern, and give every field"));
            return ExprKind::Fail;
        }
        let field = |(position, given): (usize, Option<Expr>)| match given {
            Some(value) => (Pattern { kind: PatternKind::Wildcard, span }, value),
            None => {
                let name =
                    declared.field_names.as_ref().map_or_else(|| "x".into(), |names| names[position].clone());
                let variable = self.new_variable(&name);
                (build::binder(variable, base.span), build::variable(variable, base.span))
            }
        };
        let (patterns, values) = given.into_iter().enumerate().map(field).unzip();
        let pattern = Pattern { kind: PatternKind::Construct(id, patterns), span: base.span };
        ExprKind::Block(
            vec![Local::Let(pattern, base)],
            Box::new(Expr { kind: ExprKind::Construct(id, values), span }),
        )
    }

    /// What `path` means in front of `braces` or without them. A mistake is reported.
    pub(super) fn named(&mut self, path: &Path, braces: bool) -> Option<Named> {
        if path.names().any(|name| self.report.doubts(&name.text)) {
            return None;
        }
        let miss = match self.constructor(path, braces) {
            Ok(Entity::Variant(id)) => return Some(Named::Constructor(id)),
            Ok(Entity::Function(id)) => {
                self.callees.push(id);
                return Some(Named::Constant(id));
            }
            Ok(_) => {
                let problem = Problem::new(path.span(), format!("`{path}` is a type, not a constructor"));
                self.report.push(problem.help("write one of its constructors"));
                return None;
            }
            Err(miss) => miss,
        };
        let (checked, name) = (self.checked, &*path.name.text);
        match miss {
            Miss::Unknown(_, Space::Value, None)
                if checked.elsewhere(self.module, Space::Value, name).is_none() =>
            {
                let problem = Problem::new(path.span(), format!("unknown constructor `{name}`"));
                if let Some(help) = checked.elsewhere(self.module, Space::Type, name) {
                    self.report.push(problem.help(help));
                    return None;
                }
                let problem =
                    problem.help("declare it in an `enum`; a variable starts with a lower-case letter");
                let known =
                    checked.module.declarations.constructors.iter().map(|constructor| &*constructor.name);
                let own = checked
                    .scope
                    .names(self.module, Space::Value)
                    .filter(|it| it.starts_with(char::is_uppercase));
                self.report.unknown(problem, name, known.chain(own));
            }
            miss => checked.explain(self.module, &miss, "constructor", self.report),
        }
        None
    }

    /// A struct and a variant may share a name, as in `Leaf(Leaf { .. })`. The struct is meant if its form
    /// fits, unless it is the prelude's and the other is not.
    fn constructor<'p>(&self, path: &'p Path, braces: bool) -> Result<Entity, Miss<'p>> {
        let (checked, declarations) = (self.checked, &*self.checked.module.declarations);
        let value = self.find(path, Space::Value);
        let ty = self.find(path, Space::Type);
        let structure =
            ty.as_ref().ok().and_then(|&ty| struct_constructor(declarations, checked.type_of(ty)?));
        let is_own = |space| match path.bare() {
            Some(name) if self.module != ModuleId::PRELUDE => {
                matches!(checked.member(self.module, self.module, space, &name.text), Ok(Some(_)))
            }
            _ => true,
        };
        let fits = |id: ConstructorId| declarations.constructors[id.index()].field_names.is_some() == braces;
        match (structure, value) {
            (Some(id), Err(Miss::Unknown(..))) => Ok(Entity::Variant(id)),
            (Some(id), _) if fits(id) && (is_own(Space::Type) || !is_own(Space::Value)) => {
                Ok(Entity::Variant(id))
            }
            (_, Err(miss @ Miss::Unknown(..))) if path.start == Start::Host => {
                self.anywhere(path).ok_or(miss)
            }
            (_, Err(miss @ Miss::Unknown(..))) => match ty {
                Err(Miss::Unknown(..)) => Err(miss),
                other => other,
            },
            (_, value) => value,
        }
    }

    /// The only constructor of the program that the host can mean, which knows no modules.
    fn anywhere(&self, path: &Path) -> Option<Entity> {
        let declarations = &self.checked.module.declarations;
        let mut fitting = self.checked.scope.namesakes(&path.name.text).iter().filter(|id| {
            let owner =
                declarations.constructors[id.index()].owner.map(|owner| &declarations.types[owner.index()]);
            owner.is_some_and(|owner| {
                owner.origin == Origin::Program
                    && path.qualifiers.iter().all(|given| given.text == owner.name)
            })
        });
        fitting.next().filter(|_| fitting.next().is_none()).copied().map(Entity::Variant)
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
