//! The doc comments, derives and aliases of a program, which mean nothing to it but are kept for generated
//! Rust.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::front::syntax::ast::{Name, Preface};
use crate::ir::rules::FunctionId;
use crate::ir::types::{ConstructorId, Type, TypeId};
use crate::source::Span;

/// The doc comments and derives of a program. Each doc comment is the text of one `#[doc = ".."]`.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Annotations {
    docs: BTreeMap<Subject, Vec<String>>,
    derives: BTreeMap<TypeId, Vec<(Arc<str>, Span)>>,
    pub(super) aliases: Vec<Alias>,
    modules: Vec<(Arc<str>, Span, Vec<String>)>,
    pub(super) exports: Vec<Export>,
}

/// A `pub use`: its module, the name that it gives unless it ends in `*`, the path of its item, and its place.
type Export = (Arc<str>, Option<Arc<str>>, Arc<str>, Span);

/// `type Name<generics> = ty;`. No checked type mentions it.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Alias {
    /// Its name, after the path of its module.
    pub path: Arc<str>,
    /// The names of its type parameters.
    pub generics: Vec<Arc<str>>,
    /// What it stands for.
    pub ty: Type,
    /// Its doc comments.
    pub docs: Vec<String>,
    /// The place of its name.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Subject {
    Type(TypeId),
    Variant(ConstructorId),
    Field(ConstructorId, usize),
    Function(FunctionId),
}

impl Annotations {
    /// The doc comments of a type.
    pub fn type_docs(&self, id: TypeId) -> &[String] {
        self.docs(Subject::Type(id))
    }

    /// The doc comments of a variant of an enum.
    pub fn variant_docs(&self, id: ConstructorId) -> &[String] {
        self.docs(Subject::Variant(id))
    }

    /// The doc comments of a field, named or not.
    pub fn field_docs(&self, id: ConstructorId, position: usize) -> &[String] {
        self.docs(Subject::Field(id, position))
    }

    /// The doc comments of a function's signature, or else of its first rule.
    pub fn function_docs(&self, id: FunctionId) -> &[String] {
        self.docs(Subject::Function(id))
    }

    /// The paths that a type derives, such as `serde::Serialize`, each with its place.
    pub fn derives(&self, id: TypeId) -> &[(Arc<str>, Span)] {
        self.derives.get(&id).map_or(&[], Vec::as_slice)
    }

    /// The aliases, the prelude's included.
    pub fn aliases(&self) -> &[Alias] {
        &self.aliases
    }

    /// The path, the place and the doc comments of each module, after those of the module around it.
    pub fn modules(&self) -> &[(Arc<str>, Span, Vec<String>)] {
        &self.modules
    }

    /// Each `pub use` of an item of the program.
    pub fn exports(&self) -> &[Export] {
        &self.exports
    }

    pub(super) fn add_module(&mut self, path: &Arc<str>, span: Span, preface: &Preface) {
        self.modules.push((path.clone(), span, preface.docs.clone()));
    }

    fn docs(&self, subject: Subject) -> &[String] {
        self.docs.get(&subject).map_or(&[], Vec::as_slice)
    }

    /// Keeps the first doc comments that are given for `subject`.
    pub(super) fn document(&mut self, subject: Subject, preface: &Preface) {
        if !preface.docs.is_empty() {
            self.docs.entry(subject).or_insert_with(|| preface.docs.clone());
        }
    }

    pub(super) fn derive(&mut self, id: TypeId, paths: &[Name]) {
        self.derives.entry(id).or_default().extend(paths.iter().map(|path| (path.text.clone(), path.span)));
    }
}
