//! `serde` for terms, in the flat form that the docs of [`Term`] describe.
//!
//! A nested form would overflow the stack of every serializer on a deep term, and spell out sharing.

use indexmap::IndexSet;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de, ser};

use super::walk::{AddressMap, Fold};
use super::{BuiltIn, Opaque, Symbol, Term, Var, View};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
#[serde(rename = "Term", expecting = "a term with a version, symbols and nodes", deny_unknown_fields)]
struct Table<Text> {
    // First, so that another version is reported as such and not as an unknown kind of node.
    #[serde(deserialize_with = "known_version")]
    version: u32,
    symbols: Vec<SymbolRow<Text>>,
    nodes: Vec<NodeRow>,
}

#[derive(Serialize, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename = "Symbol", rename_all = "snake_case", deny_unknown_fields)]
enum SymbolRow<Text> {
    False,
    True,
    Nil,
    Cons,
    Tuple,
    Named { name: Text, owner: Option<Text>, fields: Option<Vec<Text>> },
}

#[derive(Serialize, Deserialize, PartialEq, Eq, Hash)]
#[serde(rename = "Node", rename_all = "snake_case")]
enum NodeRow {
    Var(u32),
    Int(i64),
    Char(char),
    App(usize, Vec<usize>),
    Function,
    /// As text, since not every format has infinities and NaN.
    Float(String),
}

fn known_version<'de, D: Deserializer<'de>>(deserializer: D) -> Result<u32, D::Error> {
    match u32::deserialize(deserializer)? {
        VERSION => Ok(VERSION),
        other => Err(de::Error::custom(format_args!(
            "the term has format version {other}, but only version {VERSION} can be read"
        ))),
    }
}

impl<'a> Table<&'a str> {
    /// Equal rows are written once, so the table does not depend on how the term is shared in memory.
    fn of(root: &'a Term) -> Result<Self, &'a Opaque> {
        let (mut symbols, mut nodes) = (IndexSet::new(), IndexSet::new());
        // A row takes as long to find as its names are, so that is done once for a symbol and not for each node.
        let mut known = AddressMap::default();
        Fold::new().run(
            root,
            |_| None,
            |term, arguments| {
                let row = match term.view() {
                    View::Var(var) => NodeRow::Var(var.0),
                    View::Int(value) => NodeRow::Int(value),
                    View::Float(value) => NodeRow::Float(value.to_string()),
                    View::Char(value) => NodeRow::Char(value),
                    View::App(symbol, _) => {
                        let mut find = || symbols.insert_full(SymbolRow::of(symbol)).0;
                        let symbol = match symbol.address() {
                            Some(address) => *known.entry(address).or_insert_with(find),
                            None => find(),
                        };
                        NodeRow::App(symbol, arguments.collect::<Result<_, _>>()?)
                    }
                    View::Function => NodeRow::Function,
                    View::Opaque(value) => return Err(value),
                };
                Ok(nodes.insert_full(row).0)
            },
        )?;
        Ok(Self { version: VERSION, symbols: Vec::from_iter(symbols), nodes: Vec::from_iter(nodes) })
    }
}

impl Table<String> {
    fn into_term(self) -> Result<Term, String> {
        let symbols: Vec<Symbol> = self.symbols.into_iter().map(SymbolRow::into_symbol).collect();
        let mut terms: Vec<Term> = Vec::with_capacity(self.nodes.len());
        for (here, row) in self.nodes.into_iter().enumerate() {
            terms.push(match row {
                NodeRow::Var(index) => Term::var(Var::new(index)),
                NodeRow::Int(value) => Term::int(value),
                NodeRow::Float(text) => {
                    Term::float(text.parse().map_err(|_| format!("node {here} is no float"))?)
                }
                NodeRow::Char(value) => Term::char(value),
                NodeRow::Function => Term::function(),
                NodeRow::App(symbol, arguments) => {
                    let Some(symbol) = symbols.get(symbol) else {
                        return Err(format!("node {here} refers to symbol {symbol}, which does not exist"));
                    };
                    if let Some(later) = arguments.iter().find(|&&argument| argument >= here) {
                        return Err(format!(
                            "node {here} refers to node {later}, which does not come before it"
                        ));
                    }
                    Term::app(symbol, arguments.into_iter().map(|argument| terms[argument].clone()))
                }
            });
        }
        terms.pop().ok_or_else(|| "a term needs at least one node".to_owned())
    }
}

impl<'a> SymbolRow<&'a str> {
    fn of(symbol: &'a Symbol) -> Self {
        match symbol.built_in() {
            Some(BuiltIn::False) => Self::False,
            Some(BuiltIn::True) => Self::True,
            Some(BuiltIn::Nil) => Self::Nil,
            Some(BuiltIn::Cons) => Self::Cons,
            Some(BuiltIn::Tuple) => Self::Tuple,
            None => {
                let fields = symbol.fields().map(|names| names.iter().map(|name| &**name).collect());
                Self::Named { name: symbol.name(), owner: symbol.owner(), fields }
            }
        }
    }
}

impl SymbolRow<String> {
    fn into_symbol(self) -> Symbol {
        match self {
            Self::False => Symbol::FALSE,
            Self::True => Symbol::TRUE,
            Self::Nil => Symbol::NIL,
            Self::Cons => Symbol::CONS,
            Self::Tuple => Symbol::TUPLE,
            Self::Named { name, owner, fields } => {
                let symbol = owner.into_iter().fold(Symbol::new(name), Symbol::with_owner);
                fields.into_iter().fold(symbol, Symbol::with_fields)
            }
        }
    }
}

impl Serialize for Term {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let table = Table::of(self).map_err(|value| {
            ser::Error::custom(format_args!(
                "an opaque value of type `{}` cannot be serialized",
                value.type_name()
            ))
        })?;
        table.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Term {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Table::deserialize(deserializer)?.into_term().map_err(de::Error::custom)
    }
}
