//! The types of generated programs, their constructors and their values.

use std::fmt;

use super::{Features, Generator};

pub const ENUMS: &str =
    "enum Nat { Z, S(Nat) }\nenum Color { Red, Green, Blue }\nenum Tree { Leaf, Node(Tree, Color, Tree) }\n";
pub const STRUCT: &str = "struct Record { count: Nat, flag: bool }";
pub const TUPLE_STRUCT: &str = "struct Tagged(Color, Nat);";

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    Int,
    Float,
    Char,
    Bool,
    Nat,
    Color,
    Tree,
    Record,
    Tagged,
    List(Box<Type>),
    Pair(Box<[Type; 2]>),
    Function(Vec<Type>, Box<Type>),
}

/// The name of a constructor, or a literal, and the types of its fields.
pub type Constructor = (String, Vec<Type>);

impl Type {
    pub fn list(&self) -> Self {
        Self::List(Box::new(self.clone()))
    }

    pub fn is_recursive(&self) -> bool {
        matches!(self, Self::Nat | Self::Tree | Self::List(_))
    }

    /// Functions are never inside data, so this is all that cannot be compared or matched.
    pub fn is_function(&self) -> bool {
        matches!(self, Self::Function(..))
    }

    /// Whether its constructors can all be named.
    pub fn is_algebraic(&self) -> bool {
        !matches!(self, Self::Int | Self::Float | Self::Char | Self::Function(..))
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Int => f.write_str("i64"),
            Self::Float => f.write_str("f64"),
            Self::Char => f.write_str("char"),
            Self::Bool => f.write_str("bool"),
            Self::List(item) => write!(f, "[{item}]"),
            Self::Pair(pair) => write!(f, "({}, {})", pair[0], pair[1]),
            Self::Function(parameters, result) => write!(f, "fn({}) -> {result}", commas(parameters)),
            named => write!(f, "{named:?}"),
        }
    }
}

pub fn commas(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
}

/// A constructor with its fields, as an expression or a pattern.
pub fn construct(name: &str, fields: &[String]) -> String {
    match (name, fields) {
        (_, []) => name.to_owned(),
        ("[..]", [head, tail]) if tail == "[]" => format!("[{head}]"),
        ("[..]", [head, tail]) if tail.starts_with('[') => format!("[{head}, {}", &tail[1..]),
        ("[..]", [head, tail]) => format!("[{head}, ..{tail}]"),
        ("Record", [count, flag]) => format!("Record {{ count: {count}, flag: {flag} }}"),
        _ => format!("{name}({})", fields.join(", ")),
    }
}

impl Generator {
    /// The few types that one program keeps to, so that its functions fit together.
    pub(super) fn choose_palette(&mut self) {
        let numbers = 6 * self.weight(Features::ARITHMETIC) + 2 * self.weight(Features::LITERALS);
        let scalars = [
            (numbers, Type::Int),
            (4, Type::Nat),
            (2, Type::Color),
            (1, Type::Tree),
            (self.weight(Features::LITERALS), Type::Char),
            (2 * self.weight(Features::STRUCTS), Type::Record),
            (self.weight(Features::STRUCTS | Features::RUST_ITEMS), Type::Tagged),
            (3 * self.weight(Features::FLOATS | Features::ARITHMETIC), Type::Float),
        ];
        let [first, second] = [(); 2].map(|()| self.random.weighted(&scalars));
        self.palette = vec![
            (4 + 6 * self.weight(Features::APPEND), first.list()),
            (4, first.clone()),
            (2, second.clone()),
            (2, Type::Bool),
            (1, Type::Pair(Box::new([first, second]))),
            (numbers / 2, Type::Int),
        ];
    }

    pub(super) fn data_type(&mut self) -> Type {
        self.random.weighted(&self.palette)
    }

    pub(super) fn any_type(&mut self) -> Type {
        if !self.sometimes(Features::HIGHER_ORDER, 12) {
            return self.data_type();
        }
        let parameters = (0..=self.random.below(2)).map(|_| self.data_type()).collect();
        Type::Function(parameters, Box::new(self.data_type()))
    }

    pub(super) fn type_where(&mut self, fits: fn(&Type) -> bool) -> Type {
        std::iter::repeat_with(|| self.data_type()).find(fits).expect("the palette has a list")
    }

    /// All constructors of `ty`, one that is not recursive first; or a few different literals.
    pub(super) fn constructors(&mut self, ty: &Type) -> Vec<Constructor> {
        let constant = |name: &str| (name.to_owned(), Vec::new());
        match ty {
            Type::Int | Type::Float | Type::Char => {
                let mut literals: Vec<String> = (0..4).map(|_| self.literal(ty)).collect();
                literals.sort();
                literals.dedup();
                self.random.shuffle(&mut literals);
                literals.iter().map(|literal| constant(literal)).collect()
            }
            Type::Bool => ["false", "true"].map(constant).into(),
            Type::Color => ["Red", "Green", "Blue"].map(constant).into(),
            Type::Nat => vec![constant("Z"), ("S".into(), vec![Type::Nat])],
            Type::Tree => vec![constant("Leaf"), ("Node".into(), vec![Type::Tree, Type::Color, Type::Tree])],
            Type::Record => vec![("Record".into(), vec![Type::Nat, Type::Bool])],
            Type::Tagged => vec![("Tagged".into(), vec![Type::Color, Type::Nat])],
            Type::List(item) => vec![constant("[]"), ("[..]".into(), vec![(**item).clone(), ty.clone()])],
            Type::Pair(pair) => vec![(String::new(), pair.to_vec())],
            Type::Function(..) => Vec::new(),
        }
    }

    fn literal(&mut self, ty: &Type) -> String {
        if *ty == Type::Char {
            return format!("{:?}", self.random.pick(&['a', 'b', 'c', 'é']));
        } else if *ty == Type::Float {
            return self.random.pick(&["0.0", "0.0", "1.0", "0.5", "-1.5", "0.1", "3.0", "1e300"]).to_owned();
        }
        if !self.sometimes(Features::LARGE_NUMBERS, 15) {
            return self.random.pick(&[0, 0, 1, 1, 2, 2, 3, 4, 7, -1]).to_string();
        }
        let edge = self.random.pick(&[1_i128, -1]) << self.random.pick(&[15, 31, 32, 59, 60, 61, 62, 62, 63]);
        (edge + self.random.pick(&[-1, 0, 1])).clamp(i64::MIN.into(), i64::MAX.into()).to_string()
    }

    /// A value without variables or calls, up to `size` constructors deep.
    pub(super) fn value(&mut self, ty: &Type, size: usize) -> String {
        if let Type::Function(parameters, result) = ty {
            return self.lambda(parameters, result, size / 3 * 2);
        }
        let constructors = self.constructors(ty);
        let (name, fields) = match ty.is_recursive() {
            true => constructors[usize::from(size > 0 && self.random.percent(85))].clone(),
            false => self.random.pick(&constructors),
        };
        let smaller = if *ty == Type::Tree { size / 2 } else { size.saturating_sub(1) };
        let size_of = |field: &Type| if field == ty { smaller } else { size.min(2) };
        let fields: Vec<String> = fields.iter().map(|field| self.value(field, size_of(field))).collect();
        construct(&name, &fields)
    }
}
