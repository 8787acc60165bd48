//! Legal and unambiguous names for the items of a module.
//!
//! A name stays as it is where it can. One from another format is made legal, and an item of the prelude
//! that the program shadows gets a new name.

use std::collections::{BTreeSet, HashMap, HashSet};

use unicode_ident::{is_xid_continue, is_xid_start};

use crate::ir::flat::{Expr, FunctionId};
use crate::ir::types::{ConstructorId, Declarations, Origin, TypeId, TypeKind};

const KEYWORDS: [&str; 13] = [
    "else", "enum", "extern", "false", "fn", "if", "let", "match", "narrow", "pub", "struct", "true", "where",
];

/// How a name starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Case {
    Lower,
    Upper,
}

/// `name`, changed as little as it takes to be a name of that `case`.
pub(crate) fn legal(name: &str, case: Case) -> String {
    let mut word = String::with_capacity(name.len());
    for character in name.chars() {
        match character {
            '\'' => word.push_str("_prime"),
            '"' => word.push_str("_second"),
            _ => word.push(if is_xid_continue(character) { character } else { '_' }),
        }
    }
    let fits = |word: &str| {
        let starts_well = word != "_" && word.starts_with(|first| first == '_' || is_xid_start(first));
        starts_well && word.starts_with(char::is_uppercase) == (case == Case::Upper)
    };
    if fits(&word) {
        return word;
    }
    let (recased, prefix) = match case {
        Case::Lower => (word.to_lowercase(), 'x'),
        Case::Upper => {
            (word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect(), 'X')
        }
    };
    if fits(&recased) { recased } else { format!("{prefix}{word}") }
}

/// A legal name as it is written, which is raw if it is a keyword.
pub(crate) fn written(name: String) -> String {
    if KEYWORDS.contains(&&*name) { format!("r#{name}") } else { name }
}

/// Hands out names that differ from each other, and takes them back in reverse order.
#[derive(Default)]
pub(crate) struct Namespace {
    taken: HashSet<String>,
    /// The last number that was put after each name.
    numbers: HashMap<String, usize>,
    /// Each name given, what was asked for, and its number before.
    log: Vec<(String, String, usize)>,
}

impl Namespace {
    pub(super) fn contains(&self, name: &str) -> bool {
        self.taken.contains(name)
    }

    /// `wish`, or else `wish` with a number.
    pub(crate) fn take(&mut self, wish: String) -> String {
        let number = self.numbers.entry(wish.clone()).or_insert(0);
        let (before, mut name) = (*number, wish.clone());
        while !self.taken.insert(name.clone()) {
            *number += 1;
            name = format!("{wish}{number}");
        }
        self.log.push((name.clone(), wish, before));
        name
    }

    pub(crate) fn mark(&self) -> usize {
        self.log.len()
    }

    /// Frees the names that were taken since `mark`.
    pub(crate) fn release(&mut self, mark: usize) {
        for (name, wish, number) in self.log.drain(mark..).rev() {
            self.taken.remove(&name);
            self.numbers.insert(wish, number);
        }
    }

    /// A name for each of `items`. Legal names go first, the program's before the prelude's.
    fn assign<'a>(&mut self, items: impl Iterator<Item = (&'a str, Origin)>, case: Case) -> Vec<String> {
        let wish = |(index, (name, origin)): (usize, (&str, Origin))| {
            let wish = legal(name, case);
            (wish != name, origin == Origin::Prelude, index, wish)
        };
        let mut wishes: Vec<_> = items.enumerate().map(wish).collect();
        wishes.sort();
        let mut names = vec![String::new(); wishes.len()];
        let mut refused = Vec::new();
        for (_, _, index, wish) in wishes {
            if self.contains(&wish) { refused.push((index, wish)) } else { names[index] = self.take(wish) }
        }
        refused.into_iter().for_each(|(index, wish)| names[index] = self.take(wish));
        names
    }
}

pub(super) struct Names<'a> {
    pub(super) declarations: &'a Declarations,
    functions: Vec<String>,
    shadowed_functions: HashSet<FunctionId>,
    append: Option<FunctionId>,
    /// Whether a function of the program is named `fail`.
    pub(super) fail_is_shadowed: bool,
    types: Vec<String>,
    pub(super) type_names: Namespace,
    /// Without the name of the type.
    constructors: Vec<String>,
    /// Whether each constructor needs the name of its type.
    qualified: Vec<bool>,
    /// How many constructors have a field of each name.
    fields: HashMap<&'a str, usize>,
}

