//! The values that patterns are matched against, and what the branches of a tree have found in them.

use std::ops::Range;

use crate::ir::flat::VarId;
use crate::ir::rules::{Packed, Pattern};
use crate::ir::tree::Part;
use crate::source::budget;
use crate::term::Position;

/// A value that patterns are matched against.
pub(super) struct Subject {
    pub(super) variable: VarId,
    /// Its components, if it is a tuple expression. They are known without a test.
    pub(super) written_out: Option<Vec<Subject>>,
}

impl Subject {
    pub(super) fn new(variable: VarId) -> Self {
        Self { variable, written_out: None }
    }
}

/// Each occurrence of a source variable in some patterns, from left to right, and what it matched.
pub(super) type Bindings = Vec<(VarId, VarId)>;

/// The end of a packed text that a tree has left untested, and the variable that is to match it.
pub(super) type Tail = Option<(VarId, Packed)>;

struct Place {
    variable: VarId,
    /// Empty until they are known.
    fields: Range<usize>,
    is_written_out: bool,
}

/// The subjects of a tree, with their fields as far as they are known at one of its nodes.
pub(super) struct Subjects {
    /// The subjects themselves come first.
    places: Vec<Place>,
    /// The branches above the node, outermost first, each with its place.
    path: Vec<(Position, usize)>,
}

impl Subjects {
    pub(super) fn new(subjects: impl IntoIterator<Item = Subject>) -> Self {
        let (mut places, mut queue) = (Vec::new(), Vec::from_iter(subjects));
        while let Some(subject) = queue.get_mut(places.len()) {
            let (variable, fields) = (subject.variable, subject.written_out.take());
            let (start, is_written_out) = (queue.len(), fields.is_some());
            queue.extend(fields.into_iter().flatten());
            places.push(Place { variable, fields: start..queue.len(), is_written_out });
        }
        Self { places, path: Vec::new() }
    }

    /// Goes into a branch on `position`. Returns the variable there, and whether it is written out.
    pub(super) fn enter(&mut self, position: &Position) -> (VarId, bool) {
        let (parent, index) = position.split_last().expect("no branch is on the call itself");
        let is_parent = |above: &Position| above.depth() == parent.depth() && *above == parent;
        let above = self.path.iter().rposition(|(above, _)| is_parent(above));
        budget::spend((self.path.len() - above.unwrap_or(0)) / 8);
        let place = above.map_or(0, |above| self.places[self.path[above].1].fields.start) + index;
        self.path.push((position.clone(), place));
        (self.places[place].variable, self.places[place].is_written_out)
    }

    pub(super) fn leave(&mut self) {
        self.path.pop();
    }

    /// Gives `fields` to the subject of the innermost branch, until they are [forgotten](Self::forget).
    pub(super) fn learn(&mut self, fields: &[VarId]) {
        let start = self.places.len();
        let place = |&variable| Place { variable, fields: 0..0, is_written_out: false };
        self.places.extend(fields.iter().map(place));
        self.innermost().fields = start..start + fields.len();
    }

    pub(super) fn forget(&mut self) {
        let fields = std::mem::take(&mut self.innermost().fields);
        self.places.truncate(fields.start);
    }

    fn innermost(&mut self) -> &mut Place {
        &mut self.places[self.path[self.path.len() - 1].1]
    }

    /// What `patterns` bind at their leaf, and what remains to be tested there.
    pub(super) fn matched(&self, patterns: &[Pattern]) -> (Bindings, Tail) {
        let (mut bindings, mut tail) = (Bindings::new(), None);
        let mut pending: Vec<_> = patterns.iter().map(Part::of).zip(0..patterns.len()).rev().collect();
        while let Some((part, place)) = pending.pop() {
            let Place { variable, fields, .. } = &self.places[place];
            bindings.extend(part.variable().map(|source| (source, *variable)));
            match part {
                Part::Text(rest, _) if !rest.is_empty() && fields.is_empty() => {
                    tail = Some((*variable, Packed::new(rest)))
                }
                _ => pending.extend(part.fields().zip(fields.clone()).rev()),
            }
        }
        (bindings, tail)
    }
}
