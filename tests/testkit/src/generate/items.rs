//! Aliases, constants and modules, and the expressions that go with tuple structs.

use super::types::Type;
use super::{Features as F, Generator};

impl Generator {
    /// An alias, and some constants. They are data, so that nothing in them chooses.
    pub(super) fn items(&mut self) -> String {
        if !self.has(F::RUST_ITEMS) {
            return String::new();
        }
        let mut text = String::from("type Same<T> = T;\n");
        for number in 0..1 + self.random.below(2) {
            let ty = self.data_type();
            text += &format!("const C{number}: Same<{ty}> = {};\n", self.value(&ty, 3));
            self.constants.push((format!("C{number}"), ty));
        }
        text
    }

    pub(super) fn constant(&mut self, ty: &Type, _: usize) -> Option<String> {
        self.constants.iter().rfind(|constant| constant.1 == *ty).map(|constant| constant.0.clone())
    }

    /// `function`, the newest one, perhaps in a module from which it is imported.
    pub(super) fn in_module(&mut self, function: String) -> String {
        if !self.sometimes(F::MODULES, 35) {
            return function;
        }
        let name = &self.functions[self.functions.len() - 1].name;
        let function = function.replacen(&format!("fn {name}("), &format!("pub fn {name}("), 1);
        let import = if self.random.percent(50) { name } else { "*" };
        format!("\nuse in_{name}::{import};\nmod in_{name} {{\nuse super::*;\n{function}}}\n")
    }

    /// A position of a tuple or a tuple struct, whose type a pattern settles.
    pub(super) fn position(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let (whole, outline, position) = match ty {
            Type::Color | Type::Nat if self.has(F::STRUCTS) => {
                (Type::Tagged, "Tagged(_, _)", usize::from(*ty == Type::Nat))
            }
            _ if ty.is_function() => return None,
            _ => (Type::Pair(Box::new([self.data_type(), ty.clone()])), "(_, _)", 1),
        };
        Some(format!(
            "({{ let whole = {}; let {outline} = whole; whole.{position} }})",
            self.expr(&whole, depth)
        ))
    }

    pub(super) fn update(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let (name, field) = self.random.pick(&[("count", Type::Nat), ("flag", Type::Bool)]);
        (*ty == Type::Record)
            .then(|| format!("Record {{ {name}: {}, ..{} }}", self.expr(&field, depth), self.expr(ty, depth)))
    }

    /// A constructor that is called as a function value.
    pub(super) fn constructor_call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let (name, fields) =
            self.constructors(ty).pop().filter(|_| matches!(ty, Type::Nat | Type::Tree | Type::Tagged))?;
        Some(format!("({name})({})", self.exprs(&fields, depth).join(", ")))
    }
}
