//! Checks terms against the types of a program, and lays them out for a machine's heap.
//!
//! The expected type settles which constructor a name means. Where the type is still open, the first
//! value fixes it for all later ones.

use hashbrown::HashMap;

use super::types::{Form, Ty, Types};
use super::{Contained, Interface, collections};
use crate::convert::ConvertError;
use crate::ir::types::{ConstructorId, MAX_ARITY, Type, TypeId, TypeKind};
use crate::machine::library::maps;
use crate::machine::memory::word::{Kind, Word};
use crate::machine::{Detached, HostValue, MOST_WORDS};
use crate::term::{BuiltIn, Collection, Float, Symbol, Term, Var, View};

/// Room for up to this many words is made before a value is walked. A larger one may be mostly shared.
const FIRST_WORDS: usize = 256;

/// Values that are encoded together, and so share their type parameters and variables.
#[derive(Clone, Debug, Default)]
pub(crate) struct Encoder {
    types: Types,
    variables: HashMap<Var, Word>,
    pub data: Detached,
}

/// A constructor whose fields are being encoded.
struct Open<'t> {
    symbol: &'t Symbol,
    fields: &'t [Term],
    constructor: ConstructorId,
    /// For a declared constructor, where its fields start in [`Seen::fields`].
    layout: usize,
    ty: Ty,
    node: Word,
    /// The number of fields that have been started.
    started: usize,
    /// For a list cell, the number of items before it.
    skipped: usize,
}

/// What the walk over one term has found out. Its addresses are those of parts of that term.
#[derive(Default)]
struct Seen {
    /// The word for a shared node, at each type that it has had.
    shared: HashMap<usize, Vec<(Ty, Word)>>,
    /// By [`use_of`] a symbol: the constructor, and its place in `fields`.
    constructors: HashMap<(usize, Ty, u32), (ConstructorId, usize)>,
    /// The declared position and the type of each field, in the order of the symbol.
    fields: Vec<(usize, Ty)>,
}

