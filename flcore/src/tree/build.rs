//! Builds the tree of a list of left-hand sides, in time linear in their number.

use indexmap::IndexMap;

use super::{DefinitionalTree, Head, Position};
use crate::MAX_DEPTH;
use crate::rules::Pattern;

/// The index that a leaf is to hold, and the patterns that lead to it.
pub(crate) type LeftSide<'a> = (usize, &'a [Pattern]);

/// The tree of `sides`, or the index of one whose leaf would lie deeper than [`MAX_DEPTH`].
/// It recurses once for each symbol of a left-hand side.
pub(crate) fn build(sides: &[LeftSide<'_>]) -> Result<DefinitionalTree, usize> {
    let arity = sides.first().map_or(0, |(_, patterns)| patterns.len());
    let mut builder = Builder::default();
    builder.add_places(None, arity);
    let rows = sides.iter().map(|&(rule, patterns)| Row { rule, demands: demands(0, patterns).collect() });
    builder.tree(rows.collect(), 1)
}

/// A left-hand side, less what the branches above have tested.
struct Row<'a> {
    rule: usize,
    /// From right to left, so that the usual next one is cheap to remove.
    demands: Vec<Demand<'a>>,
}

struct Demand<'a> {
    place: usize,
    symbol: Head,
    fields: &'a [Pattern],
}

/// The demands of `patterns`, which stand at the places from `first` on.
fn demands(first: usize, patterns: &[Pattern]) -> impl Iterator<Item = Demand<'_>> {
    patterns.iter().enumerate().rev().filter_map(move |(index, pattern)| {
        Some(Demand { place: first + index, symbol: Head::of(pattern)?, fields: pattern.fields() })
    })
}

/// A position, as a link to the one above it.
struct Place {
    parent: Option<usize>,
    index: usize,
    /// The last visit of a row that demands it.
    visit: usize,
}

#[derive(Default)]
struct Builder {
    places: Vec<Place>,
    visits: usize,
}

impl Builder {
    fn add_places(&mut self, parent: Option<usize>, count: usize) {
        self.places.extend((0..count).map(|index| Place { parent, index, visit: 0 }));
    }

    fn position(&self, place: usize) -> Position {
        let upwards = std::iter::successors(Some(place), |&place| self.places[place].parent);
        let mut indices: Vec<usize> = upwards.map(|place| self.places[place].index).collect();
        indices.reverse();
        Position::from_iter(indices)
    }

    fn tree(&mut self, mut rows: Vec<Row<'_>>, depth: usize) -> Result<DefinitionalTree, usize> {
        match &rows[..] {
            [row, ..] if depth > MAX_DEPTH => return Err(row.rule),
            [row] if row.demands.is_empty() => return Ok(DefinitionalTree::Rule(row.rule)),
            _ => {}
        }
        let last = match self.common_suffix(&rows) {
            Some((0, place)) => return self.branch(rows, place, depth),
            Some((start, place)) => Some((rows.split_off(start), place)),
            None => None,
        };
        let mut subtrees = Vec::with_capacity(rows.len() + 1);
        for row in rows {
            subtrees.push(self.tree(vec![row], depth + 1)?);
        }
        if let Some((rows, place)) = last {
            subtrees.push(self.branch(rows, place, depth + 1)?);
        }
        Ok(DefinitionalTree::Or(subtrees))
    }

    /// The first row from which on all rows demand one place, and the leftmost such place.
    fn common_suffix(&mut self, rows: &[Row<'_>]) -> Option<(usize, usize)> {
        let mut common: Vec<usize> = rows.last()?.demands.iter().map(|demand| demand.place).collect();
        let mut found = (rows.len() - 1, *common.last()?);
        for (start, row) in rows.iter().enumerate().rev().skip(1) {
            self.visits += 1;
            row.demands.iter().for_each(|demand| self.places[demand.place].visit = self.visits);
            common.retain(|&place| self.places[place].visit == self.visits);
            let Some(&leftmost) = common.last() else { break };
            found = (start, leftmost);
        }
        Some(found)
    }

    /// The branch on `place`, which every row demands.
    fn branch(&mut self, rows: Vec<Row<'_>>, place: usize, depth: usize) -> Result<DefinitionalTree, usize> {
        let first_field = self.places.len();
        let mut groups: IndexMap<Head, Vec<Row<'_>>> = IndexMap::new();
        for mut row in rows {
            let Some(at) = row.demands.iter().rposition(|demand| demand.place == place) else { continue };
            let Demand { symbol, fields, .. } = row.demands[at];
            row.demands.splice(at..=at, demands(first_field, fields));
            groups.entry(symbol).or_default().push(row);
        }
        self.add_places(Some(place), groups.keys().map(|symbol| symbol.arity()).max().unwrap_or(0));
        let mut subtrees = Vec::with_capacity(groups.len());
        for (symbol, rows) in groups {
            subtrees.push((symbol, self.tree(rows, depth + 1)?));
        }
        self.places.truncate(first_field);
        Ok(DefinitionalTree::Branch(self.position(place), subtrees))
    }
}
