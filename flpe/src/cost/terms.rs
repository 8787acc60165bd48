//! Evaluated data as plain terms, and back.

use std::collections::HashMap;

use flcore::__private::maps::{Collection, EMPTY, NODE, SET};
use flcore::Term;
use flcore::flat::Literal;
use flcore::term::{Symbol, Var, View};
use flcore::types::{ConstructorId, Declarations};

use super::heap::{Cell, Heap, Node};

const BUILT_IN: [Symbol; 5] = [Symbol::FALSE, Symbol::TRUE, Symbol::NIL, Symbol::CONS, Symbol::TUPLE];

pub(super) struct Terms<'p> {
    /// Indexed by [`ConstructorId`].
    symbols: Vec<Symbol>,
    /// By the names of the type and the constructor. The program's own hide those of the prelude.
    declared: HashMap<(&'p str, &'p str), ConstructorId>,
    opaque: Vec<Term>,
}

impl<'p> Terms<'p> {
    pub fn new(declarations: &'p Declarations) -> Self {
        let (mut symbols, mut declared) = (BUILT_IN.to_vec(), HashMap::new());
        for (index, constructor) in declarations.constructors.iter().enumerate() {
            let Some(owner) = constructor.owner else { continue };
            let owner = &declarations.types[owner.index()].name;
            let symbol = Symbol::new(constructor.name.clone()).with_owner(owner.clone());
            symbols.push(match &constructor.field_names {
                Some(names) => symbol.with_fields(names.iter().cloned()),
                None => symbol,
            });
            declared.insert((&**owner, &*constructor.name), ConstructorId::new(index));
        }
        Self { symbols, declared, opaque: Vec::new() }
    }

    /// The terms in `roots`, with their variables numbered from left to right.
    pub fn read(&self, heap: &mut Heap<'p>, roots: &[Cell]) -> Vec<Term> {
        let (mut done, mut variables) = (HashMap::<Cell, Term>::new(), 0..);
        let mut pending: Vec<(Cell, bool)> = roots.iter().rev().map(|&root| (root, false)).collect();
        while let Some((cell, has_fields)) = pending.pop() {
            let cell = heap.resolve(cell);
            if done.contains_key(&cell) {
                continue;
            }
            let term = match heap.get(cell) {
                map @ Node::Construct(EMPTY | NODE, _) => {
                    let entries = heap.entries(map).unwrap_or_default();
                    if !has_fields {
                        pending.push((cell, true));
                        pending.extend(entries.into_iter().rev().map(|entry| (entry, false)));
                        continue;
                    }
                    Collection::map_of(entries.into_iter().map(|entry| done[&heap.resolve(entry)].clone()))
                }
                Node::Construct(SET, fields) if has_fields => {
                    Collection::set_of(&done[&heap.resolve(heap.items(fields)[0])])
                }
                Node::Construct(_, fields) if !has_fields => {
                    pending.push((cell, true));
                    pending.extend(heap.items(fields).into_iter().rev().map(|field| (field, false)));
                    continue;
                }
                Node::Construct(constructor, fields) => Term::app(
                    self.symbols[constructor.index()].clone(),
                    heap.items(fields).into_iter().map(|field| done[&heap.resolve(field)].clone()),
                ),
                Node::Literal(literal) => literal.into(),
                Node::Opaque(index) => self.opaque[index].clone(),
                Node::Variable(_) => Term::var(Var::new(variables.next().unwrap_or(u32::MAX))),
                _ => Term::function(),
            };
            done.insert(cell, term);
        }
        roots.iter().map(|&root| done[&heap.resolve(root)].clone()).collect()
    }

    /// Puts a value that the machine has given into `heap`.
    pub fn write(&mut self, heap: &mut Heap<'p>, term: &Term) -> Cell {
        let root = heap.add(Node::Nothing);
        let (mut pending, mut variables) = (vec![(root, term)], HashMap::new());
        // By the address of their arguments, so that what is shared stays so.
        let mut written = HashMap::new();
        while let Some((cell, term)) = pending.pop() {
            let node = match term.view() {
                View::App(_, arguments @ [_, ..])
                    if let first = *written.entry(arguments.as_ptr()).or_insert(cell)
                        && first != cell =>
                {
                    Node::Forward(first)
                }
                View::Int(value) => Node::Literal(Literal::Int(value)),
                View::Float(value) => Node::Literal(Literal::Float(value)),
                View::Char(value) => Node::Literal(Literal::Char(value)),
                View::Var(variable) => Node::Forward(
                    *variables.entry(variable).or_insert_with(|| heap.add(Node::Variable(Cell::END))),
                ),
                View::App(symbol, [list]) if let Some(kind) = Collection::of(symbol) => {
                    let (unit, mut entries) =
                        (heap.add(Node::Construct(ConstructorId::TUPLE, Cell::END)), Vec::new());
                    for (item, _) in std::iter::successors(list.as_cons(), |cell| cell.1.as_cons()) {
                        for part in if kind == Collection::Map {
                            item.arguments()
                        } else {
                            std::slice::from_ref(item)
                        } {
                            entries.push(heap.add(Node::Nothing));
                            pending.push((entries[entries.len() - 1], part));
                        }
                        entries.extend((kind == Collection::Set).then_some(unit));
                    }
                    let map = heap.map(&entries);
                    let field = heap.add(map);
                    if kind == Collection::Map { map } else { Node::Construct(SET, heap.list(&[field])) }
                }
                View::App(symbol, arguments) => {
                    let fields: Vec<Cell> = arguments.iter().map(|_| heap.add(Node::Nothing)).collect();
                    pending.extend(fields.iter().copied().zip(arguments));
                    Node::Construct(self.constructor(symbol), heap.list(&fields))
                }
                _ => {
                    self.opaque.push(term.clone());
                    Node::Opaque(self.opaque.len() - 1)
                }
            };
            heap.set(cell, node);
        }
        root
    }

    fn constructor(&self, symbol: &Symbol) -> ConstructorId {
        match BUILT_IN.iter().position(|each| each == symbol) {
            Some(index) => ConstructorId::new(index),
            None => self.declared[&(symbol.owner().unwrap_or_default(), symbol.name())],
        }
    }
}