impl Encoder {
    /// An encoder for values of these types, whose parameters are unknown.
    pub fn new<'a>(types: impl Iterator<Item = &'a Type>) -> (Self, Vec<Ty>) {
        let (mut encoder, mut parameters) = (Self::default(), Vec::new());
        let types = types.map(|declared| encoder.types.instantiate(declared, &mut parameters)).collect();
        (encoder, types)
    }

    pub fn single(interface: &Interface, declared: &Type, term: &Term) -> Result<Detached, ConvertError> {
        if let (Type::Int, View::Int(value)) = (declared, term.stored_view()) {
            let mut data = Detached::default();
            data.image.root = integer(&mut data, value);
            return Ok(data);
        }
        let (mut encoder, types) = Self::new([declared].into_iter());
        encoder.data.image.root = encoder.encode(interface, types[0], term)?;
        Ok(encoder.data)
    }

    pub fn variable(&mut self) -> Word {
        self.data.image.put(Word::REFERENCE, &[Word::UNBOUND])
    }

    pub fn encode(&mut self, interface: &Interface, ty: Ty, term: &Term) -> Result<Word, ConvertError> {
        let (mut open, mut seen) = (Vec::new(), Seen::default());
        self.data.image.words.reserve(usize::from(term.weight() - 1).min(FIRST_WORDS));
        let (root, outermost) = self.visit(interface, ty, term, &mut seen)?;
        open.extend(outermost);
        while let Some(parent) = open.last_mut() {
            let index = parent.started;
            let Some(field) = parent.fields.get(index) else {
                let (constructor, node) = (parent.constructor, parent.node);
                open.pop();
                if matches!(constructor, ConstructorId::MAP | ConstructorId::SET) && interface.has_library() {
                    let locate = |error| open.iter().rev().fold(error, |error, parent| parent.locate(error));
                    collections::finish(&mut self.data.image, node).map_err(locate)?;
                }
                continue;
            };
            parent.started += 1;
            let (position, field_type) = self.field(&seen, parent, index);
            let (word, inner) = match self.visit(interface, field_type, field, &mut seen) {
                Ok(visited) => visited,
                Err(error) => {
                    return Err(open.iter().rev().fold(error, |error, parent| parent.locate(error)));
                }
            };
            self.data.image.words[parent.node.address() - 1 + position] = word;
            match (inner, parent.constructor, index) {
                // A list's cells replace each other, so its length takes no room here.
                (Some(rest), ConstructorId::CONS, 1) => {
                    *parent = Open { skipped: parent.skipped + 1, ..rest }
                }
                (Some(inner), ..) => open.push(inner),
                (None, ConstructorId::CONS, 0) => self.scalar_items(field_type, parent),
                (None, ..) => {}
            }
            if self.data.image.words.len() > MOST_WORDS {
                return Err(too_large());
            }
        }
        Ok(root)
    }

    /// Moves on from a list's cell whose item is done, past the numbers or characters that follow.
    fn scalar_items(&mut self, item_type: Ty, cell: &mut Open) {
        while let rest = &cell.fields[1]
            && let Some((item, _)) = rest.as_cons()
            && rest.identity().is_none()
            && let Some(word) = self.scalar(item_type, item)
        {
            let next = self.data.image.put(Word::CONS, &[word, Word::ZERO]);
            self.data.image.words[cell.node.address()] = next;
            (cell.node, cell.fields, cell.skipped) = (next, rest.arguments(), cell.skipped + 1);
        }
    }

    /// The word for a number or a character, if that is what is expected.
    #[inline(always)]
    fn scalar(&mut self, ty: Ty, term: &Term) -> Option<Word> {
        match (term.stored_view(), self.types.resolve(ty).1) {
            (View::Int(value), Form::Int) => Some(integer(&mut self.data, value)),
            (View::Char(value), Form::Char) => Some(Word::char(value)),
            (View::Float(value), Form::Float) => Some(float(&mut self.data, value)),
            (View::Opaque(value), Form::Float) => Some(float(&mut self.data, value.float()?)),
            _ => None,
        }
    }

    /// The declared position and the type of a term's field.
    #[inline]
    fn field(&self, seen: &Seen, parent: &Open, index: usize) -> (usize, Ty) {
        match self.types.resolve(parent.ty).1 {
            Form::List(item) => (index, [*item, parent.ty][index]),
            Form::Tuple(parts) => (index, parts[index]),
            _ => seen.fields[parent.layout + index],
        }
    }

    /// Adds to [`Seen::constructors`] what `symbol` means with `count` fields, or says why it means nothing.
    #[inline(never)]
    fn look_up(
        &mut self,
        interface: &Interface,
        ty: Ty,
        symbol: &Symbol,
        count: usize,
        seen: &mut Seen,
    ) -> Result<(ConstructorId, usize), String> {
        let Form::Named(owner, arguments) = self.types.resolve(ty).1 else { return Err(String::new()) };
        if let Some(kind) = Collection::of(symbol)
            .filter(|&kind| count == 1 && collections::owner(interface, kind) == Some(*owner))
        {
            let item = if kind == Collection::Map {
                self.types.intern(Form::Tuple(arguments.clone()))
            } else {
                arguments[0]
            };
            let found = (collections::constructor(kind), seen.fields.len());
            seen.fields.push((0, self.types.intern(Form::List(item))));
            seen.constructors.insert(use_of(ty, symbol, count), found);
            return Ok(found);
        }
        let (found, mut arguments) =
            ((declared(interface, *owner, symbol, count)?, seen.fields.len()), arguments.to_vec());
        let declared = &interface.declarations.constructors[found.0.index()];
        let names = declared.field_names.as_ref().zip(symbol.fields());
        seen.fields.extend((0..count).map(|index| {
            let named =
                names.and_then(|(wanted, given)| wanted.iter().position(|name| *name == given[index]));
            let position = named.unwrap_or(index);
            (position, self.types.instantiate(&declared.fields[position], &mut arguments))
        }));
        seen.constructors.insert(use_of(ty, symbol, count), found);
        Ok(found)
    }

    /// The word for a term. If it has fields, they are left to the caller.
    #[inline(always)]
    fn visit<'t>(
        &mut self,
        interface: &Interface,
        ty: Ty,
        term: &'t Term,
        seen: &mut Seen,
    ) -> Result<(Word, Option<Open<'t>>), ConvertError> {
        let (mut view, (mut ty, mut form)) = (term.stored_view(), self.types.resolve(ty));
        if let View::Var(var) = view {
            return Ok((self.named_variable(var), None));
        }
        if let Form::Unknown(unknown) = *form {
            self.settle(interface, unknown, term, seen)?;
            (ty, form) = self.types.resolve(ty);
        }
        let identity = term.identity();
        if let Some(&(_, word)) = seen.earlier(identity).iter().find(|earlier| earlier.0 == ty) {
            return Ok((word, None));
        }
        if term.packed_bytes().is_some() {
            if self.types.admits_text(ty) {
                let list = lay_out_text(&mut self.data, term)?;
                seen.share(identity, ty, list);
                return Ok((list, None));
            }
            (view, form) = (term.view(), self.types.resolve(ty).1);
        }
        let View::App(symbol, fields) = view else { return Ok((self.leaf(interface, ty, term)?, None)) };
        let (constructor, layout) = match (symbol.built_in(), form, fields.len()) {
            (Some(BuiltIn::False), Form::Bool, 0) => (ConstructorId::FALSE, 0),
            (Some(BuiltIn::True), Form::Bool, 0) => (ConstructorId::TRUE, 0),
            (Some(BuiltIn::Nil), Form::List(_), 0) => (ConstructorId::NIL, 0),
            (Some(BuiltIn::Cons), Form::List(_), 2) => (ConstructorId::CONS, 0),
            (Some(BuiltIn::Tuple), Form::Tuple(parts), count)
                if parts.len() == count && count <= MAX_ARITY =>
            {
                (ConstructorId::TUPLE, 0)
            }
            (None, Form::Named(..), count) => match seen.constructors.get(&use_of(ty, symbol, count)) {
                Some(&known) => known,
                None => self
                    .look_up(interface, ty, symbol, count, seen)
                    .map_err(|reason| self.mismatch(interface, ty, term, &reason))?,
            },
            _ => return Err(self.mismatch(interface, ty, term, "")),
        };
        let shape = Word::constructor(constructor, fields.len());
        if fields.is_empty() {
            return Ok((shape, None));
        }
        // The root of a map takes the place of its term's one field.
        let is_map = constructor == ConstructorId::MAP && interface.has_library();
        if is_map && fields[0].is_nil() {
            return Ok((maps::EMPTY, None));
        }
        let words = &mut self.data.image.words;
        let node = if is_map { maps::NODE } else { shape }.at(words.len() + 1);
        (0..node.arity()).for_each(|_| words.push(Word::ZERO));
        seen.share(identity, ty, node);
        Ok((node, Some(Open { symbol, fields, constructor, layout, ty, node, started: 0, skipped: 0 })))
    }

    fn named_variable(&mut self, var: Var) -> Word {
        let word = self.variables.get(&var).copied().unwrap_or_else(|| self.variable());
        self.variables.insert(var, word);
        word
    }

    /// The word for what is neither a variable nor an application.
    #[inline]
    fn leaf(&mut self, interface: &Interface, ty: Ty, term: &Term) -> Result<Word, ConvertError> {
        if let Some(word) = self.scalar(ty, term) {
            return Ok(word);
        }
        match term.view() {
            View::Opaque(value)
                if opaque_name(interface, self.types.resolve(ty).1) == Some(value.type_name()) =>
            {
                self.data.hosts.push(HostValue::Opaque(Contained::new(value.clone())));
                Ok(Word::HOST.at(self.data.hosts.len() - 1))
            }
            View::Function => {
                Err(self.mismatch(interface, ty, term, "a function cannot be passed to rules as a value"))
            }
            _ => Err(self.mismatch(interface, ty, term, "")),
        }
    }

    #[cold]
    fn mismatch(&self, interface: &Interface, ty: Ty, term: &Term, reason: &str) -> ConvertError {
        ConvertError::expected_in_rules(&self.types.describe(ty, &interface.declarations, 0), term, reason)
    }

    /// Lets `term` decide a type that is still open.
    #[inline(never)]
    fn settle(
        &mut self,
        interface: &Interface,
        unknown: usize,
        term: &Term,
        seen: &Seen,
    ) -> Result<(), ConvertError> {
        let solution = match seen.earlier(term.identity()).first() {
            Some(&(solution, _)) => solution,
            None => self.infer(interface, term)?,
        };
        self.types.solve(unknown, solution);
        Ok(())
    }

    /// The outermost form of a term's type, with unknown parts.
    fn infer(&mut self, interface: &Interface, term: &Term) -> Result<Ty, ConvertError> {
        let types = &interface.declarations.types;
        let form = match term.stored_view() {
            View::Int(_) => Form::Int,
            View::Float(_) => Form::Float,
            View::Char(_) => Form::Char,
            View::Var(_) | View::Function => Form::Function,
            View::Opaque(value) => {
                let name = value.type_name();
                match types
                    .iter()
                    .position(|declared| declared.kind == TypeKind::Extern && *declared.name == *name)
                {
                    Some(index) => Form::Named(TypeId::new(index), [].into()),
                    None => Form::Foreign(name.into()),
                }
            }
            View::App(symbol, fields) => match symbol.built_in() {
                Some(BuiltIn::False | BuiltIn::True) => Form::Bool,
                Some(BuiltIn::Nil | BuiltIn::Cons) => Form::List(self.types.unknown()),
                Some(BuiltIn::Tuple) => Form::Tuple(self.types.unknowns(fields.len())),
                None => {
                    let owner = owner_of(interface, symbol)?;
                    Form::Named(owner, self.types.unknowns(types[owner.index()].generics.len()))
                }
            },
        };
        Ok(self.types.intern(form))
    }
}

