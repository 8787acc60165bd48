//! The nodes of a search tree, and the steps between them.

use std::fmt;
use std::sync::Arc;

use super::equation::{Equation, Place, Relation};
use super::solution::Solution;
use crate::machine::Lease;
use crate::machine::Limit;
use crate::rewriting::narrowing::Goal;
use crate::rewriting::narrowing::budget::{Budget, NODE_BYTES};
use crate::term::bounds::show;
use crate::term::walk::distinct;
use crate::term::{Subst, Term, Var};

/// The inference rules from which all strategies are made.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// Unifies a call with a left-hand side, replaces it, and adds the rule's conditions.
    Narrow,
    /// Replaces a call by a right-hand side, and adds an equation for each argument and condition.
    Unfold,
    /// Solves an equation by unification.
    Reflect,
    /// Solves all equations by unification.
    ReflectAll,
    /// Innermost reflection: a call is passed over, and is no longer basic.
    Skip,
    /// Replaces an equation whose sides start alike by equations between their arguments.
    Decompose,
    /// Binds a variable to the outer part of the other side, and adds equations for the rest.
    Imitate,
    /// Flattening: replaces a subterm by a new variable, and adds an equation between the two.
    Extract,
    /// Rewrites the goal to normal form.
    Normalize,
}

/// One step of a derivation. Cheap to clone.
#[derive(Clone)]
pub struct Step(Arc<Record>);

pub(super) struct Record {
    pub(super) kind: StepKind,
    pub(super) place: Place,
    pub(super) rule: Option<usize>,
    pub(super) subst: Subst,
    pub(super) equations: Vec<Equation>,
}

impl Step {
    /// The inference rule.
    pub fn kind(&self) -> StepKind {
        self.0.kind
    }

    /// Where it was taken, in the goal before it. For a step on a whole equation, this is the left side.
    pub fn place(&self) -> &Place {
        &self.0.place
    }

    /// The index of the rewrite rule that was applied, if any.
    pub fn rule(&self) -> Option<usize> {
        self.0.rule
    }

    /// What it bound the variables of the goal before it to.
    pub fn subst(&self) -> &Subst {
        &self.0.subst
    }

    /// The goal after it.
    pub fn equations(&self) -> &[Equation] {
        &self.0.equations
    }
}

impl fmt::Debug for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        show(f, self.subst().iter().map(|(_, term)| term), |f| {
            write!(f, "{:?} at {} by {:?} with {:+}", self.kind(), self.place(), self.rule(), self.subst())
        })
    }
}

/// A goal that is partly solved, with the derivation that led to it. Cheap to clone.
#[derive(Clone)]
pub struct State(Arc<Node>);

struct Node {
    goal: Goal,
    origin: Origin,
    /// The lowest number above that of every variable in the derivation.
    next_variable: usize,
    depth: usize,
}

enum Origin {
    Start(Vec<Equation>),
    Step { parent: Option<State>, step: Step, _lease: Lease },
}

/// Frees a long derivation in a loop.
impl Drop for Node {
    fn drop(&mut self) {
        let Origin::Step { parent, .. } = &mut self.origin else { return };
        let mut next = parent.take();
        while let Some(mut node) = next.take().and_then(|state| Arc::into_inner(state.0)) {
            if let Origin::Step { parent, .. } = &mut node.origin {
                next = parent.take();
            }
        }
    }
}

/// A state that is about to be made.
pub(super) struct Draft {
    pub(super) record: Record,
    pub(super) next_variable: usize,
    /// Whether the step adds to the depth.
    pub(super) is_deep: bool,
    /// Nodes that were built for it and may be shared within it.
    pub(super) built: usize,
}

impl State {
    pub(in crate::rewriting::narrowing) fn start(goal: &Goal) -> Self {
        let sides = goal.equations().iter().cloned();
        let origin =
            Origin::Start(sides.map(|(left, right)| Equation::new(left, right, Relation::Joins)).collect());
        let sides = goal.equations().iter().flat_map(|(left, right)| [left, right]);
        let next_variable = sides.flat_map(Term::variables).map(|var| var.index() + 1).max().unwrap_or(0);
        Self(Arc::new(Node { goal: goal.clone(), origin, next_variable, depth: 0 }))
    }

    pub(super) fn child(&self, draft: Draft, budget: &mut Budget) -> Result<Self, Limit> {
        let Draft { record, next_variable, is_deep, built } = draft;
        // A ground node that has another owner is an ancestor's. One with variables may have been copied.
        let is_new = |term: &Term| !term.is_ground() || term.identity().is_none();
        let sides = record.equations.iter().flat_map(|equation| &equation.sides);
        let terms = sides.chain(record.subst.iter().map(|(_, term)| term));
        let nodes = terms.map(|term| distinct(term, is_new).count()).sum::<usize>();
        budget.visit(nodes + record.equations.len())?;
        let nodes = nodes + built + 2 * record.place.position.depth() + record.equations.len() + 6;
        let mut lease = Lease::new(budget.account.clone());
        lease.set(nodes.saturating_mul(NODE_BYTES));
        let origin = Origin::Step { parent: Some(self.clone()), step: Step(Arc::new(record)), _lease: lease };
        let depth = self.depth() + usize::from(is_deep);
        let child = Self(Arc::new(Node { goal: self.0.goal.clone(), origin, next_variable, depth }));
        budget.allocate(0).map(|()| child)
    }

    /// The equations that are left.
    pub fn equations(&self) -> &[Equation] {
        match &self.0.origin {
            Origin::Start(equations) => equations,
            Origin::Step { step, .. } => step.equations(),
        }
    }

    /// The subterm at `place`, if there is one.
    pub fn at(&self, place: &Place) -> Option<&Term> {
        self.equations().get(place.equation)?.side(place.side).at(&place.position)
    }

    /// The number of rules that narrowing has applied on the way here. Imitating a function counts too.
    pub fn depth(&self) -> usize {
        self.0.depth
    }

    /// A variable that the derivation does not use, nor any with a higher number.
    pub fn fresh_variable(&self) -> Var {
        Var::new(self.0.next_variable as u32)
    }

    /// The steps that led here, last first, each with the state before it.
    pub fn history(&self) -> impl Iterator<Item = (&State, &Step)> {
        std::iter::successors(self.last_step(), |(before, _)| before.last_step())
    }

    /// The solution, if no equation is left.
    pub fn solution(&self) -> Option<Solution> {
        self.equations().is_empty().then(|| Solution::new(self))
    }

    pub(super) fn goal(&self) -> &Goal {
        &self.0.goal
    }

    fn last_step(&self) -> Option<(&State, &Step)> {
        match &self.0.origin {
            Origin::Start(_) => None,
            Origin::Step { parent, step, .. } => Some((parent.as_ref()?, step)),
        }
    }
}

/// Displays the equations that are left.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sides = || self.equations().iter().map(|equation| equation.sides.each_ref());
        self.goal().show(f, sides().flatten(), |f| self.goal().write_equations(f, sides()))
    }
}

impl fmt::Debug for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("State(")?;
        fmt::Display::fmt(self, f)?;
        f.write_str(")")
    }
}
