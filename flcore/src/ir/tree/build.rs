//! Builds the tree of a list of left-hand sides, in time linear in their number.

use indexmap::IndexMap;

use super::{DefinitionalTree, Head, Part, Position};
use crate::ir::rules::Pattern;
use crate::source::budget::BLOCK;
use crate::source::{MAX_DEPTH, budget};

/// The machine reads this far into a text to rule out alternatives, so these tests stay in the tree.
const READ_AHEAD: u32 = 32;

/// The index that a leaf is to hold, and the patterns that lead to it.
pub(crate) type LeftSide<'a> = (usize, &'a [Pattern]);

/// What becomes of the end of a packed text, once it is all that the one remaining rule demands.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Tails {
    Tested,
    /// The leaf stands in its place, and whoever follows the tree has to test it.
    LeftOut,
}

/// The tree of `sides`, or the index of one whose leaf would lie deeper than `room` or past the budget.
/// It recurses once for each symbol of a left-hand side.
pub(crate) fn build(sides: &[LeftSide<'_>], tails: Tails, room: usize) -> Result<DefinitionalTree, usize> {
    let arity = sides.first().map_or(0, |(_, patterns)| patterns.len());
    let mut builder = Builder { places: Vec::new(), visits: 0, tails, room };
    builder.add_places(&Position::root(), arity);
    let rows = sides.iter().map(|&(rule, patterns)| {
        let demands: Vec<_> = demands(0, patterns.iter().map(Part::of)).collect();
        Row { rule, is_key: matches!(demands[..], [Demand { part: Part::Text(..), .. }]), demands }
    });
    builder.tree(rows.collect(), 1)
}

/// A left-hand side, less what the branches above have tested.
struct Row<'a> {
    rule: usize,
    /// Whether it demands only a text and has met no choice, so that there is nothing to rule out.
    is_key: bool,
    /// From right to left, so that the usual next one is cheap to remove.
    demands: Vec<Demand<'a>>,
}

impl Row<'_> {
    fn is_tail(&self) -> bool {
        matches!(self.demands[..], [Demand { part: Part::Text(rest, before), .. }]
            if !rest.is_empty() && (self.is_key || before >= READ_AHEAD))
    }
}

struct Demand<'a> {
    place: usize,
    symbol: Head,
    part: Part<'a>,
}

/// The demands of `parts`, which stand at the places from `first` on.
fn demands<'a>(
    first: usize,
    parts: impl DoubleEndedIterator<Item = Part<'a>> + ExactSizeIterator,
) -> impl Iterator<Item = Demand<'a>> {
    let demand = move |(index, part): (usize, Part<'a>)| {
        Some(Demand { place: first + index, symbol: part.head()?, part })
    };
    parts.enumerate().rev().filter_map(demand)
}

struct Place {
    /// It shares all but its last index with the one above it.
    position: Position,
    /// The last visit of a row that demands it.
    visit: usize,
}

struct Builder {
    places: Vec<Place>,
    visits: usize,
    tails: Tails,
    room: usize,
}

impl Builder {
    fn add_places(&mut self, parent: &Position, count: usize) {
        budget::spend(2 * count);
        self.places.extend((0..count).map(|index| Place { position: parent.child(index), visit: 0 }));
    }

    fn tree(&mut self, mut rows: Vec<Row<'_>>, depth: usize) -> Result<DefinitionalTree, usize> {
        match &rows[..] {
            [row, ..] if depth > self.room || !budget::spend(4 * rows.len()) => return Err(row.rule),
            [row] if self.tails == Tails::LeftOut && row.is_tail() => {
                let fits = depth + row.demands[0].part.descendants().count() <= MAX_DEPTH;
                return if fits { Ok(DefinitionalTree::Rule(row.rule)) } else { Err(row.rule) };
            }
            [row] => {
                return match row.demands.last() {
                    Some(&Demand { place, .. }) => self.branch(rows, place, depth),
                    None => Ok(DefinitionalTree::Rule(row.rule)),
                };
            }
            _ => {}
        }
        let suffix = self.common_suffix(&rows);
        if let Some((0, place)) = suffix {
            return self.branch(rows, place, depth);
        }
        rows.iter_mut().for_each(|row| row.is_key = false);
        let last = suffix.map(|(start, place)| (rows.split_off(start), place));
        let mut subtrees = Vec::with_capacity(rows.len() + 1);
        budget::hold(subtrees.capacity() * size_of::<DefinitionalTree>());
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
            budget::spend(row.demands.len() / 8);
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
            let Demand { symbol, part, .. } = row.demands[at];
            row.demands.splice(at..=at, demands(first_field, part.fields()));
            groups.entry(symbol).or_default().push(row);
        }
        let position = self.places[place].position.clone();
        // A position costs as much as an edge.
        budget::hold((groups.len() + 1) * size_of::<(Head, DefinitionalTree)>() + BLOCK);
        self.add_places(&position, groups.keys().map(|symbol| symbol.arity()).max().unwrap_or(0));
        let mut subtrees = Vec::with_capacity(groups.len());
        for (symbol, rows) in groups {
            subtrees.push((symbol, self.tree(rows, depth + 1)?));
        }
        self.places.truncate(first_field);
        Ok(DefinitionalTree::Branch(position, subtrees))
    }
}
