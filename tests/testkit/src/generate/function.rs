//! Functions: their signatures, and rules of each class that the language knows.

use super::pattern::{Pattern, open};
use super::types::{Type, commas};
use super::{Features, Generator, Signature};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Class {
    Sequential,
    Nondeterministic,
    Agreeing,
    Lawful,
    Confluent,
    WithDefault,
}

impl Generator {
    pub(super) fn function(&mut self) -> String {
        let class = self.random.weighted(&[
            (12, Class::Sequential),
            (3 * self.weight(Features::NONDET), Class::Nondeterministic),
            (3 * self.weight(Features::OVERLAPS), Class::Agreeing),
            (2 * self.weight(Features::LAWS), Class::Lawful),
            (self.weight(Features::OVERLAPS | Features::GUARDS | Features::COMPARISONS), Class::Confluent),
            (3 * self.weight(Features::DEFAULTS | Features::MATCH), Class::WithDefault),
        ]);
        let mut parameters: Vec<Type> = (0..=self.random.below(3)).map(|_| self.any_type()).collect();
        let mut result = self.any_type();
        if matches!(class, Class::Agreeing | Class::Lawful) {
            let has_cases = |ty: &Type| ty.is_recursive() || matches!(ty, Type::Bool | Type::Color);
            parameters = vec![self.type_where(has_cases), self.type_where(has_cases)];
            result = self.data_type();
        } else if class == Class::Confluent {
            result = self.data_type();
            parameters = vec![result.clone(); 2];
        } else if self.sometimes(Features::RECURSION, 70) {
            parameters[0] = self.type_where(Type::is_recursive);
        }
        let signature = Signature { name: format!("f{}", self.functions.len()), parameters, result };
        let Signature { name, parameters, result } = &signature;
        self.current = Some(signature.clone());
        let (mark, rules) = match class {
            Class::Sequential if self.sometimes(Features::WAITING, 20) => {
                ("#[rigid]\n", self.sequential(parameters))
            }
            Class::Sequential => ("", self.sequential(parameters)),
            Class::WithDefault => ("", self.with_default(parameters)),
            Class::Nondeterministic => {
                ("#[nondet]\n", self.sequential(parameters) + &self.sequential(parameters))
            }
            Class::Agreeing | Class::Lawful => ("", self.absorbing(&signature, class)),
            Class::Confluent => {
                ("#[confluent]\n", format!("{name}(a, b) if a <= b => b;\n{name}(a, b) if b <= a => a;\n"))
            }
        };
        let strictness = self.strictness(15);
        let text = format!("\n{strictness}{mark}fn {name}({}) -> {result};\n{rules}", commas(parameters));
        self.functions.extend(self.current.take());
        text
    }

    fn sequential(&mut self, parameters: &[Type]) -> String {
        let splits = self.random.pick(&[0, 1, 1, 1, 1, 2, 2, 3]);
        self.rows(parameters, splits).iter().map(|row| self.rules(row, true)).collect()
    }

    /// Some of the rules that there would be, and one for all else.
    fn with_default(&mut self, parameters: &[Type]) -> String {
        let splits = self.random.pick(&[1, 1, 2, 3]);
        let (rows, may_search) = (self.rows(parameters, splits), self.has(Features::VALUES | Features::LAWS));
        let mut text = String::new();
        for row in &rows[..rows.len().div_ceil(2)] {
            let rules =
                if may_search { self.searched(|this| this.rules(row, true)) } else { self.rules(row, false) };
            // Of two guards that exclude each other, one is left to the default rule.
            text.extend(rules.split_inclusive('\n').next());
        }
        text + "#[default]\n" + &self.rules(&open(parameters), false)
    }

    /// A pattern with `++` for a list of this type. The rule may apply in several ways.
    fn functional(&mut self, ty: &Type) -> Option<String> {
        let Type::List(item) = ty else { return None };
        let (front, middle) =
            (self.bind(&Pattern::Open(ty.clone())), self.bind(&Pattern::Open((**item).clone())));
        Some(match self.random.below(3) {
            0 => format!("{front} ++ [{middle}]"),
            1 => format!("append({front}, [{middle}, .._])"),
            _ => format!("{front} ++ [{middle}] ++ _ ++ [{middle}]"),
        })
    }

