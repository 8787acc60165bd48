//! Limits, derivations, single steps, and strategies of one's own.

use std::time::Duration;

use flcore::Limit;
use flcore::narrowing::Standard::*;
use flcore::narrowing::{
    Context, Goal, Move, NarrowError, Narrowing, Place, Side, Standard, State, Strategy, Trs, Verdict,
};
use flcore::term::{Term, Var};

use crate::notation::*;

fn limit(search: &mut Narrowing) -> Limit {
    match search.find_map(Result::err) {
        Some(NarrowError::Limit(limit)) => limit,
        other => panic!("expected a limit, got {other:?}"),
    }
}

fn endless() -> Narrowing {
    system(ADD).goal("add(X, Y) = Z").unwrap().narrow(Needed)
}

#[test]
fn solutions_come_lazily_in_order_of_depth() {
    let depths: Vec<_> = endless().take(5).map(|solution| solution.unwrap().depth()).collect();
    assert_eq!(depths, [1, 2, 3, 4, 5]);
}

#[test]
fn the_depth_limit_repeats_until_it_is_raised() {
    let mut search = system(ADD).goal("add(X, Y) = s(0)").unwrap().narrow(Needed).max_depth(1);
    assert_eq!(search.next().unwrap().unwrap().to_string(), "{X = 0, Y = s(0)}");
    assert!(matches!(
        [search.next(), search.next()],
        [Some(Err(NarrowError::Limit(Limit::Depth))), Some(Err(NarrowError::Limit(Limit::Depth)))]
    ));
    search.set_max_depth(2);
    assert_eq!(outcome(search), ["{X = s(0), Y = 0}"]);
}

#[test]
fn a_search_that_is_stopped_at_every_step_loses_nothing() {
    let rules = format!("{ADD} {MUL}");
    for &strategy in Standard::ALL {
        let start = || search(&rules, "mul(s(X), s(0)) = s(s(0))", strategy).normalize(true).max_depth(4);
        let (mut whole, mut stopped) = (start(), start().max_steps(0));
        let text = |item: Result<_, NarrowError>| {
            item.map(|solution| format!("{solution:#}")).map_err(|error| error.to_string())
        };
        let mut steps = 0;
        for expected in whole.by_ref().take(6).map(text) {
            let found = loop {
                match stopped.next().unwrap() {
                    Err(NarrowError::Limit(Limit::Steps)) => steps += 3,
                    item => break text(item),
                }
                stopped.set_max_steps(steps);
            };
            assert_eq!(found, expected, "{strategy}");
        }
        assert!(steps > 0);
    }
}

#[test]
fn memory_time_and_cancellation_stop_a_search_that_can_go_on() {
    let mut search = endless().max_memory(100_000);
    assert_eq!(limit(&mut search), Limit::Memory);
    assert!(search.statistics().peak_memory <= 100_000);
    search.set_max_memory(usize::MAX);
    search.set_timeout(Duration::ZERO);
    assert_eq!(limit(&mut search), Limit::Time);
    search.set_timeout(Duration::MAX);
    let canceller = search.canceller();
    std::thread::scope(|scope| _ = scope.spawn(|| canceller.cancel()));
    assert_eq!(limit(&mut search), Limit::Cancelled);
    canceller.reset();
    assert!(std::thread::spawn(move || search.next().unwrap().is_ok()).join().unwrap());
}

#[test]
fn endless_normalization_reaches_a_limit() {
    let rules = "spin -> spin; grow(X) -> s(grow(s(X))); deep(X) -> 0 | deep(s(X)) = 0;";
    for equation in ["spin = 0", "grow(0) = 0", "deep(0) = 0"] {
        assert_eq!(
            limit(&mut search(rules, equation, Simple).normalize(true).max_steps(5_000)),
            Limit::Steps
        );
        assert_eq!(
            limit(&mut search(rules, equation, Simple).normalize(true).max_memory(1 << 20)),
            Limit::Memory
        );
    }
}

#[test]
fn a_derivation_has_positions_rules_and_substitutions() {
    let solution = search(ADD, "s(add(X, 0)) = s(s(0))", Basic).next().unwrap().unwrap();
    let lines = [
        "{X = s(0)}",
        "  narrow at 1.1.1 by rule 2 with X = s(_1): s(s(add(_1, 0))) = s(s(0))",
        "  narrow at 1.1.1.1 by rule 1 with _1 = 0: s(s(0)) = s(s(0))",
        "  reflect at 1.1",
    ];
    assert_eq!(format!("{solution:#}"), lines.join("\n"));
    let first = &solution.derivation()[0];
    assert_eq!((first.place().position().indices(), first.rule()), (vec![0], Some(1)));
    assert_eq!(first.subst().to_string(), "{_0 = s(_1)}");
    assert_eq!((solution.get("X"), solution.get("Y")), (Some(term("s(0)")), None));
}

