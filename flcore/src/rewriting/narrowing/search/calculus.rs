//! The inference rules. Each is sound wherever it applies, so every strategy is sound.

use super::equation::{Equation, Place, Relation, Side};
use super::state::{Draft, Record, State, StepKind};
use crate::rewriting::narrowing::shape::{Head, as_variable, is_variable, replace_outermost, variable};
use crate::rewriting::narrowing::system::{Conditions, Rule, Trs, linearize};
use crate::term::{Subst, Term, unify, unify_all};

/// A step that a [`Strategy`](crate::narrowing::Strategy) proposes. One that does not apply is dropped.
#[derive(Clone, Debug)]
pub struct Move {
    kind: StepKind,
    place: Place,
    rule: Option<usize>,
    instance: Subst,
    is_left_to_right: bool,
}

impl Move {
    fn new(kind: StepKind, place: Place) -> Self {
        Self { kind, place, rule: None, instance: Subst::new(), is_left_to_right: false }
    }

    /// [`StepKind::Narrow`] at `place`, with the rule at the index `rule`.
    pub fn narrow(place: Place, rule: usize) -> Self {
        Self { rule: Some(rule), ..Self::new(StepKind::Narrow, place) }
    }

    /// [`StepKind::Unfold`] at `place`, with the rule at the index `rule`.
    pub fn unfold(place: Place, rule: usize) -> Self {
        Self { rule: Some(rule), ..Self::new(StepKind::Unfold, place) }
    }

    /// [`StepKind::Reflect`] on the equation at this index.
    pub fn reflect(equation: usize) -> Self {
        Self::new(StepKind::Reflect, Place::new(equation, Side::Left))
    }

    /// [`StepKind::ReflectAll`].
    pub fn reflect_all() -> Self {
        Self::new(StepKind::ReflectAll, Place::new(0, Side::Left))
    }

    /// [`StepKind::Skip`] at `place`.
    pub fn skip(place: Place) -> Self {
        Self::new(StepKind::Skip, place)
    }

    /// [`StepKind::Decompose`] on the equation at this index.
    pub fn decompose(equation: usize) -> Self {
        Self::new(StepKind::Decompose, Place::new(equation, Side::Left))
    }

    /// [`StepKind::Imitate`] on the equation at this index. Of a call, only the function is imitated. Of
    /// any other term, all constructors above its calls are.
    pub fn imitate(equation: usize) -> Self {
        Self::new(StepKind::Imitate, Place::new(equation, Side::Left))
    }

    /// [`StepKind::Extract`] at `place`.
    pub fn extract(place: Place) -> Self {
        Self::new(StepKind::Extract, place)
    }

    /// Applies `instance` to the goal first, so that the step's unifier need not be most general. New
    /// variables in it are numbered from [`State::fresh_variable`], and no variable that it binds may
    /// occur in a binding.
    #[must_use]
    pub fn instantiating(self, instance: Subst) -> Self {
        Self { instance, ..self }
    }

    /// Also makes the positions to the left, in the same equation, no longer basic.
    #[must_use]
    pub fn left_to_right(self) -> Self {
        Self { is_left_to_right: true, ..self }
    }

    pub(super) fn place(&self) -> &Place {
        &self.place
    }

    pub(super) fn apply(self, state: &State, trs: &Trs) -> Option<Draft> {
        let known = state.fresh_variable().index();
        let mentioned = Term::tuple(self.instance.iter().map(|(_, term)| term.clone())).variables();
        let next = mentioned.iter().map(|var| var.index() + 1).fold(known, usize::max);
        if next > MOST_VARIABLES || mentioned.iter().any(|&var| self.instance.get(var).is_some()) {
            return None;
        }
        let mut edit = Edit { trs, equations: state.equations().to_vec(), subst: Subst::new(), next };
        edit.bind(
            &self
                .instance
                .restrict(self.instance.iter().map(|(var, _)| var).filter(|var| var.index() < known)),
        );
        let (place, index) = (&self.place, self.place.equation);
        let equation = edit.equations.get_mut(index)?;
        let subject = equation.side(place.side).at(&place.position)?.clone();
        if place.side == Side::Right && equation.relation == Relation::Reaches && self.kind != StepKind::Skip
        {
            return None;
        }
        if self.is_left_to_right {
            equation.pass_over_left_of(place);
        }
        let mut is_deep = self.rule.is_some();
        match self.kind {
            StepKind::Narrow => edit.narrow(place, &subject, trs.rules().get(self.rule?)?)?,
            StepKind::Unfold => edit.unfold(place, &subject, trs.rules().get(self.rule?)?)?,
            StepKind::Reflect => edit.reflect(index..index + 1)?,
            StepKind::ReflectAll => edit.reflect(0..edit.equations.len())?,
            StepKind::Skip => equation.pass_over(place),
            StepKind::Decompose => edit.decompose(index)?,
            StepKind::Imitate => is_deep = edit.imitate(index)?,
            StepKind::Extract => edit.extract(place, subject),
            StepKind::Normalize => return None,
        }
        let subst = edit.subst.iter().filter(|(var, _)| var.index() < known);
        let subst = subst.map(|(var, term)| (var, term.clone())).collect();
        let built =
            self.rule.map_or(0, |rule| trs.rules()[rule].sides().map(|side| side.size() as usize).sum());
        let record =
            Record { kind: self.kind, place: self.place, rule: self.rule, subst, equations: edit.equations };
        Some(Draft { record, next_variable: edit.next, is_deep, built })
    }
}

