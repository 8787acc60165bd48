//! `serde_json::Value` as the library's `Json`.

use std::sync::LazyLock;

use hashbrown::HashMap;
use serde_json::{Map, Number, Value};

use super::limits::{Level, count_if_copied};
use super::maps::{map_term, read_map};
use super::{ConvertError, ConvertErrorKind, Fields, FromTerm, IntoTerm};
use crate::term::{Symbol, Term};

/// A constructor of `Json`.
#[derive(Clone, Copy)]
pub(super) enum Json {
    Null,
    Bool,
    Int,
    Float,
    String,
    Array,
    Object,
}

impl Json {
    pub(super) const NAME: &str = "Json";

    pub(super) fn symbol(self) -> &'static Symbol {
        static SYMBOLS: LazyLock<[Symbol; 7]> = LazyLock::new(|| {
            ["Null", "Bool", "Int", "Float", "String", "Array", "Object"]
                .map(|name| Symbol::new(name).with_owner(Json::NAME))
        });
        &SYMBOLS[self as usize]
    }

    #[inline]
    pub(super) fn of(self, content: Term) -> Term {
        Term::app(self.symbol(), [content])
    }
}

impl IntoTerm for Value {
    fn to_term(&self) -> Result<Term, ConvertError> {
        Writer::default().value(self)
    }
}

const LONGEST_WORD: usize = 10;

#[derive(Default)]
struct Writer<'a> {
    /// Most keys come many times. Sharing them saves their cells in the heap of a search.
    keys: HashMap<&'a str, Term>,
    /// So do the strings that are mere words.
    words: HashMap<&'a str, Term>,
    bools: [Option<Term>; 2],
}

impl<'a> Writer<'a> {
    fn value(&mut self, value: &'a Value) -> Result<Term, ConvertError> {
        Ok(match value {
            Value::Null => Term::app(Json::Null.symbol(), []),
            Value::Bool(value) => self.bools[usize::from(*value)]
                .get_or_insert_with(|| Json::Bool.of(Term::bool(*value)))
                .clone(),
            Value::Number(value) => number(value)?,
            Value::String(word) if word.len() <= LONGEST_WORD => {
                self.words.entry(word).or_insert_with(|| Json::String.of(Term::text(word))).clone()
            }
            Value::String(text) => Json::String.of(text.to_term()?),
            Value::Array(items) => Json::Array.of(Level::writing(items.len(), || self.array(items))?),
            Value::Object(map) => Json::Object.of(Level::writing(2 * map.len(), || self.object(map))?),
        })
    }

    fn array(&mut self, items: &'a [Value]) -> Result<Term, ConvertError> {
        let mut terms = Vec::with_capacity(items.len());
        for item in items {
            terms.push(self.value(item).map_err(|error| error.in_item(terms.len()))?);
        }
        Ok(Term::list(terms))
    }

    fn object(&mut self, map: &'a Map<String, Value>) -> Result<Term, ConvertError> {
        let mut entries = Vec::with_capacity(map.len());
        for (key, value) in map {
            count_if_copied(|| key.len())?;
            let key = self.keys.entry(key).or_insert_with(|| Term::text(key)).clone();
            let value = self.value(value).map_err(|error| error.at_key(&key))?;
            entries.push((key, value));
        }
        Ok(map_term(entries))
    }
}

/// A whole number is never rounded to a float.
fn number(number: &Number) -> Result<Term, ConvertError> {
    match number.as_i64() {
        Some(value) => Ok(Json::Int.of(Term::int(value))),
        None => match number.as_f64().filter(|_| number.is_f64()) {
            Some(value) => Ok(Json::Float.of(Term::float(value))),
            None => Err(ConvertError::out_of_range(number, "i64")),
        },
    }
}

impl FromTerm for Value {
    fn from_term(term: &Term) -> Result<Self, ConvertError> {
        let fields = Fields::__of_derived::<Self>(term, Json::NAME)?;
        match (fields.constructor(), term.arguments()) {
            ("Null", []) => Ok(Self::Null),
            ("Bool", [_]) => fields.get(0).map(Self::Bool),
            ("Int", [_]) => fields.get::<i64>(0).map(Self::from),
            ("Float", [_]) => finite(fields.get(0)?).map(Self::Number),
            ("String", [_]) => fields.get(0).map(Self::String),
            // As in writing, these two add no step to the path of an error.
            ("Array", [items]) => Vec::from_term(items).map(Self::Array),
            ("Object", [map]) => read_map::<_, String, Self>(map).map(Self::Object),
            _ => Err(fields.mismatch()),
        }
    }
}

pub(super) fn finite(value: f64) -> Result<Number, ConvertError> {
    let message = || format!("JSON has no number `{value}`");
    Number::from_f64(value).ok_or_else(|| ConvertError::new(ConvertErrorKind::OutOfRange, message()))
}
