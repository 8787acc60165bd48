//! Expressions of a given type. Each can stand as an operand, so operators come in parentheses.

use super::pattern::Pattern;
use super::types::{Type, commas, construct};
use super::{Features as F, Generator, Signature};

/// Writes an expression of a type with parts of a depth, if the scope has what that form needs.
type Form = fn(&mut Generator, &Type, usize) -> Option<String>;

impl Generator {
    pub(super) fn expr(&mut self, ty: &Type, depth: usize) -> String {
        let Some(depth) = depth.checked_sub(1) else { return self.leaf(ty) };
        let [is_int, is_float, is_bool] =
            [Type::Int, Type::Float, Type::Bool].map(|other| usize::from(*ty == other));
        let is_list = usize::from(matches!(ty, Type::List(_)));
        let forms: [(usize, Form); 29] = [
            (6, |this, ty, _| this.variable(ty)),
            (12, Self::construction),
            (20, Self::call),
            (20, Self::recursion),
            (6 * self.weight(F::CHOICE), Self::choice),
            (6 * self.weight(F::CONDITIONALS), Self::conditional),
            (5 * self.weight(F::MATCH), Self::first_match),
            (4 * self.weight(F::NARROW), Self::narrow),
            (6, Self::block),
            (12 * self.weight(F::HIGHER_ORDER), Self::application),
            (4 * self.weight(F::STRUCTS), Self::field),
            (8 * self.weight(F::PRELUDE), Self::prelude_call),
            (4 * self.weight(F::UNIFICATION), Self::solution),
            (4 * self.weight(F::UNIFICATION | F::WAITING), Self::coroutine),
            (self.weight(F::ENDLESS), |this, ty, depth| {
                Some(format!("first({}, forever())", this.expr(ty, depth)))
            }),
            (self.weight(F::FAIL), |this, _, _| this.random.percent(60).then(|| "fail()".into())),
            (40 * is_int * self.weight(F::ARITHMETIC), Self::arithmetic),
            (30 * is_bool * self.weight(F::COMPARISONS), Self::comparison),
            (15 * is_bool, Self::connective),
            (5 * is_bool * self.weight(F::UNIFICATION), |this, _, depth| Some(this.equation(depth))),
            (8 * is_list * self.weight(F::VALUES), Self::values),
            (20 * is_list * self.weight(F::APPEND), |this, ty, depth| Some(this.binary(ty, "++", depth))),
            (40 * is_float, Self::float_arithmetic),
            (8 * self.weight(F::FLOATS | F::ARITHMETIC), Self::cast),
            (3 * self.weight(F::RUST_PATTERNS | F::MATCH), Self::if_let),
            (4 * self.weight(F::RUST_ITEMS), Self::constant),
            (2 * self.weight(F::RUST_ITEMS | F::PATTERN_LOCALS), Self::position),
            (10 * self.weight(F::RUST_ITEMS | F::STRUCTS), Self::update),
            (3 * self.weight(F::RUST_ITEMS | F::HIGHER_ORDER), Self::constructor_call),
        ];
        loop {
            if let Some(text) = self.random.weighted(&forms)(self, ty, depth) {
                return text;
            }
        }
    }

    fn leaf(&mut self, ty: &Type) -> String {
        let recursion = self.random.percent(35).then(|| self.recursion(ty, 0)).flatten();
        let variable = recursion.or_else(|| self.random.percent(85).then(|| self.variable(ty)).flatten());
        variable.unwrap_or_else(|| match ty.is_algebraic() && self.sometimes(F::UNIFICATION, 3) {
            true => "_".into(),
            false => self.value(ty, 2),
        })
    }

    /// A variable in scope, more likely a recent one.
    pub(super) fn variable(&mut self, ty: &Type) -> Option<String> {
        let fitting = self.scope.iter().filter(|variable| variable.1 == *ty);
        let names: Vec<(usize, String)> = (1..).zip(fitting.map(|variable| variable.0.clone())).collect();
        (!names.is_empty()).then(|| self.random.weighted(&names))
    }

    /// A type of data, most likely that of a variable in scope.
    pub(super) fn type_at_hand(&mut self) -> Type {
        let known =
            (!self.scope.is_empty() && self.random.percent(80)).then(|| self.random.pick(&self.scope).1);
        known.filter(|ty| !ty.is_function()).unwrap_or_else(|| self.data_type())
    }

    pub(super) fn exprs(&mut self, types: &[Type], depth: usize) -> Vec<String> {
        types.iter().map(|ty| self.expr(ty, depth)).collect()
    }