/// Variables are numbered below this before a step, which leaves room for those of any rule.
pub(in crate::rewriting::narrowing) const MOST_VARIABLES: usize = 1 << 31;

/// A goal in the middle of a step.
struct Edit<'a> {
    trs: &'a Trs,
    equations: Vec<Equation>,
    subst: Subst,
    next: usize,
}

impl Edit<'_> {
    fn bind(&mut self, subst: &Subst) {
        self.equations.iter_mut().for_each(|equation| equation.instantiate(subst));
        self.subst = if self.subst.is_empty() { subst.clone() } else { self.subst.compose(subst) };
    }

    fn fresh(&mut self) -> Term {
        self.next += 1;
        variable(self.next - 1)
    }

    fn variant(&mut self, rule: &Rule) -> Rule {
        self.next += rule.variable_count();
        rule.variant(self.next - rule.variable_count())
    }

    /// Puts the right-hand side at `place`. `passing` and the conditions go before its equation.
    fn replace(&mut self, place: &Place, rule: &Rule, passing: Vec<Equation>) {
        let relation =
            if self.trs.conditions() == Conditions::Oriented { Relation::Reaches } else { Relation::Joins };
        let conditions =
            rule.conditions().iter().cloned().map(|(left, right)| Equation::new(left, right, relation));
        self.equations[place.equation].replace(place, rule.right());
        self.equations.splice(place.equation..place.equation, passing.into_iter().chain(conditions));
    }

    fn narrow(&mut self, place: &Place, call: &Term, rule: &Rule) -> Option<()> {
        let rule = self.variant(rule);
        let unifier = unify(call, rule.left()).ok().filter(|_| !is_variable(call))?;
        self.replace(place, &rule, Vec::new());
        self.bind(&unifier);
        Some(())
    }

    /// An argument whose pattern is a variable is passed at once.
    fn unfold(&mut self, place: &Place, call: &Term, rule: &Rule) -> Option<()> {
        (Head::of(call) == Head::of(rule.left())).then_some(())?;
        let rule = self.variant(rule);
        let (left, repeated) = linearize(rule.left(), &mut self.next);
        let (mut passed, mut passing) = (Subst::new(), Vec::new());
        for (argument, pattern) in call.arguments().iter().cloned().zip(left.arguments()) {
            match as_variable(pattern) {
                Some(var) => _ = passed.insert(var, argument),
                None => passing.push(Equation::new(argument, pattern.clone(), Relation::Yields)),
            }
        }
        passing
            .extend(repeated.into_iter().map(|(first, again)| Equation::new(first, again, Relation::Joins)));
        self.replace(place, &rule, passing);
        self.bind(&passed);
        Some(())
    }

    fn reflect(&mut self, range: std::ops::Range<usize>) -> Option<()> {
        let solved: Vec<_> = self.equations.drain(range).collect();
        self.bind(&unify_all(solved.iter().map(|equation| (&equation.sides[0], &equation.sides[1]))).ok()?);
        Some(())
    }

    fn decompose(&mut self, index: usize) -> Option<()> {
        let equation = self.equations[index].clone();
        let head = Head::of(&equation.sides[0])
            .filter(|head| Some(head) == Head::of(&equation.sides[1]).as_ref())?;
        self.equations.splice(index..=index, (0..head.arity()).map(|argument| equation.argument(argument)));
        Some(())
    }

    /// Returns whether a function was imitated, which can go on for ever.
    fn imitate(&mut self, index: usize) -> Option<bool> {
        let Equation { sides, relation, .. } = self.equations.remove(index);
        let is_flipped = !is_variable(&sides[0]);
        let (var, model) = if is_flipped { (&sides[1], &sides[0]) } else { (&sides[0], &sides[1]) };
        let (trs, is_call, mut rest) = (self.trs, self.trs.is_call(model), Vec::new());
        let mut set_aside = |part: &Term| {
            let (new, part) = (self.fresh(), part.clone());
            let (left, right) = if is_flipped { (part, new.clone()) } else { (new.clone(), part) };
            rest.push(Equation::new(left, right, relation));
            new
        };
        let outer = match Head::of(model).filter(|_| is_variable(var))? {
            head if is_call => head.apply(model.arguments().iter().map(set_aside)),
            _ => replace_outermost(model, |part| trs.is_call(part).then(|| set_aside(part))),
        };
        self.equations.splice(index..index, rest);
        self.bind(&unify(var, &outer).ok()?);
        Some(is_call)
    }

    fn extract(&mut self, place: &Place, subject: Term) {
        let result = self.fresh();
        self.equations[place.equation].replace(place, &result);
        self.equations.insert(place.equation, Equation::new(subject, result, Relation::Yields));
    }
}
