//! Prints types, their declarations and signatures.

use std::sync::Arc;

use super::Printer;
use super::names::{Case, Namespace, legal, written};
use crate::ir::flat::Function;
use crate::ir::types::{ConstructorId, Type, TypeId, TypeKind};

/// An enum with more variants has each on a line of its own.
const MOST_INLINE_VARIANTS: usize = 6;

impl<'a> Printer<'a> {
    pub(super) fn declaration(&mut self, id: TypeId) {
        let declared = &self.names.declarations.types[id.index()];
        if declared.strict {
            self.mark("#[strict]");
        }
        self.text.push(match declared.kind {
            TypeKind::Enum => "enum ",
            TypeKind::Struct => "struct ",
            TypeKind::Extern => "extern type ",
        });
        self.text.push(&self.names.of_type(self.here, id));
        let generics = self.generics(&declared.generics);
        let variant = |this: &mut Self, &constructor: &ConstructorId| {
            this.text.push(this.names.variant(constructor));
            this.field_types(constructor, &generics);
        };
        match (declared.kind, &declared.constructors[..]) {
            (TypeKind::Extern, _) => self.text.push(";"),
            (TypeKind::Struct, &[constructor]) => {
                self.field_types(constructor, &generics);
                let has_braces =
                    self.names.declarations.constructors[constructor.index()].field_names.is_some();
                self.text.push(if has_braces { "" } else { ";" });
            }
            (_, []) => self.text.push(" {}"),
            (_, few) if few.len() <= MOST_INLINE_VARIANTS => self.enclosed([" { ", " }"], few, variant),
            (_, many) => {
                self.text.push(" {");
                self.text.indent += 1;
                for constructor in many {
                    self.text.line();
                    variant(self, constructor);
                    self.text.push(",");
                }
                self.text.indent -= 1;
                self.text.line();
                self.text.push("}");
            }
        }
    }

    /// Prints an attribute on a line of its own.
    pub(super) fn mark(&mut self, mark: &str) {
        self.text.push(mark);
        self.text.line();
    }

    fn field_types(&mut self, id: ConstructorId, generics: &[String]) {
        let fields = &self.names.declarations.constructors[id.index()].fields;
        self.fields(id, fields, |this, field| this.ty(field, generics));
    }

    /// What follows the name of a declared constructor: `items` as its fields.
    pub(super) fn fields<T>(
        &mut self,
        id: ConstructorId,
        items: &'a [T],
        mut print: impl FnMut(&mut Self, &'a T),
    ) {
        match &self.names.declarations.constructors[id.index()].field_names {
            None if items.is_empty() => {}
            None => self.enclosed(["(", ")"], items, print),
            Some(_) if items.is_empty() => self.text.push(" {}"),
            Some(names) => self.enclosed([" { ", " }"], names.iter().zip(items), |this, (name, item)| {
                this.text.push(&written(name.to_string()));
                this.text.push(": ");
                print(this, item);
            }),
        }
    }

    pub(super) fn signature(&mut self, name: &str, function: &'a Function) {
        self.text.push(if function.attributes.external { "extern fn " } else { "fn " });
        self.text.push(name);
        let generics = self.generics(&function.signature.generics);
        self.function_type(&function.signature.parameters, &function.signature.result, &generics);
        self.text.push(";");
    }

    /// Prints type parameters under names that hide no type, and returns those.
    fn generics(&mut self, wishes: &[Arc<str>]) -> Vec<String> {
        let mut namespace = Namespace::default();
        let name = |wish: &Arc<str>| loop {
            let name = namespace.take(legal(wish, Case::Upper));
            if !self.names.is_type(self.here, &name) {
                return name;
            }
        };
        let generics: Vec<String> = wishes.iter().map(name).collect();
        if !generics.is_empty() {
            self.enclosed(["<", ">"], &generics, |this, name| this.text.push(name));
        }
        generics
    }

    fn function_type(&mut self, parameters: &'a [Type], result: &'a Type, generics: &[String]) {
        self.enclosed(["(", ")"], parameters, |this, parameter| this.ty(parameter, generics));
        self.text.push(" -> ");
        self.ty(result, generics);
    }

    pub(super) fn ty(&mut self, ty: &'a Type, generics: &[String]) {
        let part = |this: &mut Self, part: &'a Type| this.ty(part, generics);
        match ty {
            Type::Int => self.text.push("i64"),
            Type::Float => self.text.push("f64"),
            Type::Bool => self.text.push("bool"),
            Type::Char => self.text.push("char"),
            Type::List(item) if **item == Type::Char => self.text.push("String"),
            Type::List(item) => self.enclosed(["[", "]"], [&**item], part),
            Type::Tuple(parts) => self.tuple(parts, part),
            Type::Function(parameters, result) => {
                self.text.push("fn");
                self.function_type(parameters, result, generics);
            }
            Type::Named(id, arguments) => {
                self.text.push(&self.names.of_type(self.here, *id));
                if !arguments.is_empty() {
                    self.enclosed(["<", ">"], arguments.iter(), part);
                }
            }
            Type::Parameter(index) => {
                self.text.push(generics.get(*index as usize).map_or("_", String::as_str))
            }
        }
    }
}
