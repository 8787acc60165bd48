//! A deserializer whose input is a term.

use std::any::type_name;

use serde::Deserializer;
use serde::de::value::StrDeserializer;
use serde::de::{DeserializeSeed, EnumAccess, MapAccess, SeqAccess, VariantAccess, Visitor};

use super::kinds::{Kind, is_shared};
use crate::convert::json::{Json, finite};
use crate::convert::limits::{Level, MAX_NESTING, QUEUE_LEVELS, with_room};
use crate::convert::lists::Items;
use crate::convert::maps::{Entries, items_of};
use crate::convert::{ConvertError, Fields, FromTerm};
use crate::term::{BuiltIn, Collection, Symbol, Term, View};

type Read<T> = Result<T, ConvertError>;

/// What a level counts as if the type does not say what it wants. Serde then keeps a copy and walks that by
/// recursion, which it expects to end where `serde_json` does.
const UNTYPED_LEVELS: u16 = (MAX_NESTING / 128 - 1) as u16;

pub(super) fn read<'de, S: DeserializeSeed<'de>>(seed: S, term: &Term) -> Read<S::Value> {
    let rust_type = type_name::<S::Value>();
    let _level = is_shared(rust_type).then(|| Level::reading(term, 1)).transpose()?;
    seed.deserialize(Reader { term, rust_type })
}

#[derive(Clone, Copy)]
struct Reader<'a> {
    term: &'a Term,
    rust_type: &'static str,
}

impl<'a> Reader<'a> {
    fn mismatch(self) -> ConvertError {
        ConvertError::expected(self.rust_type, self.term)
    }

    /// Opens a constructor of the type `owner`.
    fn constructor(self, owner: &str) -> Read<Constructor<'a>> {
        Fields::of_named(self.term, self.rust_type, owner, 1).map(|fields| Constructor { fields, next: 0 })
    }

    /// Opens the one constructor of the struct `name`.
    fn only(self, name: &str) -> Read<Constructor<'a>> {
        let constructor = self.constructor(name)?;
        if constructor.fields.constructor() == name { Ok(constructor) } else { Err(self.mismatch()) }
    }

    fn items<'de, V: Visitor<'de>>(self, mut items: Items<'_>, visitor: V) -> Read<V::Value> {
        let value = visitor.visit_seq(&mut items)?;
        match items.next()? {
            None => Ok(value),
            Some(_) => Err(self.mismatch().because(format_args!("it has too many items"))),
        }
    }

    /// Shows a constructor as a self-describing format would have it.
    fn untyped<'de, V: Visitor<'de>>(self, symbol: &Symbol, visitor: V) -> Read<V::Value> {
        let (name, arguments) = (symbol.name(), self.term.arguments());
        let owner = symbol.owner().unwrap_or(name);
        match (owner, name, arguments) {
            (Json::NAME, "Null", []) => visitor.visit_unit(),
            (Json::NAME, "Float", [number]) => {
                let number = f64::from_term(number)?;
                finite(number).and_then(|_| visitor.visit_f64(number))
            }
            (Json::NAME, "String", [term]) => Self { term, ..self }.deserialize_string(visitor),
            (Json::NAME, "Array", [term]) => Self { term, ..self }.deserialize_seq(visitor),
            (Json::NAME, "Object", [term]) => Self { term, ..self }.deserialize_map(visitor),
            (Json::NAME, "Bool", [value]) => visitor.visit_bool(bool::from_term(value)?),
            (Json::NAME, "Int", [value]) => visitor.visit_i64(i64::from_term(value)?),
            ("Option" | "None", "None", []) | ("Option" | "Some", "Some", [_]) => {
                self.deserialize_option(visitor)
            }
            _ if Collection::Map.contents(self.term).is_some() => self.deserialize_map(visitor),
            _ if Collection::Set.contents(self.term).is_some() => self.deserialize_seq(visitor),
            _ if owner == name => Content(self.constructor(owner)?).deserialize_any(visitor),
            (_, _, []) if symbol.fields().is_none() => visitor.visit_str(name),
            _ => visitor.visit_map(Tagged(Some(self.constructor(owner)?))),
        }
    }
}