/// All that decides which constructor a symbol means. It fits one step of the hasher.
#[inline]
fn use_of(ty: Ty, symbol: &Symbol, count: usize) -> (usize, Ty, u32) {
    (symbol.address().unwrap_or(0), ty, u32::try_from(count).unwrap_or(u32::MAX))
}

impl Seen {
    #[inline]
    fn earlier(&self, identity: Option<usize>) -> &[(Ty, Word)] {
        identity.and_then(|identity| self.shared.get(&identity)).map_or(&[], Vec::as_slice)
    }

    #[inline]
    fn share(&mut self, identity: Option<usize>, ty: Ty, word: Word) {
        if let Some(identity) = identity {
            self.shared.entry(identity).or_default().push((ty, word));
        }
    }
}

impl Open<'_> {
    /// Adds the step to the current field to an error's path.
    fn locate(&self, error: ConvertError) -> ConvertError {
        match (self.constructor, self.started - 1) {
            (ConstructorId::CONS, 0) => error.in_item(self.skipped),
            (ConstructorId::CONS, _) => error.in_tail(self.skipped + 1),
            (_, index) => error.in_field(self.symbol, index),
        }
    }
}

fn integer(data: &mut Detached, value: i64) -> Word {
    Word::small(value).unwrap_or_else(|| data.image.put(Word::object(Kind::Big, 2), &Word::halves(value)))
}

