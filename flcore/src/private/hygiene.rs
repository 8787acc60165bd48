//! Keeps apart the variables that `macro_rules!` keeps apart, by giving them names of their own.
//!
//! As in Rust, a name means the innermost variable of that name from the same expansion, or else a function.
//! Where Rust would find neither, it means the innermost variable of that name from any expansion. The scopes
//! are those of the [checker](crate::front::check), which only ever sees the renamed text.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::embed::Program;
use crate::front::syntax;
use crate::front::syntax::ast::{
    Expr, ExprKind, Fields, Item, ItemKind, Local, Name, Node, Pattern, PatternKind, Rule,
};
use crate::source::Span;
use crate::source::depth::with_room;

/// What to write in place of tokens of `text`, by their offsets. `expansion` numbers the expansion that the
/// token at an offset comes from.
pub fn renamings(text: &str, expansion: impl Fn(usize) -> usize + Send) -> HashMap<usize, String> {
    // The checker will report the mistakes.
    let (items, _) = syntax::parse(0, text);
    let Ok(prelude) = Program::parse("") else { return HashMap::new() };
    let depth = items.iter().map(Item::depth).max().unwrap_or(0);
    let pass = move || {
        let imports =
            items.iter().flat_map(|item| if let ItemKind::Use(all) = &item.kind { &all[..] } else { &[] });
        let names =
            items.iter().filter_map(Item::name).chain(imports.filter_map(|import| import.name.as_ref()));
        let declared: HashSet<&str> = names.map(|name| &*name.text).collect();
        let is_function = |name: &str| {
            declared.contains(name) || prelude.function(name).is_some() || matches!(name, "fail" | "values")
        };
        let mut all = HashMap::new();
        for item in &items {
            let rule = match &item.kind {
                ItemKind::Rule(rule) => rule,
                ItemKind::Constant(constant) => &constant.1,
                _ => continue,
            };
            let mut walk =
                Walk { expansion: &expansion, is_function: &is_function, scopes: Scopes::default() };
            walk.rule(rule);
            all.extend(walk.scopes.renamings(text));
        }
        all
    };
    with_room(depth, pass).unwrap_or_default()
}

/// The variables of one rule that have one name and come from one expansion. They can share a new name.
type Family = (Arc<str>, usize);

#[derive(Default)]
struct Scopes {
    /// Innermost last.
    visible: Vec<Family>,
    /// The offset of each mention of a variable.
    mentions: Vec<(usize, Family)>,
    /// The names that mean a function somewhere in the rule.
    functions: HashSet<Arc<str>>,
    /// The offsets of names that are a field's too, as in `Point { x }`.
    shorthands: HashSet<usize>,
}

impl Scopes {
    /// The first family of each name keeps it, unless a function needs it.
    fn renamings(self, text: &str) -> Vec<(usize, String)> {
        let (mut taken, mut chosen, mut renamings) = (self.functions, HashMap::new(), Vec::new());
        for (offset, family) in &self.mentions {
            let old = &family.0;
            let new: &Arc<str> = chosen.entry(family).or_insert_with(|| {
                let others =
                    (1..).map(|number| format!("{old}_{number}")).filter(|name| !text.contains(name));
                let mut names = std::iter::once(old.clone()).chain(others.map(Arc::from));
                names.find(|name| taken.insert(name.clone())).expect("the numbers do not run out")
            });
            if new != old {
                let is_field = self.shorthands.contains(offset);
                renamings.push((*offset, if is_field { format!("r#{old}: {new}") } else { new.to_string() }));
            }
        }
        renamings
    }
}

struct Walk<'a> {
    expansion: &'a dyn Fn(usize) -> usize,
    is_function: &'a dyn Fn(&str) -> bool,
    scopes: Scopes,
}

