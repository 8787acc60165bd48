//! How deep each form of syntax is, once it has become [rules](crate::rules).

use super::ast::{
    ExprKind, Form, Item, ItemKind, Local, Node, Pattern, PatternKind, Rest, Rule, Signature, TypeForm,
};

fn deepest<'a, K: Form + 'a>(nodes: impl IntoIterator<Item = &'a Node<K>>) -> usize {
    nodes.into_iter().map(Node::depth).max().unwrap_or(0)
}

fn added<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> usize {
    patterns.into_iter().map(|pattern| usize::from(pattern.added)).sum()
}

fn deepest_local(locals: &[Local]) -> usize {
    let depths = locals.iter().map(|local| match local {
        Local::Let(pattern, value) => pattern.depth().max(value.depth()) + added([pattern]),
        Local::Free(_) => 0,
    });
    depths.max().unwrap_or(0)
}

impl Item {
    /// The depth of its deepest type, pattern or expression.
    pub(crate) fn depth(&self) -> usize {
        match &self.kind {
            ItemKind::Type(item) => {
                deepest(item.variants.iter().flat_map(|variant| variant.fields.iter()).map(|field| &field.ty))
            }
            ItemKind::Signature(signature) => signature.depth(),
            ItemKind::Rule(rule) => rule.depth(),
            ItemKind::Constant(constant) => constant.0.depth().max(constant.1.depth()),
            ItemKind::Alias(alias) => alias.ty.depth(),
            ItemKind::Module(..) | ItemKind::Use(_) | ItemKind::Broken(_) => 0,
        }
    }
}

impl Signature {
    fn depth(&self) -> usize {
        deepest(&self.parameters).max(self.result.depth())
    }
}

impl Rule {
    fn depth(&self) -> usize {
        let inside = deepest(self.guard.iter().chain([&self.body])).max(deepest_local(&self.locals));
        inside.max(deepest(&self.patterns)) + added(&self.patterns)
    }
}

impl Form for TypeForm {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Named(_, parts) | Self::Tuple(parts) => deepest(parts),
            Self::List(item) => item.depth(),
            Self::Function(parameters, result) => deepest(parameters).max(result.depth()),
        }
    }
}

impl Form for PatternKind {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Wildcard | Self::Var(_) | Self::Literal(_) | Self::Bool(_) => 0,
            Self::Text(text) => text.chars().count(),
            Self::Construct(_, fields, rest) => {
                deepest(fields.iter()).max(usize::from(*rest == Rest::Ignored))
            }
            Self::Range(..) => 1,
            Self::Tuple(_) | Self::Or(_) | Self::Bind(..) | Self::Call(..) => deepest(self.parts()),
            // Each item lies one cell deeper than the one before it.
            Self::List(items, tail) => {
                let end = tail.as_deref().map_or(1, Node::depth);
                items.iter().rev().fold(end, |rest, item| rest.max(item.depth()) + 1) - 1
            }
        }
    }

    fn added_levels(&self) -> usize {
        /// A range is the worst: a conjunction, and a `match` for what is tested after it.
        const LEVELS: usize = 3;
        match self {
            Self::Or(sides) => LEVELS + sides.iter().map(|side| added([side])).max().unwrap_or(0),
            Self::Range(..) | Self::Bind(..) | Self::Call(..) => LEVELS + added(self.parts()),
            _ => added(self.parts()),
        }
    }
}

impl Form for ExprKind {
    fn inner_depth(&self) -> usize {
        match self {
            Self::Name(_) | Self::Fresh | Self::Literal(_) | Self::Bool(_) => 0,
            Self::Text(_) => 1,
            Self::Path(_) => 0,
            Self::Construct(_, fields) => deepest(fields.iter()),
            Self::Update(_, fields, base) => (deepest(fields.iter()) + 1).max(base.depth()),
            Self::Lambda(parameters, body) => {
                let is_name =
                    |each: &Pattern| matches!(each.kind, PatternKind::Var(_) | PatternKind::Wildcard);
                let matching = usize::from(!parameters.iter().all(is_name)) + added(parameters);
                deepest(parameters).max(body.depth()) + matching
            }
            Self::Tuple(parts) | Self::Choice(parts) => deepest(parts),
            Self::List(items, tail) => deepest(items.iter().chain(tail.as_deref())),
            Self::Field(inner, _) | Self::Cast(inner, _) | Self::Not(inner) | Self::Negate(inner) => {
                inner.depth()
            }
            Self::Call(callee, arguments) => callee.depth().max(deepest(arguments)),
            Self::Binary(_, operands) => deepest(&**operands),
            Self::If(parts) => deepest(&**parts),
            Self::Match(subject, arms) | Self::Narrow(subject, arms) => arms
                .iter()
                .map(|arm| {
                    arm.pattern.depth().max(deepest(arm.guard.iter().chain([&arm.body])))
                        + added([&arm.pattern])
                })
                .fold(subject.depth(), usize::max),
            Self::Block(locals, body) => deepest_local(locals).max(body.depth()),
        }
    }
}
