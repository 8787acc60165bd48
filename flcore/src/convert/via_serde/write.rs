//! A serializer whose output is a term.

use std::any::type_name;

use hashbrown::HashMap;
use serde::{Serialize, Serializer, ser};

use super::kinds::Kind;
use crate::convert::json::Json;
use crate::convert::limits::Level;
use crate::convert::maps::{map_term, set_term};
use crate::convert::{ConvertError, IntoTerm};
use crate::term::{Symbol, Term};

type Written<T = Term> = Result<T, ConvertError>;

/// The name of a type, and that of one of its constructors.
type Names = (&'static str, &'static str);

/// The symbols so far. Making one is slow, and a search checks each of them once.
#[derive(Default)]
pub(super) struct Symbols(HashMap<Names, Symbol>);

impl Symbols {
    fn get(&mut self, names: Names, fields: Option<&[&str]>) -> Symbol {
        let make = || {
            let symbol = Symbol::new(names.1).with_owner(names.0);
            fields.into_iter().fold(symbol, |symbol, fields| symbol.with_fields(fields.iter().copied()))
        };
        let known = self.0.entry(names).or_insert_with(make);
        let fits = match (known.fields(), fields) {
            (Some(known), Some(fields)) => known.iter().map(|name| &**name).eq(fields.iter().copied()),
            (known, fields) => known.is_none() && fields.is_none(),
        };
        if !fits {
            *known = make();
        }
        known.clone()
    }
}

pub(super) fn write<T: Serialize + ?Sized>(value: &T, symbols: &mut Symbols) -> Written {
    Level::writing(1, || value.serialize(Writer { rust_type: type_name::<T>(), symbols }))
}

struct Writer<'a> {
    rust_type: &'static str,
    symbols: &'a mut Symbols,
}

impl<'a> Writer<'a> {
    fn is_json(&self) -> bool {
        // The first test is quick, and most types fail it.
        self.rust_type.trim_end_matches('>').ends_with("Value") && Kind::of(self.rust_type) == Kind::Json
    }

    /// `content`, under `constructor` if the value is JSON.
    fn plain(&self, constructor: Json, content: Term) -> Term {
        if self.is_json() { constructor.of(content) } else { content }
    }

    fn open(self, whole: Whole) -> Written<Parts<'a>> {
        Ok(Parts { writer: self, whole, terms: Vec::new() })
    }

    fn only<T: Serialize + ?Sized>(self, names: Names, value: &T) -> Written {
        let mut parts = self.open(Whole::Positional(names))?;
        parts.add(value)?;
        parts.finish()
    }
}

macro_rules! scalars {
    ($($constructor:ident: $($method:ident $type:ty),+;)*) => {$($(
        fn $method(self, value: $type) -> Written {
            Ok(self.plain(Json::$constructor, value.to_term()?))
        }
    )+)*};
}

impl<'a> Serializer for Writer<'a> {
    type Ok = Term;
    type Error = ConvertError;
    type SerializeSeq = Parts<'a>;
    type SerializeTuple = Parts<'a>;
    type SerializeTupleStruct = Parts<'a>;
    type SerializeTupleVariant = Parts<'a>;
    type SerializeMap = Parts<'a>;
    type SerializeStruct = Parts<'a>;
    type SerializeStructVariant = Parts<'a>;

    scalars! {
        Bool: serialize_bool bool;
        Int: serialize_i8 i8, serialize_i16 i16, serialize_i32 i32, serialize_i64 i64, serialize_i128 i128;
        Int: serialize_u8 u8, serialize_u16 u16, serialize_u32 u32, serialize_u64 u64, serialize_u128 u128;
        Float: serialize_f32 f32;
        String: serialize_char char, serialize_str &str;
        Array: serialize_bytes &[u8];
    }

    fn serialize_f64(self, value: f64) -> Written {
        if self.is_json() { Ok(Json::Float.of(Term::float(value))) } else { value.to_term() }
    }

    fn serialize_none(self) -> Written {
        None::<()>.to_term()
    }

    fn serialize_some<T: Serialize + ?Sized>(self, value: &T) -> Written {
        self.only(("Option", "Some"), value)
    }

    fn serialize_unit(self) -> Written {
        Ok(if self.is_json() { Term::app(Json::Null.symbol(), []) } else { Term::tuple([]) })
    }

    fn serialize_unit_struct(self, name: &'static str) -> Written {
        self.serialize_unit_variant(name, 0, name)
    }

    fn serialize_unit_variant(self, owner: &'static str, _: u32, name: &'static str) -> Written {
        self.open(Whole::Positional((owner, name)))?.finish()
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(self, name: &'static str, value: &T) -> Written {
        self.only((name, name), value)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        owner: &'static str,
        _: u32,
        name: &'static str,
        value: &T,
    ) -> Written {
        self.only((owner, name), value)
    }

    fn serialize_seq(self, _: Option<usize>) -> Written<Parts<'a>> {
        self.open(Whole::List)
    }

