//! The equations of a goal, and places in them.

use std::fmt;

use crate::rewriting::narrowing::shape::{is_variable, variable};
use crate::term::bounds::show;
use crate::term::{Position, Subst, Term};

/// A side of an [`Equation`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Side {
    /// The left one.
    Left,
    /// The right one.
    Right,
}

impl Side {
    /// Left, then right.
    pub const BOTH: [Self; 2] = [Self::Left, Self::Right];
}

/// The address of a subterm of a goal. It displays counted from 1, as `equation.side.position`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Place {
    pub(in crate::rewriting::narrowing) equation: usize,
    pub(in crate::rewriting::narrowing) side: Side,
    pub(in crate::rewriting::narrowing) position: Position,
}

impl Place {
    /// A whole side of the equation at the index `equation`.
    pub fn new(equation: usize, side: Side) -> Self {
        Self { equation, side, position: Position::root() }
    }

    /// The place of the argument at `index` of the subterm here.
    #[must_use]
    pub fn child(&self, index: usize) -> Self {
        Self { position: self.position.child(index), ..*self }
    }

    /// The index of the equation.
    pub fn equation(&self) -> usize {
        self.equation
    }

    /// The side of that equation.
    pub fn side(&self) -> Side {
        self.side
    }

    /// The position in that side.
    pub fn position(&self) -> &Position {
        &self.position
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.equation + 1, self.side as usize + 1)?;
        if self.position.is_root() { Ok(()) } else { write!(f, ".{}", self.position) }
    }
}

/// What an [`Equation`] asks of its sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// Both rewrite to one term.
    Joins,
    /// An oriented condition: the left rewrites to the right, in which no step may be taken.
    Reaches,
    /// The left has the value on the right: an argument and its pattern, or a call and its variable.
    Yields,
}

/// An equation that is still to be solved.
#[derive(Clone)]
pub struct Equation {
    pub(super) sides: [Term; 2],
    /// Each side as far as it is basic. A variable stands for a part that is not.
    pub(super) skeletons: [Term; 2],
    pub(super) relation: Relation,
}

impl fmt::Debug for Equation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.sides.iter().chain(&self.skeletons), |f| {
            f.debug_struct("Equation")
                .field("sides", &self.sides)
                .field("skeletons", &self.skeletons)
                .field("relation", &self.relation)
                .finish()
        })
    }
}

/// The skeleton of a term with no basic position.
pub(super) fn hole() -> Term {
    variable(0)
}

impl Equation {
    /// An equation all of whose positions are basic.
    pub(in crate::rewriting::narrowing) fn new(left: Term, right: Term, relation: Relation) -> Self {
        let sides = [left, right];
        Self { skeletons: sides.clone(), sides, relation }
    }

    /// One of its sides.
    pub fn side(&self, side: Side) -> &Term {
        &self.sides[side as usize]
    }

    /// What it asks of its sides.
    pub fn relation(&self) -> Relation {
        self.relation
    }

    /// The sides that have to be evaluated.
    pub fn active_sides(&self) -> &'static [Side] {
        if self.relation == Relation::Joins { &Side::BOTH } else { &[Side::Left] }
    }

    /// Whether the symbol at `position` comes from the goal or a rule, as opposed to a substitution,
    /// and has not been passed over.
    pub fn is_basic(&self, side: Side, position: &Position) -> bool {
        self.skeleton(side).at(position).is_some_and(|term| !is_variable(term))
    }

    pub(in crate::rewriting::narrowing) fn sides(&self) -> &[Term; 2] {
        &self.sides
    }

    pub(in crate::rewriting::narrowing) fn skeleton(&self, side: Side) -> &Term {
        &self.skeletons[side as usize]
    }

    /// Puts `term`, with all of its positions basic, at a position that exists.
    pub(super) fn replace(&mut self, place: &Place, term: &Term) {
        for whole in [&mut self.sides[place.side as usize], &mut self.skeletons[place.side as usize]] {
            if let Some(replaced) = whole.replace_at(&place.position, term.clone()) {
                *whole = replaced;
            }
        }
    }

    pub(super) fn pass_over(&mut self, place: &Place) {
        let skeleton = &mut self.skeletons[place.side as usize];
        if let Some(replaced) = skeleton.replace_at(&place.position, hole()) {
            *skeleton = replaced;
        }
    }

    pub(super) fn pass_over_left_of(&mut self, place: &Place) {
        if place.side == Side::Right {
            self.skeletons[0] = hole();
        }
        let skeleton = &mut self.skeletons[place.side as usize];
        let (mut above, mut inner) = (Vec::new(), &*skeleton);
        for index in place.position.indices() {
            let crate::term::View::App(symbol, arguments) = inner.view() else { break };
            above.push((symbol, index, &arguments[index + 1..]));
            inner = &arguments[index];
        }
        *skeleton = above.into_iter().rfold(inner.clone(), |inner, (symbol, index, after)| {
            Term::app(symbol, std::iter::repeat_n(hole(), index).chain([inner]).chain(after.iter().cloned()))
        });
    }

    /// The equation between the arguments at `index` of both sides.
    pub(super) fn argument(&self, index: usize) -> Self {
        let part = |term: &Term| term.arguments().get(index).cloned().unwrap_or_else(hole);
        Self {
            sides: self.sides.each_ref().map(part),
            skeletons: self.skeletons.each_ref().map(part),
            ..*self
        }
    }

    pub(super) fn instantiate(&mut self, subst: &Subst) {
        if !subst.is_empty() {
            self.sides = self.sides.each_ref().map(|side| subst.apply(side));
        }
    }
}
