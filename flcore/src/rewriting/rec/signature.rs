//! The sorts, constructors, operations and variables that a specification declares.

use std::collections::HashMap;
use std::sync::Arc;

use indexmap::IndexMap;

use super::Parsed;
use super::file::{File, Section};
use super::terms::Head;
use super::tokens::{Line, Token};
use crate::ir::rules::{Attributes, Function, FunctionId};
use crate::ir::types::{
    self, Constructor, ConstructorId, Declarations, MAX_ARITY, MAX_CONSTRUCTORS, Origin, Type,
    TypeDeclaration, TypeId, TypeKind,
};
use crate::source::{Problem, Source, Span};

/// The declaration of a constructor or an operation.
pub(super) struct Profile {
    pub(super) head: Head,
    pub(super) parameters: Vec<TypeId>,
    pub(super) result: TypeId,
    pub(super) span: Span,
}

/// The sort of each variable of one file.
pub(super) type Variables<'a> = HashMap<&'a str, TypeId>;

/// What all files declare, taken together.
#[derive(Default)]
pub(super) struct Signature<'a> {
    sorts: IndexMap<&'a str, Span>,
    pub(super) symbols: IndexMap<&'a str, Profile>,
}

pub(super) fn sort_type(sort: TypeId) -> Type {
    Type::Named(sort, Arc::new([]))
}

impl<'a> Signature<'a> {
    pub(super) fn read(files: &[File], sources: &'a [Source], problems: &mut Vec<Problem>) -> Self {
        let mut signature = Self::default();
        for file in files {
            file.read(Section::Sorts, sources, problems, |line, _| {
                line.names()
                    .iter()
                    .for_each(|sort| _ = signature.sorts.entry(sort.text).or_insert(sort.span));
                Ok(())
            });
        }
        for file in files {
            file.read(Section::Constructors, sources, problems, |line, span| {
                if signature.symbols.len() >= MAX_CONSTRUCTORS - ConstructorId::BUILT_IN {
                    let message = format!("a program may have at most {MAX_CONSTRUCTORS} constructors");
                    return Err(Problem::new(span, message).into());
                }
                signature.declare(line, Head::Constructor(ConstructorId::FALSE))
            });
        }
        // The constructors of one type need consecutive identifiers, which are known only now.
        signature.symbols.sort_by(|_, one, _, other| one.result.cmp(&other.result));
        for (index, profile) in signature.symbols.values_mut().enumerate() {
            profile.head = Head::Constructor(ConstructorId::new(ConstructorId::BUILT_IN + index));
        }
        let constructors = signature.symbols.len();
        for file in files {
            file.read(Section::Operations, sources, problems, |line, _| {
                signature
                    .declare(line, Head::Function(FunctionId::new(signature.symbols.len() - constructors)))
            });
        }
        signature
    }

    /// Reads `name : Sort .. -> Sort`.
    fn declare(&mut self, line: &mut Line<'a>, head: Head) -> Parsed<()> {
        let Token { text: name, span } = line.name("a name to declare")?;
        line.expect(":")?;
        let parameters = line.names().into_iter().map(|sort| self.sort(sort)).collect::<Parsed<Vec<_>>>()?;
        line.expect("->")?;
        let result = self.sort(line.name("the sort of the result")?)?;
        if let Some(earlier) = self.symbols.get(name) {
            let problem = Problem::new(span, format!("`{name}` is declared twice"));
            return Err(problem
                .label(earlier.span, "the other declaration")
                .help("rename one of them")
                .into());
        }
        if parameters.len() > MAX_ARITY {
            return Err(Problem::new(span, format!("`{name}` has more than {MAX_ARITY} arguments")).into());
        }
        self.symbols.insert(name, Profile { head, parameters, result, span });
        Ok(())
    }

    fn sort(&self, Token { text, span }: Token<'_>) -> Parsed<TypeId> {
        self.sorts.get_index_of(text).map(TypeId::new).ok_or_else(|| {
            let problem = Problem::new(span, format!("unknown sort `{text}`"));
            problem.help("list it under `SORTS`, or import the file that does").into()
        })
    }

    pub(super) fn sort_name(&self, sort: TypeId) -> &'a str {
        self.sorts.keys()[sort.index()]
    }

    /// Reads the lines `X Y .. : Sort` of `file`.
    pub(super) fn variables(
        &self,
        file: &File,
        sources: &'a [Source],
        problems: &mut Vec<Problem>,
    ) -> Variables<'a> {
        let mut variables = Variables::new();
        file.read(Section::Variables, sources, problems, |line, _| {
            let names = line.names();
            line.expect(":")?;
            let sort = self.sort(line.name("a sort")?)?;
            variables.extend(names.iter().map(|name| (name.text, sort)));
            Ok(())
        });
        variables
    }

    pub(super) fn declarations(&self) -> Declarations {
        let enumeration = |(&name, &span): (&&str, &Span)| TypeDeclaration {
            module: Default::default(),
            name: name.into(),
            kind: TypeKind::Enum,
            generics: Vec::new(),
            constructors: Vec::new(),
            strict: false,
            origin: Origin::Program,
            span,
        };
        let mut declarations =
            Declarations { types: self.sorts.iter().map(enumeration).collect(), ..Default::default() };
        for (&name, profile) in &self.symbols {
            let Head::Constructor(id) = profile.head else { continue };
            declarations.types[profile.result.index()].constructors.push(id);
            declarations.constructors.push(Constructor {
                name: name.into(),
                owner: Some(profile.result),
                fields: profile.parameters.iter().copied().map(sort_type).collect(),
                field_names: None,
                span: profile.span,
            });
        }
        declarations
    }

    /// The operations, with no rules yet.
    pub(super) fn functions(&self) -> Vec<Function> {
        let function = |(&name, profile): (&&str, &Profile)| Function {
            columns: Vec::new(),
            name: name.into(),
            signature: types::Signature {
                generics: Vec::new(),
                parameters: profile.parameters.iter().copied().map(sort_type).collect(),
                result: sort_type(profile.result),
            },
            attributes: Attributes::default(),
            rules: Vec::new(),
            origin: Origin::Program,
            span: profile.span,
        };
        self.symbols
            .iter()
            .filter(|(_, profile)| matches!(profile.head, Head::Function(_)))
            .map(function)
            .collect()
    }
}