    pub(super) fn binary(&mut self, ty: &Type, operator: &str, depth: usize) -> String {
        format!("({} {operator} {})", self.expr(ty, depth), self.expr(ty, depth))
    }

    pub(super) fn condition(&mut self, depth: usize) -> String {
        let compares = depth < 2 && self.sometimes(F::COMPARISONS, 70);
        let comparison = compares.then(|| self.comparison(&Type::Bool, 0)).flatten();
        comparison.unwrap_or_else(|| self.expr(&Type::Bool, depth))
    }

    fn construction(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if let Type::Function(parameters, result) = ty {
            return Some(self.lambda(parameters, result, depth + 1));
        }
        let (name, fields) = self.constructors(ty).pop()?;
        if fields.is_empty() {
            return self.random.percent(30).then(|| self.value(ty, 0));
        }
        Some(construct(&name, &self.exprs(&fields, depth)))
    }

    pub(super) fn lambda(&mut self, parameters: &[Type], result: &Type, depth: usize) -> String {
        let named =
            self.functions.iter().rfind(|other| other.parameters == parameters && other.result == *result);
        if let Some(name) = named.map(|function| function.name.clone()).filter(|_| self.random.percent(60)) {
            return name;
        }
        self.scoped(|this| {
            let names = commas(parameters.iter().map(|ty| this.parameter(ty)));
            format!("(|{names}| {})", this.expr(result, depth))
        })
    }

    fn call(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let fitting: Vec<Signature> =
            self.functions.iter().filter(|other| other.result == *ty).cloned().collect();
        let function = (!fitting.is_empty()).then(|| self.random.pick(&fitting))?;
        Some(format!("{}({})", function.name, commas(self.exprs(&function.parameters, depth))))
    }

    fn recursion(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let may_recurse = self.recursions > 0 && !self.smaller.is_empty();
        let function = self.current.clone().filter(|function| may_recurse && function.result == *ty)?;
        self.recursions -= 1;
        let mut arguments = vec![self.random.pick(&self.smaller)];
        arguments.extend(self.exprs(&function.parameters[1..], depth));
        Some(format!("{}({})", function.name, commas(arguments)))
    }

    fn application(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let results = self.functions.iter().map(|function| &function.result);
        let known =
            self.scope.iter().map(|variable| &variable.1).chain(results).find_map(|other| match other {
                Type::Function(parameters, result) if **result == *ty => Some(parameters.clone()),
                _ => None,
            });
        let parameters = known
            .or_else(|| (!ty.is_function() && self.random.percent(20)).then(|| vec![self.data_type()]))?;
        let function = self.expr(&Type::Function(parameters.clone(), Box::new(ty.clone())), depth);
        Some(format!("({function})({})", commas(self.exprs(&parameters, depth))))
    }

    fn choice(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let alternatives = vec![ty.clone(); self.random.pick(&[2, 2, 2, 3])];
        Some(format!("({})", self.exprs(&alternatives, depth).join(" ? ")))
    }

    fn conditional(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let test = self.condition(depth);
        Some(format!("(if ({test}) {{ {} }} else {{ {} }})", self.expr(ty, depth), self.expr(ty, depth)))
    }

    fn arms(&mut self, subject: &Type, ty: &Type, depth: usize, may_guard: bool) -> Vec<String> {
        let splits = self.random.pick(&[1, 1, 2, 3]);
        let rows = self.rows(std::slice::from_ref(subject), splits);
        let arm = |this: &mut Self, pattern: &Pattern| {
            let mut pattern = if may_guard { this.bind_with_ranges(pattern) } else { this.bind(pattern) };
            if may_guard && this.sometimes(F::GUARDS, 25) {
                pattern += &format!(" if {}", this.condition(depth));
            }
            format!("{pattern} => {}", this.expr(ty, depth))
        };
        rows.iter().map(|row| self.scoped(|this| arm(this, &row[0]))).collect()
    }

    fn first_match(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let subject = self.type_at_hand();
        let mut arms = Vec::new();
        for _ in 0..=self.random.below(2) {
            if subject.is_algebraic() {
                arms.extend(self.arms(&subject, ty, depth, true).into_iter().take(2));
            } else {
                let pattern = self.sometimes(F::RUST_PATTERNS, 50).then(|| self.range(&subject)).flatten();
                let pattern = pattern.unwrap_or_else(|| self.value(&subject, 0));
                arms.push(format!("{pattern} => {}", self.expr(ty, depth)));
            }
        }
        if !self.sometimes(F::PARTIAL, 10) {
            arms.push(format!("_ => {}", self.expr(ty, depth)));
        }
        Some(format!("(match ({}) {{ {} }})", self.expr(&subject, depth), commas(arms)))
    }

