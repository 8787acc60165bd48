//! The grammar of modules, paths and `use`. A module's items are listed after it, so nesting needs no
//! recursion.

use std::sync::Arc;

use super::MOST_PROBLEMS;
use super::ast::{Body, Import, Item, ItemKind, Name, Path, Preface, Start};
use super::parser::{Abandoned, BRACES, Parsed, Parser};
use super::token::Kind;
use crate::ir::types::join_path;
use crate::source::{Problem, Span, budget};

/// The most modules that may be inside each other. Each item's name holds all of theirs.
pub(crate) const MAX_NESTING: usize = 32;

/// The problem of a module that is inside [`MAX_NESTING`] others.
pub(crate) fn too_nested(span: Span) -> Problem {
    Problem::new(span, format!("this module is nested too deeply: the limit is {MAX_NESTING} levels"))
}

impl Parser<'_> {
    /// The items of a source that is the module at `path`.
    pub(super) fn items(&mut self, path: &Arc<str>) -> Vec<Item> {
        let (mut items, mut module, mut outer) = (Vec::new(), path.clone(), Vec::new());
        while self.peek() != Kind::End && !self.needs_room && self.problems.len() <= MOST_PROBLEMS {
            if self.at_end_of_module() {
                self.bump();
                self.modules.pop();
                module = outer.pop().unwrap_or_default();
                continue;
            }
            let start = self.position;
            let (preface, kind) =
                self.item().unwrap_or_else(|Abandoned| (Preface::default(), self.skip_item(start)));
            let item = Item { module: module.clone(), preface, kind };
            if let ItemKind::Module(name, Body::Inline) = &item.kind {
                if !budget::hold(module.len()) {
                    break;
                }
                self.modules.push(self.previous().span);
                let inner = join_path(&module, &name.text);
                outer.push(std::mem::replace(&mut module, inner));
            }
            items.push(item);
        }
        if let (Some(&opening), Kind::End) = (self.modules.last(), self.peek()) {
            _ = self.close(opening, Kind::CloseBrace, "");
        }
        items
    }

    pub(super) fn at_end_of_module(&self) -> bool {
        self.peek() == Kind::CloseBrace && !self.modules.is_empty()
    }

    /// `mod name;`, or `mod name {`.
    pub(super) fn module(&mut self) -> Parsed<ItemKind> {
        self.bump();
        let name = self.name_of(Kind::Lower, "the name of a module")?;
        if matches!(&*name.text, "crate" | "self" | "super") {
            let problem =
                Problem::new(name.span, format!("`{}` starts a path, so it cannot name a module", name.text));
            return self.fail(problem.help("choose another name"));
        } else if self.peek() != Kind::OpenBrace {
            self.end_item()?;
            return Ok(ItemKind::Module(name, Body::Elsewhere));
        } else if self.modules.len() == MAX_NESTING {
            return self.fail(too_nested(name.span));
        }
        self.bump();
        Ok(ItemKind::Module(name, Body::Inline))
    }

    pub(super) fn at_path(&self) -> bool {
        matches!(
            (self.peek(), self.token(1).kind),
            (Kind::Upper | Kind::ColonColon, _) | (Kind::Lower, Kind::ColonColon)
        )
    }

    pub(super) fn path(&mut self) -> Parsed<Box<Path>> {
        let (start, mut qualifiers) = (self.start_of_path(), Vec::new());
        loop {
            let name = self.segment()?;
            if !self.eat(Kind::ColonColon) {
                return Ok(Box::new(Path { start, qualifiers, name }));
            }
            qualifiers.push(name);
        }
    }

    fn start_of_path(&mut self) -> Start {
        if self.eat(Kind::ColonColon) { Start::Outside } else { Start::Here }
    }

    fn segment(&mut self) -> Parsed<Name> {
        if matches!(self.peek(), Kind::Lower | Kind::Upper) {
            Ok(self.name())
        } else {
            self.expected("a name")
        }
    }

    pub(super) fn at_use(&self) -> bool {
        self.token(1).kind != Kind::OpenParen && self.written() == "use"
    }

    pub(super) fn imports(&mut self, public: bool) -> Parsed<Vec<Import>> {
        self.bump();
        let (start, mut imports) = (self.start_of_path(), Vec::new());
        self.use_tree(&[], &mut |qualifiers, name, given| {
            imports.push(Import { public, path: Path { start, qualifiers, name }, name: given });
        })?;
        self.end_item()?;
        Ok(imports)
    }

    /// Gives `leaf` the qualifiers and the last name of each path, and the name that it is to have.
    fn use_tree(
        &mut self,
        prefix: &[Name],
        leaf: &mut dyn FnMut(Vec<Name>, Name, Option<Name>),
    ) -> Parsed<()> {
        if !budget::hold(size_of_val(prefix) + size_of::<Import>()) {
            return Err(Abandoned);
        }
        let mut path = prefix.to_vec();
        loop {
            if self.peek() == Kind::OpenBrace {
                return self
                    .nested(|parser| parser.separated(BRACES, |parser| parser.use_tree(&path, leaf)))
                    .map(drop);
            } else if self.peek() == Kind::Star
                && let Some(last) = path.pop()
            {
                self.bump();
                leaf(path, last, None);
                return Ok(());
            }
            let name = self.segment()?;
            if self.eat(Kind::ColonColon) {
                path.push(name);
                continue;
            }
            let name = path.pop_if(|_| &*name.text == "self").unwrap_or(name);
            let given = if self.written() == "as" { self.new_name(&name)? } else { name.clone() };
            leaf(path, name, Some(given));
            return Ok(());
        }
    }

    /// What follows `as`. The case of a name says what it can be, so that stays.
    fn new_name(&mut self, old: &Name) -> Parsed<Name> {
        self.bump();
        let case = if old.is_upper() { Kind::Upper } else { Kind::Lower };
        self.name_of(case, &format!("a new name for `{}`", old.text))
    }
}
