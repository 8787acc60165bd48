//! Finds the left-hand sides that unify, without trying every pair.
//!
//! The sides are read in step, one symbol at a time, and split by that symbol, so two of them meet only
//! if they overlap. A repeated variable is read as two variables. Where nearly all pairs overlap, or nearly
//! do, that is still quadratic, so the work is limited.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::{Head, Part};
use crate::ir::rules::{Pattern, VarId};
use crate::source::budget;

/// How many symbols a search may read, besides [`READS_PER_SYMBOL`] for each one in its sides.
const FREE_READS: usize = 1 << 24;
const READS_PER_SYMBOL: usize = 64;

/// The first conflict as `(earlier, later)`, if there is one.
pub(super) type Found = Result<Option<(usize, usize)>, TooEntangled>;

/// The search reached its limit before it found a conflict.
pub(crate) struct TooEntangled;

/// A subpattern, in a left-hand side that is laid out with parents first.
#[derive(Clone, Copy)]
pub(super) struct Cell {
    pub(super) symbol: Option<Head>,
    pub(super) variable: Option<VarId>,
    /// A number for its position, the same in every side of one [`Layout`].
    pub(super) place: usize,
    /// The index of the first cell that is not part of it.
    pub(super) end: usize,
}

/// Lays out left-hand sides, and numbers their positions.
#[derive(Default)]
pub(super) struct Layout {
    places: HashMap<(Option<usize>, usize), usize>,
}

impl Layout {
    pub(super) fn cells(&mut self, patterns: &[Pattern]) -> Vec<Cell> {
        let mut cells = Vec::new();
        let mut pending: Vec<_> =
            patterns.iter().map(Part::of).enumerate().rev().map(|field| (None, field)).collect();
        while let Some((parent, (index, part))) = pending.pop() {
            let next = self.places.len();
            let place = *self.places.entry((parent, index)).or_insert(next);
            cells.push(Cell { symbol: part.head(), variable: part.variable(), place, end: 0 });
            pending.extend(part.fields().enumerate().rev().map(|field| (Some(place), field)));
        }
        cells.shrink_to_fit();
        // The cursors of a search, and what tells equal sides apart, take as much again.
        budget::hold((2 + cells.len()) * 2 * size_of::<Cell>());
        for at in (0..cells.len()).rev() {
            let fields = cells[at].symbol.map_or(0, Head::arity);
            cells[at].end = (0..fields).fold(at + 1, |field, _| cells[field].end);
        }
        cells
    }
}

/// A left-hand side. Two of one class never conflict.
pub(super) struct Side {
    pub(super) cells: Vec<Cell>,
    pub(super) class: usize,
    /// How many symbols it takes to test it for a conflict.
    pub(super) size: usize,
}

/// The first of `sides` that overlaps an earlier one.
pub(crate) fn first_overlap<'a>(sides: impl Iterator<Item = &'a [Pattern]>) -> Found {
    let mut layout = Layout::default();
    let side = |(class, patterns)| {
        let cells = layout.cells(patterns);
        Side { size: cells.len(), cells, class }
    };
    let sides = sides.take_while(|_| !budget::is_overdrawn()).enumerate().map(side);
    budget::transient(|| first_conflict(&sides.collect::<Vec<_>>(), |_, _| true))
}

/// The first of `sides` that overlaps an earlier one with which it `conflicts`.
pub(super) fn first_conflict(sides: &[Side], conflicts: impl Fn(usize, usize) -> bool) -> Found {
    let reads = FREE_READS + READS_PER_SYMBOL * sides.iter().map(|side| side.size).sum::<usize>();
    let all = (0..sides.len()).map(|side| Cursor { side, cell: 0 }).collect();
    let mut search = Search { sides, pending: vec![Pairs::Within(all)], first: None, reads };
    while search.reads > 0
        && let Some(pairs) = search.pending.pop()
    {
        let (left, right) = match &pairs {
            Pairs::Within(all) => (all, all),
            Pairs::Between(left, right) => (left, right),
        };
        let (Some(one), false) = (left.first(), right.is_empty()) else { continue };
        if left.iter().chain(right).all(|other| sides[other.side].class == sides[one.side].class) {
            continue;
        }
        if one.cell < sides[one.side].cells.len() {
            search.split(&pairs);
        } else {
            search.compare(left, right, &conflicts);
            search.compare(right, left, &conflicts);
        }
    }
    match search.first {
        None if search.reads == 0 => Err(TooEntangled),
        first => Ok(first.map(|(later, earlier)| (earlier, later))),
    }
}