    /// A set gives itself as the items, so it is known behind any wrapper.
    fn collect_seq<I: IntoIterator<Item: Serialize>>(self, items: I) -> Written {
        let is_set = Kind::of(type_name::<I>()) == Kind::Set;
        let mut parts = self.open(if is_set { Whole::Set } else { Whole::List })?;
        for item in items {
            parts.add(&item)?;
        }
        parts.finish()
    }

    fn serialize_tuple(self, _: usize) -> Written<Parts<'a>> {
        let is_array = Kind::of(self.rust_type) == Kind::Array;
        self.open(if is_array { Whole::List } else { Whole::Tuple })
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Written<Parts<'a>> {
        self.open(Whole::Positional((name, name)))
    }

    fn serialize_tuple_variant(
        self,
        owner: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Written<Parts<'a>> {
        self.open(Whole::Positional((owner, name)))
    }

    fn serialize_map(self, _: Option<usize>) -> Written<Parts<'a>> {
        self.open(Whole::Map)
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Written<Parts<'a>> {
        self.open(Whole::Named((name, name), Vec::new()))
    }

    fn serialize_struct_variant(
        self,
        owner: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Written<Parts<'a>> {
        self.open(Whole::Named((owner, name), Vec::new()))
    }
}

/// What parts are gathered for.
enum Whole {
    List,
    Set,
    Tuple,
    /// Keys and values take turns.
    Map,
    Positional(Names),
    /// With the names of the fields so far.
    Named(Names, Vec<&'static str>),
}

struct Parts<'a> {
    writer: Writer<'a>,
    whole: Whole,
    terms: Vec<Term>,
}

impl Parts<'_> {
    fn add<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
        let term = write(value, self.writer.symbols).map_err(|error| self.locate(error))?;
        self.terms.push(term);
        Ok(())
    }

    fn add_named<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Written<()> {
        if let Whole::Named(_, fields) = &mut self.whole {
            fields.push(name);
        }
        self.add(value)
    }

    /// That of a tuple or a constructor.
    fn symbol(&mut self) -> Symbol {
        match &self.whole {
            Whole::Positional(names) => self.writer.symbols.get(*names, None),
            Whole::Named(names, fields) => self.writer.symbols.get(*names, Some(fields)),
            _ => Symbol::TUPLE,
        }
    }

    #[cold]
    fn locate(&mut self, error: ConvertError) -> ConvertError {
        let index = self.terms.len();
        match self.whole {
            Whole::List | Whole::Set => error.in_item(index),
            Whole::Map if index.is_multiple_of(2) => error.in_keys(),
            Whole::Map => error.at_key(&self.terms[index - 1]),
            _ => error.in_field(&self.symbol(), index),
        }
    }

    fn finish(mut self) -> Written {
        Ok(match self.whole {
            Whole::List => self.writer.plain(Json::Array, Term::list(self.terms)),
            Whole::Set => set_term(self.terms),
            Whole::Map if !self.terms.len().is_multiple_of(2) => {
                return Err(ConvertError::custom("a key of a map was serialized without a value"));
            }
            Whole::Map => {
                let mut terms = self.terms.into_iter();
                let entries = std::iter::from_fn(|| terms.next().zip(terms.next()));
                self.writer.plain(Json::Object, map_term(entries.collect()))
            }
            _ => Term::app(self.symbol(), self.terms),
        })
    }
}

macro_rules! unnamed_parts {
    ($($trait:ident: $($method:ident)+;)*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Term;
            type Error = ConvertError;

            $(fn $method<T: Serialize + ?Sized>(&mut self, value: &T) -> Written<()> {
                self.add(value)
            })+

            fn end(self) -> Written {
                self.finish()
            }
        }
    )*};
}

unnamed_parts! {
    SerializeSeq: serialize_element;
    SerializeTuple: serialize_element;
    SerializeTupleStruct: serialize_field;
    SerializeTupleVariant: serialize_field;
    SerializeMap: serialize_key serialize_value;
}

macro_rules! named_parts {
    ($($trait:ident)*) => {$(
        impl ser::$trait for Parts<'_> {
            type Ok = Term;
            type Error = ConvertError;

            fn serialize_field<T: Serialize + ?Sized>(&mut self, name: &'static str, value: &T) -> Written<()> {
                self.add_named(name, value)
            }

            /// A constructor of the rules has all of its fields.
            fn skip_field(&mut self, name: &'static str) -> Written<()> {
                self.add_named(name, &None::<()>)
            }

            fn end(self) -> Written {
                self.finish()
            }
        }
    )*};
}

named_parts!(SerializeStruct SerializeStructVariant);