macro_rules! scalars {
    ($($method:ident $visit:ident $type:ty,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
            visitor.$visit(<$type>::from_term(self.term)?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = ConvertError;

    scalars! {
        deserialize_bool visit_bool bool,
        deserialize_i8 visit_i8 i8,
        deserialize_i16 visit_i16 i16,
        deserialize_i32 visit_i32 i32,
        deserialize_i64 visit_i64 i64,
        deserialize_i128 visit_i128 i128,
        deserialize_u8 visit_u8 u8,
        deserialize_u16 visit_u16 u16,
        deserialize_u32 visit_u32 u32,
        deserialize_u64 visit_u64 u64,
        deserialize_u128 visit_u128 u128,
        deserialize_f32 visit_f32 f32,
        deserialize_f64 visit_f64 f64,
        deserialize_char visit_char char,
        deserialize_str visit_string String,
        deserialize_string visit_string String,
        deserialize_identifier visit_string String,
        deserialize_bytes visit_byte_buf Vec<u8>,
        deserialize_byte_buf visit_byte_buf Vec<u8>,
    }

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let symbol = match self.term.stored_view() {
            View::Int(value) => return visitor.visit_i64(value),
            View::Char(value) => return visitor.visit_char(value),
            View::App(..) if self.term.is_text() => return self.deserialize_string(visitor),
            View::App(symbol, _) => symbol,
            _ => return visitor.visit_f64(f64::from_term(self.term).map_err(|_| self.mismatch())?),
        };
        let _level = Level::reading(self.term, UNTYPED_LEVELS)?;
        match (symbol.built_in(), self.term.arguments().len()) {
            (Some(BuiltIn::False | BuiltIn::True), _) => self.deserialize_bool(visitor),
            (Some(BuiltIn::Nil | BuiltIn::Cons), _) => self.deserialize_seq(visitor),
            (Some(BuiltIn::Tuple), 0) => visitor.visit_unit(),
            (Some(BuiltIn::Tuple), count) => self.deserialize_tuple(count, visitor),
            (None, _) => self.untyped(symbol, visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        visitor.visit_unit()
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let fields = Fields::of_named(self.term, self.rust_type, "Option", 1)?;
        match (fields.constructor(), fields.count()) {
            ("None", 0) => visitor.visit_none(),
            ("Some", 1) => fields.read(0, |term| visitor.visit_some(Reader { term, ..self })),
            _ => Err(self.mismatch()),
        }
    }

    fn deserialize_unit<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        <()>::from_term(self.term).and_then(|()| visitor.visit_unit())
    }

    fn deserialize_unit_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        self.only(name)?.unit_variant().and_then(|()| visitor.visit_unit())
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(self, name: &'static str, visitor: V) -> Read<V::Value> {
        let Constructor { fields, .. } = self.only(name)?;
        fields.expect_unnamed(1)?;
        fields.read(0, |term| visitor.visit_newtype_struct(Reader { term, ..self }))
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let items = match Collection::Set.contents(self.term) {
            Some(_) => items_of(self.term, Collection::Set, self.rust_type),
            None if Kind::of(type_name::<V::Value>()) == Kind::Queue => {
                Items::counting(QUEUE_LEVELS, self.term, self.rust_type)
            }
            None => Items::of(self.term, self.rust_type),
        };
        self.items(items?, visitor)
    }

    /// Serde asks for an array this way too.
    fn deserialize_tuple<V: Visitor<'de>>(self, count: usize, visitor: V) -> Read<V::Value> {
        if !matches!(self.term.stored_view(), View::App(symbol, _) if *symbol == Symbol::TUPLE) {
            return self.items(Items::of(self.term, self.rust_type)?, visitor);
        }
        visitor
            .visit_seq(Constructor { fields: Fields::of_tuple(self.term, self.rust_type, count)?, next: 0 })
    }

    fn deserialize_tuple_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        count: usize,
        visitor: V,
    ) -> Read<V::Value> {
        self.only(name)?.tuple_variant(count, visitor)
    }

    /// A struct with a flattened field asks for a map too.
    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        match self.term.stored_view() {
            View::App(symbol, _) if symbol.fields().is_some() => {
                visitor.visit_map(self.constructor(symbol.owner().unwrap_or_default())?)
            }
            _ => visitor.visit_map(Pairs { entries: Entries::of(self.term, self.rust_type)?, entry: None }),
        }
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        self.only(name)?.struct_variant(fields, visitor)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        name: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Read<V::Value> {
        visitor.visit_enum(self.constructor(name)?)
    }
}

fn read_name<'de, S: DeserializeSeed<'de>>(seed: S, name: &str) -> Read<S::Value> {
    seed.deserialize(StrDeserializer::new(name))
}

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = ConvertError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        let Some((index, item)) = self.next()? else { return Ok(None) };
        with_room(|| read(seed, item)).map(Some).map_err(|error| error.in_item(index))
    }
}