    /// Rules with a constructor for each argument that decides the result alone, as zero does in a product.
    fn absorbing(&mut self, function: &Signature, class: Class) -> String {
        let (name, zero) = (&function.name, self.value(&function.result, 1));
        let [mut lefts, mut rights] = [0, 1].map(|index| self.cases(&function.parameters[index]));
        let (left, right) = (lefts.remove(0), rights.remove(0));
        let [any_left, any_right] = [0, 1].map(|index| open(&function.parameters).swap_remove(index));
        let mut decided = |mark: &str, row: [&Pattern; 2]| {
            format!(
                "{mark}{name}({}) => {zero};\n",
                self.scoped(|this| commas(row.map(|item| this.bind(item))))
            )
        };
        let mut rules = vec![decided("", [&left, &any_right])];
        if class == Class::Lawful {
            rules.extend(lefts.iter().map(|other| decided("", [other, &right])));
        }
        rules.push(decided(if class == Class::Lawful { "#[simplify]\n" } else { "" }, [&any_left, &right]));
        for left in &lefts {
            rules.extend(rights.iter().map(|right| self.rules(&[left.clone(), right.clone()], false)));
        }
        self.random.shuffle(&mut rules);
        rules.concat()
    }

    /// One rule for `row`, or two with guards.
    fn rules(&mut self, row: &[Pattern], may_guard: bool) -> String {
        let Signature { name, parameters, result } =
            self.current.clone().expect("a function is being written");
        self.scope.clear();
        self.names = 0;
        let mut patterns = vec![self.bind(&row[0])];
        if self.has(Features::RECURSION) && !matches!(row[0], Pattern::Open(_)) {
            let whole = usize::from(matches!(row[0], Pattern::Named(..)));
            let parts = self.scope.iter().skip(whole).filter(|variable| variable.1 == parameters[0]);
            self.smaller = parts.map(|variable| variable.0.clone()).collect();
        }
        for pattern in &row[1..] {
            let special = match pattern {
                Pattern::Open(ty)
                    if may_guard && !ty.is_function() && self.sometimes(Features::UNIFICATION, 4) =>
                {
                    self.variable(ty)
                }
                Pattern::Open(ty)
                    if may_guard
                        && self.sometimes(Features::FUNCTIONAL_PATTERNS | Features::UNIFICATION, 25) =>
                {
                    self.functional(ty)
                }
                _ => None,
            };
            patterns.push(special.unwrap_or_else(|| self.bind(pattern)));
        }
        let head = format!("{name}({})", commas(patterns));
        self.recursions = 2;
        let locals = match self.random.percent(25).then(|| self.local(2)).flatten() {
            Some(local) => format!(" where {local}"),
            None => String::new(),
        };
        let guards = if may_guard && self.sometimes(Features::GUARDS, 25) {
            self.guards()
        } else {
            vec![String::new()]
        };
        let rules = guards
            .iter()
            .map(|guard| format!("{head}{guard} => {}{locals};\n", self.body(&result)))
            .collect();
        self.smaller.clear();
        rules
    }

    fn guards(&mut self) -> Vec<String> {
        let test = self.condition(2);
        let other = match self.sometimes(Features::NONDET, 30) {
            true => self.condition(2),
            false if self.has(Features::CONDITIONALS) || !self.has(Features::COMPARISONS) => {
                format!("!({test})")
            }
            false => format!("({test}) == false"),
        };
        let count = if self.sometimes(Features::PARTIAL, 10) { 1 } else { 2 };
        [test, other][..count].iter().map(|guard| format!(" if {guard}")).collect()
    }

    /// A right-hand side. If the rule can recurse, it most likely does.
    fn body(&mut self, ty: &Type) -> String {
        let mut body = String::new();
        for _ in 0..6 {
            self.recursions = 2;
            let depth = self.random.pick(&[1, 2, 2, 3]);
            body = self.expr(ty, depth);
            if self.smaller.is_empty() || self.recursions < 2 {
                break;
            }
        }
        body
    }
}
