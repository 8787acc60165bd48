//! Where a declaration in the rules differs from its Rust type. The Rust compiler can run the comparison.
//!
//! Only what a value needs in order to cross is compared. So order does not count, nor do the names of
//! type parameters, and a struct agrees with an enum whose one constructor has its name.

use super::{Declaration, Part, Shape};

/// One of the two declarations of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The Rust type.
    Rust,
    /// The one in the rules.
    Rules,
}

/// A part that one side has, and the other lacks or has in another form.
#[derive(Clone, Copy, Debug)]
pub struct Difference {
    /// Which side has it.
    pub side: Side,
    /// Its index there.
    pub part: usize,
}

/// Goes through the parts of the Rust type, and then through those in the rules.
#[derive(Debug)]
pub struct Comparison<'a> {
    rust: &'a Declaration,
    rules: &'a [Part<'a>],
    side: Side,
    part: usize,
    /// Where the last part was found on the other side. The next is most likely beside it.
    found: usize,
    /// Whether the other side lacks the current constructor, whose fields then say nothing new.
    is_lacking: bool,
}

impl<'a> Comparison<'a> {
    /// The types of the fields in `rules` are spelled as [`Type::display`](crate::types::Type::display) does.
    pub const fn new(rust: &'a Declaration, rules: &'a [Part<'a>]) -> Self {
        Self { rust, rules, side: Side::Rust, part: 0, found: 0, is_lacking: false }
    }

    /// The next difference.
    pub const fn next_difference(&mut self) -> Option<Difference> {
        loop {
            let (own, other) = match self.side {
                Side::Rust => (self.rust.parts, self.rules),
                Side::Rules => (self.rules, self.rust.parts),
            };
            let (side, part) = (self.side, self.part);
            self.part += 1;
            match side {
                Side::Rust if part == 0 && !heads_agree(own[0], other[0]) => {
                    (self.side, self.part) = (Side::Rules, other.len());
                    return Some(Difference { side, part });
                }
                Side::Rust if part >= own.len() => (self.side, self.part) = (Side::Rules, 1),
                Side::Rules if part >= own.len() => return None,
                _ if part > 0 && !self.agrees(part, own[part], other) => {
                    return Some(Difference { side, part });
                }
                _ => {}
            }
        }
    }

    const fn agrees(&mut self, index: usize, part: Part<'_>, other: &[Part<'_>]) -> bool {
        let is_field = matches!(part, Part::Field { .. });
        if is_field && self.is_lacking {
            return true;
        }
        let found = find(part, other, self.found);
        self.is_lacking = found.is_none() && !is_field;
        let Some(found) = found else { return false };
        self.found = found;
        match (self.side, other[found], self.rust.shape(index), generics(other[0])) {
            (_, _, Shape::Unknown, _) => true,
            (Side::Rust, Part::Field { ty, .. }, shape, Some(generics)) => {
                let mut text = Spelling { rest: ty.as_bytes(), generics };
                text.shape(&shape) && text.rest.is_empty()
            }
            _ => true,
        }
    }
}

/// `None` for an opaque type.
const fn generics(head: Part<'_>) -> Option<&[&str]> {
    match head {
        Part::Enum(generics) | Part::Struct(generics) => Some(generics),
        _ => None,
    }
}

const fn heads_agree(a: Part<'_>, b: Part<'_>) -> bool {
    match (generics(a), generics(b)) {
        (Some(a), Some(b)) => a.len() == b.len(),
        (a, b) => a.is_none() && b.is_none(),
    }
}

/// The index of the constructor or field with the same name. The search spreads from `near`, since the
/// compiler evaluates only so many steps.
const fn find(part: Part<'_>, among: &[Part<'_>], near: usize) -> Option<usize> {
    let near = if near < among.len() { near } else { 0 };
    let mut distance = 0;
    while distance < among.len() {
        if near + distance < among.len() && is_namesake(part, among[near + distance]) {
            return Some(near + distance);
        } else if distance <= near && is_namesake(part, among[near - distance]) {
            return Some(near - distance);
        }
        distance += 1;
    }
    None
}