struct Pairs<'a> {
    entries: Entries<'a>,
    /// The one whose key has been read.
    entry: Option<(&'a Term, &'a Term)>,
}

fn value_before_key() -> ConvertError {
    ConvertError::custom("a value of a map was asked for before its key")
}

impl<'de> MapAccess<'de> for Pairs<'_> {
    type Error = ConvertError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.entry = self.entries.next()?;
        self.entry.map(|(key, _)| with_room(|| read(seed, key)).map_err(ConvertError::in_keys)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        let (key, value) = self.entry.take().ok_or_else(value_before_key)?;
        with_room(|| read(seed, value)).map_err(|error| error.at_key(key))
    }
}

/// A constructor or a tuple, and the index of the field that is read next.
struct Constructor<'a> {
    fields: Fields<'a>,
    next: usize,
}

impl<'de> SeqAccess<'de> for Constructor<'_> {
    type Error = ConvertError;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        (self.next < self.fields.count()).then(|| self.next_value_seed(seed)).transpose()
    }
}

impl<'de> MapAccess<'de> for Constructor<'_> {
    type Error = ConvertError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.fields.names().unwrap_or_default().get(self.next).map(|name| read_name(seed, name)).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        self.next += 1;
        self.fields.read(self.next - 1, |field| read(seed, field))
    }
}

impl<'de> EnumAccess<'de> for Constructor<'_> {
    type Error = ConvertError;
    type Variant = Self;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Read<(S::Value, Self)> {
        Ok((read_name(seed, self.fields.constructor()).map_err(|_| self.fields.mismatch())?, self))
    }
}

impl<'de> VariantAccess<'de> for Constructor<'_> {
    type Error = ConvertError;

    fn unit_variant(self) -> Read<()> {
        self.fields.expect_unnamed(0)
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(mut self, seed: S) -> Read<S::Value> {
        self.fields.expect_unnamed(1)?;
        self.next_value_seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, count: usize, visitor: V) -> Read<V::Value> {
        self.fields.expect_unnamed(count)?;
        visitor.visit_seq(self)
    }

    /// Serde decides about fields that are missing or unknown.
    fn struct_variant<V: Visitor<'de>>(self, _: &'static [&'static str], visitor: V) -> Read<V::Value> {
        if self.fields.names().unwrap_or_default().len() != self.fields.count() {
            return Err(self.fields.mismatch().because(format_args!("in Rust, its fields have names")));
        }
        visitor.visit_map(self)
    }
}

/// A constructor without its name, for a type that does not say what it wants.
struct Content<'a>(Constructor<'a>);

impl<'de> Deserializer<'de> for Content<'_> {
    type Error = ConvertError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Read<V::Value> {
        let Self(constructor) = self;
        match (constructor.fields.names(), constructor.fields.count()) {
            (Some(_), _) => constructor.struct_variant(&[], visitor),
            (None, 0) => visitor.visit_unit(),
            (None, 1) => constructor
                .fields
                .read(0, |term| Reader { term, rust_type: type_name::<V::Value>() }.deserialize_any(visitor)),
            (None, _) => visitor.visit_seq(constructor),
        }
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map struct enum identifier ignored_any
    }
}

/// A variant as a map from its name to its [`Content`], until that is read.
struct Tagged<'a>(Option<Constructor<'a>>);

impl<'de> MapAccess<'de> for Tagged<'_> {
    type Error = ConvertError;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<Option<S::Value>> {
        self.0.as_ref().map(|variant| read_name(seed, variant.fields.constructor())).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Read<S::Value> {
        seed.deserialize(Content(self.0.take().ok_or_else(value_before_key)?))
    }
}
