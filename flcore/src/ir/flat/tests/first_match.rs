//! A lowered `match` does what testing each arm in turn does, in the same order.

use std::collections::HashMap;

use indexmap::IndexSet;
use proptest::prelude::*;

use super::{SHAPES, assert_round_trip, checked, function_named, pattern, seeded, try_lower};
use crate::ir::flat::{Expr, Literal, Pattern, VarId};
use crate::ir::rules::{self, ExprKind, PatternKind};
use crate::ir::types::ConstructorId;

/// What can be observed of a match.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Event {
    /// The part of the arguments at this path is evaluated.
    Demand(Vec<usize>),
    Guard(i64),
}

/// Endless arguments and guards that `seed` determines, and what has been asked of them.
struct World<'a> {
    seed: u64,
    constructors: &'a [ConstructorId],
    events: IndexSet<Event>,
}

impl World<'_> {
    fn observe(&mut self, event: Event, key: impl Iterator<Item = u64>) -> usize {
        self.events.insert(event);
        let mix =
            |state: u64, next: u64| (state.rotate_left(23) ^ (next + 1)).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        (key.fold(self.seed, mix) >> 40) as usize
    }

    fn demand(&mut self, path: &[usize]) -> ConstructorId {
        let number = self.observe(Event::Demand(path.to_vec()), path.iter().map(|&step| step as u64));
        self.constructors[number % self.constructors.len()]
    }

    fn guard(&mut self, arm: i64) -> bool {
        self.observe(Event::Guard(arm), [99, arm as u64].into_iter()) % 2 == 1
    }

    fn fits(&mut self, patterns: &[rules::Pattern], parent: &[usize]) -> bool {
        patterns.iter().enumerate().all(|(index, pattern)| {
            let path = [parent, &[index]].concat();
            match &pattern.kind {
                PatternKind::Construct(id, fields) => self.demand(&path) == *id && self.fits(fields, &path),
                _ => true,
            }
        })
    }

    fn in_turn(&mut self, arms: &[rules::Arm]) -> Option<i64> {
        let applies = |&(number, arm): &(i64, &rules::Arm)| {
            self.fits(arm.pattern.fields(), &[]) && (arm.guard.is_none() || self.guard(number))
        };
        (0..).zip(arms).find(applies).map(|(number, _)| number)
    }

    fn run(&mut self, mut expr: &Expr) -> Option<i64> {
        let mut paths: HashMap<_, _> = (0..3).map(|index| (VarId::new(index), vec![index])).collect();
        let mut joins = HashMap::new();
        loop {
            expr = match expr {
                Expr::Literal(Literal::Int(arm)) => return Some(*arm),
                Expr::Fail => return None,
                Expr::Var(label) => joins[label],
                Expr::Let(locals, body) => {
                    joins.extend(locals.iter().map(|(label, rest)| (*label, rest)));
                    body
                }
                Expr::Case(case) => {
                    let (found, path) = match &case.scrutinee {
                        Expr::Var(variable) => (self.demand(&paths[variable]), paths[variable].clone()),
                        Expr::Call(_, arguments) => {
                            let holds = self.run(&arguments[0]).is_some_and(|arm| self.guard(arm));
                            (if holds { ConstructorId::TRUE } else { ConstructorId::FALSE }, Vec::new())
                        }
                        other => panic!("a case on {other:?}"),
                    };
                    match case
                        .arms
                        .iter()
                        .find(|arm| matches!(arm.pattern, Pattern::Construct(id, _) if id == found))
                    {
                        Some(arm) => {
                            let fields = arm.pattern.variables().iter().enumerate();
                            paths.extend(
                                fields.map(|(index, &field)| (field, [&path[..], &[index]].concat())),
                            );
                            &arm.body
                        }
                        None => case.default.as_ref()?,
                    }
                }
                other => panic!("a match was lowered to {other:?}"),
            }
        }
    }
}

fn assert_same_as_in_turn(arms: &[([String; 3], bool)]) {
    let arm = |(number, (patterns, guarded)): (usize, &([String; 3], bool))| {
        let guard = if *guarded { format!(" if g({number})") } else { String::new() };
        format!("({}){guard} => {number},\n", patterns.join(", "))
    };
    let written: String = arms.iter().enumerate().map(arm).collect();
    let module = checked(&format!(
        "{SHAPES} g(n) => n > 0; fn f(T, T, T) -> i64; f(a, b, c) => match (a, b, c) {{ {written} }};"
    ));
    let (flat, id) = (try_lower(&module).unwrap(), function_named(&module, "f").index());
    let ExprKind::Match(_, arms) = &module.functions[id].rules[0].body.kind else { panic!("not a match") };
    let constructors =
        &module.declarations.types.iter().find(|each| &*each.name == "T").unwrap().constructors;
    for seed in 0..100 {
        let [mut expected, mut actual] =
            [(); 2].map(|()| World { seed, constructors, events: IndexSet::new() });
        assert_eq!(actual.run(&flat.functions[id].body), expected.in_turn(arms), "{flat}");
        assert_eq!(actual.events.as_slice(), expected.events.as_slice(), "{flat}");
    }
    let numbers = flat.functions[id].body.descendants().filter(|expr| matches!(expr, Expr::Literal(_)));
    assert!(numbers.count() <= arms.len() + arms.iter().filter(|arm| arm.guard.is_some()).count());
    assert_round_trip(&flat);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn random_arms(
        arms in prop::collection::vec(([pattern(), pattern(), pattern()], prop::bool::weighted(0.3)), 1..9),
    ) {
        assert_same_as_in_turn(&arms);
    }
}

#[test]
fn a_chain_that_is_cut_into_join_points() {
    let arm = |number: usize| {
        let mut patterns = ["S(S(A))", "P(A, B)", "S(B)"].map(String::from);
        patterns[..number % 2].fill("_".to_owned());
        (patterns, true)
    };
    assert_same_as_in_turn(&(0..150).map(arm).collect::<Vec<_>>());
}