#[test]
fn single_steps_walk_the_search_tree() {
    let mut search = search(ADD, "add(X, Y) = 0", Innermost);
    let states = search.successors(&search.start()).unwrap();
    assert_eq!(states.iter().map(State::to_string).collect::<Vec<_>>(), ["Y = 0", "s(add(_2, Y)) = 0"]);
    assert!(states[0].solution().is_none());
    let solved = search.successors(&states[0]).unwrap().remove(0);
    assert_eq!(solved.solution().unwrap().to_string(), "{X = 0, Y = 0}");
    assert!(search.successors(&solved).unwrap().is_empty());
}

/// Proposes every kind of move at a few places, whether or not it makes sense there.
struct Careless;

impl Strategy for Careless {
    fn propose(&self, state: &State, context: &mut Context<'_>) -> Result<(), Limit> {
        if state.history().count() >= 3 {
            return context.propose(Move::reflect_all());
        }
        for equation in [0, 1, 9] {
            [Move::reflect, Move::decompose, Move::imitate]
                .into_iter()
                .try_for_each(|make| context.propose(make(equation)))?;
            for place in [Place::new(equation, Side::Left), Place::new(equation, Side::Right).child(0)] {
                for rule in [0, 1, 9] {
                    context.propose(Move::narrow(place.clone(), rule).left_to_right())?;
                    context.propose(Move::unfold(place.clone(), rule))?;
                }
                context.propose(Move::skip(place.clone()))?;
                context.propose(Move::extract(place))?;
            }
        }
        Ok(())
    }
}

#[test]
fn a_careless_strategy_is_still_sound_and_claims_nothing() {
    let goal = system(ADD).goal("add(X, Y) = s(0)").unwrap();
    let search = goal.narrow(Careless);
    assert_eq!(search.completeness().verdict(), Verdict::Unknown);
    let mut solutions = outcome(search);
    solutions.sort();
    solutions.dedup();
    assert_eq!(solutions, ["{X = 0, Y = s(0)}", "{X = s(0), Y = 0}"]);
}

#[test]
fn an_oriented_condition_never_rewrites_its_right_side() {
    for &strategy in Standard::ALL {
        let solutions = |kind| {
            let text =
                format!("(format CTRS {kind}) (fun a 0) (fun b 0) (fun f 0) (rule a b) (rule f b (= b a))");
            outcome(text.parse::<Trs>().unwrap().goal("f = b").unwrap().narrow(strategy))
        };
        assert_eq!(solutions("join"), ["{}"], "{strategy}");
        assert!(!solutions("oriented").contains(&"{}".to_owned()), "{strategy}");
    }
}

#[test]
fn completeness_names_what_is_broken_or_open() {
    let report = |rules: &str, strategy| search(rules, "X = X", strategy).completeness().to_string();
    assert_eq!(report(ADD, Simple), "is complete for all solutions");
    assert_eq!(report(ADD, Outermost), "is complete for ground solutions");
    assert_eq!(report(ADD, Needed), "is complete for strict equality");
    assert_eq!(report("coin -> 0; coin -> 1;", Basic), "may miss solutions (confluent: no)");
    assert_eq!(report("f(s(X), Y) -> f(Y, X);", Basic), "is not known to be complete (terminating: unknown)");
    assert_eq!(report(ADD, Residuation), "is not known to be complete (sufficiently instantiated: unknown)");
}

#[test]
fn a_goal_from_terms_keeps_its_variables() {
    let (trs, x) = (system(ADD), Var::new(7));
    let goal = Goal::new(&trs, [(Term::app("add", [x.into(), term("0")]), term("0"))]).unwrap();
    assert_eq!(goal.narrow(Needed).next().unwrap().unwrap().subst().get(x), Some(&term("0")));
    assert_eq!(outcome(Goal::new(&trs, []).unwrap().narrow(Lazy)), ["{}"]);
    assert!(Goal::new(&trs, [(Var::new(u32::MAX).into(), term("0"))]).is_err());
}
