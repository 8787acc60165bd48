//! Random, well-typed programs with goals, as source text.
//!
//! A function calls those before it, and itself only on a part of its first argument. So only narrowing
//! can make a search endless.

mod expr;
mod features;
mod function;
mod items;
mod logic;
mod numbers;
mod pattern;
mod prelude;
mod types;

use std::fmt;

pub use features::Features;
use flcore::Program;

use self::types::{ENUMS, STRUCT, TUPLE_STRUCT, Type, commas};
use crate::Random;

const GOALS: usize = 4;

/// A program and some goals for it. It displays as a case file without answers.
#[derive(Clone, Debug)]
pub struct Sample {
    /// What it was generated from.
    pub seed: u64,
    /// The program. Its functions are `f0`, `f1` and so on, each with a signature.
    pub text: String,
    /// Goals that call those functions.
    pub goals: Vec<Goal>,
}

/// A goal of a [`Sample`].
#[derive(Clone, Debug)]
pub struct Goal {
    /// An expression without `where`, so it can also be the right-hand side of a rule.
    pub text: String,
    /// Its logic variables, in no particular order.
    pub unknowns: Vec<Unknown>,
}

/// A logic variable of a [`Goal`].
#[derive(Clone, Debug)]
pub struct Unknown {
    /// Its name.
    pub name: String,
    /// Its type, as in a signature.
    pub ty: String,
    /// A value of that type.
    pub example: String,
}

impl Sample {
    /// The same arguments always give the same sample.
    pub fn generate(seed: u64, features: Features) -> Self {
        let mut generator = Generator {
            random: Random::new(seed),
            marks: Random::new(seed.rotate_left(32) ^ 1),
            features,
            palette: Vec::new(),
            functions: Vec::new(),
            constants: Vec::new(),
            scope: Vec::new(),
            smaller: Vec::new(),
            recursions: 0,
            current: None,
            names: 0,
        };
        generator.choose_palette();
        let mut text = String::new();
        let structs = [(STRUCT, Features::STRUCTS), (TUPLE_STRUCT, Features::STRUCTS | Features::RUST_ITEMS)];
        let structs =
            structs.into_iter().filter(|(_, needs)| features.contains(*needs)).map(|(text, _)| text);
        for declaration in ENUMS.lines().chain(structs) {
            text += &format!("{}{declaration}\n", generator.strictness(30));
        }
        if generator.has(Features::ENDLESS) {
            text += "forever() => forever();\nfirst(x, _) => x;\n";
        }
        text += &generator.items();
        for _ in 0..3 + generator.random.below(4) {
            let function = generator.function();
            text += &generator.in_module(function);
        }
        Self { seed, text, goals: (0..GOALS).map(|_| generator.goal()).collect() }
    }

    /// The program, compiled. Panics if it is rejected.
    pub fn parse(&self) -> Program {
        Program::parse(&self.text).unwrap_or_else(|problems| panic!("{problems}\n{self}"))
    }
}

impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "// seed {}\n{}", self.seed, self.text)?;
        self.goals.iter().try_for_each(|goal| writeln!(f, "//? {}", goal.text))
    }
}

#[derive(Clone, Debug)]
struct Signature {
    name: String,
    parameters: Vec<Type>,
    result: Type,
}

struct Generator {
    random: Random,
    /// Decides what is strict, so that a seed gives the same rules with that feature and without.
    marks: Random,
    features: Features,
    palette: Vec<(usize, Type)>,
    functions: Vec<Signature>,
    constants: Vec<(String, Type)>,
    scope: Vec<(String, Type)>,
    /// The function that is being written.
    current: Option<Signature>,
    /// The variables on which it may call itself, and how often it still may in this rule.
    smaller: Vec<String>,
    recursions: usize,
    names: usize,
}

impl Generator {
    fn has(&self, features: Features) -> bool {
        self.features.contains(features)
    }

    fn weight(&self, features: Features) -> usize {
        usize::from(self.has(features))
    }

    fn sometimes(&mut self, features: Features, chance: usize) -> bool {
        self.has(features) && self.random.percent(chance)
    }

    fn strictness(&mut self, chance: usize) -> &'static str {
        if self.has(Features::STRICT) && self.marks.percent(chance) { "#[strict]\n" } else { "" }
    }

    /// Brings a new variable into scope.
    fn declare(&mut self, ty: &Type) -> String {
        self.names += 1;
        self.scope.push((format!("v{}", self.names), ty.clone()));
        format!("v{}", self.names)
    }

    /// What `write` declares goes out of scope after it.
    fn scoped<T>(&mut self, write: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.scope.len();
        let result = write(self);
        self.scope.truncate(outer);
        result
    }

    fn goal(&mut self) -> Goal {
        self.scope.clear();
        self.names = 0;
        let newest = self.random.below(self.functions.len()).max(self.random.below(self.functions.len()));
        let function = self.functions[newest].clone();
        let arguments =
            commas(function.parameters.iter().map(|ty| self.goal_argument(ty)).collect::<Vec<_>>());
        let mut text = format!("{}({arguments})", function.name);
        if !self.scope.is_empty()
            && !function.result.is_function()
            && self.sometimes(Features::UNIFICATION, 20)
        {
            text = format!("{text} =:= {}", self.value(&function.result, 2));
        } else if !self.scope.is_empty() && self.sometimes(Features::WAITING | Features::UNIFICATION, 60) {
            let (name, ty) = self.random.pick(&self.scope);
            let (result, value) = (self.declare(&function.result), self.expr_of_size(&ty));
            text = match function.result.is_function() {
                true => format!("({name} =:= {value}, {text})"),
                false => format!("{result} =:= {text} & {name} =:= {value}"),
            };
        }
        let mut mentioned = std::mem::take(&mut self.scope);
        mentioned.retain(|(name, _)| text.split(|c: char| !c.is_alphanumeric()).any(|word| word == name));
        let unknowns = mentioned.into_iter().map(|(name, ty)| Unknown {
            name,
            ty: ty.to_string(),
            example: self.value(&ty, 4),
        });
        Goal { unknowns: unknowns.collect(), text }
    }

    fn goal_argument(&mut self, ty: &Type) -> String {
        let chance = if ty.is_algebraic() { 22 } else { 8 };
        if !ty.is_function() && self.sometimes(Features::UNKNOWNS, chance) {
            return self.declare(ty);
        }
        if self.random.percent(25) { self.expr(ty, 2) } else { self.expr_of_size(ty) }
    }

    /// One or two values that are large enough to recurse on.
    fn expr_of_size(&mut self, ty: &Type) -> String {
        let value = self.value(ty, 5);
        if self.sometimes(Features::CHOICE, 15) {
            format!("({value} ? {})", self.value(ty, 3))
        } else {
            value
        }
    }
}