/// How far a side has been read.
#[derive(Clone, Copy)]
struct Cursor {
    side: usize,
    cell: usize,
}

/// Pairs of sides that unify as far as they have been read. Each list is in source order.
enum Pairs {
    Within(Vec<Cursor>),
    Between(Vec<Cursor>, Vec<Cursor>),
}

/// Sides by what they have at the next position.
#[derive(Default)]
struct Split {
    /// Those with a symbol, read up to its fields.
    by_symbol: IndexMap<Head, Vec<Cursor>>,
    /// The same, read past its fields.
    symbols: Vec<Cursor>,
    /// Those with a variable, read past it.
    variables: Vec<Cursor>,
}

struct Search<'a> {
    sides: &'a [Side],
    pending: Vec<Pairs>,
    /// The least conflict so far, as `(later, earlier)`.
    first: Option<(usize, usize)>,
    /// How many more symbols it may read.
    reads: usize,
}

impl Search<'_> {
    fn count(&mut self, reads: usize) {
        self.reads = if budget::spend(2 * reads) { self.reads.saturating_sub(reads) } else { 0 };
    }

    fn read(&mut self, cursors: &[Cursor]) -> Split {
        self.count(cursors.len());
        let mut split = Split::default();
        for &Cursor { side, cell } in cursors {
            let Cell { symbol, end, .. } = self.sides[side].cells[cell];
            if let Some(symbol) = symbol {
                split.by_symbol.entry(symbol).or_default().push(Cursor { side, cell: cell + 1 });
                split.symbols.push(Cursor { side, cell: end });
            } else {
                split.variables.push(Cursor { side, cell: end });
            }
        }
        split
    }

    fn split(&mut self, pairs: &Pairs) {
        match pairs {
            Pairs::Within(all) => {
                let Split { by_symbol, symbols, variables } = self.read(all);
                self.pending.extend(by_symbol.into_values().map(Pairs::Within));
                self.pending.extend([Pairs::Within(variables.clone()), Pairs::Between(variables, symbols)]);
            }
            Pairs::Between(left, right) => {
                let (left, mut right) = (self.read(left), self.read(right));
                for (symbol, group) in left.by_symbol {
                    let others = right.by_symbol.swap_remove(&symbol);
                    self.pending.extend(others.map(|others| Pairs::Between(group, others)));
                }
                self.pending.extend([
                    Pairs::Between(left.symbols, right.variables.clone()),
                    Pairs::Between(left.variables.clone(), right.symbols),
                    Pairs::Between(left.variables, right.variables),
                ]);
            }
        }
    }

    /// Tests pairs that are known to overlap, as long as they could come before the first conflict.
    fn compare(&mut self, laters: &[Cursor], earliers: &[Cursor], conflicts: impl Fn(usize, usize) -> bool) {
        for later in laters.iter().map(|cursor| cursor.side) {
            for earlier in earliers.iter().map(|cursor| cursor.side).take_while(|&side| side < later) {
                if self.reads == 0 || self.first.is_some_and(|first| first <= (later, earlier)) {
                    return;
                }
                let sides = self.sides;
                let (one, other) = (&sides[earlier], &sides[later]);
                let may_conflict = one.class != other.class;
                self.count(if may_conflict { one.size + other.size } else { 1 });
                if may_conflict && conflicts(earlier, later) {
                    self.first = Some((later, earlier));
                }
            }
        }
    }
}