fn float(data: &mut Detached, value: Float) -> Word {
    data.image.put(Word::object(Kind::Float, 2), &Word::halves(value.code()))
}

/// The cells of packed `text`.
fn lay_out_text(data: &mut Detached, text: &Term) -> Result<Word, ConvertError> {
    fn fill(cells: &mut [Word], start: usize, items: impl Iterator<Item = char>) {
        for (index, (cell, item)) in cells.as_chunks_mut().0.iter_mut().zip(items).enumerate() {
            *cell = [Word::char(item), Word::CONS.at(start + 2 * index + 3)];
        }
    }

    let (words, ascii) = (&mut data.image.words, text.packed_bytes().filter(|bytes| bytes.is_ascii()));
    let start = words.len();
    let end = start + 2 * ascii.map_or_else(|| text.packed_cells(), <[u8]>::len);
    if end > MOST_WORDS {
        return Err(too_large());
    }
    words.resize(end, Word::ZERO);
    match ascii {
        Some(bytes) => fill(&mut words[start..], start, bytes.iter().copied().map(char::from)),
        None => fill(&mut words[start..], start, text.packed_text().unwrap_or_default().chars()),
    }
    words[end - 1] = Word::NIL;
    Ok(Word::CONS.at(start + 1))
}

fn too_large() -> ConvertError {
    ConvertError::unfit("the value is larger than any search can hold".to_owned())
}