    fn if_let(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let subject = self.type_at_hand();
        let (value, cases) = (self.expr(&subject, depth), self.cases(&subject));
        let case = self.random.pick(&cases);
        let (pattern, then) = self.scoped(|this| (this.bind_with_ranges(&case), this.expr(ty, depth)));
        Some(format!("(if let {pattern} = ({value}) {{ {then} }} else {{ {} }})", self.expr(ty, depth)))
    }

    fn narrow(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let subject = self.type_at_hand();
        Some(format!(
            "(narrow ({}) {{ {} }})",
            self.expr(&subject, depth),
            commas(self.arms(&subject, ty, depth, false))
        ))
    }

    /// `pattern = expr`, whose variables stay in scope.
    pub(super) fn local(&mut self, depth: usize) -> Option<String> {
        if self.sometimes(F::PATTERN_LOCALS, 40) {
            let refutable = self.sometimes(F::PARTIAL, 25);
            let ty = self.type_where(if refutable {
                Type::is_recursive
            } else {
                |ty| matches!(ty, Type::Pair(_))
            });
            let (value, pattern) = (self.expr(&ty, depth), self.cases(&ty).pop()?);
            return Some(format!("{} = {value}", self.bind(&pattern)));
        }
        let ty = match self.current.clone().filter(|_| self.random.percent(40)) {
            Some(function) => function.result,
            None => self.any_type(),
        };
        let value = self.has(F::LOCALS).then(|| self.expr(&ty, depth))?;
        Some(format!("{} = {value}", self.declare(&ty)))
    }

    fn block(&mut self, ty: &Type, depth: usize) -> Option<String> {
        self.scoped(|this| Some(format!("({{ let {}; {} }})", this.local(depth)?, this.expr(ty, depth))))
    }

    fn field(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let name = match ty {
            Type::Nat => "count",
            Type::Bool => "flag",
            _ => return None,
        };
        Some(format!("({}).{name}", self.expr(&Type::Record, depth)))
    }

    fn arithmetic(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if self.sometimes(F::BUILTINS, 25) {
            let name = self.random.pick(&["pow", "rem_euclid", "bit_and", "bit_or", "bit_xor", "shl", "shr"]);
            let (left, is_safe) = (self.expr(ty, depth), name.starts_with("bit"));
            return Some(match is_safe || self.sometimes(F::ERRORS, 50) {
                true => format!("{name}({left}, {})", self.expr(ty, depth)),
                false => format!("({name}({left}, {}) % 1009)", self.random.pick(&[1, 2])),
            });
        }
        let operator = self.random.pick(&["+", "+", "+", "-", "-", "*", "/", "%"]);
        let divides = matches!(operator, "/" | "%");
        Some(if self.random.percent(5) {
            format!("(-({}))", self.expr(ty, depth))
        } else if self.sometimes(F::ERRORS, if divides { 40 } else { 70 }) {
            self.binary(ty, operator, depth)
        } else if divides || (operator != "*" && self.random.percent(40)) {
            format!("({} {operator} {})", self.expr(ty, depth), self.random.pick(&[1, 1, 2, 3, -2]))
        } else {
            format!("({} % 1009)", self.binary(ty, operator, depth))
        })
    }

    fn comparison(&mut self, _: &Type, depth: usize) -> Option<String> {
        let (operands, operator) =
            (self.type_at_hand(), self.random.pick(&["==", "==", "!=", "<", "<=", ">", ">="]));
        Some(self.binary(&operands, operator, depth))
    }

    fn connective(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let operator = self.random.pick(&["&&", "||", "!", "&"]);
        self.has(if operator == "&" { F::WAITING } else { F::CONDITIONALS }).then(|| match operator {
            "!" => format!("(!{})", self.expr(ty, depth)),
            _ => self.binary(ty, operator, depth),
        })
    }

    fn values(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let Type::List(item) = ty else { return None };
        let inner = self.searched(|this| {
            let choice = this.sometimes(F::CHOICE, 50).then(|| this.choice(item, depth)).flatten();
            choice.unwrap_or_else(|| this.expr(item, depth + 1))
        });
        Some(format!("values({inner})"))
    }

    /// Writes what an inner search is to run.
    pub(super) fn searched<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        // It is left open whether `values` uses a variable that only dead code mentions.
        let features = self.features;
        self.features =
            features - F::LOCALS - F::PATTERN_LOCALS - F::HIGHER_ORDER - F::MATCH - F::NARROW - F::RUST_ITEMS;
        let written = write(self);
        self.features = features;
        written
    }
}
