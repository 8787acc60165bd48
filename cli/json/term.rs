//! Terms as the JSON that a reader would expect: numbers, strings, arrays and objects.
//!
//! Readers limit nesting, often to 128 levels. So whatever lies below [`MOST_LEVELS`] is given in the
//! library's flat form, which also bounds the recursion here.

use flcore::term::{BuiltIn, Symbol, Term, View};
use serde::{Serialize, Serializer};

/// A level of a term takes up to two of JSON.
const MOST_LEVELS: usize = 50;

#[derive(Clone, Copy)]
pub struct Nested<'a> {
    term: &'a Term,
    level: usize,
}

impl<'a> From<&'a Term> for Nested<'a> {
    fn from(term: &'a Term) -> Self {
        Self { term, level: 0 }
    }
}

/// An object whose keys keep their order.
pub struct Object<'a>(Vec<(&'a str, Nested<'a>)>);

impl<'a> FromIterator<(&'a str, &'a Term)> for Object<'a> {
    fn from_iter<I: IntoIterator<Item = (&'a str, &'a Term)>>(entries: I) -> Self {
        Self(entries.into_iter().map(|(name, term)| (name, term.into())).collect())
    }
}

impl Serialize for Object<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.0.iter().copied())
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum Layer<'a> {
    Int(i64),
    Float(f64),
    Unbounded { float: String },
    Bool(bool),
    Text(String),
    List(Vec<Nested<'a>>),
    OpenList { items: Vec<Nested<'a>>, tail: Nested<'a> },
    Char { char: char },
    Variable { variable: usize },
    Tuple { tuple: Vec<Nested<'a>> },
    Positional { constructor: &'a str, arguments: Vec<Nested<'a>> },
    Named { constructor: &'a str, fields: Object<'a> },
    Opaque { opaque: String },
    Flat { flat: &'a Term },
}

impl Serialize for Nested<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let layer = match self.term.view() {
            View::Int(number) => Layer::Int(number),
            View::Float(number) if number.get().is_finite() => Layer::Float(number.get()),
            View::Float(number) => Layer::Unbounded { float: number.to_string() },
            View::Char(char) => Layer::Char { char },
            View::Var(variable) => Layer::Variable { variable: variable.index() },
            View::App(_, [_, ..]) if self.level == MOST_LEVELS => Layer::Flat { flat: self.term },
            View::App(symbol, arguments) => self.application(symbol, arguments),
            _ => Layer::Opaque { opaque: self.term.to_string() },
        };
        layer.serialize(serializer)
    }
}

impl<'a> Nested<'a> {
    fn below(self, term: &'a Term) -> Self {
        Self { term, level: self.level + 1 }
    }

    fn application(self, symbol: &'a Symbol, arguments: &'a [Term]) -> Layer<'a> {
        let (constructor, arguments) = (symbol.name(), arguments.iter().map(|term| self.below(term)));
        match (symbol.built_in(), symbol.fields()) {
            (Some(BuiltIn::False), _) => Layer::Bool(false),
            (Some(BuiltIn::True), _) => Layer::Bool(true),
            (Some(BuiltIn::Nil | BuiltIn::Cons), _) => self.list(),
            (Some(BuiltIn::Tuple), _) => Layer::Tuple { tuple: arguments.collect() },
            (_, Some(names)) => {
                let fields = Object(names.iter().map(|name| &**name).zip(arguments).collect());
                Layer::Named { constructor, fields }
            }
            (_, None) => {
                let constructor = match (symbol.owner(), constructor) {
                    (Some("Map"), "from") => "Map::from",
                    (Some("Set"), "from") => "Set::from",
                    _ => constructor,
                };
                Layer::Positional { constructor, arguments: arguments.collect() }
            }
        }
    }

    fn list(self) -> Layer<'a> {
        let (mut items, mut rest) = (Vec::new(), self.term);
        while let Some((head, tail)) = rest.as_cons() {
            items.push(self.below(head));
            rest = tail;
        }
        if !rest.is_nil() {
            return Layer::OpenList { items, tail: self.below(rest) };
        }
        let character = |item: &Self| if let View::Char(char) = item.term.view() { Some(char) } else { None };
        match items.iter().map(character).collect::<Option<String>>() {
            Some(text) if !text.is_empty() => Layer::Text(text),
            _ => Layer::List(items),
        }
    }
}