fn opaque_name<'a>(interface: &'a Interface, form: &'a Form) -> Option<&'a str> {
    match form {
        Form::Foreign(name) => Some(name),
        Form::Named(id, _) => Some(&interface.declarations.types[id.index()])
            .filter(|declared| declared.kind == TypeKind::Extern)
            .map(|declared| &*declared.name),
        _ => None,
    }
}

/// The one type that has this constructor. The program's own types shadow the prelude's.
fn owner_of(interface: &Interface, symbol: &Symbol) -> Result<TypeId, ConvertError> {
    if let Some(owner) = Collection::of(symbol).and_then(|kind| collections::owner(interface, kind)) {
        return Ok(owner);
    }
    let declarations = &interface.declarations;
    let declaration = |owner: TypeId| &declarations.types[owner.index()];
    let mut owners = (interface.constructors_named(symbol.name()).iter().rev())
        .filter_map(|constructor| declarations.constructors[constructor.index()].owner)
        .filter(|&owner| symbol.owner().is_none_or(|name| *declaration(owner).name == *name));
    let name = symbol.name();
    match (owners.next(), owners.next()) {
        (Some(a), Some(b)) if declaration(a).origin == declaration(b).origin => {
            let (a, b) = (&declaration(a).name, &declaration(b).name);
            Err(ConvertError::unfit(format!("`{name}` is a constructor of both `{b}` and `{a}`; say which")))
        }
        (Some(owner), _) => Ok(owner),
        (None, _) => Err(ConvertError::unfit(match symbol.owner() {
            Some(owner) => format!("the rules declare no type `{owner}` with a constructor `{name}`"),
            None => format!("the rules declare no constructor `{name}`"),
        })),
    }
}

/// The constructor of `owner` that a symbol with `count` fields means, or why there is none.
fn declared(
    interface: &Interface,
    owner: TypeId,
    symbol: &Symbol,
    count: usize,
) -> Result<ConstructorId, String> {
    let declarations = &interface.declarations;
    if symbol.owner().is_some_and(|name| *declarations.types[owner.index()].name != *name) {
        return Err(String::new());
    }
    let name = symbol.name();
    let mut candidates =
        interface.constructors_named(name).iter().map(|&id| (id, &declarations.constructors[id.index()]));
    let (id, constructor) = (candidates.find(|(_, constructor)| constructor.owner == Some(owner)))
        .ok_or_else(|| format!("the rules give that type no constructor `{name}`"))?;
    if let (Some(given), Some(wanted)) = (symbol.fields(), &constructor.field_names) {
        if let Some(missing) = wanted.iter().find(|field| !given.contains(field)) {
            return Err(format!("the field `{missing}` is missing"));
        }
        if let Some(extra) = given.iter().find(|field| !wanted.contains(field)) {
            return Err(format!("in the rules, `{name}` has no field `{extra}`"));
        }
    }
    let wanted = constructor.fields.len();
    if count != wanted || symbol.fields().is_some_and(|names| names.len() != wanted) {
        return Err(format!(
            "in the rules, `{name}` has {wanted} field{}",
            if wanted == 1 { "" } else { "s" }
        ));
    }
    Ok(id)
}