const fn is_namesake(a: Part<'_>, b: Part<'_>) -> bool {
    match (a, b) {
        (Part::Constructor { name: a, .. }, Part::Constructor { name: b, .. }) => is_same(a, b),
        (Part::Field { constructor: c, name: a, .. }, Part::Field { constructor: d, name: b, .. }) => {
            is_same(a, b) && is_same(c, d)
        }
        _ => false,
    }
}

const fn is_same(a: &str, b: &str) -> bool {
    let mut text = Spelling { rest: a.as_bytes(), generics: &[] };
    text.word(b) && text.rest.is_empty()
}

/// The text of a type in the rules. Each method passes over what it is given, if the text goes on with that.
struct Spelling<'a> {
    rest: &'a [u8],
    generics: &'a [&'a str],
}

impl Spelling<'_> {
    const fn word(&mut self, word: &str) -> bool {
        let (mut text, mut word) = (self.rest, word.as_bytes());
        loop {
            match (text, word) {
                (_, []) => break,
                ([a, rest @ ..], [b, more @ ..]) if *a == *b => (text, word) = (rest, more),
                _ => return false,
            }
        }
        self.rest = text;
        true
    }

    /// Passes over the modules before a name. A term knows its type by the last name.
    const fn skip_modules(&mut self) {
        let mut text = self.rest;
        while let [first, rest @ ..] = text
            && !matches!(first, b'<' | b'>' | b'(' | b')' | b'[' | b']' | b',')
        {
            if *first == b':' {
                self.rest = rest;
            }
            text = rest;
        }
    }

    const fn shape(&mut self, shape: &Shape) -> bool {
        self.skip_modules();
        match *shape {
            // The rules may have `extern type f32`.
            Shape::Named(name, [], _) => self.word(name) || (is_same(name, "f32") && self.word("f64")),
            Shape::Named(name, arguments, _) => {
                self.word(name) && self.word("<") && self.shapes(arguments) && self.word(">")
            }
            Shape::List(Shape::Named(name, ..)) if is_same(name, "char") => self.word("String"),
            Shape::List(item) => self.word("[") && self.shape(item) && self.word("]"),
            Shape::Tuple([only]) => self.word("(") && self.shape(only) && self.word(",)"),
            Shape::Tuple(parts) => self.word("(") && self.shapes(parts) && self.word(")"),
            Shape::Parameter(index) => self.word(self.generics[index]),
            Shape::Unknown => false,
        }
    }

    const fn shapes(&mut self, mut shapes: &[Shape]) -> bool {
        while let [first, rest @ ..] = shapes {
            if !self.shape(first) || !(rest.is_empty() || self.word(", ")) {
                return false;
            }
            shapes = rest;
        }
        true
    }
}

impl Part<'_> {
    /// Says that of the two declarations of the type `owner`, only the one on `side` has this.
    pub fn drift(self, owner: &str, side: Side) -> String {
        let claim = match self {
            Self::Enum([]) | Self::Struct([]) => format!("`{owner}` is a data type without parameters"),
            Self::Enum(generics) | Self::Struct(generics) => {
                format!("`{owner}` is a data type with the parameters `<{}>`", generics.join(", "))
            }
            Self::Opaque => format!("`{owner}` is opaque"),
            Self::Constructor { name, .. } => format!("`{owner}` has the constructor `{name}`"),
            Self::Field { constructor, name, ty } if constructor == owner => {
                format!("`{owner}` has the field `{name}: {ty}`")
            }
            Self::Field { constructor, name, ty } => {
                format!("`{owner}::{constructor}` has the field `{name}: {ty}`")
            }
        };
        match side {
            Side::Rust => format!("{claim} in Rust, but not in the rules"),
            Side::Rules => format!("{claim} in the rules, but not in Rust"),
        }
    }
}

#[test]
fn modules_are_no_part_of_a_name() {
    const ADDR: Shape = Shape::Named("Addr", &[], None);
    let spells = |text: &str| {
        let mut text = Spelling { rest: text.as_bytes(), generics: &[] };
        text.shape(&Shape::Tuple(&[ADDR, Shape::List(&ADDR)])) && text.rest.is_empty()
    };
    assert!(spells("(Addr, [net::v4::Addr])") && spells("(net::Addr, [Addr])"));
    assert!(!spells("(net::Port, [Addr])") && !spells("(Addr, net::Addr)"));
}
