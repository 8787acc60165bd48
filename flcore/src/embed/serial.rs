//! `serde` for what a search reports.
//!
//! An answer belongs to its query, so it is only written. What is written is plain: it reads back into any
//! struct with these field names and [`Term`](crate::Term)s for values.

use serde::ser::{SerializeMap, SerializeStruct};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Answer, Bindings, Suspension, Wait};
use crate::machine::Statistics;

/// A map from the name of each variable to its term, as [`Bindings::iter`] gives them.
impl Serialize for Bindings {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        // Some formats need the length first.
        let mut map = serializer.serialize_map(Some(self.iter().count()))?;
        self.iter().try_for_each(|(name, term)| map.serialize_entry(name, term))?;
        map.end()
    }
}

/// A struct with the fields `bindings` and `value`, and `disequalities` if there are any.
impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let has_more = !self.disequalities().is_empty();
        let mut fields = serializer.serialize_struct("Answer", 2 + usize::from(has_more))?;
        fields.serialize_field("bindings", self.bindings())?;
        fields.serialize_field("value", self.value())?;
        if has_more {
            fields.serialize_field("disequalities", self.disequalities())?;
        }
        fields.end()
    }
}

/// Serializes each type as a struct with a field for each of these methods.
macro_rules! by_methods {
    ($($type:ident: $($method:ident),+;)*) => {$(
        #[doc = concat!("A struct with the fields:", $(" `", stringify!($method), "`",)+ ".")]
        impl Serialize for $type {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                let mut fields = serializer.serialize_struct(stringify!($type), [$(stringify!($method)),+].len())?;
                $(fields.serialize_field(stringify!($method), &self.$method())?;)+
                fields.end()
            }
        }
    )*};
}

by_methods! {
    Suspension: bindings, waits;
    Wait: variable, name, function;
}

/// A missing field counts as zero, so that what is written stays readable when fields are added.
#[derive(Serialize, Deserialize)]
#[serde(remote = "Statistics", rename = "Statistics", default = "Statistics::default")]
struct StatisticsFields {
    steps: u64,
    choice_points: u64,
    bindings: u64,
    collections: u64,
    peak_memory: usize,
}

impl Serialize for Statistics {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        StatisticsFields::serialize(self, serializer)
    }
}

impl<'de> Deserialize<'de> for Statistics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        StatisticsFields::deserialize(deserializer)
    }
}
