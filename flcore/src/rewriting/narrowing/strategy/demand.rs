//! Lazy and needed narrowing, which solve strict equations: both sides must become the same data.

use indexmap::{IndexMap, IndexSet};

use super::Context;
use crate::machine::Limit;
use crate::rewriting::narrowing::budget::NODE_BYTES;
use crate::rewriting::narrowing::search::{Equation, Move, Place, Relation, Side, State};
use crate::rewriting::narrowing::shape::{Head, as_variable, is_variable, prepend, variable};
use crate::rewriting::narrowing::system::Node;
use crate::term::{Subst, Term, Var};

/// Takes the first equation apart until a call stands at a root, and lets `evaluate` narrow that.
pub(super) fn strictly(
    state: &State,
    context: &mut Context<'_>,
    evaluate: fn(&State, Place, &Term, &mut Context<'_>) -> Result<(), Limit>,
) -> Result<(), Limit> {
    let equation = &state.equations()[0];
    if equation.relation() == Relation::Reaches && !context.is_data(equation.side(Side::Right))? {
        context.propose(Move::reflect(0))?;
    }
    match equation.active_sides().iter().find(|&&side| context.trs.is_call(equation.side(side))) {
        Some(&side) => evaluate(state, Place::new(0, side), equation.side(side), context),
        None => take_apart(equation, 0, context),
    }
}

/// The one move for an equation with no call to be evaluated at a root.
pub(super) fn take_apart(equation: &Equation, index: usize, context: &mut Context<'_>) -> Result<(), Limit> {
    if !equation.sides().iter().any(is_variable) {
        return context.propose(Move::decompose(index));
    }
    for &side in equation.active_sides() {
        if !context.is_data(equation.side(side))? {
            return context.propose(Move::imitate(index));
        }
    }
    context.propose(Move::reflect(index))
}

/// Tries every rule on its own. A rule that needs the value of an inner call has that narrowed instead.
pub(super) fn lazy(_: &State, place: Place, call: &Term, context: &mut Context<'_>) -> Result<(), Limit> {
    let trs = context.trs;
    let mut pending = vec![(place, call)];
    while let Some((place, call)) = pending.pop() {
        let mut demanded = IndexSet::new();
        for rule in
            trs.trees().candidates(call, |term| is_variable(term) || trs.is_call(term), context.budget)?
        {
            let pattern = trs.rules()[rule].left();
            let demand = first_demand(&place, call, pattern, context)?;
            // Outside constructor-based systems, a pattern may match the call as it stands.
            if demand.is_none() || !pattern.arguments().iter().all(|argument| trs.is_data(argument)) {
                context.propose(Move::narrow(place.clone(), rule))?;
            }
            demanded.extend(demand);
        }
        pending.extend(demanded.into_iter().rev());
    }
    Ok(())
}

/// The leftmost call below `call` at which `pattern` has a symbol.
fn first_demand<'t>(
    place: &Place,
    call: &'t Term,
    pattern: &Term,
    context: &mut Context<'_>,
) -> Result<Option<(Place, &'t Term)>, Limit> {
    let mut pending = vec![(place.clone(), call, pattern)];
    while let Some((inner, term, pattern)) = pending.pop() {
        context.budget.visit(1)?;
        if inner.position.depth() > place.position.depth() && context.trs.is_call(term) {
            return Ok(Some((inner, term)));
        }
        let arguments = term.arguments().iter().zip(pattern.arguments()).enumerate().rev();
        let tested = arguments.filter(|(_, (_, pattern))| !is_variable(pattern));
        pending.extend(tested.map(|(index, (term, pattern))| (inner.child(index), term, pattern)));
    }
    Ok(None)
}

/// A node of a definitional tree that is still to be visited, and how to get back to it.
#[derive(Clone)]
struct Visit {
    node: usize,
    /// The call that the tree is for, and its first slot.
    call: Place,
    base: usize,
    /// How many slots and bindings stay.
    kept: (usize, usize),
    /// The subterm whose arguments fill the next slots.
    opened: Option<(Place, Term)>,
    /// A variable that is bound to that subterm.
    bound: Option<Var>,
    next_variable: usize,
}

/// Follows the definitional trees, and binds a variable before it looks further (Antoy, Echahed and
/// Hanus). Where a function has no such tree, each part of its rules is followed in turn.
pub(super) fn needed(
    state: &State,
    place: Place,
    call: &Term,
    context: &mut Context<'_>,
) -> Result<(), Limit> {
    let trees = context.trs.trees();
    let (mut slots, mut bindings) = (Vec::<(Place, Term)>::new(), IndexMap::<Var, Term>::new());
    let enter = |place: Place, call: &Term, kept: (usize, usize), next_variable| {
        let (node, opened) = (trees.root(call)?, Some((place.clone(), call.clone())));
        Some(Visit { node, call: place, base: kept.0, kept, opened, bound: None, next_variable })
    };
    let mut pending = Vec::from_iter(enter(place, call, (0, 0), state.fresh_variable().index()));
    while let Some(mut visit) = pending.pop() {
        context.budget.visit(2)?;
        slots.truncate(visit.kept.0);
        bindings.truncate(visit.kept.1);
        if let Some((place, term)) = visit.opened.take() {
            slots.extend(
                term.arguments().iter().enumerate().map(|(index, term)| (place.child(index), term.clone())),
            );
            bindings.extend(visit.bound.take().map(|var| (var, term)));
        }
        visit.kept = (slots.len(), bindings.len());
        let (slot, cases) = match &trees.nodes[visit.node] {
            Node::Branch { slot, cases } => (&slots[visit.base + slot], cases),
            Node::Or(nodes) => {
                pending.extend(nodes.iter().rev().map(|&node| Visit { node, ..visit.clone() }));
                continue;
            }
            Node::Rule(rule) => {
                context.budget.visit(bindings.len())?;
                context.budget.allocate(2 * bindings.len() * NODE_BYTES)?;
                let mut instance = Subst::new();
                prepend(&mut instance, bindings.iter().rev().map(|(&var, term)| (var, term)));
                context.propose(Move::narrow(visit.call, *rule).instantiating(instance))?;
                continue;
            }
        };
        let (place, term) =
            (&slot.0, as_variable(&slot.1).and_then(|var| bindings.get(&var)).unwrap_or(&slot.1));
        let case = |node, term, next_variable| Visit {
            node,
            opened: Some((place.clone(), term)),
            next_variable,
            ..visit.clone()
        };
        let Some(head) = Head::of(term) else {
            pending.extend(cases.iter().rev().map(|(head, &node)| {
                let fresh = visit.next_variable..visit.next_variable + head.arity();
                Visit {
                    bound: as_variable(term),
                    ..case(node, head.apply(fresh.clone().map(variable)), fresh.end)
                }
            }));
            continue;
        };
        // A call that a pattern has just put in the place of a variable is not evaluated.
        if !is_variable(&slot.1) {
            pending.extend(enter(place.clone(), term, visit.kept, visit.next_variable));
        }
        pending.extend(cases.get(&head).map(|&node| case(node, term.clone(), visit.next_variable)));
    }
    Ok(())
}