impl<'a> Names<'a> {
    pub(super) fn new<'f>(
        declarations: &'a Declarations,
        functions: impl Iterator<Item = (&'f str, Origin)>,
    ) -> Self {
        let functions: Vec<_> = functions.collect();
        let assigned = Namespace::default().assign(functions.iter().copied(), Case::Lower);
        let in_prelude =
            || functions.iter().enumerate().filter(|(_, function)| function.1 == Origin::Prelude);
        let shadowed = in_prelude().filter(|&(index, function)| function.0 != assigned[index]);
        let mut type_names = Namespace::default();
        type_names.take("String".to_owned());
        let mut types =
            type_names.assign(declarations.types.iter().map(|each| (&*each.name, each.origin)), Case::Upper);
        // The host's values meet an `extern type` by name, and `f64` is such a name.
        for (name, declared) in types.iter_mut().zip(&declarations.types) {
            if declared.kind == TypeKind::Extern {
                *name = declared.name.to_string();
            }
        }
        let mut constructors: Vec<String> =
            declarations.constructors.iter().map(|each| each.name.to_string()).collect();
        for (declared, type_name) in declarations.types.iter().zip(&types) {
            let given = declared
                .constructors
                .iter()
                .map(|id| (&*declarations.constructors[id.index()].name, declared.origin));
            for (id, name) in
                declared.constructors.iter().zip(Namespace::default().assign(given, Case::Upper))
            {
                constructors[id.index()] =
                    if declared.kind == TypeKind::Struct { type_name.clone() } else { name };
            }
        }
        let mut fields = HashMap::new();
        for field in declarations.constructors.iter().flat_map(|each| each.field_names.iter().flatten()) {
            *fields.entry(&**field).or_insert(0) += 1;
        }
        let mut names = Self {
            declarations,
            shadowed_functions: shadowed.map(|(index, _)| FunctionId::new(index)).collect(),
            append: in_prelude()
                .find(|(_, function)| function.0 == "append")
                .map(|(index, _)| FunctionId::new(index)),
            fail_is_shadowed: assigned.iter().any(|name| name == "fail"),
            functions: assigned.into_iter().map(written).collect(),
            types,
            type_names,
            constructors,
            qualified: Vec::new(),
            fields,
        };
        let own = declarations.types.iter().enumerate().filter(|(_, each)| each.origin == Origin::Program);
        names.set_printed_types(&own.map(|(index, _)| TypeId::new(index)).collect());
        names
    }

    /// Says which types the text declares. Their constructors shadow those of the others.
    pub(super) fn set_printed_types(&mut self, printed: &BTreeSet<TypeId>) {
        let mut counts: HashMap<&str, usize> = HashMap::new();
        for id in printed.iter().flat_map(|id| &self.declarations.types[id.index()].constructors) {
            *counts.entry(&self.constructors[id.index()]).or_insert(0) += 1;
        }
        let is_ambiguous = |(owner, name): (Option<TypeId>, &String)| {
            let owner = owner.filter(|owner| self.declarations.types[owner.index()].kind == TypeKind::Enum);
            owner.is_some_and(|owner| {
                counts.get(&**name).is_some_and(|&count| count > usize::from(printed.contains(&owner)))
            })
        };
        let owners = self.declarations.constructors.iter().map(|each| each.owner);
        self.qualified = owners.zip(&self.constructors).map(is_ambiguous).collect();
    }

    pub(super) fn function(&self, id: FunctionId) -> &str {
        &self.functions[id.index()]
    }

    pub(super) fn is_shadowed_function(&self, id: FunctionId) -> bool {
        self.shadowed_functions.contains(&id)
    }

    /// Whether a call of `id` is written `++`.
    pub(super) fn is_append(&self, id: FunctionId) -> bool {
        self.append == Some(id)
    }

    /// The function whose name the outermost part of `expr` is printed with.
    pub(super) fn function_named_in(&self, expr: &Expr) -> Option<FunctionId> {
        match *expr {
            Expr::Call(id, _) if self.is_append(id) => None,
            Expr::Call(id, _) | Expr::Function(id) => Some(id),
            _ => None,
        }
    }

    pub(super) fn of_type(&self, id: TypeId) -> &str {
        &self.types[id.index()]
    }

    pub(super) fn is_shadowed_type(&self, id: TypeId) -> bool {
        let declared = &self.declarations.types[id.index()];
        declared.origin == Origin::Prelude && *declared.name != *self.of_type(id)
    }

    /// The name of a constructor where it is declared.
    pub(super) fn variant(&self, id: ConstructorId) -> &str {
        &self.constructors[id.index()]
    }

    /// The name of a constructor where it is used.
    pub(super) fn constructor(&self, id: ConstructorId) -> String {
        match self.declarations.constructors[id.index()].owner {
            Some(owner) if self.qualified[id.index()] => {
                format!("{}::{}", self.of_type(owner), self.variant(id))
            }
            _ => self.variant(id).to_owned(),
        }
    }

    /// The name of a field, if `.name` could mean no other.
    pub(super) fn selector(&self, id: ConstructorId, index: usize) -> Option<&'a str> {
        let constructor = &self.declarations.constructors[id.index()];
        let name = &*constructor.field_names.as_ref()?[index];
        let in_struct = self.declarations.types[constructor.owner?.index()].kind == TypeKind::Struct;
        (in_struct && self.fields[name] == 1).then_some(name)
    }
}