impl Walk<'_> {
    fn rule(&mut self, rule: &Rule) {
        rule.patterns.iter().for_each(|pattern| self.pattern(pattern));
        self.locals(&rule.locals);
        self.exprs(rule.guard.iter().chain([&rule.body]));
    }

    fn bind(&mut self, name: &Arc<str>, span: Span) {
        let offset = span.range().start;
        let family = (name.clone(), (self.expansion)(offset));
        self.scopes.visible.push(family.clone());
        self.scopes.mentions.push((offset, family));
    }

    fn bind_all(&mut self, names: &[Name]) {
        names.iter().for_each(|name| self.bind(&name.text, name.span));
    }

    fn mention(&mut self, name: &Arc<str>, span: Span) {
        let offset = span.range().start;
        let expansion = (self.expansion)(offset);
        let mut named = self.scopes.visible.iter().rev().filter(|family| family.0 == *name);
        let own = named.clone().find(|family| family.1 == expansion);
        match own.or_else(|| named.next().filter(|_| !(self.is_function)(name))) {
            Some(family) => self.scopes.mentions.push((offset, family.clone())),
            None => _ = self.scopes.functions.insert(name.clone()),
        }
    }

    fn note_shorthands<K>(&mut self, fields: &Fields<Node<K>>) {
        if let Fields::Named(fields) = fields {
            let short = fields.iter().filter(|(name, value)| name.span == value.span);
            self.scopes.shorthands.extend(short.map(|(name, _)| name.span.range().start));
        }
    }

    fn scoped(&mut self, inside: impl FnOnce(&mut Self)) {
        let outer = self.scopes.visible.len();
        inside(self);
        self.scopes.visible.truncate(outer);
    }

    fn locals(&mut self, locals: &[Local]) {
        for local in locals {
            match local {
                Local::Let(pattern, value) => {
                    self.expr(value);
                    self.pattern(pattern);
                }
                Local::Free(names) => self.bind_all(names),
            }
        }
    }

    fn pattern(&mut self, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Var(name) => self.bind(name, pattern.span),
            PatternKind::Bind(name, _) => self.bind(&name.text, name.span),
            PatternKind::Construct(_, fields, _) => self.note_shorthands(fields),
            _ => {}
        }
        pattern.kind.parts().for_each(|part| self.pattern(part));
    }

    fn exprs<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        exprs.into_iter().for_each(|expr| self.expr(expr));
    }

    fn expr(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Fresh
            | ExprKind::Literal(_)
            | ExprKind::Bool(_)
            | ExprKind::Text(_)
            | ExprKind::Path(_) => {}
            ExprKind::Name(name) => self.mention(name, expr.span),
            ExprKind::Construct(_, fields) => {
                self.note_shorthands(fields);
                self.exprs(fields.iter());
            }
            ExprKind::Update(_, fields, base) => {
                self.note_shorthands(fields);
                self.exprs(fields.iter().chain([&**base]));
            }
            ExprKind::Tuple(parts) | ExprKind::Choice(parts) => self.exprs(parts),
            ExprKind::List(items, tail) => self.exprs(items.iter().chain(tail.as_deref())),
            ExprKind::Cast(inner, _)
            | ExprKind::Field(inner, _)
            | ExprKind::Not(inner)
            | ExprKind::Negate(inner) => self.expr(inner),
            ExprKind::Call(callee, arguments) => self.exprs([&**callee].into_iter().chain(arguments)),
            ExprKind::Binary(_, operands) => self.exprs(&**operands),
            ExprKind::If(parts) => self.exprs(&**parts),
            ExprKind::Lambda(parameters, body) => self.scoped(|this| {
                parameters.iter().for_each(|parameter| this.pattern(parameter));
                this.expr(body);
            }),
            ExprKind::Match(subject, arms) | ExprKind::Narrow(subject, arms) => {
                self.expr(subject);
                for arm in arms {
                    self.scoped(|this| {
                        this.pattern(&arm.pattern);
                        this.exprs(arm.guard.iter().chain([&arm.body]));
                    });
                }
            }
            ExprKind::Block(locals, body) => self.scoped(|this| {
                this.locals(locals);
                this.expr(body);
            }),
        }
    }
}
